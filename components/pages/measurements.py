"""Your measurements: drawn over the model's curve for the same protocol, and fitted."""

import math
from functools import partial
from typing import Any

import numpy as np
from dash import html

from discsyn import (
    PARAMETERS,
    Experiment,
    Fit,
    Measurements,
    Stage,
    fit,
    predict,
    read_measurements,
    sweep,
)
from discsyn.export import csv_text, python_script
from discsyn.fitting import rmse
from discsyn.fitting.predict import under
from discsyn.measurements import TEMPLATE, synthetic_example
from discsyn.palette import COLOURS, SERIES
from discsyn.parallel import portion
from discsyn.readers.strengths import SCALE
from discsyn.simulation import Progress
from discsyn.sweeps import AXES

from ..controls import MODEL, PLASTICITY, Control
from ..lessons import Catalog
from ..plots import DASHES, Figure, axis_title, change_axis, chart, line, plain, rule
from ..tasks import SHORT_COST, Files, Patch, Scene, Task
from ..widgets import Component, button, command, graph, heading, panel, table
from ..workspace import BLOCKER_SWITCHES, Workspace
from .uploads import drop_zone, upload_name

MAX_CURVES = 8  # beyond this many protocols, predictions are drawn as points
SYMBOLS = ("circle", "square", "diamond", "triangle-up", "cross")
INTRODUCTION = (
    "A table of delay or frequency against strength, as text, CSV or xlsx. Columns for errors, "
    "series, doublet gap, repeats and rate are optional."
)
FIT_WORDS = (
    "Least squares over all series at once, from many seeded starts. Cross-validation scores "
    "each point with a fit that never saw it."
)


def layout() -> list[Component]:
    examples = [
        command("Try a synthetic example", "request", "example"),
        command("Download a template", "request", "template"),
    ]
    source = [
        heading("measurements", "Lay your measurements over the model", INTRODUCTION),
        html.Div(
            [
                drop_zone(
                    "measured",
                    "Measurements",
                    "Drop a file here, or paste a table with its heading row",
                ),
                html.Div(
                    [
                        html.Div([Control("scale"), Control("decimal")], className="options"),
                        html.Div(examples, className="row"),
                    ]
                ),
            ],
            className="columns",
        ),
    ]
    start = [
        heading("fit", "Fit the model", FIT_WORDS),
        Control("free"),
        button("Fit", "fit", look="primary"),
    ]
    residuals = graph("residuals", "The model less the measurement, before and after the fit.")
    return [
        html.Div(source, className="card"),
        panel(
            "overlay",
            heading("overlay"),
            graph("overlay", "Measurements and the model's curves."),
            look="card",
        ),
        html.Div(start, id="fitting", className="card"),
        panel(
            "fit",
            html.Div(id="fit-report"),
            graph("fitted", "Measurements and the fitted curves."),
            residuals,
            look="card",
        ),
    ]


def scene(workspace: Workspace, _: Catalog) -> Scene:
    name, request = upload_name(workspace, "measured"), workspace.recall("fit")
    model = workspace.subject.with_stage(Stage(block=workspace.experiment.block))
    reading = workspace["scale"], workspace["decimal"]
    tasks = [
        Task("example", None, 0, _example, "on_request"),
        Task("template", None, 0, _template, "on_request"),
    ]
    source, long = [workspace.recall("uploads").get("measured"), reading], 2 * SHORT_COST
    if name:
        tasks.append(
            Task(
                "overlay",
                [source, model.settings()],
                long,
                partial(_overlay, reading, model),
                "after_drag",
                ["measured"],
            )
        )
    if name and request:
        render = partial(_fit, reading, Experiment.of(**request["from"]), request["free"])
        tasks.append(Task("fit", [source, request], long, render, uploads=["measured"]))
    hidden = {part: {"hidden": not name} for part in ("remove-measured", "task-overlay", "fitting")}
    patch = Patch(
        text={"upload-measured": name},
        attributes=hidden | {"task-fit": {"hidden": not (name and request)}},
    )
    statements = (
        f"data = discsyn.read_measurements({name or 'data.csv'!r}, *{reading!r})\n"
        "print(discsyn.predict(data.protocols, experiment).tolist())\n"
        f"# To fit: discsyn.fit(data, experiment, {list(workspace['free'])!r})"
    )
    controls = [
        *BLOCKER_SWITCHES,
        *PLASTICITY,
        *MODEL,
        *(["scale", "decimal", "free"] if name else []),
    ]
    return Scene(controls, tasks, patch, partial(python_script, model, statements))


def _example(progress: Progress, _: Files) -> Patch:
    return Patch(
        upload={"slot": "measured", "name": "synthetic example", "text": synthetic_example()}
    )


def _template(progress: Progress, _: Files) -> Patch:
    return Patch(download={"name": "measurements-template.csv", "text": TEMPLATE})


