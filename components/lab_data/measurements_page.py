"""Measurements, a lab's own or published: what they show, beside the model and its rivals."""

from functools import partial
from typing import Any

from dash import html

from discsyn import RULES, STUDIES, Comparison, Experiment, InputError, Measurements, compare
from discsyn.charts.captions import changes_of
from discsyn.data.measurements import TEMPLATE, synthetic_example
from discsyn.display.tabular import csv_text
from discsyn.display.wording import a_few
from discsyn.output.export import python_script
from discsyn.runs.parallel import portion
from discsyn.runs.progress import Progress

from ..state.workspace import Workspace
from ..tasks import HANDED, SHORT_COST, Files, Patch, Scene, Task
from ..ui.controls import MODEL, PLASTICITY, drug_controls
from ..ui.widgets import Component, command, graph, heading, panel, table
from . import fit_view, sheet_view
from .course_figure import course_figure
from .events import PAGE_RULES as PAGE_RULES
from .fit_view import FIT_WORDS, Reader  # noqa: F401 (released here)
from .overlay import MAX_CURVES, SYMBOLS, overlay_figure, places, x_axis  # noqa: F401 (released here)
from .own_file import SLOT, OwnFile
from .uploads import drop_zone

INTRODUCTION = (
    "Open a sheet of responses against time, or a table of strengths against delay or frequency: "
    "CSV, Excel or Prism. You will see each recording's lasting change, with the model beside it."
)


def layout() -> list[Component]:
    examples = [
        command("Try a synthetic example", "request", "example"),
        command("Download a template", "request", "template"),
    ]
    source = [
        heading("measurements", "Your recordings", INTRODUCTION),
        drop_zone(SLOT, "Measurements", "Or drop a file here, or paste a table"),
        html.Div(examples, id="examples", className="row"),
    ]
    compared = [graph("overlay", "Measurements and predictions.", True), html.Div(id="scores")]
    return [
        html.Div(source, id="own-measurements", className="card"),
        panel(
            "overlay",
            heading("overlay"),
            html.Div(id="found"),
            html.Div(compared, id="compared"),
            look="card",
        ),
        sheet_view.layout(),
        *fit_view.layout(),
    ]


def scene(workspace: Workspace, _: object) -> Scene:
    file, request = OwnFile.of(workspace), workspace.recall("fit")
    model, rival, name = workspace.model, workspace["rival"], file.name
    if name:
        source: Any = file.inputs
        arguments = "".join(f", {key}={value!r}" for key, value in file.options().items())
        reading, about = f"read_measurements({name!r}{arguments})", ""
    else:
        source, study = workspace["study"], STUDIES[workspace["study"]]
        reading, about = f"STUDIES[{source!r}].measurements()", study.about

    def read(files: Files) -> Measurements:
        return file.read(files) if name else study.measurements()

    handing: dict[str, Any] = {"uploads": [SLOT, HANDED], "after": "sheet"} if name else {}
    tasks = [
        Task("example", inputs=None, cost=0, render=_example, when="on_request"),
        Task("template", inputs=None, cost=0, render=_template, when="on_request"),
        *(sheet_view.tasks(file) if name else []),
        Task(
            "overlay",
            inputs=[source, model.settings(), rival],
            cost=max(SHORT_COST, file.cost),
            render=partial(_overlay, read, about, model, rival),
            when="after_drag",
            **handing,
        ),
    ]
    if request:
        render = partial(fit_view.fitted_patch, read, request)
        tasks.append(Task("fit", [source, request], 2 * SHORT_COST, render, **handing))
    holds = "text" if name == "pasted text" else "file"
    patch = Patch(
        text={f"upload-{SLOT}": name},
        attributes={
            "own-measurements": {"data-holds": holds if name else False},
            f"remove-{SLOT}": {"hidden": not name},
            "task-sheet": {"hidden": not name},
            "task-fit": {"hidden": not request},
        },
    )
    each = ", by_group=True" if workspace["by_group"] else ""
    statements = (
        f"data = discsyn.{reading}\n"
        "print(discsyn.compare(data, experiment).predicted.tolist())\n"
        f"# To fit: discsyn.fit(data, experiment, {list(workspace['free'])!r}{each})"
    )
    controls = [*drug_controls(model), *PLASTICITY, *MODEL, "dendritic_spike", "rival", "free"]
    controls += ["by_group", "refit_rivals", *(["scale", "decimal"] if name else ["study"])]
    script = partial(python_script, model, statements)
    return Scene(controls, tasks, patch, script, unused=["hold", "stimulus"])


def _example(progress: Progress, _: Files) -> Patch:
    return Patch(
        upload={"slot": "measured", "name": "synthetic example", "text": synthetic_example()}
    )


def _template(progress: Progress, _: Files) -> Patch:
    return Patch(download={"name": "measurements-template.csv", "text": TEMPLATE})


def _overlay(
    read: Reader, about: str, model: Experiment, rival: str, progress: Progress, files: Files
) -> Patch:
    """`about` describes published data. A lab's own result leads, and the sheet says the rest."""
    try:
        data = read(files)
    except InputError:
        return Patch(
            attributes={"task-overlay": {"data-unread": True}, "fitting": {"hidden": True}}
        )
    found = compare(data, model, progress=portion(progress, 0, 2))
    shown = {name: changes for name, changes in found.by_rival.items() if name == rival}
    if data.courses:
        figure = course_figure(data, model, portion(progress, 1, 2), shown)
    else:
        figure = overlay_figure(
            data, model, found.predicted, portion(progress, 1, 2), shown, found.settled
        )
    score = f"{found.rmse:.3f} (predicting no change: {found.rmse_no_change:.3f})"
    title = f"Published data: RMSE {score}" if about else found.summary().headline()
    caption = [
        about or f"How your sheet was read is shown below. The model's error (RMSE) is {score}.",
        *found.notes,
        *_changes_in_words(model),
        f"Click {'a star' if data.courses else 'a point'} for its traces.",
    ]
    columns = {
        "series": data.series,
        "group": data.group_names,
        **_where(data),
        "measured ΔG (fraction)": data.delta_g,
        "error (fraction)": data.error,
        "model ΔG (fraction)": found.predicted,
        "settled": ["yes" if settled else "no" for settled in found.settled],
    } | {f"{name} ΔG (fraction)": changes for name, changes in found.by_rival.items()}
    return Patch(
        figures={"overlay": figure},
        text={"overlay-title": title, "overlay-caption": " ".join(caption), "announcer": title},
        props={
            "scores": {"children": _scores(found)},
            "found": {"children": [] if about else _found(found)},
        },
        attributes={"task-overlay": {"data-unread": False}, "fitting": {"hidden": False}},
        csv=csv_text(list(columns), zip(*columns.values(), strict=True)),
    )


def _where(data: Measurements) -> dict[str, Any]:
    """The column that says which measurement a line of the saved table is."""
    if data.courses:
        return {"recording": [course.name for course in data.courses]}
    return {x_axis(data)["title"]: places(data)}


def _found(found: Comparison) -> Component:
    tables = [table(title, *parts) for title, parts in found.summary().tables().items()]
    return html.Div(tables, className="columns")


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


def _changes_in_words(model: Experiment) -> list[str]:
    """A click on a point of an earlier file may have brought that row's bath."""
    changes = changes_of(model)
    return [f"The model differs from its preset in {a_few(changes)}."] if changes else []
