"""The slice's recording, with the chosen sweep and what the model did inside the chosen event."""

from typing import NamedTuple

from discsyn import SimulatedSlice
from discsyn.charts.captions import conditions
from discsyn.display.palette import COLOURS
from discsyn.display.tabular import csv_text
from discsyn.display.wording import MARKED, headline, percent
from discsyn.evidence.caveats import SHARED_CALCIUM
from discsyn.output.slice_table import slices_csv
from discsyn.runs.experiment import runs_of
from discsyn.runs.progress import Progress
from discsyn.runs.stage import protocol_of
from discsyn.runs.staged.expression import Pathways
from discsyn.runs.staged.slices import as_recorded
from discsyn.runs.timeline import Induce, Timeline

from ..state.own_slice import FRESH
from ..tasks import Files, Patch, joined
from .event_detail import event_caveats, event_figures, outcome_table, saturation_notes
from .input_output import input_output_figure
from .recording_figure import Drawn, is_a_recipe, slice_figure
from .sweep_figure import sweep_figure
from .trial import Trial

HIDDEN_BY_CNQX = "CNQX hides the synapses' strength. The headline is what a washout would show."
NO_BOTTLES = "This link washes in a bottle. Take bottles of your own to see what yours does."
NO_AVERAGE = "The average slice would give a bottle away, so this is a slice with noise."
NO_SAMPLE = "Single synapses are shown for the average slice only."
PULSES_ACT = "In this bath the test pulses alone change the synapses, in both pathways."


class Shown(NamedTuple):
    """All that the recording depends on, beside its trial."""

    number: int | None
    sample: tuple[int, int]  # the number of single synapses, and their seed
    sweep: float | None
    pathway: str
    detailed: int | None  # the index of the event to look into
    is_secret: bool  # then nothing is said that the recording itself does not show
    wants_average: bool
    input_output: bool = False

    @property
    def has_curve(self) -> bool:
        """A sweep takes the place of the input–output curve."""
        return self.input_output and self.sweep is None


def recording_patch(trial: Trial, shown: Shown, progress: Progress, _: Files) -> Patch:
    lacks_bottles = bool(trial.bottles) and not trial.token
    if lacks_bottles:
        trial = Trial(trial.model, FRESH)
    model = trial.on_slice(shown.number, progress)
    recording = as_recorded(model, shown.number, shown.sample)
    chosen, words, figures = None, "", {}
    if shown.sweep is not None and shown.sweep in recording.minutes:
        chosen = shown.sweep, shown.pathway
        figures["sweep"], words = sweep_figure(recording, *chosen, not trial.run.plan.has_second)
    bottles = trial.bottle_bars(is_known=not shown.is_secret)
    drawn = Drawn("response", COLOURS["strength"], trial.run, recording, bottles=bottles)
    figures["stage-minutes"] = slice_figure(drawn, chosen)
    if shown.has_curve:
        figures["input-output"] = input_output_figure(model, shown.is_secret)
    seen = Patch(
        figures=figures,
        text={"sweep-words": words},
        attributes={
            "sweep-pane": {"hidden": not chosen},
            "input-output-pane": {"hidden": not shown.has_curve},
        },
        csv=_numbers(trial, recording, shown.is_secret),
    )
    notes = [NO_BOTTLES] if lacks_bottles else []
    if shown.wants_average and shown.number is not None:
        notes.append(NO_AVERAGE)
    if shown.sample[0] and shown.number is not None:
        notes.append(NO_SAMPLE)
    told = _told(trial, model, shown, notes, progress)
    if chosen:
        told["text"]["announcer"] = words
    if shown.detailed is None:
        return joined(seen, told)
    return joined(seen, told, _detail(model, shown.detailed, progress))


def _numbers(trial: Trial, recording: SimulatedSlice, is_secret: bool) -> str:
    if recording.seed is not None:
        return slices_csv([trial.kept("this slice", recording, is_known=not is_secret)])
    rows: list[tuple[object, ...]] = [
        (*point, "simulated") for point in zip(recording.minutes, recording.percent, strict=True)
    ]
    headings = ["time (min)", "response (% of baseline)", "source"]
    if trial.true_plan.has_second:
        headings.append("second pathway (% of baseline)")
        rows = [(*row, own) for row, own in zip(rows, recording.control, strict=True)]
    return csv_text(headings, rows)


def _told(
    trial: Trial, model: Pathways, shown: Shown, notes: list[str], progress: Progress
) -> Patch:
    """What the model says of the outcome."""
    lasting, caveats, is_mendable, table = "", list[str](), False, None
    if not shown.is_secret and trial.timeline != FRESH:
        plan, results = model.plan, model.results
        lasting, caveats = headline(model.delta_g), event_caveats(trial.true_plan, progress)
        if model.second and plan.has_second:
            lasting = f"1: {percent(model.delta_g)}  2: {percent(model.second.delta_g)}"
        is_mendable = bool(caveats) and plan.model["preset"] != "hebbian"
        if is_a_recipe(plan.stages) or is_the_papers_experiment(model.timeline):
            caveats += saturation_notes(plan, results)
        elif _moves_the_control(model):
            caveats.append(SHARED_CALCIUM)
            is_mendable = True
        if model.by_pulses:
            caveats.append(PULSES_ACT)
        if "ampa" in plan.stages[-1].block:
            caveats.append(HIDDEN_BY_CNQX)
        table = outcome_table(plan, results)
    return Patch(
        props={"stage-table": {"children": table}},
        text={
            "slice-now": lasting,
            "slice-caveat-words": " ".join(notes + caveats),
            "announcer": f"After the last event: {lasting or 'see the recording'}.",
        },
        attributes={
            "slice-now": {"data-beside-noise": shown.number is not None},
            "slice-caveat": {"hidden": not (notes or caveats)},
            "slice-try-slice": {"hidden": not is_mendable},
        },
    )


def _moves_the_control(model: Pathways) -> bool:
    """By the spikes of the other pathway, as with the paper's constants."""
    if model.plan.has_second or model.plan.model["preset"] != "preprint" or not model.second:
        return False
    return abs(sum(model.second.gains)) > MARKED


def _detail(model: Pathways, index: int, progress: Progress) -> Patch:
    alone = runs_of(model.plan)[index]
    calcium, states = event_figures(alone, model.results[index], index == 0, progress)
    event = f"During event {index + 1}: {protocol_of(alone)}"
    title = f"{event} · {conditions(alone)}"
    calcium["layout"]["meta"] = {"title": title}
    states["layout"]["meta"] = {"title": title, "delta_g": model.delta_g}
    return Patch(
        figures={"stage-calcium": calcium, "timeline": states}, text={"event-title": event}
    )


def is_the_papers_experiment(timeline: Timeline) -> bool:
    baths = [action.stage.block for action in timeline.actions if isinstance(action, Induce)]
    return ("phosphatase",) in baths and ("kinase",) in baths
