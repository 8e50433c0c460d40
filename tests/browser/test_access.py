import re

import pytest
from axe_playwright_python.sync_playwright import Axe
from harness import act, choose_from_menu, layout, wait_until_idle
from playwright.sync_api import expect

from components.state.view import PAGE

VIEWS = [
    "single=1&block=kinase&pins=%7B%22A%22:%7B%7D%7D&zoom=0,99&show_synapse=1",
    "page=curves&curve=map&points=5",
    "lesson=2-frequency&step=1",
    "lesson=2-frequency&step=3",
    "isi=broken",
    "lesson=8-coincidence&step=1",
    "lesson=9-testing&step=4",
    "lesson=slice-practical&step=4",
    "isi=1000&spikes=900&show_curve=1",
    *(f"page={page}" for page in PAGE.options),
]
FADES_ARE_OVER = "() => !document.getAnimations().some((a) => a instanceof CSSTransition)"


def show(page, server, view):
    with page.expect_response("**/api/view"):
        page.goto(f"{server.url}#v=1&{view}")
    wait_until_idle(page)
    if "measurements" in view:
        page.evaluate("discsyn.work.request('example')")  # its button is gone once there is a file
        page.get_by_role("gridcell", name="delay_ms").wait_for()
        wait_until_idle(page)
    if "page=spikes" in view:
        page.fill("#paste-pre", "0 50 100")
        page.locator("text=Run these spikes").wait_for()


def serious_problems(page, **options):
    options["resultTypes"] = ["violations"]
    page.wait_for_function(FADES_ARE_OVER)  # axe would judge a colour halfway between two themes
    theme = page.get_attribute("html", "data-theme")
    return [
        (theme, problem["id"], [node["html"][:150] for node in problem["nodes"][:3]])
        for problem in page.evaluate("async o => (await axe.run(o)).violations", options)
        if problem["impact"] in ("serious", "critical")
    ]


def violations(page):
    """Every rule in this theme, then the colour rules in the other: a theme is only colours."""
    found = serious_problems(page)
    act(page, "evaluate", "discsyn.look.toggle('dark')")
    return found + serious_problems(page, runOnly=["color-contrast", "link-in-text-block"])


@pytest.mark.slow
def test_axe_finds_nothing_serious_in_either_theme(page_at, server):
    page, found = page_at(color_scheme="dark"), {}
    expect(page.locator("html")).to_have_attribute("data-theme", "dark")
    page.evaluate(Axe().axe_script)
    page.click(".menu.share")
    found["menu"] = violations(page)
    page.keyboard.press("Escape")
    page.click("#folded summary")
    page.click("#open-drawer")
    page.fill("#input-b", "-1")
    page.locator("#error-b").wait_for()
    found["drawer"] = violations(page)
    page.keyboard.press("Escape")
    expect(page.get_by_role("dialog")).to_be_hidden()
    for view in VIEWS:
        show(page, server, view)
        found[view] = violations(page)
    assert {view: problems for view, problems in found.items() if problems} == {}


@pytest.mark.slow
@pytest.mark.parametrize("size", [(390, 800), (820, 1100)])
def test_nothing_spills_sideways_on_a_phone_or_tablet(page_at, server, size):
    page = page_at(size=size, has_touch=True)
    spill = "[document.documentElement, pages, sidebar].map(e => e.scrollWidth - e.clientWidth)"
    for view in VIEWS:
        show(page, server, view)
        assert page.evaluate(spill) == [0, 0, 0], view


def test_no_library_styles_a_class_of_ours(page_at):
    """Dash's styles are global: its rule for `.tab` would fade the colour of any tab of ours."""
    sheets = page_at().evaluate(
        """() => [...document.styleSheets].map((sheet) =>
             [sheet.href ?? "", [...sheet.cssRules].map((rule) => rule.cssText).join("\\n")])"""
    )
    ours, theirs = set(), set()
    for address, css in sheets:
        if "/assets/" in address:
            ours.update(re.findall(r"\.([a-z][\w-]*)", css))
        else:  # a class alone is global; one inside another selector is not
            theirs.update(re.findall(r"(?:^\s*|, )\.([\w-]+)(?::\w+)?(?= \{|,)", css, re.MULTILINE))
    assert "button" in ours
    assert "tab" in theirs
    assert ours & theirs == set()


def test_the_keyboard_alone_reaches_and_moves_a_slider_and_opens_a_menu(page_at):
    page = page_at()
    for _ in range(10):
        page.keyboard.press("Tab")
    expect(page.get_by_role("slider", name="Spike interval")).to_be_focused()
    for _ in range(10):
        page.keyboard.press("ArrowRight")
    expect(page.locator("#input-isi")).to_have_value("75.9")
    expect(page.locator("#announcer")).to_contain_text("weaker")
    page.press(".menu.more", "Enter")
    expect(page.get_by_role("menuitem", name="Your recordings")).to_be_focused()
    page.keyboard.press("Enter")
    expect(page.locator("#own-measurements")).to_be_visible()


def test_theme_and_projector_mode_reach_the_plots_and_are_remembered(page_at):
    page = page_at()
    before = layout(page)["template"]
    choose_from_menu(page, "view", "Projector mode")
    choose_from_menu(page, "view", "Light or dark")
    act(page, "reload")
    after = layout(page)["template"]
    assert after["layout"]["font"]["size"] > 1.3 * before["layout"]["font"]["size"]
    assert (
        after["data"]["scatter"][0]["line"]["width"]
        > 2 * before["data"]["scatter"][0]["line"]["width"]
    )
    assert after["layout"]["paper_bgcolor"] != before["layout"]["paper_bgcolor"]


@pytest.mark.parametrize(("size", "projector"), [((390, 800), False), ((1024, 768), True)])
def test_the_outcome_and_the_strength_stay_in_view_on_a_small_screen(page_at, size, projector):
    page = page_at(size=size, has_touch=True)
    if projector:
        choose_from_menu(page, "view", "Projector mode")
    for link in ("", "lesson=2-frequency&step=3"):
        act(page, "goto", f"{page.url.split('#')[0]}#v=1&eta=3&{link}".rstrip("&"))
        drawings = ("#diagram", "#synapse svg") if projector else ()
        for part in ("#headline", "#traces", *drawings):
            expect(page.locator(part)).to_be_in_viewport(ratio=0.99)


def test_a_title_explains_itself_on_hover_and_focus(page_at):
    page = page_at()
    page.hover("#traces [data-tip] >> text=Calcium sensors")
    expect(page.get_by_role("tooltip")).to_contain_text("Neither is an enzyme")
    page.focus("#diagram [data-tip] >> text=weaken")
    expect(page.get_by_role("tooltip")).to_contain_text("a rate times the share")
    page.keyboard.press("Escape")
    expect(page.get_by_role("tooltip")).to_be_hidden()
