"""Means and integrals of a long run, whose own traces are thinned for drawing."""

import io
import pickle
import warnings

import numpy as np
import pytest
from scipy.interpolate import PchipInterpolator

from discsyn import Experiment, Protocol, Stage, run_stages, simulate
from discsyn.output.export import trace_csv, trace_table

IRREGULAR = Protocol(np.random.default_rng(0).exponential(400, 200).cumsum() - 5000, post=[5])


@pytest.fixture(scope="module")
def slow_train():
    return simulate(Protocol.burst(1000, 900))


def test_resampling_gives_the_true_mean_and_integral(slow_train):
    even = pickle.loads(pickle.dumps(slow_train)).resampled()
    assert even.p.mean() == pytest.approx(0.0059, abs=1e-4)
    assert even.f.sum() == pytest.approx(slow_train.f_integral[-1], rel=5e-3)
    assert (even.thinned, even.delta_g) == (False, slow_train.delta_g)


@pytest.mark.parametrize("protocol", [IRREGULAR, Protocol.pair(-10).repeated(200, 2)])
@pytest.mark.parametrize("window", [None, (39_000, 39_010)])
def test_resampled_traces_are_those_of_a_close_look(protocol, window):
    options = {"start": [0.2, 0.5, 0.3], "feedback": protocol is IRREGULAR}
    result = simulate(protocol, window=window, **options)
    close = simulate(protocol, window=(30_000, 31_000), **options)
    even = result.resampled(0.5)
    assert result.thinned
    assert 0 <= result.time[-1] - even.time[-1] < 0.5
    assert (even.time[0], even.v_soma[0]) == (result.time[0], result.v_soma[0])
    shown = (even.time > 30_000) & (even.time < 31_000)
    for name in ("v_dend", "ca", "p", "f_integral", "strength"):
        trace = getattr(close, name)
        expected = np.interp(even.time[shown], close.time, trace)
        if name == "v_dend":  # a line would cut the corners of a spike
            time, first = np.unique(close.time, return_index=True)
            expected = PchipInterpolator(time, trace[first])(even.time[shown])
        assert getattr(even, name)[shown] == pytest.approx(expected, abs=2e-3 * np.ptp(trace))


def test_a_csv_can_be_integrated(slow_train):
    staged = run_stages(Experiment(stages=[Stage(), IRREGULAR]))[1]
    for result in (slow_train, staged):
        rows = np.loadtxt(io.StringIO("".join(trace_csv([result]))), delimiter=",", skiprows=1)
        time, f, g = rows[:, [0, 6, 7]].T
        assert (np.diff(time) >= 0).all()
        assert np.trapezoid([f, g], time) == pytest.approx(result.rate_integrals, rel=3e-3)
        assert rows[-1, -1] == pytest.approx(result.strength[-1])
        assert len(rows) < 200 * len(result.protocol.pre)
    assert len(trace_table(staged)[1]) == len(rows)


def test_only_a_table_of_thinned_rows_warns(slow_train):
    with pytest.warns(UserWarning, match=r"use result.resampled\(step\)") as caught:
        slow_train.to_frame()
    assert caught[0].filename == __file__
    with warnings.catch_warnings(action="error"):
        slow_train.resampled(100).to_frame()
        simulate(Protocol.burst(60)).to_frame()
