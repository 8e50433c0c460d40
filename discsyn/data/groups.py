"""Groups of recordings: the mean of their lasting changes, and how two groups differ."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from ..base.arrays import Array
from ..base.response import LASTING, Response, mean_response  # noqa: F401 (released here)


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
    """As released: `mean_response` of bare minutes and percents."""
    mean, errors = mean_response([Response(*course) for course in courses])
    return mean.minutes, mean.percent, errors


def lasting_change(
    minutes: Array, percent: Array, start: float | None = None, end: float | None = None
) -> float | None:
    """As released."""
    return Response(minutes, percent).lasting_change(start, end)


def difference(values: Sequence[float], reference: Sequence[float]) -> Difference | None:
    """Of the two means, by Welch's method. Each group needs two values."""
    if min(len(values), len(reference)) < 2:
        return None
    first, second = mean_of(values), mean_of(reference)
    variance = first.sem**2 + second.sem**2
    size = first.mean - second.mean
    if variance == 0:  # as in made-up data
        return Difference(size, size, size)
    freedom = variance**2 / (first.sem**4 / (first.n - 1) + second.sem**4 / (second.n - 1))
    # Student's quantile, without the second that each worker would take to import scipy.stats.
    half = float(stdtrit(freedom, 0.975)) * math.sqrt(variance)
    return Difference(size, size - half, size + half)


def points(change: float | None) -> str:
    return "–" if change is None else f"{change:+.1f}".replace("-", "−")


def mean_words(changes: Sequence[float]) -> str:
    if not changes:
        return "–"
    mean, sem, _ = mean_of(changes)
    return points(mean) if math.isnan(sem) else f"{points(mean)} ± {sem:.1f}"


def difference_words(changes: Sequence[float], reference: Sequence[float]) -> str:
    found = difference(changes, reference)
    if found is None:
        return "Each group needs two slices."
    return f"{points(found.size)} ({points(found.low)} to {points(found.high)})"


def groups_table(
    changes: Sequence[tuple[str, Sequence[float]]],
    beside: Mapping[str, Sequence[str]],
    reference: int | None,
    means: Sequence[str] = (),
) -> tuple[list[str], list[list[str]]]:
    """Headings and rows: each named group's n and mean ± SEM, the columns `beside` them, and its
    difference from the group at `reference`. `means` take the place of the usual words."""
    columns = {
        "Group": [name for name, _ in changes],
        "n": [str(len(own)) for _, own in changes],
        "Lasting change ± SEM (%)": means or [mean_words(own) for _, own in changes],
        **beside,
    }
    if reference is not None:
        name, usual = changes[reference]
        columns[f"Difference from “{name}” (95% interval)"] = [
            "" if index == reference else difference_words(own, usual)
            for index, (_, own) in enumerate(changes)
        ]
    return list(columns), [list(row) for row in zip(*columns.values(), strict=True)]
