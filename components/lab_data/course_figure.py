"""A lab's time courses, drawn over the model's."""

from collections.abc import Mapping

import numpy as np

from discsyn import RULES, Experiment, Measurements, Stage, TimeCourse, time_course
from discsyn.base.arrays import Array
from discsyn.charts.plots import DASHES, Figure, Trace, band, chart, dots, line, plain, ribbon, rule
from discsyn.data.summary import groups_of
from discsyn.display.palette import COLOURS, NEUTRAL
from discsyn.fitting.fits import FittedCourse
from discsyn.fitting.targets import LONGEST
from discsyn.runs.from_arguments import under
from discsyn.runs.progress import Progress

from ..ui.groups import group_trace, look_of_group
from ..ui.opening import opening
from .overlay import MAX_CURVES, MAX_SERIES


def course_figure(
    data: Measurements,
    model: Experiment,
    progress: Progress,
    rivals: Mapping[str, Array],
    fitted: Mapping[Stage, FittedCourse] | None = None,
) -> Figure:
    """Each group's mean ± SEM, a line for each protocol, and a rival's lasting change."""
    groups = groups_of(data)
    protocols = list(dict.fromkeys(data.protocols))[:MAX_CURVES]
    first = min(course.minutes[0] for course in data.courses)
    last = max(course.minutes[-1] for course in data.courses)
    window = min(c.window[0] for c in data.courses), max(c.window[1] for c in data.courses)
    windows = list(dict.fromkeys(course.window for course in data.courses))
    traces = []
    for index, (name, rows) in enumerate(groups):
        courses = [data.courses[row].response for row in rows]
        errors = data.courses[rows[0]].error if len(rows) == 1 else None
        traces.append(
            group_trace(name, index, courses, errors) | {"showlegend": index < MAX_SERIES}
        )
    shapes = [rule(100), *(band(*own, NEUTRAL) for own in windows[:MAX_CURVES])]
    for index, protocol in enumerate(protocols):
        run = under(model, protocol)
        course = time_course(run, follow_up=min(last, LONGEST))
        row = data.protocols.index(protocol)
        owner = next(place for place, rows in enumerate(rows for _, rows in groups) if row in rows)
        name, colour = "this model", look_of_group(len(groups))[0]
        if len(protocols) > 1:
            name, (colour, _) = f"model: {plain(groups[owner][0])}", look_of_group(owner)
        if fitted:
            own = fitted[protocol]
            margin = own.margin.clip(max=own.percent)  # no response is below 0
            traces.append(
                ribbon(own.minutes, own.percent, margin, colour) | {"showlegend": index == 0}
            )
        trace = line(name, course.minutes, course.percent, colour, DASHES[index % len(DASHES)])
        traces += [trace, _star(course, last, colour) | {"customdata": [opening(run)]}]
        for rival, changes in rivals.items():
            level = np.full(2, 100 * (1 + changes[row]))
            style = {"showlegend": index == 0}
            traces.append(
                line(RULES[rival].label, window, level, COLOURS["static"], "dot", **style)
            )
        shapes += [
            band(start, max(end, start + 0.2), colour, 0.15) for start, end in course.inductions
        ]
        progress((index + 1) / len(protocols))
    gap = (last - first) / 40
    minutes = {
        "title": "Minutes from the induction (grey: where the lasting change is measured)",
        "range": [first - gap, last + gap],
        "zeroline": False,
    }
    response = {"title": "Response (% of baseline)", "ticksuffix": "%", "hoverformat": ".0f"}
    return chart(traces, minutes, response, shapes=shapes)


def _star(course: TimeCourse, minute: float, colour: str) -> Trace:
    """Something to click, on the model's line."""
    percent = np.interp([minute], course.minutes, course.percent)
    return dots("model", [minute], percent, colour, "star", 11, showlegend=False)
