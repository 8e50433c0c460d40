"""The events of the slice practical."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from discsyn import RECIPES, InputError
from discsyn.base.errors import unknown
from discsyn.runs.experiment import MAX_STAGES, STAGE_SETTINGS
from discsyn.runs.timeline import Mark, Timeline, Wash

from ..state.navigation import PageRules
from ..state.own_slice import EARLIER_SLICE, FRESH, REAL_SLICE, Slice, from_stored, to_stored
from ..state.practical import KNOBS, LETTERS, PRACTICAL
from ..state.workspace import Workspace
from . import bottles, rig
from .notebook import entries_of, fresh_numbers
from .trial import Trial

MOST_EARLIER = 3  # slices that a challenge takes into account, beside the one on the page


def _changed(workspace: Workspace, changes: Mapping[str, Any]) -> Workspace:
    """The controls of a protocol edit the chosen event."""
    if of_stage := {name: value for name, value in changes.items() if name in STAGE_SETTINGS}:
        edited = rig.edited(workspace.timeline, workspace.stage_index, of_stage)
        return workspace.change(to_stored(edited))
    if "recipe" in changes:
        return _with_recipe(workspace, changes["recipe"])
    if changes.get("average") is False:
        return numbered(workspace)
    workspace = workspace.change({**changes, "average": False} if "slice" in changes else changes)
    return _with_preset_chosen(workspace) if "preset" in changes else workspace


def _with_preset_chosen(workspace: Workspace) -> Workspace:
    """It holds for the other pages as well, unless they would lose changes of their own."""
    preset, shared = workspace["preset"], workspace.experiment
    own = replace(workspace.slice, before_example=None, chosen=preset)
    if not shared.parameters.changes:
        shared = shared.updated({"preset": preset})
    return replace(workspace, experiment=shared, slice=own)


def _entered(workspace: Workspace) -> Workspace:
    if workspace.slice.stages:
        return workspace
    return _showing(replace(workspace, slice=Slice(REAL_SLICE)), FRESH)


def _for_an_example(workspace: Workspace) -> Workspace:
    """A claim or a classic is shown with the model that it was found with."""
    own = workspace.slice
    before = own.before_example or (own.model if own.stages else REAL_SLICE)
    return replace(workspace, slice=Slice(workspace.experiment.receiver, own.stages, before))


def _with_recipe(workspace: Workspace, name: str) -> Workspace:
    """The recipes are made for the paper's constants: they are too short to saturate a slice."""
    if name not in RECIPES:
        return workspace
    if workspace.slice.model.parameters in (REAL_SLICE.parameters, EARLIER_SLICE.parameters):
        workspace = workspace.change({"preset": "preprint"})
    return _showing(workspace, from_stored(RECIPES[name].stages)).change({"slice": None})


def numbered(workspace: Workspace) -> Workspace:
    """With one slice in the place of the average one."""
    if workspace["slice"] is None:
        return _another_slice(workspace)
    return workspace.change({"average": False})


def _another_slice(workspace: Workspace) -> Workspace:
    return workspace.change({"slice": fresh_numbers(workspace, 1)[0], "average": False})


def _showing(workspace: Workspace, timeline: Timeline) -> Workspace:
    """These events, with the last one selected."""
    last = {"stage": len(timeline.actions), "shown_repeat": 1}
    if FRESH in (timeline, workspace.timeline):
        workspace = as_earlier_work_needs(workspace)
    return workspace.change(to_stored(timeline) | last)


def as_earlier_work_needs(workspace: Workspace) -> Workspace:
    """A practical begun with the earlier preset goes on with it, so that its groups compare."""
    if not _is_practical(workspace) or workspace.slice.model != REAL_SLICE:
        return workspace
    last_kept = [entry.trial.model for entry in entries_of(workspace.student)[-1:]]
    if bottles.is_in_an_earlier_class(workspace) or last_kept == [EARLIER_SLICE]:
        return workspace.change({"preset": EARLIER_SLICE["preset"]})
    return workspace


def _is_practical(workspace: Workspace) -> bool:
    """In its handout, or at the notebook or the bottles with no preset of the student's choice."""
    if workspace["lesson"]:
        return bool(workspace["lesson"] == PRACTICAL)
    return bool(workspace["notebook"] or workspace["bottles"]) and not workspace.slice.chosen


