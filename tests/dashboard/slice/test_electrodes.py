"""Two pathways and stimulus strength on the pages: the slice, Explore, Curves and the lessons."""

import base64
import csv
import json
from urllib.parse import quote

import numpy as np
import pytest
from slice_page import TETANUS, dots, download, patch, press, rows_of

from discsyn import Protocol, record_slice, simulate

PAIRED = TETANUS.replace(electrode="both", stimulus=0.25)
EMPTY = quote('[{"protocol":"free"}]')


def traces(reply, name):
    def values(packed):
        return np.frombuffer(base64.b64decode(packed["bdata"]), packed["dtype"])

    return {trace["name"]: values(trace["y"]) for trace in reply["figures"][name]["data"]}


def give(tab, first, second, induction="tetanus"):
    tab.set("electrode_1", first)
    tab.set("electrode_2", second)
    return tab.send("induce", induction)


def card(tab):
    return json.dumps(tab.work("goal") if "goal" in tab.reply["tasks"] else tab.reply)


@pytest.fixture
def rig(tab):
    tab.set("page", "stages")
    return tab


@pytest.mark.parametrize(
    ("first", "second", "cell", "headline"),
    [
        ("0.25", "off", "off", "Slight: +1%"),
        ("0.25", "off", "0", "LTP: +57%"),
        ("1", "off", "-80", "No change"),
        ("0.25", "1", "off", "1: +46%  2: +46%"),
        ("off", "1", "off", "1: 0%  2: +45%"),
    ],
)
def test_the_knobs_decide_what_a_press_gives(rig, open_tab, first, second, cell, headline):
    rig.set("cell", cell)
    other = open_tab()
    other.send("open_link", give(rig, first, second)["link"])
    assert [patch(tab, "timeline")["text"]["slice-now"] for tab in (rig, other)] == [headline] * 2


def test_a_press_with_both_electrodes_off_is_refused(rig):
    assert "Choose a stimulus" in str(give(rig, "off", "off")["errors"])


def test_the_notebook_keeps_both_pathways(rig):
    rig.send("go", {"notebook": True})
    press(rig, "fresh_slice")
    give(rig, "0.25", "1")
    press(rig, "keep_slice")
    expected = record_slice(PAIRED, rig.settings["slice"], model="hebbian", follow_up=20)
    assert dots(rig, "control pathway") == pytest.approx(expected.control)
    rows = rows_of(download(rig, "notebook-csv"))
    kept = [float(row["percent"]) for row in rows if row["pathway"] == "control"]
    assert kept == pytest.approx(expected.control, abs=0.006)
    assert "Pathway 2 of Tetanus (1 weak + 2 strong)" in json.dumps(patch(rig, "notebook"))


def test_the_input_output_curve_follows_the_slice_but_gives_no_bottle_away(rig):
    rig.send("go", {"input_output": True})
    press(rig, "induce:tetanus")
    curves = traces(patch(rig, "timeline"), "input-output")
    v_soma = simulate(Protocol([0]), "hebbian", stimulus=0.25).v_soma
    assert curves["fresh"][0] == pytest.approx(v_soma.max() - v_soma[0])
    assert 1.3 < curves["1 now"][0] / curves["fresh"][0] < 1.45
    rig.send("go", {"bottles": True})
    assert [*traces(patch(rig, "timeline"), "input-output")] == ["fresh"]


def test_the_slice_offers_each_drug_once(rig):
    press(rig, "wash:nmda", "induce:tetanus")
    names = [name for name in rig.reply["controls"]["onPage"] if name.startswith(("block", "dose"))]
    assert names == ["dose_nmda"]


@pytest.mark.parametrize(("code", "preset"), [("c1x9", "slice"), ("hebb-1x9", "hebbian")])
def test_a_class_keeps_the_slices_that_its_link_gave(tab, code, preset):
    tab.send("open_link", f"v=1&lesson=unknown-bottles&step=1&class={code}")
    assert tab.settings["preset"] == preset
    tab.send("open_step", {"lesson": "unknown-bottles", "step": 5})
    assert tab.send("fresh_slice")["settings"]["preset"] == preset


def test_the_controls_of_associativity_must_be_fair(tab):
    tab.send("open_step", {"lesson": "associativity", "step": 3})
    give(tab, "0.25", "1")
    give(tab, "0.25", "off")  # with little left to gain
    assert "electrode 1 alone is missing" in card(tab)
    press(tab, "fresh_slice")
    give(tab, "0.25", "off")
    give(tab, "off", "0.5")  # which is not the pair's stimulus
    assert "electrode 2 alone is missing" in card(tab)
    give(tab, "off", "1")
    assert "olved" in card(tab)


