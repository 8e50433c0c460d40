"""The files here are synthetic."""

import base64
import csv
import io
import itertools
import json
import re
from urllib.parse import quote

import openpyxl
import pytest

from components.lessons import Catalog
from components.lessons.hand_ins import read_class

LESSONS = list(Catalog().load()[0].values())
HEADINGS = ["lesson", "step", "question", "answer", "result", "student"]
TIMING = "Spike timing and doublets"
WRITTEN_ANSWER = "Testing a model against real results, step 4: answer"


def rows(student, written="=1+1, or\n<b>less</b>"):
    return [
        HEADINGS,
        [
            TIMING,
            1,
            "What does this one pair do?",
            "Nothing, like each spike alone.",
            "wrong",
            student,
        ],
        [TIMING, 2, "How much is left?", "", "not answered", student],
        [
            "All-or-none synapses",
            2,
            "How close?",
            "It could be anywhere from −33% to +100%.",
            "wrong",
            student,
        ],
        ["Testing a model against real results", 4, "Which?", f"'{written}", "written", student],
        ["A lesson that is gone", 1, "Why?", "Because.", "right", student],
    ]


def as_text(table, encoding="utf-8-sig", **dialect):
    text = io.StringIO()
    csv.writer(text, **dialect).writerows(table)
    return text.getvalue().encode(encoding, "replace")


def as_workbook(table):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in table:
        book.active.append(row)
    book.save(file)
    return file.getvalue()


@pytest.mark.parametrize(
    "save",
    [
        as_text,
        lambda table: as_text([row[:5] for row in table]),  # the first release
        lambda table: as_text(table, "cp1252", delimiter=";"),
        lambda table: as_text(table, "utf-16", delimiter="\t"),
        lambda table: as_text([["sep=;"], *table, [""] * 6], delimiter=";"),
        as_workbook,
    ],
)
def test_a_file_reads_the_same_however_it_was_saved(save):
    (hand_in,), problems = read_class([("a", save(rows("Student 1")))], LESSONS)
    assert problems == []
    assert [(answer.text, answer.result) for answer in hand_in.answers.values()] == [
        ("Nothing, like each spike alone.", "right about real synapses"),
        ("It could be anywhere from −33% to +100%.", "wrong"),
        ("=1+1, or\n<b>less</b>", "written"),
        ("Because.", "right"),
    ]


def test_duplicates_and_strays_are_named_and_the_rest_count():
    files = {
        "early.csv": as_text(rows("Student 1")[:2]),
        "final.csv": as_text(rows("student  1")),
        "other.csv": as_text(rows("Student 2")),
        "namesake.csv": as_text(rows("Student 2")).replace(
            b"Nothing, like each spike alone.", b"Depression."
        ),
        "headings.csv": as_text([HEADINGS]),
        "unnamed-00000a.csv": as_text(rows("")),
        "unnamed-00000a (1).csv": as_text(rows("")),
        "unnamed-00000b.csv": as_text(rows("")),
        "traces.csv": b"time,ca\n0,1\n",
        "empty.csv": b"",
        "broken.xlsx": b"PK\x03\x04 and no more",
    }
    hand_ins, problems = read_class(files.items(), LESSONS)
    doubtful = {"namesake.csv", "unnamed-00000b.csv"}
    counted = {"final.csv", "other.csv", "unnamed-00000a.csv", *doubtful}
    assert {hand_in.file for hand_in in hand_ins} == counted
    assert {words.split("”")[0][1:] for words in problems} == (files.keys() - counted) | doubtful


def drop(tab, files):
    listed = [[name, base64.b64encode(as_text(table)).decode()] for name, table in files]
    tab.files["class"] = base64.b64encode(json.dumps(listed).encode()).decode()
    tab.set("page", "lessons")
    tab.send("class_files", {"count": len(listed), "stamp": 1})


def sheet(tab):
    return list(csv.DictReader(io.StringIO(tab.work("class-sheet")["patch"]["download"]["text"])))


def shown(tab, part):
    return json.dumps(tab.work("marks")["patch"]["props"][part], ensure_ascii=False)


@pytest.mark.parametrize("order", [1, -1])
def test_a_corrected_written_answer_counts_and_the_first_is_not_lost(tab, order):
    files = [("a.csv", rows("Student 1", "=first")), ("a (1).csv", rows("Student 1", "=second"))]
    drop(tab, [*files[::order], ("copy of a.csv", files[0][1])])
    (row,) = sheet(tab)
    assert (row["file"], row["written"], row["right about real synapses"]) == (
        "a (1).csv",
        "1",
        "1",
    )
    assert row[WRITTEN_ANSWER] == "'=second\nIn another file: =first"
    assert "=second" in shown(tab, "class-charts")
    assert "differ in a written answer" in shown(tab, "class-problems")


