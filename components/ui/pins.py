"""Pinned runs: their look on a plot, and the table of their outcomes and of what differs."""

from collections.abc import Mapping, Sequence

from dash import html

from discsyn import Experiment
from discsyn.charts.captions import setting_of
from discsyn.charts.traces import FAINT, PIN_COLOURS, pin_style  # noqa: F401 (released here)
from discsyn.runs.experiment import SETTINGS, STAGE_SETTINGS

from ..state.workspace import Workspace
from ..tasks import Patch
from .widgets import Component, button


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
    return [
        ", ".join(setting_of(run, name) for name in names if _applies(run, name)) for run in runs
    ]


def _differs(runs: Sequence[Experiment], name: str) -> bool:
    """A setting that only some runs use, such as a drug's dose, tells them from the others."""
    return not all(_applies(run, name) and run[name] == runs[0][name] for run in runs)


def _applies(run: Experiment, name: str) -> bool:
    return name not in STAGE_SETTINGS or name in run.used_settings
