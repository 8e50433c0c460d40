"""From a workspace to all that the browser should show: the page, a lesson, the controls."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from typing import Any

from orjson import Fragment

from discsyn import InputError
from discsyn.charts.captions import conditions
from discsyn.display.wording import a_few
from discsyn.kernel.budget import OverBudget, step_limit
from discsyn.runs.experiment import SETTINGS
from discsyn.runs.progress import Progress
from discsyn.runs.stage import STIMULI

from ..explore.figure_download import figure_task
from ..lessons import Catalog, Lesson, Step, current_step, reopening_view
from ..lessons.checks import cost_of_judging, judged
from ..lessons.format import RIG
from ..lessons.page import answers_task, card, own_controls, way_back
from ..lessons.protocol_view import protocol_patch
from ..state.practical import ON_THE_PAGE
from ..state.sharing import to_file
from ..state.view import PAGE
from ..state.workspace import Workspace
from ..tasks import INSTANT_BUDGET, Files, Patch, Scene, Task, joined, to_json
from ..ui.controls import (
    CONTROLS,
    DRAWER,
    DRAWER_PARAMETERS,
    FOLDED,
    IN_SIDEBAR,
    MOVABLE,
    OF_THE_PAPER,
    SIDEBAR,
)
from .pages import PAGES, rules_of

MAX_TYPED_TIMES = 500  # longer trains come from files, and are not put in a box


def compose(workspace: Workspace, catalog: Catalog) -> tuple[Workspace, Scene]:
    """The scene for a workspace, and the workspace with any challenge it solves noted."""
    page, catalog = workspace["page"], catalog.seen_from(workspace)
    scene = PAGES[page].scene(workspace, catalog)
    workspace, of_a_file = reopening_view.shown(workspace, catalog)
    downloads = [*_sharing_tasks(workspace, scene), answers_task(workspace, catalog)]
    scene = replace(scene, tasks=[*scene.tasks, *downloads], patch=joined(scene.patch, of_a_file))
    shell = {"data-lesson": False, "data-veiled": False, "data-rig": True}
    lesson_card = extra_controls = None
    if workspace["lesson"]:
        lesson, step = current_step(workspace, catalog)
        workspace, checking, missing = _with_goal_checked(workspace, lesson, step)
        answers = workspace.student.answers
        veiled = step.is_veiled(answers)
        shell = {"data-lesson": True, "data-veiled": veiled, "data-rig": RIG in step.controls}
        answer = step.answer_of(workspace)
        if step.written and answer:  # the card does not show it, and the server must not keep it
            answer = ""
        lesson_card, extra_controls = _lesson_parts(lesson, step, answer, missing)
        scene = _within_step(scene, step, veiled, checking)
        if veiled:
            scene = replace(
                scene, patch=joined(scene.patch, protocol_patch(workspace, scene.title))
            )

    of_page = {
        "data-page": page,
        "data-embed": workspace["embed"],
        "data-not-downloaded": bool(workspace.student.not_downloaded),
        "data-bare": not any(name in IN_SIDEBAR for name in scene.controls),
    }
    attributes = scene.patch.setdefault("attributes", {})
    for name in PAGES:
        attributes.setdefault(f"page-{name}", {})["data-open"] = name == page
    attributes.update(
        folded={"data-wanted": _folded_in_use(workspace, scene)},
        shell=shell | of_page,
    )
    scene.patch.setdefault("props", {}).update(
        {
            "lesson": {"children": lesson_card},
            **_badges(workspace),
            "lesson-controls": {"children": extra_controls},
            "way-back": {"children": way_back(workspace, catalog)},
        }
    )
    if workspace.dragging and workspace["lesson"]:  # a card that changed would move the slider
        del scene.patch["props"]["lesson"]
    title = scene.title or f"{PAGE.options[page]} · {conditions(workspace.model)}"
    scene.patch.setdefault("text", {})["figure-title"] = title
    scene.patch["text"]["unused"] = _unused_words(workspace, scene)
    return workspace, scene


@lru_cache(maxsize=256)  # a class asks for the same few, on every frame of a drag
def _lesson_parts(
    lesson: Lesson, step: Step, answer: str | None, missing: str
) -> tuple[Fragment, Fragment]:
    """A step's card, and its own controls."""
    answers = {} if answer is None else {step.key: answer}
    controls = [] if step.is_veiled(answers) else own_controls(step)
    return Fragment(to_json(card(lesson, step, answers, missing))), Fragment(to_json(controls))


def _within_step(scene: Scene, step: Step, veiled: bool, checking: list[Task]) -> Scene:
    """The scene with a step's own controls, and without results while a prediction is due."""
    if veiled:
        tasks = [task for task in scene.tasks if task.name in ("experiment-file", "answers")]
        return replace(scene, controls=[], tasks=tasks + checking, idle={})
    controls = [name for name in step.controls if name != RIG]
    if step.written:
        controls.append("written")
    controls += [name for name in scene.controls if name in ("shown_repeat", *ON_THE_PAGE)]
    tasks = [task for task in scene.tasks if task.name != "context"]
    return replace(scene, controls=controls, tasks=tasks + checking, idle={})


def _unused_words(workspace: Workspace, scene: Scene) -> str:
    """A sentence on the settings that the user has changed, and that this page ignores."""
    if workspace["lesson"] or not scene.unused:
        return ""
    names = [name for name in workspace.experiment.settings() if name in scene.unused]
    labels = [SETTINGS[name].label for name in names]
    words = f"This page does not use your changes to: {a_few(labels, '; ')}. {scene.why_unused}"
    return words.strip() if labels else ""


