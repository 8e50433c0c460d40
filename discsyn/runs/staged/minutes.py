"""The response over minutes, which the paper leaves out, added phenomenologically.

It follows the states with a lag, and the presynaptic spikes add a passing change.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from ...base.arrays import Array
from ...base.errors import InputError
from ...base.quantities import MINUTE
from ...base.settings import Number
from ...display.drawing import Axes, one_axes
from ...display.palette import NEUTRAL
from ...display.tabular import data_frame
from ...display.wording import extent_of
from ...model.constants import PARAMETERS, TIME_COURSE
from ...model.parameters import Parameters
from ..experiment import Experiment, stages_of
from ..from_arguments import ModelLike, as_run, warn_of_left_out
from ..memory import HIGH, LOCKED, Memory  # noqa: F401 (released here)
from ..result import Result
from ..stage import ProtocolLike, Stage
from ..synapses import SEED, simulate_synapses
from .jump_and_dip import passing_change
from .pulses import INTERVAL, Change, Tested, by_pulses_alone, tested

if TYPE_CHECKING:
    from pandas import DataFrame

BASELINE, FOLLOW_UP = 10.0, 30.0  # minutes before the first stage, and after the last
LONG_WAIT = 30.0  # minutes drawn before a stage that states no wait
RELEASE, TRIALS = 0.5, 6  # chosen: a synapse's chance to release, and test pulses in a point
WASH_IN, WASH_OUT = 2.0, 4.0  # chosen: CNQX's time constants, in minutes
_FOLLOW_UP = Number("follow_up", "Follow-up", "", "min", FOLLOW_UP, 0, 1440, "")
# The rest of a model only shapes the response over minutes, so one result serves for any values.
OVER_MINUTES = {number.name for number in TIME_COURSE} - {"tau_lock"}
_OF_A_RESULT = ["scheme", "feedback", "fixed_step"]
_OF_A_RESULT += [name for name in PARAMETERS if name not in OVER_MINUTES]


@dataclass(frozen=True, eq=False)
class TimeCourse:
    """The response to test pulses, as a recording shows it.

    Attributes
    ----------
    minutes : ndarray
        From the start of the first stage. There is no test pulse during a stage.
    percent : ndarray
        The response, in percent of its baseline.
    inductions : tuple of (float, float)
        The minutes at which each stage starts and ends.

    Examples
    --------
    >>> time_course(Protocol.pair(5))
    <TimeCourse from -10 to 30 min, ending at 152% of baseline>
    """

    minutes: Array
    percent: Array
    inductions: tuple[tuple[float, float], ...]

    def to_frame(self) -> "DataFrame":
        """A pandas DataFrame with a row for each test pulse."""
        return data_frame({"minutes": self.minutes, "percent": self.percent})

    def plot(self, ax: "Axes | None" = None, **style: Any) -> Axes:
        """Draw the points, with `style` for Matplotlib's `plot`, and return the axes."""
        ax = one_axes(ax)
        ax.plot(self.minutes, self.percent, ".", **style)
        ax.axhline(100, color=NEUTRAL, linewidth=0.5, zorder=0)
        for start, end in self.inductions:
            ax.axvspan(start, end, color=NEUTRAL, alpha=0.25, zorder=0)
        ax.set(xlabel="Time (min)", ylabel="Response (% of baseline)")
        return ax

    def __repr__(self) -> str:
        span, last = extent_of(self.minutes), self.percent[-1]
        return f"<TimeCourse from {span} min, ending at {last:.0f}% of baseline>"


