"""A class's files of answers: which of them are one student's, and which version counts."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace

from discsyn import InputError
from discsyn.display.wording import counted

from ..state.names import may_be_one_name, words_of
from ..state.student import Part
from .answer_files import Answer, Asked, HandIn, read_hand_in
from .format import Lesson
from .marks import UNMATCHED, WRITTEN, owner_in_a_file_name

_COPY_MARKS = re.compile(r"\.\w+$|\(\d+\)|copy( of| \d+)?|[ _-]", re.IGNORECASE)


def read_class(
    files: Iterable[tuple[str, bytes]], lessons: Sequence[Lesson]
) -> tuple[list[HandIn], list[str]]:
    """One hand-in for each student, and a sentence on each file left out or in doubt."""
    read, problems = [], []
    for name, content in files:
        try:
            hand_in = read_hand_in(name, content, lessons)
            if not (hand_in.answers or hand_in.student or hand_in.practical):
                raise InputError("It holds no answers.")
            read.append(hand_in)
        except InputError as error:
            problems.append(f"“{name}” is left out. {error}")
    kept: list[HandIn] = []
    for versions in _by_student(sorted(read, key=_number_in_its_name)):
        hand_in, sentences = _as_one(versions)
        problems += sentences + _doubts(hand_in, kept)
        kept.append(hand_in)
    return sorted(kept, key=lambda each: (each.student or each.file).casefold()), problems


def _number_in_its_name(hand_in: HandIn) -> int:
    """Browsers number a file that they download again: `a (1).csv`, or Safari's `a-2.csv`."""
    stem = hand_in.file.rpartition(".")[0] or hand_in.file
    if bracketed := re.findall(r"\(([0-9]{1,4})\)", stem):
        return int(bracketed[-1]) + 1
    number = re.search(r"-([0-9]{1,3})$", stem)
    is_of_the_name = hand_in.student and stem.endswith(f"-{owner_in_a_file_name(hand_in.student)}")
    return int(number[1]) if number and not is_of_the_name else 0


def _by_student(files: Sequence[HandIn]) -> list[list[HandIn]]:
    """Each student's files, in the order given."""

    def links_most(index: int) -> tuple[bool, int]:
        return not files[index].student, -len(files[index].identity)

    groups: list[dict[int, HandIn]] = []
    for index in sorted(range(len(files)), key=links_most):
        file = files[index]
        fitting = [group for group in groups if _belongs(file, [*group.values()])]
        if len(fitting) > 1 and not file.student:  # it could be anyone's, so it is nobody's
            fitting = [group for group in fitting if not any(f.student for f in group.values())]
        if fitting:
            fitting[0][index] = file
        else:
            groups.append({index: file})
    return [[group[index] for index in sorted(group)] for group in groups]


def _belongs(file: HandIn, others: Sequence[HandIn]) -> bool:
    is_their_work = any(_are_one_work(file, other) for other in others)
    return is_their_work and all(_may_be_one_student(file, other) for other in others)


def _may_be_one_student(first: HandIn, second: HandIn) -> bool:
    """A corrected name keeps its bottles, so similar names with other bottles are two students."""
    tokens = {first.practical.token, second.practical.token} - {""}
    is_similar = may_be_one_name(first.student, second.student) and len(tokens) < 2
    return is_similar or _look_alike(first, second)


def _are_one_work(file: HandIn, other: HandIn) -> bool:
    """An older release's file has no identity. One student's files then agree in the name, and in
    what cannot be changed. With no name, only the files' own names tell a copy from a classmate."""
    if other.student and not file.student:
        return _is_replaced(file, other)
    if file.identity and other.identity:
        return bool(file.identity & other.identity)
    if not _look_alike(file, other):
        return False
    if not file.student:
        return _COPY_MARKS.sub("", file.file) == _COPY_MARKS.sub("", other.file)
    own, others = _final_answers(file), _final_answers(other)
    return own <= others or others <= own


def _is_replaced(nameless: HandIn, named: HandIn) -> bool:
    """It has all of that work. A classmate may have part of it, such as a shared notebook."""
    if nameless.identity:
        return _holds(named, nameless)
    has_own_words = any(answer.result == WRITTEN for answer in nameless.answers.values())
    return has_own_words and nameless.answers.items() <= named.answers.items()


def _holds(later: HandIn, earlier: HandIn) -> bool:
    return all(later.revisions[part].holds(earlier.revisions[part]) for part in Part)


