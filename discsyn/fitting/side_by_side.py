"""Predictions beside the measurements that they are for: as a table, and as a drawing."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..base.arrays import Array
from ..base.errors import InputError, quoted
from ..data.measurements import Measurements
from ..display.drawing import Axes, add_legend, draw_change, draw_measured, one_axes
from ..display.tabular import DataFrame, data_frame
from ..runs.sweeping.axes import AXES

_MARKERS = "*+x"


def checked_data(given: Any) -> Measurements:
    if not isinstance(given, Measurements):
        raise InputError(
            f"Expected Measurements (got {quoted(given)}). Get them from read_measurements, "
            "or from STUDIES[name].measurements()."
        )
    return given


def beside(data: Measurements | None, columns: Mapping[str, Any]) -> DataFrame:
    if data is None:
        return data_frame(columns)
    rows = {"series": list(data.series), data.axis: data.x, "error": data.error}
    return data_frame({**rows, **columns})


def draw_beside(
    ax: "Axes | None", data: Measurements | None, measured: Array, predicted: Mapping[str, Array]
) -> Axes:
    ax, count = one_axes(ax), len(measured)
    if data is None:
        x, axis = np.arange(1.0, count + 1), "row"
        draw_measured(ax, x, measured, np.zeros(count), ["all"] * count)
    else:
        x, axis = data.x, data.axis
        draw_measured(ax, x, measured, data.error, data.series)
    xlabel = AXES[axis].caption if axis in AXES else "Row of the table"
    for (label, changes), marker in zip(predicted.items(), _MARKERS, strict=False):
        draw_change(ax, x, changes, xlabel, marker=marker, color="k", linestyle="", label=label)
    add_legend(ax)
    return ax
