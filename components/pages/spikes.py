"""Your spike trains: read them, show what was understood, then run them as a protocol."""

from dataclasses import replace
from functools import partial

from dash import html

from discsyn import InputError, Protocol, Question, Reading, SpikeTrain, read_spike_file
from discsyn.runs.simulation import Progress

from ..controls import Control
from ..lessons import Catalog
from ..plots import Panel, TimeAxis, plain
from ..tasks import Files, Patch, Scene, Task
from ..widgets import Component, button, graph, heading, panel
from ..workspace import Workspace
from .questions import reading_form
from .uploads import drop_zone, upload_cost, upload_name

SIDES = {"pre": "Presynaptic spikes", "post": "Postsynaptic spikes"}
OPTIONS = ("train", "unit", "sample_rate", "layout", "decimal")
MAX_LISTED = 20_000  # trains offered in the list
INTRODUCTION = (
    "Give either side or both, as text, xlsx, ATF, NumPy, MATLAB or NWB. For Kilosort, choose "
    "spike_times.npy and spike_clusters.npy together. "
    "Files are read on the server and not kept there."
)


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
    preview = [graph("raster", "The spike times that were read."), html.Div(id="run-spikes")]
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


def scene(workspace: Workspace, _: Catalog) -> Scene:
    given = [side for side in SIDES if upload_name(workspace, side)]
    controls = [
        f"{side}_{option}"
        for side in given
        for option in OPTIONS
        if option != "sample_rate" or workspace[f"{side}_unit"] == "samples"
    ]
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


def _preview(workspace: Workspace, progress: Progress, files: Files) -> Patch:
    patch = Patch(text={}, props={}, attributes={}, choices={})
    trains: dict[str, SpikeTrain] = {}
    for side, content in files.items():
        option = {name: workspace[f"{side}_{name}"] for name in OPTIONS}
        names, reading, chosen = [], Reading(), workspace.recall(f"reading-{side}")
        # The box for the sampling rate is only in sight, and so only counts, with that unit.
        rate = (
            option["sample_rate"]
            if option["unit"] == "samples"
            else chosen.get("assume", {}).get("sample_rate")
        )
        try:
            file = read_spike_file(content, option["layout"], option["decimal"], **chosen)
            names, reading = list(file.trains)[:MAX_LISTED], replace(file.reading, doubts=())
            train = option["train"] if option["train"] in file.trains else None
            trains[side] = file.train(train, option["unit"], rate)
            message = f"{trains[side].describe()}."
        except Question as question:
            message, reading = question.words, question.reading
        except InputError as error:
            message = str(error)
        patch["props"][f"form-{side}"] = {"children": reading_form(side, reading, chosen)}
        patch["text"][f"read-{side}"] = message
        patch["attributes"][f"read-{side}"] = {
            "data-failed": side not in trains,
            "data-asking": bool(reading.doubts),
        }
        patch["choices"][f"{side}_train"] = names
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
    first, last = (
        min(t.times[0] for t in trains.values()),
        max(t.times[-1] for t in trains.values()),
    )
    margin = max((last - first) / 50, 5)
    axis = TimeAxis(first - margin, last + margin)
    panels = [
        Panel(
            f"<b>{SIDES[side]}</b>",
            (0, 1),
            [
                axis.ticks(
                    f"train {plain(train.name)}",
                    train.times,
                    0.1,
                    0.9,
                    "v_pre" if side == "pre" else "v_soma",
                )
            ],
            {"visible": False},
        )
        for side, train in trains.items()
    ]
    return axis.stack(panels)


def _offer(trains: dict[str, SpikeTrain]) -> Component:
    times: dict[str, list[float]] = {
        side: trains[side].times.tolist() if side in trains else [] for side in SIDES
    }
    try:
        Protocol(times["pre"], times["post"])
    except InputError as error:
        return html.P(str(error), className="error", role="alert")
    settings = {
        "page": "explore",
        "protocol": "free",
        "repeats": 1,
        "hold": None,
        "zoom": [],
        **times,
    }
    return button("Run these spikes", "go", settings, "primary")
