"""The model's prediction for each measurement: in full, and by the fit's short cut."""

import math
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.interpolate import PchipInterpolator

from ..base.arrays import Array
from ..kernel.model import Model, Wiring, onsets_of, prepare, steady_p_and_d, wiring_for
from ..kernel.periodic import follow, outcomes
from ..kernel.replay import calcium_at_rest, calcium_peak, record_flows, replay_each
from ..kernel.rk4 import STATE, TIME
from ..model.constants import PARAMETERS, PLASTICITY, TIME_COURSE
from ..model.parameters import DOSES, Parameters
from ..model.schemes import as_scheme
from ..runs.experiment import Experiment, Stage
from ..runs.parallel import spread
from ..runs.simulation import Progress, no_progress

# These leave the voltages as they are, so the recorded flows serve for any of their values.
DOWNSTREAM = {"tau_ca", "ca_nmda", "ca_ampa", "ca_t", *(n.name for n in PLASTICITY + TIME_COURSE)}
TAIL = 600.0  # ms replayed after the last spike


class Resolution(NamedTuple):
    settling: float  # ms after which a cell that has not settled into its period is taken to have
    narrowest: float  # ms; the bin during a spike
    widest: float  # ms; the bin of a quiet cell soon after one


FINE = Resolution(settling=math.inf, narrowest=0.1, widest=0.4)  # within 2e-3 of `predict`
ROUGH = Resolution(settling=1200, narrowest=0.4, widest=1.6)  # only for finding where to start


def rmse(residuals: Array) -> float:
    return float(np.sqrt(np.mean(np.square(residuals))))


def under(model: Experiment, protocol: Stage) -> Experiment:
    """The model under a measurement's protocol. Its own blockers and clamp stay on as well."""
    doses = model.doses | protocol.doses
    bath = {"block": list(doses)} | {DOSES[name].name: dose for name, dose in doses.items()}
    hold = model.hold if protocol.hold is None else protocol.hold
    return model.with_stage(protocol.replace(**bath, hold=hold))


def predict(
    protocols: Sequence[Stage], model: Experiment, progress: Progress = no_progress
) -> Array:
    """ΔG for each protocol, simulated in full with the parameters and blockers of `model`."""
    return predict_settled(protocols, model, progress)[0]


def predict_settled(
    protocols: Sequence[Stage], model: Experiment, progress: Progress = no_progress
) -> tuple[Array, NDArray[np.bool_]]:
    """`predict`, and whether each run had settled."""

    def outcome(protocol: Stage) -> tuple[float, bool]:
        run = under(model, protocol)
        (shares,), (settled,) = outcomes(run.model(), [run.spike_times()])
        return run.model().scheme.strength(shares.clip(0, 1)) - 1, settled

    distinct = list(dict.fromkeys(protocols))
    found = dict(zip(distinct, spread(outcome, distinct, None, progress), strict=True))
    delta_g, settled = np.reshape([found[protocol] for protocol in protocols], (-1, 2)).T
    return delta_g, settled.astype(bool)


