"""Three unknown drugs for each student, which follow from the class's code and the student's name.

Both go into a token, which the browser keeps among the answers. It names no drug, and any server
can work the bottles out from it.
"""

import hashlib
import re
import unicodedata
from collections.abc import Mapping
from typing import Any

from discsyn import InputError

from ..state.practical import CONTENTS, GUESSES, LETTERS, NO_CLASS
from ..state.workspace import Workspace

OWN_SLICES = 1000  # numbers in a row that belong to one student


def token_for(code: str, name: str) -> str:
    """Case, accents, punctuation and the order of a name's words do not count."""
    letters = unicodedata.normalize("NFKD", name.casefold())
    words = re.findall(r"\w+", "".join(c for c in letters if not unicodedata.combining(c)))
    if not words:
        raise InputError("Type your name first: it decides which bottles you get.")
    return f"{code or NO_CLASS}:{_digest(' '.join(sorted(words)))[:10]}"


def class_of(token: str) -> str:
    return token.rpartition(":")[0]


def contents(token: str) -> dict[str, str]:
    """Three different ones, by letter. Hand-ins are marked by this, so it must never change."""
    shuffled = sorted(CONTENTS, key=lambda name: _digest(f"{token}/{name}"))
    return dict(zip(LETTERS, shuffled, strict=False))


def own_slices(token: str) -> range:
    first = 100_000 + int(_digest(token), 16) % (900_000 - OWN_SLICES)
    return range(first, first + OWN_SLICES)


def is_committed(answers: Mapping[str, Any], token: str) -> bool:
    return f"{token}/committed" in answers


def are_out(workspace: Workspace) -> bool:
    return bool(workspace["bottles"] or workspace["washes"])


def are_secret(workspace: Workspace) -> bool:
    answers = workspace.recall("answers")
    return are_out(workspace) and not is_committed(answers, workspace.bottle_token)


def in_class(workspace: Workspace, code: str) -> Workspace:
    if code in ("", NO_CLASS):
        return workspace
    return workspace.with_answer("class", code)


def take(workspace: Workspace) -> Workspace:
    """The bottles stay the same from now on, even if the name is corrected."""
    token = workspace.bottle_token or token_for(workspace.class_code, workspace["student"])
    return workspace.with_answer("bottles", token)


def commit(workspace: Workspace) -> Workspace:
    if missing := [letter for letter, guess in GUESSES.items() if not workspace[guess.name]]:
        raise InputError(f"Choose what is in bottle {missing[0]} before you commit.")
    return workspace.with_answer(f"{workspace.bottle_token}/committed", "yes")


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()
