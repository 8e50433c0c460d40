"""A hook for MkDocs. It fills the reference pages from the code, so they cannot go stale."""

import argparse
import html
import sys
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

sys.path.insert(0, str(Path(__file__).parents[2]))  # the dashboard goes by its folder's name here

import discsyn
from discsyn.charts.glossary import MEANINGS
from discsyn.cli.arguments import build_parser
from discsyn.model.constants import GROUPS
from discsyn.runs.experiment import STAGE_SETTINGS

MARK = "<!-- generated -->"
NOTICE = (
    "The built manual"  # starts the paragraph that tells a reader of the Markdown where to look
)
FIRST = [
    "simulate",
    "Protocol",
    "Result",
    "Experiment",
    "Stage",
    "read_measurements",
    "compare",
    "fit",
]


def table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [headings, ["---"] * len(headings), *rows]
    cells = ([html.escape(cell, quote=False).replace("|", r"\|") for cell in row] for row in lines)
    return "\n".join(f"| {' | '.join(row)} |" for row in cells)


def python() -> Iterator[str]:
    yield "::: discsyn\n    options: {members: false, show_root_heading: false}"
    for name in dict.fromkeys([*FIRST, *sorted(discsyn.__all__, key=str.swapcase)]):
        found = getattr(discsyn, name)
        if not isinstance(found, dict):  # by its own module, since `predict` also names one
            path = f"{found.__module__}.{name}" if callable(found) else found.__name__
            yield f"::: {path}\n    options: {{heading: discsyn.{name}}}"


def commands() -> Iterator[str]:
    (choices,) = (
        a.choices for a in build_parser()._actions if isinstance(a, argparse._SubParsersAction)
    )
    for name, parser in choices.items():
        yield f"## discsyn {name}\n\n```text\n{parser.format_help()}```"


def parameters() -> Iterator[str]:
    protocol = [
        [
            f"`{name}`",
            ", ".join(getattr(own, "options", [getattr(own, "unit", "")])),
            f"{own.label}. {own.hint}",
        ]
        for name, own in STAGE_SETTINGS.items()
    ]
    yield "## The protocol"
    yield table(["Name", "Unit or choices", "Meaning"], protocol)
    for title, numbers in GROUPS.items():
        rows = [
            [
                f"`{n.name}`",
                f"{n.default:g} {n.unit}",
                f"{n.low:g} to {n.high:g}",
                n.origin,
                f"{n.label}. {n.hint}",
            ]
            for n in numbers
        ]
        yield f"## {title}"
        yield table(["Name", "Default", "Range", "Origin", "Meaning"], rows)
    presets = {name: discsyn.Parameters(name) for name in discsyn.PRESETS}
    changed = [n for n in discsyn.PARAMETERS if any(n in own for own in discsyn.PRESETS.values())]
    yield "## Where the presets differ"
    yield table(
        ["Name", *presets], ([f"`{n}`", *(f"{p[n]:g}" for p in presets.values())] for n in changed)
    )


def glossary() -> Iterator[str]:
    yield "## Words on the plots"
    yield table(["Word", "Meaning"], MEANINGS.items())
    yield "## Blockers"
    rows = [[f"`{name}`", each.label, each.hint] for name, each in discsyn.BLOCKERS.items()]
    yield table(["Name", "Drug", "What it does"], rows)


def on_page_markdown(markdown: str, page: Any, **_: Any) -> str:
    if MARK not in markdown:
        return markdown
    writers = {write.__name__: write for write in (python, commands, parameters, glossary)}
    written = markdown.partition(NOTICE)[0]
    return "\n\n".join([written, *writers[page.file.name]()])
