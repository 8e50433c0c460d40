"""The traces of a run, gathered piece by piece in bounded memory."""

from collections.abc import Iterator
from functools import cache

import numpy as np

from ..base.arrays import Array
from . import equations as eq
from .jit import brief
from .periodic import Piece
from .rk4 import I_AMPA, I_NMDA, OF_A_PATHWAY, RATE_F, RATE_G, STATE, TIME
from .thinning import mark_extremes, mark_peaks

LEAD = 20.0  # ms of trace before the first spike
STRETCHES = 4000  # a long trace keeps its ends and extremes in each of this many stretches
PEAK_FLOOR = -60.0  # mV; every voltage peak above this is kept as well
BATCH = 8192  # samples of repeats that are made at a time

TABULATED = ("time", "v_soma", "v_dend", "ca", "p", "d", "f", "g", "f_integral", "g_integral")
NAMES = (*TABULATED, "i_ampa", "i_nmda")
_CA, _F_INTEGRAL, _NAMED = NAMES.index("ca"), NAMES.index("f_integral"), len(NAMES)
_VOLTAGES = slice(NAMES.index("v_soma"), _CA)
_INTEGRALS = slice(_F_INTEGRAL, _F_INTEGRAL + 2)
_LEVELS = slice(_NAMED, None)
_PEAKED = [NAMES.index(name) for name in ("ca", "p", "d", "f", "g", "i_ampa", "i_nmda")]


class Recording:
    """One row for each of NAMES and then for each level, from `first` to `last` ms in detail.

    A second pathway has the same rows again, below the first's.
    """

    def __init__(
        self, start: Array, first: float, last: float, cropped: bool, pathways: int = 1
    ) -> None:
        self._first, self._last, self._cropped, self._pathways = first, last, cropped, pathways
        self._start = start[eq.AMPA :].reshape(pathways, -1)[:, eq.SHARES].copy()
        self._samples = bytearray()  # grows in place, where joining would need twice the memory
        self._past_window = False
        self.thinned = first > 0  # whether any step up to the last sample is left out
        self._pending: Array | float = 0.0
        self.end = 0.0
        # For each pathway: its peak calcium, and ∫f·p dt and ∫g·p dt of each level.
        self.peaks = np.zeros(pathways)
        self.exposures = np.zeros((pathways, 2, self._start.shape[1]))

    def keep(self, rows: Array) -> Array:
        """The samples worth keeping of a chunk of steps, but for the first, which is not new."""
        signals = signals_of(rows, self._pathways)
        each = by_pathway(signals, self._pathways)
        if not self._samples:
            at_rest = np.hstack([each[:, : len(NAMES), 0], self._start])
            for time in (min(self._first, -LEAD), 0.0):
                at_rest[:, 0] = time
                self._samples += at_rest.tobytes()
        self.end, self.peaks = signals[0, -1], np.maximum(self.peaks, each[:, _CA].max(axis=1))
        shares = each[:, _LEVELS].swapaxes(1, 2)
        self._pending += np.diff(each[:, _INTEGRALS]) @ (shares[:, 1:] + shares[:, :-1]) / 2
        kept = _thinned(signals, self._pathways, (self._last - self._first) / STRETCHES)
        self.thinned |= kept.shape != signals.shape
        return kept[:, 1:]

    def add(self, piece: Piece) -> None:
        exposures, self._pending = self._pending, 0.0
        if piece.starts is None:
            self.exposures += exposures
            return self._append(piece.chunks[0])
        levels, starts = self._start.shape[1], piece.starts.sum(axis=0).reshape(self._start.shape)
        by_start = np.reshape(exposures, (self._pathways, 2, levels, levels))
        self.exposures += np.einsum("ps,prsl->prl", starts, by_start)
        first, last = 0, len(piece.shifts)
        if self._cropped:
            ends = piece.shifts + piece.chunks[-1][0, -1]
            first, last = np.searchsorted(ends, (self._first, self._last))
            first, last = max(first - 1, 0), min(last + 1, len(piece.shifts))
        for samples in unfolded(piece, first, last):
            self._append(samples)

    def traces(self) -> Array:
        rows = self._pathways * len(NAMES) + self._start.size
        return np.frombuffer(self._samples).reshape(-1, rows).T

    def _append(self, signals: Array) -> None:
        if self._cropped:
            if self._past_window or not signals.size:
                return
            first, last = np.searchsorted(signals[0], (self._first, self._last))
            signals, self._past_window = (
                signals[:, max(first - 1, 0) : last + 1],
                last < len(signals.T),
            )
        self._samples += np.ascontiguousarray(signals.T).data


