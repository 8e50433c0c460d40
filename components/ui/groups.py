"""Groups of recordings as a paper shows them: mean ± SEM against minutes."""

from collections.abc import Mapping, Sequence
from typing import Any

from discsyn.base.arrays import Array
from discsyn.base.response import Response, Window, mean_response
from discsyn.charts.plots import Figure, Trace, band, chart, dots, packed, plain, rule
from discsyn.display.palette import COLOURS, NEUTRAL, series_colour

SYMBOLS = ("circle", "square", "diamond", "triangle-up")
MOST_POINTS = 3000  # drawn of one group


def look_of_group(index: int) -> tuple[str, str]:
    """Its colour and its symbol."""
    colour = series_colour(index - 1) if index else COLOURS["strength"]
    return colour, SYMBOLS[index % len(SYMBOLS)]


def group_trace(
    name: str, index: int, courses: Sequence[Response], own_errors: Array | None = None
) -> Trace:
    """A group's mean ± SEM. One recording that is itself a mean may have `own_errors`."""
    mean, errors = mean_response(courses)
    minutes, means = mean.minutes, mean.percent
    if own_errors is not None and len(own_errors) == len(minutes):
        errors = own_errors
    (colour, symbol), every = look_of_group(index), slice(None, None, 1 + len(means) // MOST_POINTS)
    bars = {"array": packed(errors[every]), "color": colour, "thickness": 1, "width": 0}
    label = f"{plain(name)} (n = {len(courses)})"
    trace = dots(label, minutes[every], means[every], colour, symbol, 6)
    return trace | {"error_y": bars, "hovertemplate": "%{x} min: %{y:.0f}%"}


def groups_figure(groups: Mapping[str, Sequence[Response]], window: Window) -> Figure:
    """A stated window is shaded."""
    traces = [group_trace(name, i, own) for i, (name, own) in enumerate(groups.items()) if own]
    last = max((each.minutes[-1] for own in groups.values() for each in own), default=0)
    shapes = [rule(100)]
    if window != Window():
        shapes.append(band(*window.ends(last), NEUTRAL))
    across: dict[str, Any] = {"title": "Time from the first induction (min)"}
    up = {"title": "EPSP slope (% of baseline)"}
    across |= {"showgrid": False, "zeroline": True, "zerolinecolor": NEUTRAL}
    figure = chart(traces, across, up, shapes=shapes, showlegend=True)
    figure["layout"]["legend"]["itemclick"] = "toggle"
    return figure
