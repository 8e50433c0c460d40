"""The default path against published values and against an independent solver."""

import numpy as np
import pytest
import reference

from discsyn import BLOCKERS, Experiment, Parameters, Protocol, simulate
from discsyn.charts.ranges import SLIDERS, Span

DRUGS = [name for name in BLOCKERS if name in reference.DRUGS]


def burst(frequency):
    return Protocol.burst(1000 / frequency)


# From LSODA at rtol 1e-9: protocol, blockers, ΔG, p2, peak Ca, and ΔG with the revised preset.
TABLE = [
    (Protocol(pre=[0]), [], -0.00040, 0.00008, 4.885, 0),
    (Protocol(post=[0]), [], 0, 0, 3.167, 0),
    (burst(1), [], -0.00401, 0.00081, 4.887, -0.00005),
    (burst(10), [], -0.11258, 0.01939, 5.561, -0.14735),
    (burst(15), [], 0.10091, 0.16681, 6.233, -0.05101),
    (burst(20), [], 0.61045, 0.52844, 6.952, 0.29225),
    (burst(100), [], 0.75782, 0.64307, 17.603, 0.50689),
    (burst(12.5), ["kinase"], -0.31495, 0, 5.887, -0.32952),
    (burst(12.5), ["phosphatase"], 0.34409, 0.13088, 5.887, 0.31079),
    (Protocol.pair(-40), [], -0.00992, 0.00106, 5.376, -0.00257),
    (Protocol.pair(-15), [], -0.06909, 0.01795, 6.225, -0.09657),
    (Protocol.pair(0), [], 0.77733, 0.64671, 10.416, 0.55768),
    (Protocol.pair(5), [], 0.51616, 0.38866, 7.918, 0.19691),
    (Protocol.pair(20), [], -0.04506, 0.00947, 5.825, -0.01377),
    (Protocol.doublet(10, gap=10), [], 0.78623, 0.65555, 11.727, 0.57294),
    (Protocol.doublet(50, gap=10), [], -0.04676, 0.02816, 6.304, -0.02375),
    (Protocol.doublet(12, gap=20), [], 0.63557, 0.50169, 8.063, 0.30460),
    (Protocol.doublet(20, gap=20), [], 0.78306, 0.65281, 10.416, 0.55115),
]


@pytest.mark.parametrize("fixed_step", [False, True])
@pytest.mark.parametrize(("protocol", "block", "delta_g", "p2", "peak", "revised"), TABLE)
def test_reference_table(protocol, block, delta_g, p2, peak, revised, fixed_step):
    result = simulate(protocol, block=block, fixed_step=fixed_step)
    assert result.delta_g == pytest.approx(delta_g, abs=1e-3)
    assert result.occupancy[2] == pytest.approx(p2, abs=1e-3)
    assert result.peak_ca == pytest.approx(peak, rel=5e-3)
    other = simulate(protocol, "revised", block=block, fixed_step=fixed_step)
    assert other.delta_g == pytest.approx(revised, abs=1e-3)


def test_a_run_starts_from_the_true_resting_state():
    result = simulate(Protocol(pre=[0]))
    start = result.v_soma[0], result.v_dend[0], result.ca[0]
    assert start == pytest.approx((-76.526, -77.435, 1.2572), abs=1e-3)


def test_the_papers_step_is_used_when_asked_for():
    result = simulate(Protocol.pair(5), fixed_step=True, window=(20, 21))
    assert np.diff(result.time[result.time > 20]) == pytest.approx(0.01)


def anywhere_on_the_sliders(seed):
    random = np.random.default_rng(seed)
    settings = {"protocol": ["burst", "pair", "doublet", "theta"][seed % 4]}
    for name in ("isi", "spikes", "delay", "gap", "bursts", "rate", "a_over_b", "eta"):
        span = SLIDERS[name] if name != "spikes" else Span(1, 50, 1)
        at = random.uniform(span.position(span.low), span.position(span.high))
        settings[name] = round(at) if name in ("spikes", "bursts") else at if span.step else 10**at
    settings["delay"] /= random.choice([1, 4])  # half of them where the curve is steep
    settings["repeats"] = int(random.integers(1, 4)) if seed % 4 in (1, 2) else 1
    settings["block"] = [name for name in DRUGS if random.random() < 0.15]
    return settings | {"preset": "revised" if seed % 3 == 0 else "preprint"}


