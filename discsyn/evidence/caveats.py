"""Where a run would mislead: a clamp that defeats its protocol, or a result unlike the real one."""

from ..display.wording import MARKED, a_few
from ..model.constants import BEFORE_CALCIUM, FROM_CALCIUM
from ..model.parameters import BLOCKERS
from ..runs.earlier_slice import NOT_HEBBIAN, is_not_hebbian, tests_depolarisation
from ..runs.experiment import Experiment
from .classics import ROWS

FEW = 10  # pulses
LTD_CLAMP = -55  # mV
SHARED_CALCIUM = (
    "With the paper's constants, the T channels' calcium changes silent synapses too. "
    "Real LTP is specific to the active ones."
)
STILL_ACTIVE = "At a stimulus of 0, synapses still get glutamate, but are too few to move the cell."


def caveats_of(run: Experiment, delta_g: float) -> list[str]:
    """All that should be said beside the outcome of a run with no stages."""
    notes = clamp_notes(run)
    if run.sets_calcium:
        return notes
    if run.has_second and run.essential().stimulus == 0:
        notes.append(STILL_ACTIVE)
    unlike = unlike_real_synapses(run, delta_g)
    return [*notes, unlike] if unlike else notes


def clamp_notes(run: Experiment) -> list[str]:
    """On settings that do not do what they seem to: above all, a clamp."""
    if run.sets_calcium:
        return _bypassed(run)
    notes = run.effective.knock_out_notes()
    if _clamp_stops_calcium(run):
        notes.append(
            f"No calcium enters at {run.hold:g} mV: here its flow reverses at "
            f"{_calcium_reversal(run):g} mV, and in real cells near +130. "
            "Above it, the equations even drive calcium below zero. The real slice mends that."
        )
    if is_not_hebbian(run):
        notes.append(NOT_HEBBIAN)
    if _clamp_hides_spikes(run):
        notes.append("The clamp holds the voltage, so postsynaptic spikes do nothing.")
    return notes


def _bypassed(run: Experiment) -> list[str]:
    drugs = [BLOCKERS[name] for name in run.block]
    idle = [drug.label for drug in drugs if not drug.acts_on(FROM_CALCIUM)]
    idle += [name for name in run.parameters.changes if name in BEFORE_CALCIUM]
    if idle:
        return [f"The step sets the calcium itself, so it bypasses {a_few(idle, ' and ')}."]
    return []


def slice_preset_may_help(run: Experiment) -> bool:
    """Whether to offer `hebbian` beside the caveats. No preset frees the spikes under a clamp."""
    if run["preset"] == "hebbian" or run.sets_calcium or run.effective.knock_out_notes():
        return False
    return _clamp_stops_calcium(run) or not _clamp_hides_spikes(run)


def _calcium_reversal(run: Experiment) -> float:
    return float(run["e_nmda"] + run["nmda_ca_offset"])


def _clamp_stops_calcium(run: Experiment) -> bool:
    return run.hold is not None and run.hold >= _calcium_reversal(run)


def _clamp_hides_spikes(run: Experiment) -> bool:
    return run.hold is not None and bool(run.pattern.post)


def has_real_counterpart(run: Experiment) -> bool:
    """Of the drugs, only APV is compared with real synapses."""
    return not run.block or run.doses.get("nmda", 0) > 90


def unlike_real_synapses(run: Experiment, delta_g: float) -> str:
    """What real synapses do, if this run is of a kind that they are known to answer otherwise."""
    pulses, potentiates = run.repeats * len(run.pattern.pre), delta_g > MARKED
    if run.block:
        is_unlike = potentiates and has_real_counterpart(run)
        return "Real CA1 synapses show no LTP in APV." if is_unlike else ""
    if run.has_second and run["preset"] == "preprint" and run.hold is None:
        return SHARED_CALCIUM
    if run.hold is not None:
        if potentiates and pulses < FEW:
            return "Real pairing takes tens of pulses: so few do nothing."
        is_slow_train = pulses >= FEW and not tests_depolarisation(run)
        if abs(run.hold - LTD_CLAMP) <= 5 and is_slow_train and delta_g > -MARKED:
            return "Real synapses weaken after many pulses near −55 mV."
    elif potentiates and pulses == run.repeats == len(run.pattern.post) == 1:
        return "Real synapses need tens of pairs: one does nothing."
    return _missed_classic(run, delta_g)


def _missed_classic(run: Experiment, delta_g: float) -> str:
    for row in ROWS.values():
        (stage, *later), (low, high) = row.stages, row.bounds
        if later or (stage.protocol, stage.isi, stage.delay) != (run.protocol, run.isi, run.delay):
            continue
        is_same = all(getattr(stage, name) == run[name] for name in stage.used_settings)
        should_not_change = low == -high and abs(delta_g) > MARKED
        if is_same and (should_not_change or not low <= delta_g <= high):
            return f"Real synapses differ. They give: {row.expected} ({row.source})."
    return ""
