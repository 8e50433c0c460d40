"""The notebook on the page: each group's mean course, its lasting change, and its slices."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

import numpy as np
import orjson
from dash import html

from discsyn import SimulatedSlice
from discsyn.base.response import Window
from discsyn.charts.captions import model_of
from discsyn.data.groups import groups_table, mean_words, points
from discsyn.output.slice_table import KeptSlice, slices_csv
from discsyn.runs.progress import Progress
from discsyn.runs.staged.slices import as_recorded

from ..state.student import Student
from ..state.workspace import Workspace
from ..tasks import Files, Patch, Task
from ..ui.controls import Control
from ..ui.groups import groups_figure
from ..ui.widgets import Component, button, command, graph, heading, panel, table
from .notebook import Entry, entries_of
from .notebook_events import REPEATS
from .notebook_file import PARTS, notebook_file
from .trial import Trial

EMPTY = "Run an experiment above. Then keep that slice, or repeat its events on fresh ones."
CAPTION = "Each group's test pathway, as mean ± SEM. Click a name in the key to hide or show it."
USUAL_WINDOW = "The lasting change is the mean of each recording's last five minutes."
AFTER_ALONE = "Only the points after the induction count towards a lasting change."


def layout() -> Component:
    keeping = [
        Control("group"),
        button("Keep this slice", "keep_slice", look="primary"),
        button(f"Repeat on {REPEATS} slices", "repeat_slices", look="primary"),
        command("Open a notebook…", "openExperiment"),
    ]
    downloads = [
        command("Download the data (CSV)", "request", "notebook-csv"),
        command("Figure (SVG)", "downloadNotebookFigure", "svg"),
        command("Figure (PNG)", "downloadNotebookFigure", "png"),
        command("Save the notebook", "request", "notebook-file"),
    ]
    slices = [html.Summary("Each slice"), Control("reason"), html.Div(id="notebook-slices")]
    results = [
        graph("groups", "Each group's mean response, with its standard error, against minutes."),
        html.Div([Control("window_from"), Control("window_to")], className="row"),
        html.Div(id="notebook-groups"),
        html.P(id="notebook-notes", className="note"),
        html.Details(slices, id="notebook-details"),
        html.Div(downloads, className="row"),
    ]
    content = [
        heading("notebook", "Notebook"),
        html.Div(keeping, className="row"),
        html.Div(panel("notebook", *results), id="notebook-results"),
    ]
    return html.Div(content, id="notebook", className="card", hidden=True)


def tasks(workspace: Workspace) -> tuple[list[Task], Patch]:
    """They are private, since the names of groups are the student's own words."""
    student = workspace.student
    entries = entries_of(student) if workspace["notebook"] else []
    hidden = {"notebook": not workspace["notebook"], "notebook-results": not entries}
    patch = Patch(
        text={"notebook-caption": CAPTION if entries else EMPTY},
        attributes={name: {"hidden": is_hidden} for name, is_hidden in hidden.items()},
    )
    if not entries:
        return [], patch
    window = Window(workspace["window_from"], workspace["window_to"])
    reference = workspace["reference"]
    inputs = [student.notebook, [entry.trial.is_known_to(student) for entry in entries]]
    parts = [_recording_task(entry.trial, entry.number) for entry in entries]
    cost = sum(part.cost for part in parts)

    def kept(files: Files) -> list[KeptSlice]:
        return [_kept(e, files[part.key], student) for e, part in zip(entries, parts, strict=True)]

    def results(progress: Progress, files: Files) -> Patch:
        return _results(entries, kept(files), window, reference)

    def data(progress: Progress, files: Files) -> Patch:
        text = slices_csv(kept(files))
        return Patch(download={"name": "discsyn-simulated-slices.csv", "text": text})

    def file(progress: Progress, _: Files) -> Patch:
        download = {"name": "discsyn-notebook.json", "text": notebook_file(student, reference)}
        return Patch(download=download, event=student.downloading(PARTS))

    return [
        Task("notebook", [inputs, *window, reference], cost, results, private=True, parts=parts),
        Task("notebook-csv", inputs, cost, data, "on_request", private=True, parts=parts),
        Task("notebook-file", student.versions(), 0, file, "on_request", private=True),
    ], patch


def _recording_task(trial: Trial, number: int) -> Task:
    """Every change to a notebook needs all its slices, on whichever worker it reaches."""

    def record(progress: Progress, _: Files) -> Patch:
        return Patch(numbers=vars(as_recorded(trial.on_slice(number, progress), number)))

    return Task("slice", [trial.inputs, number], trial.cost, record)


