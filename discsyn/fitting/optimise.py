"""Fitting the model, or a rival rule, with cross-validation."""

import dataclasses
import math
from collections.abc import Mapping, Sequence
from typing import Literal, TypedDict, Unpack, overload

import numpy as np
from scipy.optimize import OptimizeResult

from ..base.arrays import Array
from ..base.errors import InputError, warn_caller, warn_of_idle
from ..base.settings import Choice, Flag, Number, Subset
from ..data.measurements import Measurements
from ..kernel.budget import watching
from ..model.constants import PARAMETERS, TIME_COURSE
from ..runs.experiment import Experiment
from ..runs.from_arguments import ModelLike, only_model, only_protocols, stated_by_all, under
from ..runs.parallel import portion
from ..runs.progress import Progress, no_progress
from ..runs.synapses import SEED
from .by_group import GroupFits, fit_each, pooled_words
from .effort import expected_trials, heartbeat_for, walked
from .fits import Fit, Refit
from .intervals import NOISE_FLOOR, Scatter, intervals_of, spans, undetermined  # noqa: F401 (released here)
from .predict import predict_settled, rmse
from .rivals import NO_MODEL, RULES, Rule, checked_rules, spike_trains
from .search import CANDIDATES, FOLDS, RECORDED, ROUNDS, Rows, Search, Space  # noqa: F401 (released here)
from .shortcut import DOWNSTREAM, ROUGH
from .side_by_side import checked_data
from .targets import Changes, Courses

DEFAULT_FREE = ("f_scale", "g_scale", "hill_d", "xi_p", "xi_d", "ca_t")
MAX_FREE = 12
ROWS_PER_PARAMETER = 3  # with fewer, a fit says little about its parameters
POLISHING_STEPS = 12
ROUGH_ENOUGH = 0.02  # in ΔG; with a wider gap, the intervals need the fine short cut
FEW_RECORDINGS = 3

FREE = Subset(
    "free",
    "Free parameters",
    "parameter",
    {name: f"{number.label} ({name})" for name, number in PARAMETERS.items()},
    "The parameters that the fit may change.",
    DEFAULT_FREE,
)
BY_GROUP = Flag("by_group", "Fit each group", "The free parameters may differ between the groups.")

SPIKE_SIZES = {
    "small": {"g_to_dend": 1.0, "g_ampa": 1.75},
    "large": {"g_to_dend": 3.0, "g_ampa": 0.3},
}
DENDRITIC_SPIKE = Choice(
    "dendritic_spike",
    "Dendritic spike",
    "small",
    {"small": "Small, as printed", "large": "Large"},
    "As printed, a spike lifts the dendrite only to −47 mV. Large sets g_to_dend and g_ampa.",
)


class _Options(TypedDict, total=False):
    seed: int
    progress: Progress
    either_spike: bool | None


