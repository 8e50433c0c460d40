"""Reading 1,000 slices beside 100, in each layout. A slice has 71 points."""

import time
import warnings

import numpy as np
from timing import verdict

import discsyn

MOST = 12
MINUTES = np.arange(-10, 61)


def sheet(layout: str, count: int) -> bytes:
    random = np.random.default_rng(0)
    slices = {
        f"{('WT', 'KO')[number % 2]} {number}": (
            random.uniform(0.3, 0.8) * random.normal(1 + 0.5 * (MINUTES > 0), 0.04)
        ).round(4)
        for number in range(count if layout != "long" else count // 2)
    }
    columns = [["Time (min)", *MINUTES], *([name, *own] for name, own in slices.items())]
    if layout == "named":  # no counter tells that these are slices, and no means
        letters = str.maketrans("0123456789 ", "abcdefghijx")
        columns[1:] = [[name.translate(letters), *own] for name, *own in columns[1:]]
    if layout == "own times":
        columns = [column for own in columns[1:] for column in (columns[0], own)]
    lines = columns if layout == "across" else zip(*columns, strict=True)
    if layout == "long":
        points = (
            [n, *point] for n, own in slices.items() for point in zip(MINUTES, own, strict=True)
        )
        lines = [["slice", "Time (min)", "slope"], *points]
    return "\n".join(",".join(map(str, line)) for line in lines).encode()


def seconds(content: bytes) -> float:
    start = time.perf_counter()
    with warnings.catch_warnings(action="ignore"):
        discsyn.read_measurements(content, assume={"frequency": 100, "spikes": 100})
    return time.perf_counter() - start


def main() -> None:
    for layout in ("wide", "named", "own times", "across", "long"):
        few, many = (min(seconds(sheet(layout, n)) for _ in range(3)) for n in (100, 1000))
        ratio = many / few
        print(f"{layout}: {many:.2f} s, {ratio:.1f}× (target {MOST}: {verdict(ratio <= MOST)})")


if __name__ == "__main__":
    main()
