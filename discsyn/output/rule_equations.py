"""The rule from calcium to strength, as formulas. Every export is written from these.

A formula has numbers, names, brackets, `+ - * / ^` and `abs`. Time is in ms, and its one input is
`Ca`, in multiples of the basal level.
"""

import re
from collections.abc import Mapping
from typing import NamedTuple

from ..model.constants import FROM_CALCIUM
from ..model.parameters import Parameters
from ..model.schemes import Scheme, as_scheme

# (x + abs(x)) / 2 is max(x, 0), which the three languages have no common word for.
_RATES = {
    "rise": "Ca - 1",
    "excess": "(rise + abs(rise)) / 2",
    "drive_p": "excess^hill_p / (xi_p^hill_p + excess^hill_p)",
    "drive_d": "alpha * excess^hill_d / (xi_d^hill_d + excess^hill_d)",
    "f": "rate_scale * f_scale * P * abs(D)^eta",
    "g": "rate_scale * g_scale * D * abs(P)^eta",
}
_SENSORS = {"P": "drive_p * (1 - P) - P / tau_p", "D": "drive_d * (1 - D) - D / tau_d"}
# What a shipped scheme's labels, such as a·f/2, are written in.
_SYMBOLS = {"a": "a_over_b * b", "·": " * ", "/": " / "}
_WORD = re.compile(r"\b[A-Za-z]\w*|\^")


class RuleEquations(NamedTuple):
    formulas: dict[str, str]  # each uses only those before it
    slopes: dict[str, str]  # of the states, per ms
    start: dict[str, str]  # of the levels' shares; P and D start at 0

    @property
    def constants(self) -> set[str]:
        """The names of the parameters that it uses."""
        words = _WORD.findall(" ".join(formula for part in self for formula in part.values()))
        return set(words) & FROM_CALCIUM

    def spelt(self, words: Mapping[str, str]) -> "RuleEquations":
        """With a simulator's own words in place of some names, or of `^`."""

        def respelt(formula: str) -> str:
            return _WORD.sub(lambda found: words.get(found[0], found[0]), formula)

        return RuleEquations(*({respelt(n): respelt(f) for n, f in part.items()} for part in self))


def rule_equations(scheme: Scheme | str, parameters: Parameters) -> RuleEquations:
    levels = as_scheme(scheme, parameters)
    terms = _as_numbers(levels) if isinstance(scheme, Scheme) else _as_constants(levels)
    shares = [f"p{level}" for level in range(len(levels.start))]
    formulas, slopes = dict(_RATES), dict.fromkeys(shares, "0")
    for index, (move, rate) in enumerate(zip(levels.transitions, terms.rates, strict=True)):
        formulas[f"flow{index}"] = f"{rate} * {shares[move.source]}"
        slopes[shares[move.source]] += f" - flow{index}"
        slopes[shares[move.target]] += f" + flow{index}"
    now = [f"{g} * {share}" for g, share in zip(terms.conductances, shares, strict=True)]
    naive = [f"{g} * ({share})" for g, share in zip(terms.conductances, terms.start, strict=True)]
    formulas["strength"] = " + ".join(now)
    formulas["change"] = f"strength / ({' + '.join(naive)}) - 1"
    return RuleEquations(formulas, _SENSORS | slopes, dict(zip(shares, terms.start, strict=True)))


class _Terms(NamedTuple):
    """A scheme as formulas."""

    conductances: list[str]
    start: list[str]
    rates: list[str]


def _as_numbers(scheme: Scheme) -> _Terms:
    """A user's own scheme, which no parameter shapes."""
    return _Terms(
        conductances=[repr(level) for level in scheme.conductances],
        start=[repr(share) for share in scheme.start],
        rates=[f"({move.f!r} * f + {move.g!r} * g)" for move in scheme.transitions],
    )


def _as_constants(scheme: Scheme) -> _Terms:
    """A shipped scheme, in the parameters that it is built from."""
    locked = len(scheme.start) - 2
    return _Terms(
        conductances=["level_low", "level_high", *["level_locked"] * locked],
        start=["1 - start_high", "start_high", *["0"] * locked],
        rates=[move.label.translate(str.maketrans(_SYMBOLS)) for move in scheme.transitions],
    )


def in_ascii(text: str) -> str:
    for sign, spelt in {"τ": "delay", "Δt": "gap", "µ": "u", "²": "^2", "·": "*", "₀": "0"}.items():
        text = text.replace(sign, spelt)
    return text
