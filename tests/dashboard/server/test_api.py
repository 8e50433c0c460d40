import json
import logging
import threading

import pytest
from harness import ROOT

from components import Config
from components.model.page import VIEWS
from components.server import scheduler
from components.server.http import FAILED
from discsyn import Experiment, InputError
from discsyn.evidence import claims

LAB_FILES = ROOT / "tests/lab_files"
BIG_MAP = {"page": "curves", "curve": "map", "points": 100}


@pytest.mark.parametrize(
    ("name", "value", "cause"),
    [
        ("isi", "0.2", "closer pulses would merge"),
        ("isi", "fast", "finite number"),
        ("repeats", "5000", "30 minutes"),
        ("i_soma", "150", "never comes to rest"),
        ("zoom", "5", "two different times"),
    ],
)
def test_a_bad_value_gets_a_message_and_changes_nothing(tab, name, value, cause):
    tab.set("eta", 3)
    before = tab.delta_g
    assert cause in tab.set(name, value)["errors"][name]
    assert (tab.settings, tab.delta_g) == ({"eta": 3}, before)


@pytest.mark.parametrize(
    ("name", "typed", "value"),
    [
        ("a_over_b", "0,5", 0.5),
        ("a_over_b", "3/4", 0.75),
        ("isi", "10 ms", 10),
        ("isi", "20 Hz", 50),
        ("isi", "0.1s", 100),
        ("hold", "−30 mV", -30),
        ("zoom", "0-50", [0, 50]),
        ("pre", "0, 10.5 20", [0, 10.5, 20]),
    ],
)
def test_a_box_takes_what_people_type(tab, name, typed, value):
    assert not tab.set(name, typed)["errors"]
    assert tab.settings[name] == value


@pytest.mark.parametrize(
    ("name", "typed", "form"),
    [("isi", "10 V", "60 ms, or 20 Hz"), ("isi", "1,000", "1000"), ("pre", "0,5 10,5", "0.5")],
)
def test_otherwise_the_message_shows_a_form_that_works(tab, name, typed, form):
    assert form in tab.set(name, typed)["errors"][name]


def test_unsettled_points_are_marked(tab):
    sweep = {"page": "curves", "curve": "sweep", "axis": "hill_p", "points": 2}
    tab.send("go", sweep | {"axis_from": 1, "axis_to": 8})
    patch = tab.work("curve")["patch"]
    assert patch["figures"]["curve"]["data"][-1]["name"] == "not settled"
    assert [line.split(",")[-1] for line in patch["csv"].splitlines()] == ["settled", "no", "yes"]
    tab.send("go", {"page": "stages", "hill_p": 1})
    assert "not settled" in json.dumps(tab.work("timeline"))


def test_only_the_controls_that_apply_are_shown(tab):
    def shown():
        return {"isi", "spikes", "delay", "gap", "rate"} & {*tab.reply["controls"]["values"]}

    tab.set("protocol", "doublet")
    assert shown() == {"delay", "gap"}
    tab.send("go", {"protocol": "burst", "repeats": 2})
    assert shown() == {"isi", "spikes", "rate"}


def test_the_small_curve_is_not_recomputed_by_its_own_slider(tab):
    tab.set("show_curve", True)
    keys = [
        tab.set(*change)["tasks"]["context"]["key"]
        for change in (("isi", 20), ("isi", 30), ("eta", 2))
    ]
    assert keys[0] == keys[1] != keys[2]


def test_a_sweeps_axis_and_protocol_follow_each_other(tab):
    tab.send("go", {"page": "curves", "curve": "map"})
    tab.set("x", "delay")
    tab.set("y", "gap")
    assert (tab.settings["protocol"], tab.settings["x_from"]) == ("doublet", -60)
    tab.set("protocol", "burst")
    assert not tab.reply["errors"]
    assert not {"x", "y"} & {*tab.settings}
    assert "range is empty" in tab.set("x_from", 50)["patch"]["text"]["curve-caption"]
    assert "two different" in tab.set("y", "isi")["patch"]["text"]["curve-caption"]


def test_every_claim_links_to_a_view_that_opens(tab):
    assert set(VIEWS) == {check.__name__ for *_, check in claims._CHECKS}
    assert not any(tab.send("go", view)["errors"] for view in VIEWS.values())


def test_a_tasks_key_survives_the_browsers_number_format(tab):
    tab.set("page", "measurements")
    tab.upload("measured", "delay,ratio\n5,1.2")
    tab.set("eta", 3)
    keys = {name: task["key"] for name, task in tab.send("fit")["tasks"].items()}
    tab.workspace = json.loads(json.dumps(tab.workspace).replace(".0,", ",").replace(".0}", "}"))
    assert {name: task["key"] for name, task in tab.send("go", {})["tasks"].items()} == keys


def test_names_from_a_file_stay_text_and_out_of_the_cache_and_log(tab, tmp_path, caplog):
    caplog.set_level(logging.DEBUG)
    tab.set("page", "measurements")
    tab.upload("measured", "series,delay,ratio,repeats\n=cmd()<a href=x>secret,5,1.2,1")
    patch = tab.work("overlay")["patch"]
    assert patch["figures"]["overlay"]["data"][0]["name"] == "=cmd()&lt;a href=x&gt;secret"
    assert "\n'=cmd()" in patch["csv"]
    assert "secret" not in caplog.text
    assert not list(tmp_path.glob("cache/patches/*"))


