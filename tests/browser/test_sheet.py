"""Pointing at a sheet in its grid, and having that remembered."""

from harness import act, drawn, upload, wait_until_idle
from playwright.sync_api import expect

from discsyn import read_measurements

# Nothing in it says where the table is.
SHEET = "7,7,7,7\n,,anna,ben\n1,{first}\n2,-5,2,4\n3,20,3,5\n4,30,3,5\n9,9,9,9\n"


def press(page, *keys):
    for key in keys:
        page.keyboard.press(key)
    wait_until_idle(page)


def test_the_keyboard_points_and_the_browser_remembers(page_at, tmp_path):
    page = page_at("page=measurements")
    assert page.evaluate("window.dash_ag_grid") is None
    (tmp_path / "monday.csv").write_text(SHEET.format(first="-10,2,4"))
    upload(page, "measured", tmp_path / "monday.csv")
    expect(page.get_by_role("gridcell", name="anna")).to_be_visible()

    page.focus("#sheet-direction")
    press(page, "Tab", *["ArrowDown"] * 3, *["ArrowRight"] * 2)
    press(page, *["Shift+ArrowDown"] * 3, *["Shift+ArrowRight"] * 2)
    expect(page.locator("#sheet-selection")).to_have_text("Use B3:D6 as:")
    press(page, "Tab", "Tab", "Tab", "Enter")
    expect(page.locator("#sheet-frame .sheet-heading")).to_have_text(["", "anna", "ben"])
    page.get_by_role("gridcell", name="-5").click()
    press(page, *["Tab"] * 5, "t")  # the role "time"
    expect(page.get_by_role("columnheader", name="B time")).to_be_visible()
    assert drawn(page, "sheet-plot")["ben"] == {"x": [-10, -5, 20, 30], "y": [4, 4, 5, 5]}

    act(page, "click", "text=100 Hz for 1 s")
    expect(page.locator("#overlay-title")).to_contain_text("anna +50.0% (n = 1); ben +25.0%")
    with page.expect_download() as download:
        page.click("text=Save this reading")
    saved = download.value.path()
    assert read_measurements(tmp_path / "monday.csv", reading=saved).delta_g.tolist() == [0.5, 0.25]

    page.reload()
    wait_until_idle(page)
    (tmp_path / "tuesday.csv").write_text(SHEET.format(first="-10,1,4"))
    upload(page, "measured", tmp_path / "tuesday.csv")
    act(page, "click", "text=Read it the same way")
    expect(page.locator("#overlay-title")).to_contain_text("anna +100.0%")


def test_a_file_dropped_on_another_page_opens_here(page_at):
    page = page_at()
    page.evaluate(
        """() => {
          const dataTransfer = new DataTransfer();
          dataTransfer.items.add(new File(["Hz,pulses,ratio\\n100,100,1.5"], "one.csv"));
          document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
        }"""
    )
    expect(page.locator("#overlay-title")).to_have_text("Lasting change: +50.0% (n = 1)")


def test_the_roster_is_edited_and_the_file_is_sent_once_for_each_change(page_at, tmp_path):
    page, sent = page_at("page=measurements"), []
    page.on("request", lambda request: sent.append(request))
    (tmp_path / "two.csv").write_text(
        "WT\nt,a,b\n-5,2,4\n30,3,5\n\n<b>KO</b>\nt,c,d\n-5,5,8\n30,6,8\n".replace("t,", "min,")
    )
    upload(page, "measured", tmp_path / "two.csv")
    act(page, "click", "text=100 Hz for 1 s")
    page.get_by_label("Group of WT, b").fill("<b>KO</b>")
    press(page, "Enter")
    page.get_by_label("Name of group WT").fill("Wild")
    press(page, "Enter")
    page.get_by_label("KO</b>, d counts").focus()
    press(page, "Space")
    expect(page.locator("#overlay-title")).to_have_text(
        "Lasting change: Wild +50.0% (n = 1); <b>KO</b> +22.5 ± 2.5% (n = 2)"
    )
    expect(page.get_by_label("KO</b>, d counts")).to_be_focused()
    with_file = {r.url.split("/")[-1] for r in sent if '"measured":"V1QK' in (r.post_data or "")}
    assert with_file == {"sheet"}

    page.reload()
    expect(page.locator("#lost-measured")).to_contain_text("“two.csv” is gone")


def test_another_table_is_pointed_at(page_at, tmp_path):
    page = page_at("page=measurements")
    (tmp_path / "two.csv").write_text("min,WT,,when,KO\n-5,2,,-8,5\n30,3,,31,6\n")
    upload(page, "measured", tmp_path / "two.csv")
    page.get_by_role("gridcell", name="-8").click()
    act(page, "click", "text=Another table")
    act(page, "click", "text=100 Hz for 1 s")
    expect(page.locator("#overlay-title")).to_contain_text("WT +50.0% (n = 1); KO +20.0% (n = 1)")
