"""Rasters: a train for each line, with a 1 in each bin that holds a spike."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ...base.settings import Number
from ...data.reading import Doubt, Question, Reading
from .spike_file import BIN_WIDTH, SpikeFile
from .trains import Train

_WIDTH = Number("bin_ms", "The width of a bin", "", "ms", 1, 1e-3, 10_000, "")


def is_raster(values: np.ndarray) -> bool:
    """Only 0 and 1; or mostly 0, and otherwise the few spikes that a bin can hold."""
    if values.size < 5 or values.min() != 0 or not 1 <= values.max() <= 5:
        return False
    filled = values[values != 0]
    is_sparse = values.size >= 20 and len(filled) < values.size / 2
    return bool((filled == 1).all() or (is_sparse and (filled % 1 == 0).all()))


def raster_file(
    grid: np.ndarray,
    layout: str,
    assume: Mapping[str, Any],
    notes: Sequence[str] = (),
    headings: Sequence[str] = (),
) -> SpikeFile:
    """Unless the layout says, bins run along the longer side. A spike lies at its bin's start."""
    grid = np.atleast_2d(grid)
    if layout == "columns" or (layout != "rows" and (headings or len(grid) > grid.shape[1])):
        grid = grid.T
    doubts, notes = [], list(notes)
    if "bin_ms" not in assume:
        words = f"This is a raster of {grid.shape[1]:,} bins. How wide is a bin, in ms?"
        doubts.append(Doubt(words, "assume", "bin_ms"))
    if len(grid) > 20_000:
        words = "As a raster this has over 20,000 trains. Which way do its bins run?"
        raise Question(Doubt(words, "layout", choices=("rows", "columns")))
    if grid.max() > 1:
        notes.append("Several spikes in one bin count as one.")
    width = _WIDTH.check(assume.get("bin_ms", 1))
    names = headings if len(headings) == len(grid) else [str(index) for index in range(len(grid))]
    trains = (
        Train(name, width * np.flatnonzero(bins).astype(np.float64), "ms")
        for name, bins in zip(names, grid, strict=True)
    )
    return replace(SpikeFile.of(trains, Reading(doubts=doubts, notes=notes)), unit_source=BIN_WIDTH)
