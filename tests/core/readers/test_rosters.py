"""Which recordings a sheet holds, and which group each is in."""

import io
import json
import warnings
from datetime import datetime, timedelta

import numpy as np
import openpyxl
import pytest
from harness import ROOT

from discsyn import AssumptionWarning, InputError, Question, read_measurements, read_spikes
from discsyn.cli import main
from discsyn.data.summary import Summary
from discsyn.kernel.budget import OverBudget, step_limit
from discsyn.readers.data_points.names import stems_of

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

FILES = ROOT / "tests/lab_files"
TETANUS = {"frequency": 100, "spikes": 100}
TWO = "{} +55.0 ± 5.0% (n = 2); {} +15.0 ± 5.0% (n = 2)"
WT_KO = TWO.format("WT", "KO")
PANELS = "Controls +50.0 ± 10.0% (n = 2); Treated +15.0 ± 5.0% (n = 2)"
SHEET = """Time (min),WT 1,WT 2,WT 3,APV 1,APV 2
-10,0.3,0.4,0.5,0.6,0.5
-2,0.5,0.4,0.5,0.6,0.5
30,0.8,0.6,0.2,0.66,0.5
"""


def read(source, columns=None, reading=None, **answers):
    source = source.encode() if isinstance(source, str) else source
    return read_measurements(source, columns=columns, assume=TETANUS | answers, reading=reading)


def found(data):
    return Summary(data, data.delta_g).headline().removeprefix("Lasting change: ")


def groups(data):
    return [course.group for course in data.courses]


def reasons(data):
    return {entry.name: entry.reason for entry in data.reading.roster if not entry.counts}


def workbook(lines, hidden_rows=(), hidden_columns=""):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for line in lines:
        book.active.append(line)
    for row in hidden_rows:
        book.active.row_dimensions[row].hidden = True
    for column in hidden_columns:
        book.active.column_dimensions[column].hidden = True
    book.save(file)
    return file.getvalue()


@pytest.mark.parametrize(
    ("name", "answers", "headline", "asked"),
    [
        ("group_in_brackets.csv", {}, WT_KO, ""),
        ("group_is_a_number.csv", {}, TWO.format("P14", "P60"), ""),
        ("groups_none_and_na.csv", {}, TWO.format("none", "NA"), ""),
        ("tables_with_their_own_times.xlsx", {}, WT_KO, ""),
        ("tables_with_their_own_times.xlsx", {"groups": 1}, WT_KO, ""),
        ("tables_with_their_own_times.xlsx", {"groups": 1, "numbers": "A3"}, WT_KO, ""),
        ("tables_with_their_own_times.xlsx", {"numbers": "A3"}, WT_KO, ""),
        ("group_with_a_sign.csv", {}, TWO.format("APV-", "APV+"), ""),
        ("group_named_se.csv", {}, TWO.format("Sham", "SE"), "count:SE 1"),
        ("tables_stacked.xlsx", {}, WT_KO, ""),
        ("tables_stacked.xlsx", {"numbers": "A3"}, WT_KO, ""),
        ("tables_stacked.xlsx", {"numbers": "A3:C7,A11"}, WT_KO, ""),
        ("raw_beside_normalised.csv", {}, WT_KO, "copies"),
        ("means_at_the_right.csv", {}, WT_KO, "summaries"),
        ("mean_label_higher.xlsx", {"numbers": "B6:H12"}, "+50.0 ± 20.8% (n = 3)", "summaries"),
        ("slices_named_by_date.csv", {}, "+50.0 ± 12.9% (n = 4)", ""),
        ("hidden.xlsx", {}, "+50.0 ± 10.0% (n = 2)", "hidden"),
        ("hidden.xlsx", {"hidden": "keep"}, "+10.0 ± 40.4% (n = 3)", ""),
        ("placeholder_in_one_slice.csv", {"short": "keep"}, "+60.0 ± 11.5% (n = 3)", "bad_cells"),
        ("panels_side_by_side.xlsx", {}, PANELS, ""),
        ("panels_side_by_side.xlsx", {"numbers": "C5:E11"}, "+50.0 ± 10.0% (n = 2)", ""),
        ("panels_side_by_side.xlsx", {"numbers": "G5:I11"}, "+15.0 ± 5.0% (n = 2)", ""),
        ("normalised_to_late_baseline.csv", {}, "+50.0 ± 10.0% (n = 2)", "scale"),
        ("mean_sd_n.csv", {}, "+50.0 ± 5.0% (n = 16)", ""),
        ("ten_sheets.xlsx", {"sheet": "LTP"}, "+50.0 ± 10.0% (n = 2)", ""),
    ],
)  # fmt: skip
def test_each_sheet_gives_its_groups_and_so_does_its_reading(name, answers, headline, asked):
    with warnings.catch_warnings(record=True, action="always") as caught:
        data = read(FILES / name, **answers)
    assert found(data) == headline
    assert [asked in str(each.message) for each in caught] == ([True] if asked else [])
    with warnings.catch_warnings(action="ignore"):
        assert found(read(FILES / name, reading=data.reading)) == headline


