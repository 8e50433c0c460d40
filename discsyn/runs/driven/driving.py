"""`drive`: the sensors and the states, with no cell of ours."""

from collections.abc import Collection, Iterable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from ...base.arrays import Array
from ...base.errors import InputError, warn_caller, warn_of_idle
from ...kernel import equations as eq
from ...kernel.driven import COLUMNS, Trace, follow_trace
from ...kernel.model import NO_SPIKES, PreparedModel, prepare, wiring_for
from ...model.constants import FROM_CALCIUM, FROM_VOLTAGE
from ...model.parameters import doses_of
from ...model.schemes import Scheme
from ..experiment import Experiment
from ..from_arguments import ModelLike, only_model, part_of
from . import samples
from .outcome import DrivenRun

AFTERWARDS = 1000.0  # ms for which the last sample is held, to see whether the synapses still move
STILL = 5e-4  # of ∫(f + g) dt in that time, which would move ΔG by about 0.001


def drive(
    time: ArrayLike,
    calcium: ArrayLike | None = None,
    *,
    voltage: ArrayLike | None = None,
    pre: Sequence[float] | None = None,
    model: ModelLike = None,
    block: Iterable[str] = (),
    scheme: Scheme | str | None = None,
    start: Sequence[float] | None = None,
) -> DrivenRun:
    """Run the rule on a trace of calcium, or on one of voltage with presynaptic spikes.

    Samples may be uneven or far apart. The trace is a line between them, and two at one time make
    a jump. A voltage follows its curve where samples are under 0.6 ms apart. The paper's constants
    are so steep that spikes need a sample every 0.1 ms.

    A trace brings an error or a warning if it looks as if it had other units, has gaps, or ends
    while the synapses still switch. Slow events in seconds can pass for quick ones in ms.
    A `Result` that is `thinned` must be `resampled` first.

    Parameters
    ----------
    time : array_like
        In ms, unless it carries a unit.
    calcium : array_like, optional
        In multiples of the basal level C₀, so that 1 is rest. The sensors start at 0.
    voltage : array_like, optional
        Of the dendrite, in mV. Receptors and T channels turn it into calcium, and start at rest
        for its first value.
    pre : sequence of float, optional
        The presynaptic spikes that go with a voltage, on its clock.
    model : str, mapping, Parameters or Experiment, optional
        By default the paper's. Settings of the parts that the trace replaces bring a warning.
    block, scheme, start : optional
        As in `simulate`.

    Returns
    -------
    DrivenRun
        `delta_g` is the change in strength.

    Examples
    --------
    >>> step = drive([0, 1000, 1000, 5000], calcium=[20, 20, 1, 1], model="slice")
    >>> round(step.delta_g, 2)
    0.4
    >>> run = simulate(Protocol.pair(5))
    >>> round(drive(run.time, voltage=run.v_dend, pre=[0]).delta_g, 2)
    0.52
    """
    if (calcium is None) == (voltage is None):
        raise InputError("drive needs one trace: either calcium, or voltage with pre.")
    if calcium is not None and pre is not None:
        raise InputError("Spikes act only through calcium, so pre goes with voltage, not calcium.")
    clock = samples.checked_time(time)
    if voltage is None:
        run = _model(model, block, scheme, FROM_CALCIUM, "the trace sets the calcium")
        trace = Trace(clock - clock[0], samples.checked_calcium(calcium, clock), eq.CA, NO_SPIKES)
        prepared = prepare(run.effective, run.scheme, wiring_for(False, False))
        state = prepared.clamped(0)
    else:
        run = _model(model, block, scheme, FROM_VOLTAGE, "the trace sets the voltage")
        values, spikes = samples.checked_voltage(voltage, clock), samples.checked_spikes(pre, clock)
        trace = Trace(clock - clock[0], values, eq.V_DEND, spikes - clock[0])
        prepared = prepare(run.effective, run.scheme, wiring_for(False, False, float(values[0])))
        state = prepared.rest.copy()
    if start is not None:
        state[eq.OCCUPANCY :] = prepared.scheme.check_occupancy(start)

    rows = follow_trace(prepared, trace, state)
    settled = _has_settled(prepared, trace, state)
    if not settled:
        warn_caller(
            "The trace ends while the synapses still switch, so its ΔG is not the lasting one. "
            "Let it return to rest and stay there, for some seconds with the fitted presets."
        )
    traces = dict(zip(COLUMNS, rows.T, strict=False))
    v_dend = None if voltage is None else np.interp(traces["time"], trace.time, trace.values)
    traces["time"] += clock[0]
    occupancies = rows[:, len(COLUMNS) :].clip(0, 1)
    return DrivenRun(prepared.scheme, settled, v_dend=v_dend, occupancies=occupancies, **traces)


def _model(
    given: ModelLike,
    block: Iterable[str],
    scheme: Scheme | str | None,
    used: Collection[str],
    why: str,
) -> Experiment:
    run = only_model(given)
    run = run.updated({"block": run.doses | doses_of(block)})
    if scheme is not None:
        run = run.updated({"scheme": scheme})
        if note := run.idle_note(run.parameters.changes):
            warn_of_idle(note)
    return part_of(run, used, why)


def _has_settled(model: PreparedModel, trace: Trace, state: Array) -> bool:
    held = np.array([0, AFTERWARDS]), np.full(2, trace.values[-1])
    later = state.copy()
    follow_trace(model, Trace(*held, trace.variable, trace.pre - trace.time[-1]), later)
    return bool((later - state)[[eq.F_INTEGRAL, eq.G_INTEGRAL]].sum() < STILL)
