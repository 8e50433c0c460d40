"""The variables that the drawing of the synapse follows: see assets/synapse.css."""

from contextlib import suppress

from discsyn import BLOCKERS, Experiment, IntegrationError, Parameters
from discsyn.kernel.budget import OverBudget, step_limit
from discsyn.kernel.equations import V_DEND
from discsyn.kernel.lookup import unblocked

from ..tasks import INSTANT_BUDGET


def drawing_style(run: Experiment) -> str:
    """The drugs, the stimuli, and the magnesium plug at the resting or the clamped voltage."""
    style = "".join(f"--{name}-block:{run.doses.get(name, 0) / 100:g};" for name in BLOCKERS)
    if run.has_second:  # the one spine shows no stimulus, and restyling it would slow a drag
        style += f"--stimulus-1:{run.stimulus:g};--stimulus-2:{run.second_stimulus:g};"
    with suppress(OverBudget, IntegrationError), step_limit(INSTANT_BUDGET):  # the run will tell
        style += plug_style(run.model().rest[V_DEND], run.effective)
    return style


def plug_style(voltage: float, parameters: Parameters) -> str:
    free = float(unblocked(voltage, parameters))
    volts = f"{voltage:.0f}".replace("-0", "0").replace("-", "−")
    words = f"At {volts} mV, magnesium plugs {1 - free:.0%} of the NMDA receptors."
    return f"--unplugged:{free:.2f};--plug-text:'{words}';"
