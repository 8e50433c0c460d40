"""Lock-in matures with the clock, whatever fills the time."""

import math

import numpy as np
import pytest

from discsyn import Experiment, Stage, run_stages, simulate_synapses, time_course
from discsyn.fitting import Shortcut

TETANUS, SLOW = Stage(isi=10, spikes=100), Stage(isi=1000, spikes=900)
IDLE = Stage(block=["kinase", "phosphatase"], wait=1)
SLICE = Experiment.of(preset="slice")


def after(*stages, **model):
    return SLICE.replace(stages=stages, **model).run().delta_g


def test_test_pulses_fill_a_wait_without_stopping_the_clock():
    pulses = Stage(isi=60_000, spikes=21, wait=0)
    assert after(TETANUS, SLOW.replace(wait=20)) == pytest.approx(0.335, abs=1e-3)
    assert after(TETANUS, pulses, SLOW.replace(wait=0)) == pytest.approx(0.32, abs=0.01)


@pytest.mark.parametrize("scheme", ["three_state", "cascade", "unlock_by_g"])
def test_a_stage_that_moves_nothing_is_a_wait_of_its_length(scheme):
    three_minutes = IDLE.replace(isi=60_000, spikes=4)
    model = {"scheme": scheme, "level_locked": 3}
    filled = after(TETANUS, three_minutes, SLOW.replace(wait=1), **model)
    assert filled == pytest.approx(after(TETANUS, SLOW.replace(wait=5), **model), abs=1e-6)


def test_an_idle_stage_leaves_ltp_as_it_is():
    run = SLICE.replace(stages=[TETANUS, IDLE], level_locked=3)
    first, second = run_stages(run)
    assert (first.delta_g, second.delta_g) == pytest.approx((0.901, 0.901), abs=1e-3)
    assert second.occupancy == pytest.approx(first.occupancy)
    assert second.strength == pytest.approx(1 + first.delta_g)
    assert time_course(run).percent[-1] == pytest.approx(190.1, abs=0.2)


def test_weakening_moves_young_synapses_as_it_does_high_ones():
    run = SLICE.replace(stages=[TETANUS, Stage(isi=1000, spikes=300, block=["kinase"], wait=2)])
    first, second = run_stages(run.replace(level_locked=3))
    young, left = math.exp(-2 / 4), math.exp(-second.g_integral[-1])
    assert 0.2 < left < 0.8
    assert second.occupancy[1] == pytest.approx(first.occupancy[1] * left, abs=1e-4)
    locked = first.occupancy[2] * (1 - young + young * left)
    assert second.occupancy[2] == pytest.approx(locked, abs=1e-4)
    assert second.strength[[0, -1]] == pytest.approx([1 + first.delta_g, 1 + second.delta_g])


def test_every_route_agrees_on_a_stage_among_young_synapses():
    stages = [TETANUS, IDLE.replace(isi=30_000, spikes=5), SLOW.replace(spikes=300, wait=1)]
    model = SLICE.replace(level_locked=3)
    run = model.replace(stages=stages)
    expected = run.run().delta_g
    assert run.run(window=(0, 10)).delta_g == pytest.approx(expected, abs=1e-6)
    replayed = Shortcut([Experiment(stages=stages)], model)(model.parameters)
    assert replayed == pytest.approx(expected, abs=2e-3)
    sampled = [time_course(run, synapses=10_000, seed=seed).percent[-9:] for seed in range(3)]
    assert np.mean(sampled) == pytest.approx(100 + 100 * expected, abs=2)


@pytest.mark.parametrize(
    "second", [IDLE, SLOW.replace(spikes=300, wait=1), TETANUS.replace(wait=0)]
)
def test_single_synapses_keep_the_strength_of_their_young_lock_in(second):
    result = SLICE.replace(stages=[TETANUS, second], level_locked=3).run()
    sample, ends = simulate_synapses(result, 10_000), result.time[[0, -1]]
    assert sample.strength(ends) == pytest.approx(result.strength[[0, -1]], abs=0.03)
    final = np.bincount(sample.states(ends)[:, -1]) / 10_000
    assert final == pytest.approx(result.occupancy, abs=0.02)


def test_synapses_that_a_stage_unlocks_leave_no_debt_of_young_ones():
    unlocking = TETANUS.replace(block=["kinase"], wait=None)
    run = Experiment(
        stages=[TETANUS, unlocking.replace(isi=50, spikes=5), IDLE], scheme="unlock_by_g"
    )
    first, second, third = run_stages(run)
    assert 0.05 < second.occupancy[2] < first.occupancy[2] - 0.05
    assert third.young == (0,)
    assert third.occupancies[0] == pytest.approx(second.occupancy)
