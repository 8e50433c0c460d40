"""Text in a CSV file stays text, however a spreadsheet splits it."""

import csv
import io

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from discsyn.display.tabular import csv_text, unguarded

TEXTS = st.lists(st.text("x=+@;,\t\r\n \"'", max_size=8), min_size=2, max_size=3)


@pytest.mark.parametrize("separator", ",;\t")
@given(TEXTS)
@example(["a", "x;=1+1"])
@example(["a", 'x;"=1+1"'])
@example(["a", "x\n=1+1"])
def test_no_cell_starts_a_formula(separator, texts):
    file = io.StringIO(csv_text(texts, [texts]), newline="")
    cells = [cell for row in csv.reader(file, delimiter=separator) for cell in row]
    assert [cell for cell in cells if cell.lstrip(" ").startswith(("=", "+", "@"))] == []


@given(TEXTS)
def test_the_text_can_be_had_back(texts):
    (row,) = csv.reader(io.StringIO(csv_text(texts, []), newline=""))
    assert [unguarded(cell) for cell in row] == texts


def test_plain_text_and_numbers_are_left_alone():
    assert csv_text(["a; b = 1-2"], [[-1.5], ["-1"]]) == "a; b = 1-2\r\n-1.5\r\n'-1\r\n"
