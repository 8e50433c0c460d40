"""Which constants matter: each is lowered and raised in turn."""

import math
from collections.abc import Iterable
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from itertools import compress

import numpy as np
from numpy.typing import NDArray

from ...base.arrays import Array
from ...base.errors import InputError, IntegrationError, unknown, warn_caller
from ...base.settings import Number, listed
from ...display.drawing import CHANGE, Axes, add_legend, one_axes
from ...display.palette import COLOURS, NEUTRAL
from ...display.tabular import DataFrame, data_frame
from ...display.wording import a_few, counted, unsettled
from ...model.constants import BEFORE_CALCIUM, OVER_MINUTES, PARAMETERS
from ..earlier_slice import warn_if_not_hebbian
from ..experiment import Experiment
from ..from_arguments import ModelLike, as_run
from ..parallel import spread
from ..progress import Progress, no_progress
from ..stage import ProtocolLike
from .sweeps import Point, outcomes_at

BY = Number("by", "The fraction to vary by", "", "", 0.1, 0.001, 0.9, "Of each parameter's value.")
MOST_DRAWN = 15
SIDE_COLOURS = COLOURS["static"], COLOURS["strength"]  # lowered, and raised


@dataclass(frozen=True, eq=False)
class Sensitivity:
    """What lowering and raising each parameter does, with the largest effect first.

    Attributes
    ----------
    names : tuple of str
        The parameters, ranked by their `effect`.
    by : float
        The fraction by which each was varied.
    base : float
        ΔG with none of them varied.
    values : ndarray
        A row for each: its value times 1 − `by`, and times 1 + `by`. Both stop at its limits.
    delta_g, settled : ndarray
        As in `Result`, at those values. ΔG is NaN where the cell had no resting state.
    effect : ndarray
        The further of each row's two ΔG from `base`, as a distance.
    at_limits : tuple of str
        The parameters that a limit stopped.
    notes : list of str
        On runs that failed or did not settle.

    Examples
    --------
    >>> sensitivity(Stage(), ["b", "tau_ca"])
    <Sensitivity of 2 parameters to ±10%: tau_ca, b>
    """

    names: tuple[str, ...]
    by: float
    base: float
    values: Array
    delta_g: Array
    settled: NDArray[np.bool_]
    at_limits: tuple[str, ...]

    @property
    def notes(self) -> list[str]:
        notes = unsettled(self.settled)
        if failed := [*compress(self.names, np.isnan(self.delta_g.sum(axis=1)))]:
            notes.append(f"The cell could not be run at one end of: {a_few(failed)}.")
        return notes

    @property
    def effect(self) -> Array:
        return _effect(self.delta_g, self.base)

    @property
    def sides(self) -> tuple[str, str]:
        return f"× {1 - self.by:g}", f"× {1 + self.by:g}"

    def to_frame(self) -> DataFrame:
        """A pandas DataFrame with a row for each parameter."""
        columns = {"parameter": self.names, "effect": self.effect}
        for side, word in enumerate(("smaller", "larger")):
            columns |= {word: self.values[:, side], f"delta_g_{word}": self.delta_g[:, side]}
        return data_frame(columns | {"settled": self.settled.all(axis=1)})

    def plot(self, ax: "Axes | None" = None) -> Axes:
        """Draw the first 15 as bars from the unvaried ΔG, and return the axes."""
        ax, names = one_axes(ax), self.names[:MOST_DRAWN]
        for side, label in enumerate(self.sides):
            places, moves = np.arange(len(names)) + 0.4 * side, self.delta_g[:, side] - self.base
            ax.barh(
                places, moves[:MOST_DRAWN], 0.4, self.base, color=SIDE_COLOURS[side], label=label
            )
        ax.axvline(self.base, color=NEUTRAL, linewidth=0.5)
        ax.set_yticks(np.arange(len(names)) + 0.2, names)
        ax.set(xlabel=f"{CHANGE}, varying one parameter at a time", ylim=(len(names), -0.6))
        add_legend(ax)
        return ax

    def __repr__(self) -> str:
        count, first = counted(len(self.names), "parameter"), a_few(self.names, most=3)
        return f"<Sensitivity of {count} to ±{100 * self.by:g}%: {first}>"


