"""Calcium alone: a step by its height and its length."""

import numpy as np
import pytest

import discsyn
from discsyn import (
    PRESETS,
    RULES,
    Experiment,
    IdleSettingWarning,
    InputError,
    Protocol,
    Stage,
    drive,
    simulate,
    theory,
)


@pytest.mark.parametrize(("height", "length", "change"), [(4, 60_000, -0.13), (20, 1000, 0.40)])
def test_the_slice(height, length, change):
    result = simulate(Protocol.calcium_step(height, length), "slice")
    assert (result.delta_g, result.peak_ca) == (pytest.approx(change, abs=0.005), height)
    assert result.settled


@pytest.mark.parametrize("preset", PRESETS)
@pytest.mark.parametrize(("height", "length"), [(6, 10), (9, 3), (3, 5000), (40, 80)])
def test_it_is_the_same_trace_given_to_drive(preset, height, length):
    time, calcium = [0, length, length, length + 5000], [height, height, 1, 1]
    result = simulate(Protocol.calcium_step(height, length), preset)
    assert result.delta_g == pytest.approx(drive(time, calcium, model=preset).delta_g, abs=2e-4)
    assert (result.ca[0], result.ca[-1]) == (1, 1)


def test_a_long_step_reaches_the_rates_of_figure_2():
    result = simulate(Protocol.calcium_step(9, 1000))
    reached = [np.interp(990, result.time, rate) for rate in (result.f, result.g)]
    assert reached == pytest.approx(np.ravel(theory.steady_rates([8])), rel=1e-3)


def test_with_the_papers_constants_only_brief_steps_weaken():
    heights = np.linspace(1, 20, 77)
    brief, long = (
        discsyn.sweep(Stage("calcium", length=length), "height", heights).delta_g
        for length in (10, 1000)
    )
    assert brief.min() < -0.05 and long.min() > -0.005


def test_repeats_by_every_route():
    repeated = Protocol.calcium_step(6, 10).repeated(3, 20)
    time = [0, 10, 10, 50, 50, 60, 60, 100, 100, 110, 110, 1000]
    expected = drive(time, [6, 6, 1, 1] * 3).delta_g
    stage = Stage("calcium", repeats=3, rate=20)
    assert Stage(repeated) == stage
    found = [simulate(repeated).delta_g, *discsyn.predict([stage, repeated])]
    assert found == pytest.approx([expected] * 3, abs=2e-4)
    merged = simulate(Protocol.calcium_step(6, 10).repeated(3, 200))
    assert merged.delta_g == simulate(Protocol.calcium_step(6, 20)).delta_g


def test_a_thinned_run_can_be_resampled():
    result = Experiment("calcium", length=200, repeats=100, parameters="slice").run()
    assert result.thinned
    assert (result.resampled(0.5).ca > 5).sum() == pytest.approx(100 * 400, rel=0.005)


def test_in_a_slice_it_bypasses_apv_and_spares_the_second_pathway():
    uncaging = Stage("calcium", height=20, length=1000, block=["nmda"])
    stages = [uncaging, Stage(spikes=1, electrode="second")]
    first, _ = discsyn.run_stages(Experiment(parameters="hebbian", stages=stages))
    assert first.delta_g == pytest.approx(simulate(uncaging.pattern, "hebbian").delta_g, abs=1e-6)
    assert first.second.delta_g == 0
    course = discsyn.time_course(uncaging, model="hebbian", follow_up=60)
    assert course.percent[-1] == pytest.approx(100 * (1 + first.delta_g), abs=0.5)


def test_the_second_pathways_lock_in_matures_during_a_long_step():
    tetanus = Stage(isi=10, spikes=100, electrode="second")
    slow = Stage(isi=1000, spikes=900, electrode="second", wait=0)
    in_a_step, in_a_wait = (
        Experiment(parameters="hebbian", stages=[tetanus, between, slow]).run().second.delta_g
        for between in (Stage("calcium", height=1, length=600_000, wait=0), Stage("free", wait=10))
    )
    assert in_a_step == pytest.approx(in_a_wait, abs=1e-3)


def test_what_cannot_go_with_it_is_named():
    step = Protocol.calcium_step(6, 10)
    with pytest.warns(IdleSettingWarning, match="hold has no effect"):
        Stage("calcium", hold=-50)
    with pytest.warns(IdleSettingWarning, match="bath_ca has no effect.*hold has no effect"):
        simulate(step, {"bath_ca": 0}, hold=0)
    with pytest.raises(InputError, match="does not affect this protocol"):
        discsyn.sweep(step, "bath_ca", [0.5, 1])
    with pytest.warns(IdleSettingWarning, match='choose protocol="calcium"'):
        Stage(height=4)
    with pytest.raises(InputError, match="spikes cannot go with it"):
        Protocol([0], calcium=step.calcium)
    with pytest.raises(InputError, match="repeated already"):
        step.repeated(2, 1).repeated(2, 0.1)
    with pytest.raises(InputError, match="repeated already"):
        Stage(step.repeated(2, 1), repeats=2)
    with pytest.raises(InputError, match="spike"):
        RULES["pair:hippocampus"].predict([step])
