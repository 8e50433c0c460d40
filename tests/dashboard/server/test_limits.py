"""No request that the page allows holds the server, or loses what the user has."""

import base64
import json
import mimetypes
import random
import threading
import tracemalloc

import pytest

from components.tasks import INSTANT_BUDGET
from discsyn import PARAMETERS
from discsyn.kernel.budget import watching
from discsyn.kernel.rk4 import STEP_BUDGET

PROTOCOLS = [{}, {"protocol": "pair", "repeats": 45}, {"protocol": "theta"}, {"hold": -30}]


def steps_of(request):
    taken = []
    with watching(taken.append):
        request()
    return sum(taken)


def test_each_parameter_at_both_ends_stays_within_the_step_budget(tab):
    choose = random.Random(0)
    for name, number in PARAMETERS.items():
        for value in (number.low, number.high):
            tab.workspace["settings"] = choose.choice(PROTOCOLS)
            steps = steps_of(lambda name=name, value=value: tab.set(name, value))
            # Rest and the run have a budget each, and so has the view to fall back on.
            assert steps <= 3 * (INSTANT_BUDGET + STEP_BUDGET), (name, value)
            assert name in tab.reply["errors"] or tab.reply["controls"]["values"].get(name) == value


def test_an_instant_task_that_overruns_becomes_a_job(tab):
    reply = tab.send("open_link", "v=1&alpha_h_slope=4.5&protocol=pair&repeats=45")
    assert (reply["errors"], reply["tasks"]["traces"]["patch"]) == ({}, None)


@pytest.mark.parametrize("ending", ["hang-up", "time limit"])
def test_a_sweep_ends_inside_a_point_and_frees_its_slot(open_tab, monkeypatch, ending):
    monkeypatch.setattr("components.server.scheduler.Jobs.check_limits", lambda *_: None)
    tab, before = open_tab(max_seconds=1 if ending == "time limit" else 900), threading.enumerate()
    slow = {"points": 2, "spikes": 1800, "isi": 1000, "fixed_step": True}
    tab.send("go", {"page": "curves", "curve": "sweep", **slow})
    if ending == "time limit":
        assert "limit of 1 s" in tab.work("curve")["error"]
    else:
        running = tab.start("curve")
        next(running.response)
        running.close()
    for thread in set(threading.enumerate()) - set(before):
        thread.join()
    again = tab.start("curve")
    assert json.loads(next(again.response)) == {"progress": 0}, "neither busy nor finished"
    again.close()


def test_the_side_curve_never_vetoes_the_run(tab):
    assert not tab.send("go", {"spikes": 30_002, "isi": 10})["errors"]
    assert "Too long" in tab.work("context")["patch"]["text"]["context-title"]
    patch = tab.reply["tasks"]["traces"]["patch"] or tab.work("traces")["patch"]
    assert (
        patch["figures"]["traces"]["layout"]["xaxis"]["title"]["text"]
        == "Time in the whole run (min)"
    )


def test_a_download_is_streamed_in_flat_memory(tab):
    def download(stages):
        tab.send("go", {"page": "stages", "stages": [{"spikes": 150, "isi": 50}] * stages})
        body, size = tab.workspace | {"parts": True}, 0
        tracemalloc.start()
        for piece in tab.client.post("/api/work/csv", json=body).response:
            size += len(piece)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return size, peak

    (small, small_peak), (large, large_peak) = download(2), download(6)
    assert large > 2.5 * small
    assert large_peak < 1.5 * small_peak
    tab.send("go", {"stages": [{}]})
    whole = tab.work("csv")["patch"]["download"]["text"]
    lines = tab.client.post("/api/work/csv", json=tab.workspace | {"parts": True}).text.splitlines()
    assert "".join(json.loads(line).get("part", "") for line in lines) == whole


def test_the_largest_experiment_that_the_page_saves_opens_again(tab):
    choose = random.Random(0)
    runs = [
        {"protocol": "free", "pre": [round(17 * n + choose.random(), 6) for n in range(100_000)]}
        for _ in range(5)
    ]
    saved = tab.send("go", runs[0] | {"pins": dict(zip("ABCD", runs[1:], strict=True))})["settings"]
    assert len(saved["pins"]) == 4
    text = tab.work("experiment-file")["patch"]["download"]["text"]
    assert not tab.send("open_file", base64.b64encode(text.encode()).decode())["errors"]
    assert tab.settings == saved


def test_a_number_of_five_thousand_digits_gets_a_message(tab):
    text = tab.work("experiment-file")["patch"]["download"]["text"]
    file = text.replace('"format": 1', '"format": ' + "9" * 5000).encode()
    assert file != text.encode()
    reply = tab.send("open_file", base64.b64encode(file).decode())
    assert "cannot be opened" in reply["errors"]["notice"]


def test_a_wrong_registry_does_not_change_the_scripts_type(open_tab):
    mimetypes.add_type("text/plain", ".js")
    assert open_tab().client.get("/assets/core.js").mimetype == "text/javascript"
