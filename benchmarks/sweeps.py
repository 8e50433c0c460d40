"""A 161-point timing curve beside a Myokit loop, both on two cores, and the gain from threads.

A short curve gains little from a second thread, because of its serial part. We do not compute
several points at once with SIMD, because the compiler cannot vectorise our table look-ups.
"""

import hashlib
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial

import numpy as np
from peers import myokit_simulation, run_myokit
from timing import race, verdict

import discsyn

DELAYS = list(range(-80, 81))
TAIL = 150.0  # ms after the last spike; about where discsyn finds that a run has settled
BLOCKS = [bytes(2_000_000)] * 10  # hashing frees the GIL, so it shows what two cores can give


def myokit_point(tolerance: float, delay: float, repeats: int = 1) -> float:
    starts = range(0, 1000 * repeats, 1000)
    pre, post = ([start + max(sign * delay, 0) for start in starts] for sign in (-1, 1))
    return run_myokit(pre, post, starts[-1] + abs(delay) + TAIL, tolerance)


def repeated_curve(processes: ProcessPoolExecutor, tolerance: float) -> None:
    """60 pairs at 1 Hz, with Myokit at the tolerance that one pair needs."""
    run, found = discsyn.Experiment("pair", repeats=60), {}
    point = partial(myokit_point, tolerance, repeats=60)
    seconds = race(
        {
            "discsyn": lambda: found.update(ours=discsyn.sweep(run, "delay", DELAYS).delta_g),
            "myokit": lambda: found.update(theirs=list(processes.map(point, DELAYS, chunksize=9))),
        },
        rounds=3,
    )
    lead, gap = (
        seconds["myokit"] / seconds["discsyn"],
        np.abs(found["ours"] - found["theirs"]).max(),
    )
    print(
        f"60 pairs at 1 Hz: {seconds['discsyn']:.2f} s, {lead:.0f}× Myokit, {gap:.0e} apart "
        f"(target 50×: {verdict(lead >= 50)})"
    )


def main() -> None:
    with (
        ProcessPoolExecutor(2, initializer=myokit_simulation) as processes,  # it holds the GIL
        ThreadPoolExecutor(1) as one,
        ThreadPoolExecutor(2) as two,
    ):

        def myokit(tolerance: float) -> np.ndarray:
            return np.array(
                list(processes.map(partial(myokit_point, tolerance), DELAYS, chunksize=9))
            )

        exact = myokit(1e-10)
        ours = np.abs(discsyn.timing_curve(DELAYS).delta_g - exact).max()
        tolerances = [10 ** (-step / 2) for step in range(6, 17)]
        errors = {tolerance: np.abs(myokit(tolerance) - exact).max() for tolerance in tolerances}
        loosest = next(tolerance for tolerance, error in errors.items() if error <= 1e-3)
        repeated_curve(processes, loosest)
        both_cores = partial(discsyn.timing_curve, DELAYS)
        peers = race({"discsyn": both_cores, "myokit": partial(myokit, loosest)}, rounds=20)
        threads = race(
            {
                "one": partial(both_cores, executor=one),
                "two": both_cores,
                "hash, one": lambda: list(one.map(hashlib.sha512, BLOCKS)),
                "hash, two": lambda: list(two.map(hashlib.sha512, BLOCKS)),
            },
            rounds=300,
        )
    lead = peers["myokit"] / peers["discsyn"]
    gain = threads["one"] / threads["two"]
    print(f"discsyn, two threads:  {peers['discsyn'] * 1e3:6.1f} ms, error {ours:.0e}")
    print(f"Myokit, two processes: {peers['myokit'] * 1e3:6.1f} ms, error {errors[loosest]:.0e}")
    print(f"{lead:.1f}× Myokit at rtol {loosest:.0e} (target 10×: {verdict(lead >= 10)})")
    print(f"two threads over one: {gain:.2f}× (target 1.7×: {verdict(gain >= 1.7)})")
    print(f"  for hashing, on this machine now: {threads['hash, one'] / threads['hash, two']:.2f}×")


if __name__ == "__main__":
    main()
