"""Slices that differ. The model gives the plasticity; size, drift and noise are laid over it.

The spreads are chosen to match those of 25 real slices: see docs/classics.md.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...base.arrays import Array
from ...base.errors import InputError, warn_of_idle
from ...base.settings import OptionalNumber, finite
from ...display.drawing import Axes
from ...display.palette import NEUTRAL
from ...display.tabular import DataFrame, data_frame
from ...model.constants import PARAMETERS
from ...model.parameters import DEFAULT_PARAMETERS
from ..earlier_slice import warn_if_not_hebbian
from ..from_arguments import ModelLike, as_run
from ..pathway import INTERVAL
from ..plan import Plan
from ..progress import Progress, no_progress
from ..stage import ProtocolLike
from .expression import BASELINE, FOLLOW_UP, Pathways, recorded
from .field_potential import TIME, field_potential
from .minutes import TimeCourse

# fmt: off
SLICE = OptionalNumber("slice", "Slice number", "", "", None, 0, 2**31 - 1,
                       "The same number gives the same slice.", whole=True, absent="none")
# fmt: on
PATHWAYS = ("test", "control")
SLOPE, NOISE = -0.13, 4.8  # of the median slice: its baseline in mV/ms, and its scatter in points
# The standard deviations of the logarithms of the factors by which slices differ.
RATE_SPREADS = {"f_scale": 0.6, "g_scale": 0.3}
SIZE_SPREAD, NOISE_SPREAD = 0.3, 0.25
SHARED_DRIFT, OWN_DRIFT = 0.085, 0.03  # of a slice, and of each pathway
DRIFT_TIME = 15.0  # minutes over which a slice settles
_RATES, _TISSUE, _POINTS, _SWEEPS = range(4)  # streams of random numbers


@dataclass(frozen=True, eq=False, repr=False)
class SimulatedSlice(TimeCourse):
    """One slice's recording, from `record_slice`. Its `percent` is that of the test pathway.

    Attributes
    ----------
    minutes, percent, inductions
        As in a `TimeCourse`.
    control : ndarray
        The response of the second pathway, which gets no spikes unless a stage gives it some.
    seed : int or None
        The slice's number, or None for the average slice.
    baselines : mapping
        The mean slope of each pathway's field EPSP before minute 0, in mV/ms.

    Examples
    --------
    >>> from discsyn import Protocol
    >>> recording = record_slice(Protocol.burst(isi=10, spikes=100), seed=7)
    >>> time, millivolts = recording.sweep(20)
    >>> print(time[[0, -1]], recording.slopes("control").shape)
    [-2. 25.] (81,)
    """

    control: Array
    seed: int | None
    baselines: Mapping[str, float]

    def responses(self, pathway: str = "test") -> Array:
        """A pathway's points, in percent of its baseline."""
        if pathway not in PATHWAYS:
            raise InputError(f"The pathway must be 'test' or 'control' (got {pathway!r}).")
        return self.percent if pathway == "test" else self.control

    def slopes(self, pathway: str = "test") -> Array:
        """The same points as the slopes of the field EPSP, in mV/ms."""
        return self.responses(pathway) / 100 * self.baselines[pathway]

    def sweep(self, minute: float, pathway: str = "test") -> tuple[Array, Array]:
        """The ms from the stimulus, and the mV, behind the point at that minute."""
        found = np.flatnonzero(self.minutes == finite(minute, "The minute"))
        if not len(found):
            raise InputError(f"No test pulse was given at minute {minute}.")
        slope, noise = self.slopes(pathway)[found[0]], np.zeros(len(TIME))
        if self.seed is not None:
            place = [PATHWAYS.index(pathway), int(_count(minute))]
            noise = _random(self.seed, _SWEEPS, *place).standard_normal(len(TIME))
        return TIME.copy(), field_potential(slope, self.baselines[pathway], noise)

    def to_frame(self) -> DataFrame:
        """A pandas DataFrame with a row for each test pulse."""
        columns = {"minutes": self.minutes, "percent": self.percent, "control": self.control}
        return data_frame(columns | {"source": "simulated"})

    def plot(self, ax: "Axes | None" = None, **style: Any) -> Axes:
        """Draw both pathways, with `style` for the test pathway, and return the axes."""
        ax = super().plot(ax, **{"label": "test pathway"} | style)
        ax.plot(self.minutes, self.control, ".", color=NEUTRAL, label="control pathway", zorder=1)
        ax.set_title(self.title)
        ax.legend()
        return ax

    @property
    def title(self) -> str:
        return (
            "The average simulated slice" if self.seed is None else f"Simulated slice {self.seed}"
        )

    def __repr__(self) -> str:
        return super().__repr__().replace("TimeCourse", f"{self.title},")


