"""What each command does. Each returns its answer twice: as data for JSON, and as text."""

from argparse import Namespace
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from .. import fitting
from ..base.errors import InputError
from ..base.settings import Number
from ..data.measurements import Measurements
from ..display.wording import counted, unsettled
from ..evidence.ca1_preset import CLASSIC_FREE, CLASSIC_TRIALS, fit_classics
from ..evidence.caveats import clamp_notes
from ..evidence.claims import check_claims
from ..evidence.classics import ROWS, check_classics
from ..evidence.hebbian_preset import HEBBIAN_TRIALS, fit_hebbian
from ..evidence.slice_preset import SLICE_TRIALS, START, fit_slice
from ..evidence.slices import slice_measurements
from ..fitting.optimise import FREE, fit_cost
from ..fitting.rivals import SPIKES_ONLY, can_express
from ..model.constants import PARAMETERS
from ..model.parameters import PRESET, Parameters, bath_in_words
from ..output.documents import load_experiment
from ..output.export import trace_csv
from ..output.slice_table import KeptSlice, slices_csv
from ..runs.coupled.synchrony import INPUT_GRID, RUN_COST, Coupling, locking_curve
from ..runs.experiment import Experiment, Stage, runs_of
from ..runs.from_arguments import under
from ..runs.progress import Progress
from ..runs.staged.sequences import RECIPES, saturated_recipe
from ..runs.staged.slices import SLICE, record_slice
from ..runs.sweeping import sweeps
from ..runs.sweeping.axes import PROTOCOL_AXES, protocol_for, setting_along
from .files import measurements, spike_times, warn_of_table_flags
from .flags import warn
from .inputs import (
    announce,
    check_only_parameters,
    configured,
    inches,
    model_for_data,
    model_parameters,
    stated_settings,
    values,
)
from .reports import (
    Answer,
    classics_report,
    comparison_report,
    fit_report,
    group_fits_report,
    run_report,
    table,
)
from .writing import EXPORTS, check_suffix, exported, write

DEFAULT_VALUES = {"frequency": "1:50:50", "delay": "-80:80:161", "hold": "-100:0:21"}
DEFAULT_VALUES |= {"stimulus": "0:2:21", "second_stimulus": "0:2:21", "offset": "-2000:2000:41"}
_SLICES = Number("--count", "The number of slices", "", "", 6, 1, 1000, "", whole=True)
_FIRST_SLICE = Number("--seed", "The first slice", "", "", 1, SLICE.low, SLICE.high, "", whole=True)
_OF_THE_SPIKES = {axis for axes in PROTOCOL_AXES.values() for axis in axes} - {"hold"}


def run(arguments: Namespace, progress: Progress) -> Answer:
    """Run one protocol, or a saved experiment."""
    experiment, notes = _experiment_to_run(arguments)
    if arguments.recipe and experiment.stages:
        experiment, said = _saturated(experiment, arguments, progress)
        notes += said
    announce(experiment.cost(), in_parallel=False)
    notes += dict.fromkeys(note for run in runs_of(experiment.plan) for note in clamp_notes(run))
    staged = bool(experiment.stages)
    results = list(experiment.each_stage(progress=progress, quiet=bool(arguments.recipe)))
    if arguments.traces:
        write(arguments.traces, trace_csv(results, staged))
    outcomes, lines = zip(*map(run_report, results), strict=True)
    answer: dict[str, Any] = dict(outcomes[-1])
    if staged:
        answer["stages"] = list(outcomes)
    if notes:
        answer["notes"] = notes
    return answer, "\n".join([*notes, *lines])


def _saturated(
    run: Experiment, arguments: Namespace, progress: Progress
) -> tuple[Experiment, list[str]]:
    """The recipe, lengthened if this model needs it, and what was done."""
    model = run.with_stage(Stage(block=arguments.block))
    try:
        longer = saturated_recipe(arguments.recipe, model, progress)
    except InputError as error:
        return run, [f"{error} It is run at its usual length."]
    return longer, [
        f"Stage {number} is lengthened to {given.spikes:,} spikes, to saturate."
        for number, (usual, given) in enumerate(zip(run.stages, longer.stages, strict=True), 1)
        if given.spikes != usual.spikes
    ]


