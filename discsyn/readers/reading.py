"""A reading: what each column of a file is taken to mean, who says so, and what is in doubt."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from ..errors import InputError, quoted, unknown
from .cells import words

Origin = Literal["file", "user", "guess"]
Columns = Mapping[Any, str]  # a heading, or a number from 1, to "ROLE[:UNIT][:reversed]"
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


def as_chosen(guessed: Sequence[Column], choices: Columns, roles: Roles) -> list[Column]:
    """The columns, with the user's choices in place of the guesses."""
    columns = list(guessed)
    for key, choice in choices.items():
        column = columns[_index(columns, str(key).strip())]
        role, *parts = (part.strip() for part in str(choice).split(":"))
        if role not in roles:
            raise InputError(f"Unknown role {quoted(role)}. Choose from: {', '.join(roles)}.")
        unit = next((part for part in parts if part != REVERSED), "")
        if unit and unit not in roles[role] and unit != column.unit:
            raise unknown(f"unit for the {role}", unit, roles[role] or ["(none)"])
        column = replace(column, role=role, role_from="user")
        if unit:
            column = replace(column, unit=unit, unit_from="user")
        if parts:
            column = replace(column, sign=-1 if REVERSED in parts else 1, sign_from="user")
        columns[column.number - 1] = column
    return columns


def _index(columns: Sequence[Column], key: str) -> int:
    if key.isdecimal() and len(key) < 9 and 1 <= int(key) <= len(columns):
        return int(key) - 1
    for same in (str, words):
        named = [c.number - 1 for c in columns if c.heading and same(c.heading) == same(key)]
        if len(named) == 1:
            return named[0]
    raise InputError(f"No one column is {quoted(key)}. Give its number, from 1 to {len(columns)}.")


def unused_note(columns: Sequence[Column], filled: Collection[int]) -> list[str]:
    """Names every unused column that has a heading or is among the `filled` numbers."""
    names = [c.name for c in columns if c.role == UNUSED and (c.heading or c.number in filled)]
    return [f"Columns not used: {', '.join(names)}."] if names else []


def answer(assume: Mapping[str, Any], key: str, choices: Sequence[str]) -> str | None:
    """The user's answer to a doubt with fixed choices, if there is one."""
    if key in assume and assume[key] not in choices:
        raise unknown(f"answer to {key}", assume[key], choices)
    return assume.get(key)