@pytest.mark.parametrize(
    ("names", "stems", "is_sure"),
    [
        ("WT1,WT2,KO1", "WT,WT,KO", True),
        ("Shank3,WT 1,WT 2", "Shank3,WT,WT", True),
        ("AP5 1,AP5 2,AP5", "AP5,AP5,AP5", True),
        ("APV-1,APV-2,APV+1,WT-1", "APV-,APV-,APV+,WT", True),
        ("+/-1,+/-2,-/-1", "+/-,+/-,-/-", True),
        ("-70 mV 1,-70 mV 2,0 mV 1", "-70 mV,-70 mV,0 mV", True),
        ("Rat 1,Mouse 1", "Rat,Mouse", True),
        ("CA1 slice 1 (mV),CA3 slice 1 (mV)", "CA1,CA3", False),
        ("210304_1,210304_2,210511_1", ",,", True),
        ("WT 1A,WT 1B,KO 1L,KO 1R", "WT,WT,KO,KO", True),
        ("WT -1,WT -2,-70,-40", "WT,WT,-70,-40", False),
        ("Home cage 1,Home cage 2,WT (n=8)", "Home cage,Home cage,WT (n=8)", True),
        ("Mouse M 1,Mouse M 2,Mouse F 1", "Mouse M,Mouse M,Mouse F", True),
        ("WT 101 slice 1,WT 102 slice 1,KO 7 slice 1,KO 9 slice 1", "WT,WT,KO,KO", False),
        (
            "Cohort 1 a,Cohort 1 b,Cohort 2 a,Cohort 2 b",
            "Cohort 1,Cohort 1,Cohort 2,Cohort 2",
            False,
        ),
        ("Group 1,Group 2", "Group 1,Group 2", False),
        ("P14,P60", ",", False),
        ("m1 s1,m1 s2,m2 s1", "m1,m1,m2", False),
        ("Mouse 1 slice 1,Mouse 1 slice 2,Mouse 2 slice 1", ",,", False),
        ("WT A,WT B,KO A,KO B", "WT,WT,KO,KO", False),
        ("Drug A,Drug B", "Drug A,Drug B", False),
    ],
)
def test_a_name_loses_only_its_counter(names, stems, is_sure):
    assert stems_of(names.split(",")) == (stems.split(","), is_sure)


def test_a_minus_means_without_the_drug():
    blocks = [protocol.block for protocol in read(FILES / "group_with_a_sign.csv").protocols]
    assert blocks == [(), (), ("nmda",), ("nmda",)]


def test_pairs_of_x_and_y_are_asked_about():
    with pytest.raises(Question, match="time of a time course"):
        read(FILES / "pairs_of_x_and_y.csv")
    data = read(FILES / "pairs_of_x_and_y.csv", {1: "minutes:min"})
    assert found(data) == "Control +45.0% (n = 1); Mutant +15.0% (n = 1)"


