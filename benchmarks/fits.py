"""The default fit on each built-in study, and on any table in $MEASUREMENTS."""

import os
import time

from timing import race, verdict

import discsyn


def main() -> None:
    tables = {name: study.measurements() for name, study in discsyn.STUDIES.items()}
    if path := os.environ.get("MEASUREMENTS"):
        tables[os.path.basename(path)] = discsyn.read_measurements(path)
    for name, data in tables.items():
        once = race(
            {"": lambda data=data: discsyn.predict(data.protocols, discsyn.Experiment())}, 5
        )
        start = time.perf_counter()
        found = discsyn.fit(data)
        seconds = time.perf_counter() - start
        print(
            f"{name}: {seconds:.0f} s (target 60: {verdict(seconds < 60)}), "
            f"{seconds / once['']:.0f}× simulating the table once; RMSE {found.rmse:.3f}, "
            f"cross-validated {found.cv_rmse:.3f} "
            f"(target {found.rmse_no_change:.3f}: {verdict(found.cv_rmse < found.rmse_no_change)})"
        )


if __name__ == "__main__":
    main()
