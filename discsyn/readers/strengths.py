"""Measured strengths, each with its protocol: the numbers that follow from a table's reading."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ..base.errors import InputError, quoted, unknown
from ..base.settings import Choice, finite
from ..data.measurements import MAX_MEASUREMENTS, Measurements, shared_axis
from ..data.reading import UNUSED, Column, Doubt, Question, Reading
from ..runs.experiment import Stage
from .arrays import as_table, read_variables
from .cells import is_missing
from .drugs import blockers_of, is_control
from .reading import Columns
from .row_protocols import ASSUMABLE, row_protocol
from .scales import SCALES
from .strength_columns import ROLES, TIMES, read_columns
from .tables import Table, line_doubt, read_table
from .text import Source
from .units import ms_per

SCALE = Choice(
    "scale",
    "Strength is given as",
    "auto",
    {
        "auto": "From the file",
        "ratio": "Ratio (1 is no change)",
        "fraction": "Fractional change (0 is none)",
        "percent": "Percent change (0 is none)",
        "percent_of_baseline": "Percent of baseline (100 is no change)",
    },
    "How the file expresses the strength after induction.",
)

_SUMMARIES = ("total", "sum", "mean", "average")
_OTHER_ANSWERS = ("skip", "sheet", "variable", "delay_to")


class _Point(NamedTuple):
    protocol: Stage
    delta_g: float
    error: float
    series: str


def read_measurements(
    source: Source,
    scale: str = "auto",
    decimal: str = "auto",
    *,
    columns: Columns | None = None,
    assume: Mapping[str, Any] | None = None,
) -> Measurements:
    """Measurements from a file (a path, or its bytes). Raises `Question` in place of guessing.

    `columns` chooses roles and units, and `assume` gives what the file leaves out.
    """
    assume = assume or {}
    table = _table(source, decimal, assume)
    for key in assume.keys() - {
        *ASSUMABLE,
        *_OTHER_ANSWERS,
        *table.rows.cells,
        *table.names,
        *table.groups,
    }:
        raise unknown("thing to assume", key, [*ASSUMABLE, *_OTHER_ANSWERS])
    reading = read_columns(table, SCALE.check(scale), columns or {})
    strengths = [column for column in reading.columns if column.role == "strength"]
    points: list[_Point] = []
    doubts: dict[Any, Doubt] = {}
    for index in range(len(table.rows)) if strengths else ():
        line = table.rows[index][0]
        try:
            points += _points(table, index, reading.columns, assume)
        except Question as question:
            doubt = question.reading.doubts[0]
            words = doubt.words if doubt.key == "skip" else f"Line {line}: {doubt.words}"
            doubts.setdefault(doubt.key, replace(doubt, words=words))
        except InputError as error:
            problem = str(error).removeprefix(f"Line {line}: ")
            doubts.setdefault("skip", line_doubt(line, f": {problem}"))
    if reading.doubts or doubts:
        # A line's fault may only follow from a wrong role or unit, so those come first.
        later = [d for d in doubts.values() if d.key != "skip" or not reading.doubts]
        raise Question(*reading.doubts, *later, reading=reading)
    if not points:
        raise InputError("The table holds no strengths.")

    protocols, delta_g, errors, series = zip(*points, strict=True)
    reading = replace(reading, notes=[*table.notes, *_notes(reading, protocols, assume)])
    numbers = np.array(delta_g), np.array(errors), list(series), strengths[0].unit
    return Measurements(shared_axis(protocols), list(protocols), *numbers, reading.notes, reading)


def _table(source: Source, decimal: str, assume: Mapping[str, Any]) -> Table:
    variables = read_variables(source)
    table = (
        read_table(source, decimal, assume) if variables is None else as_table(variables, assume)
    )
    if table is None:
        raise InputError("The file's variables differ in length, so they make no table.")
    if len(table.rows) > MAX_MEASUREMENTS:
        raise InputError(f"A table may hold {MAX_MEASUREMENTS:,} rows (got {len(table.rows):,}).")
    if len(table.names) > 200:
        raise InputError(f"A table may hold 200 columns (got {len(table.names):,}).")
    return table


def _points(
    table: Table, index: int, columns: Sequence[Column], assume: Mapping[str, Any]
) -> Iterator[_Point]:
    """A row's measurements: one, or in a grouped table one for each group."""
    line, cells = table.rows[index]
    is_last = 0 < index == len(table.rows) - 1
    if is_last and cells[0].lower() in _SUMMARIES and table.rows[index - 1][1][0] != cells[0]:
        raise Question(line_doubt(line, f" looks like a summary ({quoted(cells[0])})."))
    beyond = [c for c in columns[len(table.headings) : len(cells)] if c.role_from != "user"]
    if table.headings and beyond:
        problem = f" has {len(cells)} values under {len(table.headings)} headings."
        raise Question(line_doubt(line, problem))

    filled = {c: cells[c.number - 1] for c in columns[: len(cells)] if c.role != UNUSED}
    filled = {column: cell for column, cell in filled.items() if not is_missing(cell)}
    labels = {c.role: cell for c, cell in filled.items() if c.role in ("series", "drug")}
    row = {role: finite(assume[role], f"The {role}") for role in ASSUMABLE if role in assume}
    row |= {
        c.role: _value(table, c, cell, line) for c, cell in filled.items() if c.role not in labels
    }
    if any(c.role == "delay" for c in columns) and not row.keys() & {"delay", "pre", "post"}:
        raise InputError("the delay is missing.")
    strengths = [column for column in columns if column.role == "strength"]
    if not any(column in filled for column in strengths):
        raise InputError("the strength is missing.")

    block = next((name for start, name in reversed(table.blocks) if start < line), "")
    for column, following in zip(strengths, [*strengths[1:], None], strict=True):
        if column not in filled:
            continue
        group = "".join(table.groups[column.number - 1 : column.number])
        group = group or column.heading * (len(strengths) > 1)
        names = [name for name in (block, labels.get("series"), group) if name]
        blockers = {*blockers_of(labels.get("drug", ""), True, assume)}
        blockers.update(
            *(blockers_of(name, _has_control(table, columns), assume) for name in names)
        )
        own = slice(
            column.number * (len(strengths) > 1), following.number - 1 if following else None
        )
        errors = [
            _value(table, c, filled[c], line)
            for c in columns[own]
            if c.role == "error" and c in filled
        ]
        if errors and errors[0] < 0:
            raise InputError(f"an error cannot be negative (got {errors[0]:g}).")
        series = ", ".join(names) or labels.get("drug") or "measured"
        change = _value(table, column, filled[column], line)
        protocol = row_protocol(row | {"block": blockers}, assume)
        yield _Point(protocol, change, errors[0] if errors else math.nan, series)


