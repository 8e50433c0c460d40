"""Reading a spike file of 20 MB, in a fresh process, beside the released reader."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from harness import ROOT
from released import COMMIT, released
from timing import verdict

READ = """
import sys, time, discsyn
start = time.perf_counter()
spikes = sum(map(len, discsyn.read_spike_file(sys.argv[1]).trains.values()))
peak = next(line for line in open("/proc/self/status") if line.startswith("VmHWM")).split()[1]
print(time.perf_counter() - start, int(peak) / 1000, spikes)
"""
TIMES = np.cumsum(np.random.default_rng(0).uniform(2, 9, 2_000_000))
FILES = {
    "one column": lambda: "time_ms\n" + "".join(f"{t:.1f}\n" for t in TIMES),
    "ids and times": lambda: (
        "unit,time_ms\n" + "".join(f"{n % 50},{t:.1f}\n" for n, t in enumerate(TIMES[:1_550_000]))
    ),
}


def read(source: Path, file: Path) -> np.ndarray:
    """The best of three: seconds, the process's peak in MB, and the spikes found."""
    command, variables = [sys.executable, "-c", READ, file], os.environ | {"PYTHONPATH": source}
    runs = [subprocess.check_output(command, cwd=source, env=variables) for _ in range(3)]
    return np.array([run.split() for run in runs], float).min(axis=0)


def main() -> None:
    with released() as old, tempfile.TemporaryDirectory() as folder:
        for name, text in FILES.items():
            (file := Path(folder, "spikes.csv")).write_text(text())
            ours, theirs = read(ROOT, file), read(old, file)
            time, memory, spikes = ours / theirs
            assert spikes == 1
            print(
                f"{name}: {ours[0]:.1f} s and {ours[1]:.0f} MB; "
                f"{time:.2f}× and {memory:.2f}× {COMMIT} "
                f"(target 0.5× each: {verdict(max(time, memory) <= 0.5)})"
            )


if __name__ == "__main__":
    main()
