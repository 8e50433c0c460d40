"""Two versions of a student's work: in the class's sheet, and when they open a file."""

import csv
import io
import json
import random
from itertools import permutations

import pytest
from slice_page import download, press, rows_of
from students import STEP, class_sheet, commit, hand_in, open_file, saved, type_text, with_bottles

from components.slice import bottles
from components.slice.notebook import entries_of
from components.state.names import may_be_one_name
from components.state.practical import CONTENTS
from components.state.student import Student

GROUP = "Tetanus in bottle A"
WRITING = "v=1&lesson=unknown-bottles&step=6"


@pytest.fixture
def browser(tab):
    """Makes another browser, on the same server."""
    return lambda: type(tab)(tab.client)


@pytest.fixture
def lab(tab):
    with_bottles(tab)
    press(tab, "wash_bottle:A", "induce:tetanus", "repeat_slices")
    return tab


def work_of(tab):
    return Student.from_stored(tab.workspace["local"].get("answers", {}))


def excluded(tab):
    return [index for index, entry in enumerate(entries_of(work_of(tab))) if entry.excluded]


def toggle(tab, index):
    entry = entries_of(work_of(tab))[index]
    tab.set("reason", "It drifts")
    action = "include_slice" if entry.excluded else "exclude_slice"
    assert not tab.send(action, [entry.group, entry.number])["errors"]


def question(tab):
    asked = tab.reply["patch"]["props"]["opened"]["children"]
    return json.dumps(asked, ensure_ascii=False) if asked else ""


def answer(tab, choice):
    (asked, *_) = tab.workspace["local"]["opened"]["asked"]
    assert not tab.send("choose_version", [asked, choice])["errors"]


def is_downloaded(tab):
    return not tab.reply["patch"]["attributes"]["shell"]["data-not-downloaded"]


def as_released(text):
    """A file as 1447716 wrote it, with no revision."""
    if text.startswith("{"):
        return json.dumps({key: json.loads(text)[key] for key in ("format", "notebook")})
    older = io.StringIO()
    csv.writer(older).writerows(row[:6] for row in csv.reader(io.StringIO(text)))
    return older.getvalue()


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


def summary(row):
    return row["slices kept"], row["slices excluded"], row["bottle A: answer"]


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


def state_of(tab):
    """As the sheet should have it, read from the page's own controls and export."""
    values = tab.send("open_link", WRITING)["controls"]["values"]
    rows = rows_of(download(tab, "notebook-csv")) if "notebook-csv" in tab.reply["tasks"] else []
    reasons = list({(row["group"], row["slice"]): row["excluded"] for row in rows}.values())
    counts = str(reasons.count("")), str(len(reasons) - reasons.count(""))
    return *counts, CONTENTS.get(values["guess_A"], ""), values["written"]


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
