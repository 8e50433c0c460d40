"""Reading spike files, ordinary ones and those of 20 MB, beside a reader with no child process."""

import os
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Callable
from io import BytesIO
from pathlib import Path

import h5py
import numpy as np
import openpyxl
from harness import ROOT
from scipy.io import savemat
from timing import verdict

PEER = "01eae26"
CHILD_SECONDS = 2  # that a container may take longer than in the peer
NOISE = 1.1  # between two runs of the same code
READ = """
import sys, time, discsyn
start = time.perf_counter()
spikes = sum(map(len, discsyn.read_spike_file(sys.argv[1]).trains.values()))
peak = next(line for line in open("/proc/self/status") if line.startswith("VmHWM")).split()[1]
print(time.perf_counter() - start, int(peak) / 1000, spikes)
"""
TIMES = np.cumsum(np.random.default_rng(0).uniform(2, 9, 2_400_000))


def one_column(path: Path, times: np.ndarray) -> None:
    path.write_text("time_ms\n" + "".join(f"{time:.1f}\n" for time in times))


def ids_and_times(path: Path, times: np.ndarray) -> None:
    lines = (f"{index % 50},{time:.1f}\n" for index, time in enumerate(times))
    path.write_text("unit,time_ms\n" + "".join(lines))


def matlab(path: Path, times: np.ndarray) -> None:
    savemat(path, {"times": times})


def hdf5(path: Path, times: np.ndarray) -> None:
    with h5py.File(path, "w") as file:
        file["times"] = times


def npz(path: Path, times: np.ndarray) -> None:
    np.savez(path, times=times)


def workbook(path: Path, times: np.ndarray) -> None:
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet()
    for time in times.round(1).tolist():
        sheet.append([time])
    book.save(path)


# Each file's writer, and the spikes that bring it, unpacked, to about 20 MB.
FILES: dict[str, tuple[Callable[[Path, np.ndarray], None], int]] = {
    "one column.csv": (one_column, 2_000_000),
    "ids and times.csv": (ids_and_times, 1_550_000),
    "times.mat": (matlab, 2_400_000),
    "times.h5": (hdf5, 2_400_000),
    "times.npz": (npz, 2_400_000),
    "times.xlsx": (workbook, 300_000),
}


def read(source: Path, file: Path) -> list[float]:
    """Seconds, the reading process's peak in MB, and the spikes found."""
    command, variables = [sys.executable, "-c", READ, file], os.environ | {"PYTHONPATH": source}
    return [*map(float, subprocess.check_output(command, cwd=source, env=variables).split())]


def compare(peer: Path, file: Path, size: str) -> None:
    rounds = [[read(source, file) for source in (ROOT, peer)] for _ in range(3)]
    ours, theirs = np.min(rounds, axis=0)
    time, memory, spikes = ours / theirs
    assert spikes == 1
    if file.suffix == ".csv":
        target, is_quick = f"{NOISE}× each", time <= NOISE
    else:
        target = f"{CHILD_SECONDS} s more, {NOISE}× the memory"
        is_quick = ours[0] - theirs[0] <= CHILD_SECONDS
    print(
        f"{file.name}, {size}: {ours[0]:.1f} s ({ours[0] - theirs[0]:+.1f}) and {ours[1]:.0f} MB; "
        f"{time:.2f}× and {memory:.2f}× {PEER} "
        f"(target {target}: {verdict(is_quick and memory <= NOISE)})",
        flush=True,
    )


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.check_output(["git", "archive", PEER, "discsyn"], cwd=ROOT)
        with tarfile.open(fileobj=BytesIO(archive)) as files:
            files.extractall(peer := Path(folder, "peer"), filter="data")
        for name, (write, most) in FILES.items():
            file = Path(folder, name)
            if file.suffix != ".csv":
                write(file, TIMES[:1000])
                compare(peer, file, "1,000 spikes")
            write(file, TIMES[:most])
            compare(peer, file, "20 MB")


if __name__ == "__main__":
    main()
