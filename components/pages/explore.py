"""Explore: one run, with its traces, its outcome, and where it lies on the protocol's curve."""

from collections.abc import Mapping
from functools import partial

import numpy as np
from dash import html
from numpy.typing import NDArray

from discsyn import Experiment, Result, simulate_synapses, sweep, wording
from discsyn.export import csv_text, python_script, trace_table
from discsyn.palette import COLOURS
from discsyn.simulation import LEAD, Progress
from discsyn.sweeps import AXES

from ..controls import MODEL, PLASTICITY, stimulus_controls
from ..diagram import diagram, filling
from ..lessons import Catalog
from ..pins import comparison
from ..plots import TimeAxis, calcium_ceiling, ceiling, change_axis, chart, line, rule
from ..ranges import SLIDERS
from ..tasks import SHORT_COST, Files, Patch, Scene, Task
from ..widgets import Component, button, command, element, graph, panel
from ..workspace import BLOCKER_SWITCHES, Workspace
from .traces import traces_figure

CONTEXT_AXIS = {
    "burst": "isi",
    "pair": "delay",
    "doublet": "delay",
    "theta": "bursts",
    "free": "eta",
}
CONTEXT_MARGIN = {"l": 50, "r": 12, "t": 6, "b": 38}
CONTEXT_RANGE = (-0.4, 1.05)


def layout() -> list[Component]:
    toolbar = [
        html.H2(id="protocol-words"),
        button("Whole run", "go", {"zoom": []}, id="unzoom"),
        button("Run again", "reseed", id="reseed"),
        command("▶ Play", "play", id="play"),
    ]
    plot = [
        graph(
            "traces", "Spikes, voltage, calcium, P and D, occupancies and strength against time."
        ),
        html.Div(id="cursor"),
    ]
    outcome = [
        html.P(id="headline"),
        html.P(id="outcome-words"),
        html.H2("Where the synapses end up", id="diagram-title"),
        element(html.Div, html.Div(id="states"), id="diagram", role="img"),
    ]
    context = panel(
        "context",
        html.H2(id="context-title"),
        html.Div(
            [
                graph("context", "The outcome against the protocol's main setting.", True),
                html.Div(id="marker"),
            ],
            className="overlaid",
        ),
        look="card quiet",
    )
    pins = [button("Pin this run to compare", "pin"), html.Div(id="explore-pins", className="pins")]
    return [
        panel(
            "traces",
            html.Div(toolbar, className="toolbar"),
            html.Div(plot, className="overlaid"),
            look="card",
        ),
        html.Div(outcome, id="outcome", className="card"),
        html.Div([context, html.Div(pins, className="pinning")], id="beside"),
    ]


def scene(workspace: Workspace, _: Catalog) -> Scene:
    run = workspace.experiment.essential()
    pins = {name: pin.essential() for name, pin in workspace.pins.items()}
    shown = {name: workspace[name] for name in ("zoom", "show_rates", "single", "synapses", "seed")}
    inputs = [
        run.settings(),
        {n: pin.settings() for n, pin in pins.items()},
        shown,
        workspace.recall("frame"),
    ]
    cost = run.cost() * (3 if workspace["single"] else 1) + sum(pin.cost() for pin in pins.values())
    cost += 2 * workspace["synapses"] * workspace["single"]
    tasks = [
        Task("traces", inputs, cost, partial(_traces, workspace, run, pins)),
        _context_task(run),
        Task("csv", run.settings(), 3 * run.cost(), partial(_csv, run), "on_request"),
    ]
    display = ["show_rates", "single", *["synapses"] * workspace["single"], "zoom"]
    patch = Patch(
        props={"explore-pins": {"children": comparison(workspace)}},
        attributes={
            "unzoom": {"hidden": not workspace["zoom"]},
            "reseed": {"hidden": not workspace["single"]},
        },
    )
    controls = [*stimulus_controls(run), *BLOCKER_SWITCHES, *PLASTICITY, *MODEL, *display]
    return Scene(controls, tasks, patch, partial(_script, workspace, run))


def _traces(
    workspace: Workspace,
    run: Experiment,
    pins: Mapping[str, Experiment],
    progress: Progress,
    _: Files,
) -> Patch:
    held = workspace.recall("frame")  # the axes as they were when a drag began
    window = workspace["zoom"] or _whole_run([run, *pins.values()])
    window = held.get("start", window[0]), held.get("end", window[1])
    result = run.run(window=window, progress=progress)
    if not (workspace["zoom"] or held) and _still_moving(result)[-1]:  # as in a Mg-free bath
        whole = run.run(progress=progress)
        window = window[0], whole.time[_still_moving(whole)].max(initial=window[1]) + 100
        result = run.run(window=window, progress=progress)
    axis = TimeAxis(float(window[0]), float(window[1]))
    pinned = {name: pin.run(window=window, progress=progress) for name, pin in pins.items()}
    synapses = None
    if workspace["single"]:
        synapses = simulate_synapses(
            run.run(progress=progress), workspace["synapses"], workspace["seed"]
        )

    frame = {
        "start": axis.start,
        "end": axis.end,
        "ca": calcium_ceiling(result, *pinned.values()),
        "rate": ceiling(max(result.f.max(), result.g.max(), 1e-4)),
    } | dict(held)
    figure = traces_figure(result, axis, frame, pinned, workspace["show_rates"], synapses)
    figure["layout"]["meta"] = {"frame": frame, "delta_g": result.delta_g}
    patch = _outcome(run, result)
    patch["figures"] = {"traces": figure}
    return patch


