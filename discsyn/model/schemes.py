"""Kinetic schemes: a synapse's levels and the transitions between them, as data."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..base.arrays import Array
from ..base.errors import InputError
from ..base.settings import Choice, finite, listed
from ..display.wording import counted
from .parameters import Parameters

MAX_LEVELS = 32
HIGH, LOCKED = 1, slice(2, None)  # among the levels of a shipped scheme


@dataclass(frozen=True)
class Transition:
    """A move between two levels, at the rate `f`·f(t) + `g`·g(t).

    Parameters
    ----------
    source, target : int
        The levels, counted from 0.
    f, g : float
        Multiples of the kinases' rate and of the phosphatases', from 0 to 1000.
    label : str
        Its name in a diagram.

    Examples
    --------
    >>> Transition(0, 1, f=0.5)
    Transition(source=0, target=1, f=0.5, g=0.0, label='')
    """

    source: int
    target: int
    f: float = 0.0
    g: float = 0.0
    label: str = ""

    def __post_init__(self) -> None:
        where = f"Transition {self.source} → {self.target}"
        if self.source == self.target:
            raise InputError(f"{where} must join two different levels.")
        for rate in ("f", "g"):
            multiple = finite(getattr(self, rate), f"{where}: the multiple of {rate}")
            if not 0 <= multiple <= 1000:
                raise InputError(
                    f"{where}: the multiple of {rate} must be from 0 to 1000 (got {multiple:g})."
                )
            object.__setattr__(self, rate, multiple)
        for end in ("source", "target"):
            level = finite(getattr(self, end), f"{where}: its {end}")
            object.__setattr__(self, end, int(level) if level.is_integer() else level)
        object.__setattr__(self, "label", str(self.label))


@dataclass(frozen=True)
class Scheme:
    """A synapse's levels, joined by transitions.

    Parameters
    ----------
    conductances : sequence of float
        The strength of each of 2 to 32 levels. Without feedback, only their ratios matter.
    start : sequence of float
        The share of naive synapses in each level. ΔG counts from their mean strength.
    transitions : sequence of Transition
        The moves between the levels.
    names : sequence of str
        One for each level.

    Examples
    --------
    >>> switch = Scheme([1, 3], start=[1, 0], transitions=[Transition(0, 1, f=1)])
    >>> round(simulate(Protocol.burst(isi=10), scheme=switch).delta_g, 2)
    2.0
    """

    conductances: Sequence[float]
    start: Sequence[float]
    transitions: Sequence[Transition]
    names: Sequence[str] = ()

    def __post_init__(self) -> None:
        levels = tuple(
            finite(value, "A level's conductance")
            for value in listed(self.conductances, "The conductances")
        )
        count = len(levels)
        if not 2 <= count <= MAX_LEVELS:
            raise InputError(f"A scheme needs 2 to {MAX_LEVELS} levels (got {count}).")
        if min(levels) < 0:
            raise InputError(f"A level's conductance cannot be negative (got {min(levels):g}).")
        transitions = tuple(listed(self.transitions, "The transitions"))
        if not transitions or not all(isinstance(move, Transition) for move in transitions):
            raise InputError("A scheme needs a list of one or more Transition objects.")
        for move in transitions:
            ends = (move.source, move.target)
            if not all(end in range(count) for end in ends):
                raise InputError(
                    f"Transition {move.source} → {move.target} leaves the scheme: "
                    f"its levels are 0 to {count - 1}."
                )
        names = tuple(map(str, self.names)) or tuple(f"level {level}" for level in range(count))
        if len(names) != count:
            raise InputError(f"{count} levels need {count} names (got {len(names)}).")
        object.__setattr__(self, "conductances", levels)
        object.__setattr__(self, "start", self.check_occupancy(self.start))
        object.__setattr__(self, "transitions", transitions)
        object.__setattr__(self, "names", names)
        if self.naive_strength == 0:
            raise InputError(
                "Naive synapses have a strength of 0, so no change can be measured against it. "
                "Give a conductance to a level that they start in."
            )

    @classmethod
    def from_table(cls, table: Mapping[str, Any]) -> "Scheme":
        """The scheme that `dataclasses.asdict` made this table of, as in an experiment file."""
        try:
            moves = [Transition(**move) for move in listed(table["transitions"], "The transitions")]
            return cls(**{**table, "transitions": moves})
        except (KeyError, TypeError):
            raise InputError(
                "A scheme needs conductances, start and transitions, and may have names. "
                "Each transition needs source and target, and may have f, g and label."
            ) from None

    def check_occupancy(self, occupancy: Sequence[float] | Array) -> tuple[float, ...]:
        shares = tuple(finite(p, "An occupancy") for p in listed(occupancy, "The occupancies"))
        count = len(self.conductances)
        if len(shares) != count:
            raise InputError(f"{count} levels need {count} occupancies (got {len(shares)}).")
        if min(shares) < 0 or not math.isclose(sum(shares), 1, abs_tol=1e-6):
            raise InputError(f"Occupancies must be non-negative and sum to 1 (got {shares}).")
        return shares

    def strength(self, occupancy: Sequence[float]) -> float:
        """G_AMPA/N_S of a population with these occupancies."""
        return float(sum(g * p for g, p in zip(self.conductances, occupancy, strict=True)))

    @property
    def naive_strength(self) -> float:
        """G_AMPA/N_S before any plasticity; 1 in the paper."""
        return self.strength(self.start)

    def change(self, occupancy: ArrayLike) -> Array:
        """ΔG, relative to the naive strength, for each row of occupancies."""
        strength = (np.asarray(occupancy) * self.conductances).sum(axis=-1)
        return np.asarray(strength / self.naive_strength - 1)

    def __repr__(self) -> str:
        moves = counted(len(self.transitions), "transition")
        return f"<Scheme of {len(self.conductances)} levels and {moves}>"


def stayed_high(scheme: Scheme, f_integral: ArrayLike, g_integral: ArrayLike) -> Array:
    """The share of the high synapses that so much of the two rates has never moved."""
    exits = [move for move in scheme.transitions if move.source == HIGH]
    by_f, by_g = sum(move.f for move in exits), sum(move.g for move in exits)
    return np.asarray(np.exp(-by_f * np.asarray(f_integral) - by_g * np.asarray(g_integral)))


SCHEME = Choice(
    "scheme",
    "Scheme",
    "three_state",
    {
        "three_state": "Three states (paper)",
        "two_state": "Two-state switch",
        "unlock_by_g": "h = a·g (rejected)",
        "no_unlock": "a = 0 (rejected)",
        "cascade": "Five-level cascade",
    },
    "The states that a synapse can be in, and the moves between them.",
)


# The parameters that the shipped schemes are built from.
SHAPING_PARAMETERS = {"a_over_b", "b", "level_low", "level_high", "level_locked", "start_high"}


def as_known_scheme(given: Any) -> Scheme | str:
    """A scheme, the table of one, or the name of a shipped one, checked."""
    if isinstance(given, Mapping):
        return Scheme.from_table(given)
    return given if isinstance(given, Scheme) else SCHEME.check(given)


def as_scheme(scheme: Scheme | str, parameters: Parameters) -> Scheme:
    """A user's scheme as it is, or a shipped one built from a, b and the levels."""
    if isinstance(scheme, Scheme):
        return scheme
    return _shipped(SCHEME.check(scheme), **parameters.picked(SHAPING_PARAMETERS))


