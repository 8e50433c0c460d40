"""Conditions on a run, such as `change < -10 and isi > 50`. They are parsed, never evaluated."""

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

MEASURES = (
    "change",
    "peak_ca",
    "low",
    "high",
    "locked",
    "ratio",
    "lag",
    "sample_change",
    "peak_f",
    "peak_g",
    "flow_up",
    "flow_down",
    "lowest_high",
    "last_change",
    "last_drugs",
    "apv_effect",
)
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