def time_course(
    experiment: ProtocolLike | ModelLike,
    results: Sequence[Result] | None = None,
    synapses: int = 0,
    seed: int = 0,
    *,
    model: ModelLike = None,
    follow_up: float = FOLLOW_UP,
) -> TimeCourse:
    """The response to test pulses, in percent of baseline against minutes.

    Each stage's change accrues evenly while it lasts, and the response follows with `tau_ltp` or
    `tau_ltd`. The parameters `jump` and `dip` add a passing change. A stage's bath lasts until
    the next stage: CNQX takes the response away, and without magnesium the test pulses potentiate.

    Parameters
    ----------
    experiment : Experiment, Stage or Protocol
        What is given, in stages or not.
    results : sequence of Result, optional
        Those of `run_stages`, if they are at hand. Where no model is given, theirs is taken.
    synapses : int
        If not 0, the response is that of so many, which switch and release at random.
    seed : int
        For those synapses.
    model : str, mapping, Parameters or Experiment, optional
        The model that receives the protocol, if not the experiment's own.
    follow_up : float
        The minutes recorded after the last stage.

    Returns
    -------
    TimeCourse
        It starts 10 minutes before the first stage.

    Examples
    --------
    >>> course = time_course(Protocol.burst(isi=10, spikes=100), model="ca1")
    >>> print(course.percent[[0, -1]].round())
    [100. 197.]
    """
    run = as_run(experiment, model)
    if results is None:
        results = list(run.each_stage()) if run.stages else [run.run()]
    results = list(results) if isinstance(results, Iterable) else [results]
    if not all(isinstance(result, Result) for result in results):
        raise InputError("The second argument takes results. Give a model as model=….")
    if len(results) != len(stages_of(run)):
        raise InputError(f"Give one result for each stage ({len(stages_of(run))}), or none.")
    if model is None and _model_of(run) == Experiment() and results[0].experiment:
        run = _with_model_of(results[0].experiment, run)
    differing = _not_in(results, run, states_bath=isinstance(experiment, Experiment))
    warn_of_left_out(differing, "the results that were given were run with another value")
    recorded = pathways(run, results, follow_up)
    return TimeCourse(recorded.minutes, recorded.percent(synapses, seed), recorded.inductions)


@dataclass(frozen=True, eq=False)
class Pathways:
    """A recording's two sets of synapses, in one bath. Only `test` gets the stages' spikes."""

    run: Experiment
    minutes: Array
    inductions: tuple[tuple[float, float], ...]
    end: float  # of the follow-up
    test: Tested

    @property
    def delta_g(self) -> float:
        """The lasting change of the test pathway, with all that the test pulses have done."""
        last = self.test.results[-1]
        later = (each.size for each in self.test.by_pulses if each.start >= self.inductions[-1][1])
        return last.delta_g + sum(later) / last.scheme.naive_strength

    def percent(self, synapses: int = 0, seed: int = 0) -> Array:
        """The test pathway's response. The arguments are those of `time_course`."""
        results, random = self.test.results, np.random.default_rng(int(SEED.check(seed)))
        naive = results[0].scheme.naive_strength
        first, gains = naive, self.test.gains
        if synapses:
            strengths = _sampled_strengths(results, synapses, random, not self.test.by_pulses)
            first, gains = strengths[0], np.diff(strengths).tolist()
        changes = [Change(gain, *span) for gain, span in zip(gains, self.inductions, strict=True)]
        lagged = _lagged(self.minutes, [*changes, *self.test.by_pulses], self.run.parameters)
        response = (first + lagged) / (first or naive)  # a few synapses may all start at 0
        response = (response + self._passing(self.run.parameters)).clip(min=0)
        if synapses:
            chances = synapses * TRIALS
            response *= random.binomial(chances, RELEASE, len(response)) / (chances * RELEASE)
        return 100 * response * self._unblocked()

    def control(self) -> Array:
        """The response of the control pathway, which gets the test pulses alone."""
        changes = by_pulses_alone(self.run, self.inductions, self.end)
        lagged = _lagged(self.minutes, changes, self.run.parameters)
        return 100 * (1 + lagged / self.test.results[0].scheme.naive_strength) * self._unblocked()

    def for_any_changes(self, parameters: Parameters) -> Callable[[Array], Array]:
        """`percent`, from the ΔG that each stage adds, with other constants for the minutes."""
        rises, falls = (
            np.array(
                [_lagged(self.minutes, [Change(way, *s)], parameters) for s in self.inductions]
            )
            for way in (1, -1)
        )
        by_pulses = _lagged(self.minutes, self.test.by_pulses, parameters)
        rest = (
            1 + by_pulses / self.test.results[0].scheme.naive_strength + self._passing(parameters)
        )
        scale = 100 * self._unblocked()

        def percent(changes: Array) -> Array:
            lagged = np.maximum(changes, 0) @ rises - np.minimum(changes, 0) @ falls
            return np.asarray(scale * np.maximum(rest + lagged, 0))

        return percent

    def _passing(self, parameters: Parameters) -> Array:
        trains = [
            start + (np.array(result.protocol.pre) - result.protocol.start) / MINUTE
            for (start, _), result in zip(self.inductions, self.test.results, strict=True)
        ]
        return passing_change(self.minutes, trains, parameters)

    def _unblocked(self) -> Array:
        """The share of the AMPA receptors that CNQX leaves, as it washes in and out."""
        shares, share = np.ones(len(self.minutes)), 1.0
        starts = [start for start, _ in self.inductions]
        for stage, start, until in zip(
            stages_of(self.run), starts, [*starts[1:], math.inf], strict=True
        ):
            target = 1 - stage.doses.get("ampa", 0) / 100
            tau, later = WASH_IN if target < share else WASH_OUT, self.minutes > start
            shares[later] = target + (share - target) * np.exp((start - self.minutes[later]) / tau)
            share = target + (share - target) * math.exp((start - until) / tau)
        return shares


