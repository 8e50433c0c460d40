"""Explore: one run, with its traces, its outcome, and where it lies on the protocol's curve."""

import math
from collections import defaultdict
from collections.abc import Mapping
from contextlib import suppress
from functools import lru_cache, partial
from typing import Literal

import numpy as np
from dash import html
from numpy.typing import NDArray

from discsyn import (
    BLOCKERS,
    Experiment,
    InputError,
    IntegrationError,
    Result,
    simulate_synapses,
    sweep,
)
from discsyn.display import wording
from discsyn.display.palette import COLOURS
from discsyn.evidence.caveats import clamp_notes, unlike_real_synapses
from discsyn.output.export import python_script, trace_csv
from discsyn.runs.axes import AXES, MAIN_AXIS, protocol_for, setting_along
from discsyn.runs.simulation import LEAD, Progress

from ..controls import MODEL, PLASTICITY, drug_controls, stimulus_controls
from ..diagram import diagram, filling, frames
from ..lessons import Catalog
from ..pins import pin_patch, pin_table
from ..plots import (
    TimeAxis,
    calcium_ceiling,
    ceiling,
    change_axis,
    chart,
    line,
    rule,
    unsettled_marks,
)
from ..ranges import SLIDERS
from ..tasks import SHORT_COST, Files, Patch, Scene, Task
from ..widgets import Component, button, command, element, event, graph, panel, term
from ..workspace import Workspace
from .traces import traces_figure

CONTEXT_AXIS = defaultdict(
    lambda: "eta", {protocol: setting_along(axis) for protocol, axis in MAIN_AXIS.items()}
)
# These are always in sight, and bring in their protocols.
TIMING = {name: protocol_for([name]) for name in ("isi", "delay", "gap")}
FOLLOWING_COST = 60_000  # a curve this cheap follows a drag
_IN_WORDS = {"bursts": "number of bursts", "hold": "holding voltage"}
CONTEXT_MARGIN = {"l": 50, "r": 12, "t": 6, "b": 38}
CONTEXT_RANGE = (-0.4, 1.05)


