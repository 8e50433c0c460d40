"""The role of each column in a table of measurements.

The user's choice comes first, then a heading that is known as a whole. A role that is needed and
that no column has is asked about.
"""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from ...base.errors import InputError
from ...data.reading import UNUSED, Column, Doubt, Roles
from ..data_points.answers import CHOICES, OF_A_COURSE, Answers
from ..data_points.conditions import CONDITION_ROLES
from ..data_points.drugs import blockers_in
from ..data_points.labels_across import doubts_across, notes_across
from ..data_points.row_protocols import PROTOCOL_ROLES
from ..data_points.row_values import finite_in
from ..data_points.scales import RAW, SCALES
from ..meanings.cells import is_missing, is_numeric, words
from ..meanings.units import dimension_of, is_physical, unit_in
from ..meanings.vocabulary import is_percent, kind_of, mentions, scale_named, undecorated
from ..table.choices import Columns, as_chosen, unused_note
from ..table.table import Table
from ..time_courses.columns import find_clock, with_recordings
from ..time_courses.responses import counts_for
from ..time_courses.sweeps import sweep_clock, take_sweep_columns, with_sweep_times
from .condition_columns import condition_doubts, with_condition_roles
from .missing_roles import (
    AXES,
    Kinds,
    complete_protocol,
    could_be_sweeps,
    fill_needed_roles,
    no_guess,
    read_pairs,
    with_sign,
)

TIMES = ("ms", "s", "us")
ROLES: Roles = {
    "strength": (*SCALES, RAW),
    "error": ("fraction", "percent"),
    "n": (),  # the recordings that a mean is of
    "delay": TIMES,
    "frequency": (),  # of the spikes, or the pairings, in a burst
    "minutes": ("min", "s", "ms", "h"),  # of a time course
    "sweep": (),  # its number, where `sweep_s` gives the times
    "recording": (),  # which one a line of a time course belongs to
    "spikes": (),  # presynaptic ones in a burst
    "pairings": (),  # in a burst
    "post_spikes": (),
    "gap": TIMES,  # between postsynaptic spikes
    "pre": TIMES,  # a list of times
    "post": TIMES,
    "bursts": (),  # in a train
    "burst_rate": (),
    "trains": (),
    "rest": ("s", "min", "ms"),  # between trains
    "repeats": (),
    "rate": (),  # of the repeats
    "hold": (),
    **CONDITION_ROLES,
    "drug": (),
    "series": (),
    "excluded": (),  # anything in it but "no" leaves the line out
    UNUSED: (),
}
_NAMES = ("series", "recording")
_LABELS = (*_NAMES, "drug", "excluded")
# Kinds of heading that take a role only if no column has it.
_STAND_INS = {"response": "strength", "treatment": "drug"}


def kinds_of(table: Table) -> Kinds:
    return {index + 1: _kind(table, index) for index in range(len(table.names))}


def roles_of(
    table: Table, kinds: Kinds, choices: Columns, answers: Answers, saved: Sequence[Column]
) -> tuple[list[Column], list[Doubt]]:
    """With the columns of a `saved` reading, no role is guessed."""
    if not saved:
        stated = [_stated(table, number, kind) for number, kind in kinds.items()]
        return _with_roles(table, as_chosen(stated, choices, ROLES), kinds, answers)
    columns = as_chosen(saved, choices, ROLES)
    if answers.sweep_s and all(column.role != "minutes" for column in columns):
        columns.append(sweep_clock(table))
    return columns, []


def remarks_on(
    table: Table, columns: Sequence[Column], kinds: Kinds, answers: Answers
) -> tuple[list[Doubt], list[str]]:
    """Doubts and notes on what is not used."""
    doubts = [*_doubts_from_values(table, columns, kinds), *doubts_across(table, answers.given)]
    doubts += condition_doubts(table, columns)
    filled = {c.number for c in columns if not all(map(is_missing, table.column(c.number - 1)))}
    notes = [*notes_across(table), *unused_note(columns, filled), *_hints(columns, kinds)]
    return [*doubts, *_star_doubts(table, columns, answers)], notes


