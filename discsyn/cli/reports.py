"""Tables and reports, as data for JSON and as text."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict
from typing import Any

from ..data.measurements import Measurements
from ..display.wording import aligned, counted, unsettled
from ..evidence.classics import Classic
from ..fitting import Comparison, Fit, Refit
from ..fitting.optimise import verdict
from ..readers.measurements.read import SCALE
from ..runs.experiment import Experiment

Answer = tuple[Any, str]

_ERRORS = {
    "rmse": "RMSE of the model",
    "cv_rmse": "RMSE, cross-validated",
    "rmse_before": "RMSE before the fit",
    "rmse_no_change": "RMSE of predicting no change",
}


def table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    return aligned(headings, rows)


def classics_report(board: Sequence[Classic]) -> str:
    rows = [
        (
            "agrees" if row.agrees else "DIFFERS",
            row.experiment,
            row.expected,
            f"{row.delta_g:+.3f}{'' if row.settled else '*'}",
            row.source,
        )
        for row in board
    ]
    score = f"{sum(row.agrees for row in board)} of {len(board)} agree."
    notes = [f"* {note}" for note in unsettled([row.settled for row in board])]
    return "\n".join([table(("", "experiment", "real", "ΔG", "source"), rows), score, *notes])


def comparison_report(data: Measurements, found: Comparison) -> Answer:
    errors = {name: getattr(found, name) for name in ("rmse", "rmse_no_change")}
    answer, text = _summary(data, errors, found.notes)
    answer |= {"x": data.x.tolist(), "measured": data.delta_g.round(12).tolist()}
    answer |= {"predicted": found.predicted.tolist(), "settled": found.settled.tolist()}
    rows = [
        (name, "–" if error is None else f"{error:.3f}") for name, error in found.rivals.items()
    ]
    answer |= {"series": data.series, "rivals": found.rivals}
    parts = [text, table(("rival, as published", "RMSE"), rows)]
    if data.courses:
        answer["recordings"] = [course.name for course in data.courses]
        changes = zip(answer["recordings"], data.delta_g, found.predicted, strict=True)
        lasting = [(name, f"{measured:+.3f}", f"{model:+.3f}") for name, measured, model in changes]
        parts.insert(1, table(("recording", "lasting ΔG", "model"), lasting))
    return answer, "\n".join(parts)


def fit_report(
    data: Measurements, model: Experiment, found: Fit, rivals: Mapping[str, Refit], notes: list[str]
) -> Answer:
    answer, text = _summary(data, {name: getattr(found, name) for name in _ERRORS}, notes)
    fitted = {name: found.parameters[name] for name in found.free}
    rows = [
        (name, f"{model[name]:.4g}", f"{value:.4g}", found.undetermined.get(name, ""))
        for name, value in fitted.items()
    ]
    parts = [text, table(("parameter", "before", "after", "undetermined"), rows)]
    if rivals:
        answer["rivals"] = {name: asdict(refit) for name, refit in rivals.items()}
        rows = [
            (name, f"{refit.rmse:.3f}", f"{refit.cv_rmse:.3f}", ", ".join(refit.constants))
            for name, refit in rivals.items()
        ]
        parts.append(table(("rival, refitted", "RMSE", "cross-validated", "free"), rows))
    answer |= {"parameters": fitted, "undetermined": found.undetermined, "settled": found.settled}
    answer |= {"shortcut_error": found.shortcut_error, "verdict": verdict(found, rivals)}
    return answer, "\n".join([*parts, answer["verdict"]])


def _summary(
    data: Measurements, errors: Mapping[str, float], notes: Sequence[str]
) -> tuple[dict[str, Any], str]:
    along = "" if data.axis == "row" else f" against {data.axis}"
    read = f"{counted(len(data.series), 'measurement')}{along}. {SCALE.options[data.scale]}."
    lines = [read, *data.notes, *notes, *(f"{_ERRORS[k]}: {v:.3f}" for k, v in errors.items())]
    return {**errors, "scale": data.scale, "notes": [*data.notes, *notes]}, "\n".join(lines)
