"""Ready-made sequences of stages, and whether a run of one saturated as it is meant to."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.linalg import expm

from .result import Result
from .stage import Stage

SATURATED = 2e-3  # the most that any level's share may still be from its limit
ENDLESS = 1e6  # as an integral of a rate

STRONG = Stage(isi=10, spikes=50)
PURE_LTP = STRONG.replace(block=["phosphatase"])
PURE_LTD = Stage(isi=50, spikes=50, block=["kinase"])


@dataclass(frozen=True)
class Recipe:
    title: str
    purpose: str
    stages: tuple[Stage, ...]

    def __repr__(self) -> str:
        return f"<Recipe: {self.title}>"


RECIPES = {
    "a_over_b": Recipe(
        "Measuring a/b",
        "The experiment that the paper proposes: lock synapses in, then depress all that are not.",
        (PURE_LTP, PURE_LTD),
    ),
    "saturating_ltd": Recipe(
        "Saturating LTD", "With kinases blocked, every synapse ends up low.", (PURE_LTD,)
    ),
    "saturating_ltp": Recipe(
        "Saturating LTP", "With phosphatases blocked, no synapse stays low.", (PURE_LTP,)
    ),
    "depotentiation": Recipe(
        "Depotentiation",
        "LTD after LTP stops well above LTD of a naive synapse, shown dotted.",
        (STRONG, PURE_LTD),
    ),
    "early_depotentiation": Recipe(
        "Depotentiation after a minute",
        "Lock-in has not matured yet, so LTD erases much more of the LTP.",
        (STRONG, PURE_LTD.replace(wait=1)),
    ),
}


def recipe_named(stages: Sequence[Stage]) -> str | None:
    return next((name for name, made in RECIPES.items() if made.stages == tuple(stages)), None)


def falls_short(stage: Stage, result: Result) -> bool:
    """Whether a stage with one enzyme blocked stopped before the other had done all that it can."""
    f, g = (stage.doses.get(enzyme, 0) < 100 for enzyme in ("kinase", "phosphatase"))
    if f == g:
        return False
    rates = np.zeros((len(result.occupancy),) * 2)
    for move in result.scheme.transitions:
        rates[move.source, move.target] += move.f if f else move.g
    rates -= np.diag(rates.sum(axis=1))
    limit = result.occupancy @ expm(ENDLESS * rates)
    return bool(np.abs(limit - result.occupancy).max() > SATURATED)
