"""Least squares from many seeded starts, with cross-validation."""

import dataclasses
import math
import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import compress

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import OptimizeResult, least_squares

from ..constants import PARAMETERS
from ..errors import InputError, IntegrationError
from ..experiment import Experiment
from ..kernel.curves import Array
from ..measurements import Measurements
from ..parallel import spread
from ..parameters import Parameters
from ..settings import Number, Subset
from ..simulation import Progress, no_progress
from ..synapses import SEED
from .predict import DOWNSTREAM, ROUGH, Shortcut, predict, rmse

DEFAULT_FREE = ("f_scale", "g_scale", "hill_d", "xi_p", "xi_d", "ca_t")
MAX_FREE, FOLDS = 12, 5
CANDIDATES = 512  # random points scored first
ROUNDS = ((12, 6), (4, 8), (1, 20))  # how many of the best go on, and for how many steps
POLISHING_STEPS = 12
NOISE_FLOOR = 1e-3  # no prediction is trusted more closely than this

FREE = Subset(
    "free",
    "Free parameters",
    "parameter",
    {name: number.label for name, number in PARAMETERS.items()},
    "The parameters that the fit may change.",
    DEFAULT_FREE,
)

Rows = NDArray[np.bool_]


@dataclass(frozen=True, eq=False)
class Fit:
    """A fit's outcome. Every prediction and error in it comes from full simulations."""

    parameters: Parameters
    free: tuple[str, ...]
    undetermined: dict[str, str]  # a free parameter's name, and why the data do not fix it
    measured: Array  # ΔG
    before: Array
    after: Array
    held_out: Array  # each point as predicted by a fit that did not see it
    shortcut_error: float  # the largest gap between the short cut and `after`

    @property
    def rmse(self) -> float:
        return rmse(self.after - self.measured)

    @property
    def rmse_before(self) -> float:
        return rmse(self.before - self.measured)

    @property
    def cv_rmse(self) -> float:
        return rmse(self.held_out - self.measured)

    @property
    def rmse_no_change(self) -> float:
        return rmse(self.measured)


class Space:
    """The free parameters as a box to search: logarithmic where they cannot be negative."""

    def __init__(self, start: Parameters, names: Sequence[str]) -> None:
        self.start, self.names = start, names
        numbers = [PARAMETERS[name] for name in names]
        self.logarithmic = np.array([number.low >= 0 for number in numbers])
        self.floor, self.ceiling = np.array([_reach(n, start[n.name]) for n in numbers]).T
        self.low, self.high = self.encode(self.floor), self.encode(self.ceiling)
        self.origin = self.encode(np.clip([start[n] for n in names], self.floor, self.ceiling))
        self.downstream = np.array([name in DOWNSTREAM for name in names])

    def encode(self, values: Array) -> Array:
        return np.where(self.logarithmic, np.log(np.abs(values) + 1e-300), values / 10)

    def parameters(self, point: Array) -> Parameters:
        values = np.where(self.logarithmic, np.exp(point), point * 10)
        clipped = values.clip(self.floor, self.ceiling).tolist()
        return self.start.replace(**dict(zip(self.names, clipped, strict=True)))

    def sample(self, random: np.random.Generator) -> Array:
        """The starting point and random ones. Only local steps move what needs a new recording."""
        points = random.uniform(self.low, self.high, (CANDIDATES, len(self.names)))
        points = np.where(self.downstream, points, self.origin)
        return np.vstack([self.origin, np.unique(points, axis=0)])


def _reach(number: Number, start: float) -> tuple[float, float]:
    """How far a fit may move a parameter: gains widely, shapes only to recognisable values."""
    if number.low < 0:
        return max(number.low, start - 20), min(number.high, start + 20)
    if number.low == 0:
        return (start or number.default) / 1000, number.high
    return max(number.low, start / 4), min(number.high, start * 4)


@dataclass(frozen=True)
class Search:
    space: Space
    shortcut: Shortcut
    measured: Array
    heartbeat: Callable[[], None]

    def residuals(self, point: Array) -> Array:
        self.heartbeat()
        try:
            return self.shortcut(self.space.parameters(point)) - self.measured
        except IntegrationError:  # a cell that fires by itself: worse than any real prediction
            return np.full(len(self.measured), 10.0)

    def refine(
        self, start: Array, rows: Rows, steps: int, hold_upstream: bool = False
    ) -> OptimizeResult:
        space, latest = self.space, {}

        def misfit(point: Array) -> Array:
            latest["misfit"] = self.residuals(point)[rows]
            return latest["misfit"]

        def jacobian(point: Array) -> Array:  # SciPy asks for it at the point it has just scored
            nudges = np.where(space.downstream, 1e-4, 1e-2)  # a new recording adds solver noise
            nudges[point + nudges > space.high] *= -1
            moved = np.array(
                [
                    self.residuals(point + nudge)[rows] if moves else latest["misfit"]
                    for nudge, moves in zip(
                        np.diag(nudges), space.downstream | (not hold_upstream), strict=True
                    )
                ]
            )
            return np.asarray((moved - latest["misfit"]).T / nudges)

        bounds = (space.low, space.high)
        return least_squares(misfit, start, jacobian, bounds, max_nfev=steps, ftol=1e-4)

    def best(self, candidates: Array, scores: Array, rows: Rows) -> Array:
        """The optimum for these rows. Nothing in it depends on the other rows' measurements."""
        ranked = np.argsort(np.square(scores[:, rows]).sum(axis=1), kind="stable")
        points = list(candidates[ranked])
        for survivors, steps in ROUNDS:
            # Parameters that need a new recording at every step wait for the last round.
            refined = [
                self.refine(point, rows, steps, survivors > 1) for point in points[:survivors]
            ]
            points = [found.x for found in sorted(refined, key=lambda found: found.cost)]
        return np.asarray(points[0])


