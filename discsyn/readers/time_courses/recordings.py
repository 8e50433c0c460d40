"""Which lines of a time course belong to one recording, and at which minutes."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise

import numpy as np

from ...base.arrays import Array
from ...base.errors import InputError
from ...base.quantities import MINUTE
from ...data.reading import Column, Doubt
from ..data_points.answers import CHOICES, Answers
from ..data_points.recording import TELLING_APART, Recording, excluded_rows, responses_in, row_maker
from ..data_points.row_protocols import PROTOCOL_ROLES
from ..data_points.row_values import CLOCK, STAMP, Row, finite_in, first_cell, numbers_in
from ..meanings.cells import is_missing, label_in
from ..meanings.units import ms_per
from ..table.table import Table

_ROUNDED = 0.0005  # of its unit: a time as near as this to the induction is the induction's


def recordings_of(table: Table, columns: Sequence[Column], answers: Answers) -> list[Recording]:
    """In the order in which they begin. A response has the times that stand before it."""
    responses: dict[Column, list[Column]] = defaultdict(list)
    clock = next(column for column in columns if column.role == "minutes")
    for column in columns:
        clock = column if column.role == "minutes" else clock
        if column.role == "strength":
            responses[clock].append(column)
    shared = [c for c in columns if c.role in (*TELLING_APART, "excluded")]
    is_wide, row_at = sum(map(len, responses.values())) > 1, row_maker(table, columns)
    recordings = [
        replace(recording, is_one_of_several=is_wide)
        for clock, own in responses.items()
        for recording in _on_one_clock(table, clock, own, shared, answers, row_at)
    ]
    return sorted(recordings, key=lambda recording: recording.start[::-1])


def _on_one_clock(
    table: Table,
    clock: Column,
    responses: Sequence[Column],
    shared: Sequence[Column],
    answers: Answers,
    row_at: Callable[[int], Row],
) -> Iterator[Recording]:
    lines = defaultdict(list)
    for index, whose in enumerate(recordings_in(table, shared, clock)):
        lines[whose].append(index)
    parts = [(turn, np.array(indices)) for (_, turn), indices in lines.items()]
    minutes = _minutes_in(table, clock, answers)
    for _, own in parts if STAMP.fullmatch(first_cell(table, clock)) else ():
        minutes[own] -= np.fmin.reduce(minutes[own])  # each has its own day
    is_at_induction = np.abs(minutes - answers.induction) < _ROUNDED * ms_per(clock.unit) / MINUTE
    minutes[is_at_induction] = answers.induction
    has_stages = bool(stages_in(table, shared, numbers_in(table, clock)))
    for response in responses:
        values, is_omitted = responses_in(table, response), excluded_rows(table, shared)
        if answers.chosen["hidden_points"] == "omit":
            is_omitted |= table.is_hidden(response.number)
        for turn, own in parts:
            if not len(filled := own[~np.isnan(values[own])]):
                continue
            if not is_omitted[filled].all():  # else the roster leaves out the whole
                filled = filled[~is_omitted[filled]]
            is_good = np.isfinite(values[filled]) & np.isfinite(minutes[filled])
            rows, faulty = filled[is_good], filled[~is_good]
            until = rows[minutes[rows] <= answers.induction] if has_stages else rows[:0]
            row = row_at(int([*until[-1:], *rows[:1], filled[0]][0]))
            rows = rows[np.lexsort((values[rows], minutes[rows]))]
            yield Recording(response, row, rows, values[rows], minutes[rows], faulty, clock, turn)


def _minutes_in(table: Table, clock: Column, answers: Answers) -> Array:
    numbers = responses_in(table, clock)
    minutes = clock.sign * np.round(numbers * ms_per(clock.unit), 6) / MINUTE
    for index in np.flatnonzero(np.isinf(numbers)).tolist():  # such as "5 min", or a fault
        with suppress(InputError):
            minutes[index] = Row(table, (), index).value(clock) / MINUTE
    typed = _typed_clock(table, clock)
    if typed and (answers.chosen["clock"] or typed) == "mm:ss":
        return minutes / 60
    return minutes - time_of_day(table, clock)


def _typed_clock(table: Table, clock: Column) -> str | None:
    """Excel takes a typed 10:00 for ten hours. If that may have happened, the likelier meaning."""
    if not CLOCK.fullmatch(first_cell(table, clock)) or first_cell(table, clock).count(":") < 2:
        return None
    minutes, is_stated = finite_in(table, clock), re.search(r"(?i)(?<!:)\bm\w*:s", clock.heading)
    if (minutes % 1).any() or np.ptp(minutes) < (180 if is_stated else 600):
        return None
    return "mm:ss" if is_stated else "hh:mm"


def time_doubts(
    table: Table, columns: Sequence[Column], recordings: Sequence[Recording], answers: Answers
) -> Iterator[Doubt]:
    """On what the clock shows, and on lines that only their recurring times tell apart."""
    clock = next(column for column in columns if column.role == "minutes")
    if (typed := _typed_clock(table, clock)) and not answers.chosen["clock"]:
        words = f"Does {clock.name} show minutes:seconds, which Excel took for hours:minutes?"
        yield Doubt(words, "assume", "clock", typed, CHOICES["clock"], assumed=True)
    again = [each for each in recordings if each.turn == 2]
    if clock.is_chosen or not again:
        return
    times = numbers_in(table, clock)
    if any((times[each.rows] == times[each.rows - 1])[each.rows > 0].any() for each in again):
        yield clock.assumption(
            f"Lines that share a time in {clock.name} are taken as different recordings. "
            "If they are sweeps of one, add a column that names the recording."
        )
    elif again[0].is_one_of_several:
        yield clock.assumption(
            f"The times start again on line {again[0].row.line}. The recordings from there on are "
            "taken to be of the same groups. If they are not, give that table a title."
        )


def labels_in(table: Table, column: Column, times: Array) -> list[str]:
    """A label that stands only where the time starts again holds for the lines below it.

    One that is typed as "WT" on one line and "wt." on the next is the same.
    """
    cells = table.column(column.number - 1)
    plain = {cell: label_in(cell).casefold().rstrip(".") for cell in {*cells}}
    known = {cell: "" if is_missing(cell) else label for cell, label in plain.items()}
    labels = [known[cell] for cell in cells]
    goes_on = np.append(False, times[1:] > times[:-1])
    is_named = np.array(labels) != ""
    if not _is_in_turn(times) or (is_named & goes_on).any() or not is_named[0]:
        return labels if column.role in ("drug", *PROTOCOL_ROLES) else [plain[c] for c in cells]
    for index in np.flatnonzero(goes_on):
        labels[index] = labels[index - 1]
    return labels


def _is_in_turn(times: Array) -> bool:
    """Whether one recording follows another, and their lines are not mixed."""
    goes_on = times[1:] > times[:-1]
    return bool(goes_on.sum() > 0.6 * len(goes_on) and not (times[1:] == times[:-1]).any())


def stages_in(table: Table, columns: Sequence[Column], times: Array) -> list[Column]:
    """The columns whose label changes as one recording goes on, as "baseline" does to "post"."""
    if not _is_in_turn(times):
        return []
    telling = [column for column in columns if column.role in TELLING_APART]
    changes = {
        column: np.array([a != b for a, b in pairwise(labels_in(table, column, times))], bool)
        for column in telling
    }
    goes_on = times[1:] > times[:-1]
    for column in telling:
        if column.role == "recording":
            goes_on &= ~changes[column]
    return [c for c, changed in changes.items() if 0 < (changed & goes_on).sum() < len(times) / 4]


def line_labels(table: Table, columns: Sequence[Column], times: Array) -> list[tuple[str, ...]]:
    """For each line, all that the file says of whose it is."""
    starts = [start for start, _ in table.blocks]
    names = ["", *(name for _, name in table.blocks)]
    blocks = [names[place] for place in np.searchsorted(starts, table.rows.lines)]
    stages = stages_in(table, columns, times)
    telling = [c for c in columns if c.role in TELLING_APART and c not in stages]
    return list(zip(blocks, *(labels_in(table, column, times) for column in telling), strict=True))


def turns(labels: Sequence[Hashable], times: Array) -> list[int]:
    """For each line, how often its time has stood under its label so far."""
    seen: Counter[Hashable] = Counter()
    counts = []
    for key in zip(labels, times.tolist(), strict=True):
        seen[key] += 1
        counts.append(seen[key])
    return counts


def recordings_in(
    table: Table, columns: Sequence[Column], clock: Column
) -> list[tuple[tuple[str, ...], int]]:
    """Each line's labels and turn. A time that recurs starts another recording.

    A recording that is named, and whose time never goes back, may have several sweeps a minute.
    """
    times = numbers_in(table, clock)
    labels = line_labels(table, columns, times)
    own = defaultdict(list)
    for label, time in zip(labels, times.tolist(), strict=True):
        own[label].append(time)
    is_named = any(column.role == "recording" for column in columns)
    whole = {label for label in own if is_named and not any(a > b for a, b in pairwise(own[label]))}
    counted = zip(labels, turns(labels, times), strict=True)
    return [(label, 1 if label in whole else turn) for label, turn in counted]


def time_of_day(table: Table, clock: Column) -> float:
    """The minute at which a column starts that shows the time of day; 0 for any other."""
    first, times = first_cell(table, clock), finite_in(table, clock)
    if not CLOCK.fullmatch(first) or not (first.count(":") == 2 or clock.unit == "h"):
        return 0
    minutes = times if first.count(":") == 2 else 60 * times
    return float(minutes.min()) if 60 <= minutes.min() <= minutes.max() < 24 * 60 else 0
