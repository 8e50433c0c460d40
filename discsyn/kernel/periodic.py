"""Repeats that cost nearly nothing.

Without feedback the synapses do not act on the cell. So once the cell repeats itself, each further
period moves the occupancies by the same matrix, and its traces are the same again.
"""

import copy
import math
from collections.abc import Callable, Generator, Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..base.arrays import Array
from ..model.constants import PARAMETERS
from ..model.protocols import Protocol
from .equations import AMPA, INTEGRALS, OCCUPANCY, SHARES, SIGNALS
from .held_calcium import with_calcium_set
from .jit import brief, inline
from .model import LONGEST_TAIL, NO_SPIKES, SHORTEST_TAIL, Onsets, PreparedModel, onsets_of
from .rk4 import TIME

SAME_GAP = 1e-5  # ms by which two intervals may differ and count as equal
MOST_SPIKES = 2000  # in one period
SHORTEST_BLOCK = 200.0  # ms; over less, a slow drift would pass for a settled state
FEWEST_BLOCKS, MOST_TRIES = 6, 40
LONGEST_PULSE = max(PARAMETERS[name].high for name in ("pre_width", "post_width"))  # ms
SAME_STATE = 0.02  # of the error that one step may make


class Piece(NamedTuple):
    """A stretch of a run, and its repeats if it has any."""

    chunks: list[Array]  # its steps, as the caller chose to keep them
    shifts: Array  # ms by which each repeat is later than the first
    # With repeats, the steps hold the transition matrix in place of the occupancies.
    starts: Array | None = None  # the occupancies as each repeat starts, pathway after pathway
    gain: Array = NO_SPIKES  # what one repeat adds to ∫f and ∫g, likewise


@brief
def longest_cycle(times: Array, sides: NDArray[np.intp]) -> tuple[int, int, int]:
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
def _repeats(times: Array, sides: NDArray[np.intp], spike: int, middle: int, size: int) -> bool:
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


def block_edges(onsets: Onsets) -> Array:
    """The times that cut the periodic part of a protocol into equal blocks, if enough fit."""
    times = np.concatenate(onsets)
    if len(times) <= FEWEST_BLOCKS or times.max() < FEWEST_BLOCKS * SHORTEST_BLOCK:
        return NO_SPIKES
    order = np.argsort(times.round(6), kind="stable")
    times = times[order]
    sides = np.repeat(np.arange(len(onsets)), [len(train) for train in onsets])
    first, last, size = longest_cycle(times, sides[order])
    period = times[first + size] - times[first]
    if period <= 0:
        return NO_SPIKES
    edges = times[first : last + 1 : size * math.ceil(SHORTEST_BLOCK / period - 1e-9)]
    if len(edges) > 1 and not _same_pulses_at(edges[0], edges[1], onsets):
        edges = edges[1:]  # blocks outlast pulses, so no later edge is reached from outside
    return edges if len(edges) > FEWEST_BLOCKS else NO_SPIKES


def _same_pulses_at(edge: float, other: float, onsets: Onsets) -> bool:
    """Whether the spikes on two edges, and those whose pulses can spill over them, are alike."""

    def reaching(train: Array, time: float) -> Array:
        first, last = train.searchsorted([time - LONGEST_PULSE - SAME_GAP, time + SAME_GAP])
        return train[first:last] - time

    for train in onsets:
        here, there = reaching(train, edge), reaching(train, other)
        if len(here) != len(there) or (np.abs(here - there) > SAME_GAP).any():
            return False
    return True


def integrated_share(protocol: Protocol) -> float:
    """About what share of a protocol is integrated, if its response settles within 4 s."""
    edges = block_edges(onsets_of(protocol))
    skipped = edges[-1] - max(edges[0] + 4000, edges[4]) if len(edges) else 0
    return 1 - max(float(skipped), 0) / (protocol.duration or 1)


def follow_protocol(
    model: PreparedModel,
    state: Array,
    protocol: Protocol,
    limits: tuple[float, float],
    keep: Callable[[Array], Array],
) -> Iterator[Piece]:
    """`follow` its spikes, or go through its steps of calcium."""
    if protocol.calcium:
        return _plain_pieces(with_calcium_set(model, state, protocol.calcium, limits), keep)
    return follow(model, state, onsets_of(protocol), limits, keep)


def follow(
    model: PreparedModel,
    state: Array,
    onsets: Onsets,
    limits: tuple[float, float],
    keep: Callable[[Array], Array],
    patience: float = math.inf,
) -> Iterator[Piece]:
    """Move `state` through a protocol, in place, until it settles or stops within `limits`.

    `keep` copies what is wanted of each chunk of `model.steps`. After `patience` ms of a period
    the cell is taken to have settled, which trades accuracy for speed.
    """
    can_skip = not (model.wiring.feedback or model.wiring.fixed_step)
    edges = block_edges(onsets) if can_skip else NO_SPIKES
    time = 0.0
    if len(edges):
        if edges[0] > 0:
            yield from _plain_pieces(model.steps(state, 0, edges[0], onsets), keep)
        time = yield from _periodic_pieces(model, state, onsets, edges, keep, patience)
    settle_from, stop = limits
    yield from _plain_pieces(model.steps(state, time, stop, onsets, settle_from), keep)