def _whole_run(runs: list[Experiment]) -> tuple[float, float]:
    starts = [run.pattern.start for run in runs]
    first, last = min(starts), max(s + run.extent()[1] for s, run in zip(starts, runs, strict=True))
    return first - max(LEAD, (last - first) / 50), last + min(150 + (last - first) / 6, 300)


def _still_moving(result: Result) -> NDArray[np.bool_]:
    """At each sample, whether the occupancies are visibly short of where they end."""
    return np.asarray(np.abs(result.occupancies - result.occupancy).max(axis=1) > 1e-4)


def _outcome(run: Experiment, result: Result) -> Patch:
    change, name = result.delta_g, CONTEXT_AXIS[run.protocol]
    words = wording.sentence(change)
    if not result.settled:
        words += " They were still changing 10 s after the last spike."
    across = SLIDERS[name].fraction(run[name])
    up = (change - CONTEXT_RANGE[0]) / (CONTEXT_RANGE[1] - CONTEXT_RANGE[0])
    marker = {
        "style": f"--x:{across:.4f};--y:{up:.4f}",
        "hidden": not (0 <= across <= 1 and 0 <= up <= 1),
    }
    return Patch(
        text={
            "headline": wording.headline(change),
            "outcome-words": words,
            "protocol-words": result.protocol.description,
            "announcer": f"{wording.headline(change)}. {words}",
        },
        props={"states": {"children": diagram(result.scheme, run.parameters.blocked(run.block))}},
        attributes={
            "headline": {"data-kind": wording.kind_of(change)},
            "diagram": filling(result.scheme, result.occupancy),
            "marker": marker,
        },
    )


def _context_task(run: Experiment) -> Task:
    """The small curve. It does not depend on the setting along it, so that drag leaves it alone."""
    name = CONTEXT_AXIS[run.protocol]
    span, run = SLIDERS[name], run.replace(**{name: AXES[name].default})
    each = run.cost() + (700 * run.spikes if name == "isi" else 0)
    count = 10 if name == "bursts" else 81 if 81 * each < SHORT_COST else 25
    affordable = count * each < 2 * SHORT_COST

    def render(progress: Progress, _: Files) -> Patch:
        axis, traces, values = AXES[name], [], span.values(count)
        if affordable:
            curve = sweep(run, name, values, progress=progress)
            hover = "%{x:.3~g}: %{y:+.0%}<extra></extra>"
            traces = [
                line(
                    "ΔG",
                    curve.x,
                    curve.delta_g,
                    COLOURS["strength"],
                    hovertemplate=hover,
                    customdata=[{name: v} for v in values],
                )
            ]
        xaxis = {
            "title": axis.symbol + f" ({axis.unit})" * bool(axis.unit),
            "range": [span.position(span.low), span.position(span.high)],
        } | ({} if span.step else {"type": "log", "dtick": 1})
        yaxis = change_axis() | {"title": "", "range": CONTEXT_RANGE, "dtick": 0.5}
        figure = chart(
            traces, xaxis, yaxis, margin=CONTEXT_MARGIN, showlegend=False, shapes=[rule(0)]
        )
        for fixed in ("xaxis", "yaxis"):  # the marker is placed by these margins
            figure["layout"][fixed]["automargin"] = False
        title = (
            f"Outcome at every {axis.symbol}" if affordable else "Too long a run for a curve here"
        )
        return Patch(figures={"context": figure}, text={"context-title": title})

    return Task("context", run.settings(), min(count * each, SHORT_COST), render, "after_drag")


def _csv(run: Experiment, progress: Progress, _: Files) -> Patch:
    text = csv_text(*trace_table(run.run(progress=progress)))
    return Patch(download={"name": "discsyn-traces.csv", "text": text})


def _script(workspace: Workspace, run: Experiment) -> str:
    statements = "result = experiment.run()\n"
    if workspace["single"]:
        count, seed = workspace["synapses"], workspace["seed"]
        statements += f"synapses = discsyn.simulate_synapses(result, {count}, seed={seed})\n"
    return python_script(run, statements + "print(result.delta_g)")
