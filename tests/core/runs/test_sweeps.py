from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from distributed import Client

from discsyn import Experiment, InputError, frequency_curve, heat_map, sweep, timing_curve


def test_curves_match_the_reference_values():
    assert frequency_curve([1, 10, 20]).delta_g == pytest.approx(
        [-0.00401, -0.11258, 0.61045], abs=1e-3
    )
    assert timing_curve([-15, 0, 20]).delta_g == pytest.approx(
        [-0.06909, 0.77733, -0.04506], abs=1e-3
    )
    assert timing_curve([12], "revised", doublet_gap=20).delta_g == pytest.approx(0.3046, abs=1e-3)


@pytest.mark.parametrize(
    ("x", "xs", "y", "ys"),
    [
        ("delay", [-30, 3.3, 25], "gap", [5, 20]),
        ("eta", [1.5, 4, 6], "delay", [-20, 30]),
        ("tau_ca", [15, 30, 90], "mg", [0, 1]),
    ],
)
def test_every_cell_of_a_map_is_that_run(x, xs, y, ys):
    base = Experiment.of(protocol="doublet", delay=35, repeats=2, block=["nmda"] * (y == "gap"))
    singly = [[base.replace(**{x: a, y: b}).run().delta_g for a in xs] for b in ys]
    assert heat_map(base, x, xs, y, ys).delta_g == pytest.approx(np.array(singly), abs=1e-6)


def test_a_dask_cluster_gives_the_same_numbers():
    axes = ("frequency", np.linspace(2, 30, 12), "eta", [2, 4, 6])
    with Client(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    ) as client:
        remote = heat_map(Experiment(), *axes, executor=client.get_executor())
    assert np.array_equal(remote.delta_g, heat_map(Experiment(), *axes).delta_g)


def test_progress_rises_to_one_and_can_cancel():
    seen = []
    timing_curve(range(50), progress=seen.append)
    assert seen == sorted(seen)
    assert seen[-1] == 1

    class Counting(ThreadPoolExecutor):
        def submit(self, *arguments):
            futures.append(super().submit(*arguments))
            return futures[-1]

    def cancel(_):
        raise KeyboardInterrupt

    futures = []
    with Counting(1) as pool, pytest.raises(KeyboardInterrupt):
        timing_curve(np.linspace(0, 50, 20_000), executor=pool, progress=cancel)
    assert sum(future.cancelled() for future in futures) > len(futures) / 2


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: timing_curve([]), "range of delay is empty"),
        (lambda: frequency_curve([0]), "at least 0.01 Hz"),
        (lambda: sweep(Experiment(), "delay", [1]), "does not affect this protocol"),
        (lambda: sweep(Experiment(), "etta", [1]), "Did you mean eta"),
        (lambda: heat_map(Experiment(), "isi", [9] * 400, "eta", [4] * 400), "at most 100,000"),
        (lambda: heat_map(Experiment(), "isi", [9], "frequency", [4]), "two different"),
        (lambda: sweep(Experiment(), "repeats", [1, 5000]), "30 minutes"),
    ],
)
def test_bad_sweeps(attempt, message):
    with pytest.raises(InputError, match=message):
        attempt()
