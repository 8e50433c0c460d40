"""Opening a saved reading, and holding a file against it."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from ...base.errors import InputError, quoted, unknown
from ...data.block import corners
from ...data.reading import READING_FORMAT, UNUSED, Column, Reading
from ..containers.text import Source, read_toml
from ..data_points.row_values import TIMED_ROLES, finite_in
from ..meanings.vocabulary import kind_of
from ..table.choices import as_chosen
from ..table.sheet import Sheet
from ..table.table import DECIMAL, Table, lines_to_skip
from .roles import ROLES

MISFIT = "The file does not fit the reading:"
_PARTS = {
    "reading_format": int,
    "decimal": str,
    "columns": list,
    "other_columns": str,
    "assume": dict,
    "landmarks": dict,
}
_OF_RESPONSES = (None, "strength", "response", "error", "spread", "drug")
_TIME_UNIT = re.compile(r":((\d+(\.\d+)?(e-\d+)? )?(ns|us|ms|s|min|h))(:|$)")


class Saved(NamedTuple):
    """Whatever it leaves out is guessed, as for a file with no reading."""

    decimal: str = "auto"
    columns: Mapping[int, Mapping[str, Any]] = {}  # each one's role, and its heading
    other_columns: str = ""  # the role of those that it does not list
    assume: Mapping[str, Any] = {}
    landmarks: Mapping[str, Any] = {}
    by_heading: Mapping[str, str] = {}  # the roles of columns that may stand anywhere

    def without_other_skips(
        self, sheet: Sheet, assume: Mapping[str, Any]
    ) -> tuple["Saved", dict[str, Any]]:
        """A line is skipped again only if it holds what it held."""
        lines = {place: corners({"numbers": place})["top"] for place in self.landmarks}
        skipped = {*lines_to_skip(assume)}
        other = skipped & {
            lines[p] for p, held in self.landmarks.items() if not _is_same(_cell(sheet, p), held)
        }
        marks = {place: held for place, held in self.landmarks.items() if lines[place] not in other}
        kept = {"skip": sorted(skipped - other)} if skipped - other else {}
        rest = {key: value for key, value in assume.items() if key != "skip"}
        return self._replace(landmarks=marks), (rest | kept if other else dict(assume))

    def check_landmarks(self, sheet: Sheet) -> None:
        for place, expected in self.landmarks.items():
            _check_same(f"cell {place} holds", _cell(sheet, place), expected)

    def columns_of(self, table: Table) -> list[Column]:
        """Empty if it gives no roles."""
        if not (self.columns or self.by_heading or self.other_columns):
            return []
        count, listed = len(table.names), max(self.columns, default=0)
        for number, entry in self.columns.items():
            if number <= count and "heading" in entry:
                _check_same(f"column {number} is headed", table.names[number - 1], entry["heading"])
        if count < listed or (count > len(self.columns) and not self.other_columns):
            raise InputError(
                f"{MISFIT} it has {count} columns, and the reading {len(self.columns)}."
            )
        return [
            _column(number, heading, self._role_of(table, number))
            for number, heading in enumerate(table.names, start=1)
        ]

    def _role_of(self, table: Table, number: int) -> str:
        """A column that is not listed must be able to be one of the others."""
        heading = table.names[number - 1]
        if number in self.columns:
            return str(self.columns[number]["role"])
        if not len(finite_in(table, Column(number, heading))):
            return UNUSED
        if role := self.by_heading.get(_plain(heading)):
            return role
        kind = kind_of(table.title(number - 1), "measurements")
        if self.other_columns.startswith("strength") and kind not in _OF_RESPONSES:
            raise InputError(f"{MISFIT} it has a column {quoted(heading)}, which is no recording.")
        return self.other_columns


def _cell(sheet: Sheet, place: str) -> str:
    at = corners({"numbers": place})
    return sheet.cell(at["top"], at["left"])


def _plain(text: Any) -> str:
    return " ".join(str(text).casefold().split())


def _is_same(found: str, expected: Any) -> bool:
    return _plain(found) == _plain(expected)


def _check_same(what: str, found: str, expected: Any) -> None:
    if not _is_same(found, expected):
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
        return _parsed(read_toml(given.to_toml().encode() if isinstance(given, Reading) else given))
    except InputError as error:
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
        is_placed = is_table and _is_place(entry.get("number", int("heading" in entry)))
        if not (is_placed and isinstance(entry.get("role"), str)):
            raise InputError(f"A column has a number, a role and a heading (got {quoted(entry)}).")
    columns = {entry["number"]: entry for entry in entries if "number" in entry}
    if len(columns) < sum("number" in entry for entry in entries):
        raise InputError("It lists a column twice.")
    return Saved(
        decimal=DECIMAL.check(document.get("decimal", "auto")),
        columns=columns,
        other_columns=document.get("other_columns", ""),
        assume=document.get("assume", {}),
        landmarks=document.get("landmarks", {}),
        by_heading={_plain(e["heading"]): e["role"] for e in entries if "number" not in e},
    )


def _is_place(number: Any) -> bool:
    return isinstance(number, int) and number > 0
