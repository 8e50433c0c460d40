"""What a student sees while predicting: the protocol, and nothing of its result."""

from itertools import groupby

import numpy as np
from dash import html

from discsyn import Experiment, Stage, TimeCourse
from discsyn.charts.captions import drugs_of
from discsyn.charts.plots import Figure, Panel, TimeAxis
from discsyn.display.palette import COLOURS
from discsyn.evidence.classics import GROUPS
from discsyn.runs.stage import protocol_of
from discsyn.runs.staged.expression import BASELINE, INTERVAL
from discsyn.runs.timeline import Timeline

from ..slice.recording_figure import Drawn, minutes_figure
from ..state.own_slice import AFTER_SPIKES
from ..state.workspace import Workspace
from ..tasks import Patch
from ..ui.widgets import Component, graph

_COLOURS = ("v_pre", "v_soma", "second")


def layout() -> Component:
    content = [
        html.H2(id="veil-words"),
        graph("veil-protocol", "The protocol against time."),
        html.P("Make your prediction to see the result."),
    ]
    return html.Div(content, id="veil", className="card")


def protocol_patch(workspace: Workspace, title: str) -> Patch:
    """A page of many runs has no one protocol to draw, so its `title` stands alone."""
    run, figures = workspace.subject, {}
    if workspace["page"] == "classics":
        rows = GROUPS[workspace["classic"]].rows
        meant = (row for row in rows if row.stages[0].settings() == Stage.settings(run))
        run = next(meant, rows[0]).on(Experiment())
    if run.stages:
        figures["veil-protocol"] = _in_minutes(run)
    elif workspace["page"] == "explore":
        figures["veil-protocol"] = _spikes(run)
    return Patch(
        figures=figures,
        text={"veil-words": _in_words(run) if figures else title},
        attributes={"veil-protocol": {"hidden": not figures}},
    )


def _in_words(run: Experiment) -> str:
    told = [
        protocol_of(stage) + (f", in {drugs_of(stage)}" if stage.block else "")
        for stage in run.sequence
        if stage.is_induction
    ]
    alike = ((words, len(list(copies))) for words, copies in groupby(told))
    return "; then ".join(f"{words} ×{count}" if count > 1 else words for words, count in alike)


def _in_minutes(run: Experiment) -> Figure:
    timeline = Timeline.of(run.stages, AFTER_SPIKES)
    minutes = np.arange(-BASELINE, timeline.end, INTERVAL)
    baseline = TimeCourse(minutes, np.where(minutes <= 0, 100, np.nan), timeline.action_spans)
    drawn = Drawn("baseline", COLOURS["strength"], run, baseline)
    return minutes_figure({"": [drawn]}, scattered=True)


def _spikes(run: Experiment) -> Figure:
    spikes = run.spike_times()
    margin = max(spikes.duration / 20, 20)
    axis = TimeAxis(spikes.start - margin, spikes.end + margin)
    if step := spikes.calcium:
        times = [axis.start, *np.repeat(step.spans(), 2), axis.end]
        levels = [1, *[1, step.height, step.height, 1] * len(step.spans()), 1]
        calcium = [axis.line("calcium", np.array(times), np.array(levels, float), "ca")]
        return axis.stack([Panel("<b>Calcium</b> (× basal)", (0, 1.1 * step.height), calcium)])
    names = ("pathway 1" if spikes.second else "input", "evoked", "pathway 2")
    trains = enumerate(zip(names, _COLOURS, spikes.trains, strict=True))
    ticks = [
        axis.ticks(name, times, -row, 0.8 - row, colour) for row, (name, colour, times) in trains
    ]
    return axis.stack([Panel("<b>Spikes</b>", (-2.1, 0.9), ticks, {"visible": False})])
