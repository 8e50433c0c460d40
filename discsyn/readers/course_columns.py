"""Telling a time course from other tables, and which of its columns are recordings."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from ..base.arrays import Array
from ..base.errors import InputError
from ..data.reading import UNUSED, Column, Doubt
from .cells import is_text
from .row_values import finite_in, numbers_in, split_unit
from .rows import Rows
from .tables import Table
from .units import dimension_of, is_physical, ms_per, unit_in
from .vocabulary import mentions, scale_named, undecorated

Kinds = Mapping[int, str | None]
_SHORTEST = 60_000  # ms; no time course is shorter, and no timing curve as long


def find_clock(
    table: Table, columns: Sequence[Column], kinds: Kinds
) -> tuple[Column | None, list[Doubt]]:
    """The column of minutes, if the table is a time course."""
    chosen = next((column for column in columns if column.role == "minutes"), None)
    if chosen:
        return chosen, []
    has_axis = any(column.role in ("delay", "frequency", "pre", "post") for column in columns)
    free = [c for c in columns if c.role == UNUSED and c.role_from != "user"]
    for column in sorted(free, key=lambda column: kinds[column.number] != "time"):
        times, unit = finite_in(table, column), stated_unit(table, column)
        is_time = kinds[column.number] == "time"
        if len({*times}) < 2 or not (is_time or kinds[column.number] is None):
            continue
        if has_axis and not (is_time and _could_be_a_clock(times)):
            continue
        clock = replace(column, role="minutes", role_from="file")
        if unit in ("min", "h") or (unit and np.ptp(times) * ms_per(unit) >= _SHORTEST):
            return clock, []
        if not (unit or has_axis) and (is_time or _has_flat_start(table, column, columns)):
            unit = "s" if np.ptp(times) > 600 else "min"
            clock = replace(clock, role_from="guess", unit=unit)
            words = f"Is {column.name} the time of a time course, in {unit}, or a delay?"
            return clock, [clock.doubt(words)]
    return None, []


def _could_be_a_clock(times: Array) -> bool:
    """And not just how long each cell was recorded."""
    steps = np.diff(np.unique(times))
    return bool(times.min() < 0 or (len(steps) >= 9 and np.ptp(steps) < 0.05 * steps.min()))


def upright(table: Table) -> Table:
    """A time course with a line for each recording, and the minutes above, turned on its side."""
    if table.headings or not 1 < len(table.rows) < 200 or len(table.names) > 2000:
        return table
    names = table.column(0)
    if not all(map(is_text, names)):
        return table
    cells = np.array([table.rows.column(index) for index in range(1, len(table.names))])
    times = table.numbers(cells[:, 0]) if len(cells) > 2 else np.empty(0)
    has_unit = unit_in(names[0]) is not None
    if not (len(times) and (np.diff(times) > 0).all() and (has_unit or times[0] < 0)):
        return table
    headings = [names[0] if has_unit else "time", *names[1:]]
    return replace(table, headings=headings, rows=Rows.of_grid(cells))


def stated_unit(table: Table, column: Column) -> str | None:
    """The time unit in a column's heading, or else in its cells."""
    in_cells = (split_unit(cell)[1] for cell in table.column(column.number - 1))
    return unit_in(column.heading) or unit_in(next(filter(None, in_cells), ""))


def _has_flat_start(table: Table, time: Column, columns: Sequence[Column]) -> bool:
    """Whether the next column rests before time 0 and stays away after it, unlike a curve."""
    if time.number == len(columns) or mentions(time.heading, "delay", "measurements"):
        return False
    times, values = numbers_in(table, time), numbers_in(table, columns[time.number])
    before, after = (values[np.isfinite(values) & side] for side in (times < 0, times > 0))
    if len(before) < 3 or len(after) < 3:
        return False
    return bool(np.abs(after - before.mean()).min() > 3 * np.ptp(before))


