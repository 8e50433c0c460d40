import numpy as np
import pytest
from harness import act, choose_from_menu, drawn, layout, type_into, upload, wait_until_idle
from playwright.sync_api import expect

import discsyn


def click_point(page, graph, x, y):
    left, top = page.evaluate(
        """([id, x, y]) => {
          const graph = document.getElementById(id), { xaxis, yaxis } = graph._fullLayout;
          const box = graph.getBoundingClientRect();
          return [box.x + xaxis._offset + xaxis.d2p(x), box.y + yaxis._offset + yaxis.d2p(y)];
        }""",
        [graph, x, y],
    )
    page.mouse.move(left, top)
    page.locator(f"#{graph} .hovertext").first.wait_for()
    with page.expect_response("**/api/view"):
        page.mouse.click(left, top)
    wait_until_idle(page)


def test_a_point_on_a_curve_opens_its_run_and_back_returns(page_at):
    page = page_at("page=curves")
    curves = drawn(page, "curve")
    assert curves["no enzyme blocked"]["y"][30] == pytest.approx(-0.11258, abs=1e-3)
    x, y = (curves["K252a (f = 0)"][axis][30] for axis in "xy")
    click_point(page, "curve", x, y)
    assert page.url.endswith("#v=1&isi=100&block=kinase")
    assert layout(page)["meta"]["delta_g"] == pytest.approx(y, abs=1e-5)
    with page.expect_response("**/api/view"):
        page.go_back()
    expect(page.locator("#curve")).to_be_visible()

    act(page, "select_option", "#input-curve", "doublet")
    act(page, "click", "text=Pin to compare")
    type_into(page, "gap", 20)
    curves = drawn(page, "curve")
    assert (curves["now"]["y"][92], curves["pin A"]["y"][90]) == pytest.approx(
        (0.63557, 0.78623), abs=1e-3
    )
    for key in ("ArrowRight", "ArrowRight", "Enter"):
        act(page, "press", "#curve", key)
    expect(page.locator("#protocol-words")).to_contain_text("τ = -78 ms and Δt = 20 ms")


def test_a_heat_map_shows_progress_cancels_is_superseded_and_opens_a_cell(page_at):
    page = page_at("page=curves&curve=map&points=8")
    status = page.locator("#task-curve .status")
    page.fill("#input-points", "100")
    expect(status.locator("progress")).to_be_visible()
    status.get_by_role("button", name="Cancel").click()
    expect(status).to_contain_text("Cancelled")
    status.get_by_role("button", name="Run again").click()
    expect(status.locator("progress")).to_be_visible()
    type_into(page, "points", 15)
    assert len(drawn(page, "curve")["undefined"]["x"]) == 15
    click_point(page, "curve", 10, 3)
    assert page.url.endswith("isi=100&eta=3")


@pytest.mark.slow
def test_synchrony(page_at):
    page = page_at("page=synchrony")
    expect(page.locator("#locking-caption")).to_contain_text(
        "Static: 1:1 from 41 to 113 Hz, 72 Hz wide"
    )
    expect(page.locator("#coupled-caption")).to_contain_text(
        "Locked one to one: the soma fires 1.1 ms"
    )
    click_point(page, "locking", 27, 2)
    expect(page.locator("#coupled-caption")).to_contain_text("T₁/T₂ = 2.00")
    page.fill("#input-drive", "0")
    expect(page.locator("#coupled-caption")).to_contain_text("silent")


@pytest.mark.slow
def test_the_scoreboard_follows_the_parameters_and_links_to_views(page_at):
    page = page_at("page=model")
    expect(page.locator("#claims-caption")).to_contain_text("16 of 17")
    expect(page.locator("#equations mjx-container").first).to_be_visible()
    type_into(page, "a_over_b", 1)
    row = page.locator("#claims tr", has_text="26/15")
    expect(row).to_contain_text("not reproduced")
    expect(page.locator("#constants tr", has_text="a_over_b")).to_contain_text("changed")
    row.get_by_role("button").click()
    expect(page.locator("#stage-table")).to_contain_text("1.333")


def test_a_lesson_asks_first_checks_a_challenge_and_survives_a_reload(page_at):
    page = page_at("page=lessons")
    act(page, "click", "[aria-label^='Start: Frequency']")
    expect(page.locator("#lesson-title")).to_be_focused()
    expect(page.locator("#headline")).to_be_hidden()
    act(page, "click", "text=They get weaker.")
    expect(page.locator("#lesson")).to_contain_text("The result: They get stronger.")
    expect(page.locator("#headline")).to_have_text("LTP: +76%")
    act(page, "click", "#lesson >> text=Next")
    act(page, "click", "#lesson >> text=Skip")
    expect(page.locator("#sidebar .control")).to_have_count(1)
    type_into(page, "isi", 90)
    act(page, "reload")
    expect(page.locator("#lesson")).to_contain_text("Solved, with ISI = 90 ms (11.1 Hz)")
    act(page, "click", "nav >> text=Lessons")
    with page.expect_download() as download:
        page.click("text=Download my answers")
    assert "They get weaker.,wrong" in download.value.path().read_text()


