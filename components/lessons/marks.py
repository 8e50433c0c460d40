"""The verdict on an answer, and a student's file of answers."""

import json
import re
import secrets
from collections.abc import Iterable

from discsyn.display.tabular import csv_text

from ..state.student import Student, stored_revisions
from .format import Lesson, Step
from .practical_marks import Row, practical_rows

RIGHT, REAL, WRONG = "right", "right about real synapses", "wrong"
SOLVED, WRITTEN, UNANSWERED = "solved", "written", "not answered"
UNMATCHED = "not offered"  # by the lesson as it is today
HEADINGS = ("lesson", "step", "question", "answer", "result")  # the rest came with later releases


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


def answer_file(lessons: Iterable[Lesson], student: Student, reference: str = "") -> dict[str, str]:
    """The name and the text of the file that a student hands in, which can restore their work."""
    rows = [
        Row(
            lesson=lesson.title,
            step=str(step.number),
            question=step.question,
            answer=student.answers.get(step.key, ""),
            result=mark(step, student.answers.get(step.key)),
            draft=student.drafts.get(step.key, ""),
        )
        for lesson in lessons
        for step in lesson.steps
        if step.question
    ]
    rows += practical_rows(student)
    about = {
        "revisions": stored_revisions(student.revisions),
        "class": student.class_code,
        "reference": reference,
    }
    # Every row says it all, since a student may delete those that they have not answered.
    rows = [row._replace(student=student.name, about=json.dumps(about)) for row in rows]
    owner = owner_in_a_file_name(student.name) or f"unnamed-{secrets.token_hex(3)}"
    return {"name": f"discsyn-answers-{owner}.csv", "text": csv_text(Row._fields, rows)}


def owner_in_a_file_name(name: str) -> str:
    return "-".join(re.findall(r"\w+", name))[:60]