def fit(
    data: Measurements,
    model: Experiment | None = None,
    free: Sequence[str] = DEFAULT_FREE,
    *,
    seed: int = 0,
    progress: Progress = no_progress,
) -> Fit:
    """Fit the `free` parameters of `model` to every series of `data` at once, unweighted."""
    model, names, count = model or Experiment(), FREE.check(free), len(data.delta_g)
    _check(model, names, count)
    random = np.random.default_rng(int(SEED.check(seed)))
    space = Space(model.parameters, names)
    heartbeat = _heartbeat(progress, len(names))
    search = Search(space, Shortcut(data.protocols, model, ROUGH), data.delta_g, heartbeat)

    def in_full(point: Array, rows: Rows) -> Array:
        protocols = list(compress(data.protocols, rows))
        tried = dataclasses.replace(model, parameters=space.parameters(point))
        return predict(protocols, tried, lambda _: search.heartbeat())

    before = predict(data.protocols, model, lambda _: progress(0))
    candidates = space.sample(random)
    search.residuals(space.origin)  # record once, before the threads all want to
    scores = np.array(spread(search.residuals, list(candidates), None, no_progress))
    everything, fold = np.ones(count, bool), random.permutation(count) % min(FOLDS, count)
    training = [everything, *(fold != index for index in range(fold.max() + 1))]
    point, *others = spread(
        lambda rows: search.best(candidates, scores, rows), training, None, no_progress
    )
    held_out = np.empty(count)
    for other, rows in zip(others, training[1:], strict=True):
        held_out[~rows] = in_full(other, ~rows)

    fine = dataclasses.replace(search, shortcut=Shortcut(data.protocols, model))
    solution = fine.refine(point, everything, POLISHING_STEPS)
    point, after = solution.x, in_full(solution.x, everything)
    gap = float(np.abs(solution.fun + data.delta_g - after).max())
    progress(1)
    undetermined = _undetermined(space, point, solution.jac, after - data.delta_g)
    return Fit(
        space.parameters(point), names, undetermined, data.delta_g, before, after, held_out, gap
    )


def expected_trials(free: int) -> int:
    """About how many parameter sets a fit scores."""
    steps = sum(survivors * steps for survivors, steps in ROUNDS)
    return CANDIDATES + (FOLDS + 1) * steps * (free + 1) * 3 // 4


def _heartbeat(progress: Progress, free: int) -> Callable[[], None]:
    """Report progress on every trial, which also lets a cancel stop each thread at once."""
    trials, lock, expected = 0, threading.Lock(), expected_trials(free)

    def beat() -> None:
        nonlocal trials
        with lock:
            trials += 1
            progress(min(trials / expected, 0.99))

    return beat


def _check(model: Experiment, names: Sequence[str], count: int) -> None:
    if not 1 <= len(names) <= MAX_FREE:
        raise InputError(f"Choose 1 to {MAX_FREE} free parameters (got {len(names)}).")
    if count <= len(names):
        raise InputError(
            f"{count} measurements cannot fix {len(names)} free parameters: free fewer of them."
        )
    if model.feedback:
        raise InputError("A fit needs AMPA feedback off: its short cut reuses the voltages.")


def _undetermined(space: Space, point: Array, jacobian: Array, residuals: Array) -> dict[str, str]:
    """The parameters that ended at a limit, or whose standard error is over a factor of two."""
    variance = max(np.square(residuals).sum() / (len(residuals) - len(point)), NOISE_FLOOR**2)
    _, singular, directions = np.linalg.svd(jacobian, full_matrices=False)
    errors = np.sqrt(variance * np.square(directions / (singular[:, None] + 1e-12)).sum(axis=0))
    at_limit = np.minimum(point - space.low, space.high - point) < 0.01
    reasons = {}
    for name, error, limited in zip(space.names, errors, at_limit, strict=True):
        if limited:
            reasons[name] = "ended at the limit of its range"
        elif error > math.log(2):
            reasons[name] = "very different values fit about as well"
    return reasons
