"""Which recordings count. A guess that leaves one out, or that might, is asked about."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from itertools import takewhile

import numpy as np

from ...base.arrays import Array
from ...base.errors import quoted
from ...data.reading import Column, Doubt
from ...data.roster import COUNT, Entry
from ...display.wording import a_few
from ..data_points.answers import CHOICES, YES_NO, Answers
from ..data_points.recording import Recording, excluded_rows
from ..meanings.vocabulary import is_percent, scale_of_recording
from ..table.table import Table, listed_lines
from ..time_courses.screening import copies_among, is_varied, summaries_among

AS_ASKED = "left out, as asked"
_LARGEST_GRID = 1_000_000  # cells; recordings with yet more times of their own share none
_SUSPECTED = {
    "hidden": "The workbook hides these",
    "summaries": "These look like means or errors of other recordings",
    "copies": "These repeat other recordings, perhaps on another scale",
}
# By a recording's place in the list: the reason to leave it out, and whether that is plain.
Suspects = Mapping[int, tuple[str, bool]]


def reasons_of(
    table: Table,
    columns: Sequence[Column],
    recordings: Sequence[Recording],
    entries: Sequence[Entry],
    answers: Answers,
) -> tuple[list[str], set[int], list[Doubt]]:
    """For each recording, why it does not count; and which are suspect."""
    said = [answers.counted.get(e.name, answers.counted.get(e.signed_name)) for e in entries]
    reasons, doubts = [AS_ASKED if own is False else "" for own in said], []
    is_excluded = excluded_rows(table, columns)
    for index, recording in enumerate(recordings):
        if not len(recording.rows):
            reasons[index] = "it has no point"
        elif said[index] is None and is_excluded[recording.rows].all():
            reasons[index] = "the file marks it as excluded"
    names = [recording.label(table) for recording in recordings]
    grid = _on_shared_times(recordings)
    screens = {
        "hidden": _hidden(table, recordings),
        "summaries": _summaries(names, grid),
        "copies": _copies(recordings, names, entries, grid),
    }
    for key, suspects in screens.items():
        choice, plain, unsure = answers.chosen[key], list[str](), list[str]()
        for index, (reason, is_plain) in suspects.items():
            if not (reasons[index] or said[index] or choice == "keep"):
                reasons[index] = reason if is_plain else ""
                (plain if is_plain else unsure).append(entries[index].name)
        doubts += _asked(key, choice, plain, unsure)
    counted = [each for each, reason in zip(recordings, reasons, strict=True) if not reason]
    return reasons, set().union(*screens.values()), doubts + _hidden_points(table, counted, answers)


def _asked(
    key: str, choice: str | None, plain: Sequence[str], unsure: Sequence[str]
) -> list[Doubt]:
    def doubt(names: Sequence[str], guess: str) -> Doubt:
        fate = "they are left out" if guess == "omit" else "they count all the same"
        words = f"{_SUSPECTED[key]}, and {fate}: {a_few([*map(quoted, names)], most=8)}."
        return Doubt(words, "assume", key, guess, CHOICES[key], assumed=True)

    def one_doubt(name: str) -> Doubt:
        words = f"{quoted(name)} may be no recording of its own. Does it count?"
        return Doubt(words, "assume", COUNT + name, "yes", YES_NO, assumed=True)

    if not (plain or choice):
        return [doubt(unsure, "keep")] if unsure else []
    singly = [one_doubt(name) for name in unsure]
    return singly if choice else [doubt(plain, "omit"), *singly]


def _hidden(table: Table, recordings: Sequence[Recording]) -> Suspects:
    hidden = [table.is_hidden(each.response.number)[each.rows].all() for each in recordings]
    return {i: ("it is hidden", not all(hidden)) for i in np.flatnonzero(hidden).tolist()}


def _hidden_points(table: Table, counted: Sequence[Recording], answers: Answers) -> list[Doubt]:
    places = set()
    for each in [] if answers.chosen["hidden_points"] else counted:
        if not (is_hidden := table.is_hidden(each.response.number)[each.rows]).all():
            places |= {table.at(index, each.response.number)[0] for index in each.rows[is_hidden]}
    words = f"The workbook hides points on {listed_lines(sorted(places) or [0])}, and they count."
    doubt = Doubt(words, "assume", "hidden_points", "keep", CHOICES["hidden"], assumed=True)
    return [doubt] if places else []


def _on_shared_times(recordings: Sequence[Recording]) -> Array:
    """A row for each, with NaN where it has no point."""
    minutes = np.unique(np.concatenate([[], *(each.minutes for each in recordings)]))
    is_shared = len(minutes) * len(recordings) <= _LARGEST_GRID
    grid = np.full((len(recordings), len(minutes) * is_shared), np.nan)
    for values, each in zip(grid, recordings if grid.size else (), strict=False):
        values[minutes.searchsorted(each.minutes)] = each.values
    return grid


def _summaries(names: Sequence[str], grid: Array) -> Suspects:
    found = summaries_among(names, grid)
    unnamed = list(takewhile(lambda index: not names[index], reversed(range(len(names)))))
    if not grid.size and 2 * len(unnamed) < len(names):  # rows below the last that has a name
        found |= dict.fromkeys(reversed(unnamed), False)
    return {index: ("it sums up other recordings", plain) for index, plain in found.items()}


def _copies(
    recordings: Sequence[Recording], names: Sequence[str], entries: Sequence[Entry], grid: Array
) -> Suspects:
    """It is plain if the names agree, or if one is raw and the other normalised."""
    sharing, suspects = defaultdict(list), {}
    has_names = len({*names}) > 1 and not any(recording.turn > 1 for recording in recordings)
    whole = grid[:, np.isfinite(grid).all(axis=0)]
    has_one_clock = whole.size > 0.75 * grid.size  # but for a few gaps
    for index, recording in enumerate(recordings):
        sharing[has_one_clock or recording.minutes.tobytes()].append(index)
    for indices in (own for times, own in sharing.items() if times and len(own) > 1):
        found = copies_among([whole[i] if has_one_clock else recordings[i].values for i in indices])
        pairs = {indices[copy]: indices[original] for copy, original in found.items()}
        are_all_twice = max(Counter(pairs.values()).values(), default=0) == 1 and (
            2 * len(pairs) == len(indices)
        )
        for copy, original in pairs.items():
            is_rescaled = _is_normalised(recordings[copy]) != _is_normalised(recordings[original])
            is_stated = scale_of_recording(names[copy]) or is_percent(names[copy])
            is_namesake = has_names and f"{names[copy]} ".startswith(f"{names[original]} ")
            is_plain = is_namesake or (is_rescaled and bool(is_stated or are_all_twice))
            if is_plain or is_varied(recordings[copy].values):
                suspects[copy] = f"it repeats {entries[original].name}", is_plain
    return suspects


def _is_normalised(recording: Recording) -> bool:
    first, largest = recording.values[0], np.abs(recording.values).max()
    return bool(abs(first) < 0.2 * largest or min(abs(first - 1), abs(first / 100 - 1)) < 0.15)
