"""Where a table's numbers start, what its columns are called, and where its blocks begin."""

import re
from collections.abc import Sequence
from itertools import zip_longest

import numpy as np

from ..meanings.cells import COMMENT, is_numeric, is_text, words
from ..meanings.units import TIME_WORDS, unit_in
from .rows import BLANKS, Row, Rows

_SPOILT_NUMBER = re.compile(r"[-+(]*(\d[\d.,]*[-)]? ?\w{0,3}|inf\w*|#[A-Z].*)", re.IGNORECASE)
_UNIT = re.compile(
    r"[(\[].*[)\]]|[muμ]?s(ec)?|min|Hz|[muμ]V(/ms)?|[pn]A|%|-|n|ratio|count|", re.IGNORECASE
)
_SUBCOLUMN = re.compile(
    r"mean|sem|sd|n|cv|upper|lower|(\w+:)?y\d+|", re.IGNORECASE
)  # of Prism's grouped tables
_NUMBERED = re.compile(r"[^\W\d_]+[ _]?\d+|")  # such as "slice 2"
_PERCENT = re.compile(r"% ?(change|increase|(of )?(baseline|control))\b", re.IGNORECASE)
_TELLING = {*TIME_WORDS, "delay", "dt", "frequency", "freq", "ratio", "strength", "id"}


def first_data_row(rows: Rows) -> int | None:
    """In doubt a row is data: a spoilt first row must get its message, not pass for a title."""
    first = next((index for index in range(len(rows)) if _starts_data(rows, index)), None)
    if first is None:
        return None
    sample = [cells for _, cells in rows[first : first + 50]]
    for heading in range(first - 2, max(first - 6, -1), -1):
        doubtful = [cells for _, cells in rows[heading + 1 : first]]
        if all(_is_spoilt_data(cells, rows[heading][1], sample) for cells in doubtful):
            return heading + 1
    return first


def _starts_data(rows: Rows, index: int) -> bool:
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


def _is_spoilt_data(cells: Sequence[str], above: Sequence[str], data: list[Sequence[str]]) -> bool:
    """Whether a row with no numbers is a worse heading than the row above it."""
    if len(above) < len(data[0]) or _is_second_heading(cells) or any(map(tells, cells)):
        return False
    numeric = [i for i, cell in enumerate(data[0]) if is_numeric(cell)]
    if not any(is_text(cell) for i, cell in enumerate(cells) if i in numeric):
        return True
    return any(map(tells if len(above) > 1 else unit_in, above))


def tells(heading: str) -> bool:
    return bool(_TELLING & {*words(heading)} or unit_in(heading))


def _is_second_heading(cells: Sequence[str]) -> bool:
    return any(map(is_text, cells)) and any(
        all(map(pattern.fullmatch, cells)) for pattern in (_UNIT, _SUBCOLUMN)
    )


def headings_in(above: Sequence[Row], data: Rows, separator: str) -> tuple[list[str], list[str]]:
    """Each column's heading, and in a grouped table each one's group."""
    cells = dict(above)
    groups, headings = ([cells[n] for n in own] for own in heading_lines(above, data, separator))
    return headings_from(groups, headings, data, separator)


def heading_lines(above: Sequence[Row], data: Rows, separator: str) -> tuple[list[int], list[int]]:
    """Which of the lines above the data name groups, and which hold the headings."""
    plain = [(line, cells) for line, cells in above if not _is_comment(cells)]
    if not above:
        return [], []
    line, cells = (plain or above)[-1]
    headings = [line]
    if len(plain) > 1 and _are_groups(plain[-2][1], cells):
        return [plain[-2][0]], headings
    if len(plain) > 1 and len(plain[-2][1]) >= len(cells) and are_units(cells):
        line, cells = plain[-2]
        headings.insert(0, line)
    # NumPy and NEST write their headings as a comment.
    is_titled = plain or _numbers_its_rows(cells, data)
    if not is_titled and not re.fullmatch(r"(?i)[^:=]*(time|delay|freq)[^:=]*", " ".join(cells)):
        return [], []
    count, width = len(cells_of_heading(cells, separator, data)), data.widths.max()
    if separator == BLANKS:
        fits = count in (width, np.bincount(data.widths).argmax())
    else:
        fits = count > 1 or width == 1
    return [], headings if fits else []


