"""Time courses: each recording becomes a measurement of its lasting change."""

import json

import numpy as np
import pytest
from harness import ROOT

from discsyn import AssumptionWarning, InputError, Question, Stage, predict, read_measurements
from discsyn.cli import main

FILES = ROOT / "tests/lab_files"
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


MINUTES = range(-10, 41)


def level(minute, baseline, ratio, induction=0):
    return baseline * (ratio if minute >= induction else 1)


def lines(headings, *cells, minutes=MINUTES):
    """A table with a block of lines for each function from a minute to its cells."""
    rows = [",".join(map(str, of(minute))) for of in cells for minute in minutes]
    return "\n".join([headings, *rows])


def wide(headings, *recordings):
    return lines(f"Time (min),{headings}", lambda t: [t, *(level(t, *own) for own in recordings)])


def long(headings, *recordings):
    blocks = [lambda t, own=own: [own[0], t, level(t, *own[1:])] for own in recordings]
    return lines(f"{headings},Time (min),slope", *blocks)


@pytest.mark.parametrize(
    ("text", "delta_g"),
    [
        (long("slice", (1, 0.5, 1.5), (2, 1.5, 1.1)), [0.5, 0.1]),
        (long("slice", (1, 60, 1.5), (2, 140, 1.1)), [0.5, 0.1]),
        (long("slice", (1, -0.5, 1.5), (2, 0.5, 1.1)), [0.5, 0.1]),
        (long("slice", *[(n, 0.1, 1.5) for n in range(5)], (5, 1.5, 2.5)), [0.5] * 5 + [1.5]),
        (wide("S1,S2,S3", (0.4, 1.5), (0.99, 1.3), (101, 1.1)), [0.5, 0.3, 0.1]),
        (wide("Control,KO", (0.85, 1.5), (0.6, 1.1)), [0.5, 0.1]),
        (wide("EPSP control (mV),EPSP KO (mV)", (0.85, 1.5), (0.6, 1.1)), [0.5, 0.1]),
        (lines("min,slope", lambda t: [t, level(t, -0.3, 1.5) if t else -9]), [0.5]),
    ],
)
def test_raw_responses_are_not_taken_for_normalised_ones(text, delta_g):
    assert read(text).delta_g == pytest.approx(delta_g)


def test_the_scale_is_not_asked_for_while_the_baseline_is_unknown():
    text = lines("Time (min),slope", lambda t: [t, level(t, 0.3, 1.5, 10)], minutes=range(50))
    with pytest.raises(Question) as asked:
        read(text)
    assert asked.value.flag == "--assume induction=VALUE"
    assert read(text, induction=10).delta_g == pytest.approx([0.5])


@pytest.mark.parametrize(
    ("headings", "first", "second", "series"),
    [
        ("Slice,Channel", "1,1", "1,2", ["measured"] * 2),
        ("Mouse,Date", "m1,2023-01-01", "m1,2023-01-02", ["measured"] * 2),
        ("Mouse", "m1", "m1", ["measured"] * 2),
        ("Group,Slice,Pathway", "WT,1,test", "WT,1,other", ["WT, test", "WT, other"]),
        ("Genotype,Condition", "WT,a", "KO,a", ["WT, a", "KO, a"]),
    ],
)
def test_recordings_are_never_pooled(headings, first, second, series):
    data = read(long(headings, (first, -0.3, 1.5), (second, -0.5, 1.1)))
    assert (data.delta_g.tolist(), data.series) == (pytest.approx([0.5, 0.1]), series)


def test_a_label_on_a_recordings_first_line_holds_for_the_rest():
    data = read(
        lines(
            "group,min,slope",
            lambda t: ["WT" if t == -10 else "", t, level(t, -0.3, 1.5)],
            lambda t: ["KO" if t == -10 else "", t, level(t, -0.5, 1.1)],
        )
    )
    assert (data.delta_g.tolist(), data.series) == (pytest.approx([0.5, 0.1]), ["WT", "KO"])


