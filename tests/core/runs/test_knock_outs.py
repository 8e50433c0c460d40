"""A conductance of 0 is no blocker."""

import pytest

from discsyn import (
    Coupling,
    DiscsynWarning,
    Experiment,
    Parameters,
    Protocol,
    couple,
    simulate,
    sweep,
)
from discsyn.cli import main
from discsyn.evidence.caveats import caveats_of

pytestmark = pytest.mark.filterwarnings("error::discsyn.DiscsynWarning")


@pytest.mark.parametrize(
    "route",
    [
        lambda settings: Parameters(**settings),
        lambda settings: Parameters("slice").replace(**settings),
        lambda settings: Experiment.of(**settings),
        lambda settings: Experiment(parameters=settings),
        lambda settings: simulate(Protocol([0]), settings),
    ],
)
@pytest.mark.parametrize(
    ("conductance", "entry", "blocker"),
    [("g_nmda", "ca_nmda", r"nmda \(APV\)"), ("g_t", "ca_t", "t_channel")],
)
def test_the_warning_names_the_blocker(route, conductance, entry, blocker):
    with pytest.warns(DiscsynWarning, match=f"calcium still flows.*blocker {blocker}"):
        route({conductance: 0})
    route({conductance: 0, entry: 0})


def test_the_command_and_the_page_say_so_too_unless_the_blocker_is_there(capsys):
    assert main(["sweep", "frequency", "--values", "10", "--set", "g_nmda=0"]) == 0
    assert "APV" in capsys.readouterr().err
    assert "APV" in caveats_of(Experiment().updated({"g_nmda": 0}), 0)[0]
    assert caveats_of(Experiment.of(g_nmda=0, block=["nmda"]), 0) == []


def test_a_sweep_from_zero():
    with pytest.warns(DiscsynWarning, match="APV"):
        sweep(Protocol([0]), "g_nmda", [0, 0.05])


def test_two_uncoupled_cells_bring_no_warning():
    assert couple(51, Coupling(conductance=0)).ratio > 0