@pytest.mark.parametrize("order", [*itertools.permutations(range(3))])
def test_a_student_may_go_back_to_an_earlier_answer(order):
    versions = [("a.csv", "=A"), ("a (1).csv", "=B"), ("a (2).csv", "=A")]
    files = [(versions[n][0], as_text(rows("Student 1", versions[n][1]))) for n in order]
    (hand_in,), _ = read_class(files, LESSONS)
    (written,) = (answer for answer in hand_in.answers.values() if answer.result == "written")
    assert (hand_in.file, written.text, written.other_versions) == ("a (2).csv", "=A", ("=B",))


def test_a_written_answer_that_only_the_shorter_file_has_is_kept():
    table = rows("Student 1")
    files = [("a", as_text([*table[:4], table[5]])), ("b", as_text([table[0], table[4]]))]
    (hand_in,), _ = read_class(files, LESSONS)
    assert (hand_in.file, len(hand_in.answers)) == ("b", 4)


def test_the_file_has_no_say_in_its_own_marks(tab):
    claimed = [
        [TIMING, 1, "?", "Whatever I like.", "right", "Student 1"],
        [TIMING, 3, "?", "A challenge.", "right", "Student 1"],
        [TIMING, 40, "?", "A step that is not there.", "right", "Student 1"],
        ["Testing a model against real results", 4, "?", "In words.", "right", "Student 1"],
    ]
    drop(tab, [("a.csv", [HEADINGS, *claimed])])
    (row,) = sheet(tab)
    assert (row["right"], row["not offered"], row["written"]) == ("0", "3", "1")
    assert "3 answers that the lesson does not offer" in shown(tab, "class-problems")


def test_the_order_of_written_answers_gives_no_name_away(tab):
    answers = {"Student 1": "=zebra", "Student 2": "=apple", "Student 3": "=mango"}
    drop(tab, [(f"{name}.csv", rows(name, words)) for name, words in answers.items()])
    assert re.findall(r"=[a-z]{5}", shown(tab, "class-charts")) == ["=apple", "=mango", "=zebra"]


def test_a_missing_name_is_asked_for_and_flagged(tab):
    tab.send("open_link", "v=1&lesson=4-timing&step=1")
    tab.send("answer", 0)
    assert "Type your name" in tab.set("page", "lessons")["patch"]["text"]["nameless"]
    assert "no name in it" in tab.work("answers")["patch"]["text"]["notice-text"]
    assert tab.set("student", "Student 1")["patch"]["text"]["nameless"] == ""
    assert tab.work("answers")["patch"]["text"]["notice-text"] == ""
    drop(tab, [("a.csv", rows("")), ("b.csv", rows("Student 2"))])
    assert shown(tab, "class-problems").count("has no student's name") == 1


@pytest.mark.parametrize(
    ("here", "there", "kept"),
    [
        ("one", "two", "one\n\ntwo"),
        ("one", "one more", "one more"),
        ("one more", "one", "one more"),
    ],
)
def test_answers_from_a_frame_join_those_of_the_full_page(tab, here, there, kept):
    tab.workspace["local"] = {"answers": {"4-timing/1": "Depression.", "9-testing/4": here}}
    handed = {"4-timing/1": "Potentiation.", "4-timing/2": "a&b=#%", "9-testing/4": there}
    reply = tab.send("open_link", f"v=1&isi=20&answers={quote(json.dumps(handed))}")
    assert (reply["link"], reply["errors"]) == ("v=1&isi=20", {})
    expected = {"4-timing/1": "Depression.", "4-timing/2": "a&b=#%", "9-testing/4": kept}
    assert reply["local"]["answers"] == expected


def test_the_sheet_keeps_text_as_text_and_the_server_keeps_nothing(tab, tmp_path):
    drop(tab, [(f"{n}.csv", rows(name)) for n, name in enumerate(["'@SUM(A1)", "Student 2"])])
    charts = json.dumps(tab.work("marks")["patch"]["props"]["class-charts"])
    assert "2 of 2 answered" in charts
    assert "Student 2" not in charts
    first, second = sheet(tab)
    assert (first["student"], first["wrong"], second["right"]) == ("'@SUM(A1)", "1", "1")
    assert first[WRITTEN_ANSWER].startswith("'=1+1")
    assert not [
        path for path in tmp_path.rglob("*") if path.is_file() and b"Because" in path.read_bytes()
    ]
