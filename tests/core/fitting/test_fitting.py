import numpy as np
import pytest

from discsyn import (
    BLOCKERS,
    PRESETS,
    STUDIES,
    Experiment,
    InputError,
    Measurements,
    Stage,
    fit,
    predict,
)
from discsyn.fitting import Shortcut
from discsyn.fitting.optimise import verdict
from discsyn.model.schemes import SCHEME

PAIRINGS = [
    Stage(kind, delay=delay, repeats=6, rate=5)
    for kind in ("pair", "doublet")
    for delay in (-40, -20, -8, 3, 14, 25, 45)
]


def synthetic(truth, noise=0.0, protocols=PAIRINGS):
    changes = predict(protocols, Experiment.of(**truth))
    changes += np.random.default_rng(0).normal(0, noise, len(changes))
    return Measurements(
        "delay", protocols, changes, np.full(len(changes), np.nan), ["made up"] * len(changes)
    )


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"preset": "revised"},
        {"preset": "fitted"},
        {"tau_ca": 90, "ca_t": 1e-5, "pre_width": 0.2, "eta": 2},
        {"scheme": "cascade", "block": ["nmda"]},
    ],
)
def test_the_short_cut_agrees_with_the_full_protocol(settings):
    protocols = [
        *(p.replace(repeats=85) for p in PAIRINGS),
        *(p.replace(repeats=1) for p in PAIRINGS[:7]),
        Stage("pair", delay=-100, repeats=25, rate=5),
        Stage("pair", delay=12, repeats=60, rate=0.1),
        Stage("doublet", delay=40, repeats=300, rate=30),
        Stage(isi=75, spikes=10, repeats=4, rate=0.5),
    ]
    model = Experiment.of(**settings)
    assert Shortcut(protocols, model)(model.parameters) == pytest.approx(
        predict(protocols, model), abs=2e-3
    )


def random_case(seed):
    """Half are without magnesium, where calcium lasts for seconds and the rates are fastest."""
    random = np.random.default_rng(seed)

    def spread(low, high):
        return np.exp(random.uniform(np.log(low), np.log(high)))

    def stage():
        repeated = {"repeats": round(spread(2, 200)), "rate": spread(0.3, 30)}
        protocols = [
            {"isi": spread(3, 2000), "spikes": round(spread(1, 600))},
            {"protocol": "pair", "delay": random.uniform(-60, 60)},
            {"protocol": "doublet", "delay": random.uniform(-60, 60), **repeated},
            {"protocol": "theta", "bursts": round(spread(1, 20))},
            {"protocol": "pairing", "hold": random.uniform(-90, 0)},
        ]
        return Stage().replace(**random.choice(protocols), wait=spread(0.1, 20))

    model = Experiment.of(
        preset=str(random.choice(list(PRESETS))),
        scheme=str(random.choice(list(SCHEME.options))),
        block=[name for name in BLOCKERS if random.random() < (0.5 if name == "mg" else 0.1)],
        level_locked=spread(1, 4),
    )
    return Experiment(stages=[stage() for _ in range(random.integers(1, 3))]), model


def test_the_short_cut_holds_its_bound_in_random_cases():
    no_magnesium = Experiment.of(preset="slice", scheme="unlock_by_g", block=["mg"])
    for protocol, model in [
        (Stage(isi=10, spikes=40), no_magnesium),
        *map(random_case, range(100)),
    ]:
        replayed = Shortcut([protocol], model)(model.parameters)
        assert replayed == pytest.approx(predict([protocol], model), abs=2e-3), (protocol, model)


@pytest.mark.slow
@pytest.mark.parametrize(
    "truth", [{"f_scale": 0.3, "g_scale": 0.6, "ca_t": 3e-5}, {"pre_width": 0.25, "xi_d": 12}]
)
def test_known_parameters_are_recovered(truth):
    found = fit(synthetic(truth), free=list(truth))
    assert {name: found.parameters[name] for name in truth} == pytest.approx(truth, rel=0.02)
    assert found.rmse < 2e-3 < found.rmse_before
    assert found.shortcut_error < 2e-3
    assert not found.undetermined


@pytest.mark.slow
def test_with_noise_it_is_seeded_and_honest():
    data = synthetic({"f_scale": 0.3}, noise=0.05)
    free = ["f_scale", "g_scale", "rate_scale"]  # only two of these can matter
    found, again = fit(data, free=free, seed=3), fit(data, free=free, seed=3)
    assert found.parameters == again.parameters
    assert found.rmse < found.cv_rmse < found.rmse_no_change
    assert set(found.undetermined) == set(free)
    assert found.after == pytest.approx(predict(PAIRINGS, Experiment(parameters=found.parameters)))


def test_a_held_out_point_has_no_say_in_its_own_prediction():
    data = synthetic({"f_scale": 0.3})
    honest = fit(data, free=["f_scale"])
    data.delta_g[4] += 0.5
    assert fit(data, free=["f_scale"]).held_out[4] == honest.held_out[4]


@pytest.mark.slow
def test_the_default_fit_finds_the_large_spike_and_beats_no_change_on_wangs_means():
    found = fit(STUDIES["wang2005"].measurements())
    assert (found.parameters["g_to_dend"], found.free[-2:]) == (3, ("g_to_dend", "g_ampa"))
    assert found.cv_rmse < found.rmse_no_change
    assert "too few" in verdict(found, {})


def test_a_fit_can_be_cancelled():
    def cancel(fraction):
        if fraction > 0.3:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        fit(synthetic({}), progress=cancel)


def test_the_fitted_preset_depresses_with_pairs_and_potentiates_with_doublets():
    protocols = [Stage(kind, delay=12, repeats=85, rate=5) for kind in ("pair", "doublet")]
    pair, doublet = predict(protocols, Experiment.of(preset="fitted"))
    assert pair < -0.1
    assert doublet > 0.5


def test_bad_requests():
    data = synthetic({}, protocols=PAIRINGS[:3])
    with pytest.raises(InputError, match="3 measurements cannot fix 6"):
        fit(data)
    with pytest.raises(InputError, match="Did you mean eta"):
        fit(data, free=["etta"])
    with pytest.raises(InputError, match="feedback"):
        fit(data, Experiment(feedback=True), ["eta"])


def test_a_train_that_is_replayed_once_serves_every_protocol_that_gives_it():
    tetanus, model = Stage(isi=10, spikes=20), Experiment.of(preset="slice")
    again = tetanus.replace(wait=0.5)
    protocols = [tetanus, *(Experiment(stages=[tetanus, *[again] * more]) for more in (1, 2))]
    replayed = Shortcut(protocols, model)(model.parameters)
    assert replayed == pytest.approx(predict(protocols, model), abs=2e-3)
    assert len({*replayed.round(3)}) == 3
