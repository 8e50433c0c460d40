"""Offering a column for a role that no heading states, or asking where nothing hints at one."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np

from ...base.errors import InputError
from ...data.reading import ANY_COLUMN, Column, Doubt
from ..data_points.answers import CHOICES
from ..data_points.row_protocols import PROTOCOL_ROLES
from ..data_points.row_values import finite_in
from ..meanings.units import dimension_of, unit_in
from ..meanings.vocabulary import mentions, scale_named
from ..table.table import Table

MANY_ROWS = 20
AXES = ("delay", "frequency", "pre", "post")

Kinds = Mapping[int, str | None]  # what the heading of each column is known as, by its number


def no_guess(problem: str) -> Doubt:
    """Position alone supports no guess: columns 1 and 2 may hold anything."""
    words = (
        f"{problem} Give the columns their roles. For sweeps with no column of times, "
        "give the seconds a sweep instead (sweep_s)."
    )
    return Doubt(words, "columns", ANY_COLUMN, choices=("ROLE",))


def could_be_sweeps(
    table: Table, columns: Sequence[Column], assume: Mapping[str, Any]
) -> list[Doubt]:
    """Many rows with one protocol and no names are more often sweeps than recordings."""
    told_apart = any(c.role in PROTOCOL_ROLES for c in columns) or "kind" in assume
    if told_apart or len(table.rows) < MANY_ROWS:
        return []
    words = (
        f"Each of the {len(table.rows):,} rows is taken for a recording of its own. If they are "
        "a time course, give a column the role `minutes`, or give the seconds a sweep (sweep_s)."
    )
    return [Doubt(words, "assume", "kind", choices=CHOICES["kind"], assumed=True)]


def with_sign(delay: Column) -> Column:
    """A difference that is written out, such as `t_pre - t_post`, gives the sign."""
    heading = delay.heading.lower()
    found = re.search(r"(t[ _(]?)?(pre|post)\w*\)?( ?)(-|minus) ?(?:t[ _(]?)?(pre|post)", heading)
    if not found or found[2] == found[5] or not (found[1] or found[3] or found[4] == "minus"):
        return delay
    return replace(delay, sign=-1 if found[2] == "pre" else 1, sign_from="file")


def fill_needed_roles(
    table: Table, columns: list[Column], kinds: Kinds, assume: Mapping[str, Any]
) -> list[Doubt]:
    """Offer a column for the protocol's axis, and one for the strength, if none has that role."""
    roles = {column.role for column in columns}
    spare = [column for column in columns if column.is_free and len(finite_in(table, column))]
    spare.sort(key=lambda column: kinds[column.number] not in (None, "time"))
    unknown = [column for column in spare if kinds[column.number] is None and column.heading]
    doubts = []
    raw = [c for c in spare if kinds[c.number] in ("strength", "response")]
    if raw and not unknown and not roles & {"strength", "rate", *AXES}:
        problem = "holds raw responses, and no column is known to hold its times."
        return [no_guess(f"{raw[0].name} {problem}")]
    if not roles & {*AXES} and not assume.keys() & {*AXES}:
        axis, is_likely = _likeliest_axis(columns, unknown, spare, kinds)
        if axis is None and not any(kinds[c.number] is None for c in spare):
            words = "No column gives a delay or a frequency. At how many Hz were the pulses?"
            doubts.append(Doubt(words, "assume", "frequency"))
        elif axis is None:
            return [no_guess("No heading names a time, a delay or a frequency.")]
        else:
            doubts += _offer(columns, axis, is_likely)
            spare, unknown = (
                [c for c in own if c.number != axis.number] for own in (spare, unknown)
            )
    if "strength" not in roles:
        if not spare:
            raise InputError(
                "No column is left for the strength. Give it a heading such as `ratio`."
            )
        fitting = [column for column in unknown if dimension_of(column.heading) == "none"]
        hinted = [c for c in fitting if mentions(c.heading, "strength", "measurements")]
        likely = [column for column in hinted if scale_named(column.heading)] or hinted or fitting
        if not hinted and len(likely or spare) > 1:
            return [no_guess("No heading names the strength.")]
        is_likely = len(likely) == 1 and (bool(hinted) or not doubts)
        doubts += _offer(columns, replace((likely or spare)[0], role="strength"), is_likely)
    return doubts


