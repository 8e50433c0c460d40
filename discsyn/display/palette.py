"""One colour per quantity, for every figure.

The hues are Okabe and Ito's and Paul Tol's colour-blind-safe ones, at a lightness that shows on
white and on dark grey. Warm means potentiation and blue means depression throughout.
"""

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
    "static": NEUTRAL,
}
SERIES = (LTP, LTD, COLOURS["ca"], COLOURS["p2"], COLOURS["p1"], NEUTRAL)  # users' own series


def change_scale(lowest: float, highest: float) -> tuple[float, float, list[tuple[float, str]]]:
    """A heat map's ends, and its colours from 0 to 1: the paper's range, or more, white at 0."""
    low, high = min(-1 / 3, lowest), max(1, highest)
    stops = [(low, "#0B4F8A"), (0, "#F6F4F0"), (high / 2, "#E8935A"), (high, "#8F3500")]
    return low, high, [((at - low) / (high - low), colour) for at, colour in stops]
