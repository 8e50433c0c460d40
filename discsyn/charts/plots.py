"""Figures as plain dicts, which cost far less to build and send than plotly's objects.

Fonts, grid colours and line widths are left out: `assets/figures.js` adds them for the theme.
"""

import html
import math
import re
from binascii import b2a_base64
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from importlib.resources import files
from importlib.resources.abc import Traversable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..base.arrays import Array
from ..base.quantities import MINUTE
from ..base.settings import Number
from ..display.palette import COLOURS, NEUTRAL
from ..model.schemes import Scheme
from ..runs.result import Result
from ..runs.simulation import thin
from .glossary import explained

Trace = dict[str, Any]
Figure = dict[str, Any]

PIXELS = 700  # across a time axis; each keeps its lowest and highest sample
AXIS_GAP = 0.085  # of a stack's height, for a time axis between its panels
DASHES = ("solid", "dash", "dot", "dashdot", "longdash")
_SWATCHES = dict(zip(DASHES, ("━━", "╍╍", "┅┅", "━·━", "━ ━"), strict=True))
# Spares Plotly from trying each sample as a date, and from measuring each label, on every frame.
_QUICK_AXIS = {"type": "linear", "ticklabeloverflow": "allow", "tickangle": 0}
UNLISTED: Trace = {"showlegend": False, "hoverinfo": "skip", "cliponaxis": False}
STRENGTH = "G<sub>AMPA</sub>/N<sub>S</sub>"


def plotly_script() -> Traversable:
    """The file that draws these figures in a browser."""
    return files("plotly") / "package_data" / "plotly.min.js"


def packed(values: ArrayLike, dtype: str = "f4") -> dict[str, str]:
    array = np.ascontiguousarray(values, dtype)
    described = {"dtype": dtype, "bdata": b2a_base64(array.data, newline=False).decode()}
    return described if array.ndim == 1 else described | {"shape": ",".join(map(str, array.shape))}


def plain(text: str) -> str:
    """Users' text, safe in a label: Plotly reads a subset of HTML there."""
    return html.escape(text if len(text) <= 60 else text[:59] + "…", quote=False).replace(
        "%{", "% {"
    )


def line(
    name: str, x: ArrayLike, y: ArrayLike, colour: str, dash: str = "solid", **more: Any
) -> Trace:
    x = np.asarray(x)
    precise = (
        len(x) and max(abs(x.item(0)), abs(x.item(-1))) > 1e4
    )  # float32 would blur a late spike
    return {
        "name": name,
        "x": packed(x, "f8" if precise else "f4"),
        "y": packed(y),
        "mode": "lines",
        "line": {"color": colour, "dash": dash, "simplify": False},
        **more,
    }


def dots(
    name: str, x: ArrayLike, y: ArrayLike, colour: str, symbol: str, size: int, **more: Any
) -> Trace:
    style: Trace = {"mode": "markers", "marker": {"symbol": symbol, "size": size, "color": colour}}
    return line(name, x, y, colour, **style | more)


def bar(
    name: str, ends: Sequence[float], height: float, colour: str, width: int, **label: Any
) -> Trace:
    """A thick level line. Its `text` has a label for each end."""
    trace = line(name, ends, [height, height], colour, mode="lines+text", **label)
    trace["line"]["width"] = width
    return trace | UNLISTED


def ribbon(x: Array, y: Array, margin: Array, colour: str) -> Trace:
    """A band of this half width about a curve."""
    outline = np.append(x, x[::-1]), np.append(y + margin, (y - margin)[::-1])
    style: Trace = {"fill": "toself", "fillcolor": colour, "opacity": 0.2, "hoverinfo": "skip"}
    return line("95% band", *outline, colour, mode="none", showlegend=False, **style)


def axis_title(number: Number) -> str:
    return number.caption


def ceiling(value: float) -> float:
    """The next round number up."""
    power = 10.0 ** math.floor(math.log10(value))
    return next(step * power for step in (1, 1.5, 2, 3, 4, 6, 8, 10, 15) if step * power >= value)


def unsettled_marks(x: ArrayLike, y: ArrayLike) -> list[Trace]:
    """Crosses on the points whose runs had not settled."""
    marker = {"symbol": "x-thin", "size": 9, "line": {"width": 1.5, "color": NEUTRAL}}
    style: Trace = {"mode": "markers", "marker": marker, "hoverinfo": "skip", "showlegend": True}
    return [line("not settled", x, y, NEUTRAL, **style)] if np.size(x) else []


def rule(y: float, axis: str = "y", dash: str = "solid") -> dict[str, Any]:
    """A horizontal reference line."""
    style = {"color": NEUTRAL, "width": 1, "dash": dash}
    return {
        "type": "line",
        "xref": "paper",
        "x0": 0,
        "x1": 1,
        "yref": axis,
        "y0": y,
        "y1": y,
        "line": style,
        "layer": "below",
    }


