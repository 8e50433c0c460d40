"""Slices that differ and the notebook that keeps them, through the page's requests."""

import base64
import json
import re
from collections import Counter

import numpy as np
import pytest
from scipy import stats
from slice_page import TETANUS, dots, download, patch, press, rows_of

import discsyn
from components.slice.notebook import MOST_SLICES
from components.ui.groups import look_of_group
from discsyn import record_slice


def groups(tab):
    table = json.dumps(patch(tab, "notebook")["props"]["notebook-groups"], ensure_ascii=False)
    return re.findall(r'"children": "([^"]*)"', table)


@pytest.fixture
def rig(tab):
    tab.set("page", "stages")
    tab.send("go", {"notebook": True})
    return tab


def test_a_fresh_slice_is_another_and_its_link_gives_the_librarys_recording(rig, open_tab):
    press(rig, "induce:tetanus")
    average = dots(rig)
    assert average == pytest.approx(record_slice(TETANUS, model="hebbian", follow_up=20).percent)
    numbers = set()
    for _ in range(3):
        press(rig, "fresh_slice", "induce:tetanus")
        numbers.add(rig.settings["slice"])
    assert len(numbers) > 1
    other = open_tab()
    other.send("open_link", rig.reply["link"])
    expected = record_slice(TETANUS, rig.settings["slice"], model="hebbian", follow_up=20)
    assert dots(other) == pytest.approx(expected.percent)
    assert dots(other, "control pathway") == pytest.approx(expected.control)
    exec(other.work("script")["patch"]["props"]["script"]["children"], scope := {})
    assert scope["recording"].percent.tolist() == expected.percent.tolist()
    other.set("average", True)
    assert dots(other) == pytest.approx(average)
    other.set("average", False)
    assert dots(other) == pytest.approx(expected.percent)


def test_a_chosen_dot_shows_its_slope_until_it_is_undone(rig):
    press(rig, "fresh_slice", "induce:tetanus")
    rig.send("go", {"sweep": 12, "pathway": "control"})
    recording = record_slice(TETANUS, rig.settings["slice"], model="hebbian")
    (percent,) = recording.control[recording.minutes == 12]
    assert patch(rig, "timeline")["text"]["sweep-words"].endswith(f" {percent:.0f}%")
    press(rig, "undo_stage")
    assert patch(rig, "timeline")["attributes"]["sweep-pane"]["hidden"]


def test_without_magnesium_the_headline_follows_the_test_pulses(rig):
    press(rig, "wash:mg", "wait")
    assert patch(rig, "timeline")["text"]["slice-now"] == "LTP: +81%"
    assert dots(rig)[-1] == pytest.approx(181, abs=1)


def test_the_notebooks_table_follows_from_its_export(rig):
    press(rig, "fresh_slice", "induce:tetanus", "keep_slice", "repeat_slices")
    excluded = rig.settings["slice"]
    press(rig, "fresh_slice", "wash:nmda", "induce:tetanus", "repeat_slices")
    assert "reason" in rig.send("exclude_slice", ["Tetanus", excluded])["errors"]["notice"]
    rig.set("reason", "It drifts")
    rig.send("exclude_slice", ["Tetanus", excluded])
    rig.send("go", {"window_from": 10, "window_to": 18})
    text = download(rig, "notebook-csv")
    data = discsyn.read_measurements(text.encode(), assume={"window": "10-18"})
    control, drug = (
        100 * data.delta_g[np.array(data.series) == f"{group}, test"]
        for group in ("Tetanus", "Tetanus in APV")
    )
    assert (len(control), len(drug)) == (6, 6)
    low, high = stats.ttest_ind(drug, control, equal_var=False).confidence_interval()
    shown = " ".join(groups(rig)).replace("−", "-")
    mean, sem = re.search(r"Tetanus 6 (\S+) ± (\S+)", shown).groups()
    interval = re.search(r"\(([-+]\S+) to (\S+)\)", shown).groups()
    expected = [control.mean(), stats.sem(control), low, high]
    assert [float(n) for n in (mean, sem, *interval)] == pytest.approx(expected, abs=0.07)
    left_out = {(row["slice"], row["excluded"]) for row in rows_of(text) if row["excluded"]}
    assert left_out == {(str(excluded), "It drifts")}


