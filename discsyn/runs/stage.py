"""A protocol described by its settings, with the drugs and the clamp that it is given under."""

import copy
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, InitVar, dataclass
from functools import cached_property
from itertools import compress
from typing import Any, Self

from ..base.errors import InputError, quoted, unknown, warn_of_idle
from ..base.settings import Setting
from ..display.wording import short_call
from ..model.calcium_step import HEIGHT, LENGTH
from ..model.parameters import BLOCK, DOSES
from ..model.protocol_kinds import FOR_ANY_ELECTRODE, KINDS, SHAPING
from ..model.protocol_kinds import PROTOCOL as PROTOCOL  # released here
from ..model.protocols import (
    BURSTS,
    DELAY,
    ELECTRODE,
    GAP,
    HOLD,
    ISI,
    OFFSET,
    POST,
    PRE,
    RATE,
    REPEATED_ONCE,
    REPEATS,
    SECOND,
    SECOND_STIMULUS,
    SPIKES,
    STIMULUS,
    WAIT,
    Protocol,
)

PAIRING_CLAMP = 0.0  # mV

_SPIKE_SETTINGS: tuple[Setting, ...] = (
    PROTOCOL,
    ISI,
    SPIKES,
    DELAY,
    GAP,
    BURSTS,
    PRE,
    POST,
    REPEATS,
    RATE,
    HEIGHT,
    LENGTH,
)
_CONDITIONS: tuple[Setting, ...] = (BLOCK, HOLD, WAIT, *DOSES.values())
_OF_PATHWAYS: tuple[Setting, ...] = (STIMULUS, SECOND_STIMULUS, SECOND, OFFSET, ELECTRODE)
STAGE_SETTINGS: dict[str, Setting] = {
    setting.name: setting for setting in _SPIKE_SETTINGS + _CONDITIONS + _OF_PATHWAYS
}
STIMULI = ("stimulus", "second_stimulus")
_REMEDIES = {
    "hold": "a step sets the calcium, whatever the voltage",
    "wait": "it belongs to one of the stages",
    "rate": "it needs repeats over 1",
    "stimulus": "it needs presynaptic spikes on the first pathway",
    "second_stimulus": "it needs spikes on the second pathway",
    "electrode": "this protocol says itself which pathways get spikes",
}
_IMPLIED_HOLD = property(lambda stage: stage.hold if stage._clamp_is_implied else None)


