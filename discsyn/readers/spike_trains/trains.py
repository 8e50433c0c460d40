"""The numbers that follow from a spike file's reading, with the doubts and notes they raise."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import count
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...base.arrays import Array
from ...base.errors import quoted
from ...data.reading import Column, Doubt
from ..meanings.cells import is_text
from ..meanings.units import unit_in
from ..table.choices import answer
from ..table.rows import Texts
from ..table.table import Table
from .columns import SAMPLE, label, without_padding

PADDING, BLANK_LINES = ("padding", "spikes"), ("silent", "ignore")
_UNORDERED = ("times",)


class Train(NamedTuple):
    name: str
    times: Array
    unit: str | None
    offsets: Array | None = None


Found = Iterator[Train | Doubt | str]


def by_line(table: Table, assume: Mapping[str, Any]) -> Found:
    rows = table.rows
    labelled = all(is_text(cell) for cell in rows.column(0))
    blanks = np.diff(rows.lines - np.searchsorted(table.dropped, rows.lines)) - 1
    numbers, chosen = np.arange(len(rows)), answer(assume, "blank_lines", BLANK_LINES)
    if not labelled and blanks.any() and not (len(blanks) > 1 and blanks.all()):
        first = int(np.flatnonzero(blanks)[0])
        if chosen != "ignore":
            numbers[1:] += blanks.cumsum()
        if chosen is None:
            words = f"Is the blank line after line {rows.lines[first]} a silent cell? "
            later = set(map(str, range(first + 1, numbers[-1] + 1)))
            words += "That decides which train is which from there on."
            yield Doubt(
                words, "assume", "blank_lines", guess="silent", choices=BLANK_LINES, about=later
            )
    values = table.numbers(rows.cells)
    for number, start, width, line in zip(
        numbers, rows.starts, rows.widths, rows.lines, strict=True
    ):
        name = rows.cells[start] if labelled else str(number)
        own = slice(start + 1 if labelled else start, start + width)
        yield from _spoilt(table, values[own], rows.cells[own], np.full(width, line), {name})
        unit = unit_in(name) if labelled else None
        train = Train(name, values[own][np.isfinite(values[own])], unit)
        if not unit:
            yield from waveform_doubt(train, assume)
        yield from _unpadded(train, assume) if len(rows) > 1 else [train]


def by_column(table: Table, columns: Sequence[Column], assume: Mapping[str, Any]) -> Found:
    rows = table.rows
    timed = [column for column in columns if column.role in ("time", "interval")]
    ids = [column.number - 1 for column in columns if column.role == "id"]
    offsets = [table.numbers(rows.column(c.number - 1)) for c in columns if c.role == "offset"]
    if ids:
        yield from _misshapen(table, ids, timed[0].number)
    groups = _groups(table, ids)
    for column in timed:
        cells, own = rows.column(column.number - 1), column.heading or str(column.number - 1)
        values = table.numbers(cells)
        names = {group: _name(own, group, is_one_of_several=len(timed) > 1) for group in groups}
        about = {*names.values()} if len(timed) > 1 else None
        yield from _spoilt(table, values, cells, rows.lines, about)
        if ids and (missing := np.isnan(values).sum()):
            first = rows.lines[np.isnan(values)][0]
            yield f"Lines with no time in {column.name} are left out: {missing}, from line {first}."
        for group, members in groups.items():
            kept = members[np.isfinite(values[members])]
            offset = np.nan_to_num(offsets[0][kept], posinf=0) if offsets else None
            train = Train(names[group], values[kept], column.unit, offset)
            if column.role == "interval":
                yield from from_intervals(train, column)
                continue
            if column.role_from == "guess" and not ids:
                yield from waveform_doubt(train, assume)
            yield from _unpadded(train, assume) if len(timed) > 1 and not ids else [train]
    if offsets:
        index = next(c.number - 1 for c in columns if c.role == "offset")
        yield from _spoilt(table, offsets[0], rows.column(index), rows.lines, None)


def _name(heading: str, group: str, is_one_of_several: bool) -> str:
    if not group:
        return heading
    return f"{heading}/{group}" if is_one_of_several else group


def from_intervals(train: Train, column: Column) -> Found:
    if (train.times < 0).any():
        words = f"An interval in {column.name} is negative. Are they times?"
        yield replace(column, role="time").doubt(words, {train.name})
    yield f"The intervals in {column.name} are summed, from a first spike at 0."
    yield train._replace(times=np.append(0, train.times.cumsum()), offsets=None)


def waveform_doubt(train: Train, assume: Mapping[str, Any]) -> Iterator[Doubt]:
    """Values that fall and rise again, below zero or smoothly, are more like a voltage."""
    values = without_padding(train.times[:SAMPLE])
    steps = np.diff(values)
    falls, rises = np.count_nonzero(steps < 0), np.count_nonzero(steps > 0)
    if min(falls, rises) < max(2, len(steps) / 4) or answer(assume, "unordered", _UNORDERED):
        return
    is_smooth = len(values) >= 8 and np.median(np.abs(steps)) < 0.25 * np.std(values)
    if values.min() < 0 or is_smooth:
        words = (
            f"The values of {quoted(train.name)} fall and rise like a waveform. "
            "Are they spike times all the same?"
        )
        yield Doubt(words, "assume", "unordered", choices=_UNORDERED, about={train.name})


def _misshapen(table: Table, ids: Sequence[int], time_number: int) -> Iterator[Doubt]:
    rows, width = table.rows, max(len(table.headings), table.rows.widths[0], 2)
    short = rows.written < time_number
    for index in ids:
        short |= rows.column(index) == ""
    if short.any():
        yield table.skip_doubt(rows.lines[short].tolist(), ": a spike needs both an id and a time.")
    if len(wide := rows[rows.widths > width]):
        problem = f" has {wide.widths[0]} values where the table has {width}."
        yield table.skip_doubt(wide.lines.tolist(), problem)


def _groups(table: Table, ids: Sequence[int]) -> dict[str, NDArray[np.intp]]:
    """The rows of each train, under a name made of the ids, and the block, that vary."""
    parts = [_coded(table.rows.column(index)) for index in ids]
    varying = [part for part in parts if len(part[1]) > 1]
    # Numbered comments between the lines of an id-and-time table only mark its progress.
    if table.blocks and not (varying and table.blocks[0][1].startswith("#")):
        starts, names = zip(*table.blocks, strict=True)
        parts = [(np.searchsorted(starts, table.rows.lines) - 1, [n.lstrip("# ") for n in names])]
        parts += varying
    else:
        parts = [part for part in parts if part is parts[-1] or len(part[1]) > 1]
    if not parts:
        return {"": np.arange(len(table.rows))}
    codes = np.array([codes for codes, _ in parts])
    order = np.lexsort(codes)
    members = np.split(order, np.flatnonzero(np.diff(codes[:, order]).any(axis=0)) + 1)
    groups: dict[str, NDArray[np.intp]] = {}
    for rows in members:
        name = "/".join(names[codes[rows[0]]] for codes, names in parts)
        groups[name] = np.append(groups[name], rows) if name in groups else rows
    return {name: groups[name] for name in sorted(groups, key=_numbers_by_size)}


def _numbers_by_size(name: str) -> tuple[int, str]:
    return len(name) if name.isdigit() else 0, name


def _coded(cells: Texts) -> tuple[NDArray[np.intp], list[str]]:
    known: dict[str, int] = defaultdict(count().__next__)
    codes = np.fromiter(map(known.__getitem__, cells), np.intp, len(cells))
    return codes, [label(cell) for cell in known]


def _spoilt(
    table: Table, values: Array, cells: Texts, lines: Any, about: set[str] | None
) -> Iterator[Doubt]:
    bad = np.flatnonzero(np.isinf(values))
    if len(bad):
        problem = f": expected a number, but found {quoted(cells[bad[0]])}."
        yield replace(table.skip_doubt(np.unique(lines[bad]).tolist(), problem), about=about)


def _unpadded(train: Train, assume: Mapping[str, Any]) -> Found:
    kept, chosen = without_padding(train.times), answer(assume, "zeros", PADDING)
    if len(kept) < len(train.times) and chosen is None:
        words = f"Train {quoted(train.name)} is filled up with a constant: padding, or spikes?"
        yield Doubt(words, "assume", "zeros", guess="padding", choices=PADDING, about={train.name})
    yield train if chosen == "spikes" else train._replace(times=kept)
