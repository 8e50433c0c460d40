"""The interactive figure's file, from Python and from the command."""

import random

import pytest
from harness import frames_of

import discsyn
from discsyn import DiscsynWarning, Experiment, InputError, interactive_figure
from discsyn.charts.stops import sliders_of, usual_stops
from discsyn.cli import main
from discsyn.output import interactive

SIX_LEVELS = discsyn.Scheme(range(1, 7), [1, 0, 0, 0, 0, 0], [discsyn.Transition(0, 5, f=1)])


def stops(page):
    return [float(f["text"]["value"].split()[0].replace("−", "-")) for f in frames_of(page)]


@pytest.mark.parametrize(
    ("settings", "slider"),
    [
        ({"isi": 33.3}, "isi"),
        ({"protocol": "pair", "eta": 3}, "delay"),
        ({"block": ["nmda"], "preset": "hebbian"}, "dose_nmda"),
        ({"protocol": "pair"}, "tau_ca"),
    ],
)
def test_every_stop_is_the_plain_run_and_the_present_one_is_first_shown(settings, slider):
    run = Experiment.of(**settings)
    page = interactive_figure(run, slider)
    plain = [run.replace(**{slider: stop}).run().delta_g for stop in stops(page)]
    assert [frame["deltaG"] for frame in frames_of(page)] == pytest.approx(plain, abs=1e-5)
    assert len(plain) > 40
    assert f'value="{stops(page).index(run[slider])}"' in page


def test_every_offered_slider_has_valid_stops():
    chance = random.Random(1)
    for protocol in ("burst", "pair", "doublet", "theta", "pairing", "two_pathways"):
        run = Experiment.of(protocol=protocol, preset=chance.choice([*discsyn.PRESETS]), repeats=2)
        for name, setting in sliders_of(run).items():
            values = usual_stops(setting, run[name])
            assert 2 <= len(values) <= 82 and values == [*map(setting.check, values)], name


def test_the_caption_names_every_change():
    run = Experiment.of(eta=3, b=2, tau_p=11, tau_d=31, feedback=True, block=["kinase"])
    first = frames_of(interactive_figure(run, "isi", [20, 30], view={"pins": {"A": {"isi": 9}}}))[0]
    for words in ("eta = 3", "b = 2", "tau_p = 11", "tau_d = 31", "K252a", " on.", "Pin A (+"):
        assert words in first["text"]["settings"]


def test_the_caption_has_typed_times_and_says_when_repeats_overlap():
    run = Experiment(protocol="free", pre=[0, 10], post=[-15], repeats=5, hold=-60)
    apart, overlapping = (
        f["text"]["settings"] for f in frames_of(interactive_figure(run, "rate", [1, 50]))
    )
    assert "times in ms: 0, 10" in apart and "times in ms: -15" in apart
    assert "5 times at 1 Hz, held at −60 mV" in apart
    assert "overlap" in overlapping and "overlap" not in apart


def test_stops_that_cannot_run_are_left_out_with_a_warning_unless_they_were_asked_for():
    run = Experiment(protocol="pair", repeats=200, rate=1)  # which last over 30 minutes at 0.1 Hz
    with pytest.warns(DiscsynWarning, match="cannot stop at 0.1"):
        assert 0.11 < min(stops(interactive_figure(run, "rate"))) < 0.13
    with pytest.raises(InputError):
        interactive_figure(run, "rate", [0.1, 1])


def test_a_file_that_would_be_too_large_has_fewer_stops(monkeypatch):
    whole = interactive_figure(Experiment(isi=33.3))
    monkeypatch.setattr(interactive, "MOST_BYTES", len(whole.encode()) - 1)
    fewer = stops(interactive_figure(Experiment(isi=33.3)))
    assert {1, 33.3, 1000} <= {*fewer} < {*stops(whole)}
    with pytest.raises(InputError, match="fewer values"):
        interactive_figure(Experiment(), "isi", range(20, 200))


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"slider": "delay"}, "no slider for 'delay'"),
        ({"slider": "hold"}, "no slider"),
        ({"slider": "tau_jump"}, "no slider"),
        ({"values": [20, 20]}, "2 to 400"),
        ({"view": {"zom": [0, 9]}}, "zoom"),
        ({"view": {"zoom": [9]}}, "two different times"),
        ({"experiment": Experiment(stages=[{"isi": 20}])}, "has stages"),
        ({"experiment": Experiment(scheme=SIX_LEVELS)}, "at most 5 levels"),
    ],
)
def test_what_it_cannot_show_is_refused(arguments, words):
    with pytest.raises(InputError, match=words):
        interactive_figure(**arguments)


def test_the_command_writes_the_same_file_with_a_saved_view(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run, view = Experiment.of(protocol="pair"), {"zoom": [-20, 60], "show_rates": True}
    (tmp_path / "saved.json").write_text(discsyn.dump_experiment(run, view | {"curve": "map"}))
    flags = ["--slider", "eta", "--values", "2:4:3", "--title", "Δ"]
    assert main(["export", "a.html", "saved.json", *flags]) == 0
    written = (tmp_path / "a.html").read_bytes().decode()
    assert written == interactive_figure(run, "eta", [2, 3, 4], title="Δ", view=view)
    assert frames_of(written)[0]["figure"]["layout"]["xaxis"]["range"] == [-20, 60]
    assert main(["export", "a.mmt", *flags]) == 2