def pathways(run: Experiment, results: Sequence[Result], follow_up: float) -> Pathways:
    """`results` are those of the run's stages, with no test pulses between them."""
    inductions = tuple(_inductions(stages_of(run), results))
    end = inductions[-1][1] + _FOLLOW_UP.check(follow_up)
    minutes, test = _test_pulses(inductions, end), tested(run, results, inductions, end)
    return Pathways(run=run, minutes=minutes, inductions=inductions, end=end, test=test)


def _model_of(run: Experiment) -> Experiment:
    return run.with_stage(Stage())


def _with_model_of(source: Experiment, run: Experiment) -> Experiment:
    return source.updated({**run.stage_values(), "stages": run.stages})


def _not_in(results: Sequence[Result], run: Experiment, states_bath: bool) -> list[str]:
    """The settings in which `run` differs from what gave these results.

    A protocol with no drug or clamp leaves those open, whereas an experiment states them.
    """
    names = []
    for stage, result in zip(stages_of(run), results, strict=True):
        wanted, made = run.with_stage(stage), result.experiment
        if wanted.spike_times() != result.protocol:
            names.append("protocol")
        if made is None:
            continue
        names += [name for name in _OF_A_RESULT if wanted[name] != made[name]]
        if (states_bath or wanted.block) and wanted.doses != made.doses:
            names.append("block")
        if (states_bath or wanted.hold is not None) and wanted.hold != made.hold:
            names.append("hold")
        if wanted.wait not in (None, made.wait):
            names.append("wait")
    return list(dict.fromkeys(names))


def _inductions(stages: Sequence[Stage], results: Sequence[Result]) -> list[tuple[float, float]]:
    inductions: list[tuple[float, float]] = []
    for stage, result in zip(stages, results, strict=True):
        wait = LONG_WAIT if stage.wait is None else stage.wait
        start = inductions[-1][1] + wait if inductions else 0.0
        inductions.append((start, start + max(result.protocol.duration, 1) / MINUTE))
    return inductions


def _test_pulses(inductions: Sequence[tuple[float, float]], last: float) -> Array:
    minutes = np.arange(-BASELINE, last + 0.25, INTERVAL * math.ceil(last / 500))
    for start, end in inductions:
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