def export(arguments: Namespace, progress: Progress) -> Answer:
    """Write the rule for NEURON (.mod) or Brian2 (.py), a run for Myokit (.mmt), or a figure."""
    check_suffix(arguments.target, *EXPORTS)
    experiment, notes = _experiment_to_run(arguments)
    write(arguments.target, [exported(experiment, arguments, progress)])
    return {"file": str(arguments.target), "notes": notes}, "\n".join(
        [*notes, str(arguments.target)]
    )


def slices(arguments: Namespace, progress: Progress) -> Answer:
    """Write the recordings of simulated slices. The preset is `slice`, unless one is given."""
    check_suffix(arguments.target, ".csv")
    experiment, notes = _experiment_to_run(arguments, usual_preset="slice")
    first, count = int(_FIRST_SLICE.check(arguments.seed)), int(_SLICES.check(arguments.count))
    announce(count * experiment.cost(), in_parallel=False)
    stages, kept = experiment.sequence, []
    events = [stage.spike_times().description for stage in stages]
    baths = [bath_in_words(stage.doses) for stage in stages]
    for seed in range(first, first + count):
        recording = record_slice(experiment, seed, model=experiment, follow_up=arguments.minutes)
        kept.append(KeptSlice(arguments.group, recording, stages, events, baths))
        progress(len(kept) / count)
    write(arguments.target, [slices_csv(kept)])
    said = f"{arguments.target}: {counted(count, 'simulated slice')}, from number {first}"
    return {"file": str(arguments.target), "notes": notes}, "\n".join([*notes, said])


def _experiment_to_run(
    arguments: Namespace, usual_preset: str = PRESET.default
) -> tuple[Experiment, list[str]]:
    """From the file, the recipe, the spikes and the settings; and what was read of each file."""
    saved = Experiment.of(preset=usual_preset)
    if arguments.file:
        saved = load_experiment(arguments.file)
    experiment = saved
    if arguments.recipe:
        experiment = experiment.updated({"stages": RECIPES[arguments.recipe].stages})
    trains, notes = spike_times(arguments)
    if trains:
        if experiment.stages:
            warn("The stages are left out, since spike times were given.")
        experiment = experiment.updated({"protocol": "free", "stages": (), **trains})
    experiment = configured(experiment, arguments)
    if arguments.recipe and saved.stages:
        warn("The file's stages are left out, since a recipe was given.")
    warn(experiment.idle_note([*saved.settings(), *trains]))
    return experiment, notes


def sweep(arguments: Namespace, progress: Progress) -> Answer:
    """Compute ΔG against one setting, or two."""
    x, y = ({"timing": "delay"}.get(name, name) for name in (arguments.axis, arguments.y))
    experiment = _experiment_to_sweep(arguments, x, y)
    xs = values(DEFAULT_VALUES.get(x) if arguments.values is None else arguments.values, "--values")
    axes = {x: xs} | ({} if y is None else {y: values(arguments.y_values, "--y-values")})
    with suppress(InputError, ValueError):  # the sweep itself says what is wrong
        announce(sweeps.sweep_cost(experiment, axes) if 0 not in axes.get("frequency", ()) else 0)
    found: sweeps.Curve | sweeps.HeatMap
    if y is None:
        found = sweeps.sweep(experiment, x, xs, progress=progress)
        data, headings, labels, digits = {}, [x, "ΔG"], found.x, 5
    else:
        found = sweeps.heat_map(experiment, x, xs, y, axes[y], progress=progress)
        data, labels, digits = {"y": found.y.tolist()}, found.y, 3
        headings = [f"{y} \\ {x}", *(f"{at:g}" for at in found.x)]
    data = {"x": found.x.tolist(), **data, "delta_g": found.delta_g.tolist()}
    cells = np.char.add(
        np.char.mod(f"%+.{digits}f", found.delta_g), np.where(found.settled, "", "*")
    )
    rows = [
        [f"{at:g}", *row] for at, row in zip(labels, cells.reshape(len(labels), -1), strict=True)
    ]
    if notes := [f"* {note}" for note in unsettled(found.settled)]:
        data["settled"] = found.settled.tolist()
    if y is not None:  # swapping the axes can change it
        notes.append(f"Protocol: {experiment.protocol}")
    return data, "\n".join([table(headings, rows), *notes])


