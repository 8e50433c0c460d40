"""The slices that a student keeps. Each is stored as what was done to it, and as its number.

The browser keeps the notebook as versioned JSON, to which `notebook_file.py` adds whose it is.
"""

import json
import random
from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import chain, count
from typing import Any, NamedTuple

from discsyn import Experiment, InputError
from discsyn.base.errors import quoted
from discsyn.output.documents import FORMAT, check_format
from discsyn.runs.staged.slices import SLICE

from ..state.own_slice import from_stored
from ..state.practical import GROUP, REASON
from ..state.student import Student
from ..state.workspace import Workspace
from . import bottles
from .trial import Trial

KEY = "notebook"
MOST_SLICES, LONGEST = 240, 30_000  # characters, which fit in a spreadsheet's cell


class Entry(NamedTuple):
    group: str
    number: int
    trial: Trial
    excluded: str = ""  # the reason

    def is_same_slice(self, other: "Entry") -> bool:
        """Two computers may give one number to different experiments."""
        if self.number != other.number:
            return False
        return self.trial.goes_on_from(other.trial) or other.trial.goes_on_from(self.trial)


def entries_of(student: Student) -> list[Entry]:
    return from_text(student.notebook) if student.notebook else []


def from_text(text: str) -> list[Entry]:
    if len(text) > 2 * LONGEST:  # with room for an editor's indents
        raise InputError(f"This is too large for a notebook, which holds {MOST_SLICES} slices.")
    try:
        document = json.loads(text)
        check_format(document["format"])
        if sum(len(batch["slices"]) for batch in document[KEY]) > MOST_SLICES:
            raise InputError(f"It is too large: a notebook holds {MOST_SLICES} slices.")
        return [entry for batch in document[KEY] for entry in _batch(batch)]
    except InputError as error:
        raise InputError(f"The notebook cannot be read. {error}") from None
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
        raise InputError("The notebook cannot be read: it is cut short or garbled.") from None


def _batch(batch: Mapping[str, Any]) -> list[Entry]:
    run = Experiment().updated(batch["experiment"])
    if not run.stages:
        raise InputError(f"The group {quoted(batch['group'])} has no events.")
    timeline = from_stored(run.stages, str(batch.get("washes", "")))
    trial = Trial(run.receiver, timeline, str(batch.get("bottles", "")))
    return [
        Entry(GROUP.check(batch["group"]), int(SLICE.check(number)), trial, REASON.check(reason))
        for number, reason in batch["slices"].items()
    ]


def to_text(entries: Sequence[Entry]) -> str:
    alike: dict[tuple[str, Trial], dict[int, str]] = defaultdict(dict)
    for entry in entries:
        alike[entry.group, entry.trial][entry.number] = entry.excluded
    batches = [
        {"group": group, "experiment": trial.run.settings(), "slices": slices} | trial.of_bottles
        for (group, trial), slices in alike.items()
    ]
    return json.dumps({"format": FORMAT, KEY: batches}, separators=(",", ":"))


def stored_text(entries: Sequence[Entry]) -> str:
    text = to_text(entries)
    if len(entries) > MOST_SLICES or len(text) > LONGEST:
        raise InputError("The notebook is full. Save it, and remove a group to make room.")
    return text if entries else ""


def with_entries(workspace: Workspace, entries: Sequence[Entry]) -> Workspace:
    return workspace.with_student(notebook=stored_text(entries))


def with_kept(workspace: Workspace, numbers: Sequence[int], trial: Trial) -> Workspace:
    """A slice counts once: one that is kept again takes the place of its shorter recording."""
    entries, reasons = [], {}
    for old in entries_of(workspace.student):
        if old.number not in numbers:
            entries.append(old)
        elif trial.goes_on_from(old.trial):
            reasons[old.number] = old.excluded
        else:
            raise InputError(
                f"Slice {old.number} is in the group “{old.group}” already, and a slice counts "
                "once. Take a fresh slice, or remove that group."
            )
    typed = GROUP.check(workspace["group"]).strip()
    group = _free_name(typed or trial.title, trial, entries)
    if typed and group != typed:
        raise InputError(
            f"The group “{typed}” holds slices with other events or another model. "
            "Type another name, or empty the box."
        )
    added = [Entry(group, number, trial, reasons.get(number, "")) for number in numbers]
    return with_entries(workspace, entries + added)


def joined(own: Sequence[Entry], opened: Sequence[Entry]) -> list[Entry]:
    """The slices of both. Of two recordings of one the longer stays, and so does an exclusion."""
    entries = list(own)
    for new in opened:
        old = next((entry for entry in entries if entry.is_same_slice(new)), None)
        if old is not None and old.trial.goes_on_from(new.trial):
            entries[entries.index(old)] = old._replace(excluded=old.excluded or new.excluded)
            continue
        if old is not None:
            entries.remove(old)
            new = new._replace(excluded=old.excluded or new.excluded)
        entries.append(new._replace(group=_free_name(new.group, new.trial, entries)))
    return entries


def _free_name(name: str, trial: Trial, entries: Sequence[Entry]) -> str:
    """One group holds one experiment, so a name that another has taken gets a number."""
    taken = {entry.group for entry in entries if entry.trial.design != trial.design}
    numbered = (f"{_cut(name, GROUP.longest - 6)} ({number})" for number in count(2))
    return next(each for each in chain([_cut(name, GROUP.longest)], numbered) if each not in taken)


def _cut(name: str, longest: int) -> str:
    return name if len(name) <= longest else f"{name[: longest - 1]}…"


def fresh_numbers(workspace: Workspace, wanted: int) -> list[int]:
    """Of slices that are neither kept nor shown. A student with bottles has a series of them."""
    used = {entry.number for entry in entries_of(workspace.student)}
    if workspace["slice"] is not None:
        used.add(workspace["slice"])
    if workspace.bottle_token:
        own = bottles.own_slices(workspace.bottle_token)
        first = max((number + 1 for number in used if number in own), default=own.start)
        candidates = list(range(first, first + wanted + len(used)))
    else:
        candidates = random.sample(range(1, 100_000), wanted + len(used))
    return [number for number in candidates if number not in used][:wanted]
