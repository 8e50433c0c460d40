"""The states of a scheme, drawn as a ladder with its transitions between the rungs."""

from collections.abc import Sequence
from functools import lru_cache

import orjson
from dash import html

from discsyn import Parameters, Scheme, Transition
from discsyn.palette import COLOURS

from .tasks import to_json
from .widgets import Component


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
            f"{scheme.names[level]} ",
            html.Small(f"strength {scheme.conductances[level]:.2g}"),
        ]
        rungs.append(html.Div(html.Span(name), className="state", style=style))
        moves = [move for move in scheme.transitions if max(move.source, move.target) == level]
        if moves:
            rungs.append(
                html.Div([_arrow(move, kinase, phosphatase) for move in moves], className="moves")
            )
    return orjson.Fragment(to_json(rungs))


def filling(scheme: Scheme, occupancy: Sequence[float]) -> dict[str, str]:
    """The diagram's attributes for these occupancies."""
    style = "".join(f"--p{i}:{p:.4f};--p{i}-text:'{p:.0%}';" for i, p in enumerate(occupancy))
    words = ", ".join(f"{p:.0%} {name}" for name, p in zip(scheme.names, occupancy, strict=True))
    return {"style": style, "aria-label": f"The synapses end up {words}."}


def _arrow(move: Transition, kinase: float, phosphatase: float) -> Component:
    blocked = not move.f * kinase + move.g * phosphatase
    enzyme = {"f": " kinases", "g": " phosphatases"}.get(move.label, "")
    return html.Span(
        [
            html.B("↑" if move.target > move.source else "↓"),
            f" {move.label}",
            html.Small(" blocked" if blocked else enzyme),
        ],
        className="move blocked" if blocked else "move",
        style={"--colour": COLOURS["f" if move.f else "g"]},
    )