def test_every_sheet_is_offered_and_prism_is_told_what_to_save():
    with pytest.raises(Question, match=r"Fig 9\|LTP"):
        read(FILES / "ten_sheets.xlsx")
    for content in (FILES / "prism10.prism", b"PCFFGRA4\0\0\0\1"):
        with pytest.raises(InputError, match=r"Save it as \.pzfx"):
            read(content)


def test_an_id_and_then_a_list_of_spikes():
    assert read_spikes(FILES / "id_then_list.csv").times.tolist() == [
        12.5,
        40.25,
        77,
        130.5,
        190.75,
    ]


def test_minutes_and_seconds_that_excel_took_for_hours():
    with pytest.warns(AssumptionWarning, match="mm:ss"):
        (course,) = read(FILES / "typed_as_minutes_seconds.xlsx", induction=10).courses
    assert course.minutes[[0, -1]].tolist() == [-10, 30]


def test_dates_with_their_times_are_a_clock_for_each_recording():
    lines = [
        [name, datetime(2021, 3, day, 23, 50) + timedelta(minutes=minute), 2 + day * (minute > 9)]
        for name, day in (("a", 1), ("b", 2))
        for minute in range(41)
    ]
    data = read(workbook([["slice", "When", "slope"], *lines]), induction=10)
    assert data.delta_g.tolist() == [0.5, 1]


def test_a_rounded_time_at_the_induction_is_no_part_of_the_baseline():
    data = read("Time (h),slope\n0,2\n0.1666,2\n0.3333,9\n1,3", induction=20)
    assert data.delta_g.tolist() == [0.5]


def test_the_user_renames_moves_and_leaves_out():
    answers = {"rename:WT": "Wild", "move:APV 2": "WT", "count:WT 3": "no"}
    data = read(SHEET, **answers)
    assert groups(data) == ["Wild", "Wild", "APV", "Wild"]
    assert [protocol.block for protocol in data.protocols] == [(), (), ("nmda",), ()]
    assert reasons(data) == {"WT 3": "left out, as asked"}
    assert groups(read(SHEET, reading=data.reading)) == groups(data)
    renamed = read(SHEET, **{"rename:APV": "Treated", "rename:WT": "KO"})
    assert (groups(renamed)[2:4], renamed.protocols[3].block) == (["KO", "Treated"], ("nmda",))
    with pytest.warns(UserWarning, match="count:WT 9=no.* no effect"):
        read(SHEET, **{"count:WT 9": "no"})


def test_rows_can_be_moved_and_left_out_too():
    table = "cell,group,ratio\na,WT,1.5\nb,WT,1.3\nc,KO,1.1\nmean,WT,1.4\nd,KO,1\n"
    data = read(table, summaries="omit", **{"move:a": "KO", "count:c": "no"})
    assert (data.series, data.delta_g.round(3).tolist()) == (["KO", "WT", "KO"], [0.5, 0.3, 0])


@pytest.mark.parametrize("how", [{"count:WT 3": "no"}, {"columns": {"WT 3": "unused"}}])
def test_a_reading_carries_rules_over_but_not_that_a_slice_was_bad(how):
    reading = read(SHEET, **how, **{"move:WT 2": "Odd", "rename:WT": "Wild"}).reading
    assert groups(read(SHEET, reading=reading)) == ["Wild", "Odd", "APV", "APV"]
    other = "Time (min),WT 2,WT 3,Het 7,Het 8\n-5,1,2,3,4\n30,2,3,4,5"
    data = read(other, reading=reading)
    assert groups(data) == ["Wild", "Wild", "Het", "Het"]
    assert any("counted here: 'WT 3'" in note for note in data.notes)


def test_a_reading_finds_its_other_columns_by_their_headings():
    first = "min,anna (WT),bo (KO),bath\n-5,2,4,1.5\n30,3,5,1.7"
    reading = read(first, {"bath": "unused"}, group_by="brackets").reading
    data = read("min,cy (KO),di (WT),ed (WT),bath\n-5,2,4,5,1\n30,3,5,6,2", reading=reading)
    assert (groups(data), reasons(data)) == (["KO", "WT", "WT"], {"bath": "left out, as asked"})


