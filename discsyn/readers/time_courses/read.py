"""Time courses: each recording's response against minutes, and its lasting change."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...base.arrays import Array
from ...base.errors import InputError, quoted
from ...base.quantities import MINUTE
from ...base.response import LASTING, Window
from ...data.measurements import Course
from ...data.reading import SWEEP_TIME, Column, Doubt, Question
from ...display.wording import a_few, counted
from ...runs.experiment import Stage
from ..data_points.point import Inductions, Point
from ..data_points.row_values import Problems, Row, error_column, numbers_in
from ..data_points.scales import RAW, SCALES
from ..meanings.vocabulary import is_percent, scale_of_recording
from ..meanings.windows import window_of
from ..table.choices import answer
from ..table.table import Table
from .recordings import clock_of, induction_of, recordings_in, stages_in, time_of_day

_SHORT = ("omit", "keep")
_NO_SPIKES = Stage("free")  # that of every control pathway, whatever its test pathway got


@dataclass(frozen=True)
class RawCourse:
    """One recording's numbers, as the file has them."""

    name: str
    group: str
    turn: int  # how often its times have stood under its name
    induced_row: Row  # which states the protocol and the drug
    response: Column
    error: Column | None
    minutes: Array  # as the file counts them
    values: Array
    errors: Array


def course_points(
    table: Table,
    columns: Sequence[Column],
    assume: Mapping[str, Any],
    problems: Problems,
    inductions: Inductions,
) -> tuple[list[Point], list[str]]:
    """A measurement for each recording, and notes on how they were made."""
    start = induction_of(assume)
    recordings = recordings_of(table, columns, inductions, problems, start)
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
    window = window_of(assume["window"], "min") if "window" in assume else None
    points, left_out = [], []
    for recording, protocol in zip(recordings, protocols, strict=True):
        measured = _measured(recording, start, window)
        if measured is None:
            _check_is_whole(recording, columns, start)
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
    notes = _notes(table, columns, start, window, left_out)
    inductions.used |= {"induction", "window"}
    if short := [] if window else _ending_early(points):
        inductions.used.add("short")
        choice = answer(assume, "short", _SHORT)
        if choice is None:
            problems.add([_short_doubt(short, len(points), start)])
        else:
            notes.append(f"{_ended(short)} {'Left out' if choice == 'omit' else 'Kept'}, as asked.")
        points = [point for point in points if choice != "omit" or point.course not in short]
    return points, notes


def _ending_early(points: Sequence[Point]) -> list[Course]:
    """The recordings whose last five minutes are not those of others with their protocol."""
    ends: dict[Stage, float] = defaultdict(float)
    unblocked = {point.protocol: point.protocol.updated({"block": ()}) for point in points}
    induced = [point for point in points if unblocked[point.protocol] != _NO_SPIKES]
    courses = [(point.protocol, point.course) for point in induced if point.course]
    for protocol, course in courses:
        ends[unblocked[protocol]] = max(ends[unblocked[protocol]], course.minutes[-1])
    limits = {own: min(ends[bare] - LASTING, 0.75 * ends[bare]) for own, bare in unblocked.items()}
    return [course for protocol, course in courses if course.minutes[-1] < limits[protocol]]


def _ended(short: Sequence[Course]) -> str:
    names = a_few([f"{quoted(c.name)} at minute {c.minutes[-1]:g}" for c in short], most=10)
    return f"{counted(len(short), 'recording')} ended long before the longest: {names}."


def _short_doubt(short: Sequence[Course], count: int, start: float) -> Doubt:
    """A few were lost early. If they are most, one window can serve all."""
    if 2 * len(short) <= count:
        words = f"{_ended(short)} Such a change is not yet lasting, and counts unless left out."
        return Doubt(words, "assume", "short", "omit", _SHORT, assumed=True)
    end = start + min(course.minutes[-1] for course in short)
    words = f"{_ended(short)} So the lasting changes are from different minutes."
    return Doubt(words, "assume", "window", f"{end - LASTING:g}:{end:g}", assumed=True)


def _check_is_whole(recording: RawCourse, columns: Sequence[Column], start: float) -> None:
    """A baseline alone may be the rest of another recording, whose count started again."""
    is_long = sum(column.role == "strength" for column in columns) == 1
    is_counted = is_long and any(column.heading == SWEEP_TIME for column in columns)
    if recording.minutes[-1] <= start and (is_counted or recording.turn > 1):
        raise InputError(
            f"{quoted(recording.name)} ends before the induction, so the times or the sweeps' "
            "numbers seem to start again within a recording. Give those columns, and any that "
            "names the phase, the role `unused`, and give the seconds a sweep (sweep_s)."
        )


def _turn_doubts(table: Table, columns: Sequence[Column]) -> list[Doubt]:
    """Lines in a row with one time, and no label between them, may be sweeps of one recording."""
    clock = next(column for column in columns if column.role == "minutes")
    times = numbers_in(table, clock)
    shared = np.flatnonzero(times[1:] == times[:-1])
    if clock.is_chosen or not len(shared):
        return []
    whose = recordings_in(table, columns, clock)
    if not any(whose[line + 1] == (whose[line][0], 2) for line in shared):
        return []
    words = (
        f"Lines that share a time in {clock.name} are taken as different recordings. "
        "If they are sweeps of one, add a column that names the recording."
    )
    return [clock.assumption(words)]


