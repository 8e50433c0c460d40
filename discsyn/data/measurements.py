"""Measured changes in strength, each with the protocol that produced it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..base.arrays import Array
from ..base.errors import InputError
from ..base.response import Response, Window
from ..display.tabular import csv_text
from ..display.wording import counted
from ..runs.experiment import Experiment, Stage
from ..runs.from_arguments import stated_by_all
from ..runs.sweeping.axes import AXES
from ..runs.sweeping.sweeps import sweep
from .reading import Reading

MAX_MEASUREMENTS = 2000
OF_THE_SPIKES = ("delay", "frequency", "row")  # the axes that are no condition
UNNAMED = "measured"  # the series of a table that names none

TEMPLATE = """\
# One row per recording. Only the delay and the strength are needed; these numbers are placeholders.
# For presynaptic bursts, use the columns frequency_hz and spikes in place of delay_ms.
# Optional too: drug, hold_mv, calcium_mM, mg_mM, stimulus, or pre_ms and post_ms as lists of times.
series,delay_ms,strength_ratio,sem,doublet_gap_ms,repeats,rate_hz
my pairs,-10,0.9,0.05,0,60,1
my pairs,10,1.1,0.05,0,60,1
my doublets,10,1.5,0.05,10,60,1
"""


@dataclass(frozen=True, eq=False, repr=False)
class Course:
    """One recording's response against time."""

    name: str
    minutes: Array  # from the induction
    percent: Array  # of baseline
    error: Array  # in percent of baseline; NaN where none was given
    window: tuple[float, float]  # the minutes whose mean is the lasting change
    group: str = ""  # its series, without what only numbers the recording
    is_window_stated: bool = False  # and not just the last five minutes

    @property
    def response(self) -> Response:
        return Response(self.minutes, self.percent)

    @property
    def lasting(self) -> NDArray[np.bool_]:
        """Which points lie in the window."""
        inside = Window(*self.window).holds(self.minutes)
        return inside if self.is_window_stated else inside & (self.minutes > self.window[0] + 1e-9)

    def __repr__(self) -> str:
        span = f"{self.minutes[0]:g} to {self.minutes[-1]:g} min"
        return f"<Course {self.name[:40]!r}: {counted(len(self.minutes), 'point')}, {span}>"


