"""A lab's time courses, drawn over the model's."""

from collections.abc import Mapping, Sequence

import numpy as np

from discsyn import RULES, Experiment, Measurements, TimeCourse, time_course
from discsyn.base.arrays import Array
from discsyn.data.measurements import Course
from discsyn.display.palette import COLOURS, NEUTRAL
from discsyn.runs.from_arguments import under
from discsyn.runs.progress import Progress

from ..ui.opening import opening
from ..ui.plots import DASHES, Figure, Trace, band, chart, line, rule
from .overlay import MAX_CURVES, error_bars, look_of, series_rows

MOST_POINTS = 6000  # drawn of one series
LONGEST = 1440  # minutes for which the model is followed


def course_figure(
    data: Measurements, model: Experiment, progress: Progress, rivals: Mapping[str, Array]
) -> Figure:
    """The points of each series, a line for each protocol, and a rival's lasting change."""
    series = series_rows(data)
    protocols = list(dict.fromkeys(data.protocols))[:MAX_CURVES]
    first = min(course.minutes[0] for course in data.courses)
    last = max(course.minutes[-1] for course in data.courses)
    window = min(c.window[0] for c in data.courses), max(c.window[1] for c in data.courses)
    traces = [
        _points(name, index, [data.courses[row] for row in rows])
        for index, (name, rows) in enumerate(series.items())
    ]
    shapes = [rule(100), band(*window, NEUTRAL)]
    for index, protocol in enumerate(protocols):
        run = under(model, protocol)
        course = time_course(run, follow_up=min(last, LONGEST))
        row = data.protocols.index(protocol)
        owner = next(place for place, rows in enumerate(series.values()) if row in rows)
        name, colour = "this model", COLOURS["strength"]
        if len(protocols) > 1:
            name, (colour, _) = f"model: {list(series)[owner]}", look_of(owner)
        trace = line(name, course.minutes, course.percent, colour, DASHES[index % len(DASHES)])
        traces += [trace, _star(course, last, colour) | {"customdata": [opening(run)]}]
        for rival, changes in rivals.items():
            level = np.full(2, 100 * (1 + changes[row]))
            style = {"showlegend": index == 0}
            traces.append(
                line(RULES[rival].label, window, level, COLOURS["static"], "dot", **style)
            )
        shapes += [
            band(start, max(end, start + 0.2), colour, 0.3) for start, end in course.inductions
        ]
        progress((index + 1) / len(protocols))
    margin = (last - first) / 40
    minutes = {
        "title": "Minutes from the induction (grey: where the lasting change is measured)",
        "range": [first - margin, last + margin],
        "zeroline": False,
    }
    response = {"title": "Response (% of baseline)", "ticksuffix": "%", "hoverformat": ".0f"}
    return chart(traces, minutes, response, shapes=shapes)


def _star(course: TimeCourse, minute: float, colour: str) -> Trace:
    """Something to click, on the model's line."""
    percent = np.interp([minute], course.minutes, course.percent)
    marker = {"symbol": "star", "size": 11, "color": colour}
    return line("model", [minute], percent, colour, mode="markers", marker=marker, showlegend=False)


def _points(name: str, index: int, courses: Sequence[Course]) -> Trace:
    colour, symbol = look_of(index)
    every = slice(None, None, 1 + sum(len(course.minutes) for course in courses) // MOST_POINTS)
    minutes, percent, errors = (
        np.concatenate([getattr(course, part)[every] for course in courses])
        for part in ("minutes", "percent", "error")
    )
    marker = {"symbol": symbol, "size": 8 if len(minutes) < 100 else 5, "color": colour}
    points = line(name, minutes, percent, colour, mode="markers", marker=marker)
    return points if np.isnan(errors).all() else points | error_bars(errors, colour)
