import numpy as np
import pytest
from harness import act, drawn, layout, type_into
from playwright.sync_api import expect

import discsyn


def press(page, *labels):
    for label in labels:
        act(page, "click", f"#rig >> text={label}")


def recording(page):
    return drawn(page, "stage-minutes")["response"]


def test_each_press_extends_the_recording_and_the_link_holds_it(page_at, visit):
    page = page_at()
    act(page, "click", "nav >> text=Slice")
    assert set(recording(page)["y"]) == {100}
    press(page, "Wash in APV", "Tetanus")
    in_apv = recording(page)
    assert np.nanmax(in_apv["y"]) > 150
    assert in_apv["y"][-1] == pytest.approx(100, abs=0.1)
    press(page, "Wash out APV", "Tetanus")
    whole = recording(page)
    assert whole["y"][: len(in_apv["y"])] == pytest.approx(in_apv["y"], nan_ok=True)
    assert whole["y"][-1] == pytest.approx(145, abs=0.5)
    expect(page.locator("#stage-minutes text:text('Tetanus')")).to_have_count(2)
    assert recording(visit(page.url))["y"][-1] == whole["y"][-1]

    type_into(page, "spikes", 40)
    assert recording(page)["y"][-1] == pytest.approx(123, abs=0.5)
    act(page, "click", "#stage-list >> text=2. Tetanus in APV")
    assert max(drawn(page, "stage-calcium")["ca"]["y"]) < 3
    press(page, "Undo")
    expect(page.locator("#stage-list li")).to_have_count(3)
    press(page, "Fresh slice")
    assert recording(page)["x"][-1] == 0
    act(page, "click", "nav >> text=Explore")
    expect(page.locator("#headline")).to_have_text("LTP: +30%")


def test_the_papers_experiment_is_still_there_to_reorder_and_edit(page_at):
    page = page_at("page=stages&stage=2")

    def strength():
        return 1 + layout(page, "timeline")["meta"]["delta_g"]

    assert strength() == pytest.approx(26 / 15, abs=1e-4)
    last_row = page.locator("#stage-table tbody tr").last
    expect(last_row).to_contain_text("1.733(0.200, 0.000, 0.800)1.733")
    type_into(page, "measured", 4 / 3)
    expect(page.locator("#inferred")).to_have_text("a/b = 1")
    act(page, "click", "[aria-label='Move event 2 earlier']")
    assert strength() == pytest.approx(2, abs=1e-4)
    act(page, "click", "[aria-label='Remove event 1']")
    type_into(page, "isi", 100)
    stages = [discsyn.RECIPES["a_over_b"].stages[0].replace(isi=100)]
    assert strength() - 1 == pytest.approx(discsyn.Experiment(stages=stages).run().delta_g)
