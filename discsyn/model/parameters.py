"""Validated sets of parameter values: the presets, and what blockers do to them."""

from collections.abc import Collection, Iterable, Iterator, Mapping, ValuesView
from dataclasses import dataclass
from typing import Any

from ..base.errors import InputError, quoted, unknown, warn_caller
from ..base.settings import Choice, Number, Subset
from ..display.wording import short_call
from .constants import PARAMETERS

PRESETS: dict[str, dict[str, float]] = {
    "preprint": {},
    "revised": {
        "alpha": 1.25,
        "hill_p": 10.5,
        "xi_p": 6.7,
        "xi_d": 13.5,
        "a_over_b": 1,
        "pre_width": 0.5,
        "rate_scale": 1,
    },
    # The default fit to 75 recordings by G. M. Wittenberg and S. S.-H. Wang; see
    # docs/how-to/refit-presets.md.
    "fitted": {
        "f_scale": 9.993,
        "g_scale": 0.2371,
        "hill_d": 7.077,
        "xi_p": 1.428,
        "xi_d": 2.626,
        "ca_t": 2.37e-6,
    },
    # Fitted to the same recordings and to the classic results; see docs/classics.md.
    "ca1": {
        "eta": 7.903,
        "f_scale": 5.348,
        "g_scale": 0.07988,
        "alpha": 0.03595,
        "hill_p": 2.143,
        "hill_d": 17.45,
        "xi_p": 13.78,
        "xi_d": 6.305,
        "tau_p": 17.98,
        "tau_d": 45.16,
        "tau_ca": 9.634,
        "ca_nmda": 0.5,
        "nmda_ca_offset": 130.0,
        "ca_t": 4.486e-05,
    },
    # Fitted to twelve slice recordings too, by `discsyn fit FILE --slice`; see docs/classics.md.
    "slice": {
        "eta": 2.62,
        "b": 9.915,
        "f_scale": 0.001375,
        "g_scale": 0.0007501,
        "alpha": 2.547,
        "hill_p": 2.302,
        "hill_d": 3.562,
        "xi_p": 0.5443,
        "xi_d": 49.86,
        "tau_p": 197.4,
        "tau_d": 199.9,
        "tau_ltp": 0.5,
        "tau_ltd": 1.0,
        "jump": 1.39,
        "dip": 0.202,
        "tau_dip": 5.23,
        "tau_ca": 6.919,
        "ca_nmda": 0.9243,
        "nmda_ca_offset": 130.0,
        "ca_t": 6.253e-06,
        "g_to_dend": 3.0,
    },
    # With a fitted membrane, by `discsyn fit ca1_slices --hebbian`; see docs/classics.md.
    "hebbian": {
        "eta": 2.358,
        "b": 8.91,
        "f_scale": 0.00143,
        "g_scale": 0.0008598,
        "alpha": 2.404,
        "hill_p": 1.073,
        "hill_d": 3.472,
        "xi_p": 1.523,
        "xi_d": 15.13,
        "tau_p": 86.42,
        "tau_d": 200.0,
        "tau_ltp": 0.5,
        "tau_ltd": 1.0,
        "jump": 1.39,
        "dip": 0.202,
        "tau_dip": 5.25,
        "pre_width": 0.9653,
        "tau_ca": 8.07,
        "ca_nmda": 0.1678,
        "nmda_ca_offset": 130.0,
        "ca_t": 2.221e-06,
        "g_ampa": 0.5204,
        "g_nmda": 1.127,
        "mg_slope": 0.09,
        "g_leak": 0.2,
        "g_a": 2.837,
        "g_m": 0.07855,
        "i_soma": -1.267,
        "i_dend": -1.475,
        "g_to_dend": 1.77,
    },
}
PRESET = Choice(
    "preset",
    "Preset",
    "preprint",
    {
        "preprint": "The paper's constants",
        "revised": "Revised",
        "fitted": "Fitted to Wittenberg & Wang",
        "ca1": "CA1, all or none",
        "slice": "The earlier slice",
        "hebbian": "A real slice (fitted)",
    },
    "The set of constants to start from.",
    {
        "preprint": "As printed: a few spikes are enough.",
        "revised": "The journal's constants, second-hand.",
        "fitted": "Repeated pairs and doublets in slices.",
        "ca1": "The classic signs, but not their sizes.",
        "slice": "Its LTP needs no depolarised cell.",
        "hebbian": "Like recordings: it takes many spikes.",
    },
)


