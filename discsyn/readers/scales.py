"""How a column gives the strength: as a ratio, a fraction or a percentage, of what."""

import numpy as np

from ..base.arrays import Array
from ..data.reading import Origin
from .cells import words

# The value that means no change, and the value of a doubling less that.
SCALES = {
    "ratio": (1, 1),
    "fraction": (0, 1),
    "percent": (0, 100),
    "percent_of_baseline": (100, 100),
}

_CHANGE = {"change", "delta", "dg", "dw", "from", "above", "over", "increase"}
_RELATIVE = {"baseline", "control", "ratio", "normalized", "normalised", "fold"}
_ONE_WAY = {"ltp", "potentiation", "ltd", "depression", "decrease", "reduction"}


def guess_scale(heading: str, values: Array) -> tuple[str, Origin, bool]:
    """The likeliest scale, where it comes from, and whether the values rule the others out."""
    named = {*words(heading)}
    change, relative = bool(named & _CHANGE) and "fold" not in named, bool(named & _RELATIVE)
    percent = bool(named & {"percent", "pct", "percentage"})
    low, high, middle = values.min(), np.abs(values).max(), np.median(values)
    hundreds = percent or high > 10
    from_zero, from_one = ("percent", "percent_of_baseline") if hundreds else ("fraction", "ratio")
    low, high, middle = (x / (100 if hundreds else 1) for x in (low, high, middle))
    if percent and 0 < high < 0.03:  # percentages that look like fractions
        return from_zero if change or low < 0 else from_one, "guess", False
    if change:
        like_ratios = low >= 0.35 and middle >= 0.55 and "fraction" not in named
        return from_zero, "file" if percent or "fraction" in named else "guess", not like_ratios
    if relative and (percent or not hundreds):
        return (from_one, "file", True) if low >= 0 else (from_zero, "guess", False)
    if low < 0 or ("fraction" in named and middle < 0.5):
        return from_zero, "guess", not named & (_ONE_WAY - {"ltp", "potentiation"})
    if named & _ONE_WAY and (hundreds or not low < 1 < high):
        return from_zero if low < 0.5 else from_one, "guess", False
    plain = low > 0.25 and high > 1 and (not hundreds or (low < 1 and middle >= 0.5))
    return from_one if low > 0.25 else from_zero, "guess", bool(plain and "fraction" not in named)
