"""Ready-made sequences of stages, and whether a run of one saturated as it is meant to."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.linalg import expm

from ..model.schemes import stayed_high
from .memory import Memory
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


def recipe_behind(stages: Sequence[Stage], any_length: bool = False) -> str | None:
    """The recipe that these stages give, though with more drugs, a clamp or other waits."""

    def is_alike(stage: Stage, made: Stage) -> bool:
        same = ("protocol", "isi") if any_length else ("protocol", "isi", "spikes", "repeats")
        is_same_train = all(getattr(stage, name) == getattr(made, name) for name in same)
        return is_same_train and made.doses.items() <= stage.doses.items()

    alike = [
        name
        for name, made in RECIPES.items()
        if len(made.stages) == len(stages) and all(map(is_alike, stages, made.stages))
    ]
    waits = [stage.wait for stage in stages]
    same_waits = [name for name in alike if [s.wait for s in RECIPES[name].stages] == waits]
    return next(iter(same_waits or alike), None)


def falls_short(stage: Stage, result: Result) -> bool:
    """Whether a stage with one enzyme blocked stopped before the other had done all that it can."""
    f, g = (stage.doses.get(enzyme, 0) < 100 for enzyme in ("kinase", "phosphatase"))
    if f == g:
        return False
    rates = np.zeros((len(result.occupancy),) * 2)
    for move in result.scheme.transitions:
        rates[move.source, move.target] += move.f if f else move.g
    rates -= np.diag(rates.sum(axis=1))
    shares = np.array(result.occupancy)
    if any(result.young):  # those that are left could still be moved, as high synapses
        left = np.array(result.young) * stayed_high(result.scheme, *result.rate_integrals)
        shares = Memory(shares, left).start
    return bool(np.abs(shares @ expm(ENDLESS * rates) - shares).max() > SATURATED)