def _kept(entry: Entry, patch: bytes, student: Student) -> KeptSlice:
    numbers = orjson.loads(patch)["numbers"]
    numbers |= {name: np.array(numbers[name]) for name in ("minutes", "percent", "control")}
    is_known = entry.trial.is_known_to(student)
    kept = entry.trial.kept(entry.group, SimulatedSlice(**numbers), is_known)
    return kept._replace(excluded=entry.excluded)


def _results(
    entries: Sequence[Entry], slices: Sequence[KeptSlice], window: Window, reference: str
) -> Patch:
    groups = defaultdict[str, list[KeptSlice]](list)
    for each in slices:
        groups[each.group] += [] if each.excluded else [each]
    courses = {name: [each.response() for each in group] for name, group in groups.items()}
    trials = {entry.group: entry.trial for entry in entries}
    for name, group in groups.items():
        if trials[name].true_plan.has_second:
            courses[f"Pathway 2 of {name}"] = [each.response("control") for each in group]
    figure = groups_figure(courses, window)
    models = "; ".join(dict.fromkeys(model_of(trial.run) for trial in trials.values()))
    figure["layout"]["meta"] = {"title": f"Simulated slices, mean ± SEM · {models}"}
    reference = reference if reference in groups else next(iter(groups))
    return Patch(
        figures={"groups": figure},
        props={
            "notebook-groups": {"children": _groups_table(groups, trials, window, reference)},
            "notebook-slices": {"children": _slices_table(slices, window)},
        },
        text={"notebook-notes": _note(slices, window)},
    )


def _change(kept: KeptSlice, window: Window, pathway: str = "test") -> float | None:
    return kept.response(pathway).lasting_change(*window)


def _groups_table(
    groups: Mapping[str, Sequence[KeptSlice]],
    trials: Mapping[str, Trial],
    window: Window,
    reference: str,
) -> Component:
    def changes(name: str, pathway: str = "test") -> list[float]:
        found = (_change(each, window, pathway) for each in groups[name])
        return [change for change in found if change is not None]

    is_control = not any(trial.true_plan.has_second for trial in trials.values())
    second = "Control pathway (%)" if is_control else "Pathway 2 (%)"
    control = {second: [mean_words(changes(name, "control")) for name in groups]}
    tested = [(name, changes(name)) for name in groups]
    headings, rows = groups_table(tested, control, list(groups).index(reference))
    if any(name != trial.title for name, trial in trials.items()):  # a name may hide a wash
        headings = [*headings, "Events"]
        rows = [[*row, _in_full(trials[row[0]], trials.values())] for row in rows]

    def actions(name: str) -> Component:
        refer = button("Compare with this", "go", {"reference": name}, "small")
        remove = command("Remove", "removeGroup", name, "small", aria_label=f"Remove {name}")
        return html.Div([remove] if name == reference else [remove, refer], className="row")

    return table("The groups", [*headings, "Actions"], [[*row, actions(row[0])] for row in rows])


def _in_full(trial: Trial, all_trials: Iterable[Trial]) -> str:
    events = " → ".join(trial.labels)
    is_one_model = all(other.model == trial.model for other in all_trials)
    return events if is_one_model else f"{events} · {model_of(trial.run)}"


def _slices_table(slices: Sequence[KeptSlice], window: Window) -> Component:
    rows = []
    for each in slices:
        number = each.recording.seed
        word, action = (
            ("Include", "include_slice") if each.excluded else ("Exclude", "exclude_slice")
        )
        toggle = button(
            word, action, [each.group, number], "small", aria_label=f"{word} slice {number}"
        )
        changes = [points(_change(each, window, pathway)) for pathway in ("test", "control")]
        rows.append([each.group, str(number), *changes, [toggle, f" {each.excluded}"]])
    return table(
        "The slices", ["Group", "Slice", "Test, 1 (%)", "Control, 2 (%)", "Excluded"], rows
    )


def _note(slices: Sequence[KeptSlice], window: Window) -> str:
    start, end = window
    if start is not None and end is not None and start >= end:
        return "The window must end after it starts."
    if outside := sum(_change(each, window) is None for each in slices):
        return f"{outside} of the slices have no point in this window, and do not count."
    first, last = window.ends(slices[0].minutes[-1])
    if first < 0 < last:
        return AFTER_ALONE
    return USUAL_WINDOW if window == Window() else ""
