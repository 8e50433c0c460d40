"""Slices that differ, the notebook, and the unknown bottles, through the page's requests."""

import base64
import csv
import io
import json
import re
from collections import Counter

import numpy as np
import pytest
from scipy import stats

import discsyn
from components.slice import bottles
from components.state.practical import CONTENTS
from discsyn import Experiment, Stage, record_slice

TETANUS = Stage(isi=10, spikes=100)
STEP = "v=1&lesson=unknown-bottles&step=5&class=cone"


def patch(tab, task):
    return tab.reply["tasks"][task]["patch"] or tab.work(task)["patch"]


def download(tab, task):
    return tab.work(task)["patch"]["download"]["text"]


def dots(tab, name="response"):
    (trace,) = [
        t for t in patch(tab, "timeline")["figures"]["stage-minutes"]["data"] if t["name"] == name
    ]
    return np.frombuffer(base64.b64decode(trace["y"]["bdata"]), "f4")


def press(tab, *presses):
    for each in presses:
        action, _, argument = each.partition(":")
        assert not tab.send(action, argument or None)["errors"]


def rows_of(text):
    return list(csv.DictReader(io.StringIO(text)))


def groups(tab):
    table = json.dumps(patch(tab, "notebook")["props"]["notebook-groups"], ensure_ascii=False)
    return re.findall(r'"children": "([^"]*)"', table)


@pytest.fixture
def rig(tab):
    tab.set("page", "stages")
    tab.send("go", {"notebook": True})
    return tab


def with_bottles(tab, name="Student One", link=STEP):
    tab.send("open_link", link)
    tab.set("own_name", name)
    press(tab, "take_bottles")
    return bottles.contents(tab.workspace["local"]["answers"]["bottles"])


def test_a_fresh_slice_is_another_and_its_link_gives_the_librarys_recording(rig, open_tab):
    press(rig, "induce:tetanus")
    average = dots(rig)
    assert average == pytest.approx(record_slice(TETANUS, follow_up=20).percent)
    numbers = set()
    for _ in range(3):
        press(rig, "fresh_slice", "induce:tetanus")
        numbers.add(rig.settings["slice"])
    assert len(numbers) > 1
    other = open_tab()
    other.send("open_link", rig.reply["link"])
    expected = record_slice(TETANUS, rig.settings["slice"], follow_up=20)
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
    recording = record_slice(TETANUS, rig.settings["slice"])
    (percent,) = recording.control[recording.minutes == 12]
    assert patch(rig, "timeline")["text"]["sweep-words"].endswith(f" {percent:.0f}%")
    press(rig, "undo_stage")
    assert patch(rig, "timeline")["attributes"]["sweep-pane"]["hidden"]


def test_without_magnesium_the_headline_follows_the_test_pulses(rig):
    press(rig, "wash:mg", "wait")
    assert patch(rig, "timeline")["text"]["slice-now"] == "LTP: +80%"
    assert dots(rig)[-1] == pytest.approx(180, abs=1)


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


def test_a_name_and_a_class_give_the_same_bottles_in_every_release():
    token = bottles.token_for("cone", "Élève  Deux")
    assert token == bottles.token_for("cone", "deux, eleve")
    assert (token, bottles.contents(token)) == (
        "cone:5ec2a1cdf3",
        {"A": "saline", "B": "ampa", "C": "nmda"},
    )
    tokens = [bottles.token_for("cone", f"Student {number}") for number in range(500)]
    assert all(len({*bottles.contents(each).values()}) == 3 for each in tokens)
    counts = Counter(bottles.contents(each)["A"] for each in tokens)
    assert counts.keys() == CONTENTS.keys() and min(counts.values()) > 70


def test_a_bottle_acts_as_its_drug_through_waits_and_undo(tab):
    inside = with_bottles(tab)
    press(tab, "wash_bottle:B", "wait", "induce:tetanus", "wash_bottle:B", "wash_bottle:A")
    press(tab, "undo_stage")
    bath = {inside["B"]} - {"saline"}
    assert bath, "this student's bottle B must hold a drug"
    stages = [
        Stage("free", block=bath),
        TETANUS.replace(block=bath, wait=20),
        Stage("free", wait=20),
    ]
    expected = record_slice(Experiment(stages=stages), tab.settings["slice"], follow_up=10)
    assert dots(tab) == pytest.approx(expected.percent, abs=0.01)
    assert "undone" in tab.send("remove_stage", 1)["errors"]["notice"]
    press(tab, "fresh_slice")
    assert "washes" not in tab.settings


