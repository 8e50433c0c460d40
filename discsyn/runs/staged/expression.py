"""How the synapses' changes show in a recording, which the paper leaves out.

It is phenomenological: the response follows the states with a lag, the presynaptic spikes add a
passing change, and CNQX takes minutes to wash in and out.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise

import numpy as np

from ...base.arrays import Array
from ...base.quantities import MINUTE
from ...base.settings import Number
from ...model.parameters import Parameters
from ..memory import HIGH, Memory
from ..pathway import INTERVAL, Change, State, follow
from ..plan import Plan
from ..progress import Progress, no_progress
from ..result import Result
from ..synapses import SEED, simulate_synapses
from ..timeline import Span, Timeline
from .jump_and_dip import passing_change
from .pulses import pulse_in, pulses_act

BASELINE, FOLLOW_UP = 10.0, 30.0  # minutes before the first stage, and after the last
RELEASE, TRIALS = 0.5, 6  # chosen: a synapse's chance to release, and test pulses in a point
WASH_IN, WASH_OUT = 2.0, 4.0  # chosen: CNQX's time constants, in minutes
_FOLLOW_UP = Number("follow_up", "Follow-up", "", "min", FOLLOW_UP, 0, 1440, "")
# The rest of a model only shapes the response over minutes, so one result serves for any values.


@dataclass(frozen=True, eq=False)
class Pathways:
    """A recording's first pathway, which leads to the second if that was followed."""

    plan: Plan
    timeline: Timeline
    minutes: Array
    results: Sequence[Result]  # of the stages, each from where the test pulses left the synapses
    gains: Sequence[float]  # the strength that each stage added
    by_pulses: Sequence[Change]
    second: "Pathways | None" = None

    @property
    def inductions(self) -> tuple[Span, ...]:
        return self.timeline.action_spans

    @property
    def naive(self) -> float:
        return self.results[0].scheme.naive_strength

    @property
    def delta_g(self) -> float:
        """The lasting change of the test pathway, with all that the test pulses have done."""
        later = (each.size for each in self.by_pulses if each.start >= self.inductions[-1][1])
        return self.results[-1].delta_g + sum(later) / self.naive

    def percent(self, synapses: int = 0, seed: int = 0) -> Array:
        """The test pathway's response. The arguments are those of `time_course`."""
        parameters = self.plan.model.parameters
        random = np.random.default_rng(int(SEED.check(seed)))
        first, gains = self.naive, self.gains
        if synapses:
            strengths = _sampled_strengths(self.results, synapses, random, not self.by_pulses)
            first, gains = strengths[0], np.diff(strengths).tolist()
        changes = [Change(gain, *span) for gain, span in zip(gains, self.inductions, strict=True)]
        lagged = _lagged(self.minutes, [*changes, *self.by_pulses], parameters)
        response = (first + lagged) / (first or self.naive)  # a few synapses may all start at 0
        response = (response + self._passing(parameters)).clip(min=0)
        if synapses:
            chances = synapses * TRIALS
            response *= random.binomial(chances, RELEASE, len(response)) / (chances * RELEASE)
        return 100 * response * self._unblocked()

    def control(self) -> Array:
        """The response of the second pathway, which is the control unless it gets spikes."""
        if self.second:
            return self.second.percent()
        follow_up = self.timeline.end - self.inductions[-1][1]
        both = recorded(self.plan, follow_up, with_second=True)
        return replace(both.second or both, minutes=self.minutes).percent()

    def for_any_changes(self, parameters: Parameters) -> Callable[[Array], Array]:
        """`percent`, from the ΔG that each stage adds, with other constants for the minutes."""
        rises, falls = (
            np.array(
                [_lagged(self.minutes, [Change(way, *s)], parameters) for s in self.inductions]
            )
            for way in (1, -1)
        )
        by_pulses = _lagged(self.minutes, self.by_pulses, parameters)
        rest = 1 + by_pulses / self.naive + self._passing(parameters)
        scale = 100 * self._unblocked()

        def percent(changes: Array) -> Array:
            lagged = np.maximum(changes, 0) @ rises - np.minimum(changes, 0) @ falls
            return np.asarray(scale * np.maximum(rest + lagged, 0))

        return percent

    def _passing(self, parameters: Parameters) -> Array:
        trains = [
            start + (np.array(result.protocol.pre) - result.protocol.start) / MINUTE
            for (start, _), result in zip(self.inductions, self.results, strict=True)
        ]
        return passing_change(self.minutes, trains, parameters)

    def _unblocked(self) -> Array:
        """The share of the AMPA receptors that CNQX leaves, as it washes in and out."""
        shares, share = np.ones(len(self.minutes)), 1.0
        baths = pairwise([*(start for start, _ in self.inductions), math.inf])
        for stage, (start, until) in zip(self.plan.stages, baths, strict=True):
            target = 1 - stage.doses.get("ampa", 0) / 100
            tau, later = WASH_IN if target < share else WASH_OUT, self.minutes > start
            shares[later] = target + (share - target) * np.exp((start - self.minutes[later]) / tau)
            share = target + (share - target) * math.exp((start - until) / tau)
        return shares


