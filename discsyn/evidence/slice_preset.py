"""The fit that makes the `slice` preset: to the twelve slice recordings, and to spike pairings."""

from collections.abc import Mapping

import numpy as np
from scipy.optimize import least_squares

from ..base.arrays import Array
from ..data.measurements import Measurements
from ..fitting.evolution import POPULATION, Evolution
from ..fitting.predict import rmse
from ..fitting.search import Space
from ..fitting.shortcut import FINE, ROUGH, Resolution, Shortcut
from ..kernel.model import steady_p_and_d
from ..model.parameters import Parameters
from ..runs.experiment import Experiment
from ..runs.from_arguments import ModelLike, only_model, under, warn_of_left_out
from ..runs.parallel import portion
from ..runs.progress import Progress, no_progress
from ..runs.stage import Stage
from ..runs.staged.minutes import time_course
from ..runs.synapses import SEED
from .ca1_preset import warn_of_fixed_step
from .classics import ROWS
from .slices import LASTING, RECORDINGS, slice_measurements

# Calcium's own driving force, a spike that reaches the dendrite, and a response that follows soon.
CHOSEN = {"nmda_ca_offset": 130, "g_to_dend": 3, "tau_ltp": 0.5, "tau_ltd": 1}
# Where the search starts. From the printed constants it ends in poorer minima.
START = {
    "eta": 2.7,
    "b": 1.2,
    "f_scale": 0.0019,
    "g_scale": 0.001,
    "alpha": 5.7,
    "hill_p": 1.05,
    "hill_d": 3.6,
    "xi_p": 0.55,
    "xi_d": 45,
    "tau_p": 9.4,
    "tau_d": 190,
    "tau_ca": 6.5,
    "ca_nmda": 0.8,
    "ca_t": 2e-6,
}
# Fitted afterwards, from these. The recordings do not resolve `tau_jump`, which stays as chosen.
PASSING = {"jump": 1, "dip": 0.1, "tau_dip": 5}
EARLY_MINUTES = (1, 5, 10)
GENERATIONS, POLISHING = 300, 15
SLICE_TRIALS = POPULATION * (GENERATIONS + 10 * POLISHING)  # in rough ones

INSET = 0.02  # the search aims this far inside each bound
PAIRINGS_RMSE, SLICES_RMSE = 0.265, 0.131  # beyond these, an error costs steeply
MORE_MAGNESIUM, LTD_IN_IT = 1.5, -0.06  # mM, and the ΔG of 1 Hz that must remain
ONE_PULSE, ITS_MOST = Stage(spikes=1, hold=0), 0.13
SENSORS_AT_REST, RATE_AT_REST = 0.04, 1e-11
STRICT, LENIENT, CROSSOVER = 10, 0.3, 0.6  # weights, against the squared RMSE of the slices


