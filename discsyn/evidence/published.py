"""Published group means, built in so that there is something real to compare with."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

from ..data.measurements import Measurements
from ..readers.measurements.read import read_measurements
from .slices import slice_measurements


@dataclass(frozen=True)
class Study:
    name: str  # as in published.csv
    label: str
    about: str
    load: Callable[[], Measurements] | None = None  # for a study that is not in published.csv

    def __repr__(self) -> str:
        return f"<Study: {self.label}>"

    def measurements(self) -> Measurements:
        if self.load:
            return self.load()
        lines = Path(__file__).with_name("published.csv").read_text("utf-8").splitlines()
        own = [line.partition(",")[2] for line in lines if line.startswith(("study,", self.name))]
        return replace(read_measurements("\n".join(own).encode()), is_one_population=True)


_SECOND_HAND = "Group means ± SEM, taken second-hand."
STUDIES = {
    "wang2005": Study(
        "Wang 2005",
        "Wang et al. 2005",
        "Wang, Gerkin, Nauen and Bi (2005), in hippocampal culture: pairs, triplets and "
        f"quadruplets of spikes, 60 times at an assumed 1 Hz. {_SECOND_HAND}",
    ),
    "sjostrom2001": Study(
        "Sjostrom 2001",
        "Sjöström et al. 2001",
        "Sjöström, Turrigiano and Nelson (2001), in layer 5 of visual cortex: pairs at ±10 ms, "
        f"from 0.1 to 50 Hz. {_SECOND_HAND}",
    ),
    "ca1_slices": Study(
        "CA1 slices",
        "Twelve CA1 slices",
        "Field recordings at CA3–CA1 synapses from eight studies, 30 minutes after tetani or slow "
        "trains. Our means of group curves that J. Schmalz and G. Kumar digitised: second-hand, "
        "with no errors, and with the baths' magnesium unknown. The slice preset was fitted to "
        "them.",
        load=slice_measurements,
    ),
}
