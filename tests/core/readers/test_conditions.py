"""Columns that set a parameter, or the stimulus, for their rows."""

import re
from base64 import b64decode

import numpy as np
import pytest

from components.lab_data.handover import packed, unpacked
from discsyn import (
    AssumptionWarning,
    Experiment,
    IdleSettingWarning,
    InputError,
    Question,
    compare,
    fit,
    fit_csv,
    predict,
    read_measurements,
)
from discsyn.fitting import Shortcut

pytestmark = pytest.mark.filterwarnings("error::discsyn.DiscsynWarning")


def table(heading, values, ratios=None, more=""):
    rows = zip(values, ratios or [1.1] * len(values), strict=True)
    lines = [f"20,10,{value},{ratio}{',2,30' if more else ''}" for value, ratio in rows]
    return "\n".join([f"frequency (Hz),spikes,{heading},ratio{more}", *lines]).encode()


def plain(name, values, **model):
    return [Experiment.of(isi=50, **model, **{name: value}).run().delta_g for value in values]


@pytest.mark.parametrize(
    ("heading", "cells", "name", "values"),
    [
        ("bath_ca", [0.5, 1], "bath_ca", [0.5, 1]),
        ("bath_ca", ["1 mM", "2 mM"], "bath_ca", [0.5, 1]),
        ("bath_ca_mM", [1, 2], "bath_ca", [0.5, 1]),
        ("[Ca2+]o (mM)", [1, 2], "bath_ca", [0.5, 1]),
        ("Extracellular calcium [mM]", [1, 2], "bath_ca", [0.5, 1]),
        ("CaCl2 (mM)", [1, 2], "bath_ca", [0.5, 1]),
        ("mg", [1, 1.3], "mg", [1, 1.3]),
        ("Mg2+ (mM)", [1, 1.3], "mg", [1, 1.3]),
        ("stimulus", [0.5, 1], "stimulus", [0.5, 1]),
        ("Ca (mmol/L)", [1, 2], "bath_ca", [0.5, 1]),
        ("Calcium", ["1 mM", "2 mM"], "bath_ca", [0.5, 1]),
        ("tau_ca (ms)", [20, 30], "tau_ca", [20, 30]),
        ("tau_ca", [20, 30], "tau_ca", [20, 30]),
    ],
)
def test_each_row_is_run_with_its_own_value(heading, cells, name, values):
    data = read_measurements(table(heading, cells))
    assert (data.axis, data.x.tolist()) == (name, values)
    assert any(f"sets {name}" in note for note in data.notes)
    found = compare(data, "revised")
    assert found.predicted == pytest.approx(plain(name, values, preset="revised"), abs=1e-5)
    assert len(found.summary().groups) == 2
    again = read_measurements(table(heading, cells), reading=data.reading)
    assert again.protocols == data.protocols


def test_the_notes_state_our_assumption_and_what_the_rivals_lack():
    data = read_measurements(table("Ca (mM)", [1, 2]))
    assert "We assume that bath_ca = 1 stands for 2 mM." in " ".join(data.notes)
    assert "rival rules have no bath_ca" in compare(data).notes[-1]
    assert "1 mM calcium" in compare(data).summary().groups[0].name


def test_a_row_states_its_value_even_if_that_is_the_default():
    data = read_measurements(table("mg", [1, 1.3]))
    with pytest.warns(IdleSettingWarning, match="mg has no effect here: each row states its own"):
        assert predict(data.protocols, {"mg": 3}) == pytest.approx(plain("mg", [1, 1.3]), abs=1e-5)
    weak = read_measurements(table("stimulus", [0.5, 1]))
    with pytest.warns(IdleSettingWarning, match="stimulus has no effect"):
        changes = predict(weak.protocols, {"stimulus": 0.5})
    assert changes == pytest.approx(plain("stimulus", [0.5, 1]), abs=1e-5)
    with pytest.warns(AssumptionWarning, match="empty in 1 row"):
        with_a_gap = read_measurements(table("mg", [1, ""]))
    expected = plain("mg", [1, 3])
    assert predict(with_a_gap.protocols, {"mg": 3}) == pytest.approx(expected, abs=1e-5)


def test_a_labs_own_stimulus_is_taken_with_a_warning_if_it_looks_like_ours():
    with pytest.warns(AssumptionWarning, match="multiples of a strong one"):
        assert read_measurements(table("Stimulus strength", [0.5, 1])).x.tolist() == [0.5, 1]


@pytest.mark.parametrize(
    ("heading", "cells", "fault"),
    [("Ca (mM)", [1, 2, 12], "0 to 10 mM"), ("Mg (mM)", [1, 2, "<0.1"], "<0.1")],
)
def test_a_value_that_cannot_be_taken_pools_no_rows_in_silence(heading, cells, fault):
    with pytest.warns(AssumptionWarning, match="not every value") as caught:
        read_measurements(table(heading, cells))
    role = re.search(r"give it the role (\S+)\.", str(caught[0].message))[1]
    with pytest.raises(Question, match=fault):
        read_measurements(table(heading, cells), columns={3: role})


def test_a_knock_out_by_its_conductance_is_named():
    assert "APV" in " ".join(read_measurements(table("g_nmda", [0, 0.05])).notes)


