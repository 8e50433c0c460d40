"""Repeats that cost nearly nothing.

Without feedback the synapses do not act on the cell. So once the cell repeats itself, each further
period moves the occupancies by the same matrix, and its traces are the same again.
"""

import copy
import math
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..base.arrays import Array
from ..model.protocols import Protocol
from .equations import F_INTEGRAL, OCCUPANCY
from .jit import brief, inline
from .model import LONGEST_TAIL, NO_SPIKES, SHORTEST_TAIL, Model, onsets_of
from .rk4 import TIME

SAME_GAP = 1e-5  # ms by which two intervals may differ and count as equal
MOST_SPIKES = 2000  # in one period
SHORTEST_BLOCK = 200.0  # ms; over less, a slow drift would pass for a settled state
FEWEST_BLOCKS, MOST_TRIES = 6, 40
SAME_STATE = 0.02  # of the error that one step may make


class Piece(NamedTuple):
    """A stretch of a run, and its repeats if it has any."""

    chunks: list[Array]  # its steps, as the caller chose to keep them
    shifts: Array  # ms by which each repeat is later than the first
    # With repeats, the steps hold the transition matrix in place of the occupancies.
    starts: Array | None = None  # the occupancies as each repeat starts
    gain: Array = NO_SPIKES  # what one repeat adds to ∫f and ∫g


