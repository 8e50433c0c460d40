"""Other published rules of plasticity, written from their equations. They see spike times alone."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import compress
from typing import Any

import numpy as np

from ..base.arrays import Array
from ..base.errors import InputError, quoted
from ..base.quantities import MINUTE
from ..display.wording import counted
from ..kernel.budget import spend
from ..kernel.jit import jit
from ..runs.experiment import Stage
from ..runs.from_arguments import only_protocols
from ..runs.stage import ProtocolLike
from ..runs.timeline import LONG_WAIT

TAU_PLUS, TAU_MINUS = 16.8, 33.7  # ms
THETA_D, THETA_P = 1.0, 1.3
SPIKES_ONLY = (
    "The rival rules see spike times alone, so they cannot express a drug or a clamp, "
    "another stimulus or a second pathway."
)
NO_MODEL = "a rival rule takes the place of the model"


@dataclass(frozen=True)
class Rule:
    """A rule of plasticity that sees spike times alone.

    Parameters
    ----------
    function : callable
        `function(pre, post, **constants)` gives ΔG for two sorted arrays of spike times in ms.
    constants : mapping
        Its constants, by name.
    free : sequence of str
        The positive constants that a refit may change.
    label : str
        Its name on a page.

    Examples
    --------
    >>> counting = Rule(lambda pre, post, gain: gain * len(post), {"gain": 0.1}, free=["gain"])
    >>> counting.predict([Protocol.doublet(5)])
    array([0.2])
    """

    function: Callable[..., float]
    constants: Mapping[str, float] = field(default_factory=dict)
    free: Sequence[str] = ()
    label: str = ""

    def predict(self, protocols: Iterable[ProtocolLike]) -> Array:
        """ΔG for each protocol. Raises if one has a drug or a clamp."""
        return self.on_trains(spike_trains(only_protocols(protocols, NO_MODEL)))

    def __repr__(self) -> str:
        return f"<Rule {self.label or 'of your own'}: {counted(len(self.constants), 'constant')}>"

    def on_trains(self, trains: Sequence[tuple[Array, Array]], **changes: float) -> Array:
        constants = {name: float(value) for name, value in {**self.constants, **changes}.items()}
        spend(sum(len(pre) + len(post) for pre, post in trains) // 10)
        return np.array([self.function(pre, post, **constants) for pre, post in trains], float)


def can_express(*protocols: Stage) -> bool:
    """Whether these are spikes alone, on one pathway, with no drug, clamp or other stimulus."""
    stages = [stage for protocol in protocols for stage in protocol.sequence]
    if any(stage.sets_calcium for stage in stages):
        return False
    return not any(s.block or s.hold is not None or s.stimuli or s.has_second for s in stages)


def spike_trains(protocols: Sequence[Stage]) -> list[tuple[Array, Array]]:
    if not can_express(*protocols):
        raise InputError(SPIKES_ONLY)
    return [_in_succession(protocol.sequence) for protocol in protocols]


def _in_succession(stages: Sequence[Stage]) -> tuple[Array, Array]:
    """Every presynaptic and postsynaptic spike of these stages, with the waits between them."""
    pre, post, end = [], [], None
    for stage in stages:
        train = stage.spike_times()
        wait = MINUTE * (LONG_WAIT if stage.wait is None else stage.wait)
        shift = 0.0 if end is None else end + wait - train.start
        pre.append(shift + np.array(train.pre, float))
        post.append(shift + np.array(train.post, float))
        end = shift + train.end
    return np.concatenate(pre), np.concatenate(post)


@jit
def triplet(
    pre: Array,
    post: Array,
    a2_plus: float,
    a3_plus: float,
    a2_minus: float,
    a3_minus: float,
    tau_x: float,
    tau_y: float,
    all_to_all: float,
) -> float:
    """Pfister and Gerstner (2006). With `all_to_all` at 0, only the nearest spikes count."""
    r1 = r2 = o1 = o2 = change = 0.0
    i, j, before = 0, 0, -math.inf
    while i < len(pre) or j < len(post):
        is_pre = j == len(post) or (i < len(pre) and pre[i] <= post[j])
        now = pre[i] if is_pre else post[j]
        r1, r2 = r1 * math.exp((before - now) / TAU_PLUS), r2 * math.exp((before - now) / tau_x)
        o1, o2 = o1 * math.exp((before - now) / TAU_MINUS), o2 * math.exp((before - now) / tau_y)
        if is_pre:
            change -= o1 * (a2_minus + a3_minus * r2)
            r1, r2, i = 1 + all_to_all * r1, 1 + all_to_all * r2, i + 1
        else:
            change += r1 * (a2_plus + a3_plus * o2)
            o1, o2, j = 1 + all_to_all * o1, 1 + all_to_all * o2, j + 1
        before = now
    return change


def pair(pre: Array, post: Array, a2_plus: float, a2_minus: float) -> float:
    """The textbook's window: the triplet rule without its triplet terms."""
    return triplet(pre, post, a2_plus, 0.0, a2_minus, 0.0, 1.0, 1.0, 1.0)


