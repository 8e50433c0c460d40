"""The passing change in the response: a jump after fast trains, and a dip after long slow ones.

It is phenomenological. It depends on the presynaptic spikes alone, so it survives every blocker,
and it leaves ΔG as it is. Each spike takes a level from 0 a little towards 1, and the level fades.
"""

from collections.abc import Iterable, Sequence

import numpy as np

from ...base.arrays import Array
from ...base.quantities import MINUTE
from ...model.parameters import Parameters

# All chosen. Test pulses come every 10 s or more, and must change nothing.
FAST_INTERVAL, SLOW_INTERVAL = 20.0, 3000.0  # ms; a spike counts half at each
JUMP_SPIKES, DIP_SPIKES = 30, 150  # so many take each level 63% of the way


def passing_change(minutes: Array, trains: Sequence[Array], parameters: Parameters) -> Array:
    """The change at each of `minutes`, as a fraction of the baseline.

    `trains` holds each stage's presynaptic spikes, in minutes too. Only times outside them count.
    """
    spikes = np.concatenate(trains)
    intervals = np.diff(spikes, prepend=-np.inf) * MINUTE
    fast = _shorter_than(FAST_INTERVAL, intervals)
    slow = _shorter_than(SLOW_INTERVAL, intervals) - fast
    ends = np.cumsum([len(train) for train in trains if len(train)], dtype=int)
    jump = _level(minutes, spikes, ends, fast / JUMP_SPIKES, parameters.tau_jump)
    dip = _level(minutes, spikes, ends, slow / DIP_SPIKES, parameters.tau_dip)
    return parameters.jump * jump - parameters.dip * dip


def _shorter_than(limit: float, intervals: Array) -> Array:
    """A soft step, from 1 for short intervals to 0 for long ones."""
    return 1 / (1 + (intervals / limit) ** 4)


def _level(minutes: Array, spikes: Array, ends: Iterable[int], shares: Array, tau: float) -> Array:
    """A level that each spike takes its share of the way to 1. Trains stop at `ends`."""
    levels = np.zeros(len(minutes))
    for end in ends:
        last, own = spikes[end - 1], shares[:end]
        # What a spike adds is scaled down by every later spike, and fades until the last.
        left_by_later = np.append(np.cumprod(1 - own[:0:-1])[::-1], 1)
        peak = (own * left_by_later * np.exp((spikes[:end] - last) / tau)).sum()
        after = minutes >= last - 1e-9
        levels[after] = peak * np.exp((last - minutes[after]) / tau)
    return levels
