"""The fit's short cut: record the channels' flows once, and replay only what follows them."""

import math
from collections.abc import Sequence
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
from scipy.interpolate import PchipInterpolator

from ..base.arrays import Array
from ..base.errors import InputError
from ..kernel.equations import System
from ..kernel.model import (
    LONGEST_TAIL,
    Model,
    Wiring,
    onsets_of,
    prepare,
    steady_p_and_d,
    wiring_for,
)
from ..kernel.periodic import follow
from ..kernel.replay import calcium_at_rest, calcium_peak, record_flows, replay_each
from ..kernel.rk4 import STATE, TIME
from ..model.constants import PARAMETERS, PLASTICITY, TIME_COURSE
from ..model.parameters import Parameters
from ..model.schemes import as_scheme
from ..runs.experiment import Experiment, Stage, stages_of
from ..runs.from_arguments import as_runs
from ..runs.memory import HIGH, Memory
from ..runs.stage import as_stage

# These leave the voltages as they are, so the recorded flows serve for any of their values.
DOWNSTREAM = {"tau_ca", "ca_nmda", "ca_ampa", "ca_t", *(n.name for n in PLASTICITY + TIME_COURSE)}
TAIL = 600.0  # ms; without magnesium, the synapses can move for far longer


class Resolution(NamedTuple):
    settling: float  # ms after which a cell that has not settled into its period is taken to have
    narrowest: float  # ms; the bin during a spike
    widest: float  # ms; the bin of a quiet cell soon after one
    widening: float = 100  # ms after a spike in which a bin gains that width again
    tail: float = TAIL  # ms replayed after the last spike
    slack: float = math.inf  # scales how far the synapses may move in one step


FINE = Resolution(
    settling=math.inf, narrowest=0.1, widest=0.4, widening=200, tail=LONGEST_TAIL, slack=1
)
ROUGH = Resolution(settling=1200, narrowest=0.4, widest=1.6)  # only for finding where to start


class Shortcut:
    """`predict`, many times faster, for a model without feedback."""

    def __init__(
        self, protocols: Sequence[Stage], model: Experiment, resolution: Resolution = FINE
    ) -> None:
        if model.feedback:
            raise InputError("A fit needs AMPA feedback off: its short cut reuses the voltages.")
        self._resolution, self._scheme = resolution, model.scheme
        # Trains in one bath and under one clamp share a model, so they are replayed together.
        self._groups: dict[Stage, list[Stage]] = {}
        runs = as_runs(protocols, model)
        distinct = list(dict.fromkeys(runs))
        self._order = np.array([distinct.index(run) for run in runs])
        # Every protocol's first train is replayed in the first round, and so on.
        self._rounds: list[dict[Stage, list[_Turn]]] = []
        for row, run in enumerate(distinct):
            run.check_waits()
            for index, stage in enumerate(stages_of(run)):
                if index == len(self._rounds):
                    self._rounds.append({})
                bath = stage.bath.replace(hold=stage.hold)
                turn = _Turn(
                    row=row,
                    place=self._place_of(stage, bath),
                    wait=stage.wait,
                    duration=stage.extent()[1],
                    staged=len(run.stages) > 1,
                )
                self._rounds[index].setdefault(bath, []).append(turn)
        self._recording = lru_cache(maxsize=24 * len(self._groups))(self._record)

    def _place_of(self, stage: Stage, bath: Stage) -> int:
        trains = self._groups.setdefault(bath, [])
        train = as_stage({**stage.stage_values(), "wait": None})
        if train not in trains:
            trains.append(train)
        return trains.index(train)

    def __call__(self, parameters: Parameters) -> Array:
        return np.asarray(self.by_stage(parameters)[-1])

    def by_stage(self, parameters: Parameters) -> Array:
        """ΔG so far, with a row for each train and a column for each protocol."""
        scheme = as_scheme(self._scheme, parameters)
        players = {bath: self._player(bath, parameters) for bath in self._groups}
        ended = np.tile(scheme.start, (self._order.max() + 1, 1))
        naive, memories = Memory.mature(scheme.start), dict[int, Memory]()
        changes = []
        for turns_by_bath in self._rounds:
            for bath, turns in turns_by_bath.items():
                single = [turn for turn in turns if not turn.staged]
                rows = [turn.row for turn in single]
                ended[rows] = players[bath].replay([turn.place for turn in single], ended[rows])
                for turn in (turn for turn in turns if turn.staged):
                    memory = memories.get(turn.row, naive).aged(turn.wait, parameters.tau_lock)
                    shares, stayed = players[bath].replay_stage(turn.place, memory.start)
                    memory = memory.moved_to(shares, stayed, turn.duration, parameters.tau_lock)
                    memories[turn.row], ended[turn.row] = memory, memory.occupancy
            changes.append(scheme.change(ended)[self._order])
        return np.array(changes)

    def calcium(self, parameters: Parameters) -> Array:
        """The resting and the peak calcium of each protocol's first train."""
        levels = np.empty((self._order.max() + 1, 2))
        for bath, turns in self._rounds[0].items():
            player = self._player(bath, parameters)
            for turn in turns:
                levels[turn.row] = player.resting_calcium, player.peak_calcium(turn.place)
        return np.asarray(levels[self._order])

    def _player(self, bath: Stage, parameters: Parameters) -> "_Player":
        bathed = parameters.blocked(bath.doses)
        model = Model(bathed, as_scheme(self._scheme, bathed), Wiring(slack=self._resolution.slack))
        return _Player(model, *self._recording(bath, bathed.only(_UPSTREAM)))

    def _record(self, bath: Stage, parameters: Parameters) -> tuple[Array, Array, Array]:
        # The slowest calcium that a trial can have decides when the cell has settled.
        slowest = parameters.replace(tau_ca=PARAMETERS["tau_ca"].high, ca_t=5e-6, rate_scale=0)
        model = prepare(slowest, "two_state", wiring_for(False, False, bath.hold))
        parts, layout, offset = [], [], 0
        for protocol in self._groups[bath]:
            bins, period_start, period_end, times = _binned_flows(model, protocol, self._resolution)
            marks = offset + np.array([0, period_start, period_end, len(bins)])
            layout.append([*marks, times])
            parts.append(bins)
            offset += len(bins)
        resting = np.empty((1, 4))
        record_flows(model.system, np.append(np.zeros(STATE), model.rest)[None], resting)
        return np.vstack(parts), np.array(layout), resting[0]