@dataclass(frozen=True, eq=False, repr=False)
class Measurements:
    """Measured changes in strength, one for each recording, as `compare` and `fit` take them.

    Parameters
    ----------
    axis : str
        What `x` holds: "delay" in ms, "frequency" in Hz, the one condition in which the rows
        differ, such as "bath_ca", or else "row" for 1, 2, …
    protocols : sequence of Stage
        What each recording was given. Several trains are an `Experiment` with a stage for each.
        Each one's `conditions` are the parameters, or the stimulus, that its row sets.
    delta_g : ndarray
        The change in strength as a fraction: 0.5 is +50%.
    error : ndarray
        Its error, as a fraction too; NaN where none was given.
    series : sequence of str
        The group that each belongs to.
    scale : str
        How the file gave the strengths.
    notes : sequence of str
        What was assumed in reading it.
    reading : Reading, optional
        What each of the file's columns was taken to mean.
    courses : sequence of Course
        If the file is a time course, each recording's `minutes` and `percent` of baseline.
    error_names : sequence of str
        What the file calls each error: "SEM", "SD", "CI" or just "error". With its n, an SD has
        become an SEM.
    n : sequence of int
        How many recordings each is the mean of; 0 where the file does not say.
    is_one_population : bool
        Whether the series only name sources, so that one fit through them all needs no warning.

    Examples
    --------
    >>> import numpy as np
    >>> from discsyn import Measurements, Stage
    >>> pairs = [Stage("pair", delay=-10), Stage("pair", delay=10)]
    >>> data = Measurements(
    ...     "delay", pairs, delta_g=np.array([-0.2, 0.4]), error=np.full(2, 0.05), series=["a", "a"]
    ... )
    >>> data
    <Measurements: 2 against delay, in 1 series; ΔG from -0.2 to +0.4>
    >>> data.x.tolist()
    [-10.0, 10.0]
    """

    axis: str
    protocols: Sequence[Stage]
    delta_g: Array
    error: Array
    series: Sequence[str]
    scale: str = "ratio"
    notes: Sequence[str] = ()
    reading: Reading | None = None
    courses: Sequence[Course] = ()
    error_names: Sequence[str] = ()
    n: Sequence[int] = ()
    is_one_population: bool = False

    def __post_init__(self) -> None:
        count = len(self.protocols)
        if not 1 <= count <= MAX_MEASUREMENTS:
            raise InputError(f"Give 1 to {MAX_MEASUREMENTS:,} measurements (got {count:,}).")
        if not count == len(self.delta_g) == len(self.error) == len(self.series):
            raise InputError("Each measurement needs a protocol, a ΔG, an error and a series.")

    def __repr__(self) -> str:
        along = "by row" if self.axis == "row" else f"against {self.axis}"
        along = "from time courses" if self.courses else along
        return (
            f"<Measurements: {len(self.series):,} {along}, "
            f"in {len({*self.series}):,} series; "
            f"ΔG from {np.min(self.delta_g):+.3g} to {np.max(self.delta_g):+.3g}>"
        )

    @property
    def x(self) -> Array:
        if self.axis == "row":
            return np.arange(1.0, len(self.protocols) + 1)
        if self.axis == "frequency":
            return np.array([1000 / protocol.isi for protocol in self.protocols])
        if self.axis == "delay":
            return np.array([protocol.delay for protocol in self.protocols])
        return np.array([protocol.conditions[self.axis] for protocol in self.protocols])

    @cached_property
    def group_names(self) -> Sequence[str]:
        """Each row's group, as the roster has it."""
        return [course.group for course in self.courses] or self.series

    def only(self, rows: Sequence[int]) -> "Measurements":
        """These rows, without the reading of their file."""
        lists = ("protocols", "series", "courses", "error_names", "n")
        kept: dict[str, Any] = {
            name: [own[row] for row in rows] for name in lists if (own := getattr(self, name))
        }
        return replace(
            self, delta_g=self.delta_g[rows], error=self.error[rows], reading=None, **kept
        )

    def groups(self) -> dict[tuple[str, Stage], list[int]]:
        """The rows that lie on one curve: the same series, and the same protocol but for x."""
        groups: dict[tuple[str, Stage], list[int]] = {}
        without_x = {"delay": 0} if self.axis == "delay" else {"isi": 1}
        for row, (series, protocol) in enumerate(zip(self.series, self.protocols, strict=True)):
            if self.axis not in OF_THE_SPIKES:
                curve = _without(protocol, self.axis)
            else:
                curve = protocol if len(protocol.sequence) > 1 else protocol.updated(without_x)
            groups.setdefault((series, curve), []).append(row)
        return groups


def _without(protocol: Stage, name: str) -> Stage:
    return protocol.updated({name: AXES[name].default})


def shared_axis(protocols: Sequence[Stage]) -> str:
    distinct = list(dict.fromkeys(protocols))
    for name in stated_by_all(distinct):
        if len({_without(protocol, name) for protocol in distinct}) == 1 < len(distinct):
            return name
    if any(protocol.is_staged for protocol in protocols):
        return "row"
    kinds = {protocol.protocol for protocol in protocols}
    return "delay" if kinds <= {"pair", "doublet"} else "frequency" if kinds == {"burst"} else "row"


def synthetic_example() -> str:
    """A table made by the model itself, with other constants and seeded noise."""
    random, rows = np.random.default_rng(1), []
    truth = Experiment.of(repeats=10, rate=2, f_scale=0.2, g_scale=0.3, ca_t=2.8e-5)
    for series, gap in (("synthetic pairs", 0), ("synthetic doublets", 10)):
        run = truth.replace(protocol="doublet", gap=gap) if gap else truth.replace(protocol="pair")
        curve = sweep(run, "delay", np.arange(-45, 61, 7.5))
        for delay, change in zip(curve.x, curve.delta_g, strict=True):
            rows.append(
                [series, delay, round(1 + random.normal(change, 0.05), 3), 0.05, gap, 10, 2]
            )
    headings = TEMPLATE.splitlines()[3].split(",")
    return "# Synthetic: simulated with added noise, not recorded.\n" + csv_text(headings, rows)
