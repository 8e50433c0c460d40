"""A reading: what each column of a file is taken to mean, who says so, and what is in doubt."""

import os
import shlex
import warnings
from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import product
from pathlib import Path
from typing import Any, Literal

import tomli_w

from ..base.errors import InputError, quoted, warn_caller
from ..display.wording import a_few, aligned, counted
from .block import Block
from .roster import COUNT, MOVE, Roster

Origin = Literal["file", "user", "guess", "saved"]
Roles = Mapping[str, Sequence[str]]  # the units, or scales, that each role can have

UNUSED, REVERSED = "unused", "reversed"
ANY_COLUMN = "NUMBER"  # the key of a doubt that has no guess at which column is what
READING_FORMAT = 1
SWEEP_TIME = "time of the sweep"  # heads the column that `sweep_s` adds
MAX_ASKED = 20  # doubts that one message names
MAX_OFFERED = 100  # choices that it names for one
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
    def is_chosen(self) -> bool:
        return self.role_from in ("user", "saved")

    @property
    def is_free(self) -> bool:
        """Whether a guess may still give it a role."""
        return self.role == UNUSED and not self.is_chosen

    @property
    def choice(self) -> str:
        """What a user would give to choose this."""
        unit = "" if self.unit == "?" else self.unit
        return ":".join(filter(None, (self.role, unit, REVERSED if self.sign < 0 else "")))

    def doubt(self, words: str, about: Collection[str] | None = None) -> "Doubt":
        """Ask whether the column is as it stands here."""
        return Doubt(words, "columns", key=self.number, guess=self.choice, about=about)

    def assumption(self, words: str) -> "Doubt":
        return replace(self.doubt(words), assumed=True)


@dataclass(frozen=True)
class Doubt:
    """Two plausible readings that give different science, and the option that settles it."""

    words: str
    option: str  # the reader's argument
    key: str | int = ""  # within `columns` or `assume`
    guess: str = ""
    choices: Sequence[str] = ()
    about: Collection[str] | None = None  # the spike trains that it bears on, if not all
    assumed: bool = False  # Python and the CLI go on with a warning; the page still asks

    @property
    def flag(self) -> str:
        flag = _FLAGS.get(self.option, "--" + self.option.replace("_", "-"))
        prefix = f"{self.key}=" if self.key else ""
        if self.guess:
            return f"{flag} {shlex.quote(prefix + self.guess)}"
        value = prefix + ("|".join(self.choices[:MAX_OFFERED]) or "VALUE")
        return f"{flag} {value!r}" if " " in value else f"{flag} {value}"


def words_of(doubts: Sequence[Doubt]) -> str:
    return " ".join(dict.fromkeys(doubt.words for doubt in doubts[:MAX_ASKED]))


def flags_for(doubts: Sequence[Doubt]) -> str:
    """The flags that settle these doubts on the command line."""
    return " ".join(doubt.flag for doubt in _one_for_each_option(doubts))


def _arguments_for(doubts: Sequence[Doubt]) -> str:
    """The arguments that settle these doubts in Python."""
    values: dict[str, dict[Any, str]] = {}
    for doubt in _one_for_each_option(doubts):
        value = doubt.guess or "|".join(doubt.choices[:MAX_OFFERED])
        values.setdefault(doubt.option, {})[doubt.key] = repr(value) if value else "..."
    arguments = []
    for option, given in values.items():
        entries = ", ".join(f"{key!r}: {value}" for key, value in given.items())
        arguments.append(f"{option}={given['']}" if "" in given else f"{option}={{{entries}}}")
    return ", ".join(arguments)


def _one_for_each_option(doubts: Sequence[Doubt]) -> list[Doubt]:
    """An option can be given only once, so the lines to skip are joined."""
    firsts: dict[tuple[str, str | int], Doubt] = {}
    for doubt in doubts[:MAX_ASKED]:
        first = firsts.setdefault((doubt.option, doubt.key), doubt)
        if doubt.key == "skip":
            lines = dict.fromkeys(f"{first.guess},{doubt.guess}".split(","))
            firsts[doubt.option, doubt.key] = replace(first, guess=",".join(lines))
    return list(firsts.values())


