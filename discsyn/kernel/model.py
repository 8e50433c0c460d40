"""A model made ready for the kernel: its constants, tables and resting state, and runs of it."""

import math
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import accumulate
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..base.arrays import Array
from ..base.errors import InputError, IntegrationError
from ..model.constants import PARAMETERS, PLASTICITY, STIMULUS, TIME_COURSE
from ..model.parameters import Parameters
from ..model.protocols import Protocol
from ..model.schemes import Scheme, as_scheme
from . import equations as eq
from . import lookup as curves
from . import rk4
from .budget import spend

PAPER_STEP = 0.01  # ms
SHORTEST_TAIL, LONGEST_TAIL = 25.0, 10_000.0  # ms after the last spike in which a run may settle
CHUNK_ROWS = 4096
NO_SPIKES = np.empty(0)
Onsets = tuple[Array, ...]  # presynaptic, postsynaptic and, if it has any, the second pathway's


class Wiring(NamedTuple):
    """How the equations are connected and stepped."""

    feedback: bool = False  # the AMPA conductance follows G_AMPA/N_S
    ampa_in_soma: bool = False
    pre_cell: bool = False  # a spiking cell, not pulses, releases the transmitter
    i_pre: float = 0.0  # µA/cm² into that cell
    ca_clamped: bool = False
    slack: float = 1.0  # scales every error that a step may make
    fixed_step: float = 0.0  # ms; 0 lets the state choose
    v_clamped: bool = False  # both compartments stay at `hold`
    hold: float = 0.0  # mV
    pathways: int = 1
    stimulus: float = 1.0  # scales the first pathway's currents
    second_stimulus: float = 1.0


def wiring_for(feedback: bool, fixed_step: bool, hold: float | None = None) -> Wiring:
    step = PAPER_STEP if fixed_step else 0.0
    return Wiring(feedback, fixed_step=step, v_clamped=hold is not None, hold=hold or 0.0)


_CONSTANTS = np.dtype([(name, float) for name in (*PARAMETERS, *Wiring._fields)], align=True)
_TRANSITION = np.dtype([("source", "u4"), ("target", "u4"), ("f", float), ("g", float)], align=True)
_CELL_CONSTANTS = PARAMETERS.keys() - {n.name for n in (*PLASTICITY, *STIMULUS, *TIME_COURSE)}


class PreparedModel:
    """Parameters, a scheme and a wiring, packed for the kernel."""

    def __init__(self, parameters: Parameters, scheme: Scheme, wiring: Wiring) -> None:
        self.parameters, self.scheme, self.wiring = parameters, scheme, wiring
        moves = [(move.source, move.target, move.f, move.g) for move in scheme.transitions]
        self.system = eq.System(
            np.array([(*parameters.values(), *wiring)], _CONSTANTS)[0],
            curves.voltage_table(parameters),
            curves.unit_table(parameters.hill_p, parameters.hill_d, parameters.eta),
            np.array(scheme.conductances),
            np.array(moves, _TRANSITION),
        )
        # The error allowed per step.
        own = eq.SHARES.start + len(scheme.start)
        self.tolerance = np.full(eq.AMPA + wiring.pathways * own, 5e-4)
        self.tolerance[[eq.V_SOMA, eq.V_DEND, eq.V_PRE]] = 2e-2
        self.tolerance[eq.AMPA :] = 1e-4
        self.tolerance *= wiring.slack
        self._rest: Array | None = None

    def pathways(self, state: Array) -> Array:
        """A view of a state, with a row for each pathway's part."""
        return state[eq.AMPA :].reshape(self.wiring.pathways, -1)

    def _with_every_pathway(self, state: Array) -> Array:
        return np.concatenate([state, *[state[eq.AMPA :]] * (self.wiring.pathways - 1)])

    @property  # Python 3.11's `cached_property` would make all models wait for a paused job's
    def rest(self) -> Array:
        """The state of the unstimulated cell, with naive synapses."""
        if self._rest is None:
            self._rest = self._find_rest()
        return self._rest

    def _find_rest(self) -> Array:
        p, hold = self.parameters, self.wiring.hold if self.wiring.v_clamped else None
        state = np.zeros(eq.OCCUPANCY + len(self.scheme.start))
        state[: eq.P] = _resting_cell(p.only(_CELL_CONSTANTS), hold)
        state[eq.OCCUPANCY :] = self.scheme.start
        state[eq.P], state[eq.D] = steady_p_and_d(max(state[eq.CA] - 1, 0), p)
        return self._with_every_pathway(state)

    def clamped(self, voltage: float) -> Array:
        """The state with every gate settled at `voltage`, and no transmitter or extra calcium."""
        table = self.system.voltage_table
        index, share = divmod((voltage - curves.V_MIN) * curves.ROWS_PER_MV, 1)
        row = [1 - share, share] @ table[int(index) : int(index) + 2, : curves.MG_UNBLOCKED]
        m, h, n, *dendritic = row[0::2] / row[1::2]
        state = np.zeros(eq.OCCUPANCY + len(self.scheme.start))
        state[: eq.AMPA] = [voltage, m, h, n] * 3 + dendritic
        state[eq.CA], state[eq.OCCUPANCY :] = 1, self.scheme.start
        return self._with_every_pathway(state)

    def steps(
        self,
        state: Array,
        start: float,
        stop: float,
        onsets: Onsets = (NO_SPIKES, NO_SPIKES),
        settle_from: float = math.inf,
    ) -> Iterator[Array]:
        """Move `state` on in place, and yield every step, in chunks of rows.

        A chunk starts with the last row of the one before, and is overwritten by the next.
        """
        rows = np.empty((CHUNK_ROWS, rk4.STATE + len(state)))
        work = np.zeros((rk4.WORK_ROWS, len(state)))
        reason, time = rk4.BUFFER_FULL, float(start)
        pre, post, second = (*onsets, NO_SPIKES)[:3]
        while reason == rk4.BUFFER_FULL:
            reason, count, time, _ = rk4.advance(
                self.system,
                pre,
                post,
                state,
                time,
                settle_from,
                float(stop),
                self.tolerance,
                work,
                rows,
                second,
            )
            _check(reason, time, state)
            spend(count)
            yield rows[:count]

    def final_states(self, protocols: Sequence[Protocol]) -> Array:
        """The settled state after each protocol, from rest."""
        return self.run_each(protocols)[0]

    def run_each(self, protocols: Sequence[Protocol]) -> tuple[Array, NDArray[np.bool_]]:
        """The final states, and whether each had settled. Every repeat is integrated."""
        if any(protocol.second or protocol.calcium for protocol in protocols):
            raise InputError("run_each follows spikes on one pathway: use `periodic.outcomes`.")
        trains = [[time - p.start for time in side] for p in protocols for side in (p.pre, p.post)]
        onsets = np.array([time for train in trains for time in train], float)
        bounds = np.array([0, *accumulate(map(len, trains))])
        limits = np.add.outer([p.duration for p in protocols], [SHORTEST_TAIL, LONGEST_TAIL])
        states = np.tile(self.rest, (len(protocols), 1))
        work, reports = np.zeros((rk4.WORK_ROWS, states.shape[1])), np.empty((len(states), 3))
        done = 0
        while done < len(states):
            runs = bounds[2 * done :], states[done:], limits[done:]
            begun, steps = rk4.advance_each(
                self.system, onsets, *runs, self.tolerance, work, reports[done:]
            )
            spend(steps)
            done += begun
            reason, time, _ = reports[done - 1]
            if reason == rk4.BUFFER_FULL:
                (settle_from, stop), spikes = limits[done - 1], onsets_of(protocols[done - 1])
                for rows in self.steps(states[done - 1], time, stop, spikes, settle_from):
                    reports[done - 1, 1] = rows[-1, rk4.TIME]
        for run in np.flatnonzero(reports[:, 0] > rk4.STOPPED):
            _check(int(reports[run, 0]), reports[run, 1], states[run])
        return states, reports[:, 1] < limits[:, 1]


