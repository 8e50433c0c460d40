"""What a student does with the notebook."""

from collections.abc import Callable, Sequence
from typing import Any

from discsyn import InputError

from ..state.own_slice import FRESH
from ..state.practical import REASON
from ..state.workspace import Workspace
from .notebook import entries_of, fresh_numbers, with_entries, with_kept
from .trial import Trial, shown_number

REPEATS = 6


def _keep_as(workspace: Workspace, numbers: Sequence[int]) -> Workspace:
    trial = Trial.of(workspace)
    if trial.timeline == FRESH:
        raise InputError("Nothing has been done to this slice yet. Stimulate it or wash in a drug.")
    if trial.bottles and not trial.token:
        raise InputError("Take your own bottles first.")
    return with_kept(workspace, numbers, trial)


def _keep(workspace: Workspace, _: None) -> Workspace:
    number = shown_number(workspace)
    if number is None:
        raise InputError(
            "The average slice is no recording. Press Fresh slice, or Repeat on 6 slices."
        )
    return _keep_as(workspace, [number])


def _exclude(workspace: Workspace, which: list[Any]) -> Workspace:
    reason = REASON.check(workspace["reason"]).strip()
    if not reason:
        raise InputError("Type a reason first: a slice is only left out for a stated one.")
    return _with_reason(workspace, which, reason).change({"reason": ""})


def _with_reason(workspace: Workspace, which: list[Any], reason: str) -> Workspace:
    """`which` is a group and a number."""
    entries = entries_of(workspace.student)
    changed = [e._replace(excluded=reason) if [e.group, e.number] == which else e for e in entries]
    return with_entries(workspace, changed)


def _remove_group(workspace: Workspace, group: str) -> Workspace:
    entries = entries_of(workspace.student)
    return with_entries(workspace, [entry for entry in entries if entry.group != group])


NOTEBOOK_ACTIONS: dict[str, Callable[[Workspace, Any], Workspace]] = {
    "keep_slice": _keep,
    "repeat_slices": lambda w, _: _keep_as(w, fresh_numbers(w, REPEATS)),
    "exclude_slice": _exclude,
    "include_slice": lambda w, which: _with_reason(w, which, ""),
    "remove_group": _remove_group,
}
