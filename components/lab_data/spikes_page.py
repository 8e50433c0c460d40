"""Your spike trains: read them, show what was understood, then run them as a protocol."""

from dataclasses import replace
from functools import partial
from itertools import islice
from typing import NamedTuple

import numpy as np
from dash import html

from discsyn import InputError, Question, Reading, SpikeTrain, read_spike_file
from discsyn.charts.plots import Panel, TimeAxis, plain
from discsyn.model.protocols import MAX_DURATION
from discsyn.readers.spike_trains.read import POOLED
from discsyn.readers.spike_trains.spike_file import check_fits_a_run
from discsyn.runs.progress import Progress

from ..state.file_settings import WINDOW
from ..state.navigation import PageRules
from ..state.workspace import Workspace
from ..tasks import Files, Patch, Scene, Task
from ..ui.controls import Control
from ..ui.widgets import Component, button, graph, heading, panel
from .questions import check_unassumed, reading_form
from .uploads import drop_zone, upload_cost, upload_name

SIDES = {"pre": "Presynaptic spikes", "post": "Postsynaptic spikes"}
OPTIONS = ("train", "unit", "sample_rate", "layout", "decimal")
MAX_LISTED = 20_000  # trains offered in the list
INTRODUCTION = (
    "Give either side or both, as text, a workbook, ATF, NumPy, MATLAB or NWB. For Kilosort, "
    "choose spike_times.npy and spike_clusters.npy together. "
    "Files are read on the server and not kept there."
)
PAGE_RULES = PageRules(needs_rest=False)


def layout() -> list[Component]:
    sides = [
        html.Div(
            [
                drop_zone(side, title, "Drop a file here, or paste times: 0 50 100 150"),
                html.Div([Control(f"{side}_{option}") for option in OPTIONS], className="options"),
                html.P(id=f"read-{side}", className="reading", role="status"),
                html.Div(id=f"form-{side}", className="form"),
            ]
        )
        for side, title in SIDES.items()
    ]
    preview = [
        html.Div(id="run-spikes"),
        html.Div(Control(WINDOW.name), id="shared-options", className="options"),
        graph("raster", "The spike times that were read."),
    ]
    return [
        html.Div(
            [
                heading("spikes", "Replay your own spike trains", INTRODUCTION),
                html.Div(sides, className="columns"),
            ],
            className="card",
        ),
        panel("preview", html.H2("What was understood"), *preview, look="card"),
    ]


def scene(workspace: Workspace, _: object) -> Scene:
    given = [side for side in SIDES if upload_name(workspace, side)]
    controls = [
        f"{side}_{option}"
        for side in given
        for option in OPTIONS
        if option != "sample_rate" or workspace[f"{side}_unit"] == "samples"
    ]
    if given:
        controls.append(WINDOW.name)
    patch = Patch(
        text={f"upload-{side}": upload_name(workspace, side) for side in SIDES},
        attributes={"task-preview": {"hidden": not given}}
        | {
            f"{part}-{side}": {"hidden": side not in given}
            for side in SIDES
            for part in ("remove", "read", "form")
        },
    )
    inputs = [workspace.recall("uploads"), [workspace[name] for name in controls]]
    inputs.append([workspace.recall(f"reading-{side}") for side in given])
    task = Task(
        "preview",
        inputs,
        upload_cost(workspace, given),
        partial(_preview, workspace),
        uploads=given,
    )
    return Scene(controls, [task] if given else [], patch)


class _Side(NamedTuple):
    """What came of reading one side's file."""

    train: SpikeTrain | None
    message: str
    reading: Reading
    names: list[str]


def _read(workspace: Workspace, side: str, content: bytes) -> _Side:
    option = {name: workspace[f"{side}_{name}"] for name in OPTIONS}
    names, reading, chosen = [], Reading(), workspace.recall(f"reading-{side}")
    # The box for the sampling rate is only in sight, and so only counts, with that unit.
    has_box = option["unit"] == "samples"
    rate = option["sample_rate"] if has_box else chosen.get("assume", {}).get("sample_rate")
    answers = {
        key: value for key, value in chosen.get("assume", {}).items() if key != "sample_rate"
    }
    options = {**chosen, "assume": answers}
    try:
        file = read_spike_file(content, option["layout"], option["decimal"], **options)
        names = list(islice(file.trains, MAX_LISTED))
        reading = replace(file.reading, doubts=(), assumptions=())
        name = option["train"] if option["train"] and file.matching(option["train"]) else None
        train = file.take(name, option["unit"], rate, window=workspace[WINDOW.name].strip() or None)
        check_unassumed(replace(reading, assumptions=train.assumptions))
    except Question as question:
        doubts = [
            replace(doubt, option="control") if has_box and doubt.option == "sample_rate" else doubt
            for doubt in question.reading.doubts
        ]
        return _Side(None, question.words, replace(question.reading, doubts=doubts), names)
    except InputError as error:
        return _Side(None, str(error), reading, names)
    message = f"{train.describe()}."
    if upload_name(workspace, side) == "spike_times.npy":
        message += f" {POOLED}"
    if np.ptp(train.times) > MAX_DURATION:
        message += " That is too long for one run: choose a time window below."
    return _Side(train, message, reading, names)


def _preview(workspace: Workspace, progress: Progress, files: Files) -> Patch:
    patch = Patch(text={}, props={}, attributes={}, choices={})
    trains: dict[str, SpikeTrain] = {}
    for side, content in files.items():
        read = _read(workspace, side, content)
        if read.train:
            trains[side] = read.train
        form = reading_form(side, read.reading, workspace.recall(f"reading-{side}"))
        patch["props"][f"form-{side}"] = {"children": form}
        patch["text"][f"read-{side}"] = read.message
        patch["attributes"][f"read-{side}"] = {
            "data-failed": read.train is None,
            "data-asking": bool(read.reading.doubts),
        }
        patch["choices"][f"{side}_train"] = read.names
        progress(len(patch["text"]) / len(files))

    patch["attributes"]["raster"] = {"hidden": not trains}
    if trains:
        patch["figures"] = {"raster": _raster(trains)}
    offer = (
        _offer(trains)
        if len(trains) == len(files)
        else html.P("Settle the message above to go on.")
    )
    patch["props"]["run-spikes"] = {"children": offer}
    return patch


def _raster(trains: dict[str, SpikeTrain]) -> dict[str, object]:
    first = min(train.times[0] for train in trains.values())
    last = max(train.times[-1] for train in trains.values())
    margin = max((last - first) / 50, 5)
    axis, panels = TimeAxis(first - margin, last + margin), []
    for side, train in trains.items():
        colour = "v_pre" if side == "pre" else "v_soma"
        ticks = axis.ticks(f"train {plain(train.name)}", train.times, 0.1, 0.9, colour)
        panels.append(Panel(f"<b>{SIDES[side]}</b>", (0, 1), [ticks], {"visible": False}))
    return axis.stack(panels)


def _offer(trains: dict[str, SpikeTrain]) -> Component:
    try:
        check_fits_a_run([train.times for train in trains.values()])
    except Question as question:
        first = {WINDOW.name: question.reading.doubts[0].guess}
        parts = [
            html.Span(question.words, role="alert"),
            button("Take the first part", "go", first),
        ]
        return html.Div(parts, className="doubt row")
    settings = {
        "page": "explore",
        "protocol": "free",
        "repeats": 1,
        "hold": None,
        "stimulus": 1,
        "second": [],
        "zoom": [],
        **{side: trains[side].times.tolist() if side in trains else [] for side in SIDES},
    }
    return button("Run these spikes", "go", settings, "primary")
