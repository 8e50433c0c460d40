"""From flags to experiments, spike times and lists of values."""

import re
import sys
from argparse import Namespace
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..base.errors import InputError, quoted
from ..base.settings import Number, finite, listed
from ..fitting.optimise import SPIKE_SIZES
from ..model.constants import PARAMETERS
from ..model.parameters import DOSES, Parameters
from ..runs.experiment import STEPS_PER_SECOND, Experiment
from ..runs.from_arguments import without_protocol
from ..runs.parallel import cores
from ..runs.stage import STIMULI, Stage
from ..runs.sweeping.sweeps import MAX_POINTS
from .files import measurements, spike_times  # noqa: F401 (released here)
from .flags import assignments, for_a_shell, warn

_COUNT = Number("COUNT", "The number of values", "", "", 2, 1, MAX_POINTS, "", whole=True)


def stated_settings(arguments: Namespace) -> dict[str, Any]:
    given = {name: getattr(arguments, name) for name in ("preset", "scheme")}
    settings = {name: value for name, value in given.items() if value is not None}
    return settings | assignments(arguments.set, "--set")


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
    settings = stated_settings(arguments)
    if "preset" in settings and (lost := experiment.parameters.changes.keys() - settings.keys()):
        warn(f"--preset replaces every parameter, the file's {', '.join(sorted(lost))} too.")
    experiment = experiment.updated(settings)
    stages = [s.updated({"block": [*s.block, *arguments.block]}) for s in experiment.stages]
    blocked = experiment.updated({"block": [*experiment.block, *arguments.block], "stages": stages})
    idle = blocked.idle_settings(settings).keys() & settings.keys()
    if refused := idle - {"protocol", "block", "rate"}:
        raise InputError(for_a_shell(blocked.idle_note(sorted(refused))))
    warn(blocked.idle_note(idle))
    blocked.effective.warn_of_knock_outs(settings)
    return blocked


def model_parameters(arguments: Namespace, allow: Sequence[str] = ()) -> Parameters:
    """The parameters, blockers included, for a command that brings its own protocols."""
    experiment = configured(Experiment(), arguments)
    check_only_parameters(arguments, allow)
    return experiment.effective


def check_only_parameters(arguments: Namespace, allow: Sequence[str]) -> None:
    doses = (dose.name for dose in DOSES.values())
    if others := stated_settings(arguments).keys() - PARAMETERS.keys() - {"preset", *allow, *doses}:
        raise InputError(f"This command cannot change {min(others)}: it takes parameters only.")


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


def inches(size: str) -> list[float]:
    """The width and the height in `8.5x6cm` or the like."""
    found = re.fullmatch(r"([\d.]+) ?[x×,] ?([\d.]+) ?(in|cm|mm)?", size.strip().lower())
    if not found:
        raise InputError(f"--size takes WxH, such as 5x3 or 8.5x6cm (got {quoted(size)}).")
    per_inch = {"in": 1, "cm": 2.54, "mm": 25.4}[found[3] or "in"]
    return [finite(side, "Each side of --size") / per_inch for side in found.groups()[:2]]


def model_for_data(arguments: Namespace) -> Experiment:
    """The model to compare with measurements, with --dendritic-spike applied."""
    model = configured(Experiment(), arguments)
    for name in sorted(Stage.settings(model).keys() - {"hold", *STIMULI, *model.bath.settings()}):
        warn(f"Setting {name} has no effect: the table gives each protocol. Use --assume.")
    size = SPIKE_SIZES.get(arguments.dendritic_spike, {})
    for name in sorted(size.keys() & stated_settings(arguments).keys()):
        warn(f"Setting {name} has no effect: --dendritic-spike sets it.")
    return without_protocol(model).replace(**size)
