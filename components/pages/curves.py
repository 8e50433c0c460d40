"""Curves: the outcome against frequency, timing, any one setting or any two."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
from dash import html

from discsyn import Experiment, InputError, Stage, heat_map, sweep, theory
from discsyn.export import csv_text, python_script
from discsyn.palette import COLOURS, LTD, LTP
from discsyn.parallel import portion
from discsyn.simulation import Progress
from discsyn.sweeps import AXES, applicable_axes, setting_at, sweep_cost

from ..controls import MODEL, PLASTICITY, stimulus_controls
from ..lessons import Catalog
from ..pins import comparison, pin_style
from ..plots import axis_title, change_axis, chart, line, rule
from ..ranges import Span
from ..tasks import Files, Patch, Scene, Task
from ..widgets import Component, button, graph, heading, panel
from ..workspace import BLOCKER_SWITCHES, Workspace

CHANGE_HEADING = "ΔG (fraction of starting strength)"
ENZYMES = ("phosphatase", "kinase")
CLICK = " Click a point to open that run."
WORDS = {
    "frequency": (
        "Frequency decides the sign",
        "A presynaptic burst at each frequency: without drugs, and with each enzyme blocked.",
    ),
    "timing": ("The timing window", "One presynaptic and one postsynaptic spike, τ apart."),
    "doublet": (
        "Doublets widen the window",
        "One presynaptic spike and two postsynaptic ones, Δt apart; τ runs to the second.",
    ),
    "sweep": ("The outcome against one setting", "Everything else stays as the controls have it."),
    "map": ("The outcome against two settings", "Orange is potentiation, and blue is depression."),
}


@dataclass(frozen=True)
class Series:
    name: str
    run: Experiment
    colour: str = COLOURS["strength"]
    style: Mapping[str, Any] = field(default_factory=dict)


def layout() -> list[Component]:
    plot = graph("curve", "The change in strength against the chosen setting.", clickable=True)
    pins = [button("Pin to compare", "pin"), html.Div(id="curve-pins", className="pins")]
    return [
        panel("curve", heading("curve"), plot, look="card fill"),
        html.Div(pins, id="curve-pinning", className="pinning"),
    ]


def scene(workspace: Workspace, _: Catalog) -> Scene:
    kind = workspace["curve"]
    if kind == "rates":
        return _rates_scene(workspace)
    protocol = {"frequency": "burst", "timing": "pair", "doublet": "doublet"}.get(kind)
    slots = {"sweep": ["axis"], "map": ["x", "y"]}.get(kind, [])
    axes = {workspace[slot]: _values(workspace, slot) for slot in slots} or (
        {"frequency": Span(1, 100).values(61)}
        if kind == "frequency"
        else {"delay": Span(-80, 80, 1).values(161)}
    )
    if len({key for axis in axes for key in setting_at(axis, 1)}) < len(slots):
        raise InputError("A heat map needs two different settings on its axes.")
    varied = [key for axis in axes for key in setting_at(axis, 1)]

    def base(experiment: Experiment) -> Experiment:
        block = [b for b in experiment.block if kind != "frequency" or b not in ENZYMES]
        unvaried = {name: AXES[name].default for name in varied if name != "repeats"}
        return experiment.replace(protocol=protocol or experiment.protocol, block=block, **unvaried)

    run = base(workspace.subject)
    run = run if "repeats" in axes else run.essential()
    if kind == "map":
        cost, points = sweep_cost(run, axes), int(np.prod([len(v) for v in axes.values()]))
        task = Task(
            "curve",
            [run.settings(), list(axes.items())],
            cost,
            partial(_map, run, axes),
            points=points,
        )
        (x, xs), (y, ys) = axes.items()
        statements = (
            f"grid = discsyn.heat_map(experiment, {x!r}, {xs}, {y!r}, {ys})\n"
            "print(grid.delta_g.tolist())"
        )
    else:
        ((axis, values),) = axes.items()
        series = _frequency_series(run) if kind == "frequency" else [Series("now", run)]
        series += [
            Series(f"pin {name}", pinned, style=pin_style(name))
            for name, pin in workspace.pins.items()
            for pinned in [base(pin).replace(block=pin.block)]
            if axis in applicable_axes(pinned)
        ]
        inputs = [kind, axes, [(s.name, s.run.settings()) for s in series]]
        cost = sum(sweep_cost(s.run, axes) for s in series)
        render = partial(_curves, series, axis, values, logarithmic=kind == "frequency")
        task = Task("curve", inputs, cost, render, points=len(values))
        statements = (
            f"curve = discsyn.sweep(experiment, {axis!r}, {values})\nprint(curve.delta_g.tolist())"
        )

    hidden = [*varied, *(["protocol"] if protocol else [])]
    controls = ["curve", *(f"{slot}{end}" for slot in slots for end in ("", "_from", "_to"))]
    controls += ["points"] * bool(slots) + stimulus_controls(run, hidden)
    controls += [s for s, b in BLOCKER_SWITCHES.items() if kind != "frequency" or b not in ENZYMES]
    controls += [name for name in (*PLASTICITY, *MODEL) if name not in varied]
    title, caption = WORDS[kind]
    patch = Patch(
        text={"curve-title": title, "curve-caption": caption + CLICK},
        props={"curve-pins": {"children": comparison(workspace, ignoring=hidden)}},
        attributes={"curve-pinning": {"hidden": kind == "map"}},
    )
    return Scene(controls, [task], patch, partial(python_script, run, statements))


def _values(workspace: Workspace, slot: str) -> list[float]:
    axis = AXES[workspace[slot]]
    low, high = (axis.check(workspace[f"{slot}_{end}"]) for end in ("from", "to"))
    if low >= high:
        raise InputError(f"The range is empty: From ({low:g}) must be less than To ({high:g}).")
    values = Span(low, high, 1).values(workspace["points"])
    return sorted({round(value) for value in values}) if axis.whole else values


def _frequency_series(run: Experiment) -> list[Series]:
    def blocked(enzyme: str) -> Experiment:
        return run.replace(block=[*run.block, enzyme])

    return [
        Series("no enzyme blocked", run, style={"marker": {"symbol": "circle"}}),
        Series(
            "okadaic acid (g = 0)",
            blocked("phosphatase"),
            LTP,
            {"marker": {"symbol": "triangle-up", "size": 8}},
        ),
        Series(
            "K252a (f = 0)",
            blocked("kinase"),
            LTD,
            {"marker": {"symbol": "triangle-down", "size": 8}},
        ),
    ]


def _opening(run: Experiment) -> dict[str, Any]:
    """The settings that show this run on Explore, whatever the workspace holds now."""
    model = {name: run[name] for name in ("preset", "scheme", "feedback", "fixed_step")}
    protocol = {name: run[name] for name in ("protocol", "block", "rate", *run.protocol_settings)}
    return {"page": "explore", "zoom": []} | model | protocol | run.parameters.changes


def _curves(
    series: Sequence[Series],
    axis: str,
    values: list[float],
    progress: Progress,
    _: Files,
    logarithmic: bool,
) -> Patch:
    changes = [
        sweep(s.run, axis, values, progress=portion(progress, index, len(series))).delta_g
        for index, s in enumerate(series)
    ]
    points = [setting_at(axis, value) for value in values]
    hover = f"%{{x:.4~g}} {AXES[axis].unit}: %{{y}}"
    traces = [
        line(
            s.name,
            values,
            change,
            s.colour,
            customdata=points,
            meta=_opening(s.run),
            hovertemplate=hover,
            **s.style,
        )
        | ({} if "dash" in s.style else {"mode": "lines+markers"})
        for s, change in zip(series, changes, strict=True)
    ]
    xaxis: dict[str, Any] = {"title": axis_title(AXES[axis])}
    if logarithmic:
        xaxis |= {"type": "log", "tickvals": [1, 2, 5, 10, 20, 50, 100]}
    figure = chart(traces, xaxis, change_axis(*changes), shapes=[rule(0)])
    headings = [axis_title(AXES[axis]), *(f"{CHANGE_HEADING}, {s.name}" for s in series)]
    low, high = changes[0].argmin(), changes[0].argmax()
    words = (
        f"The change runs from {changes[0][low]:+.0%} at {values[low]:.3g} "
        f"to {changes[0][high]:+.0%} at {values[high]:.3g} {AXES[axis].unit}."
    )
    rows = zip(values, *changes, strict=True)
    return Patch(figures={"curve": figure}, csv=csv_text(headings, rows), text={"announcer": words})


def _map(run: Experiment, axes: Mapping[str, list[float]], progress: Progress, _: Files) -> Patch:
    (x, xs), (y, ys) = axes.items()
    change = heat_map(run, x, xs, y, ys, progress=progress).delta_g
    low, high = min(-1 / 3, change.min()), max(1, change.max())
    stops = [(low, "#0B4F8A"), (0, "#F6F4F0"), (high / 2, "#E8935A"), (high, "#8F3500")]
    cells = {
        "type": "heatmap",
        "x": xs,
        "y": ys,
        "z": change.round(6).tolist(),
        "zmin": low,
        "zmax": high,
        "colorscale": [[(at - low) / (high - low), colour] for at, colour in stops],
        "colorbar": {
            "tickformat": "+.0%",
            "title": {"text": "ΔG"},
            "thickness": 14,
            "outlinewidth": 0,
        },
        "customdata": [[setting_at(x, a) | setting_at(y, b) for a in xs] for b in ys],
        "meta": _opening(run),
        "hovertemplate": "%{x:.4~g}, %{y:.4~g}: %{z:+.1%}<extra></extra>",
    }
    titles = axis_title(AXES[x]), axis_title(AXES[y])
    figure = chart([cells], {"title": titles[0]}, {"title": titles[1]})
    rows = [(a, b, change[j, i]) for j, b in enumerate(ys) for i, a in enumerate(xs)]
    words = f"The change runs from {change.min():+.0%} to {change.max():+.0%}."
    return Patch(
        figures={"curve": figure},
        csv=csv_text([*titles, CHANGE_HEADING], rows),
        text={"announcer": words},
    )


def _rates_scene(workspace: Workspace) -> Scene:
    run = workspace.subject.with_stage(Stage(block=workspace.experiment.block))
    rises = Span(0, 20, 1).values(201)

    def render(progress: Progress, _: Files) -> Patch:
        f, g = theory.steady_rates(rises, run.parameters.blocked(run.block))
        traces = [
            line("f, kinases: potentiation", rises, f, LTP),
            line("g, phosphatases: depression", rises, g, LTD, "dash"),
        ]
        xaxis = {"title": "Rise in calcium, ΔCa (× basal level)"}
        figure = chart(traces, xaxis, {"title": "Steady rate (1/ms)"}, hovermode="x")
        text = csv_text(
            ["ΔCa (multiples of C0)", "f (1/ms)", "g (1/ms)"], zip(rises, f, g, strict=True)
        )
        return Patch(figures={"curve": figure}, csv=text)

    patch = Patch(
        text={
            "curve-title": "Calcium sets the two rates",
            "curve-caption": "Where f and g settle when calcium is held at a constant level.",
        },
        attributes={"curve-pinning": {"hidden": True}},
    )
    statements = (
        "parameters = experiment.parameters.blocked(experiment.block)\n"
        "f, g = discsyn.theory.steady_rates([step / 10 for step in range(201)], parameters)\n"
        "print(f.tolist())"
    )
    controls = ["curve", "block_phosphatase", "block_kinase", "eta", "preset"]
    task = Task("curve", ["rates", run.settings()], 0, render)
    return Scene(controls, [task], patch, partial(python_script, run, statements))
