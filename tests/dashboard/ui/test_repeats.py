"""The repeat that a page shows in detail lies where the protocol has it."""

import pytest

from discsyn import Stage
from discsyn.charts.repeats import repeats_of


@pytest.mark.parametrize(
    ("stage", "noun", "total", "period", "duration"),
    [
        (Stage(isi=250, spikes=40), "pulse", 40, 250, 0),
        (Stage("pairing"), "pulse", 100, 500, 0),
        (Stage("theta", bursts=15), "burst", 15, 200, 30),
        (Stage("doublet", delay=-5, gap=10, repeats=20, rate=4), "repeat", 20, 250, 15),
        (Stage(isi=10, spikes=50, repeats=3, rate=0.5), "repeat", 3, 2000, 490),
    ],
)
def test_each_repeat_starts_on_its_first_spike(stage, noun, total, period, duration):
    repeats, spikes = repeats_of(stage), stage.spike_times()
    assert repeats == (noun, total, spikes.start, period, duration)
    times = sorted([*spikes.pre, *spikes.post])
    onsets = [repeats.onset(number) for number in range(1, total + 1)]
    assert onsets == pytest.approx(times[:: len(times) // total])
    assert repeats.onset(total + 5) == onsets[-1]
    start, end = repeats.window(2)
    assert start < onsets[1] <= onsets[1] + duration < end <= onsets[2]


@pytest.mark.parametrize("stage", [Stage(isi=10, spikes=100), Stage(isi=1000, spikes=30)])
def test_a_brief_or_sparse_protocol_is_drawn_whole(stage):
    assert repeats_of(stage) is None


@pytest.mark.parametrize("offset", [500, -500, 1500])
def test_a_pulse_in_detail_shows_the_other_pathways_too(offset):
    stage = Stage("two_pathways", isi=1000, spikes=900, offset=offset)
    start, end = repeats_of(stage).window(3)
    assert [time for time in stage.spike_times().second if start < time < end - 100] == [2500]
