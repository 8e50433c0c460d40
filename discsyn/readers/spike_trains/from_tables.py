"""Spike trains from a table, in whichever of the usual layouts it has."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ...base.errors import InputError
from ...data.reading import UNUSED, Column, Doubt, Question, Reading
from ..meanings.cells import words
from ..meanings.units import UNCLEAR, unit_in
from ..table.choices import Columns, as_chosen, unused_note
from ..table.rows import Rows
from ..table.table import Table
from .columns import ROLES, SAMPLE, guess_columns, holds_ids, orientation
from .rasters import is_raster, raster_file
from .spike_file import SpikeFile
from .trains import by_column, by_line

_LAYOUTS = ("rows", "columns", "id-time", "time-id")


def trains_in_table(
    table: Table, layout: str, choices: Columns, assume: Mapping[str, Any]
) -> SpikeFile:
    if not choices and (grid := _raster_in(table, layout)) is not None:
        return raster_file(grid, layout, assume, table.notes, table.headings)
    if layout not in ("rows", "columns") and _has_ids_along_a_line(table):
        lines = np.array([cells for _, cells in table.rows], table.rows.cells.dtype)
        table = replace(table, rows=Rows.of_grid(lines.T))
    width, by_lines = len(table.names), Reading(first_rows=table.first_rows, notes=table.notes)
    is_open = not table.headings and layout == "auto" and not choices
    is_wide = width > 3 or len(table.rows) == 1 < width
    if layout == "rows" or (is_open and is_wide and orientation(table) == "rows"):
        return SpikeFile.of(by_line(table, assume), by_lines)
    if width * len(table.rows) > 10_000_000 or width > 20_000:
        words = "The table is too wide to hold a train in each column."
        raise Question(Doubt(words, "layout", guess="rows"))

    guessed, doubts = guess_columns(table, layout)
    if is_open and width > 1 and all(column.role != "id" for column in guessed):
        if (found := orientation(table)) == "rows":
            return SpikeFile.of(by_line(table, assume), by_lines)
        if found is None:
            words = (
                f"From line {table.rows[0][0]} on, the trains could be the lines or the columns, "
                "or one column could hold ids. Choose the layout."
            )
            doubts = [Doubt(words, "layout", choices=_LAYOUTS)]
    reading = _reading(table, as_chosen(guessed, choices, ROLES), doubts)
    return SpikeFile.of(by_column(table, reading.columns, assume), reading)


def _raster_in(table: Table, layout: str) -> np.ndarray | None:
    rows = table.rows
    if layout in ("id-time", "time-id") or np.ptp(rows.widths):
        return None
    first = table.numbers(rows.cells[rows.starts[0] :][: rows.widths[0]])
    if not np.isin(first, range(6)).all() or table.numbers(rows[:SAMPLE].column(0)).max() > 5:
        return None
    places = rows.starts[:, None] + np.arange(rows.widths[0], dtype=np.int32)
    grid = table.numbers(rows.cells[places.ravel()]).reshape(places.shape)
    return grid if is_raster(grid) else None


def _has_ids_along_a_line(table: Table) -> bool:
    """Two long lines, one of ids and one of times."""
    rows = table.rows
    if table.headings or len(rows) != 2 or not rows.widths[0] == rows.widths[1] > 3:
        return False
    lines = [table.numbers(rows.cells[start:][: rows.widths[0]][:SAMPLE]) for start in rows.starts]
    # A short train that is padded with a constant recurs too, but only at one end.
    return any(
        holds_ids(cells[:SAMPLE])
        and len({*line[line > 0]}) <= 0.8 * np.count_nonzero(line > 0)
        and line.max() > 0
        for (_, cells), line in zip(rows, lines, strict=True)
    )


def _reading(table: Table, columns: list[Column], doubts: Sequence[Doubt]) -> Reading:
    """Without the doubts that the user's choices settle."""
    chosen = {column.number for column in columns if column.role_from == "user"}
    doubts = [d for d in doubts if d.key not in chosen and not (d.option == "layout" and chosen)]
    columns = only_chosen_times(columns)
    reading = Reading(
        columns=_with_one_unit(columns, table),
        first_rows=table.first_rows,
        notes=[*table.notes, *unused_note(columns, range(2, len(columns) + 1))],
        roles=ROLES,
    ).with_doubts([*doubts, *_stray_cells(table, columns)])
    if any(column.role in ("time", "interval") for column in columns):
        return reading
    ids = [f"{column.name} holds ids, but no" for column in columns if column.role == "id"]
    problem = f"{ids[0] if ids else 'No'} column is known to hold times."
    numeric = [
        c for c in columns if np.isfinite(table.numbers(table.rows[:50].column(c.number - 1))).any()
    ]
    if not numeric:
        raise InputError(problem)
    raise Question(replace(numeric[-1], role="time", unit="").doubt(problem), reading=reading)


def only_chosen_times(columns: list[Column]) -> list[Column]:
    """Beside ids, once the user has said which column is the time, no other is taken for one."""
    is_chosen = any((column.role, column.role_from) == ("time", "user") for column in columns)
    if not is_chosen or all(column.role != "id" for column in columns):
        return columns
    return [
        replace(c, role=UNUSED) if (c.role, c.role_from) == ("time", "guess") else c
        for c in columns
    ]


def _stray_cells(table: Table, columns: Sequence[Column]) -> list[Doubt]:
    """A few numbers beyond the last heading are more likely spoilt lines than another train."""
    wide = table.rows.widths > len(table.headings)
    beyond = columns[len(table.headings) :]
    if not any((c.role, c.role_from) == ("time", "guess") for c in beyond):
        return []
    if not 0 < wide.mean() < 0.5:
        return []
    lines = table.rows.lines[wide].tolist()
    return [table.skip_doubt(lines, " has more cells than there are headings.")]


def _with_one_unit(columns: Sequence[Column], table: Table) -> list[Column]:
    """A unit that one column states holds for the others, as does "ms" on every line."""
    stated = {c.unit for c in columns if c.role in ("time", "interval") and c.unit}
    for column in columns:
        if column.role in ("id", UNUSED) and not stated:
            cells = table.rows.column(column.number - 1)
            if len(words(cells[0])) == 1 and unit_in(cells[0]) and (cells == cells[0]).all():
                stated = {str(unit_in(cells[0]))}
    unit = UNCLEAR if len(stated) > 1 else "".join(stated)
    return [
        replace(c, unit=unit, unit_from="file") if c.role == "time" and unit and not c.unit else c
        for c in columns
    ]