def layout() -> list[Component]:
    toolbar = [
        html.H2(id="protocol-words"),
        button("Whole run", "go", {"zoom": []}, id="unzoom"),
        button("Run again", "reseed", id="reseed"),
        button("Synapse", "set", id="toggle-synapse"),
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
        html.P(
            [
                term(
                    "Peak calcium",
                    "The highest calcium of the run, as a multiple of the basal level.",
                ),
                html.B(id="peak"),
                html.Span(id="drug-free"),
            ],
            id="figures",
        ),
        html.P(
            [
                html.Span(id="caveat-words"),
                button("Try CA1", "go", {"preset": "ca1"}, "small", id="try-ca1"),
            ],
            id="caveat",
            hidden=True,
        ),
        html.H2("Where the synapses end up", id="diagram-title"),
        element(html.Div, html.Div(id="states"), id="diagram", role="group"),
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
    beside = [
        html.Div(html.Div(id="drawing"), id="synapse", className="card"),
        pin_table("explore", "Pin this run to compare"),
        context,
    ]
    return [
        panel(
            "traces",
            html.Div(toolbar, className="toolbar"),
            html.Div(plot, className="overlaid"),
            look="card",
        ),
        html.Div(outcome, id="outcome", className="card"),
        html.Div(beside, id="beside"),
    ]


def scene(workspace: Workspace, _: Catalog) -> Scene:
    run = workspace.subject.essential()
    pins = {name: pin.essential() for name, pin in workspace.pins.items()}
    shown = {name: workspace[name] for name in ("zoom", "show_rates", "single", "synapses", "seed")}
    inputs = [
        settings := run.settings(),
        {n: pin.settings() for n, pin in pins.items()},
        shown,
        workspace.recall("frame"),
    ]
    cost = run.cost()
    drawing = (
        cost * (1 + 2 * shown["single"] + bool(run.block)) + 2 * shown["synapses"] * shown["single"]
    )
    drawing += sum(pin.cost() for pin in pins.values())
    tasks = [
        Task("traces", inputs, drawing, partial(_traces, workspace, run, pins)),
        _context_task(run.replace(**{(name := CONTEXT_AXIS[run.protocol]): AXES[name].default})),
        Task("csv", settings, 3 * cost, partial(_csv, run), "on_request", private=True),
        Task("play", inputs, cost, partial(_play, workspace, run, pins), "on_request"),
    ]
    display = ["show_rates", "single", *["synapses"] * shown["single"], "zoom"]
    is_open = workspace["show_synapse"]
    toggle = {
        "aria-pressed": str(is_open).lower(),
        "data-event": event("set", not is_open, "show_synapse"),
    }
    doses = "".join(f"--{name}-block:{run.doses.get(name, 0) / 100:g};" for name in BLOCKERS)
    patch = Patch(
        attributes={
            "unzoom": {"hidden": not shown["zoom"]},
            "reseed": {"hidden": not shown["single"]},
            "toggle-synapse": toggle,
            "synapse": {"hidden": not is_open, "style": doses},
        },
    )
    controls = [*stimulus_controls(run), *drug_controls(run), *PLASTICITY, *MODEL, *display]
    idle = {name: protocol for name, protocol in TIMING.items() if name not in controls}
    return Scene(controls, tasks, patch, partial(_script, workspace, run), idle)


def _shown_run(
    workspace: Workspace, run: Experiment, pins: Mapping[str, Experiment], progress: Progress
) -> tuple[Result, tuple[float, float]]:
    """The run, and the stretch of it to draw."""
    held = workspace.recall("frame")  # the axes as they were when a drag began
    window = workspace["zoom"] or _whole_run([run, *pins.values()])
    window = held.get("start", window[0]), held.get("end", window[1])
    result = run.run(window=window, progress=progress)
    if not (workspace["zoom"] or "end" in held) and _still_moving(result, -1):  # as without Mg
        whole = run.run(progress=progress)
        window = window[0], whole.time[_still_moving(whole)].max(initial=window[1]) + 100
        result = run.run(window=window, progress=progress)
    return result, (float(window[0]), float(window[1]))


def _traces(
    workspace: Workspace,
    run: Experiment,
    pins: Mapping[str, Experiment],
    progress: Progress,
    _: Files,
) -> Patch:
    result, window = _shown_run(workspace, run, pins, progress)
    axis = TimeAxis(*window)
    pinned = {name: pin.run(window=window, progress=progress) for name, pin in pins.items()}
    drug_free = synapses = None
    if run.block:
        with suppress(IntegrationError):  # without its drug, the cell may have no rest
            drug_free = run.replace(block=()).run(window=window, progress=progress)
    if workspace["single"]:
        synapses = simulate_synapses(
            run.run(progress=progress), workspace["synapses"], workspace["seed"]
        )

    frame = {
        "start": axis.start,
        "end": axis.end,
        "ca": calcium_ceiling(result, *pinned.values(), drug_free or result),
        "rate": ceiling(max(result.f.max(), result.g.max(), 1e-4)),
    } | dict(workspace.recall("frame"))
    figure = traces_figure(
        result, axis, frame, pinned, workspace["show_rates"], synapses, drug_free
    )
    figure["layout"]["meta"] = {"frame": frame, "delta_g": result.delta_g}
    outcomes = {name: _briefly(each) for name, each in {"now": result, **pinned}.items()}
    patch, table = _outcome(run, result), pin_patch("explore", workspace, outcomes=outcomes)
    patch["text"] |= table["text"]
    patch["text"]["drug-free"] = f"Without the drug: {_briefly(drug_free)}" if drug_free else ""
    patch["props"] |= table["props"]
    patch["figures"] = {"traces": figure}
    return patch


def _briefly(result: Result) -> str:
    return wording.percent(result.delta_g) + " (not settled)" * (not result.settled)


def _play(
    workspace: Workspace,
    run: Experiment,
    pins: Mapping[str, Experiment],
    progress: Progress,
    _: Files,
) -> Patch:
    result, window = _shown_run(workspace, run, pins, progress)
    return Patch(
        frames=frames(run.run(progress=progress) if workspace["zoom"] else result, *window)
    )


def _whole_run(runs: list[Experiment]) -> tuple[float, float]:
    starts = [run.pattern.start for run in runs]
    first, last = min(starts), max(s + run.extent()[1] for s, run in zip(starts, runs, strict=True))
    return first - max(LEAD, (last - first) / 50), last + min(150 + (last - first) / 6, 300)


def _still_moving(result: Result, samples: int | slice = slice(None)) -> NDArray[np.bool_]:
    """At each sample, whether the occupancies are visibly short of where they end."""
    return np.asarray(np.abs(result.occupancies[samples] - result.occupancy).max(axis=-1) > 1e-4)


def _outcome(run: Experiment, result: Result) -> Patch:
    change, name = result.delta_g, CONTEXT_AXIS[run.protocol]
    words = wording.sentence(change)
    if not result.settled:
        words += " They were still changing 10 s after the last spike."
    caveats = " ".join([*clamp_notes(run), unlike_real_synapses(run, change)]).strip()
    held = "" if run.hold is None else f", held at {run.hold:g} mV"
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
            "protocol-words": result.protocol.description + held,
            "peak": f" {result.peak_ca:.1f}×",
            "caveat-words": caveats,
            "announcer": f"{wording.headline(change)}. {words}",
        },
        props={"states": {"children": diagram(result.scheme, run.effective)}},
        attributes={
            "headline": {"data-kind": wording.kind_of(change)},
            "diagram": filling(result.scheme, result.occupancy, result.moved),
            "caveat": {"hidden": not caveats},
            "try-ca1": {"hidden": run["preset"] == "ca1" or caveats.startswith("The clamp")},
            "marker": marker,
        },
    )


