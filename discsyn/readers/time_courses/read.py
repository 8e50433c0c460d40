"""Time courses: each recording's response against minutes, and its lasting change."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from ...base.arrays import Array
from ...base.errors import InputError, quoted
from ...base.response import LASTING, Window
from ...data.measurements import Course
from ...data.reading import SWEEP_TIME, Column, Doubt, Question
from ...data.roster import Entry
from ...display.wording import a_few, counted
from ...kernel.budget import spend
from ...runs.experiment import Stage
from ..data_points.answers import CHOICES, Answers
from ..data_points.point import Inductions, Point
from ..data_points.recording import Cells, Recording
from ..data_points.row_values import STAMP, Problems, first_cell
from ..data_points.scales import EXACT, RAW, SCALES, late_means
from ..meanings.vocabulary import is_percent, scale_of_recording
from ..table.table import Table
from .recordings import time_of_day

_NO_SPIKES = Stage("free")  # that of every control pathway, whatever its test pathway got
Counted = Sequence[tuple[Entry, Recording]]


def course_points(
    table: Table,
    columns: Sequence[Column],
    answers: Answers,
    recordings: Counted,
    problems: Problems,
    inductions: Inductions,
) -> tuple[dict[str, Point], dict[str, str], list[str]]:
    """By name, each recording's measurement or why it gives none; and notes on how."""
    start, window, cells = answers.induction, answers.window, Cells(table, columns, problems)
    protocols = {}
    for entry, recording in recordings:
        spend(1000)
        try:
            protocols[entry] = inductions.protocol(recording.row, recording.response, entry.labels)
        except Question as question:
            problems.add(question.reading.doubts)
    if doubts := _induction_doubts(recordings, answers):
        problems.add(doubts)
        return {}, {}, []
    points, left_out = {}, {}
    for entry, recording in recordings:
        point = _measured(table, entry, recording, cells, answers)
        if point is None:
            _check_is_whole(entry, recording, columns, start)
            left_out[entry.name] = "it has no point in the minutes of the lasting change"
        elif entry in protocols:
            points[entry.name] = point._replace(protocol=protocols[entry])
    if recordings and len(left_out) == len(recordings):
        where = "in that window and " if window else ""
        raise InputError(
            f"No recording has a point {where}after the induction at minute {start:g}."
        )
    notes = _notes(table, columns, start, window, list(left_out))
    inductions.used |= {"induction", "window", "baseline", "clock"}
    if short := [] if window else _ending_early(list(points.values())):
        inductions.used.add("short")
        if (choice := answers.chosen["short"]) is None:
            problems.add([_short_doubt(short, len(points), start)])
        else:
            notes.append(f"{_ended(short)} {'Left out' if choice == 'omit' else 'Kept'}, as asked.")
        omitted = {*short} if choice == "omit" else set()
        left_out |= {name: "it ended early" for name, p in points.items() if p.course in omitted}
    return {name: points[name] for name in points if name not in left_out}, left_out, notes


def _ending_early(points: Sequence[Point]) -> list[Course]:
    """The recordings whose last five minutes are not those of others with their protocol."""
    ends: dict[Stage, float] = defaultdict(float)
    unblocked = {point.protocol: point.protocol.updated({"block": ()}) for point in points}
    induced = [point for point in points if point.protocol.sequence[0].is_induction]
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
        return Doubt(words, "assume", "short", "omit", CHOICES["short"], assumed=True)
    end = start + min(course.minutes[-1] for course in short)
    words = f"{_ended(short)} So the lasting changes are from different minutes."
    return Doubt(words, "assume", "window", f"{end - LASTING:g}:{end:g}", assumed=True)


def _check_is_whole(
    entry: Entry, recording: Recording, columns: Sequence[Column], start: float
) -> None:
    """A baseline alone may be the rest of another recording, whose count started again."""
    is_counted = not recording.is_one_of_several and columns[-1].heading == SWEEP_TIME
    if recording.minutes[-1] <= start and (is_counted or recording.turn > 1):
        raise InputError(
            f"{quoted(entry.name)} ends before the induction, so the times or the sweeps' "
            "numbers seem to start again within a recording. Give those columns, and any that "
            "names the phase, the role `unused`, and give the seconds a sweep (sweep_s)."
        )


