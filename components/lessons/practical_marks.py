"""A student's bottles and notebook: as rows of the hand-in, and marked anew for the teacher."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from discsyn import InputError

from ..slice import bottles, notebook
from ..state.practical import CONTENTS, GUESSES, LETTERS, REASONS
from ..state.student import Student

TITLE = "Unknown bottles"  # in the column of lessons; no step of these rows is a number
COMMITTED, NOT_COMMITTED = "committed", "not committed"
_PARTS = ("truly", "answer", "result", "n", "reason")
SHEET_HEADINGS = ["class", "bottles right", "slices kept", "slices excluded"]
SHEET_HEADINGS += [f"bottle {letter}: {part}" for letter in LETTERS for part in _PARTS]


class Row(NamedTuple):
    """Of a file of answers."""

    lesson: str
    step: str
    question: str
    answer: str
    result: str = ""
    student: str = ""
    draft: str = ""
    about: str = ""  # the work's revisions and its class, as JSON


def practical_rows(student: Student) -> list[Row]:
    """None of them names a true bottle."""
    rows = []
    if token := student.token:
        state = COMMITTED if token in student.committed else NOT_COMMITTED
        rows.append(Row(TITLE, "bottles", "Which set of bottles?", token, state))
        for letter in LETTERS:
            guess = CONTENTS.get(student.of_bottles.get((token, GUESSES[letter].name), ""), "")
            reason = student.of_bottles.get((token, REASONS[letter].name), "")
            draft = student.drafts.get(f"{token}/{REASONS[letter].name}", "")
            rows.append(Row(TITLE, letter, f"What is in bottle {letter}?", guess, state))
            rows.append(Row(TITLE, f"why {letter}", "Why?", reason, draft=draft))
    if student.notebook:
        question = "The notebook. Open this file on the dashboard to see it."
        rows.append(Row(TITLE, notebook.KEY, question, student.notebook))
    return rows


@dataclass(frozen=True)
class Practical:
    token: str = ""
    is_committed: bool = False
    answers: Mapping[str, str] = field(default_factory=dict)  # about the bottles, by their step
    entries: Sequence[notebook.Entry] | None = ()  # None if the notebook cannot be read
    drafts: Mapping[str, str] = field(default_factory=dict, compare=False)

    @classmethod
    def read(cls, records: Iterable[Mapping[str, str]]) -> "Practical":
        rows = {row["step"]: row for row in records if row["lesson"] == TITLE}
        answers = {step: row["answer"] for step, row in rows.items()}
        text, entries = answers.pop(notebook.KEY, None), None
        with suppress(InputError):
            entries = [] if text is None else notebook.from_text(text)
        return cls(
            token=answers.get("bottles", ""),
            is_committed="bottles" in rows and rows["bottles"]["result"] == COMMITTED,
            answers=answers,
            entries=entries,
            drafts={step: row.get("draft", "") for step, row in rows.items()},
        )

    def __bool__(self) -> bool:
        return bool(self.answers or self.entries or self.entries is None)

    @property
    def guesses(self) -> dict[str, str]:
        """The drugs' names, by letter."""
        names = {label.casefold(): name for name, label in CONTENTS.items()}
        said = {letter: self.answers.get(letter, "").casefold() for letter in LETTERS}
        return {letter: names[label] for letter, label in said.items() if label in names}

    @property
    def stage(self) -> tuple[bool, bool, bool]:
        """Bottles are taken, then guessed, then committed to."""
        return self.is_committed, bool(self.guesses), bool(self.token)

    def restored(self) -> Student:
        """The work that these rows were written from."""
        if self.entries is None:
            raise InputError(
                "The notebook in this file cannot be read: it is cut short or garbled."
            )
        said, drafts = {}, {}
        for letter in LETTERS:
            said[self.token, GUESSES[letter].name] = self.guesses.get(letter, "")
            said[self.token, REASONS[letter].name] = self.answers.get(f"why {letter}", "")
            if draft := self.drafts.get(f"why {letter}"):
                drafts[f"{self.token}/{REASONS[letter].name}"] = draft
        return Student(
            token=self.token,
            notebook=notebook.stored_text(self.entries),
            of_bottles=said,
            committed=frozenset([self.token] if self.is_committed else []),
            drafts=drafts,
        )

    @property
    def right(self) -> int:
        return sum(self._result(letter) == "right" for letter in LETTERS)

    def doubts(self, student: str) -> list[str]:
        doubts = ["has a notebook that cannot be read"] if self.entries is None else []
        if self.token and student and not bottles.are_of(self.token, student):
            doubts.append("has bottles that were taken under another name")
        return doubts

    def sheet_cells(self) -> list[Any]:
        kept = [entry for entry in self.entries or () if not entry.excluded]
        counts = [len(kept), len(self.entries or ()) - len(kept)]
        if not self.token:
            return ["", None, *counts, *[""] * (len(LETTERS) * len(_PARTS))]
        cells: list[Any] = [bottles.class_of(self.token), self.right, *counts]
        trials = [entry.trial for entry in kept if entry.trial.token == self.token]
        for letter, drug in bottles.contents(self.token).items():
            tested = sum(letter in trial.bottles for trial in trials)
            cells += [CONTENTS[drug], self.answers.get(letter, ""), self._result(letter), tested]
            cells.append(self.answers.get(f"why {letter}", ""))
        return cells

    def _result(self, letter: str) -> str:
        if not self.is_committed:
            return NOT_COMMITTED
        truly = bottles.contents(self.token)[letter]
        return "right" if self.guesses.get(letter) == truly else "wrong"
