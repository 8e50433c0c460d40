"""Curves' view of which constants matter."""

import csv

import pytest


def test_a_bar_opens_the_sweep_between_its_ends(tab):
    tab.send("open_link", "v=1&page=curves&curve=sensitivity&among=Plasticity&isi=58")
    assert "one at a time" in tab.reply["patch"]["text"]["curve-caption"]
    patch = tab.work("curve")["patch"]
    assert "can turn it into LTD" in patch["text"]["curve-finding"]
    smaller, larger = patch["figures"]["curve"]["data"]
    tab.send("go", smaller["customdata"][0])
    assert tab.reply["patch"]["attributes"]["curve-finding"] == {"hidden": True}
    _, first, *_, last = csv.reader(tab.work("curve")["patch"]["csv"].splitlines())
    ends = [bars["base"] + bars["x"][0] for bars in (smaller, larger)]
    assert [float(first[1]), float(last[1])] == pytest.approx(ends, abs=1e-4)


def test_a_group_that_cannot_act_says_so(tab):
    tab.send("open_link", "v=1&page=curves&curve=sensitivity&among=Membrane&protocol=calcium")
    assert tab.reply["patch"]["text"]["curve-caption"].startswith("None of these")
