"""Individual synapses that jump at random between levels, under the rates of a run."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..base.arrays import Array
from ..base.errors import InputError
from ..base.settings import Number
from ..kernel.budget import spend
from .simulation import Result

MAX_JUMPS = 5_000_000

# fmt: off
SYNAPSES = Number("synapses", "Number of synapses", "N_S", "", 50, 1, 10_000,
                  "How many individual synapses are simulated.", whole=True)
SEED = Number("seed", "Random seed", "", "", 0, 0, 2**31 - 1,
              "The same seed gives the same jumps.", whole=True)
# fmt: on


@dataclass(frozen=True, eq=False)
class Synapses:
    """Where each synapse starts, and every jump, in order of time."""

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


def simulate_synapses(
    result: Result, count: int, seed: int = 0, start: NDArray[np.intp] | None = None
) -> Synapses:
    """`count` independent synapses under the f(t) and g(t) of `result`.

    There is no time step: a synapse leaves its level when the integral of its exit rate reaches an
    exponential random number. Without `start`, levels are drawn from the starting occupancies.
    """
    count, random = int(SYNAPSES.check(count)), np.random.default_rng(int(SEED.check(seed)))
    scheme, levels = result.scheme, len(result.scheme.conductances)
    # hazard[source, target] is the integral of that transition's rate, at each recorded time.
    hazard = np.zeros((levels, levels, 2))
    for move in scheme.transitions:
        hazard[move.source, move.target] += move.f, move.g
    integrals = np.array([result.f_integral, result.g_integral])
    leaving = np.einsum("sk,kt->st", hazard.sum(axis=1), integrals)

    shares = result.occupancies[0]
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
    time, *rest = (np.concatenate(column) for column in zip(*jumps, strict=True))
    order = np.argsort(time, kind="stable")
    return Synapses(np.array(scheme.conductances), start, time[order], *(c[order] for c in rest))
