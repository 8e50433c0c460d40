"""The states of a scheme, drawn as a ladder with its transitions between the rungs."""

from collections.abc import Sequence
from functools import lru_cache

import orjson
from dash import html

from discsyn import Parameters, Scheme, Transition
from discsyn.charts.glossary import MEANINGS
from discsyn.display.palette import COLOURS

from ..tasks import to_json
from ..ui.widgets import Component, term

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
        "style": diagram_style(occupancy, moved, widths),
        "aria-label": f"The synapses end up {words}.",
    }


def diagram_style(
    occupancy: Sequence[float], moved: Sequence[float], widths: Sequence[float]
) -> str:
    states = [f"--p{i}:{p:.4f};--p{i}-text:'{p:.0%}';" for i, p in enumerate(occupancy)]
    arrows = [
        f"--flow{i}:{width:.2f};--flow{i}-text:'{max(flow, 0):.{2 if flow < 10 else 0}f}';"
        for i, (flow, width) in enumerate(zip(moved, widths, strict=True))
    ]
    return "".join(states + arrows)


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
