"""Measured strengths, each with its protocol: the numbers that follow from a table's reading."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ...base.errors import InputError, unknown
from ...data.measurements import MAX_MEASUREMENTS, Measurements, shared_axis
from ...data.reading import Column, Question, Reading, warn_of, words_of
from ...runs.experiment import stages_of
from ..containers.text import Source
from ..containers.variables import read_variables
from ..data_points.point import Inductions, Point
from ..data_points.row_protocols import ASSUMABLE
from ..data_points.row_values import Problems, Row, assumed_settings, error_column
from ..data_points.scales import SCALE, SCALES
from ..table.choices import Columns
from ..table.from_pandas import data_frame_table, is_data_frame
from ..table.from_variables import as_table
from ..table.table import Table, listed_lines, read_table
from ..time_courses.read import course_points
from ..time_courses.shapes import in_usual_shape
from .columns import read_columns

MAX_COLUMNS = 200
MAX_COURSE_ROWS, MAX_COURSE_CELLS = 50_000, 400_000
_OTHER_ANSWERS = ("skip", "sheet", "variable", "delay_to", "induction", "window")


def read_measurements(
    source: Source | Any,
    scale: str = "auto",
    decimal: str = "auto",
    *,
    columns: Columns | None = None,
    assume: Mapping[str, Any] | None = None,
) -> Measurements:
    """Read a table of strengths against delay or frequency, or a time course.

    Parameters
    ----------
    source : path, bytes or pandas.DataFrame
        Text, a workbook, or a NumPy, MATLAB or HDF5 file.
    scale : {"auto", "ratio", "fraction", "percent", "percent_of_baseline", "raw"}
        How the strength is given.
    decimal : {"auto", "point", "comma"}
        The decimal mark.
    columns : mapping, optional
        From a heading, or a number from 1, to "ROLE[:UNIT][:reversed]", such as "delay:s".
    assume : mapping, optional
        What the file leaves out: the counts `spikes`, `pairings`, `post_spikes`, `bursts`,
        `trains` and `repeats`; `frequency`, `burst_rate` and `rate` in Hz; `delay` and `gap` in
        ms; `rest` in s; `hold` in mV. For a time course, `induction` and `window` in minutes.

    Returns
    -------
    Measurements
        `delta_g` holds the changes as fractions, and `notes` what was assumed or left out.

    Raises
    ------
    Question
        If two readings are plausible. It names the arguments that settle them.

    Warns
    -----
    AssumptionWarning
        If the usual answer was taken, such as one pairing where no repeats are stated.

    Examples
    --------
    >>> table = b"delay_ms,EPSP ratio\\n-10,0.75\\n10,1.5"
    >>> read_measurements(table, assume={"repeats": 60, "rate": 1}).delta_g.tolist()
    [-0.25, 0.5]
    >>> course = b"Time (min),slope (mV/ms)\\n-10,0.5\\n-5,0.5\\n30,0.75"
    >>> read_measurements(course, assume={"frequency": 100, "spikes": 100})
    <Measurements: 1 from time courses, in 1 series; ΔG from +0.5 to +0.5>
    """
    data = measurements_in(source, scale, decimal, columns=columns, assume=assume)
    warn_of(data.reading.assumptions if data.reading else ())
    return data


def measurements_in(
    source: Source | Any,
    scale: str = "auto",
    decimal: str = "auto",
    *,
    columns: Columns | None = None,
    assume: Mapping[str, Any] | None = None,
) -> Measurements:
    """`read_measurements` with no warning, for a caller that shows `reading.assumptions` itself."""
    assume = assume or {}
    table = _table(source, decimal, assume)
    _check_answers(table, assume)
    reading = read_columns(table, SCALE.check(scale), columns or {}, assume)
    problems = Problems(table)
    is_course = any(column.role == "minutes" for column in reading.columns)
    find_points = course_points if is_course else _row_points
    try:
        points, notes = find_points(table, reading.columns, assume, problems)
    except InputError:
        if not reading.doubts:  # else it may only follow from a wrong role or unit
            raise
        points, notes = [], []
    reading = reading.with_doubts(problems.doubts(columns_are_settled=not reading.doubts))
    if reading.doubts:
        raise Question(*reading.doubts, reading=reading)
    if not points:
        raise InputError("The table holds no strengths.")

    reading = replace(reading, notes=[*reading.notes, *notes, *_notes(reading, points)])
    protocols = [point.protocol for point in points]
    return Measurements(
        axis="row" if is_course else shared_axis(protocols),
        protocols=protocols,
        delta_g=np.array([point.delta_g for point in points]),
        error=np.array([point.error for point in points]),
        series=[point.series for point in points],
        scale=next(column.unit for column in reading.columns if column.role == "strength"),
        notes=reading.notes,
        reading=reading,
        courses=[point.course for point in points if point.course],
    )


def _table(source: Source | Any, decimal: str, assume: Mapping[str, Any]) -> Table:
    if is_data_frame(source):
        table: Table | None = data_frame_table(source, decimal, assume)
    elif (variables := read_variables(source, assume.get("variable", ""))) is None:
        table = in_usual_shape(read_table(source, decimal, assume))
    else:
        table = as_table(variables, assume)
    if table is None:
        raise InputError("The file's variables differ in length, so they make no table.")
    if len(table.names) > MAX_COLUMNS:
        raise InputError(f"A table may hold {MAX_COLUMNS} columns (got {len(table.names):,}).")
    if len(table.rows) > min(MAX_COURSE_ROWS, MAX_COURSE_CELLS / len(table.names)):
        raise InputError(
            f"A table may hold {MAX_MEASUREMENTS:,} rows, or as a time course {MAX_COURSE_ROWS:,} "
            f"with {MAX_COURSE_CELLS:,} cells (got {len(table.rows):,} rows)."
        )
    return table


def _check_answers(table: Table, assume: Mapping[str, Any]) -> None:
    """Any other key must be a label in the table, whose blocker it names."""
    known = [*ASSUMABLE, *_OTHER_ANSWERS]
    labels = {*table.rows.cells, *table.names, *table.groups, *(name for _, name in table.blocks)}
    for key in assume:
        if key not in known and key not in labels:
            raise unknown("thing to assume", key, known)
    assumed_settings(assume)  # raises for what is no number


def _row_points(
    table: Table, columns: Sequence[Column], assume: Mapping[str, Any], problems: Problems
) -> tuple[list[Point], list[str]]:
    """A measurement for each line, or in a grouped table for each group; and notes."""
    if len(table.rows) > MAX_MEASUREMENTS:
        raise InputError(f"A table may hold {MAX_MEASUREMENTS:,} rows (got {len(table.rows):,}).")
    inductions = Inductions(table, columns, assume, problems)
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
    if drugged := sum(bool(stages_of(point.protocol)[0].block) for point in points):
        yield f"{drugged} of the rows are simulated with their drug, at full block."
