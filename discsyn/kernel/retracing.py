"""A run taken again, for the samples that its `Recording` thinned away."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..base.arrays import Array
from ..model.parameters import Parameters
from ..model.protocols import Protocol
from ..model.schemes import Scheme
from .model import Wiring, onsets_of, prepare
from .periodic import follow
from .recording import NAMES, signals_of, unfolded

LONGEST_LINE = 20.0  # ms


class Retracing(NamedTuple):
    """All that is needed to take a run again. It is small, so that a result can keep it."""

    parameters: Parameters
    scheme: Scheme
    wiring: Wiring
    protocol: Protocol
    state: Array  # as the run starts
    limits: tuple[float, float]  # as for `follow`

    def samples(self, tolerances: Array | None = None) -> Iterator[Array]:
        """The rows of a `Recording` after the first spike, a batch at a time.

        With a tolerance for each row, the steps that lie so near a straight line are left out.
        """

        def keep(rows: Array) -> Array:
            signals = signals_of(rows)
            if tolerances is not None:
                signals = _without_straight(signals, tolerances)
            return signals[:, 1:]

        model, onsets = prepare(self.parameters, self.scheme, self.wiring), onsets_of(self.protocol)
        for piece in follow(model, self.state.copy(), onsets, self.limits, keep):
            yield from unfolded(piece, 0, len(piece.shifts))


def _without_straight(signals: Array, tolerances: Array) -> Array:
    """A line of length h misses a curve by h²·y″/8, which says how many lines each step needs."""
    steps, shown = np.diff(signals[0]).clip(min=1e-9), slice(1, len(NAMES))
    bends = np.abs(np.diff(np.diff(signals[shown]) / steps)) / (tolerances[shown, None] + 1e-300)
    spans = (steps[:-1] + steps[1:]) / 2
    lines = np.sqrt(bends.max(axis=0) * spans / 8).clip(spans / LONGEST_LINE, 1)
    keep = np.ones(signals.shape[1], bool)
    keep[1:-1] = np.diff(np.floor(lines.cumsum()), prepend=0) > 0
    return signals[:, keep]
