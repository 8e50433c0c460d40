"""A lesson that a teacher opens in her browser, on a server that has never seen it."""

import base64
import csv
import io
import json
import re
import zlib

import pytest

from components.lessons import own, own_card
from components.tasks import to_json
from components.ui.prose import with_links

LESSON = """
title = "Slow bursts"

[[step]]
title = "<b>A prediction</b>"
text = "See [the paper](https://example.org/a). <script>alert(1)</script>"
set = { isi = 100 }
question = "What happens?"
options = ["Stronger.", { text = "Weaker.", when = "change < -5" }]
answer = 2

[[step]]
title = "A challenge"
controls = ["isi"]
question = "Depress by more than 10%."
goal = "change < -10"
solution = { isi = 90 }
"""


def encoded(text):
    return base64.b64encode(text.encode() if isinstance(text, str) else text).decode()


def open_lesson(tab, text=LESSON):
    """The link for the students, or else the error."""
    reply = tab.send("open_lesson", encoded(text))
    return (
        reply["errors"].get("notice") or re.search(r'"(v=1&[^"]+)"', json.dumps(reply["patch"]))[1]
    )


def findings(tab):
    return json.dumps(tab.work("lesson-check"), ensure_ascii=False)


def card(tab):
    return json.dumps(tab.reply["patch"]["props"]["lesson"], ensure_ascii=False)


def hand_in(tab):
    return tab.work("answers")["patch"]["download"]["text"]


def marked(teacher, *files):
    listed = [[f"{number}.csv", encoded(text)] for number, text in enumerate(files)]
    teacher.files["class"] = encoded(json.dumps(listed))
    teacher.send("class_files", {"count": len(files), "stamp": 1})
    sheet = teacher.work("class-sheet")["patch"]["download"]["text"]
    return list(csv.DictReader(io.StringIO(sheet)))


def test_from_the_teachers_file_to_the_marks(open_tab):
    teacher, student = open_tab(), open_tab()
    link = open_lesson(teacher)
    assert "agrees with the model" in findings(teacher)

    reply = student.send("open_link", link)
    assert reply["errors"] == {} and "own=" not in reply["link"]
    assert "traces" not in reply["tasks"]
    student.send("answer", 0)
    assert student.delta_g == pytest.approx(-0.11258, abs=1e-4)
    assert "✗ You said: Stronger." in card(student)
    student.send("open_step", {"lesson": student.settings["lesson"], "step": 2})
    student.set("isi", 90)
    assert "Solved" in card(student)

    cheat = hand_in(student).replace("wrong", "right")
    (row,) = marked(teacher, cheat)
    assert (row["right"], row["wrong"], row["solved"]) == ("0", "1", "1")
    assert row["Slow bursts, step 1: answer"] == "Stronger."


def test_no_other_browser_sees_it(tab):
    link = open_lesson(tab)
    tab.workspace = {"settings": {}, "local": {}}
    assert "Slow bursts" not in json.dumps(tab.set("page", "lessons"))
    error = tab.send("open_link", link.partition("&own=")[0])["errors"]["notice"]
    assert "open their link or file first" in error


def test_a_second_version_replaces_the_first_and_is_checked_and_marks_anew(tab):
    tab.send("open_link", open_lesson(tab))
    tab.send("answer", 0)
    file = hand_in(tab)
    tab.set("page", "lessons")
    assert marked(tab, file)[0]["wrong"] == "1"
    key = tab.reply["tasks"]["marks"]["key"]

    open_lesson(tab, LESSON.replace("answer = 2", "answer = 1"))
    assert own_card.NEW_VERSION in json.dumps(tab.reply["patch"])
    assert len(tab.workspace["local"]["lessons"]) == 1
    assert "step 1: option 2 is right too" in findings(tab)
    assert tab.reply["tasks"]["marks"]["key"] != key
    assert marked(tab, file)[0]["right"] == "1"


def test_answers_come_back_once_their_lesson_is_open_even_after_other_work(open_tab):
    first, second = open_tab(), open_tab()
    link = open_lesson(first)
    first.send("open_link", link)
    first.send("answer", 1)
    file = encoded(hand_in(first))
    said = second.send("open_file", file)["patch"]["text"]["notice-text"]
    assert "open this file again" in said
    second.send("open_link", "v=1&lesson=real-ltp&step=1")
    second.send("answer", 0)
    second.send("open_link", link)
    second.send("open_file", file)
    second.send("open_link", link)
    assert "✓ Right: Weaker." in card(second)


@pytest.mark.parametrize(
    ("choice", "result"), [("show_lesson", "right"), ("take_offered_lesson", "wrong")]
)
def test_a_link_with_another_version_asks_before_it_replaces_one(tab, choice, result):
    earlier = open_lesson(tab, LESSON.replace("answer = 2", "answer = 1"))
    tab.send("open_link", open_lesson(tab))
    tab.send("answer", 1)
    file, held = hand_in(tab), tab.workspace["local"]["lessons"]
    assert own_card.WHICH_VERSION in json.dumps(tab.send("open_link", earlier)["patch"])
    assert tab.workspace["local"]["lessons"] == held
    tab.send(choice)
    assert marked(tab, file)[0][result] == "1"


