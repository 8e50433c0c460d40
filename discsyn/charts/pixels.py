"""A figure with no more digits than a screen can show, which takes a quarter of the bytes."""

from binascii import a2b_base64
from typing import Any

import numpy as np

from .plots import Figure, Trace

GRID = {"x": 4096, "y": 1024}  # steps along an axis; a panel is seldom over 1,400 by 200 pixels
_FINEST = 2**31  # steps that a point may lie from the axis's start


def on_pixel_grid(figure: Figure) -> Figure:
    """`assets/figures.js` reads each line back as origin + step × the running sum of its hops."""
    return figure | {"data": [_trace(trace, figure["layout"]) for trace in figure["data"]]}


def _trace(trace: Trace, layout: dict[str, Any]) -> Trace:
    rough = dict(trace)
    for side, steps in GRID.items():
        axis = layout.get(f"{side}axis{trace.get(f'{side}axis', side)[1:]}", {})
        if side in trace and "range" in axis and axis.get("type") == "linear":
            low, high = axis["range"]
            rough[side] = _hops(trace[side], low, (high - low) / steps)
    return rough


def _hops(packed: dict[str, str], origin: float, step: float) -> dict[str, Any]:
    """Values with gaps, as between the ticks of spikes, stay as they are."""
    values = np.frombuffer(a2b_base64(packed["bdata"]), packed["dtype"]).astype(float)
    places = np.rint((values - origin) / step)
    if not (np.abs(places) < _FINEST).all():
        return packed
    hops = places.astype(np.int64)
    hops[1:] -= hops[:-1].copy()
    return {"origin": origin, "step": step, "hops": hops}
