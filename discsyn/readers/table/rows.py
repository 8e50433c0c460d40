"""From a file's bytes to numbered rows of cells, out of delimited text or a workbook."""

import csv
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain, islice
from statistics import mode
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...base.errors import InputError, quoted
from ...data.reading import Doubt, Question
from ..containers.sheets import is_workbook, read_workbook
from ..containers.text import decode
from ..containers.unpack.limits import MAX_CELLS
from ..meanings.cells import COMMENT, is_numeric, normalised

BLANKS = " "  # as a separator, this stands for any run of spaces and tabs

Row = tuple[int, Sequence[str]]  # the line's number, and its cells
Batch = tuple[Sequence[int], list[int], list[str]]  # lines, their numbers of cells, and all those

_COMMA_NUMBER = r"[-+]?(\d{1,3}([.,]\d{3})+|\d+)([.,]\d+)?([eE][-+]?\d+)?"

_SPECIAL_MARKS = '"#%/`='
_SPECIAL = re.compile(f"[{_SPECIAL_MARKS}]")
_BATCH = 10_000  # rows that exist as Python objects at a time
TEXT = np.dtypes.StringDType()
Texts = NDArray[Any]


@dataclass(frozen=True, eq=False)
class Rows(Sequence[Row]):
    """Rows of cells in one array, which takes a fraction of the memory of lists."""

    cells: Texts
    starts: NDArray[np.int32]
    widths: NDArray[np.int32]  # without the empty cells at a row's end
    written: NDArray[np.int32]  # with them
    lines: NDArray[np.int32]
    notes: Sequence[str] = ()  # on what the file's format hides

    @classmethod
    def of_grid(cls, cells: Texts) -> "Rows":
        count, width = cells.shape
        index, widths = np.arange(count, dtype=np.int32), np.full(count, width, np.int32)
        padded = np.append(np.array([""], TEXT), cells)
        return cls(padded, starts=1 + width * index, widths=widths, written=widths, lines=index + 1)

    @classmethod
    def of(cls, rows: Iterable[Row]) -> "Rows":
        return cls.joined(_batches(rows))

    @classmethod
    def joined(cls, batches: Iterable[Batch]) -> "Rows":
        """Cells are stripped, and blank rows dropped."""
        count = 0
        parts = [(np.array([""], TEXT), *[np.empty(0, np.int32)] * 4)]  # cell 0 pads short rows
        for lines, counts, texts in batches:
            check_cells(count + len(texts))
            written, cells = np.array(counts, np.int32), np.array([*map(str.strip, texts)], TEXT)
            ends = written.cumsum(dtype=np.int32)
            filled = np.append(0, np.arange(1, len(cells) + 1) * (cells != ""))
            widths = np.maximum.accumulate(filled)[ends] - (ends - written)
            about = np.array([1 + count + ends - written, widths, written, lines], np.int32)
            parts.append((cells, *about[:, widths > 0]))
            count += len(cells)
        cells, starts, widths, written, numbers = map(np.concatenate, zip(*parts, strict=True))
        return cls(cells, starts=starts, widths=widths, written=written, lines=numbers)

    def __len__(self) -> int:
        return len(self.lines)

    def __getitem__(self, index: Any) -> Any:
        """A row, or for a slice or a mask, fewer rows."""
        about = self.starts[index], self.widths[index], self.written[index], self.lines[index]
        if not isinstance(index, int | np.integer):
            return Rows(self.cells, *about)
        start, width, _, line = about
        return int(line), tuple(self.cells[start : start + width].tolist())

    def column(self, index: int) -> Texts:
        places = np.where(index < self.widths, self.starts + index, 0)
        steps = np.diff(places)
        if len(steps) and steps.min() == steps.max() > 0:  # a regular table needs no copy
            return self.cells[places[0] : places[-1] + 1 : steps[0]]
        return self.cells[places]

    def without_margin(self, margin: int) -> "Rows":
        starts, widths = self.starts + margin, self.widths - margin
        return replace(self, starts=starts, widths=widths, written=self.written - margin)

    def between(self, left: int, right: int | None) -> "Rows":
        """These columns, counted from 1, of the rows that have anything in them."""
        rows = self
        if right is not None and right < self.widths.max(initial=0):
            widths = np.zeros_like(self.widths)
            for index in range(right):
                widths[self.column(index) != ""] = index + 1
            rows = replace(self, widths=widths, written=self.written.clip(max=right))
        kept: Rows = rows[rows.widths >= left]
        return kept.without_margin(left - 1)

    def grid(self) -> Texts:
        """All cells, with a row of the array for each column."""
        return np.array([self.column(index) for index in range(self.widths.max())], TEXT)


def check_cells(count: int) -> None:
    if count > MAX_CELLS:
        raise InputError(
            f"The file holds {count:,} values or more, over the limit of {MAX_CELLS:,} values."
        )


