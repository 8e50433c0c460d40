"""Spike trains from a table, in whichever of the usual layouts it has."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise, zip_longest

import numpy as np

from ..errors import InputError, quoted
from ..kernel.curves import Array
from ..protocols import MAX_DURATION
from ..settings import Choice
from .cells import is_missing, is_numeric, is_text, words
from .tables import Table, read_table
from .text import Source
from .units import TIME_UNIT, in_ms, unit_in

LAYOUT = Choice(
    "layout",
    "Layout",
    "auto",
    {
        "auto": "From the file",
        "rows": "One train a line",
        "columns": "A column per train",
        "id-time": "Id, then time",
        "time-id": "Time, then id",
    },
    "How the trains are arranged in the file.",
)

PLAUSIBLE_INTERVALS = (2.0, 3000.0)  # ms; outside these, the unit must be chosen
_TIME_WORDS = {"t", "time", "times", "timestamp", "timestamps", "spiketime", "spiketimes"}
_ID_WORDS = {"id", "ids", "gid", "sender", "senders", "unit", "units", "neuron", "cell", "node"}
_ID_WORDS |= {"cluster", "train", "channel", "trial", "sweep", "population", "electrode"}
_INDEX_HEADINGS = {"", "index", "unnamed 0"}


@dataclass(frozen=True, eq=False)
class SpikeTrain:
    name: str
    times: Array  # ms, sorted
    unit: str  # the unit that the file was read in, and why

    @property
    def mean_rate(self) -> float | None:
        """In Hz, between the first spike and the last."""
        span = self.times[-1] - self.times[0]
        return float(1000 * (len(self.times) - 1) / span) if span else None

    def describe(self) -> str:
        count, rate = len(self.times), self.mean_rate
        return (
            f"{count:,} spike{'s' * (count > 1)} from {self.times[0]:.10g} to "
            f"{self.times[-1]:.10g} ms{f', {rate:.3g} Hz on average' if rate else ''}; "
            f"times read as {self.unit}"
        )


@dataclass(frozen=True, eq=False)
class SpikeFile:
    """The trains in a file, by name, in the file's own unit."""

    trains: dict[str, Array]
    units: dict[str, str | None]  # what each train's time heading says, if anything

    def train(
        self, name: str | int | None = None, unit: str = "auto", sample_rate: float | None = None
    ) -> SpikeTrain:
        name, unit = self._chosen(name), TIME_UNIT.check(unit)
        stated = self.units[name]
        if stated and unit not in ("auto", stated):
            raise InputError(f"The file's heading gives the time unit as {stated}, not {unit}.")
        used = stated or ("ms" if unit == "auto" else unit)
        times = in_ms(self.trains[name], used, sample_rate)
        if used == "samples":
            used = f"samples at {sample_rate} Hz"
        if unit == "auto" and not stated:
            _check_plausible(times)
        why = "from the heading" if stated else "assumed" if unit == "auto" else "as chosen"
        return SpikeTrain(name, times.round(6), f"{used.replace('us', 'µs')} ({why})")

    def _chosen(self, name: str | int | None) -> str:
        names = list(self.trains)
        listing = ", ".join(quoted(name) for name in names[:6]) + ", …" * (len(names) > 6)
        if name is None:
            if len(names) > 1:
                raise InputError(
                    f"The file holds {len(names):,} trains ({listing}): choose one.", flag="--train"
                )
            return names[0]
        wanted = str(name).strip()
        matches = [known for known in names if known.casefold() == wanted.casefold()]
        if wanted not in names and len(matches) != 1:
            raise InputError(f"The file has no train {quoted(wanted)}. It holds {listing}.")
        return wanted if wanted in names else matches[0]


