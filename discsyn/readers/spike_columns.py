"""Which columns of a table hold spike times, and which say whose they are."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from ..base.arrays import Array
from ..data.reading import UNUSED, Column, Doubt, Roles
from .cells import is_missing, is_numeric, is_text, words
from .tables import Table
from .units import TIME_WORDS, is_physical, unit_in

_UNITS = ("ms", "s", "us", "samples")
ROLES: Roles = {"time": _UNITS, "interval": _UNITS, "id": (), "offset": (), UNUSED: ()}
SAMPLE = 20_000  # rows from which roles are judged

_ID_WORDS = {"id", "ids", "gid", "sender", "senders", "unit", "units", "neuron", "cell", "node"}
_ID_WORDS |= {"cluster", "clusters", "train", "channel", "trial", "sweep", "population"}
_ID_WORDS |= {"electrode", "trace"}
_INTERVAL_WORDS = {"interval", "intervals", "isi", "isis", "iei", "interevent", "interspike", "dt"}
_SHAPE_WORDS = {"tau", "rise", "decay", "width", "halfwidth", "duration", "amplitude", "amp"}
_SHAPE_WORDS |= {"area", "slope", "freq", "frequency", "hz"}
_INDEX_HEADINGS = {"", "index", "unnamed 0"}


def guess_columns(table: Table, layout: str) -> tuple[list[Column], list[Doubt]]:
    """Each column's role, and the doubts about those. Not for a table of one train a line."""
    sample = replace(table, rows=table.rows[:SAMPLE])
    cells = [sample.column(index) for index in range(len(table.names))]
    columns = [_named(n, heading, cells[n - 1], table) for n, heading in enumerate(table.names, 1)]
    if layout in ("id-time", "time-id"):
        roles = [*layout.split("-"), *[UNUSED] * len(columns)]
        return [replace(c, role=roles[c.number - 1], role_from="user") for c in columns], []

    stated = {
        role: [c for c in columns if (c.role, c.role_from) == (role, "file")] for role in ROLES
    }
    open_ones = [c for c in columns if c.role == "time" and c.role_from == "guess"]
    changed = {c.number: UNUSED for c in stated["interval"] if stated["time"]}
    doubts: list[Doubt] = []
    if layout == "columns" or not (stated["time"] or stated["interval"] or len(open_ones) == 1):
        # With no column of times beside it, "Unit" or "Cell" may head a train.
        changed |= {c.number: "time" for c in stated["id"] if _could_be_times(cells[c.number - 1])}
    if stated["id"] and len(stated["time"]) == 1 and layout == "auto":
        changed |= {c.number: UNUSED for c in open_ones}
    elif layout == "auto" and len(stated["time"]) < 2 and 1 < len(columns) <= 3 < 2 + len(cells[0]):
        found, doubts = _ids_by_value(columns, cells, sample)
        changed |= found
    columns = [replace(c, role=changed.get(c.number, c.role)) for c in columns]
    if (
        sum(c.role == "id" for c in columns) == 1
    ):  # Clampfit numbers its traces even if there is one
        lone = [c for c in columns if c.role == "id" and words(c.heading) == ["trace"]]
        for column in lone:
            if len({*table.column(column.number - 1)}) == 1:
                columns[column.number - 1] = replace(column, role=UNUSED)
    return columns, doubts + _contradictions(columns, sample)


def _named(number: int, heading: str, cells: Sequence[str], table: Table) -> Column:
    named, unit = words(heading), unit_in(heading)
    column = Column(number, heading, "time", unit or "", 1, "file", "file" if unit else "guess")
    if "offset" in named and any("step" in words(other) for other in table.names):
        return replace(column, role="offset", unit="")
    if _INTERVAL_WORDS & {*named}:
        return replace(column, role="interval")
    is_index = number == 1 and any(table.names[1:]) and " ".join(named) in _INDEX_HEADINGS
    if is_index or is_physical(heading) or _SHAPE_WORDS & {*named} or named[:2] == ["time", "to"]:
        return replace(column, role=UNUSED, unit="")
    if TIME_WORDS & {*named} or unit:
        return column
    if named and named[-1] in _ID_WORDS:
        return replace(column, role="id")
    has_numbers = any(re.match(r"[-+(.]*\d", cell) for cell in cells)
    return replace(column, role="time" if has_numbers else UNUSED, role_from="guess")