@dataclass(frozen=True, repr=False)
class Stage:
    """A protocol, described by its settings, and the blockers and clamp present during it.

    Parameters
    ----------
    protocol : str or Protocol
        "burst", "pair", "doublet", "theta", "pairing", "two_pathways", "calcium" or "free". It
        decides which of the next settings count; any other brings an `IdleSettingWarning`.
    isi, spikes : float, int
        The interval in ms, and the number, of a burst's presynaptic spikes.
    delay, gap : float
        t_post − t_pre, and the gap within a doublet, in ms.
    bursts : int
        The number of theta bursts.
    pre, post, second : sequence of float
        The spike times of "free", in ms. `second` are those of a second pathway.
    offset : float
        By how many ms the second burst of "two_pathways" follows the first.
    height, length : float
        Of the step of "calcium", in multiples of the basal level and in ms.
    electrode : str
        Whether the other protocols go to the "first" pathway, the "second" or "both".
    stimulus, second_stimulus : float
        From 0 to 2. Each scales its pathway's AMPA and NMDA currents. At 1, which is the default,
        it gives way to the stimulus of a model that has one.
    repeats, rate : int, float
        How often the pattern is given, and at how many Hz.
    block : sequence of str, or mapping
        Names from `BLOCKERS`. A mapping, or `dose_nmda` and its like, gives doses in %.
    hold : float, optional
        A voltage clamp, in mV. "pairing" brings one at 0 mV, which leaves with it.
    wait : float, optional
        Minutes since the stage before; by default, long enough for lock-in to mature.

    Examples
    --------
    >>> tetanus = Stage(isi=10, spikes=100, block={"nmda": 50})
    >>> tetanus.spike_times()
    <Protocol: 100 presynaptic spikes at 100 Hz>
    >>> tetanus.doses
    {'nmda': 50.0}
    """

    protocol: str = PROTOCOL.default
    isi: float = ISI.default
    spikes: int = int(SPIKES.default)
    delay: float = DELAY.default
    gap: float = GAP.default
    bursts: int = int(BURSTS.default)
    pre: Sequence[float] = ()
    post: Sequence[float] = ()
    repeats: int = int(REPEATS.default)
    rate: float = RATE.default
    block: Sequence[str] = ()
    _: KW_ONLY
    hold: float | None = None
    wait: float | None = None
    dose_phosphatase: float = 100
    dose_kinase: float = 100
    dose_nmda: float = 100
    dose_mg: float = 100
    dose_t_channel: float = 100
    dose_ampa: float = 100
    stimulus: float = STIMULUS.default
    second_stimulus: float = SECOND_STIMULUS.default
    second: Sequence[float] = ()
    offset: float = OFFSET.default
    electrode: str = ELECTRODE.default
    height: float = HEIGHT.default
    length: float = LENGTH.default

    _clamp_is_implied = False  # `hold` came with the protocol, and not from the user
    # `dataclasses.replace` hands the old `hold` back as if it were new, and this along with it.
    _implied_hold: InitVar[Any] = _IMPLIED_HOLD

    def __post_init__(self, _implied_hold: Any) -> None:
        values = vars(self)
        if self.hold is _implied_hold:
            values["hold"] = None
        given = {n: values[n] for n, s in STAGE_SETTINGS.items() if values[n] is not s.default}
        self._adopt(given)
        self._warn_of_idle(self.settings())

    def _adopt(self, settings: Mapping[str, Any]) -> None:
        """Check these settings and take them on. Only for an object that nobody has seen yet."""
        values = self._own_values()
        for name, value in _spelt_out(settings).items():
            if name not in STAGE_SETTINGS:
                raise unknown("setting of a stage", name, STAGE_SETTINGS)
            values[name] = STAGE_SETTINGS[name].check(value)
        own_hold = values["hold"] if "hold" in settings else self.own_hold
        is_implied = own_hold is None and self.protocol == "pairing"
        values.update(hold=PAIRING_CLAMP if is_implied else own_hold, _clamp_is_implied=is_implied)

    def _take_stage(self, stage: "Stage") -> None:
        """`_adopt` all the settings of a stage, which need no second check."""
        names = (*STAGE_SETTINGS, "_clamp_is_implied")
        self._own_values().update({name: getattr(stage, name) for name in names})

    def _own_values(self) -> dict[str, Any]:
        """The attributes to change, without those that were worked out from them."""
        values = vars(self)
        for cached in ("pattern", "_changed"):
            values.pop(cached, None)
        return values

    def updated(self, settings: Mapping[str, Any]) -> Self:
        """`replace` with no warning: a page or a link keeps idle settings for another protocol."""
        changed = copy.copy(self)
        changed._adopt(settings)
        return changed

    def replace(self, /, **settings: Any) -> Self:
        """A copy with these settings changed."""
        changed = self.updated(settings)
        changed._warn_of_idle(settings)
        for name, rival in changed._overruled(settings).items():
            warn_of_idle(f"Setting {name} has no effect beside {rival}: give one of the two.")
        return changed

    def _overruled(self, settings: Mapping[str, Any]) -> dict[str, str]:
        """Those of `settings` that another of them has taken the place of."""
        overruled: dict[str, str] = {}
        if isinstance(given := settings.get("protocol"), Protocol):
            overruled |= dict.fromkeys(_spelt_out({"protocol": given}), "a Protocol")
            del overruled["protocol"]
        if isinstance(doses := settings.get("block"), Mapping):
            overruled |= {DOSES[name].name: "a dose in block" for name in doses}
        return {name: rival for name, rival in overruled.items() if name in settings}

    def idle_settings(self, given: Iterable[str] = ()) -> dict[str, str]:
        """The settings that are set to no effect, and what would give them one.

        A number of another protocol counts as set if it is `given`, even at its default.
        """
        spelt_out = [name for name in given if name in SHAPING and getattr(self, name) != ()]
        names = [name for name in (*self._changed, *spelt_out) if name not in self._in_effect]
        return {name: self._remedy(name) for name in names}

    @property
    def _in_effect(self) -> tuple[str, ...]:
        return (*self.used_settings, "wait")

    def _remedy(self, name: str) -> str:
        if name in _REMEDIES:
            return _REMEDIES[name]
        if name.startswith("dose_"):
            return f"it needs the blocker {name.removeprefix('dose_')!r} in block"
        kinds = [kind for kind, (_, arguments) in KINDS.items() if name in arguments]
        return "choose " + " or ".join(f'protocol="{kind}"' for kind in kinds)

    def _warn_of_idle(self, given: Collection[str]) -> None:
        if note := self.idle_note(given):
            warn_of_idle(note)

    def idle_note(self, names: Collection[str]) -> str:
        """A sentence on those of `names` that have no effect, or else ""."""
        idle, by_remedy = self.idle_settings(names), dict[str, list[str]]()
        for name in filter(idle.__contains__, names):
            by_remedy.setdefault(idle[name], []).append(name)
        return " ".join(
            f"Setting {' or '.join(alike)} has no effect {self._context}: {remedy}."
            for remedy, alike in by_remedy.items()
        )

    @property
    def _context(self) -> str:
        return f"with protocol={self.protocol}"

    @property
    def own_hold(self) -> float | None:
        """The clamp that the user set, as opposed to one that the protocol brought."""
        return None if self._clamp_is_implied else self.hold

    @property
    def protocol_settings(self) -> tuple[str, ...]:
        """The names of the settings that shape this kind of protocol."""
        repeating = ("repeats", "rate") if self.repeats > 1 else ("repeats",)
        return KINDS[self.protocol][1] + repeating

    @property
    def doses(self) -> dict[str, float]:
        """The percentage that each blocker present blocks."""
        return {name: getattr(self, DOSES[name].name) for name in self.block}

    @property
    def used_settings(self) -> tuple[str, ...]:
        """The names of the settings that can change this stage's run."""
        doses = (DOSES[name].name for name in self.block)
        used = ["protocol", *self.protocol_settings, "block", *doses]
        if not self.sets_calcium:
            used.append("hold")
        if self.protocol in FOR_ANY_ELECTRODE:
            used.append("electrode")
        return (*used, *compress(STIMULI, self._stimulated))

    @property
    def _stimulated(self) -> tuple[bool, bool]:
        """Whether each pathway gets presynaptic spikes."""
        if self.protocol in FOR_ANY_ELECTRODE:
            return self.electrode != "second", self.electrode != "first"
        if self.protocol == "free":
            return bool(self.pre), bool(self.second)
        return not self.sets_calcium, not self.sets_calcium

    @property
    def sets_calcium(self) -> bool:
        return self.protocol == "calcium"

    @property
    def has_second(self) -> bool:
        return self._stimulated[1]

    @property
    def is_induction(self) -> bool:
        return any(self._stimulated) or bool(self.post) or self.sets_calcium

    @property
    def stimuli(self) -> dict[str, float]:
        """Those that are not the usual one, by name."""
        return {name: value for name in STIMULI if (value := getattr(self, name)) != 1}

    @property
    def sequence(self) -> Sequence["Stage"]:
        """What is given in turn: the stages of a staged experiment, or else this protocol."""
        return (self,)

    @property
    def is_staged(self) -> bool:
        return False

    @property
    def conditions(self) -> dict[str, float]:
        """The parameters or the stimulus that it sets in any model, as a table's row may."""
        return {}

    @property
    def bath(self) -> "Stage":
        """The blockers and their doses alone."""
        return _BLANK.updated({"block": self.doses})

    @cached_property
    def pattern(self) -> Protocol:
        """The spikes of one repeat."""
        return self._pattern({})

    def spike_times(self, **changes: float) -> Protocol:
        """Every spike; `changes` stand in for settings, more cheaply than `replace` would."""
        pattern = self._pattern(changes) if changes else self.pattern
        return pattern.repeated(
            changes.get("repeats", self.repeats), changes.get("rate", self.rate)
        )

    def _pattern(self, changes: Mapping[str, float]) -> Protocol:
        factory, arguments = KINDS[self.protocol]
        pattern: Protocol = factory(*(changes.get(name, getattr(self, name)) for name in arguments))
        return pattern.through(self.electrode) if self.protocol in FOR_ANY_ELECTRODE else pattern

    def extent(self) -> tuple[int, float]:
        """The number of spikes and the ms from first to last. Raises past a protocol's limits."""
        return self.pattern.extent_if_repeated(self.repeats, self.rate)

    def stage_values(self) -> dict[str, Any]:
        """Every setting of a stage, as `updated` takes them."""
        return {name: getattr(self, name) for name in STAGE_SETTINGS} | {"hold": self.own_hold}

    def settings(self) -> dict[str, Any]:
        """What differs from the defaults."""
        return dict(self._changed)

    @cached_property
    def _changed(self) -> dict[str, Any]:
        values = self.stage_values().items()
        return {name: value for name, value in values if value != STAGE_SETTINGS[name].default}

    def __repr__(self) -> str:
        return short_call("Stage", (f"{n}={quoted(v)}" for n, v in self.settings().items()))


