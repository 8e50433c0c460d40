"""Where a run would mislead: a clamp that defeats its protocol, or a result unlike the real one."""

from ..runs.experiment import Experiment

MARKED = 0.05  # a change that a recording would show


def clamp_notes(run: Experiment) -> list[str]:
    if run.hold is None:
        return []
    notes, reversal = [], run["e_nmda"] + run["nmda_ca_offset"]
    if run.hold >= reversal:
        notes.append(
            f"No calcium enters at {run.hold:g} mV: here its flow reverses at {reversal:g} mV, "
            "and in real cells near +130. The CA1 preset mends that."
        )
    if run.pattern.post:
        notes.append("The clamp holds the voltage, so postsynaptic spikes do nothing.")
    return notes


def unlike_real_synapses(run: Experiment, delta_g: float) -> str:
    """What real synapses do, if this run is of a kind that they are known to answer otherwise."""
    if delta_g > MARKED and run.doses.get("nmda", 0) > 90:
        return "Real CA1 synapses show no LTP in APV."
    is_single = run.repeats == len(run.pattern.pre) == len(run.pattern.post) == 1
    if delta_g > MARKED and is_single and not run.block:
        return "Real synapses need tens of pairs: one does nothing."
    return ""
