"""Times for a sheet that only has its sweeps, from the seconds that lie between two of them."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import takewhile

import numpy as np

from ...base.arrays import Array
from ...data.reading import SWEEP_TIME, Column
from ..data_points.answers import Answers
from ..data_points.row_values import numbers_in
from ..meanings.cells import is_text, words
from ..table.headings import carried
from ..table.rows import TEXT, Rows
from ..table.table import Table

_NUMBERING = re.compile(r"(sweep|trace|trial|episode)s?( (n|no|nr|num|number))?")


def take_sweep_columns(table: Table, columns: list[Column], answers: Answers) -> None:
    """The sweeps' numbers, and words that recur and so tell whose they are."""
    for column in columns:
        if not column.is_free:
            continue
        cells = table.column(column.number - 1)
        if _NUMBERING.fullmatch(" ".join(words(column.heading))):
            columns[column.number - 1] = replace(column, role="sweep", role_from="file")
        elif all(map(is_text, cells)) and len({*cells}) <= len(cells) / 3:
            is_needed = not any(c.role in ("recording", "series") for c in columns)
            if is_needed and not _is_phase(cells, answers):
                columns[column.number - 1] = replace(column, role="recording")


def sweep_clock(table: Table) -> Column:
    """It stands after the table's own columns."""
    return Column(len(table.names) + 1, SWEEP_TIME, "minutes", "s", unit_from="user")


def with_sweep_times(table: Table, columns: Sequence[Column], answers: Answers) -> Table:
    """With the column of `sweep_clock`, if it is among these. Each recording starts at 0."""
    if answers.sweep_s is None or len(columns) == len(table.names):
        return table
    telling = [c for c in columns if c.role in ("recording", "series", "drug")]
    labels = [_labels(table, column) for column in telling]
    labels = [cells for cells in labels if not _is_phase(cells, answers)]
    lines = defaultdict(list)
    for index, line in enumerate(table.rows.lines.tolist()):
        block = sum(start < line for start, _ in table.blocks)
        lines[block, *(own[index] for own in labels)].append(index)
    numbered = [numbers_in(table, column) for column in columns if column.role == "sweep"]
    missed = _missed(table)
    sweeps = np.empty(len(table.rows))
    for own in lines.values():
        numbers = numbered[0][own] if numbered else np.arange(len(own)) + missed[own]
        sweeps[own] = numbers - numbers[np.isfinite(numbers)].min(initial=2**62)
    seconds = sweeps * answers.sweep_s
    cells = [f"{time:.10g}".replace(".", table.decimal) for time in seconds]
    grid = table.rows.grid()
    padding = np.full((len(table.names) - len(grid), len(cells)), "", TEXT)
    rows = Rows.of_grid(np.vstack([grid, padding, np.array([cells], TEXT)]).T)
    rows = replace(rows, lines=table.rows.lines)
    return replace(table, headings=[*table.names, SWEEP_TIME], rows=rows)


def _missed(table: Table) -> Array:
    """How many sweeps are blank or skipped before each row. They took their time all the same."""
    remarks = [] if table.lines_across else sorted({*table.dropped} - {*table.skipped})
    gaps = np.diff(table.rows.lines - np.searchsorted(remarks, table.rows.lines)) - 1
    spacing = gaps.min() if len(gaps) > 1 else 0  # of a file with a blank line after each
    return np.asarray(np.append(0, gaps - spacing).cumsum() / (1 + spacing))


def _is_phase(labels: Sequence[str], answers: Answers) -> bool:
    """Whether the first label lasts no longer than the baseline, and so names no recording."""
    assert answers.sweep_s
    baseline = 60 * answers.induction / answers.sweep_s
    count = len(list(takewhile(lambda label: label == labels[0], labels)))
    return 1 < count <= baseline + 1


def _labels(table: Table, column: Column) -> list[str]:
    """A name holds until the next. An empty cell among drugs means none."""
    cells = [cell.casefold() for cell in table.column(column.number - 1)]
    return cells if column.role == "drug" else carried(cells)
