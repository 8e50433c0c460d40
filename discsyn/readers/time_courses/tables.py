"""A sheet with several tables, stacked or side by side, each with its own times."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ...base.errors import InputError
from ...data.block import Block, corners, places_in, runs_across
from ..data_points.recording import TELLING_APART
from ..meanings.cells import is_text
from ..meanings.vocabulary import kind_of
from ..table.headings import are_units, block_headers, carried, joined
from ..table.rows import TEXT, Rows, check_cells
from ..table.sheet import Sheet
from ..table.table import Table, cut
from .shapes import is_clock, is_time, with_staggered_headings

MOST_TABLES = 2000
_TITLE_LINES = 3
_OF_TIME = re.compile(r"(?i)^[tx]\b|time|min")


def several_tables(sheet: Sheet, assume: Mapping[str, Any]) -> Block | None:
    """The first table, with the others. None if the sheet is read as one."""
    addresses = str(assume.get("numbers", "")).split(",")
    if runs_across(assume) or "sweep_s" in assume or assume.get("kind") == "table":
        if len(addresses) > 1:
            raise InputError("Several tables each need a column of times, which run down.")
        return None
    if len(addresses) > 1:
        pointed = [Block(**corners({"numbers": address})) for address in addresses[:MOST_TABLES]]
        first, *others = _headed(sheet, _apart(sheet, pointed), assume)
        return replace(first, others=tuple(others))
    if assume.keys() >= {"numbers", "headings"} or len(blocks := _found(sheet)) < 2:
        return None
    try:
        blocks = _apart(sheet, blocks)
    except InputError:  # so those headings start no tables
        return None
    if "numbers" in assume and len(blocks := _inside(Block(**corners(assume)), blocks)) < 2:
        return None
    first, *others = blocks = _headed(sheet, blocks, assume)
    return None if _is_one_table(sheet, blocks) else replace(first, others=tuple(others))


def _cells(sheet: Sheet, line: int, block: Block) -> list[str]:
    return sheet.line(line, block.left, block.right)


def _title_cells(sheet: Sheet, line: int, block: Block, leftmost: int) -> list[str]:
    """A title may also stand in the sheet's margin."""
    margin = sheet.line(line)[: leftmost - 1] if block.left == leftmost else []
    own = _cells(sheet, line, block)
    return own if any(own) else list(filter(None, margin))


def _found(sheet: Sheet) -> list[Block]:
    """A table starts under each heading of times, and ends where the next one's titles begin."""
    rows = sheet.rows
    texts = np.unique(rows.cells[np.strings.isalpha(rows.cells.astype("U1"))])[:10_000].tolist()
    clocks = {text for text in filter(_OF_TIME.search, texts) if text == "X" or is_clock(text)}
    blocks = []
    for cell in np.flatnonzero(np.isin(rows.cells, [*clocks]))[:MOST_TABLES] if clocks else ():
        index = int(rows.starts.searchsorted(cell, "right")) - 1
        place = int(cell - rows.starts[index])
        next_lines = rows.lines[index + 1 : index + 4].tolist()
        below = [line for line in next_lines if is_time(sheet.cell(line, place + 1))]
        if below and not sheet.is_comment[index]:
            blocks.append(Block(below[0], place + 1, headings=(int(rows.lines[index]),)))
    starts = sorted({block.headings[0] for block in blocks})
    for index, block in enumerate(blocks):
        later = (n for n in starts if n > block.top and not is_time(sheet.cell(n, block.left)))
        if end := next(later, 0):
            blocks[index] = replace(block, bottom=_last_time(sheet, block, end))
    return blocks


def _last_time(sheet: Sheet, block: Block, before: int) -> int:
    """The last line above this one that has a time in the block's first column."""
    lines = sheet.rows.lines[(sheet.rows.lines >= block.top) & (sheet.rows.lines < before)].tolist()
    return int(next((n for n in lines[::-1] if is_time(sheet.cell(n, block.left))), block.top))


