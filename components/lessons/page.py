"""Lessons: the list of them, and the card that guides a step on any other page."""

from collections.abc import Mapping, Sequence
from typing import Any

from dash import html

from discsyn import PARAMETERS
from discsyn.charts.ranges import Span, axis_range
from discsyn.display.wording import counted
from discsyn.runs.progress import Progress

from ..state.navigation import PageRules
from ..state.student import Part, Student
from ..state.workspace import Workspace
from ..tasks import Files, Patch, Scene, Task, joined
from ..ui.controls import IN_SIDEBAR, Control
from ..ui.prose import with_links
from ..ui.widgets import Component, button, command, element, event, heading, paragraphs
from . import Catalog, Lesson, Step, marking, own_card, room_card
from .format import RIG
from .marks import REAL, RIGHT, answer_file, mark, why_the_model_differs
from .paths import Path, by_path, in_order

INTRODUCTION = (
    "Predict what the synapse will do, then watch it. Most lessons take five to ten minutes, "
    "and your answers are kept in this browser. "
    "Teachers: drop the class's files on this page to mark them."
)
NAME_WANTED = (
    "Type your name before you download, so that your teacher knows whose answers they are."
)
NAMELESS_FILE = (
    "That file has no name in it. Type your name, download again, and hand in the new file."
)
DRAFTS_IN_FILE = "That file has a draft, which is not marked until you keep it as your answer."
NOT_DOWNLOADED = (
    "You have work that no download holds. A browser can lose it: Safari does after a week. "
    "Your file of answers restores everything, on any computer."
)
TO_COMMIT = "This step is done when you commit to what is in your bottles."
PAGE_RULES = PageRules(set_up=lambda finished: finished.afresh({}), needs_rest=False)


def layout() -> list[Component]:
    actions = [
        command("Download my answers", "request", "answers"),
        command("Open my answers…", "openExperiment"),
        command("Start over", "forgetAnswers"),
        command("Open a lesson…", "openLesson"),
    ]
    content = [
        heading("lessons", "Guided lessons", INTRODUCTION),
        html.Div([Control("student"), *actions], className="row"),
        element(html.P, id="nameless", className="note", role="status"),
        html.P(NOT_DOWNLOADED, id="download-reminder", className="note"),
        html.Div(id="lesson-list"),
        html.Div(id="lesson-problems"),
    ]
    lessons = html.Div(content, className="card")
    return [own_card.layout(), lessons, marking.layout(), room_card.layout()]


def scene(workspace: Workspace, catalog: Catalog) -> Scene:
    (lessons, problems), student = catalog.load(), workspace.student
    tasks, patch = marking.tasks(workspace, in_order(lessons))
    paths = [_path(path, listed, workspace) for path, listed in by_path(lessons).items()]
    patch["props"] = {
        "lesson-list": {"children": paths},
        "lesson-problems": {"children": [html.P(text, className="error") for text in problems]},
    }
    is_nameless = student.stored() and not student.name.strip()
    patch["text"] = {"nameless": NAME_WANTED if is_nameless else ""}
    checks, of_own = own_card.tasks(workspace, catalog)
    return Scene(["student"], [*tasks, *checks], joined(patch, of_own))


def answers_task(workspace: Workspace, catalog: Catalog) -> Task:
    """Every page offers it, in case the browser cannot store the work."""

    def download(progress: Progress, _: Files) -> Patch:
        student, lessons = workspace.student, in_order(catalog.load()[0])
        notices = [] if student.name.strip() else [NAMELESS_FILE]
        if any(_drafts(lesson, student) for lesson in lessons):
            notices.append(DRAFTS_IN_FILE)
        return Patch(
            download=answer_file(lessons, student, workspace["reference"]),
            text={"notice-text": " ".join(notices)},
            event=student.downloading(Part),
        )

    return Task("answers", workspace.recall("versions"), 0, download, "on_request", private=True)


def _drafts(lesson: Lesson, student: Student) -> int:
    return sum(bool(student.drafts.get(step.key)) for step in lesson.steps)


def _path(path: Path, lessons: Sequence[Lesson], workspace: Workspace) -> Component:
    entries = html.Ol([_entry(lesson, workspace) for lesson in lessons])
    return html.Section([html.H2(path.title), html.P(path.summary, className="note"), entries])


def _open(label: str, lesson: Lesson, number: int, look: str = "", **more: Any) -> Component:
    return button(label, "open_step", {"lesson": lesson.name, "step": number}, look, **more)


