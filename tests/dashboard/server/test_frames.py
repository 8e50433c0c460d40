"""The frames that a page fetches ahead of a thumb."""

import base64
import gzip
import json
import logging

import numpy as np
import pytest

from components.server import spare_time
from components.server.cache import private_folder
from components.server.locks import Locks
from components.server.right_of_way import RightOfWay
from discsyn import Experiment
from discsyn.charts.pixels import GRID

BUSY_VIEW = {"single": True, "show_rates": True, "block": ["t_channel"], "pins": {"A": {"isi": 20}}}


def ask(tab, name, values, **more):
    body = tab.workspace | {"name": name, "values": values} | more
    return tab.client.post("/api/frames", json=body, headers={"Accept-Encoding": "gzip"})


def frames(tab, name, values, **more):
    response = ask(tab, name, values, **more)
    assert response.status_code == 200
    return [json.loads(line) for line in gzip.decompress(response.data).splitlines()]


def figure_of(frame):
    return frame["tasks"]["traces"]["patch"]["figures"]["traces"]


def numbers(values):
    if "hops" in values:
        return values["origin"] + values["step"] * np.cumsum(values["hops"])
    return np.frombuffer(base64.b64decode(values["bdata"]), values["dtype"])


def logged(caplog, start):
    return sum(record.getMessage().startswith(start) for record in caplog.records)


@pytest.mark.parametrize(
    ("settings", "name", "value"),
    [
        ({}, "isi", 21.4),
        ({"zoom": [30, 31]}, "eta", 2.5),
        (BUSY_VIEW, "dose_t_channel", 40),
        ({"protocol": "pair", "repeats": 60, "show_curve": True}, "delay", -12.5),
        ({"preset": "slice", "protocol": "pairing"}, "hold", -40),
    ],
)
def test_a_frame_is_the_view_of_its_value_to_within_half_a_step(tab, settings, name, value):
    tab.send("restore", settings)
    (frame,) = frames(tab, name, [value])
    tab.send("hold_axes", {"held": 1})
    view = tab.set(name, value)
    rough, exact = figure_of(frame), figure_of(view)
    for near, true in zip(rough["data"], exact["data"], strict=True):
        for side in {"x", "y"} & true.keys():
            axis = exact["layout"][f"{side}axis{true[f'{side}axis'][1:]}"]
            half_step = np.ptp(axis["range"]) / GRID[side] / 2
            np.testing.assert_allclose(
                numbers(near.pop(side)), numbers(true.pop(side)), atol=1.01 * half_step, rtol=0
            )
    del view["patch"]["props"]
    assert frame["tasks"]["traces"].pop("rough")
    tasks = {name: {"patch": None} | task for name, task in frame["tasks"].items()}
    assert frame | {"tasks": tasks} == {part: view[part] for part in frame}


def test_a_dimmed_slider_has_the_frames_of_its_own_protocol(tab):
    (frame,) = frames(tab, "gap", [20], protocol="doublet")
    expected = Experiment(protocol="doublet", gap=20).run().delta_g
    assert figure_of(frame)["layout"]["meta"]["delta_g"] == pytest.approx(expected, abs=1e-6)


def test_a_frame_takes_under_6_kb_even_alone(tab):
    assert len(ask(tab, "isi", [60], now=True).data) < 6000


def test_a_run_that_is_too_dear_or_cannot_be_made_has_no_frame(tab):
    tab.set("block_kinase", True)  # so that there is a second run, without the drug
    made = [frame is not None for frame in frames(tab, "spikes", [-1, 10, 200, 20])]
    assert made == [False, True, False, True]
    assert frames(tab, "spikes", [-1]) == [None]


def test_a_class_shares_one_computation_of_a_strip(open_tab, caplog):
    tabs = [open_tab(log_level="debug") for _ in range(3)]
    caplog.set_level(logging.DEBUG, "discsyn")
    strips, work = set(), []
    for seat, tab in enumerate(tabs):
        tab.send("open_step", {"lesson": "2-frequency", "step": 2})
        tab.set("student", f"Student {seat}")
        tab.send("answer", seat % 2)
        tab.set("isi", 30 + seat)
        caplog.clear()
        strips.add(ask(tab, "isi", [10, 20, 40]).data)
        work.append((logged(caplog, "packing"), logged(caplog, "computing")))
    assert work == [(1, 3), (0, 0), (0, 0)]
    assert len(strips) == 1
    assert b"Student" not in gzip.decompress(strips.pop())


