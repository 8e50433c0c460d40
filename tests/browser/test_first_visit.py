"""The page while its large libraries are still on their way."""

import pytest
from harness import drawn, wait_until_idle
from playwright.sync_api import expect

# The rows of the canvas that hold the colour of calcium.
CALCIUM_ROWS = """() => {
  const { canvas } = document.getElementById("traces");
  const { data, width } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
  const rows = [];
  for (let i = 0; i < data.length; i += 4)
    if (data[i] < 5 && data[i + 1] === 158 && data[i + 3] > 200)
      rows.push(Math.floor(i / 4 / width));
  return [rows[0], rows.at(-1)];
}"""


@pytest.fixture
def without_plotly(chromium, server):
    """A page, and the requests for Plotly that are held back."""
    with chromium.new_page() as page:
        held, errors = [], []
        page.on("pageerror", lambda error: errors.append(error))
        page.route("**/vendor/plotly-*", lambda route: held.append(route))
        page.goto(server.url, wait_until="commit")
        expect(page.locator("#headline")).to_have_text("LTP: +30%")
        yield page, held
        assert errors == []


def test_explore_is_drawn_and_works_before_plotly_has_come(without_plotly):
    page, held = without_plotly
    expect(page.locator("#splash")).to_be_hidden()
    page.fill("#input-isi", "100")
    page.press("#input-isi", "Enter")
    expect(page.locator("#headline")).to_have_text("LTD: −11%")
    top, bottom = page.evaluate(CALCIUM_ROWS)

    held[0].continue_()
    wait_until_idle(page)
    expect(page.locator("#traces canvas")).to_be_hidden()
    line = page.locator("#traces path[style*='rgb(0, 158, 115)']").bounding_box()
    above = line["y"] - page.locator("#traces").bounding_box()["y"]
    assert (top, bottom) == pytest.approx((above, above + line["height"]), abs=5)


def test_another_page_waits_for_it_even_if_the_first_try_fails(without_plotly):
    page, held = without_plotly
    page.click("nav >> text=Classic experiments")
    expect(page.locator("#loading")).to_be_visible()
    expect(page.locator("#stage")).to_have_css("opacity", "0.3")
    with page.expect_request("**/vendor/plotly-*"):
        held[0].abort()
    while len(held) < 2:
        page.wait_for_timeout(20)
    held[1].continue_()
    wait_until_idle(page)
    expect(page.locator("#loading")).to_be_hidden()
    expect(page.locator("#connection")).to_be_hidden()
    assert drawn(page, page.locator("#page-classics .graph").first.get_attribute("id"))
