"""Which columns of a time course hold responses."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import compress

import numpy as np

from ...base.arrays import Array
from ...base.errors import InputError
from ...data.reading import UNUSED, Column, Doubt
from ..data_points.names import stems_of
from ..data_points.row_values import finite_in, numbers_in
from ..meanings.cells import words
from ..meanings.units import dimension_of, is_physical
from ..meanings.vocabulary import is_percent, kind_of, mentions, scale_of_recording, undecorated
from ..table.table import Table
from .screening import copies_among, in_series, summaries_among

Kinds = Mapping[int, str | None]


def take_responses(
    table: Table, columns: list[Column], kinds: Kinds, times: Array, is_long: bool
) -> list[Doubt]:
    """Means of the others get the role too. The roster then leaves them out, and says so."""
    chosen = [c for c in columns if (c.role, c.role_from) == ("strength", "user")]
    numeric = _candidates(table, columns, kinds, times)
    grid = np.array([numbers_in(table, column) for column in numeric]).reshape(-1, len(times))
    found = summaries_among([column.heading for column in numeric], grid)
    has_labels = any(column.role in ("series", "recording") for column in columns)
    is_long &= has_labels or len(_in_series(numeric)) < len(numeric)  # or else tables are stacked
    means = [column for index, column in enumerate(numeric) if found.get(index)]
    others = [column for index, column in enumerate(numeric) if not found.get(index)]
    responses = _responses(table, others, kinds, times, is_long)
    if len(responses) < 2 and means:  # nothing that they could be the means of
        responses, means = _responses(table, numeric, kinds, times, is_long), []
    is_one_of_several = len({undecorated(column.heading) for column in responses}) > 1 and (
        is_long
        or all(
            kinds[c.number] and not (table.starts or table.group(c.number - 1)) for c in responses
        )
    )
    doubts = []
    if chosen and (is_one_of_several or not all(c.unit for c in chosen)) and table.headings:
        responses = chosen
    elif is_one_of_several and not chosen:
        first, second, *_ = responses
        doubt = f"The columns {first.name} and {second.name} could both be the response."
        responses, doubts = [first], [replace(first, role="strength").doubt(doubt)]
    elif not is_long:
        responses += means
    if not responses and not chosen:
        clock = next(column for column in columns if column.role == "minutes")
        raise InputError(f"{clock.name} holds minutes, but no column holds a response.")
    numbers = {column.number for column in responses}
    for column in columns:
        if column.role_from != "user" and column.number in numbers:
            columns[column.number - 1] = replace(column, role="strength")
        elif column.role_from != "user" and column.role == "strength":
            columns[column.number - 1] = replace(column, role=UNUSED, role_from="guess")
    return doubts


def possible_recordings(
    table: Table, columns: Sequence[Column], kinds: Kinds
) -> Iterator[tuple[Column, bool]]:
    """In a wide table, the columns that were passed over by a guess; and whether wrongly so.

    `SE 1` and `SE 2` are slices if they are of the responses' size.
    """
    responses = [column for column in columns if column.role == "strength"]
    times = numbers_in(table, next(column for column in columns if column.role == "minutes"))
    sizes = [np.abs(own).mean() for c in responses if len(own := finite_in(table, c))]
    is_long = len({*times[np.isfinite(times)]}) < np.isfinite(times).sum() and len(responses) == 1
    if is_long or not sizes:
        return
    dimensions = {"none", *(dimension_of(column.heading) for column in responses)}
    is_guessed = any(column.role_from != "user" for column in responses)
    own_columns = columns[: len(table.names)]
    stems = stems_of([column.heading for column in own_columns]).names
    has_counter = in_series([column.heading for column in own_columns], stems)
    passed = [
        (column, stem, is_counted, np.abs(values).mean())
        for column, stem, is_counted in zip(own_columns, stems, has_counter, strict=True)
        if column.role in (UNUSED, "error") and not column.is_chosen
        if len(values := finite_in(table, column))
    ]
    smallest, largest = min(sizes), max(sizes)
    alike = {
        stem for _, stem, counts, size in passed if smallest / (2 + counts) < size < 3 * largest
    }
    for column, stem, is_counted, _ in passed:
        if (kind := kinds.get(column.number)) in ("error", "spread"):
            if stem in alike or (is_counted and stem in stems[column.number : column.number + 1]):
                yield column, stem in alike and is_counted
        elif stem == "N" and (finite_in(table, column) % 1).any():  # so it counts nothing
            yield column, False
        elif kind in (None, "strength", "response") and is_guessed and column.heading:
            is_known = dimension_of(column.heading) not in dimensions
            is_a_count = not (finite_in(table, column) % 1).any() and "n" in words(column.heading)
            is_idle = is_a_count or _is_set(numbers_in(table, column), times)
            is_other = kind_of(stem, "measurements") == "other" or (is_known and not is_counted)
            if not (is_idle or is_other) and (stem in alike or len(responses) > 1):
                yield column, False


def _in_series(columns: Sequence[Column]) -> set[Column]:
    headings = [column.heading for column in columns]
    return {*compress(columns, in_series(headings, stems_of(headings).names))}


def _candidates(
    table: Table, columns: Sequence[Column], kinds: Kinds, times: Array
) -> list[Column]:
    """The columns of numbers that could be responses."""
    numeric = [
        column
        for column in columns
        if (column.role == "strength" or column.is_free)
        and kinds[column.number] in (None, "strength", "response")
        and dimension_of(column.heading) not in ("time", "frequency")
        and len(finite_in(table, column))
    ]
    measured = [
        column
        for column in numeric
        if kinds[column.number]
        or not (_is_set(numbers_in(table, column), times) or counts_for(column, numeric))
    ]
    # All of them may be of a group called SE.
    errors = [c for c in columns if kinds[c.number] in ("error", "spread") and not c.is_chosen]
    return measured or numeric or sorted(_in_series(errors), key=columns.index)


def _is_set(values: Array, times: Array) -> bool:
    """Whether a column is constant, as a setting is, or counts the lines."""
    if len(values) < 10 or not (np.isfinite(values) & np.isfinite(times)).all():
        return False
    steps = np.diff(values)
    if not steps.any():
        return values[0] not in (1, 100)  # which is a response that did not change
    return bool((steps == 1).all())


def counts_for(column: Column, others: Sequence[Column]) -> bool:
    """Such as `WT n` beside `WT mean`."""
    if "n" not in (named := {*words(column.heading)}) or any(map(str.isdigit, named)):
        return False
    rest = {word for word in named if kind_of(word, "measurements") != "other"}
    return any(rest <= {*words(c.heading)} for c in others if c != column)


def _responses(
    table: Table, numeric: Sequence[Column], kinds: Kinds, times: Array, is_long: bool
) -> list[Column]:
    """Those that are headed as a response or as a recording; failing them, all that are unknown."""
    named = {column for column in numeric if _names_a_recording(column.heading)}
    # A word among others, such as "ltd" in a remark, leaves out nothing that is alike.
    hinted = {c for c in numeric if mentions(c.heading, "strength", "measurements")}
    numbered = _in_series(numeric)
    models = [*named, *(c for c in hinted if not kinds[c.number] or c in numbered)]
    levels = np.array([_start(numbers_in(table, column), times) or np.nan for column in models])
    dimensions = np.array([dimension_of(column.heading) for column in models], str)

    def is_alike(column: Column) -> bool:
        ratios = _start(numbers_in(table, column), times) / levels
        dimension = dimension_of(column.heading)
        fits = (ratios > 1 / 3) & (ratios < 3) & ((dimensions == dimension) | (dimension == "none"))
        return bool(column.heading and not is_long and fits.any())

    known = [c for c in numeric if kinds[c.number] or c in hinted or c in named or is_alike(c)]
    if table.lines_across and not any(kinds[column.number] for column in numeric):
        known = list(numeric)
    likely = known or [column for column in numeric if column.heading] or list(numeric)
    # The same recording, once raw and once normalised, counts once.
    scaled = [c for c in likely if kinds[c.number] and _is_scaled(c, is_long) and not table.groups]
    if scaled and (is_long or any(is_physical(column.heading) for column in likely)):
        return scaled
    if not scaled:
        return likely
    ordered = list(dict.fromkeys([*scaled, *likely]))
    grid = np.array([numbers_in(table, column) for column in ordered])
    copies = copies_among(list(grid[:, np.isfinite(grid).all(axis=0)]))
    raw = {ordered[copy] for copy, original in copies.items() if original < len(scaled)}
    return [column for column in likely if scale_of_recording(column.heading) or column not in raw]


def _is_scaled(column: Column, is_long: bool) -> bool:
    return bool(scale_of_recording(column.heading)) or (is_long and is_percent(column.heading))


def _names_a_recording(heading: str) -> bool:
    """Such as `slice 2` or `cell A (mV)`, which are all decoration."""
    is_one = any(map(str.isdigit, heading)) or mentions(heading, "recording", "measurements")
    return is_one and not undecorated(heading)


def _start(values: Array, times: Array) -> float:
    """The level at which a column starts, before the minute of the induction is known."""
    is_finite = np.isfinite(values)
    first = values[is_finite & (times < 0)]
    return float((first if len(first) else values[is_finite][:5]).mean())
