"""Changing a list of stages so that each wash still governs the events after it.

Every stage holds its whole bath. Here a wash is taken as a change to the bath, and a stage with
spikes as that bath plus any drugs of its own.
"""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from discsyn import Stage

from .rig import Stages, is_moment


class _Event(NamedTuple):
    stage: Stage
    changes: Mapping[str, float | None]  # to the bath that it finds; None takes a drug out


def edited(stages: Sequence[Stage], index: int, settings: Mapping[str, Any]) -> Stages:
    changed = [*stages[:index], stages[index].updated(settings)]
    return _rebuilt([*_events(changed), *_events(stages)[index + 1 :]])


def without(stages: Sequence[Stage], index: int) -> Stages:
    return _rebuilt(event for place, event in enumerate(_events(stages)) if place != index)


def moved(stages: Sequence[Stage], source: int, target: int) -> Stages:
    """The waits stay where they were."""
    events = _events(stages)
    events.insert(target, events.pop(source))
    places = zip(_rebuilt(events), stages, strict=True)
    return tuple(stage.updated({"wait": before.wait}) for stage, before in places)


def _events(stages: Sequence[Stage]) -> list[_Event]:
    events, bath = [], dict[str, float]()
    for stage in stages:
        doses = stage.doses
        differing = [name for name in bath | doses if bath.get(name) != doses.get(name)]
        events.append(_Event(stage, {name: doses.get(name) for name in differing}))
        if is_moment(stage):
            bath = doses
    return events


def _rebuilt(events: Iterable[_Event]) -> Stages:
    stages, bath = [], dict[str, float]()
    for stage, changes in events:
        doses = {name: dose for name, dose in {**bath, **changes}.items() if dose is not None}
        stages.append(stage if doses == stage.doses else stage.updated({"block": doses}))
        if is_moment(stage):
            bath = doses
    return tuple(stages)
