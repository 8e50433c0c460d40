"""The trains that a file holds, and taking one of them in ms."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import Any

import numpy as np

from ...base.arrays import Array
from ...base.errors import InputError, quoted
from ...base.settings import MAX_SPIKES
from ...data.reading import Doubt, Question, Reading, warn_of
from ...display.wording import a_few, counted
from ...model.protocols import MAX_DURATION
from ..meanings.units import NEEDS_RATE, TIME_UNIT, UNCLEAR, in_ms
from ..meanings.windows import window_of
from .trains import Train

PLAUSIBLE_INTERVALS = (2.0, 3000.0)  # ms; outside these, the unit must be chosen
REFRACTORY = 1.0  # ms; no cell keeps firing faster


@dataclass(frozen=True, eq=False, repr=False)
class SpikeTrain:
    """One train from a file.

    Parameters
    ----------
    name : str
        What the file calls it.
    times : ndarray
        In ms, sorted. They serve as a `Protocol`'s `pre` or `post`.
    unit : str
        The unit that the file was read in, and why.
    notes : sequence of str
        What was assumed or left out.
    assumptions : sequence of Doubt
        What was taken for granted, with a warning.

    Examples
    --------
    >>> from discsyn import read_spikes
    >>> train = read_spikes(b"time_s\\n0.1\\n0.2\\n0.3")
    >>> train
    <SpikeTrain 'time_s': 3 spikes from 100 to 300 ms>
    >>> train.mean_rate
    10.0
    """

    name: str
    times: Array
    unit: str
    notes: Sequence[str] = ()
    assumptions: Sequence[Doubt] = ()

    @property
    def mean_rate(self) -> float | None:
        """In Hz, between the first spike and the last."""
        span = self.times[-1] - self.times[0]
        return float(1000 * (len(self.times) - 1) / span) if span else None

    def describe(self) -> str:
        rate = f", {self.mean_rate:.3g} Hz on average" if self.mean_rate else ""
        parts = [self.unit, *(note.removesuffix(".") for note in self.notes)]
        return f"{self._extent()}{rate}; times read as {'. '.join(parts)}"

    def _extent(self) -> str:
        count = counted(len(self.times), "spike")
        return f"{count} from {self.times[0]:.10g} to {self.times[-1]:.10g} ms"

    def __repr__(self) -> str:
        return f"<SpikeTrain {quoted(self.name)}: {self._extent()}>"


@dataclass(frozen=True, eq=False, repr=False)
class SpikeFile:
    """The trains in a file, by name, in the file's own unit."""

    trains: Mapping[str, Array]
    units: dict[str, str | None]  # what the file, or a choice of column, says for each train
    reading: Reading = field(default_factory=Reading)
    offsets: Mapping[str, Array] = field(default_factory=dict)  # ms to take off, as in NEST
    sample_rate: float | None = None  # if the file states it
    may_assume_ms: bool = True  # arrays are as often in seconds, so only text may
    aliases: Mapping[str, Sequence[str]] = field(default_factory=dict)  # other names for trains
    unit_source: str = "the heading"

    @classmethod
    def of(cls, found: Iterable[Train | Doubt | str], reading: Reading) -> "SpikeFile":
        """From the trains, doubts and notes that turn up."""
        trains: dict[str, Array] = {}
        units, offsets, doubts, notes, silent = {}, {}, [], [*reading.notes], []
        for item in found:
            if isinstance(item, Doubt):
                doubts.append(item)
            elif isinstance(item, str):
                notes.append(item)
            elif not len(item.times):
                silent.append(item.name)
            else:
                name = f"{item.name} ({len(trains)})" if item.name in trains else item.name
                order = np.argsort(item.times, kind="stable")
                trains[name], units[name] = item.times[order], item.unit or None
                if item.offsets is not None:
                    offsets[name] = item.offsets[order]
        reading = replace(reading, notes=[*notes, *silent_note(silent)]).with_doubts(doubts)
        if not trains and reading.doubts:
            raise Question(*reading.doubts, reading=reading)
        if not trains:
            raise InputError("The file holds no spike times.")
        return cls(trains, units, reading, offsets)

    def __repr__(self) -> str:
        return f"<SpikeFile: {counted(len(self.trains), 'train')} ({listing(self.trains)})>"

    def train(
        self,
        name: str | int | None = None,
        unit: str = "auto",
        sample_rate: float | None = None,
        *,
        window: Any = None,
    ) -> SpikeTrain:
        """One train, in ms; the arguments are those of `read_spikes`."""
        train = self.take(name, unit, sample_rate, window=window)
        warn_of(train.assumptions, self.reading.idle)
        return train

    def take(
        self, name: str | int | None, unit: str, sample_rate: float | None, *, window: Any = None
    ) -> SpikeTrain:
        """`train` with no warning, for a caller that shows its `assumptions` itself."""
        unit, names = TIME_UNIT.check(unit), self.matching(name)
        rate = self.sample_rate if sample_rate is None else sample_rate
        reading = self._reading_of(name, names, unit, rate)
        if reading.doubts:
            raise Question(*reading.doubts, reading=reading)
        (name,) = names
        used, why = self._unit_of(name, unit)
        times = np.sort(in_ms(self.trains[name], used, rate) - self.offsets.get(name, 0)).round(6)
        if not len(times):
            raise InputError(f"Train {quoted(name)} has no spikes.")
        notes = [*reading.notes, *(assumption.words for assumption in reading.assumptions)]
        if window is not None:
            times, note = _within(times, window_of(window, "ms"))
            notes.append(note)
        used = f"samples at {rate} Hz" if used == "samples" else used.replace("us", "µs")
        return SpikeTrain(name, times, f"{used} ({why})", notes, reading.assumptions)

    def matching(self, name: str | int | None) -> list[str]:
        """The trains that a name could mean: all of them if there is no name."""
        if name is None:
            return list(self.trains)
        wanted = str(name).strip()
        if wanted in self.trains:
            return [wanted]
        if wanted in self.aliases:
            return list(self.aliases[wanted])
        loose = _loosely(wanted)
        return [known for known in self.trains if _loosely(known) == loose] or [
            known for known in self.trains if _loosely(re.sub(r"\{\d+}", "", known)) == loose
        ]

    def _reading_of(
        self, wanted: str | int | None, names: list[str], unit: str, rate: float | None
    ) -> Reading:
        """With all the doubts that bear on the trains that could be meant, and no others."""
        own = names if len(names) == 1 else [str(wanted).strip()]
        is_only = wanted is None and len(names) == 1  # but for any that a doubt is about
        doubts = [
            doubt
            for doubt in (*self.reading.doubts, *self.reading.assumptions)
            if is_only or doubt.about is None or own[0] in doubt.about
        ]
        reading = replace(self.reading, doubts=(), assumptions=()).with_doubts(doubts)
        if not names and not reading.doubts:
            held = listing(self.trains)
            raise InputError(f"The file has no train {quoted(own[0])}. It holds {held}.")
        if not names or any(doubt.option in ("layout", "columns") for doubt in reading.doubts):
            names = names[:1] if len(self.trains) == 1 else []  # the answer changes the trains
        if len(names) > 1:
            which = "The file holds" if wanted is None else f"{quoted(own[0])} could mean"
            words = f"{which} {len(names):,} trains ({listing(names)}): choose one."
            reading = reading.with_doubts([Doubt(words, "train", guess=names[0])])
        return reading.with_doubts(self._unit_doubts(names[0], unit, rate) if names else [])

    def _unit_of(self, name: str, chosen: str) -> tuple[str, str]:
        """The unit in which a train is read, and why."""
        stated = self.units[name]
        if any(c.unit_from == "user" and c.unit == stated for c in self.reading.columns):
            return str(stated), "as chosen"
        if stated in (None, UNCLEAR):
            return ("ms", "assumed") if chosen == "auto" else (chosen, "as chosen")
        if chosen in ("auto", stated) or self.unit_source == BIN_WIDTH:
            return str(stated), f"from {self.unit_source}"
        return chosen, f"as chosen, though {self.unit_source} says {stated}"

    def _unit_doubts(self, name: str, chosen: str, rate: float | None) -> list[Doubt]:
        used, why = self._unit_of(name, chosen)
        if used == "samples" and rate is None:
            return [NEEDS_RATE]
        if why != "assumed":
            return []
        if self.units[name] == UNCLEAR or not self.may_assume_ms:
            problem = "The file does not make its time unit clear."
        elif odd := self._against_ms(name):
            problem = f"The file names no time unit, and as milliseconds {odd}."
        else:
            return []
        words = f"{problem} Choose the time unit: s, ms, us or samples."
        return [Doubt(words, "unit", choices=("s", "ms", "us", "samples"))]

    def _against_ms(self, name: str) -> str:
        """Why the times may not be in ms. The unit is the whole file's, so every train counts."""
        span = np.ptp(self.trains[name])
        if span > MAX_DURATION:
            return f"the train would last {span / 60_000:.3g} minutes"
        gaps = [np.diff(np.unique(times)) for times in islice(self.trains.values(), 2000)]
        fastest = min((np.median(each) for each in gaps if len(each) > 1), default=np.inf)
        if fastest < REFRACTORY:
            return f"spikes would typically be {fastest:.4g} ms apart"
        own, pooled = np.diff(np.unique(self.trains[name])), np.concatenate(gaps)
        typical = [np.median(each) for each in (own, pooled) if len(each)]
        low, high = PLAUSIBLE_INTERVALS
        if typical and not any(low <= interval <= high for interval in typical):
            return f"spikes would typically be {typical[-1]:.4g} ms apart"
        return ""


