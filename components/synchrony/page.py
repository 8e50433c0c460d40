"""Synchrony: how a plastic synapse widens the range over which two cells lock."""

from dataclasses import asdict, replace
from functools import partial

import numpy as np

from discsyn import (
    CoupledRun,
    Coupling,
    Experiment,
    LockingCurve,
    Parameters,
    couple,
    locking_curve,
)
from discsyn.charts.plots import Panel, TimeAxis, bar, ceiling, change_axis, chart, dots, rule
from discsyn.display.palette import COLOURS
from discsyn.display.tabular import csv_text
from discsyn.display.wording import percent
from discsyn.output.export import python_script
from discsyn.runs.coupled.synchrony import (
    END,
    INPUT_GRID,
    NOT_IN_SYNCHRONY,
    ONSET,
    RUN_COST,
    for_synchrony,
    in_bath,
)
from discsyn.runs.parallel import portion
from discsyn.runs.progress import Progress

from ..state.navigation import PageRules
from ..state.workspace import Workspace
from ..tasks import Files, Patch, Scene, Task
from ..ui.controls import MODEL, PLASTICITY, drug_controls
from ..ui.widgets import Component, graph, heading, panel

KINDS = {
    "static": ("triangle-up", COLOURS["static"]),
    "plastic": ("triangle-down-open", COLOURS["strength"]),
}
PAGE_RULES = PageRules(needs_rest=False)


def layout() -> list[Component]:
    return [
        panel(
            "locking",
            heading("locking", "Where the two cells lock (Figs 8, 9)"),
            graph("locking", "The ratio of the two cells' periods against input frequency.", True),
            look="card",
        ),
        panel(
            "coupled",
            heading("coupled"),
            graph("coupled-change", "Calcium and the change in strength as the input starts."),
            graph("coupled-voltages", "The three voltages at the end of the run."),
            look="card",
        ),
    ]


def coupling_of(workspace: Workspace) -> Coupling:
    names = ("conductance", "drive", "site", "scheme")
    coupling = Coupling(**{name: workspace[name] for name in names})
    return in_bath(coupling, workspace.experiment.doses)


def scene(workspace: Workspace, _: object) -> Scene:
    model = workspace.model
    model = model.updated({"parameters": for_synchrony(model.parameters)})
    parameters, coupling = for_synchrony(model.effective), coupling_of(workspace)
    frequency, inputs = workspace["input_frequency"], [model.settings(), asdict(coupling)]
    tasks = [
        Task(
            "coupled",
            [inputs, frequency],
            RUN_COST,
            partial(_coupled, frequency, coupling, parameters),
        ),
        Task(
            "locking",
            inputs,
            2 * len(INPUT_GRID) * RUN_COST,
            partial(_locking, coupling, parameters),
            "after_drag",
        ),
    ]
    controls = [
        "input_frequency",
        "conductance",
        "drive",
        "site",
        *drug_controls(model),
        *PLASTICITY,
        *MODEL,
    ]
    script = partial(_script, model, coupling, frequency)
    return Scene(
        controls, tasks, script=script, unused=[*NOT_IN_SYNCHRONY, "hold", "stimulus", "fixed_step"]
    )


def _script(model: Experiment, coupling: Coupling, frequency: float) -> str:
    parameters = "experiment.effective"
    if "ampa" in model.block:
        parameters += f".replace(g_ampa={model['g_ampa']!r})  # CNQX acts on the coupling"
    statements = (
        f"parameters = {parameters}\n"
        f"coupling = discsyn.{coupling!r}\n"
        f"run = discsyn.couple({frequency!r}, coupling, parameters)\n"
        "print(run.ratio)  # discsyn.locking_curve gives a whole curve"
    )
    return python_script(model, statements)


