"""Spreadsheets. Each sheet becomes its lines' numbers, their lengths, and their cells as UTF-8."""

import io
import re
import zipfile
from collections.abc import Iterable, Iterator
from datetime import datetime, timedelta
from typing import Any

import numpy as np

from . import prism
from .limits import MAX_CELLS, Contents, Refusal, check_size

MAX_ROWS = 1_048_576  # Excel's own limit
_OF_PRISM = "Prism's own formats cannot be read. Save it as .pzfx, in Prism's File menu."
Sheets = Iterator[tuple[str, Iterable[list[str]]]]
_LITERAL = re.compile(r'"[^"]*"|[\\_*].')  # in a number's format: text that scales nothing


def unpack(data: bytes) -> Contents:
    contents = Contents(about={"sheets": [], "hidden": {}})
    for index, (title, rows) in enumerate(_sheets(data, contents)):
        is_taken = title in contents.about["sheets"]  # Prism allows that
        contents.about["sheets"].append(f"{title} ({index + 1})" if is_taken else title)
        contents.arrays |= {
            f"{index} {part}": array for part, array in _packed(title, rows).items()
        }
    return contents


def _sheets(data: bytes, contents: Contents) -> Sheets:
    if data.startswith(b"PCFFGRA"):
        raise Refusal(_OF_PRISM)
    if not data.startswith((b"PK", b"\xd0\xcf")):
        return prism.tables(data)
    if data.startswith(b"PK"):
        archive = zipfile.ZipFile(io.BytesIO(data))
        check_size(sum(entry.file_size for entry in archive.infolist()))
        names = archive.namelist()
        if any(
            name.startswith("xl/") and "workbook" in name and name.endswith(".xml")
            for name in names
        ):
            return _xlsx(data, archive, contents)
        if any(name.startswith("data/sheets/") or name == "document.json" for name in names):
            raise Refusal(_OF_PRISM)
        if not {"content.xml", "xl/workbook.bin"} & {*names}:
            raise Refusal("This archive is no workbook and holds no NumPy files. Unpack it first.")
    contents.notes.append(
        "In this format a cell with an error counts as empty, and one shown as 150% as 1.5. "
        "Hidden rows and columns count."
    )
    return _other_formats(data)


def _xlsx(data: bytes, archive: zipfile.ZipFile, contents: Contents) -> Sheets:
    """By openpyxl, which unlike calamine tells of percent formats and of cells such as #DIV/0!."""
    import openpyxl

    book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    for sheet in book.worksheets:
        contents.about["hidden"][sheet.title] = _hidden(archive.read(sheet._worksheet_path))
        sheet.reset_dimensions()  # some writers declare the wrong size
        yield sheet.title, ([_as_shown(cell) for cell in row] for row in sheet.iter_rows())


def _hidden(xml: bytes) -> dict[str, list[int]]:
    """The numbers of the hidden rows and columns, which openpyxl skips when it only reads."""
    hidden: dict[str, set[int]] = {"row": set(), "col": set()}
    for tag in re.finditer(rb'<(?:\w+:)?(row|col)( [^<>]*\bhidden="(?:1|true)"[^<>]*)', xml):
        if ends := [int(end) for end in re.findall(rb' (?:r|min|max)="(\d{1,7})"', tag[2])]:
            hidden[tag[1].decode()].update(range(min(ends), min(max(ends), min(ends) + 2000) + 1))
    return {name: sorted(numbers) for name, numbers in hidden.items()}


def _as_shown(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, int | float) and "%" in cell.number_format:
        factor = 100 if "%" in _LITERAL.sub("", cell.number_format) else 1
        return f"{factor * value:.12g}%"
    return _plain(value)


def _other_formats(data: bytes) -> Sheets:
    from python_calamine import CalamineError, CalamineWorkbook, PasswordError

    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    except PasswordError:
        raise Refusal("This workbook has a password. Save it without one.") from None
    except CalamineError:
        raise Refusal("This file is no workbook that can be read. Save it as xlsx.") from None
    for title in book.sheet_names:
        rows = book.get_sheet_by_name(title).to_python(skip_empty_area=False)
        yield title, ([_plain(value) for value in row] for row in rows)


def _plain(value: Any) -> str:
    if isinstance(value, datetime) and (value.year, value.month) == (1900, 1):
        value -= datetime(1899, 12, 31)  # a duration of over a day, shown as a time
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(abs(value.total_seconds()), 3), 60)
        sign = "-" if value.days < 0 else ""
        clock = f"{sign}{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
        return clock.removesuffix(".000")
    return repr(value).removesuffix(".0") if isinstance(value, float) else str(value)


def _packed(title: str, rows: Iterable[list[str]]) -> dict[str, np.ndarray]:
    lines, counts, text, total = [], [], bytearray(), 0
    for line, cells in enumerate(rows, start=1):
        total += len(cells)
        if line > MAX_ROWS:
            raise Refusal(f"The sheet {title!r} has cells beyond row {MAX_ROWS:,}. Delete them.")
        if total > MAX_CELLS:
            raise Refusal(
                f"The sheet {title!r} spans more than the limit of {MAX_CELLS:,} cells: row "
                f"{line:,} reaches column {len(cells):,}. Copy the table to a new sheet."
            )
        if any(cells):
            lines.append(line)
            counts.append(len(cells))
            text += "".join(cell.replace("\0", "") + "\0" for cell in cells).encode(
                errors="replace"
            )
            check_size(len(text) // 2)  # one shared string can fill any number of cells
    return {
        "lines": np.array(lines, np.int32),
        "counts": np.array(counts, np.int32),
        "text": np.frombuffer(text, np.uint8),
    }
