"""The one door for binary files: NumPy, MATLAB and HDF5 all become named numeric arrays."""

import importlib.util
import os
from collections.abc import Mapping
from typing import Any

import numpy as np

from ...base.errors import InputError, unknown
from ...data.reading import Doubt, Question
from ...display.wording import a_few
from .child import unpacked, unpacked_hdf5, unpacked_in_part
from .sorted_units import NwbUnits, kilosort_arrays, kilosort_folder, kilosort_rate  # noqa: F401 (released here)
from .text import Source, read_bytes
from .unpack.limits import Contents, family
from .unpack.numpy_files import NPY

Variables = dict[str, np.ndarray]
_HDF5 = b"\x89HDF\r\n\x1a\n"


def read_contents(source: Source, variable: Any = "") -> Contents | None:
    """What a binary file holds; None for text or a workbook. Beside `variable`, none is read."""
    head, wanted = _head(source), str(variable)
    if is_hdf5(source):
        if importlib.util.find_spec("h5py") is None:
            raise InputError(
                "NWB and MATLAB 7.3 files need h5py: pip install h5py, or discsyn's extra `hdf5`."
            )
        contents = unpacked_hdf5(source, is_matlab=head.startswith(b"MATLAB"), wanted=wanted)
    elif head.startswith((b"MATLAB 5", NPY)) or _is_npz(source, head):
        reader = "matlab" if head.startswith(b"MATLAB") else "numpy_files"
        if wanted and not head.startswith(NPY):
            contents = unpacked_in_part(reader, source, wanted=wanted)
        else:
            contents = unpacked(reader, read_bytes(source))
    else:
        return None
    if not contents.arrays and not contents.about:
        raise InputError(" ".join(["The file holds no list or table of numbers.", *contents.notes]))
    return contents


def read_variables(source: Source, variable: Any = "") -> Variables | None:
    """The arrays in a binary file or a Kilosort folder; None for text or a workbook."""
    if folder := kilosort_folder(source):
        return kilosort_arrays(folder)
    if (contents := read_contents(source, variable)) is None:
        return None
    return {name: array for name, array in contents.arrays.items() if array.size or variable}


def is_hdf5(source: Source) -> bool:
    head = _head(source)
    return _HDF5 in (head[:8], head[512:])


def _is_npz(source: Source, head: bytes) -> bool:
    """Told from a workbook by the names in it, which an archive leaves uncompressed."""
    if not head.startswith(b"PK\x03\x04"):
        return False
    data = head if b".npy" in head else read_bytes(source)
    return b".npy" in data and b"[Content_Types].xml" not in data and b"META-INF/" not in data


def _head(source: Source) -> bytes:
    if isinstance(source, bytes):
        return source[:520]
    if not os.path.isfile(source):  # a pipe can be read only once, and is taken for text
        return b""
    try:
        with open(source, "rb") as file:
            return file.read(520)
    except OSError:  # reading it as text gives the reason
        return b""


def chosen_variables(variables: Variables, assume: Mapping[str, Any]) -> Variables:
    """The variable that the user named, or all that lie within it."""
    if "variable" not in assume:
        return variables
    wanted = str(assume["variable"]).replace("/", ".")
    if exact := {n: a for n, a in variables.items() if n.replace("/", ".") == wanted}:
        return exact
    within = {
        name: array
        for name, array in variables.items()
        if name.replace("/", ".").startswith((f"{wanted}.", f"{wanted}{{"))
        or family(name) == wanted
    }
    if not within:
        raise unknown("variable", assume["variable"], variables)
    return within


def which_variable(variables: Variables) -> Question:
    names = [name if array.ndim > 1 else family(name) for name, array in variables.items()]
    names = list(dict.fromkeys(names))
    words = f"The file holds the variables {a_few(names, most=12)}: choose one."
    return Question(Doubt(words, "assume", "variable", choices=names))


def not_used(names: list[str]) -> list[str]:
    families = list(dict.fromkeys(map(family, names)))
    return [f"Not used: {a_few(families, most=20)}."] if names else []
