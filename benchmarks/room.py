"""The class of `lecture.py` in a room, beside gunicorn, also while one student fits or uploads."""

import base64
import http.client
import json
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any

import numpy as np
from hall import p95, play
from harness import GUNICORN, Server, launch_chromium, local_room, local_server, wait_until_idle
from playwright.sync_api import sync_playwright
from timing import verdict

STUDENTS, CONNECTIONS, TARGET = 40, 6, 1.5
ROUNDS, SECONDS, READING = 2, 40, 20


def ask(server: Server, path: str, body: bytes | None = None, connection: Any = None) -> bytes:
    connection = connection or http.client.HTTPConnection("127.0.0.1", server.port)
    headers = {"Content-Type": "application/json"}
    if body is None:
        headers["Accept-Encoding"] = "gzip, deflate"
    connection.request("POST" if body else "GET", server.prefix + path, body, headers)
    response = connection.getresponse()
    assert response.status == 200, (path, response.status)
    return response.read()


def after(server: Server, settings: dict[str, Any], event: dict[str, Any]) -> dict[str, Any]:
    """The workspace after an event."""
    request = json.dumps({"settings": settings, "events": [event]}).encode()
    reply = json.loads(ask(server, "api/view", request))
    return {"settings": reply["settings"], "local": reply["local"]}


def fit(server: Server) -> tuple[str, dict[str, Any]]:
    """The model differs each time, so that no fit is cached."""
    settings = {"page": "measurements", "study": "ca1_slices", "preset": "hebbian"}
    return "fit", after(server, settings | {"tau_lock": 4 + time.time() % 1}, {"do": "fit"})


def upload(server: Server) -> tuple[str, dict[str, Any]]:
    """A synthetic sheet of 2,000 slices, with 12 MB."""
    numbers = 1 + np.random.default_rng(0).normal(0, 0.05, (1000, 2000)).round(3)
    lines = ["Time (min)," + ",".join(f"Slice {n}" for n in range(1, 2001))]
    lines += [
        f"{(n - 200) / 10}," + ",".join(f"{x:.3f}" for x in row) for n, row in enumerate(numbers)
    ]
    content = "\n".join(lines).encode()
    about = {"slot": "measured", "name": "large.csv", "size": len(content), "stamp": 1}
    workspace = after(server, {"page": "measurements"}, {"do": "upload", "with": about})
    return "sheet", workspace | {"files": {"measured": base64.b64encode(content).decode()}}


Work = Callable[[Server], tuple[str, dict[str, Any]]]


@contextmanager
def one_student_at(work: Work | None, server: Server) -> Iterator[None]:
    """Over and over, for as long as the class lasts."""
    is_over = threading.Event()

    def repeat(work: Work) -> None:
        while not is_over.is_set():
            name, request = work(server)
            last = ask(server, f"api/work/{name}", json.dumps(request).encode()).splitlines()[-1]
            assert last.startswith((b'{"patch"', b'{"busy"')), last

    with ThreadPoolExecutor(1) as student:
        working = student.submit(repeat, work) if work else None
        yield
        is_over.set()
        if working:
            working.result()


def first_visit(server: Server) -> list[str]:
    """The paths that Chromium gets."""
    with sync_playwright() as playwright, launch_chromium(playwright).new_page() as page:
        requests = []
        page.on("request", lambda request: requests.append(request))
        page.goto(server.url)
        wait_until_idle(page)
        return [each.url.removeprefix(server.url) for each in requests if each.method == "GET"]


def all_open_the_page(server: Server, paths: list[str]) -> float:
    """Seconds until the last has it all, each over a browser's six connections."""

    def fetch(number: int) -> None:
        connection = http.client.HTTPConnection("127.0.0.1", server.port)
        for path in paths[number % CONNECTIONS :: CONNECTIONS]:
            ask(server, path, connection=connection)
        if number % CONNECTIONS == 0:
            ask(server, "api/view", b"{}", connection)
        connection.close()

    start = time.perf_counter()
    with ThreadPoolExecutor(STUDENTS * CONNECTIONS) as connections:
        list(connections.map(fetch, range(STUDENTS * CONNECTIONS)))
    return time.perf_counter() - start


def main() -> None:
    with local_room() as room, local_server(GUNICORN) as gunicorn:
        servers = (room, gunicorn)
        ours, peer = (all_open_the_page(each, first_visit(each)) for each in servers)
        print(f"{STUDENTS} students open the page at once: {ours:.1f} s (gunicorn {peer:.1f} s)")
        for server in servers:
            play(server, range(8), seconds=5, uncached=True)
        kinds = {"lessons": None, "lessons beside a fit": fit, "lessons beside an upload": upload}
        for number, (kind, work) in enumerate(kinds.items()):
            waits: list[list[float]] = [[], []]
            for turn in range(number * ROUNDS, (number + 1) * ROUNDS):
                seeds = range(turn * STUDENTS, (turn + 1) * STUDENTS)
                plan = {"seconds": SECONDS, "reading": READING, "looksAhead": True}
                for server, found in zip(servers, waits, strict=True):
                    with one_student_at(work, server):
                        found += play(server, seeds, **plan)["waits"]
            report(kind, *waits)
        seeds = range(1000, 1000 + STUDENTS)
        report("the practical", *(play(each, seeds, practical=True)["waits"] for each in servers))


def report(kind: str, ours: list[float], peer: list[float]) -> None:
    ratio = p95(ours) / p95(peer)
    print(
        f"{kind}: 95th percentile {p95(ours):.0f} ms (gunicorn {p95(peer):.0f} ms), {ratio:.2f}× "
        f"(target {TARGET}×: {verdict(ratio <= TARGET)}); "
        f"worst {max(ours):.0f} ({max(peer):.0f}) ms",
        flush=True,
    )


if __name__ == "__main__":
    main()
