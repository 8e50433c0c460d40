"""Stimulus strength, and a second pathway onto the same dendrite."""

import csv
import json
import pickle

import numpy as np
import pytest
import reference

import discsyn
from discsyn import (
    Experiment,
    IdleSettingWarning,
    InputError,
    Parameters,
    Protocol,
    Stage,
    simulate,
)
from discsyn.cli import main
from discsyn.fitting import Shortcut
from discsyn.output.export import trace_csv
from discsyn.output.myokit import myokit_text

TETANUS = Protocol.burst(10, 100)
LATE = Protocol(np.arange(30) * 12.0, [101], second=np.arange(25) * 10.0 + 63)


def random_case(seed):
    random = np.random.default_rng(seed)
    pre, second = (np.sort(random.choice(150, 8, replace=False)) * 2.0 for _ in range(2))
    stimulus, second_stimulus = random.uniform(0, 1, 2)
    protocol = Protocol(pre, random.uniform(0, 300, seed % 3), second=second + 0.3)
    return protocol, {"stimulus": stimulus, "second_stimulus": second_stimulus}


def both(result):
    return [each.delta_g for each in result.pathways]


@pytest.mark.parametrize(
    ("preset", "protocol", "options"),
    [
        ("preprint", *random_case(1)),
        ("preprint", random_case(2)[0], {"feedback": True, "second_stimulus": 0.3}),
        ("preprint", random_case(3)[0], {"block": {"mg": 50}, "stimulus": 2}),
        ("hebbian", LATE, {"stimulus": 0.25}),
        ("hebbian", LATE, {"hold": 40}),
    ],
)
def test_both_pathways_follow_the_independent_solver(preset, protocol, options):
    constants = Parameters(preset).picked(reference.PREPRINT)
    trains = [protocol.pre, protocol.second]
    solved = reference.solve_each(trains, protocol.post, **options, **constants)
    result = simulate(protocol, preset, **options)
    for own, (delta_g, occupancy, peak) in zip(result.pathways, solved, strict=True):
        assert own.delta_g == pytest.approx(delta_g, abs=1e-3)
        assert own.occupancy == pytest.approx(occupancy, abs=1e-3)
        assert own.peak_ca == pytest.approx(peak, rel=5e-3)
    assert abs(result.delta_g - result.second.delta_g) > 3e-3


@pytest.mark.parametrize("preset", ["preprint", "hebbian"])
@pytest.mark.parametrize("protocol", [TETANUS, Protocol.burst(1000, 900), Protocol.pair(5)])
def test_the_same_spikes_act_as_one_pathway_with_the_summed_stimulus(preset, protocol):
    two = simulate(protocol.through("both"), preset, stimulus=0.25, second_stimulus=1)
    one = simulate(protocol, preset, stimulus=1.25)
    assert one.second is None
    assert both(two) == pytest.approx([one.delta_g] * 2, abs=1e-6)


@pytest.mark.parametrize("seed", range(6))
def test_swapping_the_pathways_swaps_their_results(seed):
    protocol, stimuli = random_case(seed)
    protocol = protocol.repeated(1 + 20 * (seed % 2), 1)
    swapped = dict(zip(stimuli, reversed(stimuli.values()), strict=True))
    one, other = simulate(protocol, **stimuli), simulate(protocol.swapped(), **swapped)
    assert both(one) == pytest.approx(both(other)[::-1], abs=1e-6)
    assert one.second.protocol == other.protocol
    assert one.second.moved == pytest.approx(other.moved, abs=1e-5)


def test_the_stimulus_scales_the_currents_and_not_the_calcium():
    full, weak = (
        simulate(Protocol.burst(20, 3), "hebbian", hold=-40, stimulus=s) for s in (1, 0.25)
    )
    assert weak.ca == pytest.approx(full.ca)
    assert weak.i_ampa == pytest.approx(full.i_ampa / 4)
    assert weak.i_nmda == pytest.approx(full.i_nmda / 4)


@pytest.mark.parametrize("hold", [-80, -20, 40])
def test_the_currents_follow_ohms_law_and_the_magnesium_block(hold):
    plugged, free = (simulate(Protocol([0]), hold=hold, block=b) for b in ([], ["mg"]))
    peak = np.abs(plugged.i_ampa).argmax()
    opened = 1 - np.exp(-0.35 / 0.1)  # by the end of the pulse
    assert plugged.i_ampa[peak] == pytest.approx(1.75 * opened * hold, rel=1e-3)
    ratio = np.abs(plugged.i_nmda).max() / np.abs(free.i_nmda).max()
    assert ratio == pytest.approx(1 / (1 + 0.288 * np.exp(-0.062 * hold)), rel=1e-3)


