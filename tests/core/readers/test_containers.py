"""Binary files, all synthetic: one reading for every container, in a child that is capped."""

import io
import struct
import subprocess
import sys
import zipfile
import zlib

import h5py
import numpy as np
import openpyxl
import pytest
from harness import ROOT
from scipy.io import savemat
from scipy.sparse import csc_array

from discsyn import InputError, Question, read_measurements, read_spike_file, read_spikes
from discsyn.kernel.budget import watching
from discsyn.readers.containers import child

P, Q, R = [0.1, 0.25, 0.47], [0.15, 0.32, 0.58, 0.9], [0.05, 0.71]  # s
P_MS = [100, 250, 470]
UNITS, TIMES = [1, 2, 1, 2, 1, 2], [0.1, 0.15, 0.25, 0.32, 0.47, 0.58]


def saved(save, *arrays, **named):
    file = io.BytesIO()
    save(file, *arrays, **named)
    return file.getvalue()


def hdf5(variables):
    file = io.BytesIO()
    with h5py.File(file, "w") as written:
        written.update(variables)
    return file.getvalue()


def put(group, name, value):
    """As MATLAB 7.3 stores a dict (a struct), a tuple (a cell array), text, or numbers."""
    if not len(value):
        item, kind = group.create_dataset(name, data=[0, 1], dtype="u8"), "double"
        item.attrs["MATLAB_empty"] = 1
    elif isinstance(value, dict):
        item, kind = group.create_group(name), "struct"
        for field, content in value.items():
            put(item, field, content)
    elif isinstance(value, tuple):
        store = group.file.require_group("#refs#")
        cells = [[put(store, f"{name}_{index}", cell).ref] for index, cell in enumerate(value)]
        item, kind = group.create_dataset(name, data=cells, dtype=h5py.ref_dtype), "cell"
    elif isinstance(value, str):
        item, kind = group.create_dataset(name, data=[*map(ord, value)], dtype="u2"), "char"
    else:
        item, kind = group.create_dataset(name, data=np.atleast_2d(value).T), "double"
    item.attrs["MATLAB_class"] = np.bytes_(kind)
    return item


def matlab_73(variables, struct_array_field=None):
    file = io.BytesIO()
    with h5py.File(file, "w", userblock_size=512) as written:
        for name, value in variables.items():
            put(written, name, value)
        if struct_array_field:
            del written[struct_array_field].attrs["MATLAB_class"]
    return b"MATLAB 7.3 MAT-file".ljust(128) + file.getvalue()[128:]


CONTAINERS = {
    "mat5": lambda variables: saved(savemat, variables),
    "mat73": matlab_73,
    "hdf5": hdf5,
    "npz": lambda variables: saved(np.savez, **variables),
}


def trains(content, **options):
    file = read_spike_file(content, **options)
    return {name: times.tolist() for name, times in file.trains.items()}


@pytest.mark.parametrize("container", CONTAINERS.values(), ids=CONTAINERS)
def test_every_container_reads_alike(container):
    paired = container({"unit": UNITS, "time_s": TIMES, "depth": [120.0, 340.0]})
    train = read_spikes(paired, 1, columns={"unit": "id", "time_s": "time"})
    assert (train.times.tolist(), train.notes) == (P_MS, ["Not used: depth."])
    features = {"spike_times": TIMES, "labels": UNITS, "pc1": [0.3, -1.2, 0.4, -1.1, 0.2, -1.4]}
    assert read_spikes(container(features), 1, "s").times.tolist() == P_MS
    ragged = container({"a": P, "b": Q})
    assert read_spikes(ragged, "a", columns={"a": "interval:s"}).times.tolist() == [
        0,
        100,
        350,
        820,
    ]


def cell_array(items, shape):
    array = np.empty(len(items), object)
    array[:] = items
    return array.reshape(shape)


def test_matlab_counts_cells_down_the_columns():
    cells = cell_array([np.array(P), np.array(Q), np.array(R), np.array([0.2])], (2, 2))
    assert list(trains(saved(savemat, {"c": cells})).values()) == [P, R, Q, [0.2]]
    structs = cell_array([{"times": P, "depth": 3}, {"times": Q, "depth": 4}], (1, 2))
    assert trains(saved(savemat, {"u": structs})) == {"u{1}.times": P, "u{2}.times": Q}
    grid = np.array([[(P,), (Q,)], [(R,), ([0.2, 0.4],)]], [("times", object)])
    assert list(trains(saved(savemat, {"u": grid})).values()) == [P, R, Q, [0.2, 0.4]]


