"""The buttons of the slice practical, as changes to a list of stages.

A stage with no spikes marks a moment: the start, a change of bath, or the start of a wait.
Each press begins where the recording on screen ends, so it leaves what is drawn as it was.
"""

from collections.abc import Sequence

from discsyn import BLOCKERS, InputError, Stage
from discsyn.base.errors import unknown
from discsyn.runs.experiment import MAX_STAGES

from ..state.workspace import FRESH, MOMENT

INDUCTIONS = {
    "tetanus": ("Tetanus", Stage(isi=10, spikes=100)),
    "theta": ("Theta bursts", Stage("theta", bursts=10)),
    "slow": ("1 Hz for 15 min", Stage(isi=1000, spikes=900)),
    "pairing": ("Pairing", Stage("pairing")),
}
AFTER_SPIKES, PAUSE = 20.0, 10.0  # minutes recorded after an induction, and after any other press
FULL = f"A slice takes {MAX_STAGES} events. Undo one, or take a fresh slice."

Stages = tuple[Stage, ...]


def is_moment(stage: Stage) -> bool:
    return not (stage.pattern.pre or stage.pattern.post)


def follow_up(stages: Sequence[Stage]) -> float:
    """The minutes recorded after the last of these stages."""
    if tuple(stages) == FRESH:
        return 0.0
    return PAUSE if is_moment(stages[-1]) else AFTER_SPIKES


def induce(stages: Stages, name: str, keep_last: bool = False) -> Stages:
    if name not in INDUCTIONS:
        raise unknown("induction", name, INDUCTIONS)
    _, induction = INDUCTIONS[name]
    return _extended(stages, induction.replace(block=stages[-1].doses), keep_last)


def wash(stages: Stages, blocker: str, keep_last: bool = False) -> Stages:
    """Wash a drug in, or out if the bath holds it."""
    doses = stages[-1].doses
    if doses.pop(blocker, None) is None:
        doses[blocker] = 100
    return _extended(stages, MOMENT.replace(block=doses), keep_last)


def wait(stages: Stages, keep_last: bool = False) -> Stages:
    return _extended(stages, MOMENT.replace(block=stages[-1].doses), keep_last)


def undo(stages: Stages) -> Stages:
    """Take back the last press. A wait that it had absorbed comes back."""
    earlier, last = stages[:-1], stages[-1]
    if not earlier:
        return FRESH
    absorbed = (last.wait or 0) - follow_up(earlier)
    if absorbed < PAUSE:
        return earlier
    return (*earlier, MOMENT.replace(block=earlier[-1].doses, wait=(last.wait or 0) - PAUSE))


def _extended(stages: Stages, added: Stage, keep_last: bool) -> Stages:
    """A wait needs no stage of its own once another follows. A bottle's wash looks like one."""
    minutes = follow_up(stages)
    if stages == FRESH and not _is_wait(added, MOMENT):
        return (added,)
    if len(stages) > 1 and _is_wait(stages[-1], stages[-2]) and not keep_last:
        stages, minutes = stages[:-1], minutes + (stages[-1].wait or 0)
    if len(stages) == MAX_STAGES:
        raise InputError(FULL)
    return (*stages, added.replace(wait=minutes))


def _is_wait(stage: Stage, before: Stage) -> bool:
    return is_moment(stage) and stage.doses == before.doses


def event_names(stages: Sequence[Stage]) -> list[str]:
    """A few words for each stage."""
    befores = [MOMENT, *stages]
    names = [_name(stage, before) for stage, before in zip(stages, befores, strict=False)]
    return ["Baseline", *names[1:]] if _is_wait(stages[0], MOMENT) else names


def _name(stage: Stage, before: Stage) -> str:
    if not is_moment(stage):
        return induction_name(stage)
    changes = [f"{BLOCKERS[name].label} in" for name in stage.block if name not in before.block]
    changes += [f"{BLOCKERS[name].label} out" for name in before.block if name not in stage.block]
    return ", ".join(changes) or "Wait"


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
