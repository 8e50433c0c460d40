"""One run of the model: a protocol in, the outcome and its traces out."""

from collections.abc import Iterable, Sequence

import numpy as np

from ..base.arrays import Array
from ..base.errors import InputError, quoted, warn_of_idle
from ..kernel.recording import LEAD, PEAK_FLOOR, STRETCHES  # noqa: F401 (released here)
from ..kernel.thinning import thin_in_place
from ..model.parameters import doses_of
from ..model.protocols import Protocol
from ..model.schemes import Scheme
from .earlier_slice import warn_if_not_hebbian
from .from_arguments import ModelLike, as_model, as_run
from .integration import TAIL, integrate  # noqa: F401 (released here)
from .progress import Progress, no_progress
from .result import Result
from .stage import as_stage


def simulate(
    protocol: Protocol,
    parameters: ModelLike = None,
    *,
    block: Iterable[str] = (),
    scheme: Scheme | str | None = None,
    start: Sequence[float] | None = None,
    feedback: bool | None = None,
    fixed_step: bool | None = None,
    window: tuple[float, float] | None = None,
    hold: float | None = None,
    stimulus: float | None = None,
    second_stimulus: float | None = None,
    progress: Progress = no_progress,
) -> Result:
    """Run a protocol from rest until the synapses have settled.

    Parameters
    ----------
    protocol : Protocol
        The spikes to give.
    parameters : str, mapping, Parameters or Experiment, optional
        The model; by default the paper's. An experiment brings its blockers, clamp, stimuli and
        scheme. The keywords below take the place of what the model has.
    block : iterable of str, or mapping
        Names from `BLOCKERS`. A mapping gives the percentage that each blocks.
    scheme : Scheme or str, optional
        The synapse's levels and the moves between them; by default the paper's three states.
    start : sequence of float, optional
        The occupancies to start from. ΔG still counts from the naive ones.
    feedback : bool, optional
        Whether the synapse's strength scales its own AMPA current; by default it does not.
    fixed_step : bool, optional
        Whether to take the paper's steps of 0.01 ms, with no short cut; by default not.
    window : (float, float), optional
        From and to, in ms: the traces spend their samples on that stretch alone.
    hold : float, optional
        Clamps the cell at this voltage, in mV.
    stimulus, second_stimulus : float, optional
        From 0 to 2, and 1 by default. Each scales its pathway's AMPA and NMDA currents.
    progress : callable
        Told the fraction done. It may raise to cancel.

    Returns
    -------
    Result
        `delta_g` is the lasting change in strength, and `second` is for a second pathway.

    Examples
    --------
    >>> round(simulate(Protocol(pre=[0], post=[5])).delta_g, 2)
    0.52
    >>> round(simulate(Protocol.burst(isi=80), block=["kinase"]).delta_g, 2)
    -0.31
    """
    if not isinstance(protocol, Protocol):
        raise InputError(f"simulate needs a Protocol (got {quoted(protocol)}).")
    stage = as_stage({"protocol": protocol, "block": doses_of(block), "hold": hold})
    keywords = {"scheme": scheme, "feedback": feedback, "fixed_step": fixed_step}
    stated = {name: value for name, value in keywords.items() if value is not None}
    model = as_model(parameters, [stage])
    run = as_run(stage, model.updated(stated) if stated else model)
    may_be_idle = scheme is not None or protocol.calcium
    if may_be_idle and (note := run.idle_note([*run.parameters.changes, "hold"])):
        warn_of_idle(note)
    stimuli = {"stimulus": stimulus, "second_stimulus": second_stimulus}
    if strengths := {name: value for name, value in stimuli.items() if value is not None}:
        run = run.replace(**strengths)
    warn_if_not_hebbian([run])
    return integrate(run.model(), protocol, start, window, progress).of_experiment(run)


def thin(time: Array, values: Array, width: float) -> tuple[Array, Array]:
    """The samples that draw the same picture as all of them, at `width` ms a pixel."""
    time, values = np.array(time, float), np.array(values, float)
    count = thin_in_place(time, values, float(width), np.zeros(len(time), bool))
    return time[:count], values[:count]
