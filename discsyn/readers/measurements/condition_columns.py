"""Which columns of a table set a condition, though nobody has said so."""

from collections.abc import Sequence

import numpy as np

from ...data.reading import Column
from ..data_points.conditions import as_condition
from ..data_points.row_values import numbers_in
from ..table.table import Table
from .missing_roles import Kinds


def with_condition_roles(
    table: Table, columns: Sequence[Column], kinds: Kinds, clock: Column | None
) -> list[Column]:
    """In a time course, one that changes during a recording is a marker, or a measurement."""
    columns, responses = list(columns), sum(column.role == "strength" for column in columns)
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
    """Whether it changes only where the time does not go on."""
    values = numbers_in(table, column)
    filled = np.flatnonzero(np.isfinite(values))
    changes = filled[1:][np.diff(values[filled]) != 0]
    if clock.number > len(table.names):
        return not len(changes)
    times = numbers_in(table, clock)
    return bool((times[changes] <= times[changes - 1]).all())