def test_only_the_steps_that_a_new_version_changes_are_asked_again(tab):
    written = STEP + 'question = "Why?"\nwritten = true\n'
    tab.send("open_link", open_lesson(tab, LESSON + written))
    name = tab.settings["lesson"]
    tab.send("answer", 1)
    for step, control, value in ((2, "isi", 90), (3, "written", "Because.")):
        tab.send("open_step", {"lesson": name, "step": step})
        tab.set(control, value)
    answers = tab.workspace["local"]["answers"]
    assert len(answers) == 3
    open_lesson(tab, LESSON.replace("What happens", "What follows") + written)
    assert tab.workspace["local"]["answers"] == answers
    open_lesson(tab, LESSON.replace("Weaker", "Less").replace("< -10", "> 70") + STEP)
    assert tab.workspace["local"]["answers"] == {f"{name}/3/draft": "Because."}


@pytest.mark.parametrize("missing", [', when = "change < -5"', "solution = { isi = 90 }"])
def test_an_answer_that_cannot_be_checked_is_named(tab, missing):
    open_lesson(tab, LESSON.replace(missing, ""))
    assert "agrees" not in findings(tab) and findings(tab).count("not checked") == 1


def test_a_link_may_go_on_after_its_lesson(open_tab):
    link, tab = open_lesson(open_tab()), open_tab()
    assert tab.send("open_link", f"{link}&embed=1")["errors"] == {}
    assert tab.settings["embed"] and "Slow bursts" in card(tab)


def test_removing_it_keeps_its_answers(tab):
    link = open_lesson(tab)
    tab.send("open_link", link)
    tab.send("answer", 1)
    name = tab.settings["lesson"]
    tab.set("page", "lessons")
    assert "Slow bursts" not in json.dumps(tab.send("remove_lesson", name)["patch"])
    tab.send("open_link", link)
    assert "✓ Right" in card(tab)


STEP = '\n[[step]]\ntitle = "More"\n'


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "It is empty"),
        (LESSON.replace("Slow bursts", " "), "`title` is missing"),
        (b"\x89PNG\0\0\0\x01" * 9, "not a text file"),
        (LESSON.replace("isi = 100", "isx = 100"), "step 1: `set`: Unknown setting"),
        (LESSON + "title =", "end of document"),
        (LESSON + "#" * 30_000, "limit of 30 kB"),
        (LESSON + STEP * 29, "at most 30 steps"),
        (LESSON + f"facts = {['low > 0'] * 101}", "100 facts"),
        (
            LESSON + STEP + 'set = {page="curves", curve="map", points=300}',
            "step 3: It is too much",
        ),
        (LESSON.replace("Slow bursts", "What real synapses do"), "Give this one another"),
    ],
    ids=range(10),
)
def test_a_bad_lesson_is_refused_and_the_good_one_stays(tab, text, words):
    open_lesson(tab)
    held = tab.workspace["local"]["lessons"]
    assert words in open_lesson(tab, text)
    assert tab.workspace["local"]["lessons"] == held


def test_a_link_that_is_cut_short_or_unpacks_to_too_much(open_tab):
    link, tab = open_lesson(open_tab()), open_tab()
    bomb = base64.urlsafe_b64encode(zlib.compress(b"#" * 20_000_000)).decode()
    for cut in (1, 2, 3, 4, 100):
        assert "cut short" in tab.send("open_link", link[:-cut])["errors"]["notice"]
    assert "limit of 30 kB" in tab.send("open_link", f"v=1&own={bomb}")["errors"]["notice"]
    assert "lessons" not in tab.workspace["local"]


def test_a_browser_holds_a_bounded_number(tab):
    for number in range(own.MOST_LESSONS):
        assert open_lesson(tab, LESSON.replace("Slow", str(number))).startswith("v=1")
    assert "Remove one" in open_lesson(tab)
    assert open_lesson(tab, LESSON.replace("Slow", "3") + "# mended").startswith("v=1")


def test_the_check_is_bounded_and_never_passes_what_it_has_not_checked(tab, monkeypatch):
    open_lesson(tab, 'title = "Bare"' + STEP + 'set = {page = "stages"}')
    found = findings(tab)
    assert "agrees" not in found and "step 1: warning: it names no preset" in found
    monkeypatch.setattr(own_card, "MOST_WORK", 100)
    open_lesson(tab)
    assert own_card.TOO_MUCH in findings(tab) and "agrees" not in findings(tab)


def test_a_link_of_this_format_keeps_opening(tab):
    link = "v=1&lesson=own-c159e7465c&step=1"
    link += "&own=eNorySzJSbVV8k4tKFHiio4uLkktiI3lKoGIOioBAK2mClw"
    assert tab.send("open_link", link)["errors"] == {}
    assert "Kept · step 1 of 1" in card(tab)


@pytest.mark.parametrize(
    ("text", "links"),
    [
        ("See [it](https://example.org/a?b=1&c).", {"it": "https://example.org/a?b=1&c"}),
        ("(at http://example.org/a).", {"http://example.org/a": "http://example.org/a"}),
        ("[x](https://example.org/S01(9)7-2)", {"x": "https://example.org/S01(9)7-2"}),
        ("[x](javascript:alert(1)) [y](data:text/html,z) <a href='//example.org'>", {}),
    ],
)
def test_only_web_addresses_become_links(text, links):
    parts = json.loads(to_json(with_links(text)))
    found = [part["props"] for part in parts if isinstance(part, dict)]
    assert {link["children"]: link["href"] for link in found} == links
    assert links or parts == text
