"""The one path from a table and its reading to measurements. It guesses no role and no group."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ...base.errors import InputError, quoted
from ...data.measurements import Measurements, shared_axis
from ...data.reading import ANY_COLUMN, Column, Question, Reading, words_of
from ...data.roster import COUNT, MOVE, Entry
from ...display.wording import a_few
from ...kernel.budget import spend
from ...runs.conditions import Conditioned
from ..data_points.answers import Answers
from ..data_points.conditions import notes_on
from ..data_points.point import Inductions, Point
from ..data_points.recording import Cells
from ..data_points.row_values import Problems, numbers_in
from ..data_points.scales import SCALES
from ..table.choices import idle_notes
from ..table.table import Table, listed_lines
from ..time_courses.read import Counted, course_points
from ..time_courses.sweeps import with_sweep_times
from .roster import recordings_in


def apply(table: Table, reading: Reading, answered: Mapping[str, Any]) -> Measurements:
    """Raises `Question` for all that is open. It warns of the `answered` that have no effect."""
    if any(doubt.key == ANY_COLUMN for doubt in reading.doubts):
        raise Question(*reading.doubts, reading=reading)
    columns, answers = reading.columns, Answers.of(reading.assume)
    used = {*table.takes, *reading.roster.takes, *_signed(answered)}
    if len(columns) > len(table.names):
        table, used = with_sweep_times(table, columns, answers), used | {"sweep_s"}
    problems = Problems(table)
    problems.check_lines(columns)
    inductions = Inductions(table, columns, answers, problems)
    find_points = course_points if reading.is_course else _row_points
    try:
        counted = _counted(table, reading, answers, problems)
        found, left_out, notes = find_points(table, columns, answers, counted, problems, inductions)
    except InputError:
        if not (reading.doubts or problems.has_faults):  # else it may only follow from those
            raise
        found, left_out, notes = {}, {}, []
    entries = [replace(e, reason=left_out.get(e.name, e.reason)) for e in reading.roster]
    entries += [Entry(f"cell {at}", at, why.rstrip(".")) for at, why in problems.cells.items()]
    reading = replace(reading, roster=replace(reading.roster, entries=entries))
    problems.ask_about_cells(answers.chosen["bad_cells"])
    reading = reading.with_doubts(problems.doubts(columns_are_settled=not reading.doubts))
    if reading.doubts:
        raise Question(*reading.doubts, reading=reading)
    if not (points := list(found.values())):
        has_any = any(entry.kind == "recording" for entry in entries)
        raise InputError("No recording counts." if has_any else "The table holds no strengths.")

    if not reading.is_course and any(
        c.unit_from == "saved" for c in columns if c.role == "strength"
    ):
        usual = float(np.median([point.delta_g for point in points]))
        if not -0.9 < usual < 5:
            raise InputError(
                f"The file does not fit the reading: on its scale, the usual change would be "
                f"{usual:+.0%}. Choose the file's own scale."
            )

    idle = [*reading.idle, *idle_notes(answered, used | inductions.used)]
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
        error_names=[point.error_name for point in points],
        n=[point.n for point in points],
    )


measurements_from = apply  # as released


def _signed(answers: Mapping[str, Any]) -> list[str]:
    """A saved answer about one recording's numbers is meant to have no effect on another file."""
    return [key for key in answers if re.fullmatch(f"({COUNT}|{MOVE}).*@[0-9a-f]{{8}}", str(key))]


def _counted(table: Table, reading: Reading, answers: Answers, problems: Problems) -> Counted:
    recordings = recordings_in(table, reading.columns, answers)
    cells, counted = Cells(table, reading.columns, problems), []
    for entry, recording in zip(reading.roster, recordings, strict=False):
        if entry.counts or not len(recording.rows):
            cells.check(recording)
        if entry.counts:
            counted.append((entry, recording))
    return counted


def _row_points(
    table: Table,
    columns: Sequence[Column],
    answers: Answers,
    recordings: Counted,
    problems: Problems,
    inductions: Inductions,
) -> tuple[dict[str, Point], dict[str, str], list[str]]:
    """A measurement for each line, or in a grouped table for each of its cells; and notes."""
    cells, points = Cells(table, columns, problems), {}
    for entry, recording in recordings:
        spend(1000)
        strength = recording.response
        unchanged, size = SCALES[strength.unit]
        change = strength.sign * (float(recording.values[0]) - unchanged) / size
        (error,), name, count = cells.errors(recording)
        if column := cells.error_of.get(strength.number):
            error /= SCALES[column.unit][1]
        with problems.at(recording.row.line):
            protocol = inductions.protocol(recording.row, strength, entry.labels)
            points[entry.name] = Point(protocol, change, error, entry.group, None, name, count)
    strengths = [numbers_in(table, column) for column in columns if column.role == "strength"]
    empty = table.rows.lines[np.isnan(strengths).all(axis=0)].tolist()
    return points, {}, [f"Left out, having no strength: {listed_lines(empty)}."] if empty else []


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
    yield from notes_on(reading.columns)
    conditioned = dict.fromkeys(p.protocol for p in points if isinstance(p.protocol, Conditioned))
    yield from dict.fromkeys(
        note for own in conditioned for note in own.effective.knock_out_notes()
    )
    lost = [key for key in _signed(reading.assume) if reading.assume[key] == "no"]
    names = {key.removeprefix(COUNT).rpartition("@")[0] for key in lost}
    if namesakes := [quoted(e.name) for e in reading.roster if e.counts and e.name in names]:
        yield f"Left out where the reading was saved, but counted here: {a_few(namesakes)}."
    if reading.assumptions:
        yield words_of(reading.assumptions)
    if drugged := sum(bool(point.protocol.sequence[0].block) for point in points):
        yield f"{drugged} of the rows are simulated with their drug, at full block."
