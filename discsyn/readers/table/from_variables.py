"""The arrays of a binary file as a table."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..containers.variables import Variables, chosen_variables, not_used, which_variable
from .rows import TEXT, Rows, check_cells
from .table import Table


def as_table(variables: Variables, assume: Mapping[str, Any]) -> Table | None:
    """A matrix, or vectors of one length, as a table. None for vectors of several lengths."""
    variables = chosen_variables(variables, assume)
    arrays = {name: array for name, array in variables.items() if array.size > 1} or variables
    check_cells(sum(array.size for array in arrays.values()))
    if any(array.ndim > 1 for array in arrays.values()):
        if len(arrays) > 1:
            raise which_variable(arrays)
        headings, cells = [], next(iter(arrays.values())).astype(TEXT)
    elif len({len(array) for array in arrays.values()}) == 1:
        headings, cells = list(arrays), np.column_stack([a.astype(TEXT) for a in arrays.values()])
    else:
        return None
    notes = not_used([name for name in variables if name not in arrays])
    return Table(
        headings,
        Rows.of_grid(cells),
        decimal=".",
        notes=notes,
        of_variables=True,
        takes=["variable"],
    )
