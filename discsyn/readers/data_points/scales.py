"""How a column gives the strength: as a ratio, a fraction or a percentage, of what."""

from typing import Literal, NamedTuple

import numpy as np

from ...base.arrays import Array
from ...base.settings import Choice
from ...data.reading import Origin
from ..meanings.cells import words
from ..meanings.vocabulary import is_percent, scale_named

RAW = "raw"
EXACT = 0.005  # a normalised baseline is within this of 1, even if its numbers were rounded
SCALE = Choice(
    "scale",
    "Strength is given as",
    "auto",
    {
        "auto": "From the file",
        "ratio": "Ratio (1 is no change)",
        "fraction": "Fractional change (0 is none)",
        "percent": "Percent change (0 is none)",
        "percent_of_baseline": "Percent of baseline (100 is no change)",
        RAW: "Raw, divided by its baseline",
    },
    "How the file expresses the strength after induction.",
)
# The value that means no change, and the value of a doubling less that.
SCALES: dict[str, tuple[float, float]] = {
    "ratio": (1, 1),
    "fraction": (0, 1),
    "percent": (0, 100),
    "percent_of_baseline": (100, 100),
}

Trust = Literal["stated", "plain", "assumed", "open"]  # the last two are doubts


class Scale(NamedTuple):
    name: str
    trust: Trust
    baselines: str = ""  # where they lie, if that puts it in doubt


def scale_of(heading: str, values: Array) -> Scale:
    """What the heading states, unless the values rule that out; or else the plain reading."""
    named, percent = scale_named(heading), is_percent(heading)
    largest = np.abs(values).max()
    hundreds = percent or largest > 10
    as_change, as_level = ("percent", "percent_of_baseline") if hundreds else ("fraction", "ratio")
    fractions = values / 100 if hundreds else values
    if percent and 0 < largest < 3:  # a sheet's 150% may have been saved as 1.5
        return Scale("fraction" if "change" in str(named) or values.min() < 0 else "ratio", "open")
    if named in ("change", "loose_change"):
        return Scale(as_change, _trust_as_change(fractions, is_loose=named == "loose_change"))
    if values.min() < 0:  # no strength is negative, so these are changes
        trusts: dict[str | None, Trust] = {
            "ratio": "assumed",
            "loss": "open",
            "normalised": "assumed",
        }
        return Scale(as_change, trusts.get(named, "plain"))
    if named in ("ratio", "normalised"):
        return Scale(as_level, "stated" if percent == hundreds else "plain")
    if named == "fraction" and np.median(fractions) < 0.5:
        return Scale(as_change, "plain")
    if named or fractions.min() < 0.25:
        return Scale(as_change, "open")
    return _level_or_change(heading, fractions, as_change, as_level)


def _trust_as_change(fractions: Array, is_loose: bool) -> Trust:
    """Some call a ratio a "change", so values that lie around 1 put it in doubt."""
    if fractions.min() >= 0.5 and fractions.min() < 1 < fractions.max():
        return "open" if is_loose else "assumed"
    if is_loose and fractions.min() >= 0.35 and np.median(fractions) >= 0.55:
        return "assumed"
    return "stated"


def _level_or_change(heading: str, fractions: Array, as_change: str, as_level: str) -> Scale:
    """For positive values under a heading that does not say."""
    low, high = fractions.min(), fractions.max()
    if as_level == "ratio":
        return Scale(as_level, "plain" if high > 1 else "open")
    if low >= 1 or np.median(fractions) < 0.5:
        return Scale(as_level if low >= 1 else as_change, "open")
    if {"ltp", "potentiation"} & {*words(heading)}:  # often given as the change
        return Scale(as_level, "assumed") if high > 1 else Scale(as_change, "open")
    return Scale(as_level, "plain" if high > 1 else "assumed")


def late_means(baseline: Array) -> Array:
    """The mean of its last point, of its last two, and so on: a lab may normalise to any."""
    return np.asarray(baseline[::-1].cumsum() / np.arange(1, len(baseline) + 1))


def guess_scale(heading: str, values: Array) -> tuple[str, Origin, bool]:
    """The likeliest scale, where it comes from, and whether it is beyond doubt."""
    name, trust, _ = scale_of(heading, values)
    return name, "file" if trust == "stated" else "guess", trust in ("stated", "plain")
