"""NumPy's .npy and .npz files."""

import io
import math
import zipfile
from pathlib import PurePosixPath
from typing import IO

import numpy as np

from .limits import Contents, Refusal, check_size

NPY = b"\x93NUMPY"
_KILOSORT_IDS = ("spike_clusters", "spike_templates")


def unpack(data: bytes) -> Contents:
    return _end_to_end(data) if data.startswith(NPY) else _archive(data)


def _end_to_end(data: bytes) -> Contents:
    """One file, or several joined, which is how the page sends Kilosort's pair."""
    contents, file, number = Contents(), io.BytesIO(data), 0
    while data.startswith(NPY, file.tell()):
        number += 1
        _add(contents, f"array {number}", _array(file))
    return contents


def _archive(data: bytes) -> Contents:
    contents, archive = Contents(), zipfile.ZipFile(io.BytesIO(data))
    entries = [entry for entry in archive.infolist() if entry.filename.endswith(".npy")]
    names = [PurePosixPath(entry.filename).stem for entry in entries]
    if len({*names}) < len(names):  # in several folders
        names = [entry.filename.removesuffix(".npy") for entry in entries]
    named = dict(zip(names, entries, strict=True))
    ids = next((name for name in _KILOSORT_IDS if name in named), None)
    if ids and "spike_times" in named:
        named = {name: named[name] for name in ("spike_times", ids)}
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
