"""Tables and reports, as data for JSON and as text."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict
from typing import Any

from ..data.measurements import Measurements
from ..display.wording import aligned, counted, headline, shares, unsettled
from ..evidence.classics import ROWS, Classic, tally
from ..fitting import Comparison, Fit, GroupFits, Refit
from ..fitting.optimise import verdict
from ..readers.measurements.read import SCALE
from ..runs.experiment import Experiment
from ..runs.result import Result

Answer = tuple[Any, str]

_ERRORS = {
    "rmse": "RMSE of the model",
    "course_rmse": "RMSE over the whole curves",
    "cv_rmse": "RMSE, cross-validated",
    "rmse_before": "RMSE before the fit",
    "rmse_no_change": "RMSE of predicting no change",
}


def table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    return aligned(headings, rows)


def classics_report(board: Sequence[Classic], preset: str = "") -> str:
    rows = [
        (
            row.verdict if row.agrees else "DIFFERS",
            ROWS[row.key].standing(preset),
            row.experiment,
            row.expected,
            f"{row.delta_g:+.3f}{'' if row.settled else '*'}",
            row.source,
        )
        for row in board
    ]
    headings = ("", "", "experiment", "real", "ΔG", "source")
    notes = [f"* {note}" for note in unsettled([row.settled for row in board])]
    return "\n".join([table(headings, rows), tally(board, preset), *notes])


def comparison_report(data: Measurements, found: Comparison) -> Answer:
    errors = {name: getattr(found, name) for name in ("rmse", "rmse_no_change")}
    answer, text = _summary(data, errors, found.notes)
    answer |= {"x": data.x.tolist(), "measured": data.delta_g.round(12).tolist()}
    answer |= {"predicted": found.predicted.tolist(), "settled": found.settled.tolist()}
    rows = [
        (name, "–" if error is None else f"{error:.3f}") for name, error in found.rivals.items()
    ]
    summary = found.summary()
    groups = [
        {
            "group": g.name,
            "n": g.mean.n,
            "mean": g.mean.mean,
            "sem": _known(g.mean.sem),
            "predicted": g.predicted,
        }
        for g in summary.groups
    ]
    answer |= {"series": data.series, "rivals": found.rivals, "groups": groups}
    if data.courses:
        answer["recordings"] = [course.name for course in data.courses]
    tables = [table(*each) for each in summary.tables().values()]
    if data.reading and not data.is_one_population:  # as published data are
        tables.append(repr(data.reading.roster))
        answer["roster"] = [entry.as_dict() for entry in data.reading.roster]
    rivals = table(("rival, as published", "RMSE"), rows)
    return answer, "\n\n".join([summary.headline(), *tables, text, rivals])


def _known(value: float) -> float | None:
    """JSON has no NaN."""
    return None if math.isnan(value) else value


def fit_report(
    data: Measurements, model: Experiment, found: Fit, rivals: Mapping[str, Refit], notes: list[str]
) -> Answer:
    errors = {name: getattr(found, name) for name in _ERRORS}
    errors = {name: error for name, error in errors.items() if error is not None}
    answer, text = _summary(data, errors, notes)
    fitted = {name: found.parameters[name] for name in found.free}
    rows = [
        (
            name,
            f"{model[name]:.4g}",
            f"{value:.4g}",
            found.interval_words(name),
            found.undetermined.get(name, ""),
        )
        for name, value in fitted.items()
    ]
    parts = [text, table(("parameter", "before", "after", "95% interval", "undetermined"), rows)]
    if rivals:
        answer["rivals"] = {name: asdict(refit) for name, refit in rivals.items()}
        refits = [
            (name, f"{refit.rmse:.3f}", f"{refit.cv_rmse:.3f}", ", ".join(refit.constants))
            for name, refit in rivals.items()
        ]
        parts.append(table(("rival, refitted", "RMSE", "cross-validated", "free"), refits))
    answer |= {"parameters": fitted, "intervals": found.intervals}
    answer |= {"undetermined": found.undetermined, "settled": found.settled}
    answer |= {"shortcut_error": found.shortcut_error, "verdict": verdict(found, rivals)}
    return answer, "\n".join([*parts, answer["verdict"]])


def group_fits_report(data: Measurements, found: GroupFits) -> Answer:
    answer, text = _summary(data, {}, [])
    answer["groups"] = {
        group: {
            "parameters": {name: own.parameters[name] for name in own.free},
            "intervals": own.intervals,
            "undetermined": own.undetermined,
            "rmse": own.rmse,
            "cv_rmse": _known(own.cv_rmse),
        }
        for group, own in found.fits.items()
    }
    answer["differences"] = {
        group: {name: each._asdict() for name, each in own.items()}
        for group, own in found.differences.items()
    }
    return answer | {"verdict": found.verdict()}, "\n\n".join(
        [text, table(*found.errors()), repr(found)]
    )


def _summary(
    data: Measurements, errors: Mapping[str, float], notes: Sequence[str]
) -> tuple[dict[str, Any], str]:
    along = "" if data.axis == "row" else f" against {data.axis}"
    read = f"{counted(len(data.series), 'measurement')}{along}. {SCALE.options[data.scale]}."
    known = {name: _known(error) for name, error in errors.items()}
    scores = [f"{_ERRORS[name]}: {error:.3f}" for name, error in known.items() if error is not None]
    lines = [read, *data.notes, *notes, *scores]
    return {**known, "scale": data.scale, "notes": [*data.notes, *notes]}, "\n".join(lines)


def run_report(result: Result) -> Answer:
    """The outcome of one stage. The keys of a second pathway start with second_."""
    data: dict[str, Any] = {}
    lines = [result.protocol.description]
    for own in result.pathways:
        prefix, label = ("", "") if own is result else ("second_", "Second pathway: ")
        data |= {prefix + name: getattr(own, name) for name in ("delta_g", "occupancy", "peak_ca")}
        lines.append(
            f"  {label}{headline(own.delta_g)} (ΔG = {own.delta_g:+.5f}), "
            f"occupancy {shares(own.occupancy)}, peak Ca {own.peak_ca:.3f}"
        )
    if not result.settled:
        lines.append("  Still changing 10 s after the last spike.")
    return data | {"settled": result.settled}, "\n".join(lines)