def everything_said(tab):
    """All replies and downloads, but for the measured numbers and what names the student."""
    tab.send("go", {"slice": 5, "average": True, "sweep": 3})
    said = [{part: value for part, value in tab.reply.items() if part != "tasks"}]
    said += [tab.work(name) for name in tab.reply["tasks"] if not name.startswith("notebook-f")]
    text = json.dumps(said, ensure_ascii=False)
    text = re.sub(r'"bdata": "[^"]*"|cone:\w+|"tickvals": \[[^]]*\]|Student \w+', "", text)
    return re.sub(r"[-+−]?\d[\d.e-]*", "", text)


def test_until_the_student_commits_nothing_but_the_data_depends_on_the_bottle(open_tab):
    said = {}
    for number in range(30):
        name = f"Student {number}"
        drug = bottles.contents(bottles.token_for("cone", name))["A"]
        if drug not in said:
            tab = open_tab()
            with_bottles(tab, name)
            press(tab, "wash_bottle:A", "induce:tetanus", "repeat_slices")
            said[drug] = everything_said(tab)
            assert not patch(tab, "timeline")["text"]["slice-now"]
            assert dots(tab)[:10].std() > 1, "the average slice would have no noise"
            tab.send("go", {"notebook": False, "bottles": False})
            assert patch(tab, "timeline")["figures"].keys() == {"stage-minutes", "sweep"}
    assert said.keys() == CONTENTS.keys()
    assert len(set(said.values())) == 1


def commit(tab, guesses):
    for letter, guess in guesses.items():
        tab.set(f"guess_{letter}", guess)
    press(tab, "commit_bottles")


def test_committing_shows_the_bottles_and_is_final(tab):
    inside = with_bottles(tab)
    press(tab, "wash_bottle:B", "induce:tetanus", "repeat_slices")
    assert "bottle A" in tab.send("commit_bottles")["errors"]["notice"]
    assert {row["drugs"] for row in rows_of(download(tab, "notebook-csv"))} == {"", "bottle B"}
    commit(tab, inside)
    assert json.dumps(tab.reply["patch"]["props"]["bottles-verdict"]).count("verdict true") == 3
    assert patch(tab, "timeline")["text"]["slice-now"]
    drugs = {row["drugs"] for row in rows_of(download(tab, "notebook-csv"))}
    assert drugs == {"", CONTENTS[inside["B"]]}
    assert "no longer" in tab.set("guess_A", inside["B"])["errors"]["guess_A"]


def test_bottles_outlast_a_corrected_name_and_a_second_link(tab):
    with_bottles(tab)
    token = tab.workspace["local"]["answers"]["bottles"]
    tab.set("student", "Student Uno")
    tab.send("open_step", {"lesson": "unknown-bottles", "step": 6})
    assert (tab.settings["class"], tab.settings["slice"]) == ("cone", bottles.own_slices(token)[0])
    press(tab, "wash_bottle:A")
    assert tab.workspace["local"]["answers"]["bottles"] == token
    tab.send("open_link", STEP.replace("cone", "ctwo"))
    assert "own_name" not in tab.reply["controls"]["values"]


def test_the_class_outlasts_its_link_and_comes_along_with_a_notebook(tab, open_tab):
    tab.send("open_link", "v=1&lesson=unknown-bottles&step=1&class=cone")
    tab.workspace["settings"] = {}  # a new tab
    without_class = STEP.removesuffix("&class=cone")
    with_bottles(tab, link=without_class)
    press(tab, "wash_bottle:A", "induce:tetanus", "repeat_slices")
    token, saved = tab.workspace["local"]["answers"]["bottles"], download(tab, "notebook-file")
    assert token.startswith("cone:")
    at_home = open_tab()
    at_home.send("open_file", base64.b64encode(saved.encode()).decode())
    with_bottles(at_home, link=without_class)
    assert at_home.workspace["local"]["answers"]["bottles"] == token


def test_two_computers_notebooks_join_although_their_numbers_clash(open_tab):
    first, second = open_tab(), open_tab()
    for tab, letter in ((first, "A"), (second, "B")):
        with_bottles(tab)
        tab.set("group", "mine")
        press(tab, f"wash_bottle:{letter}", "repeat_slices")
    saved = base64.b64encode(download(first, "notebook-file").encode()).decode()
    for _ in range(2):
        assert not second.send("open_file", saved)["errors"]
    kept = {(row["group"], row["slice"]) for row in rows_of(download(second, "notebook-csv"))}
    assert Counter(group for group, _ in kept) == {"mine": 6, "mine (2)": 6}


