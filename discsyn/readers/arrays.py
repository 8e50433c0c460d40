"""The numeric variables in NumPy, Kilosort, MATLAB and HDF5 files, and the units of NWB."""

import io
import math
import os
import re
import struct
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

import numpy as np

from ..base.arrays import Array
from ..base.errors import InputError
from ..data.reading import Doubt, Question
from .reading import answer
from .rows import TEXT, Rows
from .tables import Table
from .text import MAX_BYTES, Source, check_unpacked, read_bytes

Variables = dict[str, np.ndarray]
_NPY, _HDF5 = b"\x93NUMPY", b"\x89HDF\r\n\x1a\n"
_KILOSORT = ("spike_times", "spike_clusters")


@contextmanager
def _library_errors(kind: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except Exception:  # each library lets its parser's many errors through
        raise InputError(
            f"This {kind} file is damaged, or of a kind that cannot be read."
        ) from None


def read_variables(source: Source) -> Variables | None:
    """The arrays in a binary file or a Kilosort folder; None for text or a workbook."""
    if folder := _kilosort_folder(source):
        paths = [folder / f"{name}.npy" for name in _KILOSORT]
        check_unpacked(sum(path.stat().st_size for path in paths))
        with _library_errors("NumPy"):
            return {path.stem: _npy(io.BytesIO(read_bytes(path))).ravel() for path in paths}
    head = _head(source)
    if is_hdf5(source):
        with _hdf5(source) as file:
            return _numeric(_datasets(file, transposed=head.startswith(b"MATLAB")))
    if head.startswith(b"MATLAB 5"):
        with _library_errors("MATLAB"):
            return _numeric(_matlab(read_bytes(source)))
    if head.startswith(_NPY):
        with _library_errors("NumPy"):
            return _numeric(_npy_files(read_bytes(source)))
    if head.startswith(b"PK\x03\x04"):
        with _library_errors("zip"):
            return _npz(read_bytes(source))
    return None


def kilosort_rate(source: Source) -> float | None:
    """The sampling rate in the params.py beside Kilosort's files, which is read and never run."""
    folder = _kilosort_folder(source)
    if folder is None or not (folder / "params.py").is_file():
        return None
    stated = re.search(
        rb"(?m)^sample_rate *= *(\d+\.?\d*(e\+?\d)?)", read_bytes(folder / "params.py")
    )
    return float(stated[1]) if stated else None


def as_table(variables: Variables, assume: Mapping[str, Any]) -> Table | None:
    """A matrix, or vectors of one length, as a table. None for vectors of several lengths."""
    if chosen := answer(assume, "variable", list(variables)):
        variables = {chosen: variables[chosen]}
    arrays = {name: array for name, array in variables.items() if array.size > 1} or variables
    if any(array.ndim > 1 for array in arrays.values()):
        if len(arrays) > 1:
            words = f"The file holds the variables {', '.join(list(arrays)[:12])}: choose one."
            raise Question(Doubt(words, "assume", "variable", choices=list(arrays)))
        headings, cells = [], next(iter(arrays.values())).astype(TEXT)
    elif len({len(array) for array in arrays.values()}) == 1:
        headings, cells = list(arrays), np.column_stack([a.astype(TEXT) for a in arrays.values()])
    else:
        return None
    count, width = cells.shape
    lines, widths = np.arange(count, dtype=np.int32), np.full(count, width, np.int32)
    rows = Rows(
        np.append(np.array([""], TEXT), cells), 1 + width * lines, widths, widths, lines + 1
    )
    unused = [name for name in variables if name not in arrays]
    return Table(headings, rows, ".", notes=[f"Not used: {', '.join(unused)}."] * bool(unused))


def _kilosort_folder(source: Source) -> Path | None:
    if isinstance(source, bytes):
        return None
    path = Path(source)
    folder = path.parent if path.name in {f"{name}.npy" for name in _KILOSORT} else path
    return folder if all(os.path.isfile(folder / f"{n}.npy") for n in _KILOSORT) else None


def _head(source: Source) -> bytes:
    if isinstance(source, bytes):
        return source[:520]
    if not os.path.isfile(source):  # a pipe can be read only once, and is taken for text
        return b""
    with _library_errors("unreadable"), open(source, "rb") as file:
        return file.read(520)


def _numeric(found: Iterator[tuple[str, Any]]) -> Variables:
    variables = {
        name: array if array.ndim == 2 else array.ravel()
        for name, value in found
        for array in [np.squeeze(value)]
        if array.dtype.kind in "iuf" and array.size and array.ndim < 3
    }
    if not variables:
        raise InputError("The file holds no list or table of numbers.")
    return variables


def _npy(file: IO[bytes]) -> np.ndarray:
    start, npy = file.tell(), np.lib.format
    old = npy.read_magic(file) == (1, 0)
    shape, _, dtype = (npy.read_array_header_1_0 if old else npy.read_array_header_2_0)(file)
    if dtype.hasobject:
        raise InputError("This NumPy file holds pickled objects, which could run code when read.")
    check_unpacked(math.prod(shape) * dtype.itemsize)
    file.seek(start)
    return npy.read_array(file, allow_pickle=False)


def _npy_files(data: bytes) -> Iterator[tuple[str, Any]]:
    """One file, or several end to end, which is how the page sends Kilosort's pair."""
    file, number = io.BytesIO(data), 0
    while data.startswith(_NPY, file.tell()):
        number += 1
        yield from _flattened(f"array {number}", _npy(file))


def _npz(data: bytes) -> Variables | None:
    archive = zipfile.ZipFile(io.BytesIO(data))
    entries = {Path(e.filename).stem: e for e in archive.infolist() if e.filename.endswith(".npy")}
    if entries.keys() >= {*_KILOSORT}:
        entries = {name: entries[name] for name in _KILOSORT}
    check_unpacked(sum(entry.file_size for entry in entries.values()))
    arrays = (part for n, e in entries.items() for part in _flattened(n, _npy(archive.open(e))))
    return _numeric(arrays) if entries else None


def _flattened(name: str, value: Any) -> Iterator[tuple[str, Any]]:
    """Structures and cells as the arrays in them, under MATLAB's names for those."""
    if isinstance(value, dict) or getattr(getattr(value, "dtype", None), "names", None):
        for field in value if isinstance(value, dict) else value.dtype.names:
            yield from _flattened(f"{name}.{field}", value[field])
    elif isinstance(value, list) or (isinstance(value, np.ndarray) and value.dtype.hasobject):
        for index, item in enumerate(value if isinstance(value, list) else value.flat, start=1):
            yield from _flattened(f"{name}{{{index}}}", item)
    else:
        yield name, value


def _matlab(data: bytes) -> Iterator[tuple[str, Any]]:
    from scipy.io import loadmat, whosmat

    place, size, order = 128, 0, "<" if data[126:128] == b"IM" else ">"
    while place + 8 <= len(
        data
    ):  # each variable is measured, in bounded memory, before any is read
        kind, length = struct.unpack_from(f"{order}II", data, place)
        packed, place = data[place + 8 : place + 8 + length], place + 8 + length
        size += len(
            zlib.decompressobj().decompress(packed, MAX_BYTES + 1) if kind == 15 else packed
        )
        check_unpacked(size)
    check_unpacked(sum(math.prod(shape) for _, shape, _ in whosmat(io.BytesIO(data))))
    for name, value in loadmat(io.BytesIO(data), simplify_cells=True).items():
        if not name.startswith("__"):
            yield from _flattened(name, value)


def is_hdf5(source: Source) -> bool:
    return _HDF5 in (_head(source)[:8], _head(source)[512:])


@contextmanager
def _hdf5(source: Source) -> Iterator[Any]:
    try:
        import h5py
    except ImportError:
        raise InputError(
            "NWB and MATLAB 7.3 files need h5py: pip install h5py, or discsyn's extra `hdf5`."
        ) from None
    opened = io.BytesIO(read_bytes(source)) if isinstance(source, bytes) else source
    with _library_errors("HDF5"), h5py.File(opened, "r") as file:
        yield file


def _values(dataset: Any, start: int = 0, stop: int | None = None) -> np.ndarray:
    if dataset.external or dataset.is_virtual:
        raise InputError("This HDF5 file keeps its data in other files, which are not followed.")
    count = dataset.size if stop is None else stop - start
    check_unpacked(max(count, math.prod(dataset.chunks or ())) * dataset.dtype.itemsize)
    return np.asarray(dataset[()] if stop is None else dataset[start:stop])


def _datasets(file: Any, transposed: bool) -> Iterator[tuple[str, Any]]:
    found: dict[str, Any] = {}
    file.visititems(found.__setitem__)  # which follows no link to another file
    datasets = {name: item for name, item in found.items() if hasattr(item, "dtype")}
    check_unpacked(sum(dataset.nbytes for dataset in datasets.values()))
    for name, dataset in datasets.items():
        if name.startswith("#") or dataset.attrs.get("MATLAB_class") == b"char":
            continue
        values = _values(dataset)
        if dataset.attrs.get("MATLAB_class") != b"cell":
            yield name, values.T if transposed else values
            continue
        cells = [file[reference] for reference in values.flat]
        check_unpacked(sum(cell.nbytes for cell in cells))
        for index, cell in enumerate(cells, start=1):
            if "MATLAB_empty" not in cell.attrs:
                yield f"{name}{{{index}}}", _values(cell).T


class NwbUnits(Mapping[str, Array]):
    """Each unit's spike times in s, read only when asked for, so the file may be of any size."""

    def __init__(self, source: Source) -> None:
        self._source, self._spans = source, {}
        with _hdf5(source) as file:
            if _own(file, "units") is not None and _own(file["units"], "spike_times") is not None:
                ids, ends = (_values(_own(file["units"], n)) for n in ("id", "spike_times_index"))
                spans = zip(ids.tolist(), [0, *ends.tolist()], ends.tolist(), strict=False)
                self._spans = {str(unit): (start, end) for unit, start, end in spans if end > start}
            elif "nwb_version" in file.attrs:
                raise InputError("This NWB file has no units table with spike times.")

    def __getitem__(self, name: str) -> Array:
        start, end = self._spans[name]
        with _hdf5(self._source) as file:
            times = np.sort(_values(file["units/spike_times"], start, end).astype(float))
        if len(times) != end - start or not np.isfinite(times).all():
            raise InputError(f"The spike times of unit {name} are damaged.")
        return times

    def __contains__(self, name: object) -> bool:
        return name in self._spans

    def __iter__(self) -> Iterator[str]:
        return iter(self._spans)

    def __len__(self) -> int:
        return len(self._spans)


def _own(group: Any, name: str) -> Any:
    """A member that is in this very file, and no link to elsewhere."""
    return group[name] if type(group.get(name, getlink=True)).__name__ == "HardLink" else None