def test_another_worker_runs_only_the_slices_that_are_new(rig, open_tab, caplog):
    press(rig, "induce:tetanus", "repeat_slices")
    patch(rig, "notebook")
    other = open_tab()
    other.workspace = rig.workspace
    with caplog.at_level("DEBUG", "discsyn"):
        press(other, "repeat_slices")
        assert "12" in groups(other)
    assert caplog.text.count("computing slice") == 6


def test_a_window_across_the_induction_gives_the_readers_number(rig):
    press(rig, "fresh_slice", "induce:tetanus", "keep_slice")
    rig.send("go", {"window_from": -5, "window_to": 5})
    data = discsyn.read_measurements(
        download(rig, "notebook-csv").encode(), assume={"window": "-5:5"}
    )
    shown = float(re.search(r"Tetanus 1 (\S+)", " ".join(groups(rig)))[1])
    assert shown == pytest.approx(100 * data.delta_g[0], abs=0.06)
    assert "after the induction" in patch(rig, "notebook")["text"]["notebook-notes"]


def test_a_slice_counts_once(rig):
    assert "average slice" in rig.send("keep_slice")["errors"]["notice"]
    press(rig, "fresh_slice")
    assert "Nothing has been done" in rig.send("keep_slice")["errors"]["notice"]
    rig.set("group", "mine")
    press(rig, "induce:tetanus", "keep_slice", "wait", "keep_slice")
    rows = rows_of(download(rig, "notebook-csv"))
    assert (len({row["slice"] for row in rows}), rows[-1]["minute"]) == (1, "30")
    press(rig, "undo_stage", "undo_stage", "induce:theta")
    assert "counts once" in rig.send("keep_slice")["errors"]["notice"]


@pytest.mark.parametrize(
    ("more", "last_minute"), [("wait", "40"), ("induce:tetanus", "50"), ("wash:nmda", "40")]
)
def test_a_recording_that_goes_on_after_a_wait_replaces_the_shorter(rig, more, last_minute):
    press(rig, "fresh_slice", "induce:tetanus", "wait", "keep_slice")
    shorter = base64.b64encode(download(rig, "notebook-file").encode()).decode()
    press(rig, more, "keep_slice")
    rig.send("open_file", shorter)
    rows = rows_of(download(rig, "notebook-csv"))
    assert len({(row["group"], row["slice"]) for row in rows}) == 1
    assert rows[-1]["minute"] == last_minute


def test_a_recording_that_waited_less_does_not_replace_the_kept_one(rig):
    press(rig, "fresh_slice", "induce:tetanus", "wait", "keep_slice", "undo_stage")
    assert "counts once" in rig.send("keep_slice")["errors"]["notice"]
    press(rig, "induce:tetanus")
    assert "counts once" in rig.send("keep_slice")["errors"]["notice"]


@pytest.mark.parametrize("more", ["wait", "induce:tetanus"])
def test_a_wait_that_was_cut_short_rewrites_no_kept_minutes(rig, more):
    press(rig, "fresh_slice", "induce:tetanus", "keep_slice", more)
    rig.set("wait", 1)
    assert "counts once" in rig.send("keep_slice")["errors"]["notice"]


def test_another_dose_at_the_last_event_is_another_experiment(rig):
    press(rig, "wash:ampa", "induce:tetanus", "wait", "repeat_slices")
    assert rig.set("dose_ampa", 20)["patch"]["text"]["editing"] == "Event 3: CNQX to 20%"
    press(rig, "repeat_slices")
    kept = {(row["group"], row["slice"]) for row in rows_of(download(rig, "notebook-csv"))}
    assert [*Counter(group for group, _ in kept).values()] == [6, 6]