def test_a_reading_skips_a_line_only_if_it_is_the_same():
    sheet = "Time (min),-10,-5,30\na,2,2,3\nb,2,2,9\nc,4,4,5\n"
    reading = read(sheet, skip=3).reading
    assert read(sheet, reading=reading).series == ["a", "c"]
    assert read(sheet.replace("9", "4"), reading=reading).series == ["a", "b", "c"]


def test_the_baseline_can_be_given_for_raw_and_for_normalised_responses():
    data = read(SHEET, baseline="-5:0")
    assert data.delta_g[0] == pytest.approx(0.6)
    assert data.reading.roster[0].baseline == (-2, -2, 0.5)
    for heading, values in (("% of baseline", (80, 120, 180)), ("% change", (-20, 20, 80))):
        sheet = "min,{}\n-10,{}\n-2,{}\n30,{}".format(heading, *values)
        assert read(sheet, baseline="-5:0").delta_g == pytest.approx([0.5])
    for window, cause in (("-1:0", "no point in the baseline"), ("-5:5", "end by the induction")):
        with pytest.raises(InputError, match=cause):
            read(SHEET, baseline=window)


def test_hidden_lines_are_asked_about():
    lines = [["min", "a", "b"], [-10, 2, 4], [-5, 6, 4], [30, 3, 5]]
    with pytest.warns(AssumptionWarning, match="hides points on line 3"):
        assert read(workbook(lines, [3])).delta_g.tolist() == [-0.25, 0.25]
    data = read(workbook(lines, [3]), hidden_points="omit")
    assert (data.delta_g.tolist(), reasons(data)) == ([0.5, 0.25], {"line 3": "hidden"})
    across = [["Time (min)", -10, -5, 30], ["a", 2, 2, 3], ["b", 4, 4, 5]]
    with pytest.warns(AssumptionWarning, match="hides these, and they are left out: 'a'"):
        assert read(workbook(across, [2])).series == ["b"]


def test_an_error_is_named_as_the_file_names_it():
    data = read("min,Mean (% of baseline),SD\n-5,100,20\n30,150,20")
    headings, (row,) = Summary(data, data.delta_g).tables()["The groups"]
    assert found(data) == "+50.0 ± 20.0% (the file's SD)"
    assert (headings[2], row[1]) == ("Lasting change ± SD (%)", "–")


def test_a_remark_beside_the_numbers_costs_no_line():
    data = read(SHEET.replace("0.66,0.5", "0.66,0.5,bubble"))
    assert (len(data.courses), list(reasons(data))) == (5, ["column 7"])


def test_a_table_without_its_own_title_is_not_pooled_in_silence():
    with pytest.warns(AssumptionWarning, match="times start again on line 4"):
        read("min,s1,s2\n-5,2,4\n30,3,5\n-5,3,5\n30,4,9")


def test_the_command_prints_the_roster(capsys):
    line = ["compare", str(FILES / "hidden.xlsx"), "--assume=frequency=100", "--assume=spikes=100"]
    assert main([*line, "--assume", "move:WT 2=KO"]) == 0
    lines = [" ".join(line.split()) for line in capsys.readouterr().out.splitlines()]
    assert "WT 2 KO C2:C8 A2:A8 0.4 (-10 to -5 min) yes" in lines
    assert any(line.startswith("WT 3") and line.endswith("no: it is hidden") for line in lines)
    main([*line, "--json"])
    assert [e["counts"] for e in json.loads(capsys.readouterr().out)["roster"]] == [
        True,
        True,
        False,
    ]


@pytest.mark.parametrize(
    "text",
    ["a." * 16_000 + "a = 1", "[" + '"a".' * 8000 + "a]", "a = " + "[" * 9000, "#" * 1_000_001],
    ids=["key", "table", "list", "size"],
)
def test_a_reading_is_measured_before_it_is_parsed(text):
    with pytest.raises(InputError, match=r"nested too deeply|larger than the limit"):
        read(SHEET, reading=text.encode())


