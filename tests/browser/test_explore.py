import re

import numpy as np
import pytest
from harness import act, drawn, grab, layout, release, slide, type_into, wait_until_idle
from playwright.sync_api import expect

import discsyn
from discsyn import Protocol


def assert_shows(page, result):
    traces = drawn(page)
    for name in ("v_soma", "v_dend", "ca", "p", "d", "strength"):
        values = getattr(result, name)
        expected = np.interp(traces[name]["x"], result.time, values)
        assert traces[name]["y"] == pytest.approx(expected, abs=0.01 * np.ptp(values) + 1e-5), name
    assert max(traces["ca"]["y"]) == pytest.approx(result.peak_ca, rel=1e-5)
    assert [traces[f"p{level}"]["y"][-1] for level in range(3)] == pytest.approx(
        result.occupancy, abs=1e-4
    )
    assert page.inner_text("#headline") == discsyn.wording.headline(result.delta_g)


def test_it_opens_on_ltp_and_fits_the_screen(page_at):
    page = page_at()
    assert_shows(page, discsyn.simulate(Protocol.burst(60)))
    assert page.inner_text("#headline") == "LTP: +30%"
    for part in ("#introduction", "#traces", "#diagram", "#synapse svg"):
        expect(page.locator(part)).to_be_in_viewport(ratio=1)
    for name in ("isi", "gap", "a_over_b", "eta", "block_nmda", "block_t_channel"):
        expect(page.locator(f"#control-{name}")).to_be_in_viewport(ratio=1)
    expect(page.locator("#sidebar [data-idle=true]:visible")).to_have_count(1)
    controls = page.locator(":is(#shell > header, main) :is(.control, button, summary):visible")
    expect(controls).to_have_count(20)  # a slider and its box count as one
    expect(page.locator("#peak")).to_have_text("6.5×")
    assert not page.locator(".modebar").count()


def test_the_four_named_sliders_drive_the_model(page_at):
    page, values = page_at(), {}
    for name, fraction in (("isi", 0.63), ("a_over_b", 0.5), ("eta", 0.3), ("gap", 0.45)):
        thumb = slide(page, name, 0.9, fraction)
        release(page)
        values[name] = float(thumb.get_attribute("aria-valuenow"))
        assert (
            float(page.input_value(f"#input-{name}")) == values[name] != discsyn.Experiment()[name]
        )
        protocol = (
            Protocol.doublet(5, values["gap"]) if name == "gap" else Protocol.burst(values["isi"])
        )
        constants = {key: values[key] for key in ("a_over_b", "eta") if key in values}
        assert_shows(page, discsyn.simulate(protocol, constants))


def test_each_blocker(page_at):
    page = page_at()
    page.click("#folded summary")  # for CNQX
    for name, blocker in discsyn.BLOCKERS.items():
        switch = page.get_by_role("switch", name=blocker.label)
        switch.press("Space")
        wait_until_idle(page)
        assert_shows(page, discsyn.simulate(Protocol.burst(60), block=[name]))
        assert page.locator(".move.blocked").count() == {"kinase": 3, "phosphatase": 1}.get(name, 0)
        switch.press("Space")


def test_axes_hold_still_in_a_drag_unless_a_trace_would_leave_them_and_refit_after(page_at):
    page = page_at()

    def ends():
        page.wait_for_selector("body:not([data-syncing])")
        return [layout(page)[axis]["range"][1] for axis in ("xaxis", "yaxis2")]

    left, width, y = grab(page, "isi")
    page.mouse.move(left + 0.58 * width, y)
    expect(page.locator("#headline")).not_to_have_text("LTP: +30%")
    time, calcium = ends()
    page.mouse.move(left + 0.2 * width, y)
    expect(page.locator("#headline")).to_contain_text("LTP: +7")
    held_time, grown_calcium = ends()
    assert held_time == time
    on_canvas = "discsyn.figures.shown().find(([id]) => id === 'traces')[1].data"
    peak = page.evaluate(f"Math.max(...{on_canvas}.find(({{ meta }}) => meta === 'ca').y)")
    assert grown_calcium > peak > calcium
    page.mouse.move(left + 0.85 * width, y)
    expect(page.locator("#headline")).not_to_contain_text("LTP")
    assert ends()[0] > 9 * float(page.input_value("#input-isi")) > time
    assert ends()[1] == grown_calcium
    release(page)
    assert ends()[1] == calcium