def _could_be_times(cells: Sequence[str]) -> bool:
    return any(map(is_numeric, cells)) and len({*cells} - {""}) >= 0.8 * sum(map(bool, cells))


def _ids_by_value(
    columns: Sequence[Column], cells: Sequence[Sequence[str]], table: Table
) -> tuple[dict[int, str], list[Doubt]]:
    """Columns of text, or of whole numbers that repeat, beside one other are its ids."""
    distinct = {c: len({*cells[c.number - 1]}) for c in columns}
    usable = [c for c in columns if c.role_from == "guess" or c.role != UNUSED]
    ids = [
        c
        for c in usable
        for own in [cells[c.number - 1]]
        if c.role == "id"
        or (c.role_from == "guess" and _holds_labels(own) and not _could_be_times(own))
    ]
    ids = sorted(ids, key=distinct.__getitem__)[: len(usable) - 1]
    others = [c for c in usable if c not in ids]
    numeric = [c for c in ids if is_numeric(cells[c.number - 1][0])]
    if len(others) != 1 or others[0].role == UNUSED or len(numeric) == len(ids) > 1:
        return {}, []
    time, doubts = others[0], []
    if numeric and time.role_from == numeric[0].role_from == "guess":
        labels, times = (table.numbers(table.rows.column(c.number - 1)) for c in (numeric[0], time))
        whole = all(cell.isdigit() for cell in cells[time.number - 1])
        in_order = labels.min() > 1 and (np.diff(labels) >= 0).all() and np.ptp(labels) > 0
        if whole and (labels.max() > times.max() / 4 or in_order):
            words = f"Both {time.name} and {numeric[0].name} hold whole numbers: which is the time?"
            doubts = [Doubt(words, "layout")]
    return {c.number: "id" for c in ids}, doubts


def _holds_labels(column: Sequence[str]) -> bool:
    """Nearly every cell is filled, with text or a whole number."""
    if any(is_numeric(cell) and not label(cell).isdigit() for cell in {*column}):
        return False
    return sum(map(is_missing, column)) <= len(column) // 10


def label(cell: str) -> str:
    """An id as users know it: NumPy's 1.100e+01 is train 11."""
    try:
        number = float(cell.replace(",", "."))
    except ValueError:
        return cell
    return str(int(number)) if number.is_integer() and not cell.isdigit() else cell


def _contradictions(columns: Sequence[Column], table: Table) -> list[Doubt]:
    timed, doubts = [c for c in columns if c.role == "time"], []
    if any(c.role == "id" for c in columns) or len(timed) != 1:
        return []
    column, values = timed[0], table.numbers(table.rows.column(timed[0].number - 1))
    values = values[np.isfinite(values)]
    steps = np.diff(values)
    if (
        len(values) >= 4
        and not table.blocks
        and not TIME_WORDS & {*words(column.heading)}
        and values.min() > 0
    ):
        bunched = values.min() > values.max() / 10 or np.median(values) < values.max() / 4
        if (steps < 0).mean() >= 0.25 and bunched:
            doubt = f"The values in {column.name} are out of order: are they times or intervals?"
            doubts.append(replace(column, role="interval").doubt(doubt))
    is_signal = len(values) > 50 and any(is_physical(c.heading) for c in columns)
    if is_signal and np.ptp(steps) < 0.01 * abs(steps[0]):
        doubts.append(
            column.doubt(f"{column.name} is evenly spaced, like a sampled signal's clock.")
        )
    return doubts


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
