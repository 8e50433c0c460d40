"""Classic experiments: each as it would be published, beside what real synapses do."""

from collections.abc import Mapping, Sequence
from functools import cache, partial

from dash import html

from discsyn import PARAMETERS, Classic, Experiment, Result, check_classics, run_stages, time_course
from discsyn.charts.captions import model_of
from discsyn.display.palette import COLOURS, LTD, LTP, NEUTRAL
from discsyn.display.tabular import csv_text
from discsyn.display.wording import percent
from discsyn.evidence.classics import GROUPS, Group, Row, tally
from discsyn.evidence.slices import WINDOWS, SliceRecording, recordings_of
from discsyn.output.export import python_script
from discsyn.runs.from_arguments import BESIDE_PARAMETERS
from discsyn.runs.progress import Progress
from discsyn.runs.staged.expression import FOLLOW_UP
from discsyn.runs.timeline import Timeline

from ..slice.recording_figure import Drawn, minutes_figure
from ..state.navigation import PageRules
from ..state.workspace import Workspace
from ..tasks import Files, Patch, Scene, Task
from ..ui.controls import synapse_controls
from ..ui.opening import opening
from ..ui.widgets import Component, button, graph, heading, mark, panel, table
from .epsp import add_inset, epsp

REAL = "hebbian"
MODELS = {REAL: "The slice model", "preprint": "The paper's constants"}
ROW_COLOURS = (COLOURS["strength"], COLOURS["ca"], LTP, LTD, COLOURS["p2"], COLOURS["p1"])
_STANDINGS = {"fitted": "†", "predicted": "(predicted)", "cannot fail": "(cannot fail)"}
FINE_PRINT = (
    "† The slice model was fitted to this row, and to the real points, so agreeing is no "
    "prediction. The accepted ranges are ours. The passing jump and dip are fitted add-ons."
)
CREDIT = (
    "Open symbols: real slices ({studies}), second-hand from curves digitised by Schmalz and Kumar."
)
SCRIPT = """for row in discsyn.check_classics(experiment):
    print(row.agrees, row.experiment, row.delta_g)"""
# A lesson's settings on this page only vouch for the step's facts.
PAGE_RULES = PageRules(needs_rest=False, kept_after_lesson=("page", "classic"))


def layout() -> list[Component]:
    plot = graph("recording", "The response as a percentage of baseline, against minutes.")
    notes = html.P(
        [html.Span(id="classic-credit"), " ", FINE_PRINT, " ", html.B(id="classic-tally")],
        className="note",
    )
    content = [heading("classic"), plot, html.Div(id="classic-table"), notes]
    return [panel("classic", *content, look="card fill")]


def scene(workspace: Workspace, _: object) -> Scene:
    group = GROUPS[workspace["classic"]]
    presets = list(MODELS) if workspace["paper"] else [REAL]
    models = {preset: Experiment.of(preset=preset) for preset in presets}
    sample = (workspace["synapses"], workspace["seed"]) if workspace["single"] else (0, 0)
    cost = sum(row.on(model).cost() for row in group.rows for model in models.values())
    render = partial(_experiment, group, models, sample)
    task = Task("classic", [workspace["classic"], presets, sample], cost + 20 * sample[0], render)
    studies = dict.fromkeys(real.study for row in group.rows for real in recordings_of(row.stages))
    words = {
        "classic-title": group.title,
        "classic-caption": group.caption,
        "classic-credit": CREDIT.format(studies=", ".join(studies)) if studies else "",
    }
    other_preset = [] if workspace["preset"] in presets else ["preset"]
    return Scene(
        controls=["classic", "paper", *synapse_controls(workspace)],
        tasks=[task],
        patch=Patch(text=words),
        script=partial(python_script, models[REAL], SCRIPT),
        title=f"{group.title} · {model_of(models[REAL])}. {words['classic-credit']}",
        unused=[*PARAMETERS, *BESIDE_PARAMETERS, "block", *other_preset],
    )


