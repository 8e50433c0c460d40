"""Which lines of a time course belong to one recording, and when its induction was."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Mapping, Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from ...base.arrays import Array
from ...base.settings import finite
from ...data.reading import Column
from ..data_points.row_protocols import PROTOCOL_ROLES
from ..data_points.row_values import CLOCK, finite_in, numbers_in
from ..meanings.cells import is_missing
from ..table.table import Table

TELLING_APART = ("series", "recording", "drug", *PROTOCOL_ROLES)


def clock_of(response: Column, columns: Sequence[Column]) -> Column:
    """Where each recording has its own column of times, that stands before it."""
    clocks = [column for column in columns if column.role == "minutes"]
    return next((c for c in reversed(clocks) if c.number < response.number), clocks[0])


def labels_in(table: Table, column: Column, times: Array) -> list[str]:
    """A label that stands only where the time starts again holds for the lines below it.

    One that is typed as "WT" on one line and "wt." on the next is the same.
    """
    cells = table.column(column.number - 1)
    labels = ["" if is_missing(cell) else cell.casefold().rstrip(".") for cell in cells]
    goes_on = np.append(False, times[1:] > times[:-1])
    if not _is_in_turn(times) or any(labels[index] for index in np.flatnonzero(goes_on)):
        return labels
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


def induction_of(assume: Mapping[str, Any]) -> float:
    """In minutes."""
    return finite(assume.get("induction", 0), "The minute of the induction")


def time_of_day(table: Table, clock: Column) -> float:
    """The minute at which a column starts that shows the time of day; 0 for any other."""
    first, times = table.rows[:1].column(clock.number - 1)[0], finite_in(table, clock)
    if not CLOCK.fullmatch(first) or not (first.count(":") == 2 or clock.unit == "h"):
        return 0
    minutes = times if first.count(":") == 2 else 60 * times
    return float(minutes.min()) if 60 <= minutes.min() <= minutes.max() < 24 * 60 else 0