def band(start: float, end: float, colour: str, opacity: float = 0.12) -> dict[str, Any]:
    """A shaded stretch of the horizontal axis."""
    place = {"x0": start, "x1": end, "yref": "paper", "y0": 0, "y1": 1, "layer": "below"}
    return {"type": "rect", **place, "fillcolor": colour, "opacity": opacity, "line": {"width": 0}}


def chart(
    traces: Sequence[Trace], xaxis: dict[str, Any], yaxis: dict[str, Any], **layout: Any
) -> Figure:
    """One pair of axes, with a legend above. An axis's `title` is plain text."""
    axes = {
        name: axis
        | {
            "title": {"text": re.sub(r"_(\w+)", r"<sub>\1</sub>", axis["title"])},
            "fixedrange": True,
            "automargin": True,
        }
        for name, axis in (("xaxis", xaxis), ("yaxis", yaxis))
    }
    legend = {
        "orientation": "h",
        "x": 0,
        "y": 1.02,
        "yanchor": "bottom",
        "itemclick": False,
        "itemdoubleclick": False,
    }
    margin = {"l": 56, "r": 16, "t": 30, "b": 44}
    base = {"margin": margin, "legend": legend, "hovermode": "closest", "hoverdistance": 40}
    return {"data": list(traces), "layout": base | axes | layout}


def change_axis(*changes: Array) -> dict[str, Any]:
    """ΔG in percent, always over its whole range, so that curves compare by eye."""
    low, high = min([-1 / 3, *map(np.min, changes)]), max([1, *map(np.max, changes)])
    limits = [round(float(low) - 0.05, 3), round(float(high) + 0.05, 3)]  # steady in a drag
    return {
        "title": "Change in strength, ΔG",
        "range": limits,
        "tickformat": "+.0%",
        "hoverformat": "+.1%",
    }


@dataclass
class Panel:
    """One of several plots stacked on a time axis."""

    title: str
    limits: tuple[float, float]
    traces: list[Trace]
    axis: dict[str, Any] = field(default_factory=dict)
    rules: Sequence[tuple[float, str]] = ()
    weight: float = 1
    key: bool = True  # whether its caption names its traces
    gap: float = 0  # below it, as a share of the stack's height, if not the usual


