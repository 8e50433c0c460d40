"""ΔG counts from the scheme's own naive strength, wherever it is computed."""

import numpy as np
import pytest

from discsyn import (
    Coupling,
    Experiment,
    InputError,
    Protocol,
    Scheme,
    Stage,
    Transition,
    couple,
    predict,
    run_stages,
    simulate,
    sweep,
    time_course,
)
from discsyn.fitting import Shortcut

SWITCH = [Transition(0, 1, f=1), Transition(1, 0, g=1)]
MODELS = [  # and the ΔG once every synapse is strong
    ({"start_high": 0.5}, 0.5),
    ({"level_low": 1}, 0.6),
    ({"scheme": Scheme([2, 10], [0.5, 0.5], SWITCH)}, 2 / 3),
]


def everywhere(run):
    burst = Stage(isi=run.isi, spikes=run.spikes)
    return [
        run.run().delta_g,
        *sweep(run, "eta", [4]).delta_g,
        *predict([burst], run),
        *Shortcut([burst], run)(run.parameters),
        time_course(run).percent[-1] / 100 - 1,
    ]


@pytest.mark.parametrize(("settings", "saturated"), MODELS)
def test_no_change_is_zero_and_saturation_is_relative(settings, saturated):
    run = Experiment.of(isi=10, spikes=50, **settings)
    frozen = run.replace(block=["kinase", "phosphatase"])
    assert everywhere(frozen) == pytest.approx([0] * 5, abs=1e-9)
    assert everywhere(run.replace(block=["phosphatase"])) == pytest.approx(
        [saturated] * 5, abs=1e-4
    )
    assert np.abs(couple(74, Coupling(plastic=False), settings).delta_g).max() < 1e-9


def test_stages_and_a_given_start_stay_cumulative():
    stages = [
        Stage(isi=10, spikes=50, block=["phosphatase"]),
        Stage(spikes=1, block=["kinase", "phosphatase"]),
    ]
    results = run_stages(Experiment.of(stages=stages, start_high=0.5))
    assert [result.delta_g for result in results] == pytest.approx([0.5, 0.5], abs=1e-4)
    assert simulate(Protocol(post=[0]), start=[0, 0, 1]).delta_g == pytest.approx(1, abs=1e-4)


def test_a_naive_strength_of_zero_is_refused():
    with pytest.raises(InputError, match="strength of 0"):
        Scheme([0, 1], [1, 0], SWITCH)
    with pytest.raises(InputError, match="strength of 0"):
        Experiment.of(level_low=0, start_high=0).run()