class Shortcut:
    """`predict`, many times faster, for a model without feedback."""

    def __init__(
        self, protocols: Sequence[Stage], model: Experiment, resolution: Resolution = FINE
    ) -> None:
        self._resolution, self._scheme = resolution, model.scheme
        # Protocols in one bath and under one clamp share a model, so they are replayed together.
        self._groups: dict[Stage, list[Stage]] = {}
        for protocol in dict.fromkeys(protocols):
            run = under(model, protocol)
            self._groups.setdefault(run.bath.replace(hold=run.hold), []).append(protocol)
        listed = [protocol for group in self._groups.values() for protocol in group]
        self._order = np.array([listed.index(protocol) for protocol in protocols])
        self._recording = lru_cache(maxsize=8 * len(self._groups))(self._record)

    def __call__(self, parameters: Parameters) -> Array:
        changes = []
        for model, bins, layout, ca in self._prepared(parameters):
            p, d = steady_p_and_d(max(ca - 1, 0), model.parameters)
            scheme, levels = model.scheme, len(model.scheme.start)
            occupancies = np.tile(scheme.start, (len(layout), 1))
            scratch = np.empty((levels + 1, levels))
            replay_each(model.system, bins, layout, (ca, float(p), float(d)), occupancies, scratch)
            changes.append((occupancies * scheme.conductances).sum(axis=1) - 1)
        return np.asarray(np.concatenate(changes)[self._order])

    def calcium(self, parameters: Parameters) -> Array:
        """The resting and the peak calcium of each protocol."""
        levels = [
            (ca, calcium_peak(model.system, bins[first:end], ca))
            for model, bins, layout, ca in self._prepared(parameters)
            for first, _, _, end, _ in layout
        ]
        return np.asarray(np.array(levels)[self._order])

    def _prepared(self, parameters: Parameters) -> Iterator[tuple[Model, Array, Array, float]]:
        for bath in self._groups:
            bathed = parameters.blocked(bath.doses)
            bins, layout, resting_flows = self._recording(bath, bathed.only(_UPSTREAM))
            model = Model(bathed, as_scheme(self._scheme, bathed), Wiring())
            yield model, bins, layout, calcium_at_rest(model.system, resting_flows)

    def _record(self, bath: Stage, parameters: Parameters) -> tuple[Array, Array, Array]:
        # The slowest calcium that a trial can have decides when the cell has settled.
        slowest = parameters.replace(tau_ca=PARAMETERS["tau_ca"].high, ca_t=5e-6, rate_scale=0)
        model = prepare(slowest, "two_state", wiring_for(False, False, bath.hold))
        parts, layout, offset = [], [], 0
        for protocol in self._groups[bath]:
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
    """A protocol's bins without its skipped repeats, the ends of the one kept, and its count."""

    def timed_flows(rows: Array) -> Array:
        flows = np.empty((len(rows), 4))
        record_flows(model.system, rows, flows)
        latest = spikes[np.searchsorted(spikes, rows[:, TIME], side="right") - 1]
        return np.column_stack([rows[:, TIME] - skipped, rows[:, TIME] - latest, flows])

    train = protocol.spike_times()
    onsets, end = onsets_of(train), train.duration + TAIL
    spikes, chunks = np.union1d(np.append(onsets[0], 0), onsets[1]), []
    marks, count, skipped = [0.0, 0.0], 1, 0.0
    for piece in follow(
        model, model.rest.copy(), onsets, (end, end), timed_flows, resolution.settling
    ):
        chunks += piece.chunks
        if len(piece.shifts) > 1:
            marks = [piece.chunks[0][0, 0], piece.chunks[-1][-1, 0]]
            count, skipped = len(piece.shifts), piece.shifts[-1]
    samples = np.vstack([chunks[0][:1], *(chunk[1:] for chunk in chunks)])
    samples = samples[np.diff(samples[:, 0], prepend=-1) > 1e-7]
    time, since_spike = samples[:, 0], samples[:-1, 1]

    # Bins are narrow where the solver's steps were, that is, where the cell was active,
    # and widen as the last spike recedes.
    steps = np.diff(time)
    wanted = np.clip(resolution.widest * steps, resolution.narrowest, resolution.widest)
    position = np.append(0, np.cumsum(steps / (wanted * (1 + since_spike / 100))))
    edges = np.interp(np.linspace(0, position[-1], math.ceil(position[-1]) + 1), position, time)
    edges = np.union1d(edges, marks)
    totals = PchipInterpolator(time, samples[:, 2:]).antiderivative()(edges)
    widths = np.diff(edges)[:, None]
    start, stop = np.searchsorted(edges, marks)
    return np.hstack([widths, np.diff(totals, axis=0) / widths]), int(start), int(stop), count
