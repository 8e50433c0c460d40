"""Explore's main figure: every signal of one run, on one time axis."""

from collections.abc import Mapping

import numpy as np

from discsyn import Result, Synapses
from discsyn.display.palette import COLOURS

from ..pins import FAINT, PIN_COLOURS, pin_style
from ..plots import PIXELS, Figure, Panel, TimeAxis, line, packed

RASTER_ROWS, RASTER_COLUMNS = 100, 240


def traces_figure(
    result: Result,
    axis: TimeAxis,
    ceilings: Mapping[str, float],
    pinned: Mapping[str, Result],
    show_rates: bool,
    synapses: Synapses | None,
    drug_free: Result | None = None,
) -> Figure:
    time, protocol, scheme = result.time, result.protocol, result.scheme
    voltage = [
        axis.line("soma", time, result.v_soma, "v_soma", meta="v_soma"),
        axis.line("dendrite", time, result.v_dend, "v_dend", meta="v_dend"),
        axis.ticks("pre", protocol.pre, 56, 76, "v_pre"),
        axis.ticks("post", protocol.post, -104, -88, "v_soma"),
    ]
    calcium = [axis.line("Ca", time, result.ca, "ca", meta="ca", showlegend=False)]
    signals = [
        axis.line("P", time, result.p, "p", meta="p"),
        axis.line("D", time, result.d, "d", "dash", meta="d"),
    ]
    strength = [
        axis.line("G", time, result.strength, "strength", meta="strength", showlegend=False)
    ]
    others = [(f"pin {n}", pin, PIN_COLOURS[n], pin_style(n)) for n, pin in pinned.items()]
    if drug_free:
        others.append(("no drug", drug_free, "static", {"opacity": FAINT}))
    for name, other, colour, style in others:
        calcium.append(axis.line(name, other.time, other.ca, colour, **style, showlegend=False))
        # A shorter run's strength lasts to the end of the axis.
        until = np.append(other.time, max(axis.end, other.time[-1] + 1))
        strength.append(
            axis.line(name, until, np.pad(other.strength, (0, 1), "edge"), colour, **style)
        )

    panels = [
        Panel(
            "<b>Voltage</b> (mV)", (-104, 76), voltage, {"tickvals": [-80, -40, 0, 40]}, weight=1.25
        ),
        Panel("<b>Calcium</b> (× basal level)", (0, ceilings["ca"]), calcium),
        Panel("<b>Calcium sensors</b>", (-0.04, 1.04), signals, {"tickvals": [0, 0.5, 1]}),
    ]
    if show_rates:
        rates = [
            axis.line("f, kinases", time, result.f, "f", meta="f"),
            axis.line("g, phosphatases", time, result.g, "g", "dash", meta="g"),
        ]
        panels.append(Panel("<b>Rates</b> (1/ms)", (0, ceilings["rate"]), rates))
    panels.append(axis.occupancies(time, result.occupancies, scheme))
    if synapses:
        panels.append(_raster(synapses, axis, result))
        times = np.linspace(axis.start, axis.end, PIXELS)
        name = f"mean of {len(synapses.start):,}"
        strength.append(line(name, times, synapses.strength(times), COLOURS["static"], meta="mean"))
    return axis.stack([*panels, axis.strength(strength, scheme)], zoomable=True)


def _raster(synapses: Synapses, axis: TimeAxis, result: Result) -> Panel:
    times = np.linspace(axis.start, axis.end, RASTER_COLUMNS)
    states, names = synapses.states(times, RASTER_ROWS), result.scheme.names
    # From faint to solid as well as by hue, so that the levels differ without colour.
    tints = [
        f"{COLOURS[f'p{level}']}{min(60 + 100 * level, 255):02x}" for level in range(len(names))
    ]
    image = {
        "type": "heatmap",
        "z": packed(states, "i1"),
        "x0": times[0],
        "dx": times[1] - times[0],
        "zmin": 0,
        "zmax": len(names) - 1,
        "colorscale": [[level / (len(names) - 1), tint] for level, tint in enumerate(tints)],
        "showscale": False,
        "hoverinfo": "skip",
        "meta": "raster",
    }
    which = "one a row" if len(states) == len(synapses.start) else f"first {len(states)}"
    key = " ".join(
        f'<span style="color:{tint}">■</span> {name}'
        for tint, name in zip(tints, names, strict=True)
    )
    limits = (-0.5, len(states) - 0.5)
    return Panel(
        f"<b>Synapses</b> ({which})  {key}", limits, [image], {"visible": False}, weight=1.6
    )
