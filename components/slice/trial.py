"""What is done to a slice, as the student knows it. Its stages never hold a bottle's drug."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from discsyn import Experiment, SimulatedSlice
from discsyn.model.parameters import bath_in_words
from discsyn.output.slice_table import KeptSlice
from discsyn.runs.experiment import experiment_of
from discsyn.runs.model import Model
from discsyn.runs.plan import Plan
from discsyn.runs.progress import Progress
from discsyn.runs.staged.expression import Pathways
from discsyn.runs.staged.slices import run_slice
from discsyn.runs.timeline import Action, Induce, Mark, Timeline, Wash

from ..state.own_slice import follow_up, to_stored
from ..state.practical import CONTENTS, SALINE
from ..state.student import Student
from ..state.workspace import Workspace
from . import bottles, rig

_MOMENTS = 0.01  # minutes; more than the marks of any timeline take together


@dataclass(frozen=True)
class Trial:
    model: Model
    timeline: Timeline
    token: str = ""  # of the student whose bottles it washes in

    @classmethod
    def of(cls, workspace: Workspace) -> "Trial":
        token = workspace.bottle_token if workspace.timeline.bottles else ""
        return cls(workspace.slice.model, workspace.timeline, token)

    @cached_property
    def run(self) -> Experiment:
        return experiment_of(self.model, self.timeline.stages)

    @cached_property
    def of_bottles(self) -> dict[str, str]:
        """As a notebook stores them."""
        washes = to_stored(self.timeline)["washes"]
        return {"washes": washes, "bottles": self.token} if washes else {}

    @cached_property
    def inputs(self) -> list[Any]:
        """For a task's key."""
        return [self.run.settings(), self.of_bottles]

    @cached_property
    def cost(self) -> float:
        return self.run.cost()

    @property
    def bottles(self) -> set[str]:
        return self.timeline.bottles

    @cached_property
    def names(self) -> list[str]:
        return rig.event_names(self.timeline)

    @property
    def labels(self) -> list[str]:
        """The names, with the bath of each induction."""
        rows = zip(self.names, self.timeline.actions, self.baths(is_known=False), strict=True)
        return [
            f"{name} in {bath}" if bath and isinstance(action, Induce) else name
            for name, action, bath in rows
        ]

    @property
    def title(self) -> str:
        """The inductions, and each wash that the bath of the next one does not tell of."""
        stages, actions = self.timeline.stages, self.timeline.actions
        baths = [
            {*stage.doses.items(), *letters}
            for stage, letters in zip(stages, self.timeline.bottles_in, strict=True)
        ]
        told = []
        for index, (label, action) in enumerate(zip(self.labels, actions, strict=True)):
            before = baths[index - 1] if index else set()
            ahead = [n for n in range(index, len(actions)) if isinstance(actions[n], Induce)]
            is_implied = bool(ahead) and before <= baths[index] <= baths[ahead[0]]
            if isinstance(action, Induce) or (isinstance(action, Wash) and not is_implied):
                told.append(label)
        return " → ".join(told or self.labels)

    @cached_property
    def design(self) -> tuple[Model, list[Action], str]:
        """What the slices of one group share. A last wait only makes a recording longer."""
        actions = self.timeline.actions
        return self.model, actions[:-1] if self.timeline.ends_in_a_wait else actions, self.token

    def goes_on_from(self, shorter: "Trial") -> bool:
        """Whether this is that recording, or a longer one of the same events."""
        (model, done, token), own = shorter.design, self.timeline
        if model != self.model or own.actions[: len(done)] != done or token not in ("", self.token):
            return False
        later = list(zip(own.actions, own.action_spans, strict=True))[len(done) :]
        starts = (start for action, (start, _) in later if not isinstance(action, Mark))
        return next(starts, own.end) > shorter.timeline.end - _MOMENTS

    def baths(self, is_known: bool) -> list[str]:
        """Each stage's drugs in words. A bottle goes by its letter, unless it `is_known`."""
        if is_known:
            return [bath_in_words(stage.doses) for stage in self.true_plan.stages]
        return [
            ", ".join(filter(None, [bath_in_words(s.doses), *(f"bottle {n}" for n in letters)]))
            for s, letters in zip(self.timeline.stages, self.timeline.bottles_in, strict=True)
        ]

    def bottle_bars(self, is_known: bool) -> list[dict[str, str]]:
        """For each stage, the label of each bottle in the bath."""
        labels = {
            letter: f"Bottle {letter}: {CONTENTS[drug]}" if is_known else f"Bottle {letter}"
            for letter, drug in bottles.contents(self.token).items()
        }
        return [{n: labels[n] for n in letters} for letters in self.timeline.bottles_in]

    @cached_property
    def true_plan(self) -> Plan:
        inside, stages = bottles.contents(self.token), []
        for stage, letters in zip(self.timeline.stages, self.timeline.bottles_in, strict=True):
            drugs = {inside[letter]: 100 for letter in letters if inside[letter] != SALINE}
            stages.append(stage.updated({"block": stage.doses | drugs}) if drugs else stage)
        return Plan(self.model, tuple(stages))

    def is_known_to(self, student: Student) -> bool:
        return not self.bottles or self.token in student.committed

    def on_slice(self, number: int | None, progress: Progress) -> Pathways:
        return run_slice(self.true_plan, number, follow_up(self.timeline.stages), progress)

    def kept(self, group: str, recording: SimulatedSlice, is_known: bool) -> KeptSlice:
        return KeptSlice(group, recording, self.timeline.stages, self.names, self.baths(is_known))


def shown_number(workspace: Workspace) -> int | None:
    """That of the slice on the page, or None for the average one."""
    token, number = workspace.bottle_token, workspace["slice"]
    if workspace.timeline.bottles and bottles.are_secret(workspace):
        return bottles.own_slices(token).start if number is None else int(number)  # never noiseless
    return None if workspace["average"] else int(number)
