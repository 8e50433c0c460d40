import pytest


@pytest.mark.parametrize(
    ("pinned", "words"),
    [
        ({"block": ["nmda"], "dose_nmda": 20}, "20 %"),
        ({"protocol": "pair", "delay": -15}, "-15 ms"),
        ({"repeats": 3, "rate": 0.5}, "0.5 Hz"),
    ],
)
def test_a_pin_names_a_setting_that_the_other_run_does_not_use(tab, pinned, words):
    tab.send("go", {"pins": {"A": pinned}})
    patch = tab.reply["tasks"]["traces"]["patch"] or tab.work("traces")["patch"]
    (row,) = patch["props"]["explore-pins"]["children"]
    assert words in row["props"]["children"][2]["props"]["children"]
