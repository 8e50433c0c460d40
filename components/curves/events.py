"""What else changes with a control of Curves."""

from collections.abc import Mapping
from typing import Any

from discsyn.charts.ranges import axis_range
from discsyn.runs.sweeping.axes import AXES, MAIN_AXIS, applicable_axes, protocol_for

from ..state.workspace import TETANUS, Workspace

RIVAL_REPEATS = 60  # the rivals' constants come from so many pairings; one does nearly nothing
SLOTS = {"sweep": ("axis",), "map": ("x", "y")}  # the controls that choose these curves' axes


def changed(workspace: Workspace, changes: Mapping[str, Any]) -> Workspace:
    workspace = workspace.change(changes)
    if changes.get("rival", "none") != "none" and workspace["repeats"] == 1:
        workspace = workspace.change({"repeats": RIVAL_REPEATS})
    if changes.get("curve") == "stimulus":
        workspace = workspace.change(workspace.unless_set(TETANUS))
    for slot in changes.keys() & {"axis", "x", "y"}:
        workspace = _with_axis(workspace, slot, changes[slot])
    return with_applicable_axes(workspace)


def with_applicable_axes(workspace: Workspace) -> Workspace:
    """Any axis that the protocol has made meaningless is replaced, wherever that was chosen."""
    slots = SLOTS.get(workspace["curve"], ())
    for slot in slots:
        if workspace[slot] not in applicable_axes(workspace.experiment):
            taken = {workspace[other] for other in slots}
            spare = (MAIN_AXIS.get(workspace["protocol"]), "eta", "a_over_b")
            axis = next(name for name in spare if name in AXES and name not in taken)
            workspace = _with_axis(workspace, slot, axis)
    return workspace


def _with_axis(workspace: Workspace, slot: str, axis: str) -> Workspace:
    """Give an axis a fitting range, and a protocol that it has an effect on."""
    low, high = axis_range(axis, 0 if axis in ("frequency", "hold") else workspace[axis])
    settings: dict[str, Any] = {slot: axis, f"{slot}_from": low, f"{slot}_to": high}
    if axis not in applicable_axes(workspace.experiment):
        needed: dict[str, Any] = (
            {"repeats": 10} if axis == "rate" else {"protocol": protocol_for([axis])}
        )
        if axis == "stimulus":
            needed["electrode"] = "first"
        if axis.startswith("dose_"):
            needed = {"block": [*workspace["block"], axis.removeprefix("dose_")]}
        settings |= needed
    return workspace.change(settings)
