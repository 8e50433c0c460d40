"""Staged experiments: a sequence of protocols and drugs, drawn as a time line."""

from collections.abc import Sequence
from functools import partial

import numpy as np
from dash import html

from discsyn import RECIPES, Experiment, InputError, Result, Stage, run_stages, theory, time_course
from discsyn.display.palette import COLOURS, NEUTRAL
from discsyn.display.wording import headline, shares
from discsyn.output.export import python_script, trace_csv
from discsyn.runs.experiment import MAX_STAGES
from discsyn.runs.simulation import Progress
from discsyn.runs.stages import closed_form, each_stage

from ..controls import MODEL, PLASTICITY, Control, drug_controls, stimulus_controls
from ..lessons import Catalog
from ..plots import Panel, TimeAxis, band, calcium_ceiling
from ..tasks import Files, Patch, Scene, Task
from ..widgets import Component, button, element, graph, heading, panel, table
from ..workspace import Workspace
from .minutes import Recording, drugs_of, minutes_figure

SCRIPT = "results = discsyn.run_stages(experiment)\nprint(results[-1].delta_g)"


def layout() -> list[Component]:
    plot = graph("timeline", "Calcium, occupancies and strength through every stage.")
    minutes = graph("stage-minutes", "The response as a percentage of baseline, against minutes.")
    inverse = [
        heading(
            "inverse",
            "From a measurement to a/b",
            "After saturating LTP in okadaic acid and then saturating LTD in K252a, "
            "the remaining strength depends on a/b alone.",
        ),
        html.Div([Control("measured"), html.Output(id="inferred")], className="row"),
    ]
    return [
        html.Div([heading("stages"), html.Ol(id="stage-list")], className="card"),
        panel(
            "timeline",
            html.Div([plot, minutes], id="stage-plots"),
            html.Div(id="stage-table"),
            look="card",
        ),
        html.Div(inverse, id="inverse", className="card"),
    ]


def scene(workspace: Workspace, _: Catalog) -> Scene:
    run = workspace.subject.with_stage(Stage()).replace(stages=workspace.stages)
    cost = 2 * sum(run.with_stage(stage).cost() for stage in run.stages)
    sample = (workspace["synapses"], workspace["seed"]) if workspace["single"] else (0, 0)
    tasks = [
        Task("timeline", [run.settings(), sample], cost, partial(_timeline, run, sample)),
        Task("csv", run.settings(), 2 * cost, partial(_csv, run), "on_request", private=True),
    ]
    recipe = RECIPES.get(workspace["recipe"])
    try:
        inferred = f"a/b = {theory.infer_a_over_b(workspace['measured'], run.parameters):.3g}"
    except InputError as error:
        inferred = str(error)
    caption = (
        recipe.purpose if recipe else "Each stage starts where the one before left the synapses."
    )
    patch = Patch(
        text={
            "stages-title": recipe.title if recipe else "Your own experiment",
            "stages-caption": caption,
            "inferred": inferred,
        },
        props={"stage-list": {"children": _cards(workspace)}},
    )
    controls = [
        "recipe",
        *stimulus_controls(workspace.edited),
        *drug_controls(workspace.edited),
        *["wait"] * (workspace.stage_index > 0),
        *["single", "synapses"][: 1 + workspace["single"]],
        *PLASTICITY,
        *MODEL,
    ]
    return Scene([*controls, "measured"], tasks, patch, partial(python_script, run, SCRIPT))


def _drugs(stage: Stage) -> str:
    return (drugs_of(stage) or "no drug") + (
        "" if stage.hold is None else f", held at {stage.hold:g} mV"
    )


