"""What surrounds the pages: header, sidebar, messages and dialogs."""

from importlib.metadata import version
from typing import Any

import dash_mantine_components as dmc
from dash import html

from discsyn import Stage, __version__

from ..config import Config
from ..explore import figure_download
from ..lessons import protocol_view
from ..state.sharing import TOO_LARGE
from ..state.view import PAGE
from ..tasks import to_json
from ..ui.controls import drawer, sidebar_groups
from ..ui.widgets import Component, command, element, event, panel
from .pages import PAGES

MAIN_PAGES = ("explore", "lessons", "stages", "classics")
GRID = f"vendor/grid-{version('dash-ag-grid')}/"  # the folder of its scripts
FONT = "system-ui, -apple-system, 'Segoe UI', Roboto, 'Helvetica Neue', Arial, sans-serif"
THEME: Any = {
    "fontFamily": FONT,
    "primaryColor": "violet",
    "primaryShade": 7,
    "defaultRadius": "sm",
}


def page_layout(config: Config, is_room: bool = False) -> Component:
    setup = {
        "api": f"{config.url_prefix}api/",
        "uploadLimit": config.upload_mb * 1_000_000,
        "assets": f"{config.url_prefix}assets/",
        "grid": f"{config.url_prefix}{GRID}dash_ag_grid.min.js",
        "tooLarge": TOO_LARGE,
        "protocol": Stage().protocol,
        "isRoom": is_room,
    }
    pages = [
        html.Div(page.layout(), id=f"page-{name}", className="page") for name, page in PAGES.items()
    ]
    stage = html.Div(
        [_sidebar(), html.Div([protocol_view.layout(), *pages], id="pages")], id="stage"
    )
    shell = html.Div([_header(), html.Main([_messages(), stage])], id="shell")
    content = [
        shell,
        drawer(),
        _script_dialog(),
        _embed_dialog(config),
        figure_download.dialog(),
        html.Div(to_json(setup).decode(), id="setup", hidden=True),
    ]
    return dmc.MantineProvider(content, id="theme", theme=THEME)


def _header() -> Component:
    def go(page: str) -> dict[str, str]:
        return {"data_event": event("set", page, "page"), "data_opens": page}

    def label(page: str) -> list[Component]:  # a phone has room for the first word only
        first, *rest = PAGE.options[page].split()
        return [first, *(html.Span(f" {word}", className="wide") for word in rest)]

    tabs = [element(html.Button, label(p), className="header-button", **go(p)) for p in MAIN_PAGES]
    more = [element(dmc.MenuItem, PAGE.options[p], **go(p)) for p in PAGES if p not in MAIN_PAGES]
    share = [
        ("Copy link", "copyLink", ""),
        ("Save experiment", "request", "experiment-file"),
        ("Open experiment…", "openExperiment", ""),
        ("Download numbers (CSV)", "downloadCsv", ""),
        ("Download figure (SVG)", "downloadFigures", "svg"),
        ("Download figure (PNG)", "downloadFigures", "png"),
        ("Download an interactive figure", "request", "figure"),
        ("Copy as Python", "request", "script"),
        ("Embed in a course page…", "showEmbed", ""),
    ]
    display = [
        ("Light or dark", "toggleLook", "dark"),
        ("Projector mode", "toggleLook", "projector"),
    ]

    def items(entries: list[tuple[str, str, str]]) -> list[Component]:
        return [
            element(dmc.MenuItem, label, data_command=name, data_argument=argument)
            for label, name, argument in entries
        ]

    reminder = element(
        html.Button,
        "Work not downloaded",
        id="not-downloaded",
        className="header-button",
        title="Only this browser has it. Download it on the Lessons page.",
        data_event=event("set", "lessons", "page"),
    )
    tools = [reminder, _menu("Share", items(share)), _menu("View", items(display))]
    return html.Header(
        [
            html.H1(["discsyn", html.Small(f" {__version__}", className="wide")]),
            element(html.Nav, [*tabs, _menu("More", more)], aria_label="Pages"),
            html.Div(tools, id="tools"),
        ]
    )


def _menu(label: str, items: list[Component]) -> Component:
    target = {"component": "button", "className": f"header-button menu {label.lower()}"}
    menu: Component = dmc.Menu(
        [dmc.MenuTarget(label, boxWrapperProps=target), dmc.MenuDropdown(items)],
        shadow="md",
        position="bottom-start",
        withinPortal=False,
        transitionProps={"duration": 0},
    )
    # Mantine's placeholder is no menu item, so it trips screen readers; dmc lacks the switch.
    menu._prop_names.append("withInitialFocusPlaceholder")
    menu.withInitialFocusPlaceholder = False
    return menu


def _sidebar() -> Component:
    content = [
        element(html.Section, id="lesson", aria_label="Lesson"),
        html.H2(id="editing"),
        html.Div(id="lesson-controls", className="group"),
        *sidebar_groups(),
        command("Open the full page", "openFullPage", look="plain", id="full-page"),
    ]
    return element(html.Section, content, id="sidebar", aria_label="Controls")


def _messages() -> Component:
    notice = [html.Span(id="notice-text", role="alert"), command("Dismiss", "dismiss")]
    not_stored = [
        html.Span(id="not-stored-text", role="alert"),
        command("Download my work", "request", "answers"),
    ]
    too_large = [
        html.Span(
            "This experiment is too large for a link. Save it as a file to keep or share it."
        ),
        command("Save experiment", "request", "experiment-file"),
    ]
    return html.Div(
        [
            html.Div(
                [html.Span(id="offline", role="alert"), command("Try again", "reconnect")],
                id="connection",
                className="banner",
            ),
            html.Div(not_stored, id="not-stored", className="banner"),
            html.Div(id="opened"),
            html.Div(id="way-back", className="banner"),
            html.Div(notice, id="notice", className="banner"),
            html.Div(html.Span(id="unused", role="status"), className="banner"),
            html.Div(too_large, id="too-large", className="banner"),
            panel("request", look="request"),
            html.P("The charts are still loading…", id="loading"),
            html.P(id="figure-title", hidden=True),
            html.P(id="tip", role="tooltip", hidden=True),
            html.P(id="announcer", className="unseen", role="status"),
        ]
    )


def _script_dialog() -> Component:
    code = element(html.Pre, id="script", tabIndex="0")
    return dmc.Modal(
        [code, command("Copy", "copyText", "script", look="primary")],
        id="script-dialog",
        title="This view as Python",
        size="lg",
        closeButtonProps={"aria-label": "Close"},
    )


def _embed_dialog(config: Config) -> Component:
    origins = ", ".join(config.framing_origins())
    words = f"Paste this into a page at {origins}."
    if not origins:
        words = (
            "This server lets no other site frame it yet. Ask whoever runs it to add your course's "
            "address to DISCSYN_EMBED_FROM, and then paste this into the course page."
        )
    code = element(html.Pre, id="embed-code", tabIndex="0")
    return dmc.Modal(
        [html.P(words), code, command("Copy", "copyText", "embed-code", look="primary")],
        id="embed-dialog",
        title="This view in a course page",
        size="lg",
        closeButtonProps={"aria-label": "Close"},
    )
