"""Explore's main figure: every signal of one run, on one time axis."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..display.palette import COLOURS
from ..runs.result import Result
from ..runs.synapses import Synapses
from .plots import (
    DASHES,
    PIXELS,
    Detail,
    Figure,
    Panel,
    TimeAxis,
    Trace,
    both_pathways,
    line,
    packed,
    plain,
)

RASTER_ROWS, RASTER_COLUMNS = 100, 240
FAINT = 0.5
PIN_NAMES = "ABCD"
PIN_COLOURS = dict(zip(PIN_NAMES, ("#D99100", "#2FA4B8", "#C05C92", "#7A8F2E"), strict=True))


def pin_style(name: str) -> dict[str, Any]:
    return {"dash": DASHES[1 + PIN_NAMES.index(name)]}


class CloseUp(NamedTuple):
    """One repeat of a run and of those beside it, simulated in full detail."""

    axis: TimeAxis  # from the repeat's first spike
    onset: float  # the time of that spike in the run
    title: str
    result: Result
    pinned: Mapping[str, Result]
    drug_free: Result | None


def traces_figure(
    result: Result,
    axis: TimeAxis,
    ceilings: Mapping[str, float],
    pinned: Mapping[str, Result],
    show_rates: bool,
    synapses: Synapses | None,
    drug_free: Result | None = None,
    close_up: CloseUp | None = None,
    hidden: Collection[str] = (),
) -> Figure:
    whole = CloseUp(axis, onset=0, title="", result=result, pinned=pinned, drug_free=drug_free)
    fast = _fast_panels(close_up or whole, ceilings, show_rates, hidden)
    slow = _slow_panels(result, axis, _others(pinned, drug_free), synapses)
    if "states" in hidden:
        del slow[0]
    if close_up is None or not fast:
        return axis.stack([*fast, *slow], zoomable=True)
    detail = Detail(close_up.axis, close_up.title, fast)
    for panel in slow:
        panel.traces.append(_marker(close_up.onset, panel))
    return axis.stack(slow, "Time in the whole run (ms)", zoomable=True, detail=detail)


class _Other(NamedTuple):
    name: str
    result: Result
    colour: str
    style: Mapping[str, Any]


def _others(pinned: Mapping[str, Result], drug_free: Result | None) -> list[_Other]:
    others = [_Other(f"pin {n}", pin, PIN_COLOURS[n], pin_style(n)) for n, pin in pinned.items()]
    if drug_free:
        others.append(_Other("no drug", drug_free, "static", {"opacity": FAINT}))
    return others


def _fast_panels(
    shown: CloseUp, ceilings: Mapping[str, float], show_rates: bool, hidden: Collection[str]
) -> list[Panel]:
    """What each spike moves: voltage, calcium, the sensors and the rates."""
    axis, result = shown.axis, shown.result
    time = result.time - shown.onset
    pre, post, second = (np.subtract(side, shown.onset) for side in result.protocol.trains)
    voltage = [
        axis.line("cell body", time, result.v_soma, "v_soma", meta="v_soma"),
        axis.line("dendrite", time, result.v_dend, "v_dend", meta="v_dend"),
        axis.ticks("input", pre, 56, 76, "v_pre"),
        axis.ticks("evoked", post, -104, -88, "v_soma"),
    ]
    calcium = [axis.line("calcium", time, result.ca, "ca", meta="ca")]
    if result.second:
        voltage[2] = axis.ticks("input 1", pre, 66, 76, "v_pre")
        voltage.append(axis.ticks("input 2", second, 52, 62, "second"))
        calcium = both_pathways(axis, time, result, "ca")
    for name, other, colour, style in _others(shown.pinned, shown.drug_free):
        since = other.time - shown.onset
        calcium.append(axis.line(name, since, other.ca, colour, **style, showlegend=False))
    sensors = [
        axis.line("P", time, result.p, "p", meta="p"),
        axis.line("D", time, result.d, "d", "dash", meta="d"),
    ]
    millivolts = {"tickvals": [-80, -40, 0, 40]}
    usual = {
        "voltage": Panel("<b>Voltage</b> (mV)", (-104, 76), voltage, millivolts, weight=1.25),
        "calcium": Panel(
            "<b>Calcium</b> (× basal level)", (0, ceilings["ca"]), calcium, key=bool(result.second)
        ),
        "sensors": Panel(
            "<b>Calcium sensors</b>", (-0.04, 1.04), sensors, {"tickvals": [0, 0.5, 1]}
        ),
    }
    if result.second:
        usual["sensors"].title += " of pathway 1"
    panels = [panel for name, panel in usual.items() if name not in hidden]
    if show_rates:
        rates = [
            axis.line("kinases f", time, result.f, "f", meta="f"),
            axis.line("phosphatases g", time, result.g, "g", "dash", meta="g"),
        ]
        panels.append(Panel("<b>Rates</b> (1/ms)", (0, ceilings["rate"]), rates))
    return panels


def _slow_panels(
    result: Result, axis: TimeAxis, others: Sequence[_Other], synapses: Synapses | None
) -> list[Panel]:
    """What the spikes add up to: the states and the strength."""
    strength = [axis.line("strength", result.time, result.strength, "strength", meta="strength")]
    if result.second:
        strength = both_pathways(axis, result.time, result, "strength")
    for name, other, colour, style in others:
        # A shorter run's strength lasts to the end of the axis.
        until = np.append(other.time, max(axis.end, other.time[-1] + 1))
        lasting = np.pad(other.strength, (0, 1), "edge")
        strength.append(axis.line(name, until, lasting, colour, **style))
    panels = [axis.occupancies(result.time, result.occupancies, result.scheme)]
    if result.second:
        panels[0].title += " of pathway 1"
    if synapses:
        panels.append(_raster(synapses, axis, result))
        times = np.linspace(axis.start, axis.end, PIXELS)
        name = f"mean of {len(synapses.start):,}"
        strength.append(line(name, times, synapses.strength(times), COLOURS["static"], meta="mean"))
    panels.append(axis.strength(strength, result.scheme))
    panels[-1].key = len(strength) > 1
    return panels


def _marker(time: float, panel: Panel) -> Trace:
    """Where in the whole run the close-up lies. As a trace, it can follow a drag on the canvas."""
    style: Trace = {"opacity": 0.6, "showlegend": False, "hoverinfo": "skip"}
    return line("repeat shown", [time, time], panel.limits, COLOURS["v_pre"], **style)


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
        f'<span style="color:{tint}">■</span> {plain(name)}'
        for tint, name in zip(tints, names, strict=True)
    )
    limits = (-0.5, len(states) - 0.5)
    return Panel(
        f"<b>Synapses</b> ({which})  {key}", limits, [image], {"visible": False}, weight=1.6
    )
