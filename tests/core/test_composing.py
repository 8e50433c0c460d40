"""Any model and any protocol go wherever one is wanted, and results draw and tabulate."""

import sys
from concurrent.futures import ThreadPoolExecutor

import matplotlib
import numpy as np
import pytest
from matplotlib.figure import Figure

import discsyn
from discsyn import (
    STUDIES,
    Experiment,
    InputError,
    Measurements,
    Parameters,
    Protocol,
    Scheme,
    Stage,
    Transition,
    compare,
    fit,
    predict,
    simulate,
    sweep,
    timing_curve,
)

matplotlib.use("agg")

PAIR, WANG = Protocol.pair(5), STUDIES["wang2005"].measurements()
LADDER = Scheme(
    [0.5, 1, 1.5], [0, 1, 0], [Transition(1, 2, f=0.5, label="up"), Transition(np.int64(1), 0, g=1)]
)
PAIR_AS_DATA = Measurements("row", [PAIR], np.zeros(1), np.zeros(1), ["made up"])
USES = {
    "simulate": lambda model: simulate(PAIR, model).delta_g,
    "predict": lambda model: predict([PAIR], model)[0],
    "sweep": lambda model: sweep(PAIR, "eta", [4], model=model).delta_g[0],
    "timing_curve": lambda model: timing_curve([5], model).delta_g[0],
    "compare": lambda model: compare(PAIR_AS_DATA, model).predicted[0],
    "time_course": lambda model: (
        discsyn.time_course(PAIR, model=model, follow_up=90).percent[-1] / 100 - 1
    ),
}


@pytest.mark.parametrize("use", USES.values(), ids=USES)
def test_every_form_of_a_model(use):
    forms = ["revised", {"preset": "revised"}, discsyn.PRESETS["revised"], Parameters("revised")]
    found = [use(model) for model in (*forms, Experiment.of(preset="revised"))]
    assert found == pytest.approx([0.19691] * 5, abs=1e-3)
    bathed = Experiment(block={"kinase": 50}, scheme=LADDER)
    assert use(bathed) == pytest.approx(bathed.replace(protocol="pair").run().delta_g, abs=1e-3)
    for bad in (3, [1], PAIR, "ca2", {1: 2}):
        with pytest.raises(InputError):
            use(bad)


def test_a_protocol_goes_wherever_one_is_wanted():
    found = [
        sweep(PAIR, "eta", [4]).delta_g[0],
        discsyn.heat_map(PAIR, "eta", [4], "b", [1]).delta_g[0, 0],
        Experiment.of(protocol=PAIR).run().delta_g,
        Experiment(stages=[PAIR]).run().delta_g,
        discsyn.load_experiment(discsyn.dump_experiment(PAIR).encode()).run().delta_g,
    ]
    assert found == pytest.approx([0.51616] * 5, abs=1e-3)
    half = timing_curve([5], block={"nmda": 50}).delta_g
    assert half == pytest.approx(simulate(PAIR, block={"nmda": 50}).delta_g, abs=1e-5)


@pytest.mark.parametrize(
    "call",
    [
        lambda: predict(PAIR),
        lambda: predict([5]),
        lambda: sweep([0, 5], "eta", [4]),
        lambda: compare("wang2005"),
        lambda: fit(None),
        lambda: discsyn.time_course(PAIR, "ca1"),
        lambda: discsyn.fit_rivals(WANG, "ca1"),
        lambda: compare(WANG, rules=["triplet:cortex"]),
        lambda: discsyn.fit_rivals([]),
        lambda: discsyn.run_stages(7),
        lambda: discsyn.couple(74, "ca1"),
        lambda: discsyn.simulate_synapses(PAIR, 5),
        lambda: timing_curve([5]).plot("axes"),
    ],
)
def test_anything_else_is_an_input_error(call):
    with pytest.raises(InputError):
        call()


