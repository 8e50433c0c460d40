"""The canvas that draws a drag, against Plotly's drawing of the same figure."""

import io

import numpy as np
import pytest
from harness import act, release, slide, wait_until_idle
from matplotlib.image import imread
from playwright.sync_api import expect

BUSY = "single=1&synapses=60&show_rates=1&block=t_channel&dose_t_channel=10&zoom=30,600"
BUSY += "&pins=%7B%22A%22:%7B%22isi%22:20%7D,%22C%22:%7B%22isi%22:90%7D,%22D%22:%7B%7D%7D"


def picture(page, graph):
    return imread(io.BytesIO(page.screenshot(clip=page.locator(graph).bounding_box())))[..., :3]


def differing(first, second):
    """Pixels that differ by more than antialiasing does."""
    return (np.abs(first - second).max(axis=2) > 0.25).sum()


@pytest.mark.parametrize(
    ("link", "graph", "looks", "density"),
    [
        (BUSY, "#traces", [], 1),
        pytest.param(BUSY, "#traces", ["dark", "projector"], 2, marks=pytest.mark.slow),
        pytest.param("protocol=doublet&repeats=60", "#traces", [], 1.5, marks=pytest.mark.slow),
        pytest.param("page=curves", "#curve", [], 1, marks=pytest.mark.slow),
    ],
)
def test_the_canvas_and_plotly_draw_the_same_pixels(page_at, link, graph, looks, density):
    page = page_at(link, device_scale_factor=density, size=(1500, 950))
    for look in looks:
        act(page, "evaluate", f"discsyn.look.toggle('{look}')")
    at_rest = picture(page, graph)
    slide(page, "a_over_b", 0.7)
    expect(page.locator(graph)).to_have_attribute("data-live", "")
    page.wait_for_selector("body:not([data-syncing], :has(.panel[data-state=working]))")
    live = picture(page, graph)
    page.evaluate("discsyn.figures.settle()")
    plotly = picture(page, graph)
    page.add_style_tag(content=".scatterlayer, .heatmaplayer { display: none }")
    ink = differing(plotly, picture(page, graph))
    assert differing(live, plotly) < 0.02 * ink < differing(at_rest, plotly)
    release(page)
    assert not page.locator("[data-live]").count()


def test_a_frame_that_was_fetched_ahead_looks_like_the_exact_figure(page_at):
    page = page_at("isi=45&show_rates=1", size=(1920, 1080))
    exact = picture(page, "#traces")
    page.evaluate(
        """async () => {
          const body = { ...discsyn.session.workspace, name: "isi", values: [45], now: true };
          discsyn.session.preview(await (await discsyn.post("frames", body)).json());
        }"""
    )
    assert page.evaluate("traces.data[0].y instanceof Float64Array"), "the frame was not drawn"
    rough = picture(page, "#traces")
    page.add_style_tag(content=".scatterlayer { display: none }")
    assert differing(rough, exact) < 0.02 * differing(exact, picture(page, "#traces"))


def test_the_outcome_and_the_traces_change_in_the_same_frame(page_at):
    page = page_at()
    page.evaluate(
        """() => {
          const draw = discsyn.live.draw;
          let strength;
          discsyn.live.draw = (graph, data) => {
            strength = data.find((trace) => trace.meta === "strength")?.y.at(-1) ?? strength;
            draw(graph, data);
          };
          window.seen = [];
          requestAnimationFrame(function look() {
            if (strength) seen.push([headline.textContent, strength]);
            requestAnimationFrame(look);
          });
        }"""
    )
    slide(page, "a_over_b", 0.2, 0.4, 0.6, 0.8)
    page.wait_for_function("() => new Set(seen.map(String)).size > 1")
    for headline, strength in page.evaluate("seen"):
        assert float(headline.split("+")[1][:-1]) == pytest.approx(100 * strength - 100, abs=0.55)
    release(page)


def test_a_panel_whose_task_goes_in_the_middle_of_a_drag_does_not_stay_stale(page_at):
    page = page_at("page=measurements")
    slide(page, "eta", 0.7)
    expect(page.locator("#task-overlay")).to_have_attribute("data-state", "stale")
    with page.expect_response("**/api/view"):
        page.evaluate("discsyn.session.send({ do: 'set', name: 'page', with: 'lessons' })")
    page.mouse.up()
    expect(page.locator("#task-overlay")).to_have_attribute("data-state", "ready")
    wait_until_idle(page)
