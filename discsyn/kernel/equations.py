"""The differential equations of the paper. `y` is the state and `dy` receives its slope."""

import math
from typing import Any, NamedTuple

from numba import uint64

from ..base.arrays import Array
from .jit import inline, view
from .lookup import (
    DRIVE_D,
    DRIVE_P,
    GATE_A,
    GATE_B,
    GATE_H,
    GATE_HC,
    GATE_M,
    GATE_MC,
    GATE_N,
    GATE_U,
    GHK_IN,
    GHK_OUT,
    MG_UNBLOCKED,
    POWER_ETA,
    ROWS_PER_MV,
    UNIT_ROWS,
    V_MIN,
)

# The state vector. Each spiking compartment is a voltage followed by its gates m, h and n.
V_SOMA, V_DEND, V_PRE = 0, 4, 8
M, H, N = 1, 2, 3
A, B, U, MC, HC = range(12, 17)
# A pathway's part of it. A second pathway's follows the first's, and is read through `of_second`.
AMPA, NMDA_FAST, NMDA_SLOW = range(17, 20)
CA, P, D = range(20, 23)
F_INTEGRAL, G_INTEGRAL = 23, 24  # ∫f dt and ∫g dt, which time the jumps of single synapses
OCCUPANCY = 25  # one entry per level from here on
# The same, within a pathway's part alone.
SIGNALS = slice(F_INTEGRAL - AMPA)
INTEGRALS = slice(F_INTEGRAL - AMPA, OCCUPANCY - AMPA)
SHARES = slice(OCCUPANCY - AMPA, None)

PRE_SPIKE_HEIGHT = 50.0  # mV; scales a presynaptic cell's voltage to the paper's 0 to 1


class System(NamedTuple):
    """All that the equations need."""

    constants: Any  # a record: every parameter, and the wiring of `model.Wiring`
    voltage_table: Array
    unit_table: Array
    conductances: Array
    transitions: Any  # records of source, target, f and g


Place = tuple[int, float]  # a table's row, and how far it is towards the next


@view
def of_second(system: System, y: Array) -> Array:
    """A view in which the second pathway's entries have the indices of the first's."""
    return y[OCCUPANCY - AMPA + len(system.conductances) :]


@inline
def locate(position: float, table: Array) -> Place:
    clamped = min(position, len(table) - 1.000001) if position > 0 else 0.0  # NaN too
    row = int(clamped)
    return row, clamped - row


@inline
def read(table: Array, place: Place, column: int) -> float:
    row = uint64(place[0])  # unsigned, so that numba skips its test for negative indices
    below: float = table[row, column]
    above: float = table[row + uint64(1), column]
    return below + place[1] * (above - below)


@inline
def at_voltage(system: System, v: float) -> Place:
    return locate((v - V_MIN) * ROWS_PER_MV, system.voltage_table)


@inline
def unit_curve(system: System, column: int, x: float) -> float:
    return read(system.unit_table, locate(x * UNIT_ROWS, system.unit_table), column)


@inline
def gate(system: System, place: Place, column: int, x: float) -> float:
    """dx/dt = α (1 − x) − β x."""
    table = system.voltage_table
    return read(table, place, column) - read(table, place, column + 1) * x


@inline
def spiking_currents(system: System, y: Array, dy: Array, cell: int, place: Place) -> float:
    """I_Na + I_K + I_L of one compartment; also moves its gates."""
    c = system.constants
    v, m, h, n = y[cell], y[cell + M], y[cell + H], y[cell + N]
    dy[cell + M] = gate(system, place, GATE_M, m)
    dy[cell + H] = gate(system, place, GATE_H, h)
    dy[cell + N] = gate(system, place, GATE_N, n)
    sodium: float = c.g_na * m**3 * h * (c.e_na - v)
    potassium: float = c.g_k * n**4 * (c.e_k - v)
    leak: float = c.g_leak * (c.e_leak - v)
    return sodium + potassium + leak


