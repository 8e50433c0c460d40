"""A spiking presynaptic cell drives the oscillating postsynaptic one (Figs 8–11)."""

from collections.abc import Iterable, Mapping
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import lru_cache, partial

import numpy as np
from scipy.optimize import brentq

from ...base.arrays import Array
from ...base.errors import InputError, quoted, warn_of_idle
from ...base.settings import Choice, Number, listed
from ...kernel import equations as eq
from ...kernel.model import PreparedModel, Wiring, prepare
from ...kernel.rk4 import STATE, TIME
from ...model.constants import GATES, MEMBRANE, STIMULUS
from ...model.parameters import Parameters
from ...model.schemes import SCHEME, Scheme, as_scheme
from ..from_arguments import ModelLike, as_model, parameters_of, warn_of_left_out
from ..parallel import spread
from ..progress import Progress, no_progress
from .locking import LOCK_TOLERANCE, CoupledRun, LockingCurve, is_locked  # noqa: F401 (released here)

ONSET, MEASURE_FROM, END = 300.0, 1000.0, 2000.0  # ms
SPIKE_LEVEL = -20.0  # mV; a spike's time is when it crosses this upwards
SLACK = 0.05  # both cells sit just above threshold, where the period magnifies any error
MAX_FREQUENCIES = 2000
RUN_COST = 70_000  # about how many steps one coupled run takes
INPUT_GRID = (*range(14, 44), *range(44, 251, 3))  # Hz; the frequencies of Figs 8 and 9

# fmt: off
INPUT_FREQUENCY = Number("input_frequency", "Input frequency", "1/T₁", "Hz", 74, 5, 300,
                         "How fast the presynaptic cell fires.")
CONDUCTANCE = Number("conductance", "Baseline conductance", "g_AMPA", "mS/cm²", 0.1, 0, 5,
                     "The AMPA conductance before any plasticity.")
DRIVE = Number("drive", "Postsynaptic drive", "I_Sdc", "µA/cm²", 100, -30, 200,
               "The steady current that makes the postsynaptic cell fire by itself.", "chosen")
# fmt: on
SITE = Choice(
    "site",
    "Synapse site",
    "soma",
    {"soma": "Soma", "dendrite": "Dendrite"},
    "The compartment that receives the AMPA current.",
)

# The coupling sets the first two, and a cell that fires takes the place of the pulses.
NOT_IN_SYNCHRONY = ("g_ampa", "i_soma", *(number.name for number in STIMULUS))


class _Unstated(str):
    """A default that gives way to the model's value, unlike the same name when it is stated."""


_MODELS_SCHEME = _Unstated(SCHEME.default)


@dataclass(frozen=True)
class Coupling:
    """How the two cells of a synchrony run are joined and driven.

    Parameters
    ----------
    conductance : float
        Of AMPA before any plasticity, in mS/cm².
    plastic : bool
        Whether the synapse may change.
    drive : float
        The steady current into the postsynaptic soma, in µA/cm².
    site : str
        "soma" or "dendrite": where the AMPA current enters.
    scheme : Scheme or str
        The synapse's levels and the moves between them; by default the model's.

    Examples
    --------
    >>> round(couple(130, Coupling(plastic=False)).ratio, 2)
    0.75
    """

    conductance: float = CONDUCTANCE.default
    plastic: bool = True
    drive: float = DRIVE.default
    site: str = SITE.default
    scheme: Scheme | str = _MODELS_SCHEME

    def __post_init__(self) -> None:
        for setting in (CONDUCTANCE, DRIVE, SITE):
            object.__setattr__(self, setting.name, setting.check(getattr(self, setting.name)))


def couple(
    frequency: float, coupling: Coupling | None = None, parameters: ModelLike = None
) -> CoupledRun:
    """Drive the oscillating postsynaptic cell with a spiking presynaptic one.

    Parameters
    ----------
    frequency : float
        Of the presynaptic cell, from 5 to 300 Hz.
    coupling : Coupling, optional
        By default a plastic synapse of 0.1 mS/cm² on the soma.
    parameters : str, mapping, Parameters or Experiment, optional
        The model; by default the paper's.

    Returns
    -------
    CoupledRun
        The traces, and whether the cells lock.

    Notes
    -----
    The presynaptic cell is one compartment, which we drive at the chosen frequency. By default its
    AMPA current enters the other cell's soma. That cell runs alone for 300 ms with its synapses
    held still. We measure both periods from 1 s to 2 s, and call the cells locked if the ratio is
    within 0.5%.

    Examples
    --------
    >>> run = couple(74)
    >>> round(run.ratio, 2), round(run.lag, 1)
    (1.0, 1.1)
    """
    return _couple(*_checked(coupling, parameters), INPUT_FREQUENCY.check(frequency))