@dataclass(frozen=True)
class TimeAxis:
    start: float
    end: float

    def line(
        self, name: str, time: Array, values: Array, colour: str, dash: str = "solid", **more: Any
    ) -> Trace:
        first, last = time.searchsorted((self.start, self.end)).tolist()
        inside = slice(max(first - 1, 0), last + 1)
        x, y = thin(time[inside], values[inside], (self.end - self.start) / PIXELS)
        return line(name, x, y, COLOURS.get(colour, colour), dash, **more)

    def ticks(self, name: str, times: ArrayLike, low: float, high: float, colour: str) -> Trace:
        """A vertical stroke at each time; those that would share a pixel are drawn once."""
        start, end, scale = self.start, self.end, 2 * PIXELS / (self.end - self.start)
        every = np.asarray(times, float)
        inside = every[(start <= every) & (every <= end)].tolist()
        at = {int((time - start) * scale): time for time in inside}.values()
        return line(
            name,
            [time for time in at for _ in range(3)],
            [low, high, math.nan] * len(at),
            COLOURS[colour],
            hoverinfo="skip",
            meta="ticks",
            showlegend=bool(len(at)),
        )

    def occupancies(self, time: Array, shares: Array, scheme: Scheme) -> Panel:
        traces = [
            self.line(
                f"{plain(name)} p<sub>{level}</sub>",
                time,
                shares[:, level],
                f"p{level}",
                DASHES[level],
                meta=f"p{level}",
            )
            for level, name in enumerate(scheme.names)
        ]
        return Panel("<b>States</b>", (-0.04, 1.04), traces, {"tickvals": [0, 0.5, 1]})

    def strength(self, traces: list[Trace], scheme: Scheme) -> Panel:
        low, high = min(scheme.conductances), max(scheme.conductances)
        marks = sorted({low, scheme.naive_strength, high})
        labels = ["2/3" if math.isclose(mark, 2 / 3) else f"{mark:.3g}" for mark in marks]
        axis = {"tickvals": marks, "ticktext": labels, "showgrid": False}
        rules = [(low, "dot"), (high, "dot"), (scheme.naive_strength, "solid")]
        limits = (marks[0] - 0.08, marks[-1] + 0.08)
        return Panel(f"<b>Strength</b> {STRENGTH}", limits, traces, axis, rules, weight=1.2)

    def stack(
        self,
        panels: Sequence[Panel],
        title: str = "Time (ms)",
        zoomable: bool = False,
        detail: "Detail | None" = None,
    ) -> Figure:
        """The panels from top to bottom, each under a line that names its traces."""
        above = detail.panels if detail else []
        panels, layout = [*above, *panels], dict[str, Any](annotations=[], shapes=[])
        gaps = [panel.gap or min(0.26 / len(panels), 0.1) for panel in panels]
        if above:
            gaps[len(above) - 1] += AXIS_GAP
        unit = (1 - sum(gaps[:-1])) / sum(panel.weight for panel in panels)
        data, top = [], 1.0
        for number, (panel, gap) in enumerate(zip(panels, gaps, strict=True), start=1):
            suffix, across = _suffix(number), "x2" if number <= len(above) else "x"
            bottom = max(top - unit * panel.weight, 0)
            place = {"domain": [bottom, top], "range": panel.limits, "fixedrange": True}
            marks = {"nticks": 5, "hoverformat": ".3~g", "anchor": across}
            layout[f"yaxis{suffix}"] = _QUICK_AXIS | place | marks | panel.axis
            layout["annotations"].append(_caption(panel, top))
            layout["shapes"] += [rule(y, f"y{suffix}", dash) for y, dash in panel.rules]
            data += [trace | {"xaxis": across, "yaxis": f"y{suffix}"} for trace in panel.traces]
            top = bottom - gap
        layout["xaxis"] = self._axis(title, len(panels)) | {"fixedrange": not zoomable}
        if detail:
            layout["xaxis2"] = detail.axis._axis(detail.title, len(above)) | {"fixedrange": True}
        layout |= {"margin": {"l": 50, "r": 14, "t": 24, "b": 40}, "showlegend": False}
        return {"data": data, "layout": layout | {"hovermode": "x", "hoversubplots": "axis"}}

    def _axis(self, title: str, panel: int) -> dict[str, Any]:
        """This axis, drawn under the panel of that number."""
        axis = {
            **_QUICK_AXIS,
            "range": [self.start, self.end],
            "title": {"text": title, "standoff": 4},
            "anchor": f"y{_suffix(panel)}",
            "hoverformat": ".2f",
            "exponentformat": "none",
        }
        if title.endswith("(ms)") and max(-self.start, self.end) >= 10_000:
            axis |= self._long_ticks(title.removesuffix("(ms)"))
        return axis

    def _long_ticks(self, title: str) -> dict[str, Any]:
        """Labels in seconds or minutes, on an axis whose values stay in ms."""
        span = self.end - self.start
        unit, size = ("min", MINUTE) if span > 300_000 else ("s", 1000)
        power = 10.0 ** math.floor(math.log10(span / size / 8))
        step = size * next(n * power for n in (1, 2, 5, 10) if n * power * size * 8 >= span)
        reach = self.end + span  # a drag may widen the axis
        times = step * np.arange(math.ceil(self.start / step), math.floor(reach / step) + 1)
        return {
            "tickvals": times.tolist(),
            "ticktext": [f"{time / size:.10g}" for time in times],
            "title": {"text": f"{title}({unit})", "standoff": 4},
            "ticklabeloverflow": "hide past div",
        }


class Detail(NamedTuple):
    """Panels at the top of a stack that have a time axis of their own."""

    axis: TimeAxis
    title: str
    panels: Sequence[Panel]


def _suffix(number: int) -> str:
    """Plotly numbers its axes from the second on."""
    return str(number) if number > 1 else ""


def both_pathways(axis: TimeAxis, time: Array, result: Result, signal: str) -> list[Trace]:
    """The first shows through the second where they are equal. Dashes would garble calcium."""
    first, second = (getattr(own, signal) for own in result.pathways)
    style: Trace = {"opacity": 0.6} if signal == "ca" else {"dash": "dash"}
    return [
        axis.line("pathway 1", time, first, signal, meta=signal),
        axis.line("pathway 2", time, second, "second", meta=f"second_{signal}", **style),
    ]


def calcium_ceiling(*results: Result) -> float:
    return ceiling(max(8, *(1.03 * own.peak_ca for each in results for own in each.pathways)))


@lru_cache(maxsize=256)  # a drag asks for the same ones on every frame
def _key(name: str, colour: str, dash: str) -> str:
    swatch = f'<span style="color:{colour}">{_SWATCHES.get(dash, "┃")}</span>'
    return f"   {swatch} {explained(name, name.partition(' p<sub>')[0])}"


def _caption(panel: Panel, top: float) -> dict[str, Any]:
    key = "".join(
        _key(trace["name"], style["color"], "" if trace.get("meta") == "ticks" else style["dash"])
        for trace in panel.traces
        if panel.key and (style := trace.get("line")) and trace.get("showlegend", True)
    )
    title = explained(panel.title, panel.title[3:].partition("</b>")[0])
    place = {
        "xref": "paper",
        "x": 0,
        "xanchor": "left",
        "yref": "paper",
        "y": top,
        "yanchor": "bottom",
    }
    # A download has a legend, so it takes the bare `name` as the text.
    return {"text": title + key, "name": panel.title, "showarrow": False, "borderpad": 0, **place}