@pytest.mark.parametrize("heading", ["ca_out", "Bath Ca"])
def test_calcium_with_no_unit_is_taken_as_millimolar_with_a_warning(heading):
    with pytest.warns(AssumptionWarning, match="taken as mM"):
        assert read_measurements(table(heading, [1, 2])).x.tolist() == [0.5, 1]
    chosen = read_measurements(table(heading, [1, 2]), columns={3: "bath_ca:relative"})
    assert chosen.x.tolist() == [1, 2]


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("stimulus", [50, 100]),
        ("Stimulus", [1, 2]),
        ("Stimulus strength", [0.05, 0.08]),
        ("tau_ca (s)", [0.02, 0.03]),
        ("Stimulus (mA)", [0.1, 0.2]),
        ("stimulus", ["weak", "strong"]),
        ("Ca (µM)", [1, 2]),
        ("calcium", [1, 2]),
        ("alpha", [1, 2]),
    ],
)
def test_a_column_that_may_mean_something_else_is_left_alone(heading, cells):
    data = read_measurements(table(heading, cells))
    assert len(set(data.protocols)) == 1 and "not used" in " ".join(data.notes)


def test_the_user_can_name_any_parameter():
    text = table("dose", [3, 4])
    data = read_measurements(text, columns={"dose": "parameter:eta"})
    assert predict(data.protocols) == pytest.approx(plain("eta", [3, 4]), abs=1e-5)
    with pytest.raises(Question, match="Which parameter"):
        read_measurements(text, columns={"dose": "parameter"})
    with pytest.raises(InputError, match="Give its values in ms"):
        read_measurements(table("tau_ca (s)", [3, 4]), columns={3: "parameter:tau_ca"})
    with pytest.raises(InputError, match="at most 2"):
        read_measurements(text, columns={"dose": "stimulus"})


@pytest.mark.parametrize("name", ["bath_ca", "mg", "stimulus", "a_over_b", "level_high"])
@pytest.mark.parametrize("more", ["", ",trains,rest (s)"])
def test_the_fits_short_cut_and_the_pages_copy_keep_the_conditions(name, more):
    data = read_measurements(table(name, [1.2, 0.8, 1.2, 1], more=more))
    model = Experiment(parameters="revised")
    expected = predict(data.protocols, model)
    assert len(set(expected.round(3))) == 3
    assert Shortcut(data.protocols, model)(model.parameters) == pytest.approx(expected, abs=1e-3)
    assert unpacked(b64decode(packed(data))).protocols == data.protocols


def test_a_fit_recovers_a_constant_from_outcomes_against_calcium():
    levels = np.linspace(0.6, 1.2, 7)
    ratios = [1 + change for change in plain("bath_ca", levels, g_scale=2)]
    data = read_measurements(table("Ca (mM)", 2 * levels, ratios))
    found = fit(data, free=["g_scale"])
    assert found.parameters.g_scale == pytest.approx(2, rel=0.02)
    assert ",bath_ca,0.6," in fit_csv(found)
    with pytest.raises(InputError, match="column sets bath_ca"):
        fit(data, free=["bath_ca"])


TETANUS = {"frequency": 100, "spikes": 100}


def test_recordings_over_minutes_have_their_own_baths():
    lines = [f"{t},{ca},{2 if t < 0 else 2 + ca}" for ca in (1, 2) for t in (-5, -1, 28, 30)]
    text = "\n".join(["Time (min),Ca (mM),slope", *lines]).encode()
    data = read_measurements(text, assume=TETANUS)
    assert [protocol.conditions for protocol in data.protocols] == [
        {"bath_ca": 0.5},
        {"bath_ca": 1},
    ]
    found = compare(data, "hebbian")
    assert found.in_window == pytest.approx(found.predicted, abs=0.01)
    assert found.predicted[0] < found.predicted[1]


def test_the_strength_of_a_stimulus_is_no_response():
    lines = [
        f"{name},{s},{t},{2 if t < 0 else 3}" for name, s in ("a1", ("b", 0.5)) for t in (-5, 30)
    ]
    text = "\n".join(["slice,Stimulus strength,Time (min),slope (mV/ms)", *lines]).encode()
    with pytest.warns(AssumptionWarning, match="multiples of a strong one"):
        assert read_measurements(text, assume=TETANUS).delta_g.tolist() == [0.5, 0.5]


def test_a_marker_within_a_recording_sets_nothing():
    text = b"Time (min),slope,stimulus\n-5,2,0\n-1,2,0\n0,2,1\n28,3,0\n30,3,0"
    data = read_measurements(text, assume=TETANUS, columns={2: "strength"})
    assert [protocol.stimulus for protocol in data.protocols] == [1]


def test_a_sheet_with_a_line_for_each_slice():
    minutes = [*range(-10, 0, 2), *range(2, 32, 2)]
    lines = [
        ["slice", "Mg (mM)", *minutes],
        ["a", 1, *(2 if minute < 0 else 3 for minute in minutes)],
        ["b", 1.3, *(2 if minute < 0 else 2.5 for minute in minutes)],
    ]
    text = "\n".join(",".join(map(str, line)) for line in lines).encode()
    data = read_measurements(text, assume=TETANUS, columns={1: "minutes:min"})
    assert [protocol.conditions for protocol in data.protocols] == [{"mg": 1}, {"mg": 1.3}]