@inline
def release(system: System, v_pre: float) -> float:
    """S₀: the transmitter released at a scaled presynaptic voltage."""
    c = system.constants
    return 0.5 * (1 + math.tanh(c.release_slope * (v_pre - c.release_threshold)))


@inline
def receptor(s: float, released: float, tau: float, s1: float) -> float:
    return (released - s) / (tau * (s1 - released))


@inline
def nmda_open(system: System, y: Array, dend: Place) -> float:
    """The share of NMDA receptors that are open and free of magnesium."""
    c = system.constants
    bound: float = c.nmda_fast_share * y[NMDA_FAST] + (1 - c.nmda_fast_share) * y[NMDA_SLOW]
    return bound * read(system.voltage_table, dend, MG_UNBLOCKED)


@inline
def flows(system: System, y: Array, dend: Place) -> tuple[float, float, float, float]:
    """Open fraction × calcium's driving force at NMDA, AMPA and, in and out, the T channel."""
    return flows_into(system, y, y, dend)


@inline
def flows_into(
    system: System, y: Array, own: Array, dend: Place
) -> tuple[float, float, float, float]:
    """The `flows` of the pathway whose entries are `own`."""
    c, table, force = system.constants, system.voltage_table, system.constants.e_nmda - y[V_DEND]
    t_open = y[MC] ** 2 * y[HC]
    return (
        c.bath_ca * nmda_open(system, own, dend) * (force + c.nmda_ca_offset),
        c.bath_ca * own[AMPA] * force,
        c.bath_ca * t_open * read(table, dend, GHK_IN) * c.ca_out,
        t_open * read(table, dend, GHK_OUT),
    )


@inline
def calcium_slope(system: System, ca: float, nmda: float, ampa: float, t_flow: float) -> float:
    c = system.constants
    entry: float = c.ca_nmda * nmda + c.ca_ampa * ampa + c.ca_t * t_flow
    clearance: float = (ca - 1) / c.tau_ca
    return entry - clearance


@inline
def currents(system: System, y: Array, own: Array, dend: Place) -> tuple[float, float]:
    """The AMPA and NMDA currents of a pathway at a stimulus of 1. Inward ones are negative."""
    c = system.constants
    g_ampa = c.g_ampa * own[AMPA]
    if c.feedback:
        strength = 0.0
        for level in range(len(system.conductances)):
            strength += system.conductances[level] * own[OCCUPANCY + level]
        g_ampa *= strength
    v_ampa = y[V_SOMA] if c.ampa_in_soma else y[V_DEND]
    g_nmda = c.g_nmda * nmda_open(system, own, dend)
    return g_ampa * (v_ampa - c.e_ampa), g_nmda * (y[V_DEND] - c.e_nmda)


@inline
def pathway(
    system: System, y: Array, own: Array, slopes: Array, dend: Place, released: float
) -> tuple[float, float, float]:
    """Move a pathway's receptors and calcium. Returns its `currents`, and its T channels' flow."""
    c = system.constants
    i_ampa, i_nmda = currents(system, y, own, dend)
    nmda_flow, ampa_flow, t_in, t_out = flows_into(system, y, own, dend)
    t_flow = t_in - own[CA] * t_out
    rise = calcium_slope(system, own[CA], nmda_flow, ampa_flow, t_flow)
    slopes[CA] = 0.0 if c.ca_clamped else rise
    slopes[AMPA] = receptor(own[AMPA], released, c.tau_ampa, c.s1_ampa)
    slopes[NMDA_FAST] = receptor(own[NMDA_FAST], released, c.tau_nmda_fast, c.s1_nmda_fast)
    slopes[NMDA_SLOW] = receptor(own[NMDA_SLOW], released, c.tau_nmda_slow, c.s1_nmda_slow)
    return i_ampa, i_nmda, t_flow


