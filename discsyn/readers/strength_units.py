"""The unit or scale of each column in a table of measurements, checked against its values."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..base.arrays import Array
from ..base.errors import InputError
from ..base.quantities import MINUTE
from ..base.settings import finite
from ..data.reading import Column, Doubt
from .course_columns import stated_unit
from .row_values import TIMED_ROLES, finite_in, numbers_in
from .scales import RAW, SCALE, SCALES, Scale, scale_of
from .tables import Table
from .units import UNCLEAR, is_physical, ms_per
from .vocabulary import is_percent, scale_named

_USUAL_UNITS = {"rest": "s", "minutes": "min"}  # and otherwise ms


def with_units(
    table: Table, columns: Sequence[Column], scale: str, assume: Mapping[str, Any]
) -> tuple[list[Column], list[Doubt]]:
    columns, doubts = list(columns), []
    for column in columns:
        if column.role in TIMED_ROLES:
            columns[column.number - 1], own = _with_time_unit(table, column)
            doubts += own
    strengths = [column for column in columns if column.role == "strength"]
    before = _baseline_rows(table, columns, assume)
    scaled, own = _with_scale(table, strengths, scale, before)
    doubts += own
    for column in scaled:
        columns[column.number - 1] = column
    for column in columns:
        if column.role == "error" and column.unit_from != "user" and scaled:
            columns[column.number - 1], own = _with_error_scale(table, column, scaled[0].unit)
            doubts += own
    return columns, doubts


def induction_of(assume: Mapping[str, Any]) -> float:
    """In minutes."""
    return finite(assume.get("induction", 0), "The minute of the induction")


def _baseline_rows(
    table: Table, columns: Sequence[Column], assume: Mapping[str, Any]
) -> np.ndarray | None:
    """Which rows of a time course lie before the induction; None for another table."""
    for clock in columns:
        if clock.role == "minutes":
            return numbers_in(table, clock) * ms_per(clock.unit) / MINUTE < induction_of(assume)
    return None


def _with_time_unit(table: Table, column: Column) -> tuple[Column, list[Doubt]]:
    stated, doubts = stated_unit(table, column), []
    longest = np.abs(finite_in(table, column)).max(initial=0)
    if column.unit_from == "user" or column.unit:
        pass
    elif stated not in (None, UNCLEAR, "samples"):
        column = replace(column, unit=str(stated), unit_from="file")
    elif stated:
        column = replace(column, unit="ms")
        doubts.append(column.doubt(f"The unit of {column.name} is not clear."))
    elif column.role in _USUAL_UNITS:
        column = replace(column, unit=_USUAL_UNITS[column.role])
    elif 0 < longest < 1:
        column = replace(column, unit="s")
        doubts.append(column.doubt(f"Every time in {column.name} is under 1. Is its unit s?"))
    elif longest > 10_000 and column.role == "delay":
        column = replace(column, unit="us")
        doubts.append(column.doubt(f"{column.name} reaches {longest:g}. Is its unit µs?"))
    else:
        column = replace(column, unit="ms")
        if longest > 2000:
            doubts.append(column.assumption(f"{column.name} has no unit, and is taken as ms."))
    is_ambiguous = re.search(r"[(\[]pre-post", column.heading.lower())
    if column.role == "delay" and column.sign_from == "guess" and is_ambiguous:
        doubts.append(column.doubt(f"Is {column.name} t_post − t_pre, or reversed?"))
    return column, doubts


def _with_scale(
    table: Table, strengths: Sequence[Column], chosen: str, before: np.ndarray | None
) -> tuple[list[Column], list[Doubt]]:
    pooled = np.concatenate([[], *(finite_in(table, column) for column in strengths)])
    scaled, doubts = [], []
    for column in strengths:
        if column.unit_from != "user" and chosen != "auto":
            column = replace(column, unit=chosen, unit_from="user")
        elif column.unit_from != "user":
            scale = _found_scale(table, column, pooled, before)
            origin = "file" if scale.trust == "stated" else column.unit_from
            column = replace(column, unit=scale.name, unit_from=origin)
            doubts += _scale_doubts(column, scale, pooled)
        if column.unit == RAW and before is None:
            raise InputError("Raw responses need a baseline, which only a time course has.")
        scaled.append(column)
    return scaled, doubts[:1] or _below_zero(table, scaled if before is None else [])


def _found_scale(table: Table, column: Column, pooled: Array, before: np.ndarray | None) -> Scale:
    index = column.number - 1
    heading = "" if table.group(index) else table.title(index)  # a group's name gives no scale
    if any(cell.endswith("%") for cell in table.column(index)):
        heading += " %"
    is_relative = is_percent(heading) or scale_named(heading) in ("ratio", "normalised")
    if before is not None and is_physical(heading) and not is_relative:
        return Scale(RAW, "stated")
    if not len(pooled):
        return Scale("ratio", "plain")
    if before is None:
        return scale_of(heading, pooled)
    values = numbers_in(table, column)
    baseline = values[before & np.isfinite(values)]
    if not len(baseline):
        return scale_of(heading, pooled)
    return _scale_by_baseline(heading, baseline, values[np.isfinite(values)])


def _scale_by_baseline(heading: str, baseline: Array, values: Array) -> Scale:
    """A baseline shows which value means no change."""
    level, largest = baseline.mean(), np.abs(values).max()
    named, percent = scale_named(heading), is_percent(heading)
    is_change = named in ("change", "loose_change")
    if abs(level) <= 0.1 * largest or (is_change and abs(level) < (20 if percent else 0.2)):
        name = "percent" if largest > 5 else "fraction"
        return Scale(name, "open" if named == "ratio" else "stated" if is_change else "plain")
    is_relative = bool(named) or percent
    for name in ("ratio", "percent_of_baseline"):
        if abs(level / SCALES[name][0] - 1) <= (0.2 if is_relative else 0.02):
            return Scale(name, "stated" if is_relative and not is_change else "plain")
    return Scale(RAW, "plain")


def _scale_doubts(column: Column, scale: Scale, values: Array) -> list[Doubt]:
    if scale.trust in ("stated", "plain"):
        return []
    words = f"{column.name} runs from {values.min():g} to {values.max():g}, which could be the "
    if scale.trust == "assumed":
        words += f"strength or its change. It is taken as: {SCALE.options[scale.name].lower()}."
    else:
        words += "strength or its change. Choose how the strength is given."
    return [Doubt(words, "scale", guess=scale.name, assumed=scale.trust == "assumed")]


def _below_zero(table: Table, strengths: Sequence[Column]) -> list[Doubt]:
    for column in strengths:
        unchanged, size = SCALES[column.unit]
        values = finite_in(table, column)
        lowest = (column.sign * (values - unchanged) / size).min(initial=0)
        if lowest >= -1 or column.role_from == "guess":  # then the role is asked about first
            continue
        words = f"Read as {column.unit}, {column.name} would hold a strength below zero."
        other = "percent" if np.abs(values).max() > 5 else "fraction"
        if other == column.unit or values.min() < -SCALES[other][1] or column.sign < 0:
            raise InputError(words)
        return [replace(column, unit=other).doubt(words)]
    return []


def _with_error_scale(table: Table, column: Column, scale: str) -> tuple[Column, list[Doubt]]:
    """An error is on the strength's scale unless it is marked as percent."""
    if is_percent(column.heading) or table.column(column.number - 1)[0].endswith("%"):
        return replace(column, unit="percent", unit_from="file"), []
    if scale == RAW:
        return column, []
    column = replace(column, unit="percent" if SCALES[scale][1] == 100 else "fraction")
    if column.unit == "percent" or finite_in(table, column).max(initial=0) <= 1.5:
        return column, []
    words = f"The errors in {column.name} are large for the strength's scale. Are they in percent?"
    return column, [replace(column, unit="percent").doubt(words)]
