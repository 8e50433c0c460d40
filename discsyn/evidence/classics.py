"""The classic experiments of `experiments.toml`, and whether a model agrees with each."""

import math
import tomllib
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

from ..display.wording import MARKED, percent
from ..runs.experiment import Experiment, Stage
from ..runs.from_arguments import ModelLike, only_model, under
from ..runs.parallel import spread
from ..runs.progress import Progress, no_progress
from ..runs.result import Result
from ..runs.staged.sequences import run_stages

Standing = Literal["fitted", "predicted", "cannot fail"]
_TALLIED = {"fitted": "that it was fitted to", "predicted": "that it predicts"}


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
    recorded: bool = False  # among Wittenberg and Wang's recordings
    hebbian: bool = False  # a further constraint on `hebbian`
    cannot_fail: bool = False  # whatever the constants, so that agreeing says nothing

    def shaped(self, preset: str) -> bool:
        """Whether a preset was fitted to this result, so that agreeing is no prediction."""
        by_preset = {
            "fitted": self.recorded,
            "ca1": self.recorded or self.fitted,
            "slice": self.recorded or self.fitted or self.aimed,
            "hebbian": self.recorded or self.fitted or self.aimed or self.hebbian,
        }
        return by_preset.get(preset, False)

    def standing(self, preset: str) -> Standing:
        if self.cannot_fail:
            return "cannot fail"
        return "fitted" if self.shaped(preset) else "predicted"

    @property
    def protocol(self) -> Stage:
        return self.stages[0] if len(self.stages) == 1 else Experiment(stages=self.stages)

    def on(self, model: Experiment) -> Experiment:
        """This protocol as a staged experiment, with the model's own blockers on throughout."""
        return under(model, Experiment(stages=self.stages))

    def verdict(self, results: Sequence[Result]) -> "Classic":
        delta_g, (low, high) = results[-1].delta_g, self.bounds
        settled = all(result.settled for result in results)
        run = results[-1].experiment
        return Classic(
            predicted=self.standing(run["preset"] if run else "") == "predicted",
            key=self.key,
            experiment=self.label,
            expected=self.expected,
            source=self.source,
            fitted=self.fitted,
            delta_g=delta_g,
            agrees=low <= delta_g <= high,
            settled=settled,
            accepted=self.accepted,
        )

    @property
    def accepted(self) -> str:
        """The bounds in words."""
        low, high = self.bounds
        if high == math.inf:
            return f"{percent(low)} or more"
        if low < -1 / 3:  # as far down as the paper's levels go
            return f"a fall of {-high:.0%} or more" if high < 0 else f"at most {percent(high)}"
        return f"within ±{high:.0%}" if low == -high else f"{percent(low)} to {percent(high)}"


@dataclass(frozen=True)
class Group:
    """The rows that are drawn together."""

    title: str
    caption: str
    rows: tuple[Row, ...]


@dataclass(frozen=True)
class Classic:
    """One classic experiment, and whether the model agrees with real synapses.

    Attributes
    ----------
    key, experiment, expected, source : str
        Its name, its protocol, the real outcome, and who reports that.
    fitted : bool
        Whether it was one of the 16 constraints on `ca1` and `slice`. They had further aims.
    predicted : bool
        Whether the model's preset was fitted without it, and it could have failed.
    delta_g, settled : float, bool
        As in `Result`.
    agrees, accepted : bool, str
        Whether ΔG lies within our bounds, and those in words.

    Examples
    --------
    >>> check_classics("ca1")[0]
    <Classic 100 pulses at 100 Hz: +0.97 agrees (LTP)>
    """

    key: str
    experiment: str
    expected: str
    source: str
    fitted: bool
    delta_g: float
    agrees: bool
    settled: bool
    accepted: str = ""
    predicted: bool = True

    @property
    def verdict(self) -> str:
        """It is "borderline" within our bounds for no change, though a recording would show one."""
        if not self.agrees:
            return "differs"
        is_marked = self.expected == "No change" and abs(self.delta_g) > MARKED
        return "borderline" if is_marked else "agrees"

    def __repr__(self) -> str:
        return f"<Classic {self.experiment}: {self.delta_g:+.2f} {self.verdict} ({self.expected})>"


def tally(board: Sequence[Classic], preset: str) -> str:
    """The verdicts, with the results that the preset was fitted to apart from its predictions."""
    sentences = []
    for standing, kind in _TALLIED.items():
        verdicts = [row.verdict for row in board if ROWS[row.key].standing(preset) == standing]
        if not verdicts:
            continue
        words = f"Of the {len(verdicts)} results {kind}, it meets {verdicts.count('agrees')}"
        if borderline := verdicts.count("borderline"):
            words += f", is borderline on {borderline}"
        sentences.append(f"{words}, and misses {verdicts.count('differs') or 'none'}.")
    if certain := sum(ROWS[row.key].cannot_fail for row in board):
        sentences.append(f"Another {certain} cannot fail.")
    return " ".join(sentences)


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
    """Simulate every classic experiment, and set it beside what real synapses do.

    Parameters
    ----------
    parameters : str, mapping, Parameters or Experiment, optional
        The model; by default the paper's.
    progress : callable
        Told the fraction done. It may raise to cancel.

    Returns
    -------
    list of Classic
        One for each protocol.

    Examples
    --------
    >>> sum(row.agrees for row in check_classics("hebbian"))
    27
    """
    model = only_model(parameters)
    return spread(
        lambda row: row.verdict(run_stages(row.on(model))), [*ROWS.values()], None, progress
    )
