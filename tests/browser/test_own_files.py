"""A lab's own files, from the upload to the plot."""

import numpy as np
import openpyxl
import pytest
from harness import ROOT, act, drawn, slide, type_into, upload, wait_until_idle
from playwright.sync_api import expect

FILES = ROOT / "tests/lab_files"


def test_a_time_course_is_drawn_over_the_models_once_its_protocol_is_chosen(page_at):
    page = page_at("page=measurements")
    upload(page, "measured", FILES / "c_course_long_raw.csv")
    expect(page.get_by_label("Frequency (Hz)")).to_have_value("")
    page.get_by_label("Lasting (from-to)").fill("25-35")
    act(page, "click", "text=100 Hz for 1 s")
    expect(page.locator("#sheet-caption")).to_contain_text("the mean of minutes 25 to 35")
    curves = drawn(page, "overlay")
    assert curves["WT (n = 1)"] == {"x": [-10, -5, 10, 30], "y": pytest.approx([98, 102, 170, 150])}
    assert curves["this model"]["y"][0] == 100 < curves["this model"]["y"][-1]
    page.get_by_label("Lasting (from-to)").fill("5-15")
    act(page, "click", "text=Use these answers")
    expect(page.locator("#sheet-caption")).to_contain_text("the mean of minutes 5 to 15")


def test_two_answers_are_typed_one_after_the_other(page_at):
    page = page_at("page=measurements")
    upload(page, "measured", FILES / "c_per_cell_no_repeats.csv")
    page.get_by_label("How many pairings").press_sequentially("6")
    page.keyboard.press("Tab")
    page.keyboard.type("0")
    wait_until_idle(page)
    page.keyboard.type(".5\n")
    expect(page.locator("#overlay")).to_contain_text("6× at 0.5 Hz")


def test_a_part_of_a_long_recording_can_be_run(page_at, tmp_path):
    page = page_at("page=spikes")
    np.save(tmp_path / "long.npy", np.arange(0.5, 2700, 2))
    upload(page, "pre", tmp_path / "long.npy")
    act(page, "select_option", "#input-pre_unit", "s")
    expect(page.locator("#run-spikes")).to_contain_text("Choose a time window")
    type_into(page, "spike_window", "40-41 min")
    expect(page.locator("#read-pre")).to_contain_text("30 spikes from 2400500")
    act(page, "click", "text=Run these spikes")
    expect(page.locator("#protocol-words")).to_contain_text("30 presynaptic")


@pytest.mark.slow
def test_sliders_answer_while_a_file_holds_its_reader(page_at, tmp_path):
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet()
    for time in range(250_000):  # some seconds of work
        sheet.append([5 * time])
    book.save(tmp_path / "long.xlsx")
    reader, other = page_at("page=spikes"), page_at()
    with reader.expect_file_chooser() as chooser:
        reader.click("[data-command=chooseFile][data-argument=pre]")
    with reader.expect_request("**/api/work/preview"):
        chooser.value.set_files(tmp_path / "long.xlsx")
    before = other.locator("#headline").inner_text()
    slide(other, "isi", 0.3)
    expect(other.locator("#headline")).not_to_have_text(before)
    expect(reader.locator("#task-preview")).to_have_attribute("data-state", "working")