def test_a_saved_notebook_opens_anywhere_and_joins_what_is_there(rig, open_tab):
    rig.set("group", "<b>=1")
    press(rig, "induce:tetanus", "repeat_slices")
    saved, data = download(rig, "notebook-file"), download(rig, "notebook-csv")
    other = open_tab()
    for _ in range(2):
        assert not other.send("open_file", base64.b64encode(saved.encode()).decode())["errors"]
    assert download(other, "notebook-csv") == data
    legend = patch(other, "notebook")["figures"]["groups"]["data"][0]["name"]
    assert legend == "&lt;b&gt;=1 (n = 6)"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        pytest.param('{"notebook": "' + 70_000 * "x" + '"}', "too large", id="large"),
        pytest.param(
            json.dumps({"format": 1, "notebook": [{"slices": dict.fromkeys(range(6000), 0)}]}),
            "too large: a notebook holds 240",
            id="many",
        ),
        ('{"format": 2, "notebook": []}', "upgrade"),
        ('{"format": 1, "notebook": [{"group": "a"}]}', "garbled"),
        (
            '{"format": 1, "notebook": [{"group": "a", "experiment": {}, "slices": {}}]}',
            "no events",
        ),
    ],
)
def test_a_bad_notebook_is_refused_and_loses_nothing(rig, text, words):
    press(rig, "induce:tetanus", "repeat_slices")
    before = rig.workspace["local"]["answers"]
    reply = rig.send("open_file", base64.b64encode(text.encode()).decode())
    assert words in reply["errors"]["notice"]
    assert reply["local"]["answers"] == before


def test_a_notebook_of_format_1_opens_and_a_longer_recording_replaces_a_shorter(tab):
    def opened(*stages):
        experiment = {"preset": "slice", "stages": [{"isi": 10, "spikes": 100}, *stages]}
        batch = {"group": "a", "experiment": experiment, "slices": {"1": ""}}
        text = json.dumps({"format": 1, "notebook": [batch]})
        tab.send("open_file", base64.b64encode(text.encode()).decode())
        return len(rows_of(download(tab, "notebook-csv")))

    assert opened() == 2 * 61
    assert "a 1 +26.3" in " ".join(groups(tab))
    assert opened({"protocol": "free", "wait": 20}) == opened() == 2 * 81


def test_one_group_holds_one_experiment(rig):
    press(rig, "induce:tetanus", "repeat_slices", "wait", "repeat_slices")
    press(rig, "wash:ampa", "repeat_slices")
    shown = " ".join(groups(rig))
    assert "Tetanus 12 " in shown and "Tetanus → CNQX in 6 " in shown
    rig.set("group", "Tetanus")
    assert "other events" in rig.send("repeat_slices")["errors"]["notice"]


@pytest.mark.parametrize(
    ("presses", "name"),
    [
        ("wash:nmda wait induce:tetanus wait", "Tetanus in APV"),
        ("wash:ampa induce:tetanus wash:ampa", "Tetanus in CNQX → CNQX out"),
        ("wash:mg wash:mg induce:tetanus", "Mg-free bath in → Mg-free bath out → Tetanus"),
        ("wash:nmda wait", "APV in"),
    ],
)
def test_a_groups_name_tells_every_wash(rig, presses, name):
    press(rig, *presses.split(), "repeat_slices")
    assert {row["group"] for row in rows_of(download(rig, "notebook-csv"))} == {name}


def test_the_table_tells_the_events_and_doses_that_a_name_does_not(rig):
    press(rig, "wash:ampa")
    rig.set("dose_ampa", 20)
    rig.set("group", "mine")
    press(rig, "induce:tetanus", "wash:ampa", "repeat_slices")
    assert "CNQX 20% in → Tetanus in CNQX 20% → CNQX out" in groups(rig)


def test_no_two_groups_share_a_colour():
    assert len({look_of_group(index)[0] for index in range(MOST_SLICES)}) == MOST_SLICES