def read_rows(data: bytes, decimal: str, sheet: str | None = None) -> tuple[Rows, str]:
    """The rows that are not blank, and what separated their cells."""
    if is_workbook(data):
        book = read_workbook(data, sheet)
        return replace(Rows.of(book.rows), notes=book.notes), "\t"
    text = _as_ids_and_times(_without_atf_header(normalised(decode(data))))
    check_cells(text.count("\n"))
    separator = _separator(text, decimal)
    # After the last line that needs care, the text is split in bulk.
    marks = _SPECIAL_MARKS + {BLANKS: ",;", "\t": " "}.get(separator, "")
    end = text.find("\n", max(100_000, *map(text.rfind, marks)))
    head = text if end < 0 else text[:end]
    rest = _plain_batches(text, len(head) + 1, head.count("\n") + 2, separator)
    return Rows.joined(chain(_batches(_text_rows(head, separator)), rest)), separator


def _batches(rows: Iterable[Row]) -> Iterator[Batch]:
    source = iter(rows)
    while True:
        lines: list[int] = []
        counts: list[int] = []
        texts: list[str] = []
        for line, cells in islice(source, _BATCH):
            lines.append(line)
            counts.append(len(cells))
            texts += cells
        if not lines:
            return
        yield lines, counts, texts


def _plain_batches(text: str, start: int, number: int, separator: str) -> Iterator[Batch]:
    for piece in _pieces(text, start):
        lines = piece.split("\n")
        if separator == BLANKS:
            counts, texts = [*map(len, map(str.split, lines))], piece.split()
        else:
            counts = [line.count(separator) + 1 for line in lines]
            texts = piece.replace("\n", separator).split(separator)
        yield range(number, number + len(lines)), counts, texts
        number += len(lines)


def _pieces(text: str, start: int = 0) -> Iterator[str]:
    while (end := text.find("\n", start + 100_000)) >= 0:
        yield text[start:end]
        start = end + 1
    yield text[start:]


def _lines(text: str) -> Iterator[str]:
    return chain.from_iterable(piece.split("\n") for piece in _pieces(text))


def _without_atf_header(text: str) -> str:
    """Clampfit's second line counts the records that stand before the headings."""
    header = re.match(r"ATF[\t ,;]+[\d.,]+[^\n]*\n\s*(\d{1,4})[\t ,;]+\d+", text)
    if header is None:
        return text
    skipped = 2 + int(header[1])
    return "\n" * skipped + "".join(text.split("\n", skipped)[skipped:])


def _as_ids_and_times(text: str) -> str:
    """BMTK writes a cell's id, a blank, and then all its times in ms, with commas between them."""
    heading = re.match(
        r"(?i)(gid|node.?id) +spike.?times *\n(?=\d+ +[\d.]+(,[\d.]+)*\s)", text + "\n"
    )
    if heading is None or not re.search(r"\.\d+,|,\d+[.,]", text):  # which are no decimal commas
        return text
    check_cells(2 * text.count(","))
    lines = (line.strip().partition(" ") for line in text[heading.end() :].split("\n"))
    pairs = (f"{cell[:20]} {time}" for cell, _, times in lines for time in times.split(",") if time)
    return "\n".join(["id time_ms", *pairs])


def _separator(text: str, decimal: str) -> str:
    content = (line for line in map(str.strip, _lines(text)) if line and not COMMENT.match(line))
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
    is_quoted = any('"' in line for line in with_commas[-5:])  # as decimal commas must be in a CSV
    if (decimal == "comma" and not is_quoted) or all(
        re.fullmatch(blank_separated, line) for line in with_commas
    ):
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
    number = next(i for i, line in enumerate(_lines(text), 1) if line.strip() == head[0])
    doubt = f"Line {number}: {quoted(head[0])} could be two values or one with a decimal comma."
    raise Question(
        Doubt(f"{doubt} Choose the decimal mark.", "decimal", choices=("point", "comma"))
    )


def _text_rows(text: str, separator: str) -> Iterator[Row]:
    numbered, tabs = enumerate(_lines(text), start=1), 0
    if separator == "\t":
        tabs = mode([n for line in islice(_lines(text), 200) if (n := line.count("\t"))] or [0])
    for number, line in numbered:
        if tabs and " " in line and line.count("\t") < tabs:
            line = _with_tabs(line, tabs)
        if _SPECIAL.search(line):
            if number < 3 and line.lower().lstrip('"').startswith("sep="):
                continue
            line = _without_remark(line)
        if separator == BLANKS:
            line = line.rstrip(",; \t")
        if '"' in line:
            yield number, _quoted_cells(line, number, numbered, separator)
        else:
            yield number, line.split(None if separator == BLANKS else separator)


def _with_tabs(line: str, tabs: int) -> str:
    """Mend a line in which blanks were typed in place of a tab."""
    cells = line.split()
    fits = len(cells) == tabs + 1 and sum(map(is_numeric, cells)) >= max(tabs, 2)
    return "\t".join(cells) if fits else line


def _without_remark(line: str) -> str:
    if COMMENT.match(line.lstrip()):
        return line.strip().replace('"', "")
    return re.sub(r"(?<=\d)\s+#\s.*", "", line) if "#" in line else line


def _quoted_cells(
    line: str, number: int, later: Iterator[tuple[int, str]], separator: str
) -> list[str]:
    """The reader takes `later` lines only while a quoted cell is open."""
    source = chain([line], (f" {more}" for _, more in later))
    try:
        return next(csv.reader(source, delimiter=separator, skipinitialspace=True, strict=True))
    except csv.Error as error:
        raise InputError(f"Line {number}: a quotation mark is out of place ({error}).") from None
