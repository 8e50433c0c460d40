"""ΔG against one or two settings."""

import math
from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import Executor
from functools import partial
from itertools import groupby, pairwise, product
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...base.arrays import Array
from ...base.errors import InputError, unknown, warn_of_idle
from ...base.settings import listed
from ...kernel.periodic import outcomes
from ...model.constants import PARAMETERS
from ...model.parameters import DOSES, doses_of
from ..earlier_slice import warn_if_not_hebbian
from ..experiment import Experiment
from ..from_arguments import ModelLike, as_model, as_run, only_model, protocol_settings_of
from ..parallel import cores, spread
from ..progress import Progress, no_progress
from ..stage import STIMULI, ProtocolLike
from .axes import AXES, applicable_axes, setting_along, setting_at
from .axes import FREQUENCY as FREQUENCY  # released here
from .outcomes import Curve, HeatMap

MAX_POINTS = 100_000
BATCH_COST = 100_000  # steps; about 50 ms, which bounds the wait for progress or a cancel

_OF_THE_MODEL = {*PARAMETERS, "hold", *STIMULI, *(dose.name for dose in DOSES.values())}

Point = Mapping[str, float]


def sweep(
    experiment: ProtocolLike | ModelLike,
    name: str,
    values: Iterable[float],
    *,
    model: ModelLike = None,
    executor: Executor | None = None,
    progress: Progress = no_progress,
) -> Curve:
    """The change in strength at each value of one setting.

    Parameters
    ----------
    experiment : Experiment, Stage, Protocol, or a model
        What to run. Its stages, if it has any, are followed at every point.
    name : str
        A parameter, a numeric setting of the protocol, or "frequency" in Hz.
    values : iterable of float
        In that setting's unit; at most 100,000.
    model : str, mapping, Parameters or Experiment, optional
        The model that receives the protocol, if not the experiment's own.
    executor : concurrent.futures.Executor, optional
        Where the work runs; by default on every core.
    progress : callable
        Told the fraction done. It may raise to cancel.

    Returns
    -------
    Curve
        `x` holds the values, and `delta_g` the changes: with two pathways, those of the first.

    Examples
    --------
    >>> sweep(Protocol.pair(5), "eta", [3, 4]).delta_g.round(2)
    array([0.66, 0.52])
    """
    run = as_run(experiment, model)
    x = _axis(run, name, values)
    delta_g, settled = _grid(run, {name: x}, executor, progress)
    return Curve(name=name, x=np.array(x), delta_g=delta_g, settled=settled)


def heat_map(
    experiment: ProtocolLike | ModelLike,
    x_name: str,
    x_values: Iterable[float],
    y_name: str,
    y_values: Iterable[float],
    *,
    model: ModelLike = None,
    executor: Executor | None = None,
    progress: Progress = no_progress,
) -> HeatMap:
    """The change in strength at every combination of two settings.

    Parameters
    ----------
    experiment : Experiment, Stage, Protocol, or a model
        What to run. Its stages, if it has any, are followed at every point.
    x_name, y_name : str
        Two settings, as in `sweep`.
    x_values, y_values : iterable of float
        In those settings' units; at most 100,000 combinations.
    model : str, mapping, Parameters or Experiment, optional
        The model that receives the protocol, if not the experiment's own.
    executor : concurrent.futures.Executor, optional
        Where the work runs; by default on every core.
    progress : callable
        Told the fraction done. It may raise to cancel.

    Returns
    -------
    HeatMap
        `delta_g` has one row for each value of y.

    Examples
    --------
    >>> heat_map(Experiment("pair"), "delay", [-15, 5], "eta", [4]).delta_g.round(2)
    array([[-0.07,  0.52]])
    """
    run = as_run(experiment, model)
    x, y = _axis(run, x_name, x_values), _axis(run, y_name, y_values)
    if setting_along(x_name) == setting_along(y_name):
        raise InputError(f"A heat map needs two different settings (got {x_name} and {y_name}).")
    if y_name in _OF_THE_MODEL:  # neighbours should share a model
        delta_g, settled = _grid(run, {y_name: y, x_name: x}, executor, progress)
    else:
        delta_g, settled = _grid(run, {x_name: x, y_name: y}, executor, progress)
        delta_g, settled = delta_g.T, settled.T
    return HeatMap(
        x_name=x_name, x=np.array(x), y_name=y_name, y=np.array(y), delta_g=delta_g, settled=settled
    )


def frequency_curve(
    frequencies: Iterable[float],
    parameters: ModelLike = None,
    *,
    spikes: int | None = None,
    block: Sequence[str] | Mapping[str, float] = (),
    **options: Any,
) -> Curve:
    """The change in strength after a presynaptic burst at each frequency (Fig. 3).

    Parameters
    ----------
    frequencies : iterable of float
        In Hz.
    parameters : str, mapping, Parameters or Experiment, optional
        The model; by default the paper's. An experiment with a burst brings its spikes and repeats.
    spikes : int, optional
        In each burst; by default the experiment's, or 10.
    block : sequence of str, or mapping
        Names from `BLOCKERS`. A mapping gives the percentage that each blocks.
    **options
        For `sweep`.

    Returns
    -------
    Curve
        `x` holds the frequencies, and `delta_g` the changes.

    Examples
    --------
    >>> frequency_curve([10, 20]).delta_g.round(2)
    array([-0.11,  0.61])
    """
    stated = {} if spikes is None else {"spikes": spikes}
    run = _curve_experiment(parameters, ("burst",), block).replace(**stated)
    return sweep(run, "frequency", frequencies, **options)


