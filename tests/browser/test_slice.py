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
    (beside_its_control,) = discsyn.Experiment(stages=stages).plan.each_stage(with_second=True)
    assert strength() - 1 == pytest.approx(beside_its_control.delta_g)


def test_on_a_chromebook_the_recording_is_the_largest_thing(page_at):
    page = page_at(viewport={"width": 1366, "height": 657})
    act(page, "click", "nav >> text=Slice")
    act(page, "select_option", "#input-electrode_1", "0.25")
    act(page, "select_option", "#input-electrode_2", "1")
    press(page, "Tetanus")
    expect(page.locator("#stage-list")).to_contain_text("Tetanus (1 weak + 2 strong)")
    assert recording(page)["y"][-1] == pytest.approx(146, abs=0.5)
    for part in ("#stage-minutes", "#slice-drawing", "#rig"):
        expect(page.locator(part)).to_be_in_viewport(ratio=1)
    plot = page.locator("#stage-minutes").bounding_box()
    assert plot["width"] > 1366 / 2
    assert plot["height"] > 657 / 2
    expect(page.locator(":is(button, label):visible:has-text('APV')")).to_have_count(1)


def test_a_student_measures_keeps_and_reloads(page_at):
    page = page_at("lesson=unknown-bottles&step=2")
    press(page, "Tetanus")
    page.focus("#stage-minutes")
    for key in ("ArrowRight", "ArrowUp", "Enter"):
        page.keyboard.press(key)
    expect(page.locator("#sweep-words")).to_contain_text("Minute −9.5, control pathway")
    page.fill("#input-group", "Mine")
    act(page, "click", "text=Repeat on 6 slices >> visible=true >> nth=-1")
    before = drawn(page, "groups")["Mine (n = 6)"]
    page.reload()
    expect(page.locator("#notebook-groups")).to_contain_text("Mine")
    assert drawn(page, "groups")["Mine (n = 6)"] == before
    with page.expect_download() as saved:
        page.click("#notebook >> text=Figure (SVG)")
    figure = saved.value.path().read_text()
    assert "Simulated slices" in figure and "Mine (n = 6)" in figure
    page.fill("#input-group", "Other")
    act(page, "click", "#notebook >> text=Repeat on 6 slices")
    page.locator("#groups .legendtoggle").first.click()
    expect(page.locator("#groups .scatterlayer .trace")).to_have_count(1)
    with page.expect_download() as saved:
        page.click("#notebook >> text=Figure (SVG)")
    figure = saved.value.path().read_text()
    assert "Other (n = 6)" in figure and "Mine" not in figure


def test_a_teachers_link_leads_to_bottles(page_at, visit):
    page = page_at("page=lessons")
    page.click("text=Make a class's link")
    link = page.text_content("#class-link").partition(": ")[2]
    student = visit(link)
    for _ in range(4):
        act(student, "click", "#lesson >> text=Skip")
    student.fill("#input-own_name", "Student One")
    press(student, "Take my bottles", "Wash in bottle A", "Tetanus")
    expect(student.locator("#stage-minutes text:text('Bottle A')")).to_be_visible()
    expect(student.locator("#stage-detail")).to_be_hidden()
    assert link.partition("&class=")[2] in student.url


def test_on_a_phone_the_recording_stays_in_sight_and_no_button_moves(page_at):
    page = page_at("lesson=slice-practical&step=3", viewport={"width": 390, "height": 844})
    places = """() => [...document.querySelectorAll("#rig button")].map((button) => {
      const { x, y, height } = button.getBoundingClientRect();
      return height ? [x, Math.round(y + pages.scrollTop), height >= 24] : [];
    })"""
    before = page.evaluate(places)
    for label in ("Tetanus", "Wash in Okadaic acid", "Wash in CNQX"):
        press(page, label)
        expect(page.locator("#stage-minutes")).to_be_in_viewport(ratio=0.95)
        assert page.evaluate(places) == before
    assert all(place[2] for place in before if place)
