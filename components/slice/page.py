"""The slice practical: a recording that each press of a button extends, as at a rig."""

from collections.abc import Sequence
from functools import partial

from dash import html

from discsyn import (
    BLOCKERS,
    RECIPES,
    Experiment,
    InputError,
    Stage,
    theory,
    time_course,
)
from discsyn.display.palette import COLOURS
from discsyn.display.tabular import csv_text
from discsyn.display.wording import headline
from discsyn.output.export import python_script, trace_csv
from discsyn.runs.progress import Progress
from discsyn.runs.recipes import recipe_behind

from ..state.workspace import Workspace
from ..tasks import Files, Patch, Scene, Task
from ..ui.captions import conditions, drugs_of, model_of, protocol_of
from ..ui.controls import (
    MODEL,
    PLASTICITY,
    Control,
    drug_controls,
    stimulus_controls,
    synapse_controls,
)
from ..ui.widgets import Component, button, command, element, graph, heading, panel
from . import rig
from .event_detail import event_caveats, event_figures, outcome_table, saturation_notes
from .recording_figure import Recording, minutes_figure

SCRIPT = "results = discsyn.run_stages(experiment)\nprint(results[-1].delta_g)"
INTRODUCTION = "Each dot is the response to a test pulse, which measures the synapses' strength."
INVERSE = (
    "After saturating LTP in okadaic acid and then saturating LTD in K252a, "
    "the remaining strength, as in the table above, depends on a/b alone."
)


def layout() -> list[Component]:
    mend = button("Try a real slice", "go", {"preset": "slice"}, "small", id="slice-try-slice")
    recording = [
        html.Div([heading("stages"), html.P(id="slice-now")], id="slice-top"),
        _buttons(),
        html.P([html.Span(id="slice-caveat-words"), mend], id="slice-caveat", hidden=True),
        graph("stage-minutes", "The response as a percentage of baseline, against minutes."),
        html.Ol(id="stage-list"),
    ]
    plots = [
        graph("stage-calcium", "Calcium during the selected event."),
        graph("timeline", "The states and the strength during the selected event."),
    ]
    title = [html.H3(id="event-title"), command("Download traces", "request", "csv", "small")]
    detail = html.Div(
        [html.Div(title, className="toolbar"), html.Div(plots, id="stage-plots")], id="stage-detail"
    )
    inverse = [
        heading("inverse", "From a measurement to a/b", INVERSE),
        html.Div([Control("measured"), html.Output(id="inferred")], className="row"),
    ]
    return [
        panel("timeline", *recording, detail, html.Div(id="stage-table"), look="card"),
        html.Div(inverse, id="inverse", className="card"),
    ]


def _buttons() -> Component:
    def group(label: str, buttons: list[Component]) -> Component:
        return element(html.Div, buttons, className="row", role="group", aria_label=label)

    inductions = [
        button(label, "induce", name, "primary", title=protocol_of(stage))
        for name, (label, stage) in rig.INDUCTIONS.items()
    ]
    others = [
        button(f"Wait {rig.PAUSE:g} min", "wait"),
        button("Undo", "undo_stage", id="undo-stage", title="Takes back the last event."),
        button("Fresh slice", "fresh_slice"),
    ]
    drugs = [
        button(None, "wash", name, id=f"wash-{name}", title=blocker.hint)
        for name, blocker in BLOCKERS.items()
    ]
    return html.Div([group("Stimulate", inductions + others), group("Drugs", drugs)], id="rig")


def scene(workspace: Workspace, _: object) -> Scene:
    stages, index = workspace.stages, workspace.stage_index
    run = workspace.subject.with_stage(Stage()).updated({"stages": stages})
    cost = 2 * run.cost() + 2 * run.with_stage(stages[index]).cost()
    sample = (workspace["synapses"], workspace["seed"]) if workspace["single"] else (0, 0)
    render = partial(_timeline, run, index, sample)
    tasks = [
        Task("timeline", [run.settings(), index, sample], cost, render),
        Task("csv", run.settings(), 4 * cost, partial(_csv, run), "on_request", private=True),
    ]
    recipe, names, bath = (
        RECIPES.get(workspace["recipe"]),
        rig.event_names(stages),
        stages[-1].block,
    )
    patch = Patch(
        text={
            "stages-title": recipe.title if recipe else "A slice to experiment on",
            "stages-caption": recipe.purpose if recipe else INTRODUCTION,
            "editing": "" if stages == rig.FRESH else f"Event {index + 1}: {names[index]}",
            "inferred": _inferred(workspace),
            **{
                f"wash-{name}": f"Wash {'out' if name in bath else 'in'} {blocker.label}"
                for name, blocker in BLOCKERS.items()
            },
        },
        attributes={
            "inverse": {"hidden": not _is_the_papers_experiment(stages)},
            "stage-detail": {"hidden": rig.is_moment(stages[index])},
            "undo-stage": {"disabled": stages == rig.FRESH},
            **{f"wash-{name}": {"data-on": name in bath} for name in BLOCKERS},
        },
        props={"stage-list": {"children": _events(stages, names, index)}},
    )
    return Scene(
        controls=_controls(workspace),
        tasks=tasks,
        patch=patch,
        script=partial(python_script, run, SCRIPT),
        title=f"{' → '.join(map(_in_bath, names, stages))} · {model_of(run)}",
    )


