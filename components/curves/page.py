"""Curves: the outcome against frequency, timing, any one setting or any two."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

from dash import html

from discsyn import Experiment, InputError
from discsyn.charts.captions import conditions
from discsyn.charts.ranges import Span
from discsyn.display.palette import COLOURS, LTD, LTP
from discsyn.evidence.caveats import clamp_notes
from discsyn.fitting.rivals import SPIKES_ONLY, can_express
from discsyn.output.export import python_script
from discsyn.runs.earlier_slice import NOT_HEBBIAN, is_not_hebbian
from discsyn.runs.stage import PROTOCOL
from discsyn.runs.sweeping.axes import AXES, MAIN_AXIS, applicable_axes, setting_along
from discsyn.runs.sweeping.sweeps import corners, sweep_cost

from ..state.navigation import PageRules
from ..state.workspace import Workspace
from ..tasks import Patch, Scene, Task
from ..ui.controls import MODEL, PLASTICITY, drug_controls, stimulus_controls
from ..ui.pins import PIN_COLOURS, pin_patch, pin_style, pin_table
from ..ui.widgets import Component, graph, heading, panel
from .events import SLOTS, changed, with_applicable_axes
from .figures import CHANGE_HEADING, Series, draw_curves, draw_map  # noqa: F401 (released here)
from .mechanisms import ENZYMES, currents_scene, rates_scene
from .ranking import ranking_scene

CLICK = " Click a point to open that run."
_VALUES = {
    "frequency": Span(1, 100).values(61),
    "delay": Span(-80, 80, 1).values(161),
    "hold": Span(-100, 0, 1).values(41),
}
_PROTOCOLS = {"frequency": "burst", "timing": "pair", "doublet": "doublet", "voltage": "pairing"}
# The ready curves: each one's protocol and axis.
FIXED = {
    kind: (protocol, {MAIN_AXIS[protocol]: _VALUES[MAIN_AXIS[protocol]]})
    for kind, protocol in _PROTOCOLS.items()
}
_PROTOCOLS["stimulus"] = "burst"
FIXED["stimulus"] = "burst", {"stimulus": Span(0, 2, 1).values(41)}
WITH_RIVALS = ("frequency", "timing", "doublet")
WORDS = {
    "frequency": (
        "Frequency decides the sign",
        "A presynaptic burst at each frequency: without drugs, and with each enzyme blocked.",
    ),
    "timing": ("The timing window", "One presynaptic and one postsynaptic spike, τ apart."),
    "doublet": (
        "Doublets widen the window",
        "One presynaptic spike and two postsynaptic ones, Δt apart; τ runs to the second.",
    ),
    "voltage": ("Pairing against voltage", "100 pulses at 2 Hz, with the cell clamped."),
    "stimulus": (
        "Inputs must cooperate",
        "The same burst at each stimulus: alone, and together with a strong second pathway. "
        "Even at 0, the synapses get glutamate.",
    ),
    "sweep": ("The outcome against one setting", "Everything else stays as the controls have it."),
    "map": ("The outcome against two settings", "Orange is potentiation, and blue is depression."),
}
PAGE_RULES = PageRules(changed, entered=with_applicable_axes)


def layout() -> list[Component]:
    plot = graph("curve", "The change in strength against the chosen setting.", clickable=True)
    return [
        panel("curve", heading("curve"), html.P(id="curve-finding"), plot, look="card fill"),
        pin_table("curve", "Pin to compare"),
    ]


def scene(workspace: Workspace, _: object) -> Scene:
    shown = _scene(workspace)
    has_finding = workspace["curve"] == "sensitivity" and bool(shown.tasks)
    shown.patch["attributes"]["curve-finding"] = {"hidden": not has_finding}
    return shown


def _scene(workspace: Workspace) -> Scene:
    kind = workspace["curve"]
    if kind == "rates":
        return rates_scene(workspace)
    if kind == "sensitivity":
        return ranking_scene(workspace)
    if kind == "currents":
        return currents_scene(workspace)
    if problem := _problem_of_axes(workspace):
        return _scene_without_a_curve(workspace, problem)
    axes = _axes(workspace)
    run = _base(workspace, workspace.subject, axes)
    rival, notes = _rival(workspace, run)
    if kind == "map":
        task, statements = _map_task(run, axes)
    else:
        task, statements = _curves_task(workspace, run, axes, rival)

    varied = [setting_along(axis) for axis in axes]
    hidden = [*varied, "protocol", "electrode"] if kind in FIXED else varied
    title, caption = WORDS[kind]
    if run.repeats > 1 and "repeats" not in varied and "rate" not in varied:
        caption += f" Given {run.repeats:,} times at {run.rate:g} Hz."
    patch = pin_patch("curve", workspace, ignoring=hidden)
    notes += clamp_notes(run)
    ends = corners(run, axes)
    notes += sorted({note for end in ends for note in end.effective.knock_out_notes(axes)})
    if NOT_HEBBIAN not in notes and any(map(is_not_hebbian, ends)):
        notes.append(NOT_HEBBIAN)
    caption_words = " ".join([caption + CLICK, *notes])
    patch["text"] |= {"curve-title": title, "curve-caption": caption_words}
    patch["attributes"] = {"curve": {"hidden": False}, "curve-pinning": {"hidden": kind == "map"}}
    return Scene(
        controls=_controls(kind, run, hidden),
        tasks=[task],
        patch=patch,
        script=partial(python_script, run, statements),
        title=f"{title} · {_held_fixed(run, varied)} · {conditions(run)}",
    )


def _axes(workspace: Workspace) -> dict[str, list[float]]:
    kind = workspace["curve"]
    if kind in FIXED:
        return FIXED[kind][1]
    return {workspace[slot]: _values(workspace, slot) for slot in SLOTS[kind]}


def _problem_of_axes(workspace: Workspace) -> str:
    """It may take two controls to mend. Each is set alone, so neither is refused."""
    slots = SLOTS.get(workspace["curve"], ())
    if len({setting_along(workspace[slot]) for slot in slots}) < len(slots):
        return "A heat map needs two different settings on its axes."
    for slot in slots:
        try:
            low, high = _ends(workspace, slot)
        except InputError as error:
            return str(error)
        if low >= high:
            return f"The range is empty: From ({low:g}) must be less than To ({high:g})."
    return ""


def _scene_without_a_curve(workspace: Workspace, problem: str) -> Scene:
    kind = workspace["curve"]
    varied = [setting_along(workspace[slot]) for slot in SLOTS[kind]]
    patch = Patch(
        text={"curve-title": WORDS[kind][0], "curve-caption": problem},
        attributes={"curve": {"hidden": True}, "curve-pinning": {"hidden": True}},
    )
    return Scene(_controls(kind, workspace.subject, varied), patch=patch)


def _base(workspace: Workspace, experiment: Experiment, axes: Mapping[str, Any]) -> Experiment:
    """The experiment that the curve varies, without what the curve itself sets."""
    kind = workspace["curve"]
    settings = {setting_along(axis): AXES[setting_along(axis)].default for axis in axes}
    settings.pop("repeats", None)
    changes: dict[str, Any] = {"protocol": _PROTOCOLS.get(kind, experiment.protocol), **settings}
    if kind in FIXED:
        changes["electrode"] = "first"
    if kind == "frequency":
        changes["block"] = [name for name in experiment.block if name not in ENZYMES]
    if experiment.protocol == "pairing" != changes["protocol"]:
        changes["hold"] = None  # the clamp came with that protocol
    run = experiment.updated(changes)
    return run if "repeats" in axes else run.essential()


def _rival(workspace: Workspace, run: Experiment) -> tuple[str, list[str]]:
    """The rule to draw, and what must be said of it."""
    kind, rival = workspace["curve"], workspace["rival"]
    if rival == "none" or kind not in WITH_RIVALS:
        return "none", []
    if not can_express(run):
        return "none", [SPIKES_ONLY]
    if kind == "frequency":
        return rival, ["These bursts have no postsynaptic spikes, so STDP rules give no change."]
    return rival, []


def _map_task(run: Experiment, axes: Mapping[str, list[float]]) -> tuple[Task, str]:
    (x, xs), (y, ys) = axes.items()
    inputs, render = [run.settings(), list(axes.items())], partial(draw_map, run, axes)
    task = Task("curve", inputs, sweep_cost(run, axes), render, points=len(xs) * len(ys))
    call = f"discsyn.heat_map(experiment, {x!r}, {xs}, {y!r}, {ys})"
    return task, f"grid = {call}\nprint(grid.delta_g.tolist())"


def _curves_task(
    workspace: Workspace, run: Experiment, axes: Mapping[str, list[float]], rival: str
) -> tuple[Task, str]:
    kind, ((axis, values),) = workspace["curve"], axes.items()
    series = _frequency_series(run) if kind == "frequency" else [Series("now", run)]
    if kind == "doublet":
        pair = run.replace(protocol="pair").essential()
        series.append(Series("a single pair", pair, COLOURS["static"], {"dash": "solid"}))
    if kind == "stimulus":
        both = run.replace(electrode="both")
        paired = Series("with a second pathway", both, COLOURS["second"], {"dash": "dash"})
        series = [Series("alone", run), paired]
    for name, pin in workspace.pins.items():
        pinned = _base(workspace, pin, axes)
        if kind == "frequency":  # a pin keeps its enzyme blockers
            pinned = pinned.updated({"block": pin.doses})
        if axis in applicable_axes(pinned):
            series.append(Series(f"pin {name}", pinned, PIN_COLOURS[name], pin_style(name)))
    inputs = [kind, rival, axes, [(each.name, each.run.settings()) for each in series]]
    cost = sum(sweep_cost(each.run, axes) for each in series)
    render = partial(
        draw_curves, series, axis, values, logarithmic=kind == "frequency", rival=rival
    )
    call = f"discsyn.sweep(experiment, {axis!r}, {values})"
    task = Task("curve", inputs, cost, render, points=len(values))
    return task, f"curve = {call}\nprint(curve.delta_g.tolist())"


def _controls(kind: str, run: Experiment, hidden: Sequence[str]) -> list[str]:
    slots = SLOTS.get(kind, ())
    controls = ["curve", *(f"{slot}{end}" for slot in slots for end in ("", "_from", "_to"))]
    if slots:
        controls.append("points")
    if kind in WITH_RIVALS:
        controls.append("rival")
    drugs = drug_controls(run, ENZYMES if kind == "frequency" else ())
    others = [*stimulus_controls(run), *drugs, *PLASTICITY, *MODEL]
    return controls + [name for name in others if name not in hidden]


def _held_fixed(run: Experiment, varied: Sequence[str]) -> str:
    """The protocol, with those of its numbers that stay the same along the curve."""
    names = [name for name in (*run.protocol_settings, "hold", *run.stimuli) if name in AXES]
    fixed = [name for name in names if name not in varied and run[name] is not None]
    words = [
        f"{AXES[name].label.lower()} {run[name]:g} {AXES[name].unit}".strip() for name in fixed
    ]
    return ", ".join([PROTOCOL.options[run.protocol], *words])


def _ends(workspace: Workspace, slot: str) -> tuple[float, float]:
    axis = AXES[workspace[slot]]
    return axis.check(workspace[f"{slot}_from"]), axis.check(workspace[f"{slot}_to"])


def _values(workspace: Workspace, slot: str) -> list[float]:
    values = Span(*_ends(workspace, slot), 1).values(workspace["points"])
    return sorted({round(value) for value in values}) if AXES[workspace[slot]].whole else values


def _frequency_series(run: Experiment) -> list[Series]:
    def blocked(enzyme: str) -> Experiment:
        return run.replace(block=[*run.block, enzyme])

    return [
        Series("no enzyme blocked", run, style={"marker": {"symbol": "circle"}}),
        Series(
            "okadaic acid (g = 0)",
            blocked("phosphatase"),
            LTP,
            {"marker": {"symbol": "triangle-up", "size": 8}},
        ),
        Series(
            "K252a (f = 0)",
            blocked("kinase"),
            LTD,
            {"marker": {"symbol": "triangle-down", "size": 8}},
        ),
    ]