@overload
def fit(
    data: Measurements,
    model: ModelLike = ...,
    free: Sequence[str] = ...,
    *,
    by_group: Literal[False] = ...,
    **options: Unpack[_Options],
) -> Fit: ...
@overload
def fit(
    data: Measurements,
    model: ModelLike = ...,
    free: Sequence[str] = ...,
    *,
    by_group: Literal[True],
    **options: Unpack[_Options],
) -> GroupFits: ...
def fit(
    data: Measurements,
    model: ModelLike = None,
    free: Sequence[str] = DEFAULT_FREE,
    *,
    seed: int = 0,
    progress: Progress = no_progress,
    either_spike: bool | None = None,
    by_group: bool = False,
) -> Fit | GroupFits:
    """Fit parameters of the model to every series of a table at once, unweighted.

    Time courses are fitted as whole curves, and each recording has the same say.

    Parameters
    ----------
    data : Measurements
        From `read_measurements`, or `STUDIES[name].measurements()`.
    model : str, mapping, Parameters or Experiment, optional
        The model; by default the paper's.
        The fit starts from its parameters, and is pulled towards them.
    free : sequence of str
        The 1 to 12 parameters that may change.
    seed : int
        The same seed gives the same folds and the same fit.
    progress : callable
        Told the fraction done. It may raise to cancel.
    either_spike : bool, optional
        Whether each fold also tries the large dendritic spike and keeps the better. By default it
        does if the model has the small one and `free` is the default set, but not by group.
    by_group : bool
        Whether each group gets its own values of the free parameters. Without it, a warning names
        any groups that share one curve.

    Returns
    -------
    Fit or GroupFits
        The parameters and their 95% intervals, with errors in sample and cross-validated. By group,
        one `Fit` for each, and their `differences`.

    Notes
    -----
    The search scores 1,024 random sets of values, and refines the best by least squares. Each
    parameter is pulled gently towards its starting value: moving a rate twentyfold, or a time
    constant threefold, costs about as much as missing one more point. The whole search is repeated
    five times for cross-validation, and `seed` makes it repeatable.

    With the paper's constants, a spike lifts the dendrite only to −47 mV. The default fit of six
    parameters therefore also tries a large dendritic spike, and keeps the better.
    `either_spike=False`, or `--dendritic-spike small`, prevents that.

    The search replays the channels' currents, but all reported predictions come from full
    simulations. A parameter that moves the voltage, such as `mg`, needs new currents.

    Examples
    --------
    >>> found = fit(STUDIES["ca1_slices"].measurements(), "ca1", free=["f_scale", "g_scale"])
    >>> found.free, found.cv_rmse < found.rmse_no_change
    (('f_scale', 'g_scale'), True)
    """
    data, model, names = checked_data(data), only_model(model), FREE.check(free)
    if BY_GROUP.check(by_group):
        spike = bool(either_spike)  # else two groups could differ in what the user did not free
        return fit_each(
            data, lambda own, part: _fit(own, model, names, seed, part, spike), progress
        )
    if words := pooled_words(data):
        warn_caller(f"{words} To fit each, use by_group=True.")
    return _fit(data, model, names, seed, progress, either_spike)


def _fit(
    data: Measurements,
    model: Experiment,
    names: Sequence[str],
    seed: int,
    progress: Progress,
    either_spike: bool | None,
) -> Fit:
    protocols = only_protocols(data.protocols, "every row is fitted with one model")
    _check(model, names, data)
    seed, models = int(SEED.check(seed)), _models(model, names, either_spike)
    heartbeat = heartbeat_for(progress, len(names), len(models), walks=True)
    everything = np.ones(len(protocols), bool)
    with watching(lambda _: heartbeat(0)):  # a recording can take long
        target = (Courses if data.courses else Changes)(data, protocols, model)
        searches = [
            Search(
                Space(m.parameters, names),
                target.shortcut(ROUGH),
                target.measured,
                heartbeat,
                target.owners,
            )
            for m in models
        ]
        before = target.simulated(model.parameters)
        points, folds = zip(*(search.cross_validated(seed) for search in searches), strict=True)
        search, point = _better(searches, points, everything)
        fine = dataclasses.replace(search, shortcut=target.closely(search.space.parameters(point)))
        solution = fine.refine(point, everything, POLISHING_STEPS)
        fitted = search.space.parameters(solution.x)
        after, scored = target.simulated(fitted), slice(len(target.measured))
        slopes, residuals = solution.jac[scored], solution.fun[scored]
        scatter = Scatter(slopes, residuals, target.owners, float(np.nan_to_num(data.error).mean()))
        walkers = [_corrected(s, fine, solution) if s is search else s for s in searches]
        optima = [[best, *(p for p, _ in own)] for best, own in zip(points, folds, strict=True)]
        optima[searches.index(search)].append(solution.x)
        found = spans(walkers, optima, scatter)
        held_out = _held_out(target, searches, folds)
        settled = predict_settled(protocols, model.replace(parameters=fitted))[1]
    progress(1)

    intervals, doubts = _how_sure(search.space, solution.x, found)
    if search is not searches[0]:
        for name, ends in _spike_sizes(models, found).items():
            if name not in names:
                intervals[name], doubts[name] = ends, "only two sizes were tried"
    margins = target.margins(slopes, scatter)
    return Fit(
        parameters=fitted,
        free=tuple(intervals),
        undetermined=doubts,
        measured=data.delta_g,
        before=target.lasting(before),
        after=target.lasting(after),
        held_out=held_out,
        shortcut_error=target.largest(residuals + target.measured - target.scored(after)),
        settled=bool(settled.all()),
        data=data,
        intervals=intervals,
        margins=target.lasting(margins),
        courses=target.drawn(after, margins),
        course_rmse=target.whole_rmse(after),
    )