@lru_cache(maxsize=64)
def _shipped(
    name: str,
    a_over_b: float,
    b: float,
    level_low: float,
    level_high: float,
    level_locked: float,
    start_high: float,
) -> Scheme:
    a = a_over_b * b
    lock, unlock = Transition(1, 2, f=b, label="b·f"), Transition(2, 1, f=a, label="a·f")
    locking = {
        "two_state": [],
        "three_state": [lock, unlock],
        "unlock_by_g": [lock, Transition(2, 1, g=a, label="a·g")],
        "no_unlock": [lock],
        "cascade": [
            lock,
            unlock,
            Transition(2, 3, f=b / 2, label="b·f/2"),
            Transition(3, 2, f=a / 2, label="a·f/2"),
            Transition(3, 4, f=b / 4, label="b·f/4"),
            Transition(4, 3, f=a / 4, label="a·f/4"),
        ],
    }[name]
    locked = max((move.target for move in locking), default=1) - 1
    return Scheme(
        conductances=[level_low, level_high] + [level_locked] * locked,
        start=[1 - start_high, start_high] + [0] * locked,
        transitions=[Transition(0, 1, f=1, label="f"), Transition(1, 0, g=1, label="g"), *locking],
        names=["low", "high", "locked in", "deeper", "deepest"][: 2 + locked],
    )
