"""How sure a fit is: each parameter's 95% interval, and a margin about each prediction.

An interval holds the values at which the other parameters can still make up a fit that is nearly
as good. How near follows from the scatter between the rows, or between whole recordings.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import stdtrit

from ..base.arrays import Array
from ..model.constants import PARAMETERS
from ..runs.parallel import spread
from ..runs.progress import no_progress
from .search import Search, Space

NOISE_FLOOR = 1e-3  # no prediction is trusted more closely than this
WIDE = math.log(4)  # an interval of over this, in the search's coordinates, fixes no value
ALONE = 0.7  # one of two like recordings has a leverage of a half, and a lone one of 1
STEPS = 8  # in which the other parameters must make up for one that has moved
LAST_STEPS = 10  # and likewise where a failure would end the interval


class Scatter:
    """What a fit's residuals say of the error in any quantity, given its slopes."""

    def __init__(
        self, slopes: Array, residuals: Array, owners: NDArray[np.intp] | None, stated: float = 0
    ) -> None:
        """With `owners`, the residuals of one recording are not independent of each other.

        `stated` is the usual error that the file gives, for what rests on one recording or mean.
        """
        self._stated = stated
        basis, singular, directions = np.linalg.svd(slopes, full_matrices=False)
        self._whitening = directions.T / (singular + 1e-9)
        self.squares = float(residuals @ residuals)
        self._freedom = max(len(residuals) - slopes.shape[1], 1)
        parts = [] if owners is None else (np.flatnonzero(np.diff(owners)) + 1).tolist()
        own = list(zip(np.split(basis, parts), np.split(residuals, parts), strict=True))
        self._scores = np.array([part.T @ misses for part, misses in own])
        self._shares = None if owners is None else np.array([part.T @ part for part, _ in own])

    def allowance(self, slopes: Array) -> Array:
        """How far the sum of squares may rise, for each quantity with a row of these slopes."""
        variance = np.full(len(slopes), self.squares / self._freedom)
        freedom = np.full(len(slopes), float(self._freedom))
        floor = np.full(len(slopes), NOISE_FLOOR)
        if self._shares is not None:
            white = slopes @ self._whitening + 1e-30
            white /= np.linalg.norm(white, axis=1, keepdims=True)
            shares = np.einsum("qi,gij,qj->qg", white, self._shares, white, optimize=True)
            count = 1 / np.square(shares).sum(axis=1)  # of the recordings that have a say in it
            freedom = np.maximum(count - 1, 1)
            between = np.square(white @ self._scores.T).sum(axis=1) * count / freedom
            # A recording that the fit can follow by itself shows no scatter between recordings,
            # so all that it misses by must count.
            leverage = shares @ np.linalg.eigvalsh(self._shares)[:, -1]
            is_alone = (count < 1.5) | (leverage > ALONE)
            alone = np.maximum(self.squares / len(self._scores), between)
            variance = np.maximum(np.where(is_alone, alone, between), variance)
            floor[is_alone] = max(self._stated, NOISE_FLOOR)
        return np.asarray(stdtrit(freedom, 0.975) ** 2 * variance).clip(min=(2 * floor) ** 2)

    def margins(self, slopes: Array) -> Array:
        """Half the 95% interval of each such quantity, if it is linear in the parameters."""
        reach = np.linalg.norm(slopes @ self._whitening, axis=1)
        return np.asarray(reach * np.sqrt(self.allowance(slopes)))


def spans(
    searches: Sequence[Search], optima: Sequence[Sequence[Array]], scatter: Scatter
) -> list[Array | None]:
    """For each search, the lowest and highest point of each parameter; None if nothing there fits.

    The walks start from whichever of a search's `optima` fit well enough and lie furthest out.
    """
    axes = np.eye(len(searches[0].space.names))
    limits = scatter.squares + scatter.allowance(axes)
    first_steps = np.clip(1.05 * scatter.margins(axes), 1e-4, 0.5)

    def span_of(search: Search, points: Sequence[Array]) -> Array | None:
        squares = np.array([np.square(search.residuals(point)).sum() for point in points])

        def end(job: tuple[int, int]) -> float:
            index, way = job
            inside = [p for p, own in zip(points, squares, strict=True) if own <= limits[index]]
            if not inside:
                return math.nan
            start = max(inside, key=lambda point: way * point[index])
            probe = _Probe(**vars(search), limit=limits[index])
            return _walk(probe, start, index, way * first_steps[index])

        if squares.min() > limits.max():
            return None
        jobs = [(index, way) for way in (-1, 1) for index in range(len(axes))]
        return np.reshape(spread(end, jobs, None, no_progress), (2, -1))

    return [span_of(search, points) for search, points in zip(searches, optima, strict=True)]


class _Fits(Exception):
    """Ends a search at the first point that is good enough."""


@dataclass(frozen=True)
class _Probe(Search):
    limit: float = 0  # of the sum of squares

    def pulled(self, point: Array, residuals: Array) -> Array:
        if residuals @ residuals <= self.limit:
            raise _Fits(point.copy())
        return residuals

    def fit_from(self, start: Array, held: int, steps: int = STEPS) -> Array | None:
        try:
            start = start.clip(self.space.low, self.space.high)
            self.refine(start, np.ones(self.count, bool), steps, held=held, with_slopes=False)
        except _Fits as found:
            return np.asarray(found.args[0])
        return None


def _walk(probe: _Probe, start: Array, index: int, step: float) -> float:
    """Outwards for as long as something fits. It ends at the nearest value that did not.

    A long step may fail only because it leaves a curved valley, so a shorter one is tried.
    """
    edge = (probe.space.high if step > 0 else probe.space.low)[index]
    inside, heading, growth = start, np.eye(len(start))[index], 2.0
    shortest = abs(step) / 8
    while abs(edge - inside[index]) > 1e-6:
        step = min(step, edge - inside[index], key=abs)
        is_last = abs(step) <= max(shortest, abs(inside[index] - start[index]) / 20)
        found = probe.fit_from(inside + step * heading, index, LAST_STEPS if is_last else STEPS)
        if found is not None:
            heading, inside, step, growth = (found - inside) / step, found, growth * step, 2.0
            heading[index] = 1
        elif is_last:
            return float(inside[index] + step)
        else:
            step, growth = step / 3, 1.0
    return float(edge)


def intervals_of(space: Space, span: Array) -> dict[str, tuple[float, float]]:
    """A gain's search ends just short of 0, and its interval at 0."""
    lows, highs = (space.values(ends) for ends in span)
    is_open = dict(zip(space.names, span[0] <= space.low + 1e-6, strict=True))
    return {n: (PARAMETERS[n].low if is_open[n] else lows[n], highs[n]) for n in space.names}


def undetermined(space: Space, point: Array, span: Array) -> dict[str, str]:
    """The parameters that ended at a limit, or whose interval is wide."""
    at_limit = np.minimum(point - space.low, space.high - point) < 0.01
    reasons = {}
    for name, width, limited in zip(space.names, span[1] - span[0], at_limit, strict=True):
        if width > WIDE:
            reasons[name] = "very different values fit about as well"
        elif limited:
            reasons[name] = "ended at the limit of its range"
    return reasons