def record_slice(
    protocol: ProtocolLike,
    seed: int | None = None,
    *,
    model: ModelLike = None,
    follow_up: float = FOLLOW_UP,
) -> SimulatedSlice:
    """A simulated recording from one slice, with its own size, plasticity, drift and noise.

    Parameters
    ----------
    protocol : Protocol, Stage or Experiment
        What the pathways are given, in stages or not.
    seed : int, optional
        The slice's number, as on the dashboard. Without one, it is the noiseless average slice.
    model : str, mapping, Parameters or Experiment, optional
        By default the `slice` preset, unless the experiment has another preset or changed
        parameters. For the paper's constants, give "preprint"; naming them elsewhere warns.
    follow_up : float
        The minutes recorded after the last stage.

    Returns
    -------
    SimulatedSlice
        A further stage would leave its points as they are.

    Examples
    --------
    >>> from discsyn import Protocol
    >>> record_slice(Protocol.burst(isi=10, spikes=100))
    <The average simulated slice, from -10 to 30 min, ending at 145% of baseline>
    """
    run = as_run(protocol, model)
    names_a_preset = isinstance(protocol, Mapping) and "preset" in protocol
    if model is None and not names_a_preset and run.parameters == DEFAULT_PARAMETERS:
        if run.names_its_constants:  # yet it equals one that does not, and must record alike
            warn_of_idle(
                "The paper's constants count as no choice here, so the slice preset takes their "
                "place. To keep them, give the experiment as `model` too."
            )
        run = run.updated({"preset": "slice"})
    warn_if_not_hebbian([run])
    seed = SLICE.check(seed)
    return as_recorded(run_slice(run.plan, seed, follow_up), seed)


def run_slice(
    plan: Plan, seed: int | None, follow_up: float, progress: Progress = no_progress
) -> Pathways:
    """The model's part of a recording."""
    return recorded(with_own_rates(plan, seed), follow_up, progress=progress, with_second=True)


def with_own_rates(plan: Plan, seed: int | None) -> Plan:
    if seed is None:
        return plan
    factors = _random(seed, _RATES).lognormal(0, list(RATE_SPREADS.values()))
    rates = {
        name: min(plan.model[name] * factor, PARAMETERS[name].high)
        for name, factor in zip(RATE_SPREADS, factors, strict=True)
    }
    return replace(plan, model=plan.model.updated(rates))


def as_recorded(
    model: Pathways, seed: int | None, sample: tuple[int, int] = (0, 0)
) -> SimulatedSlice:
    """What an electrode would show. The average slice takes a `sample`, as `time_course` does."""
    kept = model.minutes <= model.timeline.end  # where a next stage would start
    average = SimulatedSlice(
        minutes=model.minutes[kept],
        percent=(model.percent(*sample) if seed is None else model.percent())[kept],
        inductions=model.inductions,
        control=model.control()[kept],
        seed=None,
        baselines=dict.fromkeys(PATHWAYS, SLOPE),
    )
    return average if seed is None else _with_scatter(average, seed)


def _with_scatter(average: SimulatedSlice, seed: int) -> SimulatedSlice:
    tissue, counts = _random(seed, _TISSUE), _count(average.minutes)
    drift, noise = tissue.normal(0, SHARED_DRIFT), NOISE * tissue.lognormal(0, NOISE_SPREAD)
    every_minute = INTERVAL * np.arange(counts[-1] + 1) - BASELINE  # a long recording skips some
    settling, before = np.tanh((every_minute + BASELINE / 2) / DRIFT_TIME), every_minute < 0
    percents, baselines = {}, {}
    for index, pathway in enumerate(PATHWAYS):
        drifted = np.exp((drift + tissue.normal(0, OWN_DRIFT)) * settling)
        scatter = _random(seed, _POINTS, index).normal(0, noise, len(every_minute))
        baseline = np.mean(drifted[before] + scatter[before] / 100)
        measured = average.responses(pathway) * drifted[counts] + scatter[counts]
        percents[pathway] = measured / baseline
        baselines[pathway] = float(SLOPE * tissue.lognormal(0, SIZE_SPREAD) * baseline)
    return replace(
        average,
        percent=percents["test"],
        control=percents["control"],
        seed=seed,
        baselines=baselines,
    )


def _count(minutes: Array | float) -> Any:
    """The number of each test pulse, by which it keeps its noise whatever else is recorded."""
    return np.rint((np.asarray(minutes, float) + BASELINE) / INTERVAL).astype(int)


def _random(seed: int, *stream: int) -> np.random.RandomState:
    """NumPy never changes this generator's numbers, so a link keeps its slice."""
    return np.random.RandomState([seed, *stream])
