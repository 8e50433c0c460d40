"""From flags to experiments, spike times and lists of values."""

import os
import sys
from argparse import Namespace
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..classics.published import STUDIES
from ..constants import PARAMETERS
from ..errors import InputError, quoted
from ..experiment import STAGE_SETTINGS, STEPS_PER_SECOND, Experiment
from ..fitting.optimise import SPIKE_SIZES
from ..measurements import Measurements
from ..parallel import cores
from ..parameters import DOSES, Parameters
from ..readers.spikes import read_spikes
from ..readers.strengths import read_measurements
from ..readers.units import in_ms
from ..settings import Number, finite, listed
from ..sweeps import MAX_POINTS

_COUNT = Number("COUNT", "The number of values", "", "", 2, 1, MAX_POINTS, "", whole=True)


def _settings(arguments: Namespace) -> dict[str, Any]:
    given = {name: getattr(arguments, name) for name in ("preset", "scheme")}
    settings = {name: value for name, value in given.items() if value is not None}
    return settings | _assignments(arguments.set, "--set")


def _assignments(given: Sequence[str], flag: str) -> dict[str, str]:
    for assignment in given:
        if "=" not in assignment:
            raise InputError(f"{flag} takes NAME=VALUE (got {quoted(assignment)}).")
    return {name.strip(): value for name, value in (text.rsplit("=", 1) for text in given)}


def _reading(arguments: Namespace) -> dict[str, Any]:
    columns = _assignments(arguments.column, "--column")
    return {"columns": columns, "assume": _assignments(arguments.assume, "--assume")}


def measurements(path: str, arguments: Namespace) -> Measurements:
    if path in STUDIES and not os.path.exists(path):
        return STUDIES[path].measurements()
    return read_measurements(path, arguments.scale, arguments.decimal, **_reading(arguments))


def announce(cost: float, in_parallel: bool = True) -> None:
    """Say so before work of over a minute."""
    minutes = cost / STEPS_PER_SECOND / (cores() if in_parallel else 1) / 60
    if minutes > 1:
        print(
            f"discsyn: this may take about {minutes:,.1f} minutes. Ctrl+C stops it.",
            file=sys.stderr,
        )


def configured(experiment: Experiment, arguments: Namespace) -> Experiment:
    """`experiment` with --preset, --set, --scheme and --block applied."""
    settings = _settings(arguments)
    experiment = experiment.replace(**settings)
    stages = [stage.replace(block=[*stage.block, *arguments.block]) for stage in experiment.stages]
    experiment = experiment.replace(block=[*experiment.block, *arguments.block], stages=stages)
    idle = settings.keys() & STAGE_SETTINGS.keys() - {"protocol", "block", "rate"}
    if idle := idle - (set() if experiment.stages else set(experiment.used_settings)):
        kind = (
            "with a staged experiment"
            if experiment.stages
            else f"with protocol={experiment.protocol}"
        )
        if min(idle).startswith("dose_") and not experiment.stages:
            kind = f"without --block {min(idle).removeprefix('dose_')}"
        raise InputError(f"--set {min(idle)} has no effect {kind}.")
    return experiment


def model_parameters(arguments: Namespace, allow: Sequence[str] = ()) -> Parameters:
    """The parameters, blockers included, for a command that brings its own protocols."""
    experiment, doses = configured(Experiment(), arguments), (dose.name for dose in DOSES.values())
    for name in _settings(arguments).keys() - PARAMETERS.keys() - {"preset", *allow, *doses}:
        raise InputError(f"This command cannot change {name}: it takes parameters only.")
    return experiment.effective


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


def values(text: str | None, flag: str) -> list[float]:
    """A list, or FROM:TO:COUNT evenly spaced values."""
    if text is None:
        raise InputError(f"{flag} is needed for this axis.")
    if ":" not in text:
        return [finite(item, f"Each of {flag}") for item in listed(text, flag)]
    if text.count(":") != 2:
        raise InputError(f"{flag} takes FROM:TO:COUNT (got {quoted(text)}).")
    first, last, count = text.split(":")
    ends = finite(first, "FROM"), finite(last, "TO")
    return [float(value) for value in np.linspace(*ends, int(_COUNT.check(count)))]


def model_for_data(arguments: Namespace) -> Experiment:
    """The model to compare with measurements, with --dendritic-spike applied."""
    return configured(Experiment(), arguments).replace(
        **SPIKE_SIZES.get(arguments.dendritic_spike, {})
    )
