"""A lecture hall that follows the lessons, beside one student whose requests are not cached.

Each student takes every step with a slider, in an order of their own. They open it, answer it, and
drag each slider over its real steps at four moves a second. One class reads for 10 to 30 s at each
step. Another never stops, which no real class does.
"""

import asyncio
import gzip
import random
import time
from collections.abc import Iterator

import numpy as np
import orjson
from harness import GUNICORN, Server, local_server
from timing import verdict

from components.lessons import Catalog, Lesson, Step
from components.state.ranges import SLIDERS
from components.state.workspace import Workspace

STUDENTS, SECONDS, MOVES_PER_SECOND, MOVES_PER_DRAG = 100, 60, 4, 12
STEPS = [
    (lesson, step)
    for lesson in Catalog().load()[0].values()
    for step in lesson.steps
    if set(step.controls) & SLIDERS.keys()
]


def positions(name: str) -> list[float]:
    """The values that a slider stops at, as assets/control.js rounds them."""
    low, high, step = SLIDERS[name]
    if step:
        return np.arange(low, high + step / 2, step).round(10).tolist()
    values = [min(float(f"{10**at:.3g}"), high) for at in np.arange(*np.log10([low, high]), 0.01)]
    return [round(value) for value in values] if name in ("spikes", "synapses") else values


def actions(lesson: Lesson, step: Step, choose: random.Random) -> Iterator[list[dict]]:
    """The events of each request that a student makes in one step."""
    yield [{"do": "open_step", "with": {"lesson": lesson.name, "step": step.number}}]
    if step.options:
        yield [{"do": "answer", "with": choose.randrange(len(step.options))}]
    start = Workspace().change(step.settings)
    for name in filter(SLIDERS.__contains__, step.controls):
        values = positions(name)
        place = int(np.abs(np.subtract(values, start[name])).argmin())
        goal, events = choose.randrange(len(values)), [{"do": "hold_axes", "with": {"held": 1}}]
        for at in np.linspace(place, goal, MOVES_PER_DRAG + 1)[1:].round().astype(int):
            yield [*events, {"do": "set", "name": name, "with": values[at]}]
            events = []
        yield [{"do": "hold_axes", "with": {}}]


class Tab:
    """A browser tab: its workspace, what it has drawn, and its connection."""

    def __init__(self, server: Server) -> None:
        self.server, self.connection = server, None
        self.state = {"settings": {}, "local": {}, "drawn": {}}

    async def view(self, events: list[dict]) -> float:
        """The ms until the answer."""
        start, body = time.perf_counter(), orjson.dumps(self.state | {"events": events})
        self.connection = self.connection or await asyncio.open_connection(
            "127.0.0.1", self.server.port
        )
        reader, writer = self.connection
        writer.write(
            b"POST /api/view HTTP/1.1\r\nHost: localhost\r\nAccept-Encoding: gzip\r\n"
            b"Content-Type: application/json\r\nContent-Length: %d\r\n\r\n%s" % (len(body), body)
        )
        head = (await asyncio.wait_for(reader.readuntil(b"\r\n\r\n"), 30)).lower()
        content = await reader.readexactly(int(head.split(b"content-length:")[1].split()[0]))
        latency = 1000 * (time.perf_counter() - start)
        if b"connection: close" in head:
            self.connection = writer.close()
        reply = orjson.loads(gzip.decompress(content))
        assert not reply["errors"], reply["errors"]
        self.state |= {name: reply[name] for name in ("settings", "local")}
        self.state["drawn"] |= {
            n: task["key"] for n, task in reply["tasks"].items() if task["patch"]
        }
        return latency


async def student(server: Server, seed: int, reading: float) -> list[float]:
    tab, choose, latencies = Tab(server), random.Random(seed), []
    end = time.perf_counter() + SECONDS
    await asyncio.sleep(choose.random() * (2 + reading))
    while True:
        for lesson, step in choose.sample(STEPS, len(STEPS)):
            for events in actions(lesson, step, choose):
                if (start := time.perf_counter()) > end:
                    return latencies
                latencies.append(await tab.view(events))
                pause = choose.uniform(0.5, 1.5) / MOVES_PER_SECOND
                await asyncio.sleep(start + pause - time.perf_counter())
            if reading and tab.connection:  # the server would close it meanwhile
                tab.connection = tab.connection[1].close()
            await asyncio.sleep(min(choose.uniform(0.5, 1.5) * reading, end - time.perf_counter()))


async def lone_student(server: Server, pause: float = 0.05) -> list[float]:
    """The same requests, each for a model that nobody has asked for."""
    tab, choose, latencies = Tab(server), random.Random(-1), []
    for lesson, step in STEPS:
        for events in actions(lesson, step, choose):
            nudge = {"do": "go", "with": {"tau_lock": 4 + random.random()}}
            latencies.append(await tab.view([*events, nudge]))
            await asyncio.sleep(pause)
    return latencies


async def hall(server: Server, first_seed: int, reading: float) -> list[float]:
    seats = (student(server, first_seed + seat, reading) for seat in range(STUDENTS))
    return [latency for own in await asyncio.gather(*seats) for latency in own]


def main() -> None:
    with local_server(GUNICORN) as server:
        asyncio.run(lone_student(server, pause=0))  # loads every worker's kernels
        classes = {
            "from an empty cache": asyncio.run(hall(server, 0, reading=20)),
            "a minute later": asyncio.run(hall(server, STUDENTS, reading=20)),
            "never stopping": asyncio.run(hall(server, 2 * STUDENTS, reading=0)),
        }
        alone = asyncio.run(lone_student(server))  # last, or the server's warm-up would slow it
    median, slow = np.percentile(alone, [50, 95])
    print(f"A lone student, uncached: median {median:.1f} ms, 95th percentile {slow:.1f} ms")
    for kind, latencies in classes.items():
        p95 = np.percentile(latencies, 95)
        print(
            f"{STUDENTS} students, {kind}: {len(latencies) / SECONDS:.0f} requests a second, "
            f"median {np.median(latencies):.1f} ms, 95th percentile {p95:.0f} ms: "
            f"{p95 / slow:.1f}× the lone one's, {p95 / median:.1f}× its median "
            f"(target 3×: {verdict(p95 <= 3 * median)})"
        )


if __name__ == "__main__":
    main()
