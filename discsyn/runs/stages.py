"""Staged experiments: one protocol after another, with the synapses' state carried through."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from ..base.errors import InputError
from . import theory
from .arguments import ModelLike, as_run
from .experiment import Experiment, Stage
from .progress import Progress, no_progress
from .result import Result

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


def run_stages(experiment: ModelLike, progress: Progress = no_progress) -> list[Result]:
    """Run each stage in turn. Drugs take minutes to wash, so the cell rests between stages.

    Parameters
    ----------
    experiment : Experiment or mapping
        One with `stages`.
    progress : callable
        Told the fraction done. It may raise to cancel.

    Returns
    -------
    list of Result
        One for each stage. Every ΔG counts from the naive synapse.

    Examples
    --------
    >>> results = run_stages(Experiment(stages=RECIPES["a_over_b"].stages))
    >>> [round(result.delta_g, 2) for result in results]
    [1.0, 0.73]
    """
    return list(each_stage(as_run(experiment), progress))


def each_stage(experiment: Experiment, progress: Progress = no_progress) -> Iterator[Result]:
    """`run_stages`, one result at a time."""
    if not experiment.stages:
        raise InputError("This experiment has no stages: add at least one.")
    return experiment.each_stage(progress=progress)


def closed_form(experiment: Experiment, before: Sequence[float]) -> theory.Occupancy | None:
    """The state that a stage saturates at, where the paper's text gives one."""
    if experiment.scheme != "three_state":
        return None
    kinase, phosphatase = "kinase" in experiment.block, "phosphatase" in experiment.block
    if experiment.wait is not None or min(experiment.doses.values(), default=100) < 100:
        return None
    if kinase and not phosphatase:
        return theory.saturated_ltd(before)
    if phosphatase and not kinase and experiment.parameters.b > 0:
        return theory.saturated_ltp(experiment.parameters.a_over_b)
    return None
