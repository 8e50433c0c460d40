"""The figures and tables of the Curves page."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from discsyn import RULES, Experiment, heat_map, sweep
from discsyn.charts.plots import axis_title, change_axis, chart, line, rule, unsettled_marks
from discsyn.display.palette import COLOURS, change_scale
from discsyn.display.tabular import csv_text
from discsyn.display.wording import unsettled
from discsyn.runs.from_arguments import without_model
from discsyn.runs.parallel import portion
from discsyn.runs.progress import Progress
from discsyn.runs.sweeping.axes import AXES, setting_at

from ..tasks import Files, Patch
from ..ui.opening import opening

CHANGE_HEADING = "ΔG (fraction of starting strength)"


@dataclass(frozen=True)
class Series:
    name: str
    run: Experiment
    colour: str = COLOURS["strength"]
    style: Mapping[str, Any] = field(default_factory=dict)


def draw_curves(
    series: Sequence[Series],
    axis: str,
    values: list[float],
    progress: Progress,
    _: Files,
    logarithmic: bool,
    rival: str,
) -> Patch:
    curves = [
        sweep(s.run, axis, values, progress=portion(progress, index, len(series)))
        for index, s in enumerate(series)
    ]
    changes, names = [curve.delta_g for curve in curves], [s.name for s in series]
    settled = np.array([curve.settled for curve in curves])
    points = [setting_at(axis, value) for value in values]
    hover = f"%{{x:.4~g}} {AXES[axis].unit}: %{{y}}"
    traces = [
        line(
            s.name,
            values,
            change,
            s.colour,
            customdata=points,
            meta=opening(s.run),
            hovertemplate=hover,
            **s.style,
        )
        | ({} if "dash" in s.style else {"mode": "lines+markers"})
        for s, change in zip(series, changes, strict=True)
    ]
    traces += unsettled_marks(
        np.broadcast_to(values, settled.shape)[~settled], np.array(changes)[~settled]
    )
    if rival != "none":
        protocol = without_model(series[0].run)
        changes.append(RULES[rival].predict([protocol.replace(**point) for point in points]))
        names.append(RULES[rival].label)
        traces.append(line(names[-1], values, changes[-1], COLOURS["ca"], hovertemplate=hover))
    xaxis: dict[str, Any] = {"title": axis_title(AXES[axis])}
    if logarithmic:
        xaxis |= {"type": "log", "tickvals": [1, 2, 5, 10, 20, 50, 100]}
    figure = chart(traces, xaxis, change_axis(*changes), shapes=[rule(0)])
    headings = [axis_title(AXES[axis]), *(f"{CHANGE_HEADING}, {name}" for name in names), "settled"]
    low, high = changes[0].argmin(), changes[0].argmax()
    words = (
        f"The change runs from {changes[0][low]:+.0%} at {values[low]:.3g} "
        f"to {changes[0][high]:+.0%} at {values[high]:.3g} {AXES[axis].unit}."
    )
    words = " ".join([words, *unsettled(settled)])
    rows = zip(values, *changes, np.where(settled.all(axis=0), "yes", "no"), strict=True)
    return Patch(figures={"curve": figure}, csv=csv_text(headings, rows), text={"announcer": words})


def draw_map(
    run: Experiment, axes: Mapping[str, list[float]], progress: Progress, _: Files
) -> Patch:
    (x, xs), (y, ys) = axes.items()
    grid = heat_map(run, x, xs, y, ys, progress=progress)
    change, settled = grid.delta_g, np.asarray(grid.settled)
    low, high, colours = change_scale(float(change.min()), float(change.max()))
    cells = {
        "type": "heatmap",
        "x": xs,
        "y": ys,
        "z": change.round(6).tolist(),
        "zmin": low,
        "zmax": high,
        "colorscale": colours,
        "colorbar": {
            "tickformat": "+.0%",
            "title": {"text": "ΔG"},
            "thickness": 14,
            "outlinewidth": 0,
        },
        "customdata": [[setting_at(x, a) | setting_at(y, b) for a in xs] for b in ys],
        "meta": opening(run),
        "hovertemplate": "%{x:.4~g}, %{y:.4~g}: %{z:+.1%}<extra></extra>",
    }
    titles = axis_title(AXES[x]), axis_title(AXES[y])
    marks = unsettled_marks(*(along[~settled] for along in np.meshgrid(xs, ys)))
    figure = chart([cells, *marks], {"title": titles[0]}, {"title": titles[1]})
    rows = [
        (a, b, change[j, i], "yes" if settled[j, i] else "no")
        for j, b in enumerate(ys)
        for i, a in enumerate(xs)
    ]
    words = f"The change runs from {change.min():+.0%} to {change.max():+.0%}."
    return Patch(
        figures={"curve": figure},
        csv=csv_text([*titles, CHANGE_HEADING, "settled"], rows),
        text={"announcer": words},
    )
