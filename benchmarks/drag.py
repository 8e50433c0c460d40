"""Slider to paint in Chromium, beside a bare Plotly.react of the same traces in the same run."""

import random
import time
from statistics import median

from harness import grab, launch_chromium, local_server, wait_until_idle
from playwright.sync_api import Page, sync_playwright
from timing import verdict

import discsyn

# Both clocks stop in the first task after the frame that follows Plotly.react.
PROBE = """() => {
  const graph = document.getElementById("traces"), react = Plotly.react;
  const painted = () => new Promise((done) => requestAnimationFrame(() => {
    const { port1, port2 } = new MessageChannel();
    port1.onmessage = () => done(performance.now());
    port2.postMessage(0);
  }));
  window.probe = { figures: [], paints: [], delays: [], moved: 0 };
  addEventListener("mousemove", (event) => {
    probe.moved = event.timeStamp;
    probe.delays.push(performance.now() - event.timeStamp);
  }, true);
  Plotly.react = (target, data, layout, config) => {
    if (target !== graph) return react(target, data, layout, config);
    const moved = probe.moved;
    if (probe.keep) probe.figures.push([data, { ...layout }, config]);
    const result = react(target, data, layout, config);
    painted().then((time) => probe.paints.push({ time, latency: time - moved }));
    return result;
  };
  probe.bare = async (index) => {
    const start = performance.now();
    react(graph, ...probe.figures[index]);
    return (await painted()) - start;
  };
}"""
SWEEP = """async ([x, speed, y]) => {
  const start = performance.now();
  for (let elapsed = 0; elapsed < 5000; elapsed = performance.now() - start) {
    const place = { clientX: x + (speed * elapsed) / 1000, clientY: y, buttons: 1 };
    document.dispatchEvent(new MouseEvent("mousemove", place));
    const due = performance.now() + 16;
    await new Promise((wake) => setTimeout(wake, 16));
    probe.delays.push(performance.now() - due);
  }
}"""


def latency(page: Page, name: str, first: float, last: float) -> None:
    left, width, y = grab(page, name)
    page.evaluate("probe.keep = true; probe.figures = []")
    live, bare = [], []
    for move in range(30):
        page.evaluate("probe.paints = []")
        page.mouse.move(left + width * (first + (last - first) * move / 29), y)
        time.sleep(0.2 + random.random() / 60)
        live.append(page.evaluate("probe.paints[0]?.latency"))
        if move:  # the figure before, then this one again: both are real changes
            for index in (-2, -1):
                bare.append(page.evaluate("i => probe.bare(probe.figures.length + i)", index))
                time.sleep(0.05 + random.random() / 60)
    page.evaluate("probe.keep = false")
    page.mouse.up()
    wait_until_idle(page)
    ours, floor = median(filter(None, live)), median(bare)
    print(
        f"{name}: slider to paint {ours:.0f} ms, bare Plotly.react {floor:.0f} ms, "
        f"{ours / floor:.2f}× (target 1.5×: {verdict(ours <= 1.5 * floor)})"
    )


def steady_drag(page: Page, name: str, label: str, free_running: bool) -> None:
    """A real mouse reports 60 times a second; Playwright's waits for the page after each move."""
    left, width, y = grab(page, name)
    page.evaluate("probe.paints = []; probe.delays = []")
    start = time.perf_counter()
    if free_running:
        page.evaluate(SWEEP, [left + 0.9 * width, -0.15 * width, y])
    while (elapsed := time.perf_counter() - start) < 5:
        page.mouse.move(left + width * (0.9 - 0.15 * elapsed), y)
    paints, delays = page.evaluate("[probe.paints, probe.delays]")
    page.mouse.up()
    wait_until_idle(page)
    settings = page.evaluate("discsyn.session.workspace.settings")
    settings.pop("single", None), settings.pop("synapses", None)
    drawn = page.evaluate("document.getElementById('traces').layout.meta.delta_g")
    thumb = float(page.locator(f"#slider-{name} [role=slider]").get_attribute("aria-valuenow"))
    right = abs(drawn - discsyn.Experiment.of(**settings | {name: thumb}).run().delta_g) < 1e-5
    rate = len(paints) / elapsed
    print(
        f"{label}: {rate:.1f} redraws a second (target 10: {verdict(rate >= 10)}), "
        f"longest wait of an input {max(delays):.0f} ms, last frame right: {right}"
    )


def main() -> None:
    with local_server() as server, sync_playwright() as playwright:
        page = launch_chromium(playwright).new_page(viewport={"width": 1366, "height": 768})
        page.goto(server.url)
        wait_until_idle(page)
        page.evaluate(PROBE)
        latency(page, "eta", 0.1, 0.7)
        latency(page, "isi", 0.4, 0.7)
        steady_drag(page, "isi", "60 Hz mouse", free_running=True)
        steady_drag(page, "isi", "waiting mouse", free_running=False)
        page.goto(f"{server.url}#v=1&single=1&synapses=1000")
        wait_until_idle(page)
        steady_drag(page, "isi", "1,000 synapses, 60 Hz mouse", free_running=True)


if __name__ == "__main__":
    main()
