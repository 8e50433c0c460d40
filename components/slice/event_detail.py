"""Inside the events of the slice practical: their traces, caveats, and the paper's formulas."""

from collections.abc import Sequence

from discsyn import Experiment, Result, predict
from discsyn.charts.captions import drugs_of
from discsyn.charts.plots import Figure, Panel, TimeAxis, both_pathways, calcium_ceiling
from discsyn.charts.repeats import repeats_of
from discsyn.display.wording import shares
from discsyn.evidence.caveats import caveats_of, has_real_counterpart
from discsyn.runs.experiment import runs_of
from discsyn.runs.plan import Plan
from discsyn.runs.progress import Progress
from discsyn.runs.staged.sequences import closed_form, unsaturated

from ..ui.widgets import Component, table


def event_figures(
    alone: Experiment, result: Result, is_first: bool, progress: Progress
) -> tuple[Figure, Figure]:
    """One event's calcium, and its states and strength."""
    axis = TimeAxis(result.time[0], result.time[-1])
    strength = [axis.line("this event", result.time, result.strength, "strength", meta="strength")]
    if alone.has_second:
        strength = both_pathways(axis, result.time, result, "strength")
    if not is_first:
        naive = alone.run(progress=progress)
        strength.append(axis.line("on a fresh slice", naive.time, naive.strength, "static", "dot"))
    panels = [
        axis.occupancies(result.time, result.occupancies, result.scheme),
        axis.strength(strength, result.scheme),
    ]
    panels[0].gap = 0.17
    return _calcium(alone, result, axis), axis.stack(panels)


def _calcium(alone: Experiment, result: Result, axis: TimeAxis) -> Figure:
    """The whole event, or of many repeats the last."""
    title, onset = "Time (ms)", 0.0
    if repeats := repeats_of(alone):
        last = repeats.total
        title, onset, axis = repeats.title(last), repeats.onset(last), TimeAxis(*repeats.span)
        result = alone.run(start=result.occupancies[0], window=repeats.window(last))
    time, limits = result.time - onset, (0, calcium_ceiling(result))
    traces = [axis.line("calcium", time, result.ca, "ca", meta="ca")]
    if alone.has_second:
        traces = both_pathways(axis, time, result, "ca")
    panel = Panel("<b>Calcium</b> (× basal level)", limits, traces, key=alone.has_second)
    return axis.stack([panel], title)


def event_caveats(plan: Plan, progress: Progress) -> list[str]:
    """What Explore says of each induction, which it gives to naive synapses."""
    inductions = [run.updated({"wait": None}) for run in runs_of(plan) if run.is_induction]
    compared = list(filter(has_real_counterpart, inductions))
    changes = dict(zip(compared, predict(compared, progress=lambda _: progress(1)), strict=True))
    notes = [note for each in inductions for note in caveats_of(each, changes.get(each, 0))]
    return list(dict.fromkeys(notes))


def saturation_notes(plan: Plan, results: Sequence[Result]) -> list[str]:
    short = [
        index for index in unsaturated(plan.stages, results) if plan.stages[index].is_induction
    ]
    events = " and ".join(f"event {index + 1}" for index in short)
    words = f"Not saturated, so the paper's formulas do not hold: give {events} more spikes."
    return [words] if short else []


def outcome_table(plan: Plan, results: Sequence[Result]) -> Component | None:
    """Each event beside the paper's formula for saturation, if that covers any of them."""
    rows, before, has_formula = [], results[0].scheme.start, False
    for number, (stage, result) in enumerate(zip(runs_of(plan), results, strict=True), start=1):
        formula, before = closed_form(stage, before), result.occupancy
        if not stage.is_induction:
            continue
        strength = f"{result.strength[-1]:.3f}"
        row = [f"{number}: {drugs_of(stage) or 'no drug'}", shares(result.occupancy)]
        row.append(strength if result.settled else f"{strength} (not settled)")
        if formula:
            row += [shares(formula), f"{result.scheme.strength(formula):.3f}"]
            has_formula = True
        else:
            row += ["–", "–"]
        rows.append(row)
    headings = ["After event", "States", "Strength", "States, if saturated", "Their strength"]
    return table("The outcome of each event", headings, rows) if has_formula else None
