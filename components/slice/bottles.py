"""Three unknown drugs for each student, which follow from the class's code and the student's name.

Both go into a token, which the browser keeps for the student. It names no drug, and any server
can work the bottles out from it.
"""

import hashlib

from discsyn import InputError

from ..state.names import words_of
from ..state.practical import (
    CONTENTS,
    GUESSES,
    LETTERS,
    NEW_CLASS,
    NO_CLASS,
    OF_BOTTLES,
    OWN_NAME,
    REASONS,
)
from ..state.workspace import Workspace

OWN_SLICES = 1000  # numbers in a row that belong to one student


def token_for(code: str, name: str) -> str:
    words = words_of(name)
    if not words:
        raise InputError("Type your name first: it decides which bottles you get.")
    return f"{code or NO_CLASS}:{_digest(' '.join(words))[:10]}"


def class_of(token: str) -> str:
    return token.rpartition(":")[0]


def are_of(token: str, name: str) -> bool:
    """Whether these bottles were taken under that name."""
    return bool(words_of(name)) and token == token_for(class_of(token), name)


def contents(token: str) -> dict[str, str]:
    """Three different ones, by letter. Hand-ins are marked by this, so it must never change."""
    shuffled = sorted(CONTENTS, key=lambda name: _digest(f"{token}/{name}"))
    return dict(zip(LETTERS, shuffled, strict=False))


def own_slices(token: str) -> range:
    first = 100_000 + int(_digest(token), 16) % (900_000 - OWN_SLICES)
    return range(first, first + OWN_SLICES)


def are_out(workspace: Workspace) -> bool:
    return bool(workspace["bottles"] or workspace.timeline.bottles)


def are_secret(workspace: Workspace) -> bool:
    return are_out(workspace) and workspace.bottle_token not in workspace.student.committed


def in_class(workspace: Workspace, code: str) -> Workspace:
    return workspace if code in ("", NO_CLASS) else workspace.with_student(class_code=code)


def is_in_an_earlier_class(workspace: Workspace) -> bool:
    """Such a class keeps the slices that its link gave when it was made."""
    return bool(workspace.class_code) and not workspace.class_code.startswith(NEW_CLASS)


def take(workspace: Workspace) -> Workspace:
    """The bottles stay the same from now on, even if the name is corrected."""
    if workspace.bottle_token:
        return workspace
    name = OWN_NAME.check(workspace[OWN_NAME.name])
    return workspace.with_student(token=token_for(workspace.class_code, name))


def answered(workspace: Workspace, control: str, text: str) -> Workspace:
    """With a guess or a reason for one of them."""
    student, token = workspace.student, workspace.bottle_token
    if token in student.committed:
        raise InputError("You have committed to your answers, so they can no longer be changed.")
    said = {(token, control): OF_BOTTLES[control].check(text)}
    return workspace.with_student(of_bottles={**student.of_bottles, **said})


def commit(workspace: Workspace) -> Workspace:
    if missing := [letter for letter, guess in GUESSES.items() if not workspace[guess.name]]:
        raise InputError(f"Choose what is in bottle {missing[0]} before you commit.")
    if len({workspace[guess.name] for guess in GUESSES.values()}) < len(GUESSES):
        raise InputError("The three bottles hold three different things. Choose each only once.")
    for reason in REASONS.values():
        reason.check(workspace[reason.name])  # a draft may be too long
    return workspace.with_student(committed=workspace.student.committed | {workspace.bottle_token})


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()
