"""An experiment follows its stages, and says which of its settings do nothing."""

import pytest

from discsyn import (
    RECIPES,
    Experiment,
    IdleSettingWarning,
    InputError,
    Protocol,
    Scheme,
    Stage,
    Transition,
    heat_map,
    predict,
    run_stages,
    simulate,
    sweep,
    theory,
    timing_curve,
)
from discsyn.fitting import Shortcut
from discsyn.kernel.budget import watching

SWITCH = Scheme([1, 3], [1, 0], [Transition(0, 1, f=1)])


def recipe(name):
    return Experiment(stages=RECIPES[name].stages)


def test_runs_sweeps_and_maps_follow_the_stages():
    assert recipe("saturating_ltd").run().delta_g == pytest.approx(-1 / 3, abs=1e-4)
    expected = pytest.approx([11 / 15, 1 / 3, -1 / 15], abs=1e-3)
    assert sweep(recipe("a_over_b"), "a_over_b", [0.25, 1, 4]).delta_g == expected
    assert heat_map(recipe("a_over_b"), "a_over_b", [0.25, 1, 4], "eta", [3]).delta_g[0] == expected
    assert recipe("a_over_b").essential().stages == RECIPES["a_over_b"].stages
    with pytest.raises(InputError, match="staged experiment"):
        sweep(recipe("a_over_b"), "isi", [10])


@pytest.mark.parametrize("scheme", ["three_state", "two_state", "cascade"])
def test_a_protocol_of_several_trains_is_predicted_and_replayed_as_its_stages(scheme):
    fast, slow = Stage(isi=20, spikes=6), Stage(isi=100, block={"kinase": 50})
    protocols = [
        Experiment(stages=[fast, fast.replace(wait=0.2), slow.replace(wait=1)]),
        fast,
        Experiment(stages=[fast, slow, Stage("pair", wait=0)]),
    ]
    model = Experiment.of(scheme=scheme, rate_scale=0.05)
    plain = [
        run_stages(model.replace(stages=getattr(p, "stages", [p])))[-1].delta_g for p in protocols
    ]
    assert predict(protocols, model) == pytest.approx(plain, abs=1e-5)
    assert Shortcut(protocols, model)(model.parameters) == pytest.approx(plain, abs=2e-3)


@pytest.mark.parametrize(
    ("make", "advice"),
    [
        (lambda: Experiment.of(pre=[0], post=[5]), 'pre or post .* choose protocol="free"'),
        (lambda: Experiment(delay=3), 'choose protocol="pair" or protocol="doublet"'),
        (lambda: Stage("pair").replace(isi=5), 'choose protocol="burst"'),
        (lambda: Experiment.of(delay=5), 'choose protocol="pair"'),
        (lambda: Experiment.of(wait=5), "belongs to one of the stages"),
        (lambda: predict([{"pre": [0]}]), 'choose protocol="free"'),
        (lambda: Experiment(stages=[{"pre": [0]}]), 'Stage 1: .* choose protocol="free"'),
        (lambda: Experiment(stages=[Experiment.of(eta=3)]), "Stage 1 has a model of its own"),
        (lambda: sweep(Experiment(scheme=SWITCH), "a_over_b", [1]), "Scheme of your own"),
        (lambda: simulate(Protocol([0]), {"b": 2}, scheme=SWITCH), "Scheme of your own"),
        (lambda: theory.steady_rates([1], {"hold": 0}), "only the parameters are taken"),
        (lambda: Experiment.of(rate=5), "needs repeats"),
        (lambda: Experiment.of(dose_nmda=50), "needs the blocker 'nmda'"),
        (lambda: recipe("a_over_b").replace(block=["nmda"]), "set it in a stage"),
        (lambda: Experiment.of(stages=[{}, {"gap": 3}]), "Stage 2: Setting gap"),
    ],
)
def test_a_setting_that_does_nothing_says_so_at_the_callers_line(make, advice):
    with pytest.warns(IdleSettingWarning, match=advice) as caught:
        make()
    assert [warning.filename for warning in caught] == [__file__]


