"""Results as CSV, and experiments as Python."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from ..base.arrays import Array
from ..display.tabular import csv_text
from ..runs.experiment import Experiment
from ..runs.result import Result
from .documents import plain_settings

ROWS_AT_A_TIME = 2000


def trace_table(result: Result) -> tuple[list[str], list[list[float]]]:
    """The headings, with units, and the rows of a run's traces."""
    rows = [row for block in _blocks(result) for row in block.tolist()]
    return list(_trace_columns(result)), rows


def trace_csv(results: Iterable[Result], staged: bool = False) -> Iterator[str]:
    """The traces as CSV, a little at a time, so that no size of run fills the memory.

    The rows are uneven, but never thinned: an integral against their time is right.
    """
    for number, result in enumerate(results, start=1):
        headings = list(_trace_columns(result))
        if number == 1:
            yield csv_text(["stage", *headings] if staged else headings, [])
        prefix = f"{number}," if staged else ""
        row = prefix + ",".join(["%.10g"] * len(headings)) + "\r\n"
        for block in _blocks(result):
            yield row * len(block) % tuple(block.ravel().tolist())


def _blocks(result: Result) -> Iterator[Array]:
    for part in result.in_parts():
        rows = np.column_stack(list(_trace_columns(part).values()))
        yield from np.split(rows, range(ROWS_AT_A_TIME, len(rows), ROWS_AT_A_TIME))


def _trace_columns(result: Result) -> dict[str, Array]:
    cell = {"time (ms)": result.time, "V_soma (mV)": result.v_soma, "V_dend (mV)": result.v_dend}
    second = _pathway_columns(result.second) if result.second else {}
    return cell | _pathway_columns(result) | {f"second {name}": second[name] for name in second}


def _pathway_columns(result: Result) -> dict[str, Array]:
    return {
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