@pytest.fixture(scope="module")
def results():
    long = Protocol.burst(1000, 900)
    return {  # with the column of its table that its plot shows
        "strength": simulate(long),
        "delta_g": timing_curve(range(-50, 50)),
        "percent": discsyn.time_course(long),
        "predicted": compare(WANG, "ca1"),
        "after": fit(WANG, "ca1", ["f_scale"]),
        "ratio": discsyn.locking_curve([60, 200]),
    }


@pytest.mark.filterwarnings("ignore:These rows are thinned")
def test_a_plot_shows_what_the_table_holds(results):
    for column, result in results.items():
        ax = Figure().subplots()
        assert result.plot(ax) is ax
        values = result.to_frame()[column]
        assert any(np.array_equal(line.get_ydata(), values) for line in ax.lines), column
        assert ax.get_xlabel() and ax.get_ylabel()


def test_a_run_makes_its_own_panels_and_a_map_keeps_its_orientation():
    assert [len(ax.lines) for ax in simulate(PAIR).plot()] == [2, 1, 2, 3, 1]
    assert len(discsyn.couple(74).plot()) == 3
    grid = discsyn.heat_map(Stage("pair"), "delay", [5, -15], "eta", [3, 4])
    assert grid.to_frame().query("delay == 5 and eta == 4").delta_g.item() == grid.delta_g[1, 0]
    assert grid.plot().collections[0].get_array()[1, 1] == grid.delta_g[1, 0]


def test_pandas_is_optional(monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(ImportError, match="pip install pandas"):
        simulate(PAIR).to_frame()


def test_every_repr_fits_two_lines(results):
    long = Protocol.burst(1000, 900)
    values = [
        *results.values(),
        long,
        Stage(long),
        Experiment.of(protocol=long, **discsyn.PRESETS["ca1"]),
        Experiment(stages=[long] * 12, scheme=LADDER),
        Parameters(**discsyn.PRESETS["ca1"]),
        discsyn.simulate_synapses(results["strength"], 100),
        discsyn.couple(74),
        discsyn.Coupling(scheme=LADDER),
        WANG,
        *discsyn.RULES.values(),
        *discsyn.RECIPES.values(),
        *STUDIES.values(),
    ]
    assert [text for text in map(repr, values) if len(text) > 160 or "\n" in text] == []


def test_the_mean_of_a_resampled_trace_is_its_mean_over_time():
    result = simulate(Protocol.pair(5).repeated(3, 2))
    over_time = np.trapezoid(result.v_soma, result.time) / np.ptp(result.time)
    even = result.resampled(0.05)
    assert np.diff(even.time) == pytest.approx(0.05)
    assert even.v_soma.mean() == pytest.approx(over_time, abs=0.01)
    assert result.v_soma.mean() > over_time + 3
    assert even.strength[-1] == pytest.approx(1 + result.delta_g)


def test_a_scheme_of_ones_own_is_saved_whole():
    experiment = Experiment("pair", scheme=LADDER)
    text = discsyn.dump_experiment(experiment)
    assert discsyn.load_experiment(text.encode()) == experiment
    with pytest.raises(InputError, match="needs source and target"):
        discsyn.load_experiment(text.replace('"source"', '"from"').encode())


def test_a_curve_marks_the_points_that_have_not_settled():
    ax = sweep({"xi_p": 0.5, "xi_d": 0.5}, "rate_scale", [0, 1]).plot(Figure().subplots())
    (marks,) = (line for line in ax.lines if line.get_label() == "not settled")
    assert (marks.get_xdata().tolist(), ax.get_xlabel()) == ([1], "Rate scale, k (1/ms)")


def test_a_locking_curve_uses_its_executor_and_reports_fractions():
    submitted, reports = [], []

    class Counting(ThreadPoolExecutor):
        def submit(self, *work):
            submitted.append(work)
            return super().submit(*work)

    with Counting(1) as executor:
        discsyn.locking_curve([60, 200], executor=executor, progress=reports.append)
    assert len(submitted) == 2
    assert reports == sorted(reports)
    assert {0.5, 1} <= {*reports} <= {0, 0.5, 1}
