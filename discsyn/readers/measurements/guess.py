"""All the guesses about a table, in order: roles, times, recordings, groups and scales."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from ...base.errors import InputError
from ...data.reading import ANY_COLUMN, Column, Doubt, Reading
from ...data.roster import COUNT
from ..data_points.answers import YES_NO, Answers
from ..table.choices import Columns
from ..table.table import Table
from ..time_courses.recordings import time_doubts
from ..time_courses.responses import possible_recordings
from ..time_courses.sweeps import with_sweep_times
from .column_units import with_scales, with_units
from .grouping import unused_labels
from .missing_roles import Kinds
from .roles import ROLES, TIMES, kinds_of, remarks_on, roles_of  # noqa: F401 (released here)
from .roster import column_name, recordings_in, roster_of, with_baselines


def guess(
    table: Table, scale: str, choices: Columns, answers: Answers, saved: Sequence[Column] = ()
) -> Reading:
    """The reading of a table, with its roster. `apply` then guesses nothing of this again."""
    kinds = kinds_of(table)
    columns, doubts = roles_of(table, kinds, choices, answers, saved)
    reading = Reading(columns=columns, first_rows=table.first_rows, notes=table.notes, roles=ROLES)
    if open_roles := [doubt for doubt in doubts if doubt.key == ANY_COLUMN]:
        return reading.with_doubts(open_roles[:1])
    if all(column.role != "strength" for column in columns):
        raise InputError("No column has the role `strength`.")
    table = with_sweep_times(table, columns, answers)
    passed_over = _take_passed_over(table, columns, kinds, answers) if reading.is_course else []
    columns, of_times = with_units(table, columns)
    recordings = recordings_in(table, columns, answers)
    roster, of_recordings = roster_of(table, columns, recordings, answers)
    if reading.is_course:
        of_recordings += time_doubts(table, columns, recordings, answers)
    settled = {COUNT + e.name for e in roster if e.kind == "recording" and not e.counts}
    doubts += [doubt for doubt in passed_over if doubt.key not in settled]
    counted = [pair for pair in zip(roster, recordings, strict=False) if pair[0].counts]
    columns, of_scales = with_scales(table, columns, scale, [own for _, own in counted], answers)
    of_unused, notes = remarks_on(table, columns, kinds, answers)
    if counted and not of_unused:
        of_unused += unused_labels(table, columns, counted)
    return replace(
        reading,
        columns=columns,
        notes=[*table.notes, *notes],
        roster=with_baselines(roster, recordings, columns, answers),
    ).with_doubts([*doubts, *of_times, *of_scales, *of_unused, *of_recordings])


def read_columns(
    table: Table,
    scale: str,
    choices: Columns,
    assume: Mapping[str, Any] | None = None,
    saved: Sequence[Column] = (),
) -> Reading:
    """As released."""
    return guess(table, scale, choices, Answers.of(assume or {}), saved)


def _take_passed_over(
    table: Table, columns: list[Column], kinds: Kinds, answers: Answers
) -> list[Doubt]:
    """A column becomes a recording if the user says that it counts, or if it plainly is one."""
    doubts, model = [], next(column for column in columns if column.role == "strength")
    taken = [c for c in columns[: len(table.names)] if answers.counted.get(column_name(table, c))]
    for column, is_recording in list(possible_recordings(table, columns, kinds)):
        if (name := column_name(table, column)) not in answers.counted:
            now = "is taken for an error" if column.role == "error" else "is not used"
            words = f"{column.name} {now}, but could be another recording. Does it count?"
            if is_recording:
                taken.append(column)
                words = f"{column.name} is taken for a recording, and no error. Does it count?"
            usual = "yes" if is_recording else "no"
            doubts.append(Doubt(words, "assume", COUNT + name, usual, YES_NO, assumed=True))
    for column in taken:
        if column.role in ("unused", "error", "n"):
            own = replace(model, number=column.number, heading=column.heading)
            columns[column.number - 1] = own
    return doubts