@pytest.mark.parametrize(
    ("heading", "label", "block"),
    [
        ("Condition", lambda t: "baseline" if t < 0 else "post", ()),
        ("drug", lambda t: "AP5" if -5 <= t < 5 else "none", ("nmda",)),
        ("Stim freq (Hz)", lambda t: 0.05 if t else 100, ()),
    ],
)
def test_a_label_that_changes_during_a_recording_counts_at_the_induction(heading, label, block):
    data = read(lines(f"min,{heading},slope", lambda t: [t, label(t), level(t, -0.3, 1.5)]))
    assert data.delta_g == pytest.approx([0.5])
    assert (tuple(data.protocols[0].block), data.protocols[0].isi) == (block, 10)


@pytest.mark.parametrize(
    ("text", "delta_g"),
    [
        (wide("Control,Drug", (100, 1.5), (100, 1.1)), [0.5, 0.1]),
        (wide("slice 1,slice 2b,230415a", (1, 1.5), (1, 1.3), (1, 1.1)), [0.5, 0.3, 0.1]),
        (wide("slope (mV/ms),Stim (uA)", (-0.5, 1.5), (40, 1)), [0.5]),
        (wide("Raw slope,Norm slope", (-0.5, 1.5), (1, 1.5)), [0.5]),
        (wide("Mean,Lower,Upper", (100, 1.5), (95, 145 / 95), (105, 155 / 105)), [0.5]),
        (wide("slice 1,slice 2,Mean (%)", (0.5, 1.5), (0.8, 1.3), (100, 1.4)), [0.5, 0.3]),
        (
            wide("A1,A2,A mean,B1,B2,B mean", *[(1, r) for r in (1.5, 1.3, 1.4, 1.1, 1.2, 1.15)]),
            [0.5, 0.3, 0.1, 0.2],
        ),
        (lines("Bin,min,WT", lambda t: [t + 11, t, level(t, 100, 1.5)]), [0.5]),
        ("min,WT mean,WT n,KO mean,KO n\n-5,100,8,100,7\n30,150,7,110,6", [0.5, 0.1]),
        ("min,slice 1,min,slice 2\n-10,2,-5,4\n-5,2,10,6\n30,3,35,5", [0.5, 0.25]),
        ("Time (min),Time from HFS (min),slope\n0,-10,2\n5,-5,2\n40,30,3", [0.5]),
    ],
)
def test_which_columns_are_recordings(text, delta_g):
    assert read(text).delta_g == pytest.approx(delta_g)


def test_a_column_that_is_like_a_recording_is_left_out_only_with_a_warning():
    with pytest.warns(AssumptionWarning, match="'Naive' is not used, but could be another"):
        read(wide("Potentiation,Naive", (1, 1.5), (1, 1.1)))


@pytest.mark.parametrize(
    "text",
    [
        "min,mean_WT,mean_APV,sem_WT,sem_APV\n-5,100,100,1,1\n30,150,110,4,3",
        ",WT,,APV,\nTime (min),Mean,SEM,Mean,SEM\n-5,100,1,100,1\n30,150,4,110,3",
    ],
)
def test_groups_keep_their_names_and_errors(text):
    data = read(text)
    assert data.error == pytest.approx([0.04, 0.03])
    assert [tuple(protocol.block) for protocol in data.protocols] == [(), ("nmda",)]


def test_a_curve_with_a_column_of_minutes_is_no_time_course():
    text = b"EPSP-AP delay (ms),ratio,time (min)\n-10,0.8,30\n10,1.3,45\n50,1.1,60"
    with pytest.warns(AssumptionWarning):
        assert read_measurements(text).x.tolist() == [-10, 10, 50]


def test_sweep_numbers_are_not_offered_as_the_strength():
    with pytest.raises(InputError, match="no column is known to hold its times"):
        read("Sweep,Slope (mV/ms)\n1,-0.5\n2,-0.5\n3,-0.7")


