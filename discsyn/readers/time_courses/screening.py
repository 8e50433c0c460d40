"""Recordings that may be none: the means and errors of others, and copies."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from ...base.arrays import Array
from ...kernel.budget import spend
from ..data_points.names import stems_of
from ..meanings.cells import words
from ..meanings.vocabulary import kind_of

CLOSE = 0.006  # of a column's largest value: what rounding it to three digits may change
_MEANS = {"mean", "average", "avg", "median"}
_SUMMING = {*_MEANS, "sem", "se", "sd", "std", "stdev", "n"}


def in_series(names: Sequence[str], stems: Sequence[str]) -> list[bool]:
    """Whether another name is the same but for its counter. pandas' `Mean.1` has none."""
    distinct = {
        (stem, re.sub(r"\.\d+$", "", name)) for stem, name in zip(stems, names, strict=True)
    }
    sizes = Counter(stem for stem, _ in distinct)
    return [sizes[stem] > 1 and stem != name for stem, name in zip(stems, names, strict=True)]


def is_varied(values: Array) -> bool:
    """Whether it could hardly equal another by chance, as a flat line or a single step could."""
    count = len(np.unique(values))
    is_flat = count < 3 or np.ptp(values) <= 4 * CLOSE * np.abs(values).min()
    return not is_flat and count >= min(5, len(values) / 2)


def summaries_among(names: Sequence[str], grid: Array) -> dict[int, bool]:
    """Which of these look like a mean or an error of the others, and whether that is plain.

    `grid` has a row for each, on shared times. One whose name has a counter is a recording.
    """
    stems = stems_of(names).names
    is_counted, named = in_series(names, stems), [{*words(name)} for name in names]
    headed = {i for i, own in enumerate(named) if own & _SUMMING and not is_counted[i]}
    if len(names) - len(headed) < 2:
        return {}
    known = _SUMMING.union(*(own for i, own in enumerate(named) if i not in headed))
    has_mean = grid.size > 0 or any(own & _MEANS for own in named)  # or SD is someone's initials
    found = {
        i: has_mean and all(word in known or kind_of(word, "measurements") for word in named[i])
        for i in headed
    }
    for values in (grid, _shapes(grid)) if not all(is_counted) else ():
        for index, has_error in _means_in(values, stems, is_counted, headed):
            is_plain = found.get(index) or has_error or index in headed or not names[index]
            if is_plain or is_varied(grid[index][np.isfinite(grid[index])]):
                found[index] = is_plain
    return found


def _means_in(
    grid: Array, stems: Sequence[str], is_counted: Sequence[bool], headed: set[int]
) -> Iterator[tuple[int, bool]]:
    """Each mean of all others, of those just before it or of a series, and then its errors."""
    is_known = np.isfinite(grid)
    is_known[list(headed)] = False
    values = np.where(is_known, grid, 0)
    moments = np.stack([is_known, values, values**2], axis=1)  # whose sums give a mean and an SD
    series: dict[str, Array] = defaultdict(lambda: np.zeros(moments.shape[1:]))
    for index in np.flatnonzero(is_counted).tolist():
        series[stems[index]] += moments[index]
    parts = np.array([moments.sum(axis=0), np.zeros(moments.shape[1:]), *series.values()])
    every, index = parts[0].copy(), 0
    while index < len(grid):
        errors = None
        if not is_counted[index]:
            spend(parts.size // 100)
            parts[0] = every - moments[index]
            errors = _errors_after(grid[index : index + 4], parts, index in headed)
        if errors is None:
            parts[1] += moments[index]
        else:
            yield from ((own, errors > 0) for own in range(index, index + errors + 1))
            parts[1] = 0
        index += 1 + (errors or 0)


def _errors_after(rows: Array, parts: Array, is_headed: bool) -> int | None:
    """How many rows after the first hold its SD, SEM or n; None if it is the mean of no part."""
    counts, sums, squares = np.moveaxis(parts, 1, 0)
    known = rows[0][np.isfinite(rows[0])]
    reach = CLOSE * np.abs(known).max(initial=0)
    with np.errstate(all="ignore"):
        means = np.where(counts > 1, sums / counts, np.nan)
        if not len(matches := np.flatnonzero(_agree(means, rows[0], reach))):
            return None
        count, mean = counts[matches[0]], means[matches[0]]
        spread = np.sqrt((squares[matches[0]] - count * mean**2).clip(min=0) / (count - 1))
        errors = np.array([spread, spread / np.sqrt(count), count])
    if not (is_headed or (spread > reach).any()):  # they are all the same, and it is one more
        return None
    return [*(_agree(errors, row, reach).any() for row in rows[1:]), False].index(False)


def _agree(grid: Array, row: Array, reach: float) -> Array:
    """In nine points of ten, since a cell may have been struck out later."""
    gaps = np.abs(grid - row)
    shared = np.isfinite(gaps).sum(axis=1)
    return np.asarray(((gaps > reach).sum(axis=1) <= shared // 10) & (shared > 1))


def _shapes(grid: Array) -> Array:
    """Each row over its first value."""
    firsts = grid[np.arange(len(grid)), np.isfinite(grid).argmax(axis=1), None] if grid.size else 1
    return np.asarray(grid / np.where(firsts, firsts, np.nan))


def copies_among(every: Sequence[Array]) -> dict[int, int]:
    """For each that is an earlier one again, on whatever scale, that one. All have one clock."""
    if (grid := np.array(every)).shape[1] < 2:
        return {}
    largest = np.abs(grid).max(axis=1, keepdims=True)
    is_change = np.abs(grid[:, :1]) < 0.2 * largest  # and so starts at about 0
    grid = grid + is_change * np.where(largest > 5, 100, 1)
    with np.errstate(all="ignore"):
        shapes = grid / grid.mean(axis=1, keepdims=True)
    originals: dict[int, int] = {}
    # In the order of one point, only neighbours can be alike.
    telling = shapes[:, np.nan_to_num(shapes).std(axis=0).argmax()]
    order = np.argsort(telling, kind="stable")
    ends = telling[order].searchsorted(telling[order] + CLOSE, "right")
    for place, index in enumerate(order.tolist()):
        if index not in originals and ends[place] > place + 1:
            near = order[place : ends[place]]
            spend(len(near))
            alike = near[(np.abs(shapes[near] - shapes[index]) <= CLOSE).all(axis=1)].tolist()
            originals |= dict.fromkeys(alike, min(alike, default=0))
    return {copy: original for copy, original in originals.items() if copy != original}
