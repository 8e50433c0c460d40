"""One run of the model: a protocol in, the outcome and its traces out."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from .errors import InputError, quoted
from .kernel import equations as eq
from .kernel.curves import Array
from .kernel.model import LONGEST_TAIL, onsets_of, prepare, wiring_for
from .kernel.rk4 import RATE_F, RATE_G, STATE, TIME
from .kernel.thinning import drop_straight, mark_extremes, mark_peaks
from .parameters import ParametersLike, as_parameters
from .protocols import Protocol
from .schemes import Scheme
from .settings import finite

Progress = Callable[[float], None]  # told the fraction done; it may raise to cancel the work

LEAD, TAIL = 20.0, 300.0  # ms of trace before the first spike and, at least, after the last
STRETCHES = 4000  # a long trace keeps its extremes in each of this many stretches
PEAK_FLOOR = -60.0  # mV; every voltage peak above this is kept as well
_TRACES = ("time", "v_soma", "v_dend", "ca", "p", "d", "f", "g", "f_integral", "g_integral")
_SIGNALS = [STATE + i for i in (eq.V_SOMA, eq.V_DEND, eq.CA, eq.P, eq.D)] + [RATE_F, RATE_G]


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
    progress: Progress = no_progress,
) -> Result:
    """Run a protocol from rest until the synapses have settled.

    `parameters` is a `Parameters`, a preset's name or a mapping of changes. `block` names
    blockers, and `start` replaces the naive occupancies. `feedback` lets the synapse's strength
    scale the AMPA current. `fixed_step` takes the paper's 0.01 ms steps. `window` (from, to, in ms)
    spends the traces' samples on that stretch alone.
    """
    if not isinstance(protocol, Protocol):
        raise InputError(f"simulate needs a Protocol (got {quoted(protocol)}).")
    parameters = as_parameters(parameters).blocked(block)
    model = prepare(parameters, scheme, wiring_for(feedback, fixed_step))
    state = model.rest.copy()
    if start is not None:
        state[eq.OCCUPANCY :] = model.scheme.check_occupancy(start)

    origin, duration = protocol.start, protocol.duration
    first, last = (-LEAD, duration + TAIL) if window is None else _relative(window, origin)
    columns = [TIME, *_SIGNALS, *range(STATE + eq.F_INTEGRAL, STATE + len(state))]
    recorded = bytearray()  # grows in place, where joining arrays would need twice the memory
    peak_ca = end = 0.0
    # The run covers a window that reaches past its usual end.
    settle_from = min(max(duration + TAIL, last), duration + LONGEST_TAIL / 2)
    for rows in model.steps(state, 0, duration + LONGEST_TAIL, onsets_of(protocol), settle_from):
        signals = rows.T[columns]
        if not recorded:
            recorded += np.append(min(first, -LEAD), signals[1:, 0]).data
            recorded += signals[:, 0].tobytes()
        end, peak_ca = signals[0, -1], max(peak_ca, rows[:, STATE + eq.CA].max())
        if window is not None:
            inside = np.searchsorted(signals[0], (first, last))
            signals = signals[:, max(inside[0] - 2, 0) : inside[1] + 1]
        recorded += _thinned(signals, (last - first) / STRETCHES)[:, 1:].T.tobytes()
        progress(min(end / (duration + TAIL), 1.0))

    traces = np.frombuffer(recorded).reshape(-1, len(columns)).T
    traces[0] += origin
    occupancies = traces[-len(model.scheme.start) :]
    for shares in (occupancies, state[eq.OCCUPANCY :]):  # an emptied level can overshoot by 1e-8
        np.maximum(shares, 0, out=shares)
        shares /= shares.sum(axis=0)
    occupancy = tuple(state[eq.OCCUPANCY :].tolist())
    settled = bool(end < duration + LONGEST_TAIL)
    curves = dict(zip(_TRACES, traces, strict=False), occupancies=occupancies.T)
    return Result(protocol, model.scheme, occupancy, float(peak_ca), settled, **curves)


def _relative(window: tuple[float, float], origin: float) -> tuple[float, float]:
    first, last = (finite(time, "Each end of the window") - origin for time in window)
    if first >= last:
        raise InputError(f"The window must end after it starts (got {quoted(window)}).")
    return first, last


def _thinned(signals: Array, width: float) -> Array:
    time, v_soma, v_dend = signals[:3]
    if time[-1] - time[0] >= width * len(time) / 4:  # already about as sparse as thinning makes it
        return signals
    keep = np.zeros(len(time), bool)
    for values in signals[1 : 1 + len(_SIGNALS)]:
        mark_extremes(time, values, width, keep)
    mark_peaks(v_soma, PEAK_FLOOR, True, keep)
    mark_peaks(v_dend, PEAK_FLOOR, False, keep)
    return signals[:, keep]


def thin(time: Array, values: Array, width: float) -> tuple[Array, Array]:
    """The samples that draw the same picture as all of them, at `width` ms a pixel."""
    keep = np.zeros(len(time), bool)
    time, values, width = np.ascontiguousarray(time), np.ascontiguousarray(values), float(width)
    low, high = values.argmin(), values.argmax()
    mark_extremes(time, values, width, keep)
    drop_straight(time, values, (values[high] - values[low]) / 1000, 8 * width, keep)
    keep[low] = keep[high] = True
    return time[keep], values[keep]
