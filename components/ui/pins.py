"""Pinned runs: their look on a plot, and the table of their outcomes and of what differs."""

from collections.abc import Mapping, Sequence
from typing import Any

from dash import html

from discsyn import Experiment
from discsyn.base.settings import Choice, Flag, Number, Subset
from discsyn.runs.experiment import SETTINGS, STAGE_SETTINGS

from ..state.workspace import PIN_NAMES, Workspace
from ..tasks import Patch
from .captions import with_rate
from .plots import DASHES
from .widgets import Component, button

FAINT = 0.5
PIN_COLOURS = dict(zip(PIN_NAMES, ("#D99100", "#2FA4B8", "#C05C92", "#7A8F2E"), strict=True))


def pin_style(name: str) -> dict[str, Any]:
    return {"dash": DASHES[1 + PIN_NAMES.index(name)]}


def pin_table(page: str, label: str = "") -> Component:
    """The current run's row is plain text, so that a drag does not go through React."""
    now = [html.Td(id=f"{page}-now-outcome"), html.Td(id=f"{page}-now"), html.Td()]
    bodies = [
        html.Tbody(html.Tr([html.Th("Now", scope="row"), *now])),
        html.Tbody(id=f"{page}-pins"),
    ]
    pins = html.Table([html.Caption("Pinned runs", className="unseen"), *bodies], className="pins")
    content = [pins, button(label, "pin")] if label else [pins]
    return html.Div(content, id=f"{page}-pinning", className="pinning")


def pin_patch(
    page: str,
    workspace: Workspace,
    ignoring: Sequence[str] = (),
    outcomes: Mapping[str, str] | None = None,
) -> Patch:
    """`outcomes` are by pin, and under "now"."""
    text = {
        f"{page}-now-outcome": (outcomes or {}).get("now", ""),
        f"{page}-now": _differences(workspace, ignoring)[0],
    }
    return Patch(
        text=text, props={f"{page}-pins": {"children": comparison(workspace, ignoring, outcomes)}}
    )


def comparison(
    workspace: Workspace, ignoring: Sequence[str] = (), outcomes: Mapping[str, str] | None = None
) -> Component:
    """A row for each pin."""
    return [
        html.Tr(
            [
                html.Th(name, scope="row", style={"--colour": PIN_COLOURS[name]}),
                html.Td((outcomes or {}).get(name, "")),
                html.Td(words),
                html.Td(button("×", "unpin", name, "small", aria_label=f"Remove pin {name}")),
            ]
        )
        for name, words in zip(workspace.pins, _differences(workspace, ignoring)[1:], strict=True)
    ]


def _differences(workspace: Workspace, ignoring: Sequence[str]) -> list[str]:
    """For the current run and each pin, its values of the settings in which they are not alike."""
    if not workspace.pins:
        return [""]
    runs = [workspace.subject, *workspace.pins.values()]
    edited = {name for run in runs for name in run.essential().settings()} - {*ignoring}
    names = [name for name in SETTINGS if name in edited and _differs(runs, name)]
    if not names:
        return ["Nothing differs yet: move a control.", *[""] * len(workspace.pins)]
    return [", ".join(_shown(run, name) for name in names if _applies(run, name)) for run in runs]


def _differs(runs: Sequence[Experiment], name: str) -> bool:
    """A setting that only some runs use, such as a drug's dose, tells them from the others."""
    return not all(_applies(run, name) and run[name] == runs[0][name] for run in runs)


def _applies(run: Experiment, name: str) -> bool:
    return name not in STAGE_SETTINGS or name in run.used_settings


def _shown(run: Experiment, name: str) -> str:
    setting, value = SETTINGS[name], run[name]
    if isinstance(setting, Number):
        amount = "off" if value is None else f"{value:.4g} {setting.unit}".strip()
        return with_rate(name, value, f"{setting.short} {amount}")
    if isinstance(setting, Choice):
        return setting.options[value]
    if isinstance(setting, Subset):
        return " + ".join(setting.options[item] for item in value) or "no drug"
    if isinstance(setting, Flag):
        return f"{setting.label} {'on' if value else 'off'}"
    first = " ".join(f"{time:g}" for time in value[:3])
    return f"{name} {first} … ({len(value)})" if len(value) > 3 else f"{name} {first}"
