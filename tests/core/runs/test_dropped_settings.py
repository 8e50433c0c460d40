"""Calls that once dropped a setting in silence, with their right values."""

import copy
import dataclasses
import json
import pickle

import pytest

from discsyn import (
    Coupling,
    Experiment,
    IdleSettingWarning,
    Parameters,
    Protocol,
    Stage,
    couple,
    frequency_curve,
    predict,
    simulate,
    time_course,
    timing_curve,
)
from discsyn.cli import main
from discsyn.fitting import Shortcut

SLICE, TETANUS = Experiment.of(preset="slice"), Protocol.burst(10, 100)


def near(value):
    return pytest.approx(value, abs=1e-3)


def test_a_frequency_curve_takes_the_experiments_burst():
    long = SLICE.replace(spikes=900)
    assert frequency_curve([1, 50], long).delta_g == near([-0.205, 0.849])
    assert frequency_curve([1, 50], long, spikes=10).delta_g == near([-0.004, 0.076])


def test_a_timing_curve_takes_the_experiments_pairing():
    repeated = SLICE.replace(repeats=100, rate=5)
    doublets = repeated.replace(protocol="doublet", gap=10)
    assert timing_curve([10], doublets).delta_g == near([0.351])
    for given in (repeated, doublets, doublets.replace(gap=30), repeated.replace(protocol="pair")):
        assert timing_curve([10], given, doublet_gap=10).delta_g == near([0.351])


def test_a_curve_takes_only_the_model_from_another_kind_of_protocol_and_says_so():
    other = SLICE.replace(protocol="pairing", repeats=3, rate=0.01)
    with pytest.warns(IdleSettingWarning, match="protocol or repeats or rate has no effect"):
        assert frequency_curve([1, 50], other).delta_g == near([-0.004, 0.076])


@pytest.mark.parametrize("second", ["", "--y mg --y-values=1", "--y repeats --y-values=1"])
def test_a_second_axis_leaves_a_pairing_a_pairing(second, capsys):
    assert main(f"sweep hold --values=0 --preset slice --json {second}".split()) == 0
    found = json.loads(capsys.readouterr().out)["delta_g"]
    assert (found[0] if second else found) == near([0.811])


def test_a_time_course_takes_the_model_of_its_results():
    course = time_course(TETANUS, simulate(TETANUS, "slice"))
    assert course.percent[course.minutes == 1] == pytest.approx(188, abs=0.5)
    assert course.percent == pytest.approx(time_course(TETANUS, model="slice").percent)


def test_results_serve_for_any_lag_but_for_no_other_model_or_protocol():
    result, slower = simulate(TETANUS, "slice"), SLICE.replace(tau_ltp=9)
    again = time_course(TETANUS, result, model=slower)
    assert again.percent == pytest.approx(time_course(TETANUS, model=slower).percent)
    with pytest.warns(IdleSettingWarning, match="Setting eta has no effect"):
        time_course(TETANUS, result, model=SLICE.replace(eta=3))
    with pytest.warns(IdleSettingWarning, match="Setting protocol or block or hold has no effect"):
        time_course(Stage(block=["nmda"], hold=0), result)


def test_results_may_add_a_drug_to_a_protocol_but_not_to_an_experiment():
    in_apv = simulate(TETANUS, "slice", block=["nmda"], hold=-80)
    assert time_course(TETANUS, in_apv).percent[-1] == pytest.approx(100, abs=0.1)
    with pytest.warns(IdleSettingWarning, match="Setting block or hold has no effect"):
        time_course(SLICE.replace(protocol=TETANUS), in_apv)


def test_an_experiments_own_spike_times_keep_its_clamp():
    pairing = SLICE.replace(protocol="pairing", repeats=2, rate=0.01)
    spikes = pairing.spike_times()
    found = [simulate(spikes, pairing).delta_g, *predict([spikes], pairing), pairing.run().delta_g]
    assert found == near([0.811] * 3)