def test_changing_the_protocol_or_opening_a_link_is_no_cause_for_a_warning():
    assert Experiment.of(isi=20).replace(protocol="pair").run().delta_g == pytest.approx(
        0.516, abs=1e-3
    )
    assert Experiment().updated({"pre": [0]}).run().delta_g == Experiment().run().delta_g


@pytest.mark.parametrize(
    "pairing", [Experiment("pairing"), Experiment.of(protocol="pairing"), Stage("pairing")]
)
def test_the_clamp_goes_with_pairing_unless_the_user_set_it(pairing):
    assert (pairing.hold, pairing.replace(repeats=2).replace(protocol="pair").hold) == (0, None)
    assert Experiment.of(**pairing.settings()).replace(protocol="pair").hold is None
    assert Experiment().with_stage(pairing).replace(protocol="pair").hold is None
    for hold in (0, -55):
        assert pairing.replace(hold=hold).replace(protocol="pair").hold == hold


def test_a_model_does_not_lend_the_clamp_of_its_own_protocol():
    with pytest.warns(IdleSettingWarning, match="protocol has no effect here"):
        assert predict([Stage("pair")], Experiment("pairing")) == pytest.approx(0.516, abs=1e-3)


@pytest.mark.parametrize(
    ("word", "truth"), [("true", True), ("False", False), ("1", True), (0, False)]
)
def test_a_switch_takes_the_words_that_its_error_names(word, truth):
    assert Experiment.of(fixed_step=word).fixed_step is truth


def test_an_experiment_keeps_its_model_and_its_stages_wherever_it_goes():
    own = [Experiment.of(protocol="pair", preset="ca1"), recipe("a_over_b").replace(a_over_b=4)]
    assert predict(own) == pytest.approx([run.run().delta_g for run in own], abs=1e-4)
    nested = Experiment(stages=[recipe("a_over_b"), Experiment("pair")])
    assert nested.stages == (*RECIPES["a_over_b"].stages, Stage("pair"))
    with pytest.raises(InputError, match="repeats is a setting of the protocol"):
        timing_curve([5], {"repeats": 60})


def test_simulate_and_predict_agree_on_clamps_and_doses():
    pairing = Experiment.of(protocol="pairing", preset="ca1")
    assert simulate(Protocol.pairing(), pairing).delta_g == pairing.run().delta_g
    held = Experiment.of(preset="ca1", hold=-60, block={"nmda": 10})
    found = simulate(Protocol.pairing(), held, block={"nmda": 20}).delta_g
    assert predict([Stage("pairing", block={"nmda": 20})], held) == pytest.approx(found, abs=1e-5)


def test_a_staged_run_takes_its_start_first_and_its_window_last():
    run, locked = Experiment(stages=[Stage(spikes=1), Stage(isi=100)]), [0, 0, 1]
    assert run.run(start=locked).delta_g == pytest.approx(1, abs=0.02)
    first, last = run.each_stage(window=(100, 150))
    assert first.time[-1] >= 300 > 160 > last.time[-1] >= 150


def test_a_staged_run_has_settled_only_if_every_stage_has():
    restless = Experiment.of(xi_p=0.5, xi_d=0.5)  # resting calcium drives both enzymes
    frozen = Stage(block=["kinase", "phosphatase"])
    assert restless.replace(stages=[frozen, frozen]).run().settled is True
    assert restless.replace(stages=[Stage(), frozen]).run().settled is False


@pytest.mark.parametrize(
    "settings", [{"spikes": 1}, {"isi": 10, "spikes": 100}, {"isi": 500, "feedback": True}]
)
def test_the_cost_of_a_run_is_about_its_steps(settings):
    run, taken = Experiment.of(**settings), []
    run.check_rest()
    with watching(taken.append):
        run.run()
    assert 0.5 < run.cost() / sum(taken) < 2