def _experiment_to_sweep(arguments: Namespace, x: str, y: str | None) -> Experiment:
    """The first axis has its usual protocol, unless the second needs another."""
    axes = [x] if y is None else [x, y]
    if y is None and arguments.y_values is not None:
        warn("--y-values has no effect: name its axis with --y.")
    protocol = protocol_for([x])
    if y in _OF_THE_SPIKES:  # any protocol can be clamped, so `hold` gives way
        protocol = protocol_for({*axes} - {"hold"})
    experiment = Experiment(protocol)
    if arguments.doublet_gap is not None:
        experiment = experiment.replace(protocol="doublet", gap=arguments.doublet_gap)
    experiment, stated = configured(experiment, arguments), [*stated_settings(arguments)]
    if arguments.doublet_gap is not None:
        if "gap" in stated or experiment.protocol != "doublet":
            warn("--doublet-gap has no effect: --set takes its place.")
        stated.append("gap")
    for name in map(setting_along, axes):
        if name in stated:
            warn(f"Setting {name} has no effect: the sweep varies it.")
    return experiment


def sync(arguments: Namespace, progress: Progress) -> Answer:
    """Drive the oscillating cell with a spiking one, and report T1/T2."""
    experiment = configured(Experiment(), arguments)
    coupling = Coupling(
        arguments.conductance,
        not arguments.static,
        arguments.drive,
        arguments.site,
        experiment.scheme,
    )
    given = arguments.frequencies
    frequencies = INPUT_GRID if given is None else values(given, "--frequencies")
    check_only_parameters(arguments, allow=["scheme"])
    announce(len(frequencies) * RUN_COST)
    curve = locking_curve(frequencies, coupling, experiment, progress=progress)
    rows = [
        (f"{frequency:g}", "silent" if ratio is None else f"{ratio:.3f}")
        for frequency, ratio in zip(curve.frequency, curve.ratio, strict=True)
    ]
    window = curve.window()
    summary = f"1:1 locking from {window[0]:g} to {window[1]:g} Hz" if window else "No 1:1 locking"
    return asdict(curve) | {"window": window}, f"{table(('input (Hz)', 'T1/T2'), rows)}\n{summary}"


def claims(arguments: Namespace, progress: Progress) -> Answer:
    """Check each claim of the paper by simulation."""
    board = check_claims(model_parameters(arguments), progress)
    lines = [
        f"{'holds' if c.holds else 'FAILS'}  {c.where}: {c.claim}\n"
        f"       criterion: {c.criterion}\n       found: {c.found}"
        for c in board
    ]
    score = f"{sum(claim.holds for claim in board)} of {len(board)} claims hold."
    return [asdict(claim) for claim in board], "\n".join([*lines, score])


def parameters(arguments: Namespace, progress: Progress) -> Answer:
    """List every parameter with its value, range and origin."""
    constants = model_parameters(arguments)
    rows = [
        (
            name,
            f"{constants[name]:g}",
            n.unit,
            f"{n.low:g} to {n.high:g}",
            constants.origin(name),
            n.label,
        )
        for name, n in PARAMETERS.items()
    ]
    return dict(constants), table(("name", "value", "unit", "range", "origin", "meaning"), rows)


def figures(arguments: Namespace, progress: Progress) -> Answer:
    """Write the paper's 11 figures as files."""
    from ..output.paper_figures import write_figures  # Matplotlib is slow to import

    measured = measurements(arguments.measured, arguments) if arguments.measured else None
    if measured is None:
        warn_of_table_flags(arguments, "there is no --measured file")
    constants = model_parameters(arguments)
    look: dict[str, Any] = {"dpi": arguments.dpi, "titles": not arguments.no_titles}
    if arguments.size is not None:
        look["size"] = inches(arguments.size)
    paths = write_figures(arguments.folder, constants, arguments.format, measured, progress, **look)
    return {"files": list(map(str, paths))}, "\n".join(map(str, paths))


