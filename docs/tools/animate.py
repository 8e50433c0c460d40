"""Makes the README's animation, from a real drag of the spike interval in Chromium."""

import io
import sys
from pathlib import Path

import numpy as np
from PIL import Image
from playwright.sync_api import sync_playwright

ROOT = Path(__file__).parents[2]
sys.path.insert(0, str(ROOT / "tests"))

from harness import IDLE, grab, launch_chromium, local_server, wait_until_idle  # noqa: E402

TARGET = ROOT / "docs/images/drag.gif"
SIZE = {"width": 1200, "height": 675}
STOPS, FRAME_MS, PAUSE_MS = 22, 90, 1200
SETTLING_MS = 500  # a thumb that is held still for so long shows its exact run


def pictures() -> list[Image.Image]:
    with local_server() as server, sync_playwright() as playwright:
        page = launch_chromium(playwright).new_page(viewport=SIZE)
        page.goto(f"{server.url}#v=1&isi=90")
        page.wait_for_selector(IDLE)
        wait_until_idle(page)
        thumb = page.locator("#slider-isi [role=slider]").bounding_box()
        left, width, y = grab(page, "isi")
        shots = []
        for x in np.linspace(thumb["x"] + thumb["width"] / 2, left + 0.35 * width, STOPS):
            page.mouse.move(x, y)
            page.wait_for_timeout(SETTLING_MS)
            shots.append(Image.open(io.BytesIO(page.screenshot())).convert("RGB"))
        return shots


def main() -> None:
    shots = pictures()
    both_ends = Image.fromarray(np.vstack([shots[0], shots[-1]]))
    palette = both_ends.quantize(128, Image.Quantize.FASTOCTREE)
    there = [shot.quantize(palette=palette, dither=Image.Dither.NONE) for shot in shots[::-1]]
    first, *rest = [*there, *there[-2:0:-1]]
    waits = [PAUSE_MS, *[FRAME_MS] * (STOPS - 2)] * 2
    first.save(TARGET, save_all=True, append_images=rest, duration=waits, loop=0, optimize=True)
    print(f"{TARGET.name}: {TARGET.stat().st_size / 1e6:.2f} MB")


if __name__ == "__main__":
    main()