def sensitivity(
    experiment: ProtocolLike | ModelLike = None,
    names: Iterable[str] | None = None,
    *,
    by: float = BY.default,
    model: ModelLike = None,
    executor: Executor | None = None,
    progress: Progress = no_progress,
) -> Sensitivity:
    """Rank the parameters by what a change of ±10% does to an experiment's ΔG.

    It varies one parameter at a time, so it misses what several changes do together. A voltage is
    varied by a fraction of its distance from 0 mV, which favours those that lie far from it.
    No value passes its parameter's limits.

    Parameters
    ----------
    experiment : Experiment, Stage, Protocol, or a model
        What to run. With two pathways, the first is followed.
    names : iterable of str, optional
        The parameters to vary; by default all that can act on ΔG and are not 0.
    by : float
        The fraction by which each is lowered and raised.
    model, executor, progress : optional
        As in `sweep`.

    Returns
    -------
    Sensitivity
        `names` has the parameter that matters most first. Its `notes` come as warnings too.

    Examples
    --------
    >>> ranking = sensitivity(Stage(), ["b", "tau_ca"])
    >>> ranking.names[0], round(ranking.base, 2)
    ('tau_ca', 0.3)
    """
    run = as_run(experiment, model)
    warn_if_not_hebbian([run])
    ranking = ranked(run, _chosen(run, names), BY.check(by), executor, progress)
    for note in ranking.notes:
        warn_caller(note)
    return ranking


def variable_parameters(run: Experiment) -> list[str]:
    """Those that can act on its ΔG, and that a factor can change."""
    idle = run.idle_settings(PARAMETERS).keys() | OVER_MINUTES
    if not run.stages:
        idle.add("tau_lock")
    if all(stage.sets_calcium for stage in run.sequence):
        idle |= BEFORE_CALCIUM
    return [name for name in PARAMETERS if name not in idle and run[name] != 0]


def ranked(
    run: Experiment, names: list[str], by: float, executor: Executor | None, progress: Progress
) -> Sensitivity:
    wanted = np.outer([run[name] for name in names], [1 - by, 1 + by])
    limits = np.array([(PARAMETERS[name].low, PARAMETERS[name].high) for name in names])
    values = wanted.clip(limits[:, :1], limits[:, 1:])
    base = float(outcomes_at(run, [{}])[0, 0])
    points = [{name: at} for name, row in zip(names, values.tolist(), strict=True) for at in row]
    found = np.reshape(spread(partial(_outcome, run), points, executor, progress), (-1, 2, 2))
    delta_g, settled = found[..., 0], found[..., 1].astype(bool)
    order = np.argsort(-_effect(delta_g, base), kind="stable")

    in_order = tuple(names[row] for row in order)
    return Sensitivity(
        names=in_order,
        by=by,
        base=base,
        values=values[order],
        delta_g=delta_g[order],
        settled=settled[order],
        at_limits=tuple(compress(in_order, (values != wanted).any(axis=1)[order])),
    )


def _chosen(run: Experiment, names: Iterable[str] | None) -> list[str]:
    variable = variable_parameters(run)
    if names is None:
        return variable
    chosen = list(dict.fromkeys(map(str, listed(names, "The parameters to vary"))))
    if not chosen:
        raise InputError("Name at least one parameter to vary.")
    for name in chosen:
        if name not in PARAMETERS:
            raise unknown("parameter", name, PARAMETERS)
        if name not in variable:
            why = "is 0, so no factor changes it" if run[name] == 0 else "cannot act on this ΔG"
            raise InputError(f"{PARAMETERS[name].title} {why}.")
    return chosen


def _outcome(run: Experiment, point: Point) -> Array:
    try:
        return outcomes_at(run, [point])[:, 0]
    except IntegrationError:
        return np.array([math.nan, True])


def _effect(delta_g: Array, base: float) -> Array:
    return np.asarray(np.nan_to_num(np.abs(delta_g - base)).max(axis=1))
