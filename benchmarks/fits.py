"""The default fit, with its intervals, beside that of 1447716.

The tables are the built-in studies, synthetic time courses, and any in $MEASUREMENTS.
"""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from timing import released, verdict

import discsyn

FIT = """
import json, sys, time, discsyn
name = sys.argv[1]
data = discsyn.STUDIES[name].measurements() if name in discsyn.STUDIES else discsyn.read_measurements(name)
discsyn.fit(data, free=["f_scale"])  # which compiles
start = time.perf_counter()
found = discsyn.fit(data)
print(json.dumps([time.perf_counter() - start, found.rmse, found.cv_rmse, found.rmse_no_change]))
"""  # noqa: E501


def write_courses(path: Path) -> str:
    lines = ["Hz,pulses,slice,min,% of baseline"]
    for number, (hz, pulses) in enumerate([(100, 100), (1, 900)] * 4):
        own = discsyn.record_slice(discsyn.Stage(isi=1000 / hz, spikes=pulses), seed=number)
        points = zip(own.minutes, own.percent, strict=True)
        lines += [f"{hz},{pulses},{number},{minute},{percent}" for minute, percent in points]
    path.write_text("\n".join(lines))
    return str(path)


def fitted(folder: str, table: str) -> list[float]:
    command, environment = [sys.executable, "-c", FIT, table], os.environ | {"PYTHONPATH": folder}
    return json.loads(subprocess.check_output(command, cwd=folder, env=environment))


def main() -> None:
    with released("1447716") as peer, tempfile.TemporaryDirectory() as folder:
        tables = [*discsyn.STUDIES, write_courses(Path(folder, "eight-courses.csv"))]
        if path := os.environ.get("MEASUREMENTS"):
            tables.append(os.path.abspath(path))
        for table in tables:
            before, *_ = fitted(peer, table)
            seconds, rmse, cv_rmse, no_change = fitted(str(Path(__file__).parents[1]), table)
            most = 0.5 if table == "ca1_slices" else 1
            print(
                f"{os.path.basename(table)}: {seconds:.0f} s (target 60: {verdict(seconds < 60)}), "
                f"{seconds / before:.2f}× 1447716 "
                f"(target {most}: {verdict(seconds <= most * before)}); "
                f"RMSE {rmse:.3f}, cross-validated {cv_rmse:.3f} "
                f"(target {no_change:.3f}: {verdict(cv_rmse < no_change)})"
            )


if __name__ == "__main__":
    main()