@jit
def _seconds_above(
    pre: Array, post: Array, c_pre: float, c_post: float, tau: float
) -> tuple[float, float]:
    """How long calcium stays above THETA_D, and above THETA_P."""
    ca = above_d = above_p = 0.0
    i, j, before = 0, 0, -math.inf
    for _ in range(len(pre) + len(post) + 1):
        next_pre = pre[i] if i < len(pre) else math.inf
        now = min(next_pre, post[j] if j < len(post) else math.inf)
        if ca > THETA_D:
            above_d += min(now - before, tau * math.log(ca / THETA_D))
        if ca > THETA_P:
            above_p += min(now - before, tau * math.log(ca / THETA_P))
        ca, before = ca * math.exp((before - now) / tau), now
        ca, i, j = (ca + c_pre, i + 1, j) if now == next_pre else (ca + c_post, i, j + 1)
    return above_d / 1000, above_p / 1000


def calcium_threshold(pre: Array, post: Array, **k: float) -> float:
    """Graupner and Brunel (2012), in their closed form for a bistable synapse."""
    t_d, t_p = _seconds_above(pre + k["delay"], post, k["c_pre"], k["c_post"], k["tau_ca"])
    total = k["gamma_d"] * t_d + k["gamma_p"] * t_p
    if total < 1e-9:
        return 0.0
    goal, left = k["gamma_p"] * t_p / total, math.exp(-total / k["tau"])
    spread = k["sigma"] * math.sqrt((t_d + t_p) * -math.expm1(-2 * total / k["tau"]) / total)
    up = math.erfc((0.5 - goal + goal * left) / spread) / 2
    down = 1 - math.erfc((0.5 - goal + (goal - 1) * left) / spread) / 2
    low, ratio = k["beta"], k["b"]
    return (ratio - 1) * (up * low - down * (1 - low)) / (low + (1 - low) * ratio)


def _triplet(where: str, *values: float) -> Rule:
    names = ("a2_plus", "a3_plus", "a2_minus", "a3_minus", "tau_x", "tau_y", "all_to_all")
    return Rule(triplet, dict(zip(names, values, strict=True)), names[:4], f"Triplet STDP, {where}")


def _calcium(where: str, *values: float) -> Rule:
    names = (
        "tau_ca",
        "c_pre",
        "c_post",
        "gamma_d",
        "gamma_p",
        "sigma",
        "tau",
        "delay",
        "beta",
        "b",
    )
    constants = dict(zip(names, values, strict=True))
    return Rule(calcium_threshold, constants, (*names[:5], "delay"), f"Calcium thresholds, {where}")


# The constants are published ones; docs/rivals.md says where we took them from.
# fmt: off
RULES = {
    "pair:hippocampus": Rule(pair, {"a2_plus": 6.1e-3, "a2_minus": 1.6e-3}, ("a2_plus", "a2_minus"),
                             "Pair STDP"),
    "triplet:hippocampus": _triplet("hippocampus", 6.1e-3, 6.7e-3, 1.6e-3, 1.4e-3, 946, 27, 1),
    "triplet:cortex": _triplet("cortex", 8.8e-11, 5.3e-2, 6.6e-3, 3.1e-3, 714, 40, 0),
    "calcium_threshold:slices": _calcium(
        "slices", 48.8373, 1, 0.275865, 313.0965, 1645.59, 9.1844, 688.355, 18.8008, 0.7, 5.28145),
    "calcium_threshold:cultures": _calcium(
        "cultures", 11.9536, 0.58156, 1.76444, 61.141, 113.6545, 2.5654, 33.7596, 10, 0.5, 36.0263),
    "calcium_threshold:cortex": _calcium(
        "cortex", 22.6936, 0.5617539, 1.23964, 331.909, 725.085, 3.3501, 346.3615, 4.6098, 0.5,
        5.40988),
}
# fmt: on


def checked_rules(given: Any) -> Mapping[str, Rule]:
    if not isinstance(given, Mapping) or not all(isinstance(rule, Rule) for rule in given.values()):
        raise InputError(
            f"The rules must map names to Rule objects, as RULES does (got {quoted(given)})."
        )
    return given


def predictions(protocols: Sequence[Stage], rules: Mapping[str, Rule] = RULES) -> dict[str, Array]:
    """Each rule's ΔG for each protocol; NaN under a drug or a clamp, which none can express."""
    plain = np.array([can_express(protocol) for protocol in protocols])
    trains = spike_trains(list(compress(protocols, plain)))
    found = {name: np.full(len(protocols), np.nan) for name in rules}
    for name, rule in rules.items():
        found[name][plain] = rule.on_trains(trains)
    return found
