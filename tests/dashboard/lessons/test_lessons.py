import csv
import io
import json
import os

import pytest
from harness import ROOT

from components import serve
from components.lessons import Catalog, verify
from components.lessons.checks import doubts
from components.lessons.paths import PATHS

LESSONS, PROBLEMS = Catalog().load()
STEPS = [(lesson, step) for lesson in LESSONS.values() for step in lesson.steps]
GOOD = 'title = "Mine"\n[[step]]\ntitle = "One"\n'


def test_fifteen_lessons_ship_and_the_model_vouches_for_every_option():
    assert (len(LESSONS), PROBLEMS) == (15, [])
    assert all(option.when for _, step in STEPS for option in step.options)
    assert all(step.facts and bool(step.goal) == bool(step.solution) for _, step in STEPS)


@pytest.mark.parametrize("name", LESSONS)
def test_every_answer_and_explanation_agrees_with_the_model(name):
    assert list(verify(LESSONS[name])) == []


def test_a_student_can_finish_every_step_and_download_the_answers(tab):
    for lesson, step in STEPS:
        reply = tab.send("open_step", {"lesson": lesson.name, "step": step.number})
        shown = [name for name, task in reply["tasks"].items() if task["when"] != "on_request"]
        assert not reply["errors"]
        assert bool(shown) != bool(step.options), "a prediction must come before the result"
        if step.options:
            assert step.explanation[:30] not in json.dumps(reply, ensure_ascii=False)
            tab.send("answer", step.answer)
        elif step.goal:
            tab.send("go", step.solution)
            if "goal" in tab.reply["tasks"]:
                tab.send("solved", tab.work("goal")["patch"]["event"]["with"])
        elif step.written:
            tab.set("written", "=1+1")
        assert not tab.reply["patch"]["attributes"]["shell"]["data-veiled"]
    tab.set("page", "lessons")
    sheet = list(csv.DictReader(io.StringIO(tab.work("answers")["patch"]["download"]["text"])))
    assert len(sheet) == sum(bool(step.question) for _, step in STEPS)
    assert {row["result"] for row in sheet} == {"right", "solved", "written"}


def test_a_prediction_cannot_be_changed_after_the_result(tab):
    tab.send("open_step", {"lesson": "2-frequency", "step": 1})
    tab.send("answer", 2)
    assert tab.send("answer", 0)["local"]["answers"] == {"2-frequency/1": "They get weaker."}


def test_a_link_with_only_a_lesson_and_a_step_loads_that_steps_experiment(tab):
    tab.send("open_link", "v=1&lesson=2-frequency&step=3")
    assert tab.settings["isi"] == 400
    link = tab.set("isi", 60)["link"]  # the student's own state, which happens to be the default
    assert "isi" not in tab.send("open_link", link)["settings"]
    assert tab.send("open_link", "v=1&lesson=5-locked-in")["settings"]["page"] == "stages"


def test_every_shipped_lesson_is_on_one_path():
    assert sorted(name for path in PATHS for name in path.names) == sorted(LESSONS)


@pytest.mark.parametrize("place", [("4-timing", 1), ("4-timing", 2), ("9-testing", 1)])
def test_knowing_real_synapses_is_not_wrong(tab, place):
    tab.send("open_step", dict(zip(("lesson", "step"), place, strict=True)))
    card = json.dumps(tab.send("answer", 0)["patch"]["props"]["lesson"])
    assert "Right about real synapses; this model differs, because" in card
    tab.set("page", "lessons")
    sheet = tab.work("answers")["patch"]["download"]["text"]
    assert ",right about real synapses," in sheet
    assert ",wrong," not in sheet


@pytest.mark.parametrize(
    ("presses", "solved"),
    [
        ("nmda tetanus nmda tetanus", True),
        ("nmda theta nmda theta", True),
        ("tetanus nmda tetanus nmda tetanus", True),
        ("nmda tetanus fresh tetanus", True),
        ("tetanus fresh nmda tetanus", True),
        ("pairing fresh theta fresh nmda pairing", True),
        ("tetanus fresh tetanus nmda tetanus", False),
        ("nmda tetanus fresh theta", False),
        ("nmda tetanus", False),
        ("nmda slow nmda tetanus", False),
        ("tetanus nmda tetanus", False),
        ("kinase tetanus kinase tetanus", False),
    ],
)
def test_the_slices_challenge_needs_the_drug_and_its_control(tab, presses, solved):
    tab.send("open_step", {"lesson": "slice-practical", "step": 3})
    press_all(tab, presses)
    assert ("slice-practical/3" in tab.reply["local"].get("answers", {})) == solved


def press_all(tab, presses):
    actions = {"nmda": "wash", "kinase": "wash", "fresh": "fresh_slice"}
    for press in presses.split():
        tab.send(actions.get(press, "induce"), press)


