"""A student and a teacher at the page, for the tests."""

import base64
import json

from slice_page import download, press, rows_of

from components.slice import bottles

STEP = "v=1&lesson=unknown-bottles&step=5&class=cone"


def with_bottles(tab, name="Student One", link=STEP):
    tab.send("open_link", link)
    tab.set("own_name", name)
    press(tab, "take_bottles")
    return bottles.contents(tab.workspace["local"]["answers"]["bottles"])


def commit(tab, guesses):
    for letter, guess in guesses.items():
        tab.set(f"guess_{letter}", guess)
    press(tab, "commit_bottles")


def type_text(tab, name, text):
    place = {key: tab.settings[key] for key in ("lesson", "step") if key in tab.settings}
    return tab.send("draft", {"text": text, "in": place}, name)


def saved(tab, task):
    """The file's text, once the browser has reported the download."""
    patch = tab.work(task)["patch"]
    tab.send(patch["event"]["do"], patch["event"]["with"])
    return patch["download"]["text"]


def hand_in(tab):
    tab.set("page", "lessons")
    return saved(tab, "answers")


def open_file(tab, text):
    reply = tab.send("open_file", base64.b64encode(text.encode()).decode())
    assert not reply["errors"]
    return reply


def class_sheet(teacher, files):
    listed = [[name, base64.b64encode(text.encode()).decode()] for name, text in files]
    teacher.set("page", "lessons")
    teacher.files["class"] = base64.b64encode(json.dumps(listed).encode()).decode()
    teacher.send("class_files", {"count": len(files)})
    return rows_of(download(teacher, "class-sheet"))
