"""One run of the model: a protocol in, the outcome and its traces out."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from ..base.arrays import Array
from ..base.errors import InputError, quoted
from ..base.settings import finite
from ..kernel import equations as eq
from ..kernel.budget import watching
from ..kernel.model import LONGEST_TAIL, onsets_of, prepare, wiring_for
from ..kernel.periodic import follow
from ..kernel.recording import LEAD, NAMES, PEAK_FLOOR, STRETCHES, Recording  # noqa: F401 (released here)
from ..kernel.thinning import thin_in_place
from ..model.parameters import ParametersLike, as_parameters
from ..model.protocols import HOLD, Protocol
from ..model.schemes import Scheme

Progress = Callable[[float], None]  # told the fraction done; it may raise to cancel the work

TAIL = 300.0  # ms of trace, at least, after the last spike


def no_progress(fraction: float) -> None:
    """The `Progress` of a caller who does not watch."""


@dataclass(frozen=True, eq=False)
class Result:
    """The outcome of a run, and its traces against `time` (ms)."""

    protocol: Protocol
    scheme: Scheme
    occupancy: tuple[float, ...]  # of each level, once settled
    peak_ca: float
    settled: bool  # False if the rates were still not zero 10 s after the last spike
    time: Array
    v_soma: Array  # mV
    v_dend: Array  # mV
    ca: Array  # multiples of the basal level C₀
    p: Array
    d: Array
    f: Array  # 1/ms
    g: Array  # 1/ms
    f_integral: Array  # ∫f dt so far
    g_integral: Array
    occupancies: Array  # one column per level
    moved: tuple[float, ...] = ()  # moves per synapse along each of the scheme's transitions

    @property
    def delta_g(self) -> float:
        """The lasting change in strength, G_AMPA/N_S − 1."""
        return self.scheme.strength(self.occupancy) - 1

    @property
    def strength(self) -> Array:
        """G_AMPA/N_S against time."""
        return np.asarray(np.einsum("tl,l->t", self.occupancies, self.scheme.conductances))

    def __repr__(self) -> str:
        return f"<Result of {self.protocol.description}: delta_g={self.delta_g:+.5f}>"


def simulate(
    protocol: Protocol,
    parameters: ParametersLike = None,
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

    `parameters` is a `Parameters`, a preset's name or a mapping of changes. `block` names
    blockers, or maps each to the percentage that it blocks. `start` replaces the naive occupancies.
    `feedback` lets the synapse's strength scale the AMPA current. `fixed_step` takes the paper's
    0.01 ms steps. `window` (from, to, in ms) spends the traces' samples on that stretch alone.
    `hold` clamps the cell at that voltage, in mV.
    """
    if not isinstance(protocol, Protocol):
        raise InputError(f"simulate needs a Protocol (got {quoted(protocol)}).")
    parameters = as_parameters(parameters).blocked(block)
    model = prepare(parameters, scheme, wiring_for(feedback, fixed_step, HOLD.check(hold)))
    with watching(lambda _: progress(0)):
        state = model.rest.copy()
    if start is not None:
        state[eq.OCCUPANCY :] = model.scheme.check_occupancy(start)

    origin, duration = protocol.start, protocol.duration
    first, last = (-LEAD, duration + TAIL) if window is None else _relative(window, origin)
    recording = Recording(state, first, last, cropped=window is not None)
    # The run covers a window that reaches past its usual end.
    limits = min(max(duration + TAIL, last), duration + LONGEST_TAIL / 2), duration + LONGEST_TAIL
    with watching(lambda _: progress(min(recording.end / (duration + TAIL), 1.0))):
        for piece in follow(model, state, onsets_of(protocol), limits, recording.keep):
            recording.add(piece)
    progress(1.0)

    traces, scheme = recording.traces(), model.scheme
    traces[0] += origin
    occupancies = traces[len(NAMES) :]
    for shares in (occupancies, state[eq.OCCUPANCY :]):  # an emptied level can overshoot by 1e-8
        np.maximum(shares, 0, out=shares)
        shares /= sum(shares)
    under_f, under_g = recording.exposure.tolist()
    return Result(
        protocol,
        scheme,
        tuple(state[eq.OCCUPANCY :].tolist()),
        float(recording.peak_ca),
        bool(recording.end < limits[1]),
        **dict(zip(NAMES, traces, strict=False), occupancies=occupancies.T),
        moved=tuple(m.f * under_f[m.source] + m.g * under_g[m.source] for m in scheme.transitions),
    )


def _relative(window: tuple[float, float], origin: float) -> tuple[float, float]:
    first, last = (finite(time, "Each end of the window") - origin for time in window)
    if first >= last:
        raise InputError(f"The window must end after it starts (got {quoted(window)}).")
    return first, last


def thin(time: Array, values: Array, width: float) -> tuple[Array, Array]:
    """The samples that draw the same picture as all of them, at `width` ms a pixel."""
    time, values = np.array(time, float), np.array(values, float)
    count = thin_in_place(time, values, float(width), np.zeros(len(time), bool))
    return time[:count], values[:count]
