"""The rule under a trace that some other cell gave."""

import warnings
from itertools import pairwise

import numpy as np
import pint
import pytest
from matplotlib.figure import Figure
from scipy.integrate import solve_ivp

from discsyn import (
    BLOCKERS,
    PRESETS,
    DiscsynWarning,
    Experiment,
    IdleSettingWarning,
    InputError,
    Parameters,
    Scheme,
    Stage,
    Transition,
    drive,
)
from discsyn.model.schemes import SCHEME

pytestmark = pytest.mark.filterwarnings("error::discsyn.DiscsynWarning")

TIME = np.arange(3000.0)
TRANSIENTS = 1 + 8 * np.exp(-(TIME % 500) / 30) * (TIME < 1500)
EPSP = -75 + 40 * np.exp(-TIME / 10) * (TIME > 0)


def step(height, length):
    return [0, length, length, length + 5000], [height, height, 1, 1]


def by_scipy(time, calcium, k):
    """The paper's equations, written out again, and solved from each sample to the next."""

    def slope(t, y):
        rise, (p, d, low, high, locked) = max(np.interp(t, time, calcium) - 1, 0), y.clip(min=0)
        f = k.rate_scale * k.f_scale * p * d**k.eta
        g = k.rate_scale * k.g_scale * d * p**k.eta
        raising, locking = f * low - g * high, k.b * f * (high - k.a_over_b * locked)
        drive_p = rise**k.hill_p / (k.xi_p**k.hill_p + rise**k.hill_p)
        drive_d = k.alpha * rise**k.hill_d / (k.xi_d**k.hill_d + rise**k.hill_d)
        sensors = [drive_p * (1 - p) - p / k.tau_p, drive_d * (1 - d) - d / k.tau_d]
        return [*sensors, -raising, raising - locking, locking]

    y = [0, 0, 0.75, 0.25, 0]
    for span in pairwise(time):
        y = solve_ivp(slope, span, y, "LSODA", rtol=1e-8, atol=1e-10).y[:, -1]
    return y[2:] @ [2 / 3, 2, 2] - 1


def check_own_traces(run, result):
    model = {"parameters": run.parameters, "scheme": run.scheme}
    enzymes = {name: dose for name, dose in run.doses.items() if name in ("kinase", "phosphatase")}
    by_calcium = drive(result.time, result.ca, model=model, block=enzymes)
    by_voltage = drive(
        result.time, voltage=result.v_dend, pre=result.protocol.pre, model=model, block=run.doses
    )
    assert by_calcium.delta_g == pytest.approx(result.delta_g, abs=0.002)
    assert by_voltage.delta_g == pytest.approx(result.delta_g, abs=0.002)
    assert by_voltage.ca.max() == pytest.approx(result.peak_ca, rel=0.01)


@pytest.mark.parametrize("preset", PRESETS)
@pytest.mark.parametrize(
    "stage", [Stage(), Stage("pair"), Stage(isi=10, spikes=50), Stage(isi=100, hold=-55)], ids=repr
)
def test_a_runs_own_traces_give_its_change(preset, stage):
    run = Experiment(parameters=preset).with_stage(stage)
    check_own_traces(run, run.run())


@pytest.mark.parametrize(
    "settings",
    [*({"block": {name: 80}} for name in BLOCKERS), *({"scheme": name} for name in SCHEME.options)],
    ids=str,
)
def test_with_any_blocker_or_scheme(settings):
    run = Experiment.of(**settings)
    check_own_traces(run, run.run())


def test_thinned_traces_bring_a_warning_whose_advice_works():
    result = Experiment("pair", repeats=20, rate=1).run()
    with pytest.warns(DiscsynWarning, match=r"thinned.*resampled\(0.5\).*resampled\(0.05\)"):
        drive(result.time, result.ca)
    coarse, fine = result.resampled(0.5), result.resampled(0.05)
    assert drive(coarse.time, coarse.ca).delta_g == pytest.approx(result.delta_g, abs=0.002)
    by_voltage = drive(fine.time, voltage=fine.v_dend, pre=result.protocol.pre)
    assert by_voltage.delta_g == pytest.approx(result.delta_g, abs=0.002)