def recordings_of(
    table: Table,
    columns: Sequence[Column],
    inductions: Inductions,
    problems: Problems,
    start: float,
) -> list[RawCourse]:
    errors = {c: error_column(c, columns) for c in columns if c.role == "strength"}
    clocks = {response: clock_of(response, columns) for response in errors}
    whose = {clock: recordings_in(table, columns, clock) for clock in {*clocks.values()}}
    origins = {clock: time_of_day(table, clock) for clock in whose}
    has_stages = any(stages_in(table, columns, numbers_in(table, clock)) for clock in whose)
    found: dict[Any, list[tuple[Row, float, float, float]]] = defaultdict(list)
    for index in range(len(table.rows)):
        row, minutes = Row(table, columns, index), {}
        with problems.at(row.line_of(next(iter(whose)))):
            row.check_shape()
            minutes = {clock: row.value(clock) / MINUTE - origins[clock] for clock in whose}
        for response in filter(row.cell, errors if minutes else ()):
            clock = clocks[response]
            with problems.at(row.line_of(response)):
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
        if table.group(response.number - 1) and len(errors) > 1:
            names.append(table.title(response.number - 1))
        recordings.append(
            RawCourse(
                name=", ".join(filter(None, names)) + (f" ({turn})" if turn > 1 else ""),
                group=inductions.group(row, response),
                turn=turn,
                induced_row=row,
                response=response,
                error=errors[response],
                minutes=numbers[:, 0],
                values=numbers[:, 1],
                errors=numbers[:, 2],
            )
        )
    return recordings


def _induction_doubts(recordings: Sequence[RawCourse], assume: Mapping[str, Any]) -> list[Doubt]:
    start = induction_of(assume)
    lacking = [recording for recording in recordings if recording.minutes[0] >= start]
    raw = [recording for recording in lacking if recording.response.unit == RAW]
    if len(lacking) == len(recordings) > 0 and ("induction" not in assume or raw):
        words = f"No time lies before minute {start:g}. At which minute was the induction?"
        return [Doubt(words, "assume", "induction")]
    if raw:
        raise InputError(
            f"{quoted(raw[0].name)} has no baseline before minute {start:g}. If it is a part of "
            "another recording, give the column that tells them apart the role `unused`."
        )
    return []


def _measured(
    recording: RawCourse, start: float, window: tuple[float, float] | None
) -> tuple[Course, float, float] | None:
    """The course, its lasting change and that one's error; None if no point lies in the window."""
    minutes, response = recording.minutes, recording.response
    stretch = Window(window[0] - start, window[1] - start) if window else Window()
    lasting, (first, last) = stretch.holds(minutes - start), stretch.ends(minutes[-1] - start)
    if last <= 0 or not lasting.any():
        return None
    if response.unit == RAW:
        unchanged = size = recording.values[minutes < start].mean()
        if size == 0:
            raise InputError(f"The baseline of {quoted(recording.name)} is 0, so nothing divides.")
    else:
        unchanged, size = SCALES[response.unit]
    changes = response.sign * (recording.values - unchanged) / size
    if response.unit_from == "saved" and (minutes < start).any():
        _check_baseline(recording, recording.values[minutes < start].mean(), unchanged, size)
    error_unit = recording.error.unit if recording.error else ""
    errors = recording.errors / (SCALES[error_unit][1] if error_unit else abs(size))
    course = Course(
        name=recording.name,
        minutes=minutes - start,
        percent=100 * (1 + changes),
        error=100 * errors,
        window=(first if window else max(first, 0.0), last),
        group=recording.group,
        is_window_stated=bool(window),
    )
    return course, float(changes[lasting].mean()), float(errors[lasting].mean())


def _check_baseline(recording: RawCourse, level: float, unchanged: float, size: float) -> None:
    """A saved scale must suit this file, and closely unless its heading states one."""
    heading = recording.response.heading
    is_stated = scale_of_recording(heading) or is_percent(heading)
    if abs((level - unchanged) / size) > (0.45 if is_stated else 0.05 if unchanged else 0.15):
        raise InputError(
            f"The file does not fit the reading: {quoted(recording.name)} has a baseline of "
            f"{level:g}, where as {recording.response.unit} it would be {unchanged:g}. "
            "Choose its scale."
        )


def _notes(
    table: Table,
    columns: Sequence[Column],
    start: float,
    window: tuple[float, float] | None,
    left_out: list[str],
) -> list[str]:
    stretch = f"minutes {window[0]:g} to {window[1]:g}" if window else "its last five minutes"
    notes = [
        f"This is a time course, induced at minute {start:g}. "
        f"A recording's lasting change is the mean of {stretch}."
    ]
    if any(time_of_day(table, column) for column in columns if column.role == "minutes"):
        notes.append("Minutes count from the earliest time of day.")
    if left_out:
        count, names = counted(len(left_out), "recording"), a_few([*map(quoted, left_out)], most=10)
        notes.append(f"Left out, having no point in that stretch: {count}, {names}.")
    return notes
