"""Events, the stages that store them, and the model and stages behind an experiment."""

import random

import pytest

from discsyn import BLOCKERS, Experiment, Stage, run_stages
from discsyn.runs.timeline import Induce, Mark, Timeline, Wait, Wash

TETANUS, MOMENT = Stage(isi=10, spikes=100), Stage("free")


def any_stage(choose):
    kind = choose.choice([TETANUS, Stage("pairing"), MOMENT, MOMENT, MOMENT.replace(hold=-40)])
    drugs = choose.sample(list(BLOCKERS)[:3], choose.randrange(3))
    doses = {name: choose.choice([100, 20]) for name in drugs}
    return kind.updated({"block": doses, "wait": choose.choice([None, 0, 0.1, 20])})


@pytest.mark.parametrize("seed", range(50))
def test_any_stages_come_back_from_their_events(seed):
    choose = random.Random(seed)
    stages = tuple(any_stage(choose) for _ in range(choose.randint(1, 8)))
    assert Timeline.of(stages).stages == stages


def test_stored_stages_become_events_of_their_kinds():
    stages = [
        MOMENT.replace(block=["ampa"]),
        TETANUS.replace(block=["ampa", "nmda"], wait=10),
        MOMENT.replace(block={"ampa": 20}, wait=20),
        MOMENT.replace(block={"ampa": 20}),
        MOMENT.replace(block={"ampa": 20}, wait=1),
    ]
    timeline = Timeline.of(stages, follow_up=7, bottles={4: "A"})
    assert [(type(each), each.drugs, each.bottle) for each in timeline.actions] == [
        (Wash, {"ampa": 100}, ""),
        (Induce, {"nmda": 100}, ""),
        (Wash, {"ampa": 20}, ""),
        (Mark, {}, ""),
        (Wash, {}, "A"),
    ]
    assert timeline.events[1::2] == (Wait(10), Wait(20), Wait(None), Wait(1), Wait(7))
    starts = [start for start, _ in timeline.action_spans]
    assert starts == pytest.approx([0, 10, 30.0165, 60.0165, 61.0165], abs=1e-3)


def test_a_wash_lasts_and_an_inductions_own_drugs_do_not():
    events = [Wash(drugs={"nmda": 50}), Wait(10), Wait(5), Induce(TETANUS, {"kinase": 100})]
    events += [Wait(20), Induce(TETANUS), Wait(None), Wash(drugs={"nmda": None})]
    assert Timeline(tuple(events)).stages == (
        MOMENT.replace(block={"nmda": 50}),
        TETANUS.replace(block={"nmda": 50, "kinase": 100}, wait=15),
        TETANUS.replace(block={"nmda": 50}, wait=20),
        MOMENT,
    )


def test_an_experiment_with_no_stages_is_a_plan_of_one():
    alone = Experiment.of(preset="ca1", protocol="pairing", block=["kinase"])
    assert alone.plan.stages == (Stage("pairing", block=["kinase"]),)
    assert alone.plan.model.settings() == {"preset": "ca1"}
    (result,) = alone.each_stage()
    (as_a_stage,) = run_stages(Experiment.of(preset="ca1", stages=alone.plan.stages))
    assert result.delta_g == as_a_stage.delta_g == alone.run().delta_g
    assert result.experiment == alone
