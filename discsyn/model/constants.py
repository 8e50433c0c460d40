"""The one table of the model's constants: name, symbol, unit, default, range, meaning, origin."""

from ..base.settings import Number

MS_CM2, UA_CM2, CA_FLUX = "mS/cm²", "µA/cm²", "1/(mV·ms)"
USUAL_BATH_CA = 2  # mM; chosen, as a slice's usual bath

# fmt: off
PLASTICITY = (
    Number("eta", "Enzyme steepness", "η", "", 4, 1, 8,
           "Higher values make both enzymes need more calcium: f = P·D^η and g = P^η·D."),
    Number("a_over_b", "Ease of unlocking", "a/b", "", 0.25, 0, 4,
           "How fast synapses leave the locked-in state, relative to entering it.", "suggested"),
    Number("b", "Lock-in factor", "b", "", 1, 0, 10,
           "High synapses lock in at the rate b·f.", "chosen"),
    Number("rate_scale", "Rate scale", "k", "1/ms", 0.5, 0, 10,
           "Multiplies both f and g; the paper leaves it arbitrary.", "chosen"),
    Number("f_scale", "Kinase activity", "k_f", "", 1, 0, 10,
           "Multiplies f alone; 0 is a full kinase block.", "chosen"),
    Number("g_scale", "Phosphatase activity", "k_g", "", 1, 0, 10,
           "Multiplies g alone; 0 is a full phosphatase block.", "chosen"),
    Number("alpha", "Strength of D's drive", "α", "", 1.5, 0, 10,
           "The fastest rate, per ms, at which calcium can raise D."),
    Number("hill_p", "Steepness of P", "L", "", 8, 1, 20,
           "The Hill exponent of the calcium signal that drives P."),
    Number("hill_d", "Steepness of D", "M", "", 4.75, 1, 20,
           "The Hill exponent of the calcium signal that drives D."),
    Number("xi_p", "Half-point of P", "ξ_P", "C₀", 5.5, 0.5, 50,
           "The rise in calcium at which P's drive is half its maximum."),
    Number("xi_d", "Half-point of D", "ξ_D", "C₀", 10.5, 0.5, 50,
           "The rise in calcium at which D's drive is half its maximum."),
    Number("tau_p", "Decay time of P", "τ_P", "ms", 10, 1, 200,
           "How long P outlasts the calcium that raised it."),
    Number("tau_d", "Decay time of D", "τ_D", "ms", 30, 1, 200,
           "How long D outlasts the calcium that raised it."),
    Number("level_low", "Strength of a low synapse", "g₀", "", 2 / 3, 0, 10,
           "The conductance of state 0, in units of the paper's naive average."),
    Number("level_high", "Strength of a high synapse", "g₁", "", 2, 0, 10,
           "The conductance of state 1, in units of the paper's naive average."),
    Number("level_locked", "Strength of a locked-in synapse", "g₂", "", 2, 0, 10,
           "The conductance of state 2, in units of the paper's naive average."),
    Number("start_high", "Share that starts high", "p₁(0)", "", 0.25, 0, 1,
           "The fraction of naive synapses in state 1; the rest are in state 0."),
)

STIMULUS = (
    Number("pre_width", "Presynaptic pulse", "w_pre", "ms", 0.35, 0.05, 2,
           "How long each presynaptic spike releases transmitter.", "chosen"),
    Number("post_width", "Postsynaptic pulse", "w_post", "ms", 1, 0.05, 5,
           "How long current is injected to evoke a spike; the paper says 1 ms or less.", "chosen"),
    Number("i_post", "Postsynaptic pulse current", "I_S", UA_CM2, 160.8, 0, 400,
           "The current injected into the soma to evoke a spike."),
)

