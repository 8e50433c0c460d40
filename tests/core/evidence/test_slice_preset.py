"""The `slice` preset against its targets, by full simulation, and the passing change."""

import numpy as np
import pytest

from discsyn import (
    PRESETS,
    STUDIES,
    Experiment,
    Measurements,
    Parameters,
    Stage,
    check_classics,
    compare,
    predict,
    time_course,
)
from discsyn.evidence import slice_preset
from discsyn.evidence.caveats import unlike_real_synapses
from discsyn.evidence.slices import recordings_of
from discsyn.fitting import rmse
from discsyn.runs.staged.jump_and_dip import passing_change

SLICE, TETANUS, SLOW = (
    Experiment.of(preset="slice"),
    Stage(isi=10, spikes=100),
    Stage(isi=1000, spikes=900),
)


def test_it_matches_the_twelve_recordings():
    data = STUDIES["ca1_slices"].measurements()
    found = compare(data, "slice")
    assert len(found.predicted) == 12
    assert found.rmse <= 0.135
    assert (found.rmse_no_change, compare(data, "ca1").rmse) == pytest.approx(
        (0.469, 0.45), abs=1e-3
    )
    assert found.rivals["triplet:cortex"] == pytest.approx(found.rmse_no_change)
    assert [each.study for each in recordings_of([SLOW])] == ["Bear 2001", "Malenka 1995"]


def test_it_meets_every_fitted_row_and_its_misses_stay_on_the_table():
    table = check_classics("slice")
    assert all(row.settled for row in table)
    of_hebb = {"weak_tetanus", "weak_before_strong", "tetanus_at_rest"}
    missed = {row.key for row in table if not row.agrees}
    assert missed == {"pairing_ltd", "pairs_ltp", "pairs_ltd", *of_hebb}


def test_magnesium_one_pulse_and_rest():
    assert predict([SLOW], SLICE.replace(mg=1.5)) <= -0.05
    assert predict([Stage(spikes=1, hold=0)], SLICE) <= 0.15
    result = SLICE.run()
    assert max(result.p[0], result.d[0]) < 0.05


def test_time_courses_jump_and_dip_as_the_recordings_do():
    assert rmse(slice_preset.passing_errors(SLICE)) <= 10
    assert rmse(slice_preset.passing_errors(Experiment.of(preset="ca1"))) > 35


def test_a_tetanus_in_apv_jumps_and_returns_and_test_pulses_do_neither():
    course = time_course(TETANUS.replace(block=["nmda"]), model=SLICE)
    at_1, at_10 = np.interp([1, 10], course.minutes, course.percent)
    assert at_1 > 130
    assert at_10 == pytest.approx(100, abs=0.5)
    tested = time_course(Stage(isi=10_000, spikes=60, block=["nmda"]), model=SLICE)
    assert tested.percent == pytest.approx(100, abs=0.1)


def test_the_passing_change_is_absent_from_released_presets_and_leaves_delta_g_alone():
    passing = [name for name in PRESETS if Parameters(name).jump or Parameters(name).dip]
    assert passing == ["slice", "hebbian"]
    assert predict([TETANUS], SLICE) == predict([TETANUS], SLICE.replace(jump=0, dip=0))


def test_the_passing_change_is_that_of_spike_after_spike():
    random, k = np.random.default_rng(0), SLICE.parameters
    trains = [start + np.cumsum(random.choice([5, 30, 900], 200)) / 60_000 for start in (0, 3)]
    jump, dip, before = 0, 0, -np.inf
    for time in np.concatenate(trains):
        fast, paced = (1 / (1 + ((time - before) * 60_000 / ms) ** 4) for ms in (20, 3000))
        jump, dip = (
            jump * np.exp((before - time) / k.tau_jump),
            dip * np.exp((before - time) / k.tau_dip),
        )
        jump, dip, before = (
            jump + (1 - jump) * fast / 30,
            dip + (1 - dip) * (paced - fast) / 150,
            time,
        )
    (found,) = passing_change(np.array([before]), trains, k)
    assert found == pytest.approx(k.jump * jump - k.dip * dip)


@pytest.mark.slow
def test_a_short_fit_improves_on_its_start(monkeypatch):
    monkeypatch.setattr(slice_preset, "GENERATIONS", 8)
    monkeypatch.setattr(slice_preset, "POLISHING", 1)
    monkeypatch.setattr(slice_preset, "START", {"f_scale": 0.003, "g_scale": 0.0004})
    protocols = [Stage("doublet", delay=delay, repeats=30, rate=5) for delay in (-10, 15)]
    pairings = Measurements(
        "delay", protocols, predict(protocols, SLICE), np.zeros(2), ["made up"] * 2
    )
    fitted = slice_preset.fit_slice(pairings, SLICE.replace(jump=0))
    assert compare(STUDIES["ca1_slices"].measurements(), fitted).rmse < 0.14
    assert fitted.jump == pytest.approx(SLICE["jump"], rel=0.05)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"spikes": 1, "hold": 0}, "takes tens of pulses"),
        ({"protocol": "pairing", "hold": -55}, "weaken after many pulses"),
        ({"protocol": "pair", "delay": 10, "repeats": 60}, "They give: LTP (Wang et al."),
        ({"isi": 100, "spikes": 900}, "They give: No change"),
        ({"isi": 1000, "spikes": 900, "preset": "fitted"}, "They give: LTD"),
    ],
)
def test_a_known_difference_from_real_synapses_is_said(settings, words):
    run = SLICE.replace(**settings)
    assert words in unlike_real_synapses(run, run.run().delta_g)
