"""Classical Runge–Kutta steps that end exactly on pulse edges.

The slope at the end of a step starts the next one, and its distance from the fourth stage gives a
third-order error estimate for free. That estimate shortens steps where the cell is active;
`quiet.plan` bounds them elsewhere.
"""

import math

import numpy as np

from ..base.arrays import Array
from .equations import (
    AMPA,
    CA,
    F_INTEGRAL,
    G_INTEGRAL,
    V_DEND,
    V_SOMA,
    D,
    P,
    System,
    at_voltage,
    currents,
    neuron,
    of_second,
    plasticity,
    release,
)
from .jit import inline, jit
from .lookup import V_MAX, V_MIN
from .quiet import Pace, change, plan, slow_down

# Why `advance` returned.
BUFFER_FULL, SETTLED, STOPPED, STEP_TOO_SMALL, OUT_OF_RANGE = range(5)
# A recorded row is the time, the rates and currents of each pathway, and then the state.
TIME, RATE_F, RATE_G, I_AMPA, I_NMDA = range(5)
OF_A_PATHWAY = 4  # columns
STATE = 1 + 2 * OF_A_PATHWAY

FIRST_STEP, SHORTEST_STEP = 0.01, 1e-6  # ms
QUIET_RATE = 1e-9  # 1/ms; falling rates below this move no occupancy by more than 1e-6
WORK_ROWS = 7
STEP_BUDGET = 50_000  # steps that record nothing, before Python gets a turn: about 30 ms


@inline
def pulse(onsets: Array, width: float, time: float) -> tuple[bool, float]:
    """Whether a pulse is on at `time`, and when that may next change."""
    started = np.searchsorted(onsets, time, side="right")
    edge = onsets[started] if started < len(onsets) else math.inf
    if started > 0 and time < onsets[started - 1] + width:
        return True, min(edge, onsets[started - 1] + width)
    return False, edge


@inline
def slope(
    system: System,
    y: Array,
    dy: Array,
    released: float,
    injected: float,
    pace: Pace,
    second_released: float = 0.0,
) -> tuple[float, float]:
    neuron(system, y, dy, released, injected, second_released)
    slow_down(system, dy, pace)
    if system.constants.pathways == 2:
        plasticity(system, of_second(system, y), of_second(system, dy))
    return plasticity(system, y, dy)


@inline
def has_settled(dy: Array, f: float, g: float) -> bool:
    return bool(f + g < QUIET_RATE and dy[CA] < 1e-3 and max(dy[P], dy[D]) < 1e-6)


@inline
def second_has_settled(system: System, dy: Array) -> bool:
    if system.constants.pathways == 1:
        return True
    slopes = of_second(system, dy)
    return has_settled(slopes, slopes[F_INTEGRAL], slopes[G_INTEGRAL])


@inline
def record(system: System, row: Array, time: float, y: Array, dy: Array) -> None:
    c, dend = system.constants, at_voltage(system, y[V_DEND])
    row[TIME] = time
    record_pathway(row, dy, currents(system, y, y, dend), c.stimulus)
    if c.pathways == 2:
        own = currents(system, y, of_second(system, y), dend)
        record_pathway(row[OF_A_PATHWAY:], of_second(system, dy), own, c.second_stimulus)
    for i in range(len(y)):
        row[STATE + i] = y[i]


@inline
def record_pathway(row: Array, slopes: Array, flowing: tuple[float, float], scale: float) -> None:
    row[RATE_F], row[RATE_G] = slopes[F_INTEGRAL], slopes[G_INTEGRAL]
    row[I_AMPA], row[I_NMDA] = scale * flowing[0], scale * flowing[1]


@inline
def squared_error(k4: Array, k5: Array, weight: Array) -> float:
    error = 0.0
    for i in range(len(k4)):
        error += ((k4[i] - k5[i]) * weight[i]) ** 2
    return error


@inline
def step_error(system: System, k4: Array, k5: Array, weight: Array) -> float:
    """Of the cell and the worse pathway, so that a silent pathway changes no step."""
    if system.constants.pathways == 1:
        return math.sqrt(squared_error(k4, k5, weight))
    end = (AMPA + len(k4)) // 2
    cell = squared_error(k4[:AMPA], k5[:AMPA], weight[:AMPA])
    first = squared_error(k4[AMPA:end], k5[AMPA:end], weight[AMPA:end])
    return math.sqrt(cell + max(first, squared_error(k4[end:], k5[end:], weight[end:])))


