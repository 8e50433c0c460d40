"""Staged experiments: one protocol after another, with the synapses' state carried through."""

from collections.abc import Sequence
from dataclasses import dataclass

from . import theory
from .errors import InputError
from .experiment import Experiment, Stage
from .parallel import portion
from .simulation import Progress, Result, no_progress

STRONG = Stage(isi=10, spikes=50)
PURE_LTP = STRONG.replace(block=["phosphatase"])
PURE_LTD = Stage(isi=50, spikes=50, block=["kinase"])


@dataclass(frozen=True)
class Recipe:
    title: str
    purpose: str
    stages: tuple[Stage, ...]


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
}


def run_stages(experiment: Experiment, progress: Progress = no_progress) -> list[Result]:
    """Run each stage in turn. Drugs take minutes to wash, so the cell rests between stages."""
    if not experiment.stages:
        raise InputError("This experiment has no stages: add at least one.")
    results: list[Result] = []
    for index, stage in enumerate(experiment.stages):
        start = results[-1].occupancy if results else None
        share = portion(progress, index, len(experiment.stages))
        results.append(experiment.with_stage(stage).run(start=start, progress=share))
    return results


def closed_form(experiment: Experiment, before: Sequence[float]) -> theory.Occupancy | None:
    """The state that a stage saturates at, where the paper's text gives one."""
    if experiment.scheme != "three_state":
        return None
    kinase, phosphatase = "kinase" in experiment.block, "phosphatase" in experiment.block
    if kinase and not phosphatase:
        return theory.saturated_ltd(before)
    if phosphatase and not kinase and experiment.parameters.b > 0:
        return theory.saturated_ltp(experiment.parameters.a_over_b)
    return None
