"""Staged experiments: a sequence of protocols and drugs, drawn as a time line."""

from collections.abc import Sequence
from functools import partial

import numpy as np
from dash import html

from discsyn import BLOCKERS, RECIPES, Experiment, InputError, Result, Stage, run_stages, theory
from discsyn.experiment import MAX_STAGES
from discsyn.export import csv_text, python_script, stage_table
from discsyn.palette import NEUTRAL
from discsyn.simulation import Progress
from discsyn.stages import closed_form
from discsyn.wording import headline, shares

from ..controls import MODEL, PLASTICITY, Control, stimulus_controls
from ..lessons import Catalog
from ..plots import Panel, TimeAxis, band, calcium_ceiling
from ..tasks import Files, Patch, Scene, Task
from ..widgets import Component, button, element, graph, heading, panel, table
from ..workspace import BLOCKER_SWITCHES, Workspace

SCRIPT = "results = discsyn.run_stages(experiment)\nprint(results[-1].delta_g)"


def layout() -> list[Component]:
    plot = graph("timeline", "Calcium, occupancies and strength through every stage.")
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
        panel("timeline", plot, html.Div(id="stage-table"), look="card"),
        html.Div(inverse, id="inverse", className="card"),
    ]


def scene(workspace: Workspace, _: Catalog) -> Scene:
    run = workspace.subject.with_stage(Stage()).replace(stages=workspace.stages)
    cost = 2 * sum(run.with_stage(stage).cost() for stage in run.stages)
    tasks = [
        Task("timeline", run.settings(), cost, partial(_timeline, run)),
        Task("csv", run.settings(), 2 * cost, partial(_csv, run), "on_request"),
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
        *BLOCKER_SWITCHES,
        *PLASTICITY,
        *MODEL,
    ]
    return Scene([*controls, "measured"], tasks, patch, partial(python_script, run, SCRIPT))


def _drugs(stage: Stage) -> str:
    return ", ".join(BLOCKERS[name].label for name in stage.block) or "no drug"


def _cards(workspace: Workspace) -> list[Component]:
    cards, last = [], len(workspace.stages) - 1
    for index, stage in enumerate(workspace.stages):
        name, chosen = f"stage {index + 1}", index == workspace.stage_index
        repeats = f", ×{stage.repeats}" if stage.repeats > 1 else ""
        words = [
            html.B(f"Stage {index + 1}" + " (editing)" * chosen),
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


def _timeline(run: Experiment, progress: Progress, _: Files) -> Patch:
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
    return Patch(
        figures={"timeline": figure},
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
        simulated = [shares(result.occupancy), f"{result.delta_g + 1:.3f}"]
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
    text = csv_text(*stage_table(run_stages(run, progress)))
    return Patch(download={"name": "discsyn-stages.csv", "text": text})
