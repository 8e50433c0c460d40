"""The slice practical's buttons, and its own experiment beside the other pages'."""

import base64
import dataclasses
import random

import numpy as np
import pytest

from components import Config
from components.classics import page as classics
from components.model.page import VIEWS
from components.slice import rig
from components.state.own_slice import FRESH, follow_up, from_stored
from discsyn import (
    BLOCKERS,
    Experiment,
    InputError,
    Scheme,
    Stage,
    Transition,
    dump_experiment,
    time_course,
)
from discsyn.evidence.caveats import SHARED_CALCIUM
from discsyn.evidence.classics import GROUPS, ROWS
from discsyn.runs.experiment import SETTINGS
from discsyn.runs.timeline import Mark


def press(stages, button):
    timeline = from_stored(stages)
    if button == "wait":
        return rig.pressed(timeline, Mark()).stages
    return (rig.wash if button in BLOCKERS else rig.induce)(timeline, button).stages


def recorded(stages):
    return time_course(Experiment.of(stages=stages, preset="hebbian"), follow_up=follow_up(stages))


@pytest.mark.parametrize("seed", range(6))
def test_a_press_only_extends_the_recording_and_undo_takes_it_back(seed):
    stages, choose = FRESH.stages, random.Random(seed)
    for _ in range(8):
        pressed = press(stages, choose.choice(["wait", "wait", "nmda", "kinase", *rig.INDUCTIONS]))
        before, after = recorded(stages), recorded(pressed)
        assert after.minutes[-1] > before.minutes[-1] + 9
        kept = len(before.minutes) - 1  # the last point may fall within the next induction
        assert np.array_equal(after.minutes[:kept], before.minutes[:kept])
        assert after.percent[:kept] == pytest.approx(before.percent[:kept], abs=1e-6)
        assert rig.undone(from_stored(pressed)).stages == stages
        stages = pressed


def test_undo_leaves_an_earlier_wait_its_number():
    tetanus, moment = Stage(isi=10, spikes=100), Stage("free", wait=20)
    stages = (tetanus, moment, tetanus.replace(wait=30))
    assert rig.undone(from_stored(stages)).stages == (tetanus, moment, moment)


def test_a_full_slice_says_so_and_loses_nothing(tab):
    tab.set("page", "stages")
    for _ in range(12):
        assert not tab.send("wash", "nmda")["errors"]
    assert "takes 12 events" in tab.send("induce", "tetanus")["errors"]["notice"]
    assert len(tab.settings["stages"]) == 12


def test_the_menu_brings_the_slice_preset_and_a_link_never_does(tab):
    def preset_on(page):
        return tab.set("page", page)["settings"].get("preset", "preprint")

    pages = ["stages", "explore", "measurements", "stages", "curves"]
    assert [*map(preset_on, pages)] == ["hebbian", "preprint", "hebbian", "hebbian", "preprint"]
    tab.set("page", "stages")
    assert "preset" not in tab.set("recipe", "a_over_b")["settings"]
    assert [preset_on("explore"), preset_on("stages")] == ["preprint", "preprint"]
    tab.set("preset", "hebbian")
    assert preset_on("explore") == "hebbian"
    for page in ("stages", "measurements"):
        assert tab.send("open_link", f"v=1&page={page}")["settings"] == {"page": page}


def timeline(tab):
    return tab.reply["tasks"]["timeline"]["patch"] or tab.work("timeline")["patch"]


def tetanus_in_apv(tab):
    tab.send("wash", "nmda")
    tab.send("induce", "tetanus")
    return timeline(tab)


