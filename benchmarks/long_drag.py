"""The page's memory, and the bytes that it takes, over ten minutes of dragging without a pause."""

import itertools
import random
import time

from drag import FIRST_SCREEN, SWEEP, check_frame, opened
from harness import grab, launch_chromium, local_server, release
from network import network_to
from playwright.sync_api import CDPSession, sync_playwright

MINUTES, DRAG_MS = 10, 8000


def megabytes(tools: CDPSession) -> float:
    tools.send("HeapProfiler.collectGarbage")
    heap = tools.send("Runtime.getHeapUsage")
    return (heap["usedSize"] + heap["backingStorageSize"] + heap["embedderHeapUsedSize"]) / 1e6


def main() -> None:
    with (
        local_server() as server,
        network_to(server.port) as network,
        sync_playwright() as playwright,
        opened(launch_chromium(playwright), network, 0.06, "") as page,
    ):
        tools, sliders = page.context.new_cdp_session(page), itertools.cycle(FIRST_SCREEN)
        print(f"At the start: {megabytes(tools):.0f} MB in the page")
        for minute in range(1, MINUTES + 1):
            end, before = time.monotonic() + 60, network.received
            while time.monotonic() < end:
                name = next(sliders)
                page.evaluate(SWEEP, [*grab(page, name), DRAG_MS, random.uniform(0, 2)])
                release(page)
                check_frame(page, name)
            taken = (network.received - before) / 1e6
            print(f"{minute} min: {megabytes(tools):.0f} MB in the page, {taken:.1f} MB received")


if __name__ == "__main__":
    main()
