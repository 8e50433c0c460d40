"""What the paper's text works out by hand: steady rates, fixed points and saturated states.

Examples
--------
>>> round(theory.strength_after_reversal(a_over_b=0.25), 3)
1.733
>>> round(theory.infer_a_over_b(4 / 3), 3)
1.0
"""

from collections.abc import Iterable, Sequence

import numpy as np

from ..base.arrays import Array
from ..base.errors import InputError
from ..base.settings import finite, listed
from ..kernel.equations import CA, OCCUPANCY
from ..kernel.model import Wiring, prepare, steady_p_and_d
from ..kernel.rk4 import RATE_F, RATE_G
from .from_arguments import ModelLike, parameters_of

Occupancy = tuple[float, float, float]


def steady_rates(rises: Iterable[float], parameters: ModelLike = None) -> tuple[Array, Array]:
    """f and g, in 1/ms, when ΔCa is held at each of `rises` (Fig. 2)."""
    k = parameters_of(parameters)
    rise = np.array([finite(value, "ΔCa") for value in listed(rises, "The values of ΔCa")])
    p, d = steady_p_and_d(rise.clip(min=0), k)
    return k.rate_scale * k.f_scale * p * d**k.eta, k.rate_scale * k.g_scale * p**k.eta * d


def clamp_calcium(
    rise: float, parameters: ModelLike = None, duration: float = 5000
) -> tuple[float, float, tuple[float, ...]]:
    """Simulate ΔCa held at `rise` for `duration` ms; returns the final f, g and occupancies."""
    model = prepare(parameters_of(parameters), "three_state", Wiring(ca_clamped=True))
    state = model.rest.copy()
    state[CA] = 1 + finite(rise, "ΔCa")
    *_, last = (rows[-1].copy() for rows in model.steps(state, 0, finite(duration, "Duration")))
    return float(last[RATE_F]), float(last[RATE_G]), tuple(state[OCCUPANCY:].tolist())


def fixed_point(f: float, g: float, a: float, b: float) -> Occupancy:
    """Where constant rates lead: (gh, fh, bf²) / (h(f + g) + bf²), with h = a·f."""
    total = a * (f + g) + b * f  # one factor f cancels, which covers f = 0 too
    if total <= 0:
        raise InputError("These rates have no single fixed point: a(f + g) + b·f must be positive.")
    return a * g / total, a * f / total, b * f / total


def saturated_ltp(a_over_b: float) -> Occupancy:
    """After saturating LTP with phosphatases blocked: (0, a, b) / (a + b)."""
    return fixed_point(f=1, g=0, a=a_over_b, b=1)


def saturated_ltd(occupancy: Sequence[float]) -> Occupancy:
    """After saturating LTD with kinases blocked: state 1 has emptied into state 0."""
    low, high, locked = occupancy
    return low + high, 0.0, locked


def strength_after_reversal(a_over_b: float, parameters: ModelLike = None) -> float:
    """G_AMPA/N_S at the end of the paper's proposed experiment; 26/15 for a/b = 1/4."""
    k = parameters_of(parameters)
    low, _, locked = saturated_ltd(saturated_ltp(a_over_b))
    return k.level_low * low + k.level_locked * locked


def infer_a_over_b(strength: float, parameters: ModelLike = None) -> float:
    """a/b from the G_AMPA/N_S measured at the end of that experiment."""
    k, strength = parameters_of(parameters), finite(strength, "The measured strength")
    if not k.level_low < strength <= k.level_locked:
        raise InputError(
            f"The measured strength must be above {k.level_low:.3g} (all synapses low) and at most "
            f"{k.level_locked:.3g} (all locked in); got {strength:g}."
        )
    return (k.level_locked - strength) / (strength - k.level_low)
