"""The cells of a table of measurements as values in the model's units, and the lines that fail."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from datetime import datetime
from typing import Any

import numpy as np

from ...base.arrays import Array
from ...base.errors import InputError, quoted
from ...data.reading import Column, Doubt, Question
from ...display.wording import a_few
from ..meanings.cells import is_missing, is_numeric, label_in, words
from ..meanings.units import dimension_of, ms_per, unit_in, without_unit
from ..meanings.vocabulary import kind_of
from ..table.rows import TEXT
from ..table.table import Table
from .conditions import CONDITION_ROLES, MILLIMOLAR, in_model_units, setting_of
from .row_protocols import PROTOCOL_ROLES

TIMED_ROLES = ("delay", "gap", "pre", "post", "rest", "minutes")
_DIMENSIONS = dict.fromkeys(TIMED_ROLES, "time") | {"hold": "voltage"}
_DIMENSIONS |= dict.fromkeys(("frequency", "rate", "burst_rate"), "frequency")
_WITH_UNIT = re.compile(r"([-+]?[\d.,]*\d(?:[eE][-+]?\d+)?) ?([^\W\d_]{1,12})")
CLOCK = re.compile(r"(-?)(\d{1,4}(?::[0-5]\d){1,2}(?:[.,]\d+)?)")
STAMP = re.compile(r"\d{4}-\d\d-\d\d[ T]\d\d:\d\d(:\d\d(\.\d+)?)?")  # a date with its time
_RESPONSES = ("strength", "response")
_SUMMARIES = ("total", "sum", "mean", "average")


def split_unit(cell: str, mark: str = ".") -> tuple[str, str]:
    """A cell such as "-20 ms" as its number and its unit, if it has one.

    1:30:00 is 90 minutes. 1:30 is one and a half of whatever the column counts.
    """
    if ":" in cell and (clock := CLOCK.fullmatch(cell)):
        parts = [float(part.replace(",", ".")) for part in clock[2].split(":")]
        size = sum(part / 60**place for place, part in enumerate(parts))
        size, unit = (60 * size, "(min)") if len(parts) == 3 else (size, "")
        return f"{clock[1]}{size:.12g}".replace(".", mark), unit
    if STAMP.fullmatch(cell):
        with suppress(ValueError):
            since = datetime.fromisoformat(cell) - datetime(2020, 1, 1)
            return f"{since.total_seconds() / 60:.15g}".replace(".", mark), "(min)"
    found = _WITH_UNIT.fullmatch(cell)
    if found and dimension_of(f"({found[2]})") != "none":
        return found[1], f"({found[2]})"
    return cell, ""


def numbers_of(table: Table, cells: Sequence[str]) -> Array:
    """Without their units: NaN where missing, and infinity where no number."""
    return table.numbers(np.array([split_unit(cell, table.decimal)[0] for cell in cells], TEXT))


def numbers_in(table: Table, column: Column) -> Array:
    if column.number not in table.parsed:
        cells = table.rows.column(column.number - 1)
        values = table.parsed[column.number] = table.numbers(cells)
        if (odd := np.isinf(values)).any():
            values[odd] = numbers_of(table, cells[odd].tolist())
    return table.parsed[column.number]


def finite_in(table: Table, column: Column) -> Array:
    values = numbers_in(table, column)
    return values[np.isfinite(values)]


def first_cell(table: Table, column: Column) -> str:
    return next(filter(None, table.column(column.number - 1)), "")


class Row:
    """One line of a table, read under the columns' roles."""

    def __init__(self, table: Table, columns: Sequence[Column], index: int) -> None:
        self._table, self._columns = table, columns
        self.line, self._cells = table.rows[index]

    def cell(self, column: Column) -> str:
        """Empty if the value is missing."""
        return "" if is_missing(cell := self._text(column)) else cell

    def _text(self, column: Column) -> str:
        return self._cells[column.number - 1] if column.number <= len(self._cells) else ""

    def line_of(self, column: Column) -> int:
        """The line of the file on which a cell stands."""
        across = self._table.lines_across
        return across[column.number - 1] if column.number <= len(across) else self.line

    def labels(self, role: str) -> list[str]:
        own = [column for column in self._columns if column.role == role]
        texts = map(self.cell, own) if role == "drug" else map(label_in, map(self._text, own))
        return list(filter(None, texts))

    @property
    def block(self) -> str:
        return next((name for start, name in reversed(self._table.blocks) if start < self.line), "")

    def value(self, column: Column) -> Any:
        """A time is in ms, and anything else as the file has it. NaN if it is missing."""
        cell = self.cell(column)
        if not cell:
            return math.nan
        if column.role not in ("pre", "post"):
            return self._number(cell, column)
        separators = r"[\s;|]+" if self._table.decimal == "," else r"[\s;|,]+"
        items = re.split(separators, re.sub(r" (?=[^\W\d_])", "", cell.strip("[]() ")))
        return [self._number(item, column) for item in items if item]

    def _number(self, cell: str, column: Column) -> float:
        text, unit = split_unit(cell, self._table.decimal)
        dimension = "time" if ":" in cell else dimension_of(unit)
        is_molar = unit.lower() == "(mm)" and (column.role == "mg" or column.unit == MILLIMOLAR)
        if text != cell and dimension != _DIMENSIONS.get(column.role) and not is_molar:
            raise InputError(f"expected a number, but found {quoted(cell)}.")
        number = self._table.number(text, self.line_of(column))
        if column.role in CONDITION_ROLES:
            return in_model_units(column, number)
        if column.role not in TIMED_ROLES:
            return number
        own = unit_in(unit) if unit and (column.unit_from != "user" or ":" in cell) else None
        if own == "samples":
            raise InputError(f"expected a time, but found {quoted(cell)}.")
        return column.sign * round(number * ms_per(own or column.unit), 6)

    def error(self, column: Column | None) -> float:
        error = math.nan if column is None else float(self.value(column))
        if error < 0:
            raise InputError(f"an error cannot be negative (got {error:g}).")
        return error

    def settings(self) -> dict[str, Any]:
        """What the line says of its protocol, by role."""
        own = [c for c in self._columns if c.role in PROTOCOL_ROLES and self.cell(c)]
        return {setting_of(column): self.value(column) for column in own}


