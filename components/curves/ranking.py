"""Which constants matter: bars of what lowering and raising each does to the present run."""

from functools import partial
from typing import Any

import numpy as np

from discsyn import PARAMETERS, Experiment, Sensitivity
from discsyn.charts.captions import conditions
from discsyn.charts.plots import Figure, Trace, chart
from discsyn.display.palette import NEUTRAL
from discsyn.display.tabular import csv_text
from discsyn.display.wording import MARKED, percent
from discsyn.evidence.caveats import clamp_notes
from discsyn.model.constants import GROUPS
from discsyn.output.export import python_script
from discsyn.runs.progress import Progress
from discsyn.runs.stage import protocol_of
from discsyn.runs.sweeping.ranking import BY, MOST_DRAWN, SIDE_COLOURS, ranked, variable_parameters

from ..state.workspace import Workspace
from ..tasks import Files, Patch, Scene, Task
from ..ui.controls import MODEL, PLASTICITY, drug_controls, stimulus_controls
from .mechanisms import words_patch

TITLE = "Which constants matter"
CAPTION = (
    "Each constant is made 10% smaller and 10% larger, one at a time, so what several changes do "
    "together does not show. Click a bar to open that sweep."
)
NEW_CELL_COST = 3000  # steps that it takes to find a changed cell's resting state


def ranking_scene(workspace: Workspace) -> Scene:
    run, among = workspace.subject.essential(), workspace["among"]
    group = {number.name for number in GROUPS.get(among, PARAMETERS.values())}
    names = [name for name in variable_parameters(run) if name in group]
    controls = ["curve", "among", *stimulus_controls(run), *drug_controls(run), *PLASTICITY, *MODEL]
    if not names:
        patch = words_patch(TITLE, "None of these constants acts on this protocol.")
        patch["attributes"]["curve"] = {"hidden": True}
        return Scene(controls, patch=patch)
    cost = 2 * len(names) * (run.cost() + NEW_CELL_COST)
    render = partial(_render, run, names)
    task = Task("curve", ["sensitivity", run.settings(), names], cost, render, "after_drag")
    chosen = f", {names}" if among in GROUPS else ""
    statements = f"ranking = discsyn.sensitivity(experiment{chosen})\nprint(ranking.names)"
    first = ["The bars are those of pathway 1."] if run.has_second else []
    return Scene(
        controls,
        [task],
        words_patch(TITLE, " ".join([CAPTION, *first, *clamp_notes(run)])),
        partial(python_script, run, statements),
        title=f"{TITLE}, one at a time · {protocol_of(run)} · {conditions(run)}",
    )


def _render(run: Experiment, names: list[str], progress: Progress, _: Files) -> Patch:
    ranking = ranked(run, names, BY.default, None, progress)
    headings = ["parameter", "value"]
    headings += [f"{what} {side}" for what in ("value", "ΔG at") for side in ranking.sides]
    rows = [
        [name, run[name], *values, *("" if np.isnan(change) else change for change in changes)]
        for name, values, changes in zip(
            ranking.names, ranking.values, ranking.delta_g, strict=True
        )
    ]
    summary = " ".join([_summary(ranking), *ranking.notes])
    return Patch(
        figures={"curve": _figure(run, ranking)},
        csv=csv_text(headings, rows),
        text={"curve-finding": summary, "announcer": summary},
    )


def _summary(ranking: Sensitivity) -> str:
    words = f"As it is, this run gives {percent(ranking.base)}."
    if abs(ranking.base) > MARKED:
        turning = (ranking.delta_g * np.sign(ranking.base) < -MARKED).any(axis=1).sum()
        other = "LTD" if ranking.base > 0 else "LTP"
        words += f" Of {len(ranking.names)} constants, {turning or 'none'} can turn it into "
        words += f"{other} of over {MARKED:.0%}."
    if len(ranking.names) > MOST_DRAWN:
        words += f" The {MOST_DRAWN} that matter most are drawn, and the CSV has all."
    if stopped := [name for name in ranking.at_limits if name in ranking.names[:MOST_DRAWN]]:
        words += f" Varied only as far as a limit: {', '.join(stopped)}."
    return words


def _figure(run: Experiment, ranking: Sensitivity) -> Figure:
    names, changes = ranking.names[:MOST_DRAWN], ranking.delta_g[:MOST_DRAWN]
    reached = [0, ranking.base, *changes[np.isfinite(changes)]]
    xaxis = {
        "title": "Change in strength, ΔG",
        "tickformat": "+.0%",
        "range": [min(reached) - 0.05, max(reached) + 0.05],
    }
    yaxis = {
        "title": "",
        "tickvals": list(range(len(names))),
        "ticktext": [f"{PARAMETERS[name].label} ({name})" for name in names],
        "range": [len(names) - 0.5, -0.5],
        "showgrid": False,
        "zeroline": False,
    }
    upright = {"type": "line", "yref": "paper", "y0": 0, "y1": 1}
    shapes = [
        upright | {"x0": x, "x1": x, "line": {"color": NEUTRAL, "width": 1, "dash": dash}}
        for x, dash in ((0, "dot"), (ranking.base, "solid"))
    ]
    return chart([_bars(run, ranking, side) for side in (0, 1)], xaxis, yaxis, shapes=shapes)


def _bars(run: Experiment, ranking: Sensitivity, side: int) -> Trace:
    rows = range(len(ranking.names[:MOST_DRAWN]))
    return {
        "type": "bar",
        "orientation": "h",
        "name": ("10% smaller", "10% larger")[side],
        "base": ranking.base,
        "x": np.nan_to_num(ranking.delta_g[rows, side] - ranking.base).round(6).tolist(),
        "y": list(rows),
        "marker": {"color": SIDE_COLOURS[side]},
        "hovertext": [_in_words(ranking, row, side) for row in rows],
        "hoverinfo": "text",
        "customdata": [_sweep(run, ranking, row) for row in rows],
    }


def _in_words(ranking: Sensitivity, row: int, side: int) -> str:
    name, change = ranking.names[row], ranking.delta_g[row, side]
    value = f"{name} = {ranking.values[row, side]:.4g} {PARAMETERS[name].unit}".strip()
    return f"{value}: {'cannot be run' if np.isnan(change) else percent(change)}"


def _sweep(run: Experiment, ranking: Sensitivity, row: int) -> dict[str, Any]:
    """Over the bar's own range, without an end that cannot be run."""
    name = ranking.names[row]
    ends = np.where(np.isnan(ranking.delta_g[row]), run[name], ranking.values[row])
    low, high = sorted(float(f"{end:.6g}") for end in ends)
    return {"curve": "sweep", "axis": name, "axis_from": low, "axis_to": high}
