"""What each thing that a user does makes of the workspace."""

import base64
from collections.abc import Callable, Mapping
from typing import Any

from discsyn import RECIPES, InputError, Stage
from discsyn.base.errors import unknown
from discsyn.base.settings import finite
from discsyn.fitting.optimise import DENDRITIC_SPIKE, SPIKE_SIZES
from discsyn.runs.axes import AXES, MAIN_AXIS, applicable_axes, protocol_for
from discsyn.runs.experiment import MAX_STAGES, STAGE_SETTINGS

from .controls import CONTROLS
from .file_events import FILE_ACTIONS
from .lessons import Catalog, current_step
from .ranges import axis_range
from .sharing import from_file, from_link
from .typed import understood
from .workspace import BLOCKER_SWITCHES, MAX_PINS, PIN_NAMES, Workspace

RIVAL_REPEATS = 60  # the rivals' constants come from so many pairings; one does nearly nothing


def apply(workspace: Workspace, event: Mapping[str, Any], catalog: Catalog) -> Workspace:
    """An event is `{"do": name, "with": argument}`; a control's change also has its `name`."""
    action = event.get("do")
    argument: Any = event.get("with")
    if action == "set":
        name = str(event.get("name"))
        if name == "page":
            workspace = _leave_lesson(workspace, catalog)
        return _set(workspace, name, understood(CONTROLS.get(name), argument))
    if action == "go" and ("page" in argument or argument.get("lesson") == ""):
        workspace = _leave_lesson(workspace, catalog)
    if action in _LESSON_ACTIONS:
        return _LESSON_ACTIONS[action](workspace, argument, catalog)
    if action not in _ACTIONS:
        raise unknown("action", action, _ACTIONS)
    return _ACTIONS[action](workspace, argument)


def _set(workspace: Workspace, name: str, value: Any) -> Workspace:
    if name in BLOCKER_SWITCHES:
        blocker, present = BLOCKER_SWITCHES[name], set(workspace.edited.block)
        name, value = "block", present | {blocker} if value is True else present - {blocker}
    if name in ("student", "written"):
        answers = {
            **workspace.recall("answers"),
            workspace.answer_key(name): CONTROLS[name].check(value),
        }
        return workspace.remember("answers", {key: text for key, text in answers.items() if text})
    if name == "dendritic_spike":
        return workspace.change(SPIKE_SIZES[DENDRITIC_SPIKE.check(value)])
    changes = {name: value}
    if name == "protocol" and workspace["protocol"] == "pairing" and workspace["hold"] == 0:
        changes["hold"] = None  # released links spell out the clamp that came with pairing
    if (
        name == "rival"
        and value != "none"
        and workspace["page"] == "curves"
        and workspace["repeats"] == 1
    ):
        changes["repeats"] = RIVAL_REPEATS
    if name == "recipe":
        if value not in RECIPES:
            return workspace
        return workspace.change({"stages": RECIPES[value].stages, "stage": 1})
    if workspace["page"] == "stages" and name in STAGE_SETTINGS:
        stages = list(workspace.stages)
        stages[workspace.stage_index] = workspace.edited.updated(changes)
        return workspace.change({"stages": stages})

    workspace = workspace.change(changes)
    if name == "protocol":  # another protocol needs other axes, even in the middle of a drag
        held = {"held": 1} if workspace.dragging else {}
        workspace = workspace.change({"zoom": ()}).remember("frame", held)
    if name in ("scale", "decimal", "study"):
        workspace = workspace.remember("fit", {})
    if name in ("axis", "x", "y"):
        workspace = _with_axis(workspace, name, value)
    return _with_usable_axes(workspace) if workspace["page"] == "curves" else workspace


def _with_axis(workspace: Workspace, slot: str, axis: str) -> Workspace:
    """Give an axis a fitting range, and a protocol that it has an effect on."""
    low, high = axis_range(axis, 0 if axis in ("frequency", "hold") else workspace[axis])
    settings: dict[str, Any] = {slot: axis, f"{slot}_from": low, f"{slot}_to": high}
    if axis not in applicable_axes(workspace.experiment):
        needed: dict[str, Any] = (
            {"repeats": 10} if axis == "rate" else {"protocol": protocol_for([axis])}
        )
        if axis.startswith("dose_"):
            needed = {"block": [*workspace["block"], axis.removeprefix("dose_")]}
        settings |= needed
    return workspace.change(settings)


def _with_usable_axes(workspace: Workspace) -> Workspace:
    """Replace any axis that the protocol has made meaningless."""
    slots = {"sweep": ["axis"], "map": ["x", "y"]}.get(workspace["curve"], [])
    for slot in slots:
        if workspace[slot] not in applicable_axes(workspace.experiment):
            taken = {workspace[other] for other in slots}
            spare = (MAIN_AXIS.get(workspace["protocol"]), "eta", "a_over_b")
            axis = next(name for name in spare if name in AXES and name not in taken)
            workspace = _with_axis(workspace, slot, axis)
    return workspace


