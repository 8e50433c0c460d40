"""From rows of cells to a table: its headings, its data, and the numbers in it."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from itertools import groupby
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...base.arrays import Array
from ...base.errors import InputError, quoted
from ...base.settings import Choice, finite, listed
from ...data.block import POINTERS, Block, letters, runs_across
from ...data.reading import Doubt, Question
from ...display.wording import counted
from ...kernel.budget import spend
from ..containers.text import Source
from ..meanings.cells import is_excluded, is_missing, is_numeric
from ..meanings.units import unit_in
from ..meanings.vocabulary import kind_of
from .find_block import find_block
from .headings import block_headers, carried, headings_from, joined
from .rows import Row, Rows, Texts, check_cells
from .sheet import Sheet, open_sheet

DECIMAL = Choice(
    "decimal",
    "Decimal mark",
    "auto",
    {"auto": "From the file", "point": "Point (1.5)", "comma": "Comma (1,5)"},
    "The character between the whole part of a number and its fraction.",
)

MAX_SKIPPED = 2000  # lines that one answer offers to skip
DECIDING_ROWS = 20_000  # the decimal mark is judged from this many rows

_GROUPED = {mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}([{mark}' ]\d{{3}})+") for mark in ".,"}


@dataclass(frozen=True)
class Table:
    headings: Sequence[str]  # empty if the file has none
    rows: Rows
    decimal: str  # "." or ","
    groups: Sequence[str] = ()  # of each column, in a grouped table
    blocks: Sequence[tuple[int, str]] = ()  # the line at which each starts, and its name
    dropped: Sequence[int] = ()  # lines among the data that are comments or headings, or skipped
    notes: Sequence[str] = ()
    skipped: Sequence[int] = ()  # the lines that the user left out
    of_variables: bool = False  # whether the headings are paths, such as `data.times`
    block: Block | None = None  # where it lies, if it was cut from a sheet
    lines_across: Sequence[int] = ()  # if time ran across: the line that each column was
    # Each other column of labels there: its heading, and then its cell on each of those lines.
    labels_across: Mapping[int, Sequence[str]] = field(default_factory=dict)
    stars: int = 0  # how many values are marked as excluded
    takes: Sequence[str] = ()  # the answers that have a say in what it holds
    sheet: Sheet | None = None  # that it was cut from
    places: Sequence[int] = ()  # if it joins several tables: each column's place in the sheet
    spans: Sequence[tuple[int, int]] = ()  # and the first and last line of that column's table
    starts: Sequence[int] = ()  # and the number of each table's first column

    def __post_init__(self) -> None:
        if not isinstance(self.rows, Rows):
            object.__setattr__(self, "rows", Rows.of(self.rows))

    @cached_property
    def names(self) -> list[str]:
        """A heading, or else "", for every column."""
        return [*self.headings, *[""] * (self.rows.widths.max() - len(self.headings))]

    @cached_property
    def parsed(self) -> dict[int, Array]:
        """The numbers of the columns that have been asked for, which guessing does often."""
        return {}

    def title(self, index: int) -> str:
        """The part of a column's heading that says what it holds."""
        name = self.names[index]
        return own_name(name) if self.of_variables else name.removeprefix(self.group(index)).strip()

    def group(self, index: int) -> str:
        return self.groups[index] if index < len(self.groups) else ""

    def at(self, index: int, number: int) -> tuple[int, int]:
        """The line and the column, in the sheet, of this row of the column with this number."""
        left = self.block.left if self.block else 1
        if self.lines_across:
            return self.lines_across[number - 1], left + index
        column = self.places[number - 1] if self.places else left + number - 1
        return int(self.rows.lines[index]), column

    def place(self, number: int, first: int = 0, last: int = -1) -> str:
        """Such as "B2:B40", for these rows of a column. By default, for all."""
        ends = [self.at(index % len(self.rows), number) for index in (first, last)]
        if self.spans and (first, last) == (0, -1):
            ends = [(line, ends[0][1]) for line in self.spans[number - 1]]
        return ":".join(dict.fromkeys(f"{letters(column)}{line}" for line, column in ends))

    def is_hidden(self, number: int) -> NDArray[np.bool_]:
        """For each row of a column, whether its workbook hides that cell."""
        rows, columns = self._hidden
        return rows | (self.at(0, number)[0 if self.lines_across else 1] in columns)

    @cached_property
    def _hidden(self) -> tuple[NDArray[np.bool_], set[int]]:
        sheet = self.sheet or Sheet(self.rows)
        if self.lines_across:
            along = self.at(0, 1)[1] + np.arange(len(self.rows))
            return np.isin(along, sheet.hidden_columns), {*sheet.hidden_lines}
        return np.isin(self.rows.lines, sheet.hidden_lines), {*sheet.hidden_columns}

    def skip_doubt(self, lines: Sequence[int], problem: str) -> Doubt:
        """Lines that cannot be used. `problem` is that of the first, and the answer skips all."""
        first, *others = lines
        if others:
            problem += f" Nor can {listed_lines(others)} be used."
        every = sorted({*self.skipped, *lines[:MAX_SKIPPED]})
        return replace(line_doubt(first, problem), guess=",".join(map(str, every)))

    @property
    def first_rows(self) -> list[Sequence[str]]:
        return [cells for _, cells in self.rows[:5]]

    def number(self, cell: str, line: int) -> float:
        """The number in a cell, or an error that names the line."""
        if self.decimal == "." and cell.replace(".", "", 1).isdecimal() and len(cell) < 100:
            return float(cell)  # the usual case, quickly
        text = cell.removesuffix("%").rstrip()
        whole, mark, fraction = text.partition(self.decimal)
        if not whole.isdigit() and _GROUPED["." if self.decimal == "," else ","].fullmatch(whole):
            whole = re.sub(r"[.,' ]", "", whole)
        elif self.decimal == "," and "." in whole:
            whole = "?"
        try:
            value = math.nan if "_" in text else float(f"{whole}.{fraction}" if mark else whole)
        except ValueError:
            value = math.nan
        if not math.isfinite(value):
            raise InputError(f"Line {line}: expected a number, but found {quoted(cell)}.")
        return value

    def numbers(self, cells: Texts) -> Array:
        """The number in each cell: NaN where it is missing, and infinity where it is no number."""
        values = np.empty(len(cells))
        spend(len(cells))  # which ends the work if its user has hung up
        for start in range(0, len(cells), 50_000):
            values[start : start + 50_000] = self._numbers(cells[start : start + 50_000])
        return values

    def _numbers(self, cells: Texts) -> Sequence[float] | Array:
        plain, foreign = np.where(cells == "", "nan", cells), "_"
        if self.decimal == ",":
            plain, foreign = np.strings.replace(plain, ",", "."), "."
        if np.strings.find(cells, foreign).max() < 0:
            with suppress(ValueError), np.errstate(over="ignore"):
                return np.asarray(plain.astype(float))  # the usual case, quickly

        def number(cell: str) -> float:
            try:
                return math.nan if is_missing(cell) else self.number(cell, 0)
            except InputError:
                return math.inf

        return list(map(cache(number), cells.tolist()))

    def column(self, index: int) -> list[str]:
        return list(self.rows.column(index).tolist())