def _with_roles(
    table: Table, columns: list[Column], kinds: Kinds, answers: Answers
) -> tuple[list[Column], list[Doubt]]:
    columns = _with_stand_ins(columns, kinds, _STAND_INS, table)
    clock, doubts = _clock(table, columns, kinds, answers)
    columns = with_condition_roles(table, columns, kinds, clock)
    columns = _with_stand_ins(columns, kinds, _STAND_INS, table)  # a condition may have made room
    if clock:
        columns = _with_stand_ins(columns, kinds, {"grouping": "series"}, table)
        if clock.number > len(columns):
            take_sweep_columns(table, columns, answers)
        columns[clock.number - 1 : clock.number] = [clock]
        table, kinds = with_sweep_times(table, columns, answers), {**kinds, clock.number: "time"}
        doubts += with_recordings(table, columns, kinds)
        is_single = sum(column.role == "strength" for column in columns) == 1
        several = ("strength", "minutes", *_NAMES, *(() if is_single else ("error",)))
        doubts += _keep_one_of_each(columns, several)
    elif not doubts:
        columns = _with_stand_ins(_for_a_curve(columns), kinds, {"grouping": "series"}, table)
        doubts += _keep_one_of_each(columns, ("strength", "error") if table.groups else ())
        doubts += fill_needed_roles(table, columns, kinds, answers.given)
        doubts += could_be_sweeps(table, columns, answers.given)
    doubts += read_pairs(table, columns, kinds, answers.given)
    doubts += complete_protocol(table, columns, kinds, answers.given)
    _take_errors_named_alike(columns, kinds)
    _take_counts(table, columns)
    return columns, doubts


def _clock(
    table: Table, columns: list[Column], kinds: Kinds, answers: Answers
) -> tuple[Column | None, list[Doubt]]:
    """A column of the table or of its sweeps; or a doubt, if the user's answers call for one."""
    kind, roles = answers.chosen["kind"], {column.role for column in columns}
    if kind == "table" and "minutes" in roles:
        raise InputError("Only a time course has minutes, and kind=table says that this is none.")
    if kind == "table":
        return None, []
    has_axis = bool(roles & {*AXES})
    is_course = kind == "course" or (bool(answers.given.keys() & {*OF_A_COURSE}) and not has_axis)
    clock, doubts = find_clock(table, columns, kinds, answers.induction if is_course else None)
    if answers.sweep_s and (doubts or not clock) and (is_course or "delay" not in roles):
        return sweep_clock(table), []
    if is_course and not clock:
        return None, [no_guess("No column is known to hold the times of a time course.")]
    return clock, doubts


def _star_doubts(table: Table, columns: Sequence[Column], answers: Answers) -> list[Doubt]:
    """Beside a sweep, a star excludes it. Beside a result, it as often marks significance."""
    is_course = any(column.role == "minutes" for column in columns)
    if answers.chosen["stars"] or is_course or not table.stars:
        return []
    words = "Values with a * are left out, as in Prism. If it marks significance, ignore the stars."
    return [Doubt(words, "assume", "stars", choices=CHOICES["stars"], assumed=True)]


def _kind(table: Table, index: int) -> str | None:
    kind, group = kind_of(table.title(index), "measurements"), table.group(index)
    if index + 1 in table.starts:
        return "time"
    if (
        not (group or table.starts)
        or kind in ("time", *PROTOCOL_ROLES)
        or unit_in(table.title(index))
    ):
        return kind
    last = "".join(words(table.names[index])[-1:])
    kinds = (kind, kind_of(last, "measurements"), kind_of(group, "measurements"))
    return next((own for own in kinds if own in ("error", "other")), "strength")


def _stated(table: Table, number: int, kind: str | None) -> Column:
    column, cells = Column(number, table.names[number - 1]), table.column(number - 1)
    holds_words = not all(map(is_missing, cells)) and not re.search(r"\d", "".join(cells))
    if kind is None or kind not in ROLES or (holds_words and kind not in _LABELS):
        return column
    column = replace(column, role=kind, role_from="file")
    return with_sign(column) if kind == "delay" else column


def _with_stand_ins(
    columns: Sequence[Column], kinds: Kinds, roles: Mapping[str, str], table: Table
) -> list[Column]:
    columns = list(columns)
    for kind, role in roles.items():
        free = [column for column in columns if column.is_free and kinds[column.number] == kind]
        if role == "strength":
            free = [column for column in free if len(finite_in(table, column))]
        else:
            free = free[:1]
        if not any(column.role == role for column in columns):
            for column in free:
                columns[column.number - 1] = replace(column, role=role, role_from="file")
    return columns