@jit
def advance(  # noqa: C901 (one compiled loop, whose locals must stay in registers)
    system: System,
    pre: Array,
    post: Array,
    y: Array,
    time: float,
    settle_from: float,
    stop: float,
    tolerance: Array,
    work: Array,
    rows: Array,
    second: Array | None = None,
) -> tuple[int, int, float, float]:
    """Move `y` on from `time`, recording each step in `rows` unless that has no rows.

    Ends at `stop`, once settled after `settle_from`, when `rows` is full or STEP_BUDGET is spent,
    or on failure. Returns that reason, the steps taken, the time reached and the peak calcium.
    """
    c, size = system.constants, len(y)
    second_pre = pre[:0] if second is None else second
    k1, k2, k3, k4, k5, trial = work[0], work[1], work[2], work[3], work[4], work[5]
    weight = work[6]
    for i in range(size):
        weight[i] = 1 / (6 * tolerance[i])
    count, peak, edge, step = 0, y[CA], time, FIRST_STEP
    released = second_released = injected = f = g = 0.0
    pace = Pace(1.0, 1.0, 1.0, 1.0, 1.0)

    while True:
        if time >= edge:
            pre_on, pre_edge = pulse(pre, c.pre_width, time)
            post_on, post_edge = pulse(post, c.post_width, time)
            second_on, second_edge = pulse(second_pre, c.pre_width, time)
            edge = min(pre_edge, post_edge, second_edge, stop)
            released = release(system, 1.0 if pre_on else 0.0)
            second_released = release(system, 1.0 if second_on else 0.0)
            injected = c.i_post if post_on else 0.0
            f, g = slope(system, y, k1, released, injected, pace, second_released)
            step = min(step, 4 * FIRST_STEP)

        if len(rows):
            record(system, rows[count], time, y, k1)
        count += 1
        if time >= settle_from and has_settled(k1, f, g) and second_has_settled(system, k1):
            return SETTLED, count, time, peak
        if time >= stop:
            return STOPPED, count, time, peak
        if count == (len(rows) or STEP_BUDGET):
            return BUFFER_FULL, count, time, peak

        while True:
            if c.fixed_step:
                step = c.fixed_step
            else:
                step, new_pace = plan(system, y, k1, step)
                slow_down(system, k1, change(pace, new_pace))
                pace = new_pace
            reaches_edge = edge - time <= step * 1.0001
            h = edge - time if reaches_edge else step
            for i in range(size):
                trial[i] = y[i] + h / 2 * k1[i]
            slope(system, trial, k2, released, injected, pace, second_released)
            for i in range(size):
                trial[i] = y[i] + h / 2 * k2[i]
            slope(system, trial, k3, released, injected, pace, second_released)
            for i in range(size):
                trial[i] = y[i] + h * k3[i]
            slope(system, trial, k4, released, injected, pace, second_released)
            for i in range(size):
                trial[i] = y[i] + h / 6 * (k1[i] + 2 * (k2[i] + k3[i]) + k4[i])
            f, g = slope(system, trial, k5, released, injected, pace, second_released)

            error = h * step_error(system, k4, k5, weight)
            if c.fixed_step and math.isfinite(error):
                break
            if error <= 1:
                step *= 2.0 if error < 0.04 else 0.9 / math.sqrt(math.sqrt(error))
                break
            step = h * (0.8 / math.sqrt(math.sqrt(error)) if error < 100 else 0.25)
            if c.fixed_step or step < SHORTEST_STEP:
                return STEP_TOO_SMALL, count, time, peak

        time = edge if reaches_edge else time + h
        for i in range(size):
            y[i], k1[i] = trial[i], k5[i]
        peak = max(peak, y[CA])
        if not (V_MIN < y[V_SOMA] < V_MAX and V_MIN < y[V_DEND] < V_MAX):
            return OUT_OF_RANGE, count, time, peak


@jit
def advance_each(
    system: System,
    onsets: Array,
    bounds: Array,
    states: Array,
    limits: Array,
    tolerance: Array,
    work: Array,
    reports: Array,
) -> tuple[int, int]:
    """`advance` many protocols of one pathway in one call, so that threads rarely need the GIL.

    Run n has its presynaptic onsets from `bounds[2n]` and its postsynaptic ones from
    `bounds[2n + 1]`; `limits[n]` holds its `settle_from` and `stop`. Returns the runs begun and
    the steps taken: fewer than all if the budget ran out, and the last may then be unfinished.
    """
    steps = 0
    for run in range(len(states)):
        pre = onsets[bounds[2 * run] : bounds[2 * run + 1]]
        post = onsets[bounds[2 * run + 1] : bounds[2 * run + 2]]
        settle_from, stop = limits[run, 0], limits[run, 1]
        y, no_rows, no_second = states[run], work[:0], onsets[:0]
        reason, count, time, peak = advance(
            system, pre, post, y, 0.0, settle_from, stop, tolerance, work, no_rows, no_second
        )
        reports[run, 0], reports[run, 1], reports[run, 2] = reason, time, peak
        steps += count
        if steps >= STEP_BUDGET:
            return run + 1, steps
    return len(states), steps