@pytest.mark.parametrize(
    ("presses", "words", "following_it"),
    [
        ("nmda", "no stimulus has been given in APV", "tetanus nmda tetanus"),
        ("nmda tetanus", "the control is missing", "fresh tetanus"),
        ("tetanus nmda tetanus", "came after LTP", "fresh nmda tetanus"),
        ("nmda slow nmda slow", "little LTP even without APV", "fresh nmda tetanus nmda tetanus"),
    ],
)
def test_a_wrong_experiment_is_told_what_it_lacks(tab, presses, words, following_it):
    tab.send("open_step", {"lesson": "slice-practical", "step": 3})
    press_all(tab, presses)
    assert words in json.dumps(tab.reply["patch"]["props"]["lesson"])
    press_all(tab, following_it)
    assert "slice-practical/3" in tab.reply["local"]["answers"]


def test_a_slice_from_an_earlier_step_is_no_control(tab):
    tab.send("open_step", {"lesson": "slice-practical", "step": 2})
    press_all(tab, "tetanus fresh")
    tab.send("open_step", {"lesson": "slice-practical", "step": 3})
    press_all(tab, "nmda tetanus")
    assert not tab.reply["local"].get("answers")


def test_a_challenge_without_hints_names_the_quantity_that_misses(tab):
    tab.send("open_step", {"lesson": "5-locked-in", "step": 3})
    card = json.dumps(tab.reply["patch"]["props"]["lesson"])
    assert "the change in strength (%) is 73.3, and must be below 35." in card


def test_a_lesson_chooses_its_panels_and_leaving_it_brings_all_back(tab):
    def panels(reply):
        layout = reply["tasks"]["traces"]["patch"]["figures"]["traces"]["layout"]
        return [note["name"][3:].partition("<")[0] for note in layout["annotations"]]

    tab.send("open_step", {"lesson": "8-coincidence", "step": 2})
    assert panels(tab.send("answer", 0)) == ["Calcium", "Strength"]
    assert len(panels(tab.send("go", {"lesson": "", "step": 1}))) == 5


def test_a_tetanus_that_apv_blocks_does_not_show_saturation(tab):
    tab.send("open_step", {"lesson": "slice-practical", "step": 2})
    for event in (("induce", "pairing"), ("wash", "nmda"), ("induce", "tetanus"), ("wash", "nmda")):
        assert not tab.send(*event)["local"].get("answers")
    assert tab.send("induce", "tetanus")["local"]["answers"]


def test_a_solution_names_what_was_moved_and_a_file_leaves_other_answers_empty(tab):
    tab.send("open_step", {"lesson": "2-frequency", "step": 3})
    assert tab.set("isi", 100)["local"]["answers"] == {"2-frequency/3": "ISI = 100 ms (10 Hz)"}
    tab.set("page", "lessons")
    rows = csv.DictReader(io.StringIO(tab.work("answers")["patch"]["download"]["text"]))
    found = {(row["answer"], row["result"]) for row in rows}
    assert found == {("ISI = 100 ms (10 Hz)", "solved"), ("", "not answered")}


def test_released_answers_keep_their_questions():
    released = json.loads((ROOT / "tests/frozen/released-questions.json").read_text())
    steps = {step.key: (lesson, step) for lesson, step in STEPS}
    for key, (lesson_title, title, options, answer) in released.items():
        lesson, step = steps[key]
        now = [lesson.title, step.title, [option.text for option in step.options], step.answer + 1]
        assert now == [lesson_title, title, options, answer]


@pytest.mark.parametrize(
    ("text", "place"),
    [
        (GOOD + "text = unquoted", "at line 4"),
        (GOOD + "qestion = 'x'", "step 1: Unknown key 'qestion'. Did you mean question"),
        (GOOD + "set = { isi = -1 }", "step 1: `set`: Spike interval"),
        (GOOD + "set = { page = 'model' }", "step 1: `set`: Unknown page"),
        (GOOD + "controls = ['volume']", "step 1: Unknown control 'volume'"),
        (GOOD + "question = 'x'\noptions = ['a', 'b']\nanswer = 3", "step 1: `answer` must be"),
        (GOOD + "question = 'x'\noptions = [1]", "step 1: option 1"),
        (GOOD + "goal = '__import__(1) < 2'", "step 1: `goal`: Unknown quantity"),
        (GOOD + "[[step]]\ntitle = 5", "step 2: `title` must be text"),
        (GOOD + "[[step]]\ntext = 'x'", "step 2: `title` is missing"),
        (GOOD.removeprefix('title = "Mine"'), "`title` is missing"),
        (GOOD + "options = ['a', 'b']\nanswer = 1", "`question` is missing"),
        (GOOD + "question = 'x'", "needs either `options`"),
        (GOOD + "question = 'x'\ngoal = 'change > 0'", "needs `controls`"),
        (GOOD + "question = 'x'\noptions = [{ when = 'change > 0' }]", "`text` is missing"),
        (
            GOOD + "question = 'x'\nanswer = 2\noptions = ['a', { text = 'b', real = 'c' }]",
            "`real`",
        ),
        (GOOD + "facts = [{ set = {} }]", "fact 1: `expect` is missing"),
        ("format = 2\n" + GOOD, "format is 2"),
        ("", "`step` is missing"),
    ],
)
def test_a_mistake_names_its_file_and_place_and_spares_the_rest(tmp_path, text, place):
    (tmp_path / "broken.toml").write_text(text + "\n")
    (tmp_path / "mine.toml").write_text(GOOD, encoding="utf-16")
    lessons, (problem,) = Catalog(str(tmp_path)).load()
    assert problem.startswith("broken.toml: ")
    assert place in problem
    assert set(lessons) == {*LESSONS, "mine"}


