"""The slice's own experiment. Links, files and notebooks hold its events as stages and washes."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from discsyn import InputError, Parameters, Stage
from discsyn.base.errors import quoted
from discsyn.runs.model import Model
from discsyn.runs.recipes import recipe_named
from discsyn.runs.timeline import NO_SPIKES, Timeline

AFTER_SPIKES, PAUSE = 20.0, 10.0  # minutes recorded after an induction, and after any other press
PAPERS, REAL_SLICE = Model(), Model(Parameters("hebbian"))
EARLIER_SLICE = Model(Parameters("slice"))  # which stored work may still hold


def follow_up(stages: Sequence[Stage]) -> float:
    """The minutes recorded after the last of these stages. A fresh slice has its baseline alone."""
    if tuple(stages) in ((), (NO_SPIKES,)):
        return 0.0
    return AFTER_SPIKES if stages[-1].is_induction else PAUSE


def from_stored(stages: Sequence[Stage], washes: str = "") -> Timeline:
    """In the washes "A2,A4", bottle A goes in at event 2, and out at event 4."""
    bottles = {}
    for wash in washes.split(",") if washes else []:
        found = re.fullmatch(r"([ABC])([0-9]{1,2})", wash)
        if not found or not 1 <= int(found[2]) <= len(stages):
            raise InputError(f"{quoted(wash)} is not a bottle and one of the events, as A2 is.")
        bottles[int(found[2]) - 1] = found[1]
    return Timeline.of(stages, follow_up(stages), bottles)


def to_stored(timeline: Timeline) -> dict[str, Any]:
    numbered = enumerate(timeline.actions, start=1)
    washes = [f"{action.bottle}{number}" for number, action in numbered if action.bottle]
    return {"stages": timeline.stages, "washes": ",".join(washes)}


FRESH = from_stored([NO_SPIKES])


@dataclass(frozen=True)
class Slice:
    model: Model = PAPERS  # as in a link that names none
    stages: tuple[Stage, ...] = ()  # none until it is first shown
    before_example: Model | None = None  # its model until a claim or a classic brought its own
    chosen: str = ""  # the preset that was last chosen on its own page

    def opened(self, linked: "Slice") -> "Slice":
        """After a link to the slice, which states its model too."""
        before = self.before_example if linked.model == self.model else None
        return replace(self, model=linked.model, stages=linked.stages, before_example=before)

    def with_stages(self, stages: tuple[Stage, ...]) -> "Slice":
        """After a link to another page, which holds the slice's stages alone."""
        if not stages:
            return Slice()
        if not self.stages:  # the recipes are made for the paper's constants
            return Slice(PAPERS if recipe_named(stages) else REAL_SLICE, stages)
        if self.before_example and stages != self.stages:
            return Slice(self.before_example, stages)
        return replace(self, stages=stages)