def timing_curve(
    delays: Iterable[float],
    parameters: ModelLike = None,
    *,
    doublet_gap: float | None = None,
    block: Sequence[str] | Mapping[str, float] = (),
    **options: Any,
) -> Curve:
    """The change in strength against the delay within a pair (Fig. 4) or a doublet (Figs 5–7).

    Parameters
    ----------
    delays : iterable of float
        t_post − t_pre, in ms. In a doublet it runs to the second postsynaptic spike.
    parameters : str, mapping, Parameters or Experiment, optional
        The model; by default the paper's. An experiment with a pair or a doublet brings that, and
        its repeats.
    doublet_gap : float, optional
        Gives two postsynaptic spikes, this many ms apart.
    block : sequence of str, or mapping
        Names from `BLOCKERS`. A mapping gives the percentage that each blocks.
    **options
        For `sweep`.

    Returns
    -------
    Curve
        `x` holds the delays, and `delta_g` the changes.

    Examples
    --------
    >>> timing_curve([5]).delta_g.round(2)
    array([0.52])
    """
    stated = {} if doublet_gap is None else {"protocol": "doublet", "gap": doublet_gap}
    run = _curve_experiment(parameters, ("pair", "doublet"), block).replace(**stated)
    return sweep(run, "delay", delays, **options)


def _curve_experiment(given: ModelLike, kinds: Sequence[str], block: Iterable[str]) -> Experiment:
    """An experiment with one of these kinds of protocol. Of any other, only the model is taken."""
    run = as_model(given)
    is_of_no_kind = {*protocol_settings_of(run)} <= {"repeats", "rate"}
    if run.stages or not (run.protocol in kinds or is_of_no_kind):
        run = only_model(run)
    kind = run.protocol if run.protocol in kinds else kinds[0]
    return run.essential().updated({"protocol": kind, "block": run.doses | doses_of(block)})


def sweep_cost(experiment: Experiment, axes: Mapping[str, Sequence[float]]) -> float:
    """At most about how many steps a sweep takes. Raises if a corner is past a protocol limit."""
    worst = max(run.cost() for run in corners(experiment, axes))
    return worst * math.prod(map(len, axes.values()))


def corners(experiment: Experiment, axes: Mapping[str, Sequence[float]]) -> list[Experiment]:
    """The runs at the ends of a sweep's axes."""
    ends = [[(name, min(values)), (name, max(values))] for name, values in axes.items()]
    return [experiment.updated(_settings(corner)) for corner in product(*ends)]


def _axis(experiment: Experiment, name: str, values: Iterable[float]) -> list[float]:
    if not isinstance(name, str) or name not in AXES:
        raise unknown("setting to sweep", name, AXES)
    if name not in applicable_axes(experiment):
        if experiment.stages:
            raise InputError(
                f"{AXES[name].title} does not affect a staged experiment, whose stages each have "
                "their own. Sweep a parameter of the model, or drop the stages."
            )
        if name.startswith("dose_"):
            raise InputError(f"{name} needs its blocker, {name.removeprefix('dose_')}.", "--block")
        raise InputError(
            f"{AXES[name].title} does not affect this protocol ({experiment.protocol}), "
            f"which depends on: {', '.join(experiment.protocol_settings)}."
        )
    if note := experiment.idle_note([name]):
        warn_of_idle(note)
    items = listed(values, f"The values of {name}")
    if not items:
        raise InputError(f"The range of {name} is empty: give at least one value.")
    _check_size(len(items))
    checked = [AXES[name].check(item) for item in items]
    if name in PARAMETERS and 0 in checked:
        experiment.updated({name: 0}).effective.warn_of_knock_outs([name])
    return checked


def _check_size(points: int) -> None:
    if points > MAX_POINTS:
        raise InputError(f"A sweep may have at most {MAX_POINTS:,} points (got {points:,}).")


def _settings(place: Iterable[tuple[str, float]]) -> Point:
    return {key: value for axis, at in place for key, value in setting_at(axis, at).items()}


def _grid(
    experiment: Experiment,
    axes: Mapping[str, Sequence[float]],
    executor: Executor | None,
    progress: Progress,
) -> tuple[Array, NDArray[np.bool_]]:
    shape = [len(values) for values in axes.values()]
    count = math.prod(shape)
    _check_size(count)
    batches = min(max(math.ceil(sweep_cost(experiment, axes) / BATCH_COST), 5 * cores()), count)
    warn_if_not_hebbian(corners(experiment, axes))
    # The first and last batches are small, so that the threads start soon and finish together.
    ends = {round(count * (1 - math.cos(math.pi * i / batches)) / 2) for i in range(batches + 1)}
    points = [_settings(zip(axes, place, strict=True)) for place in product(*axes.values())]
    pieces = [points[start:end] for start, end in pairwise(sorted(ends))]
    parts = spread(partial(outcomes_at, experiment), pieces, executor, progress)
    delta_g, settled = np.hstack(parts).reshape(2, *shape)
    return delta_g, settled.astype(bool)


def outcomes_at(experiment: Experiment, points: Sequence[Point]) -> Array:
    """ΔG and `settled` at each point. Neighbours with one model go to the kernel together."""
    if experiment.stages:
        results = (experiment.updated(point).run() for point in points)
        return np.transpose([(result.delta_g, result.settled) for result in results])
    parts = []
    for changes, alike in groupby(points, lambda at: {n: at[n] for n in at if n in _OF_THE_MODEL}):
        model = experiment.updated(changes).model()
        shares, settled = outcomes(model, [experiment.spike_times(**point) for point in alike])
        parts.append([model.scheme.change(shares.clip(0, 1)), settled])
    return np.hstack(parts)
