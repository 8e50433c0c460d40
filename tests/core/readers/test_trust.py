"""The user's choice, then what the file states, then the plain reading; never a stray word."""

import shlex
import warnings

import numpy as np
import pandas as pd
import pytest
from harness import ROOT

from discsyn import (
    AssumptionWarning,
    Experiment,
    InputError,
    Question,
    Stage,
    read_measurements,
    read_spikes,
)
from discsyn.cli import main

FILES = ROOT / "tests/lab_files"
ONCE = {"repeats": 1}
TIMES = [12, 47, 95, 160, 238]


@pytest.mark.parametrize(
    ("name", "train", "times"),
    [
        ("a_dt_in_heading.csv", None, TIMES),
        ("a_isi_in_heading.csv", None, [100, 150, 200, 250, 300]),
        ("a_unsorted_times.csv", None, [120, 150, 205, 310, 380, 455]),
        ("a_trains_10_hz.csv", "10 Hz", [100, 200, 300, 400]),
        ("a_trains_area.csv", "area V1", [14.5, 61.5, 133.5, 207.5]),
        ("c_waveform_columns.csv", None, [112, 341, 598]),
    ],
)
def test_spike_files_have_their_plain_reading(name, train, times):
    read = read_spikes(FILES / name, train)
    assert read.times.tolist() == times
    assert not read.assumptions


@pytest.mark.parametrize(
    "heading",
    [
        *("spike times (dt = 0.1 ms)", "spike times (ISI 50 ms)", "ISI 20", "ISI (50 ms)"),
        *("100 pA", "-70 mV", "current step", "second cell", "sample 2", "train A (20 ms)"),
        *("spike_times_10_hz", "times after 50 ms pulse", "slope cells", "min latency"),
        *("time to spike (ms)", "ISI protocol", "stim ISI", "induction interval"),
    ],
)
def test_no_word_of_a_trains_name_changes_its_times(heading):
    text = f"{heading},other\n" + "".join(f"{time},{time + 3}\n" for time in TIMES)
    assert read_spikes(text.encode(), heading).times.tolist() == TIMES


@pytest.mark.parametrize("heading", ["ISI", "isi_ms", "Inter-spike interval", "ISI cell 1 (ms)"])
def test_a_heading_that_is_known_as_intervals_sums_them_and_says_so(heading):
    train = read_spikes(f"{heading}\n12\n35\n8\n".encode())
    assert train.times.tolist() == [0, 12, 47, 55]
    assert "are summed" in train.describe()


def test_a_waveform_is_not_sorted_into_spikes_unasked():
    with pytest.raises(Question, match="like a waveform"):
        read_spikes(FILES / "c_waveform_rows.csv", "spike_1")
    insisted = read_spikes(FILES / "c_waveform_rows.csv", "spike_1", assume={"unordered": "times"})
    assert insisted.times[0] == -88.2


@pytest.mark.parametrize(
    ("name", "x", "delta_g"),
    [
        ("a_ratio_over_baseline.csv", [-20, -10, 10, 20], [-0.7, -0.4, 0.5, 0.2]),
        ("a_ratio_over_baseline_mild.csv", [-20, -10, 10, 20], [-0.1, -0.3, 0.5, 0.2]),
        ("a_ratio_from_fig.csv", [-30, -10, 10, 30], [-0.3, -0.68, 0.6, 0.1]),
        ("a_cell_pairs.csv", [-10, 10, 30], [-0.2, 0.4, 0.1]),
        ("a_cell_pairs_with_rate.csv", [-10, 10, 30], [-0.2, 0.4, 0.1]),
        ("a_rate_no_repeats.csv", [-10, 10, 30], [-0.2, 0.4, 0.1]),
        ("a_control_knockout.csv", [-10, 10, -10, 10], [-0.25, 0.45, -0.05, 0.05]),
        ("a_delays_under_1.csv", [-0.8, -0.4, 0.4, 0.8], [-0.1, -0.05, 0.1, 0.25]),
        ("a_sd_beside_mean.csv", [-10, 10, 30], [-0.2, 0.4, 0.1]),
    ],
)
def test_tables_with_no_repeats_are_single_pairings_with_a_warning(name, x, delta_g):
    with pytest.warns(AssumptionWarning, match="^The file states no repeats") as caught:
        data = read_measurements(FILES / name)
    assert caught[0].filename == __file__
    assert data.delta_g == pytest.approx(delta_g)
    assert list(data.protocols) == [Stage("pair", delay=delay) for delay in x]
    with warnings.catch_warnings(action="error"):
        rate = {} if "rate" in name else {"rate": 1}
        read_measurements(FILES / name, assume={"repeats": 60, **rate})


def test_a_stated_change_an_error_empty_strengths_and_units_in_cells():
    changes = read_measurements(FILES / "a_change_percent.csv", assume={"spikes": 10})
    assert changes.delta_g == pytest.approx([0.4, 0.6, 0.8])
    errors = read_measurements(FILES / "a_sd_beside_mean.csv", assume=ONCE).error
    assert errors.tolist() == [0.12, 0.21, 0.15]
    gaps = read_measurements(FILES / "c_empty_strength.csv")
    assert gaps.delta_g == pytest.approx([-0.15, 0.45, 0.05])
    assert "Left out, having no strength: lines 3 and 5." in gaps.notes
    assert read_measurements(FILES / "c_units_in_cells.csv").x.tolist() == [-20, -10, 10, 20]
    mixed = read_measurements(b"dt,ratio,repeats,rate\n0.01 s,1.2,60,2 Hz\n5ms,1.1,60,2 Hz")
    assert (mixed.x.tolist(), mixed.protocols[0].rate) == ([10, 5], 2)