def test_skipped_repeats_and_their_true_samples_equal_the_plain_way():
    protocol = Protocol([0, 10], second=[5, 30, 40]).repeated(40, 4)
    quick, plain = (
        simulate(protocol, "hebbian", stimulus=0.5, fixed_step=fixed) for fixed in (False, True)
    )
    assert plain.thinned
    assert both(quick) == pytest.approx(both(plain), abs=2e-4)
    even, truth = quick.resampled(7.3), plain.resampled(7.3)
    for own, true in [
        (even, truth),
        (even.second, truth.second),
        (plain.second.resampled(7.3), even.second),
    ]:
        count = min(len(own.time), len(true.time))
        for name in ("time", "ca", "strength", "i_nmda"):
            found, wanted = getattr(own, name)[:count], getattr(true, name)[:count]
            assert found == pytest.approx(wanted, abs=0.02 * np.ptp(wanted)), name


def test_each_pathway_carries_its_own_past_through_stages():
    tetanus, slow = {"isi": 10, "spikes": 100}, {"isi": 1000, "spikes": 900, "wait": 1}
    alone = Experiment.of(preset="hebbian", stages=[tetanus, slow]).run()
    second = [stage | {"electrode": "second"} for stage in (tetanus, slow)]
    first_late = [{"spikes": 1}, *second]
    result = Experiment.of(preset="hebbian", stages=first_late).run()
    assert result.second.delta_g == pytest.approx(alone.delta_g, abs=2e-3)
    assert result.second.young == pytest.approx(alone.young, abs=2e-3)
    assert abs(result.delta_g) < 0.01
    kept = Experiment.of(preset="hebbian", stages=[second[0], slow]).run()
    assert kept.second.delta_g > 0.4 and kept.delta_g < -0.15


@pytest.mark.parametrize("block", [[], ["mg"]])
def test_a_slice_records_either_pathway_alike(block):
    first, second = (
        discsyn.record_slice(Stage(isi=10, spikes=100, electrode=e, block=block), model="hebbian")
        for e in ("first", "second")
    )
    assert second.control == pytest.approx(first.percent, abs=1e-3)
    assert second.percent == pytest.approx(first.control, abs=1e-3)
    assert first.percent[30] > first.control[30] + 5


def test_the_control_pathway_is_simulated():
    """With the paper's constants, the T channels' calcium changes silent synapses too."""
    recording = discsyn.record_slice(TETANUS, model="preprint")
    silent = simulate(TETANUS.through("second")).delta_g
    assert silent > 0.5
    assert recording.control[-1] == pytest.approx(100 + 100 * silent, abs=0.1)


@pytest.mark.parametrize(
    ("axis", "values"), [("offset", [0, 700]), ("stimulus", [0, 1]), ("second_stimulus", [0, 1])]
)
def test_sweeps_and_the_fits_short_cut_follow_the_plain_run(axis, values):
    run = Experiment.of(
        preset="hebbian", protocol="two_pathways", isi=10, spikes=100, stimulus=0.25
    )
    run = run.replace(second_stimulus=0.5)
    each = [run.replace(**{axis: value}) for value in values]
    plain = [one.run().delta_g for one in each]
    assert abs(plain[0] - plain[1]) > 0.05
    assert discsyn.sweep(run, axis, values).delta_g == pytest.approx(plain, abs=1e-5)
    stages = [Stage().updated(one.stage_values()) for one in each]
    model = Experiment.of(preset="hebbian")
    assert Shortcut(stages, model)(model.parameters) == pytest.approx(plain, abs=2e-3)


def test_the_command_and_its_traces(capsys, tmp_path):
    flags = f"--pre 0,10 --second -5,20 --set stimulus=0.25 --traces {tmp_path / 't.csv'} --json"
    assert main(["run", *flags.split()]) == 0
    result = simulate(Protocol([0, 10], second=[-5, 20]), stimulus=0.25)
    answer = json.loads(capsys.readouterr().out)
    assert [answer["delta_g"], answer["second_delta_g"]] == both(result)
    *_, last = csv.DictReader((tmp_path / "t.csv").read_text().splitlines())
    assert float(last["second G_AMPA/N_S (relative)"]) == pytest.approx(result.second.strength[-1])
    assert result.to_frame()["second_ca"].max() == result.second.peak_ca
    assert "second" not in next(trace_csv([simulate(Protocol([0]))]))


def test_a_keyword_takes_the_place_of_the_models_stimulus():
    weak = Experiment.of(preset="hebbian", stimulus=0.25)
    assert simulate(TETANUS, weak).delta_g < 0.05
    assert simulate(TETANUS, weak, stimulus=1).delta_g == simulate(TETANUS, "hebbian").delta_g


def test_what_cannot_be_done_is_said():
    with pytest.warns(IdleSettingWarning, match="second_stimulus.*spikes on the second pathway"):
        simulate(Protocol([0]), second_stimulus=0.5)
    with pytest.raises(InputError, match="second pathway cannot be exported"):
        myokit_text(LATE)
    with pytest.raises(InputError, match="second pathway"):
        discsyn.RULES["pair:hippocampus"].predict([LATE])
    with pytest.raises(InputError, match="at most 2"):
        simulate(TETANUS, stimulus=2.1)


def test_a_second_pathway_survives_a_file_and_a_pickle():
    run = Experiment.of(protocol=LATE, stimulus=0.25, second_stimulus=0.5)
    assert discsyn.load_experiment(discsyn.dump_experiment(run).encode()) == run
    assert both(pickle.loads(pickle.dumps(run.run()))) == both(run.run())
