"""ΔG against one or two settings."""

import math
from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from itertools import groupby, pairwise, product
from typing import Any

import numpy as np

from .constants import PARAMETERS
from .errors import InputError, unknown
from .experiment import SETTINGS, STAGE_SETTINGS, Experiment
from .kernel.curves import Array
from .kernel.equations import OCCUPANCY
from .kernel.model import prepare, wiring_for
from .parallel import cores, spread
from .parameters import ParametersLike, as_parameters
from .settings import Number, listed
from .simulation import Progress, no_progress

MAX_POINTS = 100_000
BATCH_COST = 100_000  # steps; about 50 ms, which bounds the wait for progress or a cancel

FREQUENCY = Number(
    "frequency", "Frequency", "1/ISI", "Hz", 10, 0.01, 1000, "Presynaptic spikes per second."
)
AXES = {"frequency": FREQUENCY} | {n: s for n, s in SETTINGS.items() if isinstance(s, Number)}

Point = Mapping[str, float]


@dataclass(frozen=True, eq=False)
class Curve:
    name: str
    x: Array
    delta_g: Array


@dataclass(frozen=True, eq=False)
class HeatMap:
    x_name: str
    x: Array
    y_name: str
    y: Array
    delta_g: Array  # one row per value of y


def setting_at(axis: str, value: float) -> dict[str, float]:
    """The experiment's setting at a point on an axis."""
    return {"isi": 1000 / value} if axis == "frequency" else {axis: value}


def applicable_axes(experiment: Experiment) -> list[str]:
    """The axes that can change this experiment's outcome."""
    used = {*experiment.protocol_settings, *(["frequency"] * (experiment.protocol == "burst"))}
    return [n for n in AXES if n in used or (n != "frequency" and n not in STAGE_SETTINGS)]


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
    return Curve(name, np.array(x), _grid(experiment, {name: x}, executor, progress))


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
    if setting_at(x_name, 1).keys() == setting_at(y_name, 1).keys():
        raise InputError(f"A heat map needs two different settings (got {x_name} and {y_name}).")
    if y_name in STAGE_SETTINGS or y_name == "frequency":  # neighbours should share a model
        delta_g = _grid(experiment, {x_name: x, y_name: y}, executor, progress).T
    else:
        delta_g = _grid(experiment, {y_name: y, x_name: x}, executor, progress)
    return HeatMap(x_name, np.array(x), y_name, np.array(y), delta_g)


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
) -> Array:
    shape = [len(values) for values in axes.values()]
    count = math.prod(shape)
    _check_size(count)
    batches = min(max(math.ceil(sweep_cost(experiment, axes) / BATCH_COST), 5 * cores()), count)
    # The first and last batches are small, so that the threads start soon and finish together.
    ends = {round(count * (1 - math.cos(math.pi * i / batches)) / 2) for i in range(batches + 1)}
    points = [_settings(zip(axes, place, strict=True)) for place in product(*axes.values())]
    pieces = [points[start:end] for start, end in pairwise(sorted(ends))]
    parts = spread(partial(_outcomes, experiment), pieces, executor, progress)
    return np.concatenate(parts).reshape(shape)


def _outcomes(experiment: Experiment, points: Sequence[Point]) -> Array:
    """ΔG at each point. Neighbours with the same parameters go to the kernel in one call."""
    wiring = wiring_for(experiment.feedback, experiment.fixed_step)
    outcomes = []
    for changes, alike in groupby(points, lambda at: {n: at[n] for n in at if n in PARAMETERS}):
        parameters = experiment.parameters.replace(**changes).blocked(experiment.block)
        model = prepare(parameters, experiment.scheme, wiring)
        states = model.final_states([experiment.spike_times(**point) for point in alike])
        outcomes.append((states[:, OCCUPANCY:].clip(0, 1) * model.scheme.conductances).sum(1) - 1)
    return np.concatenate(outcomes)
