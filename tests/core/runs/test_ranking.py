"""Which constants matter."""

import numpy as np
import pytest
from matplotlib.figure import Figure

from discsyn import PARAMETERS, DiscsynWarning, Experiment, InputError, Stage, sensitivity
from discsyn.runs.sweeping.ranking import variable_parameters


@pytest.fixture(scope="module")
def first_screen():
    return sensitivity()


def test_each_bar_is_a_plain_run(first_screen):
    assert first_screen.base == pytest.approx(Experiment().run().delta_g, abs=1e-5)
    rows = zip(first_screen.names, first_screen.values, first_screen.delta_g, strict=True)
    for name, values, changes in rows:
        plain = [Experiment.of(**{name: value}).run().delta_g for value in values]
        assert changes == pytest.approx(plain, abs=1e-5)
        is_tenth = values == pytest.approx(PARAMETERS[name].default * np.array([0.9, 1.1]))
        assert is_tenth != (name in first_screen.at_limits)


def test_the_largest_effect_comes_first_and_can_turn_ltp_into_ltd(first_screen):
    assert (np.diff(first_screen.effect) <= 0).all()
    assert first_screen.delta_g[first_screen.names.index("xi_d"), 1] < -0.05


@pytest.mark.parametrize(
    "run",
    [Experiment(), Experiment("calcium"), Experiment(stages=[Stage(), Stage(isi=80, wait=1)])],
    ids=repr,
)
def test_no_parameter_that_is_left_out_would_have_mattered(run):
    for name in PARAMETERS.keys() - variable_parameters(run):
        number = PARAMETERS[name]
        varied = run.updated({name: np.clip(0.9 * run[name], number.low, number.high)})
        assert varied.run().delta_g == pytest.approx(run.run().delta_g, abs=1e-5), name


def test_a_cell_with_no_rest_is_named_and_the_others_are_ranked():
    with pytest.warns(DiscsynWarning, match="could not be run at one end of: i_soma"):
        ranking = sensitivity(Experiment.of(i_soma=60), ["i_soma", "b"], by=0.9)
    assert np.isnan(ranking.delta_g).sum() == 1


@pytest.mark.parametrize(
    ("names", "words"),
    [(["etta"], "Did you mean eta"), (["nmda_ca_offset"], "is 0"), (["tau_ltp"], "cannot act")],
)
def test_a_parameter_that_cannot_be_varied_is_refused(names, words):
    with pytest.raises(InputError, match=words):
        sensitivity(Stage(), names)


def test_it_plots_and_becomes_a_table(first_screen):
    ax = first_screen.plot(Figure().add_subplot())
    assert ax.get_yticklabels()[0].get_text() == first_screen.names[0]
    assert ax.patches[0].get_width() + first_screen.base == pytest.approx(
        first_screen.delta_g[0, 0]
    )
    assert "one parameter at a time" in ax.get_xlabel()
    assert list(first_screen.to_frame()["parameter"]) == list(first_screen.names)
