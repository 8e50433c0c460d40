"""A fit for each group, the differences between them, and the table of it all."""

import csv
import io
import json
import warnings

import numpy as np
import pytest

from discsyn import (
    STUDIES,
    DiscsynWarning,
    InputError,
    Stage,
    fit,
    fit_csv,
    read_measurements,
    time_course,
)
from discsyn.cli import main
from discsyn.fitting.by_group import pooled_words

TETANUS = {"frequency": 100, "spikes": 20}
TRUTH = {"WT": 0.004, "=KO": 0.001, "Het": 0.004}


@pytest.fixture(scope="module")
def sheet():
    random, columns = np.random.default_rng(0), {}
    for group, f_scale in TRUTH.items():
        model = {"preset": "slice", "f_scale": f_scale}
        course = time_course(Stage(isi=10, spikes=20), model=model)
        for number, size in enumerate((0.9, 1, 1.1), 1):
            percent = random.normal(100 + size * (course.percent - 100), 1)
            columns[f"{group} {number}"] = percent[::4] / 200
    lines = zip(course.minutes[::4], *columns.values(), strict=True)
    return "\n".join(",".join(map(str, line)) for line in [["min", *columns], *lines])


def read(sheet, **answers):
    return read_measurements(sheet.encode(), assume=TETANUS | answers)


@pytest.fixture(scope="module")
def found(sheet):
    return fit(read(sheet), "slice", ["f_scale"], by_group=True)


def test_a_true_difference_is_found_and_none_is_made_up(found):
    assert list(found.fits) == list(TRUTH)
    knockout, same = (found.differences[group]["f_scale"] for group in ("=KO", "Het"))
    assert knockout.low < -0.003 < knockout.high < 0
    assert same.low < 0 < same.high
    assert found.verdict().startswith("Against 'WT', f_scale is lower in '=KO'.")


def test_each_group_is_fitted_as_it_would_be_alone(sheet, found):
    others = {f"count:{group} {n}": "no" for group in ("WT", "Het") for n in (1, 2, 3)}
    alone = fit(read(sheet, **others), "slice", ["f_scale"])
    assert (alone.parameters, alone.intervals) == (
        found.fits["=KO"].parameters,
        found.fits["=KO"].intervals,
    )


def test_one_curve_through_several_groups_is_warned_of(sheet):
    with pytest.warns(DiscsynWarning, match="through the groups 'WT', '=KO', 'Het'.*by_group"):
        fit(read(sheet), "slice", ["f_scale"])


def test_sources_and_drugs_are_no_pooled_groups():
    with warnings.catch_warnings(action="ignore"):
        drugged = read("min,WT 1,WT 2,APV 1\n-5,2,4,5\n30,3,5,5")
    for data in (drugged, *(study.measurements() for study in STUDIES.values())):
        assert pooled_words(data) == ""


def test_a_fit_by_group_needs_groups_with_enough_points():
    with pytest.raises(InputError, match="needs 2 to 12 groups"):
        fit(read("min,WT 1,WT 2\n-5,2,4\n30,3,5"), free=["f_scale"], by_group=True)
    with pytest.raises(InputError, match="The group 'WT': 1 measurements cannot fix"):
        fit(read("min,WT,KO\n-5,2,4\n30,3,5"), free=["f_scale"], by_group=True)


def test_one_table_holds_the_means_the_curves_and_the_parameters(found):
    rows = list(csv.DictReader(io.StringIO(fit_csv(found))))
    last = {(row["part"], row["group"]): row for row in rows}
    own = found.fits["WT"]
    ends = [course.percent[-1] for course in own.data.courses]
    mean, fitted, parameter = (last[part, "WT"] for part in ("mean", "fitted", "parameter"))
    assert [float(mean[name]) for name in ("value", "sem", "n")] == pytest.approx(
        [np.mean(ends), np.std(ends, ddof=1) / 3**0.5, 3]
    )
    assert float(fitted["low"]) < np.mean(ends) < float(fitted["high"])
    assert [float(parameter[end]) for end in ("low", "high")] == pytest.approx(
        own.intervals["f_scale"]
    )
    assert float(last["difference", "'=KO − WT"]["high"]) < 0


def test_the_command_fits_each_group_and_writes_the_table(sheet, found, tmp_path, capsys):
    (source := tmp_path / "lab.csv").write_text(sheet)
    line = ["fit", str(source), "--preset=slice", "--free=f_scale", "--by-group", "--json"]
    line += [f"--assume={key}={value}" for key, value in TETANUS.items()]
    assert main([*line, "--csv", str(tmp_path / "fit.csv")]) == 0
    printed = json.loads(capsys.readouterr().out)["differences"]["=KO"]["f_scale"]
    assert printed == found.differences["=KO"]["f_scale"]._asdict()
    assert (tmp_path / "fit.csv").read_bytes().decode() == fit_csv(found)
    assert (main([*line, "--csv", str(source)]), source.read_text()) == (2, sheet)
