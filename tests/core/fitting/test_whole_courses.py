"""Fits to whole time courses, and how sure a fit is."""

import json
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from discsyn import (
    Experiment,
    Measurements,
    Stage,
    compare,
    fit,
    predict,
    read_measurements,
    time_course,
)
from discsyn.cli import main
from discsyn.fitting.intervals import Scatter
from discsyn.fitting.shortcut import FINE
from discsyn.fitting.targets import Courses

TETANUS, LOW = (100, 100), (2, 300)
PAIRS = [Stage("pair", delay=delay, repeats=6, rate=5) for delay in (-20, -8, 3, 14, 25, 45)]


def sheet(model, protocols, sizes=None, follow_up=30):
    lines = ["Hz,pulses,slice,min,% of baseline"]
    for number, (hz, pulses) in enumerate(protocols):
        own = time_course(Stage(isi=1000 / hz, spikes=pulses), model=model, follow_up=follow_up)
        percent = 100 + (own.percent - 100) * (sizes[number] if sizes else 1)
        points = zip(own.minutes, percent, strict=True)
        lines += [f"{hz},{pulses},s{number},{minute},{value}" for minute, value in points]
    return "\n".join(lines).encode()


def table(truth, noise=0.0):
    changes = np.random.default_rng(0).normal(predict(PAIRS, truth), noise)
    return Measurements("delay", PAIRS, changes, np.full(6, np.nan), ["made up"] * 6)


def test_the_shape_of_a_course_is_recovered():
    truth = {"tau_ltp": 3, "jump": 0.5, "dip": 0.4, "tau_dip": 12}
    found = fit(
        read_measurements(sheet({"preset": "ca1", **truth}, [TETANUS, LOW])), "ca1", [*truth]
    )
    assert {name: found.parameters[name] for name in truth} == pytest.approx(truth, rel=0.01)
    assert found.course_rmse < 1e-3
    assert not found.undetermined


def test_a_short_recording_is_held_against_the_same_minutes_of_the_model():
    data = read_measurements(sheet("slice", [LOW, (1, 900)], follow_up=10))
    true = Experiment.of(preset="slice")["g_scale"]
    found = fit(data, {"preset": "slice", "g_scale": 3 * true}, ["g_scale"])
    assert found.parameters["g_scale"] == pytest.approx(true, rel=0.01)
    assert found.after == pytest.approx(data.delta_g, abs=1e-3)
    compared = compare(data, "slice")
    assert compared.in_window == pytest.approx(data.delta_g, abs=1e-6)
    assert "Model, in those minutes" in str(compared.summary())


def test_the_short_cut_agrees_with_the_simulated_course():
    trains = Experiment(stages=[Stage(isi=10, spikes=50), Stage(isi=500, spikes=200, wait=3)])
    protocols = [trains, Stage(isi=10, spikes=50, block=["ampa"])]
    data = replace(read_measurements(sheet("slice", [TETANUS] * 2)), protocols=protocols)
    model = Experiment.of(preset="slice")
    courses = Courses(data, protocols, model)
    other = model.parameters.replace(g_scale=0.003, jump=2, tau_ltd=4, level_low=0.3)
    gaps = courses.shortcut(FINE)(other) - courses.scored(courses.simulated(other))
    assert courses.largest(gaps) < 2e-3


def test_recordings_count_as_independent_and_their_points_do_not():
    data = read_measurements(sheet("slice", [TETANUS] * 3, sizes=[0.8, 1, 1.2]))
    found = fit(data, "slice", ["f_scale"])
    low, high = (
        predict(data.protocols[:1], {"preset": "slice", "f_scale": end})[0]
        for end in found.intervals["f_scale"]
    )
    sure = stats.t.interval(0.95, 2, data.delta_g.mean(), stats.sem(data.delta_g))
    assert sure[1] - sure[0] < high - low < 2 * (sure[1] - sure[0])
    course = found.courses[data.protocols[0]]
    assert course.margin[-1] / 100 == pytest.approx((high - low) / 2, rel=0.3)


def test_the_margins_of_a_straight_line_are_the_textbooks():
    x = np.arange(12.0)
    y = np.random.default_rng(1).normal(2 + 0.5 * x)
    line = stats.linregress(x, y)
    scatter = Scatter(np.column_stack([x, x**0]), y - line.slope * x - line.intercept, None)
    expected = stats.t.ppf(0.975, 10) * np.array([line.stderr, line.intercept_stderr])
    assert scatter.margins(np.eye(2)) == pytest.approx(expected)


def test_an_interval_holds_the_truth_and_decides_what_is_undetermined():
    found = fit(table({"f_scale": 0.3}, noise=0.02), free=["f_scale", "tau_ltp"])
    low, high = found.intervals["f_scale"]
    assert 0.2 < low < 0.3 < high < 0.45
    assert found.intervals["tau_ltp"] == pytest.approx((0.01, 60))
    assert list(found.undetermined) == ["tau_ltp"]


@pytest.mark.parametrize("truth", [{"nmda_ca_offset": 60}, {"mg": 0.3}])
def test_a_parameter_leaves_zero_and_every_fold_finds_it(truth):
    found = fit(table(truth), free=[*truth])
    assert {name: found.parameters[name] for name in truth} == pytest.approx(truth, rel=0.01)
    assert found.cv_rmse < 0.02


def test_the_command_line_fits_one_recording(tmp_path, capsys):
    (tmp_path / "one.csv").write_bytes(sheet({"preset": "slice", "jump": 0.4}, [TETANUS]))
    line = ["fit", str(tmp_path / "one.csv"), "--preset", "slice", "--free", "jump"]
    assert main([*line, "--json"]) == 0
    answer = json.loads(capsys.readouterr().out)
    assert answer["cv_rmse"] is None
    assert answer["intervals"]["jump"][0] < 0.4 < answer["intervals"]["jump"][1] < 0.5
    assert main(line) == 0
    assert "95% interval" in capsys.readouterr().out


def test_a_smooth_mean_is_no_surer_than_its_stated_error():
    data = replace(read_measurements(sheet("slice", [TETANUS])), error=np.array([0.1]))
    assert fit(data, "slice", ["f_scale"]).margins == pytest.approx([0.2], rel=0.15)


def test_each_recording_has_one_say_however_many_points_it_has():
    lines = sheet("slice", [TETANUS, TETANUS], sizes=[0.6, 1.2]).decode().splitlines()

    def fitted_change(kept):
        rows = [line for index, line in enumerate(lines) if ",s1," not in line or index % kept == 0]
        data = read_measurements("\n".join(rows).encode())
        return fit(data, "slice", ["f_scale"]).after[0]

    assert fitted_change(5) == pytest.approx(fitted_change(1), abs=0.015)
