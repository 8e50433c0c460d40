"""From text or a workbook to a table: headings, rows of cells, and the numbers in them."""

import csv
import io
import math
import re
import warnings
import zipfile
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import islice

from ..errors import InputError, quoted
from ..settings import Choice
from .text import MAX_BYTES, Source, decode, read_bytes

MAX_CELLS = 4_000_000

DECIMAL = Choice(
    "decimal",
    "Decimal mark",
    "auto",
    {"auto": "From the file", "point": "Point (1.5)", "comma": "Comma (1,5)"},
    "The character between the whole part of a number and its fraction.",
)

MISSING = {"", "nan", "na", "n/a", "#n/a", "null", "none", "-"}
_COMMENT = re.compile(r'"?(#(?!N/A|DIV|REF|VALUE|NUM|NAME)|%(?! ?\w+[,;\t])|//)')
_NUMERIC = re.compile(r"[-+]?(\d[\d.,' ]*|[.,]\d+)([eE][-+]?\d+)?%?")
_GROUPED = {mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}([{mark}' ]\d{{3}})+") for mark in ".,"}
_PLAIN = str.maketrans({"−": "-", "–": "-", "\xa0": " ", "\u202f": " ", "\u200b": None, "’": "'"})

Row = tuple[int, Sequence[str]]  # the line's number, and its cells


@dataclass(frozen=True)
class Table:
    headings: Sequence[str]  # empty if the file has none
    rows: Sequence[Row]
    decimal: str  # "." or ","

    def number(self, cell: str, line: int) -> float:
        """The number in a cell, or an error that names the line."""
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


def is_numeric(cell: str) -> bool:
    return _NUMERIC.fullmatch(cell.replace(" %", "%")) is not None


def is_missing(cell: str) -> bool:
    return cell.lower() in MISSING


def words(heading: str) -> list[str]:
    """A heading's words in lower case: "spikeTime (ms)" gives spike, time, ms."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", heading).replace("%", " percent ")
    return re.findall(r"[^\W_]+", spaced.lower().replace("µ", "u").replace("μ", "u"))


def read_table(source: Source, decimal: str = "auto") -> Table:
    """Titles, comments, blank rows and empty columns at the edges are dropped."""
    decimal, data = DECIMAL.check(decimal), read_bytes(source)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("This is an old or protected Excel file. Save it as xlsx or CSV.")
    if data.startswith(b"PK\x03\x04"):
        rows, separator = _trimmed(_workbook_rows(data)), "\t"
    else:
        lines = decode(data).translate(_PLAIN).split("\n", MAX_CELLS)
        separator = _separator(lines, decimal)
        rows = _trimmed(_text_rows(lines, separator))

    body = [row for row in rows if not _COMMENT.match(row[1][0])]
    first = next(
        (i for i, (_, cells) in enumerate(body) if _is_data(cells, body[i + 1 : i + 3])), None
    )
    if first is None:
        raise InputError("The file holds no rows of numbers.")
    above, body = [row for row in rows[: first + 10_000] if row[0] < body[first][0]], body[first:]
    headings = _headings(above, max(len(cells) for _, cells in body), separator)
    body = [row for row in body if list(row[1]) != headings]
    margin = min(next(i for i, cell in enumerate(cells) if cell) for _, cells in body)
    if margin and not any(headings[:margin]):
        headings, body = headings[margin:], [(line, cells[margin:]) for line, cells in body]
    return Table(headings, body, _decimal_mark(body, separator, decimal))


def _is_data(cells: Sequence[str], following: Sequence[Row]) -> bool:
    """A row with numbers, unless it is a title or heading with text where later rows have none."""
    if not any(map(is_numeric, cells)):
        return False
    text = {i for i, cell in enumerate(cells) if not (is_numeric(cell) or is_missing(cell))}
    if not text or not following:
        return True
    return all(
        any(map(is_numeric, later))
        and all(i >= len(later) or not is_numeric(later[i]) for i in text)
        for _, later in following
    ) and any(min(text) < len(later) for _, later in following)


def _headings(above: Sequence[Row], width: int, separator: str) -> list[str]:
    """The last row above the numbers, if it can name their columns, with any row of units."""
    plain = [list(cells) for _, cells in above if not _COMMENT.match(cells[0])]
    if plain:
        cells = plain[-1]
        if len(plain) > 1 and all(
            re.fullmatch(r"[(\[]?(m?s|[uµμ]s|Hz|%|-|)[)\]]?", c) for c in cells
        ):
            units = cells + [""] * len(plain[-2])
            cells = [f"{name} {unit}".strip() for name, unit in zip(plain[-2], units, strict=False)]
    elif above:  # NumPy and NEST write their headings as a comment
        first, *rest = above[-1][1]
        cells = [cell for cell in (first.lstrip("#%/ "), *rest) if cell]
        if ":" in "".join(cells) or not any(
            "time" in cell.lower() or "delay" in cell.lower() for cell in cells
        ):
            return []
    else:
        return []
    if separator == " ":
        text = " ".join(cells)
        cells = [text] if width == 1 else re.findall(r"\S+(?: [(\[]\S*)?", text)
        return cells if len(cells) == width else []
    return cells if len(cells) > 1 or width == 1 else []


def _separator(lines: Sequence[str], decimal: str) -> str:
    """The character between cells; a space stands for any run of blanks."""
    content = (
        line.strip(" ") for line in lines if line.strip() and not _COMMENT.match(line.lstrip())
    )
    head = list(islice(content, 2000))
    if head and (declared := re.fullmatch(r'"?sep=(.)"?', head[0], re.IGNORECASE)):
        return declared[1]
    unquoted = [re.sub(r'"[^"]*"', "0", line) for line in head]
    data = [
        line
        for line in unquoted
        if re.search(r"(^|[\s,;|])[-+]?\.?\d[\d.,eE+-]*%?($|[\s,;|])", line)
    ]
    data = [line for line in data if not re.search(r"[^\W\deE]", line)] or data
    for separator in ";\t|":
        if data and sum(separator in line.rstrip("\t") for line in data) >= max(len(data) / 20, 1):
            return separator
    with_commas = [line.strip() for line in data if "," in line]
    if not with_commas or decimal == "comma":
        return " "
    if all(re.fullmatch(r"[-+]?\d+(,\d+)?(\s+[-+]?\d+(,\d+)?)+", line) for line in with_commas):
        return " "
    if decimal == "auto" and all(
        re.fullmatch(r"[-+]?\d+,\d+([eE][-+]?\d+)?", x) for x in with_commas
    ):
        above = unquoted[: unquoted.index(data[0])]
        if above and above[-1].count(",") == 1:
            return ","
        if above or len(with_commas) < len(data):
            return " "
        line = next(i for i, text in enumerate(lines, 1) if text.strip() == with_commas[0])
        raise InputError(
            f"Line {line}: {quoted(with_commas[0])} could be two values or one with a decimal "
            "comma. Choose the decimal mark, or add a heading row.",
            flag="--decimal",
        )
    return ","


def _text_rows(lines: Sequence[str], separator: str) -> Iterable[Row]:
    for number, line in enumerate(lines, start=1):
        if line.lower().lstrip('"').startswith("sep="):
            continue
        if _COMMENT.match(line.lstrip()):
            line = line.strip()
        elif "#" in line:
            line = re.sub(r"(?<=\d)\s+#\s.*", "", line)
        if '"' not in line:
            yield number, line.split(None if separator == " " else separator)
            continue
        try:
            yield number, next(csv.reader([line], delimiter=separator, skipinitialspace=True))
        except csv.Error as error:
            raise InputError(f"Line {number} cannot be split into cells: {error}.") from None


def _workbook_rows(data: bytes) -> Iterable[Row]:
    import openpyxl  # slow to import, and rarely needed

    try:
        unpacked = sum(entry.file_size for entry in zipfile.ZipFile(io.BytesIO(data)).infolist())
        if unpacked > MAX_BYTES:
            raise InputError(
                f"The workbook unpacks to {unpacked / 1e6:.0f} MB, over the limit of "
                f"{MAX_BYTES / 1e6:g} MB. Save the sheet as CSV."
            )
        with warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        found = None
        for sheet in book.worksheets:
            sheet.reset_dimensions()  # some writers declare the wrong size
            rows = _trimmed(
                (number, ["" if cell is None else str(cell).translate(_PLAIN) for cell in cells])
                for number, cells in enumerate(sheet.iter_rows(values_only=True), start=1)
            )
            if any(is_numeric(cell) for _, cells in rows for cell in cells):
                if found:
                    raise InputError(
                        f"The sheets {quoted(found[0])} and {quoted(sheet.title)} both hold "
                        "numbers. Save the one to read as a file of its own."
                    )
                found = sheet.title, rows
        return found[1] if found else []
    except InputError:
        raise
    except Exception:  # openpyxl lets its parsers' many errors through
        raise InputError(
            "This file is damaged, or is an archive and not an xlsx workbook."
        ) from None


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