def _plain_pieces(steps: Iterator[Array], keep: Callable[[Array], Array]) -> Iterator[Piece]:
    for rows in steps:
        yield Piece(chunks=[keep(rows)], shifts=np.zeros(1))


def _periodic_pieces(
    model: PreparedModel,
    state: Array,
    onsets: Onsets,
    edges: Array,
    keep: Callable[[Array], Array],
    patience: float,
) -> Generator[Piece, None, float]:
    """Integrate block after block, until one can stand for the rest. Returns the time reached."""
    blocks, identity, drift = len(edges) - 1, np.eye(len(model.scheme.start)), math.inf
    for block in range(min(blocks, MOST_TRIES)):
        start, end = edges[block], edges[block + 1]
        parts = [np.append(own[: SHARES.start], identity) for own in model.pathways(state)]
        tracked = np.concatenate([state[:AMPA], *parts])
        chunks = [keep(rows) for rows in _tracker(model).steps(tracked, start, end, onsets)]

        drift_before, drift = drift, _drift(model, state, tracked)
        follows_other_spikes = block == 0 and start > 0
        out_of_patience = end - edges[0] >= patience and not follows_other_spikes
        stands_for_rest = _has_settled(drift, drift_before) or out_of_patience

        count = blocks - block if stands_for_rest else 1
        starts, gain = _repeat_block(model, state, tracked, count)
        shifts = edges[block : block + count] - start
        yield Piece(chunks=chunks, shifts=shifts, starts=starts, gain=gain)
        if stands_for_rest:
            return float(edges[-1])
    return float(end)


def _drift(model: PreparedModel, before: Array, after: Array) -> float:
    """How far a block moved the cell, in errors that one step may make."""

    def signals(state: Array) -> Array:
        return np.append(state[:AMPA], model.pathways(state)[:, SIGNALS])

    return float(np.abs((signals(after) - signals(before)) / signals(model.tolerance)).max())


def _has_settled(drift: float, drift_before: float) -> bool:
    """A drift that shrinks slowly has much further to go than its last step."""
    shrinks_quickly = drift < drift_before / 2
    return drift < (SAME_STATE if shrinks_quickly else SAME_STATE / 10)


def _repeat_block(
    model: PreparedModel, state: Array, tracked: Array, count: int
) -> tuple[Array, Array]:
    """Move `state` through `count` copies of a tracked block.

    Returns the occupancies as each copy starts, and what each adds to ∫f and ∫g.
    """
    levels, starts, gains = len(model.scheme.start), [], []
    state[:AMPA] = tracked[:AMPA]
    for own, ended in zip(model.pathways(state), model.pathways(tracked), strict=True):
        gain = ended[INTEGRALS] - own[INTEGRALS]
        shares = np.tile(own[SHARES], (count + 1, 1))
        carry(ended[SHARES].reshape(levels, levels), shares)
        own[SIGNALS] = ended[SIGNALS]
        own[INTEGRALS] += count * gain
        own[SHARES] = shares[-1]
        starts.append(shares[:-1])
        gains.append(gain)
    return np.hstack(starts), np.hstack(gains)


def outcomes(
    model: PreparedModel, protocols: Sequence[Protocol]
) -> tuple[Array, NDArray[np.bool_]]:
    """The first pathway's final occupancies after each protocol, and whether each had settled."""
    long = (protocol for protocol in protocols if protocol.duration > SHORTEST_BLOCK)
    is_plain = model.wiring.pathways == 1 and not any(protocol.calcium for protocol in protocols)
    if is_plain and not any(len(block_edges(onsets_of(p))) for p in long):
        states, settled = model.run_each(protocols)  # in one call, so that threads share well
        return states[:, OCCUPANCY:], settled
    states, settled = np.tile(model.rest, (len(protocols), 1)), np.empty(len(protocols), bool)
    for run, protocol in enumerate(protocols):
        limits = protocol.duration + SHORTEST_TAIL, protocol.duration + LONGEST_TAIL
        for piece in follow_protocol(model, states[run], protocol, limits, _end_time):
            settled[run] = piece.chunks[-1][0] < limits[1]
    return states[:, OCCUPANCY : OCCUPANCY + len(model.scheme.start)], settled


def _end_time(rows: Array) -> Array:
    return rows[-1:, TIME].copy()


@lru_cache(maxsize=32)
def _tracker(model: PreparedModel) -> PreparedModel:
    """The model with one set of occupancies for each starting level: a transition matrix."""
    levels, system, tracker = len(model.scheme.start), model.system, copy.copy(model)
    moves = np.tile(system.transitions, levels)
    offsets = np.repeat(levels * np.arange(levels, dtype="u4"), len(system.transitions))
    moves["source"] += offsets
    moves["target"] += offsets
    tracker.system = system._replace(conductances=np.zeros(levels**2), transitions=moves)
    added = model.wiring.pathways * (levels**2 - levels)  # all of a pathway has one tolerance
    tracker.tolerance = np.pad(model.tolerance, (0, added), "edge")
    return tracker
