"""What the two pages for a lab's own files share."""

from collections.abc import Sequence

from dash import html

from ..state.workspace import Workspace
from ..ui.widgets import Component, command, element


def drop_zone(slot: str, title: str, example: str) -> Component:
    """A place to drop, choose or paste a file. It stays in the browser until a task needs it."""
    paste = element(
        html.Textarea,
        id=f"paste-{slot}",
        placeholder=example,
        data_paste=slot,
        aria_label=f"Paste {title.lower()}",
    )
    actions = [
        command(
            "Choose a file…", "chooseFile", slot, aria_label=f"Choose a file of {title.lower()}"
        ),
        html.Span(id=f"upload-{slot}", className="file-name"),
        command(
            "Remove",
            "removeFile",
            slot,
            "small",
            id=f"remove-{slot}",
            aria_label=f"Remove {title.lower()}",
        ),
    ]
    lost = html.P(id=f"lost-{slot}", className="doubt lost", role="status")
    content = [html.H3(title), lost, html.Div(actions, className="row"), paste]
    return element(html.Div, content, className="drop", data_drop=slot)


def upload_name(workspace: Workspace, slot: str) -> str:
    return str(workspace.recall("uploads").get(slot, {}).get("name", ""))


def upload_cost(workspace: Workspace, slots: Sequence[str]) -> float:
    """Reading a byte takes about as long as an integration step."""
    return sum(workspace.recall("uploads")[slot]["size"] for slot in slots)
