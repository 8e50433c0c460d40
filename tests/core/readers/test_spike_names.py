"""Spikes keep apart what the file keeps apart, and a variable is read whatever lies beside it."""

import h5py
import numpy as np
import pytest
import scipy.io
from harness import ROOT

from discsyn import AssumptionWarning, InputError, Question, read_spike_file, read_spikes


def test_trials_of_one_number_are_not_pooled_across_conditions():
    file = read_spike_file(ROOT / "tests/lab_files/trials_within_condition.csv")
    assert [len(times) for times in file.trains.values()] == [3] * 6
    assert file.train("2/1").times.tolist() == [17, 42, 67]


def test_conditions_may_be_words_and_the_lines_sorted_by_time():
    rows = [(trial, light, start + trial + 30 * n) for light, start in (("dim", 5), ("bright", 9))
            for trial in (1, 2) for n in range(3)]  # fmt: skip

    def file(order):
        return "\n".join(["trial,light,time_ms", *(",".join(map(str, r)) for r in order)]).encode()

    assert read_spikes(file(rows), "1/bright").times.tolist() == [10, 40, 70]
    with pytest.warns(AssumptionWarning, match="several values of 'light'"):
        read_spikes(file(sorted(rows, key=lambda row: row[2])), 1)


def test_kilosorts_columns_as_text_count_samples():
    text = b"spike_times,spike_clusters\n300,1\n450,2\n900,1\n1500,1\n"
    with pytest.raises(Question, match="sampling rate"):
        read_spikes(text, 1)
    assert read_spikes(text, 1, sample_rate=30_000).times.tolist() == [10, 30, 50]


def save_hdf5(path, variables):
    with h5py.File(path, "w") as file:
        file.update(variables)


@pytest.mark.parametrize(
    ("name", "save"),
    [
        ("cell.npz", lambda path, variables: np.savez(path, **variables)),
        ("cell.mat", scipy.io.savemat),
        ("cell.h5", save_hdf5),
    ],
)
def test_a_variable_is_read_beside_a_trace_that_is_over_the_limit(name, save, tmp_path):
    path = tmp_path / name
    save(path, {"spikes": np.array([10, 30, 80]), "trace": np.zeros(3_000_000), "fs": 1000.0})
    train = read_spikes(path, unit="samples", assume={"variable": "spikes"})
    assert train.times.tolist() == [10, 30, 80]
    with pytest.raises(InputError, match=r"Choose from:.*spikes"):
        read_spikes(path, assume={"variable": "spokes"})


def test_silent_trains_are_all_counted():
    headings = ",".join(f"c{n} (ms)" for n in range(12))
    notes = read_spikes(f"{headings}\n10,\n30,\n".encode(), "c0 (ms)").notes
    assert "'c6 (ms)' (and 5 more)" in notes[0]