def _likeliest_axis(
    columns: Sequence[Column], unknown: Sequence[Column], spare: Sequence[Column], kinds: Kinds
) -> tuple[Column | None, bool]:
    """A column whose heading or unit hints at a role, and whether no other is at all likely."""
    axes = (("delay", "time"), ("frequency", "frequency"))
    for role, dimension in axes:
        fitting = [c for c in unknown if dimension_of(c.heading) in ("none", dimension)]
        hinted = [column for column in fitting if mentions(column.heading, role, "measurements")]
        if hinted:
            return with_sign(replace(hinted[0], role=role)), len(hinted) == 1
    for column in columns:
        if (column.role, column.role_from) == ("rate", "file"):
            return replace(column, role="frequency"), False
    for column, (role, dimension) in product(spare, axes):
        is_in_minutes = unit_in(column.heading) in ("min", "h")
        if dimension in (dimension_of(column.heading), kinds[column.number]) and not is_in_minutes:
            return replace(column, role=role), False
    return None, False


def _offer(columns: list[Column], column: Column, is_likely: bool) -> list[Doubt]:
    columns[column.number - 1] = column = replace(column, role_from="guess")
    if is_likely:
        words = f"{column.name} is no known heading, and is taken for the {column.role}."
        return [column.assumption(words)]
    return [column.doubt(f"No heading names the {column.role}. Is it {column.name}?")]


def read_pairs(
    table: Table, columns: list[Column], kinds: Kinds, assume: Mapping[str, Any]
) -> list[Doubt]:
    """A column of "pairs" counts pairings, or else the pairs of cells that a mean is of."""
    roles = {column.role for column in columns} | {*assume}
    column = next((c for c in columns if c.is_free and kinds[c.number] == "pairs"), None)
    if column is None or "repeats" in roles or not roles & {"delay", "pre", "post"}:
        return []
    counts = finite_in(table, column)
    is_fixed = len(counts) > 0 and np.ptp(counts) == 0 and counts[0] >= 20
    if not is_fixed and not roles & {"rate", "frequency"}:
        return []
    columns[column.number - 1] = column = replace(column, role="repeats", role_from="file")
    words = f"{column.name} is taken to count pairings, not pairs of cells."
    return [] if is_fixed else [column.assumption(words)]


def complete_protocol(
    table: Table, columns: list[Column], kinds: Kinds, assume: Mapping[str, Any]
) -> list[Doubt]:
    """Offer an unknown column that never varies for a setting that the protocol would lack."""
    roles = {column.role for column in columns} | {*assume}
    is_paired, has_rate = (
        bool(roles & {"delay", "pre", "post"}),
        bool(roles & {"rate", "frequency"}),
    )
    lacking = {
        "repeats": is_paired and has_rate,
        "rate": "repeats" in roles and not (is_paired and has_rate),
        "spikes": "frequency" in roles and not is_paired,
    }
    doubts = []
    for role in [role for role in lacking if lacking[role] and role not in roles]:
        names = ("rate", "frequency") if role == "rate" else (role,)
        fitting = [
            column
            for column in columns
            if column.is_free
            and kinds[column.number] is None
            and dimension_of(column.heading) in ("none", "frequency")
            and any(mentions(column.heading, name, "measurements") for name in names)
            and len({*finite_in(table, column)}) == 1
        ]
        if len(fitting) == 1:
            doubts += _offer(columns, replace(fitting[0], role=role), is_likely=True)
    return doubts
