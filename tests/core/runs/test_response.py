"""A response against minutes: its window, and the mean of recordings with different clocks."""

import numpy as np
import pytest

from discsyn import Stage, read_measurements, record_slice
from discsyn.base.response import Response, mean_response

MINUTES = np.arange(-10, 30.1, 0.5)


def step(level, minutes=MINUTES):
    return Response(minutes, np.where(minutes > 0, level, 100.0))


@pytest.mark.parametrize(
    "other",
    [
        MINUTES + 0.02,
        MINUTES - 0.02,
        MINUTES + 0.2,
        MINUTES + 0.25,
        np.arange(-10, 30, 1 / 3),
        np.arange(-10, 30, 2.0),
        MINUTES + np.random.default_rng(0).uniform(-0.1, 0.1, len(MINUTES)),
    ],
    ids=["later", "earlier", "much later", "halfway", "finer", "coarser", "jittered"],
)
def test_slices_with_different_clocks_are_binned_and_each_counts_once(other):
    for pair in ([step(120), step(180, other)], [step(180, other), step(120)]):
        mean, errors = mean_response(pair)
        both = (mean.minutes > 0) & (mean.minutes < 29)
        assert both.sum() >= 14
        assert mean.percent[both] == pytest.approx(150)
        assert errors[both] == pytest.approx(30)
        assert mean.percent[mean.minutes <= 0] == pytest.approx(100)


@pytest.mark.parametrize("seed", range(40))
def test_no_two_clocks_make_the_mean_zigzag(seed):
    random = np.random.default_rng(seed)
    interval = random.choice([0.1, 1 / 3, 0.5])
    clock = np.arange(-10, 30, interval)
    if seed % 2:  # sampled more slowly later on
        clock = np.append(clock[clock < 10], np.arange(10, 30))
    offset = random.choice([interval / 2, random.uniform(0, 1)])
    other = clock + offset + random.uniform(-0.01, 0.01, len(clock))
    mean, errors = mean_response([step(120, clock.round(2)), step(180, other.round(2))])
    both = (mean.minutes > 0) & (mean.minutes < 28)
    assert both.sum() > 30
    assert mean.percent[both] == pytest.approx(150)
    assert errors[both] == pytest.approx(30)


def test_one_sparse_recording_does_not_flatten_its_group():
    def jump(minutes):
        return Response(minutes, 100 + (minutes > 0) * (50 + 80 * np.exp(-minutes.clip(0) / 2)))

    sparse = jump(np.array([-10.0, -5, 5, 10, 20, 30]))
    mean, _ = mean_response([*[jump(MINUTES)] * 5, sparse])
    assert len(mean.minutes) == len(MINUTES) - 1
    assert mean.percent == pytest.approx(jump(mean.minutes).percent, abs=0.4)


def test_the_last_pulse_of_a_baseline_on_a_late_clock_lowers_no_mean():
    mean, _ = mean_response([step(120), Response(MINUTES + 0.02, step(180).percent)])
    assert set(mean.percent[mean.minutes > 0]) == {150}


def test_slices_on_one_clock_keep_every_point_even_where_some_have_none():
    short, paused = MINUTES[MINUTES <= 20], MINUTES[(MINUTES <= 0) | (MINUTES >= 15)]
    mean, errors = mean_response([step(120), step(150, short), step(180, paused)])
    assert mean.minutes.tolist() == MINUTES.tolist()
    assert mean.percent[np.isin(MINUTES, [0, 14.5, 15, 20.5])].tolist() == [100, 135, 150, 150]
    assert errors[MINUTES == 14.5] == pytest.approx(15)


def test_binning_keeps_a_slope():
    later = MINUTES + 0.1
    mean, _ = mean_response([Response(MINUTES, MINUTES), Response(later, later)])
    inner = np.abs(mean.minutes) > 0.5
    assert mean.percent[inner] == pytest.approx(mean.minutes[inner])


@pytest.mark.parametrize("window", [(-5, 5), (0, 2), (0.5, 2), (25, 40), None])
@pytest.mark.parametrize("induction", [0, 10])
def test_the_reader_and_a_response_have_one_lasting_change(window, induction):
    recording = record_slice(Stage(isi=10, spikes=100), seed=3)
    points = zip(recording.minutes + induction, recording.percent, strict=True)
    text = "Time (min),% of baseline,Hz,pulses\n" + "".join(f"{m},{p},100,100\n" for m, p in points)
    assume = {"induction": induction}
    if window:
        assume["window"] = [end + induction for end in window]
    data = read_measurements(text.encode(), assume=assume)
    (course,) = data.courses
    expected = recording.lasting_change(*(window or ()))
    assert 100 * data.delta_g[0] == pytest.approx(expected)
    assert course.percent[course.lasting].mean() - 100 == pytest.approx(expected)


def test_a_window_across_the_induction_leaves_the_baseline_out():
    assert step(150).lasting_change(-5, 5) == 50
    assert step(150).lasting_change(-5, 0) == 0
    assert step(150).lasting_change(31, 40) is None