@dataclass(frozen=True, repr=False)
class Reading:
    """How a file was read: what each column was taken to mean, and who said so.

    Parameters
    ----------
    columns : sequence of Column
        Each has a `heading`, `role`, `unit` and `sign`. `role_from`, `unit_from` and `sign_from`
        are "user", "saved", "file" or "guess".
    first_rows : sequence of sequence of str
        The first cells, as the file has them.
    doubts : sequence of Doubt
        What must be answered before the file can be read.
    notes : sequence of str
        What was assumed or left out.
    roles : mapping
        The roles that a column could have, each with its units.
    assumptions : sequence of Doubt
        What was taken for granted, with a warning.
    idle : sequence of str
        A warning for each answer that had no effect.
    block : Block, optional
        Where the numbers and their headings lie in the sheet.
    decimal : str
        The decimal mark.
    assume : mapping
        What the user said that the file leaves out.
    landmarks : mapping
        Cells beside the block, such as "A1", with what a file must hold there to fit this reading.
    roster : Roster
        Each recording with its `name`, `group`, `place`, `time` and `baseline`, and whether it
        `counts`; and then whatever else is not used, with the `reason`.

    Examples
    --------
    >>> from discsyn import read_measurements
    >>> reading = read_measurements(b"Hz,pulses,EPSP ratio\\n100,100,1.5").reading
    >>> reading
    <Reading: frequency, spikes, strength:ratio; 0 doubts>
    >>> reading.columns[2].unit_from
    'file'
    """

    columns: Sequence[Column] = ()
    first_rows: Sequence[Sequence[str]] = ()
    doubts: Sequence[Doubt] = ()
    notes: Sequence[str] = ()
    roles: Roles = field(default_factory=dict)
    assumptions: Sequence[Doubt] = ()
    idle: Sequence[str] = ()
    block: Block | None = None
    decimal: str = "auto"
    assume: Mapping[str, Any] = field(default_factory=dict)
    landmarks: Mapping[str, str] = field(default_factory=dict)
    roster: Roster = field(default_factory=Roster)

    def with_doubts(self, doubts: Iterable[Doubt]) -> "Reading":
        """With these as well, each among the doubts or the assumptions."""
        every = [*self.doubts, *self.assumptions, *doubts]
        return replace(
            self,
            doubts=[doubt for doubt in every if not doubt.assumed],
            assumptions=[doubt for doubt in every if doubt.assumed],
        )

    @property
    def is_course(self) -> bool:
        return any(column.role == "minutes" for column in self.columns)

    def to_toml(self) -> str:
        """The text that `save` writes."""
        document: dict[str, Any] = {"reading_format": READING_FORMAT, "decimal": self.decimal}
        slices = {e.start[0]: e for e in self.roster if e.kind == "recording"}
        listed = [column for column in self.columns if column.heading != SWEEP_TIME]
        assume = self._lasting_answers()
        is_wide = (self.block and self.block.across) or (self.is_course and len(slices) > 1)
        if is_wide:  # the next file will have other recordings
            roles = Counter(column.choice for column in listed if column.role == "strength")
            document["other_columns"] = usual = max(roles, key=roles.__getitem__, default=UNUSED)
            lost = {c.number for c in listed if c.role == UNUSED and c.number in slices}
            assume |= {COUNT + slices[number].signed_name: "no" for number in lost}
            listed = [c for c in listed if c.choice != usual and c.number not in lost]
        document["columns"] = [
            {"number": column.number, "heading": column.heading, "role": column.choice}
            for column in listed
        ]
        for entry in document["columns"] if is_wide else ():
            if entry["number"] > min(slices, default=entry["number"]):
                del entry["number"]  # it stands wherever its heading does
        if self.block and not self.block.is_found_anew(assume):
            assume |= self.block.answers()
        document["assume"] = assume
        if self.landmarks:
            document["landmarks"] = dict(self.landmarks)
        return f"# How discsyn reads a sheet.\n{tomli_w.dumps(document)}"

    def _lasting_answers(self) -> dict[str, Any]:
        """What was said of one recording is tied to its numbers, and so holds for no namesake."""
        given = {key: _for_toml(value) for key, value in self.assume.items() if value is not None}
        answers = {k: v for k, v in given.items() if not str(k).startswith((COUNT, MOVE))}
        for key in ("hidden", "summaries", "copies"):
            if answers.get(key) == "keep":  # the next file's suspects are asked about again
                del answers[key]
                kept = (entry for entry in self.roster if entry.is_suspect and entry.counts)
                answers |= {COUNT + entry.signed_name: "yes" for entry in kept}
        for entry, prefix in product(self.roster, (COUNT, MOVE)):
            key = prefix + entry.signed_name
            if (value := given.get(prefix + entry.name, given.get(key))) is not None:
                answers[key] = value
        return answers

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a TOML file, which `read_measurements` takes as `reading`, and so does the page."""
        try:
            Path(path).write_text(self.to_toml(), "utf-8")
        except OSError as error:
            raise InputError(f"Cannot write {os.fspath(path)!r}: {error.strerror}.") from None

    def overview(self) -> str:
        """The first rows under their columns' numbers, and the roles that a column could have."""
        shown = self.columns[:12]
        rows = [[c.heading for c in shown]] if any(c.heading for c in shown) else []
        rows += [[*row, *[""] * len(shown)][: len(shown)] for row in self.first_rows]
        numbers = [f"column {column.number}" for column in shown]
        lines = [aligned(numbers, [[quoted(cell, 20).strip("'") for cell in row] for row in rows])]
        if more := len(self.columns) - len(shown):
            lines.append(f"… and {counted(more, 'more column')}")
        course = "A time course needs minutes, and a strength for each response."
        return "\n".join([*lines, f"The roles are: {a_few([*self.roles], most=30)}.", course])

    def __repr__(self) -> str:
        choices = [column.choice for column in self.columns[:6]]
        if len(self.columns) > 6:
            choices.append(f"{len(self.columns) - 6:,} more")
        columns = ", ".join(choices) or "no columns"
        return f"<Reading: {columns}; {counted(len(self.doubts), 'doubt')}>"


