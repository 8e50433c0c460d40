"""Links, files and copied Python all give the page's numbers, now and in later releases."""

import base64
import csv
import functools
import io
import itertools
import json

import numpy as np
import pytest
from harness import ROOT
from hypothesis import given
from hypothesis import strategies as st

from components.lessons import verify
from components.lessons.format import read_lesson
from components.state.sharing import from_file, from_link, to_file, to_link
from components.state.view import SHARED
from components.state.workspace import Workspace
from discsyn import PRESETS, RECIPES, Experiment, Parameters, Stage
from discsyn.base.settings import Choice, Flag, Number, Subset, Times
from discsyn.cli import main
from discsyn.runs.experiment import SETTINGS

FROZEN = ROOT / "tests" / "frozen"


def test_a_link_and_a_file_of_format_1_still_open_whole():
    linked = Workspace().change(from_link((FROZEN / "format-1.link").read_text().strip()))
    assert linked == Workspace().change(from_file((FROZEN / "format-1.json").read_bytes()))
    assert linked.subject == Experiment(
        "doublet",
        delay=12,
        gap=20,
        block=["nmda"],
        scheme="cascade",
        feedback=True,
        parameters=Parameters("revised", eta=3.5),
    )
    assert linked.stages == (Stage(isi=10, block=["phosphatase"]), Stage("free", pre=[0, 7.5]))
    assert linked.view == {"zoom": (-20, 60), "show_rates": True}
    assert linked.pins == {"A": Experiment(isi=100)}


def test_a_lesson_of_format_1_still_opens():
    lesson = read_lesson(FROZEN / "format-1.toml")
    assert [step.title for step in lesson.steps] == ["A prediction", "A challenge"]
    assert not list(verify(lesson))


def test_a_link_does_not_depend_on_the_order_of_changes():
    changes = [{"single": True}, {"show_rates": True}, {"eta": 3}, {"b": 2}, {"isi": 9}]
    orders = itertools.permutations(changes)
    ends = [functools.reduce(Workspace.change, order, Workspace()) for order in orders]
    assert len({to_link(workspace.settings()) for workspace in ends}) == 1


def defaults():
    """Links and files leave these out, so changing one changes what every old link shows."""
    settings = {s.name: s.default for s in (*SETTINGS.values(), *SHARED)}
    return settings | {"presets": PRESETS, "stages": [s.settings() for s in Workspace().stages]}


def test_the_defaults_of_format_1_are_unchanged():
    frozen, now = json.loads((FROZEN / "format-1-defaults.json").read_text()), defaults()
    now["presets"] = {name: now["presets"][name] for name in frozen["presets"]}
    assert json.loads(json.dumps({name: now[name] for name in frozen})) == frozen


def values_of(setting):
    if isinstance(setting, Number):
        numbers = st.integers if setting.whole else st.floats
        return numbers(setting.low, setting.high)
    if isinstance(setting, Choice):
        return st.sampled_from(list(setting.options))
    if isinstance(setting, Subset):
        return st.sets(st.sampled_from(list(setting.options)))
    if isinstance(setting, Times):
        return st.lists(
            st.integers(-999, 999).map(lambda n: n / 7), min_size=2, max_size=2, unique=True
        )
    return st.booleans() if isinstance(setting, Flag) else st.text(max_size=10)


@given(st.data())
def test_any_workspace_survives_a_link_and_a_file(data):
    everyday = [*list(SETTINGS.values())[:20], *SHARED]
    chosen = data.draw(
        st.lists(st.sampled_from(everyday) | st.sampled_from(list(SETTINGS.values())), max_size=12)
    )
    extra = {"stages": RECIPES["depotentiation"].stages, "pins": {"B": {"eta": 2}}}
    workspace = Workspace().change(extra | {s.name: data.draw(values_of(s)) for s in chosen})
    assert Workspace().change(from_link(to_link(workspace.settings()))) == workspace
    unframed = workspace.change({"embed": False})  # a file leaves that out
    assert Workspace().change(from_file(to_file(workspace).encode())) == unframed