def _wash_bottle(workspace: Workspace, letter: str) -> Workspace:
    if letter not in LETTERS:
        raise unknown("bottle", letter, LETTERS)
    washed = rig.pressed(workspace.timeline, Wash(bottle=letter))
    return _showing(numbered(bottles.take(workspace)), washed)


def _take_bottles(workspace: Workspace, _: None) -> Workspace:
    workspace = bottles.take(workspace)
    return numbered(workspace.change({"slice": None}) if workspace.timeline == FRESH else workspace)


def _undo(workspace: Workspace, _: None) -> Workspace:
    if bottles.are_secret(workspace):  # the same noise under a known drug would give a bottle away
        workspace = _another_slice(workspace)
    return _showing(workspace, rig.undone(workspace.timeline))


def earlier_settings(workspace: Workspace) -> list[dict[str, Any]]:
    """Of the slices that the student has left for a fresh one, within this step."""
    noted = workspace.recall("slices")
    return list(noted["earlier"]) if noted.get("step") == workspace.answer_key("written") else []


def _fresh_slice(workspace: Workspace, _: None) -> Workspace:
    """A lesson that works on the average slice keeps to it, and notes what the last one got."""
    if workspace["lesson"] and workspace.timeline != FRESH:
        earlier = [*earlier_settings(workspace), Trial.of(workspace).run.settings()]
        noted = {"step": workspace.answer_key("written"), "earlier": earlier[-MOST_EARLIER:]}
        workspace = workspace.remember("slices", noted)
    if workspace["slice"] is not None or not workspace["lesson"]:
        workspace = _another_slice(workspace)
    if not workspace["lesson"] or workspace["recipe"] in RECIPES:
        workspace = _with_real_model(workspace)
    return _showing(workspace, FRESH).change({"sweep": None})


def _with_real_model(workspace: Workspace) -> Workspace:
    """A fresh slice keeps no example's model, nor the paper's constants unless they were chosen."""
    if workspace.slice.before_example:
        return replace(workspace, slice=Slice(REAL_SLICE))
    is_left_over = workspace["preset"] == "preprint" and workspace.slice.chosen != "preprint"
    return workspace.change({"preset": REAL_SLICE["preset"]}) if is_left_over else workspace


def _add_stage(workspace: Workspace, _: None) -> Workspace:
    stages = [*workspace.stages, {}]
    added = {"stages": stages, "stage": min(len(stages), MAX_STAGES)}
    return workspace.change(to_stored(workspace.timeline) | added)


def _check_no_bottles(workspace: Workspace) -> None:
    if workspace.timeline.bottles:
        raise InputError("Once a bottle has been washed in, events can only be undone in turn.")


def _remove_stage(workspace: Workspace, index: int) -> Workspace:
    _check_no_bottles(workspace)
    if index not in range(len(workspace.stages)):
        return workspace
    left = rig.without(workspace.timeline, index)
    if not left.actions:
        raise InputError("An experiment needs at least one stage.")
    return workspace.change(to_stored(left) | {"stage": min(workspace["stage"], len(left.actions))})


def _move_stage(workspace: Workspace, places: list[int]) -> Workspace:
    _check_no_bottles(workspace)
    if any(place not in range(len(workspace.stages)) for place in places):
        return workspace
    moved = rig.moved(workspace.timeline, *places)
    return workspace.change(to_stored(moved) | {"stage": places[1] + 1})


PAGE_RULES = PageRules(_changed, _entered, set_up=_for_an_example, brings_a_preset=True)
STAGE_ACTIONS: dict[str, Callable[[Workspace, Any], Workspace]] = {
    "induce": lambda w, name: _showing(
        w, rig.induce(w.timeline, name, *(w[k.name] for k in KNOBS))
    ),
    "wash": lambda w, blocker: _showing(w, rig.wash(w.timeline, blocker)),
    "wait": lambda w, _: _showing(w, rig.pressed(w.timeline, Mark())),
    "wash_bottle": _wash_bottle,
    "take_bottles": _take_bottles,
    "commit_bottles": lambda w, _: bottles.commit(w),
    "undo_stage": _undo,
    "fresh_slice": _fresh_slice,
    "add_stage": _add_stage,
    "remove_stage": _remove_stage,
    "move_stage": _move_stage,
}