TIME_COURSE = (
    Number("tau_ltp", "Onset of LTP", "τ_LTP", "min", 2, 0.01, 60,
           "How slowly the measured response follows a rise in strength.", "chosen"),
    Number("tau_ltd", "Onset of LTD", "τ_LTD", "min", 5, 0.01, 60,
           "How slowly the measured response follows a fall in strength.", "chosen"),
    Number("tau_lock", "Maturing of lock-in", "τ_lock", "min", 4, 0.01, 60,
           "How long newly locked-in synapses can still be depressed.", "chosen"),
    Number("jump", "Jump after fast trains", "A_jump", "", 0, 0, 5,
           "The most that the response passingly gains, as a fraction of its baseline.", "chosen"),
    Number("tau_jump", "Fading of the jump", "τ_jump", "min", 1, 0.01, 60,
           "How long the jump after a fast train lasts.", "chosen"),
    Number("dip", "Dip after slow trains", "A_dip", "", 0, 0, 1,
           "The most that the response passingly loses, as a fraction of its baseline.", "chosen"),
    Number("tau_dip", "Fading of the dip", "τ_dip", "min", 5, 0.01, 60,
           "How long the dip after a long, slow train lasts.", "chosen"),
)

CALCIUM = (
    Number("tau_ca", "Calcium decay time", "τ_C", "ms", 30, 1, 200,
           "How fast calcium is cleared from the dendrite."),
    Number("ca_nmda", "Calcium entry by NMDA", "g_NC", CA_FLUX, 0.15, 0, 1,
           "How much calcium an open NMDA receptor admits."),
    Number("nmda_ca_offset", "Calcium's extra driving force", "ΔE_Ca", "mV", 0, 0, 200,
           "How far above E_NMDA the NMDA calcium flow reverses; about 130 in real cells.",
           "chosen"),
    Number("ca_ampa", "Calcium entry by AMPA", "g_AC", CA_FLUX, 1.5e-5, 0, 0.01,
           "How much calcium an open AMPA receptor admits."),
    Number("ca_t", "Calcium entry by T channels", "g_CC", CA_FLUX, 3.5e-5, 0, 5e-4,
           "How much calcium an open T channel admits."),
    Number("bath_ca", f"Bath calcium (1 is {USUAL_BATH_CA} mM)", "k_Ca", "", 1, 0, 5,
           f"It scales every way that calcium enters. We assume that 1 is {USUAL_BATH_CA} mM.",
           "chosen"),
    Number("ca_out", "Outside calcium, for T channels only", "Ca_o", "C₀", 15000, 0, 50000,
           "Sets the T channels' driving force alone. To change the bath, use bath_ca."),
    Number("ghk_voltage", "Thermal voltage", "RT/2F", "mV", 12.846, 11, 14,
           "The voltage scale of calcium's driving force, here at 25 °C."),
)

RECEPTORS = (
    Number("g_ampa", "AMPA conductance", "g_AMPA", MS_CM2, 1.75, 0, 10,
           "The conductance when all AMPA receptors are open."),
    Number("e_ampa", "AMPA reversal", "E_AMPA", "mV", 0, -20, 20,
           "The voltage at which the AMPA current changes sign."),
    Number("tau_ampa", "AMPA time scale", "τ_A", "ms", 1.4, 0.2, 20,
           "AMPA receptors open in τ(S₁ − 1) and close in τ·S₁."),
    Number("s1_ampa", "AMPA shape factor", "S_1A", "", 15 / 14, 1.005, 3,
           "Sets how much faster AMPA receptors open than close."),
    Number("g_nmda", "NMDA conductance", "g_NMDA", MS_CM2, 0.05, 0, 2,
           "Their electrical effect only: at 0 their calcium still flows. APV blocks both."),
    Number("e_nmda", "NMDA reversal", "E_NMDA", "mV", 0, -20, 20,
           "The voltage at which the NMDA current and the receptors' calcium flow change sign."),
    Number("nmda_fast_share", "Fast share of NMDA", "w_f", "", 0.81, 0, 1,
           "The fraction of the NMDA response that closes quickly."),
    Number("tau_nmda_fast", "Fast NMDA time scale", "τ_N1", "ms", 67.5, 5, 300,
           "Fast NMDA receptors open in τ(S₁ − 1) and close in τ·S₁."),
    Number("s1_nmda_fast", "Fast NMDA shape factor", "S_1N1", "", 70 / 67.5, 1.005, 3,
           "Sets how much faster the fast NMDA receptors open than close."),
    Number("tau_nmda_slow", "Slow NMDA time scale", "τ_N2", "ms", 245, 5, 1000,
           "Slow NMDA receptors open in τ(S₁ − 1) and close in τ·S₁."),
    Number("s1_nmda_slow", "Slow NMDA shape factor", "S_1N2", "", 250 / 245, 1.005, 3,
           "Sets how much faster the slow NMDA receptors open than close."),
    Number("mg", "Magnesium", "[Mg²⁺]", "mM", 1, 0, 10,
           "Magnesium in the bath, which plugs NMDA receptors near rest."),
    Number("mg_affinity", "Magnesium affinity", "K_Mg", "1/mM", 0.288, 0, 2,
           "How strongly magnesium blocks at 0 mV."),
    Number("mg_slope", "Voltage dependence of the block", "γ", "1/mV", 0.062, 0, 0.2,
           "How fast depolarisation relieves the magnesium block."),
    Number("release_threshold", "Release threshold", "V_0", "", 0.1, 0.05, 0.9,
           "The scaled presynaptic voltage at which transmitter is released."),
    Number("release_slope", "Release steepness", "k_0", "", 120, 100, 500,
           "How abruptly release switches on at its threshold."),
)

