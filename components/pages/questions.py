"""A file's reading on the page: its first rows, a selector over each column, and the doubts."""

from collections.abc import Mapping, Sequence
from typing import Any

import dash_mantine_components as dmc
from dash import html

from discsyn import Reading
from discsyn.data.reading import REVERSED, Column, Doubt
from discsyn.readers.strengths import SCALE

from ..tasks import to_json
from ..widgets import Component, button, element, scrolling

MAX_COLUMNS = 40
_WORDS = {
    **SCALE.options,
    "us": "µs",
    "unused": "not used",
    "spikes": "spikes per burst",
    "pairings": "pairings per burst",
    "post_spikes": "postsynaptic spikes",
    "gap": "postsynaptic interval",
    "pre": "presynaptic times",
    "post": "postsynaptic times",
    "rate": "repeat rate (Hz)",
    "frequency": "frequency (Hz)",
    "hold": "holding voltage (mV)",
    "silent": "a silent cell",
    "skip": "Leave out line",
}
_ERROR_SCALES = {"fraction": "as a fraction", "percent": "in percent"}


def reading_form(slot: str, reading: Reading, chosen: Mapping[str, Any]) -> list[Component]:
    """`chosen` is what the user has answered about this file so far."""
    doubts = reading.doubts
    form = [_question(slot, doubt) for doubt in doubts]
    if reading.first_rows:
        form.append(_rows(slot, reading))
    actions = [button("Undo my choices", "choose", {"slot": slot})] * bool(chosen)
    guesses = {str(d.key): d.guess for d in doubts if d.option == "assume" and d.guess}
    of_columns = any(d.option in ("columns", "scale", "layout") for d in doubts) and reading.columns
    if guesses or of_columns:
        columns = {str(c.number): c.choice for c in reading.columns} if of_columns else {}
        label = (
            "Leave that line out"
            if [*guesses] == ["skip"] and not columns
            else "Confirm this reading"
        )
        actions.insert(
            0,
            button(
                label, "choose", {"slot": slot, "columns": columns, "assume": guesses}, "primary"
            ),
        )
    return [*form, html.Div(actions, className="row")]


def _question(slot: str, doubt: Doubt) -> Component:
    words: list[Component] = [html.Span(doubt.words)]
    key, label = str(doubt.key or doubt.option), f"Answer: {doubt.words}"
    if doubt.option == "assume" and doubt.choices:
        options = {"": "Choose…"} | {choice: _WORDS.get(choice, choice) for choice in doubt.choices}
        words.append(_select([slot, "assume", key], options, doubt.guess, label))
    elif doubt.option in ("assume", "sample_rate") and key != "skip":
        target = to_json([slot, "assume", key]).decode()
        box = element(dmc.TextInput, size="xs", aria_label=label, placeholder="Type, then Enter")
        words.append(element(html.Div, box, key=key, data_choose=target))
    return html.Div(words, className="doubt row")


def _rows(slot: str, reading: Reading) -> Component:
    columns = reading.columns[:MAX_COLUMNS]
    doubted = {doubt.key for doubt in reading.doubts if doubt.option == "columns"}
    about = {"scale": ("strength",), "unit": ("time", "interval"), "layout": ("time", "id")}
    roles = {role for doubt in reading.doubts for role in about.get(doubt.option, ())}
    head = [
        element(
            html.Th,
            _selectors(slot, c, reading),
            scope="col",
            data_doubt=str(c.number in doubted or c.role in roles).lower(),
        )
        for c in columns
    ]
    body = [
        html.Tr([html.Td(cell[:30]) for cell in row[:MAX_COLUMNS]]) for row in reading.first_rows
    ]
    return scrolling(html.Table([html.Thead(html.Tr(head)), html.Tbody(body)]), "The first rows")


def _selectors(slot: str, column: Column, reading: Reading) -> list[Component]:
    target = [slot, "columns", str(column.number)]
    roles = {role: _WORDS.get(role, role) for role in reading.roles}
    parts = [_select(target, roles, column.role, f"Role of {column.name}")]
    if units := reading.roles[column.role]:
        words = _ERROR_SCALES if column.role == "error" else _WORDS
        listed = dict.fromkeys([*units, column.unit] if column.unit not in ("", "?") else units)
        options = {f"{column.role}:{unit}": words.get(unit, unit) for unit in listed}
        if column.role in ("delay", "strength"):
            options |= {
                f"{key}:{REVERSED}": f"{text}, sign reversed" for key, text in options.items()
            }
        options = options if column.choice in options else {"": "unit not stated"} | options
        parts.append(_select(target, options, column.choice, f"Unit of {column.name}"))
    return [*parts, html.Span(column.heading[:60] or f"column {column.number}")]


def _select(target: Sequence[str], options: Mapping[str, str], value: str, label: str) -> Component:
    items = [html.Option(text, value=key, selected=key == value) for key, text in options.items()]
    choose = to_json(target).decode()
    # A new key makes React start the element afresh, with the new option selected.
    return element(html.Select, items, key=choose + value, data_choose=choose, aria_label=label)
