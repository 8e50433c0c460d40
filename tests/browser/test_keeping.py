"""Nothing that a student types or does is lost to a reload, a second tab or a full storage."""

import pytest
from harness import act, wait_until_idle
from playwright.sync_api import expect

pytestmark = pytest.mark.slow

WRITING = "lesson=unknown-bottles&step=1"
FILL_THE_STORAGE = """() => {
  window.setItem = Storage.prototype.setItem;
  Storage.prototype.setItem = () => { throw new DOMException("", "QuotaExceededError"); };
}"""


def press(page, *labels):
    for label in labels:
        act(page, "click", f"button:text-is('{label}') >> visible=true")


def download(page, label):
    with page.expect_download() as saved:
        page.click(f"button:text-is('{label}') >> visible=true")
    expect(page.locator("#not-downloaded")).to_be_hidden()
    return saved.value.path()


def open_file(page, label, file):
    with page.expect_file_chooser() as chooser:
        page.click(f"text={label}")
    assert chooser.value.element.evaluate("input => input.isConnected"), "or iOS may lose it"
    with page.expect_response("**/api/view"):
        chooser.value.set_files(file)
    wait_until_idle(page)


def test_a_draft_outlasts_a_reload_and_is_no_answer(page_at):
    page = page_at(WRITING, offline_errors=True)
    page.route("**/api/view", lambda route: route.abort())
    page.locator("#input-written").press_sequentially("The EPSP")
    page.goto("about:blank")
    page.unroute("**/api/view")
    act(page, "go_back")
    expect(page.locator("#input-written")).to_have_value("The EPSP")
    page.fill("#input-written", "word " * 500)
    press(page, "Tetanus", "Keep my answer")
    act(page, "reload")
    expect(page.locator("#input-written")).to_have_value("word " * 500)
    expect(page.locator("#control-written")).to_contain_text("2,500 of 2,000 characters")
    expect(page.locator("#lesson")).not_to_contain_text("gets steeper")
    page.fill("#input-written", "The EPSP grew.")
    press(page, "Keep my answer")
    expect(page.locator("#lesson")).to_contain_text("gets steeper")
    press(page, "Next")
    expect(page.locator("#input-written")).to_have_value("")


def test_text_whose_request_was_refused_goes_with_the_next(page_at):
    page = page_at(WRITING)
    page.route("**/api/view", lambda route: route.fulfill(json={"error": "It failed."}))
    page.fill("#input-written", "The EPSP grew.")
    page.press("#input-written", "Tab")
    expect(page.locator("#notice")).to_contain_text("It failed.")
    page.unroute("**/api/view")
    press(page, "Keep my answer")
    expect(page.locator("#lesson")).to_contain_text("gets steeper")


def test_the_warning_of_a_full_storage_stays_until_the_work_is_saved(page_at):
    page = page_at("lesson=4-timing&step=1")
    warning = page.locator("#not-stored")
    page.evaluate(FILL_THE_STORAGE)
    press(page, "Nothing, like each spike alone.", "Next")
    expect(warning).to_contain_text("storage is full or off")
    download(page, "Download my work")
    expect(warning).to_be_hidden()
    expect(page.locator("#notice")).to_contain_text("no name in it")
    act(page, "click", "#lesson .option")
    expect(warning).to_be_visible()
    page.evaluate("() => { Storage.prototype.setItem = window.setItem; }")
    press(page, "Lessons")
    expect(warning).to_be_hidden()
    act(page, "reload")
    expect(page.locator("#lesson-list li", has_text="Spike timing")).to_contain_text("2 of")


def test_a_reload_keeps_the_first_slice_of_a_challenge(page_at):
    page = page_at("lesson=slice-practical&step=3")
    press(page, "Tetanus", "Fresh slice")
    act(page, "reload")
    press(page, "Wash in APV", "Tetanus")
    expect(page.locator("#lesson")).to_contain_text("Solved")


def test_a_hand_in_restores_what_a_browser_has_deleted(page_at):
    page = page_at(WRITING)
    press(page, "Tetanus", "Repeat on 6 slices", "Fresh slice", "Pairing", "Repeat on 6 slices")
    press(page, "Compare with this")
    act(page, "reload")
    expect(page.locator("#notebook-groups")).to_contain_text("Difference from “Pairing”")
    press(page, "Work not downloaded")
    file = download(page, "Download my answers")
    page.evaluate("localStorage.clear()")
    act(page, "reload")
    open_file(page, "Open my answers", file)
    act(page, "goto", f"{page.url.partition('#')[0]}#v=1&{WRITING}")
    expect(page.locator("#notebook-groups")).to_contain_text("Difference from “Pairing”")

    page.once("dialog", lambda dialog: dialog.accept())
    act(page, "click", "[aria-label='Remove Pairing']")
    open_file(page, "Open a notebook", file)
    expect(page.locator("#opened")).to_contain_text("earlier version")
    press(page, "Keep the slices and exclusions of both")
    expect(page.locator("#notebook-groups")).to_contain_text("Pairing")
    expect(page.locator("#opened")).to_be_hidden()


def test_a_slow_reply_overwrites_no_work_of_another_tab(server, chromium):
    with chromium.new_context() as context:
        first, second = context.new_page(), context.new_page()
        for step, page in enumerate((first, second), start=1):
            act(page, "goto", f"{server.url}#v=1&lesson=4-timing&step={step}")
        held = []
        first.route("**/api/view", lambda route: held.append(route), times=1)
        first.click("#lesson .option")
        act(second, "click", "#lesson .option")
        first.wait_for_function("localStorage['discsyn:answers']")
        held[0].continue_()
        wait_until_idle(first)
        act(second, "goto", f"{server.url}#v=1&page=lessons")
        expect(second.locator("#lesson-list li", has_text="Spike timing")).to_contain_text("2 of")
