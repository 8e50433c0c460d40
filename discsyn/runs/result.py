"""The outcome of one run, and its traces."""

import dataclasses
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any
from weakref import WeakValueDictionary

import numpy as np
from scipy.interpolate import PchipInterpolator

from ..base.arrays import Array
from ..base.errors import InputError, warn_caller
from ..base.settings import Number
from ..display.drawing import Axes, Panel, draw_panels
from ..display.tabular import DataFrame, data_frame
from ..kernel.recording import NAMES, TABULATED, by_pathway
from ..kernel.retracing import Retracing
from ..model.protocols import Protocol
from ..model.schemes import HIGH, LOCKED, Scheme, stayed_high

MAX_SAMPLES = 10_000_000
FAITHFUL = 3e-4  # of a trace's range, by which a line between two rows of a table may miss it
_SHARED = ("time", "v_soma", "v_dend")  # by two pathways
_VOLTAGES = slice(1, len(_SHARED))  # among the rows of NAMES
_UNRECORDED: Any = math.nan  # in a result that an earlier release made
_THINNED_TIMES: WeakValueDictionary[int, Array] = WeakValueDictionary()  # by their `id`
_STEP = Number("step", "Sampling step", "", "ms", 1, 1e-4, math.inf, "Between even samples.")


@dataclass(frozen=True, eq=False)
class Result:
    """The outcome of a run, and its traces.

    Traces are sampled unevenly: densely in spikes, and sparsely at rest. So a plain mean of one is
    wrong. Those of a long run are also `thinned` to what a plot needs, and then an integral against
    `time` is wrong too. Take both of `resampled`.

    Attributes
    ----------
    delta_g : float
        The lasting change in strength, as a fraction of the naive strength.
    occupancy : tuple of float
        The share of the synapses in each level, once settled.
    peak_ca : float
        The highest calcium, in multiples of the basal level C₀.
    settled : bool
        False if the rates were still not zero 10 s after the last spike.
    time : ndarray
        Of each sample, in ms.
    v_soma, v_dend, ca, p, d, f, g : ndarray
        Voltages in mV, calcium in C₀, the sensors P and D, and the rates in 1/ms.
    i_ampa, i_nmda : ndarray
        The pathway's synaptic currents, in µA/cm². Inward ones are negative.
    f_integral, g_integral : ndarray
        ∫f dt and ∫g dt so far.
    occupancies, strength : ndarray
        A column for each level, and G_AMPA/N_S.
    moved : tuple of float
        Moves per synapse along each of the scheme's transitions.
    experiment : Experiment
        The model and the protocol that were run; of a staged experiment, this stage.
    thinned : bool
        Whether the traces skip steps: those between extremes, or those before a `window`.
    young : tuple of float
        In a stage after a short `wait`, the share in each locked level whose lock-in had not yet
        matured. These leave their level as high synapses do, so `occupancies` counts them as high.
    second : Result or None
        The second pathway's, at the same times. The `pre` of its protocol are its own spikes.

    Examples
    --------
    >>> result = simulate(Protocol.pair(5))
    >>> round(result.delta_g, 2), round(result.peak_ca, 1)
    (0.52, 7.9)
    >>> print(result.resampled(0.1).v_soma.mean().round())
    -76.0
    """

    protocol: Protocol
    scheme: Scheme
    occupancy: tuple[float, ...]
    peak_ca: float
    settled: bool
    time: Array
    v_soma: Array
    v_dend: Array
    ca: Array
    p: Array
    d: Array
    f: Array
    g: Array
    f_integral: Array
    g_integral: Array
    occupancies: Array
    moved: tuple[float, ...] = ()
    experiment: Any = None  # an `Experiment`, which is built on this module
    young: tuple[float, ...] = ()
    rate_integrals: tuple[float, float] = (0, 0)  # of f and g over the whole run, past any window
    retracing: Retracing | None = None  # for the samples that thinned traces lack
    i_ampa: Array = _UNRECORDED
    i_nmda: Array = _UNRECORDED
    second: "Result | None" = None

    def __post_init__(self) -> None:
        if self.thinned:
            _THINNED_TIMES[id(self.time)] = self.time

    @property
    def pathways(self) -> tuple["Result", ...]:
        """This result, and the second pathway's if there is one."""
        return (self,) if self.second is None else (self, self.second)

    def of_experiment(self, experiment: Any) -> "Result":
        second = self.second and self.second.of_experiment(experiment)
        return dataclasses.replace(self, experiment=experiment, second=second)

    @property
    def delta_g(self) -> float:
        """The lasting change in strength, as a fraction of the naive strength."""
        return float(self.scheme.change(self.occupancy))

    @property
    def strength(self) -> Array:
        """G_AMPA/N_S against time."""
        counted = np.einsum("tl,l->t", self.occupancies, self.scheme.conductances)
        return np.asarray(counted + self.strength_of_young if any(self.young) else counted)

    @property
    def strength_of_young(self) -> Array:
        """What the young synapses that are left add to the strength, over that of high ones."""
        levels = np.array(self.scheme.conductances)
        excess = np.dot(self.young, levels[LOCKED] - levels[HIGH]) if self.young else 0.0
        return excess * stayed_high(self.scheme, self.f_integral, self.g_integral)

    @property
    def thinned(self) -> bool:
        return self.retracing is not None

    def resampled(self, step: float = 1) -> "Result":
        """The same run with a true sample every `step` ms. A thinned run is solved again."""
        step = _STEP.check(step)
        count = math.floor((self.time[-1] - self.time[0]) / step) + 1
        if count > MAX_SAMPLES:
            raise InputError(
                f"That would be {count:,} samples, over {MAX_SAMPLES:,}: step further."
            )
        time = self.time[0] + step * np.arange(count)
        even = np.empty((len(self.pathways) * (len(NAMES) + len(self.occupancy)), count))
        before = np.empty((len(even), 0))
        for batch in self._true_samples(every_step=True):
            known = np.hstack([before, batch])
            within = slice(time.searchsorted(known[0, 0]), time.searchsorted(known[0, -1]) + 1)
            even[:, within] = [np.interp(time[within], known[0], values) for values in known]
            even[_VOLTAGES, within] = _on_curve(time[within], known[0], known[_VOLTAGES])
            before = batch[:, -1:]
        by_pathway(even, len(self.pathways))[:, : len(_SHARED)] = [time, *even[_VOLTAGES]]
        return self._with_samples(even)

    def in_parts(self) -> Iterator["Result"]:
        """The run a stretch at a time, with enough uneven samples to integrate against `time`."""
        return map(self._with_samples, self._true_samples(every_step=False))

    def _true_samples(self, every_step: bool) -> Iterator[Array]:
        """Batches with a row for each of NAMES, and then for each level, pathway after pathway."""
        own = np.vstack([row for each in self.pathways for row in each._rows()])
        if self.retracing is None:
            yield own
            return
        start, at_rest = self.protocol.start, own[:, self.time <= self.protocol.start]
        if at_rest.size:
            yield at_rest
        tolerances = None if every_step else FAITHFUL * np.nan_to_num(np.ptp(own, axis=1))
        for batch in self.retracing.samples(tolerances):
            for rows in by_pathway(batch, len(self.pathways)):
                rows[0] += start
                rows[len(NAMES) :] = rows[len(NAMES) :].clip(min=0)
            within = batch[:, (self.time[0] <= batch[0]) & (batch[0] <= self.time[-1])]
            if within.size:
                yield within

    def _rows(self) -> Sequence[Array]:
        return np.broadcast_arrays(*(getattr(self, name) for name in NAMES), *self.occupancies.T)

    def _with_samples(self, samples: Array) -> "Result":
        own, *others = by_pathway(samples, len(self.pathways))
        traces: dict[str, Any] = dict(zip(NAMES, own[: len(NAMES)], strict=True))
        traces["second"] = self.second and self.second._with_samples(others[0])
        return dataclasses.replace(self, occupancies=own[len(NAMES) :].T, retracing=None, **traces)

    def to_frame(self) -> DataFrame:
        """The traces as a pandas DataFrame, with a column for each level: p0, p1 and so on.

        A second pathway's own columns follow, as second_ca and the like.
        """
        if self.thinned:
            warn_caller(
                "These rows are thinned for drawing, so means and integrals of them are wrong. "
                "For true samples, use result.resampled(step).to_frame()."
            )
        columns = rule_columns(self, TABULATED)
        if self.second:
            own = rule_columns(self.second, TABULATED).items()
            columns |= {f"second_{name}": values for name, values in own if name not in _SHARED}
        return data_frame(columns)

    def plot(self, ax: "Axes | Sequence[Axes] | None" = None) -> Any:
        """Draw voltage, calcium, P and D, states and strength, and return the axes.

        With fewer than five axes, the last panels are drawn: one shows the strength.
        """
        voltages = {"soma": (self.v_soma, "v_soma"), "dendrite": (self.v_dend, "v_dend")}
        panels = [("Voltage (mV)", voltages), *rule_panels(self, self.second)]
        return draw_panels(ax, self.time, panels)

    def __repr__(self) -> str:
        second = f", second {self.second.delta_g:+.5f}" if self.second else ""
        return f"<Result of {self.protocol.description[:120]}: delta_g={self.delta_g:+.5f}{second}>"