def by_pathway(signals: Array, pathways: int) -> Array:
    """A view of a recording's rows with an axis for the pathway in front."""
    return signals.reshape(pathways, len(signals) // pathways, signals.shape[1])


@brief
def finish(samples: Array, start: float) -> None:
    """In a pathway's samples, count time from `start`, and make the levels' shares add up to 1."""
    for sample in samples:
        sample[0] += start
        total = 0.0
        for level in range(_NAMED, len(sample)):
            sample[level] = max(sample[level], 0.0)  # an emptied level can overshoot by 1e-8
            total += sample[level]
        for level in range(_NAMED, len(sample)):
            sample[level] /= total


def signals_of(rows: Array, pathways: int = 1) -> Array:
    """A chunk of steps as the rows of a `Recording`."""
    return np.asarray(rows.T[_columns(rows.shape[1], pathways)])


@cache
def _columns(width: int, pathways: int) -> list[int]:
    span, columns = (width - STATE - eq.AMPA) // pathways, []
    for pathway in range(pathways):
        state, own = STATE + pathway * span, pathway * OF_A_PATHWAY
        columns += [TIME, STATE + eq.V_SOMA, STATE + eq.V_DEND]
        columns += [state + eq.CA, state + eq.P, state + eq.D, own + RATE_F, own + RATE_G]
        columns += [state + eq.F_INTEGRAL, state + eq.G_INTEGRAL, own + I_AMPA, own + I_NMDA]
        columns += range(state + eq.OCCUPANCY, state + eq.AMPA + span)
    return columns


def unfolded(piece: Piece, first: int, last: int) -> Iterator[Array]:
    """The signals of a piece's repeats from `first` up to `last`, a batch at a time."""
    if piece.starts is None:
        yield from piece.chunks
        return
    gains = piece.gain.reshape(-1, 2)
    starts = piece.starts.reshape(len(piece.starts), len(gains), -1)
    blocks = by_pathway(np.hstack(piece.chunks), len(gains))
    block, steps = np.ascontiguousarray(blocks.transpose(2, 0, 1)), blocks.shape[2]
    stride, width = BATCH // steps + 1, len(NAMES) + starts.shape[2]
    for index in range(first, last, stride):
        repeats = range(index, min(index + stride, last))
        samples = np.empty((len(repeats), steps, len(gains), width))
        _fill_repeats(block, piece.shifts, starts, gains, index, samples)
        yield samples.reshape(len(repeats) * steps, -1).T


@brief
def _fill_repeats(
    block: Array, shifts: Array, starts: Array, gains: Array, first: int, samples: Array
) -> None:
    """`samples` goes by repeat, step, pathway and signal, and `block` by the last three."""
    repeats, steps, pathways, width = samples.shape
    levels = width - _NAMED
    for index, step, pathway in np.ndindex(repeats, steps, pathways):
        repeat, known, sample = first + index, block[step, pathway], samples[index, step, pathway]
        for signal in range(_NAMED):
            sample[signal] = known[signal]
        sample[0] += shifts[repeat]
        sample[_F_INTEGRAL] += repeat * gains[pathway, 0]
        sample[_F_INTEGRAL + 1] += repeat * gains[pathway, 1]
        for target in range(levels):
            share = 0.0
            for source in range(levels):
                share += starts[repeat, pathway, source] * known[_NAMED + source * levels + target]
            sample[_NAMED + target] = share


def _thinned(signals: Array, pathways: int, width: float) -> Array:
    time, (v_soma, v_dend) = signals[0], signals[_VOLTAGES]
    if time[-1] - time[0] >= width * len(time) / 4:  # already about as sparse as thinning makes it
        return signals
    keep = np.zeros(len(time), bool)
    own = [each[row] for each in by_pathway(signals, pathways) for row in _PEAKED]
    for values in (v_soma, v_dend, *own):
        mark_extremes(time, values, width, keep)
    mark_peaks(v_soma, PEAK_FLOOR, True, keep)
    mark_peaks(v_dend, PEAK_FLOOR, False, keep)
    return signals[:, keep]
