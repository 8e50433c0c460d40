"""What each command does. Each returns its answer twice: as data for JSON, and as text."""

from argparse import Namespace
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict
from typing import Any

import numpy as np

from .. import fitting, sweeps
from ..claims import check_claims
from ..constants import PARAMETERS
from ..documents import load_experiment
from ..errors import InputError
from ..experiment import Experiment
from ..export import csv_text, stage_table, trace_table
from ..measurements import Measurements
from ..readers.strengths import SCALE, read_measurements
from ..simulation import Progress
from ..stages import RECIPES, run_stages
from ..synchrony import INPUT_GRID, Coupling, locking_curve
from ..wording import headline, shares
from .inputs import configured, model_parameters, spike_times, values

Answer = tuple[Any, str]
DEFAULT_VALUES = {"frequency": "1:50:50", "delay": "-80:80:161"}


def run(arguments: Namespace, progress: Progress) -> Answer:
    """Run one protocol, or a saved experiment."""
    experiment = load_experiment(arguments.file) if arguments.file else Experiment()
    if arguments.recipe:
        experiment = experiment.replace(stages=RECIPES[arguments.recipe].stages)
    trains, notes = spike_times(arguments)
    if trains:
        experiment = experiment.replace(protocol="free", stages=(), **trains)
    experiment = configured(experiment, arguments)
    staged = bool(experiment.stages)
    results = run_stages(experiment, progress) if staged else [experiment.run(progress=progress)]

    if arguments.traces:
        table = stage_table(results) if staged else trace_table(results[0])
        try:
            arguments.traces.write_text(csv_text(*table), encoding="utf-8", newline="")
        except OSError as error:
            raise InputError(f"Cannot write {str(arguments.traces)!r}: {error.strerror}.") from None
    outcomes = [
        {"delta_g": r.delta_g, "occupancy": r.occupancy, "peak_ca": r.peak_ca, "settled": r.settled}
        for r in results
    ]
    lines = [
        f"{r.protocol.description}\n  {headline(r.delta_g)} (ΔG = {r.delta_g:+.5f}), "
        f"occupancy {shares(r.occupancy)}, peak Ca {r.peak_ca:.3f}"
        + ("" if r.settled else "\n  Still changing 10 s after the last spike.")
        for r in results
    ]
    more = {"stages": outcomes} if staged else {"notes": notes} if notes else {}
    return outcomes[-1] | more, "\n".join([*notes, *lines])


def sweep(arguments: Namespace, progress: Progress) -> Answer:
    """Compute ΔG against one setting, or two."""
    x, y = ({"timing": "delay"}.get(name, name) for name in (arguments.axis, arguments.y))
    protocol = {"delay": "pair", "gap": "doublet", "bursts": "theta"}
    kind = "doublet" if "gap" in (x, y) else protocol.get(x) or protocol.get(y, "burst")
    experiment = Experiment(kind)
    if arguments.doublet_gap is not None:
        experiment = experiment.replace(protocol="doublet", gap=arguments.doublet_gap)
    experiment = configured(experiment, arguments)
    xs = values(DEFAULT_VALUES.get(x) if arguments.values is None else arguments.values, "--values")
    if y is None:
        curve = sweeps.sweep(experiment, x, xs, progress=progress)
        rows = [(f"{at:g}", f"{g:+.5f}") for at, g in zip(curve.x, curve.delta_g, strict=True)]
        return {"x": curve.x.tolist(), "delta_g": curve.delta_g.tolist()}, _table((x, "ΔG"), rows)
    ys = values(arguments.y_values, "--y-values")
    grid = sweeps.heat_map(experiment, x, xs, y, ys, progress=progress)
    data = {"x": grid.x.tolist(), "y": grid.y.tolist(), "delta_g": grid.delta_g.tolist()}
    cells = [
        [f"{at:g}", *(f"{change:+.3f}" for change in row)]
        for at, row in zip(grid.y, grid.delta_g, strict=True)
    ]
    return data, _table([f"{y} \\ {x}", *(f"{at:g}" for at in grid.x)], cells)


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
    constants = model_parameters(arguments, allow=["scheme"])
    curve = locking_curve(frequencies, coupling, constants, progress=progress)
    rows = [
        (f"{frequency:g}", "silent" if ratio is None else f"{ratio:.3f}")
        for frequency, ratio in zip(curve.frequency, curve.ratio, strict=True)
    ]
    window = curve.window()
    summary = f"1:1 locking from {window[0]:g} to {window[1]:g} Hz" if window else "No 1:1 locking"
    return asdict(curve) | {"window": window}, f"{_table(('input (Hz)', 'T1/T2'), rows)}\n{summary}"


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
    return dict(constants), _table(("name", "value", "unit", "range", "origin", "meaning"), rows)


def figures(arguments: Namespace, progress: Progress) -> Answer:
    """Write the paper's 11 figures as files."""
    from ..paper_figures import write_figures  # Matplotlib is slow to import

    measured = read_measurements(arguments.measured) if arguments.measured else None
    constants = model_parameters(arguments)
    paths = write_figures(arguments.folder, constants, arguments.format, measured, progress)
    return {"files": list(map(str, paths))}, "\n".join(map(str, paths))


def compare(arguments: Namespace, progress: Progress) -> Answer:
    """Compare the model with a table of measurements."""
    data = read_measurements(arguments.file, arguments.scale, arguments.decimal)
    predicted = fitting.predict(data.protocols, configured(Experiment(), arguments), progress)
    errors = {
        "rmse": fitting.rmse(predicted - data.delta_g),
        "rmse_no_change": fitting.rmse(data.delta_g),
    }
    points = {"x": data.x.tolist(), "measured": data.delta_g.round(12).tolist()}
    answer = errors | points | {"predicted": predicted.tolist(), "series": data.series}
    return answer | {"scale": data.scale, "notes": data.notes}, _report(data, errors)


def fit(arguments: Namespace, progress: Progress) -> Answer:
    """Fit parameters to a table of measurements."""
    data = read_measurements(arguments.file, arguments.scale, arguments.decimal)
    model = configured(Experiment(), arguments)
    found = fitting.fit(data, model, arguments.free, seed=arguments.seed, progress=progress)
    errors = {name: getattr(found, name) for name in _ERRORS}
    fitted = {name: found.parameters[name] for name in found.free}
    rows = [
        (name, f"{model[name]:.4g}", f"{value:.4g}", found.undetermined.get(name, ""))
        for name, value in fitted.items()
    ]
    answer = errors | {"parameters": fitted, "undetermined": found.undetermined}
    answer |= {"shortcut_error": found.shortcut_error, "scale": data.scale, "notes": data.notes}
    table = _table(("parameter", "before", "after", "undetermined"), rows)
    return answer, f"{_report(data, errors)}\n{table}"


_ERRORS = {
    "rmse": "RMSE of the model",
    "cv_rmse": "RMSE, cross-validated",
    "rmse_before": "RMSE before the fit",
    "rmse_no_change": "RMSE of predicting no change",
}


def _report(data: Measurements, errors: Mapping[str, float]) -> str:
    read = f"{len(data.series)} measurements against {data.axis}. {SCALE.options[data.scale]}."
    return "\n".join([read, *data.notes, *(f"{_ERRORS[k]}: {v:.3f}" for k, v in errors.items())])


def _table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    cells = [headings, *rows]
    widths = np.array([[len(cell) for cell in row] for row in cells]).max(axis=0)
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in cells)
