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

    def restricted(self, kept: NDArray[np.bool_]) -> "Response":
        return Response(self.minutes[kept], self.percent[kept])

    def lasting_change(self, start: float | None = None, end: float | None = None) -> float | None:
        """The mean change in points, in that window of minutes; None if no point lies there."""
        inside = self.percent[Window(start, end).holds(self.minutes)]
        return float(inside.mean() - 100) if len(inside) else None

    @property
    def interval(self) -> float:
        """The usual minutes from one point to the next."""
        return float(np.median(np.diff(self.minutes))) if len(self.minutes) > 1 else 0.0

    def binned(self, centres: Array) -> Array:
        """The mean of the points that are nearest to each centre, or NaN where none is."""
        nearest = _nearest(centres, self.minutes)
        counts = np.bincount(nearest, minlength=len(centres))
        totals = np.bincount(nearest, self.percent, len(centres))
        return totals / np.where(counts, counts, np.nan)


def mean_response(responses: Sequence[Response]) -> tuple[Response, Array]:
    """The mean of the recordings that have a point in each bin, and its SEM.

    The bins lie about the points of the most coarsely sampled, and each recording counts once in
    each. None reaches across the induction.
    """
    centres = _bin_centres(responses)
    if not all(np.isin(each.minutes, centres).all() for each in responses):
        responses = [each.restricted(np.abs(each.minutes) > _AT_INDUCTION) for each in responses]
        centres = _bin_centres(responses)
        counts = np.isfinite([each.binned(centres) for each in responses]).sum(axis=0)
        first = centres.searchsorted(0)
        if first + 1 < len(centres) and counts[first] < counts[first + 1]:
            centres = np.delete(centres, first)  # the induction cut it short, so it joins the next
    values = np.array([each.binned(centres) for each in responses])
    counts, means = np.isfinite(values).sum(axis=0), np.nanmean(values, axis=0)
    squares = np.nansum((values - means) ** 2, axis=0)
    errors = np.sqrt(squares / np.where(counts > 1, counts * (counts - 1), np.nan))
    return Response(centres, means), errors


def _bin_centres(responses: Sequence[Response]) -> Array:
    """Each recording adds those of its points that lie a whole interval from all bins so far."""
    centres, reaches = np.empty(0), np.empty(0)
    for each in sorted(responses, key=lambda each: -each.interval):
        added = np.unique(each.minutes)
        if len(centres):
            nearest = _nearest(centres, added)
            is_near = np.abs(added - centres[nearest]) <= reaches[nearest]
            added = added[~(is_near & (np.sign(added) == np.sign(centres[nearest])))]
        reach = max(each.interval - 1e-6, 0)
        centres, reaches = np.append(centres, added), np.append(reaches, np.full(len(added), reach))
        order = centres.argsort()
        centres, reaches = centres[order], reaches[order]
    return centres


def _nearest(centres: Array, minutes: Array) -> NDArray[np.intp]:
    """The index of the centre nearest to each minute, on its own side of the induction."""
    earlier, later = centres[:-1], centres[1:]
    edges = np.where((earlier < 0) & (later > 0), 0, (earlier + later) / 2)
    return edges.searchsorted(minutes)
