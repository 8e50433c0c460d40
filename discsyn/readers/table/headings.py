"""Where a table's numbers start, what its columns are called, and where its blocks begin."""

import re
from collections.abc import Sequence

import numpy as np

from ..meanings.cells import COMMENT, is_numeric, is_text, words
from ..meanings.units import TIME_WORDS, unit_in
from .rows import BLANKS, Row, Rows

_SPOILT_NUMBER = re.compile(r"[-+(]*(\d[\d.,]*[-)]? ?\w{0,3}|inf\w*|#[A-Z].*)", re.IGNORECASE)
_UNIT = re.compile(
    r"[(\[].*[)\]]|[muμ]?s(ec)?|min|Hz|[muμ]V(/ms)?|[pn]A|%|-|n|ratio|count|", re.IGNORECASE
)
_SUBCOLUMN = re.compile(r"mean|sem|sd|n|(\w+:)?y\d+|", re.IGNORECASE)  # of Prism's grouped tables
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
    if len(above) < len(data[0]) or _is_second_heading(cells) or any(map(_tells, cells)):
        return False
    numeric = [i for i, cell in enumerate(data[0]) if is_numeric(cell)]
    if not any(is_text(cell) for i, cell in enumerate(cells) if i in numeric):
        return True
    return any(map(_tells if len(above) > 1 else unit_in, above))


def _tells(heading: str) -> bool:
    return bool(_TELLING & {*words(heading)} or unit_in(heading))


def _is_second_heading(cells: Sequence[str]) -> bool:
    return any(map(is_text, cells)) and any(
        all(map(pattern.fullmatch, cells)) for pattern in (_UNIT, _SUBCOLUMN)
    )


def headings_in(above: Sequence[Row], data: Rows, separator: str) -> tuple[list[str], list[str]]:
    """Each column's heading, and in a grouped table each one's group."""
    width, usual = int(data.widths.max()), int(np.bincount(data.widths).argmax())
    plain = [list(cells) for _, cells in above if not _is_comment(cells)]
    if len(plain) > 1 and _are_groups(plain[-2], plain[-1]):
        return _grouped(plain[-2], plain[-1], width)
    if plain:
        cells = plain[-1]
        if len(plain) > 1 and len(plain[-2]) >= len(cells) and all(map(_UNIT.fullmatch, cells)):
            units = [f"({unit})" if unit[:1].isalpha() else unit for unit in cells]
            pairs = zip(plain[-2], units + [""] * len(plain[-2]), strict=False)
            cells = [f"{name} {unit}".strip() for name, unit in pairs]
    elif above:  # NumPy and NEST write their headings as a comment
        first, *rest = above[-1][1]
        cells = [cell for cell in (first.lstrip("#%/ "), *rest) if cell]
        if not re.fullmatch(r"[^:=]*(time|delay|freq)[^:=]*", " ".join(cells), re.IGNORECASE):
            return [], []
    else:
        return [], []
    if separator == BLANKS:
        text = " ".join(cells)
        cells = (
            [text] if usual == 1 and width < 4 else re.findall(r"\S+(?: [(\[][^)\]]*[)\]]?)?", text)
        )
        return cells if len(cells) in (width, usual) else [], []
    return cells if len(cells) > 1 or width == 1 else [], []


def _are_groups(names: Sequence[str], parts: Sequence[str]) -> bool:
    """The heading of the first column may stand on either line."""
    own = parts if names[0] or len(names) < 3 else parts[1:]
    is_course = own is not parts and unit_in(parts[0]) == "min"
    are_numbered = is_course and all(map(_NUMBERED.fullmatch, own))
    return len(parts) > 2 and (are_numbered or all(map(_SUBCOLUMN.fullmatch, own)))


def _is_comment(cells: Sequence[str]) -> bool:
    """MATLAB's comments start with %, and so does a heading such as "% change"."""
    return bool(COMMENT.match(cells[0])) and not (len(cells) > 1 and _PERCENT.match(cells[0]))


def _grouped(names: list[str], parts: list[str], width: int) -> tuple[list[str], list[str]]:
    headings, groups, name = [], [], ""
    for index in range(max(width, len(parts))):
        name = "".join(names[index : index + 1]) or name
        part = "".join(parts[index : index + 1])
        headings.append(f"{name} {part}".strip())
        groups.append(name if part else "")
    return headings, groups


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