def own_name(path: str) -> str:
    """A variable's name without what holds it: `times` of `data.units{2}.times`."""
    return re.split(r"[./]", re.sub(r"\{\d+}", "", path))[-1]


def listed_lines(lines: Sequence[int]) -> str:
    """Such as "lines 3 and 5"."""
    names = [str(line) for line in lines[:10]]
    if len(lines) > 10:
        names.append(f"{len(lines) - 10:,} more")
    if len(names) == 1:
        return f"line {names[0]}"
    return f"lines {', '.join(names[:-1])} and {names[-1]}"


def line_doubt(line: int, problem: str) -> Doubt:
    """A line that cannot be used, which the user may leave out."""
    return Doubt(f"Line {line}{problem}", "assume", "skip", guess=str(line))


def read_table(
    source: Source, decimal: str = "auto", assume: Mapping[str, Any] | None = None
) -> Table:
    """Titles, comments, blank rows and empty columns at the edges are dropped."""
    assume = assume or {}
    sheet = open_sheet(source, DECIMAL.check(decimal), assume.get("sheet"))
    block = replace(find_block(sheet, assume), across=bool(runs_across(assume)))
    return cut(sheet, block.pointed(assume), decimal, assume)


def cut(sheet: Sheet, block: Block, decimal: str, assume: Mapping[str, Any]) -> Table:
    """The table in a block of a sheet, with time running down. This guesses no place."""
    lines, above = sheet.rows.lines, sheet.above(block.top)
    inside = (lines >= block.top) & (lines <= (block.bottom or np.inf))
    below, is_data = sheet.rows[inside], ~sheet.is_comment[inside]
    headers = [] if block.across else block_headers(above, below)
    if len(above) > 1:  # and so a title may stand above each
        before = {header - 1 for header in headers if header > 1}
        headers = sorted({*headers, *(n for n in before if not any(map(is_numeric, below[n][1])))})
    is_data[[header for header in headers if header]] = False
    skipped = lines_to_skip(assume)
    rows = below[is_data & ~np.isin(below.lines, skipped)]
    body = rows.between(block.left, block.right)
    marked = np.flatnonzero(np.strings.endswith(body.cells, "*"))
    starred = [place for place in marked if is_excluded(body.cells[place])]
    if starred and assume.get("stars") == "ignore":
        body = replace(body, cells=body.cells.copy())
        body.cells[starred], starred = np.strings.rstrip(body.cells[starred], "*"), []
    if not len(body):
        raise InputError(f"The block {block.answers()['numbers']} holds no rows of numbers.")
    table = Table(
        headings=[],
        rows=body,
        decimal=_decimal_mark(body[:DECIDING_ROWS], sheet.separator, decimal),
        blocks=_blocks(above, below, headers),
        dropped=np.setdiff1d(below.lines, rows.lines, assume_unique=True).tolist(),
        notes=[*sheet.rows.notes, *_left_out(sheet, block, skipped, len(starred))],
        skipped=skipped,
        block=block,
        sheet=sheet,
        stars=len(starred),
        takes=[*POINTERS, "skip", "stars", *(["sheet"] if sheet.name else [])],
    )
    if block.across:
        return _turned(table, sheet, rows[np.isin(rows.lines, body.lines)], "sweep_s" not in assume)
    upper, lower = ([sheet.line(line) for line in own] for own in (block.groups, block.headings))
    data = rows.without_margin(int(block.row_names))
    headings, groups = headings_from(upper, lower, data, sheet.separator, block.left)
    if block.row_names:
        headings.insert(0, "")
    columns = slice(block.left - 1, block.right)
    return replace(table, headings=headings[columns], groups=groups[columns])


