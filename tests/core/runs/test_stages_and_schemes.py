import numpy as np
import pytest

from discsyn import (
    RECIPES,
    Experiment,
    InputError,
    Protocol,
    Scheme,
    Stage,
    Transition,
    predict,
    run_stages,
    saturated_recipe,
    simulate,
    sweep,
    theory,
)
from discsyn.runs.staged.sequences import PURE_LTD, STRONG, closed_form


@pytest.mark.parametrize("a_over_b", [0.25, 1, 3])
@pytest.mark.parametrize("name", [name for name in RECIPES if name != "early_depotentiation"])
def test_recipes_saturate_at_the_closed_forms(name, a_over_b):
    experiment = Experiment.of(stages=RECIPES[name].stages, a_over_b=a_over_b)
    results = run_stages(experiment)
    before = results[-2].occupancy if len(results) > 1 else (0.75, 0.25, 0)
    formula = closed_form(experiment.with_stage(experiment.stages[-1]), before)
    assert results[-1].occupancy == pytest.approx(formula, abs=1e-4)


@pytest.mark.parametrize("a_over_b", [0.25, 0.6, 2])
def test_the_proposed_experiment_gives_a_over_b_back(a_over_b):
    final = run_stages(Experiment.of(stages=RECIPES["a_over_b"].stages, a_over_b=a_over_b))[-1]
    assert final.delta_g + 1 == pytest.approx(theory.strength_after_reversal(a_over_b), abs=1e-4)
    assert theory.infer_a_over_b(final.delta_g + 1) == pytest.approx(a_over_b, rel=1e-3)


def test_a_recipe_that_does_not_saturate_says_so_and_its_remedy_works():
    with pytest.warns(
        UserWarning, match=r"Stage 1 .* saturated_recipe\('saturating_ltd'"
    ) as caught:
        short = Experiment.of(preset="slice", stages=RECIPES["saturating_ltd"].stages).run()
    assert caught[0].filename == __file__
    assert short.delta_g == pytest.approx(-0.127, abs=1e-3)
    assert saturated_recipe("saturating_ltd", "slice").run().delta_g == pytest.approx(
        -1 / 3, abs=3e-3
    )
    final = saturated_recipe("a_over_b", "slice").run().strength[-1]
    assert theory.infer_a_over_b(final, "slice") == pytest.approx(0.25, abs=0.01)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", RECIPES)
def test_the_papers_constants_need_no_longer_recipe(name):
    assert saturated_recipe(name).stages == RECIPES[name].stages
    assert len(run_stages(saturated_recipe(name))) == len(RECIPES[name].stages)


@pytest.mark.parametrize("bath", [{"block": ["t_channel"]}, {"hold": -65}])
@pytest.mark.parametrize("name", ["depotentiation", "early_depotentiation"])
def test_a_recipe_is_known_in_any_bath(name, bath):
    with pytest.warns(UserWarning, match=f"saturated_recipe.'{name}'"):
        predict([Experiment(stages=RECIPES[name].stages)], {"preset": "slice", **bath})


def test_young_synapses_count_among_those_that_can_still_be_weakened():
    run = saturated_recipe("early_depotentiation", {"preset": "slice", "a_over_b": 0})
    longer = run.replace(stages=[run.stages[0], run.stages[1].replace(spikes=20_000)])
    assert run.run().delta_g == pytest.approx(longer.run().delta_g, abs=3e-3)


def test_a_model_that_no_recipe_saturates_is_refused():
    with pytest.raises(
        InputError, match="stage 1 of the recipe does not saturate, even with 25,600"
    ):
        saturated_recipe("saturating_ltd", {"preset": "slice", "bath_ca": 0})


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"block": ["kinase", "phosphatase"]},
        {"block": {"kinase": 50}},
        {"block": ["kinase"], "wait": 1},
        {"block": ["kinase"], "scheme": "two_state"},
    ],
)
def test_no_formula_is_offered_where_the_paper_has_none(settings):
    assert closed_form(Experiment().updated(settings), (0.75, 0.25, 0)) is None


def test_each_enzymes_scale_multiplies_its_steady_rate():
    usual = np.ravel(theory.steady_rates([8]))
    scaled = np.ravel(theory.steady_rates([8], {"f_scale": 2, "g_scale": 3}))
    assert scaled / usual == pytest.approx([2, 3])


def test_the_papers_figure_and_impossible_measurements():
    assert theory.strength_after_reversal(0.25) == pytest.approx(26 / 15)
    with pytest.raises(InputError, match=r"above 0\.667"):
        theory.infer_a_over_b(0.5)


@pytest.mark.parametrize("rise", [6, 8, 15])
def test_clamped_calcium_reaches_the_steady_rates_and_their_fixed_point(rise):
    f, g, occupancy = theory.clamp_calcium(rise)
    assert (f, g) == pytest.approx(np.ravel(theory.steady_rates([rise])), rel=1e-3)
    assert occupancy == pytest.approx(theory.fixed_point(f, g, a=0.25, b=1), abs=1e-6)


def test_a_users_copy_of_the_three_states_runs_like_the_shipped_one():
    moves = [
        Transition(0, 1, f=1),
        Transition(1, 0, g=1),
        Transition(1, 2, f=1),
        Transition(2, 1, f=0.25),
    ]
    own = Scheme([2 / 3, 2, 2], [0.75, 0.25, 0], moves)
    assert simulate(Protocol.pair(5), scheme=own).occupancy == simulate(Protocol.pair(5)).occupancy
    assert sweep(Experiment("pair", scheme=own), "delay", [5]).delta_g == pytest.approx(
        0.516, abs=1e-3
    )


def test_two_states_follow_their_analytic_solution():
    result = simulate(Protocol.pair(15), scheme="two_state", block=["phosphatase"])
    assert result.occupancy[0] == pytest.approx(0.75 * np.exp(-result.f_integral[-1]), abs=1e-6)


def test_the_rejected_variants_fail_as_the_paper_says():
    def final(scheme, *stages):
        return run_stages(Experiment(scheme=scheme, stages=stages))[-1].occupancy

    assert final("unlock_by_g", STRONG, PURE_LTD.replace(spikes=500))[0] > 0.99
    assert final("no_unlock", STRONG)[2] > 0.99
    assert final("cascade", STRONG)[4] > 0.5


UP = [Transition(0, 1, f=1)]


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: Scheme([1], [1], UP), "2 to 32 levels"),
        (lambda: Scheme([1, 2], [0.5, 0.4], UP), "sum to 1"),
        (lambda: Scheme([1, 2], [1], UP), "2 occupancies"),
        (lambda: Scheme([1, -2], [1, 0], UP), "negative"),
        (lambda: Scheme([1, 2], [1, 0], [Transition(0, 2, f=1)]), "levels are 0 to 1"),
        (lambda: Scheme([1, 2], [1, 0], [(0, 1)]), "Transition objects"),
        (lambda: Transition(1, 1, f=1), "two different levels"),
        (lambda: Transition(0, 1, g=-1), "multiple of g"),
        (lambda: run_stages(Experiment()), "no stages"),
        (lambda: Experiment(stages=[Stage()] * 13), "at most 12"),
        (lambda: Experiment(stages=[{"eta": 3}]), "setting of a stage 'eta'"),
    ],
)
def test_invalid_schemes_and_stages(attempt, message):
    with pytest.raises(InputError, match=message):
        attempt()
