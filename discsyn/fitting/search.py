"""Least squares from many seeded starts, pulled towards the starting values."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import OptimizeResult, least_squares

from ..base.arrays import Array
from ..base.errors import IntegrationError
from ..base.settings import Number
from ..model.constants import PARAMETERS
from ..model.parameters import Parameters
from ..runs.parallel import spread
from ..runs.progress import no_progress
from .predict import rmse
from .shortcut import DOWNSTREAM

FOLDS = 5
CANDIDATES = 1024  # random points scored first
RECORDED = 16  # settings among them of the parameters that need a new recording
ROUNDS = ((12, 6), (4, 8), (1, 20))  # how many of the best go on, and for how many steps
GAIN_WIDTH, SHAPE_WIDTH = 3.0, 1.0  # how far a value is expected to move, in natural logarithms

Rows = NDArray[np.bool_]


class Space:
    """The free parameters as a box to search: logarithmic where they start above 0 and stay so."""

    def __init__(
        self,
        start: Mapping[str, float],
        names: Sequence[str],
        declared: Mapping[str, Number] = PARAMETERS,
    ) -> None:
        self.start, self.names = start, names
        numbers = [declared[name] for name in names]
        self.logarithmic = np.array([n.low >= 0 and start[n.name] > 0 for n in numbers])
        self.unit = np.array([10 if n.low < 0 else n.default or n.high / 10 for n in numbers])
        # The optimiser's first steps are as long as its start is far from the origin.
        self.shift = np.array([GAIN_WIDTH if number.low == 0 else 0 for number in numbers])
        self.width = np.array([SHAPE_WIDTH if number.low else GAIN_WIDTH for number in numbers])
        self.floor = np.array([number.low or start[number.name] / 1e5 for number in numbers])
        self.ceiling = np.array([number.high for number in numbers])
        self.low, self.high = self.encode(self.floor), self.encode(self.ceiling)
        self.origin = self.encode(np.clip([start[n] for n in names], self.floor, self.ceiling))
        self.downstream = np.array([n in DOWNSTREAM or declared is not PARAMETERS for n in names])

    def encode(self, values: Array) -> Array:
        linear = values / self.unit + self.shift
        return np.where(self.logarithmic, np.log(np.abs(values) + 1e-300), linear)

    def values(self, point: Array) -> dict[str, float]:
        values = np.where(
            self.logarithmic, np.exp(point.clip(max=700)), (point - self.shift) * self.unit
        )
        return dict(zip(self.names, values.clip(self.floor, self.ceiling).tolist(), strict=True))

    def parameters(self, point: Array) -> Parameters:
        assert isinstance(self.start, Parameters)
        return self.start.replace(**self.values(point))

    def distance(self, points: Array) -> Array:
        """From the start, in widths."""
        return np.asarray((points - self.origin) / self.width)

    def sample(self, random: np.random.Generator) -> Array:
        """The starting point and random ones. What needs a new recording takes a few values."""
        low = np.maximum(self.low, self.origin - 2 * self.width)
        high = np.minimum(self.high, self.origin + 2 * self.width)
        points = random.uniform(low, high, (CANDIDATES, len(self.names)))
        ladder = np.linspace(
            np.maximum(low, self.origin - self.width),
            np.minimum(high, self.origin + self.width),
            RECORDED - 1,
        )
        few = np.vstack([self.origin, random.permuted(ladder, axis=0)])
        points = np.where(self.downstream, points, few.repeat(CANDIDATES // RECORDED, axis=0))
        return np.vstack([self.origin, np.unique(points, axis=0)])


@dataclass(frozen=True)
class Search:
    space: Space
    shortcut: Callable[[Any], Array]  # from the model's `Parameters`, or a rival's values, to ΔG
    measured: Array
    heartbeat: Callable[[], None]
    owners: NDArray[np.intp] | None = None  # where a row has many measured values, the row of each

    @property
    def count(self) -> int:
        """Of the rows."""
        return len(self.measured) if self.owners is None else int(self.owners[-1]) + 1

    def misses(self, point: Array) -> Array:
        """How far each row is missed."""
        residuals = self.residuals(point)
        return residuals if self.owners is None else np.sqrt(np.bincount(self.owners, residuals**2))

    def residuals(self, point: Array) -> Array:
        self.heartbeat()
        space = self.space
        tried = space.parameters if isinstance(space.start, Parameters) else space.values
        try:
            return np.asarray(self.shortcut(tried(point)) - self.measured)
        except IntegrationError:  # a cell that fires by itself: worse than any real prediction
            return np.full(len(self.measured), 10.0)

    def pulled(self, point: Array, residuals: Array) -> Array:
        """The residuals and the pull: moving one width costs as much as one typical residual."""
        return np.append(residuals, rmse(residuals) * self.space.distance(point))

    def left_out_error(self, point: Array, rows: Rows) -> float:
        """The leave-one-out RMSE within these rows, estimated from the slopes at their optimum."""
        found = self.refine(point, rows, 1)
        count = len(found.fun) - len(point)
        leverage = np.einsum("ij,ji->i", found.jac, np.linalg.pinv(found.jac))[:count]
        return rmse(found.fun[:count] / (1 - leverage).clip(min=1e-3))

    def refine(
        self,
        start: Array,
        rows: Rows,
        steps: int,
        hold_upstream: bool = False,
        held: int | None = None,
        with_slopes: bool = True,
    ) -> OptimizeResult:
        """`held` is the index of a parameter that stays as it starts.

        The slopes at the last point take as long as a step, so a caller can do without them.
        """
        space, taken = self.space, list[Array]()  # the misfit at each step
        scored = rows if self.owners is None else rows[self.owners]
        moving = (space.downstream | (not hold_upstream)) & (np.arange(len(start)) != held)

        def misfit(point: Array) -> Array:
            return self.pulled(point, self.residuals(point)[scored])

        def step(point: Array) -> Array:
            taken.append(misfit(point))
            return taken[-1]

        def jacobian(point: Array) -> Array:  # SciPy asks for it at the point it has just scored
            here = taken[-1]
            if len(taken) == steps and not with_slopes:
                return np.zeros((len(here), len(point)))
            nudges = np.where(space.downstream, 1e-4, 1e-2)  # a new recording adds solver noise
            nudges[point + nudges > space.high] *= -1
            moved = [
                misfit(point + nudge) if moves else here
                for nudge, moves in zip(np.diag(nudges), moving, strict=True)
            ]
            return np.asarray((np.array(moved) - here).T / nudges)

        bounds = (space.low, space.high)
        return least_squares(step, start, jacobian, bounds, max_nfev=steps, ftol=1e-4)

    def best(self, candidates: Array, scores: Array, rows: Rows) -> Array:
        """The optimum for these rows. Nothing in it depends on the other rows' measurements."""
        pull = 1 + np.square(self.space.distance(candidates)).sum(axis=1) / rows.sum()
        ranked = np.argsort(pull * np.square(scores[:, rows]).sum(axis=1), kind="stable")
        points = list(candidates[ranked])
        for survivors, steps in ROUNDS:
            # Parameters that need a new recording at every step wait for the last round.
            refined = [
                self.refine(point, rows, steps, survivors > 1, with_slopes=False)
                for point in points[:survivors]
            ]
            points = [found.x for found in sorted(refined, key=lambda found: found.cost)]
        return np.asarray(points[0])

    def cross_validated(self, seed: int) -> tuple[Array, list[tuple[Array, Rows]]]:
        """The optimum for all rows, and for each fold the optimum without it and its rows.

        The folds depend on the seed and the number of rows alone, so every rule gets the same.
        """
        random, count = np.random.default_rng(seed), self.count
        fold = random.permutation(count) % min(FOLDS, count)
        candidates = self.space.sample(random)
        self.residuals(self.space.origin)  # record once, before the threads all want to
        scores = np.array(spread(self.misses, list(candidates), None, no_progress))
        left_out = range(fold.max() + 1) if count > 1 else []
        training = [fold != index for index in (-1, *left_out)]
        point, *others = spread(
            lambda rows: self.best(candidates, scores, rows), training, None, no_progress
        )
        return point, [(other, ~rows) for other, rows in zip(others, training[1:], strict=True)]