@inline
def neuron(
    system: System,
    y: Array,
    dy: Array,
    released: float,
    injected: float,
    second_released: float = 0.0,
) -> None:
    """Voltages, gates, receptors and calcium."""
    c = system.constants
    v_soma, v_dend = y[V_SOMA], y[V_DEND]
    soma, dend = at_voltage(system, v_soma), at_voltage(system, v_dend)

    if c.pre_cell:
        spiking = spiking_currents(system, y, dy, V_PRE, at_voltage(system, y[V_PRE]))
        dy[V_PRE] = (spiking + c.i_pre) / c.c_m
        released = release(system, y[V_PRE] / PRE_SPIKE_HEIGHT)

    ampa, nmda, t_flow = pathway(system, y, y, dy, dend, released)
    i_ampa, i_nmda = c.stimulus * ampa, c.stimulus * nmda
    if c.pathways == 2:
        own, slopes = of_second(system, y), of_second(system, dy)
        ampa, nmda, own_t_flow = pathway(system, y, own, slopes, dend, second_released)
        i_ampa += c.second_stimulus * ampa
        i_nmda += c.second_stimulus * nmda
        t_flow = min(t_flow, own_t_flow)  # the T current meets the higher of the two calciums

    into_soma = spiking_currents(system, y, dy, V_SOMA, soma) + c.i_soma + injected
    into_soma += c.g_to_soma * (v_dend - v_soma)
    into_dend = spiking_currents(system, y, dy, V_DEND, dend) + c.i_dend
    into_dend += (c.g_a * y[A] * y[B] + c.g_m * y[U] ** 2) * (c.e_k - v_dend)
    into_dend -= i_nmda
    into_dend += c.g_t * t_flow + c.g_to_dend * (v_soma - v_dend)
    if c.ampa_in_soma:
        into_soma -= i_ampa
    else:
        into_dend -= i_ampa
    dy[V_SOMA] = into_soma / c.c_m
    dy[V_DEND] = into_dend / c.c_m

    dy[A] = gate(system, dend, GATE_A, y[A])
    dy[B] = gate(system, dend, GATE_B, y[B])
    dy[U] = gate(system, dend, GATE_U, y[U])
    dy[MC] = gate(system, dend, GATE_MC, y[MC])
    dy[HC] = gate(system, dend, GATE_HC, y[HC])
    if c.v_clamped:  # for so long that the gates have settled too
        for index in range(AMPA):
            dy[index] = 0.0


@inline
def drives(system: System, calcium: float) -> tuple[float, float]:
    """F_P and F_D: how fast calcium raises P and D."""
    c, rise = system.constants, max(calcium - 1, 0.0)
    return (
        unit_curve(system, DRIVE_P, rise / (rise + c.xi_p)),
        c.alpha * unit_curve(system, DRIVE_D, rise / (rise + c.xi_d)),
    )


@inline
def rates(system: System, p: float, d: float) -> tuple[float, float]:
    """f = P·D^η and g = P^η·D, scaled to 1/ms."""
    c, p, d = system.constants, max(p, 0.0), max(d, 0.0)
    f = p * unit_curve(system, POWER_ETA, math.sqrt(d))
    g = d * unit_curve(system, POWER_ETA, math.sqrt(p))
    return c.rate_scale * c.f_scale * f, c.rate_scale * c.g_scale * g


@inline
def plasticity(system: System, y: Array, dy: Array) -> tuple[float, float]:
    """P, D and the master equation. Returns the rates f and g."""
    c = system.constants
    drive_p, drive_d = drives(system, y[CA])
    dy[P] = drive_p * (1 - y[P]) - y[P] / c.tau_p
    dy[D] = drive_d * (1 - y[D]) - y[D] / c.tau_d

    f, g = rates(system, y[P], y[D])
    dy[F_INTEGRAL], dy[G_INTEGRAL] = f, g
    for level in range(len(system.conductances)):
        dy[OCCUPANCY + level] = 0.0
    for index in range(len(system.transitions)):
        move = system.transitions[index]
        flow = (move.f * f + move.g * g) * y[OCCUPANCY + move.source]
        dy[OCCUPANCY + move.source] -= flow
        dy[OCCUPANCY + move.target] += flow
    return f, g
