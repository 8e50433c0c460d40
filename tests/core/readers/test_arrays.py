"""Binary files, and values that carry a unit."""

import datetime
import io
import sys
from contextlib import suppress
from types import SimpleNamespace

import h5py
import numpy as np
import pint
import pytest
import quantities as pq
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.io import savemat

from discsyn import (
    Experiment,
    InputError,
    Protocol,
    Question,
    read_measurements,
    read_spikes,
    simulate,
    sweep,
)

pytestmark = pytest.mark.filterwarnings("ignore::discsyn.AssumptionWarning")

SECONDS = np.array([0.0105, 0.04025, 1.3005])
TIMES = [10.5, 40.25, 1300.5]


def saved(save, *arrays, **named):
    file = io.BytesIO()
    save(file, *arrays, **named)
    return file.getvalue()


def hdf5(file, **datasets):
    with h5py.File(file, "w") as written:
        written.update(datasets)


UNITS = {"units/id": [7, 9], "units/spike_times_index": [1, 4], "units/spike_times": [5, *SECONDS]}
CELLS = np.array([np.arange(2.0), SECONDS], object)
FILES = [
    (saved(np.save, SECONDS), None),
    (saved(np.save, SECONDS[:, None]), None),
    (saved(np.save, np.column_stack([[3, 3, 3], SECONDS])), 3),
    (saved(np.savez_compressed, a=SECONDS, b=np.arange(5.0)), "a"),
    (saved(np.savez, times=[2, *SECONDS], ids=[1, 4, 4, 4], fs=30_000), 4),
    (saved(savemat, {"spikes": SECONDS, "note": "text"}, do_compression=True), None),
    (saved(savemat, {"cells": CELLS}), "cells{2}"),
    (saved(savemat, {"data": {"pre": SECONDS, "post": [1.0, 2.0]}}), "data.pre"),
    (saved(hdf5, **{"cell/spikes": SECONDS}), None),
]


@pytest.mark.parametrize(("content", "train"), FILES, ids=range(len(FILES)))
def test_arrays_are_read_once_their_unit_is_chosen(content, train):
    with pytest.raises(Question, match="time unit"):
        read_spikes(content, train)
    assert read_spikes(content, train, "s").times.tolist() == TIMES


def test_kilosort(tmp_path):
    np.save(tmp_path / "spike_times.npy", np.array([[210], [500], [805], [26010]], "u8"))
    np.save(tmp_path / "spike_clusters.npy", np.array([4, 1, 4, 4], "i4"))
    with pytest.raises(Question, match="sampling rate"):
        read_spikes(tmp_path, 4)
    (tmp_path / "params.py").write_text("raise SystemExit\nsample_rate = 20000.\n")
    assert read_spikes(tmp_path / "spike_times.npy", 4).times.tolist() == TIMES
    both = b"".join(path.read_bytes() for path in sorted(tmp_path.glob("*.npy")))
    assert read_spikes(both, 4, "samples", sample_rate=20_000).times.tolist() == TIMES


def test_an_nwb_file_of_any_size_gives_up_one_unit(tmp_path, monkeypatch):
    hdf5(tmp_path / "big.nwb", **UNITS, acquisition=np.zeros(3_000_000))
    with pytest.raises(Question, match=r"2 trains \('7', '9'\)"):
        read_spikes(tmp_path / "big.nwb")
    assert read_spikes(tmp_path / "big.nwb", 9).times.tolist() == TIMES
    monkeypatch.setitem(sys.modules, "h5py", None)
    with pytest.raises(InputError, match="pip install h5py"):
        read_spikes(tmp_path / "big.nwb", 9)


def test_variables_are_offered_and_make_a_table():
    content = saved(savemat, {"table": [[-10, 0.8], [10, 1.4]], "other": np.eye(3)})
    with pytest.raises(Question, match="variables table, other"):
        read_measurements(content)
    chosen = {"assume": {"variable": "table"}, "columns": {1: "delay", 2: "strength"}}
    assert read_measurements(content, **chosen).delta_g == pytest.approx([-0.2, 0.4])


def test_pickles_bombs_and_links_are_refused(tmp_path):
    hdf5(tmp_path / "other.h5", **UNITS)
    large = np.zeros(3_000_000)
    for content, cause in (
        (saved(np.save, CELLS), "pickled"),
        (saved(np.savez_compressed, a=large), "over the limit"),
        (saved(savemat, {"a": large}, do_compression=True), "over the limit"),
        (saved(np.save, SECONDS).replace(b"(3,), }        ", b"(30000000000,)}"), "over the limit"),
        (saved(hdf5, units=h5py.ExternalLink(tmp_path / "other.h5", "units")), "no list or table"),
    ):
        with pytest.raises(InputError, match=cause):
            read_spikes(content, 9)


@given(
    st.sampled_from([content for content, _ in FILES] + [saved(hdf5, **UNITS)]),
    st.floats(0.01, 0.99),
)
@settings(max_examples=12, deadline=None)  # each starts a process
def test_a_file_cut_short_never_crashes(content, share):
    with suppress(InputError):
        assert np.isfinite(read_spikes(content[: int(share * len(content))], unit="s").times).all()


class Dimension(str):
    """As Brian2's, which cannot be installed beside this NumPy."""

    get_dimension = None


class BrianTimes(np.ndarray):
    dim = Dimension("s")


@pytest.mark.parametrize(
    "times",
    [
        [0, 0.1] * pq.s,
        [0 * pq.ms, 0.1 * pq.s],
        pint.Quantity([0, 100_000], "us"),
        np.array([0, 100_000_000], "timedelta64[ns]"),
        [datetime.timedelta(0), np.timedelta64(100, "ms")],
        np.array([0, 0.1]).view(BrianTimes),
    ],
)
def test_times_that_carry_a_unit_are_converted(times):
    assert Protocol(pre=times).pre == (0, 100)


def test_so_are_settings_and_a_unit_of_the_wrong_kind_is_refused():
    assert Protocol.pair(0.005 * pq.s) == Protocol.pair(5)
    assert sweep(Experiment(), "isi", [0.1] * pq.s).x.tolist() == [100]
    for attempt in (
        lambda: Protocol(pre=[1, 2] * pq.mV),
        lambda: Protocol(pre=[SimpleNamespace(unit="s")]),
        lambda: Protocol(pre=np.array(["2020-01-01"], "datetime64[D]")),
        lambda: simulate(Protocol(), window=[0, 1] * pq.s),
    ):
        with pytest.raises(InputError, match="carries a unit"):
            attempt()


@pytest.mark.parametrize("text", ["0,5 10,5", "0,5; 10,5", "3 10,5", "0,5 10"])
def test_commas_that_could_be_decimal_are_asked_about(text):
    with pytest.raises(InputError, match="one time or two"):
        Protocol(pre=text)
    assert Protocol(pre="0,5, 10,15").pre == (0, 5, 10, 15)
