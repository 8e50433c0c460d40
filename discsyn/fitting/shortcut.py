"""The fit's short cut: record the channels' flows once, and replay only what follows them."""

import math
from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.interpolate import PchipInterpolator

from ..base.arrays import Array
from ..base.errors import InputError
from ..kernel import periodic
from ..kernel.equations import System
from ..kernel.model import (
    LONGEST_TAIL,
    PreparedModel,
    Wiring,
    onsets_of,
    prepare,
    steady_p_and_d,
)
from ..kernel.replay import calcium_at_rest, calcium_peak, record_flows, replay_each, replay_one
from ..kernel.rk4 import STATE, TIME
from ..model.constants import PARAMETERS, PLASTICITY, TIME_COURSE
from ..model.parameters import Parameters
from ..model.schemes import as_scheme
from ..runs.conditions import parameters_under
from ..runs.experiment import Experiment, Stage
from ..runs.from_arguments import as_protocols, as_runs
from ..runs.memory import HIGH, Memory
from ..runs.model import Model
from ..runs.pathway import Pathway, follow
from ..runs.timeline import Action, Timeline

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
        given, rows = as_protocols(protocols), defaultdict(list)
        runs = as_runs(given, model)
        for row, protocol in enumerate(given):
            rows[tuple(protocol.conditions.items())].append(row)
        self._parts = [
            (dict(conditions), _SameParameters([runs[row] for row in own], resolution))
            for conditions, own in rows.items()
        ]
        self._order = np.argsort([row for own in rows.values() for row in own])
        self._most_trains = max(len(run.sequence) for run in runs)

    def __call__(self, parameters: Parameters) -> Array:
        return np.asarray(self.by_stage(parameters)[-1])

    def by_stage(self, parameters: Parameters) -> Array:
        """ΔG so far, with a row for each train and a column for each protocol."""
        parts = [
            part.by_stage(parameters_under(conditions, parameters), self._most_trains)
            for conditions, part in self._parts
        ]
        return np.hstack(parts)[:, self._order]

    def calcium(self, parameters: Parameters) -> Array:
        """The resting and the peak calcium of each protocol's first train."""
        parts = [
            part.calcium(parameters_under(conditions, parameters))
            for conditions, part in self._parts
        ]
        return np.vstack(parts)[self._order]


class _SameParameters:
    """The short cut for runs whose conditions are the same."""

    def __init__(self, runs: Sequence[Experiment], resolution: Resolution) -> None:
        self._resolution, self._scheme = resolution, runs[0].scheme
        # Trains in one bath and under one clamp share a model, so they are replayed together.
        self._groups: dict[Stage, list[Stage]] = {}
        distinct = list(dict.fromkeys(runs))
        self._order = np.array([distinct.index(run) for run in runs])
        self._trains: dict[Stage, _Train] = {}
        self._firsts: list[_Train] = []  # of each distinct protocol
        self._single: dict[Stage, list[int]] = {}  # by bath, the protocols with no other train
        self._staged: dict[int, Timeline] = {}
        for row, plan in enumerate(run.plan for run in distinct):
            plan.check_waits()
            self._trains |= {stage: self._listed(stage) for stage in plan.stages}
            self._firsts.append(first := self._trains[plan.stages[0]])
            if len(plan.stages) == 1:
                self._single.setdefault(first.bath, []).append(row)
            else:
                self._staged[row] = Timeline.of(plan.stages)
        self._recording = lru_cache(maxsize=24 * len(self._groups))(self._record)

    def _listed(self, stage: Stage) -> "_Train":
        if stage.sets_calcium:
            raise InputError("A fit needs spikes: its short cut cannot replay a step of calcium.")
        bath, train = stage.bath.replace(hold=stage.hold), stage.updated({"wait": None})
        trains = self._groups.setdefault(bath, [])
        if train not in trains:
            trains.append(train)
        return _Train(bath, trains.index(train), stage.extent()[1])

    def by_stage(self, parameters: Parameters, most_trains: int) -> Array:
        scheme = as_scheme(self._scheme, parameters)
        players = {bath: self._player(bath, parameters) for bath in self._groups}

        def give(memory: Memory, stage: Stage) -> tuple[None, Memory]:
            bath, place, duration = self._trains[stage]
            shares, stayed = players[bath].replay_stage(place, memory.start)
            return None, memory.moved_to(shares, stayed, duration, parameters.tau_lock)

        ended = np.tile(scheme.start, (most_trains, len(self._firsts), 1))
        replayed, naive = Pathway(parameters.tau_lock, give), Memory.mature(scheme.start)
        for row, timeline in self._staged.items():
            states = follow(timeline, replayed, naive)
            for index, state in enumerate(s for event, s in states if isinstance(event, Action)):
                ended[index:, row] = state.memory.occupancy
        for bath, rows in self._single.items():
            places = [self._firsts[row].place for row in rows]
            ended[:, rows] = players[bath].replay(places, naive.occupancy)
        return np.asarray(scheme.change(ended)[:, self._order])

    def calcium(self, parameters: Parameters) -> Array:
        players = {bath: self._player(bath, parameters) for bath in self._groups}
        levels = [
            (players[bath].resting_calcium, players[bath].peak_calcium(place))
            for bath, place, _ in self._firsts
        ]
        return np.asarray(np.array(levels)[self._order])

    def _player(self, bath: Stage, parameters: Parameters) -> "_Player":
        bathed = parameters.blocked(bath.doses)
        wiring = Wiring(slack=self._resolution.slack)
        model = PreparedModel(bathed, as_scheme(self._scheme, bathed), wiring)
        return _Player(model, *self._recording(bath, bathed.only(_UPSTREAM)))

    def _record(self, bath: Stage, parameters: Parameters) -> tuple[Array, Array, Array]:
        # The slowest calcium that a trial can have decides when the cell has settled.
        slowest = parameters.replace(tau_ca=PARAMETERS["tau_ca"].high, ca_t=5e-6, rate_scale=0)
        parts, layout, offset = [], [], 0
        for protocol in self._groups[bath]:
            model = prepare(slowest, "two_state", Model().wiring(protocol))
            bins, period_start, period_end, times = _binned_flows(model, protocol, self._resolution)
            marks = offset + np.array([0, period_start, period_end, len(bins)])
            layout.append([*marks, times])
            parts.append(bins)
            offset += len(bins)
        resting = np.empty((1, 4))
        record_flows(model.system, np.append(np.zeros(STATE), model.rest)[None], resting)
        return np.vstack(parts), np.array(layout), resting[0]


