"""`time_course`: its arguments, and the result that it gives."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from ...base.errors import InputError
from ...base.response import Response
from ...display.drawing import Axes, one_axes
from ...display.palette import NEUTRAL
from ...display.tabular import DataFrame, data_frame
from ...display.wording import extent_of
from ...model.constants import OVER_MINUTES, PARAMETERS
from ..experiment import Experiment
from ..from_arguments import ModelLike, as_run, warn_of_left_out
from ..memory import HIGH, LOCKED, Memory  # noqa: F401 (released here)
from ..model import Model
from ..plan import Plan
from ..result import Result
from ..stage import STIMULI, ProtocolLike
from ..timeline import LONG_WAIT  # noqa: F401 (released here)
from .expression import BASELINE, FOLLOW_UP, RELEASE, TRIALS, Pathways, recorded  # noqa: F401 (released here)

_OF_A_RESULT = ["scheme", "feedback", "fixed_step"]
_OF_A_RESULT += [name for name in PARAMETERS if name not in OVER_MINUTES]


@dataclass(frozen=True, eq=False)
class TimeCourse(Response):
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

    inductions: tuple[tuple[float, float], ...]

    def to_frame(self) -> DataFrame:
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
        results = list(run.each_stage())
    results, plan = list(results) if isinstance(results, Iterable) else [results], run.plan
    if not all(isinstance(result, Result) for result in results):
        raise InputError("The second argument takes results. Give a model as model=….")
    if len(results) != len(plan.stages):
        raise InputError(f"Give one result for each stage ({len(plan.stages)}), or none.")
    if model is None and plan.model == Model() and results[0].experiment:
        plan = replace(plan, model=results[0].experiment.receiver)
    differing = _not_in(results, plan, states_bath=isinstance(experiment, Experiment))
    warn_of_left_out(differing, "the results that were given were run with another value")
    if "protocol" in differing:
        spikes = ({"protocol": result.protocol, "repeats": 1} for result in results)
        stages = (stage.updated(own) for stage, own in zip(plan.stages, spikes, strict=True))
        plan = replace(plan, stages=tuple(stages))
    pathways = recorded(plan, follow_up, results)
    return TimeCourse(pathways.minutes, pathways.percent(synapses, seed), pathways.inductions)


def pathways(run: Experiment, results: Sequence[Result], follow_up: float) -> Pathways:
    """As released."""
    return recorded(run.plan, follow_up, results)


def _not_in(results: Sequence[Result], plan: Plan, states_bath: bool) -> list[str]:
    """The settings in which `plan` differs from what gave these results.

    A protocol with no drug, clamp or stimulus leaves those open, whereas an experiment states them.
    """
    names = []
    for wanted, result in zip(plan.stages, results, strict=True):
        made = result.experiment
        if wanted.spike_times() != result.protocol:
            names.append("protocol")
        if made is None:
            continue
        names += [name for name in _OF_A_RESULT if plan.model[name] != made[name]]
        if (states_bath or wanted.block) and wanted.doses != made.doses:
            names.append("block")
        if (states_bath or wanted.hold is not None) and wanted.hold != made.hold:
            names.append("hold")
        stated = [
            n for n in STIMULI if n in wanted.used_settings and (states_bath or n in wanted.stimuli)
        ]
        names += [name for name in stated if getattr(wanted, name) != made[name]]
        if wanted.wait not in (None, made.wait):
            names.append("wait")
    return list(dict.fromkeys(names))
