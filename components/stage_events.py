"""The events of the slice practical."""

from collections.abc import Callable, Mapping
from typing import Any

from discsyn import RECIPES, InputError, Parameters, Stage
from discsyn.runs.experiment import MAX_STAGES

from . import baths, rig
from .workspace import Workspace


def choose_recipe(workspace: Workspace, name: str) -> Workspace:
    """The recipes are made for the paper's constants: they are too short to saturate a slice."""
    if name not in RECIPES:
        return workspace
    stages = RECIPES[name].stages
    return _swap_preset(_showing(workspace, stages), "slice", "preprint")


def edit_stage(workspace: Workspace, changes: Mapping[str, Any]) -> Workspace:
    stages = baths.edited(workspace.stages, workspace.stage_index, changes)
    return workspace.change({"stages": stages})


def _swap_preset(workspace: Workspace, old: str, new: str) -> Workspace:
    is_untouched = workspace.experiment.parameters == Parameters(old)
    return workspace.change({"preset": new}) if is_untouched else workspace


def _showing(workspace: Workspace, stages: rig.Stages) -> Workspace:
    """These stages, with the last one selected."""
    return workspace.change({"stages": stages, "stage": len(stages), "shown_repeat": 1})


def _fresh_slice(workspace: Workspace, _: None) -> Workspace:
    if workspace["recipe"] in RECIPES:
        workspace = _swap_preset(workspace, "preprint", "slice")
    return _showing(workspace, rig.FRESH)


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