class _Train(NamedTuple):
    bath: Stage  # with its clamp
    place: int  # among the trains recorded in that bath
    duration: float  # ms


class _Player:
    """The trains recorded in one bath, ready to be replayed with one set of parameters."""

    def __init__(
        self, model: PreparedModel, bins: Array, layout: Array, resting_flows: Array
    ) -> None:
        self._model, self._bins, self._layout = model, bins, layout
        self.resting_calcium = calcium_at_rest(model.system, resting_flows)
        p, d = steady_p_and_d(max(self.resting_calcium - 1, 0), model.parameters)
        self._rest = self.resting_calcium, float(p), float(d)
        self._effects: dict[int, Array] = {}  # by train: a row for what it does to each level

    def replay(self, places: list[int], start: Array) -> Array:
        """The occupancies after each train. One whose effect is known is not replayed again."""
        new = [place for place in places if place not in self._effects]
        ended, system = np.tile(start, (len(new), 1)), self._model.system
        scratch = np.empty((len(start) + 1, len(start)))
        replay_each(system, self._bins, self._layout[new], self._rest, ended, scratch)
        found = dict(zip(new, ended, strict=True))
        return np.array(
            [found[p] if p in found else self.replay_stage(p, start)[0] for p in places]
        )

    def replay_stage(self, place: int, start: Array) -> tuple[Array, float]:
        """The occupancies after a train, and the share of high synapses that it never moved.

        The states are linear, so one replay serves however often the train is given.
        """
        if place not in self._effects:
            levels = len(start) + 2
            effect, scratch = np.eye(len(start), levels), np.empty((levels + 1, levels))
            effect[0, -2] = 1  # the witness
            marks = self._layout[place]
            replay_one(self._with_witness(), self._bins, marks, self._rest, effect, scratch)
            self._effects[place] = effect
        effect = self._effects[place]
        return start @ effect[:, :-2], float(effect[0, -2])

    def _with_witness(self) -> System:
        """The system with two more levels: one that is left as the high one is, and its sink."""
        system = self._model.system
        witness, moves = len(system.conductances), system.transitions.tolist()
        exits = [(witness, witness + 1, f, g) for source, _, f, g in moves if source == HIGH]
        moves = np.array(moves + exits, system.transitions.dtype)
        return system._replace(conductances=np.zeros(witness + 2), transitions=moves)

    def peak_calcium(self, place: int) -> float:
        first, _, _, end, _ = self._layout[place]
        return calcium_peak(self._model.system, self._bins[first:end], self.resting_calcium)


_UPSTREAM = PARAMETERS.keys() - DOWNSTREAM


def _binned_flows(
    model: PreparedModel, protocol: Stage, resolution: Resolution
) -> tuple[Array, int, int, int]:
    """A protocol's bins without its skipped repeats, the ends of the one kept, and its count."""

    def timed_flows(rows: Array) -> Array:
        flows = np.empty((len(rows), 4))
        record_flows(model.system, rows, flows)
        latest = spikes[np.searchsorted(spikes, rows[:, TIME], side="right") - 1]
        return np.column_stack([rows[:, TIME] - skipped, rows[:, TIME] - latest, flows])

    train = protocol.spike_times()
    onsets, end = onsets_of(train), train.duration + resolution.tail
    spikes, chunks = np.union1d(np.concatenate(onsets), 0), []
    marks, count, skipped = [0.0, 0.0], 1, 0.0
    for piece in periodic.follow(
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
