"""ΔG against one or two settings."""

import math
from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from itertools import groupby, pairwise, product
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..base.arrays import Array
from ..base.errors import InputError, unknown
from ..base.settings import listed
from ..kernel.periodic import outcomes
from ..model.constants import PARAMETERS
from ..model.parameters import DOSES, ParametersLike, as_parameters
from .axes import AXES, applicable_axes, setting_along, setting_at
from .axes import FREQUENCY as FREQUENCY  # released here
from .experiment import Experiment
from .parallel import cores, spread
from .simulation import Progress, no_progress

MAX_POINTS = 100_000
BATCH_COST = 100_000  # steps; about 50 ms, which bounds the wait for progress or a cancel

_OF_THE_MODEL = {*PARAMETERS, "hold", *(dose.name for dose in DOSES.values())}

Point = Mapping[str, float]


@dataclass(frozen=True, eq=False)
class Curve:
    name: str
    x: Array
    delta_g: Array
    settled: NDArray[np.bool_] | np.bool_ = np.True_  # as in `Result`, at each point


@dataclass(frozen=True, eq=False)
class HeatMap:
    x_name: str
    x: Array
    y_name: str
    y: Array
    delta_g: Array  # one row per value of y
    settled: NDArray[np.bool_] | np.bool_ = np.True_


def sweep(
    experiment: Experiment,
    name: str,
    values: Iterable[float],
    *,
    executor: Executor | None = None,
    progress: Progress = no_progress,
) -> Curve:
    """ΔG at each value of one setting, or of `"frequency"`. By default it uses every core."""
    x = _axis(experiment, name, values)
    return Curve(name, np.array(x), *_grid(experiment, {name: x}, executor, progress))


def heat_map(
    experiment: Experiment,
    x_name: str,
    x_values: Iterable[float],
    y_name: str,
    y_values: Iterable[float],
    *,
    executor: Executor | None = None,
    progress: Progress = no_progress,
) -> HeatMap:
    """ΔG at every combination of two settings."""
    x, y = _axis(experiment, x_name, x_values), _axis(experiment, y_name, y_values)
    if setting_along(x_name) == setting_along(y_name):
        raise InputError(f"A heat map needs two different settings (got {x_name} and {y_name}).")
    if y_name in _OF_THE_MODEL:  # neighbours should share a model
        delta_g, settled = _grid(experiment, {y_name: y, x_name: x}, executor, progress)
    else:
        delta_g, settled = _grid(experiment, {x_name: x, y_name: y}, executor, progress)
        delta_g, settled = delta_g.T, settled.T
    return HeatMap(x_name, np.array(x), y_name, np.array(y), delta_g, settled)


def frequency_curve(
    frequencies: Iterable[float],
    parameters: ParametersLike = None,
    *,
    spikes: int = 10,
    block: Sequence[str] = (),
    **options: Any,
) -> Curve:
    """ΔG after a presynaptic burst at each frequency in Hz (Fig. 3). `options` go to `sweep`."""
    experiment = Experiment(spikes=spikes, block=block, parameters=as_parameters(parameters))
    return sweep(experiment, "frequency", frequencies, **options)


def timing_curve(
    delays: Iterable[float],
    parameters: ParametersLike = None,
    *,
    doublet_gap: float | None = None,
    block: Sequence[str] = (),
    **options: Any,
) -> Curve:
    """ΔG after a pair (Fig. 4) or a doublet (Figs 5–7) at each delay. `options` go to `sweep`."""
    experiment = Experiment("pair", block=block, parameters=as_parameters(parameters))
    if doublet_gap is not None:
        experiment = experiment.replace(protocol="doublet", gap=doublet_gap)
    return sweep(experiment, "delay", delays, **options)


def sweep_cost(experiment: Experiment, axes: Mapping[str, Sequence[float]]) -> float:
    """At most about how many steps a sweep takes. Raises if a corner is past a protocol limit."""
    ends = [[(name, min(values)), (name, max(values))] for name, values in axes.items()]
    worst = max(experiment.replace(**_settings(corner)).cost() for corner in product(*ends))
    return worst * math.prod(map(len, axes.values()))


def _axis(experiment: Experiment, name: str, values: Iterable[float]) -> list[float]:
    if name not in AXES:
        raise unknown("setting to sweep", name, AXES)
    if name not in applicable_axes(experiment):
        if name.startswith("dose_"):
            raise InputError(f"{name} needs its blocker, {name.removeprefix('dose_')}.", "--block")
        raise InputError(
            f"{AXES[name].title} does not affect this protocol ({experiment.protocol}), "
            f"which depends on: {', '.join(experiment.protocol_settings)}."
        )
    items = listed(values, f"The values of {name}")
    if not items:
        raise InputError(f"The range of {name} is empty: give at least one value.")
    _check_size(len(items))
    return [AXES[name].check(item) for item in items]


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
    # The first and last batches are small, so that the threads start soon and finish together.
    ends = {round(count * (1 - math.cos(math.pi * i / batches)) / 2) for i in range(batches + 1)}
    points = [_settings(zip(axes, place, strict=True)) for place in product(*axes.values())]
    pieces = [points[start:end] for start, end in pairwise(sorted(ends))]
    parts = spread(partial(_outcomes, experiment), pieces, executor, progress)
    delta_g, settled = np.hstack(parts).reshape(2, *shape)
    return delta_g, settled.astype(bool)


def _outcomes(experiment: Experiment, points: Sequence[Point]) -> Array:
    """ΔG and `settled` at each point. Neighbours with one model go to the kernel together."""
    parts = []
    for changes, alike in groupby(points, lambda at: {n: at[n] for n in at if n in _OF_THE_MODEL}):
        model = (experiment.replace(**changes) if changes else experiment).model()
        shares, settled = outcomes(model, [experiment.spike_times(**point) for point in alike])
        parts.append([(shares.clip(0, 1) * model.scheme.conductances).sum(1) - 1, settled])
    return np.hstack(parts)