def _spelt_out(settings: Mapping[str, Any]) -> dict[str, Any]:
    """A `Protocol` as its spike times, and a mapping of blockers as their names and doses."""
    spelt = dict(settings)
    if isinstance(given := spelt.get("protocol"), Protocol):
        spelt |= {"protocol": "free", "pre": given.pre, "post": given.post, "second": given.second}
        if step := given.calcium:
            spelt |= {"protocol": "calcium", "height": step.height, "length": step.length}
        if step and step.repeats > 1:
            if spelt.get("repeats", 1) != 1:
                raise InputError(REPEATED_ONCE)
            spelt |= {"repeats": step.repeats, "rate": step.rate}
    if isinstance(doses := spelt.get("block"), Mapping):
        spelt["block"] = BLOCK.check(list(doses))
        spelt |= {DOSES[name].name: dose for name, dose in doses.items()}
    return spelt


_BLANK = Stage()
ProtocolLike = Stage | Protocol | Mapping[str, Any]


def as_stage(given: Any, what: str = "A protocol") -> Stage:
    """Accept a `Stage`, a `Protocol`, or a table of a stage's settings, with no warning."""
    if isinstance(given, Stage):
        return given
    if isinstance(given, Protocol):
        return _BLANK.updated({"protocol": given})
    if isinstance(given, Mapping):
        return _BLANK.updated(given)
    raise InputError(
        f"{what} must be a table of settings, a Stage or a Protocol (got {quoted(given)})."
    )


def protocol_of(stage: Stage) -> str:
    words = stage.pattern.description
    if stage.repeats > 1:
        words += f", {stage.repeats:,} times at {stage.rate:g} Hz"
    return words + setup_of(stage)


def setup_of(stage: Stage) -> str:
    """The stimuli, unless all are the usual one, and any clamp, as the end of a sentence."""
    words, used = "", [name for name in STIMULI if name in stage.used_settings]
    if any(name in stage.stimuli for name in used):
        words = "".join(f", {name.replace('_', ' ')} {getattr(stage, name):g}" for name in used)
    if stage.hold is not None:
        words += f", held at {stage.hold:g} mV".replace("-", "−")
    return words