class _RecordingsCost:
    """The errors on the slices and the pairings, and whatever lies beyond the limits above."""

    def __init__(
        self, pairings: Measurements, model: Experiment, space: Space, resolution: Resolution
    ) -> None:
        slices = slice_measurements()
        self._space, self._measured = space, (slices.delta_g, pairings.delta_g)
        self._rows = [row for row in ROWS.values() if row.fitted or row.aimed]
        rows = [row.protocol for row in self._rows]
        self._parts = np.cumsum([len(slices.protocols), len(pairings.protocols), len(rows)])
        protocols = [*slices.protocols, *pairings.protocols, *rows, ONE_PULSE]
        self._shortcut = Shortcut(protocols, model, resolution)
        self._slow_train = Shortcut([ROWS["1_hz"].protocol], model, resolution)

    def __call__(self, point: Array) -> float:
        parameters = self._space.parameters(point)
        slices, pairings, classics, (one_pulse,) = np.split(self._shortcut(parameters), self._parts)
        on_slices, on_pairings = (
            rmse(slices - self._measured[0]),
            rmse(pairings - self._measured[1]),
        )
        (in_magnesium,) = self._slow_train(parameters.replace(mg=MORE_MAGNESIUM))
        excess = [
            3 * (on_slices - SLICES_RMSE),
            3 * (on_pairings - PAIRINGS_RMSE),
            in_magnesium - LTD_IN_IT,
            one_pulse - ITS_MOST,
            *self._unrest(parameters),
        ]
        misses = STRICT * np.square(np.maximum(excess, 0)).sum()
        by_key = {row.key: change for row, change in zip(self._rows, classics, strict=True)}
        return float(on_slices**2 + 0.2 * on_pairings**2 + misses + _classic_misses(by_key))

    def _unrest(self, parameters: Parameters) -> list[float]:
        """How far P, D and the rates exceed their limits in a resting cell."""
        ((calcium, _),) = self._slow_train.calcium(parameters)
        p, d = map(float, steady_p_and_d(max(calcium - 1, 0), parameters))
        k, eta = parameters, parameters.eta
        rate = k.rate_scale * (k.f_scale * p * d**eta + k.g_scale * p**eta * d)
        return [max(p, d) - SENSORS_AT_REST, np.log10(rate / RATE_AT_REST + 1e-30) / 30]


def _classic_misses(changes: Mapping[str, float]) -> float:
    cost = CROSSOVER * changes["10_hz"] ** 2  # the crossover from LTD to LTP
    for key, change in changes.items():
        row = ROWS[key]
        low, high = row.bounds
        aim = np.clip(change, low if low < -1 / 3 else low + INSET, high - INSET)
        cost += (STRICT if row.fitted else LENIENT) * (change - aim) ** 2
    return cost


def fit_slice(
    pairings: Measurements,
    model: ModelLike = None,
    *,
    seed: int = 0,
    progress: Progress = no_progress,
) -> Parameters:
    """Fit the lasting changes by CMA-ES, and then the passing ones by least squares.

    `pairings` is Wittenberg and Wang's table. The constraints are penalties, so check the outcome.
    """
    model, own = only_model(model), CHOSEN | START
    start = model.updated(own)
    replaced = [name for name in model.parameters.changes if model[name] != start[name]]
    warn_of_left_out(replaced, "this fit has starting values of its own")
    warn_of_fixed_step(model)
    space = Space(start.parameters, list(START))
    evolution = Evolution(space, int(SEED.check(seed)))
    rough = _RecordingsCost(pairings, start, space, ROUGH)
    fine = _RecordingsCost(pairings, start, space, FINE)
    best = evolution.search(rough, np.zeros(len(START)), 0.3, GENERATIONS, portion(progress, 0, 2))
    best = evolution.search(fine, best.offset, 0.005, POLISHING, portion(progress, 1, 2))
    return fit_passing(start.replace(parameters=evolution.parameters(best)))


def fit_passing(model: Experiment) -> Parameters:
    def misfit(logarithms: Array) -> Array:
        return passing_errors(model.updated(dict(zip(PASSING, np.exp(logarithms), strict=True))))

    found = least_squares(misfit, np.log(list(PASSING.values())), bounds=(-4, [1.5, 0, 4]))
    values = zip(PASSING, np.exp(found.x), strict=True)
    return model.parameters.replace(**{name: float(f"{value:.3g}") for name, value in values})


def passing_errors(model: Experiment) -> Array:
    """Model less recording, in points, for each early value's distance from that at 30 minutes."""
    errors = []
    for recording in RECORDINGS:
        course = time_course(under(model, recording.protocol), follow_up=LASTING + 1)
        since = course.minutes - course.inductions[-1][1]
        level = {
            minute: np.interp(minute, since[since > 0], course.percent[since > 0])
            for minute in (*EARLY_MINUTES, LASTING)
        }
        errors += [
            level[minute]
            - level[LASTING]
            - (recording.percent[minute] - recording.percent[LASTING])
            for minute in EARLY_MINUTES
            if minute in recording.percent
        ]
    return np.array(errors)
