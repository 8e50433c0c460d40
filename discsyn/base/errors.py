"""The errors that discsyn raises on purpose. Their messages are written for users."""

import inspect
import warnings
from collections.abc import Iterable
from difflib import get_close_matches


class DiscsynError(Exception):
    """Any failure whose message can be shown to a user as it is.

    Examples
    --------
    >>> try:
    ...     Protocol.burst(isi=0.2)
    ... except DiscsynError as error:
    ...     print(error)
    Spike interval (isi) must be at least 1 ms (got 0.2): closer pulses would merge into one.
    """


class InputError(DiscsynError, ValueError):
    """A value, name or file that cannot be used.

    Parameters
    ----------
    message : str
        The cause, for a user.
    flag : str
        The command line's way to mend it, if there is one.

    Examples
    --------
    >>> Parameters(etta=3)
    Traceback (most recent call last):
    discsyn.base.errors.InputError: Unknown parameter 'etta'. Did you mean eta?
    """

    def __init__(self, message: str, flag: str = "") -> None:
        super().__init__(message)
        self.flag = flag


class IntegrationError(DiscsynError, RuntimeError):
    """The equations could not be solved with these parameters.

    Examples
    --------
    >>> simulate(Protocol([0]), {"i_soma": 150})  # doctest: +ELLIPSIS
    Traceback (most recent call last):
    discsyn.base.errors.IntegrationError: With these parameters the cell never comes to rest...
    """


class DiscsynWarning(UserWarning):
    """A warning about a run, whose message can be shown to a user as it is.

    Examples
    --------
    >>> issubclass(IdleSettingWarning, DiscsynWarning)
    True
    """


class IdleSettingWarning(DiscsynWarning):
    """A setting was given that has no effect on the run.

    Examples
    --------
    >>> import warnings
    >>> with warnings.catch_warnings(record=True, action="always") as caught:
    ...     experiment = Experiment.of(pre=[0])
    >>> print(caught[0].message)
    Setting pre has no effect with protocol=burst: choose protocol="free".
    """


def warn_of_idle(message: str) -> None:
    warn_caller(message, IdleSettingWarning)


def warn_caller(message: str, category: type[DiscsynWarning] = DiscsynWarning) -> None:
    """Warn at the line of the first caller outside this package."""
    package, level = __name__.partition(".")[0], 1
    frame = inspect.currentframe()
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] == package:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)


def quoted(value: object, limit: int = 40) -> str:
    """A user's value on one short line, for a message."""
    try:
        text = repr(value)
    except ValueError:  # Python's limit on the digits of an integer
        text = "a number of thousands of digits"
    return text if len(text) <= limit else text[:limit] + "…"


def unknown(kind: str, name: object, known: Iterable[str]) -> InputError:
    """The error for a name that does not exist, with the nearest ones that do."""
    names = list(known)
    if len(names) <= 10:
        advice = f" Choose from: {', '.join(names)}."
    elif close := get_close_matches(str(name)[:40].lower(), names):
        advice = f" Did you mean {' or '.join(close)}?"
    else:
        advice = ""
    return InputError(f"Unknown {kind} {quoted(name)}.{advice}")
