import socket
import urllib.request

import pytest
from harness import (
    act,
    choose_from_menu,
    free_port,
    layout,
    local_server,
    release,
    slide,
    type_into,
)
from playwright.sync_api import expect

import discsyn


def downloaded(page, item):
    with page.expect_download() as download:
        choose_from_menu(page, "share", item)
    return download.value.path()


def test_links_files_and_downloads(page_at, visit):
    page = page_at(permissions=["clipboard-read"])
    type_into(page, "isi", 85)
    choose_from_menu(page, "share", "Copy link")
    link = page.evaluate("navigator.clipboard.readText()")
    assert link.endswith("#v=1&isi=85")
    change = layout(page)["meta"]["delta_g"]
    assert layout(visit(link))["meta"]["delta_g"] == change

    saved = downloaded(page, "Save experiment")
    assert discsyn.load_experiment(saved).run().delta_g == pytest.approx(change)
    assert downloaded(page, "CSV").read_text("utf-8-sig").startswith("time (ms),V_soma (mV)")
    figure = downloaded(page, "SVG").read_text()
    for words in ("10 presynaptic spikes at 11.8 Hz", "No drug", "Preset: The paper", "legendtext"):
        assert words in figure
    assert downloaded(page, "PNG").read_bytes().startswith(b"\x89PNG")
    choose_from_menu(page, "share", "Copy as Python")
    page.get_by_role("button", name="Copy", exact=True).click()
    assert "isi=85.0" in page.evaluate("navigator.clipboard.readText()")
    page.keyboard.press("Escape")

    page.click("#folded summary")
    act(page, "click", "button:text-is('Reset')")
    with page.expect_file_chooser() as chooser:
        choose_from_menu(page, "share", "Open experiment")
    chooser.value.set_files(saved)
    expect(page).to_have_url(link)


def test_a_damaged_link(page_at):
    page = page_at("isi=<img src=x>")
    expect(page.locator("#notice")).to_contain_text("must be a finite number (got '<img src=x>')")
    expect(page.locator("#headline")).to_have_text("LTP: +30%")


@pytest.mark.slow
def test_a_teachers_text_stays_text_and_the_page_outlives_its_server(visit, tmp_path):
    markup = "<img src=x onerror=alert(1)><b>bold</b>"
    (tmp_path / "own.toml").write_text(
        f'title = "{markup}"\n[[step]]\ntitle = "t"\ntext = "{markup}"\ncontrols = ["isi"]'
    )
    (tmp_path / "bad.toml").write_text("title = ")
    port = free_port()
    with local_server(port=port, lessons=tmp_path) as server:
        page = visit(f"{server.url}#v=1&page=lessons", offline_errors=True)
        expect(page.locator("#lesson-problems")).to_contain_text("bad.toml")
        act(page, "click", "#lesson-list section:last-child button")
        expect(page.locator("#lesson")).to_contain_text(markup)
    page.fill("#input-isi", "100")
    expect(page.locator("#offline")).to_contain_text("not answering")
    with local_server(port=port, lessons=tmp_path):
        expect(page.locator("#headline")).to_have_text("LTD: −11%")
        expect(page.locator("#offline")).to_be_hidden()


@pytest.mark.slow
def test_retries_back_off_and_end_until_the_user_asks_again(page_at):
    page = page_at(offline_errors=True, locale="en")
    page.evaluate(
        """() => {
          const later = setTimeout;
          window.pauses = [];
          window.setTimeout = (then, ms, ...rest) => {
            if (ms >= 500 && then.name === "") pauses.push(ms);
            return later(then, ms / 100, ...rest);
          };
        }"""
    )
    page.route("**/api/view", lambda route: route.abort())
    page.evaluate("discsyn.session.send({ do: 'set', name: 'isi', with: 100 })")
    expect(page.locator("#offline")).to_contain_text("you can try again")
    pauses = page.evaluate("pauses")
    assert pauses[-1] >= 10 * pauses[0]
    page.unroute("**/api/view")
    page.click("#connection button")
    expect(page.locator("#headline")).to_have_text("LTD: −11%")
    expect(page.locator("#connection")).to_be_hidden()


def test_localhost_answers_on_both_loopbacks(server):
    try:
        socket.create_server(("::1", 0), family=socket.AF_INET6).close()
    except OSError:
        pytest.skip("This machine has no IPv6 loopback.")
    for host in ("127.0.0.1", "[::1]"):
        assert urllib.request.urlopen(f"http://{host}:{server.port}/healthz").status == 200


def test_back_undoes_each_finished_change_and_a_drag_counts_as_one(page_at):
    page = page_at()
    type_into(page, "eta", 3)
    slide(page, "isi", 0.3, 0.5, 0.7)
    release(page)
    act(page, "press", "#input-block_kinase", "Space")
    for left in ("isi=", "#v=1&eta=3", "#v=1"):
        with page.expect_response("**/api/view"):
            page.go_back()
        assert left in page.url and "block" not in page.url
    assert page.url.endswith("#v=1")
    expect(page.locator("#headline")).to_have_text("LTP: +30%")
    expect(page.locator("#input-eta")).to_have_value("4")
    page.go_forward()
    expect(page.locator("#input-eta")).to_have_value("3")


def test_late_replies_neither_split_a_drag_nor_overwrite_the_history(page_at):
    page = page_at()
    type_into(page, "eta", 3)
    page.evaluate(
        """() => {
          const post = discsyn.post;
          discsyn.post = async (...request) => {
            await new Promise((done) => setTimeout(done, 500));
            return post(...request);
          };
        }"""
    )
    slide(page, "isi", 0.3, 0.7)
    release(page)
    act(page, "press", "#input-block_kinase", "Space")
    page.go_back()
    act(page, "go_back")
    assert page.url.endswith("#v=1&eta=3")
    act(page, "go_back")
    assert page.url.endswith("#v=1")
