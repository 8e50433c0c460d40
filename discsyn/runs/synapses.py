"""Individual synapses that jump at random between levels, under the rates of a run."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from ..base.arrays import Array
from ..base.errors import InputError, quoted
from ..base.settings import Number
from ..display.wording import counted
from ..kernel.budget import spend
from ..model.schemes import HIGH
from .result import Result

MAX_JUMPS = 5_000_000

# fmt: off
SYNAPSES = Number("synapses", "Number of synapses", "N_S", "", 50, 1, 10_000,
                  "How many individual synapses are simulated.", whole=True)
SEED = Number("seed", "Random seed", "", "", 0, 0, 2**31 - 1,
              "The same seed gives the same jumps.", whole=True)
# fmt: on


@dataclass(frozen=True, eq=False)
class Synapses:
    """Single synapses: where each starts, and every jump, in order of time.

    Attributes
    ----------
    conductances : ndarray
        The strength of each level.
    start : ndarray of int
        The level that each synapse starts in.
    time, synapse, source, target : ndarray
        For each jump: when, in ms, which synapse, and between which levels.

    Examples
    --------
    >>> synapses = simulate_synapses(simulate(Protocol.pair(5)), count=3)
    >>> synapses.states([0, 50, 100]).shape
    (3, 3)
    """

    conductances: Array
    start: NDArray[np.intp]
    time: Array
    synapse: NDArray[np.intp]
    source: NDArray[np.intp]
    target: NDArray[np.intp]

    def states(self, times: Array, count: int | None = None) -> NDArray[np.int8]:
        """The level of the first `count` synapses (rows) at each of the sorted `times`."""
        start = self.start[:count]
        shown = self.synapse < len(start)
        changes = np.zeros((len(start), len(times) + 1), np.int8)
        changes[:, 0] = start
        where = self.synapse[shown], np.searchsorted(times, self.time[shown])
        np.add.at(changes, where, (self.target - self.source)[shown].astype(np.int8))
        return changes[:, :-1].cumsum(axis=1, dtype=np.int8)

    def strength(self, times: Array) -> Array:
        """The mean conductance, G_AMPA/N_S, at each time."""
        steps = self.conductances[self.target] - self.conductances[self.source]
        totals = np.append(self.conductances[self.start].sum(), steps).cumsum()
        done = np.searchsorted(self.time, times, side="right")
        return np.asarray(totals[done] / len(self.start))

    def __repr__(self) -> str:
        return f"<Synapses: {len(self.start):,}, with {counted(len(self.time), 'jump')}>"


def simulate_synapses(
    result: Result, count: int, seed: int = 0, start: NDArray[np.intp] | None = None
) -> Synapses:
    """Independent synapses that jump at random, under the rates f(t) and g(t) of a run.

    There is no time step: a synapse leaves its level when the integral of its exit rate reaches an
    exponential random number.

    Parameters
    ----------
    result : Result
        The run.
    count : int
        How many synapses, up to 10,000.
    seed : int
        The same seed gives the same jumps.
    start : ndarray of int, optional
        Each one's first level; by default drawn from the run's starting occupancies.

    Returns
    -------
    Synapses
        Its `strength` and `states` take times in ms.

    Examples
    --------
    >>> synapses = simulate_synapses(simulate(Protocol.pair(5)), count=10_000)
    >>> synapses.strength([0, 300]).round(1)
    array([1. , 1.5])
    """
    if not isinstance(result, Result):
        raise InputError(f"Expected the Result of a run (got {quoted(result)}).")
    count, random = int(SYNAPSES.check(count)), np.random.default_rng(int(SEED.check(seed)))
    scheme, levels = result.scheme, len(result.scheme.conductances)
    # hazard[source, target] is the integral of that transition's rate, at each recorded time.
    hazard = np.zeros((levels, levels, 2))
    for move in scheme.transitions:
        hazard[move.source, move.target] += move.f, move.g
    integrals = np.array([result.f_integral, result.g_integral])
    leaving = np.einsum("sk,kt->st", hazard.sum(axis=1), integrals)

    shares, is_drawn = result.occupancies[0], start is None
    if start is None:
        start = random.choice(levels, count, p=shares / shares.sum())
    level, now = start.copy(), np.full(count, result.time[0])
    active, jumps, total = np.ones(count, bool), [], 0
    while active.any():
        for source in range(levels):
            who = np.flatnonzero(active & (level == source))
            due = np.interp(now[who], result.time, leaving[source])
            due += random.exponential(size=len(who))
            active[who] = due < leaving[source, -1]
            who, due = who[active[who]], due[active[who]]
            now[who] = np.maximum(np.interp(due, leaving[source], result.time), now[who])
            step = np.searchsorted(leaving[source], due)
            odds = (hazard[source] @ (integrals[:, step] - integrals[:, step - 1])).cumsum(axis=0)
            level[who] = (odds <= random.random(len(who)) * odds[-1]).sum(axis=0)
            jumps.append((now[who], who, np.full(len(who), source), level[who]))
            total += len(who) + 50  # a round costs about as much as this many jumps
        spend(len(active) // 10 + 100)
        if total > MAX_JUMPS:
            raise InputError(
                "These synapses would jump too often to list: use fewer, or a shorter protocol."
            )
    time, synapse, sources, targets = map(np.concatenate, zip(*jumps, strict=True))
    order = np.argsort(time, kind="stable")
    synapses = Synapses(
        conductances=np.array(scheme.conductances),
        start=start,
        time=time[order],
        synapse=synapse[order],
        source=sources[order],
        target=targets[order],
    )
    return _with_young(synapses, result, random) if is_drawn and any(result.young) else synapses


def _with_young(synapses: Synapses, result: Result, random: np.random.Generator) -> Synapses:
    """Some of those that moved as high synapses were young, and start in their locked levels."""
    young = np.array(result.young) / result.occupancies[0, HIGH]
    odds = np.append(max(1 - young.sum(), 0), young)
    drawn = HIGH + random.choice(len(odds), len(synapses.start), p=odds / odds.sum())
    start, source = np.where(synapses.start == HIGH, drawn, synapses.start), synapses.source.copy()
    jumpers, first_jumps = np.unique(synapses.synapse, return_index=True)
    source[first_jumps] = start[jumpers]
    return replace(synapses, start=start, source=source)
