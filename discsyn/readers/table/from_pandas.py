"""A pandas DataFrame as a table. It is known by its attributes, so pandas is not needed."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ...base.errors import InputError
from ..meanings.cells import normalised
from .rows import Rows, check_cells
from .table import Table, lines_to_skip


def is_data_frame(source: Any) -> bool:
    return all(hasattr(source, name) for name in ("columns", "itertuples", "reset_index"))


def data_frame_table(frame: Any, decimal: str, assume: Mapping[str, Any]) -> Table:
    """Its lines count from 1. An index that has a name is a column too."""
    check_cells(frame.size)
    if any(name is not None and name not in frame.columns for name in frame.index.names):
        frame = frame.reset_index()
    headings = [" ".join(map(str, h)) if isinstance(h, tuple) else str(h) for h in frame.columns]
    if list(frame.columns) == list(range(len(headings))):
        headings = []
    mark, skipped = "," if decimal == "comma" else ".", lines_to_skip(assume)
    values = frame.astype(object).where(frame.notna(), "").itertuples(index=False, name=None)
    rows = Rows.of(
        (line, [_cell(value, mark) for value in row])
        for line, row in enumerate(values, start=1)
        if line not in skipped
    )
    if not len(rows):
        raise InputError("The DataFrame holds no rows.")
    return Table(
        [normalised(h).strip() for h in headings],
        rows,
        decimal=mark,
        skipped=skipped,
        takes=["skip"],
    )


def _cell(value: Any, mark: str) -> str:
    if isinstance(value, list | tuple | np.ndarray):  # spike times
        return " ".join(_cell(item, mark) for item in value)
    if hasattr(value, "total_seconds"):
        return f"{_cell(value.total_seconds(), mark)} s"
    if isinstance(value, float | np.floating):
        return str(value).removesuffix(".0").replace(".", mark)
    return normalised(str(value))
