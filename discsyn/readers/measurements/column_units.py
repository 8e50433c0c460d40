"""The unit or scale of each column in a table of measurements, checked against its values."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from ...base.arrays import Array
from ...base.errors import InputError
from ...data.reading import Column, Doubt
from ..data_points.answers import Answers
from ..data_points.conditions import CONDITION_ROLES, with_unit
from ..data_points.recording import Recording
from ..data_points.row_values import TIMED_ROLES, finite_in
from ..data_points.scales import EXACT, RAW, SCALE, SCALES, Scale, late_means, scale_of
from ..meanings.units import UNCLEAR, is_physical
from ..meanings.vocabulary import is_percent, scale_of_recording
from ..table.table import Table
from ..time_courses.columns import stated_unit

Baselines = Mapping[int, Sequence[Array]]  # by a response's number, those of its recordings
_USUAL_UNITS = {"rest": "s", "minutes": "min"}  # and otherwise ms


def with_units(table: Table, columns: Sequence[Column]) -> tuple[list[Column], list[Doubt]]:
    columns, doubts = list(columns), []
    for column in columns:
        if column.role in TIMED_ROLES:
            columns[column.number - 1], own = _with_time_unit(table, column)
            doubts += own
        elif column.role in CONDITION_ROLES:
            columns[column.number - 1], own = with_unit(column, table.column(column.number - 1))
            doubts += own
    return columns, doubts


def with_scales(
    table: Table,
    columns: Sequence[Column],
    scale: str,
    counted: Sequence[Recording],
    answers: Answers,
) -> tuple[list[Column], list[Doubt]]:
    """Only the recordings that count have a say in the scale."""
    columns, baselines = list(columns), None
    strengths = [column for column in columns if column.role == "strength"]
    if any(column.role == "minutes" for column in columns):
        baselines = defaultdict[int, list[Array]](list)
        for recording in counted:
            if len(own := recording.values[recording.minutes < answers.induction]):
                baselines[recording.response.number].append(own)
    numbers = {recording.response.number for recording in counted}
    telling = [column for column in strengths if column.number in numbers] or strengths
    pooled = np.concatenate([[], *(recording.values for recording in counted)])
    scaled, doubts = _with_scale(table, telling, scale, pooled, baselines)
    if baselines is not None and not any(baselines.values()) and "induction" not in answers.given:
        doubts = []  # the induction is asked for, and the baseline will then show the scale
    if answers.baseline:  # which divides them, whether they were normalised or not
        doubts = [doubt for doubt in doubts if not doubt.assumed]
    for column in [*(replace(c, unit=c.unit or scaled[0].unit) for c in strengths), *scaled]:
        columns[column.number - 1] = column
    for column in columns:
        if column.role == "error" and column.unit_from not in ("user", "saved"):
            columns[column.number - 1], asked = _with_error_scale(table, column, scaled[0].unit)
            doubts += asked
    return columns, doubts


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
    table: Table,
    strengths: Sequence[Column],
    chosen: str,
    pooled: Array,
    baselines: Baselines | None,
) -> tuple[list[Column], list[Doubt]]:
    @cache
    def shared() -> Scale:
        """A raw baseline may be near 0 or 1 by chance, but not that of every recording."""
        return _by_baselines(
            "", [own for each in (baselines or {}).values() for own in each], pooled
        )

    scaled, doubts = [], list[Doubt]()
    for column in strengths:
        if column.unit_from != "user" and chosen != "auto":
            column = replace(column, unit=chosen, unit_from="user")
        elif column.unit_from not in ("user", "saved"):
            scale = _found_scale(table, column, pooled, baselines) or shared()
            origin = "file" if scale.trust == "stated" else column.unit_from
            column = replace(column, unit=scale.name, unit_from=origin)
            doubts = doubts or _scale_doubts(column, scale, pooled)
        if column.unit == RAW and baselines is None:
            raise InputError("Raw responses need a baseline, which only a time course has.")
        scaled.append(column)
    return scaled, doubts or _below_zero(table, scaled if baselines is None else [], pooled)


def _found_scale(
    table: Table, column: Column, pooled: Array, baselines: Baselines | None
) -> Scale | None:
    """None if its heading leaves it to the baselines of all recordings."""
    heading = table.title(column.number - 1)
    if any(cell.endswith("%") for cell in table.column(column.number - 1)):
        heading += " %"
    is_relative = is_percent(heading) or scale_of_recording(heading) in ("ratio", "normalised")
    if baselines is not None and is_physical(heading) and not is_relative:
        return Scale(RAW, "stated")
    if not len(pooled):
        return Scale("ratio", "plain")
    if baselines is None or not baselines[column.number]:
        return scale_of(heading, pooled)
    if not (scale_of_recording(heading) or is_percent(heading)):
        return None
    own = baselines[column.number]
    scale = _by_baselines(heading, [np.concatenate(own)], finite_in(table, column))
    starts = np.concatenate([baseline[:10] for baseline in own])
    if scale.name == RAW and is_percent(heading) and abs(starts.mean() - 100) < 10:
        return Scale("percent_of_baseline", "stated")  # and then a drug moved the baseline
    return scale


def _by_baselines(heading: str, baselines: Sequence[Array], values: Array) -> Scale:
    """A `heading` states a scale, and so allows the baselines to stray further from it."""
    if scale := _change_by_baseline(heading, baselines, values):
        return scale
    shortest = min(map(len, baselines))
    late = np.array([[*late_means(own)[:shortest], own.mean()] for own in baselines])
    for name in ("ratio", "percent_of_baseline"):
        *of_parts, whole = np.abs(late / SCALES[name][0] - 1).max(axis=0)
        is_change = "change" in str(scale_of_recording(heading))
        if whole <= (0.2 if heading else EXACT):
            return Scale(name, "stated" if heading and not is_change else "plain")
        # One raw recording may well end its baseline at 1 by chance.
        if whole <= 0.02 or min(of_parts[len(baselines) == 1 :], default=1) <= EXACT / 5:
            return Scale(name, "assumed", "about 100" if name != "ratio" else "about 1")
        if whole <= 0.1 and (name != "ratio" or len(baselines) > 1):
            return Scale(RAW, "assumed", "near 100" if name != "ratio" else "near 1")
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
    if scale.baselines:
        fate = "are divided by them all the same" if scale.name == RAW else "are taken as they are"
        words = f"The baselines, or their last points, are {scale.baselines}. The responses may "
        return [
            Doubt(
                f"{words}be normalised already, and {fate}.",
                "scale",
                guess=scale.name,
                assumed=True,
            )
        ]
    words = f"{column.name} runs from {values.min():g} to {values.max():g}, which could be the "
    if scale.trust == "assumed":
        words += f"strength or its change. It is taken as: {SCALE.options[scale.name].lower()}."
    else:
        words += "strength or its change. Choose how the strength is given."
    return [Doubt(words, "scale", guess=scale.name, assumed=scale.trust == "assumed")]


def _below_zero(table: Table, strengths: Sequence[Column], pooled: Array) -> list[Doubt]:
    for column in strengths:
        unchanged, size = SCALES[column.unit]
        values = np.intersect1d(finite_in(table, column), pooled)  # of the rows that count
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
