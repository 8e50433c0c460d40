"""The slice practical: a recording that each press of a button extends, as at a rig."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial

from dash import html

from discsyn import BLOCKERS, RECIPES, InputError, Result, theory
from discsyn.charts.captions import model_of
from discsyn.output.export import python_script, trace_csv
from discsyn.runs.experiment import experiment_of
from discsyn.runs.progress import Progress
from discsyn.runs.stage import protocol_of
from discsyn.runs.staged.pulses import pulses_act
from discsyn.runs.staged.slices import with_own_rates

from ..state.own_slice import FRESH, PAUSE, follow_up
from ..state.practical import KNOBS
from ..state.workspace import Workspace
from ..tasks import Files, Patch, Scene, Task, joined
from ..ui.controls import (
    MODEL,
    PLASTICITY,
    Control,
    dose_controls,
    stimulus_controls,
    synapse_controls,
)
from ..ui.widgets import Component, button, command, element, event, graph, heading, panel
from . import bottles, bottles_view, input_output, notebook_view, rig
from .events import PAGE_RULES as PAGE_RULES
from .recording import Shown, is_the_papers_experiment, recording_patch
from .trial import Trial, shown_number

SCRIPT = "results = discsyn.run_stages(experiment)\nprint(results[-1].delta_g)"
INTRODUCTION = (
    "Each dot measures the synapses' strength with a test pulse. Choose one for its sweep."
)
DRAWING = (
    "A slice of hippocampus. Electrodes 1 and 2 stimulate separate axons on either side of one "
    "cell's dendrite, and a third electrode records between them."
)
INVERSE = (
    "After saturating LTP in okadaic acid and then saturating LTD in K252a, "
    "the remaining strength, as in the table above, depends on a/b alone."
)


def layout() -> list[Component]:
    mend = button("Try a real slice", "go", {"preset": "hebbian"}, "small", id="slice-try-slice")
    close = button("×", "go", {"sweep": None}, "small", aria_label="Close the sweep")
    sweep = [
        html.Div([html.P(id="sweep-words"), close], className="toolbar"),
        graph("sweep", "The chosen sweep, in mV against ms, over the baseline's average."),
    ]
    plots = [
        graph("stage-minutes", "The response in percent of baseline, against minutes.", True),
        html.Div(sweep, id="sweep-pane", hidden=True),
        input_output.layout(),
    ]
    extras = [
        button("Notebook", "go", {}, id="show-notebook"),
        button("Unknown bottles", "go", {}, id="show-bottles"),
    ]
    recording = [
        html.Div([heading("stages"), html.P(id="slice-now")], id="slice-top"),
        _buttons(),
        html.P([html.Span(id="slice-caveat-words"), mend], id="slice-caveat", hidden=True),
        html.Div([_electrodes(), html.Div(plots, id="slice-plots")], id="bench"),
        html.Div([html.Ol(id="stage-list"), html.Div(extras, className="row")], id="slice-foot"),
    ]
    inverse = [
        heading("inverse", "From a measurement to a/b", INVERSE),
        html.Div([Control("measured"), html.Output(id="inferred")], className="row"),
    ]
    return [
        panel("timeline", *recording, _detail(), html.Div(id="stage-table"), look="card"),
        notebook_view.layout(),
        bottles_view.layout(),
        html.Div(inverse, id="inverse", className="card"),
    ]


def _electrodes() -> Component:
    drawing = element(html.Div, id="slice-drawing", role="img", aria_label=DRAWING)
    curve = button("Input–output curve", "go", {}, id="show-input-output")
    return html.Div([drawing, *(Control(knob.name) for knob in KNOBS), curve], id="electrodes")


def _detail() -> Component:
    title = [html.H3(id="event-title"), command("Download traces", "request", "csv", "small")]
    plots = [
        graph("stage-calcium", "Calcium during the selected event."),
        graph("timeline", "The states and the strength during the selected event."),
    ]
    content = [html.Div(title, className="toolbar"), html.Div(plots, id="stage-plots")]
    return html.Div(content, id="stage-detail")


def _buttons() -> Component:
    def group(label: str, buttons: list[Component]) -> Component:
        return element(html.Div, buttons, className="row", role="group", aria_label=label)

    inductions = [
        button(label, "induce", name, "primary", title=protocol_of(stage))
        for name, (label, stage) in rig.INDUCTIONS.items()
    ]
    others = [
        button(f"Wait {PAUSE:g} min", "wait"),
        button("Undo", "undo_stage", id="undo-stage", title="Takes back the last event."),
        button("Fresh slice", "fresh_slice"),
    ]
    drugs = [
        button(
            None,
            "wash",
            name,
            id=f"wash-{name}",
            title=blocker.hint,
            data_widest=f"Wash out {blocker.label}",
        )
        for name, blocker in BLOCKERS.items()
    ]
    rows = [group("Stimulate", inductions + others), group("Drugs", drugs), bottles_view.buttons()]
    return html.Div(rows, id="rig")


def scene(workspace: Workspace, _: object) -> Scene:
    trial, shown = Trial.of(workspace), _shown(workspace)
    cost = 3 * trial.cost
    if shown.detailed is not None:
        cost += 2 * trial.model.cost(workspace.edited)
    inputs = [trial.inputs, list(shown)]
    tasks = [Task("timeline", inputs, cost, partial(recording_patch, trial, shown))]
    if not shown.is_secret:
        traces = partial(_csv, trial, shown.number)
        tasks.append(Task("csv", inputs, 4 * cost, traces, "on_request", private=True))
    of_notebook, notebook = notebook_view.tasks(workspace)
    which = "The average slice" if shown.number is None else f"Slice {shown.number}"
    return Scene(
        controls=_controls(workspace),
        tasks=tasks + of_notebook,
        patch=joined(_patch(workspace, trial, shown), notebook, bottles_view.patch(workspace)),
        script=partial(_script, trial, shown),
        title=f"{' → '.join(trial.labels)} · {which}, simulated · {model_of(trial.run)}",
        unused=_unused(workspace),
        why_unused="You made those on other pages. What you set here does count.",
    )


def _unused(workspace: Workspace) -> list[str]:
    """What the other pages share, and the slice has otherwise."""
    shared = workspace.experiment.receiver.settings()
    if shared.get("preset") == workspace.slice.chosen:  # which came from here
        del shared["preset"]
    return [
        "block",
        "hold",
        "stimulus",
        *(name for name in shared if shared[name] != workspace[name]),
    ]


def _shown(workspace: Workspace) -> Shown:
    is_secret, index = bottles.are_secret(workspace), workspace.stage_index
    has_detail = workspace.edited.is_induction and not (is_secret or workspace["notebook"])
    return Shown(
        number=shown_number(workspace),
        sample=(workspace["synapses"], workspace["seed"]) if workspace["single"] else (0, 0),
        sweep=workspace["sweep"],
        pathway=workspace["pathway"],
        detailed=index if has_detail else None,
        is_secret=is_secret,
        wants_average=workspace["average"],
        input_output=workspace["input_output"],
    )


def _patch(workspace: Workspace, trial: Trial, shown: Shown) -> Patch:
    index, is_fresh = workspace.stage_index, trial.timeline == FRESH
    recipe, bath = RECIPES.get(workspace["recipe"]), workspace.stages[-1].block
    title = "A slice to experiment on" if shown.number is None else f"Slice {shown.number}"
    return Patch(
        text={
            "stages-title": recipe.title if recipe else title,
            "stages-caption": recipe.purpose if recipe else INTRODUCTION,
            "editing": "" if is_fresh else f"Event {index + 1}: {trial.names[index]}",
            "inferred": _inferred(workspace),
            **{
                f"wash-{name}": f"Wash {'out' if name in bath else 'in'} {blocker.label}"
                for name, blocker in BLOCKERS.items()
            },
        },
        attributes={
            "inverse": {"hidden": shown.is_secret or not is_the_papers_experiment(trial.timeline)},
            "stage-detail": {"hidden": shown.detailed is None},
            "undo-stage": {"disabled": is_fresh},
            "show-notebook": _toggle("notebook", workspace["notebook"]),
            "show-input-output": _toggle("input_output", shown.has_curve, sweep=None),
            "show-bottles": _toggle("bottles", bottles.are_out(workspace))
            | {"disabled": bool(trial.bottles)},
            **{f"wash-{name}": {"data-on": name in bath} for name in BLOCKERS},
        },
        props={"stage-list": {"children": [] if is_fresh else _events(trial, index)}},
    )


def _toggle(name: str, is_on: bool, **more: None) -> dict[str, str | bool]:
    settings = {name: not is_on, **more}
    return {"aria-pressed": str(is_on).lower(), "data-event": event("go", settings)}


def _controls(workspace: Workspace) -> list[str]:
    controls = ["recipe", *PLASTICITY, *MODEL, *synapse_controls(workspace), "measured"]
    controls += [*(knob.name for knob in KNOBS), *bottles_view.controls(workspace)]
    is_secret = bottles.are_secret(workspace)  # then no slice can be tried twice
    if not is_secret:
        controls += ["average"] if workspace["average"] else ["average", "slice"]
    if workspace["notebook"]:
        controls += ["group", "reason", "window_from", "window_to"]
    if workspace.edited.is_induction:
        controls += stimulus_controls(workspace.edited)
    elif workspace.timeline == FRESH:
        return controls
    if workspace.stage_index > 0:
        controls.append("wait")
    return controls if is_secret else controls + dose_controls(workspace.edited)


def _inferred(workspace: Workspace) -> str:
    try:
        ratio = theory.infer_a_over_b(workspace["measured"], workspace.subject.parameters)
        return f"a/b = {ratio:.3g}"
    except InputError as error:
        return str(error)


def _events(trial: Trial, selected: int) -> list[Component]:
    """A button that selects each event, and beside the selected one its tools."""
    items, labels = [], trial.labels
    for index, label in enumerate(labels):
        pressed, place = str(index == selected).lower(), {"stage": index + 1}
        parts = [button(f"{index + 1}. {label}", "go", place, "stage", aria_pressed=pressed)]
        if index == selected and len(labels) > 1 and not trial.bottles:
            parts.append(_tools(index, len(labels)))
        items.append(html.Li(parts))
    return items


def _tools(index: int, count: int) -> Component:
    def move(sign: str, target: int, way: str) -> Component:
        name, is_stuck = f"Move event {index + 1} {way}", target not in range(count)
        return button(
            sign, "move_stage", [index, target], "small", disabled=is_stuck, aria_label=name
        )

    remove = button(
        "×",
        "remove_stage",
        index,
        "small",
        aria_label=f"Remove event {index + 1}",
    )
    tools = [move("←", index - 1, "earlier"), move("→", index + 1, "later"), remove]
    return html.Div(tools, className="stage-tools")


def _script(trial: Trial, shown: Shown) -> str:
    if shown.is_secret and trial.bottles:
        raise InputError("The script would name your bottles. Commit to your answers first.")
    plan, minutes = trial.true_plan, follow_up(trial.timeline.stages)
    recording = (
        f"recording = discsyn.record_slice(\n"
        f"    experiment, seed={shown.number}, model=experiment, follow_up={minutes:g}\n"
        f")\nprint(recording.percent[-1])  # the last dot"
    )
    is_plain = shown.number is None and not pulses_act(plan)
    return python_script(experiment_of(plan.model, plan.stages), SCRIPT if is_plain else recording)


def _csv(trial: Trial, number: int | None, progress: Progress, _: Files) -> Patch:
    plan = with_own_rates(trial.true_plan, number)
    results: Iterable[Result] = plan.each_stage(progress=progress)  # one at a time
    if pulses_act(plan):
        results = trial.on_slice(number, progress).results
        if not plan.has_second:  # as without test pulses, the control has no columns
            results = [replace(result, second=None) for result in results]
    return Patch(download={"name": "discsyn-stages.csv", "text": trace_csv(results, staged=True)})
