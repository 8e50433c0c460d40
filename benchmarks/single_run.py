"""Ten spikes at 10 Hz: discsyn, with traces, beside Myokit and Brian2."""

from functools import partial

from peers import run_brian2, run_myokit
from timing import race, verdict

import discsyn

TOLERANCES = [10 ** (-step / 2) for step in range(6, 19)]


def main() -> None:
    protocol = discsyn.Protocol.burst(isi=100, spikes=10)
    result = discsyn.simulate(protocol)
    duration = float(result.time[-1])
    myokit = partial(run_myokit, protocol.pre, [], duration)
    exact = myokit(1e-11)
    errors = {tolerance: abs(myokit(tolerance) - exact) for tolerance in TOLERANCES}
    ours = abs(result.delta_g - exact)
    matched = next(tolerance for tolerance in TOLERANCES if errors[tolerance] <= ours)
    loosest = next(tolerance for tolerance in TOLERANCES if errors[tolerance] <= 1e-3)

    seconds = race(
        {
            "discsyn": lambda: discsyn.simulate(protocol),
            "matched": lambda: myokit(matched),
            "loosest": lambda: myokit(loosest),
        },
        rounds=100,
    )
    brian_value, brian_seconds = run_brian2(100, 10, duration)
    warm = race({"discsyn": lambda: discsyn.simulate(protocol)}, rounds=500)["discsyn"]
    rows = [
        (f"Myokit, equal error (rtol {matched:.0e})", seconds["matched"], errors[matched], 4),
        (f"Myokit, error < 1e-3 (rtol {loosest:.0e})", seconds["loosest"], errors[loosest], 4),
        ("Brian2 C++ standalone RK4", brian_seconds, abs(brian_value - exact), 100),
    ]
    print(f"{'discsyn.simulate':38}{seconds['discsyn'] * 1e3:8.2f} ms  error {ours:.0e}")
    for name, time, error, target in rows:
        ratio = time / seconds["discsyn"]
        print(
            f"{name:38}{time * 1e3:8.2f} ms  error {error:.0e}  {ratio:6.1f}×"
            f"  (target {target}×: {verdict(ratio >= target)})"
        )
    # Brian2 is timed in one long loop, but discsyn above on caches that Myokit has just emptied.
    print(f"discsyn back to back: {warm * 1e3:.2f} ms, {brian_seconds / warm:.0f}× Brian2")


if __name__ == "__main__":
    main()
