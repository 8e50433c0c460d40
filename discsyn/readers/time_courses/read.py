"""Time courses: each recording's response against minutes, and its lasting change."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...base.arrays import Array
from ...base.errors import InputError, quoted
from ...base.quantities import MINUTE
from ...data.groups import LASTING
from ...data.measurements import Course
from ...data.reading import Column, Doubt, Question
from ...runs.experiment import Stage
from ..data_points.point import Inductions, Point
from ..data_points.row_values import Problems, Row, error_column, numbers_in
from ..data_points.scales import RAW, SCALES
from ..meanings.windows import window_of
from ..table.table import Table
from .recordings import clock_of, induction_of, recordings_in, stages_in


@dataclass(frozen=True)
class _Recording:
    name: str
    induced_row: Row  # which states the protocol and the drug
    response: Column
    error: Column | None
    minutes: Array  # as the file counts them
    values: Array
    errors: Array


def course_points(
    table: Table, columns: Sequence[Column], assume: Mapping[str, Any], problems: Problems
) -> tuple[list[Point], list[str]]:
    """A measurement for each recording, and notes on how they were made."""
    inductions = Inductions(table, columns, assume, problems)
    recordings = _recordings(table, columns, inductions, problems, induction_of(assume))
    problems.add(_turn_doubts(table, columns))
    protocols: list[Stage | None] = []
    for recording in recordings:
        try:
            protocols.append(inductions.protocol(recording.induced_row, recording.response))
        except Question as question:
            problems.add(question.reading.doubts)
            protocols.append(None)
    if doubts := _induction_doubts(recordings, assume):
        problems.add(doubts)
        return [], []
    start = induction_of(assume)
    window = window_of(assume["window"], "min") if "window" in assume else None
    points, left_out = [], []
    for recording, protocol in zip(recordings, protocols, strict=True):
        measured = _measured(recording, start, window)
        if measured is None:
            left_out.append(recording.name)
        elif protocol is not None:
            course, change, error = measured
            series = inductions.series(recording.induced_row, recording.response)
            points.append(Point(protocol, change, error, series, course))
    if recordings and len(left_out) == len(recordings):
        where = "in that window and " if window else ""
        raise InputError(
            f"No recording has a point {where}after the induction at minute {start:g}."
        )
    return points, _notes(start, window, left_out)


def _turn_doubts(table: Table, columns: Sequence[Column]) -> list[Doubt]:
    """Lines in a row with one time, and no label between them, may be sweeps of one recording."""
    clock = next(column for column in columns if column.role == "minutes")
    times = numbers_in(table, clock)
    shared = np.flatnonzero(times[1:] == times[:-1])
    if clock.role_from == "user" or not len(shared):
        return []
    whose = recordings_in(table, columns, clock)
    if not any(whose[line + 1] == (whose[line][0], 2) for line in shared):
        return []
    words = (
        f"Lines that share a time in {clock.name} are taken as different recordings. "
        "If they are sweeps of one, add a column that names the recording."
    )
    return [clock.assumption(words)]


def _recordings(
    table: Table,
    columns: Sequence[Column],
    inductions: Inductions,
    problems: Problems,
    start: float,
) -> list[_Recording]:
    errors = {c: error_column(c, columns) for c in columns if c.role == "strength"}
    clocks = {response: clock_of(response, columns) for response in errors}
    whose = {clock: recordings_in(table, columns, clock) for clock in {*clocks.values()}}
    has_stages = any(stages_in(table, columns, numbers_in(table, clock)) for clock in whose)
    found: dict[Any, list[tuple[Row, float, float, float]]] = defaultdict(list)
    for index in range(len(table.rows)):
        row = Row(table, columns, index)
        with problems.at(row.line):
            row.check_shape()
            minutes = {clock: row.value(clock) / MINUTE for clock in whose}
            for response in filter(row.cell, errors):
                clock = clocks[response]
                if not row.cell(clock):
                    raise InputError("the time is missing.")
                point = row, minutes[clock], row.value(response), row.error(errors[response])
                found[response, *whose[clock][index]].append(point)
    recordings = []
    for (response, _, turn), points in found.items():
        first, numbers = points[0][0], np.array(sorted(point[1:] for point in points))
        until = [point[0] for point in points if has_stages and point[1] <= start]
        row = until[-1] if until else first
        names = [inductions.series(row, response), *first.labels("recording")]
        recordings.append(
            _Recording(
                name=", ".join(names) + (f" ({turn})" if turn > 1 else ""),
                induced_row=row,
                response=response,
                error=errors[response],
                minutes=numbers[:, 0],
                values=numbers[:, 1],
                errors=numbers[:, 2],
            )
        )
    return recordings


def _induction_doubts(recordings: Sequence[_Recording], assume: Mapping[str, Any]) -> list[Doubt]:
    start = induction_of(assume)
    lacking = [recording for recording in recordings if recording.minutes[0] >= start]
    raw = [recording for recording in lacking if recording.response.unit == RAW]
    if len(lacking) == len(recordings) > 0 and ("induction" not in assume or raw):
        words = f"No time lies before minute {start:g}. At which minute was the induction?"
        return [Doubt(words, "assume", "induction")]
    if raw:
        raise InputError(f"{quoted(raw[0].name)} has no baseline before minute {start:g}.")
    return []


def _measured(
    recording: _Recording, start: float, window: tuple[float, float] | None
) -> tuple[Course, float, float] | None:
    """The course, its lasting change and that one's error; None if no point lies in the window."""
    minutes, response = recording.minutes, recording.response
    if window:
        lasting = (minutes >= window[0]) & (minutes <= window[1]) & (minutes > start)
    else:
        window = (max(minutes[-1] - LASTING, start), minutes[-1])
        lasting = minutes > window[0] + 1e-9
    if not lasting.any():
        return None
    if response.unit == RAW:
        unchanged = size = recording.values[minutes < start].mean()
        if size == 0:
            raise InputError(f"The baseline of {quoted(recording.name)} is 0, so nothing divides.")
    else:
        unchanged, size = SCALES[response.unit]
    changes = response.sign * (recording.values - unchanged) / size
    error_unit = recording.error.unit if recording.error else ""
    errors = recording.errors / (SCALES[error_unit][1] if error_unit else abs(size))
    course = Course(
        name=recording.name,
        minutes=minutes - start,
        percent=100 * (1 + changes),
        error=100 * errors,
        window=(window[0] - start, window[1] - start),
    )
    return course, float(changes[lasting].mean()), float(errors[lasting].mean())


def _notes(start: float, window: tuple[float, float] | None, left_out: list[str]) -> list[str]:
    stretch = f"minutes {window[0]:g} to {window[1]:g}" if window else "its last five minutes"
    notes = [
        f"This is a time course, induced at minute {start:g}. "
        f"A recording's lasting change is the mean of {stretch}."
    ]
    if left_out:
        names = ", ".join(map(quoted, left_out[:10]))
        notes.append(f"Left out, having no point in that stretch: {names}.")
    return notes