@pytest.mark.parametrize(
    "change", [("a_over_b", 0.3), ("preset", "preprint"), ("scheme", "cascade"), ("feedback", True)]
)
def test_no_change_on_another_page_reaches_the_slice_and_none_is_lost(tab, change):
    before = tab.set(*change)["settings"]
    assert tab.set("page", "stages")["settings"].keys() == {"page", "preset", "stages"}
    patch = tetanus_in_apv(tab)
    assert (patch["text"]["slice-now"], patch["text"]["slice-caveat-words"]) == ("No change", "")
    tab.set("eta", 3)
    back = tab.set("page", "explore")["settings"]
    assert {name: back[name] for name in back.keys() - {"stages", "stage"}} == before
    tab.set("b", 2)
    again = tab.set("page", "stages")["settings"]
    assert (again["preset"], again["eta"], "b" in again) == ("hebbian", 3, False)


def test_back_leaves_the_model_that_is_not_shown_alone(tab):
    tab.set("a_over_b", 0.3)
    tab.set("page", "stages")
    before = tab.set("eta", 3)["link"]
    tab.send("induce", "tetanus")
    tab.send("open_link", before)
    explore = tab.set("page", "explore")
    assert {*explore["settings"]} == {"a_over_b", "stages"}
    tab.set("isi", 30)
    tab.send("open_link", explore["link"])
    assert tab.set("page", "stages")["link"] == before


def test_the_model_of_a_claim_ends_with_a_fresh_slice(tab):
    tab.send("go", {"page": "model", "preset": "revised", "bath_ca": 2})
    assert tab.send("go", VIEWS["reversal"])["settings"]["preset"] == "revised"
    fresh = tab.send("fresh_slice")["settings"]
    assert (fresh["preset"], "bath_ca" in fresh) == ("hebbian", False)
    assert tab.set("page", "model")["settings"]["bath_ca"] == 2


@pytest.mark.parametrize(
    "arrival",
    [
        ("open_link", "v=1&page=stages&preset=slice"),
        ("restore", {"page": "stages", "preset": "hebbian"}),
        ("open_step", {"lesson": "slice-practical", "step": 2}),
    ],
)
def test_no_way_to_the_slice_touches_the_other_pages_model(tab, arrival):
    for name, value in (("eta", 3), ("page", "stages"), ("page", "explore"), ("eta", 6)):
        tab.set(name, value)
    assert tab.send(*arrival)["settings"]["page"] == "stages"
    assert tab.set("page", "explore")["settings"]["eta"] == 6


@pytest.mark.parametrize("by_tab", [False, True])
def test_back_from_a_claim_restores_the_slices_own_model(tab, by_tab):
    tab.set("page", "stages")
    own = tab.set("eta", 5)["link"]
    claims = tab.set("page", "model")["link"]
    tab.send("go", VIEWS["reversal"])
    tab.send("open_link", claims)
    if by_tab:
        tab.set("page", "stages")
    else:
        tab.send("open_link", own)
    assert tab.send("fresh_slice")["settings"]["eta"] == 5


def test_a_claims_model_lasts_through_edits_back_and_other_pages(tab):
    tab.send("go", {"page": "model", "preset": "revised"})
    tab.send("go", VIEWS["reversal"])
    edited = tab.set("eta", 3)["link"]
    tab.set("stage", 2)
    tab.send("open_link", edited)
    tab.set("page", "explore")
    tab.set("page", "stages")
    fresh = tab.send("fresh_slice")["settings"]
    assert (fresh["preset"], "eta" in fresh) == ("hebbian", False)


def test_a_reload_on_another_page_leaves_the_slice_a_slice(tab):
    tab.set("page", "stages")
    tetanus_in_apv(tab)
    link, tab.workspace = tab.set("page", "explore")["link"], {"settings": {}, "local": {}}
    tab.send("open_link", link)
    tab.set("page", "stages")
    assert timeline(tab)["text"]["slice-now"] == "No change"


def test_the_papers_constants_on_the_slice_get_explores_note(tab):
    tab.set("page", "stages")
    tab.set("preset", "preprint")
    assert "preset" not in tab.send("fresh_slice")["settings"]
    patch = tetanus_in_apv(tab)
    words = patch["text"]["slice-caveat-words"]
    assert words == f"Real CA1 synapses show no LTP in APV. {SHARED_CALCIUM}"
    assert patch["attributes"]["slice-try-slice"] == {"hidden": False}


