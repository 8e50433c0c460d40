"""Which columns of a table hold spike times, and which say whose they are.

A heading that is known as a whole, or a unit, states a column's role. Any other column of numbers
is a train, unless its values show it to be something else.
"""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from ...base.arrays import Array
from ...data.reading import UNUSED, Column, Doubt, Roles
from ..meanings.cells import is_missing, is_numeric, is_text, words
from ..meanings.units import BRACKETS, dimension_of, is_physical, unit_in
from ..meanings.vocabulary import kind_of, mentions
from ..table.table import Table

_UNITS = ("ms", "s", "us", "samples")
ROLES: Roles = {"time": _UNITS, "interval": _UNITS, "id": (), "offset": (), UNUSED: ()}
SAMPLE = 20_000  # rows from which roles are judged


def guess_columns(table: Table, layout: str) -> tuple[list[Column], list[Doubt]]:
    """Each column's role, and the doubts about those. Not for a table of one train a line."""
    sample = replace(table, rows=table.rows[:SAMPLE])
    columns = [_stated(sample, index) for index in range(len(table.names))]
    if layout in ("id-time", "time-id"):
        roles = dict(enumerate(layout.split("-"), start=1))
        return [replace(c, role=roles.get(c.number, UNUSED), role_from="user") for c in columns], []

    columns = _with_trains_headed_otherwise(sample, columns, layout)
    doubts: list[Doubt] = []
    if layout == "auto":
        columns, doubts = _with_ids_by_value(sample, columns)
        columns = _without_features(sample, columns)
        doubts += _overlooked_ids(sample, columns)
        doubts += _take_conditions(sample, columns)
    columns = _without_lone_trace(table, columns)
    for column in columns:
        if column.role == "time":
            columns[column.number - 1], own = _times_or_intervals(sample, column, columns)
            doubts += own
    return columns, doubts + _sampled_signal(sample, columns)


def stated_column(number: int, heading: str, title: str) -> Column:
    """What a heading alone says. `title` is the part of it that names what is held."""
    kind, unit = kind_of(title, "spikes"), unit_in(title) or ""
    column = Column(number, heading, role="time", unit=unit, role_from="file")
    if unit:
        column = replace(column, unit_from="file")
    if kind in ("interval", "id"):
        return replace(column, role=kind)
    if kind in ("other", "sample_rate") or dimension_of(title) not in ("none", "time"):
        return replace(column, role=UNUSED, unit="")
    return column if kind == "time" or unit else replace(column, role_from="guess")


def _stated(table: Table, index: int) -> Column:
    title = table.title(index)
    column, kind = stated_column(index + 1, table.names[index], title), kind_of(title, "spikes")
    if kind == "offset" and any(unit_in(other) == "samples" for other in table.names):
        return replace(column, role="offset", unit="", role_from="file")
    if _is_kilosorts(table, column):
        return replace(column, unit="samples", unit_from="file")
    if index == 0 and any(table.names[1:]) and (kind == "index" or not title):
        return replace(column, role=UNUSED, role_from="file")
    is_label = re.search(r"\d", " ".join(BRACKETS.findall(title))) and " " not in column.unit
    if column.role == "interval" and is_label and _is_in_order(_values(table, column)):
        return replace(column, role="time", role_from="guess")  # such as "ISI (50 ms)"
    if column.role_from == "guess":
        has_numbers = any(re.match(r"[-+(.]*\d", cell) for cell in table.column(index))
        return column if has_numbers else replace(column, role=UNUSED)
    return column


def _is_kilosorts(table: Table, column: Column) -> bool:
    """Beside its clusters, its whole `spike_times` count samples."""
    if words(column.heading) != ["spike", "times"]:
        return False
    has_ids = any(re.fullmatch("(?i)spike.?(cluster|template)s?", name) for name in table.names)
    return has_ids and not (_values(table, column) % 1).any()


def _values(table: Table, column: Column) -> Array:
    values = table.numbers(table.rows.column(column.number - 1))
    return values[np.isfinite(values)]


def _is_in_order(values: Array) -> bool:
    return bool((np.diff(without_padding(values)) > 0).all())


def _only_rises(values: Array) -> bool:
    """For longer than a feature of each spike would by chance."""
    return len(values) > 3 and _is_in_order(values)


def _with_role(columns: Sequence[Column], changed: Sequence[Column], role: str) -> list[Column]:
    numbers = {column.number for column in changed}
    return [replace(c, role=role) if c.number in numbers else c for c in columns]


def _with_trains_headed_otherwise(table: Table, columns: list[Column], layout: str) -> list[Column]:
    """With no column of times beside it, "Cell" or "Time to peak (ms)" may head a train."""
    timed = [column for column in columns if column.role in ("time", "interval")]
    has_times = len(timed) == 1 or any(column.role_from == "file" for column in timed)
    is_open = not has_times or layout == "columns"
    ids = [column for column in columns if is_open and column.role == "id"]
    trains = [column for column in ids if _could_be_times(table.column(column.number - 1))]
    if not any(column.role_from == "file" for column in timed):
        durations = [c for c in columns if c.role == UNUSED and unit_in(c.heading)]
        trains += [c for c in durations if is_open or _only_rises(_values(table, c))]
    return [
        replace(c, role="time", unit=unit_in(c.heading) or "") if c in trains else c
        for c in columns
    ]


