"""The model's fixed curves, as printed in the paper, and the tables that the kernel reads."""

from functools import lru_cache
from typing import Any

import numpy as np
from scipy.special import expit, exprel

from ..base.arrays import Array
from ..model.constants import GATES
from ..model.parameters import Parameters

V_MIN, V_MAX, ROWS_PER_MV = -160.0, 140.0, 20
UNIT_ROWS = 4096  # intervals in a table over [0, 1]
_UNIT = np.linspace(0, 1, UNIT_ROWS + 1)

# Columns of the voltage table. A gate has two: α, then α + β.
GATE_M, GATE_H, GATE_N, GATE_A, GATE_B, GATE_U, GATE_MC, GATE_HC = range(0, 16, 2)
MG_UNBLOCKED, GHK_IN, GHK_OUT = 16, 17, 18
# Columns of the unit table.
DRIVE_P, DRIVE_D, POWER_ETA = range(3)


def linoid(x: Array, slope: float) -> Array:
    """x / (exp(x / slope) − 1), finite at x = 0."""
    return np.asarray(slope / exprel(x / slope))


def gate_rates(v: Array, p: Parameters) -> list[tuple[Array, Array]]:
    """Opening and closing rates (α, β) of the gates m, h, n, a, b, u, m_c and h_c, in 1/ms."""
    w = v - p.v_th
    alpha_m = p.alpha_m_scale * linoid(p.alpha_m_mid - w, p.alpha_m_slope)
    beta_m = p.beta_m_scale * linoid(w - p.beta_m_mid, p.beta_m_slope)
    alpha_h = p.alpha_h_scale * np.exp((p.alpha_h_mid - w) / p.alpha_h_slope)
    beta_h = p.beta_h_scale * expit((w - p.beta_h_mid) / p.beta_h_slope)
    alpha_n = p.alpha_n_scale * linoid(p.alpha_n_mid - w, p.alpha_n_slope)
    beta_n = p.beta_n_scale * np.exp((p.beta_n_mid - w) / p.beta_n_slope)
    alpha_a = p.alpha_a_scale * linoid(p.alpha_a_mid - v, p.alpha_a_slope)
    beta_a = p.beta_a_scale * linoid(v - p.beta_a_mid, p.beta_a_slope)
    alpha_b = p.alpha_b_scale * np.exp((p.alpha_b_mid - v) / p.alpha_b_slope)
    beta_b = p.beta_b_scale * expit((v - p.beta_b_mid) / p.beta_b_slope)
    alpha_u = p.alpha_u_scale * np.exp((v - p.alpha_u_mid) / p.alpha_u_slope)
    beta_u = p.beta_u_scale * np.exp((p.beta_u_mid - v) / p.beta_u_slope)

    mc_steady = expit((v - p.mc_mid) / p.mc_slope)
    hc_steady = expit((p.hc_mid - v) / p.hc_slope)
    tau_mc = p.tau_mc_floor + p.tau_mc_scale / (
        np.exp((p.tau_mc_low_mid - v) / p.tau_mc_low_slope)
        + np.exp((v - p.tau_mc_high_mid) / p.tau_mc_high_slope)
    )
    tau_hc = np.where(
        v <= p.tau_hc_mid,
        p.tau_hc_scale * np.exp((v - p.tau_hc_low_mid) / p.tau_hc_low_slope),
        p.tau_hc_floor + p.tau_hc_scale * np.exp((p.tau_hc_high_mid - v) / p.tau_hc_high_slope),
    )
    return [
        (alpha_m, beta_m),
        (alpha_h, beta_h),
        (alpha_n, beta_n),
        (alpha_a, beta_a),
        (alpha_b, beta_b),
        (alpha_u, beta_u),
        (mc_steady / tau_mc, (1 - mc_steady) / tau_mc),
        (hc_steady / tau_hc, (1 - hc_steady) / tau_hc),
    ]


def unblocked(v: Array | float, p: Parameters) -> Array:
    """B(V): the share of NMDA receptors that magnesium leaves free."""
    return np.asarray(1 / (1 + p.mg_affinity * p.mg * np.exp(-p.mg_slope * v)))


def hill(x: Any, half: Any, exponent: float) -> Array:
    return np.asarray(x**exponent / (half**exponent + x**exponent))


def voltage_table(parameters: Parameters) -> Array:
    """Gate rates, the magnesium block and the GHK terms, from V_MIN to V_MAX."""
    return _voltage_table(parameters.only(_VOLTAGE_CONSTANTS))


_VOLTAGE_CONSTANTS = ["mg", "mg_affinity", "mg_slope", "ghk_voltage", *(n.name for n in GATES)]


@lru_cache(maxsize=8)
def _voltage_table(p: Parameters) -> Array:
    v = np.linspace(V_MIN, V_MAX, round((V_MAX - V_MIN) * ROWS_PER_MV) + 1)
    gates = [column for alpha, beta in gate_rates(v, p) for column in (alpha, alpha + beta)]
    # GHK(V) = Ca_out · inward − Ca · outward
    inward, outward = linoid(v, p.ghk_voltage), linoid(-v, p.ghk_voltage)
    return np.column_stack([*gates, unblocked(v, p), inward, outward])


@lru_cache(maxsize=16)
def unit_table(hill_p: float, hill_d: float, eta: float) -> Array:
    """The Hill curves against ΔCa / (ΔCa + ξ), and x^η against √x, which is smooth at 0."""
    return np.column_stack([_unit_hill(hill_p), _unit_hill(hill_d), _unit_power(eta)])


# A fit varies one exponent at a time.
@lru_cache(maxsize=16)
def _unit_hill(exponent: float) -> Array:
    return hill(_UNIT, 1 - _UNIT, exponent)


@lru_cache(maxsize=16)
def _unit_power(eta: float) -> Array:
    return _UNIT ** (2 * eta)
