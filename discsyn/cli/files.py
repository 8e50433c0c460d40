"""The flags that say how to read a lab's files, and the reading itself."""

import os
from argparse import ArgumentParser, Namespace
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..base.errors import InputError
from ..data.measurements import Measurements
from ..evidence.published import STUDIES
from ..readers.spikes import LAYOUT, read_spikes
from ..readers.strengths import SCALE, read_measurements
from ..readers.tables import DECIMAL
from ..readers.units import TIME_UNIT, in_ms
from ..runs.experiment import STAGE_SETTINGS
from .flags import add_choices, assignments


def add_spike_flags(parser: ArgumentParser) -> None:
    parser.add_argument("--train", metavar="ID", help="which train to take from a file of several")
    for side in ("pre", "post"):
        source = parser.add_mutually_exclusive_group()
        source.add_argument(f"--{side}", metavar="T,T,…", help=f"{side}synaptic spike times")
        source.add_argument(f"--{side}-file", metavar="FILE", help="the same, from a file")
        parser.add_argument(
            f"--{side}-train", metavar="ID", help=f"--train for --{side}-file alone"
        )
        parser.add_argument(
            f"--{side}-unit", choices=TIME_UNIT.options, help="likewise --time-unit"
        )
    parser.add_argument("--sample-rate", metavar="HZ", help="for times in samples")
    add_choices(parser, TIME_UNIT, LAYOUT, DECIMAL)
    _reading_flags(parser)


def add_measurement_flags(parser: ArgumentParser) -> None:
    add_choices(parser, SCALE, DECIMAL)
    _reading_flags(parser)


def _reading_flags(parser: ArgumentParser) -> None:
    for flag, form, words in (
        ("--column", "COLUMN=ROLE[:UNIT]", "what a column, by heading or number from 1, holds"),
        ("--assume", "NAME=VALUE", "something that the file leaves out, such as repeats=60"),
    ):
        parser.add_argument(flag, action="append", default=[], metavar=form, help=words)


def _reading(arguments: Namespace) -> dict[str, Any]:
    columns = assignments(arguments.column, "--column")
    return {"columns": columns, "assume": assignments(arguments.assume, "--assume")}


def measurements(path: str, arguments: Namespace) -> Measurements:
    if path in STUDIES and not os.path.exists(path):
        return STUDIES[path].measurements()
    return read_measurements(path, arguments.scale, arguments.decimal, **_reading(arguments))


def spike_times(arguments: Namespace) -> tuple[dict[str, Sequence[float]], list[str]]:
    """The trains given by flags or files, in ms, and what was understood of each file."""
    trains: dict[str, Sequence[float]] = {}
    notes, flags = [], vars(arguments)
    for side in ("pre", "post"):
        unit, path = flags[f"{side}_unit"] or arguments.time_unit, flags[f"{side}_file"]
        if flags[side] is not None:
            times = np.array(STAGE_SETTINGS[side].check(flags[side]))
            trains[side] = in_ms(times, unit, arguments.sample_rate).tolist()
        elif path is not None:
            options = {name: flags[name] for name in ("sample_rate", "layout", "decimal")}
            options |= _reading(arguments)
            try:
                train = read_spikes(
                    path, flags[f"{side}_train"] or arguments.train, unit, **options
                )
            except InputError as error:
                words = getattr(error, "words", error)
                raise InputError(f"--{side}-file: {words}", error.flag) from None
            trains[side] = train.times.tolist()
            notes.append(f"{side}: {train.describe()}")
    return trains, notes
