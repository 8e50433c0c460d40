"""From a workspace to all that the browser should show: the page, a lesson, the controls."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from discsyn import InputError
from discsyn.simulation import Progress

from .controls import CONTROLS, DRAWER, DRAWER_PARAMETERS, IN_SIDEBAR
from .lessons import Catalog, current_step, solution_found
from .pages import PAGES
from .pages.lessons import card
from .sharing import to_file
from .tasks import Files, Patch, Scene, Task
from .view import PAGE
from .workspace import Workspace

MAX_TYPED_TIMES = 500  # longer trains come from files, and are not put in a box


def compose(workspace: Workspace, catalog: Catalog) -> tuple[Workspace, Scene]:
    """The scene for a workspace, and the workspace with any challenge it solves noted."""
    page = workspace["page"]
    scene = PAGES[page].scene(workspace, catalog)
    scene = replace(scene, tasks=[*scene.tasks, *_sharing_tasks(workspace, scene)])
    shell = {"data-page": page, "data-lesson": False, "data-veiled": False}
    lesson_card = None
    if workspace["lesson"]:
        lesson, step = current_step(workspace, catalog)
        answers = workspace.recall("answers")
        if step.goal and step.key not in answers and (found := solution_found(step, workspace)):
            answers = {**answers, step.key: found}
            workspace = workspace.remember("answers", answers)
        veiled = bool(step.options) and step.key not in answers
        shell |= {"data-lesson": True, "data-veiled": veiled}
        lesson_card = card(lesson, step, answers)
        tasks = [
            t for t in scene.tasks if t.name != "context" and (not veiled or t.when == "on_request")
        ]
        scene = replace(scene, controls=[] if veiled else step.controls, tasks=tasks)

    scene.patch.setdefault("attributes", {}).update(
        {f"page-{name}": {"data-open": name == page} for name in PAGES},
        shell=shell | {"data-bare": not any(name in IN_SIDEBAR for name in scene.controls)},
    )
    scene.patch.setdefault("props", {}).update(
        {"lesson": {"children": lesson_card}, **_badges(workspace)}
    )
    return workspace, scene


def check_runnable(workspace: Workspace) -> None:
    """Raise if the cell has no resting state: slow work would find that out too late."""
    if workspace["page"] in ("curves", "stages", "measurements", "model", "explore"):
        workspace.experiment.check_rest()


def control_states(workspace: Workspace, shown: Iterable[str]) -> dict[str, Any]:
    parameters = workspace.experiment.parameters
    values: dict[str, Any] = {name: parameters[name] for name in DRAWER_PARAMETERS}
    values |= {name: workspace[name] for name in (*shown, *DRAWER["Solver"])}
    locked = [n for n in ("pre", "post") if len(values.get(n, ())) > MAX_TYPED_TIMES]
    values |= {name: f"{len(values[name]):,} spike times" for name in locked}
    return {
        "values": values,
        "locked": locked,
        "changed": _changed(workspace),
        "title": PAGE.options[workspace["page"]],
    }


def _changed(workspace: Workspace) -> list[str]:
    switches = [name for name in DRAWER["Solver"] if workspace[name] != CONTROLS[name].default]
    return [*workspace.experiment.parameters.changes, *switches]


def _badges(workspace: Workspace) -> dict[str, dict[str, Any]]:
    changed = set(_changed(workspace))
    counts = [len(changed.intersection(names)) for names in DRAWER.values()]
    badges = {
        f"changed-{i}": {"children": f"{n} changed" if n else ""} for i, n in enumerate(counts)
    }
    label = f"All parameters ({sum(counts)} changed)" if sum(counts) else "All parameters"
    return badges | {"open-drawer": {"children": label}}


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
    ]
