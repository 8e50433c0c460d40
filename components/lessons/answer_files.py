"""Reading one file of answers, even if a spreadsheet saved it again."""

import csv
import io
import json
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from discsyn import InputError
from discsyn.display.tabular import unguarded
from discsyn.readers.containers.text import decode
from discsyn.readers.table.rows import read_rows

from ..state.student import Revisions, identity_of, revisions_from
from .format import Lesson
from .marks import HEADINGS, SOLVED, UNANSWERED, UNMATCHED, WRITTEN, mark
from .practical_marks import Practical

_STRAY = "It is not a file of answers."


class Asked(NamedTuple):
    """A question, by the title of its lesson and the number of its step."""

    lesson: str
    number: int


class Answer(NamedTuple):
    question: str
    text: str
    result: str
    other_versions: tuple[str, ...] = ()  # from the student's other files, if those may be later


@dataclass(frozen=True)
class HandIn:
    file: str
    student: str
    answers: Mapping[Asked, Answer]
    practical: Practical = field(default_factory=Practical)
    drafts: Mapping[Asked, str] = field(default_factory=dict)  # never marked
    about: Mapping[str, Any] = field(default_factory=dict)  # as `answer_file` writes it

    @cached_property
    def revisions(self) -> Revisions:
        return revisions_from(self.about.get("revisions"))

    @cached_property
    def identity(self) -> set[str]:
        """Empty in a file of an older release."""
        return identity_of(self.revisions)


def read_hand_in(file: str, content: bytes, lessons: Sequence[Lesson]) -> HandIn:
    answers, drafts, records = {}, {}, _records(content)
    for row in records:
        number = re.fullmatch(r"([0-9]{1,3})(?:[.,]0*)?", row["step"])
        if number is None:
            continue
        lesson = next((own for own in lessons if _same_words(own.title, row["lesson"])), None)
        asked = Asked(lesson.title if lesson else row["lesson"], int(number[1]))
        if row.get("draft"):
            drafts[asked] = row["draft"]
        if row["answer"] and row["result"] != UNANSWERED:
            answer = Answer(row["question"], row["answer"], row["result"])
            answers[asked] = _marked_again(lesson, asked, answer) if lesson else answer
    student = _first(records, "student")
    return HandIn(file, student, answers, Practical.read(records), drafts, _about(records))


def _first(records: Sequence[Mapping[str, str]], heading: str) -> str:
    return next((row[heading] for row in records if row.get(heading)), "")


def _about(records: Sequence[Mapping[str, str]]) -> dict[str, Any]:
    """If that cell is damaged, the file counts as an older release's would."""
    try:
        return dict(json.loads(_first(records, "about")))
    except (ValueError, TypeError, RecursionError):
        return {}


def _records(content: bytes) -> list[dict[str, str]]:
    """The rows below the headings, by heading."""
    for rows in _readings(content):
        for index, row in enumerate(rows[:5]):
            headings = [cell.strip().lower() for cell in row]
            if set(HEADINGS) <= set(headings):
                blank = dict.fromkeys(headings, "")
                below = ([unguarded(cell).strip() for cell in cells] for cells in rows[index + 1 :])
                return [blank | dict(zip(headings, cells, strict=False)) for cells in below]
    raise InputError(_STRAY)


def _readings(content: bytes) -> list[list[list[str]]]:
    """The file's rows: as a workbook's, or split at each separator that spreadsheets use."""
    try:
        if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
            return [[list(cells) for _, cells in read_rows(content, "auto")[0]]]
        text = decode(content)
        return [list(csv.reader(io.StringIO(text), delimiter=separator)) for separator in ",;\t"]
    except (InputError, csv.Error):
        raise InputError(_STRAY) from None


def _marked_again(lesson: Lesson, asked: Asked, answer: Answer) -> Answer:
    """By today's lesson, since anyone can edit the file's own marks."""
    step = next((step for step in lesson.steps if step.number == asked.number), None)
    if step is None or not step.question:
        return answer._replace(result=UNMATCHED)
    if step.goal:  # the words of a solution cannot be checked
        return Answer(step.question, answer.text, SOLVED if answer.result == SOLVED else UNMATCHED)
    if step.written:
        return Answer(step.question, answer.text, WRITTEN)
    for option in step.options:
        if _same_words(option.text, answer.text):
            return Answer(step.question, option.text, mark(step, option.text))
    return Answer(step.question, answer.text, UNMATCHED)


def _same_words(own: str, saved: str) -> bool:
    """A spreadsheet's code page turns each character that it lacks into another one."""
    own, saved = own.strip(), saved.strip()
    if len(own) != len(saved):
        return False
    return all(
        a == b or (not a.isascii() and b in "?-\ufffd") for a, b in zip(own, saved, strict=True)
    )
