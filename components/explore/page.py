"""Explore: one run, with its traces, its outcome, and where it lies on the protocol's curve."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np
from dash import html
from numpy.typing import NDArray

from discsyn import (
    Experiment,
    IntegrationError,
    Result,
    simulate_synapses,
)
from discsyn.display import wording
from discsyn.evidence.caveats import caveats_of, slice_preset_may_help
from discsyn.output.export import python_script, trace_csv
from discsyn.runs.progress import Progress
from discsyn.runs.simulation import LEAD
from discsyn.runs.stage import STIMULI, protocol_of, setup_of
from discsyn.runs.sweeping.axes import protocol_for

from ..state.navigation import PageRules
from ..state.view import PANELS
from ..state.workspace import Workspace
from ..tasks import Files, Patch, Scene, Task
from ..ui.captions import conditions
from ..ui.controls import (
    MODEL,
    PLASTICITY,
    Control,
    drug_controls,
    stimulus_controls,
    synapse_controls,
)
from ..ui.pins import pin_patch, pin_table
from ..ui.plots import (
    TimeAxis,
    calcium_ceiling,
    ceiling,
)
from ..ui.repeats import Repeats, repeats_of, run_within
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
from .traces import CloseUp, traces_figure

# These are always in sight, and bring in their protocols.
TIMING = {name: protocol_for([name]) for name in ("isi", "gap")}
INTRODUCTION = (
    "A simulated synapse: drag the spike interval, and watch spikes strengthen or weaken it."
)
MOST_SPIKES_KEPT = 1000
_AXES_KEY = "frame"  # during a drag, axes.js holds the axes of figures that agree under this key
_SHOWN = ("zoom", "show_rates", "single", "synapses", "seed", "panels")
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
    repeats = None if workspace["zoom"] else repeats_of(run)
    view = _View(workspace, run, pins, repeats)
    settings, cost = run.settings(), run.cost()
    shown = [workspace[name] for name in _SHOWN]
    if repeats:
        shown.append(repeats.onset(workspace["shown_repeat"]))
    inputs = [settings, {name: pin.settings() for name, pin in pins.items()}, shown]
    tasks = [
        Task("traces", inputs, _drawing_cost(view, cost), partial(_traces, view)),
        Task("csv", settings, 3 * cost, partial(_csv, run), "on_request", private=True),
        Task("play", inputs, cost, partial(_play, view), "on_request"),
    ]
    if workspace["show_curve"]:
        tasks.append(context_task(run))
    else:
        tasks.append(Task("context", settings, 0, partial(_curve, run), "on_request"))
    patch = Patch(
        attributes={
            "page-explore": {"data-without": " ".join(_hidden(workspace))},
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


def _hidden(workspace: Workspace) -> list[str]:
    """The panels that a lesson leaves out."""
    chosen = workspace["panels"] or PANELS.options
    return [name for name in PANELS.options if name not in chosen]


class _View(NamedTuple):
    workspace: Workspace
    run: Experiment
    pins: Mapping[str, Experiment]
    repeats: Repeats | None  # if one of them is shown in detail


def _drawing_cost(view: _View, run_cost: float) -> float:
    cost = run_cost + sum(pin.cost() for pin in view.pins.values())
    if view.run.block:
        cost += run_cost
    if view.repeats:
        cost *= 2
    if view.workspace["single"]:
        cost += 2 * (run_cost + view.workspace["synapses"])
    return cost


def _shown_run(view: _View, progress: Progress) -> tuple[Result, tuple[float, float]]:
    """The run, and the stretch of it to draw."""
    run, zoom = view.run, view.workspace["zoom"]
    start, end = zoom or _whole_run([run, *view.pins.values()])
    # A slow sensor keeps the synapses moving after the last spike, and one run should cover that.
    reach = end if zoom else max(end, run.pattern.start + run.extent()[1] + 5 * run["tau_d"])
    result = run.run(window=(start, reach), progress=progress)
    if not zoom and _still_moving(result, -1):  # as without Mg
        whole = run.run(progress=progress)
        end = whole.time[_still_moving(whole)].max(initial=end) + 100
        result = run.run(window=(start, end), progress=progress)
    elif reach > end:
        end = min(result.time[_still_moving(result)].max(initial=end) + 100, reach)
    return result, (float(start), float(end))


Runner = Callable[[Experiment], Result]


def _beside(view: _View, run: Runner) -> tuple[dict[str, Result], Result | None]:
    """The pinned runs, and the run without its drugs."""
    pinned = {name: run(pin) for name, pin in view.pins.items()}
    if view.run.block:
        with suppress(IntegrationError):  # without its drug, the cell may have no rest
            return pinned, run(view.run.replace(block=()).essential())
    return pinned, None


def _unchanging_run(window: tuple[float, float], progress: Progress, run: Experiment) -> Result:
    """A run that a drag leaves as it is, such as a pin, is kept if it is small."""
    if run.extent()[0] > MOST_SPIKES_KEPT:
        return run.run(window=window, progress=progress)
    return _kept_run(run, window)


@lru_cache(maxsize=8)
def _kept_run(run: Experiment, window: tuple[float, float]) -> Result:
    return run.run(window=window)


def _close_up(view: _View, repeats: Repeats, progress: Progress) -> CloseUp:
    number = view.workspace["shown_repeat"]
    run = partial(run_within, window=repeats.window(number), progress=progress)
    pinned, drug_free = _beside(view, run)
    return CloseUp(
        axis=TimeAxis(*repeats.span),
        onset=repeats.onset(number),
        title=repeats.title(number),
        result=run(view.run),
        pinned=pinned,
        drug_free=drug_free,
    )


def _traces(view: _View, progress: Progress, _: Files) -> Patch:
    workspace, run = view.workspace, view.run
    result, window = _shown_run(view, progress)
    pinned, drug_free = _beside(view, partial(_unchanging_run, window, progress))
    synapses = None
    if workspace["single"]:
        whole = run.run(progress=progress)
        synapses = simulate_synapses(whole, workspace["synapses"], workspace["seed"])
    ceilings = {
        "ca": calcium_ceiling(result, *pinned.values(), drug_free or result),
        "rate": ceiling(max(result.f.max(), result.g.max(), 1e-4)),
    }
    figure = traces_figure(
        result,
        TimeAxis(*window),
        ceilings,
        pinned,
        show_rates=workspace["show_rates"],
        synapses=synapses,
        drug_free=drug_free,
        close_up=view.repeats and _close_up(view, view.repeats, progress),
        hidden=_hidden(workspace),
    )
    figure["layout"]["meta"] = {_AXES_KEY: run.protocol, "delta_g": result.delta_g}
    outcomes = {name: _briefly(each) for name, each in {"now": result, **pinned}.items()}
    patch, table = _outcome(run, result), pin_patch("explore", workspace, outcomes=outcomes)
    patch["text"] |= table["text"]
    patch["text"]["drug-free"] = f"Without the drug: {_briefly(drug_free)}" if drug_free else ""
    patch["props"] |= table["props"]
    patch["figures"] = {"traces": figure}
    return patch


def _briefly(result: Result) -> str:
    change = wording.percent(result.delta_g)
    return change if result.settled else f"{change} (not settled)"


def _play(view: _View, progress: Progress, _: Files) -> Patch:
    """Play follows the upper panels' time axis."""
    if view.repeats:
        window = view.repeats.window(view.workspace["shown_repeat"])
        detail = view.run.run(window=window, progress=progress)
        return Patch(
            frames=pictures(view.run.run(progress=progress), *window, view.run.effective, detail)
        )
    result, window = _shown_run(view, progress)
    whole = view.run.run(progress=progress) if view.workspace["zoom"] else result
    return Patch(frames=pictures(whole, *window, view.run.effective, result))


def _whole_run(runs: list[Experiment]) -> tuple[float, float]:
    starts = [run.pattern.start for run in runs]
    first, last = min(starts), max(s + run.extent()[1] for s, run in zip(starts, runs, strict=True))
    margin = (last - first) / 50
    tail = max(min(150 + (last - first) / 6, 300), min(margin, 2000))  # room to settle
    return first - max(LEAD, margin), last + tail


def _still_moving(result: Result, samples: int | slice = slice(None)) -> NDArray[np.bool_]:
    """At each sample, whether the occupancies are visibly short of where they end."""
    left = [
        np.abs(own.occupancies[samples] - own.occupancy).max(axis=-1) for own in result.pathways
    ]
    return np.asarray(np.max(left, axis=0) > 1e-4)


def _outcome(run: Experiment, result: Result) -> Patch:
    change = result.delta_g
    words = wording.sentence(change)
    if result.second:
        first, second = (wording.percent(own.delta_g) for own in result.pathways)
        words = f"Pathway 1: {first}. Pathway 2: {second}."
    if not result.settled:
        words += " They were still changing 10 s after the last spike."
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
            "headline": {
                "data-kind": "none" if wording.is_slight(change) else wording.kind_of(change)
            },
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