def _turned(table: Table, sheet: Sheet, whole_rows: Rows, starts_with_times: bool) -> Table:
    """Each line becomes a column, headed by its labels."""
    assert table.block
    check_cells(len(table.rows) * len(table.names))
    names, groups = (
        [whole_rows.column(number - 1).tolist() for number in numbers]
        for numbers in (table.block.headings, table.block.groups)
    )
    first = int(starts_with_times)
    for cells in groups:
        filled = [cell for cell in cells[first:] if cell]
        if 1 < len(filled) == len({*filled}) and cells[first]:  # each stands at its group's start
            cells[:] = carried(cells)
    headings = joined([joined(groups, ", "), *names]) or [""] * len(whole_rows)
    grouped = joined(groups, ", ")
    if starts_with_times:
        corner = whole_rows[0][1][: table.block.left - 1]
        timed = [cell for cell in corner if kind_of(cell, "measurements") == "time"]
        timed += [cell for cell in corner[-1:] if not kind_of(cell, "measurements")]
        headings[0] = next(filter(unit_in, timed), "time")
        grouped[:1] = [""] if grouped else []
    others = {*range(1, table.block.left)} - {*table.block.headings, *table.block.groups}
    titles = table.block.top if starts_with_times else table.block.top - 1
    return replace(
        table,
        labels_across={
            n: [sheet.cell(titles, n), *whole_rows.column(n - 1)] for n in sorted(others)
        },
        headings=headings,
        groups=grouped,
        rows=Rows.of_grid(table.rows.grid()),
        lines_across=table.rows.lines.tolist(),
    )


def _left_out(sheet: Sheet, block: Block, skipped: Sequence[int], stars: int) -> Iterator[str]:
    lines = sheet.body(block.top).lines
    if asked := np.intersect1d(skipped, lines).tolist():
        yield f"Skipped, as asked: {listed_lines(asked)}."
    if absent := np.setdiff1d(skipped, lines).tolist():
        yield f"There was nothing to skip on {listed_lines(absent)}."
    if block.bottom and (beneath := lines[lines > block.bottom].tolist()):
        yield f"Below the block, and not used: {listed_lines(beneath)}."
    if stars:
        yield f"Left out, being marked * as excluded: {counted(stars, 'value')}."


def lines_to_skip(assume: Mapping[str, Any]) -> list[int]:
    given = assume.get("skip")
    lines = [given] if isinstance(given, int | float) else listed(given or (), "Lines")
    return sorted({int(finite(line, "A line to skip")) for line in lines})


def _blocks(above: Rows, below: Rows, headers: list[int]) -> list[tuple[int, str]]:
    """Blocks are named by what differs between their headers. Equal ones mean joined files."""
    runs = [[below[row] for _, row in run] for _, run in groupby(enumerate(headers), _same_run)]
    if not runs:
        return []
    titles = [list(above[-len(runs[0]) :]), *runs]
    cells = [[cell for _, row in title for cell in row] for title in titles]
    shared = set(cells[0]).intersection(*cells)
    names = [" ".join(cell for cell in title if cell not in shared) for title in cells]
    return [(t[0][0], name) for t, name in zip(titles, names, strict=True)] if any(names) else []


def _same_run(counted: tuple[int, int]) -> int:
    return counted[1] - counted[0]


def _decimal_mark(rows: Sequence[Row], separator: str, decimal: str) -> str:
    if decimal != "auto":
        return "," if decimal == "comma" else "."
    undecided = None
    for line, cells in rows:
        for cell in cells:
            if ("," in cell or "." in cell) and is_numeric(cell):
                mark = max(",.", key=cell.rfind)
                if not _GROUPED[mark].fullmatch(cell.removesuffix("%")):
                    return mark
                if cell.count(mark) > 1:
                    return "." if mark == "," else ","
                undecided = undecided or (line, cell, mark)
    if undecided is None:
        return "."
    line, cell, mark = undecided
    if (mark == ",") == (separator == ";"):
        return mark
    words = f"Line {line}: in {quoted(cell)}, {mark!r} could mark decimals or thousands."
    raise Question(
        Doubt(f"{words} Choose the decimal mark.", "decimal", choices=("point", "comma"))
    )
