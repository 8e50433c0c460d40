"""A reading: what each column of a file is taken to mean, who says so, and what is in doubt."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from ..base.errors import InputError, quoted

Origin = Literal["file", "user", "guess"]
Roles = Mapping[str, Sequence[str]]  # the units, or scales, that each role can have

UNUSED, REVERSED = "unused", "reversed"
_FLAGS = {"columns": "--column", "unit": "--time-unit"}


@dataclass(frozen=True)
class Column:
    number: int  # from 1
    heading: str
    role: str = UNUSED
    unit: str = ""  # of a strength or an error: its scale
    sign: int = 1
    role_from: Origin = "guess"
    unit_from: Origin = "guess"
    sign_from: Origin = "guess"

    @property
    def name(self) -> str:
        return quoted(self.heading) if self.heading else f"column {self.number}"

    @property
    def choice(self) -> str:
        """What a user would give to choose this."""
        return ":".join(filter(None, (self.role, self.unit, REVERSED * (self.sign < 0))))

    def doubt(self, words: str, about: Collection[str] | None = None) -> "Doubt":
        return Doubt(words, "columns", self.number, self.choice, about=about)


@dataclass(frozen=True)
class Doubt:
    """A guess that could change the science, and the option that settles it."""

    words: str
    option: str  # the reader's argument
    key: str | int = ""  # within `columns` or `assume`
    guess: str = ""
    choices: Sequence[str] = ()
    about: Collection[str] | None = None  # the spike trains that it bears on, if not all

    @property
    def flag(self) -> str:
        flag = _FLAGS.get(self.option, "--" + self.option.replace("_", "-"))
        value = f"{self.key}={self.guess or '|'.join(self.choices[:8]) or 'VALUE'}"
        return f"{flag} {repr(value) if ' ' in value else value}" if self.key else flag


def _arguments(doubts: Sequence[Doubt]) -> str:
    """The arguments that settle these doubts in Python, filled with the guesses."""
    values: dict[str, dict[Any, str]] = {}
    for doubt in doubts:
        choices = repr("|".join(doubt.choices[:8])) if doubt.choices else "..."
        value = repr(doubt.guess) if doubt.guess else choices
        values.setdefault(doubt.option, {})[doubt.key] = value
    return ", ".join(
        f"{option}="
        + (given.get("") or f"{{{', '.join(f'{k!r}: {v}' for k, v in given.items())}}}")
        for option, given in values.items()
    )


@dataclass(frozen=True)
class Reading:
    columns: Sequence[Column] = ()
    first_rows: Sequence[Sequence[str]] = ()
    doubts: Sequence[Doubt] = ()
    notes: Sequence[str] = ()  # what was assumed or left out
    roles: Roles = field(default_factory=dict)  # what a column could be


class Question(InputError):
    """The file cannot be read without guessing. `reading` holds the best guess."""

    def __init__(self, *doubts: Doubt, reading: Reading | None = None) -> None:
        self.reading = replace(reading or Reading(), doubts=doubts)
        self.words = " ".join(doubt.words for doubt in doubts[:4])
        flags = " ".join(dict.fromkeys(doubt.flag for doubt in doubts[:4]))
        super().__init__(f"{self.words} Use {_arguments(doubts[:4])} to settle it.", flags)

    def __reduce__(self) -> tuple[Any, ...]:
        return Question, tuple(self.reading.doubts)