@brief
def longest_cycle(times: Array, sides: NDArray[np.bool_]) -> tuple[int, int, int]:
    """The longest repeating stretch around the middle spike: its ends, and spikes a period."""
    middle, best = len(times) // 2, (0, 0, 1)
    for size in range(1, min(len(times) // FEWEST_BLOCKS, MOST_SPIKES) + 1):
        first = last = middle
        while first > 0 and _repeats(times, sides, first - 1, middle, size):
            first -= 1
        while last < len(times) - 1 and _repeats(times, sides, last, middle, size):
            last += 1
        if last - first >= FEWEST_BLOCKS * size and last - first > best[1] - best[0]:
            best = first, last, size
            if last - first > middle:  # no longer period has room to repeat
                break
    return best


@inline
def _repeats(times: Array, sides: NDArray[np.bool_], spike: int, middle: int, size: int) -> bool:
    twin = middle + (spike - middle) % size
    gap, usual = times[spike + 1] - times[spike], times[twin + 1] - times[twin]
    return bool(sides[spike] == sides[twin] and abs(gap - usual) < SAME_GAP)


@brief
def carry(matrix: Array, shares: Array) -> None:
    """Fill each row of `shares` from the one before: the first times the matrix's powers."""
    for row in range(1, len(shares)):
        one_period(matrix, shares[row - 1], shares[row])


@inline
def one_period(matrix: Array, before: Array, after: Array) -> None:
    for target in range(len(after)):
        total = 0.0
        for source in range(len(before)):
            total += before[source] * matrix[source, target]
        after[target] = total


def block_edges(onsets: tuple[Array, Array]) -> Array:
    """The times that cut the periodic part of a protocol into equal blocks, if enough fit."""
    times = np.concatenate(onsets)
    if len(times) <= FEWEST_BLOCKS or times.max() < FEWEST_BLOCKS * SHORTEST_BLOCK:
        return NO_SPIKES
    order = np.argsort(times.round(6), kind="stable")
    times = times[order]
    first, last, size = longest_cycle(times, order < len(onsets[0]))
    period = times[first + size] - times[first]
    if period <= 0:
        return NO_SPIKES
    edges = times[first : last + 1 : size * math.ceil(SHORTEST_BLOCK / period - 1e-9)]
    return edges if len(edges) > FEWEST_BLOCKS else NO_SPIKES


def integrated_share(protocol: Protocol) -> float:
    """About what share of a protocol is integrated, if its response settles within 4 s."""
    edges = block_edges(onsets_of(protocol))
    skipped = edges[-1] - max(edges[0] + 4000, edges[4]) if len(edges) else 0
    return 1 - max(float(skipped), 0) / (protocol.duration or 1)


def follow(
    model: Model,
    state: Array,
    onsets: tuple[Array, Array],
    limits: tuple[float, float],
    keep: Callable[[Array], Array],
    patience: float = math.inf,
) -> Iterator[Piece]:
    """Move `state` through a protocol, in place, until it settles or stops within `limits`.

    `keep` copies what is wanted of each chunk of `Model.steps`. After `patience` ms of a period
    the cell is taken to have settled, which trades accuracy for speed.
    """
    time, once = 0.0, np.zeros(1)
    edges = NO_SPIKES if model.wiring.feedback or model.wiring.fixed_step else block_edges(onsets)
    if len(edges):
        for rows in model.steps(state, 0, edges[0], onsets) if edges[0] else ():
            yield Piece([keep(rows)], once)
        tracker, levels, drift = _tracker(model), len(model.scheme.start), math.inf
        for block in range(min(len(edges) - 1, MOST_TRIES)):
            tracked = np.append(state[:OCCUPANCY], np.eye(levels))
            steps = tracker.steps(tracked, edges[block], edges[block + 1], onsets)
            chunks, change = list(map(keep, steps)), tracked[:OCCUPANCY] - state[:OCCUPANCY]
            before, drift = drift, np.abs(change / model.tolerance[:OCCUPANCY])[:F_INTEGRAL].max()
            # A drift that shrinks slowly has much further to go than its last step.
            settled = drift < SAME_STATE * (1 if drift < before / 2 else 0.1)
            settled |= edges[block + 1] - edges[0] >= patience
            count = len(edges) - 1 - block if settled else 1
            shares = np.tile(state[OCCUPANCY:], (count + 1, 1))
            carry(tracked[OCCUPANCY:].reshape(levels, levels), shares)
            state[:F_INTEGRAL], state[OCCUPANCY:] = tracked[:F_INTEGRAL], shares[-1]
            state[F_INTEGRAL:OCCUPANCY] += count * change[F_INTEGRAL:]
            shifts, time = edges[block : block + count] - edges[block], edges[block + count]
            yield Piece(chunks, shifts, shares[:-1], change[F_INTEGRAL:])
            if settled:
                break
    for rows in model.steps(state, time, limits[1], onsets, limits[0]):
        yield Piece([keep(rows)], once)


def outcomes(model: Model, protocols: Sequence[Protocol]) -> tuple[Array, NDArray[np.bool_]]:
    """The final occupancies after each protocol, from rest, and whether each had settled."""
    if not any(len(block_edges(onsets_of(p))) for p in protocols if p.duration > SHORTEST_BLOCK):
        states, settled = model.run_each(protocols)  # in one call, so that threads share well
        return states[:, OCCUPANCY:], settled
    states, settled = np.tile(model.rest, (len(protocols), 1)), np.empty(len(protocols), bool)
    for run, protocol in enumerate(protocols):
        limits = protocol.duration + SHORTEST_TAIL, protocol.duration + LONGEST_TAIL
        for piece in follow(model, states[run], onsets_of(protocol), limits, _end_time):
            settled[run] = piece.chunks[-1][0] < limits[1]
    return states[:, OCCUPANCY:], settled


def _end_time(rows: Array) -> Array:
    return rows[-1:, TIME].copy()


@lru_cache(maxsize=32)
def _tracker(model: Model) -> Model:
    """The model with one set of occupancies for each starting level: a transition matrix."""
    levels, system, tracker = len(model.scheme.start), model.system, copy.copy(model)
    moves = np.tile(system.transitions, levels)
    offsets = np.repeat(levels * np.arange(levels, dtype="u4"), len(system.transitions))
    moves["source"] += offsets
    moves["target"] += offsets
    tracker.system = system._replace(conductances=np.zeros(levels**2), transitions=moves)
    tracker.tolerance = np.pad(model.tolerance, (0, levels**2 - levels), "edge")
    return tracker
