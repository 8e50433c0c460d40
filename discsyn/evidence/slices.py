"""Twelve published recordings from hippocampal slices, each with its time course."""

import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ..data.measurements import Measurements
from ..runs.experiment import Experiment
from ..runs.stage import Stage, as_stage

LASTING = 30  # the minute whose value counts as the lasting change
# The minutes after the last train that each value is the mean of.
WINDOWS = {1: (0, 2), 5: (4, 6), 10: (8, 12), 30: (25, 35), 60: (50, 60)}


@dataclass(frozen=True)
class SliceRecording:
    study: str
    protocol: Stage  # with several trains, a staged experiment
    percent: Mapping[int, float]  # of baseline, by minutes after the last train

    @property
    def delta_g(self) -> float:
        return self.percent[LASTING] / 100 - 1


def _recording(
    study: str, train: dict[str, Any], percent: dict[str, float], trains: int = 1, rest: float = 0
) -> SliceRecording:
    protocol = first = as_stage(train)
    if trains > 1:
        later = first.replace(wait=rest / 60)
        protocol = Experiment(stages=[first, *(later for _ in range(trains - 1))])
    return SliceRecording(study, protocol, {int(minute): at for minute, at in percent.items()})


_LISTED = tomllib.loads(Path(__file__).with_name("slices.toml").read_text("utf-8"))
RECORDINGS = tuple(_recording(**entry) for entry in _LISTED["recording"])


def recordings_of(stages: Sequence[Stage]) -> list[SliceRecording]:
    """The recordings that were made with just this protocol."""
    return [each for each in RECORDINGS if [*each.protocol.sequence] == [*stages]]


def slice_measurements() -> Measurements:
    return Measurements(
        axis="row",
        protocols=[each.protocol for each in RECORDINGS],
        delta_g=np.array([each.delta_g for each in RECORDINGS]),
        error=np.full(len(RECORDINGS), np.nan),
        series=[each.study for each in RECORDINGS],
        is_one_population=True,
    )
