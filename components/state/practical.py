"""The settings of the slice practical: which slice, its notebook, and the unknown bottles."""

from discsyn import BLOCKERS
from discsyn.base.settings import Choice, Flag, OptionalNumber, Setting, Text
from discsyn.runs.staged.slices import SLICE

PRACTICAL = "unknown-bottles"  # the lesson that is its handout
LETTERS = ("A", "B", "C")
SALINE, NO_CLASS = "saline", "none"
CONTENTS = {name: BLOCKERS[name].label for name in ("nmda", "kinase", "phosphatase", "ampa")}
CONTENTS[SALINE] = "Saline"

NEW_CLASS = "hebb-"  # starts a class's code, unless its link is older than the `hebbian` preset

OFF = "off"
STRENGTHS = {f"{step / 4:g}": f"{step / 4:g}" for step in range(1, 9)}
STRENGTHS |= {"0.25": "Weak (0.25)", "1": "Strong (1)"}
_SETTINGS = {OFF: "Test pulses only"} | STRENGTHS
_HOLDS = {f"{volts}": f"Held at {volts} mV".replace("-", "−") for volts in (-80, -55, -40, 0, 40)}

# fmt: off
KNOBS = (
    Choice("electrode_1", "Electrode 1", "1", _SETTINGS, "The stimulus of the next induction."),
    Choice("electrode_2", "Electrode 2", OFF, _SETTINGS, "The stimulus of the next induction."),
    Choice("cell", "Cell", OFF, {OFF: "Not held"} | _HOLDS, "Its clamp in the next induction."),
)
SHARED: list[Setting] = [
    SLICE,
    *KNOBS,
    Flag("input_output", "Input–output curve", "Shows the response against the stimulus."),
    Flag("average", "The average slice", "The model alone: no noise, drift or differences."),
    OptionalNumber("sweep", "Sweep", "", "min", None, -10, 1e5, "The minute of the chosen dot."),
    Choice("pathway", "Pathway", "test", {"test": "test", "control": "control"},
           "The pathway of the chosen dot."),
    Flag("notebook", "Notebook", "Shows the slices that you have kept."),
    OptionalNumber("window_from", "Measure from", "", "min", None, -1e5, 1e5,
                   "Minutes from the induction; by default five before the end.", absent="auto"),
    OptionalNumber("window_to", "to", "", "min", None, -1e5, 1e5,
                   "Minutes from the induction; by default the recording's end.", absent="end"),
    Flag("bottles", "Unknown bottles", "Shows your three bottles."),
    Text("washes", "Washes", "The events that wash a bottle in or out, as in A2,A4."),
    Text("class", "Class", "The code in a teacher's link.", longest=20),
]
# fmt: on
GROUP = Text("group", "Group", "The name to keep slices under; by default their events.", "", 60)
REASON = Text("reason", "Reason", "Why the slice is left out. The export keeps it.")
PRIVATE: list[Setting] = [
    GROUP,
    REASON,
    Text("reference", "Reference", "The group to compare with."),
]

# These are kept among the student's answers.
GUESSES = {
    letter: Choice(f"guess_{letter}", f"Bottle {letter}", "", {"": "Choose…"} | CONTENTS, "")
    for letter in LETTERS
}
REASONS = {letter: Text(f"why_{letter}", "Your reason", "", longest=1000) for letter in LETTERS}
OF_BOTTLES: dict[str, Setting] = {guess.name: guess for guess in GUESSES.values()}
OF_BOTTLES |= {reason.name: reason for reason in REASONS.values()}
OWN_NAME = Text("own_name", "Your name", "It decides your bottles and your slices.")
ON_THE_PAGE: tuple[str, ...] = (
    "group",
    "reason",
    "window_from",
    "window_to",
    OWN_NAME.name,
    *OF_BOTTLES,
)
ON_THE_PAGE += tuple(knob.name for knob in KNOBS)
