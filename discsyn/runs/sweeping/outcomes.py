"""What sweeps give: ΔG along one axis, or over two."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...base.arrays import Array
from ...display.drawing import Axes, draw_change, draw_map, one_axes
from ...display.tabular import DataFrame, data_frame
from ...display.wording import counted, extent_of
from .axes import AXES


@dataclass(frozen=True, eq=False)
class Curve:
    """The change in strength along one setting.

    Attributes
    ----------
    name : str
        The setting.
    x : ndarray
        Its values, in its own unit.
    delta_g, settled : ndarray
        As in `Result`, at each value.

    Examples
    --------
    >>> timing_curve([-15, 5])
    <Curve of 2 points: delay -15 to 5, delta_g -0.07 to +0.52>
    """

    name: str
    x: Array
    delta_g: Array
    settled: NDArray[np.bool_] | np.bool_ = np.True_

    def to_frame(self) -> DataFrame:
        """A pandas DataFrame with a row for each point."""
        return data_frame({self.name: self.x, "delta_g": self.delta_g, "settled": self.settled})

    def plot(self, ax: "Axes | None" = None, **style: Any) -> Axes:
        """Draw the curve, with `style` for Matplotlib's `plot`, and return the axes."""
        ax = one_axes(ax)
        draw_change(ax, self.x, self.delta_g, _caption(self.name), **style)
        drifting = ~np.broadcast_to(self.settled, self.x.shape)
        if drifting.any():
            ax.plot(self.x[drifting], self.delta_g[drifting], "kx", label="not settled")
        return ax

    def __repr__(self) -> str:
        ranges = f"{self.name} {extent_of(self.x)}, delta_g {extent_of(self.delta_g, '+.2f')}"
        return f"<Curve of {counted(len(self.x), 'point')}: {ranges}>"


@dataclass(frozen=True, eq=False)
class HeatMap:
    """The change in strength over two settings.

    Attributes
    ----------
    x_name, y_name : str
        The settings.
    x, y : ndarray
        Their values, each in its own unit.
    delta_g, settled : ndarray
        As in `Result`, with one row for each value of y.

    Examples
    --------
    >>> heat_map(Experiment("pair"), "delay", [-15, 0, 5], "eta", [3, 4]).delta_g.shape
    (2, 3)
    """

    x_name: str
    x: Array
    y_name: str
    y: Array
    delta_g: Array
    settled: NDArray[np.bool_] | np.bool_ = np.True_

    def to_frame(self) -> DataFrame:
        """A pandas DataFrame with a row for each point."""
        x, y = np.meshgrid(self.x, self.y)
        settled = np.broadcast_to(self.settled, x.shape)
        grids = {self.x_name: x, self.y_name: y, "delta_g": self.delta_g, "settled": settled}
        return data_frame({name: grid.ravel() for name, grid in grids.items()})

    def plot(self, ax: "Axes | None" = None) -> Axes:
        """Draw the map with its colour bar, and return the axes."""
        ax = one_axes(ax)
        draw_map(ax, self.x, self.y, self.delta_g)
        ax.set(xlabel=_caption(self.x_name), ylabel=_caption(self.y_name))
        return ax

    def __repr__(self) -> str:
        axes = f"{len(self.x):,} {self.x_name} × {len(self.y):,} {self.y_name}"
        return f"<HeatMap of {axes}: delta_g {extent_of(self.delta_g, '+.2f')}>"


def _caption(axis: str) -> str:
    return AXES[axis].caption if axis in AXES else axis