def read_spike_file(source: Source, layout: str = "auto", decimal: str = "auto") -> SpikeFile:
    """Every train in a file. Lines and unnamed columns are numbered from 0."""
    table, layout = read_table(source, decimal), LAYOUT.check(layout)
    width = max(len(table.headings), max(len(cells) for _, cells in table.rows))
    headings = [*table.headings, *[""] * (width - len(table.headings))]
    if layout in ("id-time", "time-id"):
        time, identity = (1, 0) if layout == "id-time" else (0, 1)
        return _by_id(table, time, [identity], [*headings, ""][time])
    if layout == "auto" and width > 1 and (found := _time_and_ids(table, headings)):
        return _by_id(table, *found, headings[found[0]])
    if layout == "auto":
        layout = "columns" if table.headings or width == 1 else _orientation(table)
    return _by_line(table) if layout == "rows" else _by_column(table, headings)


def read_spikes(
    source: Source,
    train: str | int | None = None,
    unit: str = "auto",
    *,
    sample_rate: float | None = None,
    layout: str = "auto",
    decimal: str = "auto",
) -> SpikeTrain:
    """One train from a file (a path, or its bytes), in ms."""
    return read_spike_file(source, layout, decimal).train(train, unit, sample_rate)


def _check_plausible(times: Array) -> None:
    intervals = np.diff(np.unique(times))
    if not len(intervals):
        return
    typical, span = np.median(intervals), times[-1] - times[0]
    if span > MAX_DURATION:
        problem = f"the train would last {span / 60_000:.3g} minutes"
    elif not PLAUSIBLE_INTERVALS[0] <= typical <= PLAUSIBLE_INTERVALS[1]:
        problem = f"spikes would typically be {typical:.4g} ms apart"
    else:
        return
    raise InputError(
        f"The file names no time unit, and as milliseconds {problem}. "
        "Choose the time unit: s, ms, us or samples.",
        flag="--time-unit",
    )


def _time_and_ids(table: Table, headings: Sequence[str]) -> tuple[int, list[int]] | None:
    """The column of times and those that name the train, if this is an id-and-time table."""
    columns = [table.column(index) for index in range(min(len(headings), 12))]
    named = [words(heading) for heading in headings[: len(columns)]]
    timed = [i for i, name in enumerate(named) if _TIME_WORDS & {*name} or unit_in(headings[i])]
    ids = [i for i, name in enumerate(named) if name and name[-1] in _ID_WORDS and i not in timed]
    if len(timed) == 1 and ids:
        return timed[0], ids
    if len(timed) > 1 or len(headings) > 3 or len(table.rows) < 2:
        return None
    distinct = {i: len({*column}) for i, column in enumerate(columns)}
    repeating = [
        i
        for i, column in enumerate(columns)
        if _holds_labels(column)
        and (not any(map(is_numeric, column)) or distinct[i] <= 0.8 * len(column))
    ]
    ids = sorted({*ids, *repeating} - {*timed}, key=distinct.__getitem__)[: len(columns) - 1]
    others = [i for i in range(len(columns)) if i not in ids]
    if len(others) != 1 or (len(ids) > 1 and all(is_numeric(columns[i][0]) for i in ids)):
        return None
    return (others[0], sorted(ids)) if ids else None


def _holds_labels(column: Sequence[str]) -> bool:
    """Nearly every cell is filled, with text or a whole number."""
    if any(is_numeric(cell) and not _label(cell).isdigit() for cell in {*column}):
        return False
    return sum(map(is_missing, column)) <= len(column) // 10


def _label(cell: str) -> str:
    """An id as users know it: NumPy's 1.100e+01 is train 11."""
    try:
        number = float(cell.replace(",", "."))
    except ValueError:
        return cell
    return str(int(number)) if number.is_integer() and not cell.isdigit() else cell


