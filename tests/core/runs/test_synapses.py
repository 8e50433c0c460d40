import numpy as np
import pytest

from discsyn import InputError, Protocol, simulate, simulate_synapses


@pytest.mark.parametrize(
    ("protocol", "scheme"),
    [
        (Protocol.burst(60), "three_state"),
        (Protocol.burst(20), "cascade"),
        (Protocol.burst(20), "unlock_by_g"),
        (Protocol.pair(15).repeated(60, rate=1), "three_state"),  # its traces are thinned
    ],
)
def test_the_mean_converges_to_the_master_equation(protocol, scheme):
    result = simulate(protocol, scheme=scheme)
    rows = np.linspace(0, len(result.time) - 1, 25).astype(int)
    states = np.vstack(
        [simulate_synapses(result, 10_000, seed).states(result.time[rows]) for seed in range(5)]
    )
    for level, expected in enumerate(result.occupancies[rows].T):
        error = np.sqrt(expected * (1 - expected) / len(states))
        assert (np.abs((states == level).mean(axis=0) - expected) <= 4.5 * error + 5e-5).all()


def test_the_counts_have_the_multinomial_covariance():
    result, size = simulate(Protocol.burst(60)), 20
    final = np.vstack(
        [simulate_synapses(result, 10_000, s).states(result.time[-1:]) for s in range(10)]
    )
    counts = [(final.reshape(-1, size) == level).sum(axis=1) for level in range(3)]
    p = np.array(result.occupancy)
    assert np.cov(counts) == pytest.approx(size * (np.diag(p) - np.outer(p, p)), abs=0.3)


def test_a_seed_repeats_and_another_differs():
    result = simulate(Protocol.pair(5))
    first, again, other = (simulate_synapses(result, 50, seed) for seed in (1, 1, 2))
    assert np.array_equal(first.time, again.time)
    assert not np.array_equal(first.time, other.time)
    levels = np.array(result.scheme.conductances)[first.states(result.time)]
    assert first.strength(result.time) == pytest.approx(levels.mean(axis=0))


def test_blocked_transitions_never_happen():
    jumps = simulate_synapses(simulate(Protocol.burst(20), block=["kinase"]), 1000)
    assert len(jumps.time) > 200
    assert {*zip(jumps.source, jumps.target, strict=True)} == {(1, 0)}


@pytest.mark.parametrize("count", [0, 10_001, 2.5])
def test_the_count_is_limited(count):
    with pytest.raises(InputError, match="Number of synapses"):
        simulate_synapses(simulate(Protocol()), count)
