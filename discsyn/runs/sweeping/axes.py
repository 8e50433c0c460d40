"""What a curve can run along, and which protocol goes with which axis."""

from collections.abc import Iterable

from ...base.settings import Number
from ...model.constants import BEFORE_CALCIUM
from ..experiment import SETTINGS, STAGE_SETTINGS, Experiment

FREQUENCY = Number(
    "frequency", "Frequency", "1/ISI", "Hz", 10, 0.01, 1000, "Presynaptic spikes per second."
)
AXES = {"frequency": FREQUENCY} | {
    name: s for name, s in SETTINGS.items() if isinstance(s, Number) and name != "wait"
}
# The axes of each protocol, with its usual one first. An axis belongs to the first that has it.
PROTOCOL_AXES = {
    "burst": ("frequency", "isi", "spikes"),
    "pair": ("delay",),
    "doublet": ("delay", "gap"),
    "theta": ("bursts",),
    "pairing": ("hold",),
    "two_pathways": ("offset", "second_stimulus"),
    "calcium": ("height", "length"),
}
MAIN_AXIS = {protocol: axes[0] for protocol, axes in PROTOCOL_AXES.items()}


def protocol_for(axes: Iterable[str]) -> str:
    """The simplest protocol that has the most of these axes."""
    wanted = set(axes)
    return max(PROTOCOL_AXES, key=lambda name: len(wanted.intersection(PROTOCOL_AXES[name])))


def setting_at(axis: str, value: float) -> dict[str, float]:
    """The experiment's setting at a point on an axis."""
    return {"isi": 1000 / value} if axis == "frequency" else {axis: value}


def setting_along(axis: str) -> str:
    """The name of the setting that an axis varies."""
    return "isi" if axis == "frequency" else axis


def applicable_axes(experiment: Experiment) -> list[str]:
    """The axes that can change this experiment's outcome."""
    used = () if experiment.stages else experiment.used_settings
    idle = STAGE_SETTINGS.keys() - set(used)
    if experiment.sets_calcium and not experiment.stages:
        idle |= BEFORE_CALCIUM
    return [axis for axis in AXES if setting_along(axis) not in idle]