def _orientation(table: Table) -> str:
    """Rows or columns: whichever way the times increase, if only one way does."""
    if len(table.rows) == 1 or all(is_text(cells[0]) for _, cells in table.rows):
        return "rows"
    grid = [
        [None if is_missing(cell) else table.number(cell, line) for cell in cells]
        for line, cells in table.rows
    ]

    def increasing(lists: Sequence[Sequence[float | None]]) -> bool:
        return all(a < b for xs in lists for a, b in pairwise(x for x in xs if x is not None))

    if any(len(a) < len(b) for a, b in pairwise(grid)):
        return "rows"  # a column cannot start again once it has ended
    along_rows, along_columns = increasing(grid), increasing(list(zip_longest(*grid)))
    if along_rows != along_columns:
        return "rows" if along_rows else "columns"
    if along_rows and len(grid[0]) > len(grid) + 1:
        return "rows"  # trains hold more spikes than a file holds trains
    raise InputError(
        f"From line {table.rows[0][0]} on, the trains could be the lines or the columns, or one "
        "column could hold ids. Choose the layout, or add a heading row.",
        flag="--layout",
    )


def _by_id(table: Table, time: int, ids: Sequence[int], heading: str) -> SpikeFile:
    for column in ids:  # a column that says "ms" on every line
        if len(labels := {*table.column(column)}) == 1 and len(words(label := labels.pop())) == 1:
            heading = label if unit_in(label) else heading
    varying = [i for i in ids if i == ids[-1] or len({*table.column(i)}) > 1]
    trains: dict[tuple[str, ...], list[float]] = {}
    width = max(len(table.headings), len(table.rows[0][1]), 2)
    for line, cells in table.rows:
        if max(time, *ids) >= len(cells) or not all(cells[i] for i in ids):
            raise InputError(f"Line {line}: a spike needs both an id and a time.")
        if len(cells) > width:
            raise InputError(f"Line {line} has {len(cells)} values where the table has {width}.")
        identity = tuple(cells[i] for i in varying)
        trains.setdefault(identity, []).append(table.number(cells[time], line))
    named: dict[str, list[float]] = {}
    for identity, times in trains.items():
        named.setdefault("/".join(map(_label, identity)), []).extend(times)
    ordered = sorted(named, key=lambda name: (len(name) * name.isdigit(), name))
    return _spike_file([(name, named[name], heading) for name in ordered])


def _by_line(table: Table) -> SpikeFile:
    trains, labelled = [], all(is_text(cells[0]) for _, cells in table.rows)
    for index, (line, cells) in enumerate(table.rows):
        times = [table.number(cell, line) for cell in cells[labelled:] if not is_missing(cell)]
        trains.append((cells[0], times, cells[0]) if labelled else (str(index), times, ""))
    return _spike_file(trains)


def _by_column(table: Table, headings: Sequence[str]) -> SpikeFile:
    if len(headings) * len(table.rows) > 10_000_000:
        raise InputError("The table has too many columns for its length: split the file.")
    trains = []
    for index, heading in enumerate(headings):
        if index == 0 and any(headings[1:]) and " ".join(words(heading)) in _INDEX_HEADINGS:
            continue
        column = table.column(index)
        if not any(re.match(r"[-+(.]*\d", cell) for cell in column):
            continue  # notes
        if {*words(heading)[-1:]} & _ID_WORDS and len({*column} - {""}) < 0.8 * sum(
            map(bool, column)
        ):
            raise InputError(f"The column {quoted(heading)} holds ids, but no column holds times.")
        cells = zip(table.rows, column, strict=True)
        times = [table.number(cell, line) for (line, _), cell in cells if not is_missing(cell)]
        trains.append((heading or str(index), times, heading))
    return _spike_file(trains)


def _spike_file(trains: Sequence[tuple[str, Sequence[float], str]]) -> SpikeFile:
    """From each train's name, times and time heading."""
    file = SpikeFile({}, {})
    for position, (name, times, heading) in enumerate(trains):
        if times:
            unique = f"{name} ({position})" if name in file.trains else name
            file.trains[unique], file.units[unique] = np.sort(times), unit_in(heading)
    if not file.trains:
        raise InputError("The file holds no spike times.")
    return file
