"""The card of a teacher's own lesson: what the checker finds, and a link for the students."""

from collections.abc import Iterator
from functools import partial

from dash import html

from discsyn.display.wording import counted
from discsyn.kernel.budget import step_limit
from discsyn.runs.progress import Progress

from ..state.sharing import MAX_LINK
from ..state.workspace import Workspace
from ..tasks import Files, Patch, Task
from ..ui.widgets import Component, button, command, element, mark, panel
from .catalog import Catalog
from .checks import doubts, verify
from .format import Lesson
from .own import MOST_WORK
from .own_events import SHOWN, link_to

KEPT = "This browser keeps the lesson, and the server does not."
NEW_VERSION = "It replaces another version. A step that has changed is asked again."
WHICH_VERSION = (
    "This link holds another version of the lesson than this browser does. "
    "Choose the newer one, which is usually the one that was handed out last."
)
FOR_STUDENTS = "Give your students the link, or the file, which they open on this page."
LONG_LINK = "Mail and chat programs may cut a link as long as this one, so put it in a course page."
PARTLY_CHECKED = "The checker found no problem, but it could not check every answer."
TOO_MUCH = (
    "The check stopped here, since it is too much work. Use fewer facts or shorter protocols."
)


def layout() -> Component:
    content = [
        html.Div(id="own-heading", className="heading"),
        panel("lesson-check", element(html.Div, id="own-findings", role="status")),
        html.Div(id="own-actions", className="row"),
        element(html.P, id="own-link", className="note", role="status"),
    ]
    return html.Div(content, id="own-lesson", className="card")


def tasks(workspace: Workspace, catalog: Catalog) -> tuple[list[Task], Patch]:
    shown = workspace.recall(SHOWN)
    lesson = catalog.find(shown.get("name", ""))
    if not (lesson and lesson.packed):
        return [], Patch(attributes={"own-lesson": {"hidden": True}})
    if shown.get("offered"):
        choices = [
            button("Use the link's version", "take_offered_lesson", look="primary"),
            button("Keep this browser's", "show_lesson", lesson.name),
        ]
        return [], _card(lesson, [WHICH_VERSION], choices, is_checked=False)
    link, words = link_to(lesson), [KEPT, FOR_STUDENTS]
    if shown.get("is_new_version"):
        words.insert(0, NEW_VERSION)
    if len(link) > MAX_LINK:
        words.append(LONG_LINK)
    actions = [
        button("Start", "open_step", {"lesson": lesson.name, "step": 1}, "primary"),
        command("Copy a link for students", "copyLessonLink", link),
        command("Remove", "removeLesson", lesson.name),
        button("Close", "show_lesson", look="plain"),
    ]
    check = Task("lesson-check", lesson.packed, 0, partial(_check, lesson), apart=True)
    return [check], _card(lesson, words, actions, is_checked=True)


def _card(lesson: Lesson, words: list[str], actions: list[Component], is_checked: bool) -> Patch:
    return Patch(
        attributes={
            "own-lesson": {"hidden": False},
            "task-lesson-check": {"hidden": not is_checked},
        },
        text={"own-link": ""},
        props={
            "own-heading": {"children": [html.H2(lesson.title), html.P(" ".join(words))]},
            "own-actions": {"children": actions},
        },
    )


class _TooMuch(Exception):
    """Not `OverBudget`, by which a job asks for the long lane."""


def _problems(lesson: Lesson) -> list[str]:
    problems = []
    try:
        with step_limit(MOST_WORK, _TooMuch):
            for problem in verify(lesson):
                problems.append(problem)
    except _TooMuch:
        problems.append(TOO_MUCH)
    return problems


def _unchecked(lesson: Lesson) -> Iterator[str]:
    for step in lesson.steps:
        if step.options and not step.options[step.answer].when:
            yield f"{lesson.place(step)}: not checked: the right option has no `when`."
        if step.goal and not step.solution:
            yield f"{lesson.place(step)}: not checked: its goal has no `solution`."


def _check(lesson: Lesson, progress: Progress, _: Files) -> Patch:
    problems, unchecked = _problems(lesson), list(_unchecked(lesson))
    if problems:
        verdict = mark(False, f"The checker found {counted(len(problems), 'problem')}.")
    elif unchecked:
        verdict = PARTLY_CHECKED
    elif any(step.options or step.goal or step.facts for step in lesson.steps):
        verdict = mark(True, "The lesson agrees with the model.")
    else:
        verdict = "Its steps run. It has no answers or facts to check."
    findings = html.Ul([html.Li(words) for words in (*problems, *unchecked, *doubts(lesson))])
    return Patch(props={"own-findings": {"children": [html.P(verdict), findings]}})
