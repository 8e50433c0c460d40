"""Conditions on a run, such as `change < -10 and isi > 50`. They are parsed, never evaluated."""

import math
import operator
import re
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

from discsyn import InputError
from discsyn.base.errors import quoted, unknown
from discsyn.base.settings import Number
from discsyn.runs.experiment import SETTINGS

from ..state.view import VIEW

_IN_WORDS = {
    "change": "the change in strength (%)",
    "second_change": "the change in the second pathway (%)",
    "peak_v": "the dendrite's highest voltage (mV)",
    "peak_ca": "peak calcium (× basal level)",
    "low": "the share of low synapses (%)",
    "high": "the share of high synapses (%)",
    "locked": "the share of locked-in synapses (%)",
    "ratio": "the number of spikes per input",
    "lag": "the soma's lag (ms)",
    "sample_change": "the change in the single synapses' mean (%)",
    "peak_f": "the highest rate f",
    "peak_g": "the highest rate g",
    "flow_up": "the flow from low to high",
    "flow_down": "the flow from high to low",
    "lowest_high": "the lowest share of high synapses (%)",
    "last_change": "the last induction's gain (points)",
    "last_drugs": "the number of drugs during the last induction",
    "last_fresh": "the last induction's gain on a fresh slice (points)",
    "inductions": "the number of inductions",
    "in_apv": "the number of inductions in APV alone",
    "apv_controls": "the number of controls for them",
    "apv_fair": "the number of fair controls for them",
    "apv_effect": "the gain that APV prevents (points)",
    "paired": "the number of inductions through both electrodes",
    "first_alone": "the number of fair controls with electrode 1 alone",
    "second_alone": "the number of fair controls with electrode 2 alone",
    "alone_gain": "the gain with one electrode alone (points)",
    "paired_effect": "the gain that takes both electrodes (points)",
}
MEASURES = tuple(_IN_WORDS)
_MUST_BE = {"<": "below", "<=": "at most", ">": "above", ">=": "at least"}
_TURNED = {"<": ">", "<=": ">=", ">": "<", ">=": "<="}
_NAMES = [*MEASURES, *(n for n, s in {**SETTINGS, **VIEW}.items() if isinstance(s, Number))]
_COMPARISONS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}


@dataclass(frozen=True)
class Condition:
    text: str
    comparisons: tuple[tuple[str | float, str, str | float], ...]

    @classmethod
    def parse(cls, text: str) -> "Condition":
        comparisons = []
        for clause in re.split(r"\band\b", text):
            parts = [part.strip() for part in re.split(r"([<>]=?)", clause)]
            if len(parts) < 3:
                raise InputError(
                    f"{quoted(clause.strip())} is not a comparison such as change < -10."
                )
            for (left, right), sign in zip(pairwise(parts[::2]), parts[1::2], strict=True):
                comparisons.append((_term(left), sign, _term(right)))
        return cls(text, tuple(comparisons))

    @property
    def names(self) -> list[str]:
        terms = (term for left, _, right in self.comparisons for term in (left, right))
        return list(dict.fromkeys(term for term in terms if isinstance(term, str)))

    def holds(self, value_of: Callable[[str], float]) -> bool:
        def value(term: str | float) -> float:
            return value_of(term) if isinstance(term, str) else term

        return all(_COMPARISONS[sign](value(a), value(b)) for a, sign, b in self.comparisons)

    def shortfall(self, value_of: Callable[[str], float]) -> str:
        """The first quantity that misses its limit, in words, or else ""."""
        for name, sign, limit in self.comparisons:
            if not isinstance(name, str):
                name, sign, limit = limit, _TURNED[sign], name
            if not isinstance(name, str) or isinstance(limit, str) or math.isnan(value_of(name)):
                continue
            if not _COMPARISONS[sign](value_of(name), limit):
                what = _IN_WORDS.get(name) or f"“{(SETTINGS | VIEW)[name].label}”"
                numbers = (
                    f"{round(value_of(name), 3) + 0:.3g}, and must be {_MUST_BE[sign]} {limit:g}"
                )
                return f"{what} is {numbers.replace('-', '−')}."
        return ""


def _term(text: str) -> str | float:
    try:
        return float(text.replace("−", "-"))
    except ValueError:
        if text not in _NAMES:
            raise InputError(
                f"{unknown('quantity', text, _NAMES)} A quantity is any numeric setting, "
                f"or one of: {', '.join(MEASURES)}."
            ) from None
        return text
