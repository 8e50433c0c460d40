"""Sheets as labs lay them out: each reads rightly, or asks with a hint that leads there."""

import shlex
from datetime import datetime, timedelta

import numpy as np
import openpyxl
import pandas as pd
import pytest
from harness import ROOT

from discsyn import (
    AssumptionWarning,
    DiscsynWarning,
    InputError,
    Question,
    read_measurements,
    read_spikes,
)
from discsyn.cli import main

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

FILES = ROOT / "tests/lab_files"
TETANUS = {"frequency": 100, "spikes": 100}
MINUTES = range(-10, 41, 2)


def read(source, columns=None, **answers):
    source = source.encode() if isinstance(source, str) else source
    return read_measurements(source, columns=columns, assume=TETANUS | answers)


def following_hints(source, **answers):
    try:
        return read(source, **answers)
    except Question as question:
        (doubt,) = question.reading.doubts
        return read(source, {doubt.key: doubt.guess}, **answers)


def course(baseline, ratio, minutes=MINUTES, induction=0):
    return [baseline * (ratio if minute >= induction else 1) for minute in minutes]


def text(*rows, between=","):
    return "\n".join(between.join(map(str, row)) for row in rows)


def down(*columns):
    return text(*zip(*columns, strict=True))


@pytest.mark.parametrize(
    ("name", "answers", "delta_g"),
    [
        ("minutes_colon_seconds.csv", {"induction": 10}, [0.5]),
        ("line_per_slice_remarks.csv", {}, [-0.1, -0.4, -0.05, -0.15, -0.3]),
        ("two_hundred_slices.csv", {}, ([-0.3, -0.2, -0.1] * 67)[:200]),
        ("block_above_minutes.csv", {}, [-0.2]),
        ("sweeps_without_time.xlsx", {"sweep_s": 20, "induction": 10}, [0.3, 0.6, 0.4]),
        ("merged_group_headings.xlsx", {}, [0.6, 0.5, 0.2, 0.1]),
        ("file_changes_mid_recording.csv", {"induction": 5}, [-0.4, -0.25]),
        ("r_row_names_course.csv", {}, [0.4]),
        ("slice_lost_early.csv", {"short": "omit"}, [0.4, 0.4]),
    ],
)
def test_each_sheet_and_its_saved_reading(name, answers, delta_g, tmp_path):
    data = following_hints(FILES / name, **answers)
    assert data.delta_g == pytest.approx(delta_g)
    data.reading.save(tmp_path / "lab.toml")
    again = read_measurements(FILES / name, reading=tmp_path / "lab.toml")
    assert again.delta_g.tolist() == data.delta_g.tolist()
    assert (again.series, again.protocols) == (data.series, data.protocols)


@pytest.mark.parametrize(
    ("heading", "form", "induction"),
    [
        ("Time", "{}:00", 10),
        ("Time (mm:ss)", "{:02}:00", 10),
        ("Zeit", "{}:00.0", 10),
        ("Time (hh:mm)", "14:{:02}", 10),
        ("Time", "25:{:02}:00", 1510),
    ],
)
def test_times_with_colons(heading, form, induction):
    minutes = range(0, 50, 2)
    data = read(
        down([heading, *map(form.format, minutes)], ["slope", *course(-0.4, 1.5, minutes, 10)]),
        induction=induction,
    )
    assert data.delta_g == pytest.approx([0.5])
    assert data.courses[0].minutes[[0, -1]] == pytest.approx([-10, 38])


def test_a_time_that_could_be_hours_or_minutes_is_asked_about():
    with pytest.raises(Question, match="hours:minutes") as asked:
        read("Time,slope\n14:00,2\n14:05,2\n14:40,3", induction=10)
    assert asked.value.flag == "--column 1=minutes:h"


