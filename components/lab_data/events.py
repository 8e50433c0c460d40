"""The events of the pages for a lab's own files."""

from collections.abc import Callable, Mapping
from typing import Any

from discsyn.base.settings import finite, listed

from ..state.file_settings import PRIVATE, WINDOW
from ..state.view import VIEW
from ..state.workspace import Workspace


def _upload(workspace: Workspace, upload: Mapping[str, Any]) -> Workspace:
    """Note a file's arrival, or its removal, and forget the choices made for the one before."""
    slot = upload["slot"]
    uploads = {name: kept for name, kept in workspace.recall("uploads").items() if name != slot}
    if upload.get("name"):
        size = finite(upload["size"], "The size")
        uploads[slot] = {"name": str(upload["name"])[:200], "size": size, "stamp": upload["stamp"]}
    workspace = workspace.remember(f"reading-{slot}", {})
    if slot == "measured":
        workspace, stale = workspace.remember("fit", {}), ["scale", "decimal"]
    else:
        stale = [setting.name for setting in PRIVATE if setting.name.startswith(f"{slot}_")]
        if not uploads.keys() & {"pre", "post"} - {slot}:  # the window is that of both sides
            stale.append(WINDOW.name)
    defaults = {name: VIEW[name].default for name in stale}
    return workspace.change(defaults).remember("uploads", uploads)


def _choose(workspace: Workspace, choices: Mapping[str, Any]) -> Workspace:
    """Add to the user's answers about a file, or with none given, take them all back.

    An empty answer takes back that one.
    """
    topic = f"reading-{choices['slot']}"
    kept = {part: dict(workspace.recall(topic).get(part, {})) for part in ("columns", "assume")}
    skipped = kept["assume"].get("skip")
    for part, answers in kept.items():
        for key, value in choices.get(part, {}).items():
            answers[str(key)] = "" if value is None else str(value).strip()
        kept[part] = {key: value for key, value in answers.items() if value}
    if skipped and "skip" in kept["assume"]:
        lines = listed(f"{skipped},{kept['assume']['skip']}", "The lines to skip")
        kept["assume"]["skip"] = ",".join(dict.fromkeys(lines))
    return workspace.remember(topic, kept if len(choices) > 1 else {}).remember("fit", {})


def _start_fit(workspace: Workspace, _: None) -> Workspace:
    """The fit keeps the settings that it began with, so applying it does not start another."""
    run = finite(workspace.recall("fit").get("run", 0), "The run") + 1
    return workspace.remember(
        "fit",
        {
            "from": workspace.model.settings(),
            "free": workspace["free"],
            "run": run,
            "rivals": workspace["refit_rivals"],
        },
    )


FILE_ACTIONS: dict[str, Callable[[Workspace, Any], Workspace]] = {
    "upload": _upload,
    "choose": _choose,
    "fit": _start_fit,
}