def _experiment(
    group: Group,
    models: Mapping[str, Experiment],
    sample: tuple[int, int],
    progress: Progress,
    _: Files,
) -> Patch:
    results: dict[str, list[list[Result]]] = {}  # by preset, row and stage
    for preset, model in models.items():
        results[preset] = [run_stages(row.on(model)) for row in group.rows]
        progress(len(results) / len(models))
    recordings = {p: _recordings(group, models[p], results[p], sample) for p in models}
    panels = {f": {MODELS[preset].lower()}": shown for preset, shown in recordings.items()}
    figure, model = minutes_figure(panels, scattered=bool(sample[0])), models[REAL]
    before = epsp("EPSP before", model, model.model().scheme.start, NEUTRAL, 0)
    after = [
        epsp(f"EPSP after {row.label}", model, stages[-1].occupancy, _colour(index), index)
        for index, (row, stages) in enumerate(zip(group.rows, results[REAL], strict=True))
    ]
    add_inset(figure, before, after)

    verdicts = [
        [row.verdict(results[preset][index]) for preset in models]
        for index, row in enumerate(group.rows)
    ]
    rows = [_row(row, verdicts[i], _colour(i), model) for i, row in enumerate(group.rows)]
    headings = ["Protocol", "Real synapses", *(MODELS[preset] for preset in models), "Induction"]
    agreeing = sum(found[0].verdict == "agrees" for found in verdicts)
    return Patch(
        figures={"recording": figure},
        props={"classic-table": {"children": table("Outcomes", headings, rows)}},
        text={
            "classic-tally": _tally(),
            "announcer": f"The slice model agrees in {agreeing} of {len(rows)} protocols.",
        },
        csv=_numbers(recordings),
    )


@cache
def _tally() -> str:
    return tally(check_classics(REAL), REAL).replace(" it ", " the slice model ", 1)


def _colour(index: int) -> str:
    return ROW_COLOURS[index % len(ROW_COLOURS)]


def _recordings(
    group: Group, model: Experiment, results: Sequence[Sequence[Result]], sample: tuple[int, int]
) -> list[Drawn]:
    real = [recordings_of(row.stages) for row in group.rows]
    runs = [row.on(model) for row in group.rows]
    ends = [Timeline.of(run.stages).end for run in runs]
    last = max(end + _follow_up(found) for end, found in zip(ends, real, strict=True))
    recordings, (synapses, seed) = [], sample
    for index, (row, run) in enumerate(zip(group.rows, runs, strict=True)):
        own_seed, follow_up = (seed + index) % 2**31, last - ends[index]
        course = time_course(run, results[index], synapses, own_seed, follow_up=follow_up)
        recordings.append(Drawn(row.label, _colour(index), run, course, real[index]))
    return recordings


def _follow_up(real: Sequence[SliceRecording]) -> float:
    """The minutes after an induction that hold every real point."""
    return max([FOLLOW_UP, *(WINDOWS[minute][1] for found in real for minute in found.percent)])


def _numbers(recordings: Mapping[str, Sequence[Drawn]]) -> str:
    rows = [
        (preset, each.name, *point)
        for preset, shown in recordings.items()
        for each in shown
        for point in zip(each.course.minutes, each.course.percent, strict=True)
    ]
    return csv_text(["preset", "protocol", "time (min)", "response (% of baseline)"], rows)


def _row(row: Row, found: Sequence[Classic], colour: str, model: Experiment) -> list[Component]:
    run = row.on(model)
    shown = run if len(run.stages) > 1 else run.with_stage(run.stages[0])
    label = f"{row.label} {_STANDINGS[row.standing(REAL)]}"
    return [
        html.Span(label, className="keyed", style={"--colour": colour}),
        [html.B(row.expected), " ", html.Small(f"({row.source})")],
        *map(_verdict, found),
        button("Traces", "go", opening(shown), "small", aria_label=f"Traces of {row.label}"),
    ]


def _verdict(found: Classic) -> list[Component]:
    words = f"{percent(found.delta_g)}, {'agrees' if found.agrees else 'differs'}"
    if not found.settled:
        words += " (not settled)"
    verdict = mark(found.agrees, words)
    if found.verdict == "borderline":
        verdict = html.Span(f"≈ {percent(found.delta_g)}, borderline", className="verdict real")
    return [verdict, " ", html.Small(f"accepted: {found.accepted}")]
