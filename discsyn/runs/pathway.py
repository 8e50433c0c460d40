"""What an event does to a set of synapses. This is the one place where minutes pass for them."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..base.arrays import Array
from .memory import Memory
from .result import Result
from .stage import Stage
from .timeline import Action, Event, Span, Timeline

INTERVAL = 0.5  # minutes between test pulses
_PULSE_LASTS = 1e-3  # minutes


class Pulse(NamedTuple):
    """What one test pulse does, in a bath that lets it act."""

    matrix: Array  # row i holds the shares in which it leaves the synapses of level i
    stayed_high: float
    conductances: Sequence[float]


class Pathway(NamedTuple):
    """How a set of synapses answers: by simulation, or by a fit's short cut."""

    tau_lock: float
    give: Callable[[Memory, Stage], tuple[Result | None, Memory]]
    pulse_in: Callable[[Stage], Pulse | None] | None = None  # if it gets test pulses


class Change(NamedTuple):
    size: float  # in strength
    start: float  # in minutes
    end: float


class State(NamedTuple):
    """The synapses after an event, and what that event did."""

    memory: Memory
    stage: Stage | None = None  # the latest, whose bath lasts until the next
    result: Result | None = None
    by_pulses: Sequence[Change] = ()
    second_by_pulses: Sequence[Change] = ()

    @property
    def second(self) -> "State | None":
        """The second pathway's, if that is followed."""
        if self.memory.second is None:
            return None
        result = self.result and self.result.second
        return State(self.memory.second, self.stage, result, self.second_by_pulses)


def follow(timeline: Timeline, pathway: Pathway, start: Memory) -> Iterator[tuple[Event, State]]:
    state = State(start)
    for event, span in zip(timeline.events, timeline.spans, strict=True):
        state = apply(event, span, state, pathway)
        yield event, state


def apply(event: Event, span: Span, state: State, pathway: Pathway) -> State:
    if isinstance(event, Action):
        result, memory = pathway.give(state.memory, event.stage)
        return State(memory, event.stage, result)
    if pathway.pulse_in is None or state.stage is None:
        return State(state.memory.aged(event.minutes, pathway.tau_lock), state.stage)
    pulse = pathway.pulse_in(state.stage)
    memory, by_pulses = _tested(state.memory, span, pulse, pathway.tau_lock)
    if state.memory.second is None:
        return State(memory, state.stage, None, by_pulses)
    second, second_by_pulses = _tested(state.memory.second, span, pulse, pathway.tau_lock)
    return State(replace(memory, second=second), state.stage, None, by_pulses, second_by_pulses)


def _tested(
    memory: Memory, span: Span, pulse: Pulse | None, tau_lock: float
) -> tuple[Memory, list[Change]]:
    """Through a wait with test pulses. Lock-in matures between them."""
    (now, stop), changes = span, []
    if pulse:
        for count in range(math.ceil(now / INTERVAL), math.floor(stop / INTERVAL) + 1):
            before, now = memory.aged(count * INTERVAL - now, tau_lock), count * INTERVAL
            memory = before.moved_to(before.start @ pulse.matrix, pulse.stayed_high)
            moved = memory.occupancy - before.occupancy
            changes.append(Change(float(moved @ pulse.conductances), now, now + _PULSE_LASTS))
            if np.abs(moved).max() < 1e-7:  # saturated
                break
    return memory.aged(stop - now, tau_lock), changes
