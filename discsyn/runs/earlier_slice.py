"""The runs that the preset `slice` gets wrong, since its LTP needs no depolarised cell."""

from collections.abc import Iterable

import numpy as np

from ..base.errors import warn_caller
from .experiment import Experiment
from .stage import Stage

TETANIC = 25.0  # ms; spikes that are this close make a tetanus
NOT_HEBBIAN = (
    "The earlier preset, slice, gets a weak stimulus and a tetanus under clamp wrong: "
    "its LTP needs no depolarised cell. The preset hebbian mends that."
)


def tests_depolarisation(stage: Stage) -> bool:
    """Whether it has a weak stimulus, or is a tetanus under clamp."""
    if any(value < 1 and name in stage.used_settings for name, value in stage.stimuli.items()):
        return True
    if stage.hold is None:
        return False
    spikes = stage.spike_times()
    return any((np.diff(train) <= TETANIC).any() for train in (spikes.pre, spikes.second))


def is_not_hebbian(run: Experiment) -> bool:
    return run["preset"] == "slice" and any(map(tests_depolarisation, run.sequence))


def warn_if_not_hebbian(runs: Iterable[Experiment]) -> None:
    if any(map(is_not_hebbian, runs)):
        warn_caller(NOT_HEBBIAN)