def test_associativity_is_not_shown_by_a_pathway_that_gains_alone(tab):
    tab.send("open_step", {"lesson": "associativity", "step": 3})
    for first, second in (("0.5", "off"), ("off", "1"), ("0.5", "1")):
        give(tab, first, second)
        press(tab, "fresh_slice")
    assert "gained LTP with one electrode alone" in card(tab)
    for first, second in (("0.25", "off"), ("off", "1"), ("0.25", "1")):
        give(tab, first, second)
    assert "olved" in card(tab)


@pytest.mark.parametrize("electrodes", [("off", "1"), ("0.25", "off")])
def test_saturation_is_not_shown_by_a_try_that_fails_anyway(tab, electrodes):
    tab.send("open_step", {"lesson": "slice-practical", "step": 2})
    press(tab, *["induce:tetanus"] * 3)
    give(tab, *electrodes)
    assert "end with a stimulus that would cause LTP" in card(tab)
    give(tab, "1", "off")
    press(tab, "induce:tetanus")
    assert "olved" in card(tab)


def test_a_notebook_goes_on_with_the_preset_of_its_last_slice(tab):
    tab.send("open_link", "v=1&page=stages&preset=slice&notebook=true&slice=7&stages=" + EMPTY)
    press(tab, "induce:tetanus", "keep_slice")
    tab.send("open_step", {"lesson": "unknown-bottles", "step": 2})
    assert tab.settings["preset"] == "slice"
    tab.send("open_step", {"lesson": "associativity", "step": 3})
    assert tab.send("fresh_slice")["settings"]["preset"] == "hebbian"
    tab.set("page", "stages")
    assert tab.send("fresh_slice")["settings"]["preset"] == "hebbian"
    tab.send("go", {"notebook": True})
    assert tab.send("induce", "tetanus")["settings"]["preset"] == "slice"
    tab.set("any_preset", "hebbian")
    assert tab.send("fresh_slice")["settings"]["preset"] == "hebbian"


def test_an_earlier_link_to_the_recordings_leaves_its_preset_there(tab):
    tab.send("open_link", "v=1&page=measurements&study=ca1_slices&preset=slice")
    assert "preset" not in tab.set("page", "explore")["settings"]


@pytest.mark.parametrize("curve", ["sweep&axis=hold&axis_from=-80&axis_to=0", "frequency&hold=-80"])
def test_a_curve_of_the_earlier_slice_says_what_it_gets_wrong(tab, curve):
    reply = tab.send("open_link", f"v=1&page=curves&preset=slice&isi=10&curve={curve}")
    assert reply["patch"]["text"]["curve-caption"].count("The earlier preset") == 1


def test_explore_explains_a_stimulus_of_nothing(tab):
    tab.send("open_link", "v=1&preset=hebbian&protocol=two_pathways&isi=10&spikes=100&stimulus=0")
    assert "still get glutamate" in patch(tab, "traces")["text"]["caveat-words"]


def test_explore_draws_both_pathways(tab):
    tab.set("preset", "hebbian")
    tab.set("protocol", "two_pathways")
    tab.set("offset", 2000)
    result = simulate(Protocol.two_pathways(10, 100, 2000), "hebbian", stimulus=0.25)
    drawn = traces(patch(tab, "traces"), "traces")  # the last of each name is the strength
    for name, own in zip(("pathway 1", "pathway 2"), result.pathways, strict=True):
        assert drawn[name][-1] == pytest.approx(1 + own.delta_g, abs=1e-3)
    assert tab.reply["patch"]["attributes"]["synapse"]["data-two"]


def test_a_prediction_is_made_beside_its_protocol_and_no_result(tab):
    shown = tab.send("open_step", {"lesson": "real-ltp", "step": 2})["patch"]
    assert shown["text"]["veil-words"] == "900 presynaptic spikes at 1 Hz"
    response = traces(shown, "veil-protocol")["baseline"]
    assert set(response[~np.isnan(response)]) == {100}
    shown = tab.send("open_step", {"lesson": "associativity", "step": 1})["patch"]
    assert shown["text"]["veil-words"].endswith("stimulus 0.25, second stimulus 1")
    shown = tab.send("open_step", {"lesson": "lasting-memory", "step": 1})["patch"]
    assert shown["text"]["veil-words"].endswith("; then 900 presynaptic spikes at 1 Hz ×4")


def test_the_curves_of_stimulus_and_of_currents(tab):
    def columns():
        _, *rows = csv.reader(patch(tab, "curve")["csv"].splitlines())
        return {float(row[0]): [float(cell) for cell in row[1:4] if cell != "yes"] for row in rows}

    tab.send("go", {"page": "curves", "preset": "hebbian"})
    tab.set("curve", "stimulus")
    assert columns()[0.25] == pytest.approx([0.007, 0.458], abs=1e-3)
    tab.set("curve", "currents")
    (ampa, nmda, mg_free), positive = columns()[-80], columns()[40]
    assert ampa == pytest.approx(-2 * positive[0], rel=1e-3)
    assert mg_free < 100 * nmda < 0
    assert positive[1] == pytest.approx(positive[2], rel=0.01)
