"""A student and a teacher at the page, for the tests."""

import base64
import csv
import io
import json

from slice_page import download, press, rows_of

from components.slice import bottles
from components.slice.notebook import entries_of
from components.state.practical import CONTENTS
from components.state.student import Student

STEP = "v=1&lesson=unknown-bottles&step=5&class=cone"
WRITING = "v=1&lesson=unknown-bottles&step=6"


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


def work_of(tab):
    return Student.from_stored(tab.workspace["local"].get("answers", {}))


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


def as_released(text):
    """A file as 1447716 wrote it, with no revision."""
    if text.startswith("{"):
        return json.dumps({key: json.loads(text)[key] for key in ("format", "notebook")})
    older = io.StringIO()
    csv.writer(older).writerows(row[:6] for row in csv.reader(io.StringIO(text)))
    return older.getvalue()


def summary(row):
    return row["slices kept"], row["slices excluded"], row["bottle A: answer"]


def state_of(tab):
    """As the sheet should have it, read from the page's own controls and export."""
    values = tab.send("open_link", WRITING)["controls"]["values"]
    rows = rows_of(download(tab, "notebook-csv")) if "notebook-csv" in tab.reply["tasks"] else []
    reasons = list({(row["group"], row["slice"]): row["excluded"] for row in rows}.values())
    counts = str(reasons.count("")), str(len(reasons) - reasons.count(""))
    return *counts, CONTENTS.get(values["guess_A"], ""), values["written"]
