"""In a sheet with a line for each recording: the labels that neither name it nor group it."""

import re
from collections.abc import Iterator, Mapping
from typing import Any

from ...base.errors import quoted
from ...data.block import letters
from ...data.reading import Column, Doubt
from ...display.wording import a_few
from ...model.constants import PARAMETERS
from ..meanings.cells import is_missing, is_text
from ..meanings.units import ms_per, unit_in
from ..meanings.vocabulary import kind_of
from ..table.table import Table
from .conditions import as_condition, in_model_units, notes_on, setting_of, with_unit
from .drugs import blockers_in
from .row_protocols import ASSUMABLE
from .row_values import TIMED_ROLES, numbers_of, split_unit

_REMARK = re.compile(r"(?i)remark|comment|note")
ConditionLabels = Mapping[int, tuple[Column, list[str]]]  # by the number of their column


def settings_across(table: Table, recording: Column, conditions: ConditionLabels) -> dict[str, Any]:
    """What the labels of its line say of its protocol, by role, with times in ms."""
    settings = {}
    for heading, *cells in table.labels_across.values():
        role = kind_of(heading, "measurements")
        if role in ASSUMABLE and recording.number <= len(cells):
            if is_missing(cell := cells[recording.number - 1]):
                continue
            text, unit = split_unit(cell, table.decimal)
            settings[role] = table.number(text, table.lines_across[recording.number - 1])
            if role in TIMED_ROLES:
                usual = "s" if role == "rest" else "ms"
                settings[role] *= ms_per(unit_in(unit) or unit_in(heading) or usual)
    for condition, cells in conditions.values():
        if recording.number <= len(cells) and not is_missing(cell := cells[recording.number - 1]):
            settings[setting_of(condition)] = in_model_units(
                condition, numbers_of(table, [cell])[0]
            )
    return settings


def conditions_across(table: Table) -> ConditionLabels:
    """Each column of labels that sets a condition in a unit that it states."""
    found = {}
    for number, (heading, *cells) in table.labels_across.items():
        if kind_of(heading, "conditions") or heading in PARAMETERS:
            values = numbers_of(table, [cell for cell in cells if cell != heading])
            column = as_condition(Column(number, heading), cells, values)
            if column and not with_unit(column, cells)[1]:
                found[number] = column, cells
    return found


def notes_across(table: Table) -> list[str]:
    conditions = conditions_across(table)
    names = [
        f"{letters(number)} {quoted(heading)}"
        for number, (heading, *_) in table.labels_across.items()
        if kind_of(heading, "measurements") not in ASSUMABLE and number not in conditions
    ]
    notes = [*notes_on([column for column, _ in conditions.values()])]
    return [*notes, f"Columns not used: {a_few(names, most=12)}."] if names else notes


def doubts_across(table: Table, assume: Mapping[str, Any]) -> Iterator[Doubt]:
    """Recordings are not pooled in silence over words that recur, or that name a drug."""
    if "groups" in assume or not table.block:
        return
    for number, (heading, *cells) in table.labels_across.items():
        labels = cells if "sweep_s" in assume else cells[1:]
        recurs = 1 < len({*labels}) <= len(labels) / 2 and all(map(is_text, labels))
        is_unknown = not (kind_of(heading, "measurements") or _REMARK.search(heading))
        if (recurs and is_unknown) or any(map(blockers_in, labels)):
            words = (
                f"Column {letters(number)}, {quoted(heading)}, is not used. Does it name groups?"
            )
            without = table.block.answers()["groups"]
            with_it = ",".join(map(letters, sorted({*table.block.groups, number})))
            yield Doubt(words, "assume", "groups", choices=(with_it, without), assumed=True)