MEMBRANE = (
    Number("c_m", "Membrane capacitance", "C_M", "µF/cm²", 1, 0.5, 5,
           "The charge that the membrane stores per unit of voltage.", "chosen"),
    Number("g_na", "Sodium conductance", "g_Na", MS_CM2, 215, 0, 500,
           "Drives the upstroke of a spike, in both compartments."),
    Number("g_k", "Potassium conductance", "g_K", MS_CM2, 43, 0, 200,
           "Ends a spike, in both compartments."),
    Number("g_leak", "Leak conductance", "g_L", MS_CM2, 0.813, 0.2, 5,
           "The conductance that is always open, in both compartments."),
    Number("g_a", "A-current conductance", "g_A", MS_CM2, 100, 0, 300,
           "A transient potassium current that shrinks spikes in the dendrite."),
    Number("g_m", "M-current conductance", "g_M", MS_CM2, 6.7, 0, 30,
           "A slow potassium current in the dendrite."),
    Number("g_t", "T-current conductance", "g_C", MS_CM2, 1e-6, 0, 1e-4,
           "The electrical effect of the dendrite's low-threshold calcium channels."),
    Number("e_na", "Sodium reversal", "E_Na", "mV", 50, 20, 80,
           "The voltage that the sodium current pulls towards."),
    Number("e_k", "Potassium reversal", "E_K", "mV", -95, -120, -60,
           "The voltage that the potassium currents pull towards."),
    Number("e_leak", "Leak reversal", "E_L", "mV", -64, -90, -40,
           "The voltage that the leak pulls towards."),
    Number("i_soma", "Steady current, soma", "I_Sdc", UA_CM2, -7, -30, 200,
           "A constant current that sets the soma's resting voltage."),
    Number("i_dend", "Steady current, dendrite", "I_Ddc", UA_CM2, -7, -30, 50,
           "A constant current that sets the dendrite's resting voltage."),
    Number("g_to_soma", "Coupling into the soma", "G_S←D", MS_CM2, 3.5, 0.01, 20,
           "How strongly the dendrite's voltage pulls on the soma."),
    Number("g_to_dend", "Coupling into the dendrite", "G_D←S", MS_CM2, 1, 0.01, 20,
           "How strongly the soma's voltage pulls on the dendrite."),
)
# fmt: on


def _curve(name: str, symbol: str, meaning: str, **values: float) -> list[Number]:
    """The constants of one voltage curve, named `<name>_scale`, `<name>_mid` and so on."""
    numbers = []
    for part, value in values.items():
        if part == "mid":
            word, unit, low, high = "midpoint", "mV", value - 40, value + 40
        else:
            word, low, high = part, value / 4, value * 4
            unit = "mV" if part == "slope" else "ms" if name.startswith("tau") else "1/ms"
            unit = "1/(mV·ms)" if part == "scale" and name in _LINEAR_RATES else unit
        hint = f"The {word} of the curve of {meaning} against voltage."
        label = f"{meaning[0].upper()}{meaning[1:]}: {word}"
        numbers.append(Number(f"{name}_{part}", label, symbol, unit, value, low, high, hint))
    return numbers


