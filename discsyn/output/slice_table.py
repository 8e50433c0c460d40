"""Simulated slices as one tidy table, which `read_measurements` reads back."""

import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..base.arrays import Array
from ..base.response import Response
from ..display.tabular import csv_text
from ..model.protocols import THETA_PERIOD, Protocol
from ..runs.pathway import INTERVAL
from ..runs.stage import Stage
from ..runs.staged.slices import PATHWAYS, SimulatedSlice

HEADINGS = ("group", "slice", "pathway", "minute", "slope", "percent", "events", "drugs")
_NO_SPIKES: dict[str, float | None] = {"frequency (Hz)": 0, "spikes": 0}
_UNSTATED: dict[str, float | None] = dict.fromkeys(_NO_SPIKES)


class KeptSlice(NamedTuple):
    group: str
    recording: SimulatedSlice
    stages: Sequence[Stage]
    events: Sequence[str]  # each stage's name
    baths: Sequence[str]  # and its drugs, in words
    excluded: str = ""  # the reason

    @property
    def minutes(self) -> Array:
        """From the first induction, so that slices with and without a wash line up."""
        spans = zip(self.recording.inductions, self.stages, strict=True)
        start = next((start for (start, _), stage in spans if stage.is_induction), 0)
        return self.recording.minutes - INTERVAL * math.floor(start / INTERVAL)

    def response(self, pathway: str = "test") -> Response:
        return Response(self.minutes, self.recording.responses(pathway))


def slices_csv(slices: Sequence[KeptSlice]) -> str:
    """A row for each test pulse. Slopes are in mV/ms."""
    protocols = [{p: _protocol_columns(each.stages, p) for p in PATHWAYS} for each in slices]
    names = (name for both in protocols for columns in both.values() for name in columns)
    of_protocol = list(dict.fromkeys(names))
    rows = []
    for kept, columns in zip(slices, protocols, strict=True):
        for pathway in PATHWAYS:
            last = [*map(columns[pathway].get, of_protocol), kept.excluded, "simulated"]
            rows += [[*row, *last] for row in _rows(kept, pathway)]
    return csv_text([*HEADINGS, *of_protocol, "excluded", "source"], rows)


def _rows(kept: KeptSlice, pathway: str) -> Iterator[list[Any]]:
    """An event stands beside the last point before it, and a bath from that point on."""
    recording = kept.recording
    group = f"{kept.group} (excluded)" if kept.excluded else kept.group  # so that no mean takes it
    starts = [start for start, _ in recording.inductions]
    places = (np.searchsorted(recording.minutes, starts, "right") - 1).tolist()
    slopes, percents = recording.slopes(pathway).round(5), recording.responses(pathway).round(2)
    bath = ""
    for row, point in enumerate(zip(kept.minutes, slopes, percents, strict=True)):
        begun = [stage for stage, place in enumerate(places) if place == row]
        bath = kept.baths[begun[-1]] if begun else bath
        events = "; ".join(kept.events[stage] for stage in begun)
        yield [group, recording.seed, pathway, *point, events, bath]


def _protocol_columns(stages: Sequence[Stage], pathway: str) -> dict[str, float | None]:
    """The induction as the reader takes it. Of any other than one regular train, it will ask."""
    inductions = [stage for stage in stages if stage.is_induction]
    if pathway != "control" and any(stage.sets_calcium for stage in inductions):
        return _UNSTATED
    own = [s for s in inductions if (s.has_second if pathway == "control" else s.pattern.pre)]
    if not own and (pathway == "control" or not any(s.pattern.post for s in inductions)):
        return _NO_SPIKES
    stage, columns = inductions[0], dict[str, float | None]()
    if (
        len(inductions) > 1
        or stage.repeats > 1
        or stage.pattern.post
        or stage.has_second
        or stage.stimuli
    ):
        return _UNSTATED
    train = stage.pattern.pre
    if stage.protocol == "theta":
        train = Protocol.theta_burst(1).pre
        columns = {"bursts": stage.bursts, "burst rate (Hz)": 1000 / THETA_PERIOD}
    intervals = np.diff(train)
    if not len(intervals) or not np.allclose(intervals, intervals[0]):
        return _UNSTATED
    if stage.hold is not None:
        columns["hold (mV)"] = stage.hold
    return {"frequency (Hz)": 1000 / intervals[0], "spikes": len(train)} | columns
