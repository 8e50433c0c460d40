"""NumPy's .npy and .npz files."""

import io
import math
import zipfile
from pathlib import PurePosixPath
from typing import IO

import numpy as np

from .limits import Contents, Refusal, check_size

NPY = b"\x93NUMPY"
_ONE_NUMBER = 200  # bytes, with its header
_KILOSORT_IDS = ("spike_clusters", "spike_templates")


def unpack(data: bytes, path: str = "", wanted: str = "") -> Contents:
    if data.startswith(NPY):
        return _end_to_end(data)
    return _archive(zipfile.ZipFile(path or io.BytesIO(data)), Contents(wanted=wanted))


def _end_to_end(data: bytes) -> Contents:
    """One file, or several joined, which is how the page sends Kilosort's pair."""
    contents, file, number = Contents(), io.BytesIO(data), 0
    while data.startswith(NPY, file.tell()):
        number += 1
        _add(contents, f"array {number}", _array(file))
    return contents


def _archive(archive: zipfile.ZipFile, contents: Contents) -> Contents:
    entries = [entry for entry in archive.infolist() if entry.filename.endswith(".npy")]
    names = [PurePosixPath(entry.filename).stem for entry in entries]
    if len({*names}) < len(names):  # in several folders
        names = [entry.filename.removesuffix(".npy") for entry in entries]
    named = dict(zip(names, entries, strict=True))
    ids = next((name for name in _KILOSORT_IDS if name in named), None)
    if ids and "spike_times" in named:
        named = {name: named[name] for name in ("spike_times", ids)}
    named = {n: e for n, e in named.items() if not contents.skips(n, e.file_size / _ONE_NUMBER)}
    check_size(sum(entry.file_size for entry in named.values()))
    for name, entry in named.items():
        _add(contents, name, _array(archive.open(entry)))
    return contents


def _array(file: IO[bytes]) -> np.ndarray:
    start, npy = file.tell(), np.lib.format
    old = npy.read_magic(file) == (1, 0)
    shape, _, dtype = (npy.read_array_header_1_0 if old else npy.read_array_header_2_0)(file)
    if dtype.hasobject:
        raise Refusal("This NumPy file holds pickled objects, which could run code when read.")
    check_size(math.prod(shape) * dtype.itemsize)
    file.seek(start)
    return npy.read_array(file, allow_pickle=False)


def _add(contents: Contents, name: str, array: np.ndarray) -> None:
    if array.dtype.names is None:
        contents.add(name, array)
        return
    for field in array.dtype.names:
        _add(contents, f"{name}.{field}", array[field])
