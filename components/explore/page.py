"""Explore: one run, with its traces, its outcome, and where it lies on the protocol's curve."""

from functools import partial

from dash import html

from discsyn import (
    Experiment,
    Result,
)
from discsyn.charts.captions import briefly, conditions, outcome_in_words
from discsyn.charts.run_view import SHOWN, RunView
from discsyn.display import wording
from discsyn.evidence.caveats import caveats_of, slice_preset_may_help
from discsyn.output.export import python_script, trace_csv
from discsyn.runs.progress import Progress
from discsyn.runs.stage import STIMULI, protocol_of, setup_of
from discsyn.runs.sweeping.axes import protocol_for

from ..state.navigation import PageRules
from ..state.workspace import Workspace
from ..tasks import Files, Patch, Scene, Task
from ..ui.controls import (
    MODEL,
    PLASTICITY,
    Control,
    drug_controls,
    stimulus_controls,
    synapse_controls,
)
from ..ui.pins import pin_patch, pin_table
from ..ui.widgets import Component, button, command, element, graph, panel, term
from .context_curve import (  # noqa: F401 (released here)
    CONTEXT_AXIS,
    CONTEXT_MARGIN,
    CONTEXT_RANGE,
    FOLLOWING_COST,
    context_task,
    marker,
)
from .play import pictures
from .state_diagram import diagram, filling
from .synapse_drawing import drawing_style

# These are always in sight, and bring in their protocols.
TIMING = {name: protocol_for([name]) for name in ("isi", "gap")}
INTRODUCTION = (
    "A simulated synapse: drag the spike interval, and watch spikes strengthen or weaken it."
)
_OF_A_STEP = "No spikes here: drag the calcium step's height and length, and watch the two rates."
_AXES_KEY = "frame"  # during a drag, axes.js holds the axes of figures that agree under this key
PAGE_RULES = PageRules(is_first_screen=True)


def layout() -> list[Component]:
    toolbar = [
        html.H2(id="protocol-words"),
        button("Whole run", "go", {"zoom": []}, id="unzoom"),
        button("Run again", "reseed", id="reseed"),
        command("▶ Play", "play", id="play"),
    ]
    plot = [
        graph("traces", "Spikes, voltage, calcium, its sensors, states and strength against time."),
        html.Div(id="cursor"),
    ]
    traces = panel(
        "traces",
        html.P(INTRODUCTION, id="introduction"),
        html.Div(toolbar, className="toolbar"),
        Control("shown_repeat"),
        html.Div(plot, className="overlaid"),
        look="card",
    )
    curve = [
        graph("context", "The outcome against the protocol's main setting.", clickable=True),
        html.Div(id="marker"),
    ]
    beside = [
        pin_table("explore"),
        panel(
            "context",
            html.H2(id="context-title"),
            html.Div(curve, className="overlaid"),
            look="card",
        ),
        html.Div(html.Div(id="drawing"), id="synapse", className="card"),
    ]
    return [traces, _outcome_card(), html.Div(beside, id="beside")]


def _outcome_card() -> Component:
    peak = term("Peak calcium", "The highest calcium of the run, as a multiple of the basal level.")
    mend = button("Try a real slice", "go", {"preset": "hebbian"}, "small", id="try-slice")
    content = [
        html.P(id="headline"),
        html.P(id="outcome-words"),
        html.P([peak, html.B(id="peak"), html.Span(id="drug-free")], id="figures"),
        html.P([html.Span(id="caveat-words"), mend], id="caveat", hidden=True),
        html.H2("Where the synapses end up", id="diagram-title"),
        element(html.Div, html.Div(id="states"), id="diagram", role="group"),
    ]
    return html.Div(content, id="outcome", className="card")


