"""Skipping repeats, and thinning, against the full path."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from discsyn import PRESETS, Experiment, Protocol, simulate, sweep
from discsyn.fitting import Shortcut
from discsyn.kernel import equations as eq
from discsyn.kernel.budget import watching
from discsyn.kernel.model import onsets_of
from discsyn.kernel.rk4 import STATE, TIME
from discsyn.runs.simulation import thin

SIGNALS = {"v_soma": eq.V_SOMA, "v_dend": eq.V_DEND, "ca": eq.CA, "p": eq.P, "d": eq.D}


def every_step(experiment):
    """The time and state at each step, with no repeat skipped and no sample dropped."""
    model, protocol = experiment.model(), experiment.spike_times()
    limits = protocol.duration + 10_000, onsets_of(protocol), protocol.duration + 300
    rows = np.vstack([rows.copy() for rows in model.steps(model.rest.copy(), 0, *limits)])
    return rows[:, TIME] + protocol.start, rows[:, STATE:]


def steps_of(work):
    taken = []
    with watching(taken.append):
        work()
    return sum(taken)


times = st.lists(st.integers(-400, 400).map(lambda n: n / 7), max_size=3)


@given(
    times.filter(bool),
    times,
    st.integers(15, 120),
    st.sampled_from([1, 2.7, 5, 13, 40]),
    st.sampled_from(list(PRESETS)),
    st.sampled_from(["three_state", "cascade"]),
    st.sampled_from([{}, {"tau_ca": 200, "ca_t": 1e-6}, {"tau_nmda_slow": 1000}, {"hold": -20}]),
)
@settings(max_examples=40)
def test_skipped_repeats_give_the_full_paths_result(pre, post, repeats, rate, preset, scheme, more):
    spikes = {"protocol": "free", "pre": pre, "post": post, "repeats": repeats, "rate": rate}
    run = Experiment.of(**spikes, preset=preset, scheme=scheme, **more)
    run = run.replace(rate_scale=run["rate_scale"] / 20)  # short of saturating, where errors show
    (_, states), result = every_step(run), run.run()
    assert result.occupancy == pytest.approx(states[-1, eq.OCCUPANCY :], abs=1e-3)
    assert result.peak_ca == pytest.approx(states[:, eq.CA].max(), rel=5e-3)
    assert result.f_integral[-1] == pytest.approx(states[-1, eq.F_INTEGRAL], rel=5e-3, abs=1e-4)
    assert (np.diff(result.time) >= 0).all()
    assert sweep(run, "b", [run["b"]]).delta_g == pytest.approx(result.delta_g, abs=1e-5)


@pytest.mark.parametrize(
    ("protocol", "parameters", "delta_g"),
    [
        (Protocol([0], 5000 * np.arange(60)), {"rate_scale": 0.01}, 0.094),
        (Protocol(1000 * np.arange(1, 60), 1000 * np.arange(60)), "ca1", -0.0554),
        (Protocol.pair(-1000).repeated(10, 1), "ca1", -0.0443),
    ],
)
def test_a_first_period_that_differs_is_not_copied(protocol, parameters, delta_g):
    run = Experiment("free", pre=protocol.pre, post=protocol.post, parameters=parameters)
    found = run.run().delta_g, *sweep(run, "b", [1]).delta_g, *Shortcut([run], run)(run.parameters)
    assert found == pytest.approx([delta_g] * 3, abs=1e-3)


def nearly_periodic(random):
    """Repeats, with a spike dropped or added at either end: on an edge, or spilling over it."""
    period, repeats = random.choice([700.0, 3000.0, 5000.0]), random.integers(9, 16)
    beats = period * np.arange(repeats)
    delay = random.choice([0, 0, 0.2, -0.6, 4, period, -period])
    sides = [[*beats], [*beats + delay]]
    if random.random() < 0.4:
        sides[random.integers(2)] = []
    for end in (0, -1):
        side, edit = sides[random.integers(2)], random.integers(4)
        if edit == 0 and side:
            del side[end]
        elif edit < 3:
            side.append(beats[end] + random.choice([0, 0, -0.2, -0.7, -3, 0.2]))
    return {"protocol": "free", "pre": sides[0], "post": sides[1]}


@pytest.mark.parametrize("seed", range(60))
def test_nearly_periodic_protocols_give_the_full_paths_result(seed):
    random = np.random.default_rng(seed)
    run = Experiment.of(**nearly_periodic(random), rate_scale=0.005, pre_width=0.5)
    plain = run.model().scheme.strength(every_step(run)[1][-1, eq.OCCUPANCY :]) - 1
    assert run.run().delta_g == pytest.approx(plain, abs=1e-4)
    assert sweep(run, "b", [1]).delta_g == pytest.approx(plain, abs=1e-4)
    assert Shortcut([run], run)(run.parameters) == pytest.approx(plain, abs=2e-3)


@pytest.mark.parametrize(
    "make",
    [
        lambda n: Protocol.burst(1000, n),
        lambda n: Protocol.theta_burst(3).repeated(n, 0.5),
        lambda n: Protocol([-777, *(3 + 1000 * np.arange(n) / 3)], 1000 * np.arange(n) / 3),
        lambda n: Protocol.burst(300, 4).repeated(n, 2),  # the repeats overlap
    ],
)
def test_more_repeats_take_no_more_steps(make):
    simulate(make(1))
    assert steps_of(lambda: simulate(make(900))) < 1.2 * steps_of(lambda: simulate(make(40)))


def test_feedback_and_irregular_trains_take_every_step():
    regular = Protocol.burst(1000, 100)
    jittered = Protocol(regular.pre + np.random.default_rng(0).normal(0, 0.01, 100))
    skipping = steps_of(lambda: simulate(regular))
    assert steps_of(lambda: simulate(regular, feedback=True)) > 10 * skipping
    assert steps_of(lambda: simulate(jittered)) > 10 * skipping


@pytest.mark.parametrize("repeats", [1, 200])
def test_the_flows_account_for_the_change_in_each_state(repeats):
    result = simulate(Protocol.pair(9).repeated(repeats, 2))
    up, down, lock, unlock = result.moved
    assert up - down == pytest.approx(0.75 - result.occupancy[0], abs=5e-3 * up)
    assert lock - unlock == pytest.approx(result.occupancy[2], abs=5e-3 * lock)


def assert_within_a_pixel(x, y, time, values, window, height):
    """In each of 700 columns, the line stays in the range of the true trace within one column."""
    edges = window[0] + np.ptp(window) / 700 * np.arange(-1, 702)  # with a column on either side

    def ranges(x, y):
        at = np.union1d(edges, x[(x > edges[0]) & (x < edges[-1])])
        line, starts = np.interp(at, x, y), np.searchsorted(at, edges)
        low, high = (pick.reduceat(line, starts[:-1]) for pick in (np.minimum, np.maximum))
        return np.minimum(low, line[starts[1:]]), np.maximum(high, line[starts[1:]])

    def widened(column, pick):
        return pick.reduce(np.lib.stride_tricks.sliding_window_view(column, 3), 1)

    (low, high), (true_low, true_high) = ranges(x, y), ranges(time, values)
    assert (low[1:-1] >= widened(true_low, np.minimum) - height / 100).all()
    assert (high[1:-1] <= widened(true_high, np.maximum) + height / 100).all()


@given(
    st.sampled_from(
        [
            {"protocol": "pair", "delay": 10, "repeats": 60},
            {"protocol": "doublet", "repeats": 8, "rate": 0.05},
            {"protocol": "theta", "bursts": 200},
            {"isi": 3, "spikes": 3000},
            {"isi": 1000, "spikes": 300, "feedback": True},
            {"protocol": "free", "pre": [0, 17, 9000, 9020, 80_000], "post": [9005, 44_444]},
        ]
    ),
    st.none() | st.tuples(st.floats(-0.05, 0.9), st.sampled_from([0.5, 0.05, 0.002])),
)
@settings(max_examples=40)
def test_no_line_is_drawn_where_the_trace_never_was(spikes, zoom):
    run = Experiment.of(**spikes)
    time, states = every_step(run)
    window = (time[0] - time[-1] / 50, time[-1])
    if zoom:
        window = (zoom[0] * time[-1], min(sum(zoom), 1) * time[-1])
    result = run.run(window=window if zoom else None)
    truth = {name: states[:, column] for name, column in SIGNALS.items()}
    truth["strength"] = states[:, eq.OCCUPANCY :] @ result.scheme.conductances
    for name, values in truth.items():
        kept = result.time, getattr(result, name)
        for x, y in (kept, thin(*kept, np.ptp(window) / 700)):
            assert_within_a_pixel(x, y, time, values, window, max(np.ptp(values), 0.1))
