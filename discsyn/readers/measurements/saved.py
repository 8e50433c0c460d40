"""Opening a saved reading, and holding a file against it."""

import re
import tomllib
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from ...base.errors import InputError, quoted, unknown
from ...data.block import corners
from ...data.reading import READING_FORMAT, Column, Reading, is_summary
from ..containers.text import Source, decode, read_bytes
from ..data_points.row_values import TIMED_ROLES
from ..table.choices import as_chosen
from ..table.sheet import Sheet
from ..table.table import DECIMAL, Table
from .columns import ROLES

MISFIT = "The file does not fit the reading:"
_PARTS = {
    "reading_format": int,
    "decimal": str,
    "columns": list,
    "other_columns": str,
    "assume": dict,
    "landmarks": dict,
}
_TIME_UNIT = re.compile(r":((\d+(\.\d+)?(e-\d+)? )?(ns|us|ms|s|min|h))(:|$)")


class Saved(NamedTuple):
    """Whatever it leaves out is guessed, as for a file with no reading."""

    decimal: str = "auto"
    columns: Mapping[int, Mapping[str, Any]] = {}  # each one's role, and its heading
    other_columns: str = ""  # the role of those that it does not list
    assume: Mapping[str, Any] = {}
    landmarks: Mapping[str, Any] = {}

    def check_landmarks(self, sheet: Sheet) -> None:
        for place, expected in self.landmarks.items():
            at = corners({"numbers": place})
            _check_same(f"cell {place} holds", sheet.cell(at["top"], at["left"]), expected)

    def columns_of(self, table: Table) -> list[Column]:
        """Empty if it gives no roles."""
        if not (self.columns or self.other_columns):
            return []
        count, listed = len(table.names), max(self.columns, default=0)
        for number, entry in self.columns.items():
            if number <= count and "heading" in entry:
                _check_same(f"column {number} is headed", table.names[number - 1], entry["heading"])
        if count < listed or (count > len(self.columns) and not self.other_columns):
            raise InputError(
                f"{MISFIT} it has {count} columns, and the reading {len(self.columns)}."
            )
        for number, heading in enumerate(table.names, start=1):
            if number not in self.columns and is_summary(heading):
                raise InputError(f"{MISFIT} {quoted(heading)} looks like a summary of the others.")
        others = {"role": self.other_columns}
        return [
            _column(number, heading, self.columns.get(number, others)["role"])
            for number, heading in enumerate(table.names, start=1)
        ]


def _check_same(what: str, found: str, expected: Any) -> None:
    if found.casefold().split() != str(expected).casefold().split():
        raise InputError(f"{MISFIT} {what} {quoted(found)}, and should be {quoted(expected)}.")


def _column(number: int, heading: str, choice: str) -> Column:
    """A file may have stated a unit of time that no user could choose, such as 0.1 ms."""
    unit = _TIME_UNIT.search(choice) if choice.startswith(TIMED_ROLES) else None
    (column,) = as_chosen([Column(1, heading, unit=unit[1] if unit else "")], {1: choice}, ROLES)
    is_whole = column.unit or column.role == "error"
    origin: Any = {"unit_from": "saved"} if is_whole else {}
    return replace(column, number=number, role_from="saved", sign_from="saved", **origin)


def open_reading(given: Source | Reading | None) -> Saved:
    if given is None:
        return Saved()
    if not isinstance(given, Reading | bytes | str) and not hasattr(given, "__fspath__"):
        raise InputError(
            f"A reading is a Reading, or the path of a saved one (got {quoted(given)})."
        )
    try:
        text = given.to_toml() if isinstance(given, Reading) else decode(read_bytes(given))
        return _parsed(tomllib.loads(text))
    except (InputError, tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"This reading cannot be opened. {error}") from None


def _parsed(document: Mapping[str, Any]) -> Saved:
    if document.get("reading_format") != READING_FORMAT:
        raise InputError(
            f"Its reading_format is {quoted(document.get('reading_format'))}, and this discsyn "
            f"reads format {READING_FORMAT}. If a newer discsyn made it, upgrade."
        )
    for name, part in document.items():
        if name not in _PARTS:
            raise unknown("part", name, _PARTS)
        if not isinstance(part, _PARTS[name]):
            raise InputError(f"Its {name} cannot be {quoted(part)}.")
    entries = document.get("columns", [])
    for entry in entries:
        is_table = isinstance(entry, dict) and entry.keys() <= {"number", "heading", "role"}
        if not (is_table and isinstance(entry.get("role"), str) and _is_place(entry.get("number"))):
            raise InputError(f"A column has a number, a role and a heading (got {quoted(entry)}).")
    columns = {entry["number"]: entry for entry in entries}
    if len(columns) < len(entries):
        raise InputError("It lists a column twice.")
    return Saved(
        decimal=DECIMAL.check(document.get("decimal", "auto")),
        columns=columns,
        other_columns=document.get("other_columns", ""),
        assume=document.get("assume", {}),
        landmarks=document.get("landmarks", {}),
    )


def _is_place(number: Any) -> bool:
    return isinstance(number, int) and number > 0