SLIDER_ENDS = [
    {"isi": 1, "spikes": 50},
    {"isi": 1000, "eta": 1, "a_over_b": 0},
    {"isi": 61.37, "eta": 8, "a_over_b": 4},
    {"isi": 1, "spikes": 50, "block": ["mg"]},
    {"protocol": "doublet", "gap": 1, "delay": -100, "eta": 1},
    {"protocol": "doublet", "gap": 50, "delay": 100, "repeats": 5, "rate": 50},
    {"protocol": "pair", "delay": -31.3, "repeats": 100, "rate": 5},
    {"protocol": "pair", "delay": 7.77, "repeats": 3, "rate": 0.1},
    {"protocol": "free", "pre": [0, 0.2, 0.3, 40.123], "post": [3.3, 3.9]},  # pulses that merge
    {"isi": 70, "feedback": True},
    {"isi": 40, "mg": 2, "g_ampa": 3, "tau_ca": 15, "pre_width": 1},
    {"isi": 30, "nmda_ca_offset": 130},
    {"isi": 30, "bath_ca": 0.6},
    {"protocol": "pair", "delay": 25, "bath_ca": 5},
    {"isi": 500, "spikes": 20, "hold": 0, "nmda_ca_offset": 130, "rate_scale": 0.001},
    {"isi": 50, "hold": -100, "nmda_ca_offset": 200},
    {"protocol": "pair", "hold": -33.33, "rate_scale": 0.01},
    {"isi": 60, "block": ["nmda", "kinase"], "dose_nmda": 50, "dose_kinase": 20},
    {"isi": 90, "block": ["mg", "t_channel"], "dose_mg": 70, "dose_t_channel": 35},
]


@pytest.mark.parametrize("settings", [*SLIDER_ENDS, *map(anywhere_on_the_sliders, range(32))])
def test_against_scipy(settings):
    experiment = Experiment().updated(settings)
    result, constants = experiment.run(), experiment.parameters
    delta_g, occupancy, peak = reference.solve(
        result.protocol.pre,
        result.protocol.post,
        experiment.doses,
        experiment.feedback,
        experiment.hold,
        **{name: constants[name] for name in reference.PREPRINT},
    )
    assert result.delta_g == pytest.approx(delta_g, abs=1e-3)
    assert result.occupancy == pytest.approx(occupancy, abs=1e-3)
    assert result.peak_ca == pytest.approx(peak, rel=5e-3)


def test_a_one_millisecond_pulse_lets_one_spike_saturate_ltp():
    naive_reading = Parameters(pre_width=1, rate_scale=1)
    assert simulate(Protocol(pre=[0]), naive_reading).delta_g == pytest.approx(0.78, abs=0.01)


@pytest.mark.parametrize(
    ("hold", "offset", "delta_g", "peak"),
    [(-8, 0, 0, 3.096), (-71.3, 35, 0, 3.578), (0, 0, 0, 1), (None, 0, -0.00446, 5.161)],
)
def test_reference_values_under_a_clamp(hold, offset, delta_g, peak):
    result = simulate(Protocol([0, 131.7, 402.2]), {"nmda_ca_offset": offset}, hold=hold)
    assert result.delta_g == pytest.approx(delta_g, abs=1e-4)
    assert result.peak_ca == pytest.approx(peak, rel=5e-3)
    assert hold is None or {*result.v_soma, *result.v_dend} == {hold}


@pytest.mark.parametrize("preset", ["preprint", "slice"])
def test_no_calcium_enters_from_a_bath_without_any(preset):
    result = simulate(Protocol.burst(10, 100), {"preset": preset, "bath_ca": 0, "ca_ampa": 0.01})
    assert (result.delta_g, result.peak_ca) == pytest.approx((0, 1), abs=1e-4)