def recorded(
    plan: Plan,
    follow_up: float,
    results: Sequence[Result] | None = None,
    progress: Progress = no_progress,
    with_second: bool = False,
) -> Pathways:
    """`results` are those of the stages with no test pulses between them, if they are at hand.

    `with_second` follows the second pathway, though it may get no spikes.
    """
    timeline = Timeline.of(plan.stages, _FOLLOW_UP.check(follow_up))
    if pulses_act(plan):
        start = results[0].occupancies[0] if results else plan.model.levels.start
        memory = Memory.mature(start, with_second or plan.has_second)
        pathway = plan.pathway(None, progress)._replace(pulse_in=partial(pulse_in, plan.model))
        states = [state for _, state in follow(timeline, pathway, memory)]
        return _with_pulses(plan, timeline, [State(memory), *states])
    results = results or list(plan.each_stage(progress=progress, with_second=with_second))
    return _without_pulses(plan, timeline, results)


def _without_pulses(plan: Plan, timeline: Timeline, results: Sequence[Result]) -> Pathways:
    scheme = results[0].scheme
    strengths = [scheme.naive_strength, *(scheme.strength(each.occupancy) for each in results)]
    seconds = [each.second for each in results if each.second]
    second = _without_pulses(plan, timeline, seconds) if len(seconds) == len(results) else None
    gains = np.diff(strengths).tolist()
    return Pathways(plan, timeline, _test_pulses(timeline), results, gains, [], second)


def _with_pulses(plan: Plan, timeline: Timeline, states: Sequence[State]) -> Pathways:
    """`states` start with that before the first event."""
    results, gains = list[Result](), list[float]()
    for earlier, state in pairwise(states):
        if result := state.result:
            before = result.scheme.strength(earlier.memory.occupancy.tolist())
            results.append(result)
            gains.append(result.scheme.strength(result.occupancy) - before)
    by_pulses = [change for state in states for change in state.by_pulses]
    seconds = [second for state in states if (second := state.second)]
    second_pathway = _with_pulses(plan, timeline, seconds) if seconds else None
    minutes = _test_pulses(timeline)
    return Pathways(plan, timeline, minutes, results, gains, by_pulses, second_pathway)


def _test_pulses(timeline: Timeline) -> Array:
    minutes = np.arange(-BASELINE, timeline.end + 0.25, INTERVAL * math.ceil(timeline.end / 500))
    for start, end in timeline.action_spans:
        minutes = minutes[(minutes <= start) | (minutes >= end)]
    return minutes


def _lagged(minutes: Array, changes: Iterable[Change], parameters: Parameters) -> Array:
    """The change in strength as measured: each one is a ramp, followed with a lag."""
    response = np.zeros(len(minutes))
    for size, start, end in changes:
        tau = parameters.tau_ltp if size > 0 else parameters.tau_ltd
        begun, over = (minutes - start).clip(min=0), (minutes - end).clip(min=0)
        followed = begun - over + tau * (np.exp(-begun / tau) - np.exp(-over / tau))
        response += size * followed / (end - start)
    return response


def _sampled_strengths(
    results: Sequence[Result], count: int, random: np.random.Generator, rest_between: bool
) -> list[float]:
    """The mean strength of `count` synapses before the first stage, plus each stage's change.

    Unless they `rest_between` the stages, their levels are drawn anew for each.
    """
    strengths: list[float] = []
    levels = None
    for result in results:
        if levels is not None and (strong := result.occupancies[0, HIGH:]).any():
            # Which of the strong synapses are locked in depends on the wait, so they are redrawn.
            redrawn = HIGH + random.choice(len(strong), count, p=strong / strong.sum())
            levels = np.where(levels >= HIGH, redrawn, levels)
        sample = simulate_synapses(result, count, int(random.integers(2**31)), levels)
        if rest_between:
            levels = sample.states(np.array([math.inf]))[:, 0].astype(np.intp)
        before, after = sample.strength(np.array([-math.inf, math.inf]))
        of_young = result.strength_of_young  # the sample counts them as high
        if not strengths:
            strengths.append(before)
        strengths.append(strengths[-1] + after - before + of_young[-1] - of_young[0])
    return strengths
