"""The preset `hebbian`: its bounds, what the manual says of it, and its fit."""

import json

import pytest

from discsyn import (
    STUDIES,
    Experiment,
    IdleSettingWarning,
    Protocol,
    Stage,
    check_classics,
    compare,
    predict,
    record_slice,
    simulate,
    sweep,
)
from discsyn.cli import main
from discsyn.evidence import hebbian_preset
from discsyn.evidence.caveats import caveats_of
from discsyn.evidence.slice_preset import passing_errors
from discsyn.fitting.predict import rmse
from discsyn.runs.earlier_slice import NOT_HEBBIAN

HEBBIAN = Experiment.of(preset="hebbian")
TETANUS, SLOW = Stage(isi=10, spikes=100), Stage(isi=1000, spikes=900)
THETA = Stage("theta", bursts=10)


def change(*stages, **settings):
    return predict([Experiment(stages=stages)], HEBBIAN.replace(**settings))[0]


def test_it_meets_the_recordings_and_all_classics_but_spike_timing():
    assert compare(STUDIES["ca1_slices"].measurements(), HEBBIAN, {}).rmse <= 0.135
    assert rmse(passing_errors(HEBBIAN)) <= 10
    table = check_classics(HEBBIAN)
    assert all(row.settled for row in table)
    assert [row.key for row in table if not row.agrees] == ["pairs_ltp", "pairs_ltd"]
    assert change(THETA, mg=2) >= 0.15


def test_ltp_needs_transmitter_and_a_depolarised_cell():
    assert abs(change(TETANUS.replace(stimulus=0))) < 0.01
    assert abs(change(TETANUS.replace(electrode="second", second_stimulus=2))) < 0.01
    graded = [change(TETANUS.replace(stimulus=each)) for each in (0.25, 0.35, 0.5, 0.75, 1)]
    assert graded == sorted(graded)


def test_what_the_manual_says_that_it_may_get_wrong():
    found = [
        change(SLOW, mg=1.3),
        change(SLOW, mg=2),
        change(SLOW.replace(block=["t_channel"])),
        change(TETANUS.replace(block=["ampa"])),
        change(Stage(spikes=1, hold=0)),
        change(THETA),
        change(Stage(isi=10, spikes=4, repeats=10)),
        *(change(Stage("pair", delay=delay, repeats=60)) for delay in (20, -20)),
    ]
    said = [-0.13, -0.05, -0.07, -0.01, 0.15, 0.4, 0.4, -0.07, -0.03]
    assert found == pytest.approx(said, abs=0.005)


@pytest.mark.parametrize(
    ("settings", "is_said"),
    [
        ({"stimulus": 0.25}, True),
        ({"hold": -80}, True),
        ({"electrode": "both", "second_stimulus": 0.5}, True),
        ({}, False),
        ({"isi": 500, "hold": 0}, False),
        ({"stimulus": 0.25, "preset": "hebbian"}, False),
    ],
)
def test_the_earlier_slice_says_what_it_gets_wrong(settings, is_said, capsys):
    settings = {"preset": "slice", "isi": 10, "spikes": 100} | settings
    assert (NOT_HEBBIAN in caveats_of(Experiment.of(**settings), 0.4)) == is_said
    main(["run", "--json", *(f"--set={name}={value}" for name, value in settings.items())])
    assert (NOT_HEBBIAN in json.loads(capsys.readouterr().out).get("notes", [])) == is_said


@pytest.mark.parametrize(
    "call",
    [
        lambda model: simulate(TETANUS.pattern, model, stimulus=0.25),
        lambda model: record_slice(TETANUS.replace(hold=-80), model=model),
        lambda model: sweep(TETANUS, "hold", [-80, 0], model=model),
        lambda model: sweep(Stage(isi=500, hold=-80), "frequency", [1, 100], model=model),
    ],
)
def test_the_library_warns_of_the_earlier_slice_alone(call, recwarn):
    call("hebbian")
    assert not recwarn
    call("slice")
    assert [str(warning.message) for warning in recwarn] == [NOT_HEBBIAN]


def test_a_model_lends_its_second_stimulus_where_there_is_a_second_pathway():
    model, both = {"preset": "hebbian", "second_stimulus": 0.1}, Protocol.two_pathways(10, 100)
    lent, stated = simulate(both, model), simulate(both, "hebbian", second_stimulus=0.1)
    assert lent.second.delta_g == stated.second.delta_g
    with pytest.warns(IdleSettingWarning, match="second_stimulus"):
        simulate(TETANUS.pattern, model)


def test_record_slice_warns_where_its_default_is_wrong():
    with pytest.warns(UserWarning, match="gets a weak stimulus"):
        recording = record_slice(TETANUS.replace(stimulus=0.25))
    assert recording.percent[-1] > 140


@pytest.mark.slow
def test_a_short_fit_by_the_command_improves_on_its_start(monkeypatch, capsys):
    monkeypatch.setattr(hebbian_preset, "GENERATIONS", 3)
    monkeypatch.setitem(hebbian_preset.START, "f_scale", 0.001)
    start = HEBBIAN.replace(**hebbian_preset.START)
    assert main(["fit", "ca1_slices", "--hebbian", "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert found["rmse"] < compare(STUDIES["ca1_slices"].measurements(), start, {}).rmse
    assert found["parameters"]["jump"] == pytest.approx(HEBBIAN["jump"], rel=0.05)
