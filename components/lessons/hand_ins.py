"""Reading the files of answers that a class hands in, even if a spreadsheet saved them again."""

import csv
import io
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from discsyn import InputError
from discsyn.readers.rows import read_rows
from discsyn.readers.text import decode

from .format import Lesson, Step
from .marks import HEADINGS, UNANSWERED, WRITTEN, mark

_STRAY = "It is not a file of answers."
_COPY_MARKS = re.compile(r"\.\w+$|\(\d+\)|copy( of| \d+)?|[ _-]", re.IGNORECASE)


class Asked(NamedTuple):
    """A question, by the title of its lesson and the number of its step."""

    lesson: str
    number: int


class Answer(NamedTuple):
    question: str
    text: str
    result: str


@dataclass(frozen=True)
class HandIn:
    file: str
    student: str
    answers: Mapping[Asked, Answer]


def read_class(
    files: Iterable[tuple[str, bytes]], lessons: Sequence[Lesson]
) -> tuple[list[HandIn], list[str]]:
    """One hand-in for each student, and a sentence on each file left out or in doubt."""
    read, problems = [], []
    for name, content in files:
        try:
            read.append(_hand_in(name, content, lessons))
        except InputError as error:
            problems.append(f"“{name}” is left out. {error}")
    kept: list[HandIn] = []
    for hand_in in sorted(read, key=lambda each: -len(each.answers)):  # the fullest first
        alike = [other for other in kept if _may_be_one_student(hand_in, other)]
        original = next((other for other in alike if _repeats(hand_in, other)), None)
        if original:
            problems.append(f"“{hand_in.file}” is left out as a duplicate of “{original.file}”.")
            continue
        if alike:
            shared = "student's name" if hand_in.student else "answers"
            problems.append(
                f"“{hand_in.file}” counts, but has the same {shared} as “{alike[0].file}”."
            )
        kept.append(hand_in)
    return sorted(kept, key=lambda each: (each.student or each.file).casefold()), problems


def _may_be_one_student(first: HandIn, second: HandIn) -> bool:
    if first.student or second.student:
        return first.student.casefold().split() == second.student.casefold().split()
    return first.answers == second.answers


def _repeats(later: HandIn, fuller: HandIn) -> bool:
    """Predictions cannot be changed, so one student's files agree on them. With no name, only the
    files' own names tell a copy from a classmate who answered alike."""
    if not later.student:
        return _COPY_MARKS.sub("", later.file) == _COPY_MARKS.sub("", fuller.file)
    predictions = {a: answer for a, answer in later.answers.items() if answer.result != WRITTEN}
    return predictions.items() <= fuller.answers.items()


def _hand_in(file: str, content: bytes, lessons: Sequence[Lesson]) -> HandIn:
    answers, student = {}, ""
    for row in _records(content):
        student = student or row.get("student", "")
        number = re.fullmatch(r"([0-9]{1,3})(?:[.,]0*)?", row["step"])
        if number is None or not row["answer"] or row["result"] == UNANSWERED:
            continue
        asked = Asked(row["lesson"], int(number[1]))
        answer = Answer(row["question"], row["answer"], row["result"])
        known = _known_step(asked, lessons)
        if known:
            asked, answer = known[0], _marked_again(known[1], answer)
        answers[asked] = answer
    if not (answers or student):
        raise InputError("It holds no answers.")
    return HandIn(file, student, answers)


def _records(content: bytes) -> list[dict[str, str]]:
    """The rows below the headings, by heading."""
    for rows in _readings(content):
        for index, row in enumerate(rows[:5]):
            headings = [cell.strip().lower() for cell in row]
            if set(HEADINGS[:-1]) <= set(headings):  # the first release had no student column
                blank = dict.fromkeys(headings, "")
                below = (map(_unguarded, cells) for cells in rows[index + 1 :])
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


def _unguarded(cell: str) -> str:
    """Without the apostrophe that kept a spreadsheet from running it as a formula."""
    return re.sub(r"^'(?=\s*[-=+@])", "", cell).strip()


def _known_step(asked: Asked, lessons: Sequence[Lesson]) -> tuple[Asked, Step] | None:
    for lesson in lessons:
        if _same_words(lesson.title, asked.lesson) and 1 <= asked.number <= len(lesson.steps):
            return Asked(lesson.title, asked.number), lesson.steps[asked.number - 1]
    return None


def _marked_again(step: Step, answer: Answer) -> Answer:
    """By today's lesson, so that an older file gets the verdict on real synapses too."""
    if not step.options:
        return answer._replace(question=step.question or answer.question)
    for option in step.options:
        if _same_words(option.text, answer.text):
            return Answer(step.question, option.text, mark(step, option.text))
    return answer


def _same_words(own: str, saved: str) -> bool:
    """A spreadsheet's code page turns each character that it lacks into another one."""
    own, saved = own.strip(), saved.strip()
    if len(own) != len(saved):
        return False
    return all(
        a == b or (not a.isascii() and b in "?-\ufffd") for a, b in zip(own, saved, strict=True)
    )
