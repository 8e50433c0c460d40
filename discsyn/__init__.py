"""The discrete-state synapse of Abarbanel, Talathi, Gibb and Rabinovich (2005).

Times are in ms, and ΔG is the lasting change in strength as a fraction. These tables go by name:

PARAMETERS
    Every constant's label, unit, default and range.
PRESETS
    The values in which each preset differs from the paper's.
BLOCKERS
    Drugs and bath changes, with the parameters that each takes to 0.
RECIPES
    Ready-made sequences, each with its `stages`.
RULES
    The rival rules of plasticity, each a `Rule`.
STUDIES
    Published data, each with its `measurements()`.

Examples
--------
>>> import discsyn
>>> discsyn.PARAMETERS["tau_ca"].unit
'ms'
>>> round(discsyn.simulate(discsyn.Protocol.pair(delay=5)).delta_g, 2)
0.52
"""

from .base.errors import (
    DiscsynError,
    DiscsynWarning,
    IdleSettingWarning,
    InputError,
    IntegrationError,
)
from .base.version import __version__ as __version__
from .data.measurements import Measurements
from .data.reading import AssumptionWarning, Question, Reading
from .evidence.ca1_preset import fit_classics
from .evidence.claims import Claim, check_claims
from .evidence.classics import Classic, check_classics
from .evidence.published import STUDIES
from .fitting import Comparison, Fit, GroupFits, compare, fit, fit_csv, fit_rivals, predict
from .fitting.rivals import RULES, Rule
from .model.constants import PARAMETERS
from .model.parameters import BLOCKERS, PRESETS, Parameters
from .model.protocols import Protocol
from .model.schemes import Scheme, Transition
from .old_names import keep_old_names
from .output.documents import dump_experiment, load_experiment
from .output.interactive import interactive_figure
from .readers.measurements.read import read_measurements
from .readers.spike_trains.read import SpikeTrain, read_spike_file, read_spikes
from .runs import theory
from .runs.coupled.synchrony import CoupledRun, Coupling, LockingCurve, couple, locking_curve
from .runs.driven.driving import drive
from .runs.driven.outcome import DrivenRun
from .runs.experiment import Experiment, Stage
from .runs.result import Result
from .runs.simulation import simulate
from .runs.staged.minutes import TimeCourse, time_course
from .runs.staged.sequences import RECIPES, run_stages, saturated_recipe
from .runs.staged.slices import SimulatedSlice, record_slice
from .runs.sweeping.ranking import Sensitivity, sensitivity
from .runs.sweeping.sweeps import Curve, HeatMap, frequency_curve, heat_map, sweep, timing_curve
from .runs.synapses import Synapses, simulate_synapses

__all__ = [
    "BLOCKERS",
    "PARAMETERS",
    "PRESETS",
    "RECIPES",
    "RULES",
    "STUDIES",
    "AssumptionWarning",
    "Claim",
    "Classic",
    "Comparison",
    "CoupledRun",
    "Coupling",
    "Curve",
    "DiscsynError",
    "DiscsynWarning",
    "DrivenRun",
    "Experiment",
    "Fit",
    "GroupFits",
    "HeatMap",
    "IdleSettingWarning",
    "InputError",
    "IntegrationError",
    "LockingCurve",
    "Measurements",
    "Parameters",
    "Protocol",
    "Question",
    "Reading",
    "Result",
    "Rule",
    "Scheme",
    "Sensitivity",
    "SimulatedSlice",
    "SpikeTrain",
    "Stage",
    "Synapses",
    "TimeCourse",
    "Transition",
    "check_claims",
    "check_classics",
    "compare",
    "couple",
    "drive",
    "dump_experiment",
    "fit",
    "fit_classics",
    "fit_csv",
    "fit_rivals",
    "frequency_curve",
    "heat_map",
    "interactive_figure",
    "load_experiment",
    "locking_curve",
    "predict",
    "read_measurements",
    "read_spike_file",
    "read_spikes",
    "record_slice",
    "run_stages",
    "saturated_recipe",
    "sensitivity",
    "simulate",
    "simulate_synapses",
    "sweep",
    "theory",
    "time_course",
    "timing_curve",
]

keep_old_names(__name__, listed_as="discsyn")
