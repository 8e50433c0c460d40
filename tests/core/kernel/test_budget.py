"""No work runs on for long without a chance to stop it."""

import pytest

from discsyn import Experiment, couple, sweep
from discsyn.kernel.budget import OverBudget, step_limit, watching
from discsyn.kernel.rk4 import STEP_BUDGET

SLOW = Experiment.of(spikes=1800, isi=1000, fixed_step=True)  # 180 million steps


@pytest.mark.parametrize(
    "work",
    [
        SLOW.run,
        lambda: sweep(SLOW, "eta", [2, 3]),
        Experiment.of(alpha_h_slope=4.51).check_rest,
        lambda: couple(74, parameters={"alpha_h_slope": 4.5}),
    ],
)
def test_every_path_returns_to_python_within_the_budget(work):
    taken = []
    with pytest.raises(OverBudget), watching(taken.append), step_limit(200_000):
        work()
    assert max(taken) <= 2 * STEP_BUDGET


def test_progress_cancels_a_sweep_inside_a_point():
    def cancel(_):
        raise KeyboardInterrupt

    taken = []
    with pytest.raises(KeyboardInterrupt), watching(taken.append):
        sweep(SLOW, "eta", [2, 3], progress=cancel)
    assert sum(taken) < SLOW.cost() / 10


def test_a_point_longer_than_the_budget_is_finished():
    run = Experiment.of(isi=100, fixed_step=True)
    assert sweep(run, "isi", [100, 50]).delta_g == pytest.approx([-0.11258, 0.61045], abs=1e-4)


def test_a_sweep_says_which_points_have_not_settled():
    assert sweep(Experiment(), "hill_p", [1, 8]).settled.tolist() == [False, True]
    assert sweep(Experiment(isi=500), "hill_p", [1, 8]).settled.tolist() == [False, True]
