import csv
import io
import math

import numpy as np
import pytest
from scipy import stats

import discsyn
from discsyn import Experiment, Stage, record_slice
from discsyn.cli import main
from discsyn.data.groups import difference, lasting_change, mean_course, mean_of
from discsyn.output.slice_table import KeptSlice, slices_csv

TETANUS = Stage(isi=10, spikes=100)
IN_APV = [Stage("free", block=["nmda"]), TETANUS.replace(block=["nmda"], wait=10)]


def kept(group, stages, seed, excluded=""):
    recording = record_slice(Experiment(stages=stages), seed, follow_up=20)
    baths = ["APV" if stage.block else "" for stage in stages]
    return KeptSlice(group, recording, stages, [s.protocol for s in stages], baths, excluded)


def test_our_reader_reads_the_table_back_with_its_protocols_and_drugs():
    others = [Stage(isi=1000, spikes=900), Stage("theta", bursts=10), Stage("pairing")]
    slices = [kept("first", [TETANUS], 1), kept("second", IN_APV, 2)]
    slices += [kept("third", [stage], 3 + index) for index, stage in enumerate(others)]
    data = discsyn.read_measurements(slices_csv(slices).encode())
    pathways = [(each, pathway) for each in slices for pathway in ("test", "control")]
    assert data.series == [f"{each.group}, {pathway}" for each, pathway in pathways]
    changes = [lasting_change(k.minutes, k.recording.responses(pathway)) for k, pathway in pathways]
    assert 100 * data.delta_g == pytest.approx(changes, abs=0.01)
    predicted = discsyn.predict(data.protocols, "slice")
    assert predicted[::2] == pytest.approx([0.45, 0, -0.21, 0.32, 0.81], abs=0.01)
    assert predicted[1::2] == pytest.approx(np.zeros(5), abs=1e-9)


@pytest.mark.parametrize("drug", ["mg", "ampa"])
def test_a_drug_that_moves_the_baseline_does_not_make_the_reader_normalise_again(drug):
    stages = [Stage("free", block=[drug]), TETANUS.replace(block=[drug], wait=10)]
    one = kept("a", [*stages, Stage("free", wait=20)], 7)
    course, _ = discsyn.read_measurements(slices_csv([one]).encode()).courses
    assert course.percent == pytest.approx(one.recording.percent, abs=0.01)


def test_minutes_count_from_the_induction_and_an_exclusion_keeps_its_reason():
    rows = list(csv.DictReader(io.StringIO(slices_csv([kept("=a", IN_APV, 2, "drifts")]))))
    marked = [(row["minute"], row["events"], row["drugs"]) for row in rows if row["events"]]
    assert marked[:2] == [("-10", "free", "APV"), ("0", "burst", "APV")]
    assert rows[0]["drugs"] == ""
    labels = {(row["group"], row["excluded"], row["source"]) for row in rows}
    assert labels == {("'=a (excluded)", "drifts", "simulated")}


def test_the_command_writes_the_librarys_slices(tmp_path, capsys):
    path = tmp_path / "slices.csv"
    assert main(f"slices {path} --set isi=10 --set spikes=100 --count 2 --seed 7".split()) == 0
    assert "2 simulated slices" in capsys.readouterr().out
    courses = discsyn.read_measurements(path).courses
    assert len(courses) == 4
    assert courses[2].percent == pytest.approx(record_slice(TETANUS, 8).percent, abs=0.01)
    for flags in ("--count 0", "--seed -1", "--seed none", "--minutes soon"):
        assert main(f"slices {path} {flags}".split()) == 2


def test_a_difference_has_welchs_interval():
    first, second = [40, 55, 31, 70], [2, -4, 5]
    interval = stats.ttest_ind(first, second, equal_var=False).confidence_interval()
    assert difference(first, second) == pytest.approx((48, *interval))
    assert difference(first, [1]) is None


def test_means_and_windows():
    assert mean_of([1, 3]) == pytest.approx((2, 1, 2))
    minutes, means, errors = mean_course(
        [(np.array([0, 1]), np.array([100, 120])), (np.array([1, 2]), np.array([140, 90]))]
    )
    assert (minutes.tolist(), means.tolist()) == ([0, 1, 2], [100, 130, 90])
    assert errors == pytest.approx([math.nan, 10, math.nan], nan_ok=True)
    minutes = np.arange(21.0)
    assert lasting_change(minutes, 100 + minutes) == 18
    assert lasting_change(minutes, 100 + minutes, 0, 2) == 1.5
    assert lasting_change(minutes, 100 + minutes, 30, 40) is None


def test_an_excluded_slice_is_not_read_back_and_a_group_keeps_its_sign():
    slices = [kept("+APV", [TETANUS], 1), kept("+APV", [TETANUS], 2, "it drifts")]
    data = discsyn.read_measurements(slices_csv(slices).encode())
    assert data.series == ["+APV, test", "+APV, control"]
    lost = [entry.reason for entry in data.reading.roster if entry.kind == "recording"][2:]
    assert lost == ["the file marks it as excluded"] * 2