def test_a_spike_file_is_previewed_before_it_runs(page_at, tmp_path):
    page, file = page_at("page=spikes"), tmp_path / "<b>spikes.txt"
    times = [7200 + step / 9.1 for step in range(400)]
    file.write_text("".join(f"<i>x</i>\t{time:.6f}\nother\t{time + 1:.6f}\n" for time in times))
    upload(page, "pre", file)
    expect(page.locator("#read-pre")).to_contain_text("2 trains")
    page.click("#input-pre_train")
    page.get_by_role("option", name="<i>x</i>").click()
    expect(page.locator("#read-pre")).to_contain_text("Choose the time unit")
    assert not page.locator("text=Run these spikes").count()
    act(page, "select_option", "#input-pre_unit", "s")
    expect(page.locator("#read-pre")).to_contain_text("400 spikes from 7200000 to")
    expect(page.locator("#raster")).to_contain_text("train <i>x</i>")
    page.fill("#paste-post", "7200005")
    expect(page.locator("#read-post")).to_contain_text("1 spike from")
    act(page, "click", "text=Run these spikes")
    expected = discsyn.simulate(discsyn.Protocol([1000 * t for t in times], [7200005])).delta_g
    expect(page.locator("#too-large")).to_be_visible()
    act(page, "reload")
    assert layout(page)["meta"]["delta_g"] == pytest.approx(expected, abs=1e-4)

    choose_from_menu(page, "more", "Your spike trains")
    file.write_bytes(b"1\n" * 10_500_000)
    with page.expect_file_chooser() as chooser:
        page.click("[data-command=chooseFile][data-argument=pre]")
    chooser.value.set_files(file)
    expect(page.locator("#notice")).to_contain_text("the limit is 20 MB")


@pytest.mark.slow
def test_measurements_are_overlaid_fitted_and_applied(page_at):
    page = page_at("page=measurements")
    page.click("text=Try a synthetic example")
    expect(page.locator("#overlay-caption")).to_contain_text("(RMSE) is 0.390")
    assert "model: synthetic doublets, 10× at 2 Hz" in drawn(page, "overlay")
    for _ in range(4):  # leaves f_scale and g_scale
        act(page, "press", "#input-free", "Backspace")
    page.keyboard.press("Escape")
    act(page, "click", "#fitting >> button:text-is('Fit')")
    after = page.locator("#fit-report td").nth(1).inner_text()
    assert float(after) < 0.3
    expect(page.locator("#fit-report")).to_contain_text("95% interval")
    assert "95% band" in drawn(page, "fitted")
    act(page, "click", "text=Apply to the dashboard")
    expect(page.locator("#overlay-caption")).to_contain_text(f"(RMSE) is {after}")
    assert "f_scale=" in page.url
    expect(page.locator("#residuals")).to_be_visible()


def test_a_classic_experiment_stands_beside_the_real_one_and_opens_its_traces(page_at):
    page = page_at()
    act(page, "click", "nav >> text=Classic")
    page.get_by_role("radio", name="Blocking NMDA receptors").check()
    wait_until_idle(page)
    curves, row = drawn(page, "recording"), page.locator("tr", has_text="100 Hz in APV")
    assert curves["100 pulses at 100 Hz"]["y"][-1] == pytest.approx(145, abs=0.5)
    assert curves["real slices: 900 pulses at 1 Hz"]["y"] == [82, 82, 86, 86, 64, 72, 74, 81]
    before, after = (
        max(curves[f"EPSP {when}"]["y"]) for when in ("before", "after 100 pulses at 100 Hz")
    )
    assert after / before == pytest.approx(1.45, abs=0.05)
    expect(row).to_contain_text("accepted: within ±5%")
    assert curves["100 pulses at 100 Hz in APV"]["y"][-1] == pytest.approx(100, abs=0.5)
    expect(page.locator("#recording")).to_contain_text("APV")
    expect(row).not_to_contain_text("differs")
    act(page, "press", "#input-paper", "Space")
    expect(row).to_contain_text("+79%, differs")
    page.click("#folded summary")
    act(page, "press", "#input-single", "Space")
    assert len({*drawn(page, "recording")["100 pulses at 100 Hz"]["y"][:20]}) > 10
    row.get_by_role("button").click()
    expect(page.locator("#protocol-words")).to_have_text("100 presynaptic spikes at 100 Hz")
    expect(page.locator("#headline")).to_have_text("No change")


