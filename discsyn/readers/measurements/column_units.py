"""The unit or scale of each column in a table of measurements, checked against its values."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ...base.arrays import Array
from ...base.errors import InputError
from ...base.quantities import MINUTE
from ...data.reading import Column, Doubt
from ..data_points.row_values import TIMED_ROLES, finite_in, numbers_in
from ..data_points.scales import RAW, SCALE, SCALES, Scale, scale_of
from ..meanings.units import UNCLEAR, is_physical, ms_per
from ..meanings.vocabulary import is_percent, scale_of_recording
from ..table.table import Table
from ..time_courses.columns import stated_unit
from ..time_courses.recordings import clock_of, induction_of, recordings_in, time_of_day

Baselines = Mapping[int, Sequence[Array]]  # by a response's number, those of its recordings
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
    baselines = _baselines(table, columns, assume)
    scaled, own = _with_scale(table, strengths, scale, baselines)
    if baselines is not None and not any(baselines.values()) and "induction" not in assume:
        own = []  # the induction is asked for, and the baseline will then show the scale
    doubts += own
    for column in scaled:
        columns[column.number - 1] = column
    for column in columns:
        if column.role == "error" and column.unit_from not in ("user", "saved") and scaled:
            columns[column.number - 1], own = _with_error_scale(table, column, scaled[0].unit)
            doubts += own
    return columns, doubts


def _baselines(
    table: Table, columns: Sequence[Column], assume: Mapping[str, Any]
) -> Baselines | None:
    """Each recording's values before the induction; None for a table that is no time course."""
    clocks = [column for column in columns if column.role == "minutes"]
    if not clocks:
        return None
    lines: dict[Column, dict[Any, list[int]]] = {clock: defaultdict(list) for clock in clocks}
    for clock in clocks:
        whose = recordings_in(table, columns, clock)
        unit = "min" if table.column(clock.number - 1)[0].count(":") == 2 else clock.unit
        minutes = numbers_in(table, clock) * ms_per(unit) / MINUTE
        minutes = minutes - time_of_day(table, clock)
        for index in np.flatnonzero(minutes < induction_of(assume)).tolist():
            lines[clock][whose[index]].append(index)
    baselines = {}
    for column in columns:
        if column.role == "strength":
            values = numbers_in(table, column)
            parts = (values[own] for own in lines[clock_of(column, columns)].values())
            finite_parts = (part[np.isfinite(part)] for part in parts)
            baselines[column.number] = [part for part in finite_parts if len(part)]
    return baselines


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
    table: Table, strengths: Sequence[Column], chosen: str, baselines: Baselines | None
) -> tuple[list[Column], list[Doubt]]:
    pooled = np.concatenate([[], *(finite_in(table, column) for column in strengths)])
    scaled, doubts = [], []
    for column in strengths:
        if column.unit_from != "user" and chosen != "auto":
            column = replace(column, unit=chosen, unit_from="user")
        elif column.unit_from not in ("user", "saved"):
            scale = _found_scale(table, column, pooled, baselines)
            origin = "file" if scale.trust == "stated" else column.unit_from
            column = replace(column, unit=scale.name, unit_from=origin)
            doubts += _scale_doubts(column, scale, pooled)
        if column.unit == RAW and baselines is None:
            raise InputError("Raw responses need a baseline, which only a time course has.")
        scaled.append(column)
    return scaled, doubts[:1] or _below_zero(table, scaled if baselines is None else [])


def _found_scale(table: Table, column: Column, pooled: Array, baselines: Baselines | None) -> Scale:
    index = column.number - 1
    heading = table.title(index)
    if any(cell.endswith("%") for cell in table.column(index)):
        heading += " %"
    is_relative = is_percent(heading) or scale_of_recording(heading) in ("ratio", "normalised")
    if baselines is not None and is_physical(heading) and not is_relative:
        return Scale(RAW, "stated")
    if not len(pooled):
        return Scale("ratio", "plain")
    if baselines is None or not baselines[column.number]:
        return scale_of(heading, pooled)
    # A raw baseline may be near 0 or 1 by chance, but not that of every recording.
    is_stated = bool(scale_of_recording(heading)) or is_percent(heading)
    if is_stated:
        every, pooled = [np.concatenate(baselines[column.number])], finite_in(table, column)
    else:
        every = [baseline for each in baselines.values() for baseline in each]
    if scale := _change_by_baseline(heading, every, pooled):
        return scale
    levels = np.array([baseline.mean() for baseline in every])
    for name in ("ratio", "percent_of_baseline"):
        if np.abs(levels / SCALES[name][0] - 1).max() <= (0.2 if is_stated else 0.02):
            is_change = "change" in str(scale_of_recording(heading))
            return Scale(name, "stated" if is_stated and not is_change else "plain")
    starts = np.concatenate([baseline[:10] for baseline in baselines[column.number]])
    if is_percent(heading) and abs(starts.mean() - 100) < 10:  # and then a drug moved the baseline
        return Scale("percent_of_baseline", "stated")
    return Scale(RAW, "plain")


def _change_by_baseline(heading: str, baselines: Sequence[Array], values: Array) -> Scale | None:
    """Responses are changes if every baseline lies about 0, and is not merely small."""
    named, percent = scale_of_recording(heading), is_percent(heading)
    is_change, largest = named in ("change", "loose_change"), np.abs(values).max()
    level, slight = abs(np.concatenate(baselines).mean()), 0.1 * np.quantile(np.abs(values), 0.9)
    is_slight = all(abs(each.mean()) <= slight for each in baselines)
    crosses = sum(each.min() < 0 < each.max() for each in baselines) >= len(baselines) / 3
    is_apart = all(len(each) >= 5 and each.min() * each.max() > 0 for each in baselines)
    is_about_zero = (is_slight and not is_apart) or (crosses and level <= 0.1 * largest)
    if not (is_about_zero or (is_change and level < (20 if percent else 0.2))):
        return None
    name = "percent" if percent or largest > 5 else "fraction"
    if named == "ratio" or (percent and 0 < largest < 3):  # a sheet's 50% may be saved as 0.5
        return Scale(name, "open")
    return Scale(name, "stated" if is_change else "plain")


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
