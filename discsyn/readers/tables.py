"""From rows of cells to a table: its headings, its data, and the numbers in it."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

from ..errors import InputError, quoted
from ..settings import Choice
from .cells import COMMENT, is_numeric, is_text
from .rows import BLANKS, Row, read_rows
from .text import Source, read_bytes

DECIMAL = Choice(
    "decimal",
    "Decimal mark",
    "auto",
    {"auto": "From the file", "point": "Point (1.5)", "comma": "Comma (1,5)"},
    "The character between the whole part of a number and its fraction.",
)

DECIDING_ROWS = 20_000  # the decimal mark is judged from this many rows

_GROUPED = {mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}([{mark}' ]\d{{3}})+") for mark in ".,"}
_SPOILT_NUMBER = re.compile(r"[-+(]*(\d[\d.,]*[-)]? ?\w{0,3}|inf\w*|#[A-Z].*)", re.IGNORECASE)
_UNIT = re.compile(r"[(\[].*[)\]]|[muμ]?s(ec)?|Hz|%|-|n|ratio|count|", re.IGNORECASE)


@dataclass(frozen=True)
class Table:
    headings: Sequence[str]  # empty if the file has none
    rows: Sequence[Row]
    decimal: str  # "." or ","

    def number(self, cell: str, line: int) -> float:
        """The number in a cell, or an error that names the line."""
        if self.decimal == "." and cell.replace(".", "", 1).isdecimal() and len(cell) < 100:
            return float(cell)  # the usual case, quickly
        text = cell.removesuffix("%").rstrip()
        whole, mark, fraction = text.partition(self.decimal)
        if not whole.isdigit() and _GROUPED["." if self.decimal == "," else ","].fullmatch(whole):
            whole = re.sub(r"[.,' ]", "", whole)
        elif self.decimal == "," and "." in whole:
            whole = "?"
        try:
            value = math.nan if "_" in text else float(f"{whole}.{fraction}" if mark else whole)
        except ValueError:
            value = math.nan
        if not math.isfinite(value):
            raise InputError(f"Line {line}: expected a number, but found {quoted(cell)}.")
        return value

    def column(self, index: int) -> list[str]:
        return [cells[index] if index < len(cells) else "" for _, cells in self.rows]


def read_table(source: Source, decimal: str = "auto") -> Table:
    """Titles, comments, blank rows and empty columns at the edges are dropped."""
    rows, separator = read_rows(read_bytes(source), DECIMAL.check(decimal))
    body = [row for row in rows if not COMMENT.match(row[1][0])]
    first = next((index for index in range(len(body)) if _starts_data(body, index)), None)
    if first is None:
        raise InputError("The file holds no rows of numbers.")
    body = body[first:]
    above = rows[: rows.index(body[0])]
    headings = _headings(above, max(len(cells) for _, cells in body), separator)
    repeated = tuple(headings)
    body = [row for row in body if row[1] != repeated] or body  # as when files were joined
    margin = (
        0 if body[0][1][0] else min(next(i for i, c in enumerate(cells) if c) for _, cells in body)
    )
    if margin and not any(headings[:margin]):
        headings, body = headings[margin:], [(line, cells[margin:]) for line, cells in body]
    return Table(headings, body, _decimal_mark(body[:DECIDING_ROWS], separator, decimal))


def _starts_data(rows: Sequence[Row], index: int) -> bool:
    """When in doubt it does: a spoilt first row must get its message, not pass for a title."""
    cells, later = rows[index][1], [cells for _, cells in rows[index + 1 : index + 4]]
    if not any(map(is_numeric, cells)):
        return all(not is_text(c) or _SPOILT_NUMBER.fullmatch(c) for c in cells) and (
            len(cells) == 1 and cells[0] != "-"
        )
    text = [i for i, cell in enumerate(cells) if is_text(cell)]
    if not text or not later:
        return True
    if not any(map(is_numeric, later[0])):
        return False  # a title, with the headings still to come
    if index and len(rows[index - 1][1]) in (len(cells), len(later[0])):
        return True  # the headings are above it
    if text[0] == 0 and is_numeric(later[0][0]):
        return False  # a title such as "Cell 3", or headings such as "time, 1, 2"
    return len(cells) == len(later[0]) or text == [0]


def _headings(above: Sequence[Row], width: int, separator: str) -> list[str]:
    """The last row above the numbers, if it can name their columns, with any row of units."""
    plain = [list(cells) for _, cells in above if not COMMENT.match(cells[0])]
    if plain:
        cells = plain[-1]
        if len(plain) > 1 and len(plain[-2]) >= len(cells) and all(map(_UNIT.fullmatch, cells)):
            units = cells + [""] * len(plain[-2])
            cells = [f"{name} {unit}".strip() for name, unit in zip(plain[-2], units, strict=False)]
    elif above:  # NumPy and NEST write their headings as a comment
        first, *rest = above[-1][1]
        cells = [cell for cell in (first.lstrip("#%/ "), *rest) if cell]
        if not re.fullmatch(r"[^:=]*(time|delay|freq)[^:=]*", " ".join(cells), re.IGNORECASE):
            return []
    else:
        return []
    if separator == BLANKS:
        text = " ".join(cells)
        cells = [text] if width == 1 else re.findall(r"\S+(?: [(\[]\S*)?", text)
        return cells if len(cells) == width else []
    return cells if len(cells) > 1 or width == 1 else []


def _decimal_mark(rows: Sequence[Row], separator: str, decimal: str) -> str:
    if decimal != "auto":
        return "," if decimal == "comma" else "."
    undecided = None
    for line, cells in rows:
        for cell in cells:
            if ("," in cell or "." in cell) and is_numeric(cell):
                mark = max(",.", key=cell.rfind)
                if not _GROUPED[mark].fullmatch(cell.removesuffix("%")):
                    return mark
                if cell.count(mark) > 1:
                    return "." if mark == "," else ","
                undecided = undecided or (line, cell, mark)
    if undecided is None:
        return "."
    line, cell, mark = undecided
    if (mark == ",") == (separator == ";"):
        return mark
    raise InputError(
        f"Line {line}: in {quoted(cell)}, {mark!r} could mark decimals or thousands. "
        "Choose the decimal mark.",
        flag="--decimal",
    )
