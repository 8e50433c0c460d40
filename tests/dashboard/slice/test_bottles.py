"""The unknown bottles, from taking them to their marks, through the page's requests."""

import base64
import json
import re
from collections import Counter

import pytest
from slice_page import TETANUS, dots, download, patch, press, rows_of
from students import STEP, class_sheet, commit, hand_in, with_bottles

from components.slice import bottles
from components.state.practical import CONTENTS
from discsyn import Experiment, Stage, record_slice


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
    commit(student, inside | {"C": min(CONTENTS.keys() - inside.values())})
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


def test_commit_wants_three_different_drugs(tab):
    with_bottles(tab)
    for letter, guess in zip("ABC", ("nmda", "saline", "nmda"), strict=True):
        tab.set(f"guess_{letter}", guess)
    assert "three different" in tab.send("commit_bottles")["errors"]["notice"]
    assert not tab.set("guess_C", "ampa")["errors"]


def test_the_practical_is_not_done_until_the_bottles_are_named(tab):
    def entry():
        listed = json.dumps(tab.set("page", "lessons")["patch"]["props"]["lesson-list"])
        counts, step = re.search(r'Three unknown.*?(\d of \d) done.*?"step\W+(\d)', listed).groups()
        return counts, int(step)

    for step in (1, 2, 3, 4, 6):
        tab.send("open_step", {"lesson": "unknown-bottles", "step": step})
        tab.set("written", "An answer.")
    assert entry() == ("5 of 6", 5)
    inside = with_bottles(tab)
    assert "Skip" in json.dumps(tab.reply["patch"]["props"]["lesson"])
    commit(tab, inside)
    assert "Next" in json.dumps(tab.reply["patch"]["props"]["lesson"])
    assert entry() == ("6 of 6", 1)
