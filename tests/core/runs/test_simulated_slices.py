import pickle
import random

import numpy as np
import pytest

import discsyn
from discsyn import Coupling, Experiment, InputError, Protocol, Stage, record_slice, time_course
from discsyn.runs.staged.minutes import pathways

TETANUS, SLOW, MOMENT = Stage(isi=10, spikes=100), Stage(isi=1000, spikes=900), Stage("free")


def staged(*stages):
    return Experiment.of(preset="slice", stages=stages)


def late(recording, pathway="test"):
    return recording.responses(pathway)[recording.minutes > recording.minutes[-1] - 5].mean()


def test_a_number_gives_one_slice_and_another_number_another():
    first, again, other = (record_slice(TETANUS, seed) for seed in (7, 7, 8))
    assert np.array_equal(first.percent, again.percent)
    assert np.array_equal(first.control, again.control)
    assert late(first) != late(other)
    assert first.baselines["test"] != other.baselines["test"]


def test_a_stored_slice_number_keeps_its_recording():
    """Links and notebooks hold only the number."""
    recording = record_slice(TETANUS, 1, follow_up=20)
    assert recording.percent[:3] == pytest.approx([100.31, 101.8, 94.96], abs=0.01)
    assert (late(recording), late(recording, "control")) == pytest.approx((126.3, 104.7), abs=0.1)


def test_without_a_number_it_is_the_time_course_of_the_slice_preset():
    average, course = record_slice(TETANUS), time_course(TETANUS, model="slice")
    assert average.percent == pytest.approx(course.percent, abs=1e-6)
    assert average.control == pytest.approx(100, abs=1e-3)


@pytest.mark.parametrize(
    ("protocol", "model", "preset"),
    [
        (Protocol.burst(10, 100), None, "slice"),
        (Experiment(stages=[TETANUS]), None, "slice"),
        (TETANUS, "preprint", "preprint"),
        ({"isi": 10, "spikes": 100, "preset": "preprint"}, None, "preprint"),
        (Experiment.of(isi=10, spikes=100, preset="revised"), None, "revised"),
    ],
)
def test_the_model_is_slice_unless_one_is_given(protocol, model, preset):
    expected = time_course(TETANUS, model=preset).percent
    assert record_slice(protocol, model=model).percent == pytest.approx(expected)


@pytest.mark.slow
@pytest.mark.parametrize("protocol", [TETANUS, SLOW, Stage("theta", bursts=10), Stage("pairing")])
def test_many_slices_scatter_about_the_model_as_real_ones_do(protocol):
    slices = [record_slice(protocol, seed) for seed in range(200)]
    lasting = [late(each) for each in slices]
    assert np.mean(lasting) == pytest.approx(late(record_slice(protocol)), abs=5)
    assert np.mean([late(each, "control") for each in slices]) == pytest.approx(100, abs=2)
    scatter = [np.diff(each.percent[each.minutes < 0]).std() / np.sqrt(2) for each in slices]
    assert 4 < np.median(scatter) < 6
    if protocol == TETANUS:
        assert 18 < np.std(lasting) < 28


@pytest.mark.parametrize("seed", range(6))
def test_a_new_event_never_changes_the_points_before_it(seed):
    choose, stages, before = random.Random(seed), [], None
    for _ in range(4):
        stage = choose.choice([TETANUS, Stage("pairing"), MOMENT, MOMENT])
        bath = choose.sample(["ampa", "mg", "nmda"], choose.randrange(2))
        stages.append(stage.replace(block=bath, wait=10 if stages else None))
        after = record_slice(staged(*stages), seed, follow_up=10)
        if before:
            for name in ("minutes", "percent", "control"):
                drawn = getattr(before, name)
                assert getattr(after, name)[: len(drawn)] == pytest.approx(drawn, abs=1e-3)
            assert after.sweep(-1)[1] == pytest.approx(before.sweep(-1)[1])
        before = after


def test_a_recording_so_long_that_it_skips_points_keeps_the_others():
    short, long = (record_slice(TETANUS, 7, follow_up=minutes) for minutes in (20, 600))
    assert long.percent[:31] == pytest.approx(short.percent[::2])


@pytest.mark.parametrize("pathway", ["test", "control"])
def test_a_point_is_the_slope_of_its_sweep(pathway):
    recording = record_slice(TETANUS, 3)
    slopes = []
    for minute in recording.minutes:
        time, millivolts = recording.sweep(minute, pathway)
        rising = (time >= 3) & (time <= 4)
        slopes.append(np.polyfit(time[rising], millivolts[rising], 1)[0])
    baseline = np.mean(slopes, where=recording.minutes < 0)
    assert 100 * np.array(slopes) / baseline == pytest.approx(recording.responses(pathway))


def test_a_sweep_has_the_measured_shape():
    time, millivolts = record_slice(TETANUS).sweep(-1)
    epsp = np.where(time > 3, millivolts, 0)
    assert time[epsp.argmin()] == pytest.approx(6, abs=0.3)
    assert -0.28 < epsp.min() < -0.24
    assert epsp[time == 14] / epsp.min() == pytest.approx(0.5, abs=0.05)
    assert -0.1 < millivolts[time == 2] < -0.05