@pytest.mark.parametrize(("seed", "preset"), list(enumerate(2 * [*PRESETS])))
def test_uneven_and_coarse_samples_are_joined_by_lines(seed, preset):
    random = np.random.default_rng(seed)
    time = np.cumsum([0, *10 ** random.uniform(-2, 2.5, 11), 5000])
    calcium = [1, *10 ** random.uniform(0, 1.1, 10), 1, 1]
    expected = by_scipy(time, calcium, Parameters(preset))
    assert drive(time, calcium, model=preset).delta_g == pytest.approx(expected, abs=2e-4)


def test_a_voltage_of_straight_pieces_stays_straight_however_it_is_sampled():
    time, voltage = [0, 10, 12, 20, 1000], [-77, -77, 0, -77, -77]
    coarse = drive(time, voltage=voltage, pre=[5])
    even = np.arange(4001) / 4
    fine = drive(even, voltage=np.interp(even, time, voltage), pre=[5])
    assert abs(coarse.delta_g) > 0.1
    assert fine.delta_g == pytest.approx(coarse.delta_g, abs=1e-4)


def test_the_slice_weakens_in_a_long_low_step_and_strengthens_in_a_short_high_one():
    assert drive(*step(4, 60_000), model="slice").delta_g == pytest.approx(-0.13, abs=0.005)
    assert drive(*step(20, 1000), model="slice").delta_g == pytest.approx(0.40, abs=0.005)


def test_the_clock_may_start_anywhere_and_carry_a_unit():
    plain, units = drive(TIME, voltage=EPSP, pre=[0, 3]), pint.get_application_registry()
    later = drive((TIME / 1000 + 60) * units.s, voltage=EPSP / 1000 * units.V, pre=[60_000, 60_003])
    assert later.delta_g == pytest.approx(plain.delta_g, abs=1e-6)
    assert later.time[0] == 60_000


def test_a_trace_can_go_on_from_where_another_ended():
    first = drive(*step(8, 10))
    both = drive([0, 10, 10, 5000, 5000, 5010, 5010, 9000], [8, 8, 1, 1, 8, 8, 1, 1])
    assert drive(*step(8, 10), start=first.occupancy).delta_g == pytest.approx(both.delta_g, 1e-4)


def test_a_scheme_of_ones_own():
    switch = Scheme([1, 3], start=[1, 0], transitions=[Transition(0, 1, f=1)])
    assert drive(*step(20, 500), scheme=switch).delta_g == pytest.approx(2, abs=1e-3)


def test_the_traces_fill_in_between_far_samples_and_plot():
    result = drive(*step(10, 20))
    assert np.interp(50, result.time, result.d) == pytest.approx(
        np.interp(20, result.time, result.d) / np.e, rel=0.02
    )
    assert result.strength[-1] == pytest.approx(1 + result.delta_g)
    axes = drive(TIME, voltage=EPSP, pre=[0]).plot(Figure().subplots(5))
    assert [ax.get_ylabel()[:7] for ax in axes[:2]] == ["Voltage", "Calcium"]


def test_the_users_arrays_are_left_alone():
    time = TIME + 100
    drive(time, TRANSIENTS)
    assert (time == TIME + 100).all()


