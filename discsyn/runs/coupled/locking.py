"""What synchrony runs give, and what counts as locked."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Any

import numpy as np

from ...base.arrays import Array
from ...display.drawing import CHANGE, Axes, Panel, draw_panels, one_axes
from ...display.tabular import DataFrame, data_frame
from ...display.wording import counted, extent_of

LOCK_TOLERANCE = 0.005  # how near, relatively, T1/T2 must be to a ratio to count as locked


@dataclass(frozen=True, eq=False)
class CoupledRun:
    """Two seconds of the coupled cells. The input starts at 300 ms.

    Attributes
    ----------
    frequency : float
        Of the presynaptic cell, in Hz.
    ratio : float or None
        T1/T2, the postsynaptic spikes per input; None if that cell is silent.
    lag : float or None
        The ms from a presynaptic spike to the nearest somatic one, if they are locked 1:1.
    time, v_pre, v_soma, v_dend, ca, delta_g : ndarray
        Unevenly sampled traces, in ms, mV, multiples of basal calcium, and fractions.

    Examples
    --------
    >>> couple(74)
    <CoupledRun at 74 Hz: ratio=1.000>
    """

    frequency: float
    ratio: float | None
    lag: float | None
    time: Array
    v_pre: Array
    v_soma: Array
    v_dend: Array
    ca: Array
    delta_g: Array

    def to_frame(self) -> DataFrame:
        """The traces as a pandas DataFrame."""
        names = ("time", "v_pre", "v_soma", "v_dend", "ca", "delta_g")
        return data_frame({name: getattr(self, name) for name in names})

    def plot(self, ax: "Axes | Sequence[Axes] | None" = None) -> Any:
        """Draw voltages, calcium and ΔG, or the last of them on fewer axes, and return the axes."""
        cells = {"presynaptic": "v_pre", "soma": "v_soma", "dendrite": "v_dend"}
        panels: list[Panel] = [
            ("Voltage (mV)", {cell: (getattr(self, name), name) for cell, name in cells.items()}),
            ("Calcium (× basal)", {"Ca": (self.ca, "ca")}),
            (CHANGE, {"ΔG": (self.delta_g, "strength")}),
        ]
        return draw_panels(ax, self.time, panels)

    def __repr__(self) -> str:
        state = "silent" if self.ratio is None else f"ratio={self.ratio:.3f}"
        return f"<CoupledRun at {self.frequency:g} Hz: {state}>"


@dataclass(frozen=True)
class LockingCurve:
    """How the postsynaptic cell follows inputs of each frequency.

    Attributes
    ----------
    frequency : tuple of float
        In Hz.
    ratio : tuple of float or None
        T1/T2, the postsynaptic spikes per input; None where that cell is silent.

    Examples
    --------
    >>> locking_curve([60, 100, 200]).window()
    (60.0, 100.0)
    """

    frequency: tuple[float, ...]
    ratio: tuple[float | None, ...]

    def window(self, ratio: float = 1) -> tuple[float, float] | None:
        """The widest unbroken range of frequencies that lock at `ratio`."""
        points = sorted(zip(self.frequency, self.ratio, strict=True), key=lambda point: point[0])
        runs = [
            [frequency for frequency, _ in run]
            for locked, run in groupby(points, key=lambda point: is_locked(point[1], ratio))
            if locked
        ]
        return max(((run[0], run[-1]) for run in runs), key=lambda w: w[1] - w[0], default=None)

    def to_frame(self) -> DataFrame:
        """A pandas DataFrame with a row for each frequency. A silent cell's ratio is NaN."""
        return data_frame({"frequency": self.frequency, "ratio": np.array(self.ratio, float)})

    def plot(self, ax: "Axes | None" = None, **style: Any) -> Axes:
        """Draw the points, with `style` for Matplotlib's `plot`, and return the axes."""
        ax = one_axes(ax)
        style = {"marker": ".", "linestyle": "", **style}
        ax.plot(self.frequency, np.array(self.ratio, float), **style)
        ax.set(xlabel="Input frequency (Hz)", ylabel="Spikes per input, $T_1/T_2$")
        return ax

    def __repr__(self) -> str:
        points = counted(len(self.frequency), "point")
        return f"<LockingCurve of {points}, {extent_of(self.frequency)} Hz>"


def is_locked(found: float | None, ratio: float) -> bool:
    return found is not None and math.isclose(found, ratio, rel_tol=LOCK_TOLERANCE)