def _for_a_curve(columns: Sequence[Column]) -> list[Column]:
    """Without a baseline, raw responses say nothing; and each line is a recording anyway."""

    def is_idle(column: Column) -> bool:
        is_raw = is_physical(column.heading) and not is_percent(column.heading)
        return column.role == "recording" or (column.role in ("strength", "error") and is_raw)

    return [
        replace(c, role=UNUSED, role_from="guess") if c.role_from == "file" and is_idle(c) else c
        for c in columns
    ]


def _keep_one_of_each(columns: list[Column], several: Sequence[str]) -> list[Doubt]:
    doubts = []
    for role in [role for role in ROLES if role not in (UNUSED, "parameter", *several)]:
        rivals = [column for column in columns if column.role == role]
        chosen = [column for column in rivals if column.role_from == "user"]
        scaled = [c for c in rivals if role == "strength" and scale_named(c.heading)]
        best = scaled or rivals
        if not chosen and len(best) > 1:
            doubt = f"The columns {best[0].name} and {best[1].name} could both be the {role}."
            if role == "strength":
                doubt += " If they are groups, give each of them that role."
            doubts.append(best[0].doubt(doubt))
        for column in rivals:
            if column not in (chosen or best[:1]):
                columns[column.number - 1] = replace(column, role=UNUSED, role_from="guess")
    return doubts


def _take_errors_named_alike(columns: list[Column], kinds: Kinds) -> None:
    """`WT sem` is the error of `WT mean`. `delay SD` is none, as it names something else."""
    strengths = [{*words(column.heading)} for column in columns if column.role == "strength"]
    uses = Counter(word for column in columns for word in {*words(column.heading)})
    if len(strengths) == 1 and any(column.role == "error" for column in columns):
        return
    for column in columns:
        if column.is_free and kinds[column.number] == "spread":
            rest = words(undecorated(column.heading))
            named = {word for word in rest if kind_of(word, "measurements") != "error"}
            is_of_another = any(uses[word] > 1 or kind_of(word, "measurements") for word in named)
            is_plain = not is_of_another and dimension_of(column.heading) == "none"
            if is_plain or any(named <= strength for strength in strengths):
                columns[column.number - 1] = replace(column, role="error", role_from="file")


def _take_counts(table: Table, columns: list[Column]) -> None:
    """Beside a mean with its error, a column `n` says how many recordings that is of."""
    means = [column for column in columns if column.role in ("strength", "error")]
    for column in columns if any(mean.role == "error" for mean in means) else ():
        if (
            column.is_free
            and counts_for(column, means)
            and (finite_in(table, column) % 1 == 0).all()
        ):
            columns[column.number - 1] = replace(column, role="n", role_from="file")


def _doubts_from_values(table: Table, columns: Sequence[Column], kinds: Kinds) -> Iterator[Doubt]:
    roles = {column.role for column in columns}
    shaping = [c for c in columns if c.role not in (UNUSED, "strength", "error", "n", "excluded")]
    for column in columns:
        if column.is_chosen:
            continue
        if column.role == "spikes" and "delay" in roles and (finite_in(table, column) > 1).any():
            guess = replace(column, role="pairings" if "frequency" in roles else "post_spikes")
            yield guess.doubt(f"Does {column.name} count pairings, or postsynaptic spikes?")
        elif column.role != UNUSED:
            continue
        elif "drug" not in roles and any(map(blockers_in, {*table.column(column.number - 1)})):
            yield replace(column, role="drug").doubt(f"{column.name} seems to name drugs.")
        elif kinds[column.number] is None and _is_a_setting(table, column, shaping):
            yield column.assumption(
                f"{column.name} is not used, but could be part of the protocol."
            )


def _is_a_setting(table: Table, column: Column, shaping: Sequence[Column]) -> bool:
    """Whether it holds a few numbers that tell apart rows whose protocols are the same."""
    own = table.column(column.number - 1)
    if len({*own}) > min(6, len(own) / 2) or not all(map(is_numeric, own)):
        return False
    protocols = list(zip(*(table.column(c.number - 1) for c in shaping), strict=True))
    return len({*zip(own, protocols, strict=False)}) > len({*protocols})


def _hints(columns: Sequence[Column], kinds: Kinds) -> Iterator[str]:
    """A word in an unknown heading changes nothing, but is worth a note."""
    roles = {column.role for column in columns}
    for column in columns:
        if column.is_free and kinds[column.number] is None:
            missing = (role for role in (*PROTOCOL_ROLES, "error") if role not in roles)
            if role := next(
                (r for r in missing if mentions(column.heading, r, "measurements")), ""
            ):
                yield f"If {column.name} holds the {role.replace('_', ' ')}, choose that role."
