"""A comparison leads with what the lab found."""

import json

import pytest
from harness import ROOT

from discsyn import compare, read_measurements
from discsyn.cli import main

TETANUS = {"frequency": 100, "spikes": 100}


def groups_of(headings):
    count = len(headings.split(","))
    sheet = f"min,{headings}\n-5{',100' * count}\n30{',150' * count}"
    data = read_measurements(sheet.encode(), assume=TETANUS)
    summary = compare(data, rules={}).summary()
    assert "+50.0" in str(summary)
    return {group.name: group.mean.n for group in summary.groups}


@pytest.mark.parametrize(
    ("headings", "groups"),
    [
        ("slice 1,slice 2,slice 3", {"All": 3}),
        ("a,b,c", {"All": 3}),
        ("230415a,230415b", {"All": 2}),
        ("WT 1,WT 2,KO_s1,KO_s2", {"WT": 2, "KO": 2}),
        ("WT1,WT2,AP5 1,AP5 2", {"WT": 2, "AP5": 2}),
        ("s1 ACSF,s2 ACSF,s3 APV,s4 APV", {"ACSF": 2, "APV": 2}),
        ("Control,KO", {"Control": 1, "KO": 1}),
        ("X 10 uM,X 50 uM", {"X 10 uM": 1, "X 50 uM": 1}),
    ],
)
def test_columns_that_differ_in_a_number_alone_are_one_group(headings, groups):
    assert groups_of(headings) == groups


def test_protocols_are_never_pooled():
    data = read_measurements(b"Hz,pulses,ratio\n100,100,1.5\n100,100,1.7\n1,10,0.8")
    first, second = compare(data, rules={}).summary().groups
    assert (first.mean, second.mean.n) == (pytest.approx((0.6, 0.1, 2)), 1)
    assert "100 Hz" in first.name


def test_the_command_line_starts_with_the_result(capsys):
    line = ["compare", str(ROOT / "tests/lab_files/merged_group_headings.xlsx")]
    line += ["--assume=frequency=100", "--assume=spikes=100"]
    assert main(line) == 0
    text = capsys.readouterr().out
    assert text.startswith("Lasting change: WT +55.0 ± 5.0% (n = 2); KO +15.0 ± 5.0% (n = 2)\n")
    assert text.index("+60.0") < text.index("RMSE")
    assert main([*line, "--json"]) == 0
    _, knockout = json.loads(capsys.readouterr().out)["groups"]
    assert [knockout[key] for key in ("n", "mean", "sem")] == pytest.approx([2, 0.15, 0.05])


def test_a_files_own_mean_keeps_its_error():
    data = read_measurements(b"min,Mean,SEM\n-5,100,1\n30,150,4", assume=TETANUS)
    headline = compare(data, rules={}).summary().headline()
    assert headline == "Lasting change: +50.0 ± 4.0% (the file's error)"
