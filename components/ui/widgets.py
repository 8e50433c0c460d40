"""Small pieces of page that many pages share."""

from collections.abc import Iterable, Sequence
from typing import Any

import dash_mantine_components as dmc
from dash import html

from ..tasks import to_json
from .prose import with_links

Component = Any  # Dash's generated signatures do not admit data-* and aria-* keywords


def element(tag: Any, children: Any = None, **attributes: Any) -> Component:
    """A component whose `data_x` and `aria_x` keywords become `data-x` and `aria-x`."""
    named = {
        name.replace("_", "-") if name.startswith(("data_", "aria_")) else name: value
        for name, value in attributes.items()
        if value is not None
    }
    return tag(children=children, **named) if children is not None else tag(**named)


def event(action: str, argument: Any = None, name: str | None = None) -> str:
    """The `data-event` of an element: what a click on it sends to `events.apply`."""
    return to_json({"do": action, "with": argument, "name": name}).decode()


def button(label: Any, action: str, argument: Any = None, look: str = "", **more: Any) -> Component:
    attributes = {"className": f"button {look}", "data_event": event(action, argument)} | more
    return element(html.Button, label, **attributes)


def command(label: Any, name: str, argument: str = "", look: str = "", **more: Any) -> Component:
    """A button that the browser handles by itself, in `assets/commands.js`."""
    attributes = {"className": f"button {look}", "data_command": name, "data_argument": argument}
    return element(html.Button, label, **(attributes | more))


def graph(name: str, description: str, clickable: bool = False) -> Component:
    keys = " Arrow keys choose a point, and Enter opens it." if clickable else ""
    return element(
        html.Div,
        id=name,
        className="graph",
        role="application" if clickable else "group",
        tabIndex="0" if clickable else None,
        aria_label=description + keys,
    )


def panel(task: str, *children: Component, look: str = "") -> Component:
    """The part of a page that a task fills, with its progress bar and its messages."""
    status = [
        element(html.Span, className="status-text", role="status"),
        element(html.Progress, max="1", aria_label="Progress"),
        command("Cancel", "cancel", task, "cancel"),
        command("Run again", "request", task, "retry"),
    ]
    content = [html.Div(status, className="status"), *children]
    return html.Div(content, id=f"task-{task}", className=f"panel {look}")


def heading(name: str, title: str = "", caption: str = "") -> Component:
    """A title and a caption, which patches reach as `<name>-title` and `<name>-caption`."""
    return html.Div(
        [html.H2(title, id=f"{name}-title"), html.P(caption, id=f"{name}-caption")],
        className="heading",
    )


def scrolling(content: Component, label: str) -> Component:
    return element(
        html.Div, content, className="scroll", tabIndex="0", role="group", aria_label=label
    )


def table(label: str, headings: Sequence[str], rows: Iterable[Sequence[Any]]) -> Component:
    """A table whose cells are text or components."""
    body = [list(row) for row in rows]
    if all(isinstance(cell, str) for row in body for cell in row):  # one component, however long
        return scrolling(dmc.Table(data={"head": list(headings), "body": body}), label)
    head = html.Thead(html.Tr([html.Th(text, scope="col") for text in headings]))
    cells = html.Tbody([html.Tr([html.Td(cell) for cell in row]) for row in body])
    return scrolling(html.Table([head, cells]), label)


def term(text: Any, meaning: str, **more: Any) -> Component:
    """A word that explains itself on hover, focus or tap."""
    return element(html.Span, text, tabIndex="0", data_tip=meaning, **more)


def mark(holds: bool, text: str) -> Component:
    return html.Span(f"{'✓' if holds else '✗'} {text}", className=f"verdict {str(holds).lower()}")


def paragraphs(text: str) -> list[Component]:
    return [html.P(with_links(part)) for part in text.strip().split("\n\n") if part]