@pytest.mark.parametrize(
    "heading",
    [
        *("firing rate (Hz)", "decay tau (ms)", "body weight (g)", "biological repeats"),
        *("time (min)", "holding current (pA)", "gap junctions", "paired pulse ratio", "n pairs"),
    ],
)
def test_no_word_of_another_column_changes_the_protocol(heading):
    with pytest.warns(AssumptionWarning, match="^The file states no repeats"):
        data = read_measurements(f"delay_ms,ratio,{heading}\n-10,0.75,7\n10,1.5,9".encode())
    assert list(data.protocols) == [Stage("pair", delay=-10), Stage("pair", delay=10)]
    assert data.delta_g.tolist() == [-0.25, 0.5]
    assert heading in data.notes[0]


def test_an_unknown_heading_fills_a_needed_role_only_with_a_warning():
    with pytest.warns(AssumptionWarning, match="'EPSP-AP delay' is no known heading"):
        data = read_measurements(b"EPSP-AP delay,ratio\n-10,0.75\n10,1.5", assume=ONCE)
    assert data.x.tolist() == [-10, 10]


def test_trains_and_bursts_from_columns_or_answers():
    table = b"study,pulses,hz,bursts,burst_hz,trains,rest_s,at_30_min\n"
    table += b"A,100,100,1,,3,30,190\nB,3,20,900,1,1,,50\n"
    data = read_measurements(table, columns={"at_30_min": "strength"})
    tetanus = Stage(isi=10, spikes=100)
    later = tetanus.replace(wait=0.5)
    assert list(data.protocols) == [
        Experiment(stages=[tetanus, later, later]),
        Stage(isi=50, spikes=3, repeats=900, rate=1),
    ]
    assert (data.axis, data.series, data.x.tolist()) == ("row", ["A", "B"], [1, 2])
    assert data.delta_g.tolist() == [0.9, -0.5]
    assert list(data.groups().values()) == [[0], [1]]
    answers = {"spikes": 100, "trains": 3, "rest": 30}
    assert read_measurements(b"Hz,ratio\n100,2", assume=answers).protocols[0] == data.protocols[0]


def test_a_data_frame():
    frame = pd.DataFrame({"delay_ms": [-10, 10, 20], "EPSP ratio": [0.75, 1.5, np.nan]})
    for given in (frame, frame.set_index("delay_ms"), frame.convert_dtypes()):
        data = read_measurements(given, assume=ONCE)
        assert (data.x.tolist(), data.delta_g.tolist()) == ([-10, 10], [-0.25, 0.5])
    lists = pd.DataFrame({"pre_ms": [[0, 20.5]], "post_ms": [[10]], "ratio": [1.5]})
    assert read_measurements(lists, assume=ONCE).protocols[0].pre == (0, 20.5)


def test_all_of_a_files_questions_come_at_once():
    with pytest.raises(Question) as asked:
        read_measurements(b"dt,post spikes,repeats,drug,ratio\n5,3,60,x,1.2\n5,3,60,y,1.1")
    keys = {doubt.key for doubt in asked.value.reading.doubts}
    assert keys == {"rate", "gap", "delay_to", "x", "y"}
    with pytest.raises(Question) as asked:
        read_spikes(b"a,b\n0.01,0.02\n0.03,0.05\n0.07,0.09")
    assert [doubt.option for doubt in asked.value.reading.doubts] == ["train", "unit"]


@pytest.mark.parametrize(
    ("command", "text"),
    [
        ("compare", "dt,ratio\n5,1.2\n6,x\n7,#REF!\n8,1.1\n"),
        ("compare", "time (ms),ratio\n-10,0.8\n10,1.4\n"),
        ("compare", "dt,ratio,sem\n5,1.2,8\n"),
        ("compare", "timing,ratio\n-20000,0.8\n20000,1.2\n"),
        ("compare", "dt,EPSP (%)\n5,1.2\n-5,0.8\n"),
        ("compare", "Time,EPSP\n-5,1\n30,1.5\n"),
        ("run --pre-file", "unit,time_ms\n1,5\n1,x\n1\n1,y\n1,30\n"),
        ("run --pre-file", "ISI\n-5\n10\n30\n"),
        ("run --pre-file", "cell A (ms),cell B (ms)\n5,6\n30,40\n"),
        ("run --pre-file", "time_s\n1\n2\n4000\n"),
    ],
)
def test_the_suggested_flags_work_when_followed(command, text, tmp_path, capsys):
    (tmp_path / "file.csv").write_text(text)
    line = [*command.split(), str(tmp_path / "file.csv")]
    assert main(line) == 2
    suggested = capsys.readouterr().err.rpartition(" Use ")[2].strip().removesuffix(".")
    assert main([*line, *shlex.split(suggested)]) == 0


def test_a_time_window():
    text = b"time_s\n1\n70\n130\n4000\n"
    for window in ("1:3min", "60 s to 180 s", "60000-180000", (60_000, 180_000)):
        assert read_spikes(text, window=window).times.tolist() == [70_000, 130_000]
    for window, cause in (("5:1", "a later end"), ("1:2", "No spike lies in the window")):
        with pytest.raises(InputError, match=cause):
            read_spikes(text, window=window)


def test_the_command_line_warns_of_an_assumption(capsys):
    assert main(["compare", str(FILES / "c_per_cell_no_repeats.csv")]) == 0
    warning = capsys.readouterr().err
    assert warning.startswith("discsyn: warning: The file states no repeats")
    assert "--assume repeats=" in warning


def test_a_ratio_below_zero_is_a_change_as_it_was_first_read():
    with pytest.warns(AssumptionWarning, match="fractional change"):
        data = read_measurements(b"delay_ms,EPSP ratio\n-10,-0.2\n10,0.4", assume=ONCE)
    assert data.delta_g == pytest.approx([-0.2, 0.4])
