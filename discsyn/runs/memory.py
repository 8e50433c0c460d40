"""What carries over from one stage to the next. Lock-in takes minutes to mature."""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from ..base.arrays import Array
from ..base.quantities import MINUTE
from ..model.schemes import HIGH, LOCKED, stayed_high
from .result import Result


@dataclass(frozen=True)
class Memory:
    """The synapses between stages. A locked-in synapse that is still young acts as a high one."""

    occupancy: Array  # as it will be once every lock-in has matured
    young: Array  # the part of each locked level that has not yet
    second: "Memory | None" = None  # of the second pathway, if that is followed

    @classmethod
    def mature(cls, occupancy: ArrayLike, with_second: bool = False) -> "Memory":
        shares = np.array(occupancy, float)
        second = cls.mature(shares) if with_second else None
        return cls(shares, np.zeros_like(shares[LOCKED]), second)

    def aged(self, minutes: float | None, tau: float) -> "Memory":
        left = 0 if minutes is None or tau == 0 else math.exp(-minutes / tau)
        return Memory(
            self.occupancy, left * self.young, self.second and self.second.aged(minutes, tau)
        )

    @property
    def start(self) -> Array:
        """The occupancies that a stage given now acts on."""
        return _relocked(self.occupancy, -self.young)

    def after(self, result: Result, tau: float = math.inf) -> "Memory":
        """After a run from `start`. Lock-in matures with the time constant `tau`, in minutes."""
        stayed = float(stayed_high(result.scheme, *result.rate_integrals))
        first = self.moved_to(np.array(result.occupancy), stayed, result.protocol.duration, tau)
        if self.second and result.second:
            return replace(first, second=self.second.after(result.second, tau))
        return first

    def moved_to(
        self, ended: Array, stayed_high: float, duration: float = 0, tau: float = math.inf
    ) -> "Memory":
        """After a stage of `duration` ms that left this share of the high synapses where they were.

        Young synapses that it did not move have aged by its length. Those that it locked start to
        mature as it ends.
        """
        unmoved = stayed_high * self.young
        still_young = unmoved * math.exp(-duration / MINUTE / tau)
        newly_locked = np.maximum(ended[LOCKED] - self.start[LOCKED], 0)
        return Memory(_relocked(ended, unmoved), still_young + newly_locked)


def _relocked(occupancy: Array, shares: Array) -> Array:
    if not np.count_nonzero(shares):
        return np.maximum(occupancy, 0)
    moved = occupancy.copy()
    moved[HIGH] -= shares.sum()
    moved[LOCKED] += shares
    return np.maximum(moved, 0)