def _entry(lesson: Lesson, workspace: Workspace) -> Component:
    asked = [step for step in lesson.steps if step.is_task]
    left = [step for step in asked if step.answer_of(workspace) is None]
    done, drafts = len(asked) - len(left), _drafts(lesson, workspace.student)
    label, number = "Start", 1
    if done or drafts:
        label, number = ("Continue", left[0].number) if left else ("Review", 1)
    words = [html.H3(lesson.title), html.P(with_links(lesson.summary))]
    counts = f"{done} of {len(asked)} done{'' if left else ' ✓'}"
    if drafts:
        counts += f", {counted(drafts, 'draft')}"
    progress = html.Span(counts, className="note")
    opener = _open(
        label, lesson, number, "primary" if left else "", aria_label=f"{label}: {lesson.title}"
    )
    if lesson.packed:
        words.append(button("Check, share or remove", "show_lesson", lesson.name, "small"))
    return html.Li([html.Div(words), progress, opener])


def own_controls(step: Step) -> list[Component]:
    """Sliders for a step's parameters that the sidebar lacks, around the step's values."""
    names = [name for name in step.controls if name in PARAMETERS and name not in IN_SIDEBAR]
    start = Workspace().change(step.settings) if names else Workspace()
    ranges = {name: axis_range(name, start[name]) for name in names}
    whole = {
        name: ends if ends[0] < ends[1] else (PARAMETERS[name].low, PARAMETERS[name].high)
        for name, ends in ranges.items()
    }
    return [
        Control(name, Span(low, high, (high - low) / 100)) for name, (low, high) in whole.items()
    ]


def way_back(workspace: Workspace, catalog: Catalog) -> list[Component] | None:
    """The banner for someone who has stepped out of a lesson."""
    left = workspace.recall("left")
    if not left or workspace["lesson"] or workspace["page"] == "lessons":
        return None
    lesson = catalog.find(left["lesson"])
    if lesson is None:
        return None
    return [
        html.Span(f"You have stepped out of the lesson “{lesson.title}”."),
        _open(f"Back to step {left['step']}", lesson, left["step"], "primary"),
        button("Dismiss", "forget_step"),
    ]


def card(
    lesson: Lesson, step: Step, answers: Mapping[str, Any], missing: str = ""
) -> list[Component]:
    """The step's words, its question, and once that is answered the explanation."""
    waiting = step.is_task and step.key not in answers
    task: list[Component] = []
    if step.question:
        task.append(html.P(with_links(step.question), className="question"))
    if step.written:
        task.append(Control("written"))
    if waiting:
        task += _prompt(step, missing)
    else:
        task += _verdict(step, str(answers.get(step.key, "")))
        task += paragraphs(step.explanation)
    return [
        html.P(f"{lesson.title} · step {step.number} of {len(lesson.steps)}", className="note"),
        html.H2(step.title, id="lesson-title", tabIndex="-1"),
        *paragraphs(step.text),
        element(html.Div, task, id="lesson-task", aria_live="polite"),
        html.Div(_moves(lesson, step, waiting), className="row"),
    ]


def _prompt(step: Step, missing: str) -> list[Component]:
    if step.options:
        return [button(o.text, "answer", index, "option") for index, o in enumerate(step.options)]
    if step.goal:
        tools = "the buttons above the recording" if RIG in step.controls else "the controls below"
        words = f"Not there yet: {missing or f'use {tools}.'}"
        return [html.P(with_links(words), className="note missing")]
    if not step.written:
        return [html.P(TO_COMMIT, className="note")]
    keeping = event("keep_answer", name="written")  # so that an error shows beside the box
    return [element(html.Button, "Keep my answer", className="button", data_event=keeping)]


def _verdict(step: Step, answer: str) -> list[Component]:
    if step.goal:
        return [html.P(f"✓ Solved, with {answer}.", className="verdict true")]
    if step.written:
        return [html.P("✓ Your answer is kept.", className="note")]
    if not step.options:
        return []
    result, right = mark(step, answer), step.options[step.answer].text
    if result == RIGHT:
        return [html.P(f"✓ Right: {right}", className="verdict true")]
    if result == REAL:
        why = why_the_model_differs(step, answer)
        words = f"≈ Right about real synapses; this model differs, because {why}"
        return [html.P(with_links(words), className="verdict real"), html.P(f"The model: {right}")]
    return [html.P(f"✗ You said: {answer} The result: {right}", className="verdict false")]


def _moves(lesson: Lesson, step: Step, waiting: bool) -> list[Component]:
    look = "" if waiting else "primary"
    if step.number == len(lesson.steps):
        forward = button("Skip" if waiting else "Finish", "go", {"page": "lessons"}, look)
    else:
        forward = _open("Skip" if waiting else "Next", lesson, step.number + 1, look)
    return [
        _open("Back", lesson, step.number - 1, disabled=step.number == 1),
        forward,
        button("Leave lesson", "go", {"lesson": "", "step": 1}, "plain"),
    ]
