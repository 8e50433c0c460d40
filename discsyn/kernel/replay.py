"""Plasticity from recorded channel flows, for trying many parameters on the same voltages.

Without feedback, nothing from calcium onwards acts back on the voltage. So the flows through the
channels are recorded once, in coarse bins, and a second-order scheme replays only the rest.
"""

import math

from ..base.arrays import Array
from .equations import (
    V_DEND,
    System,
    at_voltage,
    calcium_slope,
    drives,
    flows,
    rates,
)
from .jit import inline, jit
from .periodic import one_period
from .rk4 import STATE

WIDTH, NMDA, AMPA, T_IN, T_OUT = range(5)  # a bin: its width in ms, then its mean flows
MOST_HAZARD = 0.02  # of any move in one sweep through the transitions, at a slack of 1
MOST_SWEEPS = 500  # there and back, in one bin


@jit
def record_flows(system: System, rows: Array, out: Array) -> None:
    for i in range(len(rows)):
        y = rows[i, STATE:]
        now = flows(system, y, at_voltage(system, y[V_DEND]))
        out[i, 0], out[i, 1], out[i, 2], out[i, 3] = now


@jit
def calcium_at_rest(system: System, resting_flows: Array) -> float:
    """The root of dCa/dt, which is linear in Ca."""
    nmda, ampa, t_in, t_out = resting_flows
    at_zero = calcium_slope(system, 0.0, nmda, ampa, t_in)
    return at_zero / (at_zero - calcium_slope(system, 1.0, nmda, ampa, t_in - t_out))


@inline
def calcium_change(system: System, flow: Array, ca: float) -> float:
    slope = calcium_slope(system, ca, flow[NMDA], flow[AMPA], flow[T_IN] - ca * flow[T_OUT])
    return float(flow[WIDTH] * slope / (1 + flow[WIDTH] / (2 * system.constants.tau_ca)))


@jit
def calcium_peak(system: System, bins: Array, ca: float) -> float:
    peak = ca
    for i in range(len(bins)):
        ca += calcium_change(system, bins[i], ca)
        peak = max(peak, ca)
    return peak


@inline
def relax(x: float, drive: float, tau: float, width: float) -> float:
    """The exact step of dx/dt = drive (1 − x) − x/τ."""
    rate = drive + 1 / tau
    return drive / rate + (x - drive / rate) * math.exp(-rate * width)


@inline
def transfer(system: System, columns: Array, f: float, g: float, backwards: bool) -> None:
    """Apply ∫f and ∫g to each set of occupancies. Alternating direction makes it second order."""
    count = len(system.transitions)
    for index in range(count):
        move = system.transitions[count - 1 - index if backwards else index]
        hazard = move.f * f + move.g * g
        share = hazard * (1 - hazard / 2) if hazard < 0.01 else 1 - math.exp(-hazard)
        for column in range(len(columns)):
            moved = share * columns[column, move.source]
            columns[column, move.source] -= moved
            columns[column, move.target] += moved


@inline
def transfer_finely(system: System, columns: Array, f: float, g: float, backwards: bool) -> None:
    """`transfer`, in parts if the rates are so fast that the order of the moves would matter."""
    largest = 0.0
    for index in range(len(system.transitions)):
        move = system.transitions[index]
        largest = max(largest, move.f * f + move.g * g)
    needed = largest / (MOST_HAZARD * system.constants.slack)
    parts = 1 if needed <= 1 else 2 * min(math.ceil(needed / 2), MOST_SWEEPS)
    for part in range(parts):
        transfer(system, columns, f / parts, g / parts, backwards != (part % 2 == 1))


@inline
def replay(
    system: System, bins: Array, signals: tuple[float, float, float], columns: Array
) -> tuple[float, float, float]:
    """Move Ca, P and D (`signals`) and the occupancies through `bins`."""
    c = system.constants
    ca, p, d = signals
    f, g = rates(system, p, d)
    for i in range(len(bins)):
        width, change = bins[i, WIDTH], calcium_change(system, bins[i], ca)
        drive_p, drive_d = drives(system, ca + change / 2)
        ca += change
        p, d = relax(p, drive_p, c.tau_p, width), relax(d, drive_d, c.tau_d, width)
        f_before, g_before = f, g
        f, g = rates(system, p, d)
        if f + g > 1e-10:
            f_area, g_area = width / 2 * (f_before + f), width / 2 * (g_before + g)
            transfer_finely(system, columns, f_area, g_area, i % 2 == 1)
    return ca, p, d


@jit
def replay_each(
    system: System,
    bins: Array,
    layout: Array,
    rest: tuple[float, float, float],
    occupancies: Array,
    matrix: Array,
) -> None:
    """Replay shortened periodic protocols, and make up the repeats that were left out.

    A row of `layout` holds the first bin of a protocol, the start and end of its last whole
    period, its end, and how many times that period counts. `occupancies` has a row for each.
    """
    for run in range(len(layout)):
        replay_one(system, bins, layout[run], rest, occupancies[run : run + 1], matrix)


@jit
def replay_one(
    system: System,
    bins: Array,
    marks: Array,
    rest: tuple[float, float, float],
    occupancies: Array,
    matrix: Array,
) -> None:
    """One protocol, given to each row of `occupancies`. They share its calcium, P and D."""
    levels = len(system.conductances)
    first, period, tail, end, times = marks
    signals = replay(system, bins[first:period], rest, occupancies)
    for source in range(levels):
        for target in range(levels):
            matrix[source, target] = source == target
    signals = replay(system, bins[period:tail], signals, matrix[:levels])
    for row in range(len(occupancies)):
        for _ in range(times):
            for level in range(levels):
                matrix[levels, level] = occupancies[row, level]
            one_period(matrix, matrix[levels], occupancies[row])
    replay(system, bins[tail:end], signals, occupancies)
