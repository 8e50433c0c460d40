"""The sheet's grid, its plot and its remembered readings, as the server gives them."""

import base64
import json

import pytest
from harness import ROOT

from components.server.cache import private_folder
from components.server.locks import Locks

TETANUS = {"frequency": "100", "spikes": "100"}
WIDE = "A title\nTime (min),a,b\n-5,2,4\n30,3,5"


@pytest.fixture
def lab(tab):
    tab.set("page", "measurements")
    tab.choose = lambda **choices: tab.send("choose", {"slot": "measured", **choices})
    tab.sheet = lambda: tab.work("sheet")["patch"]
    tab.result = lambda: tab.work("overlay")["patch"].get("text", {}).get("overlay-title")
    return tab


def test_the_grid_shows_the_file_as_it_is_with_our_guess(lab):
    lab.upload("measured", (ROOT / "tests/lab_files/line_per_slice_remarks.csv").read_text())
    grid = lab.sheet()["sheet"]
    assert grid["rows"]["3"][:5] == ["p2", "2001-01-02", "left", "22", "clear ltd"]
    assert (grid["across"], grid["block"]["left"], grid["block"]["headings"]) == (True, 6, [1])
    assert [(c["place"], c["role"], c["inDoubt"]) for c in grid["columns"][:2]] == [
        (1, "minutes", True),
        (2, "strength", False),
    ]


@pytest.mark.parametrize("text", ["1,500\n2,250", "only,words\nare,here", "1,2,3\n4,5,6"])
def test_a_file_that_cannot_be_read_yet_is_shown_all_the_same(lab, text):
    lab.upload("measured", text)
    assert len(lab.sheet()["sheet"]["rows"]) == 2
    assert lab.result() is None


def test_sweeps_are_given_their_seconds(lab):
    lab.upload("measured", "a,b\n" + "2,4\n" * 6 + "3,5\n" * 24)
    assert "Seconds a sweep" in str(lab.sheet()["props"]["form-measured"])
    lab.choose(assume={"sweep_s": "20", "induction": "2", **TETANUS})
    assert lab.result() == "Lasting change: +37.5 ± 12.5% (n = 2)"


def test_a_reading_is_offered_only_for_a_file_that_fits_and_can_then_be_changed(lab):
    lab.upload("measured", WIDE)
    lab.choose(assume=TETANUS | {"trains": "3", "rest": "20"}, columns={"3": "unused"})
    kept = lab.sheet()["sheet"]["remember"]
    lab.files["readings"] = base64.b64encode(json.dumps([kept]).encode()).decode()
    lab.upload("measured", WIDE.replace(",b", ",c"))
    assert lab.sheet()["props"]["sheet-offer"]["children"] == []
    lab.choose(saved=kept["text"])
    assert "does not fit the reading" in lab.sheet()["text"]["sheet-caption"]

    lab.upload("measured", WIDE.replace("30,3", "30,4"))
    assert "Read it the same way" in str(lab.sheet()["props"]["sheet-offer"])
    lab.choose(saved=kept["text"])
    assert lab.result() == "Lasting change: +100.0% (n = 1)"
    lab.choose(assume={"trains": "", "rest": ""})
    assert "trains" not in lab.sheet()["sheet"]["remember"]["text"]


def test_roles_do_not_outlast_the_block_that_they_were_given_in(lab):
    lab.upload("measured", WIDE)
    lab.choose(assume=TETANUS, columns={"2": "unused"})
    lab.choose(assume={"numbers": "A3:B4"}, shifted=True)
    assert lab.result() == "Lasting change: +50.0% (n = 1)"


def test_a_reading_that_cannot_be_opened_loses_nothing(lab):
    lab.upload("measured", WIDE)
    lab.choose(assume=TETANUS)
    assert "cannot be opened" in lab.choose(saved="not a reading")["errors"]["notice"]
    assert lab.result().startswith("Lasting change")


def test_the_roles_of_an_opened_reading_outlast_pointing_at_its_headings(lab):
    lab.upload("measured", WIDE)
    lab.choose(assume=TETANUS, columns={"3": "unused"})
    lab.choose(saved=lab.sheet()["sheet"]["remember"]["text"])
    lab.choose(assume={"headings": "2", "time_runs": "down"})
    assert lab.result() == "Lasting change: +50.0% (n = 1)"


GROUPS = "min,WT 1,WT 2,KO 1,KO 2\n-5,2,4,5,8\n10,3,6,6,9\n20,3,5,6,9\n30,3,5,6,8"


def groups_in(lab):
    return [entry["group"] for entry in lab.sheet()["sheet"]["roster"]["entries"]]


def test_a_group_can_be_renamed_again_with_all_that_was_moved_into_it(lab):
    lab.upload("measured", GROUPS)
    lab.choose(renamed=["WT", "Wild", True])
    lab.choose(assume={"move:KO 1": "Wild"})
    lab.choose(renamed=["KO", "WT", True])
    lab.choose(renamed=["Wild", "Control", False])
    lab.choose(renamed=["WT", "Mutant", True])
    assert groups_in(lab) == ["Control", "Control", "Control", "Mutant"]


def test_what_the_sheet_hands_over_serves_in_place_of_the_file(lab):
    lab.upload("measured", GROUPS)
    lab.files = lab.files | {"handed": lab.sheet()["handed"]}
    assert lab.result() is None
    del lab.files["handed"]
    lab.choose(assume=TETANUS | {"trains": "2", "rest": "20", "window": "15-25"})
    from_the_file = lab.work("overlay")
    assert "group" in from_the_file["patch"]["csv"].splitlines()[0]
    lab.files = {"handed": lab.sheet()["handed"]}
    assert lab.work("overlay") == from_the_file


def test_a_small_sheet_does_not_wait_for_long_work_and_a_large_one_does(lab, tmp_path):
    with Locks(private_folder(str(tmp_path / "cache"))).hold("long-0") as is_held:
        lab.upload("measured", GROUPS)
        lab.choose(assume=TETANUS)
        assert is_held and "patch" in lab.work("sheet") and lab.result()
        lab.upload("measured", GROUPS + "\n" * 400_000)
        assert lab.work("sheet") == {"busy": True}


@pytest.mark.parametrize("by_group", [False, True])
def test_a_fit_says_that_it_pools_groups_or_fits_each(lab, by_group):
    lab.upload("measured", GROUPS)
    lab.choose(assume={"frequency": "100", "spikes": "20"})
    lab.set("free", ["f_scale"])
    lab.set("by_group", by_group)
    lab.send("fit")
    patch = lab.work("fit")["patch"]
    assert ("One curve is fitted through" in str(patch["props"])) != by_group
    assert ("difference,KO − WT,f_scale" in patch["csv"]) == by_group
    assert "fitted,KO" in patch["csv"]


def test_rows_are_drawn_against_the_condition_that_they_vary(lab):
    lab.set("preset", "hebbian")
    lab.upload("measured", "frequency,spikes,Ca (mM),ratio\n100,100,0.5,1\n100,100,3,1.5")
    figure = lab.work("overlay")["patch"]["figures"]["overlay"]
    assert figure["layout"]["xaxis"]["title"]["text"].startswith("Bath calcium (1 is 2 mM)")
    lab.send("go", figure["data"][0]["customdata"][0])
    assert (lab.settings["bath_ca"], lab.settings["preset"]) == (0.25, "hebbian")
    lab.set("page", "measurements")
    lab.upload("measured", "frequency,spikes,ratio\n100,100,1")
    assert "preset in bath_ca = 0.25" in lab.work("overlay")["patch"]["text"]["overlay-caption"]
