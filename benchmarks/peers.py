"""The same model in Myokit and Brian2, written apart from discsyn on purpose."""

import math
import re
import tempfile
from functools import cache

PRE_WIDTH, POST_WIDTH = 0.35, 1.0


def _spiking(c: str) -> str:
    return f"""
w{c} = v{c} + 48
hh{c} = 215 * m_{c}^3 * h_{c} * (50 - v{c}) + 43 * n_{c}^4 * (-95 - v{c}) + 0.813 * (-64 - v{c})
alpham{c} = 0.32 * (13 - w{c}) / (exp((13 - w{c}) / 4) - 1)
alphan{c} = 0.032 * (15 - w{c}) / (exp((15 - w{c}) / 5) - 1)
m_{c}' = alpham{c} * (1 - m_{c}) - 0.28 * (w{c} - 40) / (exp((w{c} - 40) / 5) - 1) * m_{c}
h_{c}' = 0.128 * exp((17 - w{c}) / 18) * (1 - h_{c}) - 4 / (exp((40 - w{c}) / 5) + 1) * h_{c}
n_{c}' = alphan{c} * (1 - n_{c}) - 0.5 * exp((10 - w{c}) / 40) * n_{c}"""


# One equation a line; a prime marks a time derivative. `pre` and `post` are the pulses.
EQUATIONS = f"""{_spiking("s")}{_spiking("d")}
nmda = (0.81 * s1 + 0.19 * s2) / (1 + 0.288 * exp(-0.062 * vd)) * (0 - vd)
boltz = exp(-vd / 12.846)
tflow = -vd * (ca - 15000 * boltz) / (1 - boltz) * mc^2 * hc
ik = (100 * a * b + 6.7 * u^2) * (-95 - vd)
vs' = hhs - 7 + 160.8 * post + 3.5 * (vd - vs)
vd' = hhd - 7 + ik - 1.75 * sa * vd + 0.05 * nmda + 1e-6 * tflow + vs - vd
aa = -0.05 * (vd + 20) / (exp(-(vd + 20) / 15) - 1)
a' = aa * (1 - a) - 0.1 * (vd + 10) / (exp((vd + 10) / 8) - 1) * a
b' = 0.00015 * exp(-(vd + 18) / 15) * (1 - b) - 0.06 / (exp(-(vd + 73) / 12) + 1) * b
u' = 0.016 * exp((vd + 52.7) / 23) * (1 - u) - 0.016 * exp(-(vd + 52.7) / 18.8) * u
taumc = 0.204 + 0.333 / (exp(-(131 + vd) / 16.7) + exp((15 + vd) / 18.2))
tauhc = if(vd <= -81, 0.333 * exp((vd + 466) / 66.6), 9.32 + 0.333 * exp(-(vd + 21) / 10.5))
mc' = (1 / (1 + exp(-(52 + vd) / 6.2)) - mc) / taumc
hc' = (1 / (1 + exp((72 + vd) / 4)) - hc) / tauhc
sa' = (pre - sa) / (1.5 - 1.4 * pre)
s1' = (pre - s1) / (70 - 67.5 * pre)
s2' = (pre - s2) / (250 - 245 * pre)
ca' = (1 - ca) / 30 + 0.15 * nmda - 1.5e-5 * sa * vd + 3.5e-5 * tflow
rise = if(ca > 1, ca - 1, 0)
sigp' = rise^8 / (5.5^8 + rise^8) * (1 - sigp) - sigp / 10
sigd' = 1.5 * rise^4.75 / (10.5^4.75 + rise^4.75) * (1 - sigd) - sigd / 30
f = 0.5 * sigp * sigd^4
g = 0.5 * sigp^4 * sigd
p0' = g * p1 - f * p0
p1' = f * p0 - g * p1 - f * p1 + 0.25 * f * p2
p2' = f * p1 - 0.25 * f * p2
""".strip()
STATES = re.findall(r"^(\w+)'", EQUATIONS, re.MULTILINE)
GUESS = {"vs": -77, "vd": -77.4, "h_s": 1, "h_d": 1, "ca": 1, "p0": 0.75, "p1": 0.25}


def delta_g(p0: float) -> float:
    return 1 - 4 / 3 * p0


@cache
def myokit_simulation():
    """A compiled CVODES simulation that starts from rest."""
    import myokit

    lines = ["[[model]]", *(f"c.{name} = {GUESS.get(name, 0)}" for name in STATES), "[c]"]
    lines += ["t = 0 bind time", "pre = 0 bind pre", "post = 0 bind post"]
    lines += re.sub(r"^(\w+)'", r"dot(\1)", EQUATIONS, flags=re.MULTILINE).splitlines()
    model = myokit.parse_model("\n".join(lines))
    simulation = myokit.Simulation(model, {"pre": myokit.Protocol(), "post": myokit.Protocol()})
    simulation.set_tolerance(1e-10, 1e-10)
    simulation.pre(3000)
    return simulation


def run_myokit(pre, post, duration: float, tolerance: float) -> float:
    """ΔG from Myokit, which is spared the cost of recording traces."""
    import myokit

    simulation = myokit_simulation()
    simulation.reset()
    simulation.set_tolerance(abs_tol=tolerance / 100, rel_tol=tolerance)
    for label, onsets, width in (("pre", pre, PRE_WIDTH), ("post", post, POST_WIDTH)):
        protocol = myokit.Protocol()
        for onset in onsets:
            protocol.schedule(1, onset, width)
        simulation.set_protocol(protocol, label)
    simulation.run(duration, log=myokit.LOG_NONE)
    return delta_g(simulation.state()[STATES.index("p0")])


def run_brian2(isi: float, spikes: int, duration: float) -> tuple[float, float]:
    """ΔG from Brian2's C++ standalone RK4 at 0.01 ms, and the seconds in its loop alone."""
    import brian2

    text = re.sub(r"if\((.*?), (.*), (.*)\)", r"int(\1) * (\2) + int(not \1) * (\3)", EQUATIONS)
    text = re.sub(r"^(\w+)' = (.*)", r"d\1/dt = (\2) / ms", text, flags=re.MULTILINE)
    lines = [f"{line} : 1" for line in text.replace("^", "**").splitlines()]
    period, width = round(isi / 0.01), round(PRE_WIDTH / 0.01)
    lines += [
        f"pre = int(t_in_timesteps % {period} < {width} and t_in_timesteps < {period * spikes})"
        " : 1 (constant over dt)",
        "post : 1",
    ]
    rest = dict(zip(STATES, myokit_simulation().default_state(), strict=True))
    with tempfile.TemporaryDirectory() as folder:
        brian2.set_device("cpp_standalone", directory=folder)
        brian2.defaultclock.dt = 0.01 * brian2.ms
        cell = brian2.NeuronGroup(1, "\n".join(lines), method="rk4")
        cell.set_states(rest)
        brian2.Network(cell).run(duration * brian2.ms, namespace={})
        fastest = math.inf
        for _ in range(3):
            brian2.device.run(with_output=False)
            fastest = min(fastest, brian2.device._last_run_time)
        return delta_g(float(cell.p0[0])), fastest
