"""The model's prediction for each measurement, by full simulation."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from ..base.arrays import Array
from ..kernel.periodic import outcomes
from ..runs.experiment import Experiment
from ..runs.from_arguments import ModelLike, as_model, as_protocols, as_run, as_runs, under  # noqa: F401 (released here)
from ..runs.parallel import spread
from ..runs.progress import Progress, no_progress
from ..runs.stage import ProtocolLike
from .shortcut import DOWNSTREAM, FINE, ROUGH, TAIL, Resolution, Shortcut  # noqa: F401 (released here)


def rmse(residuals: Array) -> float:
    return float(np.sqrt(np.mean(np.square(residuals))))


def predict(
    protocols: Iterable[ProtocolLike], model: ModelLike = None, progress: Progress = no_progress
) -> Array:
    """The change in strength after each protocol, simulated in full.

    Parameters
    ----------
    protocols : iterable of Protocol, Stage or staged Experiment
        Each is given to a naive synapse.
    model : str, mapping, Parameters or Experiment, optional
        By default the paper's, or each experiment's own. Its blockers and clamp stay on,
        unless a protocol sets that dose or a clamp itself.
    progress : callable
        Told the fraction done. It may raise to cancel.

    Returns
    -------
    ndarray
        ΔG for each protocol.

    Examples
    --------
    >>> predict([Protocol.pair(5), Stage(isi=100)], "revised").round(2)
    array([ 0.2 , -0.15])
    """
    return predict_settled(protocols, model, progress)[0]


def predict_settled(
    protocols: Iterable[ProtocolLike], model: ModelLike = None, progress: Progress = no_progress
) -> tuple[Array, NDArray[np.bool_]]:
    """`predict`, and whether each run had settled."""
    runs = as_runs(protocols, model)

    def outcome(run: Experiment) -> tuple[float, bool]:
        if run.stages:
            result = run.run()
            return result.delta_g, result.settled
        (shares,), (settled,) = outcomes(run.model(), [run.spike_times()])
        return float(run.model().scheme.change(shares.clip(0, 1))), settled

    distinct = list(dict.fromkeys(runs))
    found = dict(zip(distinct, spread(outcome, distinct, None, progress), strict=True))
    delta_g, settled = np.reshape([found[run] for run in runs], (-1, 2)).T
    return delta_g, settled.astype(bool)