def _inside(whole: Block, blocks: Sequence[Block]) -> list[Block]:
    """The tables in a block that was pointed at, if the first starts at its corner."""
    inside = [
        replace(
            block,
            bottom=min(filter(None, (block.bottom, whole.bottom)), default=None),
            right=min(filter(None, (block.right, whole.right)), default=None),
        )
        for block in blocks
        if whole.top <= block.top <= (whole.bottom or block.top)
        and whole.left <= block.left < (whole.right or block.left + 1)
    ]
    return inside if any((b.top, b.left) == (whole.top, whole.left) for b in inside) else []


def _apart(sheet: Sheet, blocks: Sequence[Block]) -> list[Block]:
    """An open side ends at the next table, and no two may share a cell."""
    edges = [(b.top, b.bottom or np.inf, b.left, b.right or np.inf) for b in blocks]
    tops, bottoms, lefts, rights = np.array(edges).T
    for index, block in enumerate(blocks):
        if len(under := tops[(lefts == block.left) & (tops > block.top)]) and not block.bottom:
            bottoms[index] = _last_time(sheet, block, int(under.min()))
    for index, block in enumerate(blocks):
        is_level = (tops <= bottoms[index]) & (bottoms >= block.top)
        if len(beside := lefts[is_level & (lefts > block.left)]) and not block.right:
            rights[index] = beside.min() - 1
        if np.count_nonzero(is_level & (lefts >= block.left) & (lefts <= rights[index])) > 1:
            raise InputError(f"The table at {block.address} overlaps another.")
    ends = [[None if np.isinf(end) else int(end) for end in own] for own in (bottoms, rights)]
    return [replace(b, bottom=low, right=last) for b, low, last in zip(blocks, *ends, strict=True)]


def _headed(sheet: Sheet, blocks: Sequence[Block], assume: Mapping[str, Any]) -> list[Block]:
    """With the lines of its headings and its title, which lie below any table above it."""
    given = {k: places_in(assume[k], k, False) for k in ("headings", "groups") if k in assume}
    ends, headed, spare = sorted({block.bottom or 0 for block in blocks}), [], []
    leftmost = min(block.left for block in blocks)
    for block in blocks:
        floor = max((end for end in ends if end < block.top), default=0)
        lines = [n for n in sheet.above(block.top).lines[-8:].tolist() if n > floor]
        if floor and lines[1:2] > [floor + 2] and lines[0] == floor + 1 and len(lines) > 2:
            lines = lines[1:]  # a footer of the table above
        own = {key: [n for n in places if floor < n < block.top] for key, places in given.items()}
        lines = [line for line in lines if any(_title_cells(sheet, line, block, leftmost))]
        lines = [line for line in lines if line not in own.get("groups", ())]
        count = 1 + (len(lines) > 1 and are_units(_cells(sheet, lines[-1], block)))
        first = min(block.headings or lines[-count:], default=block.top)
        block = replace(block, headings=[line for line in lines if line >= first])
        block = with_staggered_headings(sheet, block, floor)
        headings = own.get("headings") or (block.headings if given.get("headings", True) else ())
        headed.append(replace(block, headings=tuple(headings), groups=tuple(own.get("groups", ()))))
        spare.append([line for line in lines if line < min(headings, default=block.top)])
    # A title above the first table alone is the sheet's.
    count = min((len(lines) for lines in spare[1:] if lines), default=0)
    if not count or given.get("groups") == []:
        return headed
    return [
        replace(block, groups=block.groups or tuple(lines[-min(count, _TITLE_LINES) :]))
        for block, lines in zip(headed, spare, strict=True)
    ]