def _controls(workspace: Workspace) -> list[str]:
    controls = ["recipe", *PLASTICITY, *MODEL, *synapse_controls(workspace), "measured"]
    if not rig.is_moment(workspace.edited):
        controls += stimulus_controls(workspace.edited)
    elif workspace.stages == rig.FRESH:
        return controls
    if workspace.stage_index > 0:
        controls.append("wait")
    return controls + drug_controls(workspace.edited)


def _is_the_papers_experiment(stages: Sequence[Stage]) -> bool:
    baths = [stage.block for stage in stages if not rig.is_moment(stage)]
    return ("phosphatase",) in baths and ("kinase",) in baths


def _inferred(workspace: Workspace) -> str:
    try:
        ratio = theory.infer_a_over_b(workspace["measured"], workspace.experiment.parameters)
        return f"a/b = {ratio:.3g}"
    except InputError as error:
        return str(error)


def _in_bath(name: str, stage: Stage) -> str:
    return f"{name} in {drugs_of(stage)}" if stage.block and not rig.is_moment(stage) else name


def _events(stages: Sequence[Stage], names: Sequence[str], selected: int) -> list[Component]:
    """A button that selects each event, and beside the selected one its tools."""
    if tuple(stages) == rig.FRESH:
        return []
    items = []
    for index, (stage, name) in enumerate(zip(stages, names, strict=True)):
        label, pressed = f"{index + 1}. {_in_bath(name, stage)}", str(index == selected).lower()
        parts = [button(label, "go", {"stage": index + 1}, "stage", aria_pressed=pressed)]
        if index == selected:
            parts.append(_tools(index, len(stages)))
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
        disabled=count == 1,
        aria_label=f"Remove event {index + 1}",
    )
    tools = [move("←", index - 1, "earlier"), move("→", index + 1, "later"), remove]
    return html.Div(tools, className="stage-tools")


def _timeline(
    run: Experiment, index: int, sample: tuple[int, int], progress: Progress, _: Files
) -> Patch:
    results = list(run.each_stage(progress=progress, quiet=True))
    course = time_course(run, results, *sample, follow_up=rig.follow_up(run.stages))
    recording = Recording("response", COLOURS["strength"], run, course)
    calcium, states = event_figures(run, results, index, progress)
    change, minutes = results[-1].delta_g, minutes_figure({"": [recording]}, scattered=True)
    event = f"event {index + 1}: {protocol_of(run.stages[index])}"
    title = f"During {event} · {conditions(run.with_stage(run.stages[index]))}"
    calcium["layout"]["meta"] = {"title": title}
    states["layout"]["meta"] = {"title": title, "delta_g": change}
    lasting = "" if tuple(run.stages) == rig.FRESH else headline(change)
    caveats = event_caveats(run, progress)
    is_mendable = bool(caveats) and run["preset"] != "slice"
    if recipe_behind(run.stages, any_length=True) or _is_the_papers_experiment(run.stages):
        caveats += saturation_notes(run, results)
    points = zip(course.minutes, course.percent, strict=True)
    return Patch(
        figures={"stage-minutes": minutes, "stage-calcium": calcium, "timeline": states},
        props={"stage-table": {"children": outcome_table(run, results)}},
        text={
            "slice-now": lasting,
            "slice-caveat-words": " ".join(caveats),
            "event-title": f"During {event}",
            "announcer": f"After the last event: {headline(change)}.",
        },
        attributes={
            "slice-caveat": {"hidden": not caveats},
            "slice-try-slice": {"hidden": not is_mendable},
        },
        csv=csv_text(["time (min)", "response (% of baseline)"], points),
    )


def _csv(run: Experiment, progress: Progress, _: Files) -> Patch:
    text = trace_csv(run.each_stage(progress=progress, quiet=True), staged=True)
    return Patch(download={"name": "discsyn-stages.csv", "text": text})
