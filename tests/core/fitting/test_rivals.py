import math
from dataclasses import replace

import numpy as np
import pytest

from discsyn import RULES, STUDIES, Experiment, InputError, Rule, Stage, compare, fit_rivals

SCORES = {  # on Wang et al. 2005 and Sjöström et al. 2001
    "triplet:hippocampus": (0.076, 0.378),
    "triplet:cortex": (0.539, 0.139),
    "calcium_threshold:slices": (0.535, 0.578),
    "calcium_threshold:cultures": (0.097, 0.318),
    "calcium_threshold:cortex": (0.251, 0.119),
}


def change(rule, pre, post):
    return RULES[rule].predict([Stage("free", pre=pre, post=post)])[0]


@pytest.mark.parametrize(
    ("index", "study", "rows", "no_change", "ours"),
    [(0, "wang2005", 13, 0.207, 0.598), (1, "sjostrom2001", 10, 0.441, 0.605)],
)
def test_scores_on_the_published_means(index, study, rows, no_change, ours):
    found = compare(STUDIES[study].measurements())
    assert len(found.predicted) == rows
    assert (found.rmse_no_change, found.rmse) == pytest.approx((no_change, ours), abs=1e-3)
    for name, scores in SCORES.items():
        assert found.rivals[name] == pytest.approx(scores[index], abs=1e-3), name


def test_pairs_and_triplets_worked_by_hand():
    before, after = math.exp(-10 / 16.8), math.exp(-10 / 33.7)
    assert change("pair:hippocampus", [0], [10]) == pytest.approx(6.1e-3 * before)
    assert change("pair:hippocampus", [10], [0]) == pytest.approx(-1.6e-3 * after)
    assert change("triplet:hippocampus", [10], [0, 20]) == pytest.approx(
        -1.6e-3 * after + before * (6.1e-3 + 6.7e-3 * math.exp(-20 / 27))
    )
    assert change("triplet:hippocampus", [0, 10], [20]) == pytest.approx(
        6.1e-3 * (before + before**2)
    )
    nearest_only = 8.8e-11 * before
    assert change("triplet:cortex", [0, 10], [20]) == pytest.approx(nearest_only, rel=1e-9, abs=0)


def test_calcium_thresholds_worked_by_hand():
    assert change("calcium_threshold:cultures", [0], []) == 0  # 0.58 stays below both thresholds
    t_d, t_p = (60 * 0.0119536 * math.log(1.76444 / threshold) for threshold in (1, 1.3))
    total = 61.141 * t_d + 113.6545 * t_p
    goal, left = 113.6545 * t_p / total, math.exp(-total / 33.7596)
    spread = 2.5654 * math.sqrt((t_d + t_p) * (1 - left**2) / total)
    up = math.erfc((0.5 - goal * (1 - left)) / spread) / 2
    stays_high = math.erfc((0.5 - goal - (1 - goal) * left) / spread) / 2
    high = (up + stays_high) / 2
    expected = (1 - high + 36.0263 * high) / (0.5 + 36.0263 / 2) - 1
    assert change("calcium_threshold:cultures", [], range(0, 60_000, 1000)) == pytest.approx(
        expected
    )


@pytest.mark.parametrize("treated", [{"block": ["nmda"]}, {"hold": -20}])
def test_a_rule_does_not_predict_the_control_under_a_drug_or_a_clamp(treated):
    data = STUDIES["wang2005"].measurements()
    data = replace(data, protocols=[data.protocols[0].replace(**treated), *data.protocols[1:]])
    found = compare(data)
    assert set(found.rivals.values()) == {None}
    assert all(np.isnan(changes[0]) for changes in found.by_rival.values())
    with pytest.raises(InputError, match="cannot express a drug or a clamp"):
        RULES["triplet:cortex"].predict(data.protocols)


def test_a_users_rule_is_scored_and_refitted():
    rules = {"mine": Rule(lambda pre, post, gain: gain * len(post), {"gain": 1e-3}, ["gain"])}
    data = STUDIES["wang2005"].measurements()
    data = replace(data, delta_g=2 * rules["mine"].predict(data.protocols))
    assert compare(data, rules=rules).rivals["mine"] == pytest.approx(
        np.sqrt(np.mean(data.delta_g**2)) / 2
    )
    refit = fit_rivals(data, rules)["mine"]
    assert refit.constants == pytest.approx({"gain": 2e-3}, rel=1e-3)
    assert refit.cv_rmse < 1e-3


def test_a_rivals_cross_validation_does_not_see_its_held_out_rows():
    """One constant for all rows: each fold's optimum is the mean of the other rows."""
    rules = {"mean": Rule(lambda pre, post, level: level, {"level": 0.5}, ["level"])}
    data = STUDIES["wang2005"].measurements()
    five = {name: getattr(data, name)[:5] for name in ("protocols", "error", "series")}
    data = replace(data, delta_g=np.array([0.3, 0.4, 0.5, 0.6, 0.7]), **five)
    refit = fit_rivals(data, rules)["mean"]
    assert refit.rmse == pytest.approx(data.delta_g.std(), rel=1e-3)
    assert 1.1 * refit.rmse < refit.cv_rmse < 1.25 * refit.rmse  # 1.25 without the pull


def test_a_rule_sees_several_trains_with_their_waits():
    last_spike = Rule(lambda pre, post: pre[-1])
    train = Stage(isi=10, spikes=3)
    assert last_spike.predict([Experiment(stages=[train, train.replace(wait=1)])]) == [60_040]
