"""All that a fit found, in one table: the groups' means, the fitted curves and the parameters."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from ..base.arrays import Array
from ..base.response import mean_response
from ..data.summary import groups_of, mean_in
from ..display.tabular import csv_text
from .by_group import GroupFits
from .fits import Fit

HEADINGS = ("part", "group", "quantity", "x name", "x", "value", "low", "high", "sem", "n")
X_NAMES = {"delay": "delay (ms)", "frequency": "frequency (Hz)", "row": "row"}


def x_name(axis: str) -> str:
    return X_NAMES.get(axis, axis)  # a condition goes by its own name


class Series(NamedTuple):
    """What one group showed under one protocol, and the fit to it, in percent of baseline."""

    group: str
    x: Array  # minutes, or else the data's own axis
    mean: Array
    sem: Array
    n: int
    fitted_x: Array
    fitted: Array
    margin: Array  # half the 95% band


def series_of(found: Fit, group: str = "") -> Iterator[Series]:
    """`group` names the data of this fit, if they are one group."""
    data = found.data
    assert data and found.margins is not None
    for name, rows in groups_of(data):
        name = group if name == "All" else name
        if data.courses:
            mean, sem = mean_response([data.courses[row].response for row in rows])
            if len(rows) == 1 and data.error_names and data.error_names[rows[0]] == "SEM":
                sem = np.interp(
                    mean.minutes, data.courses[rows[0]].minutes, data.courses[rows[0]].error
                )
            own = found.courses[data.protocols[rows[0]]]
            measured, fitted = (
                (mean.minutes, mean.percent, sem),
                (own.minutes, own.percent, own.margin),
            )
        else:
            one, first = mean_in(data, rows), rows[:1]
            measured = data.x[first], np.array([100 + 100 * one.mean]), np.array([100 * one.sem])
            fitted = data.x[first], 100 + 100 * found.after[first], 100 * found.margins[first]
        yield Series(name or "All", *measured, mean_in(data, rows).n, *fitted)


def fit_csv(found: Fit | GroupFits) -> str:
    """The groups' means, the fitted curves with their bands, and the parameters, as CSV text.

    Parameters
    ----------
    found : Fit or GroupFits
        What `fit` gave.

    Returns
    -------
    str
        Its column `part` is "mean", "fitted", "parameter" or "difference". `low` and `high` are
        the ends of a 95% interval.

    Examples
    --------
    >>> found = fit(STUDIES["wang2005"].measurements(), free=["f_scale"])
    >>> fit_csv(found).splitlines()[-1].split(",")[:3]
    ['parameter', 'All', 'f_scale']
    """
    fits = found.fits if isinstance(found, GroupFits) else {"All": found}
    rows: list[list[Any]] = []
    for group, own in fits.items():
        assert own.data
        about = ["response (% of baseline)", "minute" if own.courses else x_name(own.data.axis)]
        for each in series_of(own, group):
            for x, mean, sem in zip(each.x, each.mean, each.sem, strict=True):
                rows.append(["mean", each.group, *about, x, mean, None, None, sem, each.n])
            for x, value, half in zip(each.fitted_x, each.fitted, each.margin, strict=True):
                rows.append(["fitted", each.group, *about, x, value, value - half, value + half])
        for name in own.free:
            value, ends = own.parameters[name], own.intervals[name]
            rows.append(["parameter", group, name, None, None, value, *ends])
    for group, differences in found.differences.items() if isinstance(found, GroupFits) else ():
        pair = f"{group} − {next(iter(fits))}"
        rows += [["difference", pair, name, None, None, *own] for name, own in differences.items()]
    return csv_text(HEADINGS, (row + [None] * (len(HEADINGS) - len(row)) for row in rows))
