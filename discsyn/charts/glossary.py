"""One sentence for each title and symbol on a plot, by its text."""

import html

MEANINGS = {
    "Voltage": "Depolarising the postsynaptic cell opens T channels and unplugs NMDA receptors.",
    "cell body": "The cell body, where postsynaptic spikes are evoked.",
    "dendrite": "The branch that carries the synapses.",
    "input": "Each tick is a presynaptic spike, which releases transmitter.",
    "evoked": "Each tick is a pulse of current that makes the postsynaptic cell fire.",
    "Calcium": "Calcium at the synapse, as a multiple of its basal level, drives all that follows.",
    "Calcium sensors": "The paper's auxiliary variables. Neither is an enzyme: "
    "both rates need both, as f = P·D^η and g = P^η·D.",
    "P": "Responds to moderate calcium. P high with D low favours g, and so depression.",
    "D": "Needs more calcium than P. Once D is high as well, f catches up with g.",
    "Rates": "The chance per ms that a synapse switches. "
    "A flow is a rate times the share that can take it.",
    "kinases f": "The rate from low to high. It also locks and unlocks high synapses.",
    "phosphatases g": "The rate from high to low.",
    "States": "The share of the synapses in each state.",
    "low": "Weak synapses, which kinases can make high.",
    "high": "Strong synapses, which phosphatases can still make low.",
    "locked in": "Strong synapses that phosphatases cannot reach.",
    "Synapses": "One row for each single synapse, coloured by its state.",
    "Strength": "The mean AMPA conductance of a synapse, G_AMPA/N_S. In the paper it starts at 1.",
    "no drug": "The same run without the drugs.",
    "Response": "The size of the response to a test pulse, as a percentage of its size before.",
    "Change in strength": "How much stronger the synapse is than at the start.",
}


def explained(markup: str, key: str) -> str:
    """`markup` as a caption's term, if the glossary has `key`."""
    if key not in MEANINGS:
        return markup
    return f'<span tabindex="0" data-tip="{html.escape(MEANINGS[key])}">{markup}</span>'
