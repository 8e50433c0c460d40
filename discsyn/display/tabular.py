"""Tables: as CSV whose text a spreadsheet shows as text, and as pandas' DataFrames."""

import csv
import io
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

if TYPE_CHECKING:
    import pandas

DataFrame: TypeAlias = "pandas.DataFrame"  # which is optional

# Where a formula could start. A spreadsheet that splits on semicolons or tabs pays no heed to our
# quotes, so for it a cell also starts after each of those, and after each line break.
_FORMULA = re.compile(r"""^(?=[\s"']*[-=+@])|(?<=[;\t\r\n])(?=[ "']*[-=+@])""")
_GUARD = re.compile(f"(?:{_FORMULA.pattern})'")


def data_frame(columns: Mapping[str, Any]) -> DataFrame:
    try:
        import pandas
    except ImportError:
        raise ImportError("to_frame needs pandas: pip install pandas") from None
    return pandas.DataFrame(columns)


def csv_text(headings: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(map(_cell, headings))
    writer.writerows(map(_cell, row) for row in rows)
    return text.getvalue()


def _cell(value: Any) -> str:
    if isinstance(value, str):
        return _FORMULA.sub("'", value)
    return "" if value is None or np.isnan(value) else f"{value:.10g}"


def unguarded(cell: str) -> str:
    """Without the apostrophes that kept a spreadsheet from running it as a formula."""
    return _GUARD.sub("", cell)
