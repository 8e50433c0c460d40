"""The buttons of the slice practical and the tools of its list, as changes to a timeline.

Each press begins where the recording on screen ends, so it leaves what is drawn as it was.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from discsyn import BLOCKERS, InputError, Stage
from discsyn.base.errors import unknown
from discsyn.model.parameters import bath_in_words
from discsyn.runs.experiment import MAX_STAGES
from discsyn.runs.timeline import Action, Induce, Mark, Timeline, Wait, Wash

from ..state.own_slice import FRESH, PAUSE, follow_up

INDUCTIONS = {
    "tetanus": ("Tetanus", Stage(isi=10, spikes=100)),
    "theta": ("Theta bursts", Stage("theta", bursts=10)),
    "slow": ("1 Hz for 15 min", Stage(isi=1000, spikes=900)),
    "pairing": ("Pairing", Stage("pairing")),
}
FULL = f"A slice takes {MAX_STAGES} events. Undo one, or take a fresh slice."


def induce(timeline: Timeline, name: str) -> Timeline:
    if name not in INDUCTIONS:
        raise unknown("induction", name, INDUCTIONS)
    return pressed(timeline, Induce(INDUCTIONS[name][1]))


def wash(timeline: Timeline, blocker: str) -> Timeline:
    """Wash a drug in, or out if the bath holds it."""
    dose = None if blocker in timeline.stages[-1].block else 100
    return pressed(timeline, Wash(drugs={blocker: dose}))


def pressed(timeline: Timeline, action: Action) -> Timeline:
    """Neither a fresh baseline nor a wait keeps a number of its own once more follows."""
    if timeline == FRESH and (isinstance(action, Induce) or action.drugs):
        return Timeline((action,))
    if timeline.ends_in_a_wait:
        *earlier, _, minutes = timeline.events
        timeline = Timeline((*earlier, minutes))
    if len(timeline.actions) == MAX_STAGES:
        raise InputError(FULL)
    return _with_last(timeline, action)


def _with_last(timeline: Timeline, action: Action) -> Timeline:
    last = timeline.actions[-1]
    if isinstance(last, Induce):  # any drugs of its own are still in the bath
        action = replace(action, drugs={**last.drugs, **action.drugs})
    return Timeline((*timeline.events, action))


def undone(timeline: Timeline) -> Timeline:
    """Without the last press. If a wait came before it, that has its number again."""
    *earlier, last = timeline.stages
    if not earlier:
        return FRESH
    events, minutes = timeline.events[: _places(timeline)[-2] + 1], (last.wait or 0) - PAUSE
    if minutes < follow_up(earlier):
        return Timeline(events)
    return _with_last(Timeline((*events, Wait(minutes))), Mark())


def edited(timeline: Timeline, index: int, settings: Mapping[str, Any]) -> Timeline:
    """With other settings for one action. A wash still governs the events after it."""
    stages, later = timeline.stages, timeline.events[_places(timeline)[index] + 1 :]
    bottles = {number: action.bottle for number, action in enumerate(timeline.actions)}
    so_far = Timeline.of([*stages[:index], stages[index].updated(settings)], bottles=bottles)
    return Timeline(so_far.events[:-1] + later)


def without(timeline: Timeline, index: int) -> Timeline:
    """The wait before that action goes with it."""
    places = _places(timeline)
    start = places[index - 1] + 1 if index else 0
    return Timeline(timeline.events[:start] + timeline.events[places[index] + 1 :])


def moved(timeline: Timeline, source: int, target: int) -> Timeline:
    """The waits stay where they were."""
    actions = list(timeline.actions)
    actions.insert(target, actions.pop(source))
    return Timeline(tuple(e if isinstance(e, Wait) else actions.pop(0) for e in timeline.events))


def _places(timeline: Timeline) -> list[int]:
    return [place for place, event in enumerate(timeline.events) if isinstance(event, Action)]


def event_names(timeline: Timeline) -> list[str]:
    """A few words for each action."""
    names, doses = list[str](), dict[str, float]()
    for action, bottles in zip(timeline.actions, timeline.bottles_in, strict=True):
        parts = []
        if action.bottle:
            parts.append(f"{action.bottle} {'in' if action.bottle in bottles else 'out'}")
        if isinstance(action, Induce):
            parts.append(induction_name(action.stage))
        else:
            parts += _changes_in_words(doses, action.stage.doses)
        names.append(", ".join(parts) or ("Wait" if names else "Baseline"))
        doses = action.stage.doses
    return names


def _changes_in_words(old: Mapping[str, float], new: Mapping[str, float]) -> list[str]:
    words = [f"{bath_in_words({name: new[name]})} in" for name in new if name not in old]
    words += [f"{BLOCKERS[name].label} out" for name in old if name not in new]
    other_dose = [name for name in new if name in old and new[name] != old[name]]
    return words + [f"{BLOCKERS[name].label} to {new[name]:g}%" for name in other_dose]


def induction_name(stage: Stage) -> str:
    for label, induction in INDUCTIONS.values():
        if (stage.pattern, stage.repeats, stage.hold) == (induction.pattern, 1, induction.hold):
            return label
    patterns = {
        "burst": f"{stage.spikes:,} at {1000 / stage.isi:.3g} Hz",
        "pair": f"Pair, {stage.delay:+g} ms",
        "doublet": "Doublet",
        "theta": f"{stage.bursts:,} theta bursts",
        "pairing": "Pairing",
        "free": "Spikes",
    }
    name = patterns[stage.protocol]
    if stage.repeats > 1:
        name += f" ×{stage.repeats:,}"
    return name if stage.hold is None else f"{name}, {stage.hold:g} mV".replace("-", "−")
