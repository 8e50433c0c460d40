"""Classical Runge–Kutta steps that end exactly on pulse edges.

The slope at the end of a step starts the next one, and its distance from the fourth stage gives a
third-order error estimate for free. That estimate shortens steps where the cell is active;
`quiet.plan` bounds them elsewhere.
"""

import math

import numpy as np

from ..base.arrays import Array
from .equations import CA, V_DEND, V_SOMA, D, P, System, neuron, plasticity, release
from .jit import inline, jit
from .lookup import V_MAX, V_MIN
from .quiet import Pace, change, plan, slow_down

# Why `advance` returned.
BUFFER_FULL, SETTLED, STOPPED, STEP_TOO_SMALL, OUT_OF_RANGE = range(5)
# A recorded row is the time, the rates f and g, and then the state.
TIME, RATE_F, RATE_G, STATE = range(4)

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
    system: System, y: Array, dy: Array, released: float, injected: float, pace: Pace
) -> tuple[float, float]:
    neuron(system, y, dy, released, injected)
    slow_down(system, dy, pace)
    return plasticity(system, y, dy)


@inline
def has_settled(dy: Array, f: float, g: float) -> bool:
    return bool(f + g < QUIET_RATE and dy[CA] < 1e-3 and max(dy[P], dy[D]) < 1e-6)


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
) -> tuple[int, int, float, float]:
    """Move `y` on from `time`, recording each step in `rows` unless that has no rows.

    Ends at `stop`, once settled after `settle_from`, when `rows` is full or STEP_BUDGET is spent,
    or on failure. Returns that reason, the steps taken, the time reached and the peak calcium.
    """
    c, size = system.constants, len(y)
    k1, k2, k3, k4, k5, trial = work[0], work[1], work[2], work[3], work[4], work[5]
    weight = work[6]
    for i in range(size):
        weight[i] = 1 / (6 * tolerance[i])
    count, peak, edge, step = 0, y[CA], time, FIRST_STEP
    released = injected = f = g = 0.0
    pace = Pace(1.0, 1.0, 1.0, 1.0, 1.0)

    while True:
        if time >= edge:
            pre_on, pre_edge = pulse(pre, c.pre_width, time)
            post_on, post_edge = pulse(post, c.post_width, time)
            edge = min(pre_edge, post_edge, stop)
            released = release(system, 1.0 if pre_on else 0.0)
            injected = c.i_post if post_on else 0.0
            f, g = slope(system, y, k1, released, injected, pace)
            step = min(step, 4 * FIRST_STEP)

        if len(rows):
            rows[count, TIME], rows[count, RATE_F], rows[count, RATE_G] = time, f, g
            for i in range(size):
                rows[count, STATE + i] = y[i]
        count += 1
        if time >= settle_from and has_settled(k1, f, g):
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
            slope(system, trial, k2, released, injected, pace)
            for i in range(size):
                trial[i] = y[i] + h / 2 * k2[i]
            slope(system, trial, k3, released, injected, pace)
            for i in range(size):
                trial[i] = y[i] + h * k3[i]
            slope(system, trial, k4, released, injected, pace)
            for i in range(size):
                trial[i] = y[i] + h / 6 * (k1[i] + 2 * (k2[i] + k3[i]) + k4[i])
            f, g = slope(system, trial, k5, released, injected, pace)

            error = 0.0
            for i in range(size):
                error += ((k4[i] - k5[i]) * weight[i]) ** 2
            error = h * math.sqrt(error)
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
    """`advance` many protocols in one call, so that threads rarely need the GIL.

    Run n has its presynaptic onsets from `bounds[2n]` and its postsynaptic ones from
    `bounds[2n + 1]`; `limits[n]` holds its `settle_from` and `stop`. Returns the runs begun and
    the steps taken: fewer than all if the budget ran out, and the last may then be unfinished.
    """
    steps = 0
    for run in range(len(states)):
        pre = onsets[bounds[2 * run] : bounds[2 * run + 1]]
        post = onsets[bounds[2 * run + 1] : bounds[2 * run + 2]]
        settle_from, stop = limits[run, 0], limits[run, 1]
        reason, count, time, peak = advance(
            system, pre, post, states[run], 0.0, settle_from, stop, tolerance, work, work[:0]
        )
        reports[run, 0], reports[run, 1], reports[run, 2] = reason, time, peak
        steps += count
        if steps >= STEP_BUDGET:
            return run + 1, steps
    return len(states), steps
