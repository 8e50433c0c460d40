"""What the test pulses of a recording do to the synapses, in a bath that lets them act."""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ...base.arrays import Array
from ...model.parameters import Parameters
from ...model.schemes import Scheme, stayed_high
from ..experiment import Experiment, stages_of
from ..memory import Memory
from ..result import Result
from ..stage import Stage

INTERVAL = 0.5  # minutes between test pulses
LEAST_CHANGE = 0.05 / 40  # chosen: pulses act if 40 of them would change naive synapses by 5%
_ONE_PULSE, _PULSE_LASTS = Stage(spikes=1), 1e-3  # minutes

Spans = Sequence[tuple[float, float]]


class Change(NamedTuple):
    size: float  # in strength
    start: float  # in minutes
    end: float


class Tested(NamedTuple):
    """Synapses that got stages, and test pulses between them."""

    results: Sequence[Result]  # of the stages, each from where the pulses left the synapses
    gains: Sequence[float]  # the strength that each stage added
    by_pulses: Sequence[Change]


class _Pulse(NamedTuple):
    matrix: Array  # row i holds the shares in which it leaves the synapses of level i
    stayed_high: float


def pulses_act(run: Experiment) -> bool:
    return any(_pulse_in(run, stage) for stage in stages_of(run))


def tested(run: Experiment, results: Sequence[Result], spans: Spans, last: float) -> Tested:
    """The stages fill `spans`, and gave `results` with no pulses. Those go on until `last`."""
    scheme, stages = results[0].scheme, stages_of(run)
    if not pulses_act(run):
        strengths = [scheme.naive_strength, *(scheme.strength(r.occupancy) for r in results)]
        return Tested(results, np.diff(strengths).tolist(), [])
    memory = Memory.mature(results[0].occupancies[0])
    own, gains, by_pulses = list[Result](), list[float](), list[Change]()
    for index, gap in enumerate(_gaps(spans, last)):
        before = scheme.strength(memory.occupancy.tolist())
        result, memory = run.stage_from(memory, stages[index])
        own.append(result)
        gains.append(scheme.strength(result.occupancy) - before)
        memory, changes = _through_gap(run, stages[index], memory, gap)
        by_pulses += changes
    return Tested(own, gains, by_pulses)


def by_pulses_alone(run: Experiment, spans: Spans, last: float) -> list[Change]:
    """The changes in synapses that share the stages' baths, and get none of their spikes."""
    memory, by_pulses = Memory.mature(run.with_stage(Stage()).model().scheme.start), list[Change]()
    for stage, gap in zip(stages_of(run), _gaps(spans, last), strict=True):
        memory, changes = _through_gap(run, stage, memory, gap)
        by_pulses += changes
    return by_pulses


def _gaps(spans: Spans, last: float) -> list[tuple[float, float]]:
    until = [*(start for start, _ in spans[1:]), last]
    return [(end, stop) for (_, end), stop in zip(spans, until, strict=True)]


def _through_gap(
    run: Experiment, stage: Stage, memory: Memory, gap: tuple[float, float]
) -> tuple[Memory, list[Change]]:
    """The pulses after a stage, in its bath. Lock-in matures between them."""

    def aged(memory: Memory, minutes: float) -> Memory:
        return memory.aged(None if isinstance(run.scheme, Scheme) else minutes, run["tau_lock"])

    (now, stop), changes = gap, []
    if pulse := _pulse_in(run, stage):
        conductances = run.with_stage(stage).model().scheme.conductances
        for count in range(math.ceil(now / INTERVAL), math.floor(stop / INTERVAL) + 1):
            before, now = aged(memory, count * INTERVAL - now), count * INTERVAL
            memory = before.moved_to(before.start @ pulse.matrix, pulse.stayed_high)
            moved = memory.occupancy - before.occupancy
            changes.append(Change(float(moved @ conductances), now, now + _PULSE_LASTS))
            if np.abs(moved).max() < 1e-7:  # saturated
                break
    return aged(memory, stop - now), changes


def _pulse_in(run: Experiment, stage: Stage) -> _Pulse | None:
    return _pulse(run.with_stage(_ONE_PULSE.updated({"block": stage.doses})))


@lru_cache(maxsize=256)
def _pulse(one: Experiment) -> _Pulse | None:
    """None if the pulse only measures. With the usual magnesium it does: baselines are steady."""
    if one.effective.mg >= Parameters(one["preset"]).mg:
        return None
    naive = one.run()
    if abs(naive.delta_g) < LEAST_CHANGE:
        return None
    matrix = [one.run(start=level).occupancy for level in np.eye(len(naive.occupancy))]
    return _Pulse(np.array(matrix), float(stayed_high(naive.scheme, *naive.rate_integrals)))
