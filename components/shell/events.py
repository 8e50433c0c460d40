"""What each thing that a user does makes of the workspace."""

import base64
from collections.abc import Callable, Mapping
from typing import Any

from discsyn import InputError
from discsyn.base.errors import unknown
from discsyn.fitting.optimise import DENDRITIC_SPIKE, SPIKE_SIZES
from discsyn.runs.experiment import STAGE_SETTINGS
from discsyn.runs.sweeping.axes import AXES, MAIN_AXIS, applicable_axes, protocol_for

from ..lab_data.events import FILE_ACTIONS
from ..lessons import Catalog, current_step
from ..lessons.hand_over import merged, split_answers
from ..slice import bottles
from ..slice.events import STAGE_ACTIONS, choose_recipe, edit_stage, numbered
from ..slice.notebook_events import NOTEBOOK_ACTIONS, is_notebook, open_notebook
from ..state.navigation import go, opened_afresh, replaced, turn_to, with_chosen_preset
from ..state.practical import OF_BOTTLES
from ..state.ranges import axis_range
from ..state.sharing import from_file, from_link, names_only_a_step
from ..state.typed import understood
from ..state.workspace import AMONG_ANSWERS, BLOCKER_SWITCHES, MAX_PINS, PIN_NAMES, Workspace
from ..ui.controls import CONTROLS

RIVAL_REPEATS = 60  # the rivals' constants come from so many pairings; one does nearly nothing


def apply(workspace: Workspace, event: Mapping[str, Any], catalog: Catalog) -> Workspace:
    """An event is `{"do": name, "with": argument}`; a control's change also has its `name`."""
    action = event.get("do")
    argument: Any = event.get("with")
    if action == "set":
        name = str(event.get("name"))
        if name == "page":
            return turn_to(_leave_lesson(workspace, catalog), argument)
        return _set(workspace, name, understood(CONTROLS.get(name), argument))
    if action == "go" and ("page" in argument or argument.get("lesson") == ""):
        workspace = _leave_lesson(workspace, catalog)
    if action == "go" and argument.get("page") == "lessons":  # a lesson is finished
        workspace = workspace.afresh({})
    if action in _LESSON_ACTIONS:
        return _LESSON_ACTIONS[action](workspace, argument, catalog)
    if action not in _ACTIONS:
        raise unknown("action", action, _ACTIONS)
    return _ACTIONS[action](workspace, argument)


def _set(workspace: Workspace, name: str, value: Any) -> Workspace:
    """A control's change. Some controls show what the workspace holds in another form."""
    if name in BLOCKER_SWITCHES:
        blocker, present = BLOCKER_SWITCHES[name], set(workspace.edited.block)
        name, value = "block", present | {blocker} if value is True else present - {blocker}
    if name in AMONG_ANSWERS:
        return _write_answer(workspace, name, value)
    if name == "average" and value is False:
        return numbered(workspace)
    if name == "dendritic_spike":
        return workspace.change(SPIKE_SIZES[DENDRITIC_SPIKE.check(value)])
    if name == "recipe":
        return choose_recipe(workspace, value)
    if name in ("preset", "any_preset"):
        return with_chosen_preset(workspace, value)
    changes = {name: value} | _entailed(workspace, name, value)
    if workspace["page"] == "stages" and name in STAGE_SETTINGS:
        return edit_stage(workspace, changes)
    return _tidied(workspace.change(changes), name, value)


def _write_answer(workspace: Workspace, control: str, text: Any) -> Workspace:
    answers = dict(workspace.recall("answers"))
    if control in OF_BOTTLES and bottles.is_committed(answers, workspace.bottle_token):
        raise InputError("You have committed to your answers, so they can no longer be changed.")
    answers[workspace.answer_key(control)] = CONTROLS[control].check(text)
    return workspace.remember("answers", {key: words for key, words in answers.items() if words})


def _entailed(workspace: Workspace, name: str, value: Any) -> dict[str, Any]:
    if name == "protocol" and workspace["protocol"] == "pairing" and workspace["hold"] == 0:
        return {"hold": None}  # released links spell out the clamp that came with pairing
    if name == "slice":
        return {"average": False}
    adds_rival = name == "rival" and value != "none" and workspace["page"] == "curves"
    return {"repeats": RIVAL_REPEATS} if adds_rival and workspace["repeats"] == 1 else {}


