"""Long steps for a quiet cell.

At rest, a few variables relax so fast that they alone would hold RK4 to 0.1 ms: the sodium gates m,
the A-current gate a, and the voltage gap between soma and dendrite. They merely follow the slow
variables there, so their slopes are scaled down just enough to be stable. That keeps every steady
value and adds a lag, and the step is bounded so that the lag stays within the limits below.
"""

from typing import NamedTuple

from ..base.arrays import Array
from .equations import V_DEND, V_PRE, V_SOMA, A, M, System, at_voltage, read
from .jit import inline
from .lookup import GATE_A, GATE_H, GATE_M

STABLE = 2.4  # RK4 is stable while step × rate < 2.785
LAG_M, LAG_A, LAG_GAP = 1e-4, 5e-6, 1.5e-3  # the last in mV


class Pace(NamedTuple):
    """The factor on each fast variable's slope; 1 leaves the equations as they are."""

    m_soma: float
    m_dend: float
    m_pre: float
    a: float
    gap: float


@inline
def longest(rate: float, speed: float, lag: float) -> float:
    return STABLE * (1 / rate + lag / (abs(speed) + 1e-12))


@inline
def plan(system: System, y: Array, dy: Array, step: float) -> tuple[float, Pace]:
    """The longest stable step up to `step`, and the pace that it needs."""
    c, table = system.constants, system.voltage_table
    soma, dend = at_voltage(system, y[V_SOMA]), at_voltage(system, y[V_DEND])
    m_soma, m_dend = read(table, soma, GATE_M + 1), read(table, dend, GATE_M + 1)
    m_pre = read(table, at_voltage(system, y[V_PRE]), GATE_M + 1) if c.pre_cell else m_soma
    a = read(table, dend, GATE_A + 1)
    gap = (c.g_to_soma + c.g_to_dend + c.g_leak) / c.c_m
    step = min(
        step,
        STABLE / max(read(table, soma, GATE_H + 1), read(table, dend, GATE_H + 1)),
        longest(m_soma, dy[V_SOMA + M], c.slack * LAG_M),
        longest(m_dend, dy[V_DEND + M], c.slack * LAG_M),
        longest(m_pre, dy[V_PRE + M], c.slack * LAG_M),
        longest(a, dy[A], c.slack * LAG_A),
        longest(gap, dy[V_SOMA] - dy[V_DEND], c.slack * LAG_GAP),
    )
    fastest = STABLE / step
    return step, Pace(
        min(fastest / m_soma, 1.0),
        min(fastest / m_dend, 1.0),
        min(fastest / m_pre, 1.0),
        min(fastest / a, 1.0),
        min(fastest / gap, 1.0),
    )


@inline
def change(old: Pace, new: Pace) -> Pace:
    """The factors that turn a slope at the old pace into one at the new."""
    return Pace(new[0] / old[0], new[1] / old[1], new[2] / old[2], new[3] / old[3], new[4] / old[4])


@inline
def slow_down(system: System, dy: Array, pace: Pace) -> None:
    c = system.constants
    dy[V_SOMA + M] *= pace.m_soma
    dy[V_DEND + M] *= pace.m_dend
    dy[V_PRE + M] *= pace.m_pre
    dy[A] *= pace.a
    # Shared out by the couplings, so that the cell's total charge moves as before.
    excess = (dy[V_SOMA] - dy[V_DEND]) * ((1 - pace.gap) / (c.g_to_soma + c.g_to_dend))
    dy[V_SOMA] -= c.g_to_soma * excess
    dy[V_DEND] += c.g_to_dend * excess
