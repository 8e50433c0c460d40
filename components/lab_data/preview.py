"""A plot of what was read from a sheet so far, in which a wrong reading shows at once."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from discsyn import Measurements, Reading
from discsyn.base.arrays import Array
from discsyn.charts.plots import Figure, Trace, band, chart, dots, plain, rule
from discsyn.data.reading import Column
from discsyn.display.palette import NEUTRAL
from discsyn.readers.data_points.answers import Answers
from discsyn.readers.data_points.row_values import numbers_in
from discsyn.readers.table.table import Table
from discsyn.readers.time_courses.recordings import recordings_of
from discsyn.readers.time_courses.sweeps import with_sweep_times

from ..ui.groups import look_of_group
from .overlay import series_rows
from .row_axes import places, x_axis

MOST_LINES, MOST_POINTS = 40, 400  # that are drawn, and of each
Line = tuple[str, Array, Array]  # lines of one name share a colour


def as_measured(data: Measurements) -> Figure:
    if not data.courses:
        x, series = places(data), series_rows(data)
        points = [(name, x[rows], 100 * data.delta_g[rows]) for name, rows in series.items()]
        return _figure(points, x_axis(data), "Change in strength (%)", "markers", [rule(0)])
    lines = [(plain(c.group) or "each recording", c.minutes, c.percent) for c in data.courses]
    windows = {course.window for course in data.courses[:MOST_LINES]}
    shapes = [rule(100), *(band(*window, NEUTRAL) for window in windows)]
    return _figure(lines, _minutes("Minutes from the induction"), "% of baseline", shapes=shapes)


def as_it_stands(table: Table, reading: Reading) -> Figure:
    """The file's own values, against whichever axis is known."""
    columns = reading.columns
    if reading.is_course:
        answers = Answers.of(reading.assume)
        found = recordings_of(with_sweep_times(table, columns, answers), columns, answers)
        lines = [
            (plain(entry.group) or "each recording", own.minutes, own.values)
            for entry, own in zip(reading.roster, found, strict=False)
            if entry.counts
        ]
        return _figure(lines, _minutes("Minutes, as in the file"), "Response, as in the file")
    axis = next((c for role in ("delay", "frequency") for c in columns if c.role == role), None)
    x = numbers_in(table, axis) if axis else np.arange(1.0, len(table.rows) + 1)
    shown = [column for column in columns if column.role == "strength"] or columns[:MOST_LINES]
    points = [(_name(c), x, numbers_in(table, c)) for c in shown if c != axis]
    title = f"{axis.role.capitalize()}, as in the file" if axis else "Place in the block"
    return _figure(points, {"title": title}, "Value, as in the file", "markers")


def _name(column: Column) -> str:
    return plain(column.heading) or column.name


def _minutes(title: str) -> dict[str, Any]:
    return {"title": title, "zeroline": True, "zerolinecolor": NEUTRAL}


def _figure(
    lines: Sequence[Line], x: dict[str, Any], y: str, mode: str = "lines+markers", shapes: Any = ()
) -> Figure:
    lines = [each for each in lines if np.isfinite(each[2]).any()]
    names, traces = list(dict.fromkeys(name for name, _, _ in lines)), list[Trace]()
    for name, across, up in lines[:MOST_LINES]:
        colour, symbol = look_of_group(names.index(name))
        kept = np.flatnonzero(np.isfinite(across + up))[:: 1 + len(up) // MOST_POINTS]
        is_new = len(names) <= 8 and all(trace["name"] != name for trace in traces)
        trace = dots(name, across[kept], up[kept], colour, symbol, 5)
        traces.append(trace | {"mode": mode, "showlegend": is_new})
    if len(lines) > MOST_LINES:
        x = x | {"title": f"{x['title']} ({MOST_LINES} of {len(lines):,} are drawn)"}
    return chart(traces, x, {"title": y}, shapes=list(shapes), showlegend=True)