def _has_control(table: Table, columns: Sequence[Column]) -> bool:
    """Whether series are set against a control, with no column of drugs to say how they differ."""
    if any(column.role == "drug" for column in columns):
        return False
    series = (table.rows.column(c.number - 1)[:200] for c in columns if c.role == "series")
    names = {*table.groups}.union(*series)
    return any(len(name) > 2 and not is_missing(name) and is_control(name) for name in names)


def _value(table: Table, column: Column, cell: str, line: int) -> Any:
    """A cell in the model's terms: ms, or a fractional change."""
    if column.role in ("pre", "post"):
        items = re.split(r"[\s;|]+" if table.decimal == "," else r"[\s;|,]+", cell.strip("[]() "))
        return [round(table.number(item, line) * ms_per(column.unit), 6) for item in items if item]
    number = table.number(cell, line)
    if column.role == "strength":
        unchanged, size = SCALES[column.unit]
        return column.sign * (number - unchanged) / size
    if column.role == "error":
        return number / SCALES[column.unit][1]
    return (
        column.sign * round(number * ms_per(column.unit), 6)
        if ROLES[column.role] == TIMES
        else number
    )


def _notes(
    reading: Reading, protocols: Sequence[Stage], assume: Mapping[str, Any]
) -> Iterator[str]:
    yield from reading.notes
    by_role = {column.role: column for column in reversed(reading.columns)}
    if by_role["strength"].unit_from == "guess":
        yield "The heading leaves the strength's scale open, so the values decided it."
    if delay := by_role.get("delay"):
        turned = f", so the signs in {delay.name} were reversed" * (delay.sign < 0)
        yield f"Delays are t_post − t_pre: positive if the presynaptic spike comes first{turned}."
        if delay.unit_from == "guess":
            yield f"{delay.name} names no unit, and was read as {delay.unit}."
    given = {*by_role, *assume}
    if "repeats" not in given:
        yield "There is no repeats column, so each protocol is given once."
    if "spikes" not in given and protocols[0].protocol == "burst":
        yield "There is no spikes column, so each burst has 10."
    if drugged := sum(bool(protocol.block) for protocol in protocols):
        yield f"{drugged} of the rows are simulated with their drug, at full block."
