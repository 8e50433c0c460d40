"""Explore's small curve: the outcome against the protocol's main setting."""

import math
from collections import defaultdict
from contextlib import suppress
from functools import lru_cache, partial
from typing import Any, Literal

import numpy as np

from discsyn import Curve, Experiment, InputError, sweep
from discsyn.charts.plots import Trace, change_axis, chart, line, rule, unsettled_marks
from discsyn.charts.ranges import SLIDERS
from discsyn.display.palette import COLOURS
from discsyn.display.wording import MARKED
from discsyn.runs.progress import Progress
from discsyn.runs.sweeping.axes import AXES, MAIN_AXIS, setting_along

from ..tasks import SHORT_COST, Files, Patch, Task

CONTEXT_AXIS = defaultdict(
    lambda: "eta", {protocol: setting_along(axis) for protocol, axis in MAIN_AXIS.items()}
)
FOLLOWING_COST = 60_000  # a curve this cheap follows a drag
CONTEXT_MARGIN = {"l": 50, "r": 12, "t": 6, "b": 38}
CONTEXT_RANGE = (-0.4, 1.05)
_RATES = {"tickvals": [1, 10, 100, 1000], "ticktext": ["1000", "100", "10", "1"]}


def context_task(run: Experiment) -> Task:
    """It does not depend on the setting along it, so that drag leaves it alone."""
    name = CONTEXT_AXIS[run.protocol]
    return _task(run.replace(**{name: AXES[name].default}))


def marker(run: Experiment, delta_g: float) -> dict[str, Any]:
    """The attributes of the dot that shows this run on the curve."""
    name, (low, high) = CONTEXT_AXIS[run.protocol], CONTEXT_RANGE
    across, up = SLIDERS[name].fraction(run[name]), (delta_g - low) / (high - low)
    is_inside = 0 <= across <= 1 and 0 <= up <= 1
    return {"style": f"--x:{across:.4f};--y:{up:.4f}", "hidden": not is_inside}


@lru_cache(maxsize=64)
def _task(run: Experiment) -> Task:
    name, each = CONTEXT_AXIS[run.protocol], math.inf
    with suppress(InputError):  # its far end may be too long a protocol, though the run is not
        each = run.replace(**{name: SLIDERS[name].high}).cost()
    count = 81 if 81 * each < SHORT_COST else 25
    if name == "bursts":
        count = 10
    if count * each >= 2 * SHORT_COST:
        count, each = 0, 0
    when: Literal["now", "after_drag"] = "now" if count * each <= FOLLOWING_COST else "after_drag"
    render = partial(_render, run, name, count)
    return Task("context", run.settings(), min(count * each, SHORT_COST), render, when, apart=True)


def _render(run: Experiment, name: str, count: int, progress: Progress, _: Files) -> Patch:
    axis, span = AXES[name], SLIDERS[name]
    title, traces = "Too long a run for a curve here", list[Trace]()
    if count:
        values = span.values(count)
        curve = sweep(run, name, values, progress=progress)
        title = "The outcome's curve" if curve.settled.all() else "Its curve (×: not settled)"
        if run.sets_calcium and curve.settled.all():
            title = _heights_in_words(curve)
        points = [{name: value} for value in values]
        hover = f"%{{x:.3~g}} {axis.unit}: %{{y:+.0%}}<extra></extra>"
        colour, drifting = COLOURS["strength"], ~curve.settled
        traces = [
            line("ΔG", curve.x, curve.delta_g, colour, hovertemplate=hover, customdata=points),
            *unsettled_marks(curve.x[drifting], curve.delta_g[drifting]),
        ]
    xaxis: dict[str, Any] = {
        "title": axis.caption,
        "range": [span.position(span.low), span.position(span.high)],
    }
    if name == "height":
        xaxis |= {"title": "Height (× basal)", "type": "log", "tickvals": [1, 2, 5, 10, 20, 50]}
    if name == "isi":
        xaxis |= {"title": "Rate of the spikes (Hz)", "type": "log", **_RATES}
    yaxis = change_axis() | {"title": "", "range": CONTEXT_RANGE, "dtick": 0.5}
    figure = chart(traces, xaxis, yaxis, margin=CONTEXT_MARGIN, showlegend=False, shapes=[rule(0)])
    for fixed in ("xaxis", "yaxis"):  # the marker is placed by these margins
        figure["layout"][fixed]["automargin"] = False
    return Patch(figures={"context": figure}, text={"context-title": title})


def _heights_in_words(curve: Curve) -> str:
    """Which steps of this length weaken and which strengthen. That differs between presets."""
    fine = np.geomspace(curve.x[0], curve.x[-1], 1000)
    change, parts = np.interp(fine, curve.x, curve.delta_g), []
    for kind, heights in (("LTD", fine[change < -MARKED]), ("LTP", fine[change > MARKED])):
        if not len(heights):
            parts.append(f"no {kind}")
        elif heights[-1] == fine[-1]:
            parts.append(f"{kind} from {heights[0]:.2g}×")
        else:
            ends = dict.fromkeys(f"{end:.2g}" for end in (heights[0], heights[-1]))
            parts.append(f"{kind} at {'–'.join(ends)}×")
    return f"At this length: {', '.join(parts)}"