@dataclass(frozen=True)
class Blocker:
    """A drug or bath change: at its full dose, it sets the parameters in `zeroes` to 0."""

    label: str
    hint: str
    zeroes: tuple[str, ...]  # of a channel: its conductance, and then its calcium entry
    action: str = ""  # what it does, in plain words
    dose: str = ""  # what its dose is a percentage of

    def acts_on(self, parameters: Collection[str]) -> bool:
        return any(name in parameters for name in self.zeroes)


BLOCKERS = {
    "phosphatase": Blocker(
        label="Okadaic acid",
        hint="Blocks phosphatases, the enzymes that weaken synapses (g = 0): no LTD.",
        zeroes=("g_scale",),
        action="Block weakening",
        dose="Phosphatases blocked",
    ),
    "kinase": Blocker(
        label="K252a",
        hint="Blocks kinases, the enzymes that strengthen synapses (f = 0): no LTP.",
        zeroes=("f_scale",),
        action="Block strengthening",
        dose="Kinases blocked",
    ),
    "nmda": Blocker(
        label="APV",
        hint="Blocks NMDA receptors, which let calcium in when transmitter and voltage coincide.",
        zeroes=("g_nmda", "ca_nmda"),
        action="Block NMDA receptors",
        dose="NMDA receptors blocked",
    ),
    "mg": Blocker(
        label="Mg-free bath",
        hint="Removes the magnesium that plugs NMDA receptors.",
        zeroes=("mg",),
        action="No magnesium",
        dose="Magnesium removed",
    ),
    "t_channel": Blocker(
        label="T-channel block",
        hint="Blocks T-type channels, which let calcium in when the voltage rises.",
        zeroes=("g_t", "ca_t"),
        action="Less calcium",
        dose="T channels blocked",
    ),
    "ampa": Blocker(
        label="CNQX",
        hint="Blocks AMPA receptors, which make the response to a test pulse.",
        zeroes=("g_ampa", "ca_ampa"),
        action="Block AMPA receptors",
        dose="AMPA receptors blocked",
    ),
}
BLOCK = Subset(
    "block",
    "Blockers",
    "blocker",
    {name: blocker.label for name, blocker in BLOCKERS.items()},
    "Drugs and bath changes present during the protocol.",
)
DOSES = {
    name: Number(
        name=f"dose_{name}",
        label=blocker.dose,
        symbol="",
        unit="%",
        default=100,
        low=0,
        high=100,
        hint="The dose: 100% is the full effect.",
    )
    for name, blocker in BLOCKERS.items()
}


def doses_of(blockers: Iterable[str]) -> dict[str, float]:
    """The percentage that each blocks, from their names or from a mapping of names to doses."""
    if isinstance(blockers, Mapping):
        return {name: DOSES[name].check(blockers[name]) for name in BLOCK.check(list(blockers))}
    return dict.fromkeys(BLOCK.check(blockers), 100)


def bath_in_words(doses: Mapping[str, float]) -> str:
    names = [(BLOCKERS[name].label, dose) for name, dose in doses.items()]
    return ", ".join(f"{label} {dose:g}%" if dose < 100 else label for label, dose in names)


_CHOSEN = {name for name, number in PARAMETERS.items() if number.origin == "chosen"}
_CHOSEN_FOR_FITS = ("nmda_ca_offset", "tau_ltp", "tau_ltd")
_DEFAULTS = {name: float(number.default) for name, number in PARAMETERS.items()}
_PRESET_VALUES = {name: _DEFAULTS | values for name, values in PRESETS.items()}