def test_limits_hold_whatever_the_page_allows(open_tab):
    tab = open_tab(max_points=50, max_seconds=1, upload_mb=1)
    for settings, cause in (
        ({"page": "curves", "curve": "map", "points": 10}, "limit is 50 points"),
        ({"repeats": 1500, "fixed_step": True}, "allows 1 s"),
    ):
        assert cause in tab.send("go", settings)["errors"]["notice"]
        tab.workspace["settings"] = settings
        assert cause in tab.work("curve" if "page" in settings else "traces")["error"]
        tab.workspace["settings"] = {}
    tab.workspace["settings"] = {"repeats": 1500, "fixed_step": True}
    assert "1 s" in tab.work("csv")["error"]
    tab.workspace["settings"] = {"page": "spikes"}
    tab.upload("pre", "1\n" * 600_000)
    assert "limit of 1 MB" in tab.work("preview")["error"]
    assert (
        tab.client.post("/api/view", json={"settings": {"pre": "1" * 17_000_000}}).status_code
        == 413
    )


def test_long_work_takes_turns_spares_the_sliders_and_stops_on_a_hang_up(open_tab):
    first, second = open_tab(), open_tab()  # as two workers would
    first.send("go", BIG_MAP)
    second.send("go", {"page": "synchrony"})
    before = set(threading.enumerate())
    running = first.start("curve")
    assert "progress" in json.loads(next(running.response))
    assert second.work("locking") == {"busy": True}
    assert "patch" in second.work("coupled"), "short work has a lane of its own"
    second.send("go", {"page": "explore", "isi": 20})
    assert second.delta_g == pytest.approx(Experiment(isi=20).run().delta_g)

    running.close()
    for thread in set(threading.enumerate()) - before:
        thread.join()
    again = first.start("curve")
    assert "progress" in json.loads(next(again.response)), "it was cancelled, not finished"
    again.close()


@pytest.mark.parametrize(
    "body",
    [
        "[]",
        "{",
        '{"settings": 5}',
        '{"events": [1]}',
        '{"local": {"frame": 3}}',
        '{"settings": {"isi": null}}',
    ],
)
def test_a_malformed_request_gets_words_and_no_traceback(tab, body):
    response = tab.client.post("/api/view", data=body, content_type="application/json")
    assert response.status_code == 400
    assert list(response.json) == ["error"]


def test_a_fault_shows_no_traceback_and_logs_no_data(tab, monkeypatch, caplog):
    secret = "user" + "-data"

    def broken(*_):
        raise RuntimeError(secret)

    monkeypatch.setattr(scheduler.Jobs, "_compute", broken)
    for response in (tab.client.post("/api/view", json={}), tab.start("context")):
        assert "log has the details" in response.text
        assert "Traceback" not in response.text
    assert "RuntimeError" in caplog.text
    assert secret not in caplog.text


def test_compression_caching_and_security_headers(tab):
    browser = {"Accept-Encoding": "gzip, deflate"}
    page = tab.client.get("/")
    assert "default-src 'self'" in page.headers["Content-Security-Policy"]
    assert page.headers["X-Content-Type-Options"] == "nosniff"
    scripts = [part.split('"')[0] for part in page.text.split('<script src="')[1:]]
    assert len(scripts) > 10
    for script in scripts:
        headers = tab.client.get(script, headers=browser).headers
        assert "max-age=31536000" in headers["Cache-Control"], script
        assert "Content-Encoding" in headers or int(headers["Content-Length"]) < 500, script
    for route in ("view", "work/context"):
        assert tab.client.post(f"/api/{route}", json={}, headers=browser).content_encoding == "gzip"
    assert tab.client.post("/api/view", data="{}").status_code == 415


def test_settings_come_from_the_environment():
    config = Config.from_environment({"DISCSYN_PORT": "9000", "DISCSYN_URL_PREFIX": "lab/syn"})
    assert (config.host, config.port, config.url_prefix) == ("127.0.0.1", 9000, "/lab/syn/")
    for name, value in {
        "WORKERS": "0",
        "PORT": "high",
        "REDIS_URL": "redis",
        "LESSONS": "nowhere",
    }.items():
        with pytest.raises(InputError, match=f"DISCSYN_{name}"):
            Config.from_environment({f"DISCSYN_{name}": value})


@pytest.mark.parametrize("file", sorted(LAB_FILES.iterdir()), ids=lambda file: file.name)
def test_either_page_shows_any_lab_file_or_its_question(tab, file):
    for page, slot, task in (("measurements", "measured", "sheet"), ("spikes", "pre", "preview")):
        tab.set("page", page)
        tab.upload(slot, file.read_bytes())
        answer = tab.work(task)
        assert answer.get("error") != FAILED
        assert "error" in answer or f"form-{slot}" in answer["patch"]["props"]


@pytest.mark.parametrize(
    ("page", "words"),
    [
        ("explore", None),
        ("synchrony", "Fixed 0.01 ms steps; AMPA conductance"),
        ("model", "Blockers; Fixed 0.01 ms steps"),
        ("classics", "Blockers; Fixed 0.01 ms steps; AMPA conductance"),
    ],
)
def test_a_page_names_the_changed_settings_that_it_does_not_use(tab, page, words):
    assert tab.set("page", page)["patch"]["text"]["unused"] == ""
    reply = tab.send("go", {"g_ampa": 1, "fixed_step": True, "block": ["nmda"]})
    expected = f"This page does not use your changes to: {words}." if words else ""
    assert reply["patch"]["text"]["unused"] == expected
