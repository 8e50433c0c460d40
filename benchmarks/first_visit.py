"""A first visit over a slow line, beside the last release.

Browsers accept fewer kinds of compression over plain HTTP, as in a room, than over HTTPS or from
localhost. So each visit is also made under another name for this machine.
"""

from statistics import median
from typing import Any

from harness import GUNICORN, Server, launch_chromium, local_server
from network import network_to
from playwright.sync_api import sync_playwright
from timing import released, verdict

PEER, ROUNDS, TARGET = "1447716", 3, 0.75
BYTES_PER_SECOND, ROUND_TRIP = 250_000, 0.04
HOSTS = {"plain HTTP": "room.test", "HTTPS or localhost": "localhost"}
MOMENTS = {
    "words on the page": "performance.getEntriesByName('first-contentful-paint').length",
    "the first traces": "document.querySelector('#traces[data-live], #traces .scatterlayer path')",
    "Plotly's own traces": "document.querySelector('#traces .scatterlayer path')",
}


def visit(browser: Any, server: Server, host: str) -> dict[str, float]:
    """The seconds until each moment, and the megabytes until the last."""
    with network_to(server.port) as network, browser.new_page() as page:
        network.round_trip, network.bytes_per_second = ROUND_TRIP, BYTES_PER_SECOND
        page.goto(f"http://{host}:{network.port}/", wait_until="commit")
        found = {}
        for moment, has_come in MOMENTS.items():
            clock = page.wait_for_function(f"() => {has_come} && performance.now()", polling=20)
            found[moment] = clock.json_value() / 1000
        return found | {"MB": network.received / 1e6}


def main() -> None:
    with (
        released(PEER) as folder,
        local_server(GUNICORN, cwd=folder, workers=1) as peer,
        local_server(GUNICORN, workers=1) as ours,
        sync_playwright() as playwright,
    ):
        browser = launch_chromium(playwright, "--host-resolver-rules=MAP room.test 127.0.0.1")
        for kind, host in HOSTS.items():
            pairs = [[visit(browser, each, host) for each in (ours, peer)] for _ in range(ROUNDS)]
            print(f"Over {kind}; {PEER} is in brackets")
            for what in pairs[0][0]:
                now, before = (median(pair[side][what] for pair in pairs) for side in (0, 1))
                words = f"  {what}: {now:.2f} ({before:.2f}), {now / before:.2f}×"
                if "traces" in what:
                    words += f" (target {TARGET}×: {verdict(now <= TARGET * before)})"
                print(words)


if __name__ == "__main__":
    main()