def test_the_check_catches_a_lesson_that_the_model_contradicts(tmp_path):
    file, catalog = tmp_path / "mine.toml", Catalog(str(tmp_path))
    file.write_text(GOOD)
    assert not list(verify(catalog.load()[0]["mine"]))
    file.write_text(
        GOOD + "question = 'x'\nanswer = 1\nfacts = ['peak_ca > 99']\n"
        "options = [{ text = 'down', when = 'change < 0' }, { text = 'up', when = 'change > 0' }]"
    )
    os.utime(file, (0, 0))  # an edit shows without a restart
    wrong, missed, false = verify(catalog.load()[0]["mine"])
    assert "option 1 is called right but fails" in wrong
    assert "option 2 is right too" in missed
    assert "a fact is false" in false


def test_a_challenge_counts_where_a_drag_ends(tab):
    tab.send("open_step", {"lesson": "2-frequency", "step": 3})
    for end, solved in ((300, False), (90, True)):
        tab.send("hold_axes", {"held": 1})
        tab.set("isi", 95)
        tab.set("isi", end)
        assert bool(tab.send("hold_axes", {})["local"].get("answers")) == solved


def test_two_coupled_cells_are_judged_by_a_job_and_hold_up_no_view(tab):
    reply = tab.send("open_step", {"lesson": "7-synchrony", "step": 3})
    assert reply["tasks"]["goal"]["patch"] is None


def test_an_authors_long_challenge_own_control_and_written_answer(open_tab, tmp_path):
    (tmp_path / "mine.toml").write_text(
        GOOD + "set = { spikes = 400, isi = 1000, feedback = true }\ncontrols = ['g_scale']\n"
        "question = 'x'\ngoal = 'change > -1'\nsolution = { g_scale = 0 }\n"
        "[[step]]\ntitle = 'Two'\nquestion = 'Why?'\nwritten = true"
    )
    tab = open_tab(lessons=str(tmp_path))
    tab.send("open_step", {"lesson": "mine", "step": 1})
    assert "g_scale" in json.dumps(tab.reply["patch"]["props"]["lesson-controls"])
    unsolved = tab.work("goal")["patch"]
    assert "event" not in unsolved and "must be above" in json.dumps(unsolved["props"])
    tab.set("g_scale", 0)
    tab.send("solved", tab.work("goal")["patch"]["event"]["with"])
    tab.send("open_step", {"lesson": "mine", "step": 2})
    tab.set("written", "=No phosphatases")
    tab.set("page", "lessons")
    tab.set("student", "Student 1")
    *_, solved, written = tab.work("answers")["patch"]["download"]["text"].splitlines()
    assert ",solved,Student 1," in solved
    assert ",'=No phosphatases,written,Student 1," in written


def test_leaving_a_veiled_step_gives_nothing_away_and_keeps_a_way_back(tab):
    tab.send("open_step", {"lesson": "2-frequency", "step": 2})
    assert all("no such work" in tab.work(name)["error"] for name in ("csv", "script", "traces"))
    reply = tab.set("page", "curves")
    assert tab.settings == {"page": "curves"}
    assert "Back to step 2" in json.dumps(reply["patch"]["props"]["way-back"])


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ('page = "stages"', "step 1: warning: it names no preset"),
        ("stages = [{ isi = 10 }]", "step 1: warning: only the slice has stages"),
        ('page = "stages", preset = "slice", block = ["nmda"]', "the slice ignores block"),
        ('page = "stages", preset = "preprint"', None),
        ('page = "stages", preset = "slice"', None),
    ],
)
def test_the_check_warns_of_a_slice_that_is_not_as_meant(
    tmp_path, monkeypatch, capsys, settings, words
):
    monkeypatch.setattr("components.lessons.catalog.SHIPPED", tmp_path / "none")
    (tmp_path / "mine.toml").write_text(f"{GOOD}set = {{ {settings} }}")
    assert serve.main(["--lessons", str(tmp_path), "--check-lessons"]) == 0
    printed = capsys.readouterr().out
    assert words in printed if words else "warning" not in printed


def test_no_shipped_lesson_gets_a_warning():
    assert [doubt for lesson in LESSONS.values() for doubt in doubts(lesson)] == []


def test_a_slice_of_another_step_is_no_control(tab):
    challenge = tab.send("open_link", "v=1&lesson=slice-practical&step=3")["link"]
    tab.send("open_link", "v=1&lesson=slice-practical&step=2")
    tab.send("induce", "tetanus")
    tab.send("fresh_slice")
    tab.send("open_link", challenge)
    tab.send("wash", "nmda")
    assert "Not there yet" in json.dumps(tab.send("induce", "tetanus")["patch"]["props"]["lesson"])