def _on_curve(wanted: Array, time: Array, rows: Array) -> Array:
    """Lines between a solver's steps would cut the corners off each spike."""
    is_new = np.diff(time, prepend=-np.inf) > 1e-9
    if is_new.sum() < 2:
        return rows[:, :1]
    curves = PchipInterpolator(time[is_new], rows[:, is_new], axis=1)
    return np.asarray(curves(wanted.clip(time[0], time[-1])))


def is_thinned_time(given: object) -> bool:
    """Whether this is the very `time` of a thinned result. Its values alone cannot tell."""
    return id(given) in _THINNED_TIMES


def rule_columns(run: Any, names: Sequence[str]) -> dict[str, Array]:
    """The named traces of a `Result` or a `DrivenRun`, then its levels and its strength."""
    traces = {name: getattr(run, name) for name in names}
    shares = {f"p{level}": share for level, share in enumerate(run.occupancies.T)}
    return traces | shares | {"strength": run.strength}


def rule_panels(run: Any, second: Result | None = None) -> list[Panel]:
    """Calcium, the sensors, the states and the strength of a `Result` or a `DrivenRun`."""
    states = {
        name: (run.occupancies[:, level], f"p{level}")
        for level, name in enumerate(run.scheme.names)
    }
    calcium, strength = {"Ca": (run.ca, "ca")}, {"strength": (run.strength, "strength")}
    if second:
        calcium["second pathway"] = second.ca, "second"
        strength["second pathway"] = second.strength, "second"
    return [
        ("Calcium (× basal)", calcium),
        ("Sensors", {"P": (run.p, "p"), "D": (run.d, "d")}),
        ("States", states),
        ("Strength", strength),
    ]
