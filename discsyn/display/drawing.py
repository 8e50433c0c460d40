"""Drawing in Matplotlib, for every `.plot()` and the paper's figures.

Matplotlib is slow to import, so that waits for the first drawing.
"""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ..base.arrays import Array
from ..base.errors import InputError, quoted
from .palette import COLOURS, NEUTRAL, change_scale, series_colour

if TYPE_CHECKING:
    import matplotlib.axes

Axes: TypeAlias = "matplotlib.axes.Axes"

CHANGE = "Change in strength, ΔG"


def one_axes(given: "Axes | None") -> Axes:
    """The user's axes, or new ones."""
    return stacked_axes(given, 1)[0]


def stacked_axes(given: "Axes | Sequence[Axes] | None", count: int) -> list[Axes]:
    """Up to `count` axes of the user's, or that many new ones above each other."""
    from matplotlib import axes

    if given is None:
        from matplotlib import pyplot

        size = (6.4, 2.8 + count)
        _, made = pyplot.subplots(count, sharex=True, figsize=size, layout="constrained")
        for each in np.ravel(made):
            each.spines[["top", "right"]].set_visible(False)
        return list(np.ravel(made))
    listed = list(np.ravel(np.array(given, object)))
    if not 1 <= len(listed) <= count or not all(isinstance(each, axes.Axes) for each in listed):
        wanted = "one Matplotlib Axes" if count == 1 else f"1 to {count} Matplotlib Axes"
        raise InputError(f"This plot takes {wanted} (got {quoted(given)}).")
    return listed


def literal(text: str) -> str:
    """Users' text, which Matplotlib must not read as mathematics."""
    return text.replace("$", r"\$")


def add_legend(ax: Axes) -> None:
    if len(ax.get_legend_handles_labels()[0]) > 1:
        ax.legend(frameon=False, fontsize="small")


def draw_change(ax: Axes, x: ArrayLike, delta_g: ArrayLike, xlabel: str, **style: Any) -> None:
    """ΔG against anything, over the line of no change."""
    ax.plot(x, delta_g, **style)
    ax.axhline(0, color=NEUTRAL, linewidth=0.5, zorder=0)
    ax.set(xlabel=xlabel, ylabel=CHANGE)


Panel = tuple[str, Mapping[str, tuple[Array, str]]]  # a title; by name, each trace and its colour


def draw_panels(given: "Axes | Sequence[Axes] | None", time: Array, panels: Sequence[Panel]) -> Any:
    """Panels over one time axis. With fewer axes than panels, the last ones are drawn."""
    axes = stacked_axes(given, len(panels))
    for ax, (title, traces) in zip(axes, panels[-len(axes) :], strict=True):
        for name, (values, colour) in traces.items():
            ax.plot(time, values, label=literal(name), color=COLOURS.get(colour), linewidth=1)
        ax.set_ylabel(title)
        add_legend(ax)
    axes[-1].set_xlabel("Time (ms)")
    return np.array(axes) if given is None else given


def draw_map(ax: Axes, x: Array, y: Array, delta_g: Array) -> None:
    from matplotlib.colors import LinearSegmentedColormap

    low, high, stops = change_scale(delta_g.min(), delta_g.max())
    colours = LinearSegmentedColormap.from_list("change", stops)
    across, up = np.argsort(x), np.argsort(y)
    cells = delta_g[np.ix_(up, across)]
    mesh = ax.pcolormesh(x[across], y[up], cells, cmap=colours, vmin=low, vmax=high)
    ax.figure.colorbar(mesh, ax=ax, label=CHANGE)


def draw_measured(ax: Axes, x: Array, delta_g: Array, error: Array, series: Sequence[str]) -> None:
    """Points with their error bars, in a colour for each series."""
    for index, name in enumerate(dict.fromkeys(series)):
        rows = np.array(series) == name
        colour, label = series_colour(index), literal(f"measured: {name}")
        ax.errorbar(x[rows], delta_g[rows], error[rows], fmt="o", ms=3, color=colour, label=label)
