"""The traces of a run, gathered piece by piece in bounded memory."""

from collections.abc import Iterator

import numpy as np

from ..base.arrays import Array
from . import equations as eq
from .periodic import Piece
from .rk4 import RATE_F, RATE_G, STATE, TIME
from .thinning import mark_extremes, mark_peaks

LEAD = 20.0  # ms of trace before the first spike
STRETCHES = 4000  # a long trace keeps its ends and extremes in each of this many stretches
PEAK_FLOOR = -60.0  # mV; every voltage peak above this is kept as well
BATCH = 8192  # samples of repeats that are made at a time

NAMES = ("time", "v_soma", "v_dend", "ca", "p", "d", "f", "g", "f_integral", "g_integral")
_COLUMNS = [TIME, *(STATE + i for i in (eq.V_SOMA, eq.V_DEND, eq.CA, eq.P, eq.D)), RATE_F, RATE_G]
_INTEGRALS, _LEVELS = slice(len(_COLUMNS), len(NAMES)), slice(len(NAMES), None)


class Recording:
    """One row for each of NAMES and then for each level, from `first` to `last` ms in detail."""

    def __init__(self, start: Array, first: float, last: float, cropped: bool) -> None:
        self._first, self._last, self._cropped = first, last, cropped
        self._start = start[eq.OCCUPANCY :].copy()
        self._samples = bytearray()  # grows in place, where joining would need twice the memory
        self._past_window = False
        self.thinned = first > 0  # whether any step up to the last sample is left out
        self._pending: Array | float = 0.0
        self.end = self.peak_ca = 0.0
        self.exposure = np.zeros((2, len(self._start)))  # ∫f·p dt and ∫g·p dt, for each level

    def keep(self, rows: Array) -> Array:
        """The samples worth keeping of a chunk of steps, but for the first, which is not new."""
        signals = signals_of(rows)
        if not self._samples:
            at_rest = signals[1 : len(NAMES), 0]
            for time in (min(self._first, -LEAD), 0.0):
                self._samples += np.concatenate([[time], at_rest, self._start]).data
        self.end, self.peak_ca = signals[0, -1], max(self.peak_ca, signals[3].max())
        shares = signals[_LEVELS]
        self._pending += np.diff(signals[_INTEGRALS]) @ (shares[:, 1:] + shares[:, :-1]).T / 2
        kept = _thinned(signals, (self._last - self._first) / STRETCHES)
        self.thinned |= kept.shape != signals.shape
        return kept[:, 1:]

    def add(self, piece: Piece) -> None:
        exposure, self._pending = self._pending, 0.0
        if piece.starts is None:
            self.exposure += exposure
            return self._append(piece.chunks[0])
        levels = len(self._start)
        self.exposure += piece.starts.sum(axis=0) @ np.reshape(exposure, (2, levels, levels))
        first, last = 0, len(piece.shifts)
        if self._cropped:
            ends = piece.shifts + piece.chunks[-1][0, -1]
            first, last = np.searchsorted(ends, (self._first, self._last))
            first, last = max(first - 1, 0), min(last + 1, len(piece.shifts))
        for samples in unfolded(piece, first, last):
            self._append(samples)

    def traces(self) -> Array:
        return np.frombuffer(self._samples).reshape(-1, len(NAMES) + len(self._start)).T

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


def signals_of(rows: Array) -> Array:
    """A chunk of steps as one row for each of NAMES, and then the occupancies."""
    return np.asarray(rows.T[[*_COLUMNS, *range(STATE + eq.F_INTEGRAL, rows.shape[1])]])


def unfolded(piece: Piece, first: int, last: int) -> Iterator[Array]:
    """The signals of a piece's repeats from `first` up to `last`, a batch at a time."""
    if piece.starts is None:
        yield from piece.chunks
        return
    block, levels = np.hstack(piece.chunks), piece.starts.shape[1]
    matrix = block[_LEVELS].T.reshape(-1, levels, levels).swapaxes(0, 1).reshape(levels, -1)
    stride = BATCH // block.shape[1] + 1
    for index in range(first, last, stride):
        repeats = np.arange(index, min(index + stride, last))
        samples = np.empty((len(repeats), block.shape[1], len(NAMES) + levels))
        samples[..., : len(NAMES)] = block[: len(NAMES)].T
        samples[..., 0] += piece.shifts[repeats, None]
        samples[..., _INTEGRALS] += repeats[:, None, None] * piece.gain
        samples[..., _LEVELS] = (piece.starts[repeats] @ matrix).reshape(len(repeats), -1, levels)
        yield samples.reshape(-1, samples.shape[2]).T


def _thinned(signals: Array, width: float) -> Array:
    time, v_soma, v_dend = signals[:3]
    if time[-1] - time[0] >= width * len(time) / 4:  # already about as sparse as thinning makes it
        return signals
    keep = np.zeros(len(time), bool)
    for values in signals[1 : len(_COLUMNS)]:
        mark_extremes(time, values, width, keep)
    mark_peaks(v_soma, PEAK_FLOOR, True, keep)
    mark_peaks(v_dend, PEAK_FLOOR, False, keep)
    return signals[:, keep]
