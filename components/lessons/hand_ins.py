"""Reading the files of answers that a class hands in, even if a spreadsheet saved them again."""

import csv
import io
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from discsyn import InputError
from discsyn.display.tabular import unguarded
from discsyn.display.wording import counted
from discsyn.readers.containers.text import decode
from discsyn.readers.table.rows import read_rows

from .format import Lesson
from .marks import HEADINGS, SOLVED, UNANSWERED, UNMATCHED, WRITTEN, mark
from .practical_marks import Practical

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
    other_versions: tuple[str, ...] = ()  # of a written answer, from the student's other files


@dataclass(frozen=True)
class HandIn:
    file: str
    student: str
    answers: Mapping[Asked, Answer]
    practical: Practical = field(default_factory=Practical)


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
    for hand_in in sorted(read, key=_fullest_then_oldest):
        alike = [other for other in kept if _may_be_one_student(hand_in, other)]
        original = next((other for other in alike if _repeats(hand_in, other)), None)
        if original is None:
            kept.append(hand_in)
            problems += _doubts(hand_in, alike)
            continue
        joined, words = _joined(original, hand_in)
        further = max(original, hand_in, key=lambda each: each.practical.progress)
        if original.practical != hand_in.practical:
            words += f" The bottles and the notebook are those of “{further.file}”."
        kept[kept.index(original)] = replace(joined, practical=further.practical)
        problems.append(words)
    return sorted(kept, key=lambda each: (each.student or each.file).casefold()), problems


def _doubts(hand_in: HandIn, alike: Sequence[HandIn]) -> list[str]:
    doubts = [f"“{hand_in.file}” {doubt}." for doubt in hand_in.practical.doubts(hand_in.student)]
    if alike:
        shared = "student's name" if hand_in.student else "answers"
        doubts.append(f"“{hand_in.file}” counts, but has the same {shared} as “{alike[0].file}”.")
    if unmatched := sum(answer.result == UNMATCHED for answer in hand_in.answers.values()):
        doubts.append(
            f"“{hand_in.file}” has {counted(unmatched, 'answer')} that the lesson does not offer. "
            "The file or the lesson may have been edited."
        )
    return doubts


def _joined(kept: HandIn, other: HandIn) -> tuple[HandIn, str]:
    """One student's two files as one hand-in, with every written answer, and a sentence on it."""
    is_later = len(other.answers) == len(kept.answers)  # see `_fullest_then_oldest`
    texts = {asked: answer.text for asked, answer in kept.answers.items()}
    if all(texts.get(asked) == answer.text for asked, answer in other.answers.items()):
        return kept, f"“{other.file}” is left out as a duplicate of “{kept.file}”."
    earlier, later = (kept, other) if is_later else (other, kept)
    answers = {**earlier.answers, **later.answers}
    for asked, old in earlier.answers.items():
        new = answers[asked]
        versions = {*new.other_versions, old.text, *old.other_versions} - {new.text}
        answers[asked] = new._replace(other_versions=tuple(sorted(versions)))
    words = (
        f"“{earlier.file}” and “{later.file}” count as one student's, and differ in a written "
        f"answer. The charts show that of “{later.file}”, and the sheet has both."
    )
    return replace(later, answers=answers), words


def _fullest_then_oldest(hand_in: HandIn) -> tuple[int, int]:
    """A browser adds a rising number to the name of a file that it downloads again."""
    number = re.search(r"\(([0-9]{1,4})\)", hand_in.file)
    return -len(hand_in.answers), int(number[1]) if number else 0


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
    answers, student, records = {}, "", _records(content)
    for row in records:
        student = student or row.get("student", "")
        number = re.fullmatch(r"([0-9]{1,3})(?:[.,]0*)?", row["step"])
        if number is None or not row["answer"] or row["result"] == UNANSWERED:
            continue
        asked = Asked(row["lesson"], int(number[1]))
        answer = Answer(row["question"], row["answer"], row["result"])
        if lesson := next((own for own in lessons if _same_words(own.title, asked.lesson)), None):
            asked, answer = Asked(lesson.title, asked.number), _marked_again(lesson, asked, answer)
        answers[asked] = answer
    practical = Practical.read(records)
    if not (answers or student or practical.answers):
        raise InputError("It holds no answers.")
    return HandIn(file, student, answers, practical)


def _records(content: bytes) -> list[dict[str, str]]:
    """The rows below the headings, by heading."""
    for rows in _readings(content):
        for index, row in enumerate(rows[:5]):
            headings = [cell.strip().lower() for cell in row]
            if set(HEADINGS[:-1]) <= set(headings):  # the first release had no student column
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