def _checked(coupling: Coupling | None, parameters: ModelLike) -> tuple[Coupling, Parameters]:
    """The coupling with its scheme settled, and the parameters under their blockers."""
    coupling, model = coupling or Coupling(), as_model(parameters)
    if not isinstance(coupling, Coupling):
        raise InputError(f"Expected a Coupling (got {quoted(coupling)}). The model comes third.")
    given = parameters_of(model, honoured=["scheme", "feedback"])  # feedback is always on here
    unused = [name for name in model.parameters.changes if name in NOT_IN_SYNCHRONY]
    coupling = in_bath(coupling, model.doses)
    warn_of_left_out(unused, "the coupling sets the conductance and the drive, and gives no pulses")
    if isinstance(coupling.scheme, _Unstated):
        return replace(coupling, scheme=model.scheme), given
    if note := model.updated({"scheme": coupling.scheme}).idle_note(given.changes):
        warn_of_idle(note)
    return coupling, given


def in_bath(coupling: Coupling, doses: Mapping[str, float]) -> Coupling:
    """The coupling holds the AMPA conductance, so that is where CNQX acts."""
    return replace(coupling, conductance=coupling.conductance * (1 - doses.get("ampa", 0) / 100))


def for_synchrony(parameters: Parameters) -> Parameters:
    """Without the changes that `couple` would warn of, for work that uses them elsewhere."""
    return parameters.replace(**Parameters(parameters.preset).picked(NOT_IN_SYNCHRONY))


def _couple(coupling: Coupling, given: Parameters, frequency: float) -> CoupledRun:
    plastic = given.updated({"g_ampa": coupling.conductance, "i_soma": coupling.drive})
    static = plastic.blocked(["kinase", "phosphatase"])
    wiring = Wiring(feedback=True, ampa_in_soma=coupling.site == "soma", slack=SLACK)

    # The cell finds its rhythm first, with the synapses held: that transient would saturate them.
    alone = prepare(static, coupling.scheme, wiring)
    state = alone.clamped(-70)
    chunks = [_signals(rows, alone) for rows in alone.steps(state, 0, ONSET)]
    wiring = wiring._replace(pre_cell=True, i_pre=presynaptic_current(frequency, given))
    driven = PreparedModel(plastic if coupling.plastic else static, alone.scheme, wiring)
    chunks += [_signals(rows[1:], driven) for rows in driven.steps(state, ONSET, END)]
    time, v_pre, v_soma, v_dend, ca, delta_g = np.hstack(chunks)

    pre, post = _spike_times(time, v_pre), _spike_times(time, v_soma)
    pre, late = pre[pre > MEASURE_FROM], post[post > MEASURE_FROM]
    ratio = lag = None
    if len(late) > 1:
        ratio = _period(pre) / _period(late, cycle=_period(pre))
    if is_locked(ratio, 1):
        offsets = post - pre[:-1, None]
        lag = float(np.median(offsets[np.arange(len(offsets)), np.abs(offsets).argmin(axis=1)]))
    return CoupledRun(
        frequency=frequency,
        ratio=ratio,
        lag=lag,
        time=time,
        v_pre=v_pre,
        v_soma=v_soma,
        v_dend=v_dend,
        ca=ca,
        delta_g=delta_g,
    )