def _leave_lesson(workspace: Workspace, catalog: Catalog) -> Workspace:
    """Note the step, to offer a way back. A veiled step's experiment does not come along."""
    if not workspace["lesson"]:
        return workspace
    lesson, step = current_step(workspace, catalog)
    workspace = workspace.remember("left", {"lesson": lesson.name, "step": step.number})
    if step.is_veiled(workspace.recall("answers")):
        return workspace.afresh({})
    return workspace.change({"lesson": "", "step": 1})


def _reset(workspace: Workspace, _: None) -> Workspace:
    settings = workspace.settings()
    return workspace.afresh(
        {n: settings[n] for n in ("page", "curve", "classic", "pins") if n in settings}
    )


def _opener(what: str, read: Callable[[str], Mapping[str, Any]]) -> "Action":
    def opened(workspace: Workspace, source: str) -> Workspace:
        try:
            return workspace.afresh(read(source))
        except InputError as error:
            raise InputError(f"This {what} cannot be opened. {error}") from None

    return opened


def _pin(workspace: Workspace, _: None) -> Workspace:
    name = next((name for name in PIN_NAMES if name not in workspace.pins), None)
    if name is None:
        raise InputError(f"At most {MAX_PINS} runs can be pinned: remove one first.")
    pins = {**workspace.pins, name: workspace.subject}
    return workspace.change({"pins": {name: pin.settings() for name, pin in pins.items()}})


def _unpin(workspace: Workspace, removed: str) -> Workspace:
    pins = {name: pin.settings() for name, pin in workspace.pins.items() if name != removed}
    return workspace.change({"pins": pins})


def _add_stage(workspace: Workspace, _: None) -> Workspace:
    stages = [*workspace.stages, Stage()]
    return workspace.change({"stages": stages, "stage": min(len(stages), MAX_STAGES)})


def _remove_stage(workspace: Workspace, index: int) -> Workspace:
    stages = [stage for i, stage in enumerate(workspace.stages) if i != index]
    if not stages:
        raise InputError("An experiment needs at least one stage.")
    return workspace.change({"stages": stages, "stage": min(workspace["stage"], len(stages))})


def _move_stage(workspace: Workspace, places: list[int]) -> Workspace:
    stages, (source, target) = list(workspace.stages), places
    if not (0 <= source < len(stages) and 0 <= target < len(stages)):
        return workspace
    stages.insert(target, stages.pop(source))
    return workspace.change({"stages": stages, "stage": target + 1})


def _hold_axes(workspace: Workspace, frame: Mapping[str, Any]) -> Workspace:
    return workspace.remember("frame", {k: finite(v, "An axis limit") for k, v in frame.items()})


def _open_step(workspace: Workspace, place: Mapping[str, Any], catalog: Catalog) -> Workspace:
    _, step = current_step(workspace.change(place), catalog)
    return workspace.remember("left", {}).afresh({**step.settings, **place})


def _answer(workspace: Workspace, choice: int, catalog: Catalog) -> Workspace:
    _, step = current_step(workspace, catalog)
    answers = workspace.recall("answers")
    if step.key in answers or choice not in range(len(step.options)):
        return workspace  # a prediction stands once the result has been seen
    # The result shown is the step's own, whatever link led here.
    workspace = _open_step(workspace, {n: workspace[n] for n in ("lesson", "step")}, catalog)
    return workspace.remember("answers", {**answers, step.key: step.options[choice].text})


def _solved(workspace: Workspace, solution: Mapping[str, str]) -> Workspace:
    """From the job that checks a challenge too long to check with the controls."""
    return workspace.remember("answers", {**solution, **workspace.recall("answers")})


Action = Callable[[Workspace, Any], Workspace]
_ACTIONS: dict[Any, Action] = {
    "go": Workspace.change,
    "reset": _reset,
    "reset_parameters": lambda w, _: w.change(
        {"preset": w["preset"], "feedback": False, "fixed_step": False}
    ),
    "open_link": _opener("link", from_link),
    "open_file": _opener("file", lambda content: from_file(base64.b64decode(content))),
    "restore": lambda w, settings: w.afresh(settings),
    "pin": _pin,
    "unpin": _unpin,
    "reseed": lambda w, _: w.change({"seed": (w["seed"] + 1) % 2**31}),
    "add_stage": _add_stage,
    "remove_stage": _remove_stage,
    "move_stage": _move_stage,
    "hold_axes": _hold_axes,
    **FILE_ACTIONS,
    "solved": _solved,
    "forget_step": lambda w, _: w.remember("left", {}),
    "forget_answers": lambda w, _: w.remember("answers", {}),
}
_LESSON_ACTIONS: dict[Any, Callable[[Workspace, Any, Catalog], Workspace]] = {
    "open_step": _open_step,
    "answer": _answer,
}
