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
from discsyn.runs.stage import STIMULI
from discsyn.runs.timeline import Action, Induce, Mark, Timeline, Wait, Wash

from ..state.own_slice import FRESH, PAUSE, follow_up
from ..state.practical import OFF

INDUCTIONS = {
    "tetanus": ("Tetanus", Stage(isi=10, spikes=100)),
    "theta": ("Theta bursts", Stage("theta", bursts=10)),
    "slow": ("1 Hz for 15 min", Stage(isi=1000, spikes=900)),
    "pairing": ("Pairing", Stage("pairing")),
}
FULL = f"A slice takes {MAX_STAGES} events. Undo one, or take a fresh slice."


def induce(
    timeline: Timeline, name: str, first: str = "1", second: str = OFF, cell: str = OFF
) -> Timeline:
    """The last three are the positions of the rig's `KNOBS`."""
    if name not in INDUCTIONS:
        raise unknown("induction", name, INDUCTIONS)
    if first == second == OFF:
        raise InputError("Both electrodes give test pulses only. Choose a stimulus for one.")
    knobs = {"stimulus": first, "second_stimulus": second, "hold": cell}
    settings: dict[str, Any] = {key: float(at) for key, at in knobs.items() if at != OFF}
    if second != OFF:
        settings["electrode"] = "second" if first == OFF else "both"
    return pressed(timeline, Induce(INDUCTIONS[name][1].updated(settings)))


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
    name, usual_hold = _spikes_name(stage)
    if stage.repeats > 1:
        name += f" ×{stage.repeats:,}"
    if stage.has_second or stage.stimuli:
        name += _electrodes_in_words(stage)
    if stage.hold != usual_hold:
        name += f", {stage.hold:g} mV"
    return name.replace("-", "−")


def _spikes_name(stage: Stage) -> tuple[str, float | None]:
    """That of its button if it has one, and any clamp that goes without saying."""
    pattern = stage.updated({"electrode": "first"}).pattern
    for label, induction in INDUCTIONS.values():
        if (pattern, stage.repeats) == (induction.pattern, 1) and (
            induction.hold is None or stage.hold is not None
        ):
            return label, induction.hold
    burst = f"{stage.spikes:,} at {1000 / stage.isi:.3g} Hz"
    patterns = {
        "burst": burst,
        "pair": f"Pair, {stage.delay:+g} ms",
        "doublet": "Doublet",
        "theta": f"{stage.bursts:,} theta bursts",
        "pairing": "Pairing",
        "two_pathways": f"{burst}, {stage.offset:g} ms apart" if stage.offset else burst,
        "calcium": f"Calcium {stage.height:g}× for {stage.length:,g} ms",
        "free": "Spikes",
    }
    return patterns[stage.protocol], None


def _electrodes_in_words(stage: Stage) -> str:
    parts = []
    for number, setting in enumerate(STIMULI, start=1):
        if setting in stage.used_settings:
            strength = getattr(stage, setting)
            word = {0.25: "weak", 1: "strong"}.get(strength, f"at {strength:g}")
            parts.append(f"{number} {word}")
    return f" ({' + '.join(parts)})" if parts else ""
