"""An experiment as a Myokit file, which Myokit can carry on to CellML and other simulators."""

from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path
from string import Template

from ..base.errors import InputError
from ..kernel import equations as eq
from ..kernel.model import onsets_of
from ..model.constants import PARAMETERS, TIME_COURSE
from ..model.schemes import Scheme
from ..runs.experiment import Experiment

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


def myokit_text(experiment: Experiment) -> str:
    """The model, its parameters under their blockers, its resting state and the protocol.

    Time counts from the first spike. Myokit is not needed to write it.
    """
    if experiment.stages:
        raise InputError(
            "A staged experiment cannot be exported: a Myokit file holds one bath and one clamp, "
            "and the cell does not return to rest within it. Export a single protocol."
        )
    model, result = experiment.model(), experiment.run()
    scheme, parameters = model.scheme, model.parameters
    rest = {name: model.rest[index] for name, index in _STATES.items()}
    rest |= {f"synapse.p{level}": share for level, share in enumerate(scheme.start)}
    slow = {number.name for number in TIME_COURSE}
    constants = [
        f"{name} = {parameters[name]!r}  # {_ascii(number.unit) or 'no unit'}"
        for name, number in PARAMETERS.items()
        if name not in slow
    ]
    pre, post = (onsets.tolist() for onsets in onsets_of(result.protocol))
    events = _events(_pulses(pre, parameters.pre_width), _pulses(post, parameters.post_width))
    text = Template(_TEMPLATE.read_text("utf-8"))
    return text.substitute(
        description=_ascii(result.protocol.description),
        rest="\n".join(f"{name} = {float(value)!r}" for name, value in rest.items()),
        constants="\n".join(constants),
        free=int(experiment.hold is None),
        feedback=int(experiment.feedback),
        scheme="\n".join(_master_equation(scheme)),
        events="\n".join(f"{level} {start!r} {length!r} 0 0" for level, start, length in events),
        end=round(result.time[-1] - result.protocol.start),
    )


def _master_equation(scheme: Scheme) -> list[str]:
    lines, terms = [], [["0"] for _ in scheme.start]
    for index, move in enumerate(scheme.transitions):
        lines.append(f"flow{index} = ({move.f!r} * f + {move.g!r} * g) * p{move.source}")
        terms[move.source].append(f"- flow{index}")
        terms[move.target].append(f"+ flow{index}")
    lines += [f"dot(p{level}) = {' '.join(flows)}" for level, flows in enumerate(terms)]
    strength = " + ".join(f"{g!r} * p{level}" for level, g in enumerate(scheme.conductances))
    return [*lines, f"strength = {strength}", f"change = strength / {scheme.naive_strength!r} - 1"]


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
