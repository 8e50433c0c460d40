"""The sweep behind one dot of a recording."""

import numpy as np

from discsyn import SimulatedSlice
from discsyn.charts.plots import Figure, chart, line
from discsyn.display.palette import COLOURS, LTP, NEUTRAL
from discsyn.runs.staged.field_potential import (
    PEAK_AT,
    SLOPE_FROM,
    SLOPE_TO,
    TIME,
    VOLLEY_AT,
    fitted_line,
)
from discsyn.runs.staged.slices import PATHWAYS


def sweep_figure(
    recording: SimulatedSlice, minute: float, pathway: str, has_control: bool = True
) -> tuple[Figure, str]:
    """The sweep over the baseline's average, and a sentence on its slope."""
    _, millivolts = recording.sweep(minute, pathway)
    before = recording.minutes[recording.minutes < 0]
    baseline = np.mean([recording.sweep(each, pathway)[1] for each in before], axis=0)
    slope, intercept = fitted_line(millivolts)
    marked = np.array([SLOPE_FROM - 0.4, SLOPE_TO + 0.6])
    lowest = min(millivolts[TIME > 1].min(), baseline[TIME > 1].min())
    limits = [1.25 * lowest, -0.45 * lowest]
    names = line(
        "parts",
        [0.3, VOLLEY_AT - 0.5, PEAK_AT - 0.5],
        [-0.35 * lowest, -0.15 * lowest, 1.14 * lowest],
        NEUTRAL,
        mode="text",
        text=["artefact", "fibre volley", "field EPSP"],
        textposition="middle right",
        showlegend=False,
        hoverinfo="skip",
    )
    traces = [
        line("baseline", TIME, baseline, NEUTRAL, opacity=0.7),
        line("this sweep", TIME, millivolts, COLOURS["strength"]),
        line("slope", marked, slope * marked + intercept, LTP, showlegend=False),
        names,
    ]
    traces[0]["line"]["width"] = traces[2]["line"]["width"] = 3
    traces[1]["line"]["width"] = 1
    figure = chart(
        traces, {"title": "Time (ms)", "range": [-1, 18]}, {"title": "Field (mV)", "range": limits}
    )
    share = slope / recording.baselines[pathway]
    name = f"{pathway} pathway" if has_control else f"pathway {PATHWAYS.index(pathway) + 1}"
    words = f"Minute {minute:g}, {name}. Slope (orange): {slope:.3f} mV/ms, or {share:.0%}"
    words = words.replace("-", "−")
    figure["layout"]["meta"] = {"title": f"{words} · {recording.title}"}
    return figure, words
