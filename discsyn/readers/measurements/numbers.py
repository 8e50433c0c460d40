"""The one path from a table and its reading to measurements. It guesses no place and no role."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ...base.errors import InputError, quoted
from ...data.measurements import MAX_MEASUREMENTS, Measurements, shared_axis
from ...data.reading import ANY_COLUMN, Column, Doubt, Question, Reading, words_of
from ...display.wording import a_few
from ..data_points.point import Inductions, Point
from ..data_points.row_values import Problems, Row, error_column
from ..data_points.scales import SCALES
from ..table.choices import answer, idle_notes
from ..table.table import Table, listed_lines
from ..time_courses.read import course_points
from ..time_courses.sweeps import with_sweep_times

_CASE = ("ignore", "matters")


def measurements_from(table: Table, reading: Reading, answered: Mapping[str, Any]) -> Measurements:
    """Raises `Question` for all that is open. It warns of the `answered` that have no effect."""
    if any(doubt.key == ANY_COLUMN for doubt in reading.doubts):
        raise Question(*reading.doubts, reading=reading)
    columns, assume, used = reading.columns, reading.assume, [*table.takes, "kind", "case"]
    if len(columns) > len(table.names):
        table, used = with_sweep_times(table, columns, assume), [*used, "sweep_s"]
    problems = Problems(table)
    inductions = Inductions(table, columns, assume, problems)
    find_points = course_points if reading.is_course else _row_points
    try:
        points, notes = find_points(table, columns, assume, problems, inductions)
    except InputError:
        if not reading.doubts:  # else it may only follow from a wrong role or unit
            raise
        points, notes = [], []
    points = _in_one_spelling(points, answer(assume, "case", _CASE), problems)
    reading = reading.with_doubts(problems.doubts(columns_are_settled=not reading.doubts))
    if reading.doubts:
        raise Question(*reading.doubts, reading=reading)
    if not points:
        raise InputError("The table holds no strengths.")

    if not reading.is_course and any(
        c.unit_from == "saved" for c in columns if c.role == "strength"
    ):
        usual = float(np.median([point.delta_g for point in points]))
        if not -0.9 < usual < 5:
            raise InputError(
                f"The file does not fit the reading: on its scale, the usual change would be "
                f"{usual:+.0%}. Choose the file's own scale."
            )

    idle = [*reading.idle, *idle_notes(answered, [*used, *inductions.used])]
    notes = [*reading.notes, *notes, *_notes(reading, points), *idle]
    protocols = [point.protocol for point in points]
    return Measurements(
        axis="row" if reading.is_course else shared_axis(protocols),
        protocols=protocols,
        delta_g=np.array([point.delta_g for point in points]),
        error=np.array([point.error for point in points]),
        series=[point.series for point in points],
        scale=next(column.unit for column in columns if column.role == "strength"),
        notes=notes,
        reading=replace(reading, notes=notes, idle=idle),
        courses=[point.course for point in points if point.course],
    )


def _in_one_spelling(points: list[Point], choice: str | None, problems: Problems) -> list[Point]:
    """Names that differ only in their letter case are one, in its commonest spelling."""
    names = Counter(point.series for point in points)
    names.update(point.course.group for point in points if point.course)
    usual = {name.casefold(): name for name, _ in reversed(names.most_common())}
    odd = [
        f"{quoted(n)} for {quoted(usual[n.casefold()])}" for n in names if usual[n.casefold()] != n
    ]
    if not odd or choice == "matters":
        return points
    if choice is None:
        words = f"Names that differ only in letter case are taken for one: {a_few(odd)}."
        problems.add([Doubt(words, "assume", "case", "ignore", _CASE, assumed=True)])
    return [
        point._replace(
            series=usual[point.series.casefold()],
            course=point.course
            and replace(point.course, group=usual[point.course.group.casefold()]),
        )
        for point in points
    ]


def _row_points(
    table: Table,
    columns: Sequence[Column],
    assume: Mapping[str, Any],
    problems: Problems,
    inductions: Inductions,
) -> tuple[list[Point], list[str]]:
    """A measurement for each line, or in a grouped table for each group; and notes."""
    if len(table.rows) > MAX_MEASUREMENTS:
        raise InputError(f"A table may hold {MAX_MEASUREMENTS:,} rows (got {len(table.rows):,}).")
    errors = {c: error_column(c, columns) for c in columns if c.role == "strength"}
    points, empty = [], []
    for index in range(len(table.rows)):
        row = Row(table, columns, index)
        with problems.at(row.line):
            row.check_shape()
            if not any(map(row.cell, errors)):
                empty.append(row.line)
            for strength in filter(row.cell, errors):
                unchanged, size = SCALES[strength.unit]
                change = strength.sign * (row.value(strength) - unchanged) / size
                error = row.error(errors[strength])
                if column := errors[strength]:
                    error /= SCALES[column.unit][1]
                protocol = inductions.protocol(row, strength)
                points.append(Point(protocol, change, error, inductions.series(row, strength)))
    return points, [f"Left out, having no strength: {listed_lines(empty)}."] if empty else []


def _notes(reading: Reading, points: Sequence[Point]) -> Iterator[str]:
    by_role = {column.role: column for column in reversed(reading.columns)}
    if by_role["strength"].unit_from == "guess":
        yield "The heading leaves the strength's scale open, so the values decided it."
    if delay := by_role.get("delay"):
        turned = f", so the signs in {delay.name} were reversed" if delay.sign < 0 else ""
        yield f"Delays are t_post − t_pre: positive if the presynaptic spike comes first{turned}."
    for role in ("delay", "rest", "minutes"):
        if role in by_role and by_role[role].unit_from == "guess":
            yield f"{by_role[role].name} names no unit, and was read as {by_role[role].unit}."
    if reading.assumptions:
        yield words_of(reading.assumptions)
    if drugged := sum(bool(point.protocol.sequence[0].block) for point in points):
        yield f"{drugged} of the rows are simulated with their drug, at full block."
