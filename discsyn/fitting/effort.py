"""How many trials a fit takes, and how far it has come."""

import threading
from collections.abc import Callable

from ..runs.progress import Progress
from .search import CANDIDATES, FOLDS, ROUNDS


def expected_trials(free: int) -> int:
    """About how many parameter sets a fit scores."""
    steps = sum(survivors * steps for survivors, steps in ROUNDS)
    return CANDIDATES + (FOLDS + 1) * steps * (free + 1) * 3 // 4


def walked(free: int) -> int:
    """About how many more its intervals take."""
    return 2 * free * 25 * free


def heartbeat_for(
    progress: Progress, free: int, searches: int = 1, walks: bool = False
) -> Callable[..., None]:
    """Report progress on every trial, which also lets a cancel stop each thread at once."""
    trials, lock = 0, threading.Lock()
    expected = searches * (expected_trials(free) + (walked(free) if walks else 0))

    def beat(count: int = 1) -> None:
        nonlocal trials
        with lock:
            trials += count
            progress(min(trials / expected, 0.99))

    return beat
