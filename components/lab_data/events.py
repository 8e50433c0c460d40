"""The events of the pages for a lab's own files."""

from collections.abc import Callable, Mapping
from typing import Any

import tomli_w

from discsyn import Parameters
from discsyn.base.settings import finite, listed
from discsyn.data.block import POINTERS
from discsyn.data.roster import COUNT, MOVE, RENAME
from discsyn.readers.containers.text import read_toml
from discsyn.readers.measurements.saved import open_reading

from ..state.file_settings import PRIVATE, WINDOW
from ..state.navigation import PageRules
from ..state.view import VIEW
from ..state.workspace import Workspace

_SCREENS = ("hidden", "summaries", "copies", "bad_cells", "group_by")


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

    An empty answer takes back that one. A `saved` reading takes the place of all.
    """
    topic = f"reading-{choices['slot']}"
    workspace = workspace.remember("fit", {})
    if "saved" in choices:
        return workspace.change({"scale": "auto", "decimal": "auto"}).remember(
            topic, _opened(choices["saved"], workspace.recall(topic))
        )
    if len(choices) == 1:
        return workspace.remember(topic, {})
    kept = _still_valid(workspace.recall(topic), choices)
    if "renamed" in choices:
        kept["assume"] = _renamed(kept["assume"], *choices["renamed"])
    skipped = kept["assume"].get("skip")
    for part in ("columns", "assume"):
        for key, value in choices.get(part, {}).items():
            kept[part][str(key)] = "" if value is None else str(value).strip()
        kept[part] = {key: value for key, value in kept[part].items() if value}
    if skipped and "skip" in kept["assume"]:
        lines = listed(f"{skipped},{kept['assume']['skip']}", "The lines to skip")
        kept["assume"]["skip"] = ",".join(dict.fromkeys(lines))
    return workspace.remember(topic, kept)


def _renamed(assume: Mapping[str, str], old: str, new: str, is_own: bool) -> dict[str, str]:
    """A group may be the sheet's own, or have its name from the user's answers, or both."""
    follows = {
        k: str(new).strip() for k, v in assume.items() if k.startswith((MOVE, RENAME)) and v == old
    }
    return ({RENAME + old: str(new).strip()} if is_own else {}) | dict(assume) | follows


def _still_valid(kept: Mapping[str, Any], choices: Mapping[str, Any]) -> dict[str, Any]:
    """Roles go by a column's place in the block, and a block by its sheet and its direction."""
    columns, assume = (dict(kept.get(part, {})) for part in ("columns", "assume"))
    given = choices.get("assume", {}).keys()
    saved = {"saved": kept["saved"]} if "saved" in kept else {}
    if saved and given == {"sheet"}:  # it is held against that sheet
        return {"columns": columns, "assume": assume, **saved}
    if saved and given & {"kind", *POINTERS}:  # its headings may change, so only its roles stay
        listed_roles = open_reading(saved.pop("saved").encode()).columns
        columns = {str(number): entry["role"] for number, entry in listed_roles.items()} | columns
    if "sheet" in given or choices.get("turned"):
        assume = {key: value for key, value in assume.items() if key not in (*POINTERS, "skip")}
    if "sheet" in given:  # what was said of one sheet's recordings holds for no other's
        assume = {k: v for k, v in assume.items() if not k.startswith((COUNT, MOVE, *_SCREENS))}
    if given & {"sheet", "kind"} or choices.get("turned") or choices.get("shifted"):
        columns = {}
    return {"columns": columns, "assume": assume, **saved}


def _opened(text: str, kept: Mapping[str, Any]) -> dict[str, Any]:
    """A saved reading's answers become the user's own, so that the form can change them."""
    answers = dict(open_reading(text.encode()).assume)
    rest = read_toml(text.encode())
    # A skipped line stays with the reading, which knows whether it is the same line.
    rest["assume"] = {"skip": answers.pop("skip")} if "skip" in answers else {}
    assume = {
        key: ",".join(map(str, v)) if isinstance(v, list) else str(v) for key, v in answers.items()
    }
    if sheet := kept.get("assume", {}).get("sheet"):  # the one that the user is looking at
        assume["sheet"] = sheet
    return {"columns": {}, "assume": assume, "saved": tomli_w.dumps(rest)}


def _start_fit(workspace: Workspace, _: None) -> Workspace:
    """The fit keeps the settings that it began with, so applying it does not start another."""
    run = finite(workspace.recall("fit").get("run", 0), "The run") + 1
    return workspace.remember(
        "fit",
        {
            "from": workspace.model.settings(),
            "free": workspace["free"],
            "run": run,
            "by_group": workspace["by_group"],
            "rivals": workspace["refit_rivals"],
        },
    )


def _changed(workspace: Workspace, changes: Mapping[str, Any]) -> Workspace:
    if changes.keys() & {"scale", "decimal", "study"}:
        workspace = workspace.remember("fit", {})
    return workspace.change(changes)


def _entered(workspace: Workspace) -> Workspace:
    """Recordings are shown beside the real slice, until the user has a model of their own."""
    usual = {"preset": "hebbian", "study": workspace.view.get("study", "ca1_slices")}
    return workspace.change(usual) if _came_unchosen(workspace, "preprint") else workspace


def _left(workspace: Workspace) -> Workspace:
    """An earlier release's link to this page came with `slice`."""
    is_ours = any(_came_unchosen(workspace, preset) for preset in ("hebbian", "slice"))
    return workspace.change({"preset": "preprint"}) if is_ours else workspace


def _came_unchosen(workspace: Workspace, preset: str) -> bool:
    is_chosen = workspace.recall("preset").get("chosen")
    return not is_chosen and workspace.experiment.parameters == Parameters(preset)


PAGE_RULES = PageRules(_changed, _entered, _left, brings_a_preset=True)  # of the measurements
FILE_ACTIONS: dict[str, Callable[[Workspace, Any], Workspace]] = {
    "upload": _upload,
    "choose": _choose,
    "fit": _start_fit,
}
