"""Declarations of what a user can set. Controls, links, flags and validation come from these."""

import math
import re
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from .errors import InputError, quoted, unknown
from .quantities import has_unit, in_unit

MAX_SPIKES = 100_000
_TRUTHS: dict[Hashable, bool] = dict.fromkeys((True, "true", "1", "yes", "on"), True)
_TRUTHS |= dict.fromkeys((False, "false", "0", "no", "off"), False)
# A comma between digits, in a list that blanks or semicolons separate.
_MIXED_COMMAS = re.compile(r"^(-?\d+,\d+)[\s;]+[-\d]|\d[ \t;]+(-?\d+,\d+)(?=$|[\s;])")


def finite(value: Any, what: str) -> float:
    """`value` as a finite float. Text is parsed, since links and flags hold text."""
    value = in_unit(value, "", what)
    try:
        number = float(value.replace("−", "-") if isinstance(value, str) else value)
    except (TypeError, ValueError, OverflowError):
        number = math.nan
    if isinstance(value, bool) or not math.isfinite(number):
        raise InputError(f"{what} must be a finite number (got {quoted(value)}).")
    return number


def listed(value: Any, what: str) -> list[Any]:
    """The items of a collection, or of text that separates them by commas or spaces."""
    if isinstance(value, str):
        return [item for item in re.split(r"[,;\s]+", value) if item]
    if isinstance(value, np.ndarray) and not has_unit(value):
        value = value.tolist()
    if not isinstance(value, Iterable) or isinstance(value, Mapping | bytes):
        raise InputError(f"{what} must be a list (got {quoted(value)}).")
    return list(value)


@dataclass(frozen=True)
class Number:
    """A quantity with a unit and an allowed range."""

    name: str
    label: str
    symbol: str
    unit: str
    default: float
    low: float
    high: float
    hint: str
    origin: str = "printed"
    whole: bool = False
    why_low: str = ""

    def check(self, value: Any) -> float:
        number = finite(in_unit(value, self.unit, self.title), self.title)
        if number < self.low:
            raise self._outside("at least", self.low, number, self.why_low)
        if number > self.high:
            raise self._outside("at most", self.high, number)
        if self.whole and not number.is_integer():
            raise InputError(f"{self.title} must be a whole number (got {number:g}).")
        return int(number) if self.whole else number

    @cached_property
    def title(self) -> str:
        return f"{self.label} ({self.name})"

    @property
    def short(self) -> str:
        """The symbol, if plain text can show it."""
        return self.symbol if self.symbol and "_" not in self.symbol else self.label

    @property
    def caption(self) -> str:
        """For an axis: the plain words, the symbol and the unit."""
        named = f"{self.label}, {self.symbol}" if self.symbol else self.label
        return f"{named} ({self.unit})" if self.unit else named

    def _outside(self, side: str, bound: float, got: float, why: str = "") -> InputError:
        limit = f"{bound:.10g} {self.unit}".strip()
        reason = f": {why}" if why else ""
        return InputError(f"{self.title} must be {side} {limit} (got {got:.10g}){reason}.")


@dataclass(frozen=True)
class OptionalNumber(Number):
    """A quantity that may be left out, as it is by default; `absent` says what that means."""

    default: Any
    absent: str = ""

    def check(self, value: Any) -> Any:
        left_out = value is None or (
            isinstance(value, str) and value.strip().lower() in ("", "none")
        )
        return None if left_out else super().check(value)


@dataclass(frozen=True)
class Choice:
    """One of several named options; `options` maps each name to its label."""

    name: str
    label: str
    default: str
    options: Mapping[str, str]
    hint: str
    notes: Mapping[str, str] = field(default_factory=dict)  # a line on each option

    def check(self, value: Any) -> str:
        if not isinstance(value, str) or value not in self.options:
            raise unknown(self.name.replace("_", " "), value, self.options)
        return value


@dataclass(frozen=True)
class Subset:
    """Any number of several named options, each of which is a `noun`."""

    name: str
    label: str
    noun: str
    options: Mapping[str, str]
    hint: str
    default: tuple[str, ...] = ()

    def check(self, value: Any) -> tuple[str, ...]:
        chosen = listed(value, self.label)
        for item in chosen:
            if not isinstance(item, str) or item not in self.options:
                raise unknown(self.noun, item, self.options)
        return tuple(option for option in self.options if option in chosen)


@dataclass(frozen=True)
class Flag:
    """On or off."""

    name: str
    label: str
    hint: str
    default: bool = False

    def check(self, value: Any) -> bool:
        word = value.strip().lower() if isinstance(value, str) else value
        if not isinstance(word, Hashable) or word not in _TRUTHS:
            raise InputError(f"{self.label} must be true or false (got {quoted(value)}).")
        return _TRUTHS[word]


@dataclass(frozen=True)
class Times:
    """Spike times in ms, kept sorted."""

    name: str
    label: str
    hint: str
    default: tuple[float, ...] = ()

    def check(self, value: Any) -> tuple[float, ...]:
        value = in_unit(value, "ms", self.label)
        if isinstance(value, str) and (mixed := _MIXED_COMMAS.search(value.strip())):
            raise InputError(
                f"Is {mixed[1] or mixed[2]} one time or two? Write decimals with a point "
                "(0.5 10.5), or put a space after each comma."
            )
        items = value if isinstance(value, list | tuple) else listed(value, self.label)
        check_spike_count(len(items))
        if {*map(type, items)} == {float} and math.isfinite(sum(items)):  # the usual case, quickly
            return tuple(sorted(items))
        what = f"Each of the {self.label.lower()}"
        return tuple(sorted([finite(in_unit(item, "ms", what), what) for item in items]))


@dataclass(frozen=True)
class Text:
    """A short name that the user supplies."""

    name: str
    label: str
    hint: str
    default: str = ""
    longest: int = 200

    def check(self, value: Any) -> str:
        if not isinstance(value, str) or len(value) > self.longest:
            got = f" (got {len(value):,})" if isinstance(value, str) else ""
            raise InputError(
                f"{self.label} must be text of at most {self.longest:,} characters{got}."
            )
        return value


def check_spike_count(count: int) -> None:
    if count > MAX_SPIKES:
        raise InputError(f"A protocol may hold at most {MAX_SPIKES:,} spikes (got {count:,}).")


Setting = Number | Choice | Subset | Flag | Times | Text
