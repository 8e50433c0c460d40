"""Text is kept as it is typed, and counts only when it should."""

import json
from urllib.parse import quote

import pytest
from slice_page import press, rows_of
from students import hand_in, open_file, type_text, with_bottles

FIRST = "v=1&lesson=unknown-bottles&step=1"


def card(tab):
    return json.dumps(tab.reply["patch"]["props"]["lesson"])


def shown(tab, name):
    return tab.reply["controls"]["values"][name]


def written(tab):
    return [row["answer"] for row in rows_of(hand_in(tab)) if row["result"] == "written"]


def test_a_draft_is_no_answer_until_it_is_kept(tab):
    tab.send("open_link", FIRST)
    assert "Type your answer" in tab.send("keep_answer", name="written")["errors"]["written"]
    type_text(tab, "written", "The EPSP")
    press(tab, "induce:tetanus")
    assert shown(tab, "written") == "The EPSP"
    assert "gets steeper" not in card(tab)
    assert written(tab) == []
    assert "0 of 6 done, 1 draft" in json.dumps(tab.reply["patch"]["props"]["lesson-list"])
    assert "has a draft" in tab.work("answers")["patch"]["text"]["notice-text"]
    tab.send("open_link", FIRST)
    press(tab, "keep_answer")
    assert "gets steeper" in card(tab)
    type_text(tab, "written", "The EPSP grew.")
    assert written(tab) == ["The EPSP grew."]


def test_an_emptied_box_stays_empty_and_its_answer_stands(tab):
    tab.send("open_link", FIRST)
    tab.set("written", "A first try")
    type_text(tab, "written", "")
    assert shown(tab, "written") == ""
    assert written(tab) == ["A first try"]


def test_text_that_arrives_late_goes_to_the_step_that_it_was_typed_in(tab):
    tab.send("open_link", FIRST.replace("step=1", "step=2"))
    tab.send("draft", {"text": "Late", "in": {"lesson": "unknown-bottles"}}, "written")
    assert shown(tab, "written") == ""
    tab.send("open_link", FIRST)
    assert shown(tab, "written") == "Late"


@pytest.mark.parametrize(
    ("box", "limit", "action"),
    [
        ("written", 2000, "keep_answer"),
        ("why_A", 1000, "commit_bottles"),
        ("group", 60, "repeat_slices"),
    ],
)
def test_text_over_the_limit_stays_in_its_box_and_does_not_count(tab, box, limit, action):
    inside = with_bottles(tab, link=FIRST.replace("step=1", "step=6"))
    for letter, drug in inside.items():
        tab.set(f"guess_{letter}", drug)
    press(tab, "induce:tetanus")
    assert not type_text(tab, box, "x" * (limit + 1))["errors"]
    assert f"at most {limit:,} characters" in tab.send(action)["errors"]["notice"]
    assert shown(tab, box) == "x" * (limit + 1)
    type_text(tab, box, "x" * limit)
    press(tab, action)


def test_a_hand_in_restores_a_draft_as_a_draft(tab, open_tab):
    tab.send("open_link", FIRST)
    type_text(tab, "written", "=Half\n-way; +")
    other = open_tab()
    open_file(other, hand_in(tab))
    other.send("open_link", FIRST)
    assert shown(other, "written") == "=Half\n-way; +"
    assert "gets steeper" not in card(other)


def test_a_frames_draft_joins_the_full_pages_answer(tab):
    tab.send("open_link", FIRST)
    tab.set("written", "one")
    tab.send(
        "open_link", f"{FIRST}&answers={quote(json.dumps({'unknown-bottles/1/draft': 'two'}))}"
    )
    assert written(tab) == ["one\n\ntwo"]
