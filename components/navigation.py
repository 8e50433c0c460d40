"""Turning to another page.

Two pages are about real synapses. If the user has chosen no model, they borrow the slice preset,
and give it back on the way out. A link is never changed so: it means what it says.
"""

from discsyn import RECIPES, Parameters

from .rig import FRESH
from .workspace import Workspace

_PAPER, _SLICE = Parameters("preprint"), Parameters("slice")


def turn_to(workspace: Workspace, page: str) -> Workspace:
    lent = workspace.recall("lent")
    if lent.get("now") and workspace.experiment.parameters == _SLICE:
        workspace = workspace.change({"preset": "preprint"})
    workspace = workspace.change({"page": page})

    began_slice = bool(lent.get("slice"))
    if page == "stages" and not workspace.experiment.stages:
        workspace, began_slice = workspace.change({"stages": FRESH, "stage": 1}), True
    is_on_slice = page == "stages" and began_slice and workspace["recipe"] not in RECIPES
    borrows = (is_on_slice or page == "measurements") and workspace.experiment.parameters == _PAPER
    if borrows:
        workspace = workspace.change({"preset": "slice"})
    if borrows and page == "measurements" and "study" not in workspace.view:
        workspace = workspace.change({"study": "ca1_slices"})
    return workspace.remember("lent", {"now": borrows, "slice": began_slice})
