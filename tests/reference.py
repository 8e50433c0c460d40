"""An independent solution of the paper's equations with SciPy. It shares no code with discsyn."""

from itertools import pairwise
from math import exp, expm1, tanh

import numpy as np
from scipy.integrate import odeint

PREPRINT = {
    "alpha": 1.5, "hill_p": 8, "hill_d": 4.75, "xi_p": 5.5, "xi_d": 10.5, "eta": 4,
    "a_over_b": 0.25, "b": 1, "pre_width": 0.35, "rate_scale": 0.5,
    "mg": 1, "g_ampa": 1.75, "tau_ca": 30, "tau_p": 10, "tau_d": 30, "g_to_dend": 1,
    "nmda_ca_offset": 0, "ca_nmda": 0.15, "ca_t": 3.5e-5, "f_scale": 1, "g_scale": 1,
    "bath_ca": 1, "g_nmda": 0.05, "g_leak": 0.813, "g_m": 6.7, "g_a": 100, "i_soma": -7,
    "i_dend": -7, "mg_slope": 0.062,
}  # fmt: skip
DRUGS = ("mg", "nmda", "t_channel", "kinase", "phosphatase", "ampa")


def trap(x, k):
    return k if x == 0 else x / expm1(x / k)


def hodgkin_huxley(v, m, h, n, g_leak):
    w = v + 48
    current = 215 * m**3 * h * (50 - v) + 43 * n**4 * (-95 - v) + g_leak * (-64 - v)
    dm = 0.32 * trap(13 - w, 4) * (1 - m) - 0.28 * trap(w - 40, 5) * m
    dh = 0.128 * exp((17 - w) / 18) * (1 - h) - 4 / (exp((40 - w) / 5) + 1) * h
    dn = 0.032 * trap(15 - w, 5) * (1 - n) - 0.5 / exp((w - 10) / 40) * n
    return current, dm, dh, dn


def synapses(own, vd, t_open, v_pre, k, left, feedback):
    """The inward current of one pathway, the flow of its T channels, and its slopes."""
    sa, s1, s2, ca, P, D, p0, p1, p2 = own
    s0 = 0.5 * (1 + tanh(120 * (v_pre - 0.1)))
    nmda = (0.81 * s1 + 0.19 * s2) / (1 + 0.288 * k["mg"] * left["mg"] * exp(-k["mg_slope"] * vd))
    nmda *= left["nmda"]
    ghk = -trap(-vd, 12.846) * (ca - k["bath_ca"] * 15000 * exp(-vd / 12.846))
    t_flow = ghk * t_open * left["t_channel"]
    opened = sa * left["ampa"]
    ampa = k["g_ampa"] * opened * -vd * (2 / 3 * p0 + 2 * p1 + 2 * p2 if feedback else 1)
    x, L, M = max(ca - 1, 0), k["hill_p"], k["hill_d"]
    f = k["rate_scale"] * P * max(D, 0) ** k["eta"] * k["f_scale"] * left["kinase"]
    g = k["rate_scale"] * max(P, 0) ** k["eta"] * D * k["g_scale"] * left["phosphatase"]
    locking = k["b"] * f * (p1 - k["a_over_b"] * p2)
    entry = k["ca_nmda"] * nmda * (k["nmda_ca_offset"] - vd) - 1.5e-5 * opened * vd
    entry = k["bath_ca"] * entry + k["ca_t"] * t_flow
    slopes = [
        (s0 - sa) / (1.4 * (15 / 14 - s0)),
        (s0 - s1) / (67.5 * (70 / 67.5 - s0)),
        (s0 - s2) / (245 * (250 / 245 - s0)),
        (1 - ca) / k["tau_ca"] + entry,
        x**L / (k["xi_p"] ** L + x**L) * (1 - P) - P / k["tau_p"],
        k["alpha"] * x**M / (k["xi_d"] ** M + x**M) * (1 - D) - D / k["tau_d"],
        g * p1 - f * p0,
        f * p0 - g * p1 - locking,
        locking,
    ]
    return ampa - k["g_nmda"] * nmda * vd, t_flow, slopes


