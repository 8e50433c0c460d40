"""Slider to paint in Chromium, beside a bare Plotly.react of the same traces in the same run."""

import random
import time
from statistics import median

from harness import grab, launch_chromium, local_server, release, wait_until_idle
from playwright.sync_api import Page, sync_playwright
from timing import verdict

import discsyn

# Both clocks stop in the first task after the frame that follows the drawing.
PROBE = """() => {
  const graph = document.getElementById("traces"), draw = discsyn.figures.draw;
  const painted = () => new Promise((done) => requestAnimationFrame(() => {
    const { port1, port2 } = new MessageChannel();
    port1.onmessage = () => done(performance.now());
    port2.postMessage(0);
  }));
  window.probe = { figures: [], paints: [], moved: 0 };
  addEventListener("mousemove", (event) => (probe.moved = event.timeStamp), true);
  let due = false;  // two drawings before one frame are one redraw
  discsyn.figures.draw = (id, figure) => {
    draw(id, figure);
    if (id !== "traces" || due) return;
    const moved = probe.moved;
    if (probe.keep) probe.figures.push(figure.data);
    due = true;
    requestAnimationFrame(() => (due = false));
    painted().then((time) => probe.paints.push(time - moved));
  };
  probe.bare = async (index) => {
    const start = performance.now();
    Plotly.react(graph, probe.figures[index], { ...graph.layout }, graph._context);
    return (await painted()) - start;
  };
}"""
# A real mouse reports once a frame; Playwright's waits for the page after each move.
SWEEP = """async ([left, width, y]) => {
  const start = performance.now();
  for (let elapsed = 0; elapsed < 5000; elapsed = performance.now() - start) {
    const clientX = left + width * (0.3 + 0.6 * Math.abs((elapsed / 800) % 2 - 1));
    document.dispatchEvent(new MouseEvent("mousemove", { clientX, clientY: y, buttons: 1 }));
    await new Promise(requestAnimationFrame);
  }
}"""


def latency(page: Page, name: str, first: float, last: float) -> float:
    """Reports slider to paint, and returns the ms of a bare redraw."""
    left, width, y = grab(page, name)
    page.evaluate("probe.keep = true; probe.figures = []")
    live, bare = [], []
    for move in range(30):
        page.evaluate("probe.paints = []")
        page.mouse.move(left + width * (first + (last - first) * move / 29), y)
        time.sleep(0.2 + random.random() / 60)
        live.append(page.evaluate("probe.paints[0]"))
    page.evaluate("probe.keep = false")
    release(page)
    for index in range(page.evaluate("probe.figures.length")):
        bare.append(page.evaluate("i => probe.bare(i)", index))
        time.sleep(0.1 + random.random() / 60)
    ours, floor = median(filter(None, live)), median(bare)
    print(
        f"  {name}: slider to paint {ours:.0f} ms, bare Plotly.react {floor:.0f} ms, "
        f"{ours / floor:.2f}× (target 0.4×: {verdict(ours <= 0.4 * floor)})"
    )
    return floor


def steady_drag(page: Page, name: str, bare: float) -> None:
    place = grab(page, name)
    page.evaluate("probe.paints = []")
    page.evaluate(SWEEP, place)
    rate = page.evaluate("probe.paints.length") / 5
    release(page)
    settings = page.evaluate("discsyn.session.workspace.settings")
    settings.pop("single", None), settings.pop("synapses", None)
    drawn = page.evaluate("document.getElementById('traces').layout.meta.delta_g")
    thumb = float(page.locator(f"#slider-{name} [role=slider]").get_attribute("aria-valuenow"))
    assert abs(drawn - discsyn.Experiment.of(**settings | {name: thumb}).run().delta_g) < 1e-4
    gain = rate * bare / 1000
    print(
        f"  {name}: {rate:.0f} redraws a second, {gain:.2f}× what bare Plotly.react could give "
        f"(target 2.5×: {verdict(gain >= 2.5)}); the last frame is right"
    )


def main() -> None:
    views = {
        "The first screen": ("", ("isi", 0.4, 0.7), ("eta", 0.1, 0.7)),
        "60 pairs at 1 Hz": ("&protocol=pair&repeats=60", ("delay", 0.3, 0.7)),
        "900 pulses at 1 Hz": ("&isi=1000&spikes=900", ("eta", 0.1, 0.7)),
        "1,000 single synapses": ("&single=1&synapses=1000", ("isi", 0.4, 0.7)),
    }
    with local_server() as server, sync_playwright() as playwright:
        browser = launch_chromium(playwright)
        for title, (link, *sliders) in views.items():
            print(title)
            page = browser.new_page(viewport={"width": 1366, "height": 768})
            page.goto(f"{server.url}#v=1{link}")
            wait_until_idle(page)
            page.evaluate(PROBE)
            for name, *ends in sliders:
                steady_drag(page, name, latency(page, name, *ends))
            page.close()


if __name__ == "__main__":
    main()
