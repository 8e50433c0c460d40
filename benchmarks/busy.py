"""The scoreboard of claims on the page, over the command line's, beside other programs' load."""

import json
import subprocess
import sys
import time
import urllib.request
from collections.abc import Iterator
from contextlib import contextmanager

from harness import GUNICORN, Server, local_server
from timing import verdict

BUSY_PROCESSES, MOST_SECONDS = 4, 400


@contextmanager
def other_programs(count: int) -> Iterator[None]:
    spin = f"import time\nend = time.time() + {MOST_SECONDS}\nwhile time.time() < end: pass"
    processes = [subprocess.Popen([sys.executable, "-c", spin]) for _ in range(count)]
    try:
        yield
    finally:
        for process in processes:
            process.kill()
            process.wait()


def on_the_page(server: Server, eta: float) -> float:
    body = json.dumps({"settings": {"page": "model", "eta": eta}}).encode()
    request = urllib.request.Request(
        f"{server.url}api/work/claims", body, {"Content-Type": "application/json"}
    )
    start = time.perf_counter()
    with urllib.request.urlopen(request) as lines:
        assert list(lines)[-1].startswith(b'{"patch"')
    return time.perf_counter() - start


def on_the_command_line(eta: float) -> float:
    start = time.perf_counter()
    command = [sys.executable, "-m", "discsyn", "claims", "--set", f"eta={eta}"]
    subprocess.run(command, check=True, capture_output=True)
    return time.perf_counter() - start


def main() -> None:
    for count in (0, BUSY_PROCESSES):
        with local_server(GUNICORN) as server, other_programs(count):
            page, command = on_the_page(server, 4.01), on_the_command_line(4.01)
        print(
            f"Beside {count} busy processes: {page:.0f} s on the page, {command:.0f} s on the "
            f"command line, {page / command:.2f}× (target 2×: {verdict(page < 2 * command)})"
        )


if __name__ == "__main__":
    main()