def test_matlab_73():
    assert trains(matlab_73({"s": (P, Q), "labels": ("good", "noisy")})) == {"s{1}": P, "s{2}": Q}
    assert list(trains(matlab_73({"s": ((P, Q), (R,))})).values()) == [P, Q, R]
    struct = matlab_73({"s": {"times": (P, Q), "info": ({"tag": "a"}, {"tag": "b"})}})
    assert trains(struct, assume={"variable": "s.times"}) == {"s.times{1}": P, "s.times{2}": Q}
    array = matlab_73({"u": {"times": (P, Q)}}, "u/times")
    assert read_spikes(array, "u(1).times", "s").times.tolist() == P_MS
    with_empty = read_spikes(matlab_73({"s": (P, [])}), unit="s")
    assert (with_empty.times.tolist(), with_empty.notes) == (
        P_MS,
        ["Left out, having no spikes: 's{2}'."],
    )
    with pytest.raises(InputError, match="no spike times"):
        read_spikes(matlab_73({"s": []}), unit="s")


def test_byte_order_single_precision_and_ids_along_a_row():
    swapped = saved(np.save, np.array([3000, 7500, 14100], ">i4"))
    assert read_spikes(swapped, unit="samples", sample_rate=30_000).times.tolist() == P_MS
    assert read_spikes(saved(np.save, np.float32(P)), unit="s").times.tolist() == P_MS
    rows = saved(np.save, np.array([UNITS, TIMES]))
    assert read_spikes(rows, 1, "s", layout="id-time").times.tolist() == P_MS


RASTER = np.zeros((2, 200), bool)
RASTER[0, [10, 55, 140]] = RASTER[1, 20] = True


@pytest.mark.parametrize(
    "content",
    [
        saved(np.save, RASTER),
        saved(np.save, RASTER.T.astype(float)),
        saved(savemat, {"raster": csc_array(RASTER.astype(float))}),
        saved(np.savetxt, RASTER, fmt="%d"),
    ],
    ids=["bool", "columns", "sparse", "text"],
)
def test_a_raster_needs_its_bin_width(content):
    with pytest.raises(Question, match="How wide is a bin"):
        read_spikes(content, 0, "ms")
    assert read_spikes(content, 0, assume={"bin_ms": 2}).times.tolist() == [20, 110, 280]


def test_a_rasters_clock_is_not_taken_for_its_spikes():
    with pytest.raises(Question, match="variables raster, t"):
        read_spikes(saved(np.savez, raster=RASTER, t=np.arange(200.0)), unit="ms")


def test_a_large_kilosort_folder_with_templates_only(tmp_path):
    count = np.arange(2_100_000)
    np.save(tmp_path / "spike_times.npy", (15 * count).astype("u8")[:, None])
    np.save(tmp_path / "spike_templates.npy", (count % 500).astype("u4"))
    (tmp_path / "params.py").write_text("sample_rate = 3.000000e+04\n")
    train = read_spikes(tmp_path, 7)
    assert train.times.tolist() == (3.5 + 250 * np.arange(4200)).tolist()
    assert "spike_templates" in train.describe()


def nwb(place="units", ids=(0, 1, 2), per_second=1, **more):
    columns = {"id": ids, "spike_times": per_second * np.array(P + Q + R)} | more
    return hdf5(
        {f"{place}/{n}": v for n, v in (columns | {"spike_times_index": [3, 7, 9]}).items()}
    )


def test_nwb_units_wherever_they_stand_and_in_the_users_unit():
    assert read_spikes(nwb("processing/ecephys/units"), 0).times.tolist() == P_MS
    assert read_spikes(nwb(per_second=1000), 0, "ms").times.tolist() == P_MS


def test_nwb_units_by_name_and_with_equal_ids():
    named = read_spike_file(nwb(unit_name=np.array([b"2", b"7", b"12"])))
    assert named.train(7).times.tolist() == [150, 320, 580, 900]
    equal = read_spike_file(nwb(ids=(1, 2, 1)))
    for file, name in ((named, 2), (equal, 1)):
        with pytest.raises(Question, match="could mean 2 trains"):
            file.train(name)
        assert [file.trains[each].tolist() for each in file.matching(name)] == [P, R]


def test_one_unit_of_a_large_nwb_table(tmp_path):
    table = {"id": [4, 5], "spike_times": np.append(np.zeros(3_000_000), P)}
    table["spike_times_index"] = [3_000_000, 3_000_003]
    (tmp_path / "a.nwb").write_bytes(hdf5({f"units/{name}": v for name, v in table.items()}))
    assert read_spikes(tmp_path / "a.nwb", 5).times.tolist() == P_MS


def test_an_open_document_sheet():
    rows = "".join(
        '<table:table-row><table:table-cell office:value-type="float" '
        f'office:value="{time}"/></table:table-row>'
        for time in P
    )
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        archive.writestr("content.xml", f'<table:table table:name="a">{rows}</table:table>')
    assert read_spikes(file.getvalue(), unit="s").times.tolist() == P_MS


def far_workbook(cells):
    book = openpyxl.Workbook()
    for row, column in cells:
        book.active.cell(row, column, 1)
    file = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(saved(book.save))) as source, zipfile.ZipFile(file, "w") as far:
        for name in source.namelist():  # openpyxl will not write so far a row itself
            far.writestr(name, source.read(name).replace(b'999999"', b'2000000000"'))
    return file.getvalue()


