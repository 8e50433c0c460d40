"""The paper's 11 figures, computed with the given parameters and written as files."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..base.errors import InputError, quoted, warn_of_idle
from ..base.settings import Number, listed
from ..data.measurements import Measurements
from ..display.drawing import CHANGE, add_legend, literal  # noqa: F401 (released here)
from ..display.palette import COLOURS, series_colour
from ..model.parameters import Parameters
from ..model.schemes import as_scheme
from ..runs.coupled.synchrony import END, INPUT_GRID, Coupling, couple, for_synchrony, locking_curve
from ..runs.experiment import Experiment, Stage
from ..runs.from_arguments import ModelLike, parameters_of, under
from ..runs.progress import Progress, no_progress
from ..runs.sweeping.sweeps import frequency_curve, sweep, timing_curve
from ..runs.theory import steady_rates

USUAL_SIZE = 5.5, 3.6  # inches
_SIDE = Number("size", "Each side of a figure", "", "inches", 0, 2, 20, "")
_DPI = Number("dpi", "The resolution", "", "dots an inch", 130, 30, 1200, "")


def write_figures(
    folder: Path,
    parameters: ModelLike = None,
    suffix: str = "svg",
    measured: Measurements | None = None,
    progress: Progress = no_progress,
    *,
    size: Sequence[float] = USUAL_SIZE,
    dpi: float | None = None,
    titles: bool = True,
) -> list[Path]:
    """Write fig01 to fig11. Doublets with a 10 ms gap in `measured` are drawn on Fig. 5.

    `size` is the width and the height in inches, and `dpi` the dots an inch of a PNG.
    """
    resolution = _DPI.default if dpi is None else _DPI.check(dpi)
    width, height = _checked_size(size)
    if dpi is not None and suffix in ("svg", "pdf"):
        warn_of_idle(f"Setting dpi has no effect: the format {suffix} has no pixels. Choose png.")
    drawings: list[tuple[str, Callable[[Axes, Parameters], None]]] = [
        ("The three states", _scheme),
        ("Steady rates", _rates),
        ("Ten presynaptic spikes", _frequency),
        ("Spike pairs", partial(_timing, gap=None)),
        ("Doublets, Δt = 10 ms", partial(_timing, gap=10, measured=measured)),
        ("Doublets, Δt = 15 ms", partial(_timing, gap=15)),
        ("Doublets, Δt = 20 ms", partial(_timing, gap=20)),
        ("Locking at 0.1 mS/cm²", partial(_locking, conductance=0.1)),
        ("Locking at 0.2 mS/cm²", partial(_locking, conductance=0.2)),
        ("Input at 74 Hz from 300 ms", _calcium),
        ("Locked at 74 Hz", _voltages),
    ]
    constants = parameters_of(parameters)
    if measured and not any(map(_is_of_figure_5, measured.protocols)):
        warn_of_idle("The measurements are not drawn: Fig. 5 takes doublets with a gap of 10 ms.")
    paths = [folder / f"fig{number:02}.{suffix}" for number in range(1, len(drawings) + 1)]
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for number, (path, (title, draw)) in enumerate(zip(paths, drawings, strict=True), start=1):
            figure = Figure(figsize=(width, height), layout="constrained")
            axes = figure.add_subplot(title=f"Fig. {number}. {title}" if titles else "")
            axes.spines[["top", "right"]].set_visible(False)
            draw(axes, constants)
            add_legend(axes)
            figure.savefig(path, dpi=resolution)
            progress(number / len(paths))
    except OSError as error:
        raise InputError(f"Cannot write to {str(folder)!r}: {error.strerror}.") from None
    return paths


def _checked_size(size: Sequence[float]) -> list[float]:
    sides = listed(size, "The size")
    if len(sides) != 2:
        raise InputError(f"The size is a width and a height, in inches (got {quoted(size)}).")
    return [_SIDE.check(side) for side in sides]


def _is_of_figure_5(protocol: Stage) -> bool:
    return (protocol.protocol, protocol.gap) == ("doublet", 10)


def _scheme(axes: Axes, parameters: Parameters) -> None:
    scheme = as_scheme("three_state", parameters)
    points = 10 * min(axes.figure.bbox.width / axes.figure.dpi / USUAL_SIZE[0], 1)
    for level, (name, strength) in enumerate(zip(scheme.names, scheme.conductances, strict=True)):
        box = {"boxstyle": "round,pad=0.7", "fc": "white", "ec": COLOURS[f"p{level}"], "lw": 3}
        axes.text(
            level,
            0,
            f"{level}: {name}\nstrength {strength:.2g}",
            ha="center",
            va="center",
            bbox=box,
            size=points,
        )
    for move in scheme.transitions:
        middle, way = (move.source + move.target) / 2, move.target - move.source
        arrow = {"arrowstyle": "->", "color": COLOURS["f" if move.f else "g"], "lw": 2}
        axes.annotate(
            "", (middle + way / 6, way / 12), (middle - way / 6, way / 12), arrowprops=arrow
        )
        axes.text(middle, way / 4, move.label, ha="center", va="center", size=points)
    axes.set(xlim=(-0.4, 2.4), ylim=(-1, 1))
    axes.set_axis_off()


def _rates(axes: Axes, parameters: Parameters) -> None:
    rises = np.linspace(0, 20, 201)
    f, g = steady_rates(rises, parameters)
    axes.plot(rises, f, color=COLOURS["f"], label="f (kinases)")
    axes.plot(rises, g, "--", color=COLOURS["g"], label="g (phosphatases)")
    axes.set(xlabel="Rise in calcium, ΔCa", ylabel="Rate (1/ms)")


def _frequency(axes: Axes, parameters: Parameters) -> None:
    for block, marker, colour, label in (
        ([], "o", "strength", "no blocker"),
        (["phosphatase"], "^", "f", "okadaic acid (g = 0)"),
        (["kinase"], "v", "g", "K252a (f = 0)"),
    ):
        curve = frequency_curve(np.geomspace(1, 100, 50), parameters, block=block)
        curve.plot(axes, marker=marker, ms=3, color=COLOURS[colour], label=label)
    axes.set(xscale="log")


def _timing(
    axes: Axes, parameters: Parameters, gap: float | None, measured: Measurements | None = None
) -> None:
    curve = timing_curve(np.arange(-80, 100.1, 0.5), parameters, doublet_gap=gap)
    curve.plot(axes, color=COLOURS["strength"], label="model, one pairing")
    if measured is None:
        return
    for index, ((series, protocol), rows) in enumerate(measured.groups().items()):
        if _is_of_figure_5(protocol):
            colour, label = series_colour(index), literal(series)
            delays = [measured.protocols[row].delay for row in rows]
            points = delays, measured.delta_g[rows], measured.error[rows]
            axes.errorbar(*points, fmt="o", ms=3, color=colour, label=f"measured: {label}")
            model = under(Experiment(parameters=parameters), measured.protocols[rows[0]])
            real = sweep(model, "delay", np.arange(-100, 101, 2))
            real.plot(axes, ls=":", color=colour, label=f"model, ×{protocol.repeats}")


def _locking(axes: Axes, parameters: Parameters, conductance: float) -> None:
    for plastic, style, colour in ((False, "^", "static"), (True, "v", "strength")):
        curve = locking_curve(INPUT_GRID, Coupling(conductance, plastic), for_synchrony(parameters))
        window = curve.window()
        label = "plastic" if plastic else "static"
        label += f": 1:1 from {window[0]:g} to {window[1]:g} Hz" if window else ": no 1:1 locking"
        face = "none" if plastic else COLOURS[colour]
        curve.plot(axes, marker=style, ms=4, color=COLOURS[colour], mfc=face, label=label)


def _calcium(axes: Axes, parameters: Parameters) -> None:
    run = couple(74, None, for_synchrony(parameters))
    axes.plot(run.time, run.ca / 15, lw=0.7, color=COLOURS["ca"], label="Ca / 15")
    axes.plot(run.time, run.delta_g, color=COLOURS["strength"], label="ΔG")
    axes.set(xlabel="Time (ms)", xlim=(200, 1000))


def _voltages(axes: Axes, parameters: Parameters) -> None:
    run = couple(74, None, for_synchrony(parameters))
    late = run.time > END - 50
    for name, label in (("v_pre", "presynaptic"), ("v_soma", "soma"), ("v_dend", "dendrite")):
        axes.plot(run.time[late], getattr(run, name)[late], color=COLOURS[name], label=label)
    axes.set(xlabel="Time (ms)", ylabel="Voltage (mV)", ylim=(-100, 100))
