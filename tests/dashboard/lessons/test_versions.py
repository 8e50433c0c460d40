"""Which of a student's files counts in the class's sheet, and which are one student's."""

import json
from itertools import permutations

import pytest
from slice_page import press
from students import (
    STEP,
    WRITING,
    as_released,
    class_sheet,
    hand_in,
    open_file,
    question,
    saved,
    summary,
    toggle,
    with_bottles,
    work_of,
)

from components.state.names import may_be_one_name


def remarks(teacher):
    return json.dumps(teacher.work("marks")["patch"]["props"]["class-problems"], ensure_ascii=False)


def with_a_correction(lab):
    """The second file is the shorter in every way."""
    press(lab, "fresh_slice", "induce:theta", "repeat_slices")
    toggle(lab, 0)
    lab.set("guess_A", "saline")
    first = hand_in(lab)
    toggle(lab, 0)
    lab.set("guess_A", "ampa")
    lab.send("remove_group", "Theta bursts")
    return first, hand_in(lab)


@pytest.mark.parametrize("order", [1, -1])
def test_the_later_hand_in_counts_whatever_its_name_length_and_order(lab, browser, order):
    first, second = with_a_correction(lab)
    teacher = browser()
    (row,) = class_sheet(teacher, [("a (7).csv", first), ("a.csv", second)][::order])
    assert (row["file"], *summary(row)) == ("a.csv", "6", "0", "CNQX")
    assert "earlier version" in remarks(teacher) and "duplicate" not in remarks(teacher)


@pytest.mark.parametrize(
    ("names", "order"),
    [
        (("a.csv", "a (1).csv"), -1),
        (("a (2).csv", "a (10).csv"), -1),
        (("a.csv", "a-2.csv"), -1),
        (("answers-Student-7.csv", "answers-Student-7-2.csv"), -1),
        (("b.csv", "a.csv"), 1),
    ],
)
def test_older_files_go_by_the_number_in_their_name_and_then_by_order(lab, browser, names, order):
    lab.set("student", "Student 7")
    files = list(zip(names, map(as_released, with_a_correction(lab)), strict=True))
    (row,) = class_sheet(browser(), files[::order])
    assert (row["file"], *summary(row)) == (names[1], "6", "0", "CNQX")


def test_a_file_with_a_revision_follows_an_older_releases(lab, browser):
    first, second = with_a_correction(lab)
    (row,) = class_sheet(browser(), [("a.csv", second), ("a (1).csv", as_released(first))])
    assert summary(row) == ("6", "0", "CNQX")


def test_two_students_with_one_name_are_two_rows(lab, browser):
    namesake, teacher = browser(), browser()
    with_bottles(namesake)
    assert len(class_sheet(teacher, [("a.csv", hand_in(lab)), ("b.csv", hand_in(namesake))])) == 2
    assert "same student's name" in remarks(teacher)


@pytest.mark.parametrize(
    ("names", "saving", "rows"),
    [
        (("A B", "B, A"), str, ["B, A"]),
        (("A B", "B, A"), as_released, ["B, A"]),
        (("", "A B"), str, ["A B"]),
        (("Studnet One", "Student One"), str, ["Student One"]),
        (("Student 1", "Student 2"), str, ["Student 1", "Student 2"]),  # a pair at one computer
    ],
)
def test_one_browsers_files_under_two_names(tab, browser, names, saving, rows):
    tab.send("open_link", "v=1&lesson=4-timing&step=1")
    tab.send("answer", 0)
    files = []
    for name in names:
        tab.set("student", name)
        files.append((f"{name}.csv", saving(hand_in(tab))))
    assert [row["student"] for row in class_sheet(browser(), files)] == rows


def test_start_over_gives_the_next_student_an_identity_of_their_own(lab, browser):
    first = hand_in(lab)
    lab.send("forget_answers")
    with_bottles(lab)
    assert len(class_sheet(browser(), [("a.csv", first), ("a (1).csv", hand_in(lab))])) == 2


@pytest.mark.parametrize(
    ("first", "second", "is_one"),
    [
        ("Élève Deux", "deux, eleve", True),
        ("Student One", "S. One", True),
        ("Student One", "Student Two", False),
        ("Jun Li", "Juan Lima", False),
        ("Maria Chen", "Mario Chen", False),
        ("Student 12", "Student 1", False),
    ],
)
def test_names_that_may_be_one(first, second, is_one):
    assert may_be_one_name(first, second) == may_be_one_name(second, first) == is_one


def test_of_two_browsers_changes_to_one_answer_the_later_counts_and_both_show(lab, browser):
    home = browser()
    open_file(home, hand_in(lab))
    for tab, text in ((home, "The earlier and longer"), (lab, "The later")):
        tab.send("open_link", WRITING)
        tab.set("written", text)
    for files in permutations([("a.csv", hand_in(lab)), ("a (1).csv", hand_in(home))]):
        (row,) = class_sheet(browser(), files)
        written = row["Three unknown drugs, step 6: answer"]
        assert written == "The later\nIn another file: The earlier and longer"


def test_classmates_who_shared_a_notebook_stay_two_students(tab, browser):
    tab.send("open_link", WRITING)
    press(tab, "induce:tetanus", "repeat_slices")
    classmate = browser()
    open_file(classmate, saved(tab, "notebook-file"))
    classmate.send("open_link", WRITING)
    classmate.set("written", "Mine")
    with_bottles(tab, "Student Jon")
    assert len(class_sheet(browser(), [("a", hand_in(tab)), ("b", hand_in(classmate))])) == 2
    with_bottles(classmate, "Student John")
    assert len(class_sheet(browser(), [("a", hand_in(tab)), ("b", hand_in(classmate))])) == 2
    classmate.set("student", "Someone Else")
    before = work_of(classmate)
    open_file(classmate, hand_in(tab))
    assert work_of(classmate) == before and "Student Jon" in question(classmate)


def test_a_hand_in_without_its_unanswered_rows_keeps_its_revision(lab, browser):
    first, second = with_a_correction(lab)
    tidied = "\n".join(line for line in second.splitlines() if ",not answered," not in line)
    (row,) = class_sheet(browser(), [("b.csv", tidied), ("a (1).csv", first)])
    assert summary(row) == ("6", "0", "CNQX")


def test_an_older_releases_storage_is_no_later_than_its_files(lab, browser):
    stale = browser()
    stale.workspace["local"] = {"answers": lab.workspace["local"]["answers"]}
    stale.send("open_link", STEP)
    toggle(lab, 0)
    files = [("a (1).csv", as_released(hand_in(lab))), ("a.csv", hand_in(stale))]
    assert [summary(row) for row in class_sheet(browser(), files)] == [("5", "1", "")]


def test_an_older_nameless_file_gives_way_to_one_with_its_words(tab, browser):
    tab.send("open_link", WRITING)
    tab.set("written", "My own words")
    files = [("b.csv", as_released(hand_in(tab)))]
    tab.set("student", "Student One")
    files.append(("a.csv", as_released(hand_in(tab))))
    for order in (1, -1):
        (row,) = class_sheet(browser(), files[::order])
        assert (row["student"], row["file"]) == ("Student One", "a.csv")