def cell_start(columns, size, name=b""):
    """All of a MATLAB 5 cell array but its content, which takes `size` bytes."""
    parts = struct.pack("<IIII", 6, 8, 1, 0) + struct.pack("<IIii", 5, 8, 1, columns)
    parts += struct.pack("<HH4s", 1, len(name), name) if name else struct.pack("<II", 1, 0)
    return struct.pack("<II", 14, len(parts) + size) + parts


def nested_cells(depth, innermost):
    content = b"".join(cell_start(1, 48 * (depth - level), b"c") for level in range(depth))
    packed = zlib.compress(content + cell_start(innermost, 0))
    header = b"MATLAB 5.0 MAT-file".ljust(124) + b"\x00\x01IM"
    return header + struct.pack("<II", 15, len(packed)) + packed


def tiny_chunks():
    file = io.BytesIO()
    with h5py.File(file, "w") as written:
        written.create_dataset("times", (700_000,), "f8", chunks=(1,))
    return file.getvalue()


ON_LINUX = pytest.mark.skipif(sys.platform != "linux", reason="Only Linux caps memory.")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: far_workbook([(1, 1), (999_999, 1)]), "beyond row 1,048,576"),
        (lambda: far_workbook((row, 16_384) for row in range(1, 300)), "reaches column 16,384"),
        (lambda: nested_cells(25_000, 0), "nest too deeply|nests"),
        pytest.param(lambda: nested_cells(1, 225_000_000), "600 MB of memory", marks=ON_LINUX),
        (tiny_chunks, "700,000 chunks"),
        (lambda: saved(np.savez_compressed, t=np.zeros(19_900_000, "i1")), "19,900,000 values"),
    ],
    ids=["far row", "far column", "deep cells", "huge cell", "tiny chunks", "many bytes"],
)
@pytest.mark.parametrize("read", [read_spikes, read_measurements])
def test_a_small_file_that_would_take_much_is_refused_and_not_called_damaged(read, make, cause):
    with pytest.raises(InputError, match=cause) as refusal:
        read(make())
    assert "damaged" not in str(refusal.value)


@pytest.fixture
def stuck(monkeypatch):
    """Children that never answer, and the list of them."""
    started, start = [], subprocess.Popen

    def record(*arguments, **options):
        started.append(start(*arguments, **options))
        return started[-1]

    monkeypatch.setattr(child, "_START", "import time; time.sleep(600)")
    monkeypatch.setattr(subprocess, "Popen", record)
    return started


def test_the_child_is_killed_when_the_work_is_cancelled(stuck):
    def hang_up(steps):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt), watching(hang_up):
        read_spikes(saved(np.save, np.zeros(100_000)))
    assert [process.returncode not in (None, 0) for process in stuck] == [True]


def test_the_child_is_killed_at_its_time_limit(stuck, monkeypatch):
    monkeypatch.setattr(child, "SECONDS", 0.1)
    with pytest.raises(InputError, match="over the limit of 0 s"):
        read_spikes(saved(np.save, P))
    assert [process.returncode not in (None, 0) for process in stuck] == [True]


@ON_LINUX
def test_a_child_that_computes_on_is_ended_by_its_processor_time(monkeypatch):
    limits = 'importlib.import_module("discsyn_unpack.main")._set_limits(request["memory"], 1)\n'
    start = child._START.rpartition("importlib.import_module")[0] + limits + "while True: pass"
    monkeypatch.setattr(child, "_START", start)
    monkeypatch.setattr(child, "PATIENCE", 1e6)
    with pytest.raises(InputError, match="takes over the limit"):
        read_spikes(saved(np.save, P))


def test_the_child_loads_no_discsyn_and_says_where_memory_is_not_capped(monkeypatch):
    start = child._START.replace(
        'importlib.import_module("discsyn_unpack.main").serve(request)',
        'main = importlib.import_module("discsyn_unpack.main")\n'
        "main._set_limits = lambda *_: False\n"
        "main.serve(request)\n"
        'assert not {"discsyn", "numba"} & {*sys.modules}',
    )
    monkeypatch.setattr(child, "_START", start)
    assert child.UNCAPPED in read_spikes(saved(savemat, {"t": P}), unit="s").notes


def test_a_script_needs_no_main_guard_and_its_folder_is_not_searched(tmp_path):
    (tmp_path / "t.mat").write_bytes(saved(savemat, {"t": P}))
    (tmp_path / "json.py").write_text("raise SystemExit(1)")
    (tmp_path / "code").mkdir()
    script = f"import sys; sys.path.insert(0, {str(ROOT)!r}); import discsyn\n"
    script += "print(discsyn.read_spikes('t.mat', unit='s').times.tolist())"
    (tmp_path / "code/script.py").write_text(script)
    output = subprocess.check_output([sys.executable, "code/script.py"], cwd=tmp_path, text=True)
    assert output == "[100.0, 250.0, 470.0]\n"
