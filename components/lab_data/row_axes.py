"""Where the rows of a table of measurements stand along the horizontal axis, and their labels."""

from typing import Any, NamedTuple

import numpy as np

from discsyn import Measurements, Stage
from discsyn.base.arrays import Array
from discsyn.charts.captions import drugs_of
from discsyn.charts.plots import axis_title
from discsyn.runs.conditions import conditions_in_words
from discsyn.runs.sweeping.axes import AXES

MAX_LABELS = 14  # beyond this many rows, they go by number


class Pairing(NamedTuple):
    delay: float  # ms
    frequency: float  # Hz


def pairings(data: Measurements) -> list[Pairing] | None:
    """Each row's, if the table varies the frequency of pairings at one delay of each sign."""
    found = [_pairing(protocol) for protocol in data.protocols]
    every = [pairing for pairing in found if pairing]
    delays = {pairing.delay for pairing in every}
    has_one_of_each_sign = len(delays) == len({np.sign(delay) for delay in delays})
    if len(every) < len(found) or not has_one_of_each_sign:
        return None
    return every if len({*every}) > len(delays) else None


def _pairing(protocol: Stage) -> Pairing | None:
    if len(protocol.sequence) > 1:
        return None
    pre, post = np.array(protocol.pattern.pre), np.array(protocol.pattern.post)
    if not len(pre) or len(pre) != len(post) or np.ptp(post - pre) > 1e-6:
        return None
    delay, gaps = round(float(post[0] - pre[0]), 6), np.diff(pre)
    if not len(gaps):
        return Pairing(delay, protocol.rate) if protocol.repeats > 1 else None
    is_regular = gaps.min() > 0 and np.ptp(gaps) < 0.02 * gaps.min()
    return Pairing(delay, round(float(1000 / gaps.mean()), 6)) if is_regular else None


def by_row(data: Measurements) -> bool:
    """Whether the rows share no axis along which they differ."""
    if pairings(data):
        return False
    return data.axis == "row" or len({*data.x}) == 1 < len({*data.protocols})


def places(data: Measurements) -> Array:
    if found := pairings(data):
        return np.array([pairing.frequency for pairing in found])
    return np.arange(1.0, len(data.series) + 1) if by_row(data) else data.x


def x_axis(data: Measurements) -> dict[str, Any]:
    if pairings(data):
        return {"title": "Frequency of the pairings (Hz)", "type": "linear", "zeroline": False}
    if not by_row(data):
        kind = "log" if data.axis == "frequency" else "linear"
        return {"title": axis_title(AXES[data.axis]), "type": kind}
    if len(data.series) > MAX_LABELS:
        return {"title": "Recording" if data.courses else "Row of the table"}
    labels = [_label(protocol) for protocol in data.protocols]
    shared = [line for line in labels[0] if all(line in label for label in labels)]
    texts = ["<br>".join(line for line in label if line not in shared) for label in labels]
    title = "Each protocol"
    if any(line.startswith(("pre", "post", "τ")) for label in labels for line in label):
        title += " (times in ms)"
    if shared:
        title += ": " + ", ".join(shared).replace("<br>", " ")
    return {
        "title": title,
        "showgrid": False,
        "tickangle": 0,
        "tickvals": places(data).tolist(),
        "ticktext": texts,
        "tickfont": {"size": 10},
    }


def _label(protocol: Stage) -> list[str]:
    """A protocol in a few short lines."""
    first, *later = protocol.sequence
    lines = _spike_lines(first)
    if first.repeats > 1:
        lines.append(f"×{first.repeats} at<br>{first.rate:g} Hz")
    if later:
        lines.append(f"{len(later) + 1} trains{_rest(later[0].wait)}")
    if first.block:
        lines.append(drugs_of(first))
    if first.hold is not None:
        lines.append(f"{first.hold:g} mV")
    return lines + conditions_in_words(protocol)


def _spike_lines(stage: Stage) -> list[str]:
    pre, post = stage.pattern.pre, stage.pattern.post
    longer = max(pre, post, key=len)
    if len(longer) <= 2:
        sides = {"pre": pre, "post": post}
        return [
            f"{side} " + ",".join(f"{time:.0f}" for time in times)
            for side, times in sides.items()
            if times
        ]
    frequency = 1000 * (len(longer) - 1) / (longer[-1] - longer[0] or 1)
    burst = f"{len(longer)} at<br>{frequency:.3g} Hz"
    return [burst, f"τ {post[0] - pre[0]:+g}"] if pre and post else [burst]


def _rest(minutes: float | None) -> str:
    if minutes is None:
        return ""
    return f"<br>{60 * minutes:.3g} s apart" if minutes < 2 else f"<br>{minutes:.2g} min<br>apart"
