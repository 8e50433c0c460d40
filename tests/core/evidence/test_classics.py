import math

import numpy as np
import pytest

from discsyn import (
    Experiment,
    IdleSettingWarning,
    InputError,
    Measurements,
    Parameters,
    Protocol,
    Stage,
    check_classics,
    fit_classics,
    predict,
    run_stages,
    simulate,
    time_course,
)
from discsyn.evidence.caveats import clamp_notes, unlike_real_synapses
from discsyn.evidence.classics import tally
from discsyn.runs.staged.sequences import PURE_LTD, STRONG

# The outcomes of the sixteen constraints, apart from the table that ships.
NONE, LTD, LTP = (-0.05, 0.05), (-0.34, -0.1), (0.3, 1)
BOUNDS = {"test_pulses": NONE, "1_hz": LTD, "3_hz": LTD, "10_hz": (-0.1, 0.1), "50_hz": (0.15, 1)}
BOUNDS |= {"1_hz_apv": NONE, "tetanus": LTP, "tetanus_apv": NONE, "tetanus_k252a": LTD}
BOUNDS |= {"theta": LTP, "doublets_alone": NONE, "one_pair": NONE, "doublets_apv": NONE}
BOUNDS |= {"pairing": LTP, "pairing_apv": NONE, "pairing_at_rest": (-0.1, 0.1)}


OF_HEBB = ("weak_tetanus", "weak_before_strong", "tetanus_at_rest")  # which need no LTP


def test_ca1_meets_the_sixteen_rows_and_its_misses_stay_on_the_table():
    table = {row.key: row for row in check_classics("ca1")}
    assert {key for key, row in table.items() if row.fitted} == set(BOUNDS)
    for key, (low, high) in BOUNDS.items():
        assert low <= table[key].delta_g <= high, key
    assert all(row.settled for row in table.values())
    missed = {key for key, row in table.items() if not row.agrees}
    assert missed == {"pairing_ltd", "pairs_ltp", "early", *OF_HEBB}
    assert table["early"].delta_g < table["late"].delta_g - 0.3


def test_the_papers_constants_fail_where_they_are_known_to():
    table = {row.key: row for row in check_classics()}
    for key, change in {"tetanus_apv": 0.79, "one_pair": 0.52, "doublets_apv": 0.75}.items():
        assert (table[key].delta_g, table[key].agrees) == (pytest.approx(change, abs=0.01), False)


def test_ca1_is_still_at_rest_and_its_panels_are_graded():
    one, tetanus = (simulate(p, "ca1") for p in (Protocol([0]), Protocol.burst(10, 100)))
    assert max(one.p[0], one.d[0]) < 0.01
    assert (one.f[0] + one.g[0]) * 3_600_000 < 1e-4, "the drift in an hour"
    assert one.p.max() < 0.8 * tetanus.p.max()
    assert one.d.max() < 0.2 * tetanus.d.max()
    assert tetanus.occupancy[2] / tetanus.occupancy[1] == pytest.approx(4, rel=0.01)


@pytest.mark.parametrize(
    ("hold", "offset", "peak"), [(-8, 0, 3.096), (-71.3, 35, 3.578), (0, 0, 1), (None, 0, 5.161)]
)
def test_calcium_under_a_clamp(hold, offset, peak):
    result = simulate(Protocol([0, 131.7, 402.2]), {"nmda_ca_offset": offset}, hold=hold)
    assert result.peak_ca == pytest.approx(peak, rel=5e-3)
    assert hold is None or {*result.v_soma, *result.v_dend} == {hold}


def test_half_apv_halves_both_the_current_and_its_calcium():
    half = Experiment.of(block=["nmda"], dose_nmda=50).run()
    scaled = {name: Experiment()[name] / 2 for name in ("g_nmda", "ca_nmda")}
    assert half.delta_g == Experiment.of(**scaled).run().delta_g
    with pytest.warns(IdleSettingWarning):
        assert Experiment.of(dose_nmda=50).run().delta_g == Experiment().run().delta_g


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"hold": 41}, "at most 40 mV"),
        ({"hold": -101}, "at least -100 mV"),
        ({"dose_nmda": 101}, "at most 100"),
        ({"stages": [{}, {"wait": -1}]}, "at least 0 min"),
    ],
)
def test_a_value_out_of_range_is_named(settings, cause):
    with pytest.raises(InputError, match=cause):
        Experiment.of(**settings)


@pytest.mark.parametrize(("stage", "tau"), [(STRONG, "tau_ltp"), (Stage(isi=100), "tau_ltd")])
def test_the_response_follows_a_brief_induction_exponentially(stage, tau):
    run = Experiment.of(stages=[stage], **{tau: 3})
    (result,) = run_stages(run)
    course, middle = time_course(run, [result]), result.protocol.duration / 120_000
    followed = -np.expm1(-(course.minutes - middle).clip(min=0) / 3)
    assert course.percent == pytest.approx(100 + 100 * result.delta_g * followed, abs=1e-3)
    assert (course.minutes[0], course.minutes[-1]) == (-10, 30)


