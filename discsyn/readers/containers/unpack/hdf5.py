"""HDF5 files: plain ones, MATLAB's format 7.3, and the units of NWB."""

import io
import math
from collections.abc import Iterator
from typing import Any

import h5py
import numpy as np

from .limits import Contents, Refusal, check_depth, check_size

MAX_CHUNKS = 100_000  # the library needs some kB for each
AT_ONCE = 1_000_000  # spikes up to which all of NWB's units are handed over together
_NAME_COLUMNS = ("unit_name", "name", "unit_id", "cluster_id")


def unpack(
    data: bytes,
    path: str = "",
    is_matlab: bool = False,
    part: tuple[str, int, int] | None = None,
    wanted: str = "",
) -> Contents:
    """From `path` if there is one. `part` asks for a stretch of one table's spike times alone."""
    contents = Contents(wanted=wanted)
    with h5py.File(path or io.BytesIO(data), "r") as file:
        if part:
            table, start, stop = part
            contents.add(table, _values(file[table]["spike_times"], start, stop))
        elif is_matlab:
            for name, item in _members(file):
                if not name.startswith("#"):
                    _add_matlab(contents, name, item, depth=0)
        else:
            _add_all(contents, file)
    return contents


def _members(group: h5py.Group) -> Iterator[tuple[str, Any]]:
    """Those that are in this very file, and no links to elsewhere."""
    for name in group:
        if isinstance(group.get(name, getlink=True), h5py.HardLink):
            yield name, group[name]


def _values(dataset: h5py.Dataset, start: int = 0, stop: int | None = None) -> np.ndarray:
    if dataset.external or dataset.is_virtual:
        raise Refusal("This HDF5 file keeps its data in other files, which are not followed.")
    count = (dataset.size or 0) if stop is None else stop - start
    chunk = math.prod(dataset.chunks) if dataset.chunks else 0
    check_size(max(count, chunk) * dataset.dtype.itemsize)
    if chunk and count / chunk > MAX_CHUNKS:
        raise Refusal(
            f"{dataset.name[:60]!r} is stored in {count // chunk:,} chunks, over the limit of "
            f"{MAX_CHUNKS:,}. Save it with larger chunks."
        )
    _check_filters(dataset)
    return np.asarray(dataset[()] if stop is None else dataset[start:stop])


def _check_filters(dataset: h5py.Dataset) -> None:
    storage = dataset.id.get_create_plist()
    for index in range(storage.get_nfilters()):
        if not h5py.h5z.filter_avail(storage.get_filter(index)[0]):
            raise Refusal("This HDF5 file is compressed by a plug-in. Save it with gzip.")


def _add_all(contents: Contents, file: h5py.File) -> None:
    items: dict[str, Any] = {}
    file.visititems(items.__setitem__)  # which follows no link to another file
    tables = [name for name in items if _is_units_table(name, items)]
    if tables:
        _add_units(contents, {name: dict(_members(items[name])) for name in tables})
        return
    if "nwb_version" in file.attrs:
        raise Refusal("This NWB file has no units table with spike times.")
    for name, item in items.items():
        if isinstance(item, h5py.Dataset) and not contents.skips(name, item.size or 0):
            values = _values(item)
            for field in values.dtype.names or ():
                contents.add(f"{name}.{field}", values[field])
            contents.add(name, values)


def _is_units_table(name: str, items: dict[str, Any]) -> bool:
    return all(f"{name}/{column}" in items for column in ("spike_times", "spike_times_index"))


def _add_units(contents: Contents, tables: dict[str, dict[str, Any]]) -> None:
    contents.wanted = ""  # units are chosen as trains
    units = contents.about["units"] = []
    for table, columns in tables.items():
        stops = _values(columns["spike_times_index"]).tolist()
        ids = _values(columns["id"]).tolist() if "id" in columns else range(len(stops))
        names = _unit_names(columns, len(ids))
        starts = [0, *stops][:-1]
        for row, (unit, name, *span) in enumerate(zip(ids, names, starts, stops, strict=True), 1):
            units.append(
                {"table": table, "row": row, "id": _text(unit), "name": name, "span": span}
            )
    if sum(columns["spike_times"].size for columns in tables.values()) <= AT_ONCE:
        for table, columns in tables.items():
            contents.add(table, _values(columns["spike_times"]))


def _unit_names(columns: dict[str, Any], count: int) -> list[str]:
    for column in _NAME_COLUMNS:
        if getattr(columns.get(column), "shape", None) == (count,):
            return [_text(name) for name in _values(columns[column]).tolist()]
    return [""] * count


def _text(value: Any) -> str:
    return (value.decode(errors="replace") if isinstance(value, bytes) else str(value))[:200]


def _matlab_class(item: Any) -> str:
    return _text(item.attrs.get("MATLAB_class", ""))


def _add_matlab(contents: Contents, name: str, item: Any, depth: int) -> None:
    """Under the names that format 5 gives. MATLAB stores every array transposed."""
    check_depth(depth)
    kind = _matlab_class(item)
    if "MATLAB_object_decode" in item.attrs:
        contents.leave_out(name, "it is an object, such as a table, that only MATLAB can read")
    elif "MATLAB_sparse" in item.attrs:
        contents.leave_out(name, "it is sparse; save it with full(), or with -v7")
    elif isinstance(item, h5py.Group):
        _add_structure(contents, name, item, depth)
    elif "MATLAB_empty" in item.attrs:  # it holds its dimensions, not values
        if kind not in ("char", "cell", "struct"):
            contents.add(name, np.empty(0))
    elif h5py.check_ref_dtype(item.dtype):
        for index, cell in _referred_to(item):
            _add_matlab(contents, f"{name}{{{index}}}", cell, depth + 1)
    elif kind != "char" and not contents.skips(name, item.size):
        contents.add(name, _values(item).T)


def _add_structure(contents: Contents, name: str, group: h5py.Group, depth: int) -> None:
    for field, item in _members(group):
        is_array = isinstance(item, h5py.Dataset) and h5py.check_ref_dtype(item.dtype)
        if is_array and not _matlab_class(item):  # a field of an array of structures
            for index, value in _referred_to(item):
                _add_matlab(contents, f"{name}{{{index}}}.{field}", value, depth + 1)
        else:
            _add_matlab(contents, f"{name}.{field}", item, depth + 1)


def _referred_to(references: h5py.Dataset) -> Iterator[tuple[int, Any]]:
    for index, reference in enumerate(_values(references).flat, start=1):
        yield index, references.file[reference]
