"""The files here are synthetic."""

import base64
import csv
import io
import json

import openpyxl
import pytest

from components.lessons import Catalog
from components.lessons.hand_ins import read_class

LESSONS = list(Catalog().load()[0].values())
HEADINGS = ["lesson", "step", "question", "answer", "result", "student"]
TIMING = "Spike timing and doublets"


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


def test_the_sheet_keeps_text_as_text_and_the_server_keeps_nothing(tab, tmp_path):
    files = [(f"{n}.csv", as_text(rows(name))) for n, name in enumerate(["'@SUM(A1)", "Student 2"])]
    listed = [[name, base64.b64encode(content).decode()] for name, content in files]
    tab.files["class"] = base64.b64encode(json.dumps(listed).encode()).decode()
    tab.set("page", "lessons")
    tab.send("class_files", {"count": 2, "stamp": 1})
    charts = json.dumps(tab.work("marks")["patch"]["props"]["class-charts"])
    assert "2 of 2 answered" in charts
    assert "Student 2" not in charts
    first, second = csv.DictReader(
        io.StringIO(tab.work("class-sheet")["patch"]["download"]["text"])
    )
    assert (first["student"], first["wrong"], second["right"]) == ("'@SUM(A1)", "1", "1")
    assert first["Testing a model against real results, step 4: answer"].startswith("'=1+1")
    assert not [
        path for path in tmp_path.rglob("*") if path.is_file() and b"Because" in path.read_bytes()
    ]