def test_a_link_holds_only_what_differs_from_the_preset(tab):
    assert (
        tab.send("go", {"preset": "revised", "isi": 50, "xi_p": 6.7})["link"]
        == "v=1&isi=50&preset=revised"
    )
    assert (
        tab.send("go", {"protocol": "free", "pre": list(range(0, 9000, 9))})["link"]
        == "v=1&too_large=1"
    )


@pytest.mark.parametrize(
    ("link", "cause"),
    [
        ("v=1&isi=-4", "at least 1 ms"),
        ("v=1&isi=50&et", "cut short"),
        ("v=1&stages=%5B%7B", "cut short"),
        ("v=1&stages=5", "must be a list"),
        ("v=1&pins=%7B%22Z%22:1%7D", "names A to D"),
        ("v=1&colour=red", "Unknown setting 'colour'"),
        ("v=2&isi=50", "format is '2'"),
        ("isi=50", "no format version"),
        ("v=1&too_large=1", "saved file"),
        ("v=1&i_soma=150", "never comes to rest"),
        ("v=1&repeats=9000", "30 minutes"),
        ("v=1&lesson=gone", "no working lesson named 'gone'"),
    ],
)
def test_a_damaged_link_says_why_and_opens_the_defaults(tab, link, cause):
    tab.set("eta", 2)
    assert cause in tab.send("open_link", link)["errors"]["notice"]
    assert tab.settings == {}


def test_a_damaged_file_loses_nothing(tab):
    tab.set("eta", 2)
    reply = tab.send("open_file", base64.b64encode(b'{"format": 1,\n"experiment": {').decode())
    assert "line 2" in reply["errors"]["notice"]
    assert tab.settings == {"eta": 2}


def printed_by(tab, capsys):
    exec(tab.work("script")["patch"]["props"]["script"]["children"], {})
    return json.loads(capsys.readouterr().out)


@pytest.mark.parametrize(
    ("settings", "task"),
    [
        ({"protocol": "doublet", "delay": 31.5, "block": ["nmda"], "single": True}, "traces"),
        ({"preset": "revised", "tau_ca": 40, "scheme": "cascade", "stages": [{}]}, "traces"),
        ({"page": "stages", "a_over_b": 2}, "timeline"),
    ],
)
def test_the_saved_file_and_the_copied_python_give_the_pages_number(
    tab, settings, task, tmp_path, capsys
):
    figure = tab.send("go", settings)["tasks"][task]["patch"]["figures"][task]
    drawn, saved = figure["layout"]["meta"]["delta_g"], tmp_path / "saved.json"
    assert printed_by(tab, capsys) == pytest.approx(drawn, abs=1e-7)
    saved.write_text(tab.work("experiment-file")["patch"]["download"]["text"])
    main(["run", str(saved), "--json"])
    assert json.loads(capsys.readouterr().out)["delta_g"] == pytest.approx(drawn, abs=1e-7)
    *_, last = csv.DictReader(io.StringIO(tab.work("csv")["patch"]["download"]["text"]))
    assert float(last["G_AMPA/N_S (relative)"]) == pytest.approx(1 + drawn, abs=1e-7)


@pytest.mark.parametrize(
    ("curve", "column"), [("frequency", 1), ("doublet", 1), ("sweep", 1), ("map", 2), ("rates", 1)]
)
def test_the_copied_python_gives_each_curve(tab, curve, column, capsys):
    tab.send("go", {"page": "curves", "curve": curve, "points": 4, "a_over_b": 1, "block": ["mg"]})
    _, *rows = csv.reader(io.StringIO(tab.work("curve")["patch"]["csv"]))
    assert np.ravel(printed_by(tab, capsys)) == pytest.approx(
        [float(row[column]) for row in rows], abs=1e-8
    )
