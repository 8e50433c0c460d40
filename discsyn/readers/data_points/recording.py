"""One recording's cells in a table: a time course, or the single strength of a row."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, partial

import numpy as np
from numpy.typing import NDArray

from ...base.arrays import Array
from ...base.errors import InputError
from ...data.measurements import MAX_MEASUREMENTS, UNNAMED
from ...data.reading import Column
from ...display.tabular import unguarded
from ..meanings.cells import MISSING
from ..meanings.vocabulary import kind_of
from ..table.table import Table
from .answers import Answers
from .row_protocols import PROTOCOL_ROLES
from .row_values import Problems, Row, numbers_in, partners

TELLING_APART = ("series", "recording", "drug", *PROTOCOL_ROLES)
Indices = NDArray[np.intp]
_ERROR_NAMES = {
    "SEM": r"s\.?e\.?m?|st(d|andard)?\W?err(or)?",
    "SD": r"s\.?d|st(d|andard)?\W?dev(iation)?|std",
    "CI": r"ci(95)?",
}


@dataclass(frozen=True, eq=False)
class Recording:
    response: Column
    row: Row  # which states its labels, its protocol and its drug
    rows: Indices  # of the table, in which it has a point, in the order of their times
    values: Array  # as the file has them
    minutes: Array  # likewise; none for a row's strength
    faulty: Indices  # the rows in which it has a cell that makes no point
    clock: Column | None = None
    turn: int = 1  # how often its times have stood under its labels
    is_one_of_several: bool = False  # columns of responses, so that its heading names it
    named_in: Sequence[Column] = ()  # for a row: the columns that name it

    @property
    def span(self) -> tuple[int, int]:
        """Its first and last row."""
        every = np.append(self.rows, self.faulty)
        return int(every.min()), int(every.max())

    @property
    def start(self) -> tuple[int, int]:
        return self.response.number, self.span[0]

    def in_baseline(self, answers: Answers) -> NDArray[np.bool_]:
        first, last = answers.baseline or (-np.inf, np.inf)
        is_inside = (first - 1e-9 <= self.minutes) & (self.minutes <= last + 1e-9)
        return np.asarray(is_inside & (self.minutes < answers.induction))

    def label(self, table: Table) -> str:
        """What the sheet calls it, and nothing that we add. A row may have a column for that."""
        if self.clock:
            is_named = self.response.heading or not self.is_one_of_several
            return self.name(table).removeprefix(f"{UNNAMED}, ") if is_named else ""
        return " ".join(filter(None, map(self.row.cell, self.named_in)))

    def series(self, table: Table) -> str:
        return ", ".join(self.names(table) or self.row.labels("drug")) or UNNAMED

    def names(self, table: Table) -> list[str]:
        """What stands above it and beside it, but for the label of the recording itself."""
        above = table.group(self.response.number - 1)
        if self.is_one_of_several and not above:
            above = unguarded(self.response.heading) or self.response.name
        return [name for name in (self.row.block, *self.row.labels("series"), above) if name]

    def name(self, table: Table) -> str:
        index = self.response.number - 1
        names = [self.series(table), *self.row.labels("recording")]
        if table.group(index) and self.is_one_of_several:
            names.append(table.title(index))
        return ", ".join(filter(None, names)) + (f" ({self.turn})" if self.turn > 1 else "")


def row_maker(table: Table, columns: Sequence[Column]) -> Callable[[int], Row]:
    """A wide table's recordings share their rows, and need not look at each other's columns."""
    return cache(partial(Row, table, [c for c in columns if c.role in TELLING_APART]))


def responses_in(table: Table, column: Column) -> Array:
    """NaN where a cell is empty, and infinity where it holds no plain number."""
    return table.numbers(table.rows.column(column.number - 1))


def excluded_rows(table: Table, columns: Sequence[Column]) -> NDArray[np.bool_]:
    is_excluded = np.zeros(len(table.rows), bool)
    for column in (column for column in columns if column.role == "excluded"):
        cells = np.strings.lower(table.rows.column(column.number - 1))
        is_excluded |= ~np.isin(cells, [*MISSING, "no", "n", "false", "0"])
    return is_excluded


def rows_as_recordings(table: Table, columns: Sequence[Column]) -> Iterator[Recording]:
    """One for each line, or in a grouped table for each of its cells."""
    if len(table.rows) > MAX_MEASUREMENTS:
        raise InputError(f"A table may hold {MAX_MEASUREMENTS:,} rows (got {len(table.rows):,}).")
    strengths, row_at = [c for c in columns if c.role == "strength"], row_maker(table, columns)
    grid = np.array([responses_in(table, column) for column in strengths]).T
    if (count := np.count_nonzero(~np.isnan(grid))) > 2 * MAX_MEASUREMENTS:
        raise InputError(f"Give 1 to {MAX_MEASUREMENTS:,} measurements (got {count:,}).")
    naming = [c for c in columns if kind_of(c.heading, "measurements") == "recording"]
    for index, place in np.argwhere(~np.isnan(grid)).tolist():
        rows, values = np.array([index]), grid[index, place : place + 1]
        is_good = np.isfinite(values)
        yield Recording(
            response=strengths[place],
            row=row_at(index),
            rows=rows[is_good],
            values=values[is_good],
            minutes=np.empty(0),
            faulty=rows[~is_good],
            is_one_of_several=len(strengths) > 1,
            named_in=naming,
        )


class Cells:
    """Reads what stands beside the recordings, and tells `problems` of each cell that is bad."""

    def __init__(self, table: Table, columns: Sequence[Column], problems: Problems) -> None:
        self._table, self._problems, self._row_at = table, problems, row_maker(table, columns)
        self.error_of, self._count_of = partners(columns, "error"), partners(columns, "n")
        self._has_one_clock = sum(column.role == "minutes" for column in columns) == 1

    def check(self, recording: Recording) -> None:
        """Only where a line holds nothing else does a bad cell cost the line."""
        table, response, clock = self._table, recording.response, recording.clock
        for index in recording.faulty.tolist():
            row = self._row_at(index)
            has_time = not clock or np.isfinite(numbers_in(table, clock)[index])
            is_alone = not recording.is_one_of_several or (self._has_one_clock and not has_time)
            in_cell = self._problems.in_cell(table.place(response.number, index, index))
            with self._problems.at(row.line) if is_alone and not table.lines_across else in_cell:
                if clock and np.isnan(row.value(clock)):
                    raise InputError("the time is missing.")
                row.value(response)

    def errors(self, recording: Recording) -> tuple[Array, str, int]:
        """Each point's error, what the file calls that, and its n. With n, an SD becomes an SEM."""
        number, rows = recording.response.number, recording.rows
        if not (column := self.error_of.get(number)):
            return np.full(len(rows), np.nan), "", 0
        errors = numbers_in(self._table, column)[rows]
        for place in np.flatnonzero(np.isinf(errors) | (errors < 0)).tolist():
            index, errors[place] = rows[place], np.nan
            with self._problems.in_cell(self._table.place(column.number, index, index)):
                self._row_at(int(index)).error(column)
        name = _error_name(self._table.title(column.number - 1))
        counted = self._count_of.get(number)
        counts = numbers_in(self._table, counted)[rows] if counted else np.empty(0)
        if not len(known := counts[np.isfinite(counts) & (counts >= 1)]):
            return errors, name, 0
        if name == "SD":
            counts = np.where(np.isin(counts, known), counts, known[-1])
            return errors / np.sqrt(counts), "SEM", int(known[-1])
        return errors, name, int(known[-1])


def _error_name(heading: str) -> str:
    for name, pattern in _ERROR_NAMES.items():
        if re.search(rf"(?i)(?<![a-z])({pattern})(?![a-z])", heading):
            return name
    return "error"
