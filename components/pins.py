"""Pinned runs: their names on a plot, and the table of what differs between them."""

from collections.abc import Sequence
from typing import Any

from dash import html

from discsyn import Experiment
from discsyn.experiment import SETTINGS, STAGE_SETTINGS
from discsyn.settings import Choice, Flag, Number, Subset

from .plots import DASHES
from .widgets import Component, button, table
from .workspace import PIN_NAMES, Workspace

FAINT = 0.5


def pin_style(name: str) -> dict[str, Any]:
    return {"dash": DASHES[1 + PIN_NAMES.index(name)], "opacity": FAINT}


def comparison(workspace: Workspace, ignoring: Sequence[str] = ()) -> Component:
    """Only the settings in which the pinned runs and the current one are not all alike."""
    if not workspace.pins:
        return None
    runs = [workspace.subject, *workspace.pins.values()]
    edited = {name for run in runs for name in run.settings()} - {*ignoring}
    rows = [
        [getattr(setting, "symbol", "") or setting.label, *(_shown(run, name) for run in runs)]
        for name, setting in SETTINGS.items()
        if name in edited and len({run[name] for run in runs if _applies(run, name)}) > 1
    ]
    removals = [
        button("×", "unpin", name, "small", aria_label=f"Remove pin {name}")
        for name in workspace.pins
    ]
    note = None if rows else html.P("Nothing differs yet: move a control.", className="note")
    return [
        table("Pinned runs", ["Differs", "Now", *workspace.pins], [*rows, ["", "", *removals]]),
        note,
    ]


def _applies(run: Experiment, name: str) -> bool:
    return name not in STAGE_SETTINGS or name in ("protocol", "block", *run.protocol_settings)


def _shown(run: Experiment, name: str) -> str:
    setting, value = SETTINGS[name], run[name]
    if not _applies(run, name):
        return "–"
    if isinstance(setting, Number):
        return f"{value:.4g} {setting.unit}".strip()
    if isinstance(setting, Choice):
        return setting.options[value]
    if isinstance(setting, Subset):
        return ", ".join(setting.options[item] for item in value) or "none"
    if isinstance(setting, Flag):
        return "on" if value else "off"
    return ", ".join(f"{time:g}" for time in value[:4]) + f" … ({len(value)})" * (len(value) > 4)