def with_recordings(table: Table, columns: list[Column], kinds: Kinds) -> list[Doubt]:
    """Give the responses their role, and any labels that tell recordings apart."""
    clock = next(column for column in columns if column.role == "minutes")
    times = numbers_in(table, clock)
    is_long = len({*finite_in(table, clock)}) < np.isfinite(times).sum()
    if is_long:
        _take_labels(table, columns, kinds, times)
    chosen = [c for c in columns if (c.role, c.role_from) == ("strength", "user")]
    responses = _responses(table, columns, kinds, is_long)
    measures = {undecorated(column.heading) for column in responses}
    is_one_of_several = len(measures) > 1 and (
        is_long or all(kinds[c.number] and not table.group(c.number - 1) for c in responses)
    )
    if (
        chosen
        and (is_one_of_several or not all(column.unit for column in chosen))
        and table.headings
    ):
        responses = chosen
    doubts = []
    if is_one_of_several and not chosen:
        first, second, *_ = responses
        words = f"The columns {first.name} and {second.name} could both be the response."
        responses, doubts = [first], [replace(first, role="strength").doubt(words)]
    if not responses and not chosen:
        raise InputError(f"{clock.name} holds minutes, but no column holds a response.")
    _set_responses(columns, responses)
    return doubts


def _set_responses(columns: list[Column], responses: Sequence[Column]) -> None:
    for column in columns:
        if column.role_from != "user" and column in responses:
            columns[column.number - 1] = replace(column, role="strength")
        elif column.role_from != "user" and column.role == "strength":
            columns[column.number - 1] = replace(column, role=UNUSED, role_from="guess")


def _take_labels(table: Table, columns: list[Column], kinds: Kinds, times: Array) -> None:
    """Words under an unknown heading name recordings, if each of them has its own start."""
    for column in columns:
        cells = table.column(column.number - 1)
        is_free = column.role == UNUSED and column.role_from != "user"
        if not is_free or kinds[column.number] or not all(map(is_text, cells)):
            continue
        starts = [np.fmin.reduce(times[np.array(cells) == label]) for label in {*cells}]
        if len(starts) > 1 and (max(starts) < 0 or np.ptp(starts) == 0):
            role = "recording" if any(c.role == "series" for c in columns) else "series"
            columns[column.number - 1] = replace(column, role=role)


def _responses(
    table: Table, columns: Sequence[Column], kinds: Kinds, is_long: bool
) -> list[Column]:
    """Those that are headed as a response or as a recording; failing them, all that are unknown."""
    numeric = [
        column
        for column in columns
        if (column.role == "strength" or (column.role == UNUSED and column.role_from != "user"))
        and kinds[column.number] in (None, "strength", "response")
        and dimension_of(column.heading) not in ("time", "frequency")
        and len(finite_in(table, column))
    ]
    numeric = _without_summary(table, numeric, kinds)
    known = [
        column
        for column in numeric
        if kinds[column.number]
        or mentions(column.heading, "strength", "measurements")
        or (column.heading and not undecorated(column.heading))
    ]
    likely = known or [column for column in numeric if column.heading] or numeric
    # The same recordings, once raw and once normalised, count once.
    scaled = [c for c in likely if kinds[c.number] and scale_named(c.heading) and not table.groups]
    has_raw = any(is_physical(column.heading) for column in likely)
    return scaled if scaled and (is_long or has_raw) else likely


def _without_summary(table: Table, responses: list[Column], kinds: Kinds) -> list[Column]:
    """A column that is the mean of the others is no further recording."""
    values = np.array([numbers_in(table, column) for column in responses])
    for index, column in enumerate(responses):
        if len(responses) < 3 or not (kinds[column.number] or "mean" in column.heading.lower()):
            continue
        others = np.ma.masked_invalid(np.delete(values, index, axis=0)).mean(axis=0)
        is_summary = np.ma.allclose(others, np.ma.masked_invalid(values[index]), rtol=0.01)
        if is_summary and not any(map(str.isdigit, column.heading)):
            return [other for other in responses if other != column]
    return responses
