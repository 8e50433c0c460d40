"""Telling a time course from other tables, and which of its columns label the recordings."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...base.arrays import Array
from ...data.reading import UNUSED, Column, Doubt
from ..data_points.row_values import CLOCK, STAMP, finite_in, first_cell, numbers_in, split_unit
from ..meanings.cells import is_missing, is_numeric
from ..meanings.units import dimension_of, ms_per, unit_in
from ..meanings.vocabulary import mentions
from ..table.table import Table
from .recordings import labels_in, line_labels, stages_in, turns
from .responses import Kinds, take_responses

_SHORTEST = 60_000  # ms; no time course is shorter, and no timing curve as long


def find_clock(
    table: Table, columns: Sequence[Column], kinds: Kinds, induction: float | None = None
) -> tuple[Column | None, list[Doubt]]:
    """The column of minutes, if the table is a time course, as one with an `induction` is."""
    chosen = next((column for column in columns if column.role == "minutes"), None)
    if chosen:
        return chosen, []
    has_axis = any(column.role in ("delay", "frequency", "pre", "post") for column in columns)
    free = [c for c in columns if c.is_free]
    may_have_axis = any(_hints_at_axis(column) for column in free if not kinds[column.number])

    def rank(column: Column) -> tuple[bool, bool]:
        """Of two clocks, one that starts below 0 counts from the induction."""
        is_time = kinds[column.number] == "time"
        is_aligned = is_time and stated_unit(table, column) and (finite_in(table, column) < 0).any()
        return not is_time, not is_aligned

    for column in sorted(free, key=rank):
        times, unit = finite_in(table, column), stated_unit(table, column)
        is_time = kinds[column.number] == "time" or bool(STAMP.fullmatch(first_cell(table, column)))
        if len({*times}) < 2 or not (is_time or kinds[column.number] is None):
            continue
        is_aligned = unit in ("min", "h") and times.min() < 0
        if has_axis and not (is_aligned or (is_time and _could_be_a_clock(times))):
            continue
        if may_have_axis and not _hints_at_axis(column) and not _could_be_a_clock(times):
            continue
        clock = replace(column, role="minutes", role_from="file")
        if unit in ("min", "h") or (unit and np.ptp(times) * ms_per(unit) >= _SHORTEST):
            return clock, []
        if not (unit or has_axis) and (offer := _offer(table, clock, columns, is_time, induction)):
            return offer
    return None, []


def _offer(
    table: Table, clock: Column, columns: Sequence[Column], is_time: bool, induction: float | None
) -> tuple[Column, list[Doubt]] | None:
    """A column with no unit as the clock, and the question, if anything speaks for it."""
    times = finite_in(table, clock)
    is_headed = is_time and not table.lines_across  # where that heading is ours
    is_rising = induction is not None and _rises_through(times, induction)
    if CLOCK.fullmatch(table.column(clock.number - 1)[0]):
        unit = "min" if times.min() < 6 else "h"
        doubt = f"Does {clock.name} show minutes:seconds (min), or hours:minutes (h)?"
    elif is_headed or is_rising or _has_flat_start(table, clock, columns):
        unit = "s" if np.ptp(times) > 600 else "min"
        name = f"line {table.lines_across[0]}" if table.lines_across else clock.name
        doubt = f"Is {name} the time of a time course, in {unit}, or a delay?"
    else:
        return None
    clock = replace(clock, role_from="guess", unit=unit)
    return clock, [clock.doubt(doubt)]


def _hints_at_axis(column: Column) -> bool:
    return any(mentions(column.heading, role, "measurements") for role in ("delay", "frequency"))


def _could_be_a_clock(times: Array) -> bool:
    """And not just how long each cell was recorded."""
    steps = np.diff(np.unique(times))
    return bool(times.min() < 0 or (len(steps) >= 9 and np.ptp(steps) < 0.05 * steps.min()))


def stated_unit(table: Table, column: Column) -> str | None:
    """The time unit in a column's heading, or else in its cells."""
    cells = [*filter(None, table.column(column.number - 1)), ""]
    in_cells = unit_in(next(filter(None, (split_unit(cell)[1] for cell in cells)), ""))
    if not CLOCK.fullmatch(cells[0]):
        in_title = table.group(column.number - 1) and unit_in(table.title(column.number - 1))
        return unit_in(column.heading) or in_title or in_cells
    if form := re.search(r"(?i)\b(h|m)\w{0,6}:(m|s)", column.heading):
        return in_cells or ("h" if form[1].lower() == "h" else "min")
    is_long = finite_in(table, column).max() >= 24 or re.search("[.,]", cells[0])
    stated = unit_in(column.heading)
    return in_cells or (stated if stated in ("min", "h") else "min" if is_long else None)


def _rises_through(times: Array, induction: float) -> bool:
    """As minutes do, and the numbers of sweeps need not."""
    steps = np.diff(times)
    is_rising = len(steps) >= 5 and (steps > 0).mean() > 0.9 and not (steps == 1).all()
    return bool(is_rising and times.min() < induction < times.max())