@pytest.mark.parametrize(
    "cell", [timedelta, lambda minutes: datetime(1899, 12, 31) + timedelta(minutes=minutes)]
)
def test_a_duration_of_more_than_a_day(cell, tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Time", "slope"])
    for minutes, slope in ((1440, 2), (1445, 2), (1500, 3)):
        book.active.append([cell(minutes=minutes), slope])
    book.save(tmp_path / "long.xlsx")
    assert read(tmp_path / "long.xlsx", induction=1450).courses[0].minutes.tolist() == [-10, -5, 50]


@pytest.mark.parametrize(
    "notes",
    [
        "Age,21\nTemp,32\nTime (min),slope",
        "Experiment 4\nMouse,m3\nAge,21\n\nTime (min),slope\n",
        "Mouse,m3\nAge,21\nRs,12\nRemark,fine",
        "Gain,1000",
    ],
)
def test_notes_above_the_numbers(notes):
    assert following_hints(f"{notes}\n{down(MINUTES, course(2, 1.5))}").delta_g.tolist() == [0.5]


def test_a_line_for_each_slice_under_notes_with_groups_drugs_and_remarks():
    sheet = text(
        ["Rig", 2],
        ["Slice", "Genotype", "Drug", "Comment", *(f"{t} min" for t in MINUTES), "Notes"],
        ["a", "WT", "", "good LTP", *course(2, 1.5), "keep"],
        ["b", "WT", "APV", "no potentiation", *course(0.3, 1), ""],
        ["c", "KO", "", "slope drifts", *course(1, 1.2), ""],
    )
    data = read(sheet)
    assert (data.delta_g.round(9).tolist(), data.series) == ([0.5, 0, 0.2], ["WT", "WT, APV", "KO"])
    assert [tuple(protocol.block) for protocol in data.protocols] == [(), ("nmda",), ()]


def test_a_bad_cell_across_is_named_and_costs_no_slice():
    sheet = "Time (min),-10,-5,20,30\na,2,2,3,3\nb,2,2.o,3,3\nc,1,1,2,2"
    with pytest.raises(Question, match="Cell C3: expected a number"):
        read(sheet)
    assert read(sheet, bad_cells="omit").delta_g.tolist() == [0.5, 0.5, 1]
    assert read(sheet, skip=3).series == ["a", "c"]


def test_a_word_in_one_heading_leaves_out_no_other_recording():
    columns = [[name, *course(100, 0.8)] for name in ("anna first", "anna clear ltd", "ben noisy")]
    assert read(down(["min", *MINUTES], *columns)).delta_g == pytest.approx([-0.2] * 3)


@pytest.mark.parametrize(
    "headings",
    [
        "Time (min),WT,,KO,\n,anna,ben,carl,dora",
        "min,WT,,KO,\nmin,Y1,Y2,Y1,Y2",
        "Time (min),WT,WT,KO,KO\n,s1,s2,s3,s4",
        "Genotype,WT,,KO,\nTime (min),230415a,230415b,230416a,230416b",
        "A title\n,WT,,KO,\nTime (min),slope,slope,slope,slope",
    ],
)
def test_groups_above_their_recordings(headings):
    data = read(f"{headings}\n{down(MINUTES, *(course(2, r) for r in (1.6, 1.5, 1.2, 1.1)))}")
    assert data.delta_g == pytest.approx([0.6, 0.5, 0.2, 0.1])
    assert data.series == ["WT", "WT", "KO", "KO"]


def test_a_drug_under_a_group_is_given():
    data = read(",WT,,KO,\nmin,control,APV,control,APV\n-5,1,1,1,1\n30,1.5,1,1.2,1")
    assert [tuple(protocol.block) for protocol in data.protocols] == [(), ("nmda",)] * 2


SWEEPS = np.arange(90) / 3
FIRST, SECOND = course(-0.3, 1.5, SWEEPS, 10), course(-0.5, 1.1, SWEEPS, 10)


@pytest.mark.parametrize(
    "sheet",
    [
        down(FIRST, SECOND),
        down(["Sweep", *range(1, 91)], ["a", *FIRST], ["b", *SECOND]),
        down(["", *range(90)], ["a", *FIRST], ["b", *SECOND]),
        down(["slice", *"a" * 90, *"b" * 90], ["slope (mV/ms)", *FIRST, *SECOND]),
        down(["who", *["anna", "ben"] * 90], ["slope", *np.ravel([FIRST, SECOND], "F")]),
        down(["sweep", *range(90), *range(90)], ["slope", *FIRST, *SECOND]),
        text(["a", *FIRST], ["b", *SECOND]),
        text(["slice", *range(1, 91)], ["a", *FIRST], ["b", *SECOND]),
        pd.DataFrame({"a": FIRST, "b": SECOND}),
        text(
            ["Cell", "Age", *(f"Sweep {n}" for n in range(90))], [1, 21, *FIRST], [2, 25, *SECOND]
        ),
        text(["Cell", *range(1, 91)], [1, *FIRST], [2, *SECOND]),
        down(["#", *range(1, 91)], ["a", *FIRST], ["b", *SECOND]),
    ],
)
def test_sweeps_with_no_times(sheet):
    data = read(sheet, sweep_s=20, induction=10)
    assert data.delta_g == pytest.approx([0.5, 0.1])
    assert data.courses[1].minutes == pytest.approx(SWEEPS - 10)


def test_a_skipped_sweep_keeps_its_time():
    data = read(down(["slope", *FIRST]), sweep_s=20, induction=10, skip=5)
    assert data.courses[0].minutes == pytest.approx(np.delete(SWEEPS, 3) - 10)


def test_many_rows_of_one_protocol_are_not_recordings_unasked():
    sheet = down(["ratio", *course(1, 1.5, SWEEPS, 10)])
    with pytest.warns(AssumptionWarning, match="Each of the 90 rows"):
        read(sheet)
    assert len(read(sheet, kind="table").series) == 90
    with pytest.raises(Question, match="No column is known to hold the times"):
        read(sheet, induction=10)


@pytest.mark.parametrize("headings", ["File,min,slope", "abf,min,slope"])
def test_a_file_that_changes_during_a_recording(headings):
    rows = [
        [f"{cell}_{(t > -6) + (t > 20)}.abf", t, value]
        for cell, ratio in (("a", 1.5), ("b", 1.1))
        for t, value in zip(MINUTES, course(2, ratio), strict=True)
    ]
    assert read(f"{headings}\n{text(*rows)}").delta_g == pytest.approx([0.5, 0.1])


@pytest.mark.parametrize("between", [",", " ", "\t"])
@pytest.mark.parametrize("names", [['"4"', '"9"', '"10"'], ["1", "2", "3"]])
def test_rs_row_names(names, between):
    rows = zip(names, [-10, -5, 30], [2, 2, 3], strict=True)
    assert read(text(["minutes", "slope"], *rows, between=between)).delta_g.tolist() == [0.5]
    spikes = text(['"time_ms"'], *zip(names, [12.5, 40, 90], strict=True), between=between)
    assert read_spikes(spikes.encode()).times.tolist() == [12.5, 40, 90]
    rows = zip(names, [7, 8, 7], [12.5, 40, 90], strict=True)
    spikes = text(["unit", "time_ms"], *rows, between=between)
    assert read_spikes(spikes.encode(), 7).times.tolist() == [12.5, 90]


def test_a_last_column_with_no_heading_is_no_sign_of_row_names():
    with pytest.raises(InputError, match="3 values under 2 headings"):
        read_measurements(b"frequency,ratio\n1,0.9,0.1\n2,0.8,0.1\n3,0.8,0.1", assume={"spikes": 9})


def test_a_slice_that_was_lost_early_is_named():
    with pytest.warns(AssumptionWarning, match="c' at minute 12"):
        read(FILES / "slice_lost_early.csv")
    assert len(read(FILES / "slice_lost_early.csv", short="keep").series) == 3


def test_all_that_are_left_out_are_counted():
    rows = [[f"s{n}", t, 1] for n in range(12) for t in (-5, 30 if n == 0 else 10)]
    data = read(text(["slice", "min", "ratio"], *rows), window="25:30")
    assert any("11 recordings" in note and "(and 1 more)" in note for note in data.notes)


def test_a_name_in_another_letter_case():
    sheet = "group,ratio\nWT,1.5\nwt,1.4\nWT,1.6\nKO,1"
    with pytest.warns(AssumptionWarning, match="'wt' for 'WT'"):
        assert read(sheet).series == ["WT", "WT", "WT", "KO"]
    assert read(sheet, case="matters").series[1] == "wt"


def test_a_column_is_not_guessed_from_its_place(capsys):
    line = ["compare", str(FILES / "no_headings_frequency_first.dat")]
    assert main(line) == 2
    cause, numbers, first_row, *rest = capsys.readouterr().err.splitlines()
    assert cause.endswith("Use --column NUMBER=ROLE.")
    assert (numbers.split()[-1], first_row.split()) == ("4", ["2", "8", "0.05", "0.07"])
    assert "minutes" in rest[-2]
    roles = "--column 1=frequency --column 2=delay --column 3=strength --assume repeats=5"
    assert main([*line, *shlex.split(roles)]) == 0


@pytest.mark.parametrize(
    "answer",
    [
        {"induction": 10}, {"window": "1:2"}, {"sweep_s": 20}, {"sheet": "WT"}, {"variable": "x"},
        {"spikes": 5}, {"delay": 3}, {"rest": 20}, {"burst_rate": 5}, {"delay_to": "first"},
        {"short": "omit"},
    ],
)  # fmt: skip
def test_an_answer_that_has_no_effect_is_a_warning(answer):
    with pytest.warns(DiscsynWarning, match=f"'{next(iter(answer))}=.*' has no effect"):
        read_measurements(b"delay_ms,ratio\n10,1.5", assume={"repeats": 60, "rate": 1} | answer)


def test_so_it_is_for_spikes_and_on_the_command_line(capsys):
    with pytest.warns(DiscsynWarning, match="'bin_ms=2' has no effect"):
        read_spikes(b"time_ms\n10\n30", assume={"bin_ms": 2})
    assert main(["compare", str(FILES / "c_empty_strength.csv"), "--assume", "induction=5"]) == 0
    assert "warning: The answer 'induction=5' has no effect" in capsys.readouterr().err


def test_replicates_beside_an_empty_margin():
    assert read(",min,WT,\n,-5,2,2\n,30,3,2.5").delta_g.tolist() == [0.5, 0.25]


def test_a_title_of_several_cells_names_no_groups():
    sheet = b"Fig 2;LTP;CA1\n;remark;Hz;y\n;a;1;0.8\n;b;100;1.5"
    data = read_measurements(sheet, columns={"y": "strength"}, assume={"spikes": 10})
    assert data.series == ["measured"] * 2


def test_blank_sweeps_keep_their_time():
    cells = [np.nan if 5 <= sweep < 20 else value for sweep, value in enumerate(FIRST)]
    frame = pd.DataFrame({"a": cells, "b": cells})
    for sheet in (frame, frame.to_csv(index=False), frame.to_csv(index=False, na_rep="NaN")):
        assert read(sheet, sweep_s=20, induction=10).delta_g == pytest.approx([0.5, 0.5])


def test_phases_are_no_recordings_and_sweeps_that_count_twice_are_refused():
    phases, numbers = ["BL"] * 30 + ["post HFS"] * 60, [*range(30), *range(60)]
    answers = {"sweep_s": 20, "induction": 10}
    assert read(down(["Period", *phases], ["slope", *FIRST]), **answers).delta_g == pytest.approx(
        [0.5]
    )
    sheet = down(["Period", *phases], ["Sweep", *numbers], ["slope", *FIRST])
    with pytest.raises(InputError, match="start again within a recording"):
        read(sheet, **answers)
    assert read(sheet, {"Sweep": "unused"}, **answers).delta_g == pytest.approx([0.5])


def labelled(headings, *labels):
    rows = ([*own.split(","), 2, 2, 3] for own in labels)
    return text([headings, "-10 min", "-5 min", "30 min"], *rows)


def test_across_a_bath_is_given_and_other_words_that_recur_are_asked_about():
    data = read(labelled("Slice,Bath", "a,normal", "b,APV", "c,MPEP"))
    assert [tuple(protocol.block) for protocol in data.protocols] == [(), ("nmda",), ()]
    sheet = labelled("ID,Line", "a,WT", "b,WT", "c,KO", "d,KO")
    with pytest.warns(AssumptionWarning, match="Column B, 'Line', is not used"):
        read(sheet)
    assert read(sheet, groups="B").series == ["WT", "WT", "KO", "KO"]


def test_across_each_line_may_state_its_protocol():
    sheet = labelled("Slice,Frequency (Hz),Pulses,Trains,Rest (min)", "a,100,100,2,5", "b,1,900,1,")
    tetani, slow = read_measurements(sheet.encode()).protocols
    assert (tetani.stages[1].wait, slow.isi, slow.spikes) == (5, 1000, 900)


def test_if_most_recordings_are_short_a_common_window_is_offered():
    sheet = "min,a,b,c\n-5,1,1,1\n60,1.5,1.5,1.5\n120,,,1.2"
    with pytest.warns(AssumptionWarning, match="'window': '55:60'"):
        read(sheet)
    assert read(sheet, window="55:60").delta_g.tolist() == [0.5] * 3


def test_a_star_beside_a_result_may_mark_significance():
    sheet = b"Hz,pulses,ratio\n1,900,0.75*\n10,900,1"
    with pytest.warns(AssumptionWarning, match="significance"):
        assert read_measurements(sheet).delta_g.tolist() == [0]
    assert read_measurements(sheet, assume={"stars": "ignore"}).delta_g.tolist() == [-0.25, 0]
