"""A lecture hall that follows the lessons, beside the last release and beside one lone student.

Each student takes steps with sliders, in an order of their own. They open a step, answer it, and
drag each slider over its real stops at four moves a second. One class reads for 10 to 30 s at each
step. Another never stops, which no real class does. `students.mjs` plays them, and needs Node.
"""

from typing import Any

import numpy as np
import room
from hall import PEER, SECONDS, p95, play
from harness import GUNICORN, Server, local_server
from timing import released, verdict

STUDENTS = 100
CLASSES = {"from an empty cache": 20, "a minute later": 20, "never stopping": 0}  # s of reading


def hall(server: Server, number: int, reading: float, looks_ahead: bool) -> dict[str, Any]:
    seeds = range(number * STUDENTS, (number + 1) * STUDENTS)
    return play(server, seeds, reading=reading, looksAhead=looks_ahead)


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
    room.main()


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
