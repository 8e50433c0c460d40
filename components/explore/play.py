"""Play: the diagram of the states and the drawing of the synapse, through a run's time."""

import numpy as np

from discsyn import Parameters, Result
from discsyn.base.arrays import Array
from discsyn.model.parameters import DEFAULT_PARAMETERS

from .state_diagram import diagram_style
from .synapse_drawing import plug_style

PICTURES = 400


def pictures(
    result: Result,
    start: float,
    end: float,
    parameters: Parameters = DEFAULT_PARAMETERS,
    detail: Result | None = None,
) -> list[str]:
    """Each picture is a style for the diagram and the drawing.

    An arrow is as wide as its flow is now, and counts the moves so far. `detail` is the same run
    with its samples spent between `start` and `end`.
    """
    edges, detail = np.linspace(start, end, PICTURES + 1), detail or result
    shares = np.array([np.interp(edges[1:], detail.time, p) for p in detail.occupancies.T]).T
    moved = _moves_so_far(result, edges)
    flows = np.diff(moved)
    widths = flows / max(flows.max(), 0.05 / PICTURES)
    glows, voltages = _glows(detail, edges), _highest(detail.time, detail.v_dend, edges)
    if detail.second:
        of_second = _glows(detail.second, edges)
        glows |= {f"second-{name}": of_second[name] for name in ("release", "calcium")}
    return [
        diagram_style(shares[i].tolist(), moved[:, i + 1].tolist(), widths[:, i].tolist())
        + "".join(f"--{name}:{values[i]:.2f};" for name, values in glows.items())
        + plug_style(voltages[i], parameters)
        for i in range(PICTURES)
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
    """The highest value in each picture, so that no spike falls between two."""
    highest = np.asarray(np.interp(edges[1:], time, values))
    inside = (time > edges[0]) & (time <= edges[-1])
    np.maximum.at(highest, np.searchsorted(edges[1:], time[inside]), values[inside])
    return highest


def _glows(result: Result, edges: Array) -> dict[str, Array]:
    """How brightly each part of the drawing shows in each picture, from 0 to 1."""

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
