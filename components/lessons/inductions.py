"""What a challenge on the slice can ask of the inductions that a student has given."""

import math
from collections.abc import Sequence
from itertools import accumulate, product
from operator import itemgetter
from typing import NamedTuple

from discsyn import Stage
from discsyn.runs.stage import STIMULI
from discsyn.runs.staged.expression import Pathways

SAME_START = 5.0  # points
NO_LTP = 5.0  # points; a control that gains less has failed, as it should
EFFECTS = ("apv_effect", "paired_effect")  # which may compare two slices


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
    return [each for each in given if each.stage.is_induction]


def measures_of(slices: Sequence[Pathways]) -> dict[str, float]:
    """Over the last four slices of a step. The last of them is the one on the page.

    `inductions` counts all, and `in_apv` those in APV alone. `apv_controls` counts the pairs of one
    induction with and without APV, and `apv_fair` those in which APV did not come after LTP.
    `apv_effect` is the most that APV prevented in a fair pair.

    `paired` counts inductions through both electrodes, and `first_alone` and `second_alone` their
    fair controls. `alone_gain` is the first pathway's gain in those, and `paired_effect` the rest.
    """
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
        **_of_pairing(given),
    }
    if given and given[-1].slice == len(slices) - 1:
        measures |= {"last_change": given[-1].gain, "last_drugs": len(given[-1].stage.block)}
    return measures


def _same_spikes(test: Induction, control: Induction) -> bool:
    stage, other = test.stage, control.stage
    is_same_setup = (stage.hold, stage.stimuli) == (other.hold, other.stimuli)
    return is_same_setup and stage.spike_times() == other.spike_times()


def _of_pairing(given: list[Induction]) -> dict[str, float]:
    """The first pathway's gain with both electrodes, beyond its gain with either alone."""
    paired = [each for each in given if each.stage.has_second and each.stage.pattern.pre]
    firsts, seconds = (
        [
            [c.gain for c in given if _is_half(c, both, side) and _is_fair(c, both, given)]
            for both in paired
        ]
        for side in (0, 1)
    )
    trials = [
        (max(first + second), both.gain - max(first + second))
        for both, first, second in zip(paired, firsts, seconds, strict=True)
        if first and second
    ]
    convincing = [(alone, effect) for alone, effect in trials if alone < NO_LTP]
    alone, effect = max(convincing or trials, key=itemgetter(1), default=(math.nan, math.nan))
    return {
        "paired": len(paired),
        "first_alone": sum(map(len, firsts)),
        "second_alone": sum(map(len, seconds)),
        "alone_gain": alone,
        "paired_effect": effect,
    }


def _is_half(control: Induction, both: Induction, side: int) -> bool:
    """Whether it is that induction with one pathway's spikes alone: 0 for the first's."""
    stage, other, name = control.stage, both.stage, STIMULI[side]
    alone, together = stage.spike_times(), other.spike_times()
    if side:
        alone, together = alone.swapped(), together.swapped()
    is_same_setup = all(
        getattr(stage, each) == getattr(other, each) for each in (name, "hold", "doses")
    )
    return is_same_setup and not alone.second and alone.pre == together.pre


def _is_fair(test: Induction, control: Induction, given: list[Induction]) -> bool:
    """The `test`, which is to fail, must have had as much to gain as the other had."""
    comes_first = test.slice == control.slice and given.index(test) < given.index(control)
    return comes_first or test.before <= control.before + SAME_START
