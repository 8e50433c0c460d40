"""What the page shows is true while the server is slow or fails, and the tutorial holds."""

import re

import numpy as np
import pytest
from harness import ROOT, act, choose_from_menu, drawn, type_into, wait_until_idle
from playwright.sync_api import expect

pytestmark = pytest.mark.slow

HOLD_REQUESTS = """(path) => {
  const post = discsyn.post;
  const released = new Promise((done) => (window.release = done));
  discsyn.post = async (...request) => {
    if (request[0].startsWith(path)) await released;
    return post(...request);
  };
}"""


@pytest.mark.parametrize("switches", [["kinase"], ["kinase", "nmda"]])
def test_back_before_a_slow_reply_undoes_one_change(page_at, switches):
    page = page_at()
    type_into(page, "eta", 3)
    page.evaluate(HOLD_REQUESTS, "view")
    for name in switches:
        page.press(f"#input-block_{name}", "Space")
    page.go_back()
    act(page, "evaluate", "release()")
    assert page.url.endswith("#v=1&block=kinase&eta=3" if len(switches) > 1 else "#v=1&eta=3")
    expect(page.locator(f"#input-block_{switches[-1]}")).not_to_be_checked()
    expect(page.locator("#input-eta")).to_have_value("3")
    act(page, "go_forward")
    expect(page.locator(f"#input-block_{switches[-1]}")).to_be_checked()


def test_a_change_after_back_builds_on_where_back_led(page_at):
    page = page_at()
    type_into(page, "eta", 3)
    page.evaluate(HOLD_REQUESTS, "view")
    page.press("#input-block_kinase", "Space")
    page.go_back()
    page.press("#input-block_nmda", "Space")
    act(page, "evaluate", "release()")
    assert page.url.endswith("#v=1&block=nmda&eta=3")


def test_a_refused_change_takes_no_press_of_back(page_at):
    page = page_at()
    type_into(page, "eta", 3)
    for text in ("fast", "0.1"):
        type_into(page, "isi", text)
    page.evaluate("history.back()")
    expect(page.locator("#input-eta")).to_have_value("4")


def test_after_a_failed_request_the_controls_show_the_run_on_the_page(page_at):
    page = page_at()
    page.evaluate(
        """() => {
          const post = discsyn.post;
          discsyn.post = async () => {
            discsyn.post = post;
            return Response.json({ error: "It failed." }, { status: 500 });
          };
        }"""
    )
    act(page, "press", "#input-block_nmda", "Space")
    expect(page.locator("#notice")).to_contain_text("It failed.")
    expect(page.locator("#input-block_nmda")).not_to_be_checked()
    act(page, "press", "#input-block_nmda", "Space")
    expect(page.locator("#headline")).to_have_text("No change")


def test_no_figure_is_saved_under_the_title_of_one_that_is_still_working(page_at):
    page = page_at("page=curves&curve=map&points=9")
    page.evaluate(HOLD_REQUESTS, "work")
    page.press("#input-block_kinase", "Space")
    page.click(".menu.share")
    page.get_by_role("menuitem", name="SVG").click()
    expect(page.locator("#notice")).to_contain_text("not ready")
    act(page, "evaluate", "release()")
    with page.expect_download() as saved:
        choose_from_menu(page, "share", "SVG")
    assert "K252a" in saved.value.path().read_text()


def test_the_tutorials_steps_show_what_it_says(page_at):
    """Its bold words are the headlines to see, and the controls and buttons to use."""
    text = " ".join((ROOT / "docs/tutorial.md").read_text().partition("## 5.")[0].split())
    page, ends = page_at(), []
    for words, number in re.findall(r"\*\*(.+?)\*\*(?: to (\d+) ms)?", text):
        if re.match("LT[PD]: ", words):
            expect(page.locator("#headline")).to_have_text(words)
        elif number:
            box = page.get_by_role("textbox", name=words)
            box.fill(number)
            box.press("Enter")
        else:
            named = page.get_by_role("switch", name=words, exact=True)
            named.or_(page.get_by_role("button", name=words, exact=True)).click()
        wait_until_idle(page)
        if words == "Tetanus":
            type_into(page, "slice", 7)  # in the place of a random one
            response = drawn(page, "stage-minutes")["response"]["y"]
            assert np.nanmax(response) > 140, "it jumps"
            ends.append(np.mean(response[-10:]))
    assert ends[0] > 120 and ends[1:] == [pytest.approx(100, abs=15)]
