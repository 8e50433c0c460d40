"""What is done to a slice, as the student knows it. Its stages never hold a bottle's drug."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from discsyn import Experiment, InputError, SimulatedSlice, Stage
from discsyn.base.errors import quoted
from discsyn.model.parameters import bath_in_words
from discsyn.output.slice_table import KeptSlice
from discsyn.runs.progress import Progress
from discsyn.runs.staged.expression import Pathways
from discsyn.runs.staged.slices import run_slice

from ..state.practical import CONTENTS, SALINE
from ..state.workspace import Workspace
from . import bottles, rig


@dataclass(frozen=True)
class Trial:
    run: Experiment
    washes: str = ""  # as in "A2,A4": bottle A goes in at event 2, and out at event 4
    token: str = ""  # of the student whose bottles those are

    @classmethod
    def of(cls, workspace: Workspace) -> "Trial":
        run = workspace.subject.with_stage(Stage()).updated({"stages": workspace.stages})
        washes = workspace["washes"]
        return cls(run, washes, workspace.bottle_token if washes else "")

    @cached_property
    def inputs(self) -> list[Any]:
        """For a task's key."""
        return [self.run.settings(), self.washes, self.token]

    @cached_property
    def cost(self) -> float:
        return self.run.cost()

    @cached_property
    def washed(self) -> dict[int, str]:
        """The bottle that each of these stages washes in or out, by the stage's index."""
        washed = {}
        for wash in self.washes.split(",") if self.washes else []:
            found = re.fullmatch(r"([ABC])([0-9]{1,2})", wash)
            if not found or not 1 <= int(found[2]) <= len(self.run.stages):
                raise InputError(f"{quoted(wash)} is not a bottle and one of the events, as A2 is.")
            washed[int(found[2]) - 1] = found[1]
        return washed

    @cached_property
    def bottles_in(self) -> list[list[str]]:
        """For each stage, the letters of those in the bath."""
        baths, bath = [], set[str]()
        for index in range(len(self.run.stages)):
            if index in self.washed:
                bath ^= {self.washed[index]}
            baths.append(sorted(bath))
        return baths

    @cached_property
    def names(self) -> list[str]:
        names = rig.event_names(self.run.stages)
        for index, letter in self.washed.items():
            wash = f"{letter} {'in' if letter in self.bottles_in[index] else 'out'}"
            names[index] = wash if names[index] == "Wait" else f"{wash}, {names[index]}"
        return names

    @property
    def labels(self) -> list[str]:
        """The names, with the bath of each induction."""
        rows = zip(self.names, self.run.stages, self.baths(is_known=False), strict=True)
        return [
            f"{name} in {bath}" if bath and not rig.is_moment(stage) else name
            for name, stage, bath in rows
        ]

    @property
    def title(self) -> str:
        """The inductions, or without any the washes."""
        stages = zip(self.labels, self.run.stages, strict=True)
        return " → ".join([name for name, s in stages if not rig.is_moment(s)] or self.labels)

    @cached_property
    def design(self) -> "Trial":
        """Without a last wait, which only makes the recording longer."""
        if self.names[-1] != "Wait":
            return self
        return Trial(self.run.updated({"stages": self.run.stages[:-1]}), self.washes, self.token)

    def baths(self, is_known: bool) -> list[str]:
        """Each stage's drugs in words. A bottle goes by its letter, unless it `is_known`."""
        if is_known:
            return [bath_in_words(stage.doses) for stage in self.true_run.stages]
        return [
            ", ".join(filter(None, [bath_in_words(s.doses), *(f"bottle {n}" for n in letters)]))
            for s, letters in zip(self.run.stages, self.bottles_in, strict=True)
        ]

    def bottle_bars(self, is_known: bool) -> list[dict[str, str]]:
        """For each stage, the label of each bottle in the bath."""
        labels = {
            letter: f"Bottle {letter}: {CONTENTS[drug]}" if is_known else f"Bottle {letter}"
            for letter, drug in bottles.contents(self.token).items()
        }
        return [{letter: labels[letter] for letter in letters} for letters in self.bottles_in]

    @cached_property
    def true_run(self) -> Experiment:
        if not self.washes:
            return self.run
        inside, stages = bottles.contents(self.token), []
        for stage, letters in zip(self.run.stages, self.bottles_in, strict=True):
            drugs = {inside[letter]: 100 for letter in letters if inside[letter] != SALINE}
            stages.append(stage.updated({"block": stage.doses | drugs}))
        return self.run.updated({"stages": stages})

    def is_known(self, answers: Mapping[str, Any]) -> bool:
        return not self.washes or bottles.is_committed(answers, self.token)

    def on_slice(self, number: int | None, progress: Progress) -> Pathways:
        return run_slice(self.true_run.plan, number, rig.follow_up(self.run.stages), progress)

    def kept(self, group: str, recording: SimulatedSlice, is_known: bool) -> KeptSlice:
        return KeptSlice(group, recording, self.run.stages, self.names, self.baths(is_known))


def shown_number(workspace: Workspace) -> int | None:
    """That of the slice on the page, or None for the average one."""
    token, number = workspace.bottle_token, workspace["slice"]
    if workspace["washes"] and bottles.are_secret(workspace):
        return bottles.own_slices(token).start if number is None else int(number)  # never noiseless
    return None if workspace["average"] else int(number)
