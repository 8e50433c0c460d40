"""The curves that show a part of the model, and no change in strength."""

from collections.abc import Mapping
from functools import partial
from typing import Any

from discsyn import BLOCKERS, Experiment, Protocol, simulate, theory
from discsyn.charts.plots import DASHES, Panel, TimeAxis, chart, line
from discsyn.charts.ranges import SLIDERS, Span
from discsyn.display.palette import COLOURS, LTD, LTP
from discsyn.display.tabular import csv_text
from discsyn.output.export import python_script
from discsyn.runs.progress import Progress

from ..state.workspace import Workspace
from ..tasks import Files, Patch, Scene, Task
from ..ui.controls import drug_controls
from ..ui.opening import opening

ENZYMES = ("phosphatase", "kinase")
VOLTAGES = SLIDERS["hold"].values(29)


def words_patch(title: str, caption: str) -> Patch:
    return Patch(
        text={"curve-title": title, "curve-caption": caption},
        attributes={"curve": {"hidden": False}, "curve-pinning": {"hidden": True}},
    )


def rates_scene(workspace: Workspace) -> Scene:
    run = workspace.model
    rises, step = Span(0, 20, 1).values(201), run.updated({"protocol": "calcium", "length": 100})

    def render(progress: Progress, _: Files) -> Patch:
        f, g = theory.steady_rates(rises, run.effective)
        steps = [{"height": round(1 + rise, 1), "show_rates": True} for rise in rises]
        opens: dict[str, Any] = {"customdata": steps, "meta": opening(step)}
        traces = [
            line("f, kinases: potentiation", rises, f, LTP, **opens),
            line("g, phosphatases: depression", rises, g, LTD, "dash", **opens),
        ]
        xaxis = {"title": "Rise in calcium, ΔCa (× basal level)"}
        figure = chart(traces, xaxis, {"title": "Steady rate (1/ms)"}, hovermode="x")
        text = csv_text(
            ["ΔCa (multiples of C0)", "f (1/ms)", "g (1/ms)"], zip(rises, f, g, strict=True)
        )
        return Patch(figures={"curve": figure}, csv=text)

    caption = (
        "Where f and g settle when calcium is held at a constant level. "
        "Click a point to give that step of calcium."
    )
    patch = words_patch("Calcium sets the two rates", caption)
    statements = (
        "parameters = experiment.effective\n"
        "f, g = discsyn.theory.steady_rates([step / 10 for step in range(201)], parameters)\n"
        "print(f.tolist())"
    )
    controls = ["curve", *drug_controls(run, BLOCKERS.keys() - {*ENZYMES}), "eta", "preset"]
    task = Task("curve", ["rates", run.settings()], 0, render)
    return Scene(controls, [task], patch, partial(python_script, run, statements))


def currents_scene(workspace: Workspace) -> Scene:
    run = workspace.model
    caption = (
        "The peak current after one pulse, in a clamped cell; inward is negative. "
        "Magnesium plugs the NMDA receptors until the cell is depolarised."
    )
    statements = (
        f"for hold in {VOLTAGES}:\n"
        "    result = discsyn.simulate(discsyn.Protocol([0]), experiment, hold=hold)\n"
        "    print(hold, max(result.i_ampa, key=abs), max(result.i_nmda, key=abs))"
    )
    controls = ["curve", *drug_controls(run, BLOCKERS.keys() - {"nmda", "ampa", "mg"}), "preset"]
    cost = 2 * len(VOLTAGES) * run.cost()
    task = Task("curve", ["currents", run.settings()], cost, partial(_currents, run))
    patch = words_patch("Only the NMDA current waits for depolarisation", caption)
    script = partial(python_script, run, statements)
    return Scene(controls, [task], patch, script, unused=["stimulus"])


def _currents(run: Experiment, progress: Progress, _: Files) -> Patch:
    usual, mg_free = (
        [simulate(Protocol([0]), run, hold=hold, block=block) for hold in VOLTAGES]
        for block in ((), ("mg",))
    )
    ampa = [max(each.i_ampa, key=abs) for each in usual]
    nmda, unplugged = ([max(each.i_nmda, key=abs) for each in runs] for runs in (usual, mg_free))
    panels = [
        _panel("AMPA", "strength", {"with or without magnesium": ampa}),
        _panel("NMDA", "ca", {"in this bath": nmda, "without magnesium": unplugged}),
    ]
    figure = TimeAxis(VOLTAGES[0], VOLTAGES[-1]).stack(panels, "Holding voltage (mV)")
    currents = ("AMPA", "NMDA", "NMDA without magnesium")
    headings = ["Holding voltage (mV)", *(f"{name} (µA/cm²)" for name in currents)]
    text = csv_text(headings, zip(VOLTAGES, ampa, nmda, unplugged, strict=True))
    return Patch(figures={"curve": figure}, csv=text)


def _panel(receptor: str, colour: str, currents: Mapping[str, list[float]]) -> Panel:
    traces = [
        line(name, VOLTAGES, values, COLOURS[colour], dash)
        for (name, values), dash in zip(currents.items(), DASHES, strict=False)
    ]
    reach = max(abs(value) for values in currents.values() for value in values) or 1
    title = f"<b>{receptor} current</b> (µA/cm²)"
    return Panel(title, (-1.05 * reach, 0.6 * reach), traces, rules=[(0, "solid")])
