"""MATLAB's format 5, which its versions 5 to 7 write. Format 7.3 is in `hdf5`."""

import io
import math
import struct
import zlib
from typing import Any

import numpy as np
from scipy.io import loadmat, whosmat
from scipy.io.matlab import MatlabFunction, MatlabOpaque
from scipy.sparse import issparse

from .limits import MAX_BYTES, Contents, check_depth, check_size

_HEADER, _COMPRESSED = 128, 15
_NESTED = ("struct", "cell")


def unpack(data: bytes, path: str = "", wanted: str = "") -> Contents:
    contents, names = Contents(wanted=wanted), None
    if wanted:  # only that counts towards the limit
        listed = whosmat(path or io.BytesIO(data))
        sizes = {name: 2 if kind in _NESTED else math.prod(shape) for name, shape, kind in listed}
        names = [name for name, size in sizes.items() if not contents.skips(name, size)]
    else:
        _check_unpacked_size(data)
    for name, value in loadmat(path or io.BytesIO(data), variable_names=names).items():
        if not name.startswith("__"):
            _add(contents, name, value, depth=0)
    return contents


def _check_unpacked_size(data: bytes) -> None:
    place, size = _HEADER, 0
    order = "<" if data[126:128] == b"IM" else ">"
    while place + 8 <= len(data):
        kind, length = struct.unpack_from(f"{order}II", data, place)
        variable = data[place + 8 : place + 8 + length]
        if kind == _COMPRESSED:
            variable = zlib.decompressobj().decompress(variable, MAX_BYTES + 1)
        size += len(variable)
        check_size(size)
        place += 8 + length


def _add(contents: Contents, name: str, value: Any, depth: int) -> None:
    """Cells and structures give the arrays in them, counted down the columns as MATLAB does."""
    check_depth(depth)
    if isinstance(value, MatlabOpaque | MatlabFunction):
        contents.leave_out(name, "it is an object, such as a table, that only MATLAB can read")
    elif issparse(value):
        _add_sparse(contents, name, value)
    elif not isinstance(value, np.ndarray):
        return
    elif value.dtype.names:
        for index, item in enumerate(value.ravel("F"), start=1):
            own = name if value.size == 1 else f"{name}{{{index}}}"
            for field in value.dtype.names:
                _add(contents, f"{own}.{field}", item[field], depth + 1)
    elif value.dtype.hasobject:
        for index, item in enumerate(value.ravel("F"), start=1):
            _add(contents, f"{name}{{{index}}}", item, depth + 1)
    else:
        contents.add(name, value)


def _add_sparse(contents: Contents, name: str, matrix: Any) -> None:
    if (matrix.data == 1).all():  # a raster
        matrix = matrix.astype(bool)
    if math.prod(matrix.shape) * matrix.dtype.itemsize > MAX_BYTES:
        contents.leave_out(name, "as a full matrix it would be over the limit")
    else:
        contents.add(name, matrix.toarray())
