"""Staged experiments: one protocol after another, with the synapses' state carried through."""

from collections.abc import Iterator, Sequence

from ...base.errors import InputError, unknown
from ...base.settings import MAX_SPIKES
from ...model.protocols import MAX_DURATION
from .. import theory
from ..experiment import Experiment
from ..from_arguments import ModelLike, as_run, only_model, under
from ..progress import Progress, no_progress
from ..recipes import PURE_LTD, PURE_LTP, RECIPES, STRONG, Recipe, falls_short  # noqa: F401 (released here)
from ..result import Result
from ..stage import Stage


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
        One for each stage. Every ΔG counts from the naive synapse. One of `RECIPES` that fails to
        saturate this model brings a warning.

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


def saturated_recipe(
    name: str, model: ModelLike = None, progress: Progress = no_progress
) -> Experiment:
    """A recipe with as many spikes as it takes to saturate this model.

    `RECIPES` are long enough for the paper's constants, but not for slower models such as `slice`.

    Parameters
    ----------
    name : str
        One of `RECIPES`.
    model : str, mapping, Parameters or Experiment, optional
        The model; by default the paper's.
    progress : callable
        Told the fraction done. It may raise to cancel.

    Returns
    -------
    Experiment
        The model under the recipe's stages. One that fell short has had its spikes doubled until it
        saturates; if 30 minutes are not enough, that is an error.

    Examples
    --------
    >>> round(saturated_recipe("saturating_ltd", "slice").run().delta_g, 2)
    -0.33
    """
    if not isinstance(name, str) or name not in RECIPES:
        raise unknown("recipe", name, RECIPES)
    run = under(only_model(model), Experiment(stages=RECIPES[name].stages))
    while short := unsaturated(run.stages, list(run.plan.each_stage(progress=progress))):
        stages, index = list(run.stages), short[0]
        spikes = 2 * stages[index].spikes
        if spikes > MAX_SPIKES or spikes * stages[index].isi > MAX_DURATION:
            raise InputError(
                f"With this model, stage {index + 1} of the recipe does not saturate, "
                f"even with {stages[index].spikes:,} spikes."
            )
        stages[index] = stages[index].replace(spikes=spikes)
        run = run.replace(stages=stages)
    return run


def unsaturated(stages: Sequence[Stage], results: Sequence[Result]) -> list[int]:
    """The places of the stages with one enzyme blocked that stopped short of saturation."""
    outcomes = enumerate(zip(stages, results, strict=True))
    return [index for index, (stage, result) in outcomes if falls_short(stage, result)]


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