@pytest.mark.parametrize(
    ("text", "series"),
    [
        ("Time (min),WT,,KO,\n-5,100,100,100,100\n30,150,140,110,120", ["WT", "WT", "KO", "KO"]),
        (
            "Slice,Group,-10 min,-5 min,30 min\na,WT,2,2,3\nb,WT,1,1,1.4\nc,KO,1,1,1.1\nd,KO,5,5,6",
            ["WT", "WT", "KO", "KO"],
        ),
        ("Cell,-10 min,-5 min,30 min\n1,2,2,3\n2,1,1,1.4\n3,1,1,1.1\n4,5,5,6", [*"1234"]),
    ],
)
def test_replicates_under_one_name_and_labelled_lines(text, series):
    data = read(text)
    assert (data.delta_g.tolist(), data.series) == (pytest.approx([0.5, 0.4, 0.1, 0.2]), series)


def test_errors_with_no_heading_are_no_replicates():
    with pytest.raises(InputError, match="5 values under 4 headings"):
        read("Time (min),WT,,KO,\n-5,100,2,100,3\n30,150,5,110,4")


@pytest.mark.parametrize("hour", ["00", "14"])
def test_times_as_a_clock_shows_them(hour):
    text = f"Time,Slope (mV/ms)\n{hour}:00:00,-2\n{hour}:05:30,-2\n{hour}:40:00,-3"
    data = read(text, induction=10)
    assert (data.delta_g.tolist(), data.courses[0].minutes.tolist()) == ([0.5], [-10, -4.5, 30])


@pytest.mark.parametrize("order", [lambda row: int(row.split(",")[1]), lambda row: row[::-1]])
def test_lines_of_recordings_may_be_mixed(order):
    headings, *rows = long("drug", ("", 0.5, 1.5), ("AP5", 0.3, 1.1)).split("\n")
    data = read("\n".join([headings, *sorted(rows, key=order)]))
    by_series = dict(zip(data.series, data.delta_g, strict=True))
    assert (by_series, len(data.series)) == (pytest.approx({"measured": 0.5, "AP5": 0.1}), 2)


@pytest.mark.parametrize(
    ("text", "delta_g"),
    [
        ("min,a,b\n-10,0.02,0.03\n-5,-0.01,0.01\n30,0.5,0.04", [0.5, 0.04]),
        ("slice,min,y\n1,-10,4\n1,-5,-6\n1,30,50\n2,-10,7\n2,-5,5\n2,30,20", [0.5, 0.2]),
        ("min,slope (mV/ms),,Stim (uA)\n-5,2,,40\n0,4,,80\n30,3,,40", [0.5]),
    ],
)
def test_noisy_changes_and_a_stimulus_that_varies(text, delta_g):
    assert read(text).delta_g == pytest.approx(delta_g)


def test_a_group_above_its_slices():
    text = ",WT,,APV,\nmin,slice 1,slice 2,slice 1,slice 2\n-5,1,1,1,1\n30,1.5,1.4,1.1,1"
    assert read(text).series == ["WT", "WT", "APV", "APV"]


def test_a_small_steady_baseline_is_raw():
    assert read(wide("slope", (0.2, 12))).delta_g == pytest.approx([11])


def test_which_of_two_errors_is_asked():
    text = "min,Mean,SD,SEM\n-5,100,3,1\n30,150,12,4"
    with pytest.raises(Question, match="could both be the error"):
        read(text)
    data = read_measurements(text.encode(), columns={"SEM": "error"}, assume=TETANUS)
    assert data.error == pytest.approx([0.04])


def test_unlabelled_lines_that_share_a_time_are_not_split_without_a_word():
    text = "Time (min),slope\n-5,1\n-5,2\n30,1.5\n30,2.2"
    with pytest.warns(AssumptionWarning, match="taken as different recordings"):
        assert read(text).delta_g == pytest.approx([0.5, 0.1])
