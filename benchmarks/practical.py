"""The slice practical: a press beside the last release's, and how often the handout works."""

from statistics import median

import numpy as np
from harness import IDLE, act, launch_chromium, local_server, wait_until_idle
from playwright.sync_api import Page, sync_playwright
from timing import released, verdict

from components.lessons import Catalog
from components.shell.events import apply
from components.slice import bottles
from components.slice.notebook import entries_of
from components.state.workspace import Workspace
from discsyn.runs.progress import no_progress
from discsyn.runs.staged.slices import as_recorded

PEER = "09c1044"  # the last release with one noiseless slice
PRESSES, ROUNDS, STUDENTS = ("Tetanus", "1 Hz for 15 min"), 9, 300
LTP_ABOVE, LTD_BELOW = 20, -10  # the handout's limits, in points
BY_WHAT_REMAINS = {
    (True, True): "saline",
    (True, False): "phosphatase",
    (False, True): "kinase",
    (False, False): "nmda",
}

# From the click to the first task after the frame that shows this figure.
TIMED_CLICK = """([label, id]) => new Promise((done) => {
  const { draw } = discsyn.figures, start = performance.now();
  discsyn.figures.draw = (drawn, figure) => {
    draw(drawn, figure);
    if (drawn !== id) return;
    discsyn.figures.draw = draw;
    requestAnimationFrame(() => setTimeout(() => done(performance.now() - start)));
  };
  [...document.querySelectorAll("button")].find((each) => each.textContent === label).click();
})"""


def timed(page: Page, label: str, figure: str = "stage-minutes") -> float:
    ms = page.evaluate(TIMED_CLICK, [label, figure])
    wait_until_idle(page)
    return float(ms)


def presses(ours: Page, peer: Page, label: str) -> None:
    """The peer's slice is always cached. Each of ours is new, and so is each notebook."""
    times = []
    for _ in range(ROUNDS):
        for page in (ours, peer):
            act(page, "click", "#rig >> text=Fresh slice")
        before, now = timed(peer, label), timed(ours, label)
        act(ours, "click", "#show-notebook")
        times.append([before, now, timed(ours, "Repeat on 6 slices", "groups")])
        ours.evaluate("discsyn.session.send({ do: 'forget_answers' })")
        act(ours, "click", "#show-notebook")
    before, now, six = map(median, zip(*times, strict=True))
    print(
        f"{label}: {now:.0f} ms, {now / before:.2f}× the {before:.0f} ms of {PEER} "
        f"(target 1.5×: {verdict(now <= 1.5 * before)}); six slices {six:.0f} ms, "
        f"{six / before:.2f}× (target 4×: {verdict(six <= 4 * before)})"
    )


def names_all_three(student: int) -> bool:
    """By the handout's limits alone, with six slices a group and no second thoughts."""
    workspace, catalog = Workspace(), Catalog()

    def press(action: str, argument: str | None = None, name: str | None = None) -> None:
        nonlocal workspace
        workspace = apply(workspace, {"do": action, "with": argument, "name": name}, catalog)

    def mean_change(letter: str, induction: str) -> float:
        for event in (["fresh_slice"], ["wash_bottle", letter], ["induce", induction]):
            press(*event)
        press("repeat_slices")
        six = entries_of(workspace.student)[-6:]
        slices = [as_recorded(e.trial.on_slice(e.number, no_progress), e.number) for e in six]
        return float(np.mean([each.lasting_change() for each in slices]))

    def named(letter: str) -> str:
        after_tetanus = mean_change(letter, "tetanus")
        if after_tetanus < -80:  # the EPSP has vanished
            return "ampa"
        return BY_WHAT_REMAINS[after_tetanus > LTP_ABOVE, mean_change(letter, "slow") < LTD_BELOW]

    press("open_link", "v=1&lesson=unknown-bottles&step=5&class=simulated")
    press("set", f"Student {student}", "own_name")
    press("take_bottles")
    return all(named(n) == drug for n, drug in bottles.contents(workspace.bottle_token).items())


def main() -> None:
    with (
        released(PEER) as folder,
        local_server(cwd=folder) as peer,
        local_server() as ours,
        sync_playwright() as playwright,
    ):
        browser, pages = launch_chromium(playwright), []
        for server in (ours, peer):
            pages.append(page := browser.new_page(viewport={"width": 1366, "height": 768}))
            page.goto(server.url)
            page.wait_for_selector(IDLE)
            act(page, "click", "nav >> text=Slice")
        for label in PRESSES:
            presses(*pages, label)
    share = np.mean([names_all_three(student) for student in range(STUDENTS)])
    print(
        f"Of {STUDENTS} students who follow the handout, {share:.1%} name all three bottles "
        f"(target 90%: {verdict(share >= 0.9)})"
    )


if __name__ == "__main__":
    main()
