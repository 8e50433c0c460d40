"""Groups of recordings as a paper shows them: mean ± SEM against minutes."""

from collections.abc import Mapping, Sequence
from typing import Any

from discsyn.base.arrays import Array
from discsyn.data.groups import LASTING, mean_course
from discsyn.display.palette import COLOURS, NEUTRAL, SERIES

from .plots import Figure, band, chart, line, packed, plain, rule

COLOURS_IN_TURN = (COLOURS["strength"], *SERIES)
SYMBOLS = ("circle", "square", "diamond", "triangle-up")


def groups_figure(
    groups: Mapping[str, Sequence[tuple[Array, Array]]], window: tuple[float | None, float | None]
) -> Figure:
    """Each group holds its recordings' minutes and percents. A stated window is shaded."""
    traces, last = [], 0.0
    for index, (name, courses) in enumerate(groups.items()):
        if not courses:
            continue
        minutes, means, errors = mean_course(courses)
        colour, last = COLOURS_IN_TURN[index % len(COLOURS_IN_TURN)], max(last, minutes[-1])
        traces.append(
            line(
                f"{plain(name)} (n = {len(courses)})",
                minutes,
                means,
                colour,
                mode="markers",
                marker={"symbol": SYMBOLS[index % len(SYMBOLS)], "size": 6, "color": colour},
                error_y={"array": packed(errors), "color": colour, "thickness": 1, "width": 0},
                hovertemplate="%{x} min: %{y:.0f}%",
            )
        )
    shapes, (start, end) = [rule(100)], window
    if start is not None or end is not None:
        end = last if end is None else end
        shapes.append(band(end - LASTING if start is None else start, end, NEUTRAL))
    across: dict[str, Any] = {"title": "Time from the first induction (min)"}
    up = {"title": "EPSP slope (% of baseline)"}
    across |= {"showgrid": False, "zeroline": True, "zerolinecolor": NEUTRAL}
    figure = chart(traces, across, up, shapes=shapes, showlegend=True)
    figure["layout"]["legend"]["itemclick"] = "toggle"
    return figure
