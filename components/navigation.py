"""Turning to another page.

Two pages are about real synapses. If the user has chosen no model, they borrow the slice preset,
and give it back on the way out. A link is never changed so: it means what it says.
"""

from collections.abc import Mapping
from typing import Any

from discsyn import RECIPES, Parameters

from .rig import FRESH
from .workspace import Workspace

_REAL = ("stages", "measurements")
_PAPER, _SLICE = Parameters("preprint"), Parameters("slice")


def turn_to(workspace: Workspace, page: str) -> Workspace:
    noted = workspace.recall("models")
    is_free, is_slice = not noted.get("chosen"), bool(noted.get("slice"))
    if is_free and workspace["page"] in _REAL and workspace.experiment.parameters == _SLICE:
        is_slice = is_slice or workspace["page"] == "stages"
        workspace = workspace.change({"preset": "preprint"})
    workspace = workspace.change({"page": page})

    if page == "stages" and not workspace.experiment.stages:
        workspace, is_slice = workspace.change({"stages": FRESH, "stage": 1}), True
    is_on_slice = page == "stages" and is_slice and workspace["recipe"] not in RECIPES
    wants_slice = is_on_slice or page == "measurements"
    if is_free and wants_slice and workspace.experiment.parameters == _PAPER:
        workspace = workspace.change({"preset": "slice"})
        if page == "measurements" and "study" not in workspace.view:
            workspace = workspace.change({"study": "ca1_slices"})
    return workspace.remember("models", {"chosen": not is_free, "slice": is_slice})


def with_chosen_preset(workspace: Workspace, preset: str) -> Workspace:
    return workspace.remember("models", {"chosen": True}).change({"preset": preset})


def opened_afresh(workspace: Workspace, settings: Mapping[str, Any]) -> Workspace:
    """A link, a file or a reset. A preset that it sets outside those two pages counts as chosen."""
    opened = workspace.afresh(settings)
    is_chosen = "preset" in settings and opened["page"] not in _REAL
    return opened.remember("models", {"chosen": is_chosen})