def _tidied(workspace: Workspace, name: str, value: Any) -> Workspace:
    """Without what the change of `name` has made meaningless."""
    if name == "protocol":
        workspace = workspace.change({"zoom": (), "shown_repeat": 1})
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
    """Note the step, to offer a way back. An unseen experiment does not come along."""
    if not workspace["lesson"]:
        return workspace
    lesson, step = current_step(workspace, catalog)
    workspace = workspace.remember("left", {"lesson": lesson.name, "step": step.number})
    if step.is_veiled(workspace.recall("answers")):
        return workspace.afresh({})
    if workspace["page"] == "classics":  # its own settings only vouch for the step's facts
        return workspace.afresh({"page": "classics", "classic": workspace["classic"]})
    return workspace.change({"lesson": "", "step": 1, "panels": ()})


def _reset(workspace: Workspace, _: None) -> Workspace:
    settings = workspace.settings()
    kept: dict[str, Any] = {
        name: settings[name] for name in ("curve", "classic", "pins") if name in settings
    }
    return turn_to(opened_afresh(workspace, kept), workspace["page"])


def _open(
    workspace: Workspace, what: str, read: Callable[[], Mapping[str, Any]]
) -> tuple[Workspace, Mapping[str, Any]]:
    try:
        settings = read()
        return opened_afresh(workspace, settings), settings
    except InputError as error:
        raise InputError(f"This {what} cannot be opened. {error}") from None


def _open_file(workspace: Workspace, encoded: str, catalog: Catalog) -> Workspace:
    content = base64.b64decode(encoded)
    if not is_notebook(content):
        return _open(workspace, "file", lambda: from_file(content))[0]
    if workspace["page"] != "stages":
        workspace = turn_to(_leave_lesson(workspace, catalog), "stages")
    return open_notebook(workspace, content)


def _open_link(workspace: Workspace, link: str, catalog: Catalog) -> Workspace:
    link, handed = split_answers(link)
    if handed:
        lessons = catalog.load()[0].values()
        workspace = workspace.remember(
            "answers", merged(workspace.recall("answers"), handed, lessons)
        )
    opened, settings = _open(workspace.change({"embed": False}), "link", lambda: from_link(link))
    opened = bottles.in_class(opened, opened["class"])
    if names_only_a_step(settings):
        return _open_step(opened, {name: opened[name] for name in ("lesson", "step")}, catalog)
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


def _hold_axes(workspace: Workspace, held: Mapping[str, Any]) -> Workspace:
    """A drag starts, or with an empty table ends. The browser holds the axes meanwhile."""
    return workspace.with_drag(bool(held))


def _open_step(workspace: Workspace, place: Mapping[str, Any], catalog: Catalog) -> Workspace:
    _, step = current_step(workspace.change(place), catalog)
    cleared = workspace.remember("left", {}).remember("slices", {}).change({"group": ""})
    opened = replaced(cleared, {**step.settings, **place})
    wants_a_slice = (opened["notebook"] or opened["bottles"]) and "average" not in step.settings
    return numbered(opened) if wants_a_slice else opened


def _answer(workspace: Workspace, choice: int, catalog: Catalog) -> Workspace:
    _, step = current_step(workspace, catalog)
    answers = workspace.recall("answers")
    if step.key in answers or choice not in range(len(step.options)):
        return workspace  # a prediction stands once the result has been seen
    # The result shown is the step's own, whatever link led here.
    workspace = _open_step(workspace, {n: workspace[n] for n in ("lesson", "step")}, catalog)
    return workspace.with_answer(step.key, step.options[choice].text)


def _solved(workspace: Workspace, solution: Mapping[str, str]) -> Workspace:
    """From the job that checks a challenge too long to check with the controls."""
    return workspace.remember("answers", {**solution, **workspace.recall("answers")})


Action = Callable[[Workspace, Any], Workspace]
_ACTIONS: dict[Any, Action] = {
    "go": go,
    "reset": _reset,
    "reset_parameters": lambda w, _: w.change(
        {"preset": w["preset"], "feedback": False, "fixed_step": False}
    ),
    "restore": replaced,
    "pin": _pin,
    "unpin": _unpin,
    "reseed": lambda w, _: w.change({"seed": (w["seed"] + 1) % 2**31}),
    **STAGE_ACTIONS,
    **NOTEBOOK_ACTIONS,
    "hold_axes": _hold_axes,
    **FILE_ACTIONS,
    "solved": _solved,
    "class_files": lambda w, about: w.remember("class", about),
    "forget_step": lambda w, _: w.remember("left", {}),
    "forget_answers": lambda w, _: w.remember("answers", {}),
}
_LESSON_ACTIONS: dict[Any, Callable[[Workspace, Any, Catalog], Workspace]] = {
    "open_file": _open_file,
    "open_link": _open_link,
    "open_step": _open_step,
    "answer": _answer,
}