def _numbers_its_rows(cells: Sequence[str], data: Rows) -> bool:
    """Whether a # heads a column that counts, and starts no comment."""
    is_over_all = cells[0] == "#" and len(cells) == data.widths.max() > 1
    return is_over_all and data[:3].column(0).tolist() in (["0", "1", "2"], ["1", "2", "3"])


def are_units(cells: Sequence[str]) -> bool:
    return all(map(_UNIT.fullmatch, cells))


def cells_of_heading(cells: Sequence[str], separator: str, data: Rows | None = None) -> list[str]:
    """Without a comment's mark. Where blanks separate cells, a unit stays with its word."""
    if cells and _is_comment(cells) and not (data and _numbers_its_rows(cells, data)):
        cells = [cell for cell in (cells[0].lstrip("#%/ "), *cells[1:]) if cell]
    if separator != BLANKS:
        return list(cells)
    text = " ".join(cells)
    if data is not None and np.bincount(data.widths).argmax() == 1 and data.widths.max() < 4:
        return [text]
    return re.findall(r"\S+(?: [(\[][^)\]]*[)\]]?)?", text)


def headings_from(
    groups: Sequence[Sequence[str]],
    headings: Sequence[Sequence[str]],
    data: Rows,
    separator: str,
    left: int = 1,
) -> tuple[list[str], list[str]]:
    """Lines of headings joined, and the groups. A group's name holds until the next one.

    Groups with no headings under them number their columns, after the one at the `left`.
    """
    lines = [cells_of_heading(cells, separator, data) for cells in headings]
    for cells in filter(are_units, lines[1:]):
        cells[:] = [f"({unit})" if unit[:1].isalpha() else unit for unit in cells]
    if not groups:
        return joined(lines), []
    width = max(int(data.widths.max()), *map(len, [*lines, *groups]))
    names = joined([carried([*cells, *[""] * (width - len(cells))]) for cells in groups], ", ")
    parts = joined(lines) if lines else [""] * left + [f"Y{n + 1}" for n in range(width - left)]
    parts = ["" if part == name else part for name, part in zip_longest(names, parts, fillvalue="")]
    return joined([names, parts]), [n if part else "" for n, part in zip(names, parts, strict=True)]


def joined(lines: Sequence[Sequence[str]], between: str = " ") -> list[str]:
    """What stands in each column of these lines."""
    return [between.join(filter(None, cells)) for cells in zip_longest(*lines)]


def carried(labels: Sequence[str]) -> list[str]:
    """With the label before it in each gap."""
    filled = [""]
    for label in labels:
        filled.append(label or filled[-1])
    return filled[1:]


def _are_groups(names: Sequence[str], parts: Sequence[str]) -> bool:
    """The heading of the first column may stand on either line."""
    own = parts if names[0] or len(names) < 3 else parts[1:]
    is_course = own is not parts and unit_in(parts[0]) == "min"
    are_numbered = is_course and all(map(_NUMBERED.fullmatch, own))
    return len(parts) > 2 and (are_numbered or all(map(_SUBCOLUMN.fullmatch, own)))


def _is_comment(cells: Sequence[str]) -> bool:
    """MATLAB's comments start with %, and so does a heading such as "% change"."""
    return bool(COMMENT.match(cells[0])) and not (len(cells) > 1 and _PERCENT.match(cells[0]))


def block_headers(above: Sequence[Row], rows: Rows) -> list[int]:
    """The rows among the data that are like one above it, but for their numbers."""

    def shape(cells: Sequence[str]) -> list[str]:
        return [re.sub(r"\d+", "0", cell) for cell in cells]

    found: set[int] = set()
    for _, header in above[-4:]:
        alike = np.flatnonzero(rows.widths == len(header))
        for index, cell in enumerate(header[:3]):
            prefix = re.split(r"\d", cell)[0]
            alike = alike[np.strings.startswith(rows[alike].column(index), prefix)]
        if re.search(r"[^\W\d]", "".join(header)):
            found |= {int(row) for row in alike[:20_000] if shape(rows[row][1]) == shape(header)}
    return sorted(found)
