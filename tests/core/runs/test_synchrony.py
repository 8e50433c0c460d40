import numpy as np
import pytest
import reference
from scipy.integrate import odeint

from discsyn import Coupling, InputError, LockingCurve, couple, locking_curve
from discsyn.runs.coupled.synchrony import presynaptic_current


def final_rate(slope, start, arguments=()):
    time = np.arange(0, 1000, 0.01)
    voltage = odeint(slope, start, time, arguments, rtol=1e-9, atol=1e-11)[:, 0]
    return 1000 / np.diff(time[1:][(voltage[:-1] < -20) & (voltage[1:] >= -20)])[-5:].mean()


@pytest.mark.parametrize("frequency", [16, 100, 171])
def test_the_presynaptic_cell_fires_at_the_frequency_asked_for(frequency):
    current = presynaptic_current(frequency)

    def slope(y, _):
        ionic, *gates = reference.hodgkin_huxley(*y, reference.PREPRINT["g_leak"])
        return [ionic + current, *gates]

    assert final_rate(slope, [-70, 0, 1, 0]) == pytest.approx(frequency, rel=0.03)


def test_the_free_running_rate_matches_scipy():
    start = [-77, 0, 1, 0, -77, 0, 1, 0, 0, 0.2, 0, 0, 0.8, 0, 0, 0, 1, 0, 0, 0.75, 0.25, 0]
    exact = final_rate(reference.slope, start, ((0,), 107, reference.PREPRINT, {}, False))
    uncoupled = couple(50, Coupling(conductance=0), {"g_nmda": 0})
    assert 50 * uncoupled.ratio == pytest.approx(exact, rel=0.005)


def test_plasticity_locks_where_a_static_synapse_cannot():
    static, plastic = (locking_curve([60, 130], Coupling(plastic=p)).ratio for p in (False, True))
    assert plastic == pytest.approx((1, 1), abs=1e-3)
    assert static == pytest.approx((1, 0.75), abs=1e-3)


def test_the_synapses_are_naive_until_the_input_starts():
    run = couple(74)
    assert np.abs(run.delta_g[run.time <= 300]).max() < 1e-12
    assert (run.delta_g.min(), run.delta_g[-1]) == pytest.approx((-0.08, 0.81), abs=0.01)
    assert 1 < run.lag < 2


def test_the_site_matters():
    assert couple(36, Coupling(site="dendrite")).ratio == pytest.approx(1, abs=1e-3)
    assert couple(36, Coupling(site="soma")).ratio > 1.3


def test_a_silent_cell_has_no_ratio():
    curve = locking_curve([50], Coupling(drive=0))
    assert curve.ratio == (None,)
    assert curve.window() is None


def test_the_window_is_the_widest_unbroken_one():
    curve = LockingCurve((50, 10, 20, 30, 40, 60), (1, 1, None, 1, 1.001, 0.9))
    assert curve.window() == (30, 50)


def test_impossible_inputs():
    with pytest.raises(InputError, match="cannot fire at 50 Hz"):
        couple(50, parameters={"g_na": 0})
    with pytest.raises(InputError, match="Give 1 to"):
        locking_curve([])