def test_no_strip_outlives_the_code_that_made_it(open_tab, caplog, monkeypatch):
    tab = open_tab(log_level="debug")
    caplog.set_level(logging.DEBUG, "discsyn")
    packed = []
    for version in ("one release", "one release", "the next"):
        monkeypatch.setattr("components.server.frames.VERSION", version)
        caplog.clear()
        frames(tab, "isi", [10, 20])
        packed.append(logged(caplog, "packing"))
    assert packed == [1, 0, 1]


def test_a_strip_holds_nothing_of_an_upload(tab):
    plain = ask(tab, "isi", [10]).data
    tab.set("pre_train", "mouse 17")
    assert ask(tab, "isi", [10]).data == plain
    assert "pre_train" not in frames(tab, "isi", [20])[0]["settings"]


def test_no_strip_is_served_for_other_settings(tab):
    changes = [{}, {"eta": 3}, {"zoom": [0, 50]}, {"show_rates": True}, {"pins": {"A": {}}}]
    strips = set()
    for change in changes:
        tab.send("restore", change)
        strips.add(ask(tab, "isi", [10, 20]).data)
    assert len(strips) == len(changes)


def test_a_frame_shows_no_result_before_the_prediction(tab):
    tab.send("open_step", {"lesson": "2-frequency", "step": 2})
    veiled = dict(tab.workspace)
    tab.send("answer", 0)
    assert frames(tab, "isi", [10]) != [None]
    tab.workspace = veiled
    assert frames(tab, "isi", [10]) == [None]


@pytest.mark.parametrize("other", ["views", "jobs", "ahead"])
def test_looking_ahead_is_shed_for_any_other_work(tab, tmp_path, monkeypatch, caplog, other):
    monkeypatch.setattr(spare_time.threading.Timer, "start", lambda rest: rest.function())
    folder = private_folder(str(tmp_path / "cache"))
    known = ask(tab, "isi", [10, 20]).data
    caplog.set_level(logging.DEBUG, "discsyn")
    with Locks(folder).hold(other) if other == "ahead" else RightOfWay(folder, other).taken():
        assert ask(tab, "isi", [30, 40]).status_code == 204
        assert logged(caplog, "computing") == 0
        assert ask(tab, "isi", [10, 20]).data == known
        assert ask(tab, "isi", [30], now=True).status_code == 200
    assert ask(tab, "isi", [30, 40]).status_code == 200


def test_a_server_that_was_busy_rests_from_looking_ahead(tab, tmp_path, monkeypatch):
    timers = []
    monkeypatch.setattr(spare_time.threading.Timer, "start", lambda timer: timers.append(timer))
    with RightOfWay(private_folder(str(tmp_path / "cache"))).taken():
        assert ask(tab, "isi", [30]).status_code == 204
    assert ask(tab, "isi", [30]).status_code == 204
    (timer,) = timers
    timer.function()
    assert ask(tab, "isi", [30]).status_code == 200


def test_a_job_is_seen_by_the_look_ahead(tab, tmp_path, monkeypatch):
    jobs, seen = RightOfWay(private_folder(str(tmp_path / "cache")), "jobs"), []
    monkeypatch.setattr(
        "components.explore.page.trace_csv", lambda runs: str(seen.append(jobs.is_taken()))
    )
    tab.work("csv")
    assert (seen, jobs.is_taken()) == ([True], False)


@pytest.mark.parametrize(
    ("name", "values", "more", "words"),
    [
        ("isi", [], {}, "1 to 40 values"),
        ("isi", list(range(1, 42)), {}, "1 to 40 values"),
        ("isi", [1, 2], {"now": True}, "Only one frame"),
        ("seed", [1], {}, "sliders of Explore"),
        ("eta", [1], {"settings": {"page": "curves"}}, "sliders of Explore"),
        ("isi", ["fast"], {}, "finite number"),
        ("isi", [True], {}, "finite number"),
        ("isi", "123", {}, "1 to 40 values"),
    ],
)
def test_what_is_no_strip_is_refused(tab, name, values, more, words):
    response = ask(tab, name, values, **more)
    assert (response.status_code, words in response.json["error"]) == (400, True)


def test_a_client_without_gzip_gets_plain_lines(tab):
    body = {"name": "isi", "values": [10]}
    assert json.loads(tab.client.post("/api/frames", json=body).text)["settings"] == {"isi": 10}
