"""Results as CSV, and experiments as Python."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from ..base.arrays import Array
from ..display.tables import csv_text
from ..runs.experiment import Experiment
from ..runs.result import Result
from .documents import plain_settings


def trace_table(result: Result) -> tuple[list[str], list[list[float]]]:
    """The headings, with units, and the rows of a run's traces."""
    columns = _trace_columns(result)
    return list(columns), np.column_stack(list(columns.values())).tolist()


def trace_csv(results: Iterable[Result], staged: bool = False) -> Iterator[str]:
    """The traces as CSV, a little at a time, so that no size of run fills the memory."""
    for number, result in enumerate(results, start=1):
        columns = _trace_columns(result)
        if number == 1:
            yield csv_text(["stage", *columns] if staged else list(columns), [])
        prefix = f"{number}," if staged else ""
        row = prefix + ",".join(["%.10g"] * len(columns)) + "\r\n"
        for start in range(0, len(result.time), 2000):
            block = np.column_stack([column[start : start + 2000] for column in columns.values()])
            yield row * len(block) % tuple(block.ravel().tolist())


def _trace_columns(result: Result) -> dict[str, Array]:
    return {
        "time (ms)": result.time,
        "V_soma (mV)": result.v_soma,
        "V_dend (mV)": result.v_dend,
        "Ca (multiples of C0)": result.ca,
        "P (0 to 1)": result.p,
        "D (0 to 1)": result.d,
        "f (1/ms)": result.f,
        "g (1/ms)": result.g,
        **{f"p{level} (fraction)": share for level, share in enumerate(result.occupancies.T)},
        "G_AMPA/N_S (relative)": result.strength,
    }


def stage_table(results: Sequence[Result]) -> tuple[list[str], list[list[float]]]:
    tables = [trace_table(result) for result in results]
    rows = [[number, *row] for number, (_, rows) in enumerate(tables, start=1) for row in rows]
    return ["stage", *tables[0][0]], rows


def python_script(experiment: Experiment, statements: str) -> str:
    """A script that builds `experiment` and then runs `statements`."""
    arguments = "".join(
        f"    {name}={value!r},\n" for name, value in plain_settings(experiment).items()
    )
    call = f"discsyn.Experiment.of(\n{arguments})" if arguments else "discsyn.Experiment()"
    return f"import discsyn\n\nexperiment = {call}\n{statements}\n"
