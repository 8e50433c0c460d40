"""The controls, each built from the declaration of its setting."""

from collections.abc import Iterable
from dataclasses import asdict, replace
from typing import Any

import dash_mantine_components as dmc
from dash import html
from dash.development.base_component import Component as BaseComponent

from discsyn import BLOCKERS, PARAMETERS, PRESETS, RECIPES, Stage
from discsyn.base.settings import Choice, Flag, Number, Setting, Text
from discsyn.charts.ranges import SLIDERS, Span
from discsyn.fitting.optimise import DENDRITIC_SPIKE
from discsyn.model.constants import GROUPS
from discsyn.model.parameters import DOSES, PRESET
from discsyn.runs.experiment import SETTINGS
from discsyn.runs.stage import STIMULI

from ..state import practical
from ..state.view import PRIVATE, VIEW
from ..state.workspace import BLOCKER_SWITCHES, DRAFTED, Workspace
from .widgets import Component, button, command

RECIPE = Choice(
    "recipe",
    "Recipe",
    "a_over_b",
    {name: recipe.title for name, recipe in RECIPES.items()} | {"custom": "Your own"},
    "A ready-made sequence of stages, which you can then change.",
)
_SWITCHES = {
    switch: Flag(switch, f"{BLOCKERS[name].action} ({BLOCKERS[name].label})", BLOCKERS[name].hint)
    for switch, name in BLOCKER_SWITCHES.items()
}
# These show something that the workspace holds in another form.
_DERIVED: list[Setting] = [
    RECIPE,
    DENDRITIC_SPIKE,
    replace(PRESET, name="any_preset"),
    Text("student", "Your name", "It goes into the file of answers."),
    Text("written", "Your answer", "Once you have kept it, any change counts too.", longest=2000),
    practical.OWN_NAME,
    *practical.OF_BOTTLES.values(),
]
_DECLARED: dict[str, Setting] = {**SETTINGS, **VIEW, **_SWITCHES, **{s.name: s for s in _DERIVED}}

PLASTICITY = ("a_over_b", "eta")
MODEL = ("preset", "scheme")
MAIN_PRESETS = ("preprint", "hebbian")
_OTHER_PRESETS = {"heading": "Earlier fits", "of": [p for p in PRESETS if p not in MAIN_PRESETS]}
OF_THE_PAPER = (*PLASTICITY, "recipe")
_OF_DRUGS = (*BLOCKER_SWITCHES, *(dose.name for dose in DOSES.values()))
_RARE_DRUG = ("block_ampa", "dose_ampa")  # CNQX tells most on the slice, which has a button for it
# The sidebar, in order. A page shows the controls that apply to it, and a group shows if any do.
FOLDED = "More controls"
SIDEBAR = {
    "Show": (
        *("curve", "axis", "axis_from", "axis_to", "x", "x_from", "x_to", "y", "y_from", "y_to"),
        *("points", "among", "classic", "paper", "study", "rival"),
        *("input_frequency", "conductance", "drive", "site"),
    ),
    "Stimulus": (
        *("wait", "protocol", "isi", "delay", "gap", "spikes", "bursts", "height", "length"),
        *("pre", "post", "second", "offset", *STIMULI, "hold", "repeats", "rate"),
    ),
    "Drugs": tuple(name for name in _OF_DRUGS if name not in _RARE_DRUG),
    "Slice": ("average", "slice"),
    "Synapse": (*PLASTICITY, "preset", "dendritic_spike", "recipe"),
    FOLDED: (
        *("spikes", "repeats", "rate", *STIMULI, "electrode", "hold", *_RARE_DRUG),
        *(*OF_THE_PAPER, "scheme"),
        *("show_rates", "show_curve", "single", "synapses", "zoom"),
    ),
}
# These stand in two places: among the folded controls, unless a scene promotes them.
MOVABLE = tuple(name for name in SIDEBAR[FOLDED] if name in SIDEBAR["Stimulus"] + OF_THE_PAPER)
IN_SIDEBAR = {name for names in SIDEBAR.values() for name in names}
DRAWER = {
    title: tuple(number.name for number in group if number.name not in IN_SIDEBAR)
    for title, group in GROUPS.items()
} | {"Solver": ("feedback", "fixed_step")}
_ON_PAGES = (
    "any_preset",
    "shown_repeat",
    "measured",
    "student",
    "written",
    *practical.ON_THE_PAGE,
    *(setting.name for setting in PRIVATE),
)
CONTROLS = {
    name: _DECLARED[name]
    for names in (*SIDEBAR.values(), *DRAWER.values(), _ON_PAGES)
    for name in names
}
DRAWER_PARAMETERS = [name for name in PARAMETERS if name not in IN_SIDEBAR]


def stimulus_controls(stage: Stage, without: Iterable[str] = ()) -> list[str]:
    used = [name for name in ("hold", *STIMULI, "electrode") if name in stage.used_settings]
    names = ("protocol", *stage.protocol_settings, *used)
    return [name for name in names if name not in without]


def drug_controls(stage: Stage, without: Iterable[str] = ()) -> list[str]:
    """A switch for each blocker but those named, and a dose for each that is on."""
    offered = {switch: name for switch, name in BLOCKER_SWITCHES.items() if name not in without}
    return [*offered, *dose_controls(stage, without)]


def dose_controls(stage: Stage, without: Iterable[str] = ()) -> list[str]:
    return [DOSES[name].name for name in stage.block if name not in without]


def synapse_controls(workspace: Workspace) -> list[str]:
    return ["single", "synapses"] if workspace["single"] else ["single"]


class Control(BaseComponent):
    """A setting's label, inputs, hint and error. `assets/control.js` draws it."""

    _namespace, _type = "discsyn", "Control"

    def __init__(self, name: str, span: Span | None = None, folded: bool | None = None) -> None:
        """`folded` says which of its two places a movable control is in."""
        self._prop_names, self._valid_wildcard_attributes = ["setting"], []
        setting, span = CONTROLS[name], span or SLIDERS.get(name)
        kind = "number" if isinstance(setting, Number) else type(setting).__name__.lower()
        look: dict[str, Any] = {"kind": kind, "folded": folded, "listed": name == "classic"}
        if name in ("preset", "any_preset"):
            look["apart"] = _OTHER_PRESETS
        if name in DRAFTED:
            look["drafted"] = True
        super().__init__(setting=asdict(setting) | look | {"span": span and span._asdict()})


def sidebar_groups() -> list[Component]:
    def controls(title: str) -> list[Component]:
        places = dict.fromkeys(MOVABLE, title == FOLDED)
        return [Control(name, folded=places.get(name)) for name in SIDEBAR[title]]

    groups = [
        html.Fieldset([html.Legend(title), *controls(title)], className=f"group {title.lower()}")
        for title in SIDEBAR
        if title != FOLDED
    ]
    actions = [
        command("All parameters", "openDrawer", id="open-drawer"),
        button("Reset", "reset"),
        button("Pin this run to compare", "pin", id="pin"),
    ]
    rare = [
        html.Summary([FOLDED, html.Span(id="changed-count", className="badge")]),
        html.Div(actions, id="sidebar-actions", className="row"),
        html.Div(controls(FOLDED), className="group"),
    ]
    return [*groups, html.Details(rare, id="folded")]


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
        Control("any_preset"),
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
