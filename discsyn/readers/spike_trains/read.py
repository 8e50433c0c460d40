"""Reading spike trains, from text, a workbook, a container of arrays or a spike sorter's files."""

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from ...base.errors import InputError, quoted
from ...base.settings import Choice
from ...data.reading import Reading, warn_of
from ..containers.sorted_units import KilosortUnits, NwbUnits, kilosort_folder, kilosort_rate
from ..containers.text import Source
from ..containers.unpack.limits import Contents
from ..containers.variables import read_contents
from ..table.choices import Columns, idle_notes
from ..table.table import read_table
from .from_arrays import trains_in_arrays
from .from_tables import trains_in_table
from .spike_file import (  # noqa: F401 (released here)
    BIN_WIDTH,
    PLAUSIBLE_INTERVALS,
    REFRACTORY,
    SpikeFile,
    SpikeTrain,
    silent_note,
)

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
_ANSWERS = ("zeros", "blank_lines", "unordered")
POOLED = "Without spike_clusters.npy or spike_templates.npy, Kilosort's units are pooled."


def read_spike_file(
    source: Source,
    layout: str = "auto",
    decimal: str = "auto",
    *,
    columns: Columns | None = None,
    assume: Mapping[str, Any] | None = None,
) -> SpikeFile:
    """Read every train in a file, to see what it holds or to take several.

    Parameters
    ----------
    source, layout, decimal, columns, assume
        As for `read_spikes`.

    Returns
    -------
    SpikeFile
        `trains` maps each name to its times in the file's own unit, and `train(name, unit)` gives
        one in ms. Lines and columns with no heading name their trains from 0.

    Examples
    --------
    >>> file = read_spike_file(b"unit,time_s\\n1,0.1\\n2,0.15\\n1,0.25")
    >>> file
    <SpikeFile: 2 trains ('1', '2')>
    >>> file.train(1).times.tolist()
    [100.0, 250.0]
    """
    layout, columns, assume = LAYOUT.check(layout), columns or {}, assume or {}
    used = []
    if folder := kilosort_folder(source):
        file = _kilosort_file(folder, _idle_note(columns))
    elif (contents := read_contents(source, assume.get("variable", ""))) is None:
        table = read_table(source, decimal, assume)
        file, used = trains_in_table(table, layout, columns, assume), [*table.takes, *_ANSWERS]
    elif "units" in contents.about:
        contents.notes += _idle_note(columns)
        file = _nwb_file(source, contents)
    else:
        if not isinstance(source, bytes) and os.path.basename(source) == "spike_times.npy":
            contents.notes.append(POOLED)
        file = trains_in_arrays(contents.arrays, contents.notes, layout, columns, assume)
        used = ["variable", *_ANSWERS]
    if file.unit_source == BIN_WIDTH:
        used.append("bin_ms")
    return replace(file, reading=replace(file.reading, idle=idle_notes(assume, used)))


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
    window: Any = None,
) -> SpikeTrain:
    """Read one spike train from a file.

    Parameters
    ----------
    source : path or bytes
        Text, a workbook, a NumPy, MATLAB, HDF5 or NWB file, or a Kilosort folder.
    train : str or int, optional
        Which train, if the file holds several: its id, heading or variable.
    unit : {"auto", "ms", "s", "us", "samples"}
        The unit of the file's times. It overrides what the file states.
    sample_rate : float, optional
        In Hz, for times in samples.
    layout : {"auto", "rows", "columns", "id-time", "time-id"}
        How the trains are arranged.
    decimal : {"auto", "point", "comma"}
        The decimal mark.
    columns : mapping, optional
        From a heading, a variable or a number from 1, to "ROLE[:UNIT]". The roles are `time`,
        `interval`, `id`, `offset` and `unused`.
    assume : mapping, optional
        Answers to the file's questions, such as a `sheet`, a `variable`, or a raster's `bin_ms`.
    window : (float, float) or str, optional
        Keep only the spikes from one time to another, in ms; or text such as "10:20min".

    Returns
    -------
    SpikeTrain
        `times` holds the spikes in ms, sorted.

    Raises
    ------
    Question
        If two readings are plausible. It names the arguments that settle them.

    Warns
    -----
    AssumptionWarning
        If the usual answer was taken, such as that values out of order are times.

    Examples
    --------
    >>> read_spikes(b"0.1 0.25 0.47", unit="s").times.tolist()
    [100.0, 250.0, 470.0]
    >>> read_spikes(b"time_ms\\n100\\n250\\n470", window=(200, 500))
    <SpikeTrain 'time_ms': 2 spikes from 250 to 470 ms>
    """
    file = read_spike_file(source, layout, decimal, columns=columns, assume=assume)
    taken = file.take(train, unit, sample_rate, window=window)
    warn_of(taken.assumptions, file.reading.idle)
    return taken


def _idle_note(columns: Columns) -> list[str]:
    words = "The choice of columns is not used: this format says which are the times and the ids."
    return [words] if columns else []


def _kilosort_file(folder: Path, notes: list[str]) -> SpikeFile:
    units = KilosortUnits(folder)
    if units.id_file != "spike_clusters":
        notes.append(f"The units are those of {units.id_file}.npy, as there are no clusters.")
    return SpikeFile(
        trains=units,
        units=dict.fromkeys(units, "samples" if units.times.dtype.kind in "iu" else None),
        reading=Reading(notes=notes),
        sample_rate=kilosort_rate(folder),
        may_assume_ms=False,
        unit_source="Kilosort's format",
    )


def _nwb_file(source: Source, contents: Contents) -> SpikeFile:
    units = NwbUnits(source, contents)
    if not units:
        raise InputError("No unit in this NWB file has spikes.")
    notes = [*contents.notes, *silent_note(units.silent)]
    if names := [f"{quoted(name)} is {quoted(key)}" for key, name in units.names.items()]:
        notes.append(f"Units go by name too: {', '.join(names[:3])}{', …' if names[3:] else ''}.")
    return SpikeFile(
        trains=units,
        units=dict.fromkeys(units, "s"),
        reading=Reading(notes=notes),
        aliases=dict(units.aliases),
        unit_source="NWB's schema",
    )
