"""A model and at least one stage: what the code behind `Experiment` takes."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import count

from ..base.errors import InputError
from ..model.schemes import Scheme
from .memory import Memory
from .model import Model
from .parallel import portion
from .pathway import Pathway, follow
from .progress import Progress, no_progress
from .result import Result
from .stage import Stage
from .timeline import Timeline


@dataclass(frozen=True)
class Plan:
    model: Model
    stages: tuple[Stage, ...]

    @property
    def has_second(self) -> bool:
        """Whether any stage has spikes for the second pathway, which is then followed in all."""
        return any(stage.has_second for stage in self.stages)

    def each_stage(
        self,
        start: Sequence[float] | None = None,
        window: tuple[float, float] | None = None,
        progress: Progress = no_progress,
        with_second: bool = False,
    ) -> Iterator[Result]:
        """The result of each stage in turn. `start` is for the first, and `window` for the last."""
        levels, pathway = self.model.levels, self.pathway(window, progress)
        shares = levels.start if start is None else levels.check_occupancy(start)
        memory = Memory.mature(shares, with_second or self.has_second)
        for _, state in follow(Timeline.of(self.stages), pathway, memory):
            if state.result:
                yield state.result

    def pathway(self, window: tuple[float, float] | None, progress: Progress) -> Pathway:
        """Synapses that get these stages once, each as a full simulation."""
        self.check_waits()
        indices, total = count(), len(self.stages)

        def give(memory: Memory, stage: Stage) -> tuple[Result, Memory]:
            index = next(indices)
            shown, part = window if index == total - 1 else None, portion(progress, index, total)
            return self.model.run_from(memory, stage, window=shown, progress=part)

        return Pathway(self.model.tau_lock, give)

    def check_waits(self) -> None:
        if isinstance(self.model.scheme, Scheme) and any(s.wait is not None for s in self.stages):
            raise InputError("A wait lets lock-in mature, so it needs one of the shipped schemes.")
