"""Asking the model: whether a challenge is solved, and whether a lesson tells the truth."""

import math
from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Any

import numpy as np

from discsyn import DiscsynError, Experiment, couple, simulate_synapses
from discsyn.base.settings import Number
from discsyn.charts.captions import with_rate
from discsyn.runs.coupled.synchrony import RUN_COST, for_synchrony
from discsyn.runs.staged.slices import run_slice

from ..slice.events import earlier_settings
from ..slice.rig import event_names
from ..state.own_slice import follow_up, from_stored
from ..state.workspace import Workspace
from ..synchrony.page import coupling_of
from ..tasks import INSTANT_BUDGET
from ..ui.controls import CONTROLS
from .conditions import MEASURES, Condition
from .format import RIG, Lesson, Step
from .inductions import EFFECTS, measures_of


class Observation:
    """The quantities that a condition can name. One that this page lacks is NaN."""

    def __init__(self, workspace: Workspace) -> None:
        self.workspace = workspace

    def __call__(self, name: str) -> float:
        if name == "last_fresh":
            return self._last_fresh
        value = self._measures.get(name) if name in MEASURES else self.workspace[name]
        return math.nan if value is None else float(value)

    @cached_property
    def _last_fresh(self) -> float:
        """It takes a run of its own, so it waits until a condition asks."""
        run = self.workspace.subject
        inductions = [stage for stage in run.sequence if stage.is_induction]
        return 100 * run.with_stage(inductions[-1]).run().delta_g if inductions else math.nan

    @cached_property
    def _measures(self) -> dict[str, float | None]:
        workspace, run = self.workspace, self.workspace.subject
        if workspace["page"] == "synchrony":
            parameters = for_synchrony(run.effective)
            cells = couple(workspace["input_frequency"], coupling_of(workspace), parameters)
            change, peak = 100 * cells.delta_g[-1], cells.ca.max()
            return {"ratio": cells.ratio, "lag": cells.lag, "change": change, "peak_ca": peak}
        slices = [
            run_slice(each.plan, None, follow_up(each.stages))
            for each in (*earlier_slices(workspace), run)
        ]
        result = slices[-1].results[-1]
        low, high, *locked = (100 * share for share in result.occupancy)
        measures = {
            "change": 100 * slices[-1].delta_g,
            "second_change": 100 * second.delta_g if (second := slices[-1].second) else None,
            "peak_ca": result.peak_ca,
            "peak_v": result.v_dend.max(),
            "low": low,
            "high": high,
            "locked": sum(locked),
            "peak_f": result.f.max(),
            "peak_g": result.g.max(),
            "flow_up": result.moved[0],
            "flow_down": result.moved[1],
            "lowest_high": 100 * result.occupancies[:, 1].min(),
            **measures_of(slices),
        }
        if workspace["single"]:
            synapses = simulate_synapses(result, workspace["synapses"], workspace["seed"])
            (final,) = synapses.strength(np.array([math.inf]))
            measures["sample_change"] = 100 * (final / result.scheme.naive_strength - 1)
        return dict(measures)


def earlier_slices(workspace: Workspace) -> list[Experiment]:
    return [Experiment().updated(each) for each in earlier_settings(workspace)]


def cost_of_judging(workspace: Workspace) -> tuple[float, bool]:
    """In steps, and whether that is quick enough to be done along with the controls."""
    if workspace["page"] == "synchrony":
        return RUN_COST, False
    cost = sum(run.cost() for run in (*earlier_slices(workspace), workspace.subject))
    return cost, cost < INSTANT_BUDGET


def judged(step: Step, workspace: Workspace) -> tuple[str | None, str]:
    """The settings that meet a challenge's goal, in words; or else None, and what is missing."""
    if not step.goal:
        return None, ""
    observed = Observation(workspace)
    if not step.goal.holds(observed):
        hints = (hint.text for hint in step.hints if not hint.when or hint.when.holds(observed))
        return None, next(hints, "") or step.goal.shortfall(observed)
    if RIG in step.controls:
        earlier = earlier_slices(workspace) if {*EFFECTS} & {*step.goal.names} else []
        slices = [*(from_stored(run.stages) for run in earlier), workspace.timeline]
        return "; a fresh slice; ".join("; ".join(event_names(each)) for each in slices), ""
    start = Workspace().change(step.settings)
    moved = [name for name in step.controls if workspace[name] != start[name]] or step.controls
    return ", ".join(_in_words(name, workspace[name]) for name in moved), ""


def solution_found(step: Step, workspace: Workspace) -> str | None:
    """As released: the solution alone."""
    return judged(step, workspace)[0]


def _in_words(name: str, value: Any) -> str:
    setting = CONTROLS[name]
    if isinstance(setting, Number) and value is not None:
        return with_rate(name, value, f"{setting.short} = {value:g} {setting.unit}".strip())
    if isinstance(value, bool) or value is None:
        return f"{setting.label} {'on' if value else 'off'}"
    return f"{setting.label} {value}"


def verify(lesson: Lesson) -> Iterator[str]:
    """Run every step, and name each answer, solution or fact that the model contradicts."""
    for step in lesson.steps:
        place = lesson.place(step)
        try:
            yield from (f"{place}: {problem}" for problem in _contradictions(step))
        except DiscsynError as error:
            yield f"{place}: {error}"


def doubts(lesson: Lesson) -> Iterator[str]:
    """A warning for each step that runs, but perhaps not as its author meant."""
    for step in lesson.steps:
        place = f"{lesson.place(step)}: warning:"
        shown = Workspace().change(step.settings)
        if shown.is_on_slice and "preset" not in step.settings:
            yield (
                f"{place} it names no preset, so its slice has the paper's constants. "
                'Set preset = "hebbian" for a real slice, or preset = "preprint" to keep them.'
            )
        if shown.is_on_slice and (idle := ", ".join(shown.experiment.settings())):
            yield f"{place} the slice ignores {idle}. Such settings go in each of its stages."
        of_slice = [name for name in ("stages", "notebook", "bottles") if name in step.settings]
        if of_slice and not shown.is_on_slice:
            yield f'{place} only the slice has {", ".join(of_slice)}. Set page = "stages".'


def _contradictions(step: Step) -> Iterator[str]:
    def observe(changes: Mapping[str, Any]) -> Observation:
        return Observation(Workspace().change({**step.settings, **changes}))

    def found(condition: Condition, observation: Observation) -> str:
        values = ", ".join(f"{name} = {observation(name):.4g}" for name in condition.names)
        return f"`{condition.text}` with {values}"

    start = observe({})
    for index, option in enumerate(step.options):
        if option.when and option.when.holds(start) != (index == step.answer):
            verdict = "is called right but fails" if index == step.answer else "is right too"
            yield f"option {index + 1} {verdict}: {found(option.when, start)}"
    if step.goal and step.goal.holds(start):
        yield f"the goal is met before anything is changed: {found(step.goal, start)}"
    if step.goal and step.solution and not step.goal.holds(solved := observe(step.solution)):
        yield f"the solution misses the goal: {found(step.goal, solved)}"
    for fact in step.facts:
        if not fact.expect.holds(observation := observe(fact.settings)):
            yield f"a fact is false: {found(fact.expect, observation)}"
