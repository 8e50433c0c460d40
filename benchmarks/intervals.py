"""How often a fit's 95% intervals hold the truth, on synthetic data with seeded noise."""

from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np
from timing import verdict

import discsyn
from discsyn import Measurements, Stage
from discsyn.data.measurements import synthetic_example

EXAMPLE = {"f_scale": 0.2, "g_scale": 0.3, "ca_t": 2.8e-5}
SLICES = {"preset": "slice", "f_scale": 0.002, "g_scale": 0.001, "jump": 0.5}
Maker = Callable[[np.random.Generator], Measurements]


def table() -> Maker:
    """The page's synthetic example, with fresh noise."""
    data = discsyn.read_measurements(synthetic_example().encode())
    exact = discsyn.predict(data.protocols, EXAMPLE)
    return lambda random: replace(data, delta_g=random.normal(exact, 0.05))


def slopes_of(course: discsyn.TimeCourse, random: np.random.Generator) -> np.ndarray:
    """Slices differ by 25% in their change and drift by 5%, and each point has 4% of noise."""
    change = (course.percent - 100) * random.normal(1, 0.25)
    drift = random.normal(0, 5) * course.minutes / course.minutes[-1]
    return random.normal(100 + change + drift, 4) / 200


def courses(each: int) -> Maker:
    exact = {
        (hz, pulses): discsyn.time_course(Stage(isi=1000 / hz, spikes=pulses), model=SLICES)
        for hz, pulses in ((100, 100), (1, 900))
    }

    def make(random: np.random.Generator) -> Measurements:
        lines = ["Hz,pulses,slice,min,slope (mV/ms)"]
        for number, ((hz, pulses), course) in enumerate([*exact.items()] * each):
            points = zip(course.minutes, slopes_of(course, random), strict=True)
            lines += [f"{hz},{pulses},{number},{minute},{slope}" for minute, slope in points]
        return discsyn.read_measurements("\n".join(lines).encode())

    return make


def cover(name: str, make: Maker, truth: Mapping, start: Mapping, free: list[str], seeds: int):
    true = discsyn.Experiment.of(**truth)
    held, flagged, hidden = np.zeros((3, len(free)), int)
    for seed in range(seeds):
        found = discsyn.fit(make(np.random.default_rng(seed)), start, free, seed=seed)
        for index, key in enumerate(free):
            low, high = found.intervals[key]
            held[index] += low <= true[key] <= high
            flagged[index] += key in found.undetermined
            is_far = not 1 / 3 < found.parameters[key] / true[key] < 3
            hidden[index] += is_far and key not in found.undetermined
    print(f"{name}, {seeds} seeds (target 85% for each: {verdict(held.min() >= 0.85 * seeds)})")
    for key, *counts in zip(free, held, flagged, hidden, strict=True):
        print("  {}: held {}, undetermined {}, off threefold and unflagged {}".format(key, *counts))


def two_groups(knockout: Mapping, each: int = 4) -> Maker:
    models = {"WT": SLICES, "KO": {**SLICES, **knockout}}
    exact = {n: discsyn.time_course(Stage(isi=10, spikes=100), model=m) for n, m in models.items()}

    def make(random: np.random.Generator) -> Measurements:
        lines = ["Hz,pulses,group,slice,min,slope (mV/ms)"]
        for number, (group, course) in enumerate([*exact.items()] * each):
            points = zip(course.minutes, slopes_of(course, random), strict=True)
            lines += [f"100,100,{group},{number},{minute},{slope}" for minute, slope in points]
        return discsyn.read_measurements("\n".join(lines).encode())

    return make


def cover_differences(name: str, knockout: Mapping, free: list[str], seeds: int) -> None:
    make, held, clear = two_groups(knockout), *np.zeros((2, len(free)), int)
    for seed in range(seeds):
        data = make(np.random.default_rng(seed))
        found = discsyn.fit(data, "slice", free, seed=seed, by_group=True).differences["KO"]
        for index, key in enumerate(free):
            _, low, high = found[key]
            held[index] += low <= knockout.get(key, SLICES[key]) - SLICES[key] <= high
            clear[index] += not low <= 0 <= high
    print(f"{name}, {seeds} seeds (target 85% for each: {verdict(held.min() >= 0.85 * seeds)})")
    for key, *counts in zip(free, held, clear, strict=True):
        print("  {}: held {}, left out 0 in {}".format(key, *counts))


def main() -> None:
    for name, knockout in (("Half the kinase", {"f_scale": 0.001}), ("No difference", {})):
        for free in (["f_scale", "jump"], ["f_scale", "g_scale", "jump"]):
            cover_differences(name, knockout, free, 40)
    default, slice_free = list(discsyn.fitting.DEFAULT_FREE), ["f_scale", "g_scale", "jump"]
    for each, seeds in ((3, 60), (1, 40)):
        name = f"{2 * each} time courses"
        cover(name, courses(each), SLICES, {"preset": "slice"}, slice_free, seeds)
    cover("30 pairings, three free", table(), EXAMPLE, {}, list(EXAMPLE), 60)
    cover("30 pairings, the default six", table(), EXAMPLE, {}, default, 40)


if __name__ == "__main__":
    main()