def test_the_response_follows_a_long_induction_as_a_lagged_ramp():
    run = Experiment.of(stages=[Stage(isi=1000, spikes=901)], preset="ca1")
    (result,) = run_stages(run)
    course, length, tau = time_course(run, [result]), 15, run["tau_ltd"]
    after = course.minutes >= length
    behind = tau / length * math.expm1(length / tau) * np.exp(-course.minutes[after] / tau)
    assert course.percent[after] == pytest.approx(100 + 100 * result.delta_g * (1 - behind))
    assert (course.minutes[~after] <= 0).all()


def test_single_synapses_scatter_around_the_mean_response():
    run = Experiment.of(stages=[STRONG, PURE_LTD.replace(wait=3)])
    results = run_stages(run)
    mean, few, many = (time_course(run, results, count).percent for count in (0, 20, 10_000))
    assert np.abs(many - mean).max() < 4 < np.std(few[:20])


@pytest.mark.parametrize("wait", [0, 1, 4, 20, None])
def test_lock_in_matures_exponentially(wait):
    run = Experiment.of(stages=[STRONG, PURE_LTD.replace(wait=wait)])
    first, second = run_stages(run)
    matured = 1 if wait is None else -math.expm1(-wait / run["tau_lock"])
    assert second.occupancy[2] == pytest.approx(first.occupancy[2] * matured, abs=1e-4)


def test_a_run_that_would_mislead_says_so():
    def said(**settings):
        run = Experiment.of(**settings)
        return " ".join([*clamp_notes(run), unlike_real_synapses(run, run.run().delta_g)]).strip()

    assert "no LTP in APV" in said(isi=10, block=["nmda"])
    assert "one does nothing" in said(protocol="pair")
    assert "No calcium enters at 0 mV" in said(protocol="pairing")
    assert "spikes do nothing" in said(protocol="pair", hold=-80)
    assert said() == said(protocol="pair", preset="ca1") == ""


def test_lock_in_that_a_stage_leaves_alone_stays_young():
    nothing = Stage("free", wait=1)
    run = Experiment.of(stages=[STRONG, nothing, PURE_LTD.replace(wait=1)])
    first, _, last = run_stages(run)
    matured = -math.expm1(-2 / run["tau_lock"])
    assert last.occupancy[2] == pytest.approx(first.occupancy[2] * matured, abs=1e-4)


def test_lock_in_that_a_stage_has_just_made_is_young():
    run = Experiment.of(stages=[STRONG, STRONG.replace(wait=0), PURE_LTD.replace(wait=0)])
    assert run.run().delta_g == pytest.approx(-1 / 3, abs=1e-4)


@pytest.mark.slow
def test_a_fit_to_the_classics_mends_a_spoilt_preset(monkeypatch):
    monkeypatch.setattr("discsyn.evidence.ca1_preset.GENERATIONS", 12)
    monkeypatch.setattr("discsyn.evidence.ca1_preset.POLISHING", 1)
    protocols = [Stage("free", post=[time]) for time in (0, 1, 2)]  # which tell the fit nothing
    data = Measurements("delay", protocols, predict(protocols, "ca1"), np.zeros(3), ["made up"] * 3)
    spoilt = Parameters("ca1", g_scale=0.001)

    def misses(parameters):
        return [row.key for row in check_classics(parameters) if row.fitted and not row.agrees]

    assert "1_hz" in misses(spoilt)
    assert misses(fit_classics(data, spoilt, ["f_scale", "g_scale"])) == []


def test_fitted_results_are_counted_apart_from_predicted_ones():
    assert tally(check_classics("hebbian"), "hebbian") == (
        "Of the 23 results that it was fitted to, it meets 22, is borderline on 1, "
        "and misses none. "
        "Of the 4 results that it predicts, it meets 2, and misses 2. Another 2 cannot fail."
    )
    assert tally(check_classics(), "preprint").startswith("Of the 27 results that it predicts")


def test_what_the_manual_says_that_slice_may_get_wrong():
    def change(*stages, **settings):
        return round(predict([Experiment(stages=stages)], {"preset": "slice", **settings})[0], 2)

    tetanus, theta = Stage(isi=10, spikes=100), Stage("theta", bursts=10)
    assert [change(theta, mg=mg) for mg in (1, 1.3, 2)] == [0.32, 0.15, -0.02]
    assert change(tetanus.replace(hold=-80)) == 0.36
    assert change(tetanus, Stage(isi=10_000, spikes=180, wait=1)) == 0.34
    spaced = [change(tetanus, *[tetanus.replace(wait=wait)] * 3) for wait in (1 / 3, 10)]
    assert spaced == [0.78, 0.81]
    assert min(change(tetanus.replace(block={"nmda": dose})) for dose in range(5, 100, 5)) > -0.03


def test_each_result_says_whether_its_preset_predicts_it():
    predicted = [row.key for row in check_classics("hebbian") if row.predicted]
    assert predicted == ["pairs_ltp", "pairs_ltd", "weak_before_strong", "weak_depolarised"]
    for preset in ("preprint", "slice"):
        assert not any(row.predicted for row in check_classics(preset) if "okadaic" in row.key)
