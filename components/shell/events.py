"""What each thing that a user does makes of the workspace."""

import base64
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any

from discsyn import InputError
from discsyn.base.errors import unknown
from discsyn.fitting.optimise import DENDRITIC_SPIKE, SPIKE_SIZES

from ..curves.events import MAIN_AXIS, RIVAL_REPEATS  # noqa: F401 (released here)
from ..lab_data.events import FILE_ACTIONS
from ..lessons import Catalog, current_step, own_events, reopening
from ..lessons.answer_files import read_hand_in
from ..lessons.hand_over import split_answers, with_handed_over
from ..slice import bottles
from ..slice.events import STAGE_ACTIONS, as_earlier_work_needs, numbered
from ..slice.notebook_events import NOTEBOOK_ACTIONS
from ..slice.notebook_file import read_notebook_file
from ..state.practical import OF_BOTTLES
from ..state.sharing import from_file, from_link, names_only_a_step, to_link
from ..state.student import revisions_from
from ..state.typed import understood
from ..state.view import PAGE
from ..state.workspace import (
    BLOCKER_SWITCHES,
    DRAFTED,
    MAX_PINS,
    NAME_CONTROLS,
    PIN_NAMES,
    SLICE_PAGE,
    TETANUS,
    WEAK,
    Workspace,
)
from ..ui.controls import CONTROLS
from .pages import PAGES, rules_of

LONGEST_DRAFT = 30_000  # characters, which fit in a spreadsheet's cell
LARGEST_HAND_IN = 500_000  # bytes, as in marking.js


def apply(workspace: Workspace, event: Mapping[str, Any], catalog: Catalog) -> Workspace:
    """An event is `{"do": name, "with": argument}`; a control's change also has its `name`."""
    action, catalog = event.get("do"), catalog.seen_from(workspace)
    argument: Any = event.get("with")
    if action == "set":
        name = str(event.get("name"))
        if name == "page":
            return _turn_to(_leave_lesson(workspace, catalog), argument)
        return _set(workspace, name, understood(CONTROLS.get(name), argument))
    if action == "draft":
        return _draft(workspace, str(event.get("name")), argument)
    if action in _LESSON_ACTIONS:
        return _LESSON_ACTIONS[action](workspace, argument, catalog)
    if action not in _ACTIONS:
        raise unknown("action", action, _ACTIONS)
    return _ACTIONS[action](workspace, argument)


def opens_a_page(event: Mapping[str, Any]) -> bool:
    """From the menu, or by its address."""
    return event.get("name") == "page" or event.get("do") in ("open_link", "restore")


def _set(workspace: Workspace, name: str, value: Any) -> Workspace:
    """A control's change. Some controls show what the workspace holds in another form."""
    if name in DRAFTED:
        return _with_text(workspace, name, workspace.answer_key(name), value)
    if name in OF_BOTTLES:
        return bottles.answered(workspace, name, value)
    changes = {name: value}
    if name in BLOCKER_SWITCHES:
        blocker, present = BLOCKER_SWITCHES[name], set(workspace.edited.block)
        changes = {"block": present | {blocker} if value is True else present - {blocker}}
    elif name == "dendritic_spike":
        changes = SPIKE_SIZES[DENDRITIC_SPIKE.check(value)]
    elif name in ("preset", "any_preset"):
        workspace, changes = workspace.remember("preset", {"chosen": True}), {"preset": value}
    elif name == "protocol":
        changes |= {"zoom": (), "shown_repeat": 1}
        if workspace["protocol"] == "pairing" and workspace["hold"] == 0:
            changes["hold"] = None  # released links spell out the clamp that came with pairing
        if value == "two_pathways" and not workspace.is_on_slice:
            changes |= workspace.unless_set(TETANUS) | workspace.unless_set(WEAK)
        if value == "calcium" and workspace["page"] == "explore":
            changes |= {"show_rates": True, "show_curve": True}
    return rules_of(workspace).changed(workspace, changes)


def _with_text(workspace: Workspace, name: str, key: str, typed: Any) -> Workspace:
    """A box's text counts, and takes the place of its draft."""
    text, workspace = str(CONTROLS[name].check(typed)), workspace.with_draft(key, None)
    if name in NAME_CONTROLS:
        return workspace.with_student(name=text)
    if name == "written":
        return workspace.with_answer(key, text)
    if name in OF_BOTTLES:
        return bottles.answered(workspace, name, text)
    return workspace.change({name: text})


def _draft(workspace: Workspace, name: str, typed: Mapping[str, Any]) -> Workspace:
    """Text as it is typed. It counts at once, unless it is too long or a step's first answer."""
    if name not in DRAFTED:
        raise unknown("box", name, DRAFTED)
    text = str(typed["text"])
    if len(text) > LONGEST_DRAFT:
        raise InputError(f"This text is too long to keep: it has {len(text):,} characters.")
    typed_in = workspace.change({"lesson": "", "step": 1, **typed["in"]})  # it may have moved on
    key = typed_in.answer_key(name)
    is_answered = key in workspace.student.answers
    if name != "written" or (is_answered and text.strip()):
        with suppress(InputError):
            return _with_text(workspace, name, key, text)
    return workspace.with_draft(key, text if text or is_answered else None)


def _keep_answer(workspace: Workspace, _: None) -> Workspace:
    if not workspace["written"].strip():
        raise InputError("Type your answer first.")
    return _set(workspace, "written", workspace["written"])


def _turn_to(workspace: Workspace, page: str) -> Workspace:
    turned = rules_of(workspace).left(workspace).change({"page": page})
    return rules_of(turned).entered(turned)