def locking_curve(
    frequencies: Iterable[float],
    coupling: Coupling | None = None,
    parameters: ModelLike = None,
    *,
    executor: Executor | None = None,
    progress: Progress = no_progress,
) -> LockingCurve:
    """T1/T2, the input's period over the postsynaptic cell's, at each input frequency.

    Parameters
    ----------
    frequencies : iterable of float
        Up to 2,000, from 5 to 300 Hz.
    coupling : Coupling, optional
        By default a plastic synapse of 0.1 mS/cm² on the soma.
    parameters : str, mapping, Parameters or Experiment, optional
        The model; by default the paper's.
    executor : concurrent.futures.Executor, optional
        Where the work runs; by default on every core.
    progress : callable
        Told the fraction done. It may raise to cancel.

    Returns
    -------
    LockingCurve
        Its `window` is the range that locks.

    Examples
    --------
    >>> curve = locking_curve([60, 130], Coupling(plastic=False))
    >>> [round(ratio, 2) for ratio in curve.ratio]
    [1.0, 0.75]
    """
    values = listed(frequencies, "The frequencies")
    if not 1 <= len(values) <= MAX_FREQUENCIES:
        raise InputError(f"Give 1 to {MAX_FREQUENCIES:,} frequencies (got {len(values):,}).")
    checked = tuple(INPUT_FREQUENCY.check(value) for value in values)
    ratios = spread(partial(_ratio, *_checked(coupling, parameters)), checked, executor, progress)
    return LockingCurve(checked, tuple(ratios))


def presynaptic_current(frequency: float, parameters: ModelLike = None) -> float:
    """The steady current, in µA/cm², at which the presynaptic cell fires at `frequency` Hz."""
    cell = parameters_of(parameters).only(_PRESYNAPTIC_CONSTANTS)
    return _current(INPUT_FREQUENCY.check(frequency), cell)


_PRESYNAPTIC_CONSTANTS = [number.name for number in (*MEMBRANE, *GATES)]


@lru_cache(maxsize=4096)
def _current(frequency: float, cell: Parameters) -> float:
    def excess(current: float) -> float:  # the squared rate is nearly linear in the current
        return _firing_rate(current, cell, 1000 / frequency) ** 2 - frequency**2

    low = -30.0
    for high in (0, 8, 16, 18, 24, 32, 64, 128, 256):
        if excess(high) > 0 > excess(low):
            current = float(brentq(excess, low, high, xtol=1e-7))
            if abs(excess(current)) < 0.01 * frequency**2:
                return current
            break
        low = high
    raise InputError(f"With these parameters the presynaptic cell cannot fire at {frequency:g} Hz.")


def _firing_rate(current: float, cell: Parameters, period: float) -> float:
    """The presynaptic cell's rate in Hz, or 0 if it is far slower than one spike a `period`."""
    unreceptive = cell.updated({"g_ampa": 0, "g_nmda": 0})
    wiring = Wiring(pre_cell=True, i_pre=current, slack=SLACK)
    model = PreparedModel(unreceptive, as_scheme("two_state", cell), wiring)
    spikes: list[float] = []
    for rows in model.steps(model.clamped(-70), 0, 40 + 6 * period):
        spikes += _spike_times(rows[:, TIME], rows[:, STATE + eq.V_PRE]).tolist()
        if len(spikes) > 20:
            break
    return 1000 / _period(np.array(spikes[len(spikes) // 2 :])) if len(spikes) > 2 else 0.0


def _ratio(coupling: Coupling, parameters: Parameters, frequency: float) -> float | None:
    return _couple(coupling, parameters, frequency).ratio


def _signals(rows: Array, model: PreparedModel) -> Array:
    change = model.scheme.change(rows[:, STATE + eq.OCCUPANCY :])
    columns = [TIME, *(STATE + i for i in (eq.V_PRE, eq.V_SOMA, eq.V_DEND, eq.CA))]
    return np.vstack([rows.T[columns], change])


def _spike_times(time: Array, voltage: Array) -> Array:
    i = np.flatnonzero((voltage[:-1] < SPIKE_LEVEL) & (voltage[1:] >= SPIKE_LEVEL))
    share = (SPIKE_LEVEL - voltage[i]) / (voltage[i + 1] - voltage[i])
    return np.asarray(time[i] + share * (time[i + 1] - time[i]))


def _period(spikes: Array, cycle: float | None = None) -> float:
    """The mean interval. Given the input's `cycle`, it is taken between spikes of like phase, so
    that a pattern of uneven intervals is counted whole."""
    last = len(spikes) - 1
    if cycle is not None:
        late = np.arange(max(last // 2, 1), len(spikes))
        phase = ((spikes[late] - spikes[0]) / cycle + 0.5) % 1 - 0.5
        alike = late[np.abs(phase) < 0.005]
        last = alike[-1] if len(alike) else last
    return float((spikes[last] - spikes[0]) / last)