def _final_answers(hand_in: HandIn) -> set[tuple[Asked | str, str]]:
    final = {(asked, a.text) for asked, a in hand_in.answers.items() if a.result != WRITTEN}
    return {*final, *(hand_in.practical.guesses.items() if hand_in.practical.is_committed else ())}


def _look_alike(first: HandIn, second: HandIn) -> bool:
    if first.student or second.student:
        own, other = (words_of(each.student) or each.student for each in (first, second))
        return own == other
    return first.answers == second.answers


def _as_one(files: Sequence[HandIn]) -> tuple[HandIn, list[str]]:
    """The latest version of each part of a student's work, and a sentence on each other file."""
    if all(_content(file) == _content(files[0]) for file in files):
        latest = files[0]
    else:
        named = [file for file in files if file.student] or files
        latest = max(reversed(named), key=lambda f: max(r.time for r in f.revisions.values()))
    with_answers, with_notebook = (_current(files, part) for part in (Part.ANSWERS, Part.NOTEBOOK))
    bottles = max(reversed(_current(files, Part.BOTTLES)), key=lambda file: file.practical.stage)
    notebook = with_notebook[-1]

    answers: dict[Asked, Answer] = {}
    for file in [*files, *with_answers]:
        answers |= file.answers
    for asked, answer in answers.items():
        texts = {file.answers[asked].text for file in with_answers if asked in file.answers}
        answers[asked] = answer._replace(other_versions=tuple(sorted(texts - {answer.text})))
    names = [file.student for file in [*files, *with_answers] if file.student]
    one = replace(
        latest,
        student=names[-1] if names else "",
        answers=answers,
        practical=replace(bottles.practical, entries=notebook.practical.entries),
    )
    sentences = [_on_another(file, latest) for file in files if file is not latest]
    if bottles.practical.answers != latest.practical.answers:
        sentences[-1] += f" The bottles are those of “{bottles.file}”."
    if notebook.practical.entries != latest.practical.entries:
        sentences[-1] += f" The notebook is that of “{notebook.file}”."
    if any(answer.other_versions for answer in answers.values()):
        sentences[-1] += " They differ in a written answer, and the sheet has each version."
    return one, sentences


def _content(hand_in: HandIn) -> tuple[object, ...]:
    return hand_in.student, hand_in.answers, hand_in.practical


def _current(files: Sequence[HandIn], part: Part) -> list[HandIn]:
    """The files whose part no other is known to follow, from the earliest to the latest."""
    revisions = [file.revisions[part] for file in files]

    def is_superseded(file: HandIn) -> bool:
        return bool(file.identity) and any(r.follows(file.revisions[part]) for r in revisions)

    def time(file: HandIn) -> int:
        is_untouched = file.identity and not file.revisions[part]
        return -1 if is_untouched else file.revisions[part].time

    return sorted((file for file in files if not is_superseded(file)), key=time)


def _on_another(file: HandIn, latest: HandIn) -> str:
    if _content(file) == _content(latest):
        return f"“{file.file}” is left out as a duplicate of “{latest.file}”."
    words = f"“{file.file}” counts as an earlier version of “{latest.file}”"
    if not (file.identity and latest.identity) or file.revisions == latest.revisions:
        words += ", which is our guess"
    elif not _holds(latest, file):
        words += ", but has changes of its own from another browser"
    if not file.student:
        return f"{words}. It has no student's name."
    if words_of(file.student) != words_of(latest.student):
        return f"{words}. They have the names “{file.student}” and “{latest.student}”."
    return f"{words}."


def _doubts(hand_in: HandIn, others: Sequence[HandIn]) -> list[str]:
    doubts = [f"“{hand_in.file}” {doubt}." for doubt in hand_in.practical.doubts(hand_in.student)]
    if alike := [other for other in others if _look_alike(hand_in, other)]:
        shared = "student's name" if hand_in.student else "answers"
        doubts.append(f"“{hand_in.file}” counts, but has the same {shared} as “{alike[0].file}”.")
    elif related := [other for other in others if hand_in.identity & other.identity]:
        doubts.append(
            f"“{hand_in.file}” counts, but goes on from the same work as “{related[0].file}”, "
            "which has another name."
        )
    if unmatched := sum(answer.result == UNMATCHED for answer in hand_in.answers.values()):
        doubts.append(
            f"“{hand_in.file}” has {counted(unmatched, 'answer')} that the lesson does not offer. "
            "The file or the lesson may have been edited."
        )
    return doubts
