"""Spike trains from named arrays, whichever container held them."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ...base.arrays import Array
from ...base.errors import InputError
from ...data.reading import UNUSED, Column, Question, Reading
from ..containers.variables import Variables, chosen_variables, family, not_used, which_variable
from ..meanings.vocabulary import kind_of
from ..table.choices import Columns, as_chosen
from ..table.from_variables import as_table
from ..table.rows import TEXT, check_cells
from ..table.table import own_name
from .columns import ROLES, SAMPLE, holds_ids, stated_column
from .from_tables import trains_in_table
from .rasters import is_raster, raster_file
from .spike_file import SpikeFile
from .trains import Found, Train, from_intervals, waveform_doubt


def trains_in_arrays(
    variables: Variables,
    notes: Sequence[str],
    layout: str,
    choices: Columns,
    assume: Mapping[str, Any],
) -> SpikeFile:
    """A raster, a table of ids and times, a matrix of trains, or a train in each array."""
    rate = _stated_rate(variables)
    variables = chosen_variables(variables, assume)
    used = _relevant(variables, choices)
    table = _table_among(used, layout, choices)
    used = table or used
    notes = [*notes, *not_used([name for name in variables if name not in used])]
    first = next(iter(used.values()))
    if len(used) == 1 and not choices and is_raster(first):
        file = raster_file(first, layout, assume, notes)
    elif table or first.ndim > 1:
        file = _from_table(used, notes, layout, choices, assume)
    else:
        file = _from_vectors(used, notes, choices, assume)
    return replace(file, sample_rate=rate, may_assume_ms=False)


def _kind(name: str) -> str | None:
    return kind_of(own_name(name), "spikes")


def _stated_rate(variables: Variables) -> float | None:
    rates = {
        float(array[0])
        for name, array in variables.items()
        if array.shape == (1,) and _kind(family(name)) == "sample_rate"
    }
    return rates.pop() if len(rates) == 1 else None


def _relevant(variables: Variables, choices: Columns) -> Variables:
    """Without single numbers such as settings, and without matrices beside spike times."""
    lists = {family(name) for name, array in variables.items() if array.size > 1}
    kinds = {name: _kind(name) for name in {*map(family, variables)}}
    used = {
        name: array
        for name, array in variables.items()
        if family(name) in lists or name in choices or kinds[family(name)] == "time" or not lists
    }
    if len(used) == 1 or all(array.ndim == 1 for array in used.values()):
        return used
    vectors = {name: array for name, array in used.items() if array.ndim == 1}
    has_raster = any(array.ndim > 1 and is_raster(array) for array in used.values())
    has_times = not has_raster and any(kinds[family(name)] == "time" for name in vectors)
    if has_times or vectors.keys() & choices.keys():
        return vectors
    raise which_variable(used)


def _table_among(variables: Variables, layout: str, choices: Columns) -> Variables | None:
    """The longest vectors of one length that are the columns of a table, as one of them is ids."""
    by_length: dict[int, Variables] = defaultdict(dict)
    for name, array in variables.items():
        if array.ndim == 1 and array.size:
            by_length[len(array)][name] = array
    groups = [by_length[length] for length in sorted(by_length, reverse=True)]
    is_uniform = len(groups) == 1 and len(groups[0]) > 1
    if is_uniform and (layout != "auto" or choices or not any("{" in name for name in variables)):
        return groups[0]
    ids = [name for name, role in choices.items() if str(role).startswith("id")]
    for group in groups:
        if len(group) > 1 and any(name in ids for name in group):
            return group
    for group in groups:
        has_times = group is groups[0] or any(_kind(name) == "time" for name in group)
        if 1 < len(group) <= 50 and has_times and any(_are_ids(*item) for item in group.items()):
            return group
    return None


def _are_ids(name: str, array: np.ndarray) -> bool:
    is_whole = bool((array[:SAMPLE] % 1 == 0).all())
    if is_whole and "{" not in name and _kind(name) == "id":
        return True
    return is_whole and array.size > 2 and holds_ids(array[:SAMPLE].astype(TEXT).tolist())


def _from_table(
    variables: Variables,
    notes: Sequence[str],
    layout: str,
    choices: Columns,
    assume: Mapping[str, Any],
) -> SpikeFile:
    table = as_table(variables, {})
    assert table is not None  # they are one matrix, or of one length
    headings = list(table.headings)
    if all(re.fullmatch(r"array \d+", name) for name in headings):
        headings = []
    return trains_in_table(replace(table, headings=headings, notes=notes), layout, choices, assume)


def _from_vectors(
    variables: Variables, notes: Sequence[str], choices: Columns, assume: Mapping[str, Any]
) -> SpikeFile:
    check_cells(sum(array.size for array in variables.values()))
    titles = {own_name(name) for name in variables}
    known = {title: stated_column(0, "", title) for title in titles}
    stated = [
        replace(known[own_name(name)], number=number, heading=name)
        for number, name in enumerate(variables, start=1)
    ]
    columns = as_chosen(_with_plain_roles(stated, variables), choices, ROLES)
    if any(column.role in ("id", "offset") for column in columns):
        raise InputError("Ids need an array of times of the same length, and there is none.")
    unused = [column.heading for column in columns if column.role == UNUSED]
    reading = Reading(columns=columns, notes=[*notes, *not_used(unused)], roles=ROLES)
    if len(unused) == len(columns):
        doubt = replace(columns[0], role="time").doubt("No variable is known to hold times.")
        raise Question(doubt, reading=reading)
    first_rows = [
        [
            f"{array[row]:.10g}" if row < array.size else ""
            for array in list(variables.values())[:40]
        ]
        for row in range(min(5, max(array.size for array in variables.values())))
    ]
    found = _trains(columns, variables, assume)
    return SpikeFile.of(found, replace(reading, first_rows=first_rows))


def _with_plain_roles(columns: Sequence[Column], variables: Variables) -> list[Column]:
    """An array that is called "units" or "cell" is a train too, unless it is whole numbers."""

    def role(column: Column) -> str:
        if column.role != "id":
            return column.role
        is_whole = (variables[column.heading] % 1 == 0).all() and not column.heading.endswith("}")
        return UNUSED if is_whole and len(columns) > 1 else "time"

    return [replace(column, role=role(column)) for column in columns]


def _trains(columns: Sequence[Column], variables: Variables, assume: Mapping[str, Any]) -> Found:
    for column in columns:
        if column.role == UNUSED:
            continue
        values = _as_floats(variables[column.heading])
        train = Train(column.heading, values[np.isfinite(values)], column.unit)
        if column.role == "interval":
            yield from from_intervals(train, column)
            continue
        if column.role_from == "guess":
            yield from waveform_doubt(train, assume)
        yield train


def _as_floats(array: np.ndarray) -> Array:
    """A single-precision 0.1 is 0.1, and not 0.10000000149."""
    is_short = array.dtype.kind == "f" and array.itemsize < 8
    return (array.astype(TEXT) if is_short else array).astype(float, copy=False)
