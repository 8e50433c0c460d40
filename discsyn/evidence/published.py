"""Published group means, built in so that there is something real to compare with."""

from dataclasses import dataclass
from pathlib import Path

from ..data.measurements import Measurements
from ..readers.strengths import read_measurements


@dataclass(frozen=True)
class Study:
    name: str  # as in published.csv
    label: str
    about: str

    def measurements(self) -> Measurements:
        lines = Path(__file__).with_name("published.csv").read_text("utf-8").splitlines()
        own = [line.partition(",")[2] for line in lines if line.startswith(("study,", self.name))]
        return read_measurements("\n".join(own).encode())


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
}