BIN_WIDTH = "the bins' width"


def listing(names: Iterable[str]) -> str:
    first = [quoted(name) for name in islice(names, 7)]
    return ", ".join([*first[:6], "…"] if len(first) > 6 else first)


def silent_note(names: Sequence[str]) -> list[str]:
    return [f"Left out, having no spikes: {a_few([*map(quoted, names)], most=6)}."] if names else []


def _loosely(name: str) -> str:
    """MATLAB's `units(2).times`, `units{2}.times` and HDF5's `units{2}/times` are one name."""
    return name.casefold().translate(str.maketrans("/()", ".{}"))


def _within(times: Array, window: tuple[float, float]) -> tuple[Array, str]:
    start, end = window
    kept = times[(times >= start) & (times <= end)]
    if not len(kept):
        raise InputError(
            f"No spike lies in the window from {start:.10g} to {end:.10g} ms. "
            f"The train runs from {times[0]:.10g} to {times[-1]:.10g} ms."
        )
    return kept, f"The window leaves out {counted(len(times) - len(kept), 'spike')}."


def check_fits_a_run(trains: Sequence[Array]) -> None:
    """Ask for a time window if these trains together are more than a protocol may hold."""
    times = np.sort(np.concatenate([[], *trains]))
    if not len(times) or (np.ptp(times) <= MAX_DURATION and len(times) <= MAX_SPIKES):
        return
    start = np.floor(times[0])
    end = start + MAX_DURATION
    if len(times) > MAX_SPIKES:
        end = min(end, np.ceil(times[MAX_SPIKES]) - 1)
    words = (
        f"These {len(times):,} spikes span {np.ptp(times) / 60_000:.3g} minutes, and a run may "
        f"have at most {MAX_DURATION / 60_000:g} minutes and {MAX_SPIKES:,} spikes. "
        "Choose a time window."
    )
    raise Question(Doubt(words, "window", guess=f"{start / 1000:.13g}:{end / 1000:.13g}s"))
