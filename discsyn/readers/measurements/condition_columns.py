"""Which columns of a table set a condition, though nobody has said so."""

from collections.abc import Iterator, Sequence

import numpy as np

from ...data.reading import UNUSED, Column, Doubt
from ...display.wording import counted
from ..data_points.conditions import CONDITION_ROLES, as_condition, named_conditions, setting_of
from ..data_points.row_values import numbers_in
from ..meanings.cells import is_missing
from ..table.table import Table
from .missing_roles import Kinds


def with_condition_roles(
    table: Table, columns: Sequence[Column], kinds: Kinds, clock: Column | None
) -> list[Column]:
    """In a time course, one that changes during a recording is a marker, or a measurement."""
    columns, responses = list(columns), sum(k in ("strength", "response") for k in kinds.values())
    for column in columns:
        is_unknown = column.is_free and kinds[column.number] is None
        may_be_misread = column.role == "strength" and responses > 1 and not column.is_chosen
        if table.groups or not (is_unknown or may_be_misread):  # such as `stimulus strength`
            continue
        found = as_condition(column, table.column(column.number - 1), numbers_in(table, column))
        if found and (clock is None or _is_steady(table, column, clock)):
            columns[column.number - 1] = found
    return columns


def _is_steady(table: Table, column: Column, clock: Column) -> bool:
    """Whether it has a value from the start, and changes only where the time does not go on."""
    values = numbers_in(table, column)
    filled = np.flatnonzero(np.isfinite(values))
    if filled[0] > 0:
        return False
    changes = filled[1:][np.diff(values[filled]) != 0]
    if clock.number > len(table.names):
        return not len(changes)
    times = numbers_in(table, clock)
    return bool((times[changes] <= times[changes - 1]).all())


def condition_doubts(table: Table, columns: Sequence[Column]) -> Iterator[Doubt]:
    """Rows are not pooled, or left to the model's value, in silence."""
    is_course = any(column.role == "minutes" for column in columns)
    for column in columns:
        if column.is_chosen or column.role not in (UNUSED, *CONDITION_ROLES):
            continue
        cells = table.column(column.number - 1)
        if column.role == UNUSED:
            yield from _doubt_of_pooling(column, cells)
        elif not is_course and (blank := sum(map(is_missing, cells))):
            words = f"{column.name} is empty in {counted(blank, 'row')}, where the model's own"
            yield column.assumption(f"{words} {setting_of(column)} holds.")


def _doubt_of_pooling(column: Column, cells: Sequence[str]) -> Iterator[Doubt]:
    """A lab's stimulus is seldom on our scale, so that one needs no word."""
    named = [offer for offer in named_conditions(column, cells) if offer.role != "stimulus"]
    if named and len({*cells} - {""}) > 1:
        yield column.assumption(
            f"{column.name} is not used, since not every value could be a recording's "
            f"{setting_of(named[0])}. To use it, give it the role {named[0].choice}."
        )
