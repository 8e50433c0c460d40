"""A file's cells as they stand, before any guess."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ...data.block import Block, letters
from ..containers.sheets import is_workbook, read_workbook
from ..containers.text import Source, read_bytes
from ..meanings.cells import COMMENT
from .rows import Rows, read_rows


@dataclass(frozen=True)
class Sheet:
    rows: Rows
    separator: str = "\t"
    name: str = ""  # in a workbook
    names: Sequence[str] = ()  # of all the workbook's sheets that hold numbers
    start: bytes = b""  # of a text file, which shows what was in quotes
    hidden_lines: Sequence[int] = ()
    hidden_columns: Sequence[int] = ()

    @cached_property
    def is_comment(self) -> NDArray[np.bool_]:
        first = self.rows.column(0)
        marked = np.asarray((first < "0") | (first >= "`"))
        marked[marked] = np.isin(first[marked].astype("U1"), list('"#%/`'))
        marked[marked] = [bool(COMMENT.match(cell)) for cell in first[marked]]
        return marked

    def line(self, number: int, left: int = 1, right: int | None = None) -> list[str]:
        """The cells of a line, or those between two columns. A blank line has none."""
        index = int(np.searchsorted(self.rows.lines, number))
        if index == len(self.rows) or self.rows.lines[index] != number:
            return []
        cells = self.rows.cells[self.rows.starts[index] :][: self.rows.widths[index]]
        return list(cells[left - 1 : right].tolist())

    def cell(self, line: int, column: int) -> str:
        return "".join(self.line(line, column, column))

    def above(self, line: int) -> Rows:
        end = int(np.searchsorted(self.rows.lines, line))
        rows: Rows = self.rows[max(end - 50, 0) : end]
        return rows

    def body(self, top: int) -> Rows:
        """The rows from this line on, without comments."""
        rows: Rows = self.rows[(self.rows.lines >= top) & ~self.is_comment]
        return rows

    def open_ended(self, block: Block) -> Block:
        """Without an end that is the sheet's own, so that it also serves a longer one."""
        is_last_row = (block.bottom or 0) >= self.rows.lines[-1]
        is_last_column = (block.right or 0) >= self.rows.widths.max()
        bottom, right = (
            None if is_last_row else block.bottom,
            None if is_last_column else block.right,
        )
        return replace(block, bottom=bottom, right=right)

    def landmarks(self, block: Block, is_further: bool = False) -> dict[str, str]:
        """Cells at a block's edges, which another file must share for the block to be right."""
        places = [(block.bottom + 1, 1), (block.bottom + 1, block.left)] if block.bottom else []
        if block.right:
            named = [] if block.across else block.headings
            places.append((max(named, default=block.top), block.right + 1))
        if block.top > 1 and (block.across or not block.headings):
            places.append((block.top - 1, 1))
        if is_further and block.headings:
            places.append((block.headings[-1], block.left))
        return {f"{letters(column)}{line}": self.cell(line, column) for line, column in places}


def open_sheet(source: Source, decimal: str, wanted: str | None) -> Sheet:
    data = read_bytes(source)
    if not is_workbook(data):
        return Sheet(*read_rows(data, decimal), start=data[:100_000])
    book = read_workbook(data, wanted)
    return Sheet(
        replace(Rows.of(book.rows), notes=book.notes),
        name=book.name,
        names=book.names,
        hidden_lines=book.hidden.get("row", ()),
        hidden_columns=book.hidden.get("col", ()),
    )
