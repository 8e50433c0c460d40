"""Timing contenders in turn, so that a slow moment of the machine hits all of them alike."""

from collections.abc import Callable
from statistics import median
from time import perf_counter


def race(contenders: dict[str, Callable[[], object]], rounds: int) -> dict[str, float]:
    """The median seconds of each contender, after one warm-up round."""
    seconds: dict[str, list[float]] = {name: [] for name in contenders}
    for _ in range(rounds + 1):
        for name, run in contenders.items():
            start = perf_counter()
            run()
            seconds[name].append(perf_counter() - start)
    return {name: median(times[1:]) for name, times in seconds.items()}


def verdict(holds: bool) -> str:
    return "met" if holds else "MISSED"
