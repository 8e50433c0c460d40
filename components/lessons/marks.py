"""The verdict on an answer, and a student's file of answers."""

import re
import secrets
from collections.abc import Iterable

from discsyn.display.tabular import csv_text

from ..state.student import Student
from .format import Lesson, Step
from .practical_marks import practical_rows

RIGHT, REAL, WRONG = "right", "right about real synapses", "wrong"
SOLVED, WRITTEN, UNANSWERED = "solved", "written", "not answered"
UNMATCHED = "not offered"  # by the lesson as it is today
HEADINGS = ("lesson", "step", "question", "answer", "result", "student")


def mark(step: Step, answer: str | None) -> str:
    if answer is None:
        return UNANSWERED
    if not step.options:
        return SOLVED if step.goal else WRITTEN
    if answer == step.options[step.answer].text:
        return RIGHT
    return REAL if why_the_model_differs(step, answer) else WRONG


def why_the_model_differs(step: Step, answer: str) -> str:
    return next((option.real for option in step.options if option.text == answer), "")


def answer_file(lessons: Iterable[Lesson], student: Student) -> dict[str, str]:
    """The name and the text of the file that a student hands in."""
    rows = [
        [
            lesson.title,
            step.number,
            step.question,
            student.answers.get(step.key, ""),
            mark(step, student.answers.get(step.key)),
            student.name,
        ]
        for lesson in lessons
        for step in lesson.steps
        if step.question
    ]
    rows += [[*row, student.name] for row in practical_rows(student)]
    owner = "-".join(re.findall(r"\w+", student.name))[:60] or f"unnamed-{secrets.token_hex(3)}"
    return {"name": f"discsyn-answers-{owner}.csv", "text": csv_text(HEADINGS, rows)}
