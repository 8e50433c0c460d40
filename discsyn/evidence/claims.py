"""The paper's claims, each checked against simulations with the given parameters."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from ..base.errors import DiscsynError
from ..display.wording import shares
from ..model.parameters import Parameters
from ..runs import theory
from ..runs.coupled.synchrony import (
    CoupledRun,
    Coupling,
    LockingCurve,
    couple,
    for_synchrony,
    is_locked,
    locking_curve,
)
from ..runs.experiment import Experiment, Stage
from ..runs.from_arguments import ModelLike, parameters_of
from ..runs.progress import Progress, no_progress
from ..runs.recipes import PURE_LTD, PURE_LTP, STRONG
from ..runs.result import Result
from ..runs.sweeping.sweeps import Curve, frequency_curve, timing_curve

FREQUENCIES = [*range(1, 21), 25, 30, 40, 50, 70, 100]
DELAYS = range(-80, 101)
SLOW_INPUTS = [*np.arange(14, 24, 0.5).tolist(), *range(24, 38)]
FAST_INPUTS = range(35, 271, 5)


@dataclass(frozen=True)
class Claim:
    """One claim of the paper, and whether the simulations bear it out.

    Attributes
    ----------
    key, where, claim : str
        Its name, its place in the paper, and what it says.
    criterion, found : str
        Our test of it, and what the simulations gave.
    holds : bool
        Whether that meets the test.

    Examples
    --------
    >>> Claim("ltp", "Fig. 3", "Fast bursts potentiate", "ΔG > 0", found="+0.76", holds=True)
    <Claim holds: Fast bursts potentiate>
    """

    key: str
    where: str  # in the paper
    claim: str
    criterion: str
    found: str
    holds: bool

    def __repr__(self) -> str:
        return f"<Claim {'holds' if self.holds else 'fails'}: {self.claim}>"


class Evidence:
    """The simulations that the claims share; each is run when first needed."""

    def __init__(self, parameters: Parameters, progress: Progress) -> None:
        self.parameters, self._progress = parameters, progress
        self.frequency, self.timing = cache(self._frequency), cache(self._timing)
        self.stages, self.locking = cache(self._stages), cache(self._locking)

    def _frequency(self, *block: str) -> Curve:
        return frequency_curve(FREQUENCIES, self.parameters, block=block, progress=self._progress)

    def _timing(self, gap: float | None = None) -> Curve:
        return timing_curve(DELAYS, self.parameters, doublet_gap=gap, progress=self._progress)

    def _stages(self, *stages: Stage, scheme: str = "three_state") -> Result:
        experiment = Experiment(parameters=self.parameters, scheme=scheme, stages=stages)
        return list(experiment.each_stage(progress=self._progress, quiet=True))[-1]

    def _locking(self, conductance: float, plastic: bool, slow: bool = False) -> LockingCurve:
        inputs, coupling = SLOW_INPUTS if slow else FAST_INPUTS, Coupling(conductance, plastic)
        return locking_curve(
            inputs, coupling, for_synchrony(self.parameters), progress=self._progress
        )

    @cached_property
    def locked_run(self) -> CoupledRun:
        return couple(74, Coupling(), for_synchrony(self.parameters))


Finding = tuple[str, object]  # what was found, and whether that meets the criterion
Check = Callable[[Evidence], Finding]
_CHECKS: list[tuple[str, str, str, Check]] = []


def check_claims(parameters: ModelLike = None, progress: Progress = no_progress) -> list[Claim]:
    """Check each claim of the paper by simulation.

    Parameters
    ----------
    parameters : str, mapping, Parameters or Experiment, optional
        The model; by default the paper's.
    progress : callable
        Told the fraction done. It may raise to cancel.

    Returns
    -------
    list of Claim
        One whose simulation cannot be run does not hold, and says why.

    Examples
    --------
    >>> [claim.key for claim in check_claims() if not claim.holds]
    ['two_to_one']
    """
    claims: list[Claim] = []
    evidence = Evidence(parameters_of(parameters), lambda _: progress(len(claims) / len(_CHECKS)))
    for where, words, criterion, check in _CHECKS:
        try:
            found, holds = check(evidence)
        except DiscsynError as error:
            found, holds = f"could not be run: {error}", False
        claims.append(
            Claim(
                key=check.__name__,
                where=where,
                claim=words,
                criterion=criterion,
                found=found,
                holds=bool(holds),
            )
        )
    progress(1)
    return claims


def _claim(where: str, words: str, criterion: str) -> Callable[[Check], Check]:
    def register(check: Check) -> Check:
        _CHECKS.append((where, words, criterion, check))
        return check

    return register


def _half_height(curve: Curve) -> tuple[float, float]:
    high = curve.x[curve.delta_g >= min(curve.delta_g.max() / 2, curve.delta_g.max())]
    return high[0], high[-1]


def _width(window: tuple[float, float] | None) -> float:
    return window[1] - window[0] if window else 0


def _span(window: tuple[float, float] | None) -> str:
    return f"{window[0]:g}–{window[1]:g} Hz" if window else "none"


@_claim(
    "Text",
    "Strength starts at 1, and its change stays between −1/3 and +1",
    "G(0) = 1, and Figs 3 and 4 stay in that range, each within 1e-6",
)
def bounds(runs: Evidence) -> Finding:
    curves = [runs.frequency(*block) for block in ((), ["kinase"], ["phosphatase"])]
    changes = np.concatenate([curve.delta_g for curve in (*curves, runs.timing())])
    start, low, high = runs.stages(STRONG).strength[0], changes.min(), changes.max()
    holds = abs(start - 1) < 1e-6 and low > -1 / 3 - 1e-6 and high < 1 + 1e-6
    return f"G(0) = {start:.3f}; ΔG from {low:+.3f} to {high:+.3f}", holds


@_claim(
    "Text",
    "Constant rates lead to (gh, fh, bf²) / (h(f + g) + bf²)",
    "With ΔCa held at 8 for 5 s, each occupancy is within 0.001 of that",
)
def fixed_point(runs: Evidence) -> Finding:
    p = runs.parameters
    f, g, simulated = theory.clamp_calcium(8, p)
    formula = theory.fixed_point(f, g, p.a_over_b * p.b, p.b)
    holds = np.allclose(simulated, formula, rtol=0, atol=1e-3)
    return f"{shares(simulated)}; the formula gives {shares(formula)}", holds


@_claim(
    "Text",
    "Saturating LTP with phosphatases blocked gives (0, a, b) / (a + b): 80% locked in",
    "Each occupancy is within 0.005 of the formula, and 78–82% are locked in",
)
def locked_in(runs: Evidence) -> Finding:
    simulated = runs.stages(PURE_LTP).occupancy
    formula = theory.saturated_ltp(runs.parameters.a_over_b)
    holds = np.allclose(simulated, formula, rtol=0, atol=5e-3) and abs(simulated[2] - 0.8) <= 0.02
    return f"{shares(simulated)}; the formula gives {shares(formula)}", holds


@_claim(
    "Text",
    "Saturating LTD with kinases blocked then leaves G = 26/15",
    "G is within 0.005 of 1.733",
)
def reversal(runs: Evidence) -> Finding:
    strength = runs.stages(PURE_LTP, PURE_LTD).strength[-1]
    return f"G = {strength:.4f}", abs(strength - 26 / 15) < 5e-3


@_claim(
    "Text",
    "LTD after LTP stops above LTD of a naive synapse; with h = a·g it would not",
    "G ends over 0.1 above naive LTD, and within 0.01 of it with h = a·g (ten rounds of LTD)",
)
def depotentiation(runs: Evidence) -> Finding:
    depress = PURE_LTD.replace(repeats=10, rate=0.4)
    naive, after = runs.stages(depress).strength[-1], runs.stages(STRONG, depress).strength[-1]
    rejected = runs.stages(STRONG, depress, scheme="unlock_by_g").strength[-1]
    found = f"G = {after:.3f} after LTP, {naive:.3f} naive, {rejected:.3f} with h = a·g"
    return found, after > naive + 0.1 and abs(rejected - naive) < 0.01


@_claim(
    "Fig. 2",
    "Steady g leads at low calcium, and f at high",
    "With ΔCa held at 1 to 20: where the rates pass 1% of their peak, g leads, then f for good",
)
def steady_rates(runs: Evidence) -> Finding:
    rises = np.arange(1, 20.1, 0.5)
    f, g = np.array([theory.clamp_calcium(x, runs.parameters, 1000)[:2] for x in rises]).T
    rises, f, g = (values[f + g > max(f + g) / 100] for values in (rises, f, g))
    crossings = np.flatnonzero(np.diff(f > g))
    if len(crossings) != 1:
        return f"{len(crossings)} crossings", False
    low, high = rises[crossings[0] : crossings[0] + 2]
    return f"they cross between ΔCa = {low:g} and {high:g}", g[0] > f[0]


@_claim(
    "Fig. 3",
    "As frequency rises: no change, then LTD, then lasting LTP",
    "|ΔG| < 0.02 at 1 Hz, a trough below −0.05, and over +0.25 from 30 to 100 Hz",
)
def frequency(runs: Evidence) -> Finding:
    x, change = runs.frequency().x, runs.frequency().delta_g
    found = (
        f"{change[0]:+.3f} at 1 Hz; lowest {change.min():+.2f} at {x[change.argmin()]:g} Hz; "
        f"{change[-1]:+.2f} at 100 Hz"
    )
    return found, abs(change[0]) < 0.02 and change.min() < -0.05 and change[x >= 30].min() > 0.25


@_claim(
    "Fig. 3",
    "With g = 0 only LTP, up to +1; with f = 0 only LTD, about −1/3 above 10 Hz",
    "Neither changes sign; g = 0 passes +0.95, and f = 0 is below −0.3 from 15 Hz",
)
def blockers(runs: Evidence) -> Finding:
    ltp, ltd = runs.frequency("phosphatase").delta_g, runs.frequency("kinase").delta_g
    fast = ltd[runs.frequency("kinase").x >= 15]
    holds = ltp.min() > -1e-6 and ltp.max() > 0.95 and ltd.max() < 1e-6 and fast.max() < -0.3
    return f"g = 0 reaches {ltp.max():+.3f}; f = 0 gives {fast[0]:+.3f} at 15 Hz", holds


@_claim(
    "Fig. 4",
    "A window of LTP about 10 ms wide near τ = 0, with LTD on both sides",
    "The half-height window is 5–15 ms wide and holds τ = 0; ΔG < −0.01 on each side",
)
def timing(runs: Evidence) -> Finding:
    curve = runs.timing()
    first, last = _half_height(curve)
    before, after = curve.delta_g[curve.x < 0].min(), curve.delta_g[curve.x > 0].min()
    found = f"half height from {first:g} to {last:+g} ms; lowest {before:+.2f} and {after:+.2f}"
    return found, 5 <= last - first <= 15 and first <= 0 <= last and max(before, after) < -0.01


@_claim(
    "Fig. 5",
    "A doublet widens the window substantially",
    "With Δt = 10 ms, the half-height window is at least twice that of a pair",
)
def doublet(runs: Evidence) -> Finding:
    single, double = _half_height(runs.timing()), _half_height(runs.timing(10))
    found = f"{_width(double):g} ms wide, against {_width(single):g} ms"
    return found, runs.timing(10).delta_g.max() > 0.05 and _width(double) >= 2 * _width(single)


@_claim(
    "Figs 6, 7",
    "Two peaks Δt apart with a dip between, and LTD at positive τ",
    "For Δt = 15 and 20 ms: peaks Δt ± 3 ms apart, a dip over 0.02, and ΔG < −0.01 at some τ > 0",
)
def two_peaks(runs: Evidence) -> Finding:
    from scipy.signal import find_peaks  # at the top, it would double every command's start-up

    findings, holds = [], True
    for gap in (15, 20):
        x, change = runs.timing(gap).x, runs.timing(gap).delta_g
        peaks = find_peaks(change, height=0.05, prominence=0.005)[0]
        if len(peaks) < 2:
            return f"no second peak at Δt = {gap} ms", False
        first, last = sorted(peaks[np.argsort(change[peaks])[-2:]])
        dip = min(change[first], change[last]) - change[first:last].min()
        apart, lowest = x[last] - x[first], change[x > 0].min()
        findings.append(f"Δt = {gap}: {apart:g} ms apart, dip {dip:.2f}, lowest {lowest:+.2f}")
        holds &= abs(apart - gap) <= 3 and dip > 0.02 and lowest < -0.01
    return "; ".join(findings), holds


def _widening(runs: Evidence, conductance: float) -> Finding:
    static, plastic = (runs.locking(conductance, plastic).window() for plastic in (False, True))
    found = f"{_span(static)} static, {_span(plastic)} plastic"
    return found, _width(plastic) > 1.2 * _width(static)


@_claim(
    "Fig. 8",
    "Plasticity widens 1:1 locking at 0.1 mS/cm²",
    "The plastic window is over 20% wider than the static one (5 Hz grid)",
)
def locking(runs: Evidence) -> Finding:
    return _widening(runs, 0.1)


@_claim(
    "Fig. 8",
    "2:1, 5:2 and 3:1 locking also occur",
    "Each ratio is met within 0.5% somewhere from 14 to 37 Hz, with a static synapse",
)
def other_ratios(runs: Evidence) -> Finding:
    curve = runs.locking(0.1, False, True)
    windows = {name: curve.window(r) for name, r in (("2:1", 2), ("5:2", 2.5), ("3:1", 3))}
    return "; ".join(f"{name} {_span(w)}" for name, w in windows.items()), all(windows.values())


@_claim(
    "Fig. 8",
    "Plasticity makes the 2:1 region much smaller",
    "The plastic 2:1 window is at most two thirds as wide as the static one",
)
def two_to_one(runs: Evidence) -> Finding:
    static, plastic = (runs.locking(0.1, plastic, True).window(2) for plastic in (False, True))
    found = f"{_span(static)} static, {_span(plastic)} plastic"
    return found, _width(static) > 0 and _width(plastic) <= 2 / 3 * _width(static)


@_claim(
    "Fig. 9",
    "The same at 0.2 mS/cm², and stronger",
    "Plasticity widens 1:1 locking by over 20%, and the static window is wider than at 0.1",
)
def stronger_locking(runs: Evidence) -> Finding:
    found, widens = _widening(runs, 0.2)
    weak, strong = (_width(runs.locking(g, False).window()) for g in (0.1, 0.2))
    return found, widens and strong > weak


@_claim(
    "Fig. 10",
    "When input starts: brief LTD, then a rise that stays below +1",
    "At 74 Hz, ΔG dips below −0.01, ends above +0.25 and never passes +0.99",
)
def transient(runs: Evidence) -> Finding:
    change = runs.locked_run.delta_g
    holds = change.min() < -0.01 and change[-1] > 0.25 and change.max() < 0.99
    return f"lowest {change.min():+.2f}, then {change[-1]:+.2f}", holds


@_claim(
    "Fig. 11",
    "Locked cells fire in phase",
    "At 74 Hz the cells lock 1:1, and the soma's lag is under 15% of a cycle",
)
def in_phase(runs: Evidence) -> Finding:
    run = runs.locked_run
    if run.lag is None or not is_locked(run.ratio, 1):
        return "silent" if run.ratio is None else f"not locked: T1/T2 = {run.ratio:.2f}", False
    share = abs(run.lag) * run.frequency / 1000
    return f"the soma lags by {run.lag:.1f} ms, {share:.0%} of a cycle", share < 0.15
