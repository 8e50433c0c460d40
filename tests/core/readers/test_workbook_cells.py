"""What a workbook or a Prism file shows in a cell is what is read."""

import io

import openpyxl
import pytest
from harness import ROOT

from discsyn import InputError, read_measurements

FILES = ROOT / "tests/lab_files"
TETANUS = {"frequency": 100, "spikes": 100}


def workbook(rows, formats=None, title="Control"):
    book = openpyxl.Workbook()
    book.active.title = title
    for row in rows:
        book.active.append(row)
    for letter, form in (formats or {}).items():
        for cell in book.active[letter][1:]:
            cell.number_format = form
    book.save(file := io.BytesIO())
    return file.getvalue()


@pytest.mark.parametrize(
    ("form", "value"),
    [(r"0.0\%", 150), ('0" %"', 150), ("0.0%", 1.5), ("0%_)", 1.5), ("0%;[Red]-0%", 1.5)],
)
def test_only_a_real_percent_format_scales(form, value):
    data = workbook([["Hz", "pulses", "EPSP (% of baseline)"], [100, 100, value]], {"C": form})
    assert read_measurements(data).delta_g == pytest.approx([0.5])


def test_a_sheet_that_is_not_there_is_refused():
    data = workbook([["Hz", "pulses", "ratio"], [100, 100, 1.5]])
    with pytest.raises(InputError, match=r"Unknown sheet 'Knockout'\. Choose from: Control"):
        read_measurements(data, assume={"sheet": "Knockout"})


def prism(*columns, form="replicates", tables=1):
    def parts(lists):
        cells = ("".join(v if "<" in str(v) else f"<d>{v}</d>" for v in own) for own in lists)
        return "".join(f"<Subcolumn>{own}</Subcolumn>" for own in cells)

    body = f"<XColumn><Title>Time (min)</Title>{parts([[-10, -5, 28, 30]])}</XColumn>"
    for title, *lists in columns:
        body += f"<YColumn><Title><B>{title}</B></Title>{parts(lists)}</YColumn>"
    table = f'<Table YFormat="{form}"><Title>LTP</Title>{body}</Table>'
    start = '<GraphPadPrismFile xmlns="http://graphpad.com/prism/Prism.htm">'
    return f"{start}{table * tables}</GraphPadPrismFile>".encode()


def test_prisms_replicates():
    data = read_measurements(FILES / "course.pzfx", assume=TETANUS)
    assert (data.delta_g.tolist(), data.series) == (pytest.approx([0.5, 0.3]), ["Control"] * 2)


def test_prisms_excluded_and_empty_cells_are_left_out():
    excluded = '<d Excluded="1">310</d>'
    file = prism(("WT", [100, "<d/>", excluded, 150], [100, 100, 130, 130]))
    assert read_measurements(file, assume=TETANUS).delta_g == pytest.approx([0.5, 0.3])
    text = b"min,a,b\n-5,100,100\n28,310*,120\n30,150,140"
    assert read_measurements(text, assume=TETANUS).delta_g == pytest.approx([0.5, 0.3])


def test_prisms_means_and_single_columns():
    means = prism(("WT", [100, 100, 150, 150], [1, 1, 4, 4], [8, 8, 8, 8]), form="SEN")
    data = read_measurements(means, assume=TETANUS)
    assert (data.delta_g.tolist(), data.error.tolist()) == ([0.5], [0.04])
    twice = prism(("WT", [2, 2, 3, 3]), ("KO", [2, 2, 2, 2]), tables=2)
    assert read_measurements(twice, assume=TETANUS | {"sheet": "LTP (2)"}).series == ["WT", "KO"]


def test_a_prism_file_that_is_cut_short_is_refused():
    with pytest.raises(InputError, match="damaged or cut short"):
        read_measurements(prism(("WT", [2, 2, 3, 3]))[:-30])


def test_a_row_of_units_under_headings_that_have_them():
    data = read_measurements(FILES / "units_row_under_suffixes.csv")
    assert (data.protocols[1].protocol, data.protocols[1].gap) == ("doublet", 12)
    with pytest.raises(InputError, match=r"unit of .* is not clear"):
        read_measurements(b"delay_ms,ratio\ns,-\n10,1.5", assume={"repeats": 1})


def test_prisms_coefficients_of_variation_are_no_recordings():
    file = prism(("WT", [100, 100, 150, 150], [5, 5, 5, 5]), form="CV")
    assert read_measurements(file, assume=TETANUS).delta_g.tolist() == [0.5]
