"""Share → Download an interactive figure: a dialog that asks for the slider, and then the file."""

from functools import partial

import dash_mantine_components as dmc
from dash import html

from discsyn import PARAMETERS, InputError, interactive_figure
from discsyn.charts.stops import MOST_STOPS, sliders_of
from discsyn.output.interactive import TITLE, view_among
from discsyn.runs.progress import Progress

from ..state.workspace import Workspace
from ..tasks import Files, Patch, Task
from ..ui.controls import PLASTICITY
from ..ui.widgets import Component, command

DIALOG = "figure-dialog"
CHOSEN = "figure"  # the topic that `assets/commands.js` adds to the request for the file
ABOUT = (
    "One HTML file shows this view, with a slider whose every stop is a real run. "
    "It works offline, in a course page or in slides."
)


def dialog() -> Component:
    return dmc.Modal(
        id=DIALOG, title="An interactive figure", closeButtonProps={"aria-label": "Close"}
    )


def figure_task(workspace: Workspace) -> Task:
    if not workspace.recall(CHOSEN):
        return Task("figure", None, 0, partial(_ask, workspace), "on_request", private=True)
    cost = MOST_STOPS * workspace.subject.cost()
    return Task("figure", None, cost, partial(_file, workspace), "on_request", private=True)


def _ask(workspace: Workspace, progress: Progress, _: Files) -> Patch:
    if workspace["page"] != "explore":
        raise InputError("An interactive figure shows a run on Explore. Open that page first.")
    main: list[Component] = []
    others: list[Component] = []
    for name, setting in sliders_of(workspace.subject).items():
        group = others if name in PARAMETERS and name not in PLASTICITY else main
        group.append(html.Option(setting.label, value=name))
    groups = [html.Optgroup(main, label="This view"), html.Optgroup(others, label="All parameters")]
    content = [
        html.P(ABOUT),
        html.Label(["The slider's setting", html.Select(groups, id="figure-slider")]),
        dmc.TextInput(
            id="figure-heading",
            label="A title, if you like",
            inputProps={"maxLength": TITLE.longest},
        ),
        command("Download", "downloadInteractive", look="primary"),
    ]
    return Patch(props={DIALOG: {"children": dmc.Stack(content)}}, dialog=DIALOG)


def _file(workspace: Workspace, progress: Progress, _: Files) -> Patch:
    chosen = workspace.recall(CHOSEN)
    text = interactive_figure(
        workspace.subject,
        chosen["slider"],
        title=chosen["title"],
        view=view_among(workspace.settings()),
        progress=progress,
    )
    return Patch(download={"name": f"discsyn-{chosen['slider']}.html", "text": text})
