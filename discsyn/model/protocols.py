"""Stimulation protocols: spike times as data, with factories for the usual ones."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from ..base.errors import InputError
from ..base.quantities import MINUTE
from ..base.settings import MAX_SPIKES, Choice, Number, OptionalNumber, Times, check_spike_count
from ..display.wording import counted
from .calcium_step import HEIGHT, LENGTH, CalciumStep

MAX_DURATION = 30 * MINUTE  # ms from the first spike to the last
THETA_PERIOD = 200.0  # ms between the starts of theta bursts
REPEATED_ONCE = "These calcium steps are repeated already. For any other pattern, use drive."

# fmt: off
ISI = Number("isi", "Spike interval", "ISI", "ms", 60, 1, 100_000,
             "The time from one presynaptic spike to the next.",
             why_low="closer pulses would merge into one")
SPIKES = Number("spikes", "Number of spikes", "n", "", 10, 1, MAX_SPIKES,
                "How many presynaptic spikes the burst holds.", whole=True)
DELAY = Number("delay", "Delay, post − pre", "τ", "ms", 5, -10_000, 10_000,
               "From the presynaptic spike to the (last) postsynaptic one; negative is post first.")
GAP = Number("gap", "Gap in a double spike", "Δt", "ms", 10, 1, 10_000,
             "Between the two spikes of a postsynaptic doublet. (Most books' Δt is our τ.)",
             why_low="closer pulses would merge into one")
BURSTS = Number("bursts", "Number of bursts", "n_θ", "", 5, 1, 9000,
                "How many bursts of four spikes at 100 Hz are given, 200 ms apart.", whole=True)
REPEATS = Number("repeats", "Repeats", "N", "", 1, 1, MAX_SPIKES,
                 "How many times the whole pattern is given.", whole=True)
RATE = Number("rate", "Repeat rate", "r", "Hz", 1, 0.001, 1000,
              "How many repeats start each second.")
HOLD = OptionalNumber("hold", "Voltage clamp", "V_hold", "mV", None, -100, 40,
                      "Holds the whole cell at this voltage; leave it empty for a free cell.",
                      absent="off")
WAIT = OptionalNumber("wait", "Wait before it", "", "min", None, 0, 1440,
                      "Minutes since the stage before; leave it empty for lock-in to be complete.",
                      absent="long")
STIMULUS = Number("stimulus", "Stimulus strength", "", "", 1, 0, 2,
                  "A stronger stimulus excites more fibres, whose currents add up. 0.25 is weak.")
SECOND_STIMULUS = Number("second_stimulus", "Second pathway's stimulus", "", "", 1, 0, 2,
                         "The strength of the stimulus to the second pathway. 0.25 is weak.")
OFFSET = Number("offset", "Time between pathways", "", "ms", 0, -60_000, 60_000,
                "From the first pathway's first spike to the second's; negative is second first.")
ELECTRODE = Choice("electrode", "Stimulate", "first",
                   {"first": "The first pathway", "second": "The second", "both": "Both at once"},
                   "Which of two pathways onto the dendrite gets the presynaptic spikes.")
# fmt: on
PRE = Times("pre", "Presynaptic spike times", "Times in ms, separated by commas or spaces.")
POST = Times("post", "Postsynaptic spike times", "Times in ms, separated by commas or spaces.")
SECOND = Times("second", "Second pathway's spike times", PRE.hint)


@dataclass(frozen=True)
class Protocol:
    """The spikes that a synapse is given, or else a `calcium_step`.

    `burst`, `pair`, `doublet`, `theta_burst`, `pairing` and `two_pathways` make the usual ones.

    Parameters
    ----------
    pre, post : sequence of float
        Onsets of presynaptic and postsynaptic pulses, in ms unless they carry a unit. They may be
        unsorted or negative, and may number 100,000 within 30 minutes.
    description : str
        Words for a title.
    second : sequence of float
        The presynaptic spikes of a second pathway onto the same dendrite.
    calcium : CalciumStep, optional
        What `calcium_step` sets.

    Examples
    --------
    >>> Protocol(pre=[0, 100], post=[5]).duration
    100.0
    >>> Protocol.pair(10).repeated(60, rate=1)
    <Protocol: A spike pair with τ = 10 ms, 60 times at 1 Hz>
    """

    pre: Sequence[float] = ()
    post: Sequence[float] = ()
    description: str = field(default="", compare=False)
    second: Sequence[float] = field(default=(), kw_only=True)
    calcium: CalciumStep | None = field(default=None, kw_only=True)
    start: float = field(init=False, repr=False)  # the time of the first spike
    end: float = field(init=False, repr=False)  # and of the last

    def __post_init__(self) -> None:
        object.__setattr__(self, "pre", PRE.check(self.pre))
        object.__setattr__(self, "post", POST.check(self.post))
        object.__setattr__(self, "second", SECOND.check(self.second))
        check_spike_count(sum(map(len, self.trains)))
        ends = [train[end] for train in self.trains if train for end in (0, -1)] or [0.0]
        if self.calcium:
            if any(self.trains):
                raise InputError("A step sets the calcium itself, so spikes cannot go with it.")
            ends = [0.0, self.calcium.end]
        object.__setattr__(self, "start", min(ends))
        object.__setattr__(self, "end", max(ends))
        _check_duration(self.duration)
        if not self.description:
            counts = f"{len(self.pre):,} presynaptic and {len(self.post):,} postsynaptic spikes"
            if self.second:
                counts += f", and {len(self.second):,} on the second pathway"
            object.__setattr__(self, "description", counts)

    def __repr__(self) -> str:
        return f"<Protocol: {self.description[:150]}>"

    @property
    def duration(self) -> float:
        return self.end - self.start

    @property
    def trains(self) -> tuple[Sequence[float], ...]:
        return self.pre, self.post, self.second

    @classmethod
    def burst(cls, isi: float, spikes: int = 10) -> "Protocol":
        """Evenly spaced presynaptic spikes."""
        isi, count = ISI.check(isi), int(SPIKES.check(spikes))
        words = f"{count:,} presynaptic spikes at {1000 / isi:.3g} Hz"
        return cls(
            pre=[isi * index for index in range(count)],
            description=words if count > 1 else "One presynaptic spike",
        )

    @classmethod
    def pair(cls, delay: float) -> "Protocol":
        """A presynaptic spike at 0 and a postsynaptic one at `delay`."""
        delay = DELAY.check(delay)
        return cls([0.0], [delay], f"A spike pair with τ = {delay:g} ms")

    @classmethod
    def doublet(cls, delay: float, gap: float = 10) -> "Protocol":
        """A presynaptic spike at 0 and two postsynaptic ones, the second at `delay`."""
        delay, gap = DELAY.check(delay), GAP.check(gap)
        words = f"A doublet with τ = {delay:g} ms and Δt = {gap:g} ms"
        return cls([0.0], [delay - gap, delay], words)

    @classmethod
    def theta_burst(cls, bursts: int = 5) -> "Protocol":
        """Bursts of four presynaptic spikes at 100 Hz, five bursts a second."""
        count = int(BURSTS.check(bursts))
        train = cls.burst(isi=10, spikes=4).repeated(count, 1000 / THETA_PERIOD)
        return cls(train.pre, description=counted(count, "theta burst"))

    @classmethod
    def pairing(cls) -> "Protocol":
        """The 100 pulses at 2 Hz of a pairing experiment, without its clamp.

        A protocol holds spikes alone, so this needs `hold`: `simulate(Protocol.pairing(), hold=0)`.
        """
        return cls.burst(isi=500, spikes=100)

    @classmethod
    def two_pathways(cls, isi: float, spikes: int = 10, offset: float = 0) -> "Protocol":
        """The same burst to both pathways, with the second's `offset` ms later."""
        isi, offset, burst = ISI.check(isi), OFFSET.check(offset), cls.burst(isi, spikes)
        when = f"the second {abs(offset):g} ms {'later' if offset > 0 else 'earlier'}"
        words = f"{counted(len(burst.pre), 'spike')} at {1000 / isi:.3g} Hz to both pathways"
        words += f", {when}" if offset else ""
        return cls(burst.pre, description=words, second=[time + offset for time in burst.pre])

    @classmethod
    def calcium_step(cls, height: float, length: float) -> "Protocol":
        """No spikes, but calcium at `height` times its basal level for `length` ms."""
        step = CalciumStep(HEIGHT.check(height), LENGTH.check(length))
        lasts = f"{step.length:g} ms" if step.length < 1000 else f"{step.length / 1000:g} s"
        return cls(description=f"Calcium at {step.height:g}× basal for {lasts}", calcium=step)

    def through(self, electrode: str) -> "Protocol":
        """With its presynaptic spikes given to the "first" pathway, the "second" or "both"."""
        if ELECTRODE.check(electrode) == "first":
            return self
        pre, to = (self.pre, "both pathways") if electrode == "both" else ((), "the second pathway")
        return Protocol(pre, self.post, f"{self.description} to {to}", second=self.pre)

    def swapped(self) -> "Protocol":
        """As the second pathway sees it: that one's spikes are `pre`."""
        return replace(self, pre=self.second, second=self.pre)

    def repeated(self, repeats: float, rate: float) -> "Protocol":
        """This protocol `repeats` times at `rate` Hz. Repeats that overlap are interleaved."""
        count, rate = int(REPEATS.check(repeats)), RATE.check(rate)
        if count == 1:
            return self
        period = 1000 / rate
        self.extent_if_repeated(count, rate)
        overlap = " (the repeats overlap)" if self.duration >= period else ""
        words = f"{self.description}, {count:,} times at {rate:g} Hz{overlap}"
        if self.calcium:
            if self.calcium.repeats > 1:
                raise InputError(REPEATED_ONCE)
            steps = self.calcium._replace(repeats=count, rate=rate)
            return Protocol(description=words, calcium=steps)
        pre, post, second = (
            [time + index * period for index in range(count) for time in train] if train else ()
            for train in self.trains
        )
        return Protocol(pre, post, words, second=second)

    def extent_if_repeated(self, repeats: int, rate: float) -> tuple[int, float]:
        """The count of spikes or steps, and the duration, checked without listing the spikes."""
        spikes = repeats * (self.calcium.repeats if self.calcium else sum(map(len, self.trains)))
        duration = self.duration + (repeats - 1) * 1000 / rate
        check_spike_count(spikes)
        _check_duration(duration)
        return spikes, duration


def _check_duration(duration: float) -> None:
    if duration > MAX_DURATION:
        raise InputError(
            f"A protocol may last at most {MAX_DURATION / MINUTE:g} minutes "
            f"(this one lasts {duration / MINUTE:.6g})."
        )
