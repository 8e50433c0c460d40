"""What a challenge on the slice can ask of the inductions that a student has given."""

import math
from collections.abc import Sequence
from itertools import accumulate, product
from typing import NamedTuple

from discsyn import Stage
from discsyn.runs.staged.expression import Pathways

SAME_START = 5.0  # points


class Induction(NamedTuple):
    stage: Stage
    slice: int  # which of the student's slices got it
    before: float  # the change that earlier inductions had left, in points
    gain: float


def inductions_of(slices: Sequence[Pathways]) -> list[Induction]:
    given = []
    for index, model in enumerate(slices):
        gains = [100 * gain / model.naive for gain in model.gains]
        rows = zip(model.plan.stages, accumulate(gains, initial=0.0), gains, strict=False)
        given += [Induction(stage, index, before, gain) for stage, before, gain in rows]
    return [each for each in given if each.stage.has_spikes]


def measures_of(slices: Sequence[Pathways]) -> dict[str, float]:
    """The last of the slices is the one on the page."""
    given = inductions_of(slices)
    in_apv = [each for each in given if each.stage.block == ("nmda",)]
    controls = [each for each in given if not each.stage.block]
    pairs = [pair for pair in product(in_apv, controls) if _same_spikes(*pair)]
    effects = [
        control.gain - test.gain for test, control in pairs if _is_fair(test, control, given)
    ]
    measures = {
        "inductions": len(given),
        "in_apv": len(in_apv),
        "apv_controls": len(pairs),
        "apv_fair": len(effects),
        "apv_effect": max(effects, default=math.nan),
    }
    if given and given[-1].slice == len(slices) - 1:
        measures |= {"last_change": given[-1].gain, "last_drugs": len(given[-1].stage.block)}
    return measures


def _same_spikes(test: Induction, control: Induction) -> bool:
    stage, other = test.stage, control.stage
    return stage.hold == other.hold and stage.spike_times() == other.spike_times()


def _is_fair(test: Induction, control: Induction, given: list[Induction]) -> bool:
    """In APV the synapses must have had as much to gain as the control had."""
    comes_first = test.slice == control.slice and given.index(test) < given.index(control)
    return comes_first or test.before <= control.before + SAME_START
