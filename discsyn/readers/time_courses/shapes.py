"""Time courses that are laid out otherwise, brought to a column of times beside the responses."""

import re
from dataclasses import replace
from itertools import takewhile

import numpy as np

from ..data_points.row_values import split_unit
from ..meanings.cells import is_missing, is_text
from ..meanings.units import unit_in
from ..meanings.vocabulary import kind_of
from ..table.rows import TEXT, Rows
from ..table.table import Table

_CLOCK = re.compile(r"(-?)(\d{1,2}):([0-5]\d):([0-5]\d(?:[.,]\d+)?)")
_WIDEST = 2000  # columns


def in_usual_shape(table: Table) -> Table:
    if len(table.names) > _WIDEST:
        return table
    return _with_replicates(_in_minutes(_upright(table)))


def _upright(table: Table) -> Table:
    """A line for each recording, with labels first and the minutes above, turned on its side."""
    if not 1 < len(table.rows) + bool(table.headings) < 200 or table.groups:
        return table
    grid = np.array([table.rows.column(index) for index in range(len(table.names))])
    if table.headings:
        grid = np.column_stack([np.array(table.names, TEXT), grid])
    labels = list(takewhile(lambda cells: not _is_time(cells[0]), grid.tolist()))
    cells = grid[len(labels) :]
    if not labels or len(cells) < 3 or any(map(is_missing, labels[0][1:])):
        return table
    numbers, units = zip(*map(split_unit, cells[:, 0].tolist()), strict=True)
    times, corner = table.numbers(np.array(numbers, TEXT)), labels[-1][0]
    in_minutes = all(unit_in(unit) in ("min", "h") for unit in units)
    is_named = not table.headings and any(all(map(is_text, own)) for own in labels)
    if not (np.isfinite(times).all() and (np.diff(times) > 0).all()):
        return table
    if not (in_minutes or (is_named and (unit_in(corner) or times[0] < 0))):
        return table
    names = [" ".join(own).strip() for own in zip(*labels, strict=True)]
    groups = [own for own in labels if kind_of(own[0], "measurements") in ("series", "grouping")]
    return replace(
        table,
        headings=[corner if unit_in(corner) else "time", *names[1:]],
        rows=Rows.of_grid(cells),
        groups=["", *groups[0][1:]] if groups else (),
    )


def _is_time(cell: str) -> bool:
    return not is_missing(cell) and not is_text(split_unit(cell)[0])


def _in_minutes(table: Table) -> Table:
    """Times as h:mm:ss, beside no other times, become minutes: from the first, if of the day."""
    timed = [i for i, name in enumerate(table.names) if kind_of(name, "measurements") == "time"]
    if len(timed) != 1 or not _CLOCK.fullmatch(table.rows[:1].column(timed[0])[0]):
        return table
    (index,) = timed
    found = [_CLOCK.fullmatch(cell) for cell in table.column(index)]
    minutes = np.array([_minutes(clock) for clock in found if clock])
    start = minutes.min() if minutes.min() >= 60 else 0
    cells = table.rows.cells.copy()
    places = table.rows.starts[[bool(clock) for clock in found]] + index
    cells[places] = [f"{own - start:.6f} min".replace(".", table.decimal) for own in minutes]
    notes = [*table.notes, "Minutes count from the earliest time of day."] if start else table.notes
    return replace(table, rows=replace(table.rows, cells=cells), notes=notes)


def _minutes(clock: re.Match[str]) -> float:
    sign, hours, minutes, seconds = clock.groups()
    length = 60 * int(hours) + int(minutes) + float(seconds.replace(",", ".")) / 60
    return -length if sign else length


def _with_replicates(table: Table) -> Table:
    """Prism names a group above its first replicate only. An error would be of another size."""
    names = table.names
    is_timed = kind_of(names[0], "measurements") == "time" or unit_in(names[0]) == "min"
    if table.groups or not is_timed or len(names) < 3 or not names[1]:
        return table
    if not any(any(table.column(index)) for index, name in enumerate(names) if not name):
        return table
    groups, first = [""], 0.0
    for index in range(1, len(names)):
        values = table.numbers(table.rows.column(index))
        if np.isinf(values).any():
            return table
        values = values[np.isfinite(values)]
        groups.append(names[index] or groups[-1])
        if not len(values):
            continue
        if names[index]:
            first = values[:5].mean()
        elif (
            2 * len(values) < len(table.rows)
            or not first
            or not 1 / 4 < values[:5].mean() / first < 4
        ):
            return table
    if any(kind_of(name, "measurements") in ("error", "other", "time") for name in names[1:]):
        return table
    headings = [f"{group} Y{index}" for index, group in enumerate(groups)]
    return replace(table, headings=[names[0], *headings[1:]], groups=groups)
