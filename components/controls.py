"""The controls, each built from the declaration of its setting."""

from collections.abc import Iterable
from dataclasses import asdict

import dash_mantine_components as dmc
from dash import html
from dash.development.base_component import Component as BaseComponent

from discsyn import BLOCKERS, PARAMETERS, RECIPES, Stage
from discsyn.base.settings import Choice, Flag, Number, Setting, Text
from discsyn.fitting.optimise import DENDRITIC_SPIKE
from discsyn.model.constants import GROUPS
from discsyn.model.parameters import DOSES
from discsyn.runs.experiment import SETTINGS

from .ranges import SLIDERS, Span
from .view import PRIVATE, VIEW
from .widgets import Component, button
from .workspace import BLOCKER_SWITCHES

RECIPE = Choice(
    "recipe",
    "Experiment",
    "a_over_b",
    {name: recipe.title for name, recipe in RECIPES.items()} | {"custom": "Your own"},
    "A ready-made sequence of stages, which you can then change.",
)
_SWITCHES = {s: Flag(s, BLOCKERS[b].label, BLOCKERS[b].hint) for s, b in BLOCKER_SWITCHES.items()}
# These show something that the workspace holds in another form.
_DERIVED: list[Setting] = [
    RECIPE,
    DENDRITIC_SPIKE,
    Text("student", "Your name", "It goes into the file of answers."),
    Text("written", "Your answer", "It goes into the file of answers.", longest=2000),
]
_DECLARED: dict[str, Setting] = {**SETTINGS, **VIEW, **_SWITCHES, **{s.name: s for s in _DERIVED}}

PLASTICITY = ("a_over_b", "eta")
MODEL = ("preset", "scheme")
# The sidebar, in order. A page shows the controls that apply to it, and a group shows if any do.
FOLDED = "More controls"
SIDEBAR = {
    "Show": (
        *("curve", "axis", "axis_from", "axis_to", "x", "x_from", "x_to", "y", "y_from", "y_to"),
        *("points", "recipe", "classic", "paper", "study", "rival"),
        *("input_frequency", "conductance", "drive", "site"),
    ),
    "Stimulus": ("wait", "protocol", "isi", "delay", "gap", "spikes", "bursts", "pre", "post"),
    "Drugs": (*BLOCKER_SWITCHES, *(dose.name for dose in DOSES.values())),
    "Synapse": (*PLASTICITY, "preset", "dendritic_spike"),
    FOLDED: ("repeats", "rate", "hold", "scheme", "show_rates", "single", "synapses", "zoom"),
}
IN_SIDEBAR = {name for names in SIDEBAR.values() for name in names}
DRAWER = {
    title: tuple(number.name for number in group if number.name not in IN_SIDEBAR)
    for title, group in GROUPS.items()
} | {"Solver": ("feedback", "fixed_step")}
_ON_PAGES = ("measured", "student", "written", *(setting.name for setting in PRIVATE))
CONTROLS = {
    name: _DECLARED[name]
    for names in (*SIDEBAR.values(), *DRAWER.values(), _ON_PAGES)
    for name in names
}
DRAWER_PARAMETERS = [name for name in PARAMETERS if name not in IN_SIDEBAR]


def stimulus_controls(stage: Stage, without: Iterable[str] = ()) -> list[str]:
    return [name for name in ("protocol", *stage.protocol_settings, "hold") if name not in without]


def drug_controls(stage: Stage, without: Iterable[str] = ()) -> list[str]:
    """A switch for each blocker but those named, and a dose for each that is on."""
    offered = {switch: name for switch, name in BLOCKER_SWITCHES.items() if name not in without}
    return [*offered, *(DOSES[name].name for name in offered.values() if name in stage.block)]


class Control(BaseComponent):
    """A setting's label, inputs, hint and error. `assets/control.js` draws it."""

    _namespace, _type = "discsyn", "Control"

    def __init__(self, name: str, span: Span | None = None) -> None:
        self._prop_names, self._valid_wildcard_attributes = ["setting"], []
        setting, span = CONTROLS[name], span or SLIDERS.get(name)
        kind = "number" if isinstance(setting, Number) else type(setting).__name__.lower()
        described = asdict(setting) | {"kind": kind}
        super().__init__(setting=described | {"span": span._asdict() if span else None})


def sidebar_groups() -> list[Component]:
    groups = [
        html.Fieldset(
            [html.Legend(title), *map(Control, names)], className=f"group {title.lower()}"
        )
        for title, names in SIDEBAR.items()
        if title != FOLDED
    ]
    rare = html.Div([*map(Control, SIDEBAR[FOLDED])], className="group")
    return [*groups, html.Details([html.Summary(FOLDED), rare], id="folded")]


def drawer() -> Component:
    items = [
        dmc.AccordionItem(
            [
                dmc.AccordionControl([title, html.Span(id=f"changed-{index}", className="badge")]),
                dmc.AccordionPanel([Control(name) for name in names]),
            ],
            value=title,
        )
        for index, (title, names) in enumerate(DRAWER.items())
    ]
    content = [
        dmc.Accordion(items, value="Plasticity", keepMounted=False, transitionDuration=0),
        button("Back to the preset", "reset_parameters"),
    ]
    return dmc.Drawer(
        content,
        id="drawer",
        title="All parameters",
        size="19.5rem",
        overlayProps={"backgroundOpacity": 0},
        lockScroll=False,
        closeButtonProps={"aria-label": "Close"},
    )