def _promoted(workspace: Workspace) -> tuple[str, ...]:
    """The movable controls that belong in plain sight. No drag changes this."""
    if workspace["lesson"]:
        return MOVABLE
    promoted = ["hold"] if workspace["protocol"] == "pairing" else []
    is_papers = workspace["preset"] == "preprint"
    if workspace.is_on_slice:  # whose rig has the stimuli
        return (*promoted, "spikes", *(OF_THE_PAPER if is_papers else ()))
    is_plain = is_papers and workspace["protocol"] != "two_pathways"
    if not (rules_of(workspace).is_first_screen and is_plain):
        promoted += ["spikes", *STIMULI]
    return (*promoted, *OF_THE_PAPER)


def _with_goal_checked(
    workspace: Workspace, lesson: Lesson, step: Step
) -> tuple[Workspace, list[Task], str]:
    """A challenge counts where a drag ends. If its run is long, a job checks it.

    Gives that job too, or else what the attempt lacks.
    """
    answers = workspace.student.answers
    if not step.goal or step.key in answers or workspace.dragging:
        return workspace, [], ""
    cost, is_quick = cost_of_judging(workspace)
    with suppress(OverBudget), step_limit(INSTANT_BUDGET if is_quick else 0):
        found, missing = judged(step, workspace)
        if found:
            workspace = workspace.with_answer(step.key, found)
        return workspace, [], missing

    def check(progress: Progress, _: Files) -> Patch:
        found, missing = judged(step, workspace)
        if found:
            return Patch(event={"do": "solved", "with": {step.key: found}})
        return Patch(props={"lesson": {"children": card(lesson, step, {}, missing)}})

    inputs = [workspace.settings(), answers, workspace.recall("slices"), lesson.packed]
    return workspace, [Task("goal", inputs, cost, check, private=True, apart=True)], ""


def _folded_in_use(workspace: Workspace, scene: Scene) -> str:
    """The folded controls that should be in sight. The page unfolds them when these change."""
    shown = [name for name in SIDEBAR[FOLDED] if name in scene.controls]
    shown = [name for name in shown if name not in _promoted(workspace)]
    if workspace["lesson"]:
        return " ".join(shown)
    if workspace.is_on_slice:  # the preset and the rig set these
        shown = [n for n in shown if n not in (*OF_THE_PAPER, *STIMULI, "electrode", "hold")]
    return " ".join(name for name in shown if workspace[name] != CONTROLS[name].default)


def check_runnable(workspace: Workspace) -> None:
    """Raise if the cell has no resting state: slow work would find that out too late."""
    if rules_of(workspace).needs_rest:
        with suppress(OverBudget), step_limit(INSTANT_BUDGET):  # then it is left to that work
            workspace.subject.check_rest()


def control_states(
    workspace: Workspace,
    shown: Iterable[str],
    idle: Mapping[str, str] | None = None,
    ends: Mapping[str, float] | None = None,
) -> dict[str, Any]:
    values = {name: workspace[name] for name in shown}
    on_page = [*values, *(idle or {})]
    if not workspace.dragging:  # a drag cannot reach the drawer, whose controls are the most by far
        values |= workspace.subject.parameters.picked(DRAWER_PARAMETERS)
        values |= {name: workspace[name] for name in (*DRAWER["Solver"], "any_preset")}
    values |= {name: min(values[name], end) for name, end in (ends or {}).items() if name in values}
    locked = [n for n in ("pre", "post", "second") if len(values.get(n, ())) > MAX_TYPED_TIMES]
    values |= {name: f"{len(values[name]):,} spike times" for name in locked}
    return {
        "values": values,
        "onPage": on_page,
        "whole": not workspace.dragging,
        "locked": locked,
        "idle": {name: [workspace[name], protocol] for name, protocol in (idle or {}).items()},
        "ends": ends or {},
        "promoted": _promoted(workspace),
        "changed": _changed(workspace),
        "title": PAGE.options[workspace["page"]],
    }


def _changed(workspace: Workspace) -> list[str]:
    switches = [name for name in DRAWER["Solver"] if workspace[name] != CONTROLS[name].default]
    return [*workspace.subject.parameters.changes, *switches]


def _badges(workspace: Workspace) -> dict[str, dict[str, Any]]:
    changed = set(_changed(workspace))
    counts = [len(changed.intersection(names)) for names in DRAWER.values()]
    badges = {
        f"changed-{i}": {"children": f"{n} changed" if n else ""} for i, n in enumerate(counts)
    }
    label = f"All parameters ({sum(counts)} changed)" if sum(counts) else "All parameters"
    total = f"{sum(counts)} changed" if sum(counts) else ""
    return badges | {"open-drawer": {"children": label}, "changed-count": {"children": total}}


def _sharing_tasks(workspace: Workspace, scene: Scene) -> list[Task]:
    def file(progress: Progress, _: Files) -> Patch:
        return Patch(download={"name": "discsyn-experiment.json", "text": to_file(workspace)})

    def script(progress: Progress, _: Files) -> Patch:
        if scene.script is None:
            raise InputError("This page has no simulation to copy.")
        return Patch(props={"script": {"children": scene.script()}}, dialog="script-dialog")

    return [
        Task("experiment-file", None, 0, file, "on_request", private=True),
        Task("script", None, 0, script, "on_request", private=True),
        figure_task(workspace),
    ]
