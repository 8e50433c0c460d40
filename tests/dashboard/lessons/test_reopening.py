"""A student opens a file of their work in a browser that has another version."""

import json
from itertools import permutations

import pytest
from slice_page import press
from students import (
    STEP,
    WRITING,
    answer,
    as_released,
    class_sheet,
    commit,
    hand_in,
    open_file,
    question,
    saved,
    state_of,
    summary,
    toggle,
    type_text,
    with_bottles,
    work_of,
)

from components.slice import bottles
from components.slice.notebook import entries_of

GROUP = "Tetanus in bottle A"


def excluded(tab):
    return [index for index, entry in enumerate(entries_of(work_of(tab))) if entry.excluded]


def is_downloaded(tab):
    return not tab.reply["patch"]["attributes"]["shell"]["data-not-downloaded"]


@pytest.mark.parametrize("task", ["notebook-file", "answers"])
def test_an_exclusion_made_at_home_reaches_the_lab(lab, browser, task):
    home, older = browser(), saved(lab, task)
    open_file(home, older)
    toggle(home, 2)
    open_file(lab, saved(home, task))
    assert (excluded(lab), question(lab)) == ([2], "")
    open_file(lab, older)
    assert excluded(lab) == [2] and "earlier version" in question(lab)


@pytest.mark.parametrize(
    ("choice", "left_out"), [("browser", [1]), ("file", [2]), ("both", [1, 2])]
)
def test_if_both_changed_the_student_chooses_and_is_not_asked_again(lab, browser, choice, left_out):
    home = browser()
    open_file(home, saved(lab, "notebook-file"))
    toggle(lab, 1)
    toggle(home, 2)
    open_file(lab, saved(home, "notebook-file"))
    assert excluded(lab) == [1] and "It drifts" in question(lab)
    answer(lab, choice)
    assert (excluded(lab), question(lab)) == (left_out, "")
    open_file(home, saved(lab, "notebook-file"))
    assert (excluded(home), question(home)) == (left_out, "")


def test_an_older_releases_notebook_drops_no_exclusion_in_silence(lab, browser):
    home = browser()
    open_file(home, as_released(saved(lab, "notebook-file")))
    assert work_of(home).token == work_of(lab).token
    toggle(home, 2)
    open_file(lab, as_released(saved(home, "notebook-file")))
    answer(lab, "file")
    assert excluded(lab) == [2]


def test_work_that_an_older_release_stored_gets_a_revision(lab, browser):
    home, before = browser(), lab.workspace["local"]["answers"]
    lab.workspace = {"settings": {}, "local": {"answers": before}}
    assert lab.send("open_link", STEP)["local"]["answers"] == before
    open_file(home, saved(lab, "notebook-file"))
    home.send("remove_group", GROUP)
    open_file(lab, hand_in(home))
    assert (work_of(lab).notebook, question(lab)) == ("", "")


def test_a_removed_group_can_be_fetched_back_from_a_file(lab):
    file = saved(lab, "notebook-file")
    lab.send("remove_group", GROUP)
    open_file(lab, file)
    answer(lab, "both")
    assert len(entries_of(work_of(lab))) == 6


@pytest.mark.parametrize("takes_bottles_first", [False, True])
def test_a_notebook_brings_its_own_bottles_however_the_name_is_typed(
    lab, browser, takes_bottles_first
):
    home, file = browser(), saved(lab, "notebook-file")
    if takes_bottles_first:
        with_bottles(home, "Studnt One")
    open_file(home, file)
    with_bottles(home, "Studnt One")
    commit(home, bottles.contents(work_of(lab).token))
    (row,) = class_sheet(browser(), [("a.csv", hand_in(home)), ("b.csv", hand_in(lab))])
    assert (row["bottles right"], row["bottle A: n"]) == ("3", "6")


def test_bottles_that_were_used_are_only_replaced_by_choice(lab, browser):
    home = browser()
    with_bottles(home, "Studnt One")
    home.set("guess_A", "saline")
    open_file(home, saved(lab, "notebook-file"))
    assert work_of(home).token != work_of(lab).token and "another name" in question(home)
    answer(home, "file")
    assert work_of(home).token == work_of(lab).token


@pytest.mark.parametrize("task", ["notebook-file", "answers"])
def test_the_class_comes_along_before_any_bottle_is_taken(tab, browser, task):
    tab.send("open_link", "v=1&lesson=unknown-bottles&step=2&class=cone")
    press(tab, "induce:tetanus", "repeat_slices")
    home = browser()
    open_file(home, saved(tab, task))
    with_bottles(home, link=STEP.removesuffix("&class=cone"))
    assert work_of(home).token.startswith("cone:")


def test_a_commitment_outlasts_a_later_guess_from_another_browser(lab, browser):
    home, inside = browser(), bottles.contents(work_of(lab).token)
    open_file(home, hand_in(lab))
    commit(lab, inside)
    home.set("guess_A", inside["B"])
    files = [("a.csv", hand_in(lab)), ("a (1).csv", hand_in(home))]
    assert [row["bottles right"] for row in class_sheet(browser(), files)] == ["3"]
    for tab, (_, file) in ((lab, files[1]), (home, files[0])):
        open_file(tab, file)
    assert work_of(home) == work_of(lab) and work_of(lab).committed