def test_published_means_open_with_every_rule_and_a_point_opens_its_run(page_at):
    page = page_at("page=measurements")
    expect(page.locator("#scores tbody tr").first).to_contain_text("cortex0.119")
    act(page, "select_option", "#input-rival", "triplet:cortex")
    assert len(drawn(page, "overlay")["Triplet STDP, cortex"]["y"]) == 10
    click_point(page, "overlay", 10, -0.41)
    expect(page.locator("#input-repeats")).to_have_value("15")

    act(page, "goto", page.url.split("#")[0] + "#v=1&page=curves&curve=timing")
    act(page, "select_option", "#input-rival", "pair:hippocampus")
    window = drawn(page, "curve")["Pair STDP"]["y"]
    assert window[70] < 0 < window[90]


def test_a_doubtful_table_is_asked_about_and_the_answer_is_used(page_at):
    page = page_at("page=measurements")
    page.fill("#paste-measured", "1.4,10\n0.8,-10\n1.1,30")
    expect(page.locator("#sheet-title")).to_have_text("Check the reading")
    expect(page.locator("#compared")).to_be_hidden()
    for cell, choice in (("1.4", "strength:ratio"), ("-10", "delay:ms:reversed")):
        page.get_by_role("gridcell", name=cell).click()
        act(page, "select_option", "#sheet-role", choice.split(":")[0])
        act(page, "select_option", "#sheet-unit", choice)
    page.get_by_label("How many pairings").fill("1")
    act(page, "click", "text=Use these answers")
    measured = next(iter(drawn(page, "overlay").values()))
    assert measured == {"x": [-10, 10, -30], "y": pytest.approx([0.4, -0.2, 0.1])}


def test_what_a_table_leaves_out_is_typed_in(page_at):
    page = page_at("page=measurements")
    page.fill("#paste-measured", "delay_ms,frequency_hz,ratio\n10,20,1.3\n-10,20,0.7")
    answer = page.get_by_label("How many pairings")
    answer.fill("50")
    answer.press("Enter")
    expect(page.locator("#overlay-title")).to_contain_text("+30.0%")
    expect(page.locator("#sheet-title")).to_contain_text("2 measurements")


def test_kilosorts_pair_of_files_and_a_typed_train(page_at, tmp_path):
    page, files = (
        page_at("page=spikes"),
        [tmp_path / f"spike_{n}.npy" for n in ("clusters", "times")],
    )
    np.save(files[0], np.tile([17, 7], 10))
    np.save(files[1], 3000 * np.arange(1, 21, dtype="u8"))
    upload(page, "pre", files)
    page.locator("#input-pre_train").press_sequentially("7")
    act(page, "press", "#input-pre_train", "Enter")
    act(page, "select_option", "#input-pre_unit", "samples")
    type_into(page, "pre_sample_rate", 30_000)
    expect(page.locator("#read-pre")).to_contain_text("10 spikes from 200 to 2000 ms")


def test_a_click_on_a_lessons_curve_keeps_a_way_back(page_at):
    page = page_at("lesson=2-frequency&step=4&page=curves")
    expect(page.locator("nav [aria-current]")).to_have_text("Lessons")
    act(page, "press", "#curve", "Enter")
    act(page, "click", "#way-back >> text=Back to step 4")
    expect(page.locator("#lesson-title")).to_have_text("The whole curve")


def test_a_bar_of_the_ranking_opens_its_sweep_by_mouse_and_by_keys(page_at):
    page = page_at("page=curves&curve=sensitivity&among=Plasticity")
    first, second = discsyn.sensitivity(None, ["xi_d", "hill_d", "xi_p", "eta"]).names[:2]
    click_point(page, "curve", 0.2, 0.2)
    assert f"curve=sweep&among=Plasticity&axis={first}&" in page.url
    expect(page.locator("#curve-finding")).to_be_hidden()
    page = page_at("page=curves&curve=sensitivity&among=Plasticity")
    for key in ("ArrowDown", "Enter"):
        act(page, "press", "#curve", key)
    assert f"axis={second}&" in page.url


def test_calcium_alone_brings_the_rates_and_its_curve(page_at):
    page = page_at("preset=slice")
    act(page, "select_option", "#input-protocol", "calcium")
    type_into(page, "height", 20)
    type_into(page, "length", "1 s")
    expect(page.locator("#headline")).to_have_text("LTP: +40%")
    expect(page.locator("#context-title")).to_contain_text("no LTD, LTP from")
    assert "f" in drawn(page, "traces") and "v_dend" not in drawn(page, "traces")
