"""The verdict on an answer, and a student's file of answers."""

import re
import secrets
from collections.abc import Iterable, Mapping
from typing import Any

from discsyn.display.tabular import csv_text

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


def answer_file(lessons: Iterable[Lesson], answers: Mapping[str, Any]) -> dict[str, str]:
    """The name and the text of the file that a student hands in."""
    student = str(answers.get("student", ""))
    rows = [
        [
            lesson.title,
            step.number,
            step.question,
            str(answers.get(step.key, "")),
            mark(step, answers.get(step.key)),
            student,
        ]
        for lesson in lessons
        for step in lesson.steps
        if step.question
    ]
    rows += [[*row, student] for row in practical_rows(answers)]
    owner = "-".join(re.findall(r"\w+", student))[:60] or f"unnamed-{secrets.token_hex(3)}"
    return {"name": f"discsyn-answers-{owner}.csv", "text": csv_text(HEADINGS, rows)}
