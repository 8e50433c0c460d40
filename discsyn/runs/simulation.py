"""One run of the model: a protocol in, the outcome and its traces out."""

from collections.abc import Iterable, Sequence

import numpy as np

from ..base.arrays import Array
from ..base.errors import InputError, quoted, warn_of_idle
from ..kernel.model import prepare, wiring_for
from ..kernel.recording import LEAD, PEAK_FLOOR, STRETCHES  # noqa: F401 (released here)
from ..kernel.thinning import thin_in_place
from ..model.parameters import doses_of
from ..model.protocols import HOLD, Protocol
from ..model.schemes import SCHEME, Scheme
from .arguments import ModelLike, as_model
from .integration import TAIL, integrate  # noqa: F401 (released here)
from .progress import Progress, no_progress
from .result import Result


def simulate(
    protocol: Protocol,
    parameters: ModelLike = None,
    *,
    block: Iterable[str] = (),
    scheme: Scheme | str = "three_state",
    start: Sequence[float] | None = None,
    feedback: bool = False,
    fixed_step: bool = False,
    window: tuple[float, float] | None = None,
    hold: float | None = None,
    progress: Progress = no_progress,
) -> Result:
    """Run a protocol from rest until the synapses have settled.

    Parameters
    ----------
    protocol : Protocol
        The spikes to give.
    parameters : str, mapping, Parameters or Experiment, optional
        The model; by default the paper's. An experiment brings its blockers, clamp and scheme.
    block : iterable of str, or mapping
        Names from `BLOCKERS`. A mapping gives the percentage that each blocks.
    scheme : Scheme or str
        The synapse's levels and the moves between them; if left as it is, the model's.
    start : sequence of float, optional
        The occupancies to start from. ΔG still counts from the naive ones.
    feedback : bool
        Whether the synapse's strength scales its own AMPA current.
    fixed_step : bool
        Whether to take the paper's steps of 0.01 ms, with no short cut.
    window : (float, float), optional
        From and to, in ms: the traces spend their samples on that stretch alone.
    hold : float, optional
        Clamps the cell at this voltage, in mV.
    progress : callable
        Told the fraction done. It may raise to cancel.

    Returns
    -------
    Result
        `delta_g` is the lasting change in strength.

    Examples
    --------
    >>> round(simulate(Protocol(pre=[0], post=[5])).delta_g, 2)
    0.52
    >>> round(simulate(Protocol.burst(isi=80), block=["kinase"]).delta_g, 2)
    -0.31
    """
    if not isinstance(protocol, Protocol):
        raise InputError(f"simulate needs a Protocol (got {quoted(protocol)}).")
    model = as_model(parameters)
    if scheme != SCHEME.default:
        model = model.updated({"scheme": scheme})
        if note := model.idle_note(model.parameters.changes):
            warn_of_idle(note)
    if hold is None:  # a clamp that came with an experiment's protocol goes with no other
        hold = model.hold if protocol == model.pattern else model.own_hold
    wiring = wiring_for(
        feedback or model.feedback, fixed_step or model.fixed_step, HOLD.check(hold)
    )
    prepared = prepare(
        model.parameters.blocked(model.doses | doses_of(block)), model.scheme, wiring
    )
    return integrate(prepared, protocol, start, window, progress)


def thin(time: Array, values: Array, width: float) -> tuple[Array, Array]:
    """The samples that draw the same picture as all of them, at `width` ms a pixel."""
    time, values = np.array(time, float), np.array(values, float)
    count = thin_in_place(time, values, float(width), np.zeros(len(time), bool))
    return time[:count], values[:count]
