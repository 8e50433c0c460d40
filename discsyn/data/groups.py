"""Groups of recordings: their mean course, their lasting change, and how two groups differ."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from ..base.arrays import Array

LASTING = 5.0  # minutes at the end whose mean is the lasting change


class Mean(NamedTuple):
    mean: float
    sem: float  # NaN for a single value
    n: int


class Difference(NamedTuple):
    size: float
    low: float  # the ends of its 95% interval
    high: float


def mean_of(values: Sequence[float]) -> Mean:
    count = len(values)
    sem = np.std(values, ddof=1) / math.sqrt(count) if count > 1 else math.nan
    return Mean(float(np.mean(values)), float(sem), count)


def mean_course(courses: Iterable[tuple[Array, Array]]) -> tuple[Array, Array, Array]:
    """Minutes, and the mean and SEM of the recordings that have a point at each."""
    points = defaultdict(list)
    for minutes, percent in courses:
        for minute, value in zip(minutes.tolist(), percent.tolist(), strict=True):
            points[minute].append(value)
    times = sorted(points)
    means, errors, _ = np.transpose([mean_of(points[minute]) for minute in times])
    return np.array(times), means, errors


def lasting_change(
    minutes: Array, percent: Array, start: float | None = None, end: float | None = None
) -> float | None:
    """The mean change in points, after `start` and up to `end`; None if no point lies there.

    By default the window ends with the recording, and is five minutes long.
    """
    end = minutes[-1] if end is None else end
    start = end - LASTING if start is None else start
    inside = percent[(minutes > start) & (minutes <= end)]
    return float(inside.mean() - 100) if len(inside) else None


def difference(values: Sequence[float], reference: Sequence[float]) -> Difference | None:
    """Of the two means, by Welch's method. Each group needs two values."""
    from scipy.stats import ttest_ind  # slow to import

    if min(len(values), len(reference)) < 2:
        return None
    low, high = ttest_ind(values, reference, equal_var=False).confidence_interval(0.95)
    return Difference(float(np.mean(values) - np.mean(reference)), float(low), float(high))
