"""One colour per quantity, for every figure.

The hues are Okabe and Ito's and Paul Tol's colour-blind-safe ones, at a lightness that shows on
white and on dark grey. Warm means potentiation and blue means depression throughout.
"""

import colorsys

LTP, LTD, NEUTRAL = "#D55E00", "#2584C6", "#80858C"

COLOURS = {
    "v_pre": "#B8860B",
    "v_soma": NEUTRAL,
    "v_dend": "#2FA4B8",
    "ca": "#009E73",
    "p": "#7A8F2E",
    "f": LTP,
    "d": "#A8508F",
    "g": LTD,
    "p0": "#56A8DC",
    "p1": "#D99100",
    "p2": "#C05C92",
    "p3": "#A8508F",
    "p4": "#7D6FB0",
    "strength": "#8062D6",
    "second": "#D6569A",  # the second pathway, whatever is drawn of it
    "static": NEUTRAL,
}
SERIES = (LTP, LTD, COLOURS["ca"], COLOURS["p2"], COLOURS["p1"], NEUTRAL)  # users' own series
_MORE_SERIES = ("#8C5A2B", "#22B8CF", "#E03131", "#8DB600", "#F06BD8", "#3B4FD8")
_GOLDEN_TURN = 0.381966  # of the circle of hues, which never lands on an earlier one


def series_colour(index: int) -> str:
    """No two series share one, however many there are."""
    chosen = (*SERIES, *_MORE_SERIES)
    if index < len(chosen):
        return chosen[index]
    shares = colorsys.hls_to_rgb(index * _GOLDEN_TURN % 1, (0.35, 0.65)[index % 2], 0.5)
    return "#" + "".join(f"{round(255 * share):02X}" for share in shares)


def change_scale(lowest: float, highest: float) -> tuple[float, float, list[tuple[float, str]]]:
    """A heat map's ends, and its colours from 0 to 1: the paper's range, or more, white at 0."""
    low, high = min(-1 / 3, lowest), max(1, highest)
    stops = [(low, "#0B4F8A"), (0, "#F6F4F0"), (high / 2, "#E8935A"), (high, "#8F3500")]
    return low, high, [((at - low) / (high - low), colour) for at, colour in stops]