_LINEAR_RATES = ("alpha_m", "beta_m", "alpha_n", "alpha_a", "beta_a")

# fmt: off
GATES = (
    Number("v_th", "Spike threshold offset", "V_th", "mV", -48, -70, -30,
           "The voltage from which the sodium and potassium midpoints are measured."),
    *_curve("alpha_m", "α_m", "sodium activation", scale=0.32, mid=13, slope=4),
    *_curve("beta_m", "β_m", "sodium deactivation", scale=0.28, mid=40, slope=5),
    *_curve("alpha_h", "α_h", "sodium recovery", scale=0.128, mid=17, slope=18),
    *_curve("beta_h", "β_h", "sodium inactivation", scale=4, mid=40, slope=5),
    *_curve("alpha_n", "α_n", "potassium activation", scale=0.032, mid=15, slope=5),
    *_curve("beta_n", "β_n", "potassium deactivation", scale=0.5, mid=10, slope=40),
    *_curve("alpha_a", "α_a", "A-current activation", scale=0.05, mid=-20, slope=15),
    *_curve("beta_a", "β_a", "A-current deactivation", scale=0.1, mid=-10, slope=8),
    *_curve("alpha_b", "α_b", "A-current recovery", scale=0.00015, mid=-18, slope=15),
    *_curve("beta_b", "β_b", "A-current inactivation", scale=0.06, mid=-73, slope=12),
    *_curve("alpha_u", "α_u", "M-current activation", scale=0.016, mid=-52.7, slope=23),
    *_curve("beta_u", "β_u", "M-current deactivation", scale=0.016, mid=-52.7, slope=18.8),
    *_curve("mc", "m_c0", "steady T activation", mid=-52, slope=6.2),
    *_curve("hc", "h_c0", "steady T inactivation", mid=-72, slope=4),
    *_curve("tau_mc", "τ_mc", "T activation time", floor=0.204, scale=0.333),
    *_curve("tau_mc_low", "τ_mc", "T activation time, low side", mid=-131, slope=16.7),
    *_curve("tau_mc_high", "τ_mc", "T activation time, high side", mid=-15, slope=18.2),
    *_curve("tau_hc", "τ_hc", "T inactivation time", floor=9.32, scale=0.333, mid=-81),
    *_curve("tau_hc_low", "τ_hc", "T inactivation time, low side", mid=-466, slope=66.6),
    *_curve("tau_hc_high", "τ_hc", "T inactivation time, high side", mid=-21, slope=10.5),
)
# fmt: on

GROUPS = {
    "Plasticity": PLASTICITY,
    "Minutes": TIME_COURSE,
    "Stimulus pulses": STIMULUS,
    "Calcium": CALCIUM,
    "Receptors": RECEPTORS,
    "Membrane": MEMBRANE,
    "Channel gates": GATES,
}
PARAMETERS = {number.name: number for group in GROUPS.values() for number in group}

OVER_MINUTES = {number.name for number in TIME_COURSE} - {"tau_lock"}  # these leave ΔG alone
# The constants that act once calcium is given, and once the dendrite's voltage is.
FROM_CALCIUM = frozenset(number.name for number in PLASTICITY)
BEFORE_CALCIUM = PARAMETERS.keys() - FROM_CALCIUM - {number.name for number in TIME_COURSE}
_T_GATES = [name for name in PARAMETERS if name.startswith(("mc_", "hc_", "tau_mc", "tau_hc"))]
_OF_ENTRY = {"pre_width", *_T_GATES, *(number.name for number in CALCIUM + RECEPTORS)}
FROM_VOLTAGE = FROM_CALCIUM | (_OF_ENTRY - {"g_ampa", "e_ampa", "g_nmda"})
