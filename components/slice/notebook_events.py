"""What a student does with the notebook."""

import json
from collections.abc import Callable, Sequence
from typing import Any

from discsyn import InputError
from discsyn.readers.containers.text import decode

from ..state.practical import GROUP
from ..state.workspace import FRESH, Workspace
from . import rig
from .notebook import KEY, Entry, entries_of, fresh_numbers, from_text, with_added, with_entries
from .trial import Trial, shown_number

REPEATS = 6


def _kept(workspace: Workspace, numbers: Sequence[int]) -> Workspace:
    trial = Trial.of(workspace)
    if workspace.stages == FRESH:
        raise InputError("Nothing has been done to this slice yet. Stimulate it or wash in a drug.")
    if trial.washes and not trial.token:
        raise InputError("Take your own bottles first.")
    group = workspace["group"].strip() or _usual_name(trial)
    return with_added(workspace, [Entry(group, number, trial) for number in numbers])


def _usual_name(trial: Trial) -> str:
    stages = zip(trial.labels, trial.run.stages, strict=True)
    inductions = [label for label, stage in stages if not rig.is_moment(stage)]
    name = " → ".join(inductions or trial.labels)
    return name if len(name) <= GROUP.longest else f"{name[: GROUP.longest - 1]}…"


def _keep(workspace: Workspace, _: None) -> Workspace:
    number = shown_number(workspace)
    if number is None:
        raise InputError(
            "The average slice is no recording. Press Fresh slice, or Repeat on 6 slices."
        )
    return _kept(workspace, [number])


def _exclude(workspace: Workspace, number: int) -> Workspace:
    reason = workspace["reason"].strip()
    if not reason:
        raise InputError("Type a reason first: a slice is only left out for a stated one.")
    return _with_reason(workspace, number, reason).change({"reason": ""})


def _with_reason(workspace: Workspace, number: int, reason: str) -> Workspace:
    entries = entries_of(workspace.recall("answers"))
    changed = [e._replace(excluded=reason) if e.number == number else e for e in entries]
    return with_entries(workspace, changed)


def _remove_group(workspace: Workspace, group: str) -> Workspace:
    entries = entries_of(workspace.recall("answers"))
    return with_entries(workspace, [entry for entry in entries if entry.group != group])


def is_notebook(content: bytes) -> bool:
    try:
        document = json.loads(decode(content))
    except (ValueError, RecursionError):
        return False
    return isinstance(document, dict) and KEY in document


def open_notebook(workspace: Workspace, content: bytes) -> Workspace:
    """Its slices join those that are there."""
    return with_added(workspace, from_text(decode(content))).change({"notebook": True})


NOTEBOOK_ACTIONS: dict[str, Callable[[Workspace, Any], Workspace]] = {
    "keep_slice": _keep,
    "repeat_slices": lambda w, _: _kept(w, fresh_numbers(w, REPEATS)),
    "exclude_slice": _exclude,
    "include_slice": lambda w, number: _with_reason(w, number, ""),
    "remove_group": _remove_group,
}
