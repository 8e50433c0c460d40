"""What the pages ask about a lab's files, and what they draw."""

import base64

import numpy as np
import pytest

from components.lab_data.row_axes import places, x_axis
from discsyn import STUDIES, read_measurements


def numbers(packed):
    return np.frombuffer(base64.b64decode(packed["bdata"]), packed["dtype"]).tolist()


def test_the_page_asks_for_repeats_where_python_assumes_them(tab):
    tab.set("page", "measurements")
    tab.upload("measured", "dt (ms),EPSP ratio\n-10,0.8\n10,1.4")
    assert "figures" not in tab.work("overlay")["patch"]
    assert "How many pairings" in str(tab.work("sheet")["patch"]["props"]["form-measured"])
    tab.send("choose", {"slot": "measured", "assume": {"repeats": "1", "rate": ""}})
    assert tab.work("overlay")["patch"]["text"]["overlay-title"].startswith("Lasting change")


def test_no_sampling_rate_is_chosen_until_the_user_gives_one(tab):
    tab.set("page", "spikes")
    tab.upload("pre", "3000\n7500\n")
    tab.set("pre_unit", "samples")
    assert "give the sampling rate" in tab.work("preview")["patch"]["text"]["read-pre"]
    tab.set("pre_sample_rate", 30_000)
    assert "from 100 to 250 ms" in tab.work("preview")["patch"]["text"]["read-pre"]


def test_pairings_are_drawn_against_their_frequency_with_a_line_for_each_sign(tab):
    assert sorted({*places(STUDIES["sjostrom2001"].measurements())}) == [0.1, 10, 20, 40, 50]
    tab.set("page", "measurements")
    rows = "".join(f"{delay},{rate},5,1.2\n" for rate in (20, 2) for delay in (10, -10))
    tab.upload("measured", f"delay_ms,rate_hz,repeats,ratio\n{rows}")
    traces = tab.work("overlay")["patch"]["figures"]["overlay"]["data"]
    lines = {trace["name"]: numbers(trace["x"]) for trace in traces if "lines" in trace["mode"]}
    assert lines == {f"model: measured, τ = {delay} ms": [2, 20] for delay in ("+10", "-10")}


def test_a_timing_curve_at_two_rates_stays_a_timing_curve():
    rows = "".join(f"{delay},{rate},5,1.2\n" for rate in (20, 2) for delay in (-10, 10, 30))
    data = read_measurements(f"delay_ms,rate_hz,repeats,ratio\n{rows}".encode())
    assert places(data) == pytest.approx(data.x)


def test_rows_with_several_trains_are_labelled_with_them():
    labels = x_axis(STUDIES["ca1_slices"].measurements())["ticktext"]
    assert len(labels) == 12
    assert labels[4] == "100 at<br>100 Hz<br>3 trains<br>9 s apart"
