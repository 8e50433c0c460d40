"""A user's trace: what makes one unusable, and what makes one look as if it had other units."""

from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...base.arrays import Array
from ...base.errors import InputError, quoted, warn_caller
from ...base.quantities import MINUTE, in_unit
from ...display.wording import counted
from ...kernel.lookup import V_MAX, V_MIN
from ...model.protocols import PRE
from ..result import is_thinned_time

LONGEST = 24 * 60 * MINUTE
SHORTEST_USUAL = 100.0  # ms; the sensors of no preset come to rest in less
GAP, NEIGHBOURS = 5, 9  # a gap is so many times as long as any of so many intervals on each side
IN_MS = "Times are in ms: if yours are in seconds, multiply them by 1000."
IN_BASAL = (
    "Calcium is in multiples of its basal level: divide a concentration by the resting one. "
    "ΔF/F needs its indicator's calibration first."
)


def checked_time(given: Any) -> Array:
    time = _numbers(in_unit(given, "ms", "time"), "time")
    intervals = np.diff(time)
    if (intervals < 0).any():
        at = int((intervals < 0).argmax())
        raise InputError(
            f"Time must not run backwards, but it goes from {time[at]:g} to {time[at + 1]:g} "
            f"at index {at + 1}. Put sweeps on one clock, or drive with each in turn."
        )
    if not intervals.any():
        raise InputError("A trace needs samples at two different times at least.")
    if time[-1] - time[0] > LONGEST:
        hours = (time[-1] - time[0]) / (60 * MINUTE)
        raise InputError(f"A trace may last 24 hours (this one lasts {hours:.4g}). Is it in ms?")
    if is_thinned_time(given):
        warn_caller(
            "This run's traces are thinned for drawing, so they give a wrong ΔG. "
            "Take calcium from result.resampled(0.5), and voltage from result.resampled(0.05)."
        )
    return time


def checked_calcium(given: Any, time: Array) -> Array:
    calcium = _samples(in_unit(given, "C₀", "calcium"), "calcium", time)
    resting, lowest, highest = np.percentile(calcium, [2, 0, 100])
    if highest < 0.9:
        raise InputError(f"This calcium never reaches 1: its peak is {highest:.3g}. {IN_BASAL}")
    if lowest < -1:
        warn_caller(f"This calcium falls to {lowest:.3g}. If that marks gaps, leave them out.")
    elif resting < 0.5 or 5 < lowest < highest:
        warn_caller(f"This calcium rests near {resting:.3g}, and not near 1. {IN_BASAL}")
    _warn_of_gaps(time, calcium)
    _warn_of_seconds(time, calcium, "calcium", least_rise=0.5, briefest=1)
    return calcium


def checked_voltage(given: Any, time: Array) -> Array:
    voltage = _samples(in_unit(given, "mV", "voltage"), "voltage", time)
    lowest, highest = voltage.min(), voltage.max()
    span = f"This voltage runs from {lowest:.3g} to {highest:.3g}"
    if -0.2 < lowest < -0.02 and highest < 0.2:
        raise InputError(f"{span}, as if in volts. Give it in mV.")
    if lowest <= V_MIN or highest >= V_MAX:
        raise InputError(f"{span}, and must stay between {V_MIN:g} and {V_MAX:g} mV.")
    if lowest > -20 and highest > lowest + 20:
        warn_caller(f"{span} mV, as if counted from rest. Give the membrane's own voltage.")
    _warn_of_gaps(time, voltage)
    _warn_of_seconds(time, voltage, "voltage", least_rise=10, briefest=0.1)
    return voltage


def checked_spikes(given: Any, time: Array) -> Array:
    if given is None:
        raise InputError("A voltage needs the presynaptic spike times, pre. For none, give pre=[].")
    pre = np.array(PRE.check(given), float)
    if outside := int(np.sum((pre < time[0]) | (pre > time[-1]))):
        raise InputError(
            f"The trace runs from {time[0]:g} to {time[-1]:g} ms, which leaves out "
            f"{counted(outside, 'presynaptic spike')}. Give both in ms, on one clock."
        )
    if len(pre) > 1 and np.median(np.diff(pre)) < 1:
        warn_caller(f"Most of these presynaptic spikes are under 1 ms apart. {IN_MS}")
    return pre


def _samples(given: Any, name: str, time: Array) -> Array:
    values = _numbers(given, name)
    if len(values) != len(time):
        raise InputError(
            f"time has {counted(len(time), 'sample')}, but {name} has {len(values):,}."
        )
    return values


def _numbers(given: Any, name: str) -> Array:
    try:
        values: Array = np.ma.array(given, float, copy=True).filled(np.nan)
    except (TypeError, ValueError):
        raise InputError(f"{name} must be a list of numbers (got {quoted(given)}).") from None
    if values.size not in values.shape:  # a single row or column will do
        raise InputError(f"{name} must be one list of numbers (got the shape {values.shape}).")
    missing = np.flatnonzero(~np.isfinite(values))
    if len(missing):
        raise InputError(
            f"{name} has a gap: it lacks {counted(len(missing), 'number')}, the first at index "
            f"{missing[0]}. Fill them in, or leave those samples out to have a line drawn across."
        )
    return np.asarray(values).ravel()


def _warn_of_gaps(time: Array, values: Array) -> None:
    """Among uneven samples, only an interval that is unlike those on both sides is a gap."""
    intervals = np.diff(time)
    padded = np.pad(intervals, NEIGHBOURS, constant_values=np.inf)
    shifted = sliding_window_view(padded, len(padded) - NEIGHBOURS + 1)
    longest = shifted.max(axis=0)  # of each run of NEIGHBOURS intervals
    before, after = longest[: len(intervals)], longest[-len(intervals) :]
    is_gap = intervals > GAP * np.maximum(before, after)
    usual = np.median(intervals)
    if np.mean(np.abs(intervals - usual) < usual / 10) > 0.95:  # evenly sampled
        is_gap |= (intervals > GAP * usual) & (np.abs(np.diff(values)) > np.ptp(values) / 100)
    if len(gaps := np.flatnonzero(is_gap)):
        warn_caller(
            f"The trace has {counted(len(gaps), 'gap')}, the first from {time[gaps[0]]:g} to "
            f"{time[gaps[0] + 1]:g} ms. It is taken to be a straight line there."
        )


def _warn_of_seconds(
    time: Array, values: Array, name: str, least_rise: float, briefest: float
) -> None:
    """`briefest` is the ms that a real cell's widest peak lasts at least, at half its height."""
    if time[-1] - time[0] < SHORTEST_USUAL:
        warn_caller(f"The trace lasts only {time[-1] - time[0]:.3g} ms. {IN_MS}")
    elif np.ptp(values) >= least_rise:
        is_low = values < (values.min() + values.max()) / 2
        lows = np.concatenate([[0], np.flatnonzero(is_low), [len(time) - 1]])
        is_peak = (np.diff(lows) > 1) | ~is_low[lows[:-1]] | ~is_low[lows[1:]]
        if (widest := np.diff(time[lows])[is_peak].max()) < briefest:
            warn_caller(f"No peak of this {name} lasts over {widest:.2g} ms. {IN_MS}")