Model = PreparedModel  # as released


@lru_cache(maxsize=32)
def prepare(parameters: Parameters, scheme: Scheme | str, wiring: Wiring) -> PreparedModel:
    return PreparedModel(parameters, as_scheme(scheme, parameters), wiring)


def onsets_of(protocol: Protocol) -> Onsets:
    """Pulse onsets from the first spike on, which is how the kernel counts time."""
    trains = [protocol.pre, protocol.post, *([protocol.second] if protocol.second else [])]
    return tuple(np.array(train, float) - protocol.start for train in trains)


def steady_p_and_d(rise: float | Array, p: Parameters) -> tuple[Array, Array]:
    """Where P and D come to rest under a constant rise in calcium."""
    drive_p = curves.hill(rise, p.xi_p, p.hill_p)
    drive_d = p.alpha * curves.hill(rise, p.xi_d, p.hill_d)
    return drive_p / (drive_p + 1 / p.tau_p), drive_d / (drive_d + 1 / p.tau_d)


@lru_cache(maxsize=256)
def _resting_cell(parameters: Parameters, hold: float | None) -> Array:
    """Let the cell relax until nothing moves, so that the state found is a stable one."""
    wiring = wiring_for(False, False, hold)._replace(slack=1e-3)
    model = PreparedModel(parameters, as_scheme("two_state", parameters), wiring)
    state = model.clamped(-77 if hold is None else hold)
    for start in range(0, 20_000, 500):
        before = state.copy()
        swing = max(np.ptp(rows[:, rk4.STATE]) for rows in model.steps(state, start, start + 500))
        if swing < 1e-3 and np.allclose(state[: eq.P], before[: eq.P], rtol=1e-5, atol=1e-7):
            return state[: eq.P]
        if swing > 30 and start >= 1000:
            break
    raise IntegrationError(
        "With these parameters the cell never comes to rest: it fires or oscillates by itself. "
        "Lower the steady currents or the excitability."
    )


def _check(reason: int, time: float, state: Array) -> None:
    causes = {
        rk4.STEP_TOO_SMALL: "the equations became too stiff for the step size",
        rk4.OUT_OF_RANGE: f"a voltage left the range {curves.V_MIN:g} to {curves.V_MAX:g} mV",
    }
    if reason in causes:
        raise IntegrationError(
            f"The integration failed {time:.2f} ms into the run: {causes[reason]} "
            f"(V_soma {state[eq.V_SOMA]:.4g} mV, V_dend {state[eq.V_DEND]:.4g} mV). "
            "Move the changed parameters back towards the preset."
        )
