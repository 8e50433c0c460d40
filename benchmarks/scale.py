"""The cost of repeats, and time and memory up to the limits, each run in a fresh process."""

import multiprocessing
import resource
import time
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import psutil
from timing import race, verdict

from discsyn import Experiment, Protocol, simulate

CASES = {
    "30 minutes at 1 Hz": lambda: Protocol.burst(1000, 1801),
    "10,000 pre spikes, 3 min": lambda: Protocol.burst(18, 10_000),
    "100,000 pre spikes, 30 min": lambda: Protocol.burst(18, 100_000),
    "100,000 post spikes, 30 min": lambda: Protocol(post=range(0, 1_800_000, 18)),
    "10,000 irregular spikes, 3 min": lambda: Protocol(
        np.cumsum(np.random.default_rng(0).uniform(2, 34, 10_000))
    ),
}
REPEATED = {
    "pulses at 1 Hz": lambda n: Experiment(isi=1000, spikes=n),
    "pulses at 10 Hz": lambda n: Experiment(isi=100, spikes=n),
    "pairs at 1 Hz": lambda n: Experiment("pair", repeats=n),
    "doublets at 5 Hz": lambda n: Experiment("doublet", repeats=n, rate=5),
}


def measure(name: str) -> tuple[float, float]:
    """Seconds taken, and the MB by which the process grew at its peak."""
    simulate(Protocol.burst(100, 200))
    before = psutil.Process().memory_info().rss
    start = time.perf_counter()
    simulate(CASES[name]())
    seconds = time.perf_counter() - start
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024
    return seconds, (peak - before) / 1e6


def main() -> None:
    for name, made in REPEATED.items():
        seconds = race({"ten": made(10).run, "900": made(900).run}, rounds=50)
        ratio = seconds["900"] / seconds["ten"]
        print(
            f"900 {name:28}{seconds['900'] * 1e3:6.1f} ms, {ratio:.1f}× ten "
            f"(target 5×: {verdict(ratio <= 5)})"
        )
    with ProcessPoolExecutor(
        1, multiprocessing.get_context("forkserver"), max_tasks_per_child=1
    ) as fresh:
        for name, (seconds, grown) in zip(CASES, fresh.map(measure, CASES), strict=True):
            print(f"{name:32}{seconds:6.2f} s, +{grown:.0f} MB (target 50: {verdict(grown < 50)})")


if __name__ == "__main__":
    main()
