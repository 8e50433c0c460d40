"""Measurements, published or a lab's own: beside the model and its rivals, and fitted."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from dash import html

from discsyn import (
    PARAMETERS,
    RULES,
    STUDIES,
    Comparison,
    Experiment,
    Fit,
    InputError,
    Measurements,
    Question,
    Reading,
    compare,
    fit,
    fit_rivals,
)
from discsyn.data.measurements import TEMPLATE, synthetic_example
from discsyn.display.palette import COLOURS
from discsyn.display.tabular import csv_text
from discsyn.display.wording import counted
from discsyn.fitting import Refit
from discsyn.fitting.optimise import verdict
from discsyn.fitting.rivals import SPIKES_ONLY, can_express
from discsyn.output.export import python_script
from discsyn.readers.measurements.read import SCALE, measurements_in
from discsyn.runs.parallel import portion
from discsyn.runs.progress import Progress

from ..state.workspace import Workspace
from ..tasks import SHORT_COST, Files, Patch, Scene, Task
from ..ui.controls import MODEL, PLASTICITY, Control, drug_controls
from ..ui.plots import chart, line, rule
from ..ui.widgets import Component, button, command, graph, heading, panel, table
from .course_figure import course_figure
from .overlay import MAX_CURVES, SYMBOLS, overlay_figure, places, x_axis  # noqa: F401 (released here)
from .questions import check_unassumed, reading_form
from .uploads import drop_zone, upload_name

Reader = Callable[[Files], Measurements]
INTRODUCTION = (
    "A time course of responses against minutes, or a table of strengths, each with its delay, "
    "frequency or spike times. Columns for errors, series, repeats, drugs and a holding voltage "
    "are optional."
)
FIT_WORDS = (
    "Least squares over all series at once, pulled towards the present values. With the "
    "usual six parameters it also tries the large dendritic spike. "
    "Cross-validation scores each point with a fit that never saw it."
)


def layout() -> list[Component]:
    examples = [
        command("Try a synthetic example", "request", "example"),
        command("Download a template", "request", "template"),
    ]
    source = [
        heading("measurements", "Your own measurements", INTRODUCTION),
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
        html.Div(id="form-measured", className="form"),
    ]
    start = [
        heading("fit", "Fit the model", FIT_WORDS),
        Control("free"),
        Control("refit_rivals"),
        button("Fit", "fit", look="primary"),
    ]
    residuals = graph("residuals", "The model less the measurement, before and after the fit.")
    return [
        panel(
            "overlay",
            heading("overlay"),
            html.Div(
                [graph("overlay", "Measurements and predictions.", True), html.Div(id="scores")],
                id="compared",
            ),
            look="card",
        ),
        html.Div(source, id="own-measurements", className="card"),
        html.Div(start, id="fitting", className="card"),
        panel(
            "fit",
            html.Div(id="fit-report"),
            graph("fitted", "Measurements and the fitted curves."),
            residuals,
            look="card",
        ),
    ]


def scene(workspace: Workspace, _: object) -> Scene:
    name, request = upload_name(workspace, "measured"), workspace.recall("fit")
    model, rival = workspace.model, workspace["rival"]
    chosen = workspace.recall("reading-measured") if name else {}
    if name:
        options = {"scale": workspace["scale"], "decimal": workspace["decimal"], **chosen}
        source: Any = [workspace.recall("uploads").get("measured"), options]
        arguments = "".join(f", {key}={value!r}" for key, value in options.items())
        reading, about = f"read_measurements({name!r}{arguments})", ""
    else:
        source, study = workspace["study"], STUDIES[workspace["study"]]
        reading, about = f"STUDIES[{source!r}].measurements()", study.about

    def read(files: Files) -> Measurements:
        if not name:
            return study.measurements()
        data = measurements_in(files["measured"], **options)
        check_unassumed(data.reading or Reading())
        return data

    uploads, long = ["measured"] if name else [], 2 * SHORT_COST
    render = partial(_overlay, read, about, chosen, model, rival)
    tasks = [
        Task("example", inputs=None, cost=0, render=_example, when="on_request"),
        Task("template", inputs=None, cost=0, render=_template, when="on_request"),
        Task(
            "overlay",
            inputs=[source, model.settings(), rival],
            cost=long if name else SHORT_COST,
            render=render,
            when="after_drag",
            uploads=uploads,
        ),
    ]
    if request:
        tasks.append(
            Task("fit", [source, request], long, partial(_fit, read, request), uploads=uploads)
        )
    patch = Patch(
        text={"upload-measured": name},
        attributes={"remove-measured": {"hidden": not name}, "task-fit": {"hidden": not request}},
    )
    statements = (
        f"data = discsyn.{reading}\n"
        "print(discsyn.compare(data, experiment).predicted.tolist())\n"
        f"# To fit: discsyn.fit(data, experiment, {list(workspace['free'])!r})"
    )
    controls = [*drug_controls(model), *PLASTICITY, *MODEL, "dendritic_spike", "rival", "free"]
    controls += ["refit_rivals", *(["scale", "decimal"] if name else ["study"])]
    script = partial(python_script, model, statements)
    return Scene(controls, tasks, patch, script, unused=["hold"])


def _example(progress: Progress, _: Files) -> Patch:
    return Patch(
        upload={"slot": "measured", "name": "synthetic example", "text": synthetic_example()}
    )


def _template(progress: Progress, _: Files) -> Patch:
    return Patch(download={"name": "measurements-template.csv", "text": TEMPLATE})


def _overlay(
    read: Reader,
    about: str,
    chosen: Mapping[str, Any],
    model: Experiment,
    rival: str,
    progress: Progress,
    files: Files,
) -> Patch:
    try:
        data = read(files)
    except Question as question:
        return _unread("Check the reading below", question.words, question.reading, chosen)
    except InputError as error:
        if not chosen:
            raise
        return _unread("This reading does not work", str(error), Reading(), chosen)
    found = compare(data, model, progress=portion(progress, 0, 2))
    shown = {name: changes for name, changes in found.by_rival.items() if name == rival}
    if data.courses:
        figure = course_figure(data, model, portion(progress, 1, 2), shown)
    else:
        figure = overlay_figure(
            data, model, found.predicted, portion(progress, 1, 2), shown, found.settled
        )
    title = f"RMSE {found.rmse:.3f} (predicting no change: {found.rmse_no_change:.3f})"
    count = counted(len(data.series), "measurement")
    scale = f"{count}; strength read as: {SCALE.options[data.scale].lower()}."
    caption = [
        about or " ".join([scale, *data.notes]),
        *found.notes,
        f"Click {'a star' if data.courses else 'a point'} for its traces.",
    ]
    columns = {
        "series": data.series,
        **_where(data),
        "measured ΔG (fraction)": data.delta_g,
        "error (fraction)": data.error,
        "model ΔG (fraction)": found.predicted,
        "settled": ["yes" if settled else "no" for settled in found.settled],
    } | {f"{name} ΔG (fraction)": changes for name, changes in found.by_rival.items()}
    form = [] if about or not data.reading else reading_form("measured", data.reading, chosen)
    return Patch(
        figures={"overlay": figure},
        text={"overlay-title": title, "overlay-caption": " ".join(caption), "announcer": title},
        props={"scores": {"children": _scores(found)}, "form-measured": {"children": form}},
        attributes={"compared": {"hidden": False}, "fitting": {"hidden": False}},
        csv=csv_text(list(columns), zip(*columns.values(), strict=True)),
    )


def _where(data: Measurements) -> dict[str, Any]:
    """The column that says which measurement a line of the saved table is."""
    if data.courses:
        return {"recording": [course.name for course in data.courses]}
    return {x_axis(data)["title"]: places(data)}


def _unread(title: str, words: str, reading: Reading, chosen: Mapping[str, Any]) -> Patch:
    return Patch(
        text={
            "overlay-title": title,
            "overlay-caption": "" if reading.doubts else words,
            "announcer": words,
        },
        props={"form-measured": {"children": reading_form("measured", reading, chosen)}},
        attributes={"compared": {"hidden": True}, "fitting": {"hidden": True}},
    )


def _scores(found: Comparison) -> list[Component]:
    errors: list[tuple[Any, float | None]] = [
        (html.B("This model"), found.rmse),
        ("No change", found.rmse_no_change),
        *((RULES[name].label, error) for name, error in found.rivals.items()),
    ]
    errors.sort(key=lambda entry: (entry[1] is None, entry[1]))
    rows = [[label, "cannot say" if error is None else f"{error:.3f}"] for label, error in errors]
    note = "With the constants as they stand. Most rivals were fitted to one of the published sets."
    return [table("Errors of every rule", ["Rule", "RMSE"], rows), html.P(note, className="note")]


def _fit(read: Reader, request: Mapping[str, Any], progress: Progress, files: Files) -> Patch:
    data, model = read(files), Experiment.of(**request["from"])
    plain = can_express(model, *data.protocols)
    parts = 2 if request.get("rivals") and plain else 1
    found = fit(data, model, request["free"], progress=portion(progress, 0, parts))
    rivals = fit_rivals(data, progress=portion(progress, 1, parts)) if parts > 1 else {}
    conclusion = verdict(found, rivals)
    if request.get("rivals") and not plain:
        conclusion += f" {SPIKES_ONLY}"
    fitted = model.replace(**{name: found.parameters[name] for name in found.free})
    traces = [
        line(
            name,
            places(data),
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
        x_axis(data),
        {"title": "Residual: model − measured", "tickformat": "+.0%"},
        shapes=[rule(0)],
    )
    if data.courses:
        figure = course_figure(data, fitted, lambda _: progress(1), rivals={})
    else:
        figure = overlay_figure(data, fitted, found.after, lambda _: progress(1))
    return Patch(
        figures={"fitted": figure, "residuals": residuals},
        props={"fit-report": {"children": _report(model, fitted, found, rivals, conclusion)}},
        text={"announcer": f"The fit is done, with an RMSE of {found.rmse:.3f}."},
    )


def _report(
    model: Experiment, fitted: Experiment, found: Fit, rivals: Mapping[str, Refit], conclusion: str
) -> list[Component]:
    errors = [found.rmse_before, found.rmse, found.cv_rmse, found.rmse_no_change]
    headings = ["RMSE before", "After the fit", "Cross-validated", "Predicting no change"]
    rows = [
        [
            f"{PARAMETERS[name].label} ({name})",
            f"{model[name]:.4g}",
            f"{fitted[name]:.4g}",
            f"no: {found.undetermined[name]}" if found.undetermined.get(name) else "yes",
        ]
        for name in found.free
    ]
    applied = {
        name: fitted[name] for name in ("preset", "scheme", "block")
    } | fitted.parameters.changes
    contest = [
        [RULES[name].label, f"{refit.rmse:.3f}", f"{refit.cv_rmse:.3f}", ", ".join(refit.constants)]
        for name, refit in rivals.items()
    ]
    columns = ["Rival, refitted", "RMSE", "Cross-validated", "Free parameters"]
    return [
        html.H2("The fit"),
        html.P(conclusion),
        table("Errors", headings, [[f"{error:.3f}" for error in errors]]),
        *([table("The rivals", columns, contest)] if contest else []),
        table(
            "Fitted parameters", ["Parameter", "Before", "After", "Determined by the data?"], rows
        ),
        button("Apply to the dashboard", "go", applied, "primary"),
    ]
