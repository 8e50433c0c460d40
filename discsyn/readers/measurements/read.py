"""Reading measurements: from a file to its sheet, its block, its reading and its numbers."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from itertools import chain
from typing import Any

from ...base.errors import InputError, unknown
from ...data.block import POINTERS, Block, letters, runs_across
from ...data.measurements import MAX_MEASUREMENTS, Measurements
from ...data.reading import Reading, warn_of
from ...data.roster import COUNT, MOVE, RENAME
from ...model.parameters import BLOCKERS
from ..containers.text import Source
from ..containers.variables import read_variables
from ..data_points.answers import CHOICES, OF_A_COURSE, Answers
from ..data_points.row_protocols import ASSUMABLE
from ..data_points.scales import SCALE
from ..table.choices import Columns, idle_notes
from ..table.from_pandas import data_frame_table, is_data_frame
from ..table.from_variables import as_table
from ..table.rows import Rows
from ..table.sheet import Sheet, open_sheet
from ..table.table import DECIMAL, Table, cut
from ..time_courses.shapes import likeliest_block
from ..time_courses.tables import several_tables, side_by_side
from .guess import guess
from .numbers import apply
from .saved import open_reading

MAX_COLUMNS = MAX_MEASUREMENTS + 1
MAX_COURSE_ROWS, MAX_COURSE_CELLS = 50_000, 400_000
_OTHER_ANSWERS = ("skip", "sheet", "variable", "delay_to", *CHOICES)
_MARKS = {".": "point", ",": "comma"}


def read_measurements(
    source: Source | Any,
    scale: str = "auto",
    decimal: str = "auto",
    *,
    columns: Columns | None = None,
    assume: Mapping[str, Any] | None = None,
    reading: Source | Reading | None = None,
) -> Measurements:
    """Read a table of strengths against delay or frequency, or a time course.

    Parameters
    ----------
    source : path, bytes or pandas.DataFrame
        Text, a workbook, or a Prism, NumPy, MATLAB or HDF5 file.
    scale : {"auto", "ratio", "fraction", "percent", "percent_of_baseline", "raw"}
        How the strength is given.
    decimal : {"auto", "point", "comma"}
        The decimal mark.
    columns : mapping, optional
        From a heading, or a number from 1, to `ROLE[:UNIT][:reversed]`, such as "delay:s".
    assume : mapping, optional
        What the file leaves out: the counts `spikes`, `pairings`, `post_spikes`, `bursts`,
        `trains` and `repeats`; `frequency`, `burst_rate` and `rate` in Hz; `delay` and `gap` in
        ms; `rest` in s; `hold` in mV. For a time course, `induction`, `baseline` and `window`
        in minutes, and `sweep_s` if it has no times. Where the table lies: `sheet`, `numbers`
        such as "A3:E17" or "A3:C9,E3:G9", the rows of `headings` and `groups`, and `time_runs`,
        "down" or "across". `skip` lists lines to leave out. For the roster: `group_by`, and keys
        such as "count:WT 3", "move:WT 3" and "rename:WT".
        A `Question` names any other answer that it needs.
    reading : path or Reading, optional
        A saved reading, or the `reading` of other measurements. Nothing that it states is
        guessed, and a file that does not fit it is refused. The other arguments override it.

    Returns
    -------
    Measurements
        `delta_g` holds the changes as fractions, and `notes` what was assumed or left out.
        `reading.roster` lists every recording, with its group and whether it counts.

    Raises
    ------
    Question
        If two readings are plausible. It names the arguments that settle them.

    Warns
    -----
    AssumptionWarning
        If the usual answer was taken, such as one pairing where no repeats are stated.

    Notes
    -----
    If the times run from −10 to 30 and then start again, a new recording begins there. A recording
    with a name may have several rows with one time. If a drug changes during a recording, the one
    at the induction counts.

    If a heading states no scale, the baselines decide. Baselines that are all within 2% of 1 mean a
    `ratio`, and within 2% of 100 a `percent_of_baseline`. Baselines about 0 mean a change, as a
    `fraction` or in `percent`. Anything else is `raw`. `scale` takes these five names. A label that
    stands only on a recording's first line holds for the rest. The error of a lasting change is the
    mean of its points' errors, and with `n` an SD becomes an SEM. If a group's recordings have
    different times, its mean curve bins them at their median interval.

    Examples
    --------
    >>> table = b"delay_ms,EPSP ratio\\n-10,0.75\\n10,1.5"
    >>> read_measurements(table, assume={"repeats": 60, "rate": 1}).delta_g.tolist()
    [-0.25, 0.5]
    >>> course = b"Time (min),slope (mV/ms)\\n-10,0.5\\n-5,0.5\\n30,0.75"
    >>> read_measurements(course, assume={"frequency": 100, "spikes": 100})
    <Measurements: 1 from time courses, in 1 series; ΔG from +0.5 to +0.5>
    """
    data = measurements_in(source, scale, decimal, columns=columns, assume=assume, reading=reading)
    assert data.reading
    warn_of(data.reading.assumptions, data.reading.idle)
    return data


def measurements_in(
    source: Source | Any,
    scale: str = "auto",
    decimal: str = "auto",
    *,
    columns: Columns | None = None,
    assume: Mapping[str, Any] | None = None,
    reading: Source | Reading | None = None,
) -> Measurements:
    """`read_measurements` with no warning, for a caller that shows `reading.assumptions` itself."""
    return FileReader(source, scale, decimal, columns or {}, assume or {}, reading).measurements()


class FileReader:
    """The steps from a file to measurements. A page shows as many of them as succeed.

    What the caller gives comes first, then a saved reading, and guesses fill in the rest.
    """

    def __init__(
        self,
        source: Source | Any,
        scale: str,
        decimal: str,
        columns: Columns,
        assume: Mapping[str, Any],
        reading: Source | Reading | None = None,
    ) -> None:
        self._source, self._scale, self._choices = source, SCALE.check(scale), columns
        self._saved, self._answered = open_reading(reading), assume
        self._decimal = self._saved.decimal if DECIMAL.check(decimal) == "auto" else decimal
        self.assume = {**self._saved.assume, **assume}

    @cached_property
    def _ready_made(self) -> Table | None:
        """The table of a DataFrame or of arrays, which have no titles to look past."""
        if is_data_frame(self._source):
            return data_frame_table(self._source, self._decimal, {})
        variables = read_variables(self._source, self.assume.get("variable", ""))
        if variables is None:
            return None
        if (table := as_table(variables, self.assume)) is None:
            raise InputError("The file's variables differ in length, so they make no table.")
        return table

    @cached_property
    def sheet(self) -> Sheet:
        if (table := self._ready_made) is None:
            return open_sheet(self._source, self._decimal, self.assume.get("sheet"))
        above = [table.headings] if table.headings else []
        lines = enumerate(chain(above, (cells for _, cells in table.rows)), start=1)
        return Sheet(replace(Rows.of(lines), notes=table.notes))

    @cached_property
    def block(self) -> Block:
        if "skip" not in self._answered:
            self._saved, self.assume = self._saved.without_other_skips(self.sheet, self.assume)
        self._saved.check_landmarks(self.sheet)
        if not self._ready_made and (several := several_tables(self.sheet, self.assume)):
            return several
        across = bool(runs_across(self.assume))
        if self.assume.keys() >= {*POINTERS}:
            likely = Block(1, across=across)
        elif self._ready_made:
            has_headings = bool(self._ready_made.headings)
            headings = [1] if has_headings and not across else []
            likely = Block(1 + has_headings, headings=headings, across=across)
        else:
            likely = likeliest_block(self.sheet, self._decimal, self.assume)
        return self.sheet.open_ended(likely.pointed(self.assume))

    @cached_property
    def table(self) -> Table:
        if self._ready_made is None:
            table_of = side_by_side if self.block.others else cut
            table = table_of(self.sheet, self.block, self._decimal, self.assume)
        elif is_data_frame(self._source) and not self.assume.keys() & {*POINTERS}:
            table = data_frame_table(self._source, self._decimal, self.assume)
        else:
            given = self._ready_made
            table = cut(self.sheet, self.block, _MARKS[given.decimal], self.assume)
            takes = [*table.takes, *given.takes]
            table = replace(table, of_variables=given.of_variables, takes=takes)
        _check_size(table)
        return table

    @cached_property
    def reading(self) -> Reading:
        table = self.table
        _check_answers(table, self.assume)
        saved = self._saved.columns_of(table)
        reading = guess(table, self._scale, self._choices, Answers.of(self.assume), saved)
        scales = {column.unit for column in reading.columns if column.role == "strength"}
        is_idle = self._scale != "auto" and scales and self._scale not in scales
        return replace(
            reading,
            idle=idle_notes({"scale": self._scale}, ()) if is_idle else (),
            block=table.block,
            decimal=_MARKS[table.decimal],
            assume=self.assume,
            landmarks=self._landmarks(table.block) if table.block else {},
        )

    def _landmarks(self, block: Block) -> dict[str, str]:
        """Also the headings of the labels across, and the lines that this file needed skipped."""
        labels = range(1, block.left) if block.across and "sweep_s" not in self.assume else ()
        named = {f"{letters(n)}{block.top}": self.sheet.cell(block.top, n) for n in labels}
        skipped = {
            f"{letters(number)}{line}": cell
            for line in self.table.skipped[:50]
            for number, cell in enumerate(self.sheet.line(line)[:20], start=1)
        }
        for each in () if block.is_found_anew(self.assume) else (block, *block.others):
            named |= self.sheet.landmarks(each, each is not block)
        return named | skipped

    def fits(self, reading: Source | Reading) -> bool:
        """Whether a saved reading would be taken for this file."""
        try:
            other = FileReader(self._source, "auto", "auto", {}, self._answered, reading)
            if all(other.assume.get(key) == self.assume.get(key) for key in ("sheet", "variable")):
                other._ready_made = self._ready_made
                if self.sheet.name:  # a workbook is slow to open
                    other.sheet = self.sheet
            return bool(other._saved.columns_of(other.table))
        except InputError:
            return False

    def measurements(self) -> Measurements:
        return apply(self.table, self.reading, self._answered)


def _check_size(table: Table) -> None:
    if len(table.names) > MAX_COLUMNS:
        what = "recordings" if table.lines_across else "columns"
        raise InputError(
            f"A table may hold {MAX_MEASUREMENTS:,} {what} (got {len(table.names):,})."
        )
    if len(table.rows) > min(MAX_COURSE_ROWS, MAX_COURSE_CELLS / len(table.names)):
        raise InputError(
            f"A table may hold {MAX_MEASUREMENTS:,} rows, or as a time course {MAX_COURSE_ROWS:,} "
            f"with {MAX_COURSE_CELLS:,} cells (got {len(table.rows):,} rows)."
        )


def _check_answers(table: Table, assume: Mapping[str, Any]) -> None:
    """Any other key must be a label whose blocker it names, if only in another file."""
    known = [*ASSUMABLE, *POINTERS, *OF_A_COURSE, *_OTHER_ANSWERS]
    labels = {*table.rows.cells, *table.names, *table.groups, *(name for _, name in table.blocks)}
    labels |= {table.title(index) for index in range(len(table.names))}
    for key, value in assume.items():
        is_named = str(key).startswith((COUNT, MOVE, RENAME)) or key in labels
        if key not in known and not is_named and str(value) not in ("none", *BLOCKERS):
            error = unknown("thing to assume", key, known)
            raise InputError(f"{error} The names are: {', '.join(known)}.")