def test_a_time_axis_that_grows_in_a_drag_makes_room_at_both_ends(page_at):
    """Each growth costs a screen frame, so the start must not grow by itself later."""
    ranges = page_at().evaluate(
        """(ends) => {
          const meta = { frame: 1 };
          const upTo = (end) => ({ layout: { meta, xaxis: { range: [-end / 40, end] } } });
          let shown = upTo(400);
          shown.layout.xaxis.range[0] = -20;
          const grow = (end) => (shown = discsyn.axes.held(upTo(end), shown));
          return ends.map((end) => grow(end).layout.xaxis.range);
        }""",
        list(range(400, 6000, 50)),
    )
    ends = {end for _, end in ranges}
    assert len({tuple(limits) for limits in ranges}) == len(ends) > 3


@pytest.mark.parametrize("place", [0.2, 0.8], ids=["calcium grows", "time grows"])
def test_axes_that_grow_in_a_drag_look_as_a_whole_redraw_would_and_are_no_zoom(page_at, place):
    page = page_at()
    marks = """() => Array.from(
      traces.querySelectorAll("[class$=tick] text, .gridlayer path, .shapelayer path"),
      (mark) => [mark.textContent, mark.getAttribute("transform"), mark.getAttribute("d")])"""
    before = page.evaluate(marks)
    left, width, y = grab(page, "isi")
    page.evaluate(
        """() => {
          const { react } = Plotly;
          window.redraws = 0;
          Plotly.react = (graph, ...rest) => ((redraws += graph === traces), react(graph, ...rest));
        }"""
    )
    page.mouse.move(left + place * width, y)
    expect(page.locator("#input-isi")).not_to_have_value(re.compile(r"^(59|60)"))
    expect(page).to_have_url(re.compile(f"&isi={page.input_value('#input-isi')}$"))
    page.wait_for_selector("body:not([data-syncing])")
    grown = page.evaluate(marks)
    assert grown != before
    assert page.evaluate("redraws") == 0
    page.evaluate("() => { Plotly.purge(traces); discsyn.figures.redraw(); }")
    assert sorted(page.evaluate(marks), key=str) == sorted(grown, key=str)
    release(page)
    assert "zoom" not in page.url


def test_zoom_brings_detail_and_survives_a_slider(page_at):
    page = page_at("protocol=pair&repeats=40&rate=2")
    box = page.locator("#traces .nsewdrag[data-subplot=xy5]").bounding_box()
    page.mouse.move(box["x"] + 0.5 * box["width"], box["y"] + 30)
    page.mouse.down()
    page.mouse.move(box["x"] + 0.53 * box["width"], box["y"] + 30, steps=4)
    release(page)
    start, end = zoom = layout(page)["xaxis"]["range"]
    assert end - start < 1000
    assert "xaxis2" not in layout(page), "a zoom applies to every panel"
    assert sum(start < x < end for x in drawn(page)["v_soma"]["x"]) > 50
    slide(page, "eta", 0.2)
    release(page)
    assert layout(page)["xaxis"]["range"] == zoom
    act(page, "click", "#unzoom")
    assert layout(page)["xaxis"]["range"][1] > 19_000


