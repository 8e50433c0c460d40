"""A lab's sheet as it is, with our reading drawn on it. `assets/sheet.mjs` shows the grid."""

from bisect import bisect
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

import orjson
from dash import html

from discsyn import InputError, Question, Reading
from discsyn.data.reading import SWEEP_TIME
from discsyn.data.roster import RENAME
from discsyn.display.wording import counted
from discsyn.readers.measurements.read import FileReader
from discsyn.readers.measurements.roles import ROLES
from discsyn.readers.table.sheet import Sheet
from discsyn.readers.table.table import Table
from discsyn.runs.progress import Progress

from ..tasks import Files, Patch, Task
from ..ui.controls import Control
from ..ui.widgets import Component, button, command, element, graph, heading, panel, scrolling
from .handover import packed
from .own_file import SLOT, OwnFile
from .preview import as_it_stands, as_measured
from .questions import (
    GROUP_RULES,
    as_guessed,
    check_unassumed,
    reading_form,
    role_words,
    unit_options,
)

REMEMBERED = "readings"  # the browser sends those that it has kept as a file of this name
MOST_CELLS, MOST_ROWS, MOST_OFFERED = 100_000, 5000, 20
HOW = (
    "Click a cell, and Shift-click another to select a block; or use the arrow keys, with Shift. "
    "Then say what the selection is."
)
ROSTER_HOW = "Type a name to rename a group, or to move a recording. Untick one to leave it out."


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
        pointer("Another table", "table"),
    ]
    grid = [
        html.Div(whole, className="row"),
        element(html.Div, id="sheet-frame", role="group", aria_label="The sheet"),
        html.Div(selected, className="row"),
        html.P(HOW, id="sheet-how", className="note"),
    ]
    headings = ("Counts", "Where", "Group", "Time", "Baseline")
    head = html.Thead(html.Tr([html.Th(text, scope="col") for text in headings]))
    roster = [
        html.H3("Roster"),
        choice("rule", "The group is", GROUP_RULES),
        html.Div(id="roster-groups", className="row"),
        scrolling(html.Table([head, html.Tbody(id="roster-rows")]), "The roster"),
        html.Datalist(id="roster-names"),
        html.P(ROSTER_HOW, className="note"),
    ]
    keeping = [
        command("Save this reading", "request", "reading-file", id="save-reading"),
        element(html.Button, "Open a reading…", className="button", id="open-reading"),
    ]
    beside = [
        graph("sheet-plot", "What was read from the sheet."),
        html.Div(roster, id="roster", hidden=True),
    ]
    return panel(
        "sheet",
        heading("sheet"),
        html.Div(id="sheet-offer"),
        html.Div(id=f"form-{SLOT}", className="form"),
        html.Div([html.Div(grid, id="sheet-cells"), html.Div(beside)], id="pointing"),
        html.Div(
            [Control("scale"), Control("decimal"), *keeping], id="sheet-options", className="row"
        ),
        look="card",
    )


def tasks(file: OwnFile) -> list[Task]:
    def save(progress: Progress, files: Files) -> Patch:
        text = (file.read(files).reading or Reading()).to_toml()
        return Patch(download={"name": "discsyn-reading.toml", "text": text})

    cost = file.cost
    return [
        Task("sheet", file.inputs, cost, partial(_shown, file), uploads=[SLOT, REMEMBERED]),
        Task("reading-file", file.inputs, cost, save, "on_request", uploads=[SLOT]),
    ]


def _shown(file: OwnFile, progress: Progress, files: Files) -> Patch:
    """As much as can be read: the cells, their block, the roles, and the numbers."""
    reader, reading, figure = file.reader(files), Reading(), None
    title, problem, read = "Check the reading", "", None
    try:
        reading = reader.reading
        data = reader.measurements()
        reading, figure = data.reading or reading, as_measured(data)
        check_unassumed(reading)
        count = counted(len(data.series), "recording" if data.courses else "measurement")
        title, read = f"Your sheet, read as {count}", data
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
    is_read = read is not None
    if is_read and any(file.chosen.values()):
        grid["remember"] = _to_remember(file, reading)
    caption = problem or (" ".join(reading.notes) if is_read else "")
    return Patch(
        sheet=grid | {"stamp": file.upload["stamp"], "roster": _roster(reading)},
        handed=packed(read),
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
        "rule": reader.assume.get("group_by") or _guessed_rule(reading),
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
        blocks = [vars(b) | {"address": b.address, "others": ()} for b in (block, *block.others)]
        grid |= {"block": blocks[0], "blocks": blocks, "across": block.across}
        grid["columns"] = _columns(reader.table, reading)
    return grid


def _kind(reading: Reading) -> str:
    has_strength = any(column.role == "strength" for column in reading.columns)
    return "course" if reading.is_course else "table" if has_strength else ""


def _guessed_rule(reading: Reading) -> str:
    asked = (*reading.doubts, *reading.assumptions)
    return next((doubt.guess for doubt in asked if doubt.key == "group_by"), "counter")


def _roster(reading: Reading) -> dict[str, Any]:
    """As `assets/modules/roster.mjs` takes it. Only a time course can take up another column."""
    return {
        "entries": [
            entry.as_dict()
            | {"baseline": entry.baseline_words}
            | {"kind": entry.kind if reading.is_course or entry.kind == "recording" else "part"}
            for entry in reading.roster
        ],
        "ownGroups": [k.removeprefix(RENAME) for k in reading.roster.takes if k.startswith(RENAME)],
    }


def _columns(table: Table, reading: Reading) -> list[dict[str, Any]]:
    """Each with its place in the sheet: a column there, or a line if time runs across."""
    guesses = {doubt.key: doubt.guess for doubt in reading.doubts if doubt.option == "columns"}
    columns = [
        as_guessed(c, guesses.get(c.number)) for c in reading.columns if c.heading != SWEEP_TIME
    ]
    counting = {entry.start[0] for entry in reading.roster if entry.counts}
    return [
        {
            "number": c.number,
            "place": table.at(0, c.number)[0 if table.lines_across else 1],
            "table": max(bisect(table.starts, c.number) - 1, 0),
            "role": c.role,
            "choice": c.choice,
            "inDoubt": c.number in guesses,
            "isLeftOut": bool(counting) and c.role == "strength" and c.number not in counting,
        }
        for c in columns
    ]


def _to_remember(file: OwnFile, reading: Reading) -> dict[str, Any]:
    is_across = reading.block and reading.block.across
    headings = reading.landmarks if is_across else [c.heading for c in reading.columns]
    return {"name": file.name, "headings": str(headings), "text": reading.to_toml()}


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
