"""Guessing the block of a sheet of measurements, which labs lay out in more ways than spikes."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import takewhile, zip_longest
from typing import Any

import numpy as np

from ...data.block import Block, corners, runs_across
from ..data_points.drugs import blockers_in
from ..data_points.row_values import numbers_of, split_unit
from ..meanings.cells import is_missing, is_numeric, is_text
from ..meanings.units import dimension_of, unit_in
from ..meanings.vocabulary import kind_of
from ..table.find_block import find_block
from ..table.headings import are_units, tells
from ..table.rows import Rows
from ..table.sheet import Sheet
from ..table.table import Table, cut

_GROUPING = ("series", "grouping", "drug", "treatment")
_SWEEP = re.compile(r"[^\W\d]*[ _.#]?\d+")  # as a heading


def likeliest_block(sheet: Sheet, decimal: str, assume: Mapping[str, Any]) -> Block:
    block = find_block(sheet, assume)
    if "numbers" not in assume and (top := _below_notes(sheet, block)):
        block = find_block(sheet, assume, top)
        if not any(map(_is_known, _heading(sheet, block))) and "" not in _heading(sheet, block):
            block = replace(block, headings=(), groups=())  # the last of the notes
    table = cut(sheet, block, decimal, assume)
    if runs_across(assume) is not False and (across := _across(sheet, table, block, assume)):
        return across
    pointed = replace(block, **corners(assume))
    if (staggered := with_staggered_headings(sheet, pointed)) != pointed:
        return staggered
    return _under_groups(sheet, block) or _with_replicates(table, block)


def with_staggered_headings(sheet: Sheet, block: Block, floor: int = 0) -> Block:
    """A line that only heads columns of numbers which had no heading joins the headings."""

    def filled(line: int) -> set[int]:
        return {n for n, cell in enumerate(sheet.line(line, block.left, block.right)) if cell}

    headings = list(block.headings)
    lacking = filled(block.top).difference(*map(filled, headings))
    for line in sheet.above(min(headings, default=0)).lines[:-4:-1].tolist():
        if block.groups or line <= floor or not filled(line) <= lacking or filled(line) == {0}:
            break
        lacking -= filled(line)
        headings[:0] = [line] if filled(line) else []
    is_new = len(headings) > len(block.headings) and not lacking
    return replace(block, headings=tuple(headings)) if is_new else block


def _kind(heading: str) -> str | None:
    return kind_of(heading, "measurements")


def _is_known(heading: str) -> bool:
    return tells(heading) or _kind(heading) not in (None, "other", "recording", *_GROUPING)


def is_time(cell: str) -> bool:
    number, unit = split_unit(cell)
    return not is_missing(cell) and not is_text(number) and dimension_of(unit) in ("none", "time")


def _heading(sheet: Sheet, block: Block) -> list[str]:
    return sheet.line(block.headings[0]) if block.headings else []


def _below_notes(sheet: Sheet, block: Block) -> int | None:
    """Where the numbers start if lines such as `Age,21` were taken for the first of them."""
    rows = list(sheet.body(block.top)[:60])
    if sum(map(_is_known, _heading(sheet, block))) > 1 or block.groups:
        return None
    for index, (line, cells) in enumerate(rows[:-2]):
        later = [own for _, own in rows[index:]]
        is_heading = not any(map(is_numeric, cells)) and sum(map(_is_known, cells)) > 1
        if index and is_heading and any(map(is_numeric, later[1])):
            return int(rows[index + 1][0])
        if index and len(cells) > 2 * max(len(own) for _, own in rows[:index]):
            return int(line) if any(map(is_numeric, cells)) else int(rows[index + 1][0])
        if is_time(cells[0]):
            is_spoilt = any(map(_is_known, _heading(sheet, block)[:1]))
            starts = index and not is_spoilt and all(is_time(own[0]) for own in later[:10])
            return int(line) if starts and (index > 1 or not block.headings) else None
    return None


def _across(sheet: Sheet, table: Table, down: Block, assume: Mapping[str, Any]) -> Block | None:
    """A line for each recording, with labels first, and the minutes above unless it has sweeps."""
    is_told = bool(runs_across(assume))
    if "sweep_s" in assume:
        is_wide = len(table.names) > max(10, 2 * len(table.rows))
        return _of_sweeps(sheet, table, down.top) if is_told or is_wide else None
    has_headings = 2 * len(table.headings) > len(table.names)
    for line in (*down.headings[-1:], down.top):
        block = _of_times(sheet, line)
        cells = sheet.line(line)
        labels, cells = cells[: block.left - 1], cells[block.left - 1 : block.right]
        times = numbers_of(table, cells)
        if len(cells) < 3 or not (np.diff(times) > 0).all() or table.groups:
            continue
        in_minutes = all(unit_in(split_unit(cell)[1]) in ("min", "h") for cell in cells)
        if is_told or (labels and in_minutes and (line < down.top or not has_headings)):
            return block
        if line < down.top and times[0] < 0 and "recording" in map(_kind, labels):
            return block
        lines = table.rows[1:]
        is_named = any(all(map(is_text, lines.column(i))) for i in range(block.left - down.left))
        is_timed = bool(labels) and (times[0] < 0 or unit_in(labels[-1]))
        if line == down.top and len(lines) and is_named and is_timed and not has_headings:
            return block
    return _of_times(sheet, down.top) if is_told else None


def _of_times(sheet: Sheet, top: int) -> Block:
    """The block across whose times are on this line."""
    cells = sheet.line(top)
    titles = list(takewhile(lambda cell: not is_time(cell), cells))
    end = len(titles) + len(list(takewhile(is_time, cells[len(titles) :])))
    right = end if len(titles) < end < len(cells) else None
    return replace(_labelled(titles, sheet.body(top)[1:]), top=top, right=right)


def _of_sweeps(sheet: Sheet, table: Table, top: int) -> Block:
    """Where the sweeps are numbered, all that stands before the first is a label."""
    is_numbering = (np.diff(numbers_of(table, table.rows[0][1][-10:])) == 1).all()
    if is_numbering and len(table.rows) > 1:
        top = table.rows[1][0]
    above = list(sheet.above(top)[-1][1]) if len(sheet.above(top)) else []
    titles = list(takewhile(lambda cell: not _SWEEP.fullmatch(cell), above))
    if len(above) - len(titles) < 3:
        count = len(list(takewhile(lambda cell: not is_time(cell), sheet.line(top))))
        titles = [*above, *[""] * count][:count]
    return replace(_labelled(titles, sheet.body(top)), top=top)


def _labelled(titles: Sequence[str], lines: Rows) -> Block:
    """Which of the columns under these titles name the recordings, and which their groups."""
    labels = {n + 1: lines.column(n).tolist() for n in range(len(titles)) if any(lines.column(n))}
    kinds = {number: _kind(titles[number - 1]) for number in labels}
    named = [number for number in labels if kinds[number] == "recording"]
    named = named or [number for number in labels if kinds[number] not in _GROUPING][:1]
    rest = [number for number in labels if number not in named]
    groups = [n for n in rest if kinds[n] in _GROUPING or _are_baths(labels[n])]
    named += [
        n for n in rest if n not in groups and (not titles[n - 1] or _are_measures(labels[n]))
    ]
    return Block(1, len(titles) + 1, headings=sorted(named), groups=groups, across=True)


def _are_baths(labels: Sequence[str]) -> bool:
    """Short labels, of which some name a drug. A remark is longer."""
    is_short = all(len(label.split()) <= 3 for label in labels)
    return is_short and any(map(blockers_in, filter(is_text, {*labels})))


def _are_measures(labels: Sequence[str]) -> bool:
    return all(_kind(label) in ("error", "response", "other") for label in labels)


def _under_groups(sheet: Sheet, block: Block) -> Block | None:
    """Two lines of text, of which the upper names each group once, or above each member."""
    lines = [*sheet.above(block.top).lines[-2:].tolist(), block.top]
    is_text_too = not any(map(is_numeric, sheet.line(block.top)))
    lines = lines[-2:] if is_text_too else lines[:-1]
    if len(lines) < 2 or block.groups:
        return None
    names, parts = (sheet.line(line)[block.left - 1 :] for line in lines)
    first = sheet.line(max(block.top, lines[1] + 1), block.left)
    both = list(zip_longest(names, parts, first, fillvalue=""))
    names, parts = ([own[side] for own in both if any(own)] for side in (0, 1))  # without spacers
    if len(parts) < 3 or not names:
        return None
    if is_clock(names[0]) and _kind(parts[0]) in _GROUPING:  # the groups stand below the names
        top = max(block.top, lines[1] + 1)
        return replace(block, top=top, groups=lines[1:], headings=lines[:1])
    if {"recording", "strength"} <= {*map(_kind, parts)}:  # these are tables of rows
        return None
    if is_clock(names[0]) or (is_clock(parts[0]) and _kind(names[0] or "group") in _GROUPING):
        names, parts = names[1:], parts[1:]
    groups = {*names} - {""}
    if len(groups) < 2 or not names[0] or are_units(parts) or any(map(is_clock, parts)):
        return None
    are_names = all(parts) and not any(map(_is_known, parts)) and len(groups) < len(parts)
    if not (are_names or (all(parts) and len({*parts}) < len(parts))):
        return None
    return replace(block, top=max(block.top, lines[1] + 1), groups=lines[:1], headings=lines[1:])


def is_clock(heading: str) -> bool:
    is_sweep = heading.lower().startswith("sweep")
    return is_sweep or _kind(heading) == "time" or unit_in(heading) == "min"


def _with_replicates(table: Table, block: Block) -> Block:
    """Prism names a group above its first replicate only. An error would be of another size."""
    names = table.names
    if table.groups or len(block.headings) != 1 or len(names) < 3:
        return block
    unnamed = [index for index, name in enumerate(names) if not name]
    if not is_clock(names[0]) or not names[1] or not any(any(table.column(i)) for i in unnamed):
        return block
    first = 0.0
    for index in range(1, len(names)):
        values = table.numbers(table.rows.column(index))
        if np.isinf(values).any() or _kind(names[index]) in ("error", "other", "time"):
            return block
        values = values[np.isfinite(values)]
        if len(values) and names[index]:
            first = values[:5].mean()
        elif len(values):
            is_alike = first and 1 / 4 < values[:5].mean() / first < 4
            if 2 * len(values) < len(table.rows) or not is_alike:
                return block
    return replace(block, groups=block.headings, headings=())
