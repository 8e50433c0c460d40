"""Model: the scoreboard of the paper's claims, the equations, and every parameter's origin."""

from dataclasses import astuple, fields
from functools import partial
from pathlib import Path
from typing import Any

from dash import dcc, html

from discsyn import PARAMETERS, RECIPES, Claim, Parameters, check_claims
from discsyn.display.tabular import csv_text
from discsyn.output.export import python_script
from discsyn.runs.coupled.synchrony import RUN_COST
from discsyn.runs.experiment import experiment_of
from discsyn.runs.from_arguments import BESIDE_PARAMETERS
from discsyn.runs.progress import Progress

from ..state.navigation import PageRules
from ..state.workspace import Workspace
from ..tasks import Files, Patch, Scene, Task
from ..ui.controls import PLASTICITY
from ..ui.widgets import Component, button, heading, mark, panel, scrolling, table

EQUATIONS = Path(__file__).with_name("equations.md").read_text(encoding="utf-8")
SCRIPT = (
    "for claim in discsyn.check_claims(experiment.parameters):\n"
    "    print(claim.holds, claim.claim, claim.found)"
)
ORIGINS = (
    "“Printed” values stand in the paper and “suggested” ones in its discussion. “Chosen” ones "
    "fill its gaps: they were picked to meet the claims above, so the scoreboard shows "
    "consistency with the paper, not prediction."
)
PAGE_RULES = PageRules()


def _staged(recipe: str) -> dict[str, Any]:
    return {"page": "stages", "stages": [stage.settings() for stage in RECIPES[recipe].stages]}


def _curve(kind: str, **more: float) -> dict[str, Any]:
    return {"page": "curves", "curve": kind, "spikes": 10, "repeats": 1, **more}


def _coupled(frequency: float = 74, conductance: float = 0.1) -> dict[str, Any]:
    setup = {"input_frequency": frequency, "conductance": conductance, "drive": 100, "site": "soma"}
    return {"page": "synchrony", **setup}


# The view that shows each claim.
VIEWS = {
    "bounds": _curve("frequency"),
    "fixed_point": {
        "page": "explore",
        "protocol": "burst",
        "isi": 5,
        "spikes": 50,
        "repeats": 1,
        "show_rates": True,
    },
    "locked_in": _staged("saturating_ltp"),
    "reversal": _staged("a_over_b"),
    "depotentiation": _staged("depotentiation"),
    "steady_rates": _curve("rates"),
    "frequency": _curve("frequency"),
    "blockers": _curve("frequency"),
    "timing": _curve("timing"),
    "doublet": _curve("doublet", gap=10),
    "two_peaks": _curve("doublet", gap=20),
    "locking": _coupled(130),
    "other_ratios": _coupled(16),
    "two_to_one": _coupled(27),
    "stronger_locking": _coupled(190, 0.2),
    "transient": _coupled(),
    "in_phase": _coupled(),
}


def layout() -> list[Component]:
    source = (
        "From Abarbanel, Talathi, Gibb and Rabinovich, “Synaptic plasticity with discrete state "
        "synapses”, arXiv q-bio/0501026 (2005)."
    )
    return [
        panel(
            "claims", heading("claims", "The paper's claims"), html.Div(id="claims"), look="card"
        ),
        html.Div(
            [heading("equations", "Equations", source), html.Div(id="equations")], className="card"
        ),
        html.Div(
            [heading("constants", "Parameters", ORIGINS), html.Div(id="constants")],
            className="card",
        ),
    ]


def scene(workspace: Workspace, _: object) -> Scene:
    model = experiment_of(workspace.experiment.receiver)
    parameters = model.parameters
    rows = [
        [n.label, n.symbol, name, f"{parameters[name]:.5g} {n.unit}", parameters.origin(name)]
        for name, n in PARAMETERS.items()
    ]
    constants = table("Parameters", ["Parameter", "Symbol", "Name", "Value", "Origin"], rows)
    # Sent with the page, not the layout, so that MathJax loads only when it is needed.
    equations = scrolling(dcc.Markdown(EQUATIONS, mathjax=True), "Equations")
    patch = Patch(
        props={"constants": {"children": constants}, "equations": {"children": equations}}
    )
    task = Task(
        "claims", dict(parameters), 260 * RUN_COST, partial(_scoreboard, parameters), "after_drag"
    )
    script, unused = partial(python_script, model, SCRIPT), ["block", *BESIDE_PARAMETERS]
    return Scene([*PLASTICITY, "preset"], [task], patch, script, unused=unused)


def _scoreboard(parameters: Parameters, progress: Progress, _: Files) -> Patch:
    claims = check_claims(parameters, progress)
    plain: dict[str, Any] = {
        "block": [],
        "hold": None,
        "stimulus": 1,
        "electrode": "first",
        "second": [],
        "scheme": "three_state",
        "feedback": False,
        "zoom": [],
    }
    rows = [
        [
            mark(c.holds, "holds" if c.holds else "not reproduced"),
            [html.B(c.claim), html.Br(), html.Small(f"{c.criterion}.")],
            c.found,
            button(
                c.where if c.where != "Text" else "Show",
                "go",
                plain | VIEWS[c.key],
                "small",
                aria_label=f"{c.where}: show “{c.claim}”",
            ),
        ]
        for c in claims
    ]
    score = f"{sum(c.holds for c in claims)} of {len(claims)} hold with the current parameters."
    answers = [[*astuple(c)[:-1], "yes" if c.holds else "no"] for c in claims]
    return Patch(
        props={
            "claims": {
                "children": table(
                    "Claims", ["Verdict", "Claim and criterion", "Found", "View"], rows
                )
            }
        },
        text={"claims-caption": f"{score} Each was checked by simulation.", "announcer": score},
        csv=csv_text([field.name for field in fields(Claim)], answers),
    )