def _is_one_table(sheet: Sheet, blocks: Sequence[Block]) -> bool:
    """Whether they have labels, or only repeat their headings. One table holds all that."""
    first = blocks[0]
    headings = [joined([_cells(sheet, line, b) for line in b.headings]) for b in blocks]
    kinds = {kind_of(heading, "measurements") for own in headings for heading in own}
    labels = sheet.line(first.top)[: min(block.left for block in blocks) - 1]
    twice = (
        zip(_cells(sheet, b.top, b), _cells(sheet, b.top + 1, b), strict=False) for b in blocks
    )
    has_labels = any(a == b and is_text(a) and a[0].isalpha() for own in twice for a, b in own)
    if has_labels or any(labels) or kinds & {*TELLING_APART, "grouping"} - {"drug"}:
        return True
    if len({block.top for block in blocks}) == 1:
        is_plain = all(len(block.headings) == 1 and not block.groups for block in blocks)
        return is_plain and len({"".join(own[:1]) for own in headings}) == 1
    body = sheet.body(first.top)
    repeated = body.lines[block_headers(sheet.above(first.top), body)].tolist()
    named = {line for block in blocks[1:] for line in (*block.headings, *block.groups)}
    are_alike = all(own == headings[0] or len(own) == 2 for own in headings)
    return are_alike and named <= {*repeated}


def side_by_side(sheet: Sheet, block: Block, decimal: str, assume: Mapping[str, Any]) -> Table:
    """All the tables as one, whose cells keep their lines. A table's title names its group."""
    blocks = [replace(block, others=()), *block.others]
    parts = [cut(sheet, replace(each, groups=()), decimal, assume) for each in blocks]
    decimal_mark = max((part.decimal for part in parts), key=".,".index)
    widths = [
        b.right - b.left + 1 if b.right and b.right < sheet.rows.widths.max() else len(part.names)
        for b, part in zip(blocks, parts, strict=True)
    ]
    lines = np.unique(np.concatenate([part.rows.lines for part in parts]))
    check_cells(len(lines) * sum(widths))
    grid, starts = np.full((sum(widths), len(lines)), "", TEXT), np.cumsum([0, *widths]).tolist()
    titles_of = _titles(sheet, blocks, widths)
    headings, groups, places, spans = [], [], list[int](), []
    for each, part, start, width, titles in zip(
        blocks, parts, starts, widths, titles_of, strict=False
    ):
        cells = part.rows.grid()
        grid[start : start + len(cells), lines.searchsorted(part.rows.lines)] = cells
        for index, name in enumerate([*part.names, *[""] * width][:width]):
            title = titles[index] if titles and index and (name or any(part.column(index))) else ""
            headings.append(f"{title} {name or f'Y{index}'}" if title else name)
            groups.append(title)
        places += range(each.left, each.left + width)
        spans += [(int(part.rows.lines[0]), int(part.rows.lines[-1]))] * width
    return replace(
        parts[0],
        headings=headings,
        rows=replace(Rows.of_grid(grid.T), lines=lines),
        decimal=decimal_mark,
        groups=groups if any(groups) else (),
        blocks=(),
        dropped=sorted({line for part in parts for line in part.dropped}),
        notes=[*sheet.rows.notes, f"The sheet holds {len(parts)} tables, each with its own times."],
        block=block,
        stars=sum(part.stars for part in parts),
        places=places,
        spans=spans,
        starts=[start + 1 for start in starts[:-1]],
    )


def _titles(sheet: Sheet, blocks: Sequence[Block], widths: Sequence[int]) -> list[list[str]]:
    """For each table, over each column. A line that is the same above all of them says nothing."""
    leftmost = min(block.left for block in blocks)
    every = [[_title_cells(sheet, line, b, leftmost) for line in b.groups] for b in blocks]
    shared = set.intersection(*({"".join(cells) for cells in own} for own in every))
    return [
        joined([_title(cells, width) for cells in own if "".join(cells) not in shared], ", ")
        for own, width in zip(every, widths, strict=True)
    ]


def _title(cells: Sequence[str], width: int) -> list[str]:
    """Several names over the responses are those of groups."""
    filled = list(filter(None, cells))
    if len(filled) > 1 and not cells[0]:
        return carried([*cells, *[""] * width][:width])
    return [" ".join(filled)] * width