@pytest.mark.parametrize(
    ("choice", "name", "slices"),
    [("browser", "Someone Else", 6), ("both", "Someone Else", 12), ("file", "Student One", 6)],
)
def test_someone_elses_file_changes_nothing_unasked(lab, browser, choice, name, slices):
    other = browser()
    with_bottles(other, "Someone Else")
    press(other, "induce:theta", "repeat_slices")
    before = work_of(other)
    open_file(other, saved(lab, "notebook-file"))
    assert work_of(other) == before
    answer(other, choice)
    assert (work_of(other).name, len(entries_of(work_of(other)))) == (name, slices)
    rows = class_sheet(browser(), [("a.csv", hand_in(lab)), ("b.csv", hand_in(other))])
    assert len(rows) == len({name, "Student One"})


@pytest.mark.parametrize("saving", [str, as_released])
def test_a_hand_in_restores_everything(lab, browser, saving):
    toggle(lab, 0)
    lab.set("why_B", "=Ünï; -1\nmore")
    commit(lab, bottles.contents(work_of(lab).token))
    lab.send("open_link", "v=1&lesson=4-timing&step=1")
    lab.send("answer", 1)
    lab.send("open_link", WRITING)
    lab.set("written", "@Bottle B")
    assert not is_downloaded(lab)
    wiped = browser()
    open_file(wiped, saving(hand_in(lab)))
    assert work_of(wiped) == work_of(lab)
    assert is_downloaded(wiped) and is_downloaded(lab)


@pytest.mark.parametrize("task", ["notebook-file", "answers"])
def test_the_reference_group_comes_along(lab, browser, task):
    lab.send("go", {"reference": GROUP})
    assert open_file(browser(), saved(lab, task))["settings"]["reference"] == GROUP


def test_a_download_only_counts_for_what_it_holds(lab):
    saved(lab, "notebook-file")
    assert is_downloaded(lab)
    lab.send("open_link", WRITING)
    type_text(lab, "written", "A draft")
    saved(lab, "notebook-file")
    assert not is_downloaded(lab)
    event = lab.work("answers")["patch"]["event"]
    toggle(lab, 0)  # while the file is on its way
    lab.send(event["do"], event["with"])
    assert not is_downloaded(lab)


def test_work_in_two_browsers_on_different_parts_all_counts(lab, browser):
    home = browser()
    open_file(home, hand_in(lab))
    toggle(lab, 0)
    home.set("guess_A", "ampa")
    home.send("open_link", WRITING)
    home.set("written", "At home")
    for files in permutations([("a.csv", hand_in(lab)), ("b.csv", hand_in(home))]):
        (row,) = class_sheet(browser(), files)
        assert (*summary(row), row["written"]) == ("5", "1", "CNQX", "1")
    open_file(lab, files[0][1])
    assert state_of(lab) == ("5", "1", "CNQX", "At home")


def test_going_back_to_an_earlier_file_is_the_later_work(lab, browser):
    first = hand_in(lab)
    toggle(lab, 0)
    second = hand_in(lab)
    open_file(lab, first)
    answer(lab, "file")
    (row,) = class_sheet(browser(), [("a.csv", hand_in(lab)), ("a (1).csv", second)])
    assert summary(row) == ("6", "0", "")


def test_an_earlier_file_brings_back_no_guess_that_was_withdrawn(lab):
    lab.set("guess_A", "saline")
    first = hand_in(lab)
    lab.set("guess_A", "")
    open_file(lab, first)
    assert work_of(lab).of_bottles == {}


def test_nameless_work_in_a_browser_joins_a_file_only_if_the_student_says_so(lab, browser):
    home = browser()
    home.send("open_link", WRITING)
    home.set("written", "Whose?")
    open_file(home, hand_in(lab))
    assert not work_of(home).token
    answer(home, "mine")
    assert (work_of(home).token, state_of(home)) == (work_of(lab).token, ("6", "0", "", "Whose?"))


@pytest.mark.parametrize(("name", "is_asked"), [("One, Student", False), ("Someone Else", True)])
def test_an_older_notebooks_bottles_go_unasked_only_to_their_name(lab, browser, name, is_asked):
    home = browser()
    home.set("student", name)
    open_file(home, as_released(saved(lab, "notebook-file")))
    assert (bool(question(home)), not work_of(home).token) == (is_asked, is_asked)


def test_no_file_replaces_committed_bottles(lab, browser):
    home, token = browser(), work_of(lab).token
    commit(lab, bottles.contents(token))
    with_bottles(home, "Student X One")
    reply = open_file(lab, hand_in(home))
    assert "stay as they are" in reply["patch"]["text"]["notice-text"]
    assert (work_of(lab).token, question(lab)) == (token, "")


@pytest.mark.parametrize(
    "damage",
    [
        {"owner": None, "revisions": [1], "reference": "x" * 300},
        {"owner": {"student": None, "class": "c" * 50}, "revisions": {"notebook": {"a": "b"}}},
    ],
)
def test_a_damaged_optional_field_costs_no_slice(lab, browser, damage):
    home = browser()
    open_file(home, json.dumps(json.loads(saved(lab, "notebook-file")) | damage))
    assert (work_of(home).notebook, work_of(home).name) == (work_of(lab).notebook, "")
    assert work_of(home).class_code in ("", "cone")


def test_answers_that_cannot_be_restored_are_named_after_a_choice_too(lab):
    file = hand_in(lab) + "A lesson that is gone,1,Why?,Because.,written\r\n"
    toggle(lab, 0)
    open_file(lab, file)
    answer(lab, "browser")
    assert "A lesson that is gone" in lab.reply["patch"]["text"]["notice-text"]
