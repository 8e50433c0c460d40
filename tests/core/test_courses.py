"""Time courses: each recording becomes a measurement of its lasting change."""

import json
from pathlib import Path

import numpy as np
import pytest

from discsyn import InputError, Question, Stage, predict, read_measurements
from discsyn.cli import main

FILES = Path(__file__).with_name("lab_files")
TETANUS = {"frequency": 100, "spikes": 100}


def read(text, **answers):
    return read_measurements(text.encode(), assume=TETANUS | answers)


@pytest.mark.parametrize(
    ("name", "delta_g", "series"),
    [
        ("c_course_mean_percent.csv", [0.5], ["measured"]),
        ("c_course_wide_percent.csv", [0.5, 0.44, 0.56], ["slice 1", "slice 2", "slice 3"]),
        ("c_course_wide_raw.csv", [0.5, 0.4], ["slice 1 slope (mV/ms)", "slice 2 slope (mV/ms)"]),
        ("c_course_long_percent.csv", [0.52, 0.48, 0.1], ["WT", "WT", "KO"]),
        ("c_course_long_raw.csv", [0.5, 0.1], ["WT", "KO"]),
    ],
)
def test_only_the_protocol_is_asked_for(name, delta_g, series):
    with pytest.raises(Question, match="time course") as asked:
        read_measurements(FILES / name)
    assert asked.value.flag == "--assume frequency=100 --assume spikes=100"
    data = read_measurements(FILES / name, assume=TETANUS)
    assert (data.delta_g.tolist(), data.series) == (pytest.approx(delta_g), series)
    assert {*data.protocols} == {Stage(isi=10, spikes=100)}
    assert [course.percent[-1] / 100 - 1 for course in data.courses] == pytest.approx(delta_g)


@pytest.mark.parametrize(
    ("text", "delta_g"),
    [
        ("Time (s),EPSC (pA)\n-300,-100\n-20,-100\n1800,-150", [0.5]),
        ("min,change (%)\n-10,1\n-5,-1\n30,50", [0.5]),
        ("Zeit [min],Antwort\n-10,2\n-5,2\n30,3", [0.5]),
        ("time,norm. EPSP\n-10 min,1\n-5 min,1\n30 min,1.5", [0.5]),
        ("Time (min),a,b,mean,sem\n-5,100,100,100,0\n30,140,160,150,10", [0.4, 0.6]),
        ("Time (min),slice 1,slice 2\n-5,100,100\n20,130,160\n30,140,", [0.4, 0.6]),
        ("Time (min),slope (mV/ms),Rs (MΩ),sweep,temp\n-5,2,10,1,32\n30,3,11,2,32", [0.5]),
        ("cell,t (min),EPSP (mV),EPSP (% baseline)\na,-5,2,100\na,30,3,150", [0.5]),
        ("group,minutes,EPSP\nWT,-5,2\nWT,30,3\nWT,-5,4\nWT,30,5", [0.5, 0.25]),
        ("prep,minutes,EPSP\nx,-5,2\ny,-5,4\nx,30,3\ny,30,5", [0.5, 0.25]),
        ("min,Control,,KO,\n,Mean,SEM,Mean,SEM\n-5,100,1,100,1\n30,150,4,110,3", [0.5, 0.1]),
        ("Time (min),-10,-5,30\nslice a,2,2,3\nslice b,4,4,5", [0.5, 0.25]),
        ("group,min,Slope Mv Ms\nwt.,-10,1\nWT,-5,3\nWT,30,3", [0.5]),
        ("min,EPSP control,EPSP KO\n-5,2,2\n30,3,2.2", [0.5, 0.1]),
    ],
)  # fmt: skip
def test_other_shapes(text, delta_g):
    assert read(text).delta_g == pytest.approx(delta_g)


def test_errors_and_drugs_go_with_their_group():
    data = read("time_min,ctrl mean,ctrl sem,APV mean,APV sem\n-5,2,0.1,4,0.1\n30,3,0.2,4,0.2")
    assert data.delta_g.tolist() == [0.5, 0]
    assert data.error == pytest.approx([0.1, 0.05])
    assert [tuple(protocol.block) for protocol in data.protocols] == [(), ("nmda",)]


def test_the_error_of_a_mean_is_not_that_of_the_slice_before_it():
    data = read("Time (min),slice 1,slice 2,Mean,SEM\n-5,100,100,100,0\n30,140,160,150,10")
    assert np.isnan(data.error).tolist() == [True, True]


def test_the_lasting_change_is_the_mean_of_the_last_five_minutes_or_of_a_window():
    text = "Time (min),% of baseline\n" + "".join(f"{t},{100 + max(t, 0)}\n" for t in range(-5, 31))
    assert read(text).delta_g == pytest.approx([0.28])
    assert read(text, window="10:20").delta_g == pytest.approx([0.15])
    with pytest.raises(InputError, match="No recording has a point in that window"):
        read(text, window="40:50")


def test_the_induction_is_asked_for_if_no_time_lies_before_it():
    text = "Time (min),slope (mV/ms)\n0,2\n5,2\n15,4\n40,3"
    with pytest.raises(Question) as asked:
        read_measurements(text.encode())
    assert {doubt.key for doubt in asked.value.reading.doubts} == {*TETANUS, "induction"}
    data = read(text, induction=10)
    assert (data.delta_g.tolist(), data.courses[0].minutes.tolist()) == ([0.5], [-10, -5, 5, 30])
    assert read("Time (min),% of baseline\n5,180\n30,150", induction=0).delta_g.tolist() == [0.5]


def test_columns_may_give_each_recording_its_protocol():
    text = "Hz,pulses,time (min),ratio\n100,100,-5,1\n100,100,30,1.5\n1,900,-5,1\n1,900,45,0.75"
    data = read_measurements(text.encode())
    assert list(data.protocols) == [Stage(isi=10, spikes=100), Stage(isi=1000, spikes=900)]
    assert data.delta_g.tolist() == [0.5, -0.25]


@pytest.mark.parametrize(
    "text", ["Time,EPSP\n-5,1\n30,1.5", "-15 99\n-10 101\n-5 100\n5 180\n10 160\n30 150"]
)
def test_a_time_course_with_no_unit_is_offered_as_one(text):
    with pytest.raises(Question) as asked:
        read(text)
    assert asked.value.flag == "--column 1=minutes:min"
    data = read_measurements(text.encode(), columns={1: "minutes:min"}, assume=TETANUS)
    assert data.delta_g == pytest.approx([0.5])


def test_compare_and_fit_from_the_command_line(capsys):
    line = [str(FILES / "c_course_wide_percent.csv"), "--json"]
    line += ["--assume", "frequency=100", "--assume", "spikes=100"]
    assert main(["compare", *line]) == 0
    answer = json.loads(capsys.readouterr().out)
    assert answer["measured"] == [0.5, 0.44, 0.56]
    assert answer["predicted"] == pytest.approx(3 * predict([Stage(isi=10, spikes=100)]).tolist())
    assert main(["fit", "--free", "f_scale", *line]) == 0
    assert json.loads(capsys.readouterr().out)["rmse"] < answer["rmse"]