def _cards(workspace: Workspace) -> list[Component]:
    cards, last = [], len(workspace.stages) - 1
    for index, stage in enumerate(workspace.stages):
        name, chosen = f"stage {index + 1}", index == workspace.stage_index
        repeats = f", ×{stage.repeats}" if stage.repeats > 1 else ""
        waited = "" if stage.wait is None or not index else f", after {stage.wait:g} min"
        words = [
            html.B(f"Stage {index + 1}" + waited + " (editing)" * chosen),
            html.Span(stage.pattern.description + repeats),
            html.Span(_drugs(stage)),
        ]
        tools = [
            button(
                "←",
                "move_stage",
                [index, index - 1],
                "small",
                disabled=index == 0,
                aria_label=f"Move {name} earlier",
            ),
            button(
                "→",
                "move_stage",
                [index, index + 1],
                "small",
                disabled=index == last,
                aria_label=f"Move {name} later",
            ),
            button(
                "×", "remove_stage", index, "small", disabled=not last, aria_label=f"Remove {name}"
            ),
        ]
        choose = button(
            words, "go", {"stage": index + 1}, "stage", aria_pressed=str(chosen).lower()
        )
        cards.append(html.Li([choose, html.Div(tools, className="stage-tools")]))
    add = button("+ Add a stage", "add_stage", disabled=last + 1 == MAX_STAGES)
    return [*cards, element(html.Li, add, className="stage-tools")]


def _timeline(run: Experiment, sample: tuple[int, int], progress: Progress, _: Files) -> Patch:
    results = run_stages(run, progress)
    ends = np.cumsum([0, *(np.ptp(result.time) for result in results)]) / 1000
    times = [start + (r.time - r.time[0]) / 1000 for start, r in zip(ends, results, strict=False)]
    time, axis, scheme = np.concatenate(times), TimeAxis(0, ends[-1]), results[0].scheme

    def joined(name: str) -> np.ndarray:
        return np.concatenate([getattr(result, name) for result in results])

    strength = [
        axis.line("G", time, joined("strength"), "strength", meta="strength", showlegend=False)
    ]
    if len(results) > 1:
        naive = run.with_stage(run.stages[-1]).run(progress=progress)
        since = ends[-2] + (naive.time - naive.time[0]) / 1000
        strength.append(axis.line("last stage alone", since, naive.strength, "static", "dot"))
    calcium = [axis.line("Ca", time, joined("ca"), "ca", showlegend=False)]
    panels = [
        Panel(
            "<b>Calcium</b> (× basal level)", (0, calcium_ceiling(*results)), calcium, weight=0.7
        ),
        axis.occupancies(time, joined("occupancies"), scheme),
        axis.strength(strength, scheme),
    ]
    figure = axis.stack(panels, "Time (s), leaving out the washes between stages")
    figure["layout"]["shapes"] += [
        band(ends[i], ends[i + 1], NEUTRAL) for i in range(1, len(results), 2)
    ]
    figure["layout"]["meta"] = {"delta_g": results[-1].delta_g}
    recording = Recording("response", COLOURS["strength"], run, time_course(run, results, *sample))
    return Patch(
        figures={
            "timeline": figure,
            "stage-minutes": minutes_figure({"": [recording]}, bool(sample[0])),
        },
        props={"stage-table": {"children": _outcomes(run, results)}},
        text={"announcer": f"After the last stage: {headline(results[-1].delta_g)}."},
    )


def _outcomes(run: Experiment, results: Sequence[Result]) -> Component:
    rows, before = [], results[0].scheme.start
    for number, (stage, result) in enumerate(zip(run.stages, results, strict=True), start=1):
        formula = closed_form(run.with_stage(stage), before)
        saturated = ["–", "–"]
        if formula:
            saturated = [shares(formula), f"{result.scheme.strength(formula):.3f}"]
        simulated = [shares(result.occupancy), f"{result.strength[-1]:.3f}"]
        simulated[1] += " (not settled)" * (not result.settled)
        rows.append([f"{number}: {_drugs(stage)}", *simulated, *saturated])
        before = result.occupancy
    headings = [
        "After stage",
        "Simulated states",
        "Simulated G",
        "Formula, if saturated",
        "Formula's G",
    ]
    return table("The outcome of each stage", headings, rows)


def _csv(run: Experiment, progress: Progress, _: Files) -> Patch:
    text = trace_csv(each_stage(run, progress), staged=True)
    return Patch(download={"name": "discsyn-stages.csv", "text": text})