def test_a_stored_link_keeps_its_model_until_a_fresh_slice(tab):
    tab.send("open_link", 'v=1&page=stages&a_over_b=0.3&stages=[{"protocol":"free"}]')
    assert tetanus_in_apv(tab)["text"]["slice-now"] == "LTP: +77%"
    tab.send("fresh_slice")
    assert tetanus_in_apv(tab)["text"]["slice-now"] == "No change"


def test_a_recipe_that_does_not_saturate_says_so_on_the_page(tab, recwarn):
    tab.set("page", "stages")
    tab.set("recipe", "a_over_b")
    assert timeline(tab)["attributes"]["slice-caveat"] == {"hidden": True}
    tab.set("preset", "slice")
    assert "give event 1 and event 2 more spikes" in timeline(tab)["text"]["slice-caveat-words"]
    tab.set("recipe", "saturating_ltd")
    tab.set("preset", "slice")
    for spikes, is_saturated in ((100, False), (800, True)):
        tab.set("spikes", spikes)
        assert timeline(tab)["attributes"]["slice-caveat"] == {"hidden": is_saturated}
    assert not recwarn


def test_a_classic_experiment_may_have_any_number_of_rows(tab, monkeypatch):
    rows = tuple(ROWS.values())[:8]
    monkeypatch.setitem(
        classics.GROUPS, "tetanus", dataclasses.replace(GROUPS["tetanus"], rows=rows)
    )
    tab.send("open_link", "v=1&page=classics&single=1&paper=1")
    assert "of 8 protocols" in tab.work("classic")["patch"]["text"]["announcer"]


def test_the_page_counts_from_the_naive_strength_and_keeps_idle_settings_quietly(tab, recwarn):
    tab.send("open_link", "v=1&start_high=0.5&block=kinase,phosphatase&pre=0&post=5")
    assert tab.reply["tasks"]["traces"]["patch"]["text"]["headline"] == "No change"
    assert (tab.settings["pre"], len(recwarn)) == ([0], 0)


def test_a_file_with_a_scheme_of_its_own_is_refused_in_words(tab):
    own = Experiment(scheme=Scheme([1, 2], [1, 0], [Transition(0, 1, f=1)]))
    content = base64.b64encode(dump_experiment(own).encode()).decode()
    assert "scheme of its own" in tab.send("open_file", content)["errors"]["notice"]


def test_no_origin_may_frame_the_page_unless_it_is_listed(open_tab):
    closed = open_tab().client.get("/").headers
    assert closed["Content-Security-Policy"].endswith("frame-ancestors 'self'")
    assert closed["X-Frame-Options"] == "SAMEORIGIN"
    listed = open_tab(embed_from="https://a.example/ http://b.example:8080").client.get("/").headers
    assert listed["Content-Security-Policy"].endswith(
        "'self' https://a.example http://b.example:8080"
    )
    assert "X-Frame-Options" not in listed


@pytest.mark.parametrize(
    "origin",
    ["*", "a.example", "https://a.example/course", "https://a.example;", "https://a:99999"],
)
def test_a_bad_origin_stops_the_start(origin):
    with pytest.raises(InputError, match="DISCSYN_EMBED_FROM"):
        Config.from_environment({"DISCSYN_EMBED_FROM": f"https://ok.example {origin}"})