def _go(workspace: Workspace, settings: Mapping[str, Any], catalog: Catalog) -> Workspace:
    """A button that sets a whole view."""
    if "page" in settings or settings.get("lesson") == "":
        workspace = _leave_lesson(workspace, catalog)
    if settings.get("page", workspace["page"]) != workspace["page"]:
        workspace = PAGES[PAGE.check(settings["page"])].PAGE_RULES.set_up(workspace)
    return workspace.change(settings)


def _replaced(workspace: Workspace, settings: Mapping[str, Any]) -> Workspace:
    if workspace.recall("answers"):  # every visit starts here, and older work needs a revision
        workspace = workspace.with_student()
    return rules_of(workspace).left(workspace).afresh(settings)


def _leave_lesson(workspace: Workspace, catalog: Catalog) -> Workspace:
    """Note the step, to offer a way back. An unseen experiment does not come along."""
    if not workspace["lesson"]:
        return workspace
    lesson, step = current_step(workspace, catalog)
    workspace = workspace.remember("left", {"lesson": lesson.name, "step": step.number})
    if step.is_veiled(workspace.student.answers):
        return workspace.afresh({})
    if kept := rules_of(workspace).kept_after_lesson:
        return workspace.afresh({name: workspace[name] for name in kept})
    return workspace.change({"lesson": "", "step": 1, "panels": ()})


def _reset(workspace: Workspace, _: None) -> Workspace:
    settings = workspace.settings()
    kept: dict[str, Any] = {
        name: settings[name] for name in ("curve", "classic", "pins") if name in settings
    }
    return _turn_to(workspace.afresh(kept).remember("preset", {}), workspace["page"])


def _open(
    workspace: Workspace, what: str, read: Callable[[], Mapping[str, Any]]
) -> tuple[Workspace, Mapping[str, Any]]:
    """Its preset counts as chosen, unless it is one that its page would have brought."""
    try:
        settings = read()
        opened = _replaced(workspace, settings)
    except InputError as error:
        raise InputError(f"This {what} cannot be opened. {error}") from None
    is_chosen = "preset" in settings and not rules_of(opened).brings_a_preset
    return opened.remember("preset", {"chosen": is_chosen}), settings


def _open_file(workspace: Workspace, encoded: str, catalog: Catalog) -> Workspace:
    content = base64.b64decode(encoded)
    if notebook := read_notebook_file(content):
        if not workspace.is_on_slice:
            workspace = _turn_to(_leave_lesson(workspace, catalog), SLICE_PAGE)
        return reopening.open_work(workspace.change({"notebook": True}), notebook)
    lessons, hand_in = list(catalog.load()[0].values()), None
    if len(content) <= LARGEST_HAND_IN:
        with suppress(InputError):
            hand_in = read_hand_in("", content, lessons)
    if hand_in is None:
        return _open(workspace, "file", lambda: from_file(content))[0]
    if not (workspace.is_on_slice and workspace["notebook"]):
        workspace = _turn_to(_leave_lesson(workspace, catalog), "lessons")
    return reopening.open_hand_in(workspace, hand_in, lessons)


def _open_lesson(workspace: Workspace, encoded: str, catalog: Catalog) -> Workspace:
    workspace = _turn_to(_leave_lesson(workspace, catalog), "lessons")
    return own_events.open_file(workspace, encoded, catalog)


def _open_link(workspace: Workspace, link: str, catalog: Catalog) -> Workspace:
    link, handed = split_answers(link)
    link, lesson = own_events.split_lesson(link, catalog)
    if lesson and own_events.other_version(workspace, lesson):
        workspace, link = own_events.offer(workspace, lesson), to_link({"page": "lessons"})
    elif lesson:
        workspace = own_events.with_lesson(workspace, lesson)
    if handed:
        lessons, _ = catalog.seen_from(workspace).load()
        workspace = with_handed_over(workspace, handed, lessons.values())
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
    opened = as_earlier_work_needs(_replaced(cleared, {**step.settings, **place}))
    wants_a_slice = (opened["notebook"] or opened["bottles"]) and "average" not in step.settings
    return numbered(opened) if wants_a_slice else opened


def _answer(workspace: Workspace, choice: int, catalog: Catalog) -> Workspace:
    _, step = current_step(workspace, catalog)
    if step.key in workspace.student.answers or choice not in range(len(step.options)):
        return workspace  # a prediction stands once the result has been seen
    # The result shown is the step's own, whatever link led here.
    workspace = _open_step(workspace, {n: workspace[n] for n in ("lesson", "step")}, catalog)
    return workspace.with_answer(step.key, step.options[choice].text)


def _solved(workspace: Workspace, solution: Mapping[str, str]) -> Workspace:
    """From the job that checks a challenge too long to check with the controls."""
    return workspace.with_student(answers={**solution, **workspace.student.answers})


Action = Callable[[Workspace, Any], Workspace]
_ACTIONS: dict[Any, Action] = {
    "reset": _reset,
    "reset_parameters": lambda w, _: w.change(
        {"preset": w["preset"], "feedback": False, "fixed_step": False}
    ),
    "restore": _replaced,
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
    "forget_answers": lambda w, _: reopening.start_over(w),
    "keep_answer": _keep_answer,
    "downloaded": lambda w, held: w.holding(w.student.after_download(revisions_from(held))),
    "choose_version": reopening.choose,
    "show_lesson": own_events.show,
    "remove_lesson": own_events.remove,
}
_LESSON_ACTIONS: dict[Any, Callable[[Workspace, Any, Catalog], Workspace]] = {
    "go": _go,
    "open_file": _open_file,
    "open_lesson": _open_lesson,
    "open_link": _open_link,
    "open_step": _open_step,
    "take_offered_lesson": own_events.take_offered,
    "answer": _answer,
}
