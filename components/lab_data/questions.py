"""A file's reading on the page: the doubts, and for spikes the first rows with their roles."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import dash_mantine_components as dmc
from dash import html

from discsyn import Question, Reading
from discsyn.data.block import POINTERS
from discsyn.data.reading import ANY_COLUMN, MAX_ASKED, REVERSED, SWEEP_TIME, Column, Doubt
from discsyn.data.roster import COUNT, MOVE, RENAME
from discsyn.model.constants import USUAL_BATH_CA
from discsyn.readers.data_points.row_protocols import QUESTIONS
from discsyn.readers.data_points.scales import SCALE

from ..tasks import to_json
from ..ui.widgets import Component, button, element, scrolling

MAX_COLUMNS = 40
GROUP_RULES = {
    "counter": "the name without its counter",
    "last_number": "the name without its last number",
    "numbers": "the name without any number",
    "brackets": "what is in the brackets",
    "first_word": "the name's first word",
    "name": "the whole name",
    "labels": "not in the name",
}
_WORDS = {
    **SCALE.options,
    "us": "µs",
    "unused": "not used",
    "minutes": "time",
    "strength": "response",
    "series": "group",
    "sweep": "sweep number",
    "course": "time courses",
    "table": "a strength on each row",
    "omit": "Leave them out",
    "keep": "Count them",
    "spikes": "spikes per burst",
    "pairings": "pairings per burst",
    "post_spikes": "postsynaptic spikes",
    "gap": "postsynaptic interval",
    "pre": "presynaptic times",
    "post": "postsynaptic times",
    "bursts": "bursts per train",
    "burst_rate": "burst rate (Hz)",
    "rest": "rest between trains",
    "rate": "repeat rate (Hz)",
    "frequency": "frequency (Hz)",
    "hold": "holding voltage (mV)",
    "bath_ca": "bath calcium",
    "relative": f"× the usual {USUAL_BATH_CA} mM",
    "mg": "magnesium (mM)",
    "stimulus": "stimulus (1 is strong)",
    "parameter": "another parameter",
    "n": "n of a mean",
    "excluded": "marks exclusions",
    **GROUP_RULES,
    "silent": "a silent cell",
    "times": "Yes, they are times",
}
_ERROR_SCALES = {"fraction": "as a fraction", "percent": "in percent"}

# What may be said of a time course, each with its label and what holds if it is left empty.
_OF_AN_INDUCTION = {
    "frequency": ("Frequency (Hz)", ""),
    "spikes": ("Pulses per burst", ""),
    "bursts": ("Bursts per train", "one"),
    "burst_rate": ("Burst rate (Hz)", ""),
    "trains": ("Trains", "one"),
    "rest": ("Rest between (s)", ""),
}
_OF_A_COURSE = _OF_AN_INDUCTION | {
    "sweep_s": ("Seconds a sweep", ""),
    "induction": ("Induced at (min)", "zero"),
    "baseline": ("Baseline (from-to)", "all before it"),
    "window": ("Lasting (from-to)", "last five minutes"),
}
_TETANUS = {"frequency": 100, "spikes": 100}
USUAL_PROTOCOLS: dict[str, dict[str, int]] = {
    "100 Hz for 1 s": _TETANUS,
    "The same, 3 times, 20 s apart": _TETANUS | {"trains": 3, "rest": 20},
    "10 theta bursts": {"frequency": 100, "spikes": 4, "bursts": 10, "burst_rate": 5},
    "900 pulses at 1 Hz": {"frequency": 1, "spikes": 900},
}


def check_unassumed(reading: Reading) -> None:
    """Where Python and the CLI go on with a warning, the page asks."""
    if reading.assumptions:
        raise Question(*reading.assumptions, reading=replace(reading, assumptions=()))


def reading_form(slot: str, reading: Reading, chosen: Mapping[str, Any]) -> list[Component]:
    """`chosen` is what the user has answered about this file so far."""
    doubts, answers = [*reading.doubts, *reading.assumptions][:MAX_ASKED], chosen.get("assume", {})
    is_open = not reading.columns or any(doubt.key in (ANY_COLUMN, "kind") for doubt in doubts)
    is_course = reading.is_course or (is_open and bool(answers.keys() & _OF_A_COURSE.keys()))
    boxed = _OF_A_COURSE if is_course else {}
    form = [_question(slot, doubt) for doubt in doubts if doubt.key not in boxed]
    if words := [_words(doubt) for doubt in doubts if doubt.key in boxed]:
        form.append(html.Div(" ".join(words), className="doubt row"))
    actions = _confirmation(slot, reading, [doubt for doubt in doubts if doubt.key not in boxed])
    if is_course:
        form += _course_settings(slot, reading, answers)
    elif is_open and reading.columns:
        form.append(
            html.Div(
                _box(slot, "sweep_s", label="Seconds a sweep"), className="row course-settings"
            )
        )
    if is_course or (is_open and reading.columns) or any(map(_is_typed, doubts)):
        send = element(html.Button, "Use these answers", className="button")
        actions.insert(0, send)
    if reading.first_rows:
        form.append(_rows(slot, reading, doubts))
    unseen = [
        key
        for key in answers
        if key not in (*boxed, *POINTERS) and not key.startswith((COUNT, MOVE, RENAME))
    ]
    if given := [f"{key} = {answers[key]}" for key in unseen]:
        actions.append(html.Span(f"You said: {'; '.join(given)[:300]}.", className="note"))
    if any(chosen.values()):
        actions.append(button("Undo my choices", "choose", {"slot": slot}))
    return [*form, html.Div(actions, className="row")]


def _confirmation(slot: str, reading: Reading, doubts: Sequence[Doubt]) -> list[Component]:
    """A button that accepts the guesses on show, if there are any."""
    guesses = {str(d.key): d.guess for d in doubts if d.option == "assume" and d.guess}
    if "skip" in guesses:
        guesses["skip"] = ",".join(doubt.guess for doubt in doubts if doubt.key == "skip")
    columns = {}
    if any(d.option in ("columns", "scale", "layout") and d.key != ANY_COLUMN for d in doubts):
        columns = {str(c.number): c.choice for c in reading.columns if c.heading != SWEEP_TIME}
        columns |= {str(doubt.key): doubt.guess for doubt in doubts if doubt.option == "columns"}
    if not guesses and not columns:
        return []
    label = "Confirm this reading"
    if [*guesses] == ["skip"] and not columns:
        label = "Leave those lines out" if "," in guesses["skip"] else "Leave that line out"
    answers = {"slot": slot, "columns": columns, "assume": guesses}
    return [button(label, "choose", answers, "primary")]


def _is_typed(doubt: Doubt) -> bool:
    return doubt.option in ("assume", "sample_rate") and not doubt.choices and doubt.key != "skip"


def _words(doubt: Doubt) -> str:
    if doubt.assumed and doubt.key == "rate":
        return "If more than one: how many a second, in Hz?"
    if doubt.assumed and doubt.key == "window":
        return f"{doubt.words} Give the minutes under Lasting, such as {doubt.guess}."
    words = QUESTIONS.get(str(doubt.key), doubt.words) if doubt.assumed else doubt.words
    return words.replace(" (sweep_s)", "")


def _question(slot: str, doubt: Doubt) -> Component:
    key, words = str(doubt.key or doubt.option), _words(doubt)
    parts: list[Component] = [html.Span(words)]
    label = f"Answer: {words}"
    if doubt.option == "assume" and doubt.choices:
        options = {"": "Choose…"} | {choice: _WORDS.get(choice, choice) for choice in doubt.choices}
        parts.append(_select([slot, "assume", key], options, doubt.guess, label))
    elif _is_typed(doubt):
        parts.append(_box(slot, key, aria_label=label, placeholder="Type, then Enter"))
    return html.Div(parts, className="doubt row")


def _box(slot: str, key: str, value: str = "", **more: Any) -> Component:
    box = element(dmc.TextInput, size="xs", value=value, **more)
    return element(html.Div, box, key=key + value, data_answer=to_json([slot, key]).decode())


def _course_settings(slot: str, reading: Reading, answers: Mapping[str, str]) -> list[Component]:
    stated = {column.role for column in reading.columns}
    if reading.is_course and "sweep_s" not in answers:
        stated.add("sweep_s")
    boxes = [
        _box(slot, key, answers.get(key, ""), label=label, placeholder=if_empty)
        for key, (label, if_empty) in _OF_A_COURSE.items()
        if key not in stated
    ]
    form = [html.Div(boxes, className="row course-settings")]
    if stated & {"frequency", "delay", "pre", "post"}:
        return form
    cleared = dict.fromkeys(_OF_AN_INDUCTION, "")
    usual = [
        button(label, "choose", {"slot": slot, "assume": cleared | settings})
        for label, settings in USUAL_PROTOCOLS.items()
    ]
    return [html.Div([html.Span("Usual protocols:"), *usual], className="row"), *form]


def _rows(slot: str, reading: Reading, doubts: Sequence[Doubt]) -> Component:
    guesses = {doubt.key: doubt.guess for doubt in doubts if doubt.option == "columns"}
    about = {"scale": ("strength",), "unit": ("time", "interval"), "layout": ("time", "id")}
    roles = {role for doubt in doubts for role in about.get(doubt.option, ())}
    head = [
        element(
            html.Th,
            _selectors(slot, as_guessed(column, guesses.get(column.number)), reading),
            scope="col",
            data_doubt=str(column.number in guesses or column.role in roles).lower(),
        )
        for column in reading.columns[:MAX_COLUMNS]
    ]
    body = [
        html.Tr([html.Td(cell[:30]) for cell in row[:MAX_COLUMNS]]) for row in reading.first_rows
    ]
    return scrolling(html.Table([html.Thead(html.Tr(head)), html.Tbody(body)]), "The first rows")


def as_guessed(column: Column, guess: str | None) -> Column:
    """What confirming would make of a column that is in doubt."""
    if guess is None:
        return column
    role, *parts = guess.split(":")
    return replace(column, role=role, unit=next((part for part in parts if part != REVERSED), ""))


def _selectors(slot: str, column: Column, reading: Reading) -> list[Component]:
    target = [slot, "columns", str(column.number)]
    roles = {role: role_words(role) for role in reading.roles}
    parts = [_select(target, roles, column.role, f"Role of {column.name}")]
    if units := reading.roles[column.role]:
        options = unit_options(column.role, [*units, *({column.unit} - {"", "?"})])
        options = options if column.choice in options else {"": "unit not stated"} | options
        parts.append(_select(target, options, column.choice, f"Unit of {column.name}"))
    return [*parts, html.Span(column.heading[:60] or f"column {column.number}")]


def role_words(role: str) -> str:
    return _WORDS.get(role, role)


def unit_options(role: str, units: Sequence[str]) -> dict[str, str]:
    """The words for each choice that `columns` takes."""
    words = _ERROR_SCALES if role == "error" else _WORDS
    options = {f"{role}:{unit}": words.get(unit, unit) for unit in units}
    if role in ("delay", "strength"):
        options |= {f"{key}:{REVERSED}": f"{text}, sign reversed" for key, text in options.items()}
    return options


def _select(target: Sequence[str], options: Mapping[str, str], value: str, label: str) -> Component:
    items = [html.Option(text, value=key, selected=key == value) for key, text in options.items()]
    choose = to_json(target).decode()
    # A new key makes React start the element afresh, with the new option selected.
    return element(html.Select, items, key=choose + value, data_choose=choose, aria_label=label)
