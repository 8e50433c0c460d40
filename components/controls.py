"""The controls, each built from the declaration of its setting."""

from collections.abc import Iterable
from dataclasses import asdict

import dash_mantine_components as dmc
from dash import html
from dash.development.base_component import Component as BaseComponent

from discsyn import BLOCKERS, PARAMETERS, RECIPES, Stage
from discsyn.constants import GROUPS
from discsyn.experiment import SETTINGS
from discsyn.settings import Choice, Flag, Setting

from .ranges import SLIDERS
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
_DECLARED: dict[str, Setting] = {**SETTINGS, **VIEW, **_SWITCHES, "recipe": RECIPE}

PLASTICITY = ("a_over_b", "eta")
MODEL = ("preset", "scheme")
# The sidebar, in order. A page shows the controls that apply to it, and a group shows if any do.
SIDEBAR = {
    "Show": (
        *("curve", "axis", "axis_from", "axis_to", "x", "x_from", "x_to", "y", "y_from", "y_to"),
        *("points", "recipe", "input_frequency", "conductance", "drive", "site"),
    ),
    "Stimulus": (
        "protocol",
        "isi",
        "spikes",
        "delay",
        "gap",
        "bursts",
        "pre",
        "post",
        "repeats",
        "rate",
    ),
    "Drugs": tuple(BLOCKER_SWITCHES),
    "Synapse": (*PLASTICITY, *MODEL),
    "Display": ("show_rates", "single", "synapses", "zoom"),
}
IN_SIDEBAR = {name for names in SIDEBAR.values() for name in names}
DRAWER = {
    title: tuple(number.name for number in group if number.name not in IN_SIDEBAR)
    for title, group in GROUPS.items()
} | {"Solver": ("feedback", "fixed_step")}
_ON_PAGES = ("measured", *(setting.name for setting in PRIVATE))
CONTROLS = {
    name: _DECLARED[name]
    for names in (*SIDEBAR.values(), *DRAWER.values(), _ON_PAGES)
    for name in names
}
DRAWER_PARAMETERS = [name for name in PARAMETERS if name not in IN_SIDEBAR]


def stimulus_controls(stage: Stage, without: Iterable[str] = ()) -> list[str]:
    return [name for name in ("protocol", *stage.protocol_settings) if name not in without]


class Control(BaseComponent):
    """A setting's label, inputs, hint and error. `assets/control.js` draws it."""

    _namespace, _type = "discsyn", "Control"

    def __init__(self, name: str) -> None:
        self._prop_names, self._valid_wildcard_attributes = ["setting"], []
        setting, span = CONTROLS[name], SLIDERS.get(name)
        described = asdict(setting) | {"kind": type(setting).__name__.lower()}
        super().__init__(setting=described | {"span": span._asdict() if span else None})


def sidebar_groups() -> list[Component]:
    return [
        html.Fieldset(
            [html.Legend(title), *map(Control, names)], className=f"group {title.lower()}"
        )
        for title, names in SIDEBAR.items()
    ]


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
