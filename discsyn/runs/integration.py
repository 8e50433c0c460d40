"""Taking a prepared model through a protocol, and keeping its traces."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..base.arrays import Array
from ..base.errors import InputError, quoted
from ..base.settings import finite
from ..kernel import equations as eq
from ..kernel.budget import watching
from ..kernel.model import LONGEST_TAIL, PreparedModel, prepare
from ..kernel.periodic import follow_protocol
from ..kernel.recording import LEAD, NAMES, Recording, by_pathway, finish
from ..kernel.retracing import Retracing
from ..model.protocols import Protocol
from .progress import Progress, no_progress
from .result import Result

TAIL = 300.0  # ms of trace, at least, after the last spike


def integrate(
    model: PreparedModel,
    protocol: Protocol,
    start: Sequence[float] | Array | None = None,
    window: tuple[float, float] | None = None,
    progress: Progress = no_progress,
    second_start: Array | None = None,
) -> Result:
    """Run from rest until the synapses have settled. The arguments are those of `simulate`.

    A second pathway starts as the first does, unless it has a `second_start`.
    """
    if protocol.second and model.wiring.pathways == 1:
        model = prepare(model.parameters, model.scheme, model.wiring._replace(pathways=2))
    with watching(lambda _: progress(0)):
        state = model.rest.copy()
    if start is not None:
        model.pathways(state)[:, eq.SHARES] = model.scheme.check_occupancy(start)
    if second_start is not None:
        model.pathways(state)[1, eq.SHARES] = second_start

    duration, usual_end = protocol.duration, protocol.duration + TAIL
    first, last = (-LEAD, usual_end) if window is None else _relative(window, protocol.start)
    recording = Recording(state, first, last, window is not None, model.wiring.pathways)
    # The run covers a window that reaches past its usual end.
    settle_from = min(max(usual_end, last), duration + LONGEST_TAIL / 2)
    stop = duration + LONGEST_TAIL
    limits = settle_from, stop
    again = Retracing(model.parameters, model.scheme, model.wiring, protocol, state.copy(), limits)
    with watching(lambda _: progress(min(recording.end / usual_end, 1.0))):
        for piece in follow_protocol(model, state, protocol, limits, recording.keep):
            recording.add(piece)
    progress(1.0)
    first_result, *others = (
        _result(again._replace(pathway=index), recording, own, recording.end < stop)
        for index, own in enumerate(model.pathways(state))
    )
    return replace(first_result, second=others[0]) if others else first_result


def _result(run: Retracing, recording: Recording, own: Array, settled: bool) -> Result:
    """Of the pathway that `run` names, whose part of the final state is `own`."""
    protocol, scheme = run.protocol.swapped() if run.pathway else run.protocol, run.scheme
    traces = by_pathway(recording.traces(), run.wiring.pathways)[run.pathway]
    finish(traces.T, float(protocol.start))
    signals, occupancies = traces[: len(NAMES)], traces[len(NAMES) :]
    final = np.maximum(own[eq.SHARES], 0)
    final /= final.sum()
    under_f, under_g = recording.exposures[run.pathway].tolist()
    f_integral, g_integral = own[eq.INTEGRALS].tolist()
    return Result(
        protocol=protocol,
        scheme=scheme,
        occupancy=tuple(final.tolist()),
        peak_ca=float(recording.peaks[run.pathway]),
        settled=bool(settled),
        occupancies=occupancies.T,
        moved=tuple(m.f * under_f[m.source] + m.g * under_g[m.source] for m in scheme.transitions),
        rate_integrals=(f_integral, g_integral),
        retracing=run if recording.thinned else None,
        **dict(zip(NAMES, signals, strict=True)),
    )


def _relative(window: tuple[float, float], origin: float) -> tuple[float, float]:
    first, last = (finite(time, "Each end of the window") - origin for time in window)
    if first >= last:
        raise InputError(f"The window must end after it starts (got {quoted(window)}).")
    return first, last
