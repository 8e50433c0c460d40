"""The events of the slice practical."""

from collections.abc import Callable, Mapping
from typing import Any

from discsyn import RECIPES, InputError, Parameters, Stage
from discsyn.runs.experiment import MAX_STAGES

from ..state.navigation import with_real_slice
from ..state.workspace import Workspace
from . import baths, rig


def choose_recipe(workspace: Workspace, name: str) -> Workspace:
    """The recipes are made for the paper's constants: they are too short to saturate a slice."""
    if name not in RECIPES:
        return workspace
    if workspace.experiment.parameters == Parameters("slice"):
        workspace = workspace.change({"preset": "preprint"})
    return _showing(workspace, RECIPES[name].stages)


def edit_stage(workspace: Workspace, changes: Mapping[str, Any]) -> Workspace:
    stages = baths.edited(workspace.stages, workspace.stage_index, changes)
    return workspace.change({"stages": stages})


def _showing(workspace: Workspace, stages: rig.Stages) -> Workspace:
    """These stages, with the last one selected."""
    return workspace.change({"stages": stages, "stage": len(stages), "shown_repeat": 1})


def _fresh_slice(workspace: Workspace, _: None) -> Workspace:
    return _showing(with_real_slice(workspace), rig.FRESH)


def _add_stage(workspace: Workspace, _: None) -> Workspace:
    stages = [*workspace.stages, Stage()]
    return workspace.change({"stages": stages, "stage": min(len(stages), MAX_STAGES)})


def _remove_stage(workspace: Workspace, index: int) -> Workspace:
    stages = baths.without(workspace.stages, index)
    if not stages:
        raise InputError("An experiment needs at least one stage.")
    return workspace.change({"stages": stages, "stage": min(workspace["stage"], len(stages))})


def _move_stage(workspace: Workspace, places: list[int]) -> Workspace:
    stages, (source, target) = workspace.stages, places
    if not (0 <= source < len(stages) and 0 <= target < len(stages)):
        return workspace
    return workspace.change({"stages": baths.moved(stages, source, target), "stage": target + 1})


STAGE_ACTIONS: dict[str, Callable[[Workspace, Any], Workspace]] = {
    "induce": lambda w, name: _showing(w, rig.induce(w.stages, name)),
    "wash": lambda w, blocker: _showing(w, rig.wash(w.stages, blocker)),
    "wait": lambda w, _: _showing(w, rig.wait(w.stages)),
    "undo_stage": lambda w, _: _showing(w, rig.undo(w.stages)),
    "fresh_slice": _fresh_slice,
    "add_stage": _add_stage,
    "remove_stage": _remove_stage,
    "move_stage": _move_stage,
}