def _for_toml(value: Any) -> Any:
    value = value.tolist() if hasattr(value, "tolist") else value
    if isinstance(value, list | tuple | set | range):
        return [_for_toml(item) for item in value]
    return value if isinstance(value, int | float) else str(value)


class Question(InputError):
    """A file has two plausible readings. The message names each doubt, and what settles it.

    Parameters
    ----------
    *doubts : Doubt
        All that is open in the file.
    reading : Reading, optional
        The best reading so far. It is kept as the attribute `reading`, with the doubts.

    Examples
    --------
    >>> from discsyn import Question, read_spikes
    >>> try:
    ...     read_spikes(b"0.01 0.05 0.2")
    ... except Question as question:
    ...     print(repr(question))
    <Question: unit='s|ms|us|samples'>
    """

    def __init__(self, *doubts: Doubt, reading: Reading | None = None) -> None:
        self.reading = replace(reading or Reading(), doubts=doubts)
        self.words = words_of(doubts)
        is_open = self.reading.columns and any(doubt.key == ANY_COLUMN for doubt in doubts)
        self.overview = self.reading.overview() if is_open else ""
        message = f"{self.words} Use {_arguments_for(doubts)} to settle it.\n{self.overview}"
        super().__init__(message.strip(), flags_for(doubts))

    def __repr__(self) -> str:
        return f"<Question: {_arguments_for(self.reading.doubts)[:150]}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return Question, tuple(self.reading.doubts)


class AssumptionWarning(UserWarning):
    """A file left something open, and the usual answer was taken.

    Examples
    --------
    >>> import warnings
    >>> with warnings.catch_warnings(record=True, action="always") as caught:
    ...     data = read_measurements(b"delay_ms,delta_g\\n-10,-0.2\\n10,0.4\\n")
    >>> caught[0].category is AssumptionWarning
    True
    """


def warn_of(assumptions: Sequence[Doubt], idle: Sequence[str] = ()) -> None:
    """Warn the caller of the reader that calls this."""
    for note in idle:
        warn_caller(note)
    if assumptions:
        message = f"{words_of(assumptions)} Use {_arguments_for(assumptions)} to settle it."
        warnings.warn(message, AssumptionWarning, stacklevel=3)