def test_a_wash_governs_the_events_after_it_when_it_is_moved_removed_or_edited(tab):
    def baths_after(presses, *event):
        tab.send("fresh_slice")
        for press in presses.split():
            tab.send("wash" if press in BLOCKERS else "induce", press)
        tab.send("go", {"stage": 1})
        tab.send(*event)
        return [
            stage.doses for stage in Experiment().updated({"stages": tab.settings["stages"]}).stages
        ]

    apv, half = {"nmda": 100}, {"nmda": 50}
    tab.set("page", "stages")
    assert baths_after("tetanus nmda", "move_stage", [1, 0]) == [apv, apv]
    assert tab.settings["stages"][1]["wait"] == 20
    assert baths_after("nmda tetanus nmda tetanus", "remove_stage", 2) == [apv, apv, apv]
    assert baths_after("nmda tetanus nmda tetanus", "remove_stage", 0) == [{}, {}, {}]
    assert baths_after("nmda tetanus nmda tetanus", "set", 50, "dose_nmda") == [half, half, {}, {}]
    assert baths_after("tetanus tetanus", "set", True, "block_nmda") == [apv, {}]


def test_the_slice_keeps_its_preset_to_itself_after_a_reload_too(tab):
    tab.set("page", "stages")
    tab.send("open_link", tab.send("induce", "tetanus")["link"])
    assert "preset" not in tab.set("page", "explore")["settings"]
    assert tab.set("page", "stages")["settings"]["preset"] == "hebbian"


def test_a_link_to_the_slice_neither_loses_nor_changes_the_other_pages_model(tab):
    tab.set("eta", 3)
    tab.send("open_link", "v=1&page=stages&preset=ca1&b=2")
    assert tab.set("page", "explore")["settings"] == {"eta": 3}


def test_a_preset_chosen_on_the_slice_costs_the_other_pages_no_change(tab):
    tab.set("eta", 3)
    tab.set("page", "stages")
    tab.set("preset", "ca1")
    assert tab.set("page", "explore")["settings"].keys() == {"eta", "stages"}


def test_only_the_preset_goes_from_the_slice_to_the_other_pages(tab):
    tab.set("page", "stages")
    for change in (("scheme", "cascade"), ("preset", "ca1"), ("preset", "revised")):
        earlier = tab.reply["link"]
        tab.set(*change)
    assert tab.send("open_link", earlier)["patch"]["text"]["unused"] == ""
    explore = tab.set("page", "explore")["settings"]
    assert (explore["preset"], "scheme" in explore) == ("revised", False)


def test_the_slices_events_take_no_axis_away_from_curves(tab):
    tab.set("page", "stages")
    tab.set("page", "curves")
    assert tab.set("curve", "map")["controls"]["values"]["x"] == "frequency"
    tab.set("x", "isi")
    assert tab.set("eta", 3)["controls"]["values"]["x"] == "isi"


@pytest.mark.parametrize("page", ["stages", "classics"])
@pytest.mark.parametrize(
    ("changes", "label"),
    [
        (
            {"preset": "hebbian", "f_scale": 0.01},
            SETTINGS["f_scale"].label,
        ),  # as a fit applies them
        ({"block": ["nmda"]}, SETTINGS["block"].label),
        ({"hold": -40}, SETTINGS["hold"].label),
        ({"preset": "ca1"}, SETTINGS["preset"].label),
        ({"scheme": "cascade"}, SETTINGS["scheme"].label),
    ],
)
def test_a_page_with_its_own_model_names_the_changes_that_it_ignores(tab, page, changes, label):
    tab.send("go", changes)
    words = tab.set("page", page)["patch"]["text"]["unused"]
    assert words.startswith(f"This page does not use your changes to: {label}.")


def test_the_slice_has_no_banner_for_what_it_does_use(tab):
    tab.set("isi", 30)
    tab.set("preset", "hebbian")
    tab.set("page", "stages")
    tab.send("induce", "tetanus")
    for change in (("eta", 3), ("block_nmda", True), ("hold", -40), ("preset", "preprint")):
        assert tab.set(*change)["patch"]["text"]["unused"] == ""
    tab.set("preset", "hebbian")
    assert tab.set("recipe", "a_over_b")["patch"]["text"]["unused"] == ""
