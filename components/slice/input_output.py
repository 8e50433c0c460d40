"""The slice's input–output curve: the response to one pulse against its strength."""

import numpy as np
from dash import html

from discsyn import PARAMETERS, Parameters, Protocol, simulate
from discsyn.base.arrays import Array
from discsyn.charts.plots import Figure, Trace, chart, line
from discsyn.display.palette import COLOURS, NEUTRAL
from discsyn.runs.staged.expression import Pathways

from ..state.practical import KNOBS, STRENGTHS
from ..ui.widgets import Component, button, graph

FIRES_ABOVE = 0.0  # mV
WORDS = "The average cell's EPSP after one pulse; ▲ if it fires. Choose a point to use it."
STIMULI = [float(strength) for strength in STRENGTHS]


def layout() -> Component:
    close = button("×", "go", {"input_output": False}, "small", aria_label="Close the curve")
    content = [
        html.Div([html.P(WORDS), close], className="toolbar"),
        graph("input-output", "The EPSP against the stimulus strength.", clickable=True),
    ]
    return html.Div(content, id="input-output-pane", hidden=True)


def input_output_figure(model: Pathways, is_secret: bool) -> Figure:
    """Of a fresh slice, and of each pathway as it is now, unless that would give a bottle away."""
    fresh, stages = model.plan.model.parameters, model.plan.stages
    curves = {"fresh": (fresh, NEUTRAL, KNOBS[0])}
    if not is_secret and any(stage.is_induction or stage.block for stage in stages):
        bathed = fresh.blocked(stages[-1].doses)
        curves["1 now"] = _scaled(bathed, model.delta_g), COLOURS["strength"], KNOBS[0]
        if model.second and model.plan.has_second:
            curves["2 now"] = _scaled(bathed, model.second.delta_g), COLOURS["second"], KNOBS[1]
    rises = {name: _rises(parameters) for name, (parameters, _, _) in curves.items()}
    top = 1.15 * np.nan_to_num([*rises.values()]).max(initial=1)  # where spikes are marked
    traces = [
        _curve(name, rises[name], top, colour)
        | {"customdata": [{knob.name: at} for at in STRENGTHS]}
        for name, (_, colour, knob) in curves.items()
    ]
    across = {"title": "Stimulus strength", "range": [0, 2.1]}
    return chart(traces, across, {"title": "EPSP (mV)", "rangemode": "tozero"}, showlegend=True)


def _scaled(parameters: Parameters, delta_g: float) -> Parameters:
    g_ampa = parameters.g_ampa * (1 + delta_g)
    return parameters.updated({"g_ampa": min(g_ampa, PARAMETERS["g_ampa"].high)})


def _rises(parameters: Parameters) -> Array:
    """The EPSP at each stimulus, or NaN where a spike hides it."""
    voltages = [simulate(Protocol([0]), parameters, stimulus=each).v_soma for each in STIMULI]
    return np.array([np.nan if v.max() > FIRES_ABOVE else v.max() - v[0] for v in voltages])


def _curve(name: str, rises: Array, top: float, colour: str) -> Trace:
    fires = np.isnan(rises)
    marker = {"symbol": np.where(fires, "triangle-up", "circle").tolist(), "size": 9}
    texts = np.where(fires, "the cell fires", np.char.mod("%.1f mV", rises)).tolist()
    style: Trace = {"mode": "lines+markers", "marker": marker, "text": texts}
    heights = np.where(fires, top, rises)
    return line(name, STIMULI, heights, colour, hovertemplate="%{x}: %{text}", **style)
