"""What carries over from one stage to the next. Lock-in takes minutes to mature."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..base.arrays import Array
from .result import Result

HIGH, LOCKED = 1, slice(2, None)


@dataclass(frozen=True)
class Memory:
    """The synapses between stages. A locked-in synapse that is still young acts as a high one."""

    occupancy: Array  # as it will be once every lock-in has matured
    young: Array  # the part of each locked level that has not yet

    @classmethod
    def mature(cls, occupancy: ArrayLike) -> "Memory":
        shares = np.array(occupancy, float)
        return cls(shares, np.zeros_like(shares[LOCKED]))

    def aged(self, minutes: float | None, tau: float) -> "Memory":
        left = 0 if minutes is None else math.exp(-minutes / tau)
        return Memory(self.occupancy, left * self.young)

    @property
    def start(self) -> Array:
        """The occupancies that a stage given now acts on."""
        return _relocked(self.occupancy, -self.young)

    def after(self, result: Result) -> "Memory":
        exits = [move for move in result.scheme.transitions if move.source == HIGH]
        hazard = sum(m.f * result.f_integral[-1] + m.g * result.g_integral[-1] for m in exits)
        return self.moved_to(np.array(result.occupancy), math.exp(-hazard))

    def moved_to(self, ended: Array, stayed_high: float) -> "Memory":
        """After a stage that left this share of the high synapses where they were.

        Young synapses that it did not move go on maturing, as do those that it locked.
        """
        unmoved = stayed_high * self.young
        newly_locked = (ended - self.start)[LOCKED].clip(min=0)
        return Memory(_relocked(ended, unmoved), unmoved + newly_locked)


def _relocked(occupancy: Array, shares: Array) -> Array:
    moved = occupancy.copy()
    moved[HIGH] -= shares.sum()
    moved[LOCKED] += shares
    return moved.clip(min=0)
