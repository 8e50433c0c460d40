"""A fit that takes the classic results as constraints. It is how the `ca1` preset was made."""

from collections.abc import Sequence

import numpy as np

from ..base.arrays import Array
from ..base.errors import InputError
from ..data.measurements import Measurements
from ..fitting.evolution import POPULATION, Evolution
from ..fitting.optimise import FREE
from ..fitting.predict import rmse
from ..fitting.search import Space
from ..fitting.shortcut import DOWNSTREAM, FINE, ROUGH, Resolution, Shortcut
from ..fitting.side_by_side import checked_data
from ..kernel.model import steady_p_and_d
from ..model.parameters import Parameters
from ..runs.experiment import Experiment, Stage
from ..runs.from_arguments import ModelLike, only_model, warn_of_left_out
from ..runs.parallel import portion
from ..runs.progress import Progress, no_progress
from ..runs.synapses import SEED
from ..runs.theory import steady_rates
from .classics import ROWS

CALCIUM_OFFSET = 130.0  # mV; calcium's own reversal lies about this far above E_NMDA
CLASSIC_FREE = (
    *("f_scale", "g_scale", "alpha", "hill_p", "hill_d", "xi_p", "xi_d", "tau_p", "tau_d"),
    *("tau_ca", "ca_nmda", "ca_t", "eta"),
)
STARTS, GENERATIONS, POLISHING = 3, 300, 20
CLASSIC_TRIALS = POPULATION * (STARTS * GENERATIONS + 10 * POLISHING)  # in rough ones
MARGIN = 0.3  # of the way from each bound towards the middle, where the search aims
PULL = 4e-5  # the cost of moving one width from the start, in squared ΔG

_ROWS = [row for row in ROWS.values() if row.fitted]
_LOW, _HIGH = np.array([row.bounds for row in _ROWS]).clip(max=1).T
_INSET = np.minimum(MARGIN * (_HIGH - _LOW) / 2, 0.04)
_AIM_LOW = np.where(_LOW < -1 / 3, _LOW, _LOW + _INSET)
_AIM_HIGH = _HIGH - _INSET
_CROSSOVER = _ROWS.index(ROWS["10_hz"])


class _ClassicsCost:
    """The error on one table, the classic results that are missed, and P and D that teach badly."""

    def __init__(
        self, data: Measurements, model: Experiment, space: Space, resolution: Resolution
    ) -> None:
        protocols = [*data.protocols, *(row.protocol for row in _ROWS)]
        self._shortcut, self._measured = Shortcut(protocols, model, resolution), data.delta_g
        self._probes = Shortcut([Stage(spikes=1), ROWS["tetanus"].stages[0]], model, resolution)
        self._space = space

    def __call__(self, point: Array) -> float:
        parameters = self._space.parameters(point)
        recordings, classics = np.split(self._shortcut(parameters), [len(self._measured)])
        outside = classics - classics.clip(_AIM_LOW, _AIM_HIGH)
        outside[_CROSSOVER] = max(abs(classics[_CROSSOVER]) - 0.07, 0)
        misses = (
            2 * np.square(outside).sum() + 0.02 * np.square(self._illegibility(parameters)).sum()
        )
        pull = PULL * np.square(self._space.distance(point)).sum()
        return float(rmse(recordings - self._measured) ** 2 + misses + pull)

    def _illegibility(self, parameters: Parameters) -> Array:
        """How far P and D are from teaching well: near 0 at rest, then graded with calcium."""
        (rest, one_spike), (_, tetanus) = (self._probes.calcium(parameters) - 1).clip(min=1e-9)
        levels = np.array(steady_p_and_d(np.array([rest, one_spike, tetanus]), parameters))
        drift = np.log10(np.sum(steady_rates([rest], parameters)) + 1e-30) + 12  # rate over 1e-12
        excess = [*(20 * (levels[:, 0] - 0.01)), *(5 * (levels[:, 1] - 0.8 * levels[:, 2]))]
        return np.maximum([drift / 3, *excess, *(5 * (0.5 - levels[:, 2]))], 0)


def warn_of_fixed_step(model: Experiment) -> None:
    if model.fixed_step:
        warn_of_left_out(["fixed_step"], "this fit runs on the short cut alone")


def fit_classics(
    data: Measurements,
    model: ModelLike = None,
    free: Sequence[str] = CLASSIC_FREE,
    *,
    seed: int = 0,
    progress: Progress = no_progress,
) -> Parameters:
    """The parameters nearest the model's that fit a table and aim at the classic results.

    CMA-ES runs from several starts, for minutes. The classic results are penalties and may not all
    be met, so check the outcome with `check_classics` and `compare`.

    Parameters
    ----------
    data : Measurements
        From `read_measurements`, or `STUDIES[name].measurements()`.
    model : str, mapping, Parameters or Experiment, optional
        The model; by default the paper's. An `nmda_ca_offset` of 0 is raised to 130 mV.
    free : sequence of str
        Two or more parameters that leave the voltages alone.
    seed : int
        The same seed gives the same fit.
    progress : callable
        Told the fraction done. It may raise to cancel.

    Returns
    -------
    Parameters
        With the free values rounded to four digits.

    Examples
    --------
    >>> data = STUDIES["wang2005"].measurements()
    >>> fitted = fit_classics(data, "ca1", free=["f_scale", "g_scale"])
    >>> sorted(fitted.changes)
    ['f_scale', 'g_scale']
    """
    data, model, names = checked_data(data), only_model(model), FREE.check(free)
    if model.feedback or len(names) < 2 or {*names} - DOWNSTREAM:
        raise InputError(
            "A fit to the classics needs feedback off, and two or more free parameters out of: "
            f"{', '.join(sorted(DOWNSTREAM))}."
        )
    warn_of_fixed_step(model)
    start = model.parameters.replace(nmda_ca_offset=model["nmda_ca_offset"] or CALCIUM_OFFSET)
    model, space = model.replace(parameters=start), Space(start, names)
    evolution, origin = Evolution(space, int(SEED.check(seed))), np.zeros(len(names))
    rough, fine = _ClassicsCost(data, model, space, ROUGH), _ClassicsCost(data, model, space, FINE)
    found = [
        evolution.search(rough, origin, 0.7, GENERATIONS, portion(progress, part, STARTS + 1))
        for part in range(STARTS)
    ]
    best = min(found, key=lambda each: each.cost)
    best = evolution.search(
        fine, best.offset, 0.01, POLISHING, portion(progress, STARTS, STARTS + 1)
    )
    progress(1)
    return evolution.parameters(best)