class _Turn(NamedTuple):
    """One train of one protocol."""

    row: int  # the protocol
    place: int  # of the train among those recorded in its bath
    wait: float | None
    duration: float  # ms
    staged: bool  # whether the protocol has other trains


class _Player:
    """The trains recorded in one bath, ready to be replayed with one set of parameters."""

    def __init__(self, model: Model, bins: Array, layout: Array, resting_flows: Array) -> None:
        self._model, self._bins, self._layout = model, bins, layout
        self.resting_calcium = calcium_at_rest(model.system, resting_flows)
        p, d = steady_p_and_d(max(self.resting_calcium - 1, 0), model.parameters)
        self._rest = self.resting_calcium, float(p), float(d)

    def replay(self, places: list[int], starts: Array, system: System | None = None) -> Array:
        """The occupancies after each train, from a row of `starts` each."""
        occupancies, levels = starts.copy(), starts.shape[1]
        scratch, layout = np.empty((levels + 1, levels)), self._layout[places]
        system = system or self._model.system
        replay_each(system, self._bins, layout, self._rest, occupancies, scratch)
        return occupancies

    def replay_stage(self, place: int, start: Array) -> tuple[Array, float]:
        """The occupancies after a train, and the share of high synapses that it never moved."""
        (ended,) = self.replay([place], np.append(start, [1, 0])[None], self._with_witness)
        return ended[:-2], float(ended[-2])

    @cached_property
    def _with_witness(self) -> System:
        """The system with two more levels: one that is left as the high one is, and its sink."""
        system = self._model.system
        exits = system.transitions[system.transitions["source"] == HIGH]
        witness = len(system.conductances)
        exits["source"], exits["target"] = witness, witness + 1
        moves = np.concatenate([system.transitions, exits], dtype=system.transitions.dtype)
        return system._replace(conductances=np.zeros(witness + 2), transitions=moves)

    def peak_calcium(self, place: int) -> float:
        first, _, _, end, _ = self._layout[place]
        return calcium_peak(self._model.system, self._bins[first:end], self.resting_calcium)


_UPSTREAM = PARAMETERS.keys() - DOWNSTREAM


def _binned_flows(
    model: Model, protocol: Stage, resolution: Resolution
) -> tuple[Array, int, int, int]:
    """A protocol's bins without its skipped repeats, the ends of the one kept, and its count."""

    def timed_flows(rows: Array) -> Array:
        flows = np.empty((len(rows), 4))
        record_flows(model.system, rows, flows)
        latest = spikes[np.searchsorted(spikes, rows[:, TIME], side="right") - 1]
        return np.column_stack([rows[:, TIME] - skipped, rows[:, TIME] - latest, flows])

    train = protocol.spike_times()
    onsets, end = onsets_of(train), train.duration + resolution.tail
    spikes, chunks = np.union1d(np.append(onsets[0], 0), onsets[1]), []
    marks, count, skipped = [0.0, 0.0], 1, 0.0
    for piece in follow(
        model, model.rest.copy(), onsets, (end, end), timed_flows, resolution.settling
    ):
        chunks += piece.chunks
        if len(piece.shifts) > 1:
            marks = [piece.chunks[0][0, 0], piece.chunks[-1][-1, 0]]
            count, skipped = len(piece.shifts), piece.shifts[-1]
    samples = np.vstack([chunks[0][:1], *(chunk[1:] for chunk in chunks)])
    samples = samples[np.diff(samples[:, 0], prepend=-1) > 1e-7]
    time, since_spike = samples[:, 0], samples[:-1, 1]

    # Bins are narrow where the solver's steps were, that is, where the cell was active,
    # and widen as the last spike recedes.
    steps = np.diff(time)
    wanted = np.clip(resolution.widest * steps, resolution.narrowest, resolution.widest)
    position = np.append(0, np.cumsum(steps / (wanted * (1 + since_spike / resolution.widening))))
    edges = np.interp(np.linspace(0, position[-1], math.ceil(position[-1]) + 1), position, time)
    edges = np.union1d(edges, marks)
    totals = PchipInterpolator(time, samples[:, 2:]).antiderivative()(edges)
    widths = np.diff(edges)[:, None]
    start, stop = np.searchsorted(edges, marks)
    return np.hstack([widths, np.diff(totals, axis=0) / widths]), int(start), int(stop), count