@pytest.mark.parametrize(
    ("time", "trace", "words"),
    [
        (TIME, {}, "either calcium, or voltage"),
        (TIME, {"calcium": TRANSIENTS, "voltage": EPSP}, "either calcium, or voltage"),
        (TIME, {"calcium": TRANSIENTS, "pre": [0]}, "pre goes with voltage"),
        (TIME, {"voltage": EPSP}, r"give pre=\[\]"),
        (TIME, {"voltage": EPSP, "pre": [5, 4000]}, "leaves out 1 presynaptic spike"),
        (TIME, {"voltage": EPSP / 1000, "pre": []}, "as if in volts"),
        (TIME, {"voltage": EPSP * 1000, "pre": []}, "must stay between"),
        (TIME, {"calcium": TRANSIENTS * 1e-4}, "never reaches 1"),
        (TIME, {"calcium": TRANSIENTS * pint.Quantity("uM")}, "carries a unit"),
        (TIME, {"calcium": TRANSIENTS[1:]}, "3,000 samples, but calcium has 2,999"),
        (TIME, {"calcium": np.where(TIME == 7, np.nan, 1)}, "gap.*index 7"),
        (TIME, {"calcium": np.ma.masked_greater(TRANSIENTS, 8)}, "gap.*index 0"),
        (TIME, {"calcium": np.ones((2, 3000))}, "one list"),
        (TIME, {"calcium": 4}, "one list"),
        (TIME, {"calcium": "high"}, "list of numbers"),
        (TIME % 1000, {"calcium": TRANSIENTS}, "backwards.*index 1000"),
        (TIME * 1e6, {"calcium": TRANSIENTS}, "24 hours"),
        ([], {"calcium": []}, "two different times"),
    ],
)
def test_an_unusable_trace_is_refused(time, trace, words):
    with pytest.raises(InputError, match=words):
        drive(time, **trace)


KEPT = (TIME < 1000) | (TIME > 1400)
LATE = (TIME <= 1005) | (TIME >= 2998)
LONG = np.arange(0, 200_000.0, 5)


@pytest.mark.parametrize(
    ("time", "trace", "words"),
    [
        (TIME, {"calcium": TRANSIENTS * 0.12}, "rests near 0.12"),
        (TIME, {"calcium": TRANSIENTS - 1}, "ΔF/F"),
        (TIME, {"calcium": TRANSIENTS * 50}, "rests near 50"),
        (TIME / 1000, {"calcium": TRANSIENTS}, "lasts only 3 ms"),
        (LONG / 1000, {"calcium": 1 + 8 * np.exp(-(LONG % 1000) / 30)}, "in seconds"),
        (TIME, {"voltage": EPSP + 75, "pre": []}, "counted from rest"),
        (TIME, {"voltage": EPSP, "pre": [0, 0.01, 0.02]}, "in seconds"),
        (TIME, {"calcium": np.where(KEPT, TRANSIENTS, -999)}, "falls to -999"),
        (TIME[LATE], {"calcium": TRANSIENTS[LATE]}, "1 gap, the first from 1005 to 2998 ms"),
        (TIME, {"calcium": np.where(TIME < 2850, 1, 0.1)}, "rests near 0.1"),
        (TIME[KEPT], {"calcium": TRANSIENTS[KEPT]}, "1 gap, the first from 999 to 1401 ms"),
    ],
)
def test_a_doubtful_trace_brings_a_warning(time, trace, words):
    with warnings.catch_warnings(record=True, action="always") as caught:
        drive(time, **trace)
    with pytest.warns(DiscsynWarning, match=words):
        warnings.warn(caught[0].message, stacklevel=1)


@pytest.mark.parametrize(
    "trace",
    [
        {"time": [0, 1000], "calcium": [20, 20], "model": "slice"},
        {"time": [0, 1000, 1000, 1100], "calcium": [20, 20, 1, 1], "model": "slice"},
        {"time": [0, 1000], "voltage": [-20, -20], "pre": [1000], "model": "ca1"},
    ],
)
def test_a_trace_that_ends_too_soon_has_not_settled(trace):
    with pytest.warns(DiscsynWarning, match="still switch"):
        assert not drive(**trace).settled


def test_what_acts_before_the_trace_brings_a_warning():
    with pytest.warns(IdleSettingWarning, match="nmda: the trace sets the calcium"):
        drive(TIME, TRANSIENTS, block=["nmda", "kinase"])
    with pytest.warns(IdleSettingWarning, match="g_na has no effect here"):
        drive(TIME, voltage=EPSP, pre=[0], model={"g_na": 100, "mg": 2})
