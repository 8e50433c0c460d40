"""The inset of a paper's figure: the response to one test pulse, before and after."""

from collections.abc import Sequence

from discsyn import Experiment, Protocol, simulate
from discsyn.charts.plots import DASHES, Figure, Trace, line
from discsyn.display.palette import NEUTRAL

WEAK = 0.05  # as a stimulus: so small an EPSP grows in step with the strength
WINDOW = (-3.0, 20.0)  # ms


def epsp(
    name: str, model: Experiment, occupancy: Sequence[float], colour: str, index: int
) -> Trace:
    """At the cell body, from synapses with these occupancies, in a free cell with no drug."""
    test = simulate(
        Protocol([0]),
        model.parameters.replace(rate_scale=0),
        scheme=model.scheme,
        start=occupancy,
        feedback=True,
        window=WINDOW,
        stimulus=WEAK,
    )
    rise, dash = test.v_soma - test.v_soma[0], DASHES[index % len(DASHES)]
    return line(name, test.time, rise, colour, dash, showlegend=False, hovertemplate="%{y:.2f} mV")


def add_inset(figure: Figure, before: Trace, after: Sequence[Trace]) -> None:
    """Make room at the right of a stacked figure, and draw the EPSPs there."""
    layout = figure["layout"]
    up = f"{1 + sum(name.startswith('yaxis') for name in layout)}"
    top = layout["yaxis2"]["domain"][1]
    layout["xaxis"]["domain"] = [0, 0.76]
    for shape in layout["shapes"]:
        shape["x1"] = 0.76
    layout["xaxis2"] = {
        "domain": [0.83, 1],
        "anchor": f"y{up}",
        "range": WINDOW,
        "title": {
            "text": "EPSP (mV)<br>grey: before",
            "font": {"size": 11},
        },
        "tickvals": [0, 15],
        "ticktext": ["0", "15 ms"],
        "showgrid": False,
        "tickangle": 0,
        "fixedrange": True,
    }
    place = {"domain": [top - 0.45, top], "anchor": "x2", "fixedrange": True, "nticks": 4}
    layout[f"yaxis{up}"] = place
    before["line"] |= {"color": NEUTRAL, "width": 4}
    traces = [before | {"opacity": 0.5}, *after]
    figure["data"] += [trace | {"xaxis": "x2", "yaxis": f"y{up}"} for trace in traces]