class Parameters(Mapping[str, float]):
    """Every constant of the model, as an immutable mapping whose keys are attributes too.

    Parameters
    ----------
    preset : str
        A name from `PRESETS`; by default the paper's constants.
    **changes : float
        Values by name, in the units that `PARAMETERS` declares.

    Examples
    --------
    >>> revised = Parameters("revised", eta=3)
    >>> revised.eta, revised["alpha"], revised.changes
    (3.0, 1.25, {'eta': 3.0})
    """

    __slots__ = ("_hash", "_values", "preset")
    preset: str
    _values: dict[str, float]
    _hash: int

    def __init__(self, /, preset: str = "preprint", **changes: Any) -> None:
        values = _PRESET_VALUES[PRESET.check(preset)]
        self._adopt(preset, values | _checked(changes) if changes else values)
        self.warn_of_knock_outs(changes)

    def replace(self, /, **changes: Any) -> "Parameters":
        changed = self.updated(changes)
        changed.warn_of_knock_outs(changes)
        return changed

    def updated(self, changes: Mapping[str, Any]) -> "Parameters":
        """`replace` with no warning."""
        return self._with(self._values | _checked(changes)) if changes else self

    def blocked(self, blockers: Iterable[str]) -> "Parameters":
        """These parameters under the named blockers; a mapping gives each one's dose in %."""
        changes = {
            name: self[name] * (1 - dose / 100)
            for blocker, dose in doses_of(blockers).items()
            for name in BLOCKERS[blocker].zeroes
        }
        return self.updated(changes)

    def knock_out_notes(self, names: Collection[str] = PARAMETERS) -> list[str]:
        """On each of these conductances that is 0, though its channel's calcium still flows."""
        notes = []
        for name, blocker in BLOCKERS.items():
            conductance, *entries = blocker.zeroes
            if conductance in names and self[conductance] == 0 and any(map(self.get, entries)):
                notes.append(
                    f"{conductance} = 0 stops only the current, and the calcium still flows. "
                    f"To stop both, use the blocker {name} ({blocker.label})."
                )
        return notes

    def warn_of_knock_outs(self, names: Collection[str]) -> None:
        for note in self.knock_out_notes(names) if names else ():
            warn_caller(note)

    def only(self, names: Iterable[str]) -> "Parameters":
        """Defaults in all but `names`: a cache key for work that depends on those alone."""
        return self._with(_DEFAULTS | self.picked(names))

    def picked(self, names: Iterable[str]) -> dict[str, float]:
        values = self._values
        return {name: values[name] for name in names}

    def values(self) -> ValuesView[float]:
        return self._values.values()

    @property
    def changes(self) -> dict[str, float]:
        """The values that differ from the preset."""
        base = _PRESET_VALUES[self.preset]
        if self._values is base:
            return {}
        return {name: value for name, value in self._values.items() if value != base[name]}

    def origin(self, name: str) -> str:
        """Where a value comes from: the paper, our choice, a preset's source, or the user."""
        if name in self.changes:
            return "changed"
        if name not in PRESETS[self.preset] or (self.preset == "revised" and name in _CHOSEN):
            return PARAMETERS[name].origin
        if name in _CHOSEN_FOR_FITS or (self.preset, name) == ("slice", "g_to_dend"):
            return "chosen"
        return "second-hand" if self.preset == "revised" else "fitted"

    def _with(self, values: dict[str, float]) -> "Parameters":
        copy = object.__new__(Parameters)
        copy._adopt(self.preset, values)
        return copy

    def __getstate__(self) -> tuple[str, dict[str, float]]:
        return self.preset, self._values

    def __setstate__(self, state: tuple[str, dict[str, float]]) -> None:
        preset, values = state  # an earlier release had fewer constants
        self._adopt(preset, _PRESET_VALUES[preset] | values)

    def _adopt(self, preset: str, values: dict[str, float]) -> None:
        object.__setattr__(self, "preset", preset)
        object.__setattr__(self, "_values", values)
        object.__setattr__(self, "_hash", hash(tuple(values.values())))

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError(f"Parameters are immutable: use replace({name}=...).")

    def __getattr__(self, name: str) -> float:
        if name not in PARAMETERS:
            raise AttributeError(name)
        return self._values[name]

    def __getitem__(self, name: str) -> float:
        return self._values[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __hash__(self) -> int:
        return self._hash

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Parameters) and self._values == other._values

    def __repr__(self) -> str:
        changes = [f"{name}={value!r}" for name, value in self.changes.items()]
        return short_call("Parameters", [repr(self.preset), *changes])


def _checked(changes: Mapping[str, Any]) -> dict[str, float]:
    for name in changes:
        if name not in PARAMETERS:
            raise unknown("parameter", name, PARAMETERS)
    return {name: PARAMETERS[name].check(value) for name, value in changes.items()}


ParametersLike = Mapping[str, float] | str | None
DEFAULT_PARAMETERS = Parameters()


def as_parameters(given: ParametersLike) -> Parameters:
    """Accept Parameters, a preset's name, a mapping of changes, or None for the defaults."""
    if given is None:
        return DEFAULT_PARAMETERS
    if isinstance(given, Parameters):
        return given
    if isinstance(given, str):
        return Parameters(given)
    if isinstance(given, Mapping):
        settings: dict[str, Any] = {str(name): value for name, value in given.items()}
        return Parameters(**settings)
    raise InputError(f"Expected parameters, a preset's name or a mapping (got {quoted(given)}).")
