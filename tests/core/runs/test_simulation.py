import pickle
import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import find_peaks

from discsyn import (
    BLOCKERS,
    PARAMETERS,
    PRESETS,
    Experiment,
    InputError,
    IntegrationError,
    Parameters,
    Protocol,
    simulate,
)
from discsyn.kernel.lookup import gate_rates, voltage_table
from discsyn.model.schemes import SCHEME
from discsyn.runs.simulation import thin

times = st.lists(st.floats(-200, 200), max_size=8)
protocols = st.builds(Protocol, times, times)
parameters = st.builds(
    Parameters, st.sampled_from(list(PRESETS)), eta=st.floats(1, 8), a_over_b=st.floats(0, 4)
)


@given(
    protocols,
    parameters,
    st.sets(st.sampled_from(list(BLOCKERS))),
    st.sampled_from(list(SCHEME.options)),
)
def test_occupancies_stay_a_distribution(protocol, constants, block, scheme):
    result = simulate(protocol, constants, block=block, scheme=scheme)
    assert result.occupancies.min() >= 0
    assert result.occupancies.sum(axis=1) == pytest.approx(1, abs=1e-9)
    assert -1 / 3 - 1e-9 <= result.delta_g <= 1 + 1e-9
    assert np.isfinite([result.v_soma, result.v_dend, result.ca, result.f, result.g]).all()
    assert (np.diff(result.time) >= 0).all()


@given(protocols, st.floats(-1e7, 1e7))
def test_shifting_all_spikes_changes_nothing(protocol, shift):
    moved = Protocol(np.add(protocol.pre, shift), np.add(protocol.post, shift))
    assert simulate(moved).delta_g == pytest.approx(simulate(protocol).delta_g, abs=1e-4)


@given(st.data())
def test_any_one_parameter_gives_numbers_or_a_reason(data):
    number = data.draw(st.sampled_from(list(PARAMETERS.values())))
    value = data.draw(st.sampled_from([number.low, number.high]))
    try:
        assert np.isfinite(simulate(Protocol.pair(5), {number.name: value}).delta_g)
    except IntegrationError as error:
        assert "rest" in str(error) or "ms into the run" in str(error)


@pytest.mark.parametrize("voltage", [-35, -8, -33, -20, -10, 0])
def test_rates_are_smooth_through_their_zero_over_zero(voltage):
    rates = np.array(gate_rates(voltage + np.array([-1e-6, 0, 1e-6]), Parameters()))
    assert rates[..., 1] == pytest.approx(rates[..., [0, 2]].mean(axis=-1), rel=1e-9)
    assert np.isfinite(voltage_table(Parameters())).all()


def test_a_short_pulse_does_not_fire_the_cell():
    assert simulate(Protocol(post=[0])).v_soma.max() > 40
    assert simulate(Protocol(post=[0]), {"post_width": 0.6}).v_soma.max() < 0


def test_a_train_that_starts_at_two_hours_takes_no_more_steps():
    late, early = simulate(Protocol(pre=[7.2e6, 7.2e6 + 50])), simulate(Protocol(pre=[0, 50]))
    assert len(late.time) == len(early.time)
    assert late.time[0] == 7.2e6 - 20


def test_a_long_run_keeps_every_peak_in_little_memory():
    protocol = Protocol(post=[0, 10, 20, 30]).repeated(900, rate=0.5)
    tracemalloc.start()
    result = simulate(protocol)
    _, peak_bytes = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert len(find_peaks(result.v_soma, height=40)[0]) == 3600
    assert result.ca.max() == result.peak_ca
    assert peak_bytes < 50e6


def test_a_window_gives_full_detail_and_the_same_outcome():
    protocol = Protocol.pair(5).repeated(300, rate=1)
    whole, zoomed = simulate(protocol), simulate(protocol, window=(200_000, 200_020))

    def inside(result):
        return ((result.time > 200_000) & (result.time < 200_020)).sum()

    assert inside(zoomed) > 5 * inside(whole)
    assert zoomed.delta_g == whole.delta_g


@given(st.lists(st.floats(-5, 5), min_size=2, max_size=300))
def test_thinning_for_display_keeps_the_extremes_and_ends(values):
    time = np.arange(len(values), dtype=float)
    x, y = thin(time, np.array(values), 7)
    assert (y.min(), y.max(), x[0], x[-1]) == (min(values), max(values), 0, time[-1])


def test_rates_that_never_stop_are_reported_as_unsettled():
    assert simulate(Protocol(pre=[0])).settled
    assert not simulate(Protocol(pre=[0]), {"xi_p": 0.5, "xi_d": 0.5, "eta": 1}).settled


def test_a_failed_integration_says_when_and_why():
    with pytest.raises(IntegrationError, match=r"failed \d.* ms into the run: a voltage left"):
        simulate(
            Protocol.pair(5), {"c_m": 0.5, "g_na": 500, "alpha_m_scale": 1.28}, fixed_step=True
        )
    with pytest.raises(IntegrationError, match="never comes to rest"):
        simulate(Protocol.pair(5), {"i_soma": 120})


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: Protocol(pre=[float("nan")]), "finite number"),
        (lambda: Protocol(pre=5), "must be a list"),
        (lambda: Protocol(pre=[0, 1.9e6]), "at most 30 minutes"),
        (lambda: Protocol(pre=range(60_000), post=range(60_000)), "at most 100,000 spikes"),
        (lambda: Protocol.burst(-5), "at least 1 ms"),
        (lambda: Protocol.burst(10, 2.5), "whole number"),
        (lambda: Protocol.burst(1, 1000).repeated(100_000, 1000), "100,000 spikes"),
        (lambda: Parameters(etta=3), "Did you mean eta"),
        (lambda: Parameters(eta=float("inf")), "finite number"),
        (lambda: Parameters("final"), "Unknown preset 'final'"),
        (lambda: simulate(Protocol(), block=["caffeine"]), "Unknown blocker"),
        (lambda: simulate([0, 10]), "needs a Protocol"),
        (lambda: simulate(Protocol(), start=[0.5, 0.2, 0]), "sum to 1"),
        (lambda: Experiment.of(speed=3), "Unknown setting 'speed'"),
    ],
)
def test_bad_input_names_its_cause(attempt, message):
    with pytest.raises(InputError, match=message):
        attempt()


def test_protocols_put_spikes_where_the_conventions_say():
    assert Protocol.doublet(delay=12, gap=20) == Protocol([0], [-8, 12])
    assert Protocol.theta_burst(2).pre == (0, 10, 20, 30, 200, 210, 220, 230)
    assert Protocol.pair(-5).repeated(2, rate=5) == Protocol([0, 200], [-5, 195])
    assert "overlap" in Protocol.burst(100).repeated(2, rate=5).description


def test_parameters_are_immutable_values():
    revised = Parameters("revised", eta=3)
    assert pickle.loads(pickle.dumps(revised)) == revised != Parameters("revised")
    assert revised.changes == {"eta": 3}
    origins = [revised.origin(name) for name in ("eta", "alpha", "pre_width", "mg")]
    assert origins == ["changed", "second-hand", "chosen", "printed"]
    with pytest.raises(AttributeError):
        revised.eta = 5