def _overlay(
    reading: tuple[str, str], model: Experiment, progress: Progress, files: Files
) -> Patch:
    data = read_measurements(files["measured"], *reading)
    predicted = predict(data.protocols, model, portion(progress, 0, 2))
    figure = _figure(data, model, predicted, portion(progress, 1, 2))
    error, baseline = rmse(predicted - data.delta_g), rmse(data.delta_g)
    title = f"RMSE {error:.3f} (predicting no change: {baseline:.3f})"
    read = f"{len(predicted)} measurements; strength read as: {SCALE.options[data.scale].lower()}."
    headings = [
        "series",
        axis_title(AXES[data.axis]),
        "measured ΔG (fraction)",
        "error (fraction)",
        "model ΔG (fraction)",
    ]
    rows = zip(data.series, data.x, data.delta_g, data.error, predicted, strict=True)
    return Patch(
        figures={"overlay": figure},
        text={
            "overlay-title": title,
            "overlay-caption": " ".join([read, *data.notes]),
            "announcer": title,
        },
        csv=csv_text(headings, rows),
    )


def _figure(
    data: Measurements, model: Experiment, predicted: np.ndarray, progress: Progress
) -> Figure:
    groups, x = data.groups(), data.x
    names = list(dict.fromkeys(data.series))
    if data.axis == "delay":  # closest near zero, where the curve is sharpest
        first, last = np.arcsinh([x.min() / 20 - 0.2, x.max() / 20 + 0.2])
        along = 20 * np.sinh(np.linspace(first, last, 90))
    else:
        along = np.geomspace(x.min(), x.max(), 60)
    traces: list[dict[str, Any]] = []
    for index, name in enumerate(names[:20]):
        rows = np.array(data.series) == name
        errors = [None if math.isnan(error) else error for error in data.error[rows].tolist()]
        colour = SERIES[index % len(SERIES)]
        marker = {"symbol": SYMBOLS[index % len(SYMBOLS)], "size": 8, "color": colour}
        bars = {"array": errors, "thickness": 1, "width": 0, "color": colour}
        traces.append(
            line(
                plain(name),
                x[rows],
                data.delta_g[rows],
                colour,
                mode="markers",
                marker=marker,
                error_y=bars,
            )
        )
    if len(groups) > MAX_CURVES:
        marker = {"symbol": "x-thin-open", "size": 8, "color": COLOURS["strength"]}
        traces.append(
            line("model", x, predicted, COLOURS["strength"], mode="markers", marker=marker)
        )
    else:
        for index, (name, protocol) in enumerate(groups):
            share = portion(progress, index, len(groups))
            curve = sweep(under(model, protocol), data.axis, along, progress=share)
            label = f"model: {plain(name)}" + f", {protocol.repeats}× at {protocol.rate:g} Hz" * (
                protocol.repeats > 1
            )
            colour = SERIES[names.index(name) % len(SERIES)]
            traces.append(line(label, curve.x, curve.delta_g, colour, DASHES[index % len(DASHES)]))
    return chart(traces, _x_axis(data), change_axis(data.delta_g, predicted), shapes=[rule(0)])


def _x_axis(data: Measurements) -> dict[str, str]:
    return {
        "title": axis_title(AXES[data.axis]),
        "type": "linear" if data.axis == "delay" else "log",
    }


def _fit(
    reading: tuple[str, str], model: Experiment, free: list[str], progress: Progress, files: Files
) -> Patch:
    data = read_measurements(files["measured"], *reading)
    found = fit(data, model, free, progress=lambda fraction: progress(0.95 * fraction))
    fitted = model.replace(**{name: found.parameters[name] for name in found.free})
    traces = [
        line(
            name,
            data.x,
            predicted - found.measured,
            colour,
            mode="markers",
            marker={"symbol": symbol, "size": 8, "color": colour},
        )
        for name, predicted, colour, symbol in (
            ("before the fit", found.before, COLOURS["static"], "circle-open"),
            ("after the fit", found.after, COLOURS["strength"], "circle"),
        )
    ]
    residuals = chart(
        traces,
        _x_axis(data),
        {"title": "Residual: model − measured", "tickformat": "+.0%"},
        shapes=[rule(0)],
    )
    return Patch(
        figures={
            "fitted": _figure(data, fitted, found.after, lambda _: progress(0.97)),
            "residuals": residuals,
        },
        props={"fit-report": {"children": _report(model, fitted, found)}},
        text={"announcer": f"The fit is done, with an RMSE of {found.rmse:.3f}."},
    )


def _report(model: Experiment, fitted: Experiment, found: Fit) -> list[Component]:
    errors = [found.rmse_before, found.rmse, found.cv_rmse, found.rmse_no_change]
    headings = ["RMSE before", "After the fit", "Cross-validated", "Predicting no change"]
    rows = [
        [
            f"{PARAMETERS[name].label} ({name})",
            f"{model[name]:.4g}",
            f"{fitted[name]:.4g}",
            f"no: {why}" if why else "yes",
        ]
        for name in found.free
        for why in [found.undetermined.get(name)]
    ]
    applied = {
        name: fitted[name] for name in ("preset", "scheme", "block")
    } | fitted.parameters.changes
    return [
        html.H2("The fit"),
        table("Errors", headings, [[f"{error:.3f}" for error in errors]]),
        table(
            "Fitted parameters", ["Parameter", "Before", "After", "Determined by the data?"], rows
        ),
        button("Apply to the dashboard", "go", applied, "primary"),
    ]
