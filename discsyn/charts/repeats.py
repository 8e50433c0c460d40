"""Many repeats draw as a solid block, so one of them is shown in detail."""

from bisect import bisect_right
from typing import NamedTuple

from ..model.protocols import THETA_PERIOD, Protocol
from ..runs.experiment import Experiment, Stage
from ..runs.integration import integrate
from ..runs.progress import Progress
from ..runs.result import Result

FEWEST_PULSES = 30  # of a train; fewer can be told apart
SHORTEST_RUN = 2000.0  # ms
BEFORE, AFTER, NARROWEST = 20.0, 300.0, 100.0  # ms of a detail


class Repeats(NamedTuple):
    noun: str
    total: int
    start: float  # ms; the first spike of the first
    period: float
    duration: float  # from a repeat's first spike to its last

    def onset(self, number: int) -> float:
        return self.start + (min(number, self.total) - 1) * self.period

    @property
    def span(self) -> tuple[float, float]:
        """What a detail shows, in ms from the repeat's first spike."""
        return -BEFORE, max(
            min(self.duration + AFTER, self.period), self.duration + BEFORE, NARROWEST
        )

    def window(self, number: int) -> tuple[float, float]:
        onset, (before, after) = self.onset(number), self.span
        return onset + before, onset + after

    def title(self, number: int) -> str:
        return f"Time in {self.noun} {min(number, self.total):,} of {self.total:,} (ms)"


def repeats_of(stage: Stage) -> Repeats | None:
    """How a protocol repeats, if it does so too often or for too long to be drawn as one."""
    pattern = stage.pattern
    if stage.extent()[1] < SHORTEST_RUN:
        return None
    pulses = pattern.pre or pattern.second
    if len(pulses) > FEWEST_PULSES and stage.repeats == 1 and stage.protocol != "free":
        if stage.protocol == "theta":
            return Repeats("burst", stage.bursts, 0.0, THETA_PERIOD, pulses[3])
        if pulses[-1] >= SHORTEST_RUN:  # and not just far from the other pathway's
            second_lag = pattern.second[0] % pulses[1] if pattern.second else 0.0
            return Repeats("pulse", len(pulses), 0.0, pulses[1], second_lag)
    if stage.repeats > 1:
        return Repeats("repeat", stage.repeats, pattern.start, 1000 / stage.rate, pattern.duration)
    return None


def run_within(run: Experiment, window: tuple[float, float], progress: Progress) -> Result:
    """The traces of a window. Later spikes cannot change them, so they are left out."""
    if run.sets_calcium:
        return run.run(window=window, progress=progress)
    spikes = run.spike_times()
    last = max(window[1], spikes.start)
    pre, post, second = (side[: bisect_right(side, last)] for side in spikes.trains)
    so_far = Protocol(pre, post, second=second)
    return integrate(run.model(), so_far, window=window, progress=progress)
