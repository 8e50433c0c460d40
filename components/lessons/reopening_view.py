"""The banner about a file that a student has opened, with the choice that it may need."""

from dash import html

from discsyn.display.wording import counted

from ..slice.notebook import entries_of
from ..state.practical import CONTENTS, GUESSES, LETTERS, REASONS
from ..state.student import Part, Student
from ..state.workspace import Workspace
from ..tasks import Patch
from ..ui.widgets import Component, button, table
from .catalog import Catalog
from .reopening import OWNER, Choice, Opened, close, disagreements

_NAMES = {
    Part.ANSWERS: "answers to the lessons",
    Part.BOTTLES: "bottles",
    Part.NOTEBOOK: "notebook",
}


def shown(workspace: Workspace, catalog: Catalog) -> tuple[Workspace, Patch]:
    """A file that needs no more choices is announced once, and then let go."""
    opened, question = Opened.of(workspace), None
    if opened is None:
        return workspace, Patch(props={"opened": {"children": None}})
    own, other, text = workspace.student, opened.file.student, {}
    if not opened.asked:
        whose = f"the work of {other.name}" if other.name else "the file"
        text["notice-text"] = f"You have opened {whose}. {opened.words}".strip()
        workspace = close(workspace)
    elif opened.asked[0] == OWNER:
        question = _whose_question(own, other)
    else:
        question = _which_question(own, other, Part(opened.asked[0]), catalog)
    return workspace, Patch(props={"opened": {"children": question}}, text=text)


def _whose_question(own: Student, other: Student) -> list[Component]:
    theirs, ours = (f"“{each.name}”" if each.name else "someone unnamed" for each in (other, own))
    words = f"This file is the work of {theirs}, and this browser holds that of {ours}."
    choices: dict[Choice, str] = {
        "mine": "Both are mine",
        "file": "Delete this browser's work, and open the file",
    }
    if other.notebook:
        choices["both"] = "Only add its slices"
    return [html.P(words, role="alert"), _buttons(OWNER, choices | {"browser": "Cancel"})]


def _which_question(own: Student, other: Student, part: Part, catalog: Catalog) -> list[Component]:
    here, there = own.revisions[part], other.revisions[part]
    if part is Part.BOTTLES and own.token != other.token:
        words = "The file has bottles that were taken under another name, or in another class."
    elif there and here.follows(there):
        words = f"The file has an earlier version of your {_NAMES[part]}, so the later one stays."
    else:
        words = f"The file and this browser have different versions of your {_NAMES[part]}."
    rows = [
        [_label(key, part, catalog), _said(own, key, part), _said(other, key, part)]
        for key in (LETTERS if part is Part.BOTTLES else disagreements(own, other, part))
    ]
    if part is not Part.BOTTLES:  # the table may scroll
        words += f" They differ in {counted(len(rows), 'place')}."
    choices: dict[Choice, str] = {"browser": "Keep this browser's", "file": "Use the file's"}
    if part is Part.NOTEBOOK:
        choices["both"] = "Keep the slices and exclusions of both"
    return [
        html.P(words, role="alert"),
        table("The differences", ["Where", "This browser", "The file"], rows),
        _buttons(part, choices),
    ]


def _buttons(asked: str, choices: dict[Choice, str]) -> Component:
    buttons = [button(label, "choose_version", [asked, name]) for name, label in choices.items()]
    return html.Div(buttons, className="row")


def _label(key: str, part: Part, catalog: Catalog) -> str:
    if part is Part.BOTTLES:
        return f"Bottle {key}"
    name, _, step = key.rpartition("/")
    lesson = catalog.find(name) if part is Part.ANSWERS else None
    return f"{lesson.title}, step {step}" if lesson else key


def _said(student: Student, key: str, part: Part) -> str:
    if part is Part.ANSWERS:
        return f"A draft: {student.drafts[key]}" if key in student.drafts else student.answers[key]
    if part is Part.BOTTLES:
        guess = student.of_bottles.get((student.token, GUESSES[key].name), "")
        reason = student.of_bottles.get((student.token, REASONS[key].name), "")
        return f"{CONTENTS.get(guess, 'No guess')}. {reason}"
    entries = [entry for entry in entries_of(student) if entry.group == key]
    excluded = [
        f"{entry.number} is excluded ({entry.excluded})" for entry in entries if entry.excluded
    ]
    return "; ".join([counted(len(entries), "slice"), *excluded])
