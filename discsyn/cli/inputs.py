"""From flags to experiments, spike times and lists of values."""

from argparse import Namespace
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..constants import PARAMETERS
from ..errors import InputError, quoted
from ..experiment import STAGE_SETTINGS, Experiment
from ..parameters import Parameters
from ..readers.spikes import read_spikes
from ..readers.units import in_ms
from ..settings import Number, finite, listed
from ..sweeps import MAX_POINTS

_COUNT = Number("COUNT", "The number of values", "", "", 2, 1, MAX_POINTS, "", whole=True)


def _settings(arguments: Namespace) -> dict[str, Any]:
    given = {name: getattr(arguments, name) for name in ("preset", "scheme")}
    settings = {name: value for name, value in given.items() if value is not None}
    for assignment in arguments.set:
        name, equals, value = assignment.partition("=")
        if not equals:
            raise InputError(f"--set takes NAME=VALUE (got {quoted(assignment)}).")
        settings[name.strip()] = value
    return settings


def configured(experiment: Experiment, arguments: Namespace) -> Experiment:
    """`experiment` with --preset, --set, --scheme and --block applied."""
    settings = _settings(arguments)
    experiment = experiment.replace(**settings)
    idle = settings.keys() & STAGE_SETTINGS.keys() - {"protocol", "block", "rate"}
    if idle := idle - (set() if experiment.stages else set(experiment.protocol_settings)):
        kind = "a staged experiment" if experiment.stages else f"protocol={experiment.protocol}"
        raise InputError(f"--set {min(idle)} has no effect with {kind}.")
    stages = [stage.replace(block=[*stage.block, *arguments.block]) for stage in experiment.stages]
    return experiment.replace(block=[*experiment.block, *arguments.block], stages=stages)


def model_parameters(arguments: Namespace, allow: Sequence[str] = ()) -> Parameters:
    """The parameters, blockers included, for a command that brings its own protocols."""
    experiment = configured(Experiment(), arguments)
    for name in _settings(arguments).keys() - PARAMETERS.keys() - {"preset", *allow}:
        raise InputError(f"This command cannot change {name}: it takes parameters only.")
    return experiment.parameters.blocked(experiment.block)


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
            try:
                train = read_spikes(
                    path, flags[f"{side}_train"] or arguments.train, unit, **options
                )
            except InputError as error:
                raise InputError(f"--{side}-file: {error}", error.flag) from None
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
