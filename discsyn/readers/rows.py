"""From a file's bytes to numbered rows of cells, out of delimited text or a workbook."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice
from typing import Any

from ..errors import InputError, quoted
from .cells import COMMENT, is_numeric, normalised
from .text import MAX_BYTES, decode

MAX_CELLS = 4_000_000
BLANKS = " "  # as a separator, this stands for any run of spaces and tabs

Row = tuple[int, Sequence[str]]  # the line's number, and its cells

_COMMA_NUMBER = r"[-+]?(\d{1,3}([.,]\d{3})+|\d+)([.,]\d+)?([eE][-+]?\d+)?"


def read_rows(data: bytes, decimal: str) -> tuple[list[Row], str]:
    """The rows that are not blank, and what separated their cells."""
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("This is an old or protected Excel file. Save it as xlsx or CSV.")
    if data.startswith(b"PK\x03\x04"):
        return _workbook_rows(data), "\t"
    lines = normalised(decode(data)).split("\n", MAX_CELLS)
    separator = _separator(lines, decimal)
    return _trimmed(_text_rows(lines, separator)), separator


def _separator(lines: Sequence[str], decimal: str) -> str:
    content = (line.strip() for line in lines if line.strip() and not COMMENT.match(line.lstrip()))
    head = list(islice(content, 2000))
    if head and (declared := re.fullmatch(r'"?sep=(.)"?', head[0], re.IGNORECASE)):
        return declared[1]
    # What is inside quotes separates nothing.
    sample = [re.sub(r'"[^"]*"', lambda m: re.sub(r"[\s,;|]", "", m[0]), line) for line in head]

    def splits_off_numbers(separator: str) -> list[str]:
        return [
            line
            for line in sample
            if separator in line
            and any(is_numeric(cell.strip(' "')) for cell in line.split(separator)[:50])
        ]

    for separator in ";\t|":
        if len(splits_off_numbers(separator)) >= max(len(sample) / 20, 1):
            return separator
    with_commas = splits_off_numbers(",")
    blank_separated = f"{_COMMA_NUMBER}(\\s+({_COMMA_NUMBER}|[^\\s,]+))+"
    if decimal == "comma" or all(re.fullmatch(blank_separated, line) for line in with_commas):
        return BLANKS
    if decimal == "point" or not all(
        re.fullmatch(r"[-+]?(\d+|\d{1,3}(\.\d{3})+),\d+([eE][-+]?\d+)?", line)
        for line in with_commas
    ):
        return ","
    first = sample.index(with_commas[0])
    if first and sample[first - 1].count(",") == 1:
        return ","  # two headings
    if first or len(with_commas) < len(sample):
        return BLANKS
    number = next(i for i, line in enumerate(lines, start=1) if line.strip() == head[0])
    raise InputError(
        f"Line {number}: {quoted(head[0])} could be two values or one with a decimal comma. "
        "Choose the decimal mark, or add a heading row.",
        flag="--decimal",
    )


def _text_rows(lines: Sequence[str], separator: str) -> Iterator[Row]:
    numbered = enumerate(lines, start=1)
    for number, line in numbered:
        if number < 3 and line.lower().lstrip('"').startswith("sep="):
            continue
        if COMMENT.match(line.lstrip()):
            line = line.strip().replace('"', "")
        elif "#" in line:
            line = re.sub(r"(?<=\d)\s+#\s.*", "", line)
        if separator == BLANKS:
            line = line.rstrip(",; \t")
        if '"' not in line:
            yield number, line.split(None if separator == BLANKS else separator)
            continue
        # The reader takes further lines only while a quoted cell is open.
        source = chain([line], (f" {text}" for _, text in numbered))
        try:
            reader = csv.reader(source, delimiter=separator, skipinitialspace=True, strict=True)
            yield number, next(reader)
        except csv.Error as error:
            raise InputError(
                f"Line {number}: a quotation mark is out of place ({error})."
            ) from None


def _workbook_rows(data: bytes) -> list[Row]:
    try:
        sheets = list(islice(_sheets_with_numbers(data), 2))
    except InputError:
        raise
    except Exception:  # openpyxl lets its parsers' many errors through
        raise InputError("This file is damaged, or is an archive and not a workbook.") from None
    if len(sheets) > 1:
        raise InputError(
            f"The sheets {quoted(sheets[0][0])} and {quoted(sheets[1][0])} both hold numbers. "
            "Save the one to read as a file of its own."
        )
    return sheets[0][1] if sheets else []


def _sheets_with_numbers(data: bytes) -> Iterator[tuple[str, list[Row]]]:
    import openpyxl  # slow to import, and rarely needed

    unpacked = sum(entry.file_size for entry in zipfile.ZipFile(io.BytesIO(data)).infolist())
    if unpacked > MAX_BYTES:
        raise InputError(
            f"The workbook unpacks to {unpacked / 1e6:.0f} MB, over the limit of "
            f"{MAX_BYTES / 1e6:g} MB. Save the sheet as CSV."
        )
    with warnings.catch_warnings(action="ignore"):
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    for sheet in book.worksheets:
        sheet.reset_dimensions()  # some writers declare the wrong size
        rows = _trimmed(
            (number, [_cell_text(cell) for cell in cells])
            for number, cells in enumerate(sheet.iter_rows(), start=1)
        )
        if any(is_numeric(cell) for _, cells in rows for cell in cells):
            yield sheet.title, rows


def _cell_text(cell: Any) -> str:
    """The cell as the user sees it: 1.5 formatted as a percentage is 150%."""
    if isinstance(cell.value, int | float) and cell.number_format.endswith("%"):
        return f"{100 * cell.value:.12g}%"
    return "" if cell.value is None else normalised(str(cell.value))


def _trimmed(rows: Iterable[Row]) -> list[Row]:
    kept: list[Row] = []
    count = 0
    for number, raw in rows:
        count += len(raw) or 1
        if count > MAX_CELLS:
            raise InputError(f"The file holds more than the limit of {MAX_CELLS:,} values.")
        cells = [cell.strip() for cell in raw]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            kept.append((number, tuple(cells)))
    return kept
