"""Drawing up a table's roster, in which every number is in one recording or has its reason."""

import hashlib
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from ...base.errors import quoted
from ...data.measurements import UNNAMED
from ...data.reading import SWEEP_TIME, UNUSED, Column, Doubt
from ...data.roster import COUNT, MOVE, RENAME, Baseline, Entry, Roster
from ..data_points.answers import CHOICES, Answers
from ..data_points.names import stems_of
from ..data_points.recording import Recording, excluded_rows, rows_as_recordings
from ..data_points.row_values import finite_in, partners
from ..data_points.scales import RAW
from ..meanings.cells import is_numeric
from ..table.table import Table, listed_lines
from ..time_courses.recordings import recordings_of
from .counting import AS_ASKED, reasons_of
from .grouping import as_asked, members_of


def recordings_in(table: Table, columns: Sequence[Column], answers: Answers) -> list[Recording]:
    if any(column.role == "minutes" for column in columns):
        return recordings_of(table, columns, answers)
    return list(rows_as_recordings(table, columns))


def roster_of(
    table: Table, columns: Sequence[Column], recordings: Sequence[Recording], answers: Answers
) -> tuple[Roster, list[Doubt]]:
    """It starts with an entry for each of these recordings, as yet without its baseline."""
    entries = _with_own_names([_entry(table, recording) for recording in recordings])
    reasons, suspects, doubts = reasons_of(table, columns, recordings, entries, answers)
    # What is no slice has no say in how the names are read. A slice keeps its say if left out.
    slices = [index for index, why in enumerate(reasons) if not (why and index in suspects)]
    members, open_groups = members_of(table, [recordings[index] for index in slices], answers)
    takes = {RENAME + member.group for member in members} | CHOICES.keys() - {"short", "clock"}
    own = [entries[index] for index in slices]
    targets = [answers.moved.get(each.name, answers.moved.get(each.signed_name)) for each in own]
    for index, member in zip(slices, as_asked(members, targets, answers), strict=True):
        entries[index] = replace(entries[index], group=member.group, labels=member.labels)
    entries = [
        replace(each, reason=reasons[index], is_suspect=index in suspects)
        for index, each in enumerate(entries)
    ]
    entries += _unused_columns(table, columns, recordings, reasons)
    entries = _with_own_names([*entries, *_unused_lines(table, columns, recordings)])
    names = [name for each in entries for name in (each.name, each.signed_name)]
    takes |= {prefix + name for prefix in (COUNT, MOVE) for name in names}
    return Roster(entries, frozenset(takes)), doubts + open_groups


def column_name(table: Table, column: Column) -> str:
    """As it would be called if it were a recording."""
    group, title = table.group(column.number - 1), table.title(column.number - 1)
    return f"{group}, {title}" if group else column.heading or column.name


def _entry(table: Table, recording: Recording) -> Entry:
    """A row's line is no part of its signed name, since the next version may have moved it."""
    number, clock, span = recording.response.number, recording.clock, recording.span
    if clock is None:
        whose = [column_name(table, recording.response)] if recording.is_one_of_several else []
        name = ", ".join([recording.label(table) or f"line {recording.row.line}", *whose])
        signed, time = _signed("", [*table.rows[span[0]][1], *whose]), ""
    else:
        name = recording.name(table).removeprefix(f"{UNNAMED}, ")
        time = "by sweep" if clock.heading == SWEEP_TIME else table.place(clock.number, *span)
        signed = _signed(name, np.sort(recording.values).tolist())
    place, start = table.place(number, *span), recording.start
    return Entry(name, place, kind="recording", time=time, start=start, signed_name=signed)


def _signed(name: str, content: object) -> str:
    return f"{name}@{hashlib.sha256(repr(content).encode()).hexdigest()[:8]}"


def _with_own_names(entries: Iterable[Entry]) -> list[Entry]:
    seen, named = Counter[str](), []
    for entry in entries:
        name, signed = entry.name, entry.signed_name
        while seen[name]:
            seen[entry.name] += 1
            name = f"{entry.name} ({seen[entry.name]})"
        if signed and seen[signed]:
            signed = _signed(signed.rpartition("@")[0], (signed, seen[signed]))
        seen.update([name, entry.signed_name])
        named.append(replace(entry, name=name, signed_name=signed))
    return named