def scene(workspace: Workspace, _: object) -> Scene:
    run = workspace.subject.essential()
    pins = {name: pin.essential() for name, pin in workspace.pins.items()}
    view = RunView(run, pins, {name: workspace[name] for name in SHOWN})
    settings, cost, repeats = run.settings(), run.cost(), view.repeats
    shown = {**view.shown, "shown_repeat": repeats and repeats.onset(workspace["shown_repeat"])}
    inputs = [settings, {name: pin.settings() for name, pin in pins.items()}, shown]
    tasks = [
        Task("traces", inputs, view.cost(cost), partial(_traces, workspace, view)),
        Task("csv", settings, 3 * cost, partial(_csv, run), "on_request", private=True),
        Task("play", inputs, cost, partial(_play, view), "on_request"),
    ]
    if workspace["show_curve"]:
        tasks.append(context_task(run))
    else:
        tasks.append(Task("context", settings, 0, partial(_curve, run), "on_request"))
    patch = Patch(
        text={"introduction": _OF_A_STEP if run.sets_calcium else INTRODUCTION},
        attributes={
            "page-explore": {"data-without": " ".join(view.hidden)},
            "unzoom": {"hidden": not workspace["zoom"]},
            "reseed": {"hidden": not workspace["single"]},
            "task-context": {"hidden": not workspace["show_curve"]},
            "synapse": {
                "data-early": workspace["show_synapse"],
                "data-two": run.has_second,
                "style": drawing_style(run),
            },
        },
    )
    controls = [*stimulus_controls(run), *drug_controls(run), *PLASTICITY, *MODEL]
    controls += ["show_rates", "show_curve", *synapse_controls(workspace), "zoom"]
    if repeats:
        controls.append("shown_repeat")
    return Scene(
        controls=controls,
        tasks=tasks,
        patch=patch,
        script=partial(_script, workspace, run),
        idle={name: protocol for name, protocol in TIMING.items() if name not in controls},
        ends={"shown_repeat": repeats.total} if repeats else {},
        title=f"{protocol_of(run)} · {conditions(run)}",
    )


def _traces(workspace: Workspace, view: RunView, progress: Progress, _: Files) -> Patch:
    run = view.run
    figure, result, pinned, drug_free = view.draw(progress)
    figure["layout"]["meta"] = {_AXES_KEY: run.protocol, "delta_g": result.delta_g}
    outcomes = {name: briefly(each) for name, each in {"now": result, **pinned}.items()}
    patch, table = _outcome(run, result), pin_patch("explore", workspace, outcomes=outcomes)
    patch["text"] |= table["text"]
    patch["text"]["drug-free"] = f"Without the drug: {briefly(drug_free)}" if drug_free else ""
    patch["props"] |= table["props"]
    patch["figures"] = {"traces": figure}
    return patch


def _play(view: RunView, progress: Progress, _: Files) -> Patch:
    """Play follows the upper panels' time axis."""
    if view.repeats:
        window = view.repeats.window(view.shown["shown_repeat"])
        detail = view.run.run(window=window, progress=progress)
        return Patch(
            frames=pictures(view.run.run(progress=progress), *window, view.run.effective, detail)
        )
    result, window = view.shown_run(progress)
    whole = view.run.run(progress=progress) if view.shown["zoom"] else result
    return Patch(frames=pictures(whole, *window, view.run.effective, result))


def _outcome(run: Experiment, result: Result) -> Patch:
    change = result.delta_g
    words = outcome_in_words(result)
    caveats = " ".join(caveats_of(run, change))
    # The drawing shows two stimuli. In words they would wrap the line, and a drag would jump.
    told = run.updated(dict.fromkeys(STIMULI, 1)) if result.second else run
    return Patch(
        text={
            "headline": wording.headline(change),
            "outcome-words": words,
            "protocol-words": result.protocol.description + setup_of(told),
            "peak": f" {result.peak_ca:.1f}×",
            "caveat-words": caveats,
            "announcer": f"{wording.headline(change)}. {words}",
        },
        props={"states": {"children": diagram(result.scheme, run.effective)}},
        attributes={
            "headline": {"data-kind": wording.marked_kind_of(change)},
            "diagram": filling(result.scheme, result.occupancy, result.moved),
            "caveat": {"hidden": not caveats},
            "try-slice": {"hidden": not slice_preset_may_help(run)},
            "marker": marker(run, change),
        },
    )


def _curve(run: Experiment, progress: Progress, files: Files) -> Patch:
    return context_task(run).render(progress, files)


def _csv(run: Experiment, progress: Progress, _: Files) -> Patch:
    text = trace_csv([run.run(progress=progress)])
    return Patch(download={"name": "discsyn-traces.csv", "text": text})


def _script(workspace: Workspace, run: Experiment) -> str:
    statements = "result = experiment.run()\n"
    if workspace["single"]:
        count, seed = workspace["synapses"], workspace["seed"]
        statements += f"synapses = discsyn.simulate_synapses(result, {count}, seed={seed})\n"
    return python_script(run, statements + "print(result.delta_g)")
