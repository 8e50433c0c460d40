"""What a fit is scored on: the rows' changes in strength, or whole time courses."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import compress

import numpy as np
from numpy.typing import NDArray

from ..base.arrays import Array
from ..data.measurements import Measurements
from ..model.constants import OVER_MINUTES, PARAMETERS
from ..model.parameters import Parameters
from ..runs.conditions import parameters_under
from ..runs.experiment import Experiment, Stage
from ..runs.from_arguments import under
from ..runs.parallel import spread
from ..runs.progress import no_progress
from ..runs.staged.expression import Pathways, recorded
from ..runs.staged.pulses import pulses_act
from .fits import FittedCourse
from .intervals import Scatter
from .predict import predict
from .search import Rows
from .shortcut import FINE, Resolution, Shortcut

LONGEST = 1440  # minutes for which test pulses are followed


Predictor = Callable[[Parameters], Array]  # gives what stands against `measured`


class Changes:
    """One ΔG for each row. Here a response is just those, so most steps have nothing to do."""

    owners: NDArray[np.intp] | None = None

    def __init__(self, data: Measurements, protocols: Sequence[Stage], model: Experiment) -> None:
        self.measured, self.protocols, self._model = data.delta_g, list(protocols), model

    def simulated(self, parameters: Parameters) -> Array:
        """The response, by full simulation."""
        return predict(self.protocols, self._model.replace(parameters=parameters))

    def shortcut(self, resolution: Resolution) -> Predictor:
        return Shortcut(self.protocols, self._model, resolution)

    def closely(self, near: Parameters) -> Predictor:
        """What finishes a fit that has come this near."""
        return self.shortcut(FINE)

    def of_rows(self, parameters: Parameters, rows: Rows) -> Array:
        return predict(compress(self.protocols, rows), self._model.replace(parameters=parameters))

    def scored(self, response: Array) -> Array:
        return response

    def lasting(self, response: Array) -> Array:
        return response

    def largest(self, gaps: Array) -> float:
        """Of gaps in what is scored, as a change in strength."""
        return float(np.abs(gaps).max())

    def margins(self, slopes: Array, scatter: Scatter) -> Array:
        """Half the 95% band about a response, from the slopes of what is scored."""
        return scatter.margins(slopes)

    def drawn(self, response: Array, margins: Array) -> dict[Stage, FittedCourse]:
        return {}

    def whole_rmse(self, response: Array) -> float | None:
        return None


class Courses(Changes):
    """A response is one array of changes: each distinct protocol's, at all its recordings' minutes.

    A fit scores the points after the induction has begun and outside its trains. Their weights give
    each recording the same say, however many points it has.
    """

    def __init__(self, data: Measurements, protocols: Sequence[Stage], model: Experiment) -> None:
        courses, self.protocols, self._model = data.courses, list(dict.fromkeys(protocols)), model
        kinds = [self.protocols.index(protocol) for protocol in protocols]
        self.minutes = [
            np.unique(np.concatenate([course.minutes for course in compress(courses, is_own)]))
            for is_own in np.equal.outer(range(len(self.protocols)), kinds)
        ]
        self._starts = np.cumsum([0, *map(len, self.minutes)])
        self._simulated = self._pathways(model.parameters)
        places, scored = [], []
        for course, kind in zip(courses, kinds, strict=True):
            places.append(self._starts[kind] + self.minutes[kind].searchsorted(course.minutes))
            scored.append(_scored(course.minutes, self._simulated[kind].inductions))
        self._windows = [own[course.lasting] for own, course in zip(places, courses, strict=True)]
        self.places = np.concatenate(places)[np.concatenate(scored)]  # of each scored point
        self.owners = np.repeat(np.arange(len(courses)), [mask.sum() for mask in scored])
        self.weights = 1 / np.sqrt(np.bincount(self.owners))[self.owners]
        percent = np.concatenate([course.percent for course in courses])
        self.measured = self.weights * (percent[np.concatenate(scored)] / 100 - 1)

    def simulated(self, parameters: Parameters) -> Array:
        is_start = parameters == self._model.parameters
        pathways = self._simulated if is_start else self._pathways(parameters)
        return np.concatenate([own.percent() for own in pathways]) / 100 - 1

    def scored(self, response: Array) -> Array:
        return np.asarray(self.weights * response[self.places])

    def lasting(self, response: Array) -> Array:
        """For each recording, the mean over the minutes that gave its own lasting change."""
        return np.array([response[window].mean() for window in self._windows])

    def of_rows(self, parameters: Parameters, rows: Rows) -> Array:
        return self.lasting(self.simulated(parameters))[rows]

    def largest(self, gaps: Array) -> float:
        return super().largest(gaps / self.weights)

    def margins(self, slopes: Array, scatter: Scatter) -> Array:
        margins = np.zeros(self._starts[-1])
        places, first = np.unique(self.places, return_index=True)
        margins[places] = scatter.margins(slopes[first] / self.weights[first, None])
        return margins

    def drawn(self, response: Array, margins: Array) -> dict[Stage, FittedCourse]:
        minutes, shown = np.concatenate(self.minutes), np.unique(self.places)
        parts = np.split(shown, shown.searchsorted(self._starts[1:-1]))
        return {
            protocol: FittedCourse(minutes[own], 100 * (1 + response[own]), 100 * margins[own])
            for protocol, own in zip(self.protocols, parts, strict=True)
        }

    def whole_rmse(self, response: Array) -> float:
        squares = np.square(self.scored(response) - self.measured).sum()
        return float(np.sqrt(squares / len(self._windows)))

    def closely(self, near: Parameters) -> Predictor:
        """Where the test pulses change the synapses, only full simulations follow that."""
        runs = self._runs(near) + self._runs(self._model.parameters)
        if any(pulses_act(run.plan) for run in runs):
            return lambda parameters: self.scored(self.simulated(parameters))
        return self.shortcut(FINE)

    def shortcut(self, resolution: Resolution) -> Predictor:
        """Each stage's change is replayed, and then followed over the minutes as usual."""
        replay = Shortcut(self.protocols, self._model, resolution)
        in_synapses = PARAMETERS.keys() - OVER_MINUTES

        @lru_cache(maxsize=64)
        def changes(parameters: Parameters) -> Array:
            return np.diff(replay.by_stage(parameters), axis=0, prepend=0).T

        @lru_cache(maxsize=8)
        def shapes(parameters: Parameters) -> list[Callable[[Array], Array]]:
            return [
                own.for_any_changes(parameters_under(protocol.conditions, parameters))
                for own, protocol in zip(self._simulated, self.protocols, strict=True)
            ]

        def response(parameters: Parameters) -> Array:
            parts = zip(
                shapes(parameters.only(OVER_MINUTES)),
                changes(parameters.only(in_synapses)),
                self._simulated,
                strict=True,
            )
            percent = [shape(gains[: len(own.inductions)]) for shape, gains, own in parts]
            return self.scored(np.concatenate(percent) / 100 - 1)

        return response

    def _runs(self, parameters: Parameters) -> list[Experiment]:
        return [under(self._model.replace(parameters=parameters), p) for p in self.protocols]

    def _pathways(self, parameters: Parameters) -> list[Pathways]:
        def record(job: tuple[Experiment, Array]) -> Pathways:
            run, minutes = job
            results = list(run.each_stage())
            return replace(recorded(run.plan, min(minutes[-1], LONGEST), results), minutes=minutes)

        jobs = list(zip(self._runs(parameters), self.minutes, strict=True))
        return spread(record, jobs, None, no_progress)


def _scored(minutes: Array, inductions: Sequence[tuple[float, float]]) -> np.ndarray:
    outside = np.all([(minutes <= start) | (minutes >= end) for start, end in inductions], axis=0)
    after = minutes > 0
    return np.asarray(after & outside if (after & outside).any() else after)
