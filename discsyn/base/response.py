"""A response against minutes, simulated or measured: its lasting change, and the mean of many."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .arrays import Array

LASTING = 5.0  # minutes at the end whose mean is the lasting change
_SAME_MINUTE = 1e-9
_AT_INDUCTION = 0.05  # minutes within which clocks that differ cannot tell before from after


class Window(NamedTuple):
    """From `start` to `end`, both included. By default, the last five minutes before the end."""

    start: float | None = None
    end: float | None = None

    def ends(self, last: float) -> tuple[float, float]:
        """In a recording that stops at the minute `last`."""
        end = last if self.end is None else self.end
        return end - LASTING if self.start is None else self.start, end

    def holds(self, minutes: Array) -> NDArray[np.bool_]:
        """Which points count. One that reaches past the induction has none from before it."""
        start, end = self.ends(minutes[-1])
        first = start + _SAME_MINUTE if self.start is None else start - _SAME_MINUTE
        if end > 0:
            first = max(first, 0)
        return (minutes > first) & (minutes <= end + _SAME_MINUTE)


@dataclass(frozen=True, eq=False)
class Response:
    minutes: Array  # from the induction, in order
    percent: Array  # of baseline

    def lasting_change(self, start: float | None = None, end: float | None = None) -> float | None:
        """The mean change in points, in that window of minutes; None if no point lies there."""
        inside = self.percent[Window(start, end).holds(self.minutes)]
        return float(inside.mean() - 100) if len(inside) else None

    def binned(self, centres: Array) -> Array:
        """The mean of the points that are nearest to each centre, or NaN where none is."""
        nearest = ((centres[:-1] + centres[1:]) / 2).searchsorted(self.minutes)
        counts = np.bincount(nearest, minlength=len(centres))
        return np.bincount(nearest, self.percent, len(centres)) / np.where(counts, counts, np.nan)


def mean_response(responses: Sequence[Response]) -> tuple[Response, Array]:
    """The mean and the SEM, at each minute that they share or else in bins.

    Each recording counts once in a bin, and no bin reaches across the induction.
    """
    minutes = np.unique(np.concatenate([each.minutes for each in responses]))
    steps = (np.diff(minutes.searchsorted(each.minutes)) for each in responses)
    has_one_clock = all((own > 1).sum() <= len(own) / 4 for own in steps)  # but for a few gaps
    if has_one_clock or np.abs(minutes).max() <= _AT_INDUCTION:
        return _mean(minutes, [each.binned(minutes) for each in responses])
    sides = []
    for side in (-1, 1):
        masks = [(each, side * each.minutes > _AT_INDUCTION) for each in responses]
        if parts := [Response(r.minutes[own], r.percent[own]) for r, own in masks if own.any()]:
            sides.append(_mean_in_bins(parts))
    minutes, percent, errors = np.hstack([(m.minutes, m.percent, sem) for m, sem in sides])
    return Response(minutes, percent), errors


def _mean_in_bins(responses: Sequence[Response]) -> tuple[Response, Array]:
    """The bins are the points of a recording with the middle interval, and any beyond its ends.

    A recording that passes a bin with no point in it counts with a value between its neighbours.
    """
    by_interval = sorted(responses, key=_interval)
    usual = by_interval[len(responses) // 2]
    centres, reach = np.unique(usual.minutes), _interval(usual) - 1e-6
    for each in by_interval:
        centres = np.union1d(centres, each.minutes[~_within(each.minutes, centres, reach)])
    values = []
    for each in responses:
        own, between = each.binned(centres), np.interp(centres, each.minutes, each.percent)
        values.append(np.where(np.isnan(own) & _within(centres, each.minutes, reach), between, own))
    every = np.concatenate([each.minutes for each in responses])
    return _mean(Response(every, every).binned(centres), values)


def _interval(response: Response) -> float:
    return float(np.median(np.diff(response.minutes))) if len(response.minutes) > 1 else 0.0


def _within(minutes: Array, stretch: Array, reach: float) -> NDArray[np.bool_]:
    return np.asarray((minutes > stretch[0] - reach) & (minutes < stretch[-1] + reach))


def _mean(minutes: Array, values: Sequence[Array]) -> tuple[Response, Array]:
    counts, means = np.isfinite(values).sum(axis=0), np.nanmean(values, axis=0)
    squares = np.nansum((np.array(values) - means) ** 2, axis=0)
    errors = np.sqrt(squares / np.where(counts > 1, counts * (counts - 1), np.nan))
    return Response(minutes, means), errors
