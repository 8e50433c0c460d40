"""Seeded random work in two browsers ends, as it last was, in the class's sheet."""

import random

import pytest
from slice_page import press
from students import (
    WRITING,
    answer,
    class_sheet,
    hand_in,
    open_file,
    question,
    saved,
    state_of,
    summary,
    toggle,
    with_bottles,
    work_of,
)

from components.slice.notebook import entries_of
from components.state.practical import CONTENTS


def do_something(tab, choose):
    tab.send("open_link", WRITING)
    entries = entries_of(work_of(tab))
    kind = choose.choice(["slices", "guess", "write", *(["toggle", "remove"] if entries else [])])
    if kind == "slices":
        press(tab, choose.choice(["induce:tetanus", "induce:theta"]), "repeat_slices")
    elif kind == "guess":
        tab.set("guess_A", choose.choice([*CONTENTS]))
    elif kind == "write":
        tab.set("written", "word " * choose.randint(0, 9) + "end")
    elif kind == "toggle":
        toggle(tab, choose.randrange(len(entries)))
    else:
        tab.send("remove_group", choose.choice(entries).group)


def marked(teacher, files, choose):
    named = [(f"a ({choose.randint(1, 9)}).csv", text) for text in choose.sample(files, len(files))]
    (row,) = class_sheet(teacher, named)
    return *summary(row), row.get("Three unknown drugs, step 6: answer", "")


@pytest.mark.parametrize("seed", range(10))
def test_a_student_who_carries_their_file_is_never_asked_and_loses_nothing(browser, seed):
    choose, here, there = random.Random(seed), browser(), browser()
    with_bottles(here)
    files = []
    for _ in range(6):
        for _ in range(choose.randint(1, 3)):
            do_something(here, choose)
        last = state_of(here)
        files.append(hand_in(here))
        assert marked(browser(), files, choose) == last
        if choose.random() < 0.7:
            here, there = there, here
            open_file(here, files[-1])
            assert (question(here), state_of(here)) == ("", last)


@pytest.mark.parametrize("seed", range(10))
def test_work_saved_opened_and_handed_in_in_any_order_ends_in_the_sheet(browser, seed):
    choose, tabs = random.Random(seed), [browser(), browser()]
    files, notebooks = [], []

    def opened(tab, file):
        open_file(tab, file)
        while question(tab):
            answer(tab, choose.choice(["browser", "file", "both"]))

    for tab in tabs:
        with_bottles(tab)
    for _ in range(30):
        tab, kind = choose.choice(tabs), choose.choice(["work", "work", "save", "hand in", "open"])
        if kind == "work":
            do_something(tab, choose)
        elif kind == "hand in":
            files.append(hand_in(tab))
        elif kind == "save" and "notebook-file" in tab.reply["tasks"]:
            notebooks.append(saved(tab, "notebook-file"))
        elif kind == "open" and files + notebooks:
            opened(tab, choose.choice(files + notebooks))
    last, other = choose.sample(tabs, 2)
    opened(last, hand_in(other))
    assert marked(browser(), [*files, hand_in(last)], choose) == state_of(last)