def test_a_bad_value_keeps_the_last_good_plot(page_at):
    page = page_at()
    type_into(page, "isi", "0.2")
    expect(page.locator("#control-isi [role=alert]")).to_contain_text("at least 1 ms")
    assert page.input_value("#input-isi") == "0.2"
    assert_shows(page, discsyn.simulate(Protocol.burst(60)))
    page.fill("#input-isi", "100")  # and no Enter
    expect(page.locator("#headline")).to_have_text("LTD: −11%")
    expect(page.locator("#control-isi label")).to_contain_text("10 Hz")
    assert not page.locator("#error-isi").count()
    expect(page.locator("#announcer")).to_contain_text("11% weaker")


def test_the_drawer_marks_changes_and_reset_clears_them(page_at):
    page = page_at()
    page.click("#folded summary")
    page.click("#open-drawer")
    page.get_by_role("button", name="Calcium").click()
    type_into(page, "tau_ca", "2e1")
    expect(page.locator("#control-tau_ca")).to_have_attribute("data-changed", "true")
    assert_shows(page, discsyn.simulate(Protocol.burst(60), {"tau_ca": 20}))
    page.keyboard.press("Escape")
    expect(page.locator("#open-drawer")).to_contain_text("1 changed")
    act(page, "click", "button:text-is('Reset')")
    assert page.url.endswith("#v=1")


def test_the_diagram_and_panel_follow_the_scheme(page_at):
    page = page_at()
    page.click("#folded summary")
    for scheme, levels in (("cascade", 5), ("two_state", 2)):
        act(page, "select_option", "#input-scheme", scheme)
        expect(page.locator(".state")).to_have_count(levels)
        assert sum(name[1:].isdigit() for name in drawn(page)) == levels


def test_pins_single_synapses_and_play(page_at):
    page = page_at("single=1&synapses=200")
    mean = drawn(page)["mean"]["y"]
    act(page, "click", "#reseed")
    assert drawn(page)["mean"]["y"] != mean
    assert drawn(page)["mean"]["y"][-1] == pytest.approx(1.3, abs=0.2)

    act(page, "click", "text=Pin this run")
    type_into(page, "isi", 100)
    assert drawn(page)["pin A"]["y"][-1] == pytest.approx(1.301, abs=2e-3)
    now, pin = (row.split() for row in page.locator("#beside .pins tr").all_inner_texts())
    assert (now, pin) == (
        ["Now", "−11%", "ISI", "100", "ms", "(10", "Hz)"],
        ["A", "+30%", "ISI", "60", "ms", "(16.7", "Hz)", "×"],
    )
    for _ in range(3):
        act(page, "click", "text=Pin this run")
    expect(page.locator("#beside .pins")).to_be_in_viewport(ratio=1)

    page.click("#play")
    expect(page.locator("#diagram-title")).to_contain_text("The synapses at")
    page.click("#play")
    low = page.locator(".state").last.evaluate("e => getComputedStyle(e, '::after').content")
    assert low in ('"75%"', '"76%"')  # at the end it is 83%


def test_a_drug_shows_its_control_its_place_and_what_real_synapses_do(page_at):
    page = page_at("isi=10&spikes=100&block=nmda")
    assert drawn(page)["no drug"]["y"][-1] == pytest.approx(1.75, abs=0.01)
    expect(page.locator("#drug-free")).to_have_text("Without the drug: +75%")
    expect(page.locator("#caveat")).to_contain_text("no LTP in APV")
    act(page, "click", "#try-slice")
    expect(page.locator("#headline")).to_have_text("No change")
    expect(page.locator("#caveat")).to_be_hidden()

    type_into(page, "dose_nmda", "50%")
    expect(page.locator("#synapse .drug:has-text('APV') path")).to_have_css("opacity", "0.5")
    page.click("#play")
    expect(page.locator("#synapse .one .glutamate")).not_to_have_css("opacity", "0")


def test_the_sliders_reach_900_pulses_at_1_hz(page_at):
    page = page_at()
    page.click("#folded summary")
    for name in ("isi", "spikes"):
        slide(page, name, 1.05)
        release(page)
    expect(page.locator("#protocol-words")).to_have_text("900 presynaptic spikes at 1 Hz")
    expect(page.locator("#traces")).to_contain_text("Time in the whole run (min)")