def test_no_slice_can_be_tried_with_a_bottle_and_then_with_a_known_drug(tab):
    with_bottles(tab)
    press(tab, "wash_bottle:B")
    number = tab.settings["slice"]
    assert tab.send("undo_stage")["settings"]["slice"] != number
    tab.send("go", {"lesson": "", "step": 1})
    press(tab, "induce:tetanus")
    assert not {"slice", "average", "block_kinase"} & set(tab.reply["controls"]["onPage"])


def test_a_link_with_a_bottle_draws_no_drug_for_someone_without_bottles(tab, open_tab):
    with_bottles(tab)
    press(tab, "wash_bottle:C")
    teacher = open_tab()
    teacher.send("open_link", tab.reply["link"])
    assert len(dots(teacher)) == 21
    assert "Take bottles" in patch(teacher, "timeline")["text"]["slice-caveat-words"]


def test_a_link_to_the_average_slice_in_a_secret_bottle_says_why_it_has_noise(tab):
    with_bottles(tab)
    press(tab, "wash_bottle:C")
    assert patch(tab, "timeline")["text"]["slice-caveat-words"] == ""
    tab.send("open_link", tab.reply["link"] + "&average=1")
    assert "would give a bottle away" in patch(tab, "timeline")["text"]["slice-caveat-words"]


def test_one_group_holds_one_experiment(rig):
    press(rig, "induce:tetanus", "repeat_slices", "wait", "repeat_slices")
    press(rig, "wash:ampa", "repeat_slices")
    shown = " ".join(groups(rig))
    assert "Tetanus 12 " in shown and "Tetanus (2) 6 " in shown
    rig.set("group", "Tetanus")
    assert "other events" in rig.send("repeat_slices")["errors"]["notice"]


def hand_in(tab):
    tab.set("page", "lessons")
    return download(tab, "answers")


def class_sheet(teacher, files):
    listed = [[name, base64.b64encode(text.encode()).decode()] for name, text in files]
    teacher.set("page", "lessons")
    teacher.files["class"] = base64.b64encode(json.dumps(listed).encode()).decode()
    teacher.send("class_files", {"count": len(files)})
    return rows_of(download(teacher, "class-sheet"))


def test_an_excluded_slice_counts_nowhere_in_the_classs_sheet(tab, open_tab):
    with_bottles(tab)
    press(tab, "wash_bottle:B", "induce:tetanus", "keep_slice", "repeat_slices")
    tab.set("reason", "It drifts")
    assert not tab.send("exclude_slice", ["Tetanus in bottle B", tab.settings["slice"]])["errors"]
    (row,) = class_sheet(open_tab(), [("a.csv", hand_in(tab))])
    assert (row["slices kept"], row["slices excluded"], row["bottle B: n"]) == ("6", "1", "6")


def test_the_classs_sheet_marks_the_bottles_anew(open_tab):
    student, teacher = open_tab(), open_tab()
    inside = with_bottles(student)
    press(student, "wash_bottle:B", "induce:tetanus", "repeat_slices")
    early = hand_in(student)
    assert not any(label in row["answer"] for label in CONTENTS.values() for row in rows_of(early))
    student.send("open_link", STEP)
    student.set("why_B", "=No LTP")
    commit(student, inside | {"C": inside["A"]})
    final = hand_in(student)
    copied = final.replace("Student One", "Student Two")
    row, _ = class_sheet(teacher, [("a (1).csv", final), ("a.csv", early), ("b.csv", copied)])
    assert (row["class"], row["bottles right"], row["slices kept"]) == ("cone", "2", "6")
    assert [row[f"bottle {n}: truly"] for n in "ABC"] == [CONTENTS[inside[n]] for n in "ABC"]
    assert [row[f"bottle {n}: result"] for n in "ABC"] == ["right", "right", "wrong"]
    assert (row["bottle A: n"], row["bottle B: n"]) == ("0", "6")
    assert row["bottle B: reason"] == "'=No LTP"
    problems = json.dumps(patch(teacher, "marks")["props"]["class-problems"], ensure_ascii=False)
    assert "“b.csv” has bottles that were taken under another name" in problems
