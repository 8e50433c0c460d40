import pytest


@pytest.mark.parametrize(
    ("link", "words", "is_offered"),
    [
        ("block=nmda&isi=10&spikes=100", "Real CA1 synapses show no LTP", True),
        ("protocol=pair&hold=-70", "The clamp holds the voltage", False),
        ("protocol=pair&hold=0", "No calcium enters at 0 mV", True),
        ("protocol=pair&hold=0&preset=slice", "The clamp holds the voltage", False),
    ],
)
def test_the_slice_preset_is_offered_where_it_may_help(tab, link, words, is_offered):
    patch = tab.send("open_link", f"v=1&{link}")["tasks"]["traces"]["patch"]
    assert patch["text"]["caveat-words"].startswith(words)
    assert patch["attributes"]["try-slice"] == {"hidden": not is_offered}


def test_a_step_of_calcium_bypasses_the_drugs_that_act_on_its_entry(tab):
    link = "v=1&protocol=calcium&height=20&block=nmda"
    patch = tab.send("open_link", link)["tasks"]["traces"]["patch"]
    assert patch["text"]["caveat-words"] == "The step sets the calcium itself, so it bypasses APV."
    assert patch["attributes"]["try-slice"] == {"hidden": True}


@pytest.mark.parametrize(
    ("link", "words"),
    [
        ("length=10", "LTD at"),
        ("length=1000", "no LTD, LTP from"),
        ("length=60000&preset=slice", "LTD at"),
        ("length=10&preset=slice", "no LTD, no LTP"),
    ],
)
def test_the_caption_of_a_step_of_calcium_comes_from_its_runs(tab, link, words):
    tab.send("open_link", f"v=1&protocol=calcium&show_curve=true&{link}")
    assert tab.work("context")["patch"]["text"]["context-title"].startswith(
        f"At this length: {words}"
    )
