"""The teacher's side of the Lessons page: a class's answers, as charts and as one sheet."""

import base64
from collections import Counter
from collections.abc import Sequence
from functools import partial

import orjson
from dash import html

from discsyn.display.tabular import csv_text
from discsyn.display.wording import counted
from discsyn.runs.progress import Progress

from ..state.workspace import Workspace
from ..tasks import Files, Patch, Task
from ..ui.widgets import Component, command, element, heading, panel
from . import Lesson, Step
from .answer_files import Answer, Asked, HandIn
from .hand_ins import read_class
from .marks import REAL, RIGHT, SOLVED, UNANSWERED, UNMATCHED, WRITTEN, WRONG, mark
from .practical_marks import SHEET_HEADINGS, TITLE

SLOT = "class"
INTRODUCTION = (
    "Drop the files of answers that your class handed in. The charts show no names. "
    "The server reads the files and keeps nothing."
)
OWN_MARKS = (
    "This lesson is not on this server, so the marks are those in the files. "
    "If it is your own, open its file to mark them again."
)
_NOTES = {RIGHT: "✓ right", REAL: "≈ right about real synapses", UNMATCHED: "(not an option)"}


def layout() -> Component:
    actions = [
        command("Choose files…", "chooseClassFiles"),
        command(
            "Download the class's sheet", "request", "class-sheet", "primary", id="class-sheet"
        ),
        command("Clear", "clearClassFiles", id="class-clear"),
    ]
    linking = [
        command("Open a lesson of your own…", "openLesson"),
        command("Make a class's link to the practical", "makeClassLink"),
        element(html.Span, id="class-link", role="status"),
    ]
    zone = [
        heading("marking", "For the teacher", INTRODUCTION),
        html.Div(actions, className="row"),
        html.Div(linking, className="row"),
    ]
    left_out = [html.Summary("Files to check (fold this to project)"), html.Ul(id="class-problems")]
    results = [
        element(html.P, id="class-count", role="status"),
        html.Details(left_out, id="class-left-out", open=True),
        html.Div(id="class-charts"),
    ]
    drop = html.Div(zone, id="class-drop", className="drop")
    return html.Div([drop, panel("marks", *results)], id="marking", className="card")


def tasks(workspace: Workspace, lessons: Sequence[Lesson]) -> tuple[list[Task], Patch]:
    about = workspace.recall(SLOT)
    hidden = {name: {"hidden": not about} for name in ("task-marks", "class-sheet", "class-clear")}
    if not about:
        return [], Patch(attributes=hidden)
    inputs = [about, [lesson.packed for lesson in lessons]]
    marks = Task("marks", inputs, 0, partial(_marks, lessons), uploads=[SLOT])
    sheet = Task("class-sheet", about, 0, partial(_sheet, lessons), "on_request", uploads=[SLOT])
    return [marks, sheet], Patch(attributes=hidden)


def _read(lessons: Sequence[Lesson], files: Files) -> tuple[list[HandIn], list[str]]:
    """The browser sends the files as one JSON list of names and base64 contents."""
    listed = orjson.loads(files[SLOT] or b"[]")
    return read_class(((str(name)[:200], base64.b64decode(text)) for name, text in listed), lessons)


def _questions(hand_ins: Sequence[HandIn], lessons: Sequence[Lesson]) -> dict[Asked, Step | None]:
    """Those that anyone answered, in the lessons' order; then any of lessons that are not here."""
    answered = {asked for hand_in in hand_ins for asked in hand_in.answers}
    steps = {Asked(lesson.title, step.number): step for lesson in lessons for step in lesson.steps}
    known = {asked: step for asked, step in steps.items() if asked in answered}
    return known | dict.fromkeys(sorted(answered - known.keys()))


