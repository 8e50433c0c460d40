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


def test_a_step_of_calcium_bypasses_the_drugs_that_act_on_its_entry():
    run = Experiment("calcium", height=20, block=["nmda", "kinase"])
    assert caveats_of(run, 0.5) == ["The step sets the calcium itself, so it bypasses APV."]
    assert caveats_of(run.replace(block=["kinase"]), 0.5) == []
