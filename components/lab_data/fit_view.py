"""A fit on the page: its curves and their band, its errors, and each parameter's interval."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from dash import html

from discsyn import PARAMETERS, RULES, Experiment, Fit, Measurements, fit, fit_rivals
from discsyn.charts.plots import Figure, chart, dots, line, plain, ribbon, rule
from discsyn.display.palette import COLOURS
from discsyn.fitting import GroupFits, Refit, fit_csv
from discsyn.fitting.by_group import pooled_words
from discsyn.fitting.fit_table import Series, series_of, x_name
from discsyn.fitting.optimise import BY_GROUP, verdict
from discsyn.fitting.rivals import SPIKES_ONLY, can_express
from discsyn.runs.parallel import portion
from discsyn.runs.progress import Progress

from ..tasks import Files, Patch
from ..ui.controls import Control
from ..ui.groups import look_of_group
from ..ui.widgets import Component, button, command, graph, heading, panel, table
from .course_figure import course_figure
from .overlay import error_bars, overlay_figure, places, x_axis

Reader = Callable[[Files], Measurements]
FIT_WORDS = (
    "Least squares over all series at once or over each group, pulled towards the present values. "
    "A time course is fitted as a whole curve. With the usual six parameters, a fit of all series "
    "also tries the large dendritic spike. Cross-validation scores each recording with a fit that "
    "never saw it."
)
_DOWNLOAD = command("Download the fit (CSV)", "downloadCsv")


def layout() -> list[Component]:
    start = [
        heading("fit", "Fit the model", FIT_WORDS),
        Control("free"),
        Control("by_group"),
        Control("refit_rivals"),
        button("Fit", "fit", look="primary"),
    ]
    found = [
        html.Div(id="fit-report"),
        graph("fitted", "Measurements, and the fitted curves with their 95% band."),
        graph("residuals", "The model less the measurement, before and after the fit."),
    ]
    return [html.Div(start, id="fitting", className="card"), panel("fit", *found, look="card")]


def fitted_patch(
    read: Reader, request: Mapping[str, Any], progress: Progress, files: Files
) -> Patch:
    data, model = read(files), Experiment.of(**request["from"])
    if request.get("by_group"):
        each = fit(data, model, request["free"], by_group=True, progress=progress)
        return _by_group(data, model, each, bool(request.get("rivals")))
    is_plain, pooled = can_express(model, *data.protocols), pooled_words(data)
    data = replace(data, is_one_population=True)  # the page says so itself
    parts = 2 if request.get("rivals") and is_plain else 1
    found = fit(data, model, request["free"], progress=portion(progress, 0, parts))
    rivals = fit_rivals(data, progress=portion(progress, 1, parts)) if parts > 1 else {}
    conclusion = verdict(found, rivals)
    if pooled:
        conclusion = f"{pooled} To compare them, switch on “{BY_GROUP.label}”. {conclusion}"
    if request.get("rivals") and not is_plain:
        conclusion += f" {SPIKES_ONLY}"
    fitted = model.replace(**{name: found.parameters[name] for name in found.free})
    traces = [
        dots(name, places(data), predicted - found.measured, colour, symbol, 8)
        for name, predicted, colour, symbol in (
            ("before the fit", found.before, COLOURS["static"], "circle-open"),
            ("after the fit", found.after, COLOURS["strength"], "circle"),
        )
    ]
    residuals = chart(
        traces,
        x_axis(data),
        {"title": "Residual: model − measured", "tickformat": "+.0%"},
        shapes=[rule(0)],
    )
    if data.courses:
        figure = course_figure(data, fitted, lambda _: progress(1), {}, found.courses)
    else:
        figure = overlay_figure(
            data, fitted, found.after, lambda _: progress(1), margins=found.margins
        )
    return Patch(
        figures={"fitted": figure, "residuals": residuals},
        props={"fit-report": {"children": _report(model, fitted, found, rivals, conclusion)}},
        text={"announcer": f"The fit is done, with an RMSE of {found.rmse:.3f}."},
        attributes={"residuals": {"hidden": False}},
        csv=fit_csv(found),
    )


def _groups_figure(found: GroupFits, data: Measurements) -> Figure:
    traces, mode = [], "lines" if data.courses else "lines+markers"
    for index, (group, own) in enumerate(found.fits.items()):
        (colour, symbol), every = look_of_group(index), list(series_of(own, group))
        for each in every if data.courses else [_in_one(every)]:
            name = plain(each.group if data.courses else group)
            traces += [
                ribbon(each.fitted_x, each.fitted, each.margin, colour) | {"showlegend": False},
                dots(name, each.x, each.mean, colour, symbol, 6) | error_bars(each.sem, colour),
                line(f"fitted: {name}", each.fitted_x, each.fitted, colour, mode=mode),
            ]
    x = "Minutes from the induction" if data.courses else x_name(data.axis).capitalize()
    return chart(traces, {"title": x}, {"title": "Response (% of baseline)"}, shapes=[rule(100)])


def _by_group(data: Measurements, model: Experiment, found: GroupFits, wants_rivals: bool) -> Patch:
    applying = [
        button(f"Apply “{group}” to the dashboard", "go", _applied(model, own))
        for group, own in found.fits.items()
    ]
    rivals = " The rivals are refitted only to all groups at once." if wants_rivals else ""
    report = [
        html.H2("The fit of each group"),
        html.P(f"{found.verdict()}{rivals} The band about each fitted curve is its 95% interval."),
        table("Fitted parameters", *found.table()),
        table("Errors", *found.errors()),
        html.Div([_DOWNLOAD, *applying], className="row"),
    ]
    return Patch(
        figures={"fitted": _groups_figure(found, data)},
        props={"fit-report": {"children": report}},
        text={"announcer": f"The fit is done. {found.verdict()}"},
        attributes={"residuals": {"hidden": True}},
        csv=fit_csv(found),
    )


def _in_one(points: Sequence[Series]) -> Series:
    """Single points as one series, in the order of their x."""
    ordered = sorted(points, key=lambda each: each.x[0])
    arrays = ("x", "mean", "sem", "fitted_x", "fitted", "margin")
    joined: dict[str, Any] = {n: np.concatenate([getattr(p, n) for p in ordered]) for n in arrays}
    return ordered[0]._replace(**joined)


def _applied(model: Experiment, found: Fit) -> dict[str, Any]:
    fitted = model.replace(**{name: found.parameters[name] for name in found.free})
    return {
        name: fitted[name] for name in ("preset", "scheme", "block")
    } | fitted.parameters.changes


def _report(
    model: Experiment, fitted: Experiment, found: Fit, rivals: Mapping[str, Refit], conclusion: str
) -> list[Component]:
    errors = [found.rmse_before, found.rmse, found.cv_rmse, found.rmse_no_change]
    headings = ["RMSE before", "After the fit", "Cross-validated", "Predicting no change"]
    if found.course_rmse is not None:
        errors, headings = [*errors, found.course_rmse], [*headings, "Whole curves, after the fit"]
    rows = [
        [
            f"{PARAMETERS[name].label} ({name})",
            f"{model[name]:.4g}",
            f"{fitted[name]:.4g}",
            found.interval_words(name),
            f"no: {found.undetermined[name]}" if found.undetermined.get(name) else "yes",
        ]
        for name in found.free
    ]
    applying = button("Apply to the dashboard", "go", _applied(model, found), "primary")
    contest = [
        [RULES[name].label, f"{refit.rmse:.3f}", f"{refit.cv_rmse:.3f}", ", ".join(refit.constants)]
        for name, refit in rivals.items()
    ]
    columns = ["Rival, refitted", "RMSE", "Cross-validated", "Free parameters"]
    return [
        html.H2("The fit"),
        html.P(f"{conclusion} The band about each fitted curve is its 95% interval."),
        table("Errors", headings, [["–" if math.isnan(e) else f"{e:.3f}" for e in errors]]),
        *([table("The rivals", columns, contest)] if contest else []),
        table(
            "Fitted parameters",
            ["Parameter", "Before", "After", "95% interval", "Determined by the data?"],
            rows,
        ),
        html.Div([applying, _DOWNLOAD], className="row"),
    ]
