"""The plot that LTP papers show: percent of baseline against minutes."""

import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from discsyn import Experiment, SimulatedSlice, Stage, TimeCourse
from discsyn.charts.captions import drugs_of
from discsyn.charts.plots import DASHES, UNLISTED, Figure, Panel, TimeAxis, Trace, bar, dots, line
from discsyn.display.palette import COLOURS, LTP, NEUTRAL
from discsyn.evidence.slices import WINDOWS, SliceRecording
from discsyn.runs.recipes import recipe_behind
from discsyn.runs.staged.expression import BASELINE

from ..ui.groups import SYMBOLS
from .rig import induction_name

LANE = 0.09  # the height of a row of bars, as a share of a panel's
SHORTEST_AXIS, LONG_AXIS = 30.0, 150.0  # minutes
_NO_LABEL = " "  # Plotly.react loses a label whose point had none before
_OF_A_DOT: Trace = {"yaxis": "y2", "hovertemplate": "%{x} min: %{y:.0f}%<extra></extra>"}


class Drawn(NamedTuple):
    """A response, with all that its figure shows beside it."""

    name: str
    colour: str
    run: Experiment
    course: TimeCourse
    real: Sequence[SliceRecording] = ()  # made in slices with the same protocol
    bottles: Sequence[Mapping[str, str]] = ()  # for each stage, the labels of those in the bath


def minutes_figure(panels: Mapping[str, Sequence[Drawn]], scattered: bool) -> Figure:
    """A panel for each title, under labelled bars for the inductions and the drugs."""
    recordings = [recording for each in panels.values() for recording in each]
    end = max(SHORTEST_AXIS, *(recording.course.minutes[-1] for recording in recordings))
    limits, ticks = _percent_axis(recordings)
    stacked = [_lanes(next(iter(panels.values())), end, len(panels))]  # the panels share protocols
    for title, shown in panels.items():
        traces = [_response(each, index, scattered) for index, each in enumerate(shown)]
        traces += [_real(each, index) for index, each in enumerate(shown) if each.real]
        caption = f"<b>Response</b> (% of baseline){title}"
        stacked.append(Panel(caption, limits, traces, ticks, [(100, "solid")], key=False))
    figure = TimeAxis(-BASELINE, end + 1).stack(stacked, "Time (min)")
    figure["layout"]["margin"]["t"] = 6
    figure["layout"]["xaxis"]["showgrid"] = False
    return figure


def slice_figure(recording: Drawn, chosen: tuple[float, str] | None) -> Figure:
    """One slice's dots, each of which opens its sweep. `chosen` is a minute and a pathway."""
    course = recording.course
    assert isinstance(course, SimulatedSlice)
    colours, key = {"test": recording.colour}, ""
    dot = f'   <span style="color:{recording.colour}">●</span>'
    if recording.run.plan.has_second:
        colours["control"] = COLOURS["second"]
        key = f'{dot} pathway 1   <span style="color:{COLOURS["second"]}">○</span> pathway 2'
    elif course.seed is not None or (
        (course.control != 100).any() and not is_a_recipe(recording.run.stages)
    ):
        colours["control"], key = NEUTRAL, f"{dot} test (1)   ○ control pathway (2)"
    figure = minutes_figure({key: [recording]}, scattered=True)
    figure["layout"]["hovermode"] = "closest"
    del figure["data"][-1]  # the plain response
    sweeps = [{"sweep": minute} for minute in course.minutes.tolist()]
    for pathway, colour in colours.items():
        symbol = "circle" if pathway == "test" else "circle-open"
        name = "response" if pathway == "test" else "control pathway"
        trace = dots(
            name, course.minutes, course.responses(pathway), colour, symbol, 5, **_OF_A_DOT
        )
        figure["data"].append(trace | {"customdata": sweeps, "meta": {"pathway": pathway}})
    if chosen:
        minute, pathway = chosen
        percent = course.responses(pathway)[course.minutes == minute]
        ring = dots("chosen", [minute], percent, LTP, "circle-open", 14)
        figure["data"].append(ring | _OF_A_DOT | UNLISTED)
    return figure


def is_a_recipe(stages: Sequence[Stage]) -> bool:
    """The paper's recipes are about one set of synapses, so they need no control beside them."""
    return recipe_behind(stages, any_length=True) is not None


def _percent_axis(recordings: Sequence[Drawn]) -> tuple[tuple[float, float], dict[str, Any]]:
    drawn = [recording.course.percent for recording in recordings]
    drawn += [r.course.control for r in recordings if isinstance(r.course, SimulatedSlice)]
    drawn += [np.array([*real.percent.values()]) for each in recordings for real in each.real]
    values = np.concatenate(drawn)
    low, high = min(47, np.nanmin(values) - 5), max(155, np.nanmax(values) + 8)
    step = 25 if high < 300 else 50
    return (low, high), {"tickvals": list(range(0, int(high) + 1, step)), "ticksuffix": "%"}


