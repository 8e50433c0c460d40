"""Curves: the outcome against frequency, timing, any one setting or any two."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np

from discsyn import BLOCKERS, RULES, Experiment, InputError, heat_map, sweep, theory
from discsyn.display.palette import COLOURS, LTD, LTP, change_scale
from discsyn.display.tables import csv_text
from discsyn.display.wording import unsettled
from discsyn.evidence.caveats import clamp_notes
from discsyn.fitting.rivals import SPIKES_ONLY, can_express
from discsyn.output.export import python_script
from discsyn.runs.axes import AXES, MAIN_AXIS, applicable_axes, setting_at
from discsyn.runs.parallel import portion
from discsyn.runs.simulation import Progress
from discsyn.runs.sweeps import sweep_cost

from ..controls import MODEL, PLASTICITY, drug_controls, stimulus_controls
from ..lessons import Catalog
from ..pins import PIN_COLOURS, pin_patch, pin_style, pin_table
from ..plots import axis_title, change_axis, chart, line, rule, unsettled_marks
from ..ranges import Span
from ..tasks import Files, Patch, Scene, Task
from ..widgets import Component, graph, heading, panel
from ..workspace import Workspace
from .opening import opening

CHANGE_HEADING = "ΔG (fraction of starting strength)"
ENZYMES = ("phosphatase", "kinase")
CLICK = " Click a point to open that run."
_VALUES = {
    "frequency": Span(1, 100).values(61),
    "delay": Span(-80, 80, 1).values(161),
    "hold": Span(-100, 0, 1).values(41),
}
_PROTOCOLS = {"frequency": "burst", "timing": "pair", "doublet": "doublet", "voltage": "pairing"}
# The ready curves: each one's protocol and axis.
FIXED = {
    kind: (protocol, {MAIN_AXIS[protocol]: _VALUES[MAIN_AXIS[protocol]]})
    for kind, protocol in _PROTOCOLS.items()
}
WITH_RIVALS = ("frequency", "timing", "doublet")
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
    "voltage": ("Pairing against voltage", "100 pulses at 2 Hz, with the cell clamped."),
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
    return [
        panel("curve", heading("curve"), plot, look="card fill"),
        pin_table("curve", "Pin to compare"),
    ]


def scene(workspace: Workspace, _: Catalog) -> Scene:
    kind = workspace["curve"]
    if kind == "rates":
        return _rates_scene(workspace)
    protocol, fixed = FIXED.get(kind, (None, {}))
    slots = {"sweep": ["axis"], "map": ["x", "y"]}.get(kind, [])
    axes = {workspace[slot]: _values(workspace, slot) for slot in slots} or fixed
    if len({key for axis in axes for key in setting_at(axis, 1)}) < len(slots):
        raise InputError("A heat map needs two different settings on its axes.")
    varied = [key for axis in axes for key in setting_at(axis, 1)]

    def base(experiment: Experiment) -> Experiment:
        block = [b for b in experiment.block if kind != "frequency" or b not in ENZYMES]
        unvaried = {name: AXES[name].default for name in varied if name != "repeats"}
        return experiment.updated(
            {"protocol": protocol or experiment.protocol, "block": block, **unvaried}
        )

    run = base(workspace.subject)
    if workspace["protocol"] == "pairing" != run.protocol:  # the clamp came with that protocol
        run = run.replace(hold=None)
    run = run if "repeats" in axes else run.essential()
    rival, notes = workspace["rival"] if kind in WITH_RIVALS else "none", []
    if rival != "none" and not can_express(run):
        rival, notes = "none", [SPIKES_ONLY]
    elif rival != "none" and kind == "frequency":
        notes = ["These bursts have no postsynaptic spikes, so STDP rules give no change."]
    notes += clamp_notes(run)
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
        if kind == "doublet":
            pair = run.replace(protocol="pair").essential()
            series.append(Series("a single pair", pair, COLOURS["static"], {"dash": "solid"}))
        series += [
            Series(f"pin {name}", pinned, PIN_COLOURS[name], pin_style(name))
            for name, pin in workspace.pins.items()
            for pinned in [base(pin).replace(block=pin.block)]
            if axis in applicable_axes(pinned)
        ]
        inputs = [kind, rival, axes, [(s.name, s.run.settings()) for s in series]]
        cost = sum(sweep_cost(s.run, axes) for s in series)
        render = partial(
            _curves, series, axis, values, logarithmic=kind == "frequency", rival=rival
        )
        task = Task("curve", inputs, cost, render, points=len(values))
        statements = (
            f"curve = discsyn.sweep(experiment, {axis!r}, {values})\nprint(curve.delta_g.tolist())"
        )

    hidden = [*varied, *(["protocol"] if protocol else [])]
    controls = ["curve", *(f"{slot}{end}" for slot in slots for end in ("", "_from", "_to"))]
    controls += ["points"] * bool(slots) + stimulus_controls(run, hidden)
    drugs = drug_controls(run, ENZYMES if kind == "frequency" else ())
    controls += [name for name in drugs if name not in varied] + ["rival"] * (kind in WITH_RIVALS)
    controls += [name for name in (*PLASTICITY, *MODEL) if name not in varied]
    title, caption = WORDS[kind]
    if run.repeats > 1 and "repeats" not in varied and "rate" not in varied:
        caption += f" Given {run.repeats:,} times at {run.rate:g} Hz."
    patch = pin_patch("curve", workspace, ignoring=hidden)
    patch["text"] |= {"curve-title": title, "curve-caption": " ".join([caption + CLICK, *notes])}
    patch["attributes"] = {"curve-pinning": {"hidden": kind == "map"}}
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


def _curves(
    series: Sequence[Series],
    axis: str,
    values: list[float],
    progress: Progress,
    _: Files,
    logarithmic: bool,
    rival: str,
) -> Patch:
    curves = [
        sweep(s.run, axis, values, progress=portion(progress, index, len(series)))
        for index, s in enumerate(series)
    ]
    changes, names = [curve.delta_g for curve in curves], [s.name for s in series]
    settled = np.array([curve.settled for curve in curves])
    points = [setting_at(axis, value) for value in values]
    hover = f"%{{x:.4~g}} {AXES[axis].unit}: %{{y}}"
    traces = [
        line(
            s.name,
            values,
            change,
            s.colour,
            customdata=points,
            meta=opening(s.run),
            hovertemplate=hover,
            **s.style,
        )
        | ({} if "dash" in s.style else {"mode": "lines+markers"})
        for s, change in zip(series, changes, strict=True)
    ]
    traces += unsettled_marks(
        np.broadcast_to(values, settled.shape)[~settled], np.array(changes)[~settled]
    )
    if rival != "none":
        changes.append(RULES[rival].predict([series[0].run.replace(**point) for point in points]))
        names.append(RULES[rival].label)
        traces.append(line(names[-1], values, changes[-1], COLOURS["ca"], hovertemplate=hover))
    xaxis: dict[str, Any] = {"title": axis_title(AXES[axis])}
    if logarithmic:
        xaxis |= {"type": "log", "tickvals": [1, 2, 5, 10, 20, 50, 100]}
    figure = chart(traces, xaxis, change_axis(*changes), shapes=[rule(0)])
    headings = [axis_title(AXES[axis]), *(f"{CHANGE_HEADING}, {name}" for name in names), "settled"]
    low, high = changes[0].argmin(), changes[0].argmax()
    words = (
        f"The change runs from {changes[0][low]:+.0%} at {values[low]:.3g} "
        f"to {changes[0][high]:+.0%} at {values[high]:.3g} {AXES[axis].unit}."
    )
    words = " ".join([words, *unsettled(settled)])
    rows = zip(values, *changes, np.where(settled.all(axis=0), "yes", "no"), strict=True)
    return Patch(figures={"curve": figure}, csv=csv_text(headings, rows), text={"announcer": words})


def _map(run: Experiment, axes: Mapping[str, list[float]], progress: Progress, _: Files) -> Patch:
    (x, xs), (y, ys) = axes.items()
    grid = heat_map(run, x, xs, y, ys, progress=progress)
    change, settled = grid.delta_g, np.asarray(grid.settled)
    low, high, colours = change_scale(float(change.min()), float(change.max()))
    cells = {
        "type": "heatmap",
        "x": xs,
        "y": ys,
        "z": change.round(6).tolist(),
        "zmin": low,
        "zmax": high,
        "colorscale": colours,
        "colorbar": {
            "tickformat": "+.0%",
            "title": {"text": "ΔG"},
            "thickness": 14,
            "outlinewidth": 0,
        },
        "customdata": [[setting_at(x, a) | setting_at(y, b) for a in xs] for b in ys],
        "meta": opening(run),
        "hovertemplate": "%{x:.4~g}, %{y:.4~g}: %{z:+.1%}<extra></extra>",
    }
    titles = axis_title(AXES[x]), axis_title(AXES[y])
    marks = unsettled_marks(*(along[~settled] for along in np.meshgrid(xs, ys)))
    figure = chart([cells, *marks], {"title": titles[0]}, {"title": titles[1]})
    rows = [
        (a, b, change[j, i], "yes" if settled[j, i] else "no")
        for j, b in enumerate(ys)
        for i, a in enumerate(xs)
    ]
    words = f"The change runs from {change.min():+.0%} to {change.max():+.0%}."
    return Patch(
        figures={"curve": figure},
        csv=csv_text([*titles, CHANGE_HEADING, "settled"], rows),
        text={"announcer": words},
    )


def _rates_scene(workspace: Workspace) -> Scene:
    run = workspace.model
    rises = Span(0, 20, 1).values(201)

    def render(progress: Progress, _: Files) -> Patch:
        f, g = theory.steady_rates(rises, run.effective)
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
        "parameters = experiment.effective\n"
        "f, g = discsyn.theory.steady_rates([step / 10 for step in range(201)], parameters)\n"
        "print(f.tolist())"
    )
    controls = ["curve", *drug_controls(run, BLOCKERS.keys() - {*ENZYMES}), "eta", "preset"]
    task = Task("curve", ["rates", run.settings()], 0, render)
    return Scene(controls, [task], patch, partial(python_script, run, statements))
