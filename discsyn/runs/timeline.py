"""What happens to a slice, as a list of events.

Links, files and notebooks store a timeline as stages, each with its whole bath and the wait before
it. `Timeline.of` and `Timeline.stages` convert between the two without loss. A `Mark` is a stage
that changes nothing, which gives a wait its number on the page.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from ..base.quantities import MINUTE
from .stage import Stage

LONG_WAIT = 30.0  # minutes on the clock for a wait of no stated length
NO_SPIKES = Stage("free")
Span = tuple[float, float]  # from and to, in minutes


@dataclass(frozen=True)
class Action:
    """Any event but a wait. Each has a number on the page, and is stored as one stage."""

    stage: Stage = NO_SPIKES  # after events are rearranged, `Timeline.stages` mends bath and wait
    # The dose of each drug that it changes; None takes one out. It keeps these when it is moved.
    # They follow from the stages, which are what is compared.
    drugs: Mapping[str, float | None] = field(default_factory=dict, compare=False)
    bottle: str = ""  # the label of an unknown drug that it washes in or out


class Induce(Action):
    """Spikes. Its drugs are its own: the next action finds the bath that the washes left."""


class Wash(Action):
    """A change of the bath, for all that follows."""


class Mark(Action):
    """A moment at which nothing changes: the start of a baseline, or of a further wait."""


@dataclass(frozen=True)
class Wait:
    minutes: float | None  # None is long enough for lock-in to mature


Event = Action | Wait


@dataclass(frozen=True)
class Timeline:
    events: tuple[Event, ...] = ()

    @classmethod
    def of(
        cls, stages: Sequence[Stage], follow_up: float = 0, bottles: Mapping[int, str] | None = None
    ) -> "Timeline":
        """Stages, and `follow_up` minutes after them. `bottles` go by the index of a stage."""
        events: list[Event] = []
        washed, present = dict[str, float](), dict[str, float]()
        for index, stage in enumerate(stages):
            if index or stage.wait is not None:
                events.append(Wait(stage.wait))
            doses, bottle = stage.doses, (bottles or {}).get(index, "")
            drugs = {n: doses.get(n) for n in washed | doses if washed.get(n) != doses.get(n)}
            if stage.is_induction:
                events.append(Induce(stage, drugs, bottle))
            else:
                kind = Wash if bottle or doses != present else Mark
                events.append(kind(stage, drugs, bottle))
                washed = doses
            present = doses
        return cls((*events, Wait(follow_up)))

    @cached_property
    def stages(self) -> tuple[Stage, ...]:
        """Each action's stage, with the bath and the wait that the events before it make."""
        stages, washed, waits = [], dict[str, float](), list[float]()
        for event in self.events:
            if isinstance(event, Wait):
                if event.minutes is not None:
                    waits.append(event.minutes)
                continue
            doses = {n: dose for n, dose in {**washed, **event.drugs}.items() if dose is not None}
            stage, wait, waits = event.stage, sum(waits) if waits else None, []
            if (stage.doses, stage.wait) != (doses, wait):
                stage = stage.updated({"block": doses, "wait": wait})
            stages.append(stage)
            if not isinstance(event, Induce):
                washed = doses
        return tuple(stages)

    @cached_property
    def actions(self) -> list[Action]:
        return [event for event in self.events if isinstance(event, Action)]

    @property
    def ends_in_a_wait(self) -> bool:
        """Whether its last action only makes the recording longer."""
        return len(self.actions) > 1 and isinstance(self.actions[-1], Mark)

    @property
    def bottles(self) -> set[str]:
        """The labels of the bottles that it washes in."""
        return {action.bottle for action in self.actions if action.bottle}

    @cached_property
    def bottles_in(self) -> list[list[str]]:
        """After each action, the labels of the bottles in the bath."""
        baths, bath = [], set[str]()
        for action in self.actions:
            if action.bottle:
                bath ^= {action.bottle}
            baths.append(sorted(bath))
        return baths

    @cached_property
    def spans(self) -> list[Span]:
        """When each event is. The clock starts with the first action, and none is under 1 ms."""
        spans, now = [], 0.0
        for event in self.events:
            start = now
            if isinstance(event, Action):
                now += max(event.stage.extent()[1], 1) / MINUTE
            elif now > 0:
                now += LONG_WAIT if event.minutes is None else event.minutes
            spans.append((start, now))
        return spans

    @property
    def end(self) -> float:
        return self.spans[-1][1]

    @cached_property
    def action_spans(self) -> tuple[Span, ...]:
        timed = zip(self.events, self.spans, strict=True)
        return tuple(span for event, span in timed if isinstance(event, Action))
