"""The plot that LTP papers show: percent of baseline against minutes."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from discsyn import BLOCKERS, Experiment, Stage, TimeCourse
from discsyn.runs.minutes import BASELINE

from ..plots import DASHES, Figure, Panel, TimeAxis, Trace, line

SYMBOLS = ("circle", "square", "diamond", "triangle-up")
LANE = 14  # percent of the axis for each series' bars


class Recording(NamedTuple):
    name: str
    colour: str
    run: Experiment
    course: TimeCourse


def minutes_figure(panels: Mapping[str, Sequence[Recording]], scattered: bool) -> Figure:
    """A panel for each title. Above each recording, bars mark its stages and drugs."""
    courses = [recording.course for recordings in panels.values() for recording in recordings]
    low = min(55, *(course.percent.min() - 5 for course in courses))
    high = max(205, *(course.percent.max() + 5 for course in courses))
    stacked: list[Panel] = []
    for title, recordings in panels.items():
        barred = [] if stacked else recordings  # the panels share their protocols
        lane = LANE * len(panels) ** 0.7
        traces = [
            _response(recording, index, scattered) for index, recording in enumerate(recordings)
        ]
        for index, recording in enumerate(barred):
            traces += _bars(recording, high + lane * (len(barred) - index - 0.6))
        top = high + lane * (len(barred) + 0.4)
        ticks = {"tickvals": list(range(0, int(high), 50)), "ticksuffix": "%"}
        caption = f"<b>Response</b> (% of baseline){title}"
        stacked.append(Panel(caption, (low, top), traces, ticks, [(100, "solid")], top - low))
    axis = TimeAxis(-BASELINE, max(course.minutes[-1] for course in courses))
    return axis.stack(stacked, "Minutes (thick bars: induction)")


def _response(recording: Recording, index: int, scattered: bool) -> Trace:
    course = recording.course
    gaps = np.searchsorted(course.minutes, [end for _, end in course.inductions])
    minutes = np.insert(course.minutes, gaps, course.minutes[gaps - 1])
    percent = np.insert(course.percent, gaps, np.nan)
    style = {"showlegend": False, "hovertemplate": "%{y:.0f}%"}
    trace = line(recording.name, minutes, percent, recording.colour, DASHES[index], **style)
    marker = {"symbol": SYMBOLS[index], "size": 6, "color": recording.colour}
    return trace | {"mode": "markers", "marker": marker} if scattered else trace


def _bars(recording: Recording, height: float) -> list[Trace]:
    def bar(start: float, end: float, width: int, label: str = "") -> Trace:
        trace = line(
            "", [start, end], [height] * 2, recording.colour, showlegend=False, hoverinfo="skip"
        )
        trace["line"]["width"] = width
        return trace | {"mode": "lines+text", "text": [label, ""], "textposition": "top right"}

    bars, before = [], -BASELINE
    for stage, (start, end) in zip(recording.run.stages, recording.course.inductions, strict=True):
        bars.append(bar(start, max(end, start + 0.25), 9))
        if stage.block:  # washed in beforehand
            bars.append(bar(max(before, start - BASELINE / 2), end, 2, drugs_of(stage)))
        before = end
    return bars


def drugs_of(stage: Stage) -> str:
    return ", ".join(
        BLOCKERS[name].label + f" {dose:g}%" * (dose < 100) for name, dose in stage.doses.items()
    )
