"""The discrete-state synapse of Abarbanel, Talathi, Gibb and Rabinovich (2005).

>>> import discsyn
>>> round(discsyn.simulate(discsyn.Protocol.pair(delay=5)).delta_g, 2)
0.52
"""

from . import theory
from .claims import Claim, check_claims
from .classics.minutes import TimeCourse, time_course
from .classics.preset import fit_classics
from .classics.published import STUDIES
from .classics.rivals import RULES, Rule
from .classics.table import Classic, check_classics
from .constants import PARAMETERS
from .documents import dump_experiment, load_experiment
from .errors import DiscsynError, InputError, IntegrationError
from .experiment import Experiment, Stage
from .fitting import Comparison, Fit, compare, fit, fit_rivals, predict
from .measurements import Measurements
from .parameters import BLOCKERS, PRESETS, Parameters
from .protocols import Protocol
from .readers.reading import Question, Reading
from .readers.spikes import SpikeTrain, read_spike_file, read_spikes
from .readers.strengths import read_measurements
from .schemes import Scheme, Transition
from .simulation import Result, simulate
from .stages import RECIPES, run_stages
from .sweeps import Curve, HeatMap, frequency_curve, heat_map, sweep, timing_curve
from .synapses import Synapses, simulate_synapses
from .synchrony import CoupledRun, Coupling, LockingCurve, couple, locking_curve

__version__ = "0.1.0"

__all__ = [
    "BLOCKERS",
    "PARAMETERS",
    "PRESETS",
    "RECIPES",
    "RULES",
    "STUDIES",
    "Claim",
    "Classic",
    "Comparison",
    "CoupledRun",
    "Coupling",
    "Curve",
    "DiscsynError",
    "Experiment",
    "Fit",
    "HeatMap",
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
    "SpikeTrain",
    "Stage",
    "Synapses",
    "TimeCourse",
    "Transition",
    "check_claims",
    "check_classics",
    "compare",
    "couple",
    "dump_experiment",
    "fit",
    "fit_classics",
    "fit_rivals",
    "frequency_curve",
    "heat_map",
    "load_experiment",
    "locking_curve",
    "predict",
    "read_measurements",
    "read_spike_file",
    "read_spikes",
    "run_stages",
    "simulate",
    "simulate_synapses",
    "sweep",
    "theory",
    "time_course",
    "timing_curve",
]
