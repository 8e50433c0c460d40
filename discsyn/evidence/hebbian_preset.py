"""The fit that makes the `hebbian` preset: a slice in which LTP needs a depolarised cell.

It frees the membrane, so every trial is simulated in full.
"""

import numpy as np

from ..base.arrays import Array
from ..base.errors import IntegrationError
from ..data.measurements import Measurements
from ..fitting.evolution import POPULATION, Evolution, rounded
from ..fitting.predict import predict_settled, rmse
from ..fitting.search import Space
from ..model.parameters import Parameters
from ..runs.experiment import Experiment
from ..runs.from_arguments import ModelLike, only_model, warn_of_left_out
from ..runs.progress import Progress, no_progress
from ..runs.synapses import SEED
from .classics import ROWS
from .slice_preset import CHOSEN, CROSSOVER, fit_passing

# A wider search ended with these at its limits, where they stay.
AT_LIMITS = {"g_leak": 0.2, "tau_d": 200, "mg_slope": 0.09}
# Where that search ended. The printed membrane is too leaky for EPSPs to add up.
START = {
    "eta": 2.49,
    "b": 7.14,
    "f_scale": 0.0014,
    "g_scale": 0.000717,
    "alpha": 2.58,
    "hill_p": 1.02,
    "hill_d": 3.53,
    "xi_p": 1.51,
    "xi_d": 14.1,
    "tau_p": 84.4,
    "tau_ca": 8.81,
    "ca_nmda": 0.151,
    "ca_t": 2.7e-6,
    "g_ampa": 0.486,
    "g_nmda": 1.21,
    "g_m": 0.085,
    "g_a": 3.35,
    "g_to_dend": 1.72,
    "i_soma": -1.2,
    "i_dend": -0.99,
    "pre_width": 0.949,
}
GENERATIONS, FIRST_STEP = 60, 0.01
HEBBIAN_TRIALS = POPULATION * GENERATIONS

INSET = 0.03  # the search aims this far inside each bound: results near firing are steep
MORE_MAGNESIUM, THETA_IN_IT = 2.0, 0.15  # mM, and the ΔG of ten theta bursts that must remain
MOST_RMSE = 0.128  # beyond this, the error on the recordings costs steeply
STRICT, PULL = 10, 0.02  # weights of a missed bound, and of the distance from the start
FAILED = 1e3


class _Cost:
    """The error on the recordings, what lies beyond the bounds, and the way from the start."""

    def __init__(self, recordings: Measurements, model: Experiment, space: Space) -> None:
        self._recordings, self._model, self._space = recordings, model, space
        rows = [row for row in ROWS.values() if row.shaped("hebbian")]
        self._protocols = [*recordings.protocols, *(row.protocol for row in rows)]
        self._crossover = rows.index(ROWS["10_hz"])  # from LTD to LTP
        lows, highs = np.array([*(row.bounds for row in rows), (THETA_IN_IT, np.inf)]).T
        self._aims = np.where(lows < -1 / 3, lows, lows + INSET), highs - INSET

    def __call__(self, point: Array) -> float:
        model = self._model.replace(parameters=rounded(self._space, point))
        try:
            changes, settled = predict_settled(self._protocols, model)
            theta, _ = predict_settled([ROWS["theta"].protocol], model.replace(mg=MORE_MAGNESIUM))
        except IntegrationError:  # the cell fires by itself
            return FAILED
        recorded, bounded = np.split(np.append(changes, theta), [len(self._recordings.protocols)])
        misses = np.square(bounded - bounded.clip(*self._aims)).sum() + np.sum(~settled)
        way = np.square(self._space.distance(point)).sum()
        error = rmse(recorded - self._recordings.delta_g)
        misses += (3 * max(error - MOST_RMSE, 0)) ** 2
        crossover = CROSSOVER * bounded[self._crossover] ** 2
        return float(error**2 + crossover + STRICT * misses + PULL * way)


def fit_hebbian(
    recordings: Measurements,
    model: ModelLike = None,
    *,
    seed: int = 0,
    progress: Progress = no_progress,
) -> Parameters:
    """Fit the lasting changes by CMA-ES, and then the passing ones by least squares.

    `recordings` are the twelve slices. The bounds are penalties, so check the outcome.
    """
    model = only_model(model)
    start = model.updated(CHOSEN | AT_LIMITS | START)
    replaced = [name for name in model.parameters.changes if model[name] != start[name]]
    warn_of_left_out(replaced, "this fit has starting values of its own")
    space = Space(start.parameters, list(START))
    evolution, cost = Evolution(space, int(SEED.check(seed))), _Cost(recordings, start, space)
    best = evolution.search(cost, np.zeros(len(START)), FIRST_STEP, GENERATIONS, progress)
    return fit_passing(start.replace(parameters=evolution.parameters(best)))
