"""Lessons: the list of them, and the card that guides a step on any other page."""

from collections.abc import Mapping
from typing import Any

from dash import html

from discsyn import PARAMETERS
from discsyn.display.tables import csv_text
from discsyn.runs.simulation import Progress

from ..controls import IN_SIDEBAR, Control
from ..lessons import Catalog, Lesson, Step
from ..ranges import Span, axis_range
from ..tasks import Files, Patch, Scene, Task
from ..widgets import Component, button, command, element, heading, paragraphs
from ..workspace import Workspace

INTRODUCTION = (
    "Each takes about six minutes: predict what the synapse will do, then watch it. "
    "Your answers stay in this browser."
)


def layout() -> list[Component]:
    actions = [
        command("Download my answers", "request", "answers"),
        command("Start over", "forgetAnswers"),
    ]
    content = [
        heading("lessons", "Guided lessons", INTRODUCTION),
        html.Ol(id="lesson-list"),
        html.Div(id="lesson-problems"),
        html.Div([Control("student"), *actions], className="row"),
    ]
    return [html.Div(content, className="card")]


def scene(workspace: Workspace, catalog: Catalog) -> Scene:
    (lessons, problems), answers = catalog.load(), workspace.recall("answers")
    patch = Patch(
        props={
            "lesson-list": {"children": [_entry(lesson, answers) for lesson in lessons.values()]},
            "lesson-problems": {"children": [html.P(text, className="error") for text in problems]},
        }
    )

    def sheet(progress: Progress, _: Files) -> Patch:
        rows = [
            [
                lesson.title,
                step.number,
                step.question,
                str(answers.get(step.key, "")),
                _mark(step, answers),
                workspace["student"],
            ]
            for lesson in lessons.values()
            for step in lesson.steps
            if step.question
        ]
        text = csv_text(["lesson", "step", "question", "answer", "result", "student"], rows)
        return Patch(download={"name": "discsyn-answers.csv", "text": text})

    return Scene(
        ["student"], [Task("answers", answers, 0, sheet, "on_request", private=True)], patch
    )


def _mark(step: Step, answers: Mapping[str, Any]) -> str:
    if step.key not in answers:
        return "not answered"
    if not step.options:
        return "solved" if step.goal else "written"
    return "right" if answers[step.key] == step.options[step.answer].text else "wrong"


def _open(label: str, lesson: Lesson, number: int, look: str = "", **more: Any) -> Component:
    return button(label, "open_step", {"lesson": lesson.name, "step": number}, look, **more)


def _entry(lesson: Lesson, answers: Mapping[str, Any]) -> Component:
    asked = [step for step in lesson.steps if step.question]
    left = [step for step in asked if step.key not in answers]
    done = len(asked) - len(left)
    label = "Start" if not done else "Continue" if left else "Review"
    number = left[0].number if done and left else 1
    words = [html.H3(lesson.title), html.P(lesson.summary)]
    progress = html.Span(f"{done} of {len(asked)} done" + " ✓" * (not left), className="note")
    opener = _open(
        label, lesson, number, "primary" if left else "", aria_label=f"{label}: {lesson.title}"
    )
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
    lesson = catalog.load()[0].get(left["lesson"])
    return (
        None
        if lesson is None
        else [
            html.Span(f"You have stepped out of the lesson “{lesson.title}”."),
            _open(f"Back to step {left['step']}", lesson, left["step"], "primary"),
            button("Dismiss", "forget_step"),
        ]
    )


def card(lesson: Lesson, step: Step, answers: Mapping[str, Any]) -> list[Component]:
    """The step's words, its question, and once that is answered the explanation."""
    mark = _mark(step, answers)
    waiting = bool(step.question) and step.key not in answers
    task: list[Component] = [html.P(step.question, className="question")] if step.question else []
    if step.options and waiting:
        task += [button(o.text, "answer", index, "option") for index, o in enumerate(step.options)]
    elif step.options:
        right = step.options[step.answer].text
        verdict = (
            f"✓ Right: {right}"
            if mark == "right"
            else f"✗ You said: {answers[step.key]} The result: {right}"
        )
        task.append(html.P(verdict, className=f"verdict {str(mark == 'right').lower()}"))
    elif step.goal:
        verdict = (
            "Not there yet: use the controls below."
            if waiting
            else f"✓ Solved, with {answers[step.key]}."
        )
        task.append(html.P(verdict, className="note" if waiting else "verdict true"))
    elif step.written:
        task += [Control("written"), *[button("Keep my answer", "go", {})] * waiting]
    if not waiting:
        task += paragraphs(step.explanation)

    look, last = "" if waiting else "primary", step.number == len(lesson.steps)
    forward = "Skip" if waiting else "Finish" if last else "Next"
    moves = [
        _open("Back", lesson, step.number - 1, disabled=step.number == 1),
        button(forward, "go", {"page": "lessons"}, look)
        if last
        else _open(forward, lesson, step.number + 1, look),
        button("Leave lesson", "go", {"lesson": "", "step": 1}, "plain"),
    ]
    return [
        html.P(f"{lesson.title} · step {step.number} of {len(lesson.steps)}", className="note"),
        html.H2(step.title, id="lesson-title", tabIndex="-1"),
        *paragraphs(step.text),
        element(html.Div, task, id="lesson-task", aria_live="polite"),
        html.Div(moves, className="row"),
    ]
