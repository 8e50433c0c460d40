"""No setting of a page keeps anyone from opening it."""

import random

import pytest

from components.state.view import PAGE

VALUES = {
    "protocol": ["burst", "pair", "doublet", "theta", "pairing", "free"],
    "curve": ["sweep", "map"],
    "axis": ["isi", "gap", "rate", "dose_nmda", "hold"],
    "x": ["delay", "bursts", "eta"],
    "y": ["rate", "a_over_b", "spikes"],
    "axis_from": [40],
    "block_nmda": [True, False],
    "repeats": [1, 3],
    "preset": ["preprint", "slice"],
}


@pytest.mark.parametrize(("curve", "slot"), [("sweep", "axis"), ("map", "x")])
def test_curves_opens_after_explore_has_changed_the_protocol(tab, curve, slot):
    tab.send("go", {"page": "curves", "curve": curve, "points": 3})
    tab.set(slot, "isi")
    tab.send("go", {"page": "explore", "isi": 50})
    tab.set("protocol", "doublet")
    assert not tab.set("page", "curves")["errors"]
    assert (tab.settings["protocol"], tab.settings[slot]) == ("doublet", "delay")
    assert "patch" in tab.work("curve")


def test_a_range_is_typed_one_end_at_a_time(tab):
    tab.send("go", {"page": "curves", "curve": "map", "points": 3})
    assert "curve" not in tab.set("x_from", "40")["tasks"]
    tab.set("x_to", "100")
    assert tab.work("curve")["patch"]["figures"]["curve"]["data"][0]["x"] == [40, 70, 100]


def test_a_page_whose_work_is_over_the_limit_opens_and_can_be_mended_in_steps(open_tab):
    tab = open_tab(max_seconds=2)
    assert not tab.send("go", {"page": "curves", "curve": "map", "points": 20})["errors"]
    tab.send("go", {"page": "explore", "repeats": 100})
    for reply in (
        tab.set("page", "curves"),
        tab.send("open_link", tab.reply["link"]),
        tab.set("points", 19),
    ):
        assert (reply["errors"], reply["settings"]["page"]) == ({}, "curves")
    assert "allows 2 s" in tab.work("curve")["error"]
    tab.set("points", 2)
    assert "patch" in tab.work("curve")
    assert "allows 2 s" in tab.set("points", 20)["errors"]["points"]


@pytest.mark.parametrize("seed", range(5))
def test_every_page_opens_after_random_changes(tab, seed):
    choose = random.Random(seed)
    tab.send("go", {"page": "curves", "curve": "map", "points": 2})
    for _ in range(40):
        offered = [name for name in tab.reply["controls"]["onPage"] if name in VALUES]
        for name in choose.sample(offered, min(len(offered), 2)):
            tab.set(name, choose.choice(VALUES[name]))
        page = choose.choice([*PAGE.options, *["curves", "explore"] * 4])
        assert not tab.set("page", page)["errors"]
        assert tab.settings.get("page", "explore") == page
        if "curve" in tab.reply["tasks"]:
            assert "error" not in tab.work("curve")


def test_curves_opens_with_a_range_that_its_axis_cannot_take(tab):
    tab.send("open_link", "v=1&curve=sweep&axis=isi&axis_from=-40&axis_to=100")
    assert "at least 1 ms" in tab.set("page", "curves")["patch"]["text"]["curve-caption"]
