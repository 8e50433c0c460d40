"""The flags that say how to read a lab's files, and the reading itself."""

import os
from argparse import ArgumentParser, Namespace
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..base.errors import InputError
from ..data.measurements import Measurements
from ..data.reading import Doubt, flags_for, warn_of, words_of
from ..evidence.published import STUDIES
from ..readers.meanings.units import TIME_UNIT, in_ms
from ..readers.measurements.read import SCALE, measurements_in
from ..readers.spike_trains.read import LAYOUT, read_spike_file
from ..readers.spike_trains.spike_file import SpikeTrain, check_fits_a_run
from ..readers.table.table import DECIMAL
from ..runs.experiment import STAGE_SETTINGS
from .flags import add_choices, assignments, warn

_DEFAULTS = {choice.name: choice.default for choice in (TIME_UNIT, LAYOUT, DECIMAL, SCALE)}
SIDES = {"pre": "presynaptic", "post": "postsynaptic", "second": "a second pathway's"}
_FOR_ANY_FILE = ("decimal", "column", "assume")


def add_spike_flags(parser: ArgumentParser) -> None:
    parser.add_argument("--train", metavar="ID", help="which train to take from a file of several")
    for side in SIDES:
        source = parser.add_mutually_exclusive_group()
        source.add_argument(f"--{side}", metavar="T,T,…", help=f"{SIDES[side]} spike times")
        source.add_argument(f"--{side}-file", metavar="FILE", help="the same, from a file")
        parser.add_argument(
            f"--{side}-train", metavar="ID", help=f"--train for --{side}-file alone"
        )
        parser.add_argument(
            f"--{side}-unit", choices=TIME_UNIT.options, help="likewise --time-unit"
        )
    parser.add_argument("--sample-rate", metavar="HZ", help="for times in samples")
    parser.add_argument(
        "--window", metavar="FROM:TO", help="only this part of a file, in ms or as in 10:20min"
    )
    add_choices(parser, TIME_UNIT, LAYOUT, DECIMAL)
    _reading_flags(parser)


def add_measurement_flags(parser: ArgumentParser) -> None:
    add_choices(parser, SCALE, DECIMAL)
    _reading_flags(parser)
    parser.add_argument("--reading", metavar="FILE", help="a saved reading, in place of guesses")
    parser.add_argument("--save-reading", metavar="FILE", help="save how the file was read")


def _reading_flags(parser: ArgumentParser) -> None:
    for flag, form, words in (
        ("--column", "COLUMN=ROLE[:UNIT]", "what a column, by heading or number from 1, holds"),
        ("--assume", "NAME=VALUE", "what the file leaves out, such as repeats=60 or frequency=100"),
    ):
        parser.add_argument(flag, action="append", default=[], metavar=form, help=words)


def _reading(arguments: Namespace) -> dict[str, Any]:
    columns = assignments(arguments.column, "--column")
    return {"columns": columns, "assume": assignments(arguments.assume, "--assume")}


def measurements(path: str, arguments: Namespace) -> Measurements:
    if path in STUDIES and not os.path.exists(path):
        warn_of_table_flags(arguments, f"{path} is built in, and states all that it needs")
        return STUDIES[path].measurements()
    saved, target = (getattr(arguments, name, None) for name in ("reading", "save_reading"))
    if target and os.path.exists(target) and not target.lower().endswith(".toml"):
        raise InputError(f"--save-reading would replace {target!r}, which is no .toml file.")
    options = _reading(arguments) | {"reading": saved}
    data = measurements_in(path, arguments.scale, arguments.decimal, **options)
    assert data.reading
    _warn_of(data.reading.assumptions)
    warn_of((), data.reading.idle)
    if target:
        data.reading.save(target)
    return data


def _warn_of(assumptions: Sequence[Doubt]) -> None:
    if assumptions:
        warn(f"{words_of(assumptions)} Use {flags_for(assumptions)}.")


def _warn_of_unused(arguments: Namespace, names: Sequence[str], why: str) -> None:
    for name in names:
        if getattr(arguments, name, None) not in (None, [], _DEFAULTS.get(name)):
            warn(f"--{name.replace('_', '-')} has no effect: {why}.")


def warn_of_table_flags(arguments: Namespace, why: str) -> None:
    """For a command that turns out to read no table."""
    _warn_of_unused(arguments, ("scale", "reading", "save_reading", *_FOR_ANY_FILE), why)


def _warn_of_spike_flags(arguments: Namespace, typed: set[str], from_files: set[str]) -> None:
    for side in SIDES:
        if side not in from_files:
            _warn_of_unused(arguments, [f"{side}_train"], f"there is no --{side}-file")
        if side not in typed | from_files:
            _warn_of_unused(arguments, [f"{side}_unit"], f"there is no --{side} or --{side}-file")
    if not from_files:
        _warn_of_unused(arguments, ("train", "layout", *_FOR_ANY_FILE), "no spike file is given")
    if not typed | from_files:
        _warn_of_unused(arguments, ("time_unit", "sample_rate"), "no spike times are given")


def spike_times(arguments: Namespace) -> tuple[dict[str, Sequence[float]], list[str]]:
    """The trains given by flags or files, in ms, and what was understood of each file."""
    trains: dict[str, Sequence[float]] = {}
    from_files: dict[str, SpikeTrain] = {}
    flags = vars(arguments)
    for side in SIDES:
        unit = flags[f"{side}_unit"] or arguments.time_unit
        if flags[side] is not None:
            times = np.array(STAGE_SETTINGS[side].check(flags[side]))
            trains[side] = in_ms(times, unit, arguments.sample_rate).tolist()
        elif flags[f"{side}_file"] is not None:
            from_files[side] = _train_from_file(side, unit, arguments)
            trains[side] = from_files[side].times.tolist()
    if flags.get("window") is not None and not from_files:
        raise InputError(
            "--window takes a part of --pre-file or --post-file, and neither is given."
        )
    _warn_of_spike_flags(arguments, trains.keys() - from_files.keys(), {*from_files})
    check_fits_a_run([train.times for train in from_files.values()])
    _warn_of([assumption for train in from_files.values() for assumption in train.assumptions])
    return trains, [f"{side}: {train.describe()}" for side, train in from_files.items()]


def _train_from_file(side: str, unit: str, arguments: Namespace) -> SpikeTrain:
    flags = vars(arguments)
    name = flags[f"{side}_train"] or arguments.train
    try:
        file = read_spike_file(
            flags[f"{side}_file"], arguments.layout, arguments.decimal, **_reading(arguments)
        )
        warn_of((), [f"--{side}-file: {note}" for note in file.reading.idle])
        return file.take(name, unit, arguments.sample_rate, window=flags.get("window"))
    except InputError as error:
        flag = error.flag
        if flags[f"{side}_train"]:  # which would win over --train
            flag = flag.replace("--train ", f"--{side}-train ")
        raise InputError(f"--{side}-file: {getattr(error, 'words', error)}", flag) from None
