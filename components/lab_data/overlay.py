"""Measurements drawn with what the model, and a rival, predict for them."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from discsyn import RULES, Experiment, Measurements, Stage, sweep
from discsyn.base.arrays import Array
from discsyn.charts.plots import (
    DASHES,
    Figure,
    Trace,
    change_axis,
    chart,
    dots,
    line,
    plain,
    ribbon,
    rule,
    unsettled_marks,
)
from discsyn.data.measurements import OF_THE_SPIKES
from discsyn.display.palette import COLOURS, series_colour
from discsyn.fitting.rivals import can_express
from discsyn.runs.conditions import conditions_in_words
from discsyn.runs.from_arguments import under, without_model
from discsyn.runs.parallel import portion
from discsyn.runs.progress import Progress
from discsyn.runs.sweeping.axes import AXES, setting_at

from ..ui.opening import opening
from .row_axes import MAX_LABELS, by_row, pairings, places, x_axis  # noqa: F401 (released here)

MAX_CURVES = 8  # beyond this many protocols, predictions are drawn as points
MAX_SERIES = 20  # beyond this many, they are drawn as one
SYMBOLS = ("circle", "square", "diamond", "triangle-up", "cross")


def overlay_figure(
    data: Measurements,
    model: Experiment,
    predicted: Array,
    progress: Progress,
    rivals: Mapping[str, Array] | None = None,
    settled: Any = np.True_,
    margins: Array | None = None,
) -> Figure:
    """`margins` are half the 95% band about what is predicted."""
    x, rivals, series = places(data), rivals or {}, series_rows(data)
    runs = [opening(under(model, protocol)) for protocol in data.protocols]
    traces = [
        _measured(data, name, index, rows, x) | {"customdata": [runs[row] for row in rows]}
        for index, (name, rows) in enumerate(series.items())
    ]
    aside = 0.18 if by_row(data) else 0
    if pairings(data) and len(series) <= MAX_CURVES:
        traces += _lines_through(data, x, predicted, runs, margins) + _rival_points(x, rivals)
    elif by_row(data) or pairings(data) or len(data.groups()) > MAX_CURVES:
        ours = dots("this model", x + aside, predicted, COLOURS["strength"], "star", 9)
        if margins is not None:
            ours |= error_bars(margins, COLOURS["strength"])
        traces += [ours | {"customdata": runs}, *_rival_points(x - aside, rivals)]
    else:
        is_of_spikes = data.axis in OF_THE_SPIKES
        traces += _curves(data, model, list(rivals) if is_of_spikes else [], progress, margins)
        traces += [] if is_of_spikes else _rival_points(x, rivals)
    drifting = np.broadcast_to(~settled, x.shape)
    traces += unsettled_marks(x[drifting], predicted[drifting])
    limits = change_axis(data.delta_g, predicted, *map(np.nan_to_num, rivals.values()))
    return chart(traces, x_axis(data), limits, shapes=[rule(0)])


def series_rows(data: Measurements) -> dict[str, list[int]]:
    """The rows under each name in the legend. Against frequency, each delay is a series."""
    names = [plain(name) for name in data.series]
    conditions = [tuple(conditions_in_words(protocol)) for protocol in data.protocols]
    if data.axis in OF_THE_SPIKES and not by_row(data) and len({*conditions}) > 1:
        names = [", ".join([name, *own]) for name, own in zip(names, conditions, strict=True)]
    if found := pairings(data):
        by_delay = [f"{n}, τ = {p.delay:+g} ms" for n, p in zip(names, found, strict=True)]
        names = by_delay if len({*by_delay}) > len({*names}) else names
    rows: dict[str, list[int]] = defaultdict(list)
    for row, name in enumerate(names):
        rows[name].append(row)
    return rows if len(rows) <= MAX_SERIES else {"measured": list(range(len(names)))}


def look_of(index: int) -> tuple[str, str]:
    """The colour and the symbol of a series."""
    return series_colour(index), SYMBOLS[index % len(SYMBOLS)]


def error_bars(errors: Array, colour: str) -> dict[str, Any]:
    lengths = [None if math.isnan(error) else error for error in errors.tolist()]
    return {"error_y": {"array": lengths, "thickness": 1, "width": 0, "color": colour}}


def _measured(data: Measurements, name: str, index: int, rows: list[int], x: Array) -> Trace:
    colour, symbol = look_of(index)
    points = dots(name, x[rows], data.delta_g[rows], colour, symbol, 9)
    return points | error_bars(data.error[rows], colour)


def _rival_points(x: Array, rivals: Mapping[str, Array]) -> list[Trace]:
    return [
        dots(RULES[name].label, x, changes, COLOURS["static"], "square-open", 9)
        for name, changes in rivals.items()
    ]


def _lines_through(
    data: Measurements, x: Array, predicted: Array, runs: Sequence[Any], margins: Array | None
) -> list[Trace]:
    """The model's value for each row, joined within a series: the rows differ in more than x."""
    traces = []
    for index, (name, rows) in enumerate(series_rows(data).items()):
        rows, (colour, _) = sorted(rows, key=x.__getitem__), look_of(index)
        if margins is not None:
            traces.append(ribbon(x[rows], predicted[rows], margins[rows], colour))
        style: Trace = {"mode": "lines+markers", "dash": DASHES[index % len(DASHES)]}
        trace = dots(f"model: {name}", x[rows], predicted[rows], colour, "star-open", 8, **style)
        traces.append(trace | {"customdata": [runs[row] for row in rows]})
    return traces


def _along(data: Measurements) -> Array:
    if data.axis not in OF_THE_SPIKES:
        return np.linspace(data.x.min(), data.x.max(), 40)
    if data.axis != "delay":
        return np.geomspace(data.x.min(), data.x.max(), 60)
    # Closest near zero, where the curve is sharpest.
    first, last = np.arcsinh([data.x.min() / 20 - 0.2, data.x.max() / 20 + 0.2])
    delays: Array = 20 * np.sinh(np.linspace(first, last, 90))
    return delays.clip(AXES["delay"].low, AXES["delay"].high)


def _curve_name(series: str, protocol: Stage) -> str:
    if protocol.repeats == 1:
        return series
    return f"{series}, {protocol.repeats}× at {protocol.rate:g} Hz"


def _curves(
    data: Measurements,
    model: Experiment,
    rivals: list[str],
    progress: Progress,
    margins: Array | None,
) -> list[Trace]:
    along, groups, series, traces = _along(data), data.groups(), series_rows(data), []
    for index, ((_, protocol), rows) in enumerate(groups.items()):
        name = next(name for name, own in series.items() if rows[0] in own)
        run, (colour, _) = under(model, data.protocols[rows[0]]), look_of([*series].index(name))
        curve = sweep(run, data.axis, along, progress=portion(progress, index, len(groups)))
        label, dash = _curve_name(name, protocol), DASHES[index % len(DASHES)]
        traces.append(line(f"model: {label}", along, curve.delta_g, colour, dash))
        if margins is not None:
            rows = sorted(rows, key=data.x.__getitem__)
            widths = np.interp(along, data.x[rows], margins[rows], left=np.nan, right=np.nan)
            known = np.isfinite(widths)
            traces.append(ribbon(along[known], curve.delta_g[known], widths[known], colour))
        if not can_express(run):
            continue
        for rival in rivals:
            runs = [without_model(run).replace(**setting_at(data.axis, at)) for at in along]
            changes = RULES[rival].predict(runs)
            traces.append(line(f"rival: {label}", along, changes, colour, opacity=0.35))
    return traces
