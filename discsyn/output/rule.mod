: The discrete-state synapse's rule, $signature.
: From Abarbanel, Talathi, Gibb and Rabinovich (2005), arXiv q-bio/0501026.
$about
:
: Calcium: it reads cai in mM, and works in multiples of ca_basal. Set ca_basal to your cell's
: resting calcium. The constants were chosen for discsyn's cell, so compare the sizes of the peaks.
: It passes no current. change is the change in strength, as a fraction of the naive strength.

COMMENT
# An example. Save it beside this file, run nrnivmodl there, and then run it with Python.
from neuron import h

h.load_file("stdrun.hoc")
spine = h.Section(name="spine")
spine.insert("pas")
synapse, rule = h.ExpSyn(spine(0.5)), h.DiscsynRule(spine(0.5))
pulses = h.NetStim()
pulses.number, pulses.interval = 40, 50
connection = h.NetCon(pulses, synapse)

# A second at 20 times the basal level stands in for your own mechanism that writes cai.
times, calcium = h.Vector([0, 100, 100, 1100, 1100, 3000]), h.Vector([1, 1, 20, 20, 1, 1])
calcium.mul(rule.ca_basal).play(spine(0.5)._ref_cai, times, True)

h.finitialize(-70)
while h.t < 3000:
    connection.weight[0] = 0.001 * (1 + rule.change)  # uS
    h.continuerun(h.t + 1)
print(f"The weight has changed by {rule.change:+.3f}.")
ENDCOMMENT

NEURON {
    POINT_PROCESS DiscsynRule
    USEION ca READ cai
    RANGE ca_basal, Ca
$ranges
}

UNITS {
    (mM) = (milli/liter)
}

PARAMETER {
    ca_basal = 5e-5 (mM) : NEURON's default for cai
$constants
}

ASSIGNED {
    cai (mM)
    Ca
$assigned
}

STATE {
$states
}

UNITSOFF

INITIAL {
    P = 0
    D = 0
$start
    update()
}

BREAKPOINT {
    SOLVE states METHOD derivimplicit
    update()
}

DERIVATIVE states {
    update()
$slopes
}

PROCEDURE update() {
    Ca = cai / ca_basal
$formulas
}
