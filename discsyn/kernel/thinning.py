"""Choosing the few samples that keep a trace's shape."""

import numpy as np
from numpy.typing import NDArray

from ..base.arrays import Array
from .jit import brief

Mask = NDArray[np.bool_]


@brief
def mark_extremes(time: Array, values: Array, width: float, keep: Mask) -> None:
    """Mark the first, last, lowest and highest sample in each stretch of `width` ms.

    Without the first and last, a line would cut across from a flat stretch to the next peak.
    """
    low = high = 0
    stretch_end = time[0] + width
    for i in range(len(time)):
        if time[i] >= stretch_end:
            keep[low] = keep[high] = keep[i - 1] = keep[i] = True
            low = high = i
            stretch_end = time[i] + width
        elif values[i] < values[low]:
            low = i
        elif values[i] > values[high]:
            high = i
    keep[0] = keep[low] = keep[high] = keep[len(time) - 1] = True


@brief
def mark_peaks(values: Array, floor: float, with_troughs: bool, keep: Mask) -> None:
    """Mark every local maximum above `floor` and, if asked, the lowest sample before each."""
    low = 0
    for i in range(1, len(values) - 1):
        if values[i] < values[low]:
            low = i
        if values[i] > floor and values[i - 1] < values[i] >= values[i + 1]:
            keep[i] = True
            keep[low] |= with_troughs
            low = i


@brief
def drop_straight(time: Array, values: Array, tolerance: float, longest: float, keep: Mask) -> None:
    """Unmark the samples that lie within `tolerance` of a line, at most `longest` ms long."""
    anchor = previous = 0
    low, high = -np.inf, np.inf  # the slopes from the anchor that pass near every sample so far
    for i in range(1, len(time)):
        if not keep[i]:
            continue
        span = time[i] - time[anchor]
        if previous != anchor:
            slope = (values[i] - values[anchor]) / span
            if low <= slope <= high and span <= longest:
                keep[previous] = False
            else:
                anchor, low, high = previous, -np.inf, np.inf
                span = time[i] - time[anchor]
        rise = values[i] - values[anchor]
        low, high = max(low, (rise - tolerance) / span), min(high, (rise + tolerance) / span)
        previous = i


@brief
def thin_in_place(time: Array, values: Array, width: float, keep: Mask) -> int:
    """Move to the front the samples that draw the same line, and count them."""
    low = high = count = 0
    for i in range(len(values)):
        low, high = i if values[i] < values[low] else low, i if values[i] > values[high] else high
    mark_extremes(time, values, width, keep)
    drop_straight(time, values, (values[high] - values[low]) / 400, 8 * width, keep)
    keep[low] = keep[high] = True
    for i in range(len(time)):
        time[count], values[count] = time[i], values[i]
        count += keep[i]
    return count
