"""Where a table lies in its sheet, written as a spreadsheet writes it."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from ..base.errors import InputError, quoted, unknown

POINTERS = ("time_runs", "numbers", "headings", "groups", "row_names")  # as keys of `assume`
_RANGE = re.compile(r"([A-Z]{1,4})([1-9]\d{0,7})(?::([A-Z]{1,4})?([1-9]\d{0,7})?)?")


@dataclass(frozen=True)
class Block:
    """The block of numbers, and the rows that name its columns. All count from 1.

    Where time runs `across`, each row is a recording, and `headings` and `groups` are columns.
    """

    top: int
    left: int = 1
    bottom: int | None = None  # the sheet's last, however long it is
    right: int | None = None
    headings: Sequence[int] = ()
    groups: Sequence[int] = ()
    across: bool = False
    row_names: bool = False  # as R writes them: the first column has no place among the headings
    others: Sequence["Block"] = ()  # the sheet's further tables, each with times of its own

    @property
    def address(self) -> str:
        end = f"{letters(self.right) if self.right else ''}{self.bottom or ''}"
        return f"{letters(self.left)}{self.top}:{end}".removesuffix(":")

    def is_found_anew(self, assume: Mapping[str, Any]) -> bool:
        """Several tables lie elsewhere in each file, unless the user pointed at each of them."""
        return bool(self.others) and "," not in str(assume.get("numbers"))

    def answers(self) -> dict[str, str]:
        """What `assume` takes to point at this block."""
        name, every = letters if self.across else str, (self, *self.others)
        headings = sorted({place for block in every for place in block.headings})
        groups = sorted({place for block in every for place in block.groups})
        return {
            "time_runs": "across" if self.across else "down",
            "numbers": ",".join(block.address for block in every),
            "headings": ",".join(map(name, headings)) or "none",
            "groups": ",".join(map(name, groups)) or "none",
            "row_names": "yes" if self.row_names else "no",
        }

    def pointed(self, assume: Mapping[str, Any]) -> "Block":
        """With the user's answers in place of the guesses, which make way for them."""
        given = {
            key: places_in(assume[key], key, self.across)
            for key in ("headings", "groups")
            if key in assume
        }
        taken = {place for places in given.values() for place in places}
        block = replace(self, **corners(assume))
        start = block.left if self.across else block.top
        if max(taken, default=0) >= start:
            if "numbers" in assume:
                side = "to the left of" if self.across else "above"
                raise InputError(f"The headings and the groups must lie {side} the numbers.")
            start = max(taken) + 1
        headings, groups = (
            given.get(key, [p for p in getattr(self, key) if p < start and p not in taken])
            for key in ("headings", "groups")
        )
        row_names = _is(assume, "row_names", "yes", "no")
        return replace(
            block,
            top=block.top if self.across else start,
            left=start if self.across else block.left,
            headings=tuple(place for place in headings if place not in groups),
            groups=tuple(groups),
            row_names=self.row_names if row_names is None else row_names,
        )


def runs_across(assume: Mapping[str, Any]) -> bool | None:
    """None if the user has not said."""
    return _is(assume, "time_runs", "across", "down")


def _is(assume: Mapping[str, Any], key: str, yes: str, no: str) -> bool | None:
    if key in assume and assume[key] not in (yes, no):
        raise unknown(f"answer to {key}", assume[key], (yes, no))
    return assume[key] == yes if key in assume else None


def corners(assume: Mapping[str, Any]) -> dict[str, Any]:
    """From "A3:E17". "A3:E" goes on to the last row, and "A3" to the last column as well."""
    if "numbers" not in assume:
        return {}
    if found := _RANGE.fullmatch(str(assume["numbers"]).strip().upper()):
        left, top = column_number(found[1]), int(found[2])
        right, bottom = found[3] and column_number(found[3]), found[4] and int(found[4])
        if (right or left) >= left and (bottom or top) >= top:
            return {"top": top, "left": left, "bottom": bottom, "right": right}
    raise InputError(
        f"The numbers are a block such as A3:E17, or A3 for all from there on "
        f"(got {quoted(assume['numbers'])})."
    )


def places_in(given: Any, key: str, across: bool) -> list[int]:
    items = given if isinstance(given, list | tuple) else str(given).split(",")
    names = [str(item).strip().upper() for item in items]
    if names == ["NONE"]:
        return []
    if not all(re.fullmatch("[A-Z]{1,4}" if across else r"[1-9]\d{0,7}", name) for name in names):
        kind = "columns such as A,B" if across else "rows such as 1,2"
        raise InputError(f"The {key} are {kind}, or none (got {quoted(given)}).")
    return sorted({column_number(name) if across else int(name) for name in names})


def letters(number: int) -> str:
    """A column's name in a spreadsheet: 27 is AA."""
    earlier, last = divmod(number - 1, 26)
    return (letters(earlier) if earlier else "") + chr(ord("A") + last)


def column_number(name: str) -> int:
    return 26 * column_number(name[:-1]) + ord(name[-1]) - ord("A") + 1 if name else 0