def _has_flat_start(table: Table, time: Column, columns: Sequence[Column]) -> bool:
    """Whether the next column rests before time 0 and stays away after it, unlike a curve."""
    if time.number == len(columns) or mentions(time.heading, "delay", "measurements"):
        return False
    times, values = numbers_in(table, time), numbers_in(table, columns[time.number])
    before, after = (values[np.isfinite(values) & side] for side in (times < 0, times > 0))
    if len(before) < 2 or len(after) < 3:
        return False
    away = np.abs(after - before.mean())
    if len(before) > 2 and away.min() > 3 * np.ptp(before):
        return True
    is_followed_long = finite_in(table, time).max() > -2 * finite_in(table, time).min()
    return bool(is_followed_long and away[-len(after) // 3 :].min() > 2 * np.ptp(before))


def with_recordings(table: Table, columns: list[Column], kinds: Kinds) -> list[Doubt]:
    """Give the responses their role, and any labels that tell recordings apart."""
    clock = next(column for column in columns if column.role == "minutes")
    times = numbers_in(table, clock)
    is_long = len({*finite_in(table, clock)}) < np.isfinite(times).sum()
    kinds = _free_numbered_labels(table, columns, kinds, is_long)
    _take_further_clocks(table, columns, clock)
    _drop_passing_labels(table, columns, clock)
    if is_long:
        _take_labels(table, columns, kinds, times)
        _drop_passing_labels(table, columns, clock)
        _take_telling_column(table, columns, kinds, times)
    return take_responses(table, columns, kinds, times, is_long)


def _drop_passing_labels(table: Table, columns: list[Column], clock: Column) -> None:
    """A label that changes as time goes on names a phase, or a file, and no recording."""
    times = numbers_in(table, clock)
    guessed = [c for c in columns if c.role in ("series", "recording") and c.role_from != "user"]
    chosen = [c for c in columns if (c.role, c.role_from) == ("recording", "user")]
    if STAMP.fullmatch(first_cell(table, clock)):  # dates go on from one recording to the next
        return
    for stage in stages_in(table, [*chosen, *(replace(c, role="series") for c in guessed)], times):
        columns[stage.number - 1] = replace(stage, role=UNUSED, role_from="guess")


def _free_numbered_labels(
    table: Table, columns: list[Column], kinds: Kinds, is_long: bool
) -> Kinds:
    """Beside `Control` in a wide table, numbers under `Drug` are a recording and name no drug."""
    kinds = dict(kinds)
    for column in columns:
        cells = {cell for cell in table.column(column.number - 1) if not is_missing(cell)}
        is_drug = (column.role, column.role_from) == ("drug", "file")
        if is_drug and not is_long and len(cells - {"0"}) > 1 and all(map(is_numeric, cells)):
            columns[column.number - 1] = replace(column, role=UNUSED, role_from="guess")
            kinds[column.number] = None
    return kinds


def _take_further_clocks(table: Table, columns: list[Column], clock: Column) -> None:
    """The clock's heading again, or as pandas numbers it, gives the next recording's times."""
    title = table.title(clock.number - 1)
    for column in columns[clock.number : len(table.names)]:
        own = re.sub(r"\.\d+$", "", table.title(column.number - 1))
        if column.number in table.starts and column.role_from != "user":
            unit = stated_unit(table, column) or clock.unit
            columns[column.number - 1] = replace(column, role="minutes", unit=unit)
        elif title and own == title and column.is_free:
            columns[column.number - 1] = replace(
                clock, number=column.number, heading=column.heading
            )


def _take_labels(table: Table, columns: list[Column], kinds: Kinds, times: Array) -> None:
    """Words under an unknown heading name recordings, if each of them has its own start."""
    for column in [column for column in columns if column.is_free]:
        is_group = kinds[column.number] == "grouping"
        labels = labels_in(table, column, times)
        if not is_group and (
            kinds[column.number] or any(is_numeric(label) or not label for label in labels)
        ):
            continue
        cells = np.array(labels)
        starts = [np.fmin.reduce(times[cells == label]) for label in {*labels}]
        if len(starts) > 1 and (max(starts) < 0 or np.ptp(starts) == 0):
            is_series = is_group or not any(c.role == "series" for c in columns)
            columns[column.number - 1] = replace(
                column, role="series" if is_series else "recording"
            )


def _take_telling_column(table: Table, columns: list[Column], kinds: Kinds, times: Array) -> None:
    """Where times recur under one label, a column that parts them exactly names recordings."""
    labels = line_labels(table, columns, times)
    counts = turns(labels, times)
    if max(counts) == 1:
        return
    recordings = len({*zip(labels, counts, strict=True)})
    for column in [column for column in columns if column.is_free]:
        own = labels_in(table, column, times)
        finer = list(zip(labels, own, strict=True))
        is_label = (
            kinds[column.number] in (None, "other") and dimension_of(column.heading) == "none"
        )
        if is_label and len({*finer}) == recordings and max(turns(finer, times)) == 1:
            columns[column.number - 1] = replace(column, role="recording")
            return
