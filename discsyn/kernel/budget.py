"""Watching the steps that work takes, so that none of it runs on unbounded.

A kernel returns to Python after a few thousand steps, and each return is reported here. A watcher
may raise, which ends the work. `parallel.spread` carries the watchers into its threads.
"""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar

Watcher = Callable[[int], None]  # told how many steps were just taken

_WATCHERS: ContextVar[tuple[Watcher, ...]] = ContextVar("watchers", default=())


class OverBudget(Exception):
    """The work took more steps than `step_limit` allows."""


def spend(steps: int) -> None:
    for watcher in _WATCHERS.get():
        watcher(steps)


@contextmanager
def watching(watcher: Watcher) -> Iterator[None]:
    token = _WATCHERS.set((*_WATCHERS.get(), watcher))
    try:
        yield
    finally:
        _WATCHERS.reset(token)


def step_limit(allowed: float, error: type[Exception] = OverBudget) -> AbstractContextManager[None]:
    def count(steps: int) -> None:
        nonlocal allowed
        allowed -= steps
        if allowed < 0:
            raise error

    return watching(count)
