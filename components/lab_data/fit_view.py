"""A fit on the page: its curves and their band, its errors, and each parameter's interval."""

import math
from collections.abc import Callable, Mapping
from typing import Any

from dash import html

from discsyn import PARAMETERS, RULES, Experiment, Fit, Measurements, fit, fit_rivals
from discsyn.display.palette import COLOURS
from discsyn.fitting import Refit
from discsyn.fitting.optimise import verdict
from discsyn.fitting.rivals import SPIKES_ONLY, can_express
from discsyn.runs.parallel import portion
from discsyn.runs.progress import Progress

from ..tasks import Files, Patch
from ..ui.controls import Control
from ..ui.plots import chart, dots, rule
from ..ui.widgets import Component, button, graph, heading, panel, table
from .course_figure import course_figure
from .overlay import overlay_figure, places, x_axis

Reader = Callable[[Files], Measurements]
FIT_WORDS = (
    "Least squares over all series at once, pulled towards the present values. A time course is "
    "fitted as a whole curve. With the usual six parameters it also tries the large dendritic "
    "spike. Cross-validation scores each recording with a fit that never saw it."
)


def layout() -> list[Component]:
    start = [
        heading("fit", "Fit the model", FIT_WORDS),
        Control("free"),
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
    plain = can_express(model, *data.protocols)
    parts = 2 if request.get("rivals") and plain else 1
    found = fit(data, model, request["free"], progress=portion(progress, 0, parts))
    rivals = fit_rivals(data, progress=portion(progress, 1, parts)) if parts > 1 else {}
    conclusion = verdict(found, rivals)
    if request.get("rivals") and not plain:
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
    )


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
    applied = {
        name: fitted[name] for name in ("preset", "scheme", "block")
    } | fitted.parameters.changes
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
        button("Apply to the dashboard", "go", applied, "primary"),
    ]
