"""A lab's sheet as it is, with our reading drawn on it. `assets/sheet.mjs` shows the grid."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

import orjson
from dash import html

from discsyn import InputError, Question, Reading
from discsyn.data.block import Block
from discsyn.data.reading import SWEEP_TIME
from discsyn.display.wording import counted
from discsyn.readers.measurements.read import FileReader
from discsyn.readers.measurements.roles import ROLES
from discsyn.readers.table.sheet import Sheet
from discsyn.runs.progress import Progress

from ..tasks import SHORT_COST, Files, Patch, Task
from ..ui.controls import Control
from ..ui.widgets import Component, button, command, element, graph, heading, panel
from .own_file import SLOT, OwnFile
from .preview import as_it_stands, as_measured
from .questions import as_guessed, check_unassumed, reading_form, role_words, unit_options

REMEMBERED = "readings"  # the browser sends those that it has kept as a file of this name
MOST_CELLS, MOST_ROWS, MOST_OFFERED = 100_000, 5000, 20
HOW = (
    "Click a cell, and Shift-click another to select a block; or use the arrow keys, with Shift. "
    "Then say what the selection is."
)


def layout() -> Component:
    def choice(name: str, label: str, options: Mapping[str, str] | None = None) -> Component:
        items = [html.Option(text, value=value) for value, text in (options or {}).items()]
        select = html.Select(items, id=f"sheet-{name}")
        return html.Label([label, select], id=f"about-{name}", hidden=not items)

    def pointer(label: str, what: str) -> Component:
        return element(html.Button, label, className="button", data_point=what)

    whole = [
        choice("name", "Sheet"),
        choice("kind", "It holds", {"course": "time courses", "table": "a strength on each row"}),
        choice("direction", "Time runs", {"down": "down", "across": "across"}),
    ]
    selected = [
        html.Span(id="sheet-selection", role="status"),
        pointer("Headings", "headings"),
        pointer("Group names", "groups"),
        pointer("Numbers", "numbers"),
        pointer("A title", "none"),
        choice("role", "Role"),
        choice("unit", "Given as"),
    ]
    grid = [
        html.Div(whole, className="row"),
        element(html.Div, id="sheet-frame", role="group", aria_label="The sheet"),
        html.Div(selected, className="row"),
        html.P(HOW, id="sheet-how", className="note"),
    ]
    keeping = [
        command("Save this reading", "request", "reading-file", id="save-reading"),
        element(html.Button, "Open a reading…", className="button", id="open-reading"),
    ]
    beside = [
        graph("sheet-plot", "What was read from the sheet."),
        html.Div([Control("scale"), Control("decimal")], className="options"),
        html.Div(keeping, className="row"),
    ]
    return panel(
        "sheet",
        heading("sheet"),
        html.Div(id="sheet-offer"),
        html.Div(id=f"form-{SLOT}", className="form"),
        html.Div([html.Div(grid, id="sheet-cells"), html.Div(beside)], id="pointing"),
        look="card",
    )


def tasks(file: OwnFile) -> list[Task]:
    def save(progress: Progress, files: Files) -> Patch:
        text = (file.read(files).reading or Reading()).to_toml()
        return Patch(download={"name": "discsyn-reading.toml", "text": text})

    cost = 2 * SHORT_COST
    return [
        Task("sheet", file.inputs, cost, partial(_shown, file), uploads=[SLOT, REMEMBERED]),
        Task("reading-file", file.inputs, cost, save, "on_request", uploads=[SLOT]),
    ]


def _shown(file: OwnFile, progress: Progress, files: Files) -> Patch:
    """As much as can be read: the cells, their block, the roles, and the numbers."""
    reader, reading, figure = file.reader(files), Reading(), None
    title, problem, is_read = "Check the reading", "", False
    try:
        reading = reader.reading
        data = reader.measurements()
        reading, figure = data.reading or reading, as_measured(data)
        check_unassumed(reading)
        count = counted(len(data.series), "recording" if data.courses else "measurement")
        title, is_read = f"Your sheet, read as {count}", True
    except Question as question:
        reading = (
            question.reading
            if question.reading.columns
            else replace(reading, doubts=question.reading.doubts)
        )
    except InputError as error:
        title, problem = "This sheet cannot be read so", str(error)
    if figure is None and reading.columns:
        with suppress(InputError):
            figure = as_it_stands(reader.table, reading)
    sheet = _sheet_of(file, files, reader, reading)
    form = reading_form(SLOT, replace(reading, first_rows=()), file.chosen)
    grid = _grid(sheet, reader, reading) if sheet else {}
    if is_read and any(file.chosen.values()):
        grid["remember"] = _to_remember(file, reading)
    caption = problem or (" ".join(reading.notes) if is_read else "")
    return Patch(
        sheet=grid | {"stamp": file.upload["stamp"]},
        figures={"sheet-plot": figure} if figure else {},
        text={"sheet-title": title, "sheet-caption": caption, "announcer": problem or title},
        props={
            f"form-{SLOT}": {"children": form},
            "sheet-offer": {"children": _offer(file, files, reader)},
        },
        attributes={
            "sheet-caption": {"class": "error" if problem else ""},
            "sheet-plot": {"hidden": figure is None},
            "sheet-cells": {"hidden": sheet is None},
            "save-reading": {"hidden": not is_read},
        },
    )


def _sheet_of(file: OwnFile, files: Files, reader: FileReader, reading: Reading) -> Sheet | None:
    """While the sheet or the decimal mark is in question, the first of the choices is shown."""
    with suppress(InputError):
        return reader.sheet
    answers = {str(d.key or d.option): d.choices[0] for d in reading.doubts if d.choices}
    with suppress(InputError):
        return FileReader(files[SLOT], "auto", answers.pop("decimal", "auto"), {}, answers).sheet
    return None


def _grid(sheet: Sheet, reader: FileReader, reading: Reading) -> dict[str, Any]:
    width = int(sheet.rows.widths.max(initial=1))
    count = min(MOST_ROWS, max(MOST_CELLS // width, 1))
    grid: dict[str, Any] = {
        "rows": {
            str(line): [cell[:100] for cell in cells[:MOST_CELLS]]
            for line, cells in sheet.rows[:count]
        },
        "width": min(width, MOST_CELLS),
        "more": max(len(sheet.rows) - count, 0),
        "names": sheet.names,
        "name": sheet.name,
        "kind": reader.assume.get("kind") or _kind(reading),
        "across": reader.assume.get("time_runs") == "across",
        "roles": [
            {
                "role": role,
                "words": role_words(role),
                "units": list(unit_options(role, units).items()),
            }
            for role, units in ROLES.items()
        ],
    }
    with suppress(InputError):
        block = reader.block
        grid |= {"block": vars(block), "across": block.across}
        grid["columns"] = _columns(block, reader.table.lines_across, reading)
    return grid


def _kind(reading: Reading) -> str:
    has_strength = any(column.role == "strength" for column in reading.columns)
    return "course" if reading.is_course else "table" if has_strength else ""


def _columns(block: Block, lines_across: Sequence[int], reading: Reading) -> list[dict[str, Any]]:
    """Each with its place in the sheet: a column there, or a line if time runs across."""
    guesses = {doubt.key: doubt.guess for doubt in reading.doubts if doubt.option == "columns"}
    columns = [
        as_guessed(c, guesses.get(c.number)) for c in reading.columns if c.heading != SWEEP_TIME
    ]
    places = lines_across or range(block.left, block.left + len(columns))
    return [
        {
            "number": c.number,
            "place": place,
            "role": c.role,
            "choice": c.choice,
            "inDoubt": c.number in guesses,
        }
        for c, place in zip(columns, places, strict=False)
    ]


def _to_remember(file: OwnFile, reading: Reading) -> dict[str, Any]:
    """Without the lines that were skipped, which are this file's own."""
    assume = {key: value for key, value in reading.assume.items() if key != "skip"}
    skipped = str(reading.assume.get("skip", "")).split(",")
    marks = {
        at: cell for at, cell in reading.landmarks.items() if re.sub(r"\D", "", at) not in skipped
    }
    is_across = reading.block and reading.block.across
    headings = marks if is_across else [c.heading for c in reading.columns]
    return {
        "name": file.name,
        "headings": str(headings),
        "text": replace(reading, assume=assume, landmarks=marks).to_toml(),
    }


def _offer(file: OwnFile, files: Files, reader: FileReader) -> list[Component]:
    """The latest reading that the browser has kept and that fits, until the user says anything."""
    answered = file.chosen.get("assume", {}).keys() - {"sheet"}
    if answered or file.chosen.get("columns") or file.chosen.get("saved"):
        return []
    for kept in orjson.loads(files[REMEMBERED] or b"[]")[:MOST_OFFERED]:
        if reader.fits(str(kept["text"]).encode()):
            parts = [
                html.Span(f"This sheet is laid out like “{str(kept['name'])[:200]}”."),
                button(
                    "Read it the same way",
                    "choose",
                    {"slot": SLOT, "saved": kept["text"]},
                    "primary",
                ),
                element(
                    html.Button, "Forget my readings", className="button", id="forget-readings"
                ),
            ]
            return [html.Div(parts, className="doubt row")]
    return []
