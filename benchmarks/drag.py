"""Dragging in Chromium over an emulated network, beside the screen's frames and a bare redraw."""

import random
import time
from collections.abc import Iterator
from contextlib import contextmanager
from statistics import median

from harness import grab, launch_chromium, local_server, release, wait_until_idle
from network import Network, network_to
from playwright.sync_api import Browser, Page, sync_playwright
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
  window.probe = { figures: [], paints: [], moved: 0, slidAt: 0, drawnAt: 0 };
  addEventListener("mousemove", (event) => (probe.moved = event.timeStamp), true);
  const { edit } = discsyn.controls;
  discsyn.controls.edit = (...change) => { probe.slidAt = performance.now(); edit(...change); };
  let due = false;  // two drawings before one frame are one redraw
  discsyn.figures.draw = (id, figure) => {
    draw(id, figure);
    if (id !== "traces") return;
    [probe.deltaG, probe.drawnAt] = [figure.layout.meta.delta_g, performance.now()];
    if (due) return;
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
SWEEP = """async ([left, width, y, duration, phase]) => {
  const start = performance.now();
  for (let elapsed = 0; elapsed < duration; elapsed = performance.now() - start) {
    const clientX = left + width * (0.3 + 0.6 * Math.abs((phase + elapsed / 800) % 2 - 1));
    document.dispatchEvent(new MouseEvent("mousemove", { clientX, clientY: y, buttons: 1 }));
    await new Promise(requestAnimationFrame);
  }
}"""
SCREEN_RATE, SWEEP_MS = 60, 5000
FIRST_SCREEN = ("isi", "gap", "a_over_b", "eta")
SHARE_TARGETS = {0.06: 0.8, 0.15: 0.7}  # of the screen's frames, by the round trip in s
TETANUS = "&preset=hebbian&isi=10&spikes=100"
OTHER_VIEWS = {
    "A tetanus (target 0.7)": (TETANUS, "stimulus"),
    "Two pathways": (f"{TETANUS}&protocol=two_pathways&stimulus=0.25", "offset"),
    "60 pairs at 1 Hz": ("&protocol=pair&repeats=60", "delay"),
    "900 pulses at 1 Hz": ("&isi=1000&spikes=900", "eta"),
    "1,000 single synapses": ("&single=1&synapses=1000", "isi"),
    "200 pulses in a drug, too dear to look ahead": ("&spikes=200&block=t_channel", "eta"),
}


@contextmanager
def opened(browser: Browser, network: Network, round_trip: float, link: str) -> Iterator[Page]:
    page = browser.new_page(viewport={"width": 1366, "height": 768})
    network.round_trip = 0
    page.goto(f"{network.url}#v=1{link}")
    wait_until_idle(page)
    page.evaluate(PROBE)
    network.round_trip = round_trip
    yield page
    page.close()


def unseen_model() -> str:
    """The end of a link, for which the server has cached nothing."""
    return f"&tau_lock={4 + random.random():.6f}"


def check_frame(page: Page, name: str) -> None:
    """What is drawn must be the library's run for the thumb's value."""
    settings = page.evaluate("discsyn.session.workspace.settings")
    settings.pop("single", None), settings.pop("synapses", None)
    thumb = float(page.locator(f"#slider-{name} [role=slider]").get_attribute("aria-valuenow"))
    expected = discsyn.Experiment().updated(settings | {name: thumb}).run().delta_g
    assert abs(page.evaluate("probe.deltaG") - expected) < 1e-6


def redraw_share(page: Page, name: str) -> float:
    """Redraws over the screen's frames, from the moment of the grab."""
    place = grab(page, name)
    page.evaluate(SWEEP, [*place, SWEEP_MS, 1])
    redraws = page.evaluate("probe.paints.length")
    release(page)
    check_frame(page, name)
    return redraws / (SCREEN_RATE * SWEEP_MS / 1000)


def slider_to_paint(page: Page, name: str) -> tuple[float, float]:
    """The median ms of single moves, and of a bare redraw of the same figures."""
    left, width, y = grab(page, name)
    page.evaluate("probe.keep = true")
    live, bare = [], []
    for move in range(30):
        page.evaluate("probe.paints = []")
        page.mouse.move(left + width * (0.3 + 0.45 * move / 29), y)
        time.sleep(0.2 + random.random() / 60)
        live.append(page.evaluate("probe.paints[0]"))
    page.evaluate("probe.keep = false")
    release(page)
    for index in range(min(page.evaluate("probe.figures.length"), 30)):
        bare.append(page.evaluate("i => probe.bare(i)", index))
        time.sleep(0.1 + random.random() / 60)
    return median(filter(None, live)), median(bare)


def rests(page: Page, name: str) -> list[float]:
    """The ms from the thumb's last move in a fast sweep to the drawing of the exact frame."""
    place, waits = grab(page, name), []
    for _ in range(9):
        page.evaluate(SWEEP, [*place, random.uniform(200, 500), random.uniform(0, 2)])
        time.sleep(0.8)
        waits.append(max(page.evaluate("probe.drawnAt - probe.slidAt"), 0))
        check_frame(page, name)
    release(page)
    return waits


def first_screen(browser: Browser, network: Network, name: str) -> None:
    for round_trip, target in SHARE_TARGETS.items():
        link, shares = unseen_model(), []
        for _ in ("uncached", "cached"):
            with opened(browser, network, round_trip, link) as page:
                shares.append(redraw_share(page, name))
        with opened(browser, network, round_trip, unseen_model()) as page:
            waits = [wait - 1000 * round_trip for wait in rests(page, name)]
        print(
            f"  {name} at {1000 * round_trip:.0f} ms: {shares[0]:.2f} of the screen's frames, "
            f"{shares[1]:.2f} if cached (target {target}: {verdict(min(shares) >= target)}); "
            f"rest to exact, less a round trip: median {median(waits):.0f} ms, longest "
            f"{max(waits):.0f} ms (target 50 ms: {verdict(max(waits) <= 50)})"
        )
    with opened(browser, network, 0.06, unseen_model()) as page:
        ours, floor = slider_to_paint(page, name)
    print(
        f"  {name} at 60 ms: slider to paint {ours:.0f} ms, bare Plotly.react {floor:.0f} ms, "
        f"{ours / floor:.2f}× (target 0.45×: {verdict(ours <= 0.45 * floor)})"
    )


def frame_bytes(page: Page, name: str) -> None:
    sizes: dict[bool, list[float]] = {True: [], False: []}

    def note(request) -> None:
        response = request.response()
        if request.url.endswith("api/frames") and response.status == 200:
            asked = request.post_data_json
            sizes[asked["now"]].append(
                int(response.headers["content-length"]) / len(asked["values"])
            )

    page.on("requestfinished", note)
    rests(page, name)
    in_strips, alone = (max(sizes[now], default=0) / 1000 for now in (False, True))
    print(
        f"  {name}: at most {in_strips:.1f} kB a frame in a strip, and {alone:.1f} kB alone "
        f"(target 6 kB: {verdict(max(in_strips, alone) <= 6)})"
    )


def main() -> None:
    with local_server() as server, network_to(server.port) as network, sync_playwright() as pw:
        browser = launch_chromium(pw)
        print("The first screen; every last frame is checked against the library")
        for name in FIRST_SCREEN:
            first_screen(browser, network, name)
        with opened(browser, network, 0.06, "") as page:
            frame_bytes(page, "isi")
        print("Other views at 60 ms, uncached")
        for title, (link, name) in OTHER_VIEWS.items():
            with opened(browser, network, 0.06, link) as page:
                print(f"  {title}, {name}: {redraw_share(page, name):.2f} of the screen's frames")


if __name__ == "__main__":
    main()
