"""A lecture hall that follows the lessons, beside the last release and beside one lone student.

Each student takes steps with sliders, in an order of their own. They open a step, answer it, and
drag each slider over its real stops at four moves a second. One class reads for 10 to 30 s at each
step. Another never stops, which no real class does. `students.mjs` plays them, and needs Node.
"""

import json
import subprocess
from typing import Any

import numpy as np
from harness import GUNICORN, ROOT, Server, local_server
from timing import released, verdict

from components.lessons import Catalog
from components.state.ranges import SLIDERS
from components.state.workspace import Workspace

PEER = "09c1044"  # the last release that did not look ahead
STUDENTS, SECONDS = 100, 60
CLASSES = {"from an empty cache": 20, "a minute later": 20, "never stopping": 0}  # s of reading


def stops(name: str) -> list[float]:
    """The values that a slider stops at, as assets/control.js rounds them."""
    low, high, step = SLIDERS[name]
    if name == "hold":
        high = 0  # the peer's highest
    if step:
        return np.arange(low, high + step / 2, step).round(10).tolist()
    positions = np.arange(np.log10(low), np.log10(high) + 0.0099, 0.01)
    values = [min(float(f"{10**at:.3g}"), high) for at in positions]
    return sorted({round(value) for value in values} if name in ("spikes", "synapses") else values)


def slider_steps() -> list[dict[str, Any]]:
    """Of the lessons that the peer has too."""
    listing = ["git", "ls-tree", "--name-only", f"{PEER}:components/lessons"]
    files, steps = subprocess.check_output(listing, cwd=ROOT, text=True).split(), []
    for lesson in Catalog().load()[0].values():
        if f"{lesson.name}.toml" not in files:
            continue
        for step in lesson.steps:
            start = Workspace().change(step.settings)
            on_explore = start["page"] == "explore"
            sliders = [
                {
                    "name": name,
                    "stops": stops(name),
                    "start": start[name],
                    "onExplore": on_explore,
                }
                for name in step.controls
                if name in SLIDERS
            ]
            place = {"lesson": lesson.name, "step": step.number}
            if sliders:
                steps.append({"place": place, "options": len(step.options), "sliders": sliders})
    return steps


def play(server: Server, seeds: range, **plan: Any) -> dict[str, Any]:
    usual = {"seconds": SECONDS, "reading": 0, "steps": slider_steps()}
    place = {"port": server.port, "prefix": server.prefix}
    given = json.dumps(usual | plan | place | {"seeds": list(seeds)})
    script = ROOT / "benchmarks/students.mjs"
    return json.loads(subprocess.check_output(["node", script], input=given, text=True))


def hall(server: Server, number: int, reading: float, looks_ahead: bool) -> dict[str, Any]:
    seeds = range(number * STUDENTS, (number + 1) * STUDENTS)
    return play(server, seeds, reading=reading, looksAhead=looks_ahead)


def p95(*samples: list[float]) -> float:
    return float(np.percentile(np.concatenate(samples), 95))


def report(kind: str, ours: dict[str, Any], peer: dict[str, Any], lone: float) -> None:
    print(f"{STUDENTS} students, {kind}; {PEER} is in brackets")
    measures = {
        "an action's wait for its exact answer": (p95(ours["waits"]), p95(peer["waits"])),
        "the students' own requests": (p95(ours["asked"]), p95(peer["asked"])),
        "all requests": (p95(ours["asked"], ours["strips"]), p95(peer["asked"])),
    }
    for what, (now, before) in measures.items():
        print(
            f"  95th percentile of {what}: {now:.0f} ms ({before:.0f} ms), {now / before:.2f}× "
            f"(target 1×: {verdict(now <= before)}); {now / lone:.1f}× the lone median "
            f"(target 3×: {verdict(now <= 3 * lone)})"
        )
    megabytes = [each["bytes"] / STUDENTS / 1e6 * 60 / SECONDS for each in (ours, peer)]
    print(
        f"  {len(ours['asked']) / SECONDS:.0f} ({len(peer['asked']) / SECONDS:.0f}) requests a "
        f"second, and {len(ours['strips']) / SECONDS:.0f} for strips, of which "
        f"{ours['shed'] / len(ours['strips']):.0%} were shed; "
        f"{megabytes[0]:.2f} MB ({megabytes[1]:.2f} MB) a student a minute"
    )


def main() -> None:
    with (
        released(PEER) as folder,
        local_server(GUNICORN, cwd=folder) as peer,
        local_server(GUNICORN) as ours,
    ):
        compare(ours, peer)


def compare(ours: Server, peer: Server) -> None:
    """The two take each class in turn, so that other load on the machine hits both alike."""
    for server in (peer, ours):
        play(server, range(8), seconds=5, uncached=True)  # loads every worker's kernels
    alone = play(ours, range(1), seconds=30, uncached=True)["asked"]
    lone = float(np.median(alone))
    print(f"A lone student, uncached: median {lone:.1f} ms, 95th percentile {p95(alone):.1f} ms")
    for number, (kind, reading) in enumerate(CLASSES.items()):
        before = hall(peer, number, reading, looks_ahead=False)
        report(kind, hall(ours, number, reading, looks_ahead=True), before, lone)
    practical(ours)


def practical(server: Server) -> None:
    """No two students share a slice, so nothing is cached. The peer is one of them alone."""
    alone = play(server, range(1), practical=True)["waits"]
    for students in (30, STUDENTS):
        seeds = range(1000 * students, 1001 * students)
        waits = play(server, seeds, practical=True)["waits"]
        print(
            f"{students} students test their bottles: a press takes {np.median(waits):.0f} ms, and "
            f"{p95(waits):.0f} ms at the 95th percentile, {p95(waits) / p95(alone):.1f}× one alone"
        )


if __name__ == "__main__":
    main()
