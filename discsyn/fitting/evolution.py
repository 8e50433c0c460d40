"""CMA-ES over a space of parameters, for costs that least squares cannot take."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..base.arrays import Array
from ..model.parameters import Parameters
from ..runs.parallel import spread
from ..runs.progress import Progress, no_progress
from .search import Space

POPULATION = 24


class Found(NamedTuple):
    cost: float
    offset: Array  # from the space's origin, in its widths


class Evolution:
    def __init__(self, space: Space, seed: int) -> None:
        self._space, self._random = space, np.random.default_rng(seed)

    def search(
        self,
        cost: Callable[[Array], float],
        start: Array,
        step: float,
        generations: int,
        progress: Progress,
    ) -> Found:
        """The best point tried. `start` is an offset, and `step` the first spread, in widths."""
        from cmaes import CMA  # slow to import

        space, best = self._space, Found(np.inf, start)
        bounds = space.distance(np.array([space.low, space.high])).T
        seed = int(self._random.integers(2**31))
        strategy = CMA(start, step, bounds, seed=seed, population_size=POPULATION)
        cost(self._point(start))  # record once, before the threads all want to
        for generation in range(generations):
            offsets = [strategy.ask() for _ in range(POPULATION)]
            costs = spread(cost, [self._point(offset) for offset in offsets], None, no_progress)
            strategy.tell(list(zip(offsets, costs, strict=True)))
            if min(costs) < best.cost:
                best = Found(min(costs), offsets[np.argmin(costs)])
            progress(generation / generations)
            if strategy.should_stop():  # it has converged
                break
        return best

    def parameters(self, found: Found) -> Parameters:
        return rounded(self._space, self._point(found.offset))

    def _point(self, offset: Array) -> Array:
        return np.asarray(self._space.origin + self._space.width * offset)


def rounded(space: Space, point: Array) -> Parameters:
    """With the free values rounded to four digits, as a preset holds them."""
    exact = space.parameters(point)
    return exact.replace(**{name: float(f"{exact[name]:.4g}") for name in space.names})
