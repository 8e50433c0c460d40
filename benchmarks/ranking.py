"""The ranking of the parameters, beside the same runs made one by one."""

from concurrent.futures import ThreadPoolExecutor
from warnings import simplefilter

from timing import race, verdict

from discsyn import DiscsynWarning, Experiment, sensitivity
from discsyn.kernel.model import _resting_cell

CASES = {
    "the first screen": Experiment(),
    "a tetanus of the slice": Experiment(isi=10, spikes=100, parameters="hebbian"),
    "900 pulses at 1 Hz": Experiment(isi=1000, spikes=900, parameters="hebbian"),
}


def ratio(run: Experiment) -> float:
    """On one thread each, with no resting state kept from the round before."""
    found = sensitivity(run)
    rows = zip(found.names, found.values.tolist(), strict=True)
    runs = [run, *(run.updated({name: value}) for name, values in rows for value in values)]

    def ranked() -> None:
        _resting_cell.cache_clear()
        with ThreadPoolExecutor(1) as one:
            sensitivity(run, executor=one)

    def plainly() -> None:
        _resting_cell.cache_clear()
        for each in runs:
            each.run()

    seconds = race({"ranked": ranked, "plainly": plainly}, rounds=5)
    return seconds["ranked"] / seconds["plainly"]


if __name__ == "__main__":
    simplefilter("ignore", DiscsynWarning)
    for name, run in CASES.items():
        found = ratio(run)
        print(f"{name:24}{found:.2f}× its runs (target 1.5×: {verdict(found <= 1.5)})")
