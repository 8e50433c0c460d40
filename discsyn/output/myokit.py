"""An experiment as a Myokit file, which Myokit can carry on to CellML and other simulators."""

import re
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path
from string import Template
from typing import NamedTuple

from ..base.errors import InputError, warn_of_idle
from ..kernel import equations as eq
from ..kernel.model import onsets_of
from ..model.constants import PARAMETERS
from ..model.schemes import Scheme
from ..runs.from_arguments import ModelLike, as_run
from ..runs.stage import ProtocolLike

PRE, POST = 1, 2  # Myokit paces one variable, so its level is the sum of these while they are on

_TEMPLATE = Path(__file__).with_name("model.mmt")
_STATES = {
    "soma.V": eq.V_SOMA,
    "soma.m": eq.V_SOMA + eq.M,
    "soma.h": eq.V_SOMA + eq.H,
    "soma.n": eq.V_SOMA + eq.N,
    "dendrite.V": eq.V_DEND,
    "dendrite.m": eq.V_DEND + eq.M,
    "dendrite.h": eq.V_DEND + eq.H,
    "dendrite.n": eq.V_DEND + eq.N,
    "dendrite.a": eq.A,
    "dendrite.b": eq.B,
    "dendrite.u": eq.U,
    "dendrite.mc": eq.MC,
    "dendrite.hc": eq.HC,
    "receptors.ampa": eq.AMPA,
    "receptors.fast": eq.NMDA_FAST,
    "receptors.slow": eq.NMDA_SLOW,
    "calcium.Ca": eq.CA,
    "synapse.P": eq.P,
    "synapse.D": eq.D,
}
# What a shipped scheme's labels, such as a·f/2, are written in.
_SYMBOLS = {"a": "c.a_over_b * c.b", "b": "c.b", "·": " * ", "/": " / "}


def myokit_text(experiment: ProtocolLike | ModelLike) -> str:
    """The model, its parameters under their blockers, its resting state and the protocol.

    Time counts from the first spike. The file declares only constants that its equations use.
    Myokit is not needed to write it.
    """
    run = as_run(experiment)
    if run.stages:
        raise InputError(
            "A staged experiment cannot be exported: a Myokit file holds one bath and one clamp, "
            "and the cell does not return to rest within it. Export a single protocol."
        )
    if run.has_second:
        raise InputError(
            "A second pathway cannot be exported: a Myokit file holds one set of synapses. "
            "Two pathways with the same spikes act as one with the sum of their stimuli."
        )
    if run.sets_calcium:
        raise InputError(
            "A step of calcium cannot be exported to Myokit, whose file holds the cell and its "
            "spikes. Export the rule alone, to a .mod or a .py file."
        )
    if run.fixed_step:
        warn_of_idle("Setting fixed_step has no effect on the file: Myokit chooses its own steps.")
    model, result = run.model(), run.run()
    parameters, scheme = model.parameters, model.scheme
    terms = _as_numbers(scheme) if isinstance(run.scheme, Scheme) else _as_constants(scheme)
    rest = [f"{name} = {float(model.rest[index])!r}" for name, index in _STATES.items()]
    rest += [f"synapse.p{level} = {share}" for level, share in enumerate(terms.start)]
    pre, post = (onsets.tolist() for onsets in onsets_of(result.protocol))
    events = _events(_pulses(pre, parameters.pre_width), _pulses(post, parameters.post_width))
    text = Template(_TEMPLATE.read_text("utf-8")).safe_substitute(
        description=_ascii(result.protocol.description),
        rest="\n".join(rest),
        free=int(run.hold is None),
        stimulus=run.stimulus,
        feedback=int(run.feedback),
        scheme="\n".join(_master_equation(scheme, terms)),
        pre_width=parameters.pre_width,
        post_width=parameters.post_width,
        events="\n".join(f"{level} {start!r} {length!r} 0 0" for level, start, length in events),
        end=round(result.time[-1] - result.protocol.start),
    )
    used = set(re.findall(r"\bc\.(\w+)", text))
    constants = [
        f"{name} = {parameters[name]!r}  # {_ascii(number.unit) or 'no unit'}"
        for name, number in PARAMETERS.items()
        if name in used
    ]
    return Template(text).substitute(constants="\n".join(constants))


class _Terms(NamedTuple):
    """A scheme as Myokit expressions."""

    conductances: list[str]
    start: list[str]
    rates: list[str]


def _as_numbers(scheme: Scheme) -> _Terms:
    """A user's own scheme, which no parameter shapes."""
    return _Terms(
        conductances=[repr(level) for level in scheme.conductances],
        start=[repr(share) for share in scheme.start],
        rates=[f"({move.f!r} * f + {move.g!r} * g)" for move in scheme.transitions],
    )


def _as_constants(scheme: Scheme) -> _Terms:
    """A shipped scheme, in the parameters that it is built from."""
    locked = len(scheme.start) - 2
    return _Terms(
        conductances=["c.level_low", "c.level_high", *["c.level_locked"] * locked],
        start=["1 - c.start_high", "c.start_high", *["0"] * locked],
        rates=[move.label.translate(str.maketrans(_SYMBOLS)) for move in scheme.transitions],
    )


def _master_equation(scheme: Scheme, terms: _Terms) -> list[str]:
    lines, flows = [], [["0"] for _ in scheme.start]
    for index, (move, rate) in enumerate(zip(scheme.transitions, terms.rates, strict=True)):
        lines.append(f"flow{index} = {rate} * p{move.source}")
        flows[move.source].append(f"- flow{index}")
        flows[move.target].append(f"+ flow{index}")
    lines += [f"dot(p{level}) = {' '.join(own)}" for level, own in enumerate(flows)]
    now = [f"{g} * p{level}" for level, g in enumerate(terms.conductances)]
    naive = [f"{g} * ({share})" for g, share in zip(terms.conductances, terms.start, strict=True)]
    return [
        *lines,
        f"strength = {' + '.join(now)}",
        f"change = strength / ({' + '.join(naive)}) - 1",
    ]


def _pulses(onsets: Sequence[float], width: float) -> list[tuple[float, int]]:
    """When each pulse starts (+1) and ends (−1), rounded so that edges that meet are equal."""
    return [
        (round(onset + shift, 7), step) for onset in onsets for shift, step in ((0, 1), (width, -1))
    ]


def _events(
    pre: Sequence[tuple[float, int]], post: Sequence[tuple[float, int]]
) -> list[tuple[int, float, float]]:
    """Level, start and length of each stretch in which a pulse is on. None may overlap."""
    edges = sorted([(*edge, PRE) for edge in pre] + [(*edge, POST) for edge in post])
    events, open_pulses = [], {PRE: 0, POST: 0}
    for (time, step, side), (following, _, _) in pairwise(edges):
        open_pulses[side] += step
        level = sum(side for side, count in open_pulses.items() if count > 0)
        if level and following > time:
            events.append((level, time, following - time))
    return events


def _ascii(text: str) -> str:
    for sign, spelt in {"τ": "delay", "Δt": "gap", "µ": "u", "²": "^2", "·": "*", "₀": "0"}.items():
        text = text.replace(sign, spelt)
    return text