def test_cnqx_takes_the_epsp_away_over_minutes_spares_the_volley_and_washes_out():
    recording = record_slice(staged(MOMENT.replace(block=["ampa"]), MOMENT.replace(wait=15)))
    for points in (recording.percent, recording.control):
        at = dict(zip(recording.minutes, points, strict=True))
        assert at[0] == 100 and 50 < at[1] < 70 and at[15] < 1
        assert 10 < at[16] < 40 and at[45] > 99
    (time, before), (_, during) = recording.sweep(-1), recording.sweep(15)
    assert during[time == 2] == pytest.approx(before[time == 2], rel=1e-3)
    assert np.abs(during[time > 4]).max() < 0.001
    assert late(record_slice(MOMENT.replace(block={"ampa": 40}))) == pytest.approx(60, abs=0.1)


def test_cnqx_in_the_model():
    changes = discsyn.predict([TETANUS, SLOW], {"preset": "slice", "block": ["ampa"]})
    assert changes == pytest.approx([0.41, -0.14], abs=0.01)
    halved = discsyn.couple(74, Coupling(0.2), {"block": {"ampa": 50}, "ca_ampa": 3e-5})
    assert np.array_equal(halved.v_soma, discsyn.couple(74, Coupling(0.1)).v_soma)


def test_without_magnesium_the_test_pulses_potentiate_both_pathways():
    bath = MOMENT.replace(block=["mg"])
    recording = record_slice(bath, follow_up=20)
    assert recording.percent[-1] == recording.control[-1] == pytest.approx(180, abs=2)
    assert time_course(bath, model="slice", follow_up=20).percent[-1] == recording.percent[-1]
    by_parameter = record_slice(MOMENT, model={"preset": "slice", "mg": 0}, follow_up=20)
    assert by_parameter.percent == pytest.approx(recording.percent)
    assert (record_slice(MOMENT.replace(block=["mg", "nmda"])).percent == 100).all()


@pytest.mark.parametrize("dose", [100, 90])
def test_test_pulses_do_what_the_same_pulses_do_as_stages(dose):
    pulse = Stage(spikes=1, block={"mg": dose})
    run = staged(MOMENT.replace(block={"mg": dose}), SLOW.replace(wait=3.2))
    spelt_out = staged(*[pulse.replace(wait=0.5)] * 6, SLOW.replace(wait=0.2))
    recorded = pathways(run, discsyn.run_stages(run), 10)
    assert recorded.delta_g == pytest.approx(spelt_out.run().delta_g, abs=1e-4)
    assert abs(recorded.delta_g - run.run().delta_g) > 0.005


def test_pulses_that_have_saturated_the_synapses_leave_a_tetanus_nothing():
    run = staged(MOMENT.replace(block=["mg"]), MOMENT.replace(wait=30), TETANUS.replace(wait=10))
    for synapses in (0, 3000):
        assert time_course(run, synapses=synapses).percent[-10:].mean() == pytest.approx(182, abs=6)


def test_bad_numbers_minutes_and_pathways_are_refused():
    for seed in (-1, 1.5, "seven"):
        with pytest.raises(InputError, match="Slice number"):
            record_slice(TETANUS, seed)
    with pytest.raises(InputError, match=r"No test pulse was given at minute 0\.2"):
        record_slice(TETANUS).sweep(0.2)
    with pytest.raises(InputError, match="'test' or 'control'"):
        record_slice(TETANUS).slopes("other")


def test_its_frame_and_plot_say_that_it_is_simulated():
    recording = record_slice(TETANUS, 7)
    frame, axes = recording.to_frame(), recording.plot()
    assert frame["control"].tolist() == recording.control.tolist()
    assert set(frame["source"]) == {"simulated"}
    assert axes.get_title() == "Simulated slice 7"


@pytest.mark.parametrize(
    "named",
    [
        Experiment.of(preset="preprint", isi=10, spikes=100),
        Experiment.of(preset="preprint").replace(isi=10, spikes=100),
        Experiment.of(eta=4, stages=[TETANUS]),
        Experiment(isi=10, spikes=100, parameters="preprint"),
        discsyn.load_experiment(discsyn.dump_experiment(TETANUS).encode()),
    ],
)
def test_the_papers_constants_give_way_to_the_slice_preset_with_a_warning(named):
    for each in (named, pickle.loads(pickle.dumps(named))):
        with pytest.warns(discsyn.IdleSettingWarning, match="as `model` too"):
            assert record_slice(each).percent.tolist() == record_slice(TETANUS).percent.tolist()
    papers = record_slice(TETANUS, model="preprint").percent.tolist()
    assert record_slice(named, model=named).percent.tolist() == papers


def test_an_experiment_that_names_no_constants_gets_the_slice_preset():
    expected = record_slice(TETANUS, model="slice").percent.tolist()
    unnamed = Experiment(isi=10, feedback=False)
    for each in (unnamed, pickle.loads(pickle.dumps(unnamed))):
        assert record_slice(each.replace(spikes=100, fixed_step=False)).percent.tolist() == expected