def slope(y, _, v_pres, injected, k, block, feedback, clamped=False):
    vs, ms, hs, ns, vd, md, hd, nd, a, b, u, mc, hc, *rest = y.tolist()
    i_soma, *soma_gates = hodgkin_huxley(vs, ms, hs, ns, k["g_leak"])
    i_dend, *dend_gates = hodgkin_huxley(vd, md, hd, nd, k["g_leak"])
    left = {name: 1 - block.get(name, 0) / 100 for name in DRUGS}
    tau_mc = 0.204 + 0.333 / (exp(-(131 + vd) / 16.7) + exp((15 + vd) / 18.2))
    tau_hc = 0.333 * exp((vd + 466) / 66.6) if vd <= -81 else 9.32 + 0.333 * exp(-(vd + 21) / 10.5)
    i_dend += (k["g_a"] * a * b + k["g_m"] * u**2) * (-95 - vd) + k["i_dend"]
    of_pathways = []
    for index, v_pre in enumerate(v_pres):
        own = rest[9 * index : 9 * index + 9]
        inward, t_flow, slopes = synapses(own, vd, mc**2 * hc, v_pre, k, left, feedback)
        i_dend += k.get(("stimulus", "second_stimulus")[index], 1) * inward + 1e-6 * t_flow / len(
            v_pres
        )
        of_pathways += slopes
    return [
        0 if clamped else i_soma + k["i_soma"] + injected + 3.5 * (vd - vs),
        *soma_gates,
        0 if clamped else i_dend + k["g_to_dend"] * (vs - vd),
        *dend_gates,
        0.05 * trap(-vd - 20, 15) * (1 - a) - 0.1 * trap(vd + 10, 8) * a,
        0.00015 / exp((vd + 18) / 15) * (1 - b) - 0.06 / (exp(-(vd + 73) / 12) + 1) * b,
        0.016 * exp((vd + 52.7) / 23) * (1 - u) - 0.016 / exp((vd + 52.7) / 18.8) * u,
        (1 / (1 + exp(-(52 + vd) / 6.2)) - mc) / tau_mc,
        (1 / (1 + exp((72 + vd) / 4)) - hc) / tau_hc,
        *of_pathways,
    ]


def solve(pre=(), post=(), block=None, feedback=False, hold=None, **changes):
    """ΔG, the occupancies and the peak calcium, 3 s after the last pulse. `block` is in %."""
    return solve_each([pre], post, block, feedback, hold, **changes)[0]


def solve_each(trains, post=(), block=None, feedback=False, hold=None, **changes):
    """`solve` for each pathway, of which `trains` holds the spikes."""
    k, count = PREPRINT | changes, len(trains)

    def integrate(y, times, v_pres=(0,) * count, injected=0):
        inputs = (v_pres, injected, k, block or {}, feedback, hold is not None)
        return odeint(slope, y, times, inputs, rtol=1e-9, atol=1e-11, mxstep=10**6)

    y = [-77, 0, 1, 0, -77, 0, 1, 0, 0, 0.2, 0, 0, 0.8] + [0, 0, 0, 1, 0, 0, 0, 0, 0] * count
    if hold is not None:
        y[0] = y[4] = hold
    y = integrate(y, [0, 5000])[-1]
    y[13:].reshape(count, 9)[:, -3:] = 0.75, 0.25, 0
    pre = [t for train in trains for t in train]
    edges = sorted({*pre, *post, *(t + k["pre_width"] for t in pre), *(t + 1 for t in post)})
    peaks = np.zeros(count)
    for start, end in pairwise([*edges, edges[-1] + 3000]):
        if end - start < 1e-9:
            continue
        middle = (start + end) / 2
        v_pres = [any(t <= middle < t + k["pre_width"] for t in train) for train in trains]
        injected = 160.8 * any(t <= middle < t + 1 for t in post)
        times = np.append(np.arange(0, min(end - start, 150) - 1e-6, 0.05), end - start)
        states = integrate(y, times, v_pres, injected)
        y, peaks = states[-1], np.maximum(peaks, states[:, 16::9].max(axis=0))
    shares = y[13:].reshape(count, 9)[:, -3:]
    return [(p @ [2 / 3, 2, 2] - 1, p, peak) for p, peak in zip(shares, peaks, strict=True)]
