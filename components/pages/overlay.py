"""Measurements drawn with what the model, and a rival, predict for them."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from discsyn import RULES, Experiment, Measurements, Stage, sweep
from discsyn.base.arrays import Array
from discsyn.display.palette import COLOURS, SERIES
from discsyn.fitting.predict import under
from discsyn.fitting.rivals import can_express
from discsyn.runs.axes import AXES, setting_at
from discsyn.runs.parallel import portion
from discsyn.runs.simulation import Progress

from ..plots import (
    DASHES,
    Figure,
    Trace,
    axis_title,
    change_axis,
    chart,
    line,
    plain,
    rule,
    unsettled_marks,
)
from .minutes import drugs_of
from .opening import opening

MAX_CURVES = 8  # beyond this many protocols, predictions are drawn as points
MAX_LABELS = 14  # beyond this many rows, they go by number
SYMBOLS = ("circle", "square", "diamond", "triangle-up", "cross")


def by_row(data: Measurements) -> bool:
    """Whether the rows share no axis along which they differ."""
    return data.axis == "row" or len({*data.x}) == 1 < len({*data.protocols})


def places(data: Measurements) -> Array:
    return np.arange(1.0, len(data.series) + 1) if by_row(data) else data.x


def x_axis(data: Measurements) -> dict[str, Any]:
    if not by_row(data):
        return {
            "title": axis_title(AXES[data.axis]),
            "type": "linear" if data.axis == "delay" else "log",
        }
    if len(data.series) > MAX_LABELS:
        return {"title": "Row of the table"}
    lines = [*map(_label, data.protocols)]
    shared = [line for line in lines[0] if all(line in own for own in lines)]
    texts = ["<br>".join(line for line in own if line not in shared) for own in lines]
    labels = {"tickvals": places(data).tolist(), "ticktext": texts, "tickfont": {"size": 9}}
    title = "Each protocol (times in ms) " + ", ".join(shared).replace("<br>", " ")
    return {"title": title, "showgrid": False, "tickangle": 0, **labels}


def _label(stage: Stage) -> list[str]:
    pre, post = stage.pattern.pre, stage.pattern.post
    lines = [
        f"{side} " + ",".join(f"{t:.0f}" for t in times)
        for side, times in (("pre", pre), ("post", post))
        if times
    ]
    if max(len(pre), len(post)) > 2:
        longer = max(pre, post, key=len)
        lines = [
            f"{len(longer)} at {1000 * (len(longer) - 1) / (longer[-1] - longer[0] or 1):.3g} Hz"
        ]
        lines += [f"τ {post[0] - pre[0]:+g}"] if pre and post else []
    lines += [f"×{stage.repeats} at<br>{stage.rate:g} Hz"] * (stage.repeats > 1) + [drugs_of(stage)]
    return [*filter(None, [*lines, "" if stage.hold is None else f"{stage.hold:g} mV"])]


def overlay_figure(
    data: Measurements,
    model: Experiment,
    predicted: Array,
    progress: Progress,
    rivals: Mapping[str, Array] | None = None,
    settled: Any = np.True_,
) -> Figure:
    x, groups, rivals = places(data), data.groups(), rivals or {}
    names, traces = list(dict.fromkeys(data.series)), []
    runs = [opening(under(model, protocol)) for protocol in data.protocols]
    for index, name in enumerate(names if len(names) <= 20 else ["measured"]):
        rows = np.flatnonzero((np.array(data.series) == name) | (len(names) > 20))
        errors = [None if math.isnan(error) else error for error in data.error[rows].tolist()]
        colour = SERIES[index % len(SERIES)]
        trace = _points(
            plain(name), x[rows], data.delta_g[rows], colour, SYMBOLS[index % len(SYMBOLS)]
        )
        bars = {"array": errors, "thickness": 1, "width": 0, "color": colour}
        traces.append(trace | {"error_y": bars, "customdata": [runs[row] for row in rows]})
    if by_row(data) or len(groups) > MAX_CURVES:
        aside = 0.18 * by_row(data)
        ours = _points("this model", x + aside, predicted, COLOURS["strength"], "star")
        traces.append(ours | {"customdata": runs})
        for name, changes in rivals.items():
            traces.append(
                _points(RULES[name].label, x - aside, changes, COLOURS["static"], "square-open")
            )
    else:
        traces += _curves(data, model, list(rivals), progress)
    drifting = np.broadcast_to(~settled, x.shape)
    traces += unsettled_marks(x[drifting], predicted[drifting])
    limits = change_axis(data.delta_g, predicted, *map(np.nan_to_num, rivals.values()))
    return chart(traces, x_axis(data), limits, shapes=[rule(0)])


def _points(name: str, x: Array, y: Array, colour: str, symbol: str) -> Trace:
    marker = {"symbol": symbol, "size": 9, "color": colour}
    return line(name, x, y, colour, mode="markers", marker=marker)


def _curves(
    data: Measurements, model: Experiment, rivals: list[str], progress: Progress
) -> list[Trace]:
    x, groups, names, traces = data.x, data.groups(), list(dict.fromkeys(data.series)), []
    if data.axis == "delay":  # closest near zero, where the curve is sharpest
        first, last = np.arcsinh([x.min() / 20 - 0.2, x.max() / 20 + 0.2])
        along = (20 * np.sinh(np.linspace(first, last, 90))).clip(
            AXES["delay"].low, AXES["delay"].high
        )
    else:
        along = np.geomspace(x.min(), x.max(), 60)
    for index, ((name, protocol), rows) in enumerate(groups.items()):
        run, colour = under(model, data.protocols[rows[0]]), SERIES[names.index(name) % len(SERIES)]
        curve = sweep(run, data.axis, along, progress=portion(progress, index, len(groups)))
        label = plain(name) + f", {protocol.repeats}× at {protocol.rate:g} Hz" * (
            protocol.repeats > 1
        )
        traces.append(
            line(f"model: {label}", along, curve.delta_g, colour, DASHES[index % len(DASHES)])
        )
        for rival in rivals if can_express(run) else ():
            changes = RULES[rival].predict(
                [run.replace(**setting_at(data.axis, at)) for at in along]
            )
            traces.append(line(f"rival: {label}", along, changes, colour, opacity=0.35))
    return traces