def _response(recording: Drawn, index: int, scattered: bool) -> Trace:
    course, stages = recording.course, recording.run.stages
    paused = [end for (_, end), s in zip(course.inductions, stages, strict=True) if s.is_induction]
    gaps = np.searchsorted(course.minutes, paused)
    minutes = np.insert(course.minutes, gaps, course.minutes[gaps - 1])
    percent = np.insert(course.percent, gaps, np.nan)
    style: Trace = {"dash": DASHES[index % len(DASHES)], "hovertemplate": "%{y:.0f}%"}
    if not scattered:
        return line(recording.name, minutes, percent, recording.colour, **style)
    symbol = SYMBOLS[index % len(SYMBOLS)]
    return dots(recording.name, minutes, percent, recording.colour, symbol, 5, **style)


def _real(recording: Drawn, index: int) -> Trace:
    """Each published value, in the middle of the minutes that it is the mean of."""
    end = recording.course.inductions[-1][1]
    points = [
        (end + np.mean(WINDOWS[minute]), percent, real.study)
        for real in recording.real
        for minute, percent in real.percent.items()
    ]
    minutes, percents, studies = zip(*points, strict=True)
    name, symbol = f"real slices: {recording.name}", f"{SYMBOLS[index % len(SYMBOLS)]}-open"
    trace = dots(name, minutes, percents, recording.colour, symbol, 9)
    trace["marker"]["line"] = {"width": 2}
    return trace | {"text": studies, "hovertemplate": "%{text}: %{y:.0f}%<extra></extra>"}


class _Bar(NamedTuple):
    start: float
    end: float
    label: str


def _lanes(recordings: Sequence[Drawn], end: float, panels: int) -> Panel:
    """A row of bars for each recording's inductions, and one for each of its drugs."""
    traces, row = [], 0
    for recording in recordings:
        stages, times = recording.run.stages, recording.course.inductions
        bars = [
            _Bar(start, max(stop, start + end / 150), _label(stage, end))
            for stage, (start, stop) in zip(stages, times, strict=True)
            if stage.is_induction
        ]
        for index, span in enumerate(bars):
            is_crowded = index + 1 < len(bars) and bars[index + 1].start - span.end < end / 15
            traces.append(_induction_trace(span, -row, recording.colour, is_crowded and not index))
        row += 1
        for baths in _bath_bars(recording, end):
            traces += [_drug_trace(bath, -row, recording.colour) for bath in baths]
            row += 1
    height = LANE * row * panels
    return Panel("", (0.5 - row, 0.5), traces, {"visible": False}, weight=height, key=False)


def _label(stage: Stage, end: float) -> str:
    """A long recording has room for the first words only."""
    name = induction_name(stage)
    longest = LONG_AXIS / 2 if stage.has_second or stage.stimuli else LONG_AXIS
    return re.split(r" for | bursts|, | \(", name)[0] if end > longest else name


def _bath_bars(recording: Drawn, end: float) -> Iterator[list[_Bar]]:
    """A row for each drug and each bottle."""
    stages, times = recording.run.stages, recording.course.inductions
    drugs = [
        {name: drugs_of(stage.updated({"block": [name]})) for name in stage.block}
        for stage in stages
    ]
    for baths in (drugs, recording.bottles):
        for name in dict.fromkeys(name for bath in baths for name in bath):
            labels = [bath.get(name) for bath in baths]
            # A bath that acts between the inductions is drawn just where the recording has it.
            is_wash = [not stage.is_induction or name in ("ampa", "mg") for stage in stages]
            yield list(_bars(labels, is_wash, times, end))


def _bars(
    labels: Sequence[str | None],
    is_wash: Sequence[bool],
    times: Sequence[tuple[float, float]],
    end: float,
) -> Iterator[_Bar]:
    """Where a drug is in the bath. If no stage marks its wash, that is just around the spikes."""
    for label, alike in groupby(range(len(labels)), labels.__getitem__):
        if label is None:
            continue
        indices = list(alike)
        first, last = indices[0], indices[-1]
        start, stop = times[first][0], times[last][1]
        if not is_wash[first]:
            start = max(start - BASELINE / 2, times[first - 1][1] if first else -BASELINE)
        if last == len(labels) - 1:
            stop = end
        elif is_wash[last + 1]:
            stop = times[last + 1][0]
        yield _Bar(start, stop, label)


def _induction_trace(span: _Bar, height: float, colour: str, label_first: bool) -> Trace:
    text, side = [_NO_LABEL, f" {span.label}"], "right"
    if label_first:
        text, side = [f"{span.label} ", _NO_LABEL], "left"
    label = {"text": text, "textposition": f"middle {side}"}
    return bar("", (span.start, span.end), height, colour, 9, **label)


def _drug_trace(span: _Bar, height: float, colour: str) -> Trace:
    label = {"text": [span.label, _NO_LABEL], "textposition": "top right"}
    return bar("", (span.start, span.end), height - 0.4, colour, 3, **label)
