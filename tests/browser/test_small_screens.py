"""Phones: readable panels, swipes that scroll, and hints that cover nothing in use."""

import pytest
from harness import layout, wait_until_idle
from playwright.sync_api import expect

pytestmark = pytest.mark.slow

COVERED = """async () => {
  await new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)));
  const own = document.activeElement.getBoundingClientRect();
  const floating = [...sidebar.querySelectorAll(".hint")].map((h) => h.getBoundingClientRect());
  return floating.some((hint) => hint.height && hint.top < own.bottom && own.top < hint.bottom);
}"""


@pytest.mark.parametrize("size", [(844, 390), (320, 568)])
def test_each_panel_is_high_enough_to_read(page_at, size):
    page = page_at(size=size)
    figure = layout(page)
    height = figure["height"] - figure["margin"]["t"] - figure["margin"]["b"]
    domains = [axis["domain"] for name, axis in figure.items() if name.startswith("yaxis")]
    assert len(domains) == 5 and min(height * (top - bottom) for bottom, top in domains) > 45
    page.evaluate("pages.scrollTop = 200")
    expect(page.locator("#headline")).to_be_in_viewport(ratio=0.9)


def test_a_swipe_up_scrolls_and_one_sideways_drags(page_at):
    page = page_at(size=(844, 390), has_touch=True)
    screen = page.context.new_cdp_session(page)

    def swipe(across, down):
        page.evaluate("sidebar.scrollTop = 0")
        box = page.locator("#slider-isi [role=slider]").bounding_box()
        x, y = box["x"] - 30, box["y"] + box["height"] / 2
        for step in range(9):
            point = {"x": x + across * step / 8, "y": y + down * step / 8}
            kind = "touchMove" if step else "touchStart"
            screen.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [point]})
        screen.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
        wait_until_idle(page)
        return float(page.input_value("#input-isi"))

    assert swipe(-70, 3) < 10
    page.go_back()
    expect(page.locator("#input-isi")).to_have_value("60")
    page.tap("#slider-isi", position={"x": 200, "y": 12})
    expect(page.locator("#input-isi")).not_to_have_value("60")
    page.go_back()
    expect(page.locator("#input-isi")).to_have_value("60")
    assert swipe(4, -90) == 60
    assert page.evaluate("sidebar.scrollTop") > 0


@pytest.mark.parametrize("size", [(1366, 600), (844, 390)])
def test_no_hint_covers_the_control_that_has_the_focus(page_at, size):
    page = page_at("single=1", size=size)
    page.focus("#input-protocol")
    for _ in range(30):
        page.keyboard.press("Tab")
        if page.evaluate("sidebar.contains(document.activeElement)"):
            assert not page.evaluate(COVERED), page.evaluate("document.activeElement.outerHTML")