@lru_cache(maxsize=64)
def _context_task(run: Experiment) -> Task:
    """The small curve. It does not depend on the setting along it, so that drag leaves it alone."""
    name, each = CONTEXT_AXIS[run.protocol], math.inf
    span = SLIDERS[name]
    with suppress(InputError):  # its far end may be too long a protocol, though the run is not
        each = run.replace(**{name: span.high}).cost()
    count = 10 if name == "bursts" else 81 if 81 * each < SHORT_COST else 25
    cost = count * each if count * each < 2 * SHORT_COST else 0

    def render(progress: Progress, _: Files) -> Patch:
        axis, traces, values = AXES[name], [], span.values(count)
        title = f"Outcome at every {_IN_WORDS.get(name, axis.symbol)}"
        if cost:
            curve = sweep(run, name, values, progress=progress)
            title += " (×: not settled)" * (not curve.settled.all())
            hover = "%{x:.3~g}: %{y:+.0%}<extra></extra>"
            traces = [
                line(
                    "ΔG",
                    curve.x,
                    curve.delta_g,
                    COLOURS["strength"],
                    hovertemplate=hover,
                    customdata=[{name: v} for v in values],
                ),
                *unsettled_marks(curve.x[~curve.settled], curve.delta_g[~curve.settled]),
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
        title = title if cost else "Too long a run for a curve here"
        return Patch(figures={"context": figure}, text={"context-title": title})

    when: Literal["now", "after_drag"] = "now" if cost <= FOLLOWING_COST else "after_drag"
    return Task("context", run.settings(), min(cost, SHORT_COST), render, when, apart=True)


def _csv(run: Experiment, progress: Progress, _: Files) -> Patch:
    text = trace_csv([run.run(progress=progress)])
    return Patch(download={"name": "discsyn-traces.csv", "text": text})


def _script(workspace: Workspace, run: Experiment) -> str:
    statements = "result = experiment.run()\n"
    if workspace["single"]:
        count, seed = workspace["synapses"], workspace["seed"]
        statements += f"synapses = discsyn.simulate_synapses(result, {count}, seed={seed})\n"
    return python_script(run, statements + "print(result.delta_g)")
