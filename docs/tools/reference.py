"""Writes the reference pages from the code, below their marks. A test fails if they are stale.

As a hook for MkDocs, it gives the site a richer page of Python.
"""

import argparse
import html
import inspect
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
PAGES = Path(__file__).parents[1] / "reference"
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


def public_names() -> list[str]:
    names = dict.fromkeys([*FIRST, *sorted(discsyn.__all__, key=str.swapcase)])
    return [name for name in names if not isinstance(getattr(discsyn, name), dict)]


def python() -> Iterator[str]:
    yield described(discsyn)
    for name in public_names():
        found = getattr(discsyn, name)
        call = f"`{name}{arguments(found)}`\n\n" if inspect.isfunction(found) else ""
        yield f"## discsyn.{name}\n\n{call}{described(found)}"
        if methods := [*methods_of(found)]:
            yield "\n".join(methods)


def described(found: Any) -> str:
    """Its docstring, whose examples `help` shows."""
    text = (inspect.getdoc(found) or "").partition("Examples\n---")[0]
    return f"```text\n{text.strip()}\n```"


def arguments(function: Any) -> str:
    """Without their types, and with plain defaults only, which read the same in every Python."""
    shown = []
    for each in inspect.signature(function).parameters.values():
        is_plain = each.default is each.empty or isinstance(each.default, int | float | str | None)
        if each.name not in ("self", "cls"):
            shown.append(
                each.replace(annotation=each.empty, default=each.default if is_plain else ...)
            )
    return str(inspect.Signature(shown)).replace("Ellipsis", "...")


def methods_of(found: Any) -> Iterator[str]:
    home = getattr(found, "__module__", found.__name__)
    for name, member in vars(found).items():
        function = getattr(member, "__func__", member)
        is_own = inspect.isfunction(function) and function.__module__ == home
        if is_own and function.__doc__ and not name.startswith("_") and "knock_out" not in name:
            yield f"- `{name}{arguments(function)}`: {function.__doc__.splitlines()[0]}"


def python_for_the_site() -> Iterator[str]:
    yield "::: discsyn\n    options: {members: false, show_root_heading: false}"
    for name in public_names():
        found = getattr(discsyn, name)  # by its own module, since `predict` also names one
        path = f"{found.__module__}.{name}" if callable(found) else found.__name__
        yield f"::: {path}\n    options: {{heading: discsyn.{name}}}"


def commands() -> Iterator[str]:
    (choices,) = (
        a.choices for a in build_parser()._actions if isinstance(a, argparse._SubParsersAction)
    )
    flags = {name: [*map(flag_row, parser._actions)] for name, parser in choices.items()}
    shared = [row for row in flags["run"] if all(row in own for own in flags.values())]
    yield "## Every command"
    yield table(["Argument", "Meaning"], shared)
    for name, parser in choices.items():
        yield f"## discsyn {name}\n\n{parser.description} {parser.epilog or ''}".strip()
        if own := [row for row in flags[name] if row not in shared]:
            yield table(["Argument", "Meaning"], own)


def flag_row(action: argparse.Action) -> list[str]:
    value = "" if action.nargs == 0 else str(action.metavar or action.dest.upper())
    choices = f"({', '.join(action.choices)})" if action.choices else ""
    name = " ".join([*action.option_strings[-1:], value]).strip()
    return [f"`{name}`", f"{(action.help or '').replace('%%', '%')} {choices}".strip()]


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


def filled(markdown: str, parts: Iterable[str]) -> str:
    return "\n\n".join([markdown.partition(MARK)[0] + MARK, *parts]) + "\n"


def current_pages() -> dict[Path, str]:
    writers = {PAGES / f"{w.__name__}.md": w for w in (python, commands, parameters, glossary)}
    return {path: filled(path.read_text("utf-8"), write()) for path, write in writers.items()}


def on_page_markdown(markdown: str, page: Any, **_: Any) -> str:
    is_python = page.file.src_uri == "reference/python.md"
    return filled(markdown, python_for_the_site()) if is_python else markdown


if __name__ == "__main__":
    for path, text in current_pages().items():
        path.write_text(text, "utf-8")
