"""The equations from calcium onwards, or from the dendrite's voltage, along a given trace.

Steps end on every sample and on every pulse's edge. The trace is a line between its samples, but
for a voltage whose samples are close: the T channels are so steep that the corners which a line
cuts off each spike would show in ΔG.
"""

import math
from typing import NamedTuple

import numpy as np

from ..base.arrays import Array
from ..base.errors import IntegrationError
from .budget import spend
from .equations import (
    CA,
    F_INTEGRAL,
    G_INTEGRAL,
    HC,
    MC,
    OCCUPANCY,
    V_DEND,
    D,
    P,
    System,
    at_voltage,
    gate,
    pathway,
    plasticity,
    release,
)
from .jit import inline, jit
from .lookup import GATE_HC, GATE_MC
from .model import PreparedModel
from .rk4 import FIRST_STEP, SHORTEST_STEP, STEP_BUDGET, pulse

# A row holds these, and then the share of each level.
COLUMNS = ("time", "ca", "p", "d", "f", "g")
_LEVELS = len(COLUMNS)
FILLED_IN = 20_000  # rows, at most, between samples that are far apart
CLOSE = 0.6  # ms
TOLERANCE = 5e-4  # of a step's distance from the trapezoid rule, which is far above its own error


class Trace(NamedTuple):
    time: Array  # ms from the first sample
    values: Array
    variable: int  # CA or V_DEND
    pre: Array


@inline
def _curvature(times: Array, values: Array, at: int) -> float:
    """Half the second derivative at a sample, from its neighbours."""
    before = (values[at] - values[at - 1]) / (times[at] - times[at - 1])
    after = (values[at + 1] - values[at]) / (times[at + 1] - times[at])
    return float((after - before) / (times[at + 1] - times[at - 1]))


@inline
def _bend(trace: Trace, sample: int) -> float:
    """The curvature before a sample. It is 0 unless both ends agree, so corners stay corners."""
    times, values, variable, _ = trace
    if variable == CA or not 1 < sample < len(times) - 1:
        return 0.0
    if times[sample] - times[sample - 1] > CLOSE:
        return 0.0
    first, second = _curvature(times, values, sample - 1), _curvature(times, values, sample)
    return 2 * first * second / (first + second) if 0 < first * second < math.inf else 0.0


@inline
def _value(trace: Trace, sample: int, bend: float, time: float) -> float:
    since, left = time - trace.time[sample - 1], trace.time[sample] - time
    rise = trace.values[sample] - trace.values[sample - 1]
    return float(trace.values[sample] - left * (rise / (since + left) + bend * since))


@inline
def _slope(
    system: System, y: Array, dy: Array, variable: int, value: float, released: float
) -> None:
    y[variable] = value
    if variable == V_DEND:
        dend = at_voltage(system, value)
        pathway(system, y, y, dy, dend, released)
        dy[MC] = gate(system, dend, GATE_MC, y[MC])
        dy[HC] = gate(system, dend, GATE_HC, y[HC])
    plasticity(system, y, dy)


@inline
def _try_step(
    system: System,
    y: Array,
    work: Array,
    h: float,
    variable: int,
    middle: float,  # the trace halfway through the step
    last: float,
    released: float,
) -> float:
    """Take one Runge–Kutta step into `work`, and return its error."""
    k1, k2, k3, k4, k5, trial = work[0], work[1], work[2], work[3], work[4], work[5]
    moving = range(P if variable == CA else MC, len(y))
    for i in moving:
        trial[i] = y[i] + h / 2 * k1[i]
    _slope(system, trial, k2, variable, middle, released)
    for i in moving:
        trial[i] = y[i] + h / 2 * k2[i]
    _slope(system, trial, k3, variable, middle, released)
    for i in moving:
        trial[i] = y[i] + h * k3[i]
    _slope(system, trial, k4, variable, last, released)
    for i in moving:
        trial[i] = y[i] + h / 6 * (k1[i] + 2 * (k2[i] + k3[i]) + k4[i])
    _slope(system, trial, k5, variable, last, released)
    squared = 0.0
    for i in moving:
        squared += (trial[i] - y[i] - h / 2 * (k1[i] + k5[i])) ** 2
    return math.sqrt(squared) / TOLERANCE


@inline
def _record(row: Array, time: float, y: Array, dy: Array) -> None:
    row[0], row[1], row[2], row[3] = time, y[CA], y[P], y[D]
    row[4], row[5] = dy[F_INTEGRAL], dy[G_INTEGRAL]
    for level in range(len(y) - OCCUPANCY):
        row[_LEVELS + level] = y[OCCUPANCY + level]


@jit
def _advance(
    system: System,
    trace: Trace,
    y: Array,
    place: tuple[int, int, float],
    work: Array,
    rows: Array,
) -> tuple[int, int, float]:
    """Take STEP_BUDGET steps at most. A place is the next sample, the next row and the time.

    The time is NaN if the steps became too short.
    """
    times, values, variable, pre = trace
    sample, count, time = place
    k1, k5, trial = work[0], work[4], work[5]
    step, edge, released, spacing = FIRST_STEP, time, 0.0, times[-1] / FILLED_IN
    for _ in range(STEP_BUDGET):
        if time >= edge:
            is_on, edge = pulse(pre, system.constants.pre_width, time)
            released = release(system, 1.0 if is_on else 0.0)
            _slope(system, y, k1, variable, y[variable], released)
        while time >= times[sample]:
            if y[variable] != values[sample]:  # two samples at one time make a jump
                _slope(system, y, k1, variable, values[sample], released)
            _record(rows[count], time, y, k1)
            sample, count = sample + 1, count + 1
            if sample == len(times):
                return sample, count, time
        if time - rows[count - 1, 0] > spacing:
            _record(rows[count], time, y, k1)
            count += 1

        end = min(time + step, edge, times[sample])
        h, bend = end - time, _bend(trace, sample)
        middle, last = _value(trace, sample, bend, end - h / 2), _value(trace, sample, bend, end)
        error = _try_step(system, y, work, h, variable, middle, last, released)
        if error <= 1:
            time, step = end, max(step, 2 * h) if error < 0.1 else 0.9 * h / np.cbrt(error)
            for i in range(MC, len(y)):
                y[i], k1[i] = trial[i], k5[i]
            y[variable] = last
        else:
            step = h * (0.8 / np.cbrt(error) if error < 100 else 0.2)
            if step < SHORTEST_STEP:
                return sample, count, math.nan
    return sample, count, time


def follow_trace(model: PreparedModel, trace: Trace, state: Array) -> Array:
    """Move `state` along the trace, in place. Returns rows of COLUMNS, for every sample."""
    rows = np.empty((len(trace.time) + FILLED_IN, _LEVELS + len(model.scheme.start)))
    work = np.zeros((6, len(state)))
    work[5] = state
    sample, count, time = 0, 0, 0.0
    while sample < len(trace.time):
        sample, count, time = _advance(
            model.system, trace, state, (sample, count, time), work, rows
        )
        if math.isnan(time):
            raise IntegrationError(
                f"The integration failed {rows[count - 1, 0]:.2f} ms into the trace: the equations "
                "became too stiff. Move the changed parameters back towards the preset."
            )
        spend(STEP_BUDGET)
    return rows[:count]