def test_pairings_that_differ_in_who_set_the_clamp_each_get_their_own_answer():
    both, model = [Stage("pairing"), Stage("pairing", hold=0)], SLICE.replace(hold=-80)
    assert predict(both, {"preset": "slice", "hold": -80}) == near([-0.011, 0.811])
    assert Shortcut(both, model)(model.parameters) == pytest.approx([-0.011, 0.811], abs=2e-3)


@pytest.mark.parametrize("kind", [Stage, Experiment])
@pytest.mark.parametrize("copied", [copy.deepcopy, lambda it: pickle.loads(pickle.dumps(it))])
def test_dataclasses_replace_knows_whose_clamp_it_is(kind, copied):
    pairing = copied(kind("pairing"))
    assert dataclasses.replace(pairing, protocol="pair").hold is None
    assert dataclasses.replace(pairing, repeats=2).settings() == {
        "protocol": "pairing",
        "repeats": 2,
    }
    assert dataclasses.replace(pairing, protocol="pair", hold=0.0).hold == 0
    assert dataclasses.replace(copied(kind("pairing", hold=0)), protocol="pair").hold == 0
    assert kind("pair", hold=pairing.hold).hold == 0


def test_a_keyword_at_its_usual_value_still_overrides_the_model():
    model, pair = Experiment(scheme="two_state", feedback=True, fixed_step=True), Protocol.pair(5)
    found = simulate(pair, model, scheme="three_state", feedback=False, fixed_step=False)
    assert found.occupancy == simulate(pair).occupancy
    stated, usual = Coupling(scheme="three_state"), couple(74).delta_g[-1]
    assert couple(74, stated, {"scheme": "two_state"}).delta_g[-1] == usual
    assert couple(74, Coupling(), {"scheme": "two_state"}).delta_g[-1] != usual


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: predict([Experiment.of(eta=3)], "slice"), "eta has no effect here"),
        (lambda: couple(74, None, {"g_ampa": 1}), "g_ampa has no effect here"),
        (lambda: Experiment(stages=[TETANUS]).spike_times(), "stages has no effect"),
        (lambda: Experiment.of(parameters=Parameters(b=2), preset="ca1"), "beside preset"),
        (lambda: Experiment.of(protocol=TETANUS, post=[5]), "post has no effect beside"),
        (lambda: Experiment.of(block={"nmda": 20}, dose_nmda=50), "dose_nmda has no effect beside"),
    ],
)
def test_what_is_left_out_is_named_at_the_callers_line(call, words):
    with pytest.warns(IdleSettingWarning, match=words) as caught:
        call()
    assert [warning.filename for warning in caught] == [__file__]


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("sweep eta --values=3 --y-values=1", "--y-values has no effect"),
        ("sweep frequency --values=3 --set isi=20", "isi has no effect: the sweep varies it"),
        ("sweep timing --values=3 --doublet-gap 5 --set protocol=pair", "--doublet-gap has no"),
        ("sync --frequencies=60 --set g_ampa=1", "g_ampa has no effect here"),
        ("run --pre 0 --train a", "--train has no effect"),
        ("run --pre 0 --post-unit s", "--post-unit has no effect"),
        ("run --time-unit s", "--time-unit has no effect"),
        ("run FILE --preset ca1", "the file's eta too"),
        ("run FILE --recipe a_over_b", "isi has no effect with a staged experiment"),
        ("compare wang2005 --assume repeats=3", "--assume has no effect"),
        ("compare wang2005 --dendritic-spike large --set g_ampa=1", "g_ampa has no effect"),
    ],
)
def test_a_flag_that_does_nothing_is_named_in_one_line(line, words, tmp_path, capsys):
    file = tmp_path / "saved.json"
    file.write_text('{"format": 1, "experiment": {"eta": 3, "isi": 20}}')
    assert main(line.replace("FILE", str(file)).split()) == 0
    (warning,) = capsys.readouterr().err.splitlines()
    assert warning.startswith("discsyn: warning: ")
    assert words in warning
