"""`drive` on a million samples, beside SciPy's LSODA on the same equations."""

import numpy as np
from scipy.integrate import odeint
from timing import race, verdict

from discsyn import Parameters, drive

SAMPLES, PEERS_SAMPLES = 1_000_000, 20_000


def traces(count: int, step: float) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """Time, noisy calcium and voltage, and spikes: five transients a second, and then rest."""
    time, noise = step * np.arange(count), np.random.default_rng(0).normal(size=count)
    pre = np.arange(10, time[-1] - 1000, 200)
    since = np.where((time >= pre[0]) & (time < pre[-1] + 200), (time - pre[0]) % 200, np.inf)
    calcium = 1 + 7 * np.exp(-since / 30) + 0.05 * noise
    return time, calcium, -77 + 50 * np.exp(-since / 5) + 0.3 * noise, pre


def by_scipy(time: np.ndarray, calcium: np.ndarray) -> float:
    k = Parameters()

    def slope(y: np.ndarray, t: float) -> list[float]:
        rise, (p, d, low, high, locked) = max(np.interp(t, time, calcium) - 1, 0), y.tolist()
        f, g = k.rate_scale * p * d**k.eta, k.rate_scale * d * p**k.eta
        raising, locking = f * low - g * high, k.b * f * (high - k.a_over_b * locked)
        drive_p = rise**k.hill_p / (k.xi_p**k.hill_p + rise**k.hill_p)
        drive_d = k.alpha * rise**k.hill_d / (k.xi_d**k.hill_d + rise**k.hill_d)
        sensors = [drive_p * (1 - p) - p / k.tau_p, drive_d * (1 - d) - d / k.tau_d]
        return [*sensors, -raising, raising - locking, locking]

    states = odeint(slope, [0, 0, 0.75, 0.25, 0], time, rtol=1e-6, atol=1e-7, hmax=time[1])
    return float(states[-1, 2:] @ [2 / 3, 2, 2] - 1)


def million(step: float) -> dict[str, float]:
    time, calcium, voltage, pre = traces(SAMPLES, step)
    contenders = {
        "calcium": lambda: drive(time, calcium),
        "voltage": lambda: drive(time, voltage=voltage, pre=pre),
    }
    return race(contenders, rounds=3)


def main() -> None:
    time, calcium, *_ = traces(PEERS_SAMPLES, 0.1)
    both = {"drive": lambda: drive(time, calcium).delta_g, "LSODA": lambda: by_scipy(time, calcium)}
    seconds = race(both, rounds=3)
    print(
        f"{PEERS_SAMPLES:,} samples: {seconds['LSODA'] / seconds['drive']:.0f}× as fast as LSODA, "
        f"and ΔG differs by {abs(both['drive']() - both['LSODA']()):.0e}"
    )
    for step in (0.025, 0.1, 1):
        for name, taken in million(step).items():
            words = f"{taken:.2f} s (target 1 s: {verdict(taken <= 1)})"
            print(f"A million samples of {name}, {step:g} ms apart: {words}")


if __name__ == "__main__":
    main()