def _how_sure(
    space: Space, point: Array, found: Sequence[Array | None]
) -> tuple[dict[str, tuple[float, float]], dict[str, str]]:
    """The intervals, over every search that fits; and which parameters are undetermined."""
    ends = np.vstack([point, *(span for span in found if span is not None)])
    span = np.array([np.nanmin(ends, axis=0), np.nanmax(ends, axis=0)])
    return intervals_of(space, span), undetermined(space, point, span)


def _spike_sizes(
    models: Sequence[Experiment], found: Sequence[Array | None]
) -> dict[str, tuple[float, float]]:
    """For a fit that chose the large spike: the range of the sizes that fit."""
    fitting = models if found[0] is not None else models[1:]
    sizes = {name: [model[name] for model in fitting] for name in SPIKE_SIZES["large"]}
    return {name: (min(own), max(own)) for name, own in sizes.items()}


def _corrected(rough: Search, fine: Search, solution: OptimizeResult) -> Search:
    """The rough search, made to agree with the fine one at the optimum, if it is near it there."""
    gap = solution.fun[: len(rough.measured)] - rough.residuals(solution.x)
    if np.sqrt(gap @ gap / rough.count) > ROUGH_ENOUGH:
        return fine
    return dataclasses.replace(rough, measured=rough.measured - gap)


def _better(
    searches: Sequence[Search], points: Sequence[Array], rows: Rows
) -> tuple[Search, Array]:
    """Of each search's optimum for these rows, the one that should predict a new row best."""
    found = list(zip(searches, points, strict=True))
    if len(found) == 1:
        return found[0]
    return min(found, key=lambda pair: pair[0].left_out_error(pair[1], rows))


def _held_out(
    target: Changes, searches: Sequence[Search], folds: Sequence[Sequence[tuple[Array, Rows]]]
) -> Array:
    """Each row as predicted by the fit that left it out. `folds` has an entry for each search."""
    held_out = np.full(searches[0].count, np.nan)
    for fold in zip(*folds, strict=True):
        _, rows = fold[0]
        search, point = _better(searches, [point for point, _ in fold], ~rows)
        held_out[rows] = target.of_rows(search.space.parameters(point), rows)
    return held_out


def _models(model: Experiment, free: Sequence[str], either_spike: bool | None) -> list[Experiment]:
    if either_spike is None:
        is_small = all(model[name] == value for name, value in SPIKE_SIZES["small"].items())
        either_spike = is_small and {*free} == {*DEFAULT_FREE}
    return [model, model.replace(**SPIKE_SIZES["large"])] if either_spike else [model]