def _marks(lessons: Sequence[Lesson], progress: Progress, files: Files) -> Patch:
    hand_ins, problems = _read(lessons, files)
    problems += [
        f"“{h.file}” counts, but has no student's name." for h in hand_ins if not h.student
    ]
    charts = [
        _chart(
            asked, step, [h.answers[asked] for h in hand_ins if asked in h.answers], len(hand_ins)
        )
        for asked, step in _questions(hand_ins, lessons).items()
    ]
    if any(hand_in.practical.token for hand_in in hand_ins):
        charts.append(_bottles_chart(hand_ins))
    return Patch(
        text={"class-count": f"Answers from {counted(len(hand_ins), 'student')}."},
        attributes={"class-left-out": {"hidden": not problems}},
        props={
            "class-problems": {"children": [html.Li(words) for words in problems]},
            "class-charts": {"children": charts},
        },
    )


def _chart(asked: Asked, step: Step | None, answers: Sequence[Answer], students: int) -> Component:
    place = f"{asked.lesson} · step {asked.number}"
    content = [
        html.P(f"{place}: {step.title}" if step else place, className="note"),
        html.P(step.text.strip().split("\n\n")[-1] if step else "", className="note"),
        html.H3(step.question if step and step.question else answers[0].question),
    ]
    if step is None and any(answer.result != UNMATCHED for answer in answers):
        content.append(html.P(OWN_MARKS, className="note"))
    results = {answer.result for answer in answers}
    if results == {WRITTEN}:  # sorted, so that the order gives no name away
        content.append(html.Ul([html.Li(text) for text in sorted(a.text for a in answers)]))
    elif results == {SOLVED}:
        content.append(_bar("Solved it", RIGHT, len(answers), students))
    else:
        counts = Counter({(o.text, mark(step, o.text)): 0 for o in step.options} if step else {})
        counts.update((answer.text, answer.result) for answer in answers)
        content += [_bar(text, result, count, students) for (text, result), count in counts.items()]
    content.append(html.P(f"{len(answers)} of {students} answered.", className="note"))
    return html.Section(content, className="tally")


def _bottles_chart(hand_ins: Sequence[HandIn]) -> Component:
    counts = Counter(each.practical.right for each in hand_ins if each.practical.is_committed)
    bars = [
        _bar(f"{right} of 3", RIGHT if right == 3 else WRONG, counts[right], len(hand_ins))
        for right in (3, 2, 1, 0)
    ]
    committed = html.P(f"{counts.total()} of {len(hand_ins)} committed.", className="note")
    content = [html.P(TITLE, className="note"), html.H3("How many bottles were named rightly?")]
    return html.Section([*content, *bars, committed], className="tally")


def _bar(text: str, result: str, count: int, students: int) -> Component:
    words = html.Span([text, " ", html.Small(_NOTES.get(result, ""))])
    style = {"--share": f"{count / students:.3f}"}
    return element(
        html.Div, [words, html.B(str(count))], className="bar", style=style, data_result=result
    )


def _sheet(lessons: Sequence[Lesson], progress: Progress, files: Files) -> Patch:
    hand_ins, _ = _read(lessons, files)
    questions = _questions(hand_ins, lessons)
    results = (RIGHT, REAL, WRONG, SOLVED, WRITTEN, UNMATCHED)
    headings = ["student", "file", *results]
    has_practical = any(hand_in.practical for hand_in in hand_ins)
    if has_practical:
        headings += SHEET_HEADINGS
    for lesson, number in questions:
        headings += [f"{lesson}, step {number}: answer", f"{lesson}, step {number}: result"]
    rows = []
    for hand_in in hand_ins:
        totals = Counter(answer.result for answer in hand_in.answers.values())
        row = [hand_in.student, hand_in.file, *(totals[result] for result in results)]
        if has_practical:
            row += hand_in.practical.sheet_cells()
        for asked in questions:
            answer = hand_in.answers.get(asked, Answer("", "", UNANSWERED))
            others = (f"In another file: {text}" for text in answer.other_versions)
            row += ["\n".join([answer.text, *others]), answer.result]
        rows.append(row)
    return Patch(download={"name": "discsyn-class.csv", "text": csv_text(headings, rows)})
