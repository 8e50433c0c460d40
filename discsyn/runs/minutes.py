"""The slow processes that the paper leaves out, added phenomenologically.

Lock-in takes minutes to mature, and the measured response follows the states with a lag.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..base.arrays import Array
from ..base.quantities import MINUTE
from .experiment import Experiment
from .memory import HIGH, LOCKED, Memory  # noqa: F401 (released here)
from .simulation import Result
from .synapses import SEED, simulate_synapses

BASELINE, FOLLOW_UP = 10.0, 30.0  # minutes before the first stage, and after the last
LONG_WAIT = 30.0  # minutes drawn before a stage that states no wait
RELEASE, TRIALS = 0.5, 6  # chosen: a synapse's chance to release, and test pulses in a point


@dataclass(frozen=True, eq=False)
class TimeCourse:
    """The response as a recording shows it. Minutes count from the start of the first stage."""

    minutes: Array
    percent: Array  # of baseline
    inductions: tuple[tuple[float, float], ...]  # when each stage starts and ends


def time_course(
    experiment: Experiment, results: Sequence[Result], synapses: int = 0, seed: int = 0
) -> TimeCourse:
    """The response to test pulses, which pause during each stage, around `run_stages`' results.

    Each stage's change accrues evenly while it lasts, and the response follows with `tau_ltp` or
    `tau_ltd`. With `synapses`, it is that of so many, which switch and release at random.
    """
    inductions: list[tuple[float, float]] = []
    for stage, result in zip(experiment.stages or [experiment], results, strict=True):
        wait = LONG_WAIT if stage.wait is None else stage.wait
        start = inductions[-1][1] + wait if inductions else 0.0
        inductions.append((start, start + max(result.protocol.duration, 1) / MINUTE))
    last = inductions[-1][1] + FOLLOW_UP
    minutes = np.arange(-BASELINE, last + 0.25, 0.5 * math.ceil(last / 500))
    for start, end in inductions:
        minutes = minutes[(minutes <= start) | (minutes >= end)]

    scheme, random = results[0].scheme, np.random.default_rng(int(SEED.check(seed)))
    strengths = [
        scheme.strength(shares) for shares in (scheme.start, *(r.occupancy for r in results))
    ]
    if synapses:
        strengths = _sampled_strengths(results, synapses, random)
    response = np.full(len(minutes), strengths[0])
    for change, (start, end) in zip(np.diff(strengths), inductions, strict=True):
        tau = experiment["tau_ltp" if change > 0 else "tau_ltd"]
        begun, over = (minutes - start).clip(min=0), (minutes - end).clip(min=0)
        lagged = begun - over + tau * (np.exp(-begun / tau) - np.exp(-over / tau))
        response += change * lagged / (end - start)
    if synapses:
        chances = synapses * TRIALS
        response *= random.binomial(chances, RELEASE, len(minutes)) / (chances * RELEASE)
    return TimeCourse(minutes, 100 * response / (strengths[0] or 1), tuple(inductions))


def _sampled_strengths(
    results: Sequence[Result], count: int, random: np.random.Generator
) -> list[float]:
    """The mean strength of `count` synapses, before the first stage and after each."""
    strengths, levels = [], None
    for result in results:
        if levels is not None and (strong := result.occupancies[0, HIGH:]).any():
            # Which of the strong synapses are locked in depends on the wait, so they are redrawn.
            redrawn = HIGH + random.choice(len(strong), count, p=strong / strong.sum())
            levels = np.where(levels >= HIGH, redrawn, levels)
        sample = simulate_synapses(result, count, int(random.integers(2**31)), levels)
        levels = sample.states(np.array([math.inf]))[:, 0].astype(np.intp)
        strengths.append(sample.strength(np.array([-math.inf, math.inf])))
    return [strengths[0][0], *(after for _, after in strengths)]
