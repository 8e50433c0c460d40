"""GraphPad Prism's .pzfx. Each of its tables becomes a sheet, laid out as Prism shows it."""

from collections.abc import Iterator
from itertools import zip_longest
from typing import Any

from defusedxml.ElementTree import fromstring

_SUMMARIES = {
    "SD": ("Mean", "SD"),
    "SE": ("Mean", "SEM"),
    "SDN": ("Mean", "SD", "N"),
    "SEN": ("Mean", "SEM", "N"),
    "CV": ("Mean", "CV"),
    "CVN": ("Mean", "CV", "N"),
    "low-high": ("Mean", "Upper", "Lower"),
    "upper-lower-limits": ("Mean", "Upper", "Lower"),
}


def tables(data: bytes) -> Iterator[tuple[str, Iterator[list[str]]]]:
    root = fromstring(data)
    for table in [*root.findall("{*}Table"), *root.findall("{*}HugeTable")]:
        columns = list(_columns(table))
        if not any(column[1] for column in columns):  # no column has parts
            columns = [[title, *cells] for title, _, *cells in columns]
        title = _text(table.find("{*}Title")) or table.get("ID", "")
        yield title, map(list, zip_longest(*columns, fillvalue=""))


def _columns(table: Any) -> Iterator[list[str]]:
    """Each is a title, the name of its part, and then its cells."""
    for tag in ("RowTitlesColumn", "XColumn", "YColumn"):
        for number, column in enumerate(table.findall("{*}" + tag), start=1):
            title, parts = _text(column.find("{*}Title")), column.findall("{*}Subcolumn")
            if tag != "YColumn" or len(parts) < 2:
                yield from ([title, "", *map(_cell, part)] for part in parts[:1])
                continue
            replicates = [f"Y{index}" for index in range(1, len(parts) + 1)]
            names = _SUMMARIES.get(table.get("YFormat"), replicates)
            for name, part in zip(names, parts, strict=False):
                yield [title or f"Data set {number}", name, *map(_cell, part)]


def _cell(value: Any) -> str:
    text = _text(value)
    return f"{text}*" if text and value.get("Excluded") == "1" else text


def _text(element: Any) -> str:
    return "" if element is None else "".join(element.itertext()).strip()