def test_reading_a_large_sheet_can_be_stopped():
    random, names = np.random.default_rng(0), ",".join(f"WT {n}" for n in range(300))
    lines = [f"{minute}," + ",".join(map(str, random.uniform(2, 3, 300))) for minute in (-5, 30)]
    with pytest.raises(OverBudget), step_limit(50_000):
        read("\n".join([f"min,{names}", *lines]), copies="keep")


FOUR = "\n-10,.5,.4,.6,.5\n-5,.5,.4,.6,.5\n10,.85,.64,.75,.6\n30,.8,.6,.72,.55"
ROWS = "slice,ratio\nSlice 1 (WT),1.6\nSlice 2 (WT),1.5\nSlice 1 (KO),1.2\nSlice 2 (KO),1.1"


@pytest.mark.parametrize(
    ("sheet", "answers", "names", "words"),
    [
        (ROWS, {}, ("WT", "KO"), "leave the groups open"),
        ("min,APOE3,APOE3,APOE4,APOE4" + FOUR, {}, ("APOE3", "APOE4"), "'name'"),
        ("min,WT 1,WT 2,KO 1,KO 2" + FOUR, {"group_by": "brackets"}, ("WT", "KO"), "in brackets"),
    ],
)
def test_groups_that_rest_on_a_guess_are_warned_of(sheet, answers, names, words):
    with pytest.warns(AssumptionWarning, match=words):
        assert found(read(sheet, **answers)) == TWO.format(*names)


def test_an_empty_column_may_part_the_groups():
    lines = [line.split(",") for line in ("Time (min),1,2,1,2" + FOUR).splitlines()]
    sheet = "\n".join([",WT,,,KO,", *(",".join([*c[:3], "", *c[3:]]) for c in lines)])
    assert found(read(sheet)) == WT_KO


def test_the_groups_may_stand_below_the_names():
    assert found(read("min,anna,ben,cy,di\nGenotype,WT,WT,KO,KO" + FOUR)) == WT_KO


def test_tables_of_rows_side_by_side_are_no_groups_of_strengths():
    with pytest.raises(Question, match="If they are groups, give each of them that role"):
        read("WT,,,KO,\nslice,ratio,,slice,ratio\n1,1.6,,1,1.2\n2,1.5,,2,1.1")


def test_unused_labels_and_unnamed_last_rows_are_asked_about():
    with pytest.warns(AssumptionWarning, match="'virus' is taken to name no groups"):
        read("virus,ratio\nGFP,1.6\nGFP,1.5\nCre,1.2\nCre,1.1")
    with pytest.warns(AssumptionWarning, match="'line 6', 'line 7'"):
        read("slice,ratio\na,1.6\nb,1.5\nc,1.1\n\n,1.4\n,0.15")


def test_a_saved_answer_follows_its_row_and_spares_no_other_suspect():
    reading = read("ratio\n1.6\n1.1\n1.1\n1.5", **{"count:line 4": "no"}).reading
    moved = read("ratio\n1.2\n1.6\n1.1\n1.1\n1.5", reading=reading)
    assert reasons(moved) == {"line 5": "left out, as asked"}
    reading = read(FILES / "means_at_the_right.csv", summaries="keep").reading
    with pytest.warns(AssumptionWarning, match="left out: 'Mean'"):
        read("Time (min),a,b,Mean\n-5,2,4,3\n30,3,5,4", reading=reading)


def test_tables_that_were_pointed_at_must_lie_where_they_lay():
    sheet = "min,a\n-5,2\n30,3\nmin,b\n-5,4\n30,5\n"
    reading = read(sheet, numbers="A2:B3,A5").reading
    with pytest.raises(InputError, match="does not fit the reading"):
        read(sheet.replace("30,3", "30,3\n40,9"), reading=reading)
