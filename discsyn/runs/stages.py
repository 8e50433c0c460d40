"""Staged experiments: one protocol after another, with the synapses' state carried through."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ..base.errors import InputError
from ..model.schemes import as_scheme
from . import theory
from .experiment import Experiment, Stage
from .minutes import Memory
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
    "early_depotentiation": Recipe(
        "Depotentiation after a minute",
        "Lock-in has not matured yet, so LTD erases much more of the LTP.",
        (STRONG, PURE_LTD.replace(wait=1)),
    ),
}


def run_stages(experiment: Experiment, progress: Progress = no_progress) -> list[Result]:
    """Run each stage in turn. Drugs take minutes to wash, so the cell rests between stages."""
    return list(each_stage(experiment, progress))


def each_stage(experiment: Experiment, progress: Progress = no_progress) -> Iterator[Result]:
    """`run_stages`, one result at a time."""
    if not experiment.stages:
        raise InputError("This experiment has no stages: add at least one.")
    naive = np.array(as_scheme(experiment.scheme, experiment.parameters).start)
    memory = Memory(naive, np.zeros(len(naive) - 2))
    for index, stage in enumerate(experiment.stages):
        if stage.wait is not None and not isinstance(experiment.scheme, str):
            raise InputError("A wait lets lock-in mature, so it needs one of the shipped schemes.")
        memory = memory.aged(stage.wait, experiment["tau_lock"])
        share = portion(progress, index, len(experiment.stages))
        result = experiment.with_stage(stage).run(start=memory.start, progress=share)
        memory = memory.after(result)
        yield result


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