def _without_features(table: Table, columns: list[Column]) -> list[Column]:
    """Beside the spikes' times, other columns may describe each spike, as its waveform does."""
    timed = [column for column in columns if column.role == "time"]
    stated = [column for column in timed if column.role_from == "file"]
    if stated:
        columns = _with_role(columns, [c for c in columns if c.role == "interval"], UNUSED)
    known = [
        column for column in timed if kind_of(table.title(column.number - 1), "spikes") == "time"
    ]
    hinted = [column for column in timed if mentions(column.heading, "time", "spikes")]
    has_ids = any(column.role == "id" for column in columns)
    times = known or stated or (hinted if has_ids else [])
    others = [column for column in timed if column not in times]
    if has_ids and len(times) == 1:
        return _with_role(columns, others, UNUSED)
    if not times or not all(_is_in_order(_values(table, column)) for column in times):
        return columns
    unordered = [column for column in others if not _is_in_order(_values(table, column))]
    # Among features, one that happens to rise is no train either.
    is_of_events = len(times) == 1 and len(unordered) > len(others) / 2
    return _with_role(columns, others if is_of_events else unordered, UNUSED)


def _without_lone_trace(table: Table, columns: list[Column]) -> list[Column]:
    """Clampfit numbers its traces even if there is one."""
    ids = [column for column in columns if column.role == "id"]
    if len(ids) != 1 or words(ids[0].heading) != ["trace"]:
        return columns
    return (
        _with_role(columns, ids, UNUSED)
        if len({*table.column(ids[0].number - 1)}) == 1
        else columns
    )


def _could_be_times(cells: Sequence[str]) -> bool:
    return any(map(is_numeric, cells)) and len({*cells} - {""}) >= 0.8 * sum(map(bool, cells))


def holds_ids(cells: Sequence[str]) -> bool:
    """Nearly every cell is filled, with text or a whole number, and they recur."""
    if any(is_numeric(cell) and not label(cell).isdigit() for cell in {*cells}):
        return False
    return sum(map(is_missing, cells)) <= len(cells) // 10 and not _could_be_times(cells)


def _with_ids_by_value(table: Table, columns: list[Column]) -> tuple[list[Column], list[Doubt]]:
    """Columns of text, or of whole numbers that recur, beside one other are its ids."""
    stated = [c.role for c in columns if c.role_from == "file"]
    is_settled = stated.count("time") > 1 or {"id", "time"} <= {*stated}
    if is_settled or len(columns) < 2 or len(table.rows) < 2:
        return columns, []
    if len(columns) > 3:  # among many columns, the heading must hint at it too
        hinted = [
            c for c in columns if c.role_from == "guess" and mentions(c.heading, "id", "spikes")
        ]
        ids = [column for column in hinted if holds_ids(table.column(column.number - 1))]
        return _with_role(columns, ids, "id"), []
    cells = {column: table.column(column.number - 1) for column in columns}
    usable = [c for c in columns if c.role_from == "guess" or c.role != UNUSED]
    ids = [c for c in usable if c.role == "id" or (c.role_from == "guess" and holds_ids(cells[c]))]
    ids = sorted(ids, key=lambda column: len({*cells[column]}))[: len(usable) - 1]
    others = [column for column in usable if column not in ids]
    numeric = [column for column in ids if is_numeric(cells[column][0])]
    if len(others) != 1 or others[0].role == UNUSED or len(numeric) == len(ids) > 1:
        return columns, []
    doubts = _either_way_round(table, others[0], numeric[0]) if numeric else []
    return _with_role(columns, ids, "id"), doubts


def _either_way_round(table: Table, time: Column, ids: Column) -> list[Doubt]:
    is_whole = all(cell.isdigit() for cell in table.column(time.number - 1))
    if not is_whole or not time.role_from == ids.role_from == "guess":
        return []
    labels, times = _values(table, ids), _values(table, time)
    in_order = labels.min() > 1 and (np.diff(labels) >= 0).all() and np.ptp(labels) > 0
    if labels.max() <= times.max() / 4 and not in_order:
        return []
    words = f"Both {time.name} and {ids.name} hold whole numbers: which is the time?"
    return [Doubt(words, "layout", choices=("id-time", "time-id"))]


