"""The units of a spike sorter, in NWB or a Kilosort folder. Each is read only when asked for."""

import os
import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from ...base.arrays import Array
from ...base.errors import InputError, quoted
from ...kernel.budget import spend
from .child import unpacked_hdf5
from .text import Source, read_bytes
from .unpack.limits import Contents

_ID_FILES = ("spike_clusters", "spike_templates")  # curation adds the first
_STRETCH = 2_000_000  # spikes looked at together


class NwbUnits(Mapping[str, Array]):
    """Each unit's spike times. `aliases` gives the units that answer to each id and name."""

    def __init__(self, source: Source, contents: Contents | None = None) -> None:
        self._source, self._contents = source, contents or unpacked_hdf5(source)
        units = self._contents.about.get("units", [])
        named = dict(zip(_distinct_names(units), units, strict=True))
        self.silent = [key for key, unit in named.items() if unit["span"][1] <= unit["span"][0]]
        self._units = {
            key: named[key] for key in named if named[key]["span"][1] > named[key]["span"][0]
        }
        self.names = {key: unit["name"] for key, unit in self._units.items() if unit["name"]}
        self.aliases: dict[str, list[str]] = defaultdict(list)
        for key, unit in self._units.items():
            for alias in {unit["id"], unit["name"]} - {""}:
                self.aliases[alias].append(key)

    def __getitem__(self, name: str) -> Array:
        table, (start, stop) = self._units[name]["table"], self._units[name]["span"]
        if table in self._contents.arrays:
            times = self._contents.arrays[table][start:stop]
        else:
            times = unpacked_hdf5(self._source, part=[table, start, stop]).arrays.get(
                table, np.empty(0)
            )
        if times.shape != (stop - start,):
            raise InputError(f"The spike times of unit {quoted(name)} are damaged or cut short.")
        return np.sort(times[np.isfinite(times)].astype(float))

    def __contains__(self, name: object) -> bool:
        return name in self._units

    def __iter__(self) -> Iterator[str]:
        return iter(self._units)

    def __len__(self) -> int:
        return len(self._units)


def _distinct_names(units: list[dict[str, Any]]) -> list[str]:
    """A unit's id; with its row if another answers to that too, and its table if there are more.

    The file's main table keeps its plain ids.
    """
    several = len({unit["table"] for unit in units}) > 1
    prefixes = [
        f"{unit['table']}/" if several and unit["table"] != "units" else "" for unit in units
    ]
    answering = Counter(
        prefix + alias
        for prefix, unit in zip(prefixes, units, strict=True)
        for alias in {unit["id"], unit["name"]}
    )
    names = [prefix + unit["id"] for prefix, unit in zip(prefixes, units, strict=True)]
    return [
        name if answering[name] == 1 else f"{name} (row {unit['row']})"
        for name, unit in zip(names, units, strict=True)
    ]


class KilosortUnits(Mapping[str, Array]):
    """Each cluster's spike times, from files that are mapped and so may have any size."""

    def __init__(self, folder: Path) -> None:
        (_, self.times), (self.id_file, self._ids) = kilosort_arrays(folder).items()
        if len(self.times) != len(self._ids):
            raise InputError(
                f"spike_times.npy holds {len(self.times):,} spikes, but {self.id_file}.npy "
                f"{len(self._ids):,}."
            )
        ids = set[Any]().union(*(np.unique(self._ids[part]).tolist() for part in self._stretches()))
        self._units = {f"{unit:.15g}": unit for unit in sorted(ids)}

    def _stretches(self) -> Iterator[slice]:
        for start in range(0, len(self._ids), _STRETCH):
            spend(0)
            yield slice(start, start + _STRETCH)

    def __getitem__(self, name: str) -> Array:
        unit = self._units[name]
        parts = [self.times[part][self._ids[part] == unit] for part in self._stretches()]
        times = np.concatenate(parts).astype(float)
        return np.sort(times[np.isfinite(times)])

    def __contains__(self, name: object) -> bool:
        return name in self._units

    def __iter__(self) -> Iterator[str]:
        return iter(self._units)

    def __len__(self) -> int:
        return len(self._units)


def kilosort_folder(source: Source) -> Path | None:
    """The folder, if `source` is one of Kilosort's or one of the files of its spikes."""
    if isinstance(source, bytes):
        return None
    path = Path(source)
    is_part = path.suffix == ".npy" and path.stem in ("spike_times", *_ID_FILES)
    folder = path.parent if is_part else path
    if os.path.isfile(folder / "spike_times.npy") and _id_file(folder):
        return folder
    if os.path.isdir(path):
        raise InputError(
            f"{quoted(os.fspath(source), 200)} is a folder, but not Kilosort's: that holds "
            "spike_times.npy, with spike_clusters.npy or spike_templates.npy."
        )
    return None


def _id_file(folder: Path) -> str | None:
    return next((name for name in _ID_FILES if os.path.isfile(folder / f"{name}.npy")), None)


def kilosort_arrays(folder: Path) -> dict[str, np.ndarray]:
    """The spikes' times, and their ids."""
    return {
        name: _mapped(folder / f"{name}.npy") for name in ("spike_times", str(_id_file(folder)))
    }


def _mapped(path: Path) -> np.ndarray:
    try:
        array = np.lib.format.open_memmap(path, mode="r")  # which never unpickles
    except OSError as error:
        raise InputError(f"Cannot read {path.name}: {error.strerror}.") from None
    except Exception:  # NumPy lets its parser's many errors through
        raise InputError(f"{path.name} is cut short, or is no plain NumPy array.") from None
    if array.dtype.kind not in "iuf" or not array.size or array.size != max(array.shape, default=1):
        raise InputError(f"{path.name} holds no list of numbers.")
    return np.asarray(array).reshape(-1)


def kilosort_rate(source: Source) -> float | None:
    """The sampling rate in the params.py beside Kilosort's files, which is read and never run."""
    folder = kilosort_folder(source)
    if folder is None or not (folder / "params.py").is_file():
        return None
    stated = re.search(
        rb"(?m)^[ \t]*sample_rate[ \t]*=([^#\r\n;]*)", read_bytes(folder / "params.py")
    )
    try:
        return float(stated[1]) if stated else None
    except ValueError:  # an expression, so the rate is asked for
        return None