def partners(columns: Sequence[Column], role: str) -> dict[int, Column]:
    """By a strength's number, the column of its errors or its n: its namesake, or the next one."""
    strengths = [column for column in columns if column.role == "strength"]
    own = [column for column in columns if column.role == role]
    if len(strengths) == 1 or not own:
        return {strength.number: column for strength in strengths for column in own[:1]}
    found, named, latest = dict[int, Column](), defaultdict(list), None
    for column in columns:
        if column.role == role and latest:
            found.setdefault(latest.number, column)
        elif column.role == "strength" or kind_of(column.heading, "measurements") in _RESPONSES:
            latest = column if column.role == "strength" else None
    for column in own:
        named[_own_words(column.heading) - {"n"}].append(column)
    for strength in strengths:
        if (name := _own_words(strength.heading)) and len(named[name]) == 1:
            found[strength.number] = named[name][0]
    return found


def _own_words(heading: str) -> frozenset[str]:
    """What `mean_WT` and `WT SEM` share."""
    named = words(without_unit(heading))
    common = ("error", *_RESPONSES)
    return frozenset(word for word in named if kind_of(word, "measurements") not in common)


class Problems:
    """Gathers what is wrong with each line, so that all of it is asked at once."""

    def __init__(self, table: Table) -> None:
        self._table = table
        self._asked: dict[tuple[str, str | int], Doubt] = {}
        self._failed: dict[int, str] = {}
        self.cells: dict[str, str] = {}  # by place, what is wrong with one that counts as empty

    def check_lines(self, columns: Sequence[Column]) -> None:
        """For a line that sums up the others, or whose numbers may have slipped sideways."""
        table, rows = self._table, self._table.rows
        line, (first, *_) = rows[-1]
        if len(rows) > 1 and first.lower() in _SUMMARIES and rows[-2][1][0] != first:
            self._failed[line] = f" looks like a summary ({quoted(first)})."
        count, is_workbook = len(table.headings), bool(table.sheet and table.sheet.name)
        for line, cells in rows[rows.widths > count] if count and not is_workbook else ():
            if is_numeric(cells[count]) and not columns[count].is_chosen:
                self._failed[line] = f" has {len(cells)} values under {count} headings."

    @property
    def has_faults(self) -> bool:
        return bool(self._failed)

    def ask_about_cells(self, answer: str | None) -> None:
        """A mark such as `--` is taken for a gap. What has digits may be a typing error."""
        if self.cells and not answer:
            (place, fault), *others = self.cells.items()
            more = f" Nor can {a_few([at for at, _ in others], most=8)} be used." if others else ""
            is_gap = all(re.search(r"found '(#.*|\D*)'\.$", own) for own in self.cells.values())
            words = f"Cell {place}: {fault}{more} Such a cell counts as empty."
            self.add([Doubt(words, "assume", "bad_cells", "omit", ("omit",), assumed=is_gap)])

    @contextmanager
    def in_cell(self, place: str) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self.cells[place] = re.sub(r"^Line \d+: ", "", str(error))

    @contextmanager
    def at(self, line: int) -> Iterator[None]:
        try:
            yield
        except Question as question:
            self.add([replace(d, words=f"Line {line}: {d.words}") for d in question.reading.doubts])
        except InputError as error:
            self._failed[line] = str(error).removeprefix(f"Line {line}")
            if self._failed[line] == str(error):
                self._failed[line] = f": {error}"

    def add(self, doubts: Sequence[Doubt]) -> None:
        for doubt in doubts:
            self._asked.setdefault((doubt.option, doubt.key), doubt)

    def doubts(self, columns_are_settled: bool) -> list[Doubt]:
        """A line's fault may only follow from a wrong role or unit, so those come first."""
        doubts = list(self._asked.values())
        if not (self._failed and columns_are_settled):
            return doubts
        lines = sorted(self._failed)
        if len(lines) == len(
            self._table.lines_across or self._table.rows
        ):  # skipping them would leave nothing
            raise InputError(f"Line {lines[0]}{self._failed[lines[0]]}")
        return [*doubts, self._table.skip_doubt(lines, self._failed[lines[0]])]