def _locking(coupling: Coupling, parameters: Parameters, progress: Progress, _: Files) -> Patch:
    curves = {
        kind: locking_curve(
            INPUT_GRID,
            replace(coupling, plastic=bool(index)),
            parameters,
            progress=portion(progress, index, 2),
        )
        for index, kind in enumerate(KINDS)
    }
    points = [{"input_frequency": frequency} for frequency in INPUT_GRID]
    traces = []
    for index, (kind, curve) in enumerate(curves.items()):
        symbol, colour = KINDS[kind]
        trace = dots(kind, INPUT_GRID, np.array(curve.ratio, float), colour, symbol, 8)
        traces.append(trace | {"customdata": points, "hovertemplate": "%{x} Hz: %{y:.3f}"})
        if window := curve.window():
            label = {"text": ["", f" 1:1 {kind}"], "textposition": "middle right"}
            traces.append(bar(kind, window, 0.35 - 0.22 * index, colour, 5, **label))
    top = max(3.5, *(ratio or 0 for curve in curves.values() for ratio in curve.ratio)) + 0.1
    figure = chart(
        traces,
        {"title": "Input frequency (Hz)", "range": [0, INPUT_GRID[-1] + 25]},
        {"title": "Spikes per input, T₁/T₂", "range": [0, top]},
        shapes=[rule(1)],
    )
    words = " ".join(_window_words(kind, curve) for kind, curve in curves.items())
    rows = [
        [frequency, *("silent" if ratio is None else ratio for ratio in ratios)]
        for frequency, *ratios in zip(INPUT_GRID, *(c.ratio for c in curves.values()), strict=True)
    ]
    return Patch(
        figures={"locking": figure},
        text={"locking-caption": f"{words} Click a point to see it below.", "announcer": words},
        csv=csv_text(["input frequency (Hz)", *(f"T1/T2, {kind}" for kind in curves)], rows),
    )


def _window_words(kind: str, curve: LockingCurve) -> str:
    window, silent = curve.window(), curve.ratio.count(None)
    words = "no 1:1 locking"
    if window:
        words = f"1:1 from {window[0]:g} to {window[1]:g} Hz, {window[1] - window[0]:g} Hz wide"
        if window[1] == INPUT_GRID[-1]:
            words += " or more"
    if silent:
        words += f"; the cell is silent at {silent} of {len(curve.ratio)} frequencies"
    return f"{kind.title()}: {words}."


def _coupled(
    frequency: float, coupling: Coupling, parameters: Parameters, progress: Progress, _: Files
) -> Patch:
    run = couple(frequency, coupling, parameters)
    early, late = TimeAxis(ONSET - 100, ONSET + 700), TimeAxis(END - max(3500 / frequency, 40), END)
    change = change_axis(run.delta_g)
    onset = [
        Panel(
            "<b>Calcium</b> (× basal level)",
            (0, ceiling(run.ca.max())),
            [early.line("Ca", run.time, run.ca, "ca", showlegend=False)],
        ),
        Panel(
            "<b>Change in strength</b>",
            change["range"],
            [early.line("ΔG", run.time, run.delta_g, "strength", showlegend=False)],
            {"tickformat": "+.0%"},
            [(0, "solid")],
        ),
    ]
    voltages = [
        late.line("presynaptic", run.time, run.v_pre, "v_pre", "dot"),
        late.line("soma", run.time, run.v_soma, "v_soma"),
        late.line("dendrite", run.time, run.v_dend, "v_dend", "dash"),
    ]
    figures = {
        "coupled-change": early.stack(onset, f"Time (ms); the input starts at {ONSET:g}"),
        "coupled-voltages": late.stack([Panel("<b>Voltage</b> (mV)", (-100, 60), voltages)]),
    }
    kind = (
        "plastic" if parameters.rate_scale * (parameters.f_scale + parameters.g_scale) else "static"
    )
    title = f"At {frequency:g} Hz with a {kind} synapse (Figs 10, 11)"
    words = _run_words(run)
    return Patch(
        figures=figures, text={"coupled-title": title, "coupled-caption": words, "announcer": words}
    )


def _run_words(run: CoupledRun) -> str:
    if run.ratio is None:
        state = "The postsynaptic cell is silent."
    elif run.lag is None:
        state = f"Not locked one to one: T₁/T₂ = {run.ratio:.2f}."
    else:
        way, cycle = "after" if run.lag >= 0 else "before", abs(run.lag) * run.frequency / 1000
        state = (
            f"Locked one to one: the soma fires {abs(run.lag):.1f} ms "
            f"({cycle:.0%} of a cycle) {way} the input."
        )
    return f"{state} The change in strength ends at {percent(run.delta_g[-1])}."
