"""The kinds of protocol that a stage can name, and the settings that shape each."""

from collections.abc import Sequence
from typing import Any

from ..base.settings import Choice
from .protocols import Protocol

PROTOCOL = Choice(
    "protocol",
    "Protocol",
    "burst",
    {
        "burst": "Train of input spikes",
        "pair": "Input + one spike",
        "doublet": "Input + double spike",
        "theta": "Theta burst",
        "pairing": "Pairing under clamp",
        "two_pathways": "Two pathways",
        "calcium": "Calcium alone",
        "free": "Your own spike times",
    },
    "The pattern of spikes that the synapse is given, or a step of calcium.",
)


def _typed(pre: Sequence[float], post: Sequence[float], second: Sequence[float]) -> Protocol:
    return Protocol(pre, post, second=second)


# Each kind of protocol: its factory, and the settings that are the factory's arguments.
KINDS: dict[str, tuple[Any, tuple[str, ...]]] = {
    "burst": (Protocol.burst, ("isi", "spikes")),
    "pair": (Protocol.pair, ("delay",)),
    "doublet": (Protocol.doublet, ("delay", "gap")),
    "theta": (Protocol.theta_burst, ("bursts",)),
    "pairing": (Protocol.pairing, ()),
    "two_pathways": (Protocol.two_pathways, ("isi", "spikes", "offset")),
    "calcium": (Protocol.calcium_step, ("height", "length")),
    "free": (_typed, ("pre", "post", "second")),
}
FOR_ANY_ELECTRODE = KINDS.keys() - {"two_pathways", "calcium", "free"}
SHAPING = {name for _, arguments in KINDS.values() for name in arguments}
