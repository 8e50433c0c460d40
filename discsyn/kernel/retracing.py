"""A run taken again, for the samples that its `Recording` thinned away."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..base.arrays import Array
from ..model.parameters import Parameters
from ..model.protocols import Protocol
from ..model.schemes import Scheme
from .model import Wiring, prepare
from .periodic import follow_protocol
from .recording import NAMES, by_pathway, signals_of, unfolded

LONGEST_LINE = 20.0  # ms


class Retracing(NamedTuple):
    """All that is needed to take a run again. It is small, so that a result can keep it."""

    parameters: Parameters
    scheme: Scheme
    wiring: Wiring
    protocol: Protocol
    state: Array  # as the run starts
    limits: tuple[float, float]  # as for `follow`
    pathway: int = 0  # the rows of any before this one are left out

    def samples(self, tolerances: Array | None = None) -> Iterator[Array]:
        """The rows of a `Recording` after the first spike, a batch at a time.

        With a tolerance for each row, the steps that lie so near a straight line are left out.
        """

        pathways = self.wiring.pathways

        def keep(rows: Array) -> Array:
            signals = signals_of(rows, pathways)
            if tolerances is not None:
                wanted = by_pathway(signals, pathways)[self.pathway :]
                signals = signals[:, _bending(wanted, tolerances.reshape(len(wanted), -1, 1))]
            return signals[:, 1:]

        model = prepare(self.parameters, self.scheme, self.wiring)
        for piece in follow_protocol(model, self.state.copy(), self.protocol, self.limits, keep):
            for batch in unfolded(piece, 0, len(piece.shifts)):
                yield batch[self.pathway * len(batch) // pathways :]


def _bending(each: Array, tolerances: Array) -> NDArray[np.bool_]:
    """A line of length h misses a curve by h²·y″/8, which says how many lines each step needs."""
    steps, shown = np.diff(each[0, 0]).clip(min=1e-9), slice(1, len(NAMES))
    bends = np.abs(np.diff(np.diff(each[:, shown]) / steps)) / (tolerances[:, shown] + 1e-300)
    spans = (steps[:-1] + steps[1:]) / 2
    lines = np.sqrt(bends.max(axis=(0, 1)) * spans / 8).clip(spans / LONGEST_LINE, 1)
    keep = np.ones(len(steps) + 1, bool)
    keep[1:-1] = np.diff(np.floor(lines.cumsum()), prepend=0) > 0
    return keep
