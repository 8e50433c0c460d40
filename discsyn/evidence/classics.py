"""The classic experiments of `experiments.toml`, and whether a model agrees with each."""

import tomllib
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..runs.arguments import ModelLike, as_model, under
from ..runs.experiment import Experiment, Stage
from ..runs.parallel import spread
from ..runs.simulation import Progress, Result, no_progress
from ..runs.stages import run_stages


@dataclass(frozen=True)
class Row:
    """One protocol, and what it does to real synapses."""

    key: str
    label: str
    expected: str
    bounds: tuple[float, float]  # on ΔG
    source: str
    stages: tuple[Stage, ...]
    fitted: bool = False  # one of the constraints that made `ca1` and `slice`
    aimed: bool = False  # a lesser aim of the fit that made `slice`

    @property
    def protocol(self) -> Stage:
        return self.stages[0] if len(self.stages) == 1 else Experiment(stages=self.stages)

    def on(self, model: Experiment) -> Experiment:
        """This protocol as a staged experiment, with the model's own blockers on throughout."""
        return under(model, Experiment(stages=self.stages))

    def verdict(self, results: Sequence[Result]) -> "Classic":
        delta_g, (low, high) = results[-1].delta_g, self.bounds
        settled = all(result.settled for result in results)
        found = delta_g, low <= delta_g <= high, settled
        return Classic(self.key, self.label, self.expected, self.source, self.fitted, *found)


@dataclass(frozen=True)
class Group:
    """The rows that are drawn together."""

    title: str
    caption: str
    rows: tuple[Row, ...]


@dataclass(frozen=True)
class Classic:
    key: str
    experiment: str
    expected: str
    source: str
    fitted: bool
    delta_g: float
    agrees: bool
    settled: bool


def _row(bounds: list[float], stages: list[dict[str, Any]], **words: Any) -> Row:
    staged = tuple(Stage().replace(**stage) for stage in stages)
    return Row(bounds=(bounds[0], bounds[1]), stages=staged, **words)


_LISTED = tomllib.loads(Path(__file__).with_name("experiments.toml").read_text("utf-8"))[
    "experiment"
]
ROWS = {row["key"]: _row(**row) for group in _LISTED for row in group["row"]}
GROUPS = {
    group["key"]: Group(
        group["title"],
        group["caption"],
        tuple(ROWS[key] for key in (*group.get("beside", ()), *(r["key"] for r in group["row"]))),
    )
    for group in _LISTED
}


def check_classics(parameters: ModelLike = None, progress: Progress = no_progress) -> list[Classic]:
    """Every classic experiment, simulated with these parameters or this experiment's model."""
    model = as_model(parameters)
    return spread(
        lambda row: row.verdict(run_stages(row.on(model))), [*ROWS.values()], None, progress
    )
