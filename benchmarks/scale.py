"""Time and memory up to the limits, each run in a fresh process, against a 90-pulse run."""

import multiprocessing
import resource
import time
from concurrent.futures import ProcessPoolExecutor

import psutil
from timing import verdict

from discsyn import Protocol, simulate

CASES = {
    "90 pulses at 1 Hz": lambda: Protocol.burst(1000, 90),
    "900 pulses at 1 Hz": lambda: Protocol.burst(1000, 900),
    "30 minutes at 1 Hz": lambda: Protocol.burst(1000, 1801),
    "10,000 pre spikes, 3 min": lambda: Protocol.burst(18, 10_000),
    "100,000 pre spikes, 30 min": lambda: Protocol.burst(18, 100_000),
    "100,000 post spikes, 30 min": lambda: Protocol(post=range(0, 1_800_000, 18)),
}


def measure(name: str) -> tuple[float, float, float]:
    """Seconds taken, seconds simulated, and the MB by which the process grew at its peak."""
    simulate(Protocol.burst(100, 200))
    before = psutil.Process().memory_info().rss
    start = time.perf_counter()
    protocol = CASES[name]()
    simulate(protocol)
    seconds = time.perf_counter() - start
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024
    return seconds, protocol.duration / 1000, (peak - before) / 1e6


def main() -> None:
    simulate(Protocol.burst(100, 200))  # compile here, not under the measurement
    context, pace = multiprocessing.get_context("forkserver"), None
    with ProcessPoolExecutor(1, context, max_tasks_per_child=1) as fresh:
        for name, (seconds, simulated, grown) in zip(CASES, fresh.map(measure, CASES), strict=True):
            pace = pace or seconds / simulated
            print(
                f"{name:28}{seconds:7.2f} s, {seconds / simulated / pace:5.2f}× the first per "
                f"simulated second, +{grown:.0f} MB (target 50: {verdict(grown < 50)})"
            )


if __name__ == "__main__":
    main()
