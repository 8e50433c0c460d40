"""The model's prediction for each measurement: in full, and by the fit's short cut."""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.interpolate import PchipInterpolator

from ..constants import PARAMETERS, PLASTICITY
from ..experiment import Experiment, Stage
from ..kernel.curves import Array
from ..kernel.model import Model, Wiring, onsets_of, prepare, steady_p_and_d
from ..kernel.replay import calcium_at_rest, record_flows, replay_each
from ..kernel.rk4 import STATE, TIME
from ..parallel import spread
from ..parameters import Parameters
from ..schemes import as_scheme
from ..simulation import Progress, no_progress

# These leave the voltages as they are, so the recorded flows serve for any of their values.
DOWNSTREAM = {"tau_ca", "ca_nmda", "ca_ampa", "ca_t", *(number.name for number in PLASTICITY)}
TAIL = 600.0  # ms replayed after the last spike


class Resolution(NamedTuple):
    settling: float  # ms after which a periodic protocol is taken to repeat itself
    narrowest: float  # ms; the bin during a spike
    widest: float  # ms; the bin of a quiet cell soon after one


FINE = Resolution(settling=3600, narrowest=0.1, widest=0.4)  # within 2e-3 of `predict`
ROUGH = Resolution(settling=1200, narrowest=0.4, widest=1.6)  # only for finding where to start


def rmse(residuals: Array) -> float:
    return float(np.sqrt(np.mean(np.square(residuals))))


def under(model: Experiment, protocol: Stage) -> Experiment:
    """The model, with its blockers, under a measurement's protocol."""
    return model.with_stage(protocol.replace(block=model.block))


def predict(
    protocols: Sequence[Stage], model: Experiment, progress: Progress = no_progress
) -> Array:
    """ΔG for each protocol, simulated in full with the parameters and blockers of `model`."""
    runs = [under(model, protocol) for protocol in protocols]
    return np.array(spread(lambda run: run.run().delta_g, runs, None, progress))


class Shortcut:
    """`predict`, many times faster, for a model without feedback."""

    def __init__(
        self, protocols: Sequence[Stage], model: Experiment, resolution: Resolution = FINE
    ) -> None:
        self._resolution = resolution
        self._distinct = list(dict.fromkeys(protocols))
        self._order = np.array([self._distinct.index(protocol) for protocol in protocols])
        self._scheme, self._block = model.scheme, model.block
        self._recording = lru_cache(maxsize=8)(self._record)

    def __call__(self, parameters: Parameters) -> Array:
        parameters = parameters.blocked(self._block)
        bins, layout, resting_flows = self._recording(parameters.only(_UPSTREAM))
        scheme = as_scheme(self._scheme, parameters)
        system = Model(parameters, scheme, Wiring()).system
        ca = calcium_at_rest(system, resting_flows)
        p, d = steady_p_and_d(max(ca - 1, 0), parameters)
        levels = len(scheme.start)
        occupancies = np.tile(scheme.start, (len(layout), 1))
        scratch = np.empty((levels + 1, levels))
        replay_each(system, bins, layout, (ca, float(p), float(d)), occupancies, scratch)
        return np.asarray((occupancies * scheme.conductances).sum(axis=1)[self._order] - 1)

    def _record(self, parameters: Parameters) -> tuple[Array, Array, Array]:
        model = prepare(parameters, "two_state", Wiring())
        parts, layout, offset = [], [], 0
        for protocol in self._distinct:
            bins, period_start, period_end, times = _binned_flows(model, protocol, self._resolution)
            marks = offset + np.array([0, period_start, period_end, len(bins)])
            layout.append([*marks, times])
            parts.append(bins)
            offset += len(bins)
        resting = np.empty((1, 4))
        record_flows(model.system, np.append(np.zeros(STATE), model.rest)[None], resting)
        return np.vstack(parts), np.array(layout), resting[0]


_UPSTREAM = PARAMETERS.keys() - DOWNSTREAM


def _binned_flows(
    model: Model, protocol: Stage, resolution: Resolution
) -> tuple[Array, int, int, int]:
    """A shortened protocol's bins, where its last whole period lies, and how often that counts."""
    period = 1000 / protocol.rate
    overlap = math.floor(protocol.pattern.duration / period)
    kept = min(protocol.repeats, math.ceil(resolution.settling / period) + overlap + 2)
    shortened = protocol.replace(repeats=kept).spike_times()
    times, flows = [], []
    for rows in model.steps(model.rest.copy(), 0, shortened.duration + TAIL, onsets_of(shortened)):
        flows.append(np.empty((len(rows), 4)))
        record_flows(model.system, rows, flows[-1])
        times.append(rows[:, TIME].copy())
    time, unique = np.unique(np.concatenate(times), return_index=True)

    marks = period * np.array([max(kept - 2, 0), kept - 1])
    # Bins are narrow where the solver's steps were, that is, where the cell was active,
    # and widen as the last spike recedes.
    steps = np.diff(time)
    spikes = np.union1d(*onsets_of(shortened))
    since_spike = time[:-1] - spikes[np.searchsorted(spikes, time[:-1], side="right") - 1]
    wanted = np.clip(resolution.widest * steps, resolution.narrowest, resolution.widest)
    position = np.append(0, np.cumsum(steps / (wanted * (1 + since_spike / 100))))
    edges = np.interp(np.linspace(0, position[-1], math.ceil(position[-1]) + 1), position, time)
    edges = np.union1d(edges, marks)
    totals = PchipInterpolator(time, np.vstack(flows)[unique]).antiderivative()(edges)
    widths = np.diff(edges)[:, None]
    start, end = np.searchsorted(edges, marks)
    bins = np.hstack([widths, np.diff(totals, axis=0) / widths])
    return bins, int(start), int(end), protocol.repeats - kept + 1
