"""The events of the slice practical."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from discsyn import RECIPES, InputError, Parameters, Stage
from discsyn.base.errors import unknown
from discsyn.runs.experiment import MAX_STAGES

from ..state.navigation import with_real_slice
from ..state.practical import LETTERS
from ..state.workspace import FRESH, Workspace
from . import baths, bottles, rig
from .notebook import fresh_numbers
from .trial import Trial

MOST_EARLIER = 3  # slices that a challenge takes into account, beside the one on the page


def choose_recipe(workspace: Workspace, name: str) -> Workspace:
    """The recipes are made for the paper's constants: they are too short to saturate a slice."""
    if name not in RECIPES:
        return workspace
    if workspace.experiment.parameters == Parameters("slice"):
        workspace = workspace.change({"preset": "preprint"})
    return _showing(workspace, RECIPES[name].stages).change({"slice": None})


def edit_stage(workspace: Workspace, changes: Mapping[str, Any]) -> Workspace:
    stages = baths.edited(workspace.stages, workspace.stage_index, changes)
    return workspace.change({"stages": stages, "washes": workspace["washes"]})


def numbered(workspace: Workspace) -> Workspace:
    """With one slice in the place of the average one."""
    number = workspace["slice"]
    if number is None:
        (number,) = fresh_numbers(workspace, 1)
    return workspace.change({"slice": number, "average": False})


def _showing(workspace: Workspace, stages: rig.Stages, washes: str = "") -> Workspace:
    """These stages, with the last one selected."""
    shown = {"stages": stages, "washes": washes, "stage": len(stages), "shown_repeat": 1}
    return workspace.change(shown)


def _pressed(workspace: Workspace, press: Callable[..., rig.Stages]) -> Workspace:
    ends_in_a_wash = len(workspace.stages) - 1 in Trial.of(workspace).washed
    stages = press(workspace.stages, keep_last=ends_in_a_wash)
    return _showing(workspace, stages, workspace["washes"])


def _wash_bottle(workspace: Workspace, letter: str) -> Workspace:
    if letter not in LETTERS:
        raise unknown("bottle", letter, LETTERS)
    workspace = _pressed(numbered(bottles.take(workspace)), rig.wait)
    washes = [workspace["washes"], f"{letter}{len(workspace.stages)}"]
    return workspace.change({"washes": ",".join(filter(None, washes))})


def _take_bottles(workspace: Workspace, _: None) -> Workspace:
    workspace = bottles.take(workspace)
    return numbered(workspace.change({"slice": None}) if workspace.stages == FRESH else workspace)


def _undo(workspace: Workspace, _: None) -> Workspace:
    last, washed = len(workspace.stages) - 1, Trial.of(workspace).washed
    washes = ",".join(f"{letter}{index + 1}" for index, letter in washed.items() if index < last)
    if bottles.are_secret(workspace):  # the same noise under a known drug would give a bottle away
        workspace = _another_slice(workspace)
    return _showing(workspace, rig.undo(workspace.stages), washes)


def _another_slice(workspace: Workspace) -> Workspace:
    return workspace.change({"slice": fresh_numbers(workspace, 1)[0], "average": False})


def _fresh_slice(workspace: Workspace, _: None) -> Workspace:
    """A lesson that works on the average slice keeps to it, and notes what the last one got."""
    if workspace["lesson"] and workspace.stages != FRESH:
        earlier = [
            *workspace.recall("slices").get("earlier", []),
            Trial.of(workspace).run.settings(),
        ]
        workspace = workspace.remember("slices", {"earlier": earlier[-MOST_EARLIER:]})
    if workspace["slice"] is not None or not workspace["lesson"]:
        workspace = _another_slice(workspace)
    return _showing(with_real_slice(workspace), FRESH).change({"sweep": None})


def _add_stage(workspace: Workspace, _: None) -> Workspace:
    stages = [*workspace.stages, Stage()]
    shown = {"stage": min(len(stages), MAX_STAGES), "washes": workspace["washes"]}
    return workspace.change({"stages": stages} | shown)


def _check_no_bottles(workspace: Workspace) -> None:
    if workspace["washes"]:
        raise InputError("Once a bottle has been washed in, events can only be undone in turn.")


def _remove_stage(workspace: Workspace, index: int) -> Workspace:
    _check_no_bottles(workspace)
    stages = baths.without(workspace.stages, index)
    if not stages:
        raise InputError("An experiment needs at least one stage.")
    return workspace.change({"stages": stages, "stage": min(workspace["stage"], len(stages))})


def _move_stage(workspace: Workspace, places: list[int]) -> Workspace:
    _check_no_bottles(workspace)
    stages, (source, target) = workspace.stages, places
    if not (0 <= source < len(stages) and 0 <= target < len(stages)):
        return workspace
    return workspace.change({"stages": baths.moved(stages, source, target), "stage": target + 1})


STAGE_ACTIONS: dict[str, Callable[[Workspace, Any], Workspace]] = {
    "induce": lambda w, name: _pressed(w, partial(rig.induce, name=name)),
    "wash": lambda w, blocker: _pressed(w, partial(rig.wash, blocker=blocker)),
    "wait": lambda w, _: _pressed(w, rig.wait),
    "wash_bottle": _wash_bottle,
    "take_bottles": _take_bottles,
    "commit_bottles": lambda w, _: bottles.commit(w),
    "undo_stage": _undo,
    "fresh_slice": _fresh_slice,
    "add_stage": _add_stage,
    "remove_stage": _remove_stage,
    "move_stage": _move_stage,
}