def _unused_columns(
    table: Table, columns: Sequence[Column], recordings: Sequence[Recording], reasons: Sequence[str]
) -> Iterator[Entry]:
    """One that the user left out is a recording all the same, if it is named as the others are."""
    counted = {
        each.response.number for each, why in zip(recordings, reasons, strict=True) if not why
    }
    serving = {
        column.number
        for role in ("error", "n")
        for number, column in partners(columns, role).items()
        if number in counted
    }
    own = [column for column in columns if column.heading != SWEEP_TIME]
    stems = stems_of([column.heading for column in own]).names
    of_slices = {stems[number - 1] for number in counted if recordings[0].is_one_of_several}
    for column, stem in zip(own, stems, strict=True):
        values = finite_in(table, column)
        entry = Entry(column_name(table, column), table.place(column.number))
        signed = _signed(entry.name, np.sort(values).tolist())
        entry = replace(entry, start=(column.number, 0), signed_name=signed)
        if column.role in ("error", "n") and column.number not in serving:
            yield replace(entry, reason=f"it is the {column.role} of nothing that counts")
        elif column.role in ("error", "n"):
            yield replace(entry, kind="column", reason=f"it is the {column.role} of a recording")
        elif column.role == UNUSED and len(values) and column.is_chosen:
            yield replace(
                entry, kind="recording" if stem in of_slices else "column", reason=AS_ASKED
            )
        elif column.role == UNUSED and len(values):
            yield replace(entry, kind="column", reason="it is taken for no response")
        elif column.role == UNUSED and any(table.column(column.number - 1)):
            yield replace(entry, reason="it holds text that is not used")


def _unused_lines(
    table: Table, columns: Sequence[Column], recordings: Sequence[Recording]
) -> Iterator[Entry]:
    is_used = np.zeros(len(table.rows), bool)
    for recording in recordings:
        is_used[recording.rows] = is_used[recording.faulty] = True
    lines, is_excluded = table.rows.lines, excluded_rows(table, columns)
    is_hidden, across = table.is_hidden(1) & ~is_excluded, bool(table.lines_across)
    reasons = {
        "skipped, as asked": table.skipped,
        "a comment, or a heading": sorted({*table.dropped} - {*table.skipped}),
        "outside the numbers": _outside(table),
        "marked as excluded": lines[~is_used & is_excluded].tolist(),
        "hidden": [] if across else lines[~is_used & is_hidden].tolist(),
        "no response": [] if across else lines[~is_used & ~is_hidden & ~is_excluded].tolist(),
    }
    for reason, own in reasons.items():
        if own:
            yield Entry(listed_lines(own), "", reason)
    for column in columns if table.stars else ():
        cells = table.rows.column(column.number - 1)
        for index in np.flatnonzero(np.strings.endswith(cells, "*")).tolist():
            place = table.place(column.number, index, index)
            yield Entry(quoted(cells[index]), place, "marked * as excluded")


def _outside(table: Table) -> list[int]:
    """The lines with numbers that lie below the block, or between its tables."""
    if not (table.sheet and table.block and (table.block.bottom or table.block.others)):
        return []
    rows = table.sheet.body(table.block.top)
    for block in (table.block, *table.block.others):
        is_inside = (rows.lines >= block.top) & (rows.lines <= (block.bottom or np.inf))
        rows = rows[~is_inside & ~np.isin(rows.lines, [*block.headings, *block.groups])]
    return [line for line, cells in rows[:2000] if any(map(is_numeric, cells))]


def with_baselines(
    roster: Roster, recordings: Sequence[Recording], columns: Sequence[Column], answers: Answers
) -> Roster:
    """Raw responses have one, and so have all if the user gives its minutes."""
    entries = list(roster)
    for index, recording in enumerate(recordings):
        is_divided = columns[recording.response.number - 1].unit == RAW or answers.baseline
        if is_divided and (inside := recording.in_baseline(answers)).any():
            minutes, level = recording.minutes[inside].tolist(), recording.values[inside].mean()
            baseline = Baseline(minutes[0], minutes[-1], float(level))
            entries[index] = replace(entries[index], baseline=baseline)
    return replace(roster, entries=entries)
