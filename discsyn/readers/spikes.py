"""Spike trains from a table, in whichever of the usual layouts it has."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ..base.arrays import Array
from ..base.errors import InputError, quoted
from ..base.settings import Choice
from ..data.reading import UNUSED, Column, Doubt, Question, Reading
from ..model.protocols import MAX_DURATION
from .arrays import NwbUnits, as_table, is_hdf5, kilosort_rate, read_variables
from .cells import words
from .reading import Columns, as_chosen, unused_note
from .spike_columns import ROLES, guess_columns, orientation
from .tables import Table, line_doubt, read_table
from .text import Source
from .trains import Train, by_column, by_line
from .units import TIME_UNIT, UNCLEAR, in_ms, unit_in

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
REFRACTORY = 1.0  # ms; no cell keeps firing faster


@dataclass(frozen=True, eq=False)
class SpikeTrain:
    name: str
    times: Array  # ms, sorted
    unit: str  # the unit that the file was read in, and why
    notes: Sequence[str] = ()  # what was left out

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
            f"times read as {'. '.join([self.unit, *(note[:-1] for note in self.notes)])}"
        )


@dataclass(frozen=True, eq=False)
class SpikeFile:
    """The trains in a file, by name, in the file's own unit."""

    trains: Mapping[str, Array]
    units: dict[str, str | None]  # what the file, or a choice of column, says for each train
    reading: Reading = field(default_factory=Reading)
    offsets: Mapping[str, Array] = field(default_factory=dict)  # ms to take off, as in NEST
    sample_rate: float | None = None  # if the file states it
    may_assume_ms: bool = True  # arrays are as often in seconds, so only text may

    def train(
        self, name: str | int | None = None, unit: str = "auto", sample_rate: float | None = None
    ) -> SpikeTrain:
        """One train, in ms. Raises `Question` while a doubt bears on it."""
        unit = TIME_UNIT.check(unit)
        only = name is None and len(self.trains) == 1  # but for any that a doubt is about
        doubts, wanted = self.reading.doubts, str(name).strip()
        self._ask(
            [doubt for doubt in doubts if only or doubt.about is None or wanted in doubt.about]
        )
        name = self._chosen(name)
        self._ask([doubt for doubt in doubts if name in (doubt.about or ())])
        stated, raw = self.units[name], self.trains[name]
        if not len(raw):
            raise InputError(f"Train {quoted(name)} has no spikes.")
        if stated not in (None, UNCLEAR) and unit not in ("auto", stated):
            raise InputError(f"The file's heading gives the time unit as {stated}, not {unit}.")
        if stated in (None, UNCLEAR):
            if unit == "auto" and (problem := self._against_ms(name)):
                self._ask([Doubt(f"{problem} Choose the time unit: s, ms, us or samples.", "unit")])
            used, why = ("ms", "assumed") if unit == "auto" else (unit, "as chosen")
        else:
            chosen = any(c.unit_from == "user" and c.unit == stated for c in self.reading.columns)
            used, why = str(stated), "as chosen" if chosen else "from the heading"
        rate = self.sample_rate if sample_rate is None else sample_rate
        try:
            times = np.sort(in_ms(raw, used, rate) - self.offsets.get(name, 0))
        except Question as question:
            raise Question(*question.reading.doubts, reading=self.reading) from None
        used = f"samples at {rate} Hz" if used == "samples" else used.replace("us", "µs")
        return SpikeTrain(name, times.round(6), f"{used} ({why})", self.reading.notes)

    def _ask(self, doubts: Sequence[Doubt]) -> None:
        if doubts:
            raise Question(*doubts, reading=self.reading)

    def _chosen(self, name: str | int | None) -> str:
        names = list(self.trains)
        listing = ", ".join(quoted(name) for name in names[:6]) + ", …" * (len(names) > 6)
        if name is None:
            if len(names) > 1:
                words = f"The file holds {len(names):,} trains ({listing}): choose one."
                self._ask([Doubt(words, "train")])
            return names[0]
        wanted = str(name).strip()
        matches = [known for known in names if known.casefold() == wanted.casefold()]
        if wanted not in names and len(matches) != 1:
            raise InputError(f"The file has no train {quoted(wanted)}. It holds {listing}.")
        return wanted if wanted in names else matches[0]

    def _against_ms(self, name: str) -> str:
        """Why the times may not be in ms. The unit is the whole file's, so every train counts."""
        if self.units[name] == UNCLEAR or not self.may_assume_ms:
            return "The file does not make its time unit clear."
        gaps = [np.diff(np.unique(times)) for times in list(self.trains.values())[:2000]]
        pooled, span = np.concatenate(gaps), np.ptp(self.trains[name])
        fastest = min((np.median(each) for each in gaps if len(each) > 1), default=np.inf)
        typical = fastest if fastest < REFRACTORY or not len(pooled) else np.median(pooled)
        problem = "The file names no time unit, and as milliseconds"
        if span > MAX_DURATION:
            return f"{problem} the train would last {span / 60_000:.3g} minutes."
        if len(pooled) and not PLAUSIBLE_INTERVALS[0] <= typical <= PLAUSIBLE_INTERVALS[1]:
            return f"{problem} spikes would typically be {typical:.4g} ms apart."
        return ""


