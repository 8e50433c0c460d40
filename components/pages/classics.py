"""Classic experiments: each as it would be published, beside what real synapses do."""

from collections.abc import Mapping, Sequence
from functools import partial

from dash import html

from discsyn import Classic, Experiment, run_stages, time_course
from discsyn.display.palette import COLOURS, LTD, LTP
from discsyn.display.tables import csv_text
from discsyn.display.wording import percent
from discsyn.evidence.classics import GROUPS, Group, Row
from discsyn.output.export import python_script
from discsyn.runs.simulation import Progress

from ..lessons import Catalog
from ..tasks import Files, Patch, Scene, Task
from ..widgets import Component, button, graph, heading, mark, panel, table
from ..workspace import Workspace
from .minutes import Recording, minutes_figure
from .opening import opening

MODELS = {"ca1": "CA1 preset", "preprint": "The paper's constants"}
ROW_COLOURS = (COLOURS["strength"], COLOURS["ca"], LTP, LTD)
FINE_PRINT = (
    "† The CA1 preset was fitted to this row, so agreeing is no prediction. The bounds, and the "
    "minutes that the response takes to follow, are our choices."
)
SCRIPT = """for row in discsyn.check_classics(experiment):
    print(row.agrees, row.experiment, row.delta_g)"""


def layout() -> list[Component]:
    plot = graph("recording", "The response as a percentage of baseline, against minutes.")
    words = [html.Div(id="classic-table"), html.P(FINE_PRINT, className="note")]
    return [panel("classic", heading("classic"), plot, *words, look="card fill")]


def scene(workspace: Workspace, _: Catalog) -> Scene:
    group, presets = GROUPS[workspace["classic"]], list(MODELS)[: 1 + workspace["paper"]]
    models = {preset: Experiment.of(preset=preset) for preset in presets}
    sample = (workspace["synapses"], workspace["seed"]) if workspace["single"] else (0, 0)
    cost = len(models) * sum(
        Experiment().with_stage(s).cost() for r in group.rows for s in r.stages
    )
    render = partial(_experiment, group, models, sample)
    task = Task("classic", [workspace["classic"], presets, sample], cost + 20 * sample[0], render)
    patch = Patch(text={"classic-title": group.title, "classic-caption": group.caption})
    controls = ["classic", "paper", "single", *["synapses"] * workspace["single"]]
    return Scene(controls, [task], patch, partial(python_script, models["ca1"], SCRIPT))


def _experiment(
    group: Group,
    models: Mapping[str, Experiment],
    sample: tuple[int, int],
    progress: Progress,
    _: Files,
) -> Patch:
    panels: dict[str, list[Recording]] = {}
    verdicts: dict[Row, list[Classic]] = {row: [] for row in group.rows}
    numbers = []
    for preset, model in models.items():
        for index, row in enumerate(group.rows):
            run = row.on(model)
            results = run_stages(run)
            course = time_course(run, results, sample[0], (sample[1] + index) % 2**31)
            recording = Recording(row.label, ROW_COLOURS[index], run, course)
            panels.setdefault(f": {MODELS[preset]}", []).append(recording)
            verdicts[row].append(row.verdict(results))
            numbers += [
                (preset, row.label, *point)
                for point in zip(course.minutes, course.percent, strict=True)
            ]
            progress(sum(map(len, panels.values())) / len(models) / len(group.rows))
    headings = [
        "Protocol",
        "Real synapses",
        *(MODELS[preset] for preset in models),
        "Source",
        "Induction",
    ]
    rows = [
        _row(*entry, colour, models["ca1"])
        for entry, colour in zip(verdicts.items(), ROW_COLOURS, strict=False)
    ]
    agreeing = sum(found[0].agrees for found in verdicts.values())
    return Patch(
        figures={"recording": minutes_figure(panels, scattered=bool(sample[0]))},
        props={"classic-table": {"children": table("Outcomes", headings, rows)}},
        text={"announcer": f"The CA1 preset agrees in {agreeing} of {len(rows)} protocols."},
        csv=csv_text(["preset", "protocol", "time (min)", "response (% of baseline)"], numbers),
    )


def _row(row: Row, found: Sequence[Classic], colour: str, model: Experiment) -> list[Component]:
    run = row.on(model)
    shown = run if len(run.stages) > 1 else run.with_stage(run.stages[0])
    words = [
        f"{percent(c.delta_g)}, {'agrees' if c.agrees else 'differs'}"
        + " (not settled)" * (not c.settled)
        for c in found
    ]
    return [
        html.Span(row.label + " †" * row.fitted, className="keyed", style={"--colour": colour}),
        html.B(row.expected),
        *(mark(c.agrees, text) for c, text in zip(found, words, strict=True)),
        row.source,
        button("Traces", "go", opening(shown), "small", aria_label=f"Traces of {row.label}"),
    ]
