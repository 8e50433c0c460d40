"""Guessing where the numbers of a sheet start, and which rows are their headings."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ...base.errors import InputError
from ...data.block import Block, corners
from ..meanings.cells import is_text
from ..meanings.vocabulary import kind_of
from .headings import cells_of_heading, first_data_row, heading_lines, tells
from .rows import Rows
from .sheet import Sheet


def find_block(sheet: Sheet, assume: Mapping[str, Any], top: int | None = None) -> Block:
    """For a table with its headings above it. Titles and empty columns at the left are left out."""
    top = corners(assume).get("top", top)
    if top is None and (first := first_data_row(sheet.body(1))) is not None:
        top = int(sheet.body(1).lines[first])
    if top is None or not len(body := sheet.body(top)):
        raise InputError("The file holds no rows of numbers.")
    above = sheet.above(top)
    row_names = len(above) > 0 and _has_row_names(sheet, above[-1][1], body)
    groups, headings = heading_lines(above, body.without_margin(int(row_names)), sheet.separator)
    left = 1
    while not (body.column(left - 1) != "").any():
        if any(sheet.cell(line, left) for line in (*groups, *headings)):
            break
        left += 1
    return Block(top, left, headings=headings, groups=groups, row_names=row_names)


def _has_row_names(sheet: Sheet, heading: Sequence[str], body: Rows) -> bool:
    """R writes a name before each row, and no heading for it. They count, unless in quotes."""
    headings = cells_of_heading(heading, sheet.separator)
    is_one_short = body.widths.max() == len(headings) + 1 <= body.written.min()
    if not (sheet.start and headings and is_one_short and all(map(is_text, headings))):
        return False
    names = body[:2000].column(0).tolist()
    if len({*names}) < len(names):
        return False
    kind = kind_of(headings[0], "measurements")
    if not all(map(str.isdigit, names)):
        return all(map(is_text, names)) and tells(headings[0]) and kind != "recording"
    if re.search(rb'\n"%s".*[,;\t ][-\d]' % names[0].encode(), sheet.start):
        return True
    second = [float(cell.replace(",", ".")) for cell in body[:50].column(1) if _is_plain(cell)]
    could_be_times = len(second) > 1 and (np.diff(second) > 0).mean() > 0.75
    counts = len(names) > 2 and names == [str(number + 1) for number in range(len(names))]
    return counts and (bool(could_be_times) or not tells(headings[0]))


def _is_plain(cell: str) -> bool:
    return re.fullmatch(r"-?\d+([.,]\d+)?", cell) is not None