def read_spike_file(
    source: Source,
    layout: str = "auto",
    decimal: str = "auto",
    *,
    columns: Columns | None = None,
    assume: Mapping[str, Any] | None = None,
) -> SpikeFile:
    """Every train in a file, and its reading. Lines and unnamed columns name trains from 0."""
    layout, columns, assume = LAYOUT.check(layout), columns or {}, assume or {}
    if is_hdf5(source) and (units := NwbUnits(source)):
        return SpikeFile(units, dict.fromkeys(units, "s"))
    variables = read_variables(source)
    if variables is None:
        return _from_table(read_table(source, decimal, assume), layout, columns, assume)
    table = as_table(variables, assume)
    if table is None:
        trains = (
            Train(n, v[np.isfinite(v)].astype(float), unit_in(n)) for n, v in variables.items()
        )
        return replace(_spike_file(trains, Reading()), may_assume_ms=False)
    if "spike_clusters" in variables and "spike_times" in table.headings:
        counted = variables["spike_times"].dtype.kind in "iu"
        names = {"spike_times": "spike_times (samples)"} if counted else {}
        table = replace(table, headings=[names.get(name, name) for name in table.headings])
    elif all(name.startswith("array ") and "." not in name for name in table.headings):
        table = replace(table, headings=[])
    file = _from_table(table, layout, columns, assume)
    return replace(file, sample_rate=kilosort_rate(source), may_assume_ms=False)


def read_spikes(
    source: Source,
    train: str | int | None = None,
    unit: str = "auto",
    *,
    sample_rate: float | None = None,
    layout: str = "auto",
    decimal: str = "auto",
    columns: Columns | None = None,
    assume: Mapping[str, Any] | None = None,
) -> SpikeTrain:
    """One train from a file (a path, or its bytes), in ms."""
    file = read_spike_file(source, layout, decimal, columns=columns, assume=assume)
    return file.train(train, unit, sample_rate)


def _from_table(
    table: Table, layout: str, choices: Columns, assume: Mapping[str, Any]
) -> SpikeFile:
    width, reading = len(table.names), Reading(first_rows=table.first_rows, notes=table.notes)
    is_wide = (
        not table.headings and layout == "auto" and (width > 3 or len(table.rows) == 1 < width)
    )
    if layout == "rows" or (is_wide and not choices and orientation(table) == "rows"):
        return _spike_file(by_line(table, assume), reading)
    if width * len(table.rows) > 10_000_000 or width > 20_000:
        raise Question(Doubt("The table is too wide to hold a train in each column.", "layout"))

    guessed, doubts = guess_columns(table, layout)
    unnamed = not table.headings and width > 1 and all(c.role != "id" for c in guessed)
    if unnamed and layout == "auto" and not choices:
        if (found := orientation(table)) == "rows":
            return _spike_file(by_line(table, assume), reading)
        if found is None:
            doubt = (
                f"From line {table.rows[0][0]} on, the trains could be the lines or the columns, "
                "or one column could hold ids. Choose the layout."
            )
            doubts = [Doubt(doubt, "layout")]
    columns = as_chosen(guessed, choices, ROLES)
    settled = {c.number for c in columns if c.role_from == "user"}
    doubts = [d for d in doubts if d.key not in settled and not (d.option == "layout" and settled)]
    doubts += _stray_cells(table, columns)
    notes = [*table.notes, *unused_note(columns, range(2, width + 1))]
    reading = Reading(_with_one_unit(columns, table), table.first_rows, doubts, notes, ROLES)
    if not any(column.role in ("time", "interval") for column in columns):
        ids = [f"{c.name} holds ids, but no" for c in columns if c.role == "id"]
        doubt = f"{ids[0] if ids else 'No'} column is known to hold times."
        raise Question(replace(columns[-1], role="time").doubt(doubt), reading=reading)
    return _spike_file(by_column(table, reading.columns, assume), reading)


def _stray_cells(table: Table, columns: Sequence[Column]) -> list[Doubt]:
    """A few numbers beyond the last heading are more likely spoilt lines than another train."""
    wide = table.rows.widths > len(table.headings)
    guessed = any(
        (c.role, c.role_from) == ("time", "guess") for c in columns[len(table.headings) :]
    )
    if not guessed or not 0 < wide.mean() < 0.5:
        return []
    return [line_doubt(int(table.rows.lines[wide][0]), " has more cells than there are headings.")]


def _with_one_unit(columns: Sequence[Column], table: Table) -> list[Column]:
    """A unit that one column states holds for the others, as does "ms" on every line."""
    stated = {c.unit for c in columns if c.role in ("time", "interval") and c.unit}
    for column in columns:
        if column.role in ("id", UNUSED) and not stated:
            cells = table.rows.column(column.number - 1)
            if len(words(cells[0])) == 1 and unit_in(cells[0]) and (cells == cells[0]).all():
                stated = {str(unit_in(cells[0]))}
    unit = UNCLEAR if len(stated) > 1 else "".join(stated)
    return [
        replace(c, unit=unit, unit_from="file") if c.role == "time" and unit and not c.unit else c
        for c in columns
    ]


def _spike_file(found: Iterator[Train | Doubt | str], reading: Reading) -> SpikeFile:
    """From the trains, doubts and notes that turn up."""
    trains: dict[str, Array] = {}
    units, offsets, doubts, notes = {}, {}, [*reading.doubts], [*reading.notes]
    for item in found:
        if isinstance(item, Doubt):
            doubts.append(item)
        elif isinstance(item, str):
            notes.append(item)
        elif len(item.times):
            name = f"{item.name} ({len(trains)})" if item.name in trains else item.name
            order = np.argsort(item.times, kind="stable")
            trains[name], units[name] = item.times[order], item.unit or None
            if item.offsets is not None:
                offsets[name] = item.offsets[order]
    reading = replace(reading, doubts=doubts, notes=notes)
    if not trains:
        raise Question(*doubts, reading=reading) if doubts else InputError(_NO_SPIKES)
    return SpikeFile(trains, units, reading, offsets)


_NO_SPIKES = "The file holds no spike times."
