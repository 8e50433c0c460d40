"""The states of a scheme, drawn as a ladder with its transitions between the rungs."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
import orjson
from dash import html

from discsyn import Parameters, Result, Scheme, Transition
from discsyn.base.arrays import Array
from discsyn.display.palette import COLOURS
from discsyn.model.parameters import DEFAULT_PARAMETERS

from ..tasks import to_json
from ..ui.glossary import MEANINGS
from ..ui.widgets import Component, term
from .synapse_drawing import plug_style

FRAMES = 400  # of Play
_SUBSCRIPTS = "₀₁₂₃₄"


def diagram(scheme: Scheme, parameters: Parameters) -> orjson.Fragment:
    """Weakest state at the bottom. The occupancies arrive apart, as `filling`."""
    return _diagram(scheme, parameters.f_scale, parameters.g_scale)


@lru_cache(maxsize=256)  # a drag asks for the same one on every frame
def _diagram(scheme: Scheme, kinase: float, phosphatase: float) -> orjson.Fragment:
    rungs: list[Component] = []
    for level in reversed(range(len(scheme.names))):
        style = {
            "--colour": COLOURS[f"p{level}"],
            "--share": f"var(--p{level})",
            "--text": f"var(--p{level}-text)",
        }
        name: list[Component] = [
            term(scheme.names[level], MEANINGS.get(scheme.names[level], MEANINGS["locked in"])),
            " ",
            html.Small(f"strength {scheme.conductances[level]:.2g}"),
        ]
        rungs.append(html.Div(html.Span(name), className="state", style=style))
        moves = [
            (i, m) for i, m in enumerate(scheme.transitions) if max(m.source, m.target) == level
        ]
        if moves:
            rungs.append(
                html.Div([_arrow(*move, kinase, phosphatase) for move in moves], className="moves")
            )
    return orjson.Fragment(to_json(rungs))


def filling(
    scheme: Scheme, occupancy: Sequence[float], moved: Sequence[float] = ()
) -> dict[str, str]:
    """The diagram's attributes for these occupancies, and these flows along its arrows."""
    words = ", ".join(f"{p:.0%} {name}" for name, p in zip(scheme.names, occupancy, strict=True))
    widths = [flow / max(*moved, 0.05) for flow in moved]
    return {
        "style": _style(occupancy, moved, widths),
        "aria-label": f"The synapses end up {words}.",
    }


def _style(occupancy: Sequence[float], moved: Sequence[float], widths: Sequence[float]) -> str:
    states = [f"--p{i}:{p:.4f};--p{i}-text:'{p:.0%}';" for i, p in enumerate(occupancy)]
    arrows = [
        f"--flow{i}:{width:.2f};--flow{i}-text:'{max(flow, 0):.{2 if flow < 10 else 0}f}';"
        for i, (flow, width) in enumerate(zip(moved, widths, strict=True))
    ]
    return "".join(states + arrows)


def frames(
    result: Result,
    start: float,
    end: float,
    parameters: Parameters = DEFAULT_PARAMETERS,
    detail: Result | None = None,
) -> list[str]:
    """Styles through time, for the diagram and the drawing.

    An arrow is as wide as its flow is now, and counts the moves so far. `detail` is the same run
    with its samples spent between `start` and `end`.
    """
    edges, detail = np.linspace(start, end, FRAMES + 1), detail or result
    shares = np.array([np.interp(edges[1:], detail.time, p) for p in detail.occupancies.T]).T
    moved = _moves_so_far(result, edges)
    flows = np.diff(moved)
    widths = flows / max(flows.max(), 0.05 / FRAMES)
    glows, voltages = _glows(detail, edges), _highest(detail.time, detail.v_dend, edges)
    return [
        _style(shares[i].tolist(), moved[:, i + 1].tolist(), widths[:, i].tolist())
        + "".join(f"--{name}:{values[i]:.2f};" for name, values in glows.items())
        + plug_style(voltages[i], parameters)
        for i in range(FRAMES)
    ]


def _moves_so_far(result: Result, times: Array) -> Array:
    """A row for each transition: the moves per synapse along it, up to each time."""
    middle = (result.occupancies[1:] + result.occupancies[:-1]).T / 2
    moved = []
    for move, total in zip(result.scheme.transitions, result.moved, strict=True):
        hazard = np.diff(move.f * result.f_integral + move.g * result.g_integral)
        so_far = np.append(0, (hazard * middle[move.source]).cumsum())
        moved.append(np.interp(times, result.time, so_far) * total / (so_far[-1] or 1))
    return np.array(moved)


def _highest(time: Array, values: Array, edges: Array) -> Array:
    """The highest value in each frame, so that no spike falls between two."""
    highest = np.asarray(np.interp(edges[1:], time, values))
    inside = (time > edges[0]) & (time <= edges[-1])
    np.maximum.at(highest, np.searchsorted(edges[1:], time[inside]), values[inside])
    return highest


def _glows(result: Result, edges: Array) -> dict[str, Array]:
    """How brightly each part of the drawing shows in each frame, from 0 to 1."""

    def glow(values: Array, full: float) -> Array:
        return np.asarray((_highest(result.time, values, edges) / full).clip(0, 1))

    pre = np.append(-np.inf, result.protocol.pre)
    since = (edges[:-1] - pre[np.searchsorted(pre, edges[1:]) - 1]).clip(min=0)
    fastest = max(result.f.max(), result.g.max(), 1e-6)
    return {
        "release": np.exp(-since / max(np.ptp(edges) / 100, 3)),
        "calcium": glow(result.ca - 1, max(result.peak_ca - 1, 4)),
        "kinase": glow(result.f, fastest),
        "phosphatase": glow(result.g, fastest),
    }


def _arrow(index: int, move: Transition, kinase: float, phosphatase: float) -> Component:
    blocked, rises = not move.f * kinase + move.g * phosphatase, move.target > move.source
    verbs = ("strengthen", "weaken") if 0 in (move.source, move.target) else ("lock", "unlock")
    flow = f"{move.label}·p{_SUBSCRIPTS[move.source]}"
    meaning = (
        f"Moves per synapse, made by {'kinases' if move.f else 'phosphatases'}. "
        f"The flow {flow} is a rate times the share of synapses that can take it."
    )
    style = {
        "--colour": COLOURS["f" if move.f else "g"],
        "--flow": f"var(--flow{index})",
        "--text": f"var(--flow{index}-text)",
    }
    words = [
        term(verbs[0] if rises else verbs[1], meaning),
        html.Small(["blocked"] if blocked else [flow, html.B()]),
    ]
    return html.Span(
        [html.I(className="up" if rises else "down"), html.Span(words)],
        className="move blocked" if blocked else "move",
        style=style,
    )
