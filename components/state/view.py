"""The settings that choose what is shown, as opposed to what is simulated."""

from discsyn import RULES, STUDIES
from discsyn.base.settings import Choice, Flag, Number, Setting, Text
from discsyn.charts.run_view import PANELS, SHOW_RATES, SHOWN_REPEAT, SINGLE, ZOOM
from discsyn.evidence.classics import GROUPS
from discsyn.model.constants import GROUPS as PARAMETER_GROUPS
from discsyn.runs.coupled.synchrony import CONDUCTANCE, DRIVE, INPUT_FREQUENCY, SITE
from discsyn.runs.experiment import MAX_STAGES
from discsyn.runs.sweeping.axes import AXES
from discsyn.runs.synapses import SEED, SYNAPSES

from . import file_settings, practical
from .file_settings import REFIT as REFIT  # released here

PAGE = Choice(
    "page",
    "Page",
    "explore",
    {
        "explore": "Explore",
        "lessons": "Lessons",
        "stages": "Slice practical",
        "classics": "Classic experiments",
        "measurements": "Your recordings",
        "spikes": "Your spike trains",
        "curves": "Curves",
        "synchrony": "Synchrony",
        "model": "Model and claims",
    },
    "The page that is shown.",
)
CURVE = Choice(
    "curve",
    "Curve",
    "frequency",
    {
        "frequency": "Frequency (Fig. 3)",
        "timing": "Spike timing (Fig. 4)",
        "doublet": "Doublets (Figs 5–7)",
        "voltage": "Holding voltage",
        "stimulus": "Stimulus strength",
        "currents": "Synaptic currents",
        "rates": "Rates against calcium (Fig. 2)",
        "sensitivity": "What matters most",
        "sweep": "Any one parameter",
        "map": "Heat map of any two",
    },
    "What the change in strength is plotted against.",
)
AMONG = Choice(
    "among",
    "Constants",
    "all",
    {"all": "All"} | {title: title for title in PARAMETER_GROUPS if title != "Minutes"},
    "The group of constants that are ranked.",
)
CLASSIC = Choice(
    "classic",
    "Experiment",
    "tetanus",
    {key: group.title for key, group in GROUPS.items()},
    "A classic experiment at the CA3–CA1 synapse of the hippocampus.",
)
STUDY = Choice(
    "study",
    "Data",
    "sjostrom2001",
    {key: study.label for key, study in STUDIES.items()},
    "Published group means. A table of your own takes their place.",
)
RIVAL = Choice(
    "rival",
    "Rival rule",
    "none",
    {"none": "None"} | {name: rule.label for name, rule in RULES.items()},
    "Another published rule of plasticity, drawn beside this model.",
)


def _axis(name: str, label: str, default: str, low: float, high: float) -> list[Setting]:
    options = {
        key: axis.label if axis.short == axis.label else f"{axis.label} ({axis.short})"
        for key, axis in AXES.items()
    }
    return [
        Choice(name, label, default, options, "The setting that varies along this axis."),
        Number(f"{name}_from", "From", "", "", low, -1e6, 1e6, "Where this axis starts."),
        Number(f"{name}_to", "To", "", "", high, -1e6, 1e6, "Where this axis ends."),
    ]


# fmt: off
SHARED: list[Setting] = [
    PAGE, CURVE, AMONG, CLASSIC, STUDY, RIVAL,
    *_axis("axis", "Parameter", "eta", 1, 8),
    *_axis("x", "Horizontal axis", "frequency", 2, 30),
    *_axis("y", "Vertical axis", "eta", 1, 8),
    Number("points", "Points per axis", "", "", 41, 2, 316,
           "How finely each axis is sampled.", whole=True),
    ZOOM,
    SHOW_RATES,
    Flag("show_synapse", "Show the synapse", "In a lesson, shows the drawing before the result."),
    Flag("show_curve", "Show the outcome's curve", "Where this run lies among its neighbours."),
    SHOWN_REPEAT,
    Flag("embed", "Compact view", "Without the navigation, for a frame in a course page."),
    Flag("paper", "Show the paper's constants too", "Adds the same runs with the preprint preset."),
    SINGLE,
    SYNAPSES, SEED,
    Number("stage", "Stage", "", "", 1, 1, MAX_STAGES, "The stage being edited.", whole=True),
    Number("measured", "Measured strength", "G", "", 1.733, 0, 10,
           "G_AMPA/N_S at the end of the a/b experiment, as under Strength in the table."),
    INPUT_FREQUENCY, CONDUCTANCE, DRIVE, SITE,
    Text("lesson", "Lesson", "The lesson under way."),
    Number("step", "Step", "", "", 1, 1, 100, "The step of that lesson.", whole=True),
    PANELS,
    *practical.SHARED,
]
# fmt: on

PRIVATE = [*file_settings.PRIVATE, *practical.PRIVATE]

VIEW = {setting.name: setting for setting in (*SHARED, *PRIVATE)}
