"""An experiment as a Myokit file, which Myokit can carry on to CellML and other simulators."""

import re
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path
from string import Template

from ..base.errors import InputError, warn_of_idle
from ..kernel import equations as eq
from ..kernel.model import onsets_of
from ..model.constants import PARAMETERS
from ..runs.from_arguments import ModelLike, as_run
from ..runs.stage import ProtocolLike
from .rule_equations import in_ascii, rule_equations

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
    parameters = model.parameters
    rule = rule_equations(run.scheme, parameters)
    rule = rule.spelt({"Ca": "calcium.Ca"} | {name: f"c.{name}" for name in rule.constants})
    synapse = [f"{name} = {formula}" for name, formula in rule.formulas.items()]
    synapse += [f"dot({name}) = {slope}" for name, slope in rule.slopes.items()]
    rest = [f"{name} = {float(model.rest[index])!r}" for name, index in _STATES.items()]
    rest += [f"synapse.{name} = {share}" for name, share in rule.start.items()]
    pre, post = (onsets.tolist() for onsets in onsets_of(result.protocol))
    events = _events(_pulses(pre, parameters.pre_width), _pulses(post, parameters.post_width))
    text = Template(_TEMPLATE.read_text("utf-8")).safe_substitute(
        description=in_ascii(result.protocol.description),
        rest="\n".join(rest),
        free=int(run.hold is None),
        stimulus=run.stimulus,
        feedback=int(run.feedback),
        synapse="\n".join(synapse),
        pre_width=parameters.pre_width,
        post_width=parameters.post_width,
        events="\n".join(f"{level} {start!r} {length!r} 0 0" for level, start, length in events),
        end=round(result.time[-1] - result.protocol.start),
    )
    used = set(re.findall(r"\bc\.(\w+)", text))
    constants = [
        f"{name} = {parameters[name]!r}  # {in_ascii(number.unit) or 'no unit'}"
        for name, number in PARAMETERS.items()
        if name in used
    ]
    return Template(text).substitute(constants="\n".join(constants))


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
