"""The rows of one sheet of a workbook."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from ...base.errors import InputError, quoted, unknown
from ...data.reading import Doubt, Question
from ..meanings.cells import is_numeric, normalised
from .child import unpacked
from .unpack.limits import Contents

Lines = Iterator[tuple[int, list[str]]]  # each line's number, and its cells


class Workbook(NamedTuple):
    rows: Lines  # of one sheet
    name: str
    names: list[str]  # of all that hold numbers
    notes: list[str]
    hidden: Mapping[str, Sequence[int]] = {}  # the numbers of each hidden "row" and "col"


def is_workbook(data: bytes) -> bool:
    is_prism = b"<GraphPadPrismFile" in data[:2000] or data.startswith(b"PCFFGRA")
    return is_prism or data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def read_workbook(data: bytes, wanted: str | None) -> Workbook:
    """The sheet that is wanted, or else the only one with numbers."""
    contents = unpacked("workbooks", data)
    sheets = {
        title: index
        for index, title in enumerate(contents.about["sheets"])
        if any(is_numeric(cell.strip()) for _, row in _rows(contents, index) for cell in row)
    }
    if not sheets:
        raise InputError("The file holds no rows of numbers.")
    if wanted is None and len(sheets) > 1:
        first, second, *_ = sheets
        words = f"The sheets {quoted(first)} and {quoted(second)} both hold numbers: choose one."
        raise Question(Doubt(words, "assume", "sheet", choices=list(sheets)))
    name = next(iter(sheets)) if wanted is None else str(wanted)
    if name not in sheets:
        raise unknown("sheet", name, sheets)
    hidden = contents.about["hidden"].get(name, {})
    return Workbook(_rows(contents, sheets[name]), name, list(sheets), contents.notes, hidden)


def _rows(contents: Contents, sheet: int) -> Lines:
    lines, counts, text = (contents.arrays[f"{sheet} {p}"] for p in ("lines", "counts", "text"))
    cells, start = normalised(text.tobytes().decode()).split("\0"), 0
    for line, count in zip(lines.tolist(), counts.tolist(), strict=True):
        yield line, cells[start : start + count]
        start += count