def _induction_doubts(recordings: Counted, answers: Answers) -> list[Doubt]:
    start = answers.induction
    lacking = [recording for _, recording in recordings if recording.minutes[0] >= start]
    is_divided = ((e, r.response.unit == RAW or answers.baseline) for e, r in recordings)
    raw = [entry for entry, divided in is_divided if divided and not entry.baseline]
    if len(lacking) == len(recordings) > 0 and ("induction" not in answers.given or raw):
        words = f"No time lies before minute {start:g}. At which minute was the induction?"
        return [Doubt(words, "assume", "induction")]
    if raw and answers.baseline:
        raise InputError(
            f"{quoted(raw[0].name)} has no point in the baseline's minutes. Widen them, or leave "
            "that recording out."
        )
    if raw:
        raise InputError(
            f"{quoted(raw[0].name)} has no baseline before minute {start:g}. If it is a part of "
            "another recording, give the column that tells them apart the role `unused`."
        )
    return []


def _measured(
    table: Table, entry: Entry, recording: Recording, cells: Cells, answers: Answers
) -> Point | None:
    """All but its protocol. None if no point lies in the window."""
    minutes, response = recording.minutes, recording.response
    start, window = answers.induction, answers.window
    stretch = Window(window[0] - start, window[1] - start) if window else Window()
    lasting, (first, last) = stretch.holds(minutes - start), stretch.ends(minutes[-1] - start)
    if last <= 0 or not lasting.any():
        return None
    unchanged, size = SCALES.get(response.unit, (1, 1))
    if response.unit_from == "saved" and response.unit != RAW and not answers.baseline:
        _check_baseline(entry, recording, recording.values[minutes < start])
    if entry.baseline:
        unchanged, size = entry.baseline.level, entry.baseline.level - unchanged + size
        if size == 0:
            raise InputError(f"The baseline of {quoted(entry.name)} is 0, so nothing divides.")
    changes = response.sign * (recording.values - unchanged) / size
    errors, error_name, count = cells.errors(recording)
    column = cells.error_of.get(response.number)
    errors = errors / (SCALES[column.unit][1] if column and column.unit else abs(size))
    course = Course(
        name=recording.name(table),
        minutes=minutes - start,
        percent=100 * (1 + changes),
        error=100 * errors,
        window=(first if window else max(first, 0.0), last),
        group=entry.group,
        is_window_stated=bool(window),
    )
    change, error = float(changes[lasting].mean()), float(errors[lasting].mean())
    series = recording.series(table)
    if (entry.group and not recording.is_one_of_several) or table.group(response.number - 1):
        series = entry.group or series  # in a wide table it stays the column's heading
    return Point(_NO_SPIKES, change, error, series, course, error_name, count)


def _check_baseline(entry: Entry, recording: Recording, values: Array) -> None:
    """A saved scale must suit this file, and closely unless its heading states one."""
    heading, unit = recording.response.heading, recording.response.unit
    (unchanged, size), is_stated = SCALES[unit], scale_of_recording(heading) or is_percent(heading)
    gaps = np.abs(late_means(values) - unchanged) / size
    allowed = 0.45 if is_stated else 0.05 if unchanged else 0.15
    if len(values) and gaps[-1] > allowed and gaps.min() > EXACT:
        raise InputError(
            f"The file does not fit the reading: {quoted(entry.name)} has a baseline of "
            f"{values.mean():g}, where as {unit} it would be {unchanged:g}. Choose its scale."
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
    clocks = [column for column in columns if column.role == "minutes"]
    if STAMP.fullmatch(first_cell(table, clocks[0])):
        notes.append("Minutes count from each recording's first point.")
    elif any(time_of_day(table, clock) for clock in clocks):
        notes.append("Minutes count from the earliest time of day.")
    if left_out:
        count, names = counted(len(left_out), "recording"), a_few([*map(quoted, left_out)], most=10)
        notes.append(f"Left out, having no point in that stretch: {count}, {names}.")
    return notes
