"""The states of a scheme, drawn as a ladder with its transitions between the rungs."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
import orjson
from dash import html

from discsyn import Parameters, Result, Scheme, Transition
from discsyn.base.arrays import Array
from discsyn.display.palette import COLOURS

from .glossary import MEANINGS
from .tasks import to_json
from .widgets import Component, term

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


def frames(result: Result, start: float, end: float) -> list[str]:
    """Styles through time. An arrow is as wide as its flow is now, and counts the moves so far."""
    edges, time = np.linspace(start, end, FRAMES + 1), result.time
    shares = np.array([np.interp(edges[1:], time, p) for p in result.occupancies.T]).T
    middle = (result.occupancies[1:] + result.occupancies[:-1]).T / 2
    moved = []
    for move, total in zip(result.scheme.transitions, result.moved, strict=True):
        hazard = np.diff(move.f * result.f_integral + move.g * result.g_integral)
        so_far = np.append(0, (hazard * middle[move.source]).cumsum())
        moved.append(np.interp(edges, time, so_far) * total / (so_far[-1] or 1))
    flows = np.diff(moved)
    widths = flows / max(flows.max(), 0.05 / FRAMES)

    def glow(values: Array, full: float) -> Array:
        """The highest value in each frame, so that no spike falls between two."""
        highest = np.interp(edges[1:], time, values)
        inside = (time > start) & (time <= end)
        np.maximum.at(highest, np.searchsorted(edges[1:], time[inside]), values[inside])
        return np.asarray((highest / full).clip(0, 1))

    pre = np.append(-np.inf, result.protocol.pre)
    since = (edges[:-1] - pre[np.searchsorted(pre, edges[1:]) - 1]).clip(min=0)
    fastest = max(result.f.max(), result.g.max(), 1e-6)
    glows = {
        "release": np.exp(-since / max((end - start) / 100, 3)),
        "depolarised": glow(result.v_dend + 75, 50),
        "calcium": glow(result.ca - 1, max(result.peak_ca - 1, 4)),
        "kinase": glow(result.f, fastest),
        "phosphatase": glow(result.g, fastest),
    }
    return [
        _style(shares[i].tolist(), [total[i + 1] for total in moved], widths[:, i].tolist())
        + "".join(f"--{name}:{values[i]:.2f};" for name, values in glows.items())
        for i in range(FRAMES)
    ]


def _arrow(index: int, move: Transition, kinase: float, phosphatase: float) -> Component:
    blocked = not move.f * kinase + move.g * phosphatase
    enzyme = {"f": "kinases", "g": "phosphatases"}.get(move.label, "")
    flow = f"{move.label}·p{_SUBSCRIPTS[move.source]}"
    meaning = f"The flow {flow}: a rate times the share of synapses that can take it. "
    meaning += "The number counts such moves per synapse."
    style = {
        "--colour": COLOURS["f" if move.f else "g"],
        "--flow": f"var(--flow{index})",
        "--text": f"var(--flow{index}-text)",
    }
    return html.Span(
        [
            html.I(className="up" if move.target > move.source else "down"),
            html.Span(
                [term(flow, meaning), html.B(), html.Small("blocked" if blocked else enzyme)]
            ),
        ],
        className="move blocked" if blocked else "move",
        style=style,
    )
