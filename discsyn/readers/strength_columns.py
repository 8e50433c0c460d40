"""The reading of a table of measurements: each column's role, checked against its values."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ..base.arrays import Array
from ..data.reading import UNUSED, Column, Doubt, Reading, Roles
from .cells import is_missing, is_numeric, words
from .drugs import blockers_in
from .reading import Columns, as_chosen, unused_note
from .scales import SCALES, guess_scale
from .tables import Table
from .units import UNCLEAR, is_physical, unit_in

TIMES = ("ms", "s", "us")
ROLES: Roles = {
    "strength": tuple(SCALES),
    "error": ("fraction", "percent"),
    "delay": TIMES,
    "frequency": (),  # of the spikes, or the pairings, in a burst
    "spikes": (),  # presynaptic ones in a burst
    "pairings": (),  # in a burst
    "post_spikes": (),
    "gap": TIMES,  # between postsynaptic spikes
    "pre": TIMES,  # a list of times
    "post": TIMES,
    "repeats": (),
    "rate": (),  # of the repeats
    "hold": (),
    "drug": (),
    "series": (),
    UNUSED: (),
}

_ERROR = "sem se sd std stderr sterr stdev stddev err error errors ci"
_COUNT = "spikes pulses aps ap count number n num"
# A heading takes the first role for which it has a word out of each list.
_HEADINGS = (
    ("hold", "hold holding vhold clamp"),
    ("gap", "gap doublet"),
    ("gap", "post postsynaptic", "isi interval"),
    ("post_spikes", "post postsynaptic", _COUNT),
    ("post_spikes", "npost aps"),
    ("pairings", "pairings pairs", "burst train"),
    ("rate", "repeats repeat repetitions repetition reps pairings", "hz rate frequency"),
    ("repeats", "repeats repetitions reps pairings pairs"),
    ("drug", "drug drugs blocker antagonist treatment"),
    ("series", "series group condition label dataset"),
    ("delay", "delay tau τ dt timing lag"),
    ("frequency", "frequency freq"),
    ("rate", "rate"),
    ("spikes", "spikes pulses"),
    ("strength", "strength ratio change fraction percent pct weight epsc epsp plasticity dg dw g"),
    ("strength", "stdp ltp ltd potentiation depression normalized normalised"),
)
_OF_A_PROTOCOL = re.compile(
    r"hz|isi|interval|bursts?|trains?|stim|stimuli|tetanus|spike|ap|trials|vm|voltage|mg|magnesium"
    r"|dose|protocol|duration"
)
_OF_A_CELL = re.compile(
    r"id|cell|neuron|animal|mouse|rat|slice|age|sex|n|date|day|temp|temperature|index|no|number"
    r"|recording|experiment|exp|year|fig|figure|layer|p"
)


def read_columns(table: Table, scale: str, choices: Columns) -> Reading:
    cells = [table.column(index) for index in range(len(table.names))]
    values = [table.numbers(table.rows.column(index)) for index in range(len(cells))]
    filled = {n for n, own in enumerate(cells, start=1) if not all(map(is_missing, own))}
    guessed = [_named(n, heading, cells[n - 1], table) for n, heading in enumerate(table.names, 1)]
    columns, doubts = _completed(as_chosen(guessed, choices, ROLES), values, table)
    columns, unit_doubts = _with_units(columns, values, cells, scale, table)
    doubts += [*unit_doubts, *_suspects(columns, cells, values)]
    return Reading(columns, table.first_rows, doubts, unused_note(columns, filled), ROLES)


def _named(number: int, heading: str, cells: Sequence[str], table: Table) -> Column:
    grouped = any(table.groups[number - 1 : number])
    named = {*(words(heading)[-1:] if grouped else words(heading))}
    fitting = (role for role, *needs in _HEADINGS if all(named & {*n.split()} for n in needs))
    role, unit = next(fitting, UNUSED), unit_in(heading)
    minus = re.search(
        r"(t[ _(]?)?(pre|post)\w*\)?( ?)(?:-|minus) ?(?:t[ _(]?)?(pre|post)", heading.lower()
    )
    sides = named & {"pre", "post"}
    if minus and minus[2] != minus[4] and role in (UNUSED, "gap", "delay"):
        role = "delay"
    elif (
        role in (UNUSED, "spikes", "post_spikes") and len(sides) == 1 and (unit or "times" in named)
    ):
        role = sides.pop()
    if grouped and named - {*_ERROR.split(), "n"}:
        role = "strength"
    if named & {*_ERROR.split()}:  # the spread of a delay, say, is not the strength's
        role = "error" if role in (UNUSED, "strength") and not unit else UNUSED
    if role in ("strength", "error") and is_physical(heading) and "percent" not in named:
        role = UNUSED
    if role not in (UNUSED, "series", "drug", "pre", "post") and not any(map(_has_digit, cells)):
        role = role if all(map(is_missing, cells)) else UNUSED  # words, where numbers should be
    column = Column(number, heading, role, role_from="guess" if role == UNUSED else "file")
    if role == "delay" and minus and (minus[1] or minus[3] or "minus" in named):
        column = replace(column, sign=-1 if minus[2] == "pre" else 1, sign_from="file")
    return column


def _has_digit(cell: str) -> bool:
    return bool(re.search(r"\d", cell))


def _completed(
    columns: list[Column], values: Sequence[Array], table: Table
) -> tuple[list[Column], list[Doubt]]:
    """Leave one column in each role, and guess at the needed ones that no heading gave."""
    doubts = []
    for role in ROLES.keys() - {UNUSED}:
        rivals = [column for column in columns if column.role == role]
        keep = [column for column in rivals if column.role_from == "user"] or rivals[:1]
        if role in ("strength", "error") and table.groups:
            continue
        for column in (c for c in rivals if c not in keep):
            columns[column.number - 1] = replace(column, role=UNUSED, role_from="guess")
            if keep[0].role_from != "user":
                doubt = f"The columns {keep[0].name} and {column.name} could both be the {role}."
                doubts.append(keep[0].doubt(doubt))
    spare = [
        c
        for c in columns
        if (c.role, c.role_from) == (UNUSED, "guess") and np.isfinite(values[c.number - 1]).any()
    ]
    spare.sort(key=lambda c: is_physical(c.heading) or _says(c, _OF_A_CELL))
    for role, others in (("delay", ("frequency", "pre", "post")), ("strength", ())):
        if not any(column.role in (role, *others) for column in columns):
            guess = replace(spare.pop(0) if spare else columns[-1], role=role, role_from="guess")
            columns[guess.number - 1] = guess
            if guess.role_from == "guess":
                why = "No heading names" if table.headings else "The table has no headings to name"
                doubts.append(guess.doubt(f"{why} the {role}. Is it {guess.name}?"))
    return columns, sorted(doubts, key=lambda doubt: str(doubt.key))


def _says(column: Column, pattern: re.Pattern[str]) -> bool:
    return any(map(pattern.fullmatch, words(column.heading)))


def _with_units(
    columns: list[Column],
    values: Sequence[Array],
    cells: Sequence[Sequence[str]],
    scale: str,
    table: Table,
) -> tuple[list[Column], list[Doubt]]:
    finite = {c.number: values[c.number - 1][np.isfinite(values[c.number - 1])] for c in columns}
    strengths = [c for c in columns if c.role == "strength"]
    pooled = np.concatenate([[], *(finite[c.number] for c in strengths)])
    doubts, done = [], {}
    for column in strengths:
        if column.unit_from != "user" and scale != "auto":
            column = replace(column, unit=scale, unit_from="user")
        elif column.unit_from != "user":
            grouped = any(table.groups[column.number - 1 : column.number])
            heading = "" if grouped else column.heading  # a group's name says nothing of the scale
            heading += "%" * any(cell.endswith("%") for cell in cells[column.number - 1])
            unit, origin, sure = guess_scale(heading, pooled if len(pooled) else np.ones(1))
            column = replace(column, unit=unit, unit_from=origin)
            if len(pooled) and not sure:
                doubt = (
                    f"{column.name} runs from {pooled.min():g} to {pooled.max():g}, which could "
                )
                doubt += "be the strength or its change. Choose how the strength is given."
                doubts.append(Doubt(doubt, "scale", guess=unit))
        unchanged, size = SCALES[column.unit]
        if (column.sign * (finite[column.number] - unchanged) / size < -1).any():
            doubt = f"Read as {column.unit}, {column.name} would hold a strength below zero."
            doubts.append(column.doubt(doubt))
        done[column.number] = column
    hundreds = any(SCALES[column.unit][1] == 100 for column in done.values())
    for column in columns:
        if column.role == "error" and column.unit_from != "user":
            marked = "percent" in words(column.heading) or cells[column.number - 1][0].endswith("%")
            unit = "percent" if marked or hundreds else "fraction"
            done[column.number] = replace(
                column, unit=unit, unit_from="file" if marked else "guess"
            )
            if finite[column.number].max(initial=0) > (150 if unit == "percent" else 1.5):
                doubt = f"The errors in {column.name} are larger than the strength's scale allows."
                doubts.append(done[column.number].doubt(doubt))
        elif ROLES[column.role] == TIMES:
            done[column.number], problems = _time_unit(column, finite[column.number])
            doubts += map(done[column.number].doubt, problems)
    return [done.get(column.number, column) for column in columns], doubts


def _time_unit(column: Column, values: Array) -> tuple[Column, list[str]]:
    problems, stated = [], unit_in(column.heading)
    if column.unit_from != "user":
        clear = stated not in (None, UNCLEAR, "samples")
        column = replace(column, unit=stated or "", unit_from="file") if clear else column
        longest = np.abs(values).max(initial=0)
        if not clear:
            column = replace(column, unit="s" if 0 < longest < 1 else "ms")
        if 0 < longest < 1 and (not clear or stated == "ms"):
            problems.append(f"Every time in {column.name} is under 1 ms. Is its unit s?")
        elif not clear and (stated or longest > 2000):
            problems.append(f"The unit of {column.name} is not clear.")
    ambiguous = re.search(r"[(\[]pre-post", column.heading.lower())
    if column.role == "delay" and column.sign_from == "guess" and ambiguous:
        problems.append(f"Is {column.name} t_post − t_pre, or reversed?")
    return column, problems


def _suspects(
    columns: Sequence[Column], cells: Sequence[Sequence[str]], values: Sequence[Array]
) -> Iterator[Doubt]:
    """Columns that are not used, or not in their usual way, and could be part of the protocol."""
    roles = {column.role for column in columns}
    shaping = [cells[c.number - 1] for c in columns if c.role not in (UNUSED, "strength", "error")]
    protocols = list(zip(*shaping, strict=True))
    for column in columns:
        own, named = cells[column.number - 1], {*words(column.heading)}
        is_count = column.heading.lower().endswith(" n")  # of a group, as Prism writes it
        if column.role_from == "user" or all(map(is_missing, own)) or is_count:
            continue
        if column.role == "hold" and {"pa", "na", "current"} & named:
            yield column.doubt(f"{column.name} is a current, and a clamp needs a voltage.")
        elif column.role in ("rate", "frequency") and (unit_in(column.heading) or "khz" in named):
            yield column.doubt(f"{column.name} would be read in Hz.")
        elif column.role == "spikes" and "delay" in roles and (values[column.number - 1] > 1).any():
            guess = replace(column, role="pairings" if "frequency" in roles else "post_spikes")
            yield guess.doubt(f"Does {column.name} count pairings, or postsynaptic spikes?")
        elif column.role == UNUSED and any(blockers_in(cell) for cell in {*own}):
            yield replace(column, role="drug").doubt(f"{column.name} seems to name drugs.")
        elif column.role == UNUSED and not named & {*_ERROR.split()}:
            # A few numbers that tell apart rows with one protocol are a setting, whatever its name.
            levels = {*own}
            splits = len({*zip(own, protocols, strict=False)}) > len({*protocols})
            is_setting = splits and all(map(is_numeric, levels)) and len(levels) <= len(own) / 2
            nameless = not named and column.number > 1 and any(map(is_numeric, own))
            by_value = (
                is_setting and len(levels) < 7 and not _says(column, _OF_A_CELL)
            ) or nameless
            if _says(column, _OF_A_PROTOCOL) or blockers_in(column.heading) or by_value:
                yield column.doubt(f"{column.name} is not used, but could be part of the protocol.")