def classics(arguments: Namespace, progress: Progress) -> Answer:
    """Run the classic experiments, and say where the model agrees with real synapses."""
    model = Experiment.of(scheme=configured(Experiment(), arguments).scheme)
    constants = model_parameters(arguments, ["scheme"])
    board = check_classics(model.replace(parameters=constants), progress)
    rows = [asdict(row) | {"verdict": row.verdict} for row in board]
    return rows, classics_report(board, constants.preset)


def compare(arguments: Namespace, progress: Progress) -> Answer:
    """Compare the model, and its rivals, with a table of measurements."""
    data, model = measurements(arguments.file, arguments), model_for_data(arguments)
    announce(sum(under(model, protocol).cost() for protocol in {*data.protocols}))
    return comparison_report(data, fitting.compare(data, model, progress=progress))


def fit(arguments: Namespace, progress: Progress) -> Answer:
    """Fit parameters to a table of measurements."""
    data, model = measurements(arguments.file, arguments), model_for_data(arguments)
    options: dict[str, Any] = {"seed": arguments.seed, "progress": progress}
    if target := getattr(arguments, "csv", None):
        check_suffix(target, ".csv")
        if arguments.slice or arguments.classics or arguments.hebbian:
            raise InputError("A preset's fit has no intervals, so it takes no --csv.")
        if target.exists() and Path(arguments.file).exists() and target.samefile(arguments.file):
            raise InputError("--csv would replace the file that is fitted.")
    for flag in ("slice", "hebbian"):
        if getattr(arguments, flag, False) and arguments.free is not None:
            raise InputError(f"--{flag} has its own free parameters, so it takes no --free.")
    if getattr(arguments, "hebbian", False):
        announce(HEBBIAN_TRIALS * sum(under(model, row.protocol).cost() for row in ROWS.values()))
        return _preset_report(data, model, fit_hebbian(data, model, **options), "hebbian")
    if arguments.slice:
        announce(fit_cost(data, model, list(START), SLICE_TRIALS))
        return _preset_report(data, model, fit_slice(data, model, **options), "slice")
    if arguments.classics:
        announce(fit_cost(data, model, CLASSIC_FREE, CLASSIC_TRIALS))
        free = CLASSIC_FREE if arguments.free is None else arguments.free
        return _preset_report(data, model, fit_classics(data, model, free, **options), "ca1")
    free = FREE.check(FREE.default if arguments.free is None else arguments.free)
    announce(fit_cost(data, model, free))
    if getattr(arguments, "by_group", False):
        each = fitting.fit(data, model, free, by_group=True, **options)
        _write_fit(target, each)
        return group_fits_report(data, each)
    either = False if arguments.dendritic_spike else None
    found = fitting.fit(data, model, free, either_spike=either, **options)
    _write_fit(target, found)
    plain = can_express(model, *data.protocols)
    rivals = fitting.fit_rivals(data, **options) if arguments.rivals and plain else {}
    notes = [SPIKES_ONLY] if arguments.rivals and not plain else []
    return fit_report(data, model, found, rivals, notes)


def _write_fit(target: Path | None, found: fitting.Fit | fitting.GroupFits) -> None:
    if target:
        write(target, [fitting.fit_csv(found)])


def _preset_report(
    data: Measurements, model: Experiment, parameters: Parameters, preset: str
) -> Answer:
    """A fit with the aims of this preset, checked by full simulation."""
    fitted, changes = model.replace(parameters=parameters), parameters.changes
    error, board = fitting.compare(data, fitted, {}).rmse, check_classics(fitted)
    on_slices = fitting.compare(slice_measurements(), fitted, {}).rmse
    rows = [(name, f"{model[name]:.4g}", f"{value:.4g}") for name, value in changes.items()]
    lines = [
        table(("parameter", "before", "after"), rows),
        f"RMSE: {error:.3f}",
        f"RMSE on the twelve slice recordings: {on_slices:.3f}",
        classics_report(board, preset),
    ]
    answer = {"rmse": error, "cv_rmse": None, "rmse_slices": on_slices, "parameters": changes}
    return answer | {"classics": [asdict(row) for row in board]}, "\n".join(lines)