def fit_rivals(
    data: Measurements,
    rules: Mapping[str, Rule] = RULES,
    *,
    seed: int = 0,
    progress: Progress = no_progress,
) -> dict[str, Refit]:
    """Refit each rule as `fit` does the model, on the same folds.

    Parameters
    ----------
    data : Measurements
        From `read_measurements`, or `STUDIES[name].measurements()`.
    rules : mapping of Rule
        Those with no free constants, or with as many as the table has rows, are left out.
    seed : int
        The same seed gives the same folds as in `fit`.
    progress : callable
        Told the fraction done. It may raise to cancel.

    Returns
    -------
    dict of Refit
        By rule: its `constants`, and its `rmse` and `cv_rmse` in ΔG.

    Examples
    --------
    >>> rules = {"pair": RULES["pair:hippocampus"]}
    >>> list(fit_rivals(STUDIES["wang2005"].measurements(), rules)["pair"].constants)
    ['a2_plus', 'a2_minus']
    """
    trains = spike_trains(only_protocols(checked_data(data).protocols, NO_MODEL))
    rules, seed = checked_rules(rules), int(SEED.check(seed))

    def refit(rule: Rule, progress: Progress) -> Refit:
        start = rule.constants
        ranges = {name: _within_a_hundredfold(name, start[name]) for name in rule.free}
        space, beat = Space(start, rule.free, ranges), heartbeat_for(progress, len(rule.free))
        search = Search(space, lambda tried: rule.on_trains(trains, **tried), data.delta_g, beat)
        point, folds = search.cross_validated(seed)
        held_out = np.concatenate([search.residuals(other)[rows] for other, rows in folds])
        return Refit(space.values(point), rmse(search.residuals(point)), rmse(held_out))

    return {
        name: refit(rule, portion(progress, index, len(rules)))
        for index, (name, rule) in enumerate(rules.items())
        if 0 < len(rule.free) < len(trains)
    }


def _within_a_hundredfold(name: str, value: float) -> Number:
    low, high = value / 100, value * 100
    return Number(name, label=name, symbol="", unit="", default=0, low=low, high=high, hint="")


def verdict(found: Fit, rivals: Mapping[str, Refit]) -> str:
    """Who predicts held-out rows best, and whether there were enough rows to say."""
    errors = {"this model": found.cv_rmse, "no change": found.rmse_no_change}
    errors |= {name: refit.cv_rmse for name, refit in rivals.items()}
    winner, rows = min(errors, key=errors.__getitem__), len(found.measured)
    words = f"The lowest cross-validated error, {errors[winner]:.3f}, is that of {winner}."
    if math.isnan(found.cv_rmse):
        words = "One recording cannot be cross-validated."
    elif rows < ROWS_PER_PARAMETER * len(found.free):
        words += f" {rows} rows are too few for {len(found.free)} free parameters, so a small lead"
        words += " is chance."
    if found.courses and rows < FEW_RECORDINGS:
        words += " So few recordings hardly show how slices differ, so the intervals are rough."
    if found.courses and not {*found.free} & {number.name for number in TIME_COURSE}:
        words += " The curves' shape was fixed: to fit it, free jump, tau_jump, dip or tau_ltp too."
    if not found.settled:
        words += " Some runs had not settled."
    return words


def fit_cost(data: Measurements, model: Experiment, free: Sequence[str], trials: int = 0) -> float:
    """About how many steps a fit takes as long as. A rough replay costs a thirtieth of a run."""
    runs = sum(under(model, protocol).cost() for protocol in {*data.protocols})
    upstream = len({*free} - DOWNSTREAM)
    recordings = RECORDED + (FOLDS + 1) * ROUNDS[-1][1] * (1 + upstream) if upstream else 0
    trials = trials or len(_models(model, free, None)) * (
        expected_trials(len(free)) + walked(len(free))
    )
    return runs * (trials / 30 + recordings)


def _check(model: Experiment, names: Sequence[str], data: Measurements) -> None:
    count = sum(int((course.minutes > 0).sum()) for course in data.courses) or len(data.series)
    if not 1 <= len(names) <= MAX_FREE:
        raise InputError(f"Choose 1 to {MAX_FREE} free parameters (got {len(names)}).")
    if count <= len(names):
        raise InputError(
            f"{count} measurements cannot fix {len(names)} free parameters: free fewer of them."
        )
    if stated := [name for name in stated_by_all(data.protocols) if name in names]:
        raise InputError(f"A column sets {stated[0]} for every row, so it cannot be free.")
    if note := model.idle_note(names):
        warn_of_idle(note)