def test_one_repeat_is_shown_in_detail_beside_the_whole_run(page_at):
    page = page_at("protocol=pair&delay=-15&repeats=200&rate=5&feedback=1&preset=slice")
    run = discsyn.Experiment.of(
        protocol="pair", delay=-15, repeats=200, rate=5, feedback=True, preset="slice"
    )
    for number in (1, 150):
        type_into(page, "shown_repeat", number)
        onset, traces = -15 + 200 * (number - 1), drawn(page)
        truth = run.run(window=(onset - 20, onset + 200))
        expected = np.interp(np.add(traces["ca"]["x"], onset), truth.time, truth.ca)
        assert traces["ca"]["y"] == pytest.approx(expected, abs=0.02)
        expect(page.locator("#traces")).to_contain_text(f"Time in repeat {number} of 200")
    assert traces["strength"]["x"][-1] > 39_800
    assert traces["strength"]["y"][-1] == pytest.approx(1 + truth.delta_g, abs=1e-4)


def test_the_plug_follows_a_clamp_that_stands_beside_pairing(page_at):
    page = page_at("preset=slice")

    def plug():
        words = page.locator("#drawing").evaluate("e => getComputedStyle(e, '::after').content")
        return page.locator("#synapse .one .magnesium circle").bounding_box()["y"], words

    at_rest, words = plug()
    assert "plugs 97%" in words
    act(page, "select_option", "#input-protocol", "pairing")
    expect(page.locator(".stimulus #control-hold")).to_be_in_viewport(ratio=1)
    lifted, words = plug()
    assert lifted < at_rest - 20
    assert "At 0 mV, magnesium plugs 22%" in words
    type_into(page, "hold", -55)
    expect(page.locator("#caveat")).to_contain_text("near −55 mV")


def test_the_menu_offers_two_presets_and_the_others_still_open(page_at):
    page = page_at("preset=revised")
    offered = page.locator("#input-preset > option")
    expect(offered).to_have_text(["The paper's constants", "A real slice (fitted)"])
    expect(page.locator("#input-preset optgroup[label='Earlier fits'] option")).to_have_count(4)
    expect(page.locator("#input-preset")).to_have_value("revised")
    page.click("#folded summary")
    page.click("#open-drawer")
    act(page, "select_option", "#input-any_preset", "ca1")
    assert page.url.endswith("preset=ca1")


def test_two_pathways_are_drawn_and_a_drag_parts_them(page_at):
    page = page_at("preset=hebbian&isi=10&spikes=100&stimulus=0.25")
    expect(page.locator("#synapse .two")).to_be_hidden()
    act(page, "select_option", "#input-protocol", "two_pathways")
    expect(page.locator("#synapse .spine:visible")).to_have_count(2)
    expect(page.locator("#outcome-words")).to_have_text("Pathway 1: +46%. Pathway 2: +46%.")
    thumb = slide(page, "offset", 0.95)
    release(page)
    protocol = Protocol.two_pathways(10, 100, float(thumb.get_attribute("aria-valuenow")))
    result, traces = discsyn.simulate(protocol, "hebbian", stimulus=0.25), drawn(page)
    assert result.delta_g < 0.05 < result.second.delta_g
    for prefix, own in zip(("", "second_"), result.pathways, strict=True):
        assert max(traces[f"{prefix}ca"]["y"]) == pytest.approx(own.peak_ca, rel=1e-3)
        assert traces[f"{prefix}strength"]["y"][-1] == pytest.approx(1 + own.delta_g, abs=1e-3)


def test_the_small_curve_is_one_switch_away(page_at):
    page = page_at("show_curve=1")
    expect(page.locator("#context")).to_be_in_viewport(ratio=1)
    assert min(drawn(page, "context")["ΔG"]["y"]) == pytest.approx(-0.13, abs=0.01)