def _overlooked_ids(table: Table, columns: Sequence[Column]) -> list[Doubt]:
    """Units are not pooled without a word."""
    roles = [column.role for column in columns]
    if "id" in roles or roles.count("time") != 1:
        return []
    for column in columns:
        cells = table.column(column.number - 1)
        is_unknown = column.role == UNUSED and column.role_from == "guess"
        if is_unknown and len({*cells}) > 1 and is_numeric(cells[0]) and holds_ids(cells):
            words = f"{column.name} holds whole numbers that recur. Are they the spikes' units?"
            return [replace(column, role="id").doubt(words)]
    return []


def _take_conditions(table: Table, columns: list[Column]) -> list[Doubt]:
    """Trials are often numbered afresh in each condition, which is then a part of their name."""
    ids, timed = ([c for c in columns if c.role == role] for role in ("id", "time"))
    if not ids or len(timed) != 1:
        return []
    cells = {column: table.column(column.number - 1) for column in columns}
    times = table.numbers(table.rows.column(timed[0].number - 1))

    def trains(naming: Sequence[Column]) -> list[list[float]]:
        found = defaultdict(list)
        for time, *name in zip(times.tolist(), *(cells[c] for c in naming), strict=True):
            found[*name].append(time)
        return list(found.values())

    def are_in_order(naming: Sequence[Column]) -> bool:
        return not any(a > b for train in trains(naming) for a, b in pairwise(train))

    recurring = [c for c in columns if c.role == UNUSED and len({*cells[c]}) <= len(times) / 2]
    parting = [c for c in recurring if len(trains([*ids, c])) > len(trains(ids))]
    if parting and not are_in_order(ids) and are_in_order([*ids, *parting]):
        enough = next(([c] for c in parting if are_in_order([*ids, c])), parting)
        columns[:] = _with_role(columns, enough, "id")
    elif parting and any({"trial", "trials", "sweep"} & {*words(c.heading)} for c in ids):
        doubt = f"The same trial stands under several values of {parting[0].name}. Is that an id?"
        return [replace(parting[0], role="id", unit="").assumption(doubt)]
    return []


def label(cell: str) -> str:
    """An id as users know it: NumPy's 1.100e+01 is train 11."""
    try:
        number = float(cell.replace(",", "."))
    except ValueError:
        return cell
    return str(int(number)) if number.is_integer() and not cell.isdigit() else cell


def _times_or_intervals(
    table: Table, column: Column, columns: Sequence[Column]
) -> tuple[Column, list[Doubt]]:
    """Positive values that are out of order, under no heading for times, may be intervals."""
    if table.blocks or mentions(column.heading, "time", "spikes"):
        return column, []
    values = _values(table, column)
    if len(values) < 3 or values.min() <= 0 or (np.diff(values) <= 0).mean() < 0.25:
        return column, []
    words = f"The values in {column.name} are out of order"
    if mentions(column.heading, "interval", "spikes"):
        column = replace(column, role="interval", role_from="guess")
        return column, [column.assumption(f"{words}, and are taken for intervals, not times.")]
    is_alone = [other.role for other in columns if other.role != UNUSED] == ["time"]
    if is_alone and len(values) > 3 and column.role_from == "guess":
        return column, [column.assumption(f"{words}, and are taken for times, not intervals.")]
    return column, []


def _sampled_signal(table: Table, columns: Sequence[Column]) -> list[Doubt]:
    timed = [column for column in columns if column.role in ("time", "id")]
    if len(timed) != 1 or not any(is_physical(column.heading) for column in columns):
        return []
    steps = np.diff(_values(table, timed[0]))
    if len(steps) < 50 or np.ptp(steps) >= 0.01 * abs(steps[0]):
        return []
    return [timed[0].doubt(f"{timed[0].name} is evenly spaced, like a sampled signal's clock.")]


def orientation(table: Table) -> str | None:
    """Rows or columns: whichever way the times increase, if only one way does."""
    rows = table.rows[:200]
    if len(rows) == 1 or all(is_text(cell) for cell in rows.column(0)):
        return "rows"
    if any(a < b for a, b in pairwise(rows.widths)):
        return "rows"  # a column cannot start again once it has ended

    def increasing(lists: Array) -> bool:
        return all((np.diff(without_padding(xs[np.isfinite(xs)])) > 0).all() for xs in lists)

    width = int(rows.widths[0])
    grid = np.array([table.numbers(rows.column(index)) for index in range(min(width, 400))])
    along_rows, along_columns = increasing(grid.T), increasing(grid)
    if along_rows != along_columns:
        return "rows" if along_rows else "columns"
    # Trains hold more spikes than a file holds trains.
    return "rows" if along_rows and width > len(table.rows) + 1 else None


def without_padding(times: Array) -> Array:
    """Without the zeros, or the −1s, that fill a train up to the length of the longest."""
    if len(times) > 1 and times[-1] in (0, -1):
        kept = np.trim_zeros(times - times[-1], "b") + times[-1]
        if (kept >= 0).all() and (np.diff(kept) > 0).all():
            return np.asarray(times[: len(kept)])
    return np.trim_zeros(times, "f") if len(times) > 1 and not times[:2].any() else times
