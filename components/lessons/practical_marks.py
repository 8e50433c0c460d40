"""A student's bottles and notebook: as rows of the hand-in, and marked anew for the teacher."""

import json
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from discsyn import InputError

from ..slice import bottles, notebook
from ..state.practical import CONTENTS, GUESSES, LETTERS, REASONS
from ..state.student import Student

TITLE = "Unknown bottles"  # in the column of lessons; no step of these rows is a number
COMMITTED, NOT_COMMITTED = "committed", "not committed"
_PARTS = ("truly", "answer", "result", "n", "reason")
SHEET_HEADINGS = ["class", "bottles right", "slices kept", "slices excluded"]
SHEET_HEADINGS += [f"bottle {letter}: {part}" for letter in LETTERS for part in _PARTS]


def practical_rows(student: Student) -> list[list[str]]:
    """Each has a lesson, a step, a question, an answer and a result. None names a true bottle."""
    rows = []
    if token := student.token:
        state = COMMITTED if token in student.committed else NOT_COMMITTED
        rows.append([TITLE, "bottles", "Which set of bottles?", token, state])
        for letter in LETTERS:
            guess = CONTENTS.get(student.of_bottles.get((token, GUESSES[letter].name), ""), "")
            reason = student.of_bottles.get((token, REASONS[letter].name), "")
            rows.append([TITLE, letter, f"What is in bottle {letter}?", guess, state])
            rows.append([TITLE, f"why {letter}", "Why?", reason, ""])
    if student.notebook:
        question = "The notebook. Save this cell as a .json file to open it."
        rows.append([TITLE, notebook.KEY, question, student.notebook, ""])
    return rows


@dataclass(frozen=True)
class Practical:
    token: str = ""
    is_committed: bool = False
    answers: Mapping[str, str] = field(default_factory=dict)  # by the step of their row
    entries: Sequence[notebook.Entry] | None = ()  # None if the notebook cannot be read

    @classmethod
    def read(cls, records: Iterable[Mapping[str, str]]) -> "Practical":
        rows = {row["step"]: row for row in records if row["lesson"] == TITLE}
        answers = {step: row["answer"] for step, row in rows.items()}
        entries = None
        with suppress(InputError):
            entries = notebook.from_text(answers[notebook.KEY]) if notebook.KEY in answers else []
        is_committed = "bottles" in rows and rows["bottles"]["result"] == COMMITTED
        return cls(answers.get("bottles", ""), is_committed, answers, entries)

    @property
    def progress(self) -> tuple[bool, int, int]:
        """Of one student's files, the one that has got further counts."""
        return self.is_committed, len(self.entries or ()), len(json.dumps(self.answers))

    @property
    def right(self) -> int:
        return sum(self._result(letter) == "right" for letter in LETTERS)

    def doubts(self, student: str) -> list[str]:
        doubts = ["has a notebook that cannot be read"] if self.entries is None else []
        with suppress(InputError):  # a file with no name is reported as such
            if self.token and self.token != bottles.token_for(
                bottles.class_of(self.token), student
            ):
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
        truly = CONTENTS[bottles.contents(self.token)[letter]]
        return "right" if self.answers.get(letter, "").casefold() == truly.casefold() else "wrong"
