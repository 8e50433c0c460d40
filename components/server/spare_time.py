"""Work that nobody waits for. It runs between all other work, and not at all on a busy server."""

import threading
import time
from collections.abc import Callable
from contextlib import ExitStack
from typing import Any

from discsyn.kernel.budget import Watcher, watching

from .locks import Locks
from .right_of_way import LOOK_EVERY, RightOfWay

# The server is busy once the work has waited for a grace, and for a share of the time it has run.
GRACE, BUSY_SHARE = 0.025, 0.25  # s, and a fraction
REST = 1.0  # s for which no worker then takes such work


class _Busy(Exception):
    pass


class SpareTime:
    def __init__(self, locks: Locks, *others: RightOfWay) -> None:
        self._locks, self._others = locks, others

    def run(self, work: Callable[..., bytes], *arguments: Any) -> bytes | None:
        """None if it was shed. A machine does one such piece of work at a time."""
        with ExitStack() as lane:
            if not lane.enter_context(self._locks.hold("ahead")):
                return None
            try:
                with watching(self._giving_way()):
                    return work(*arguments)
            except _Busy:
                rest = threading.Timer(REST, lane.pop_all().close)
                rest.daemon = True
                rest.start()
                return None

    def _giving_way(self) -> Watcher:
        started, waited = time.monotonic(), 0.0

        def pause(steps: int) -> None:
            nonlocal waited
            while any(other.is_taken() for other in self._others):
                before = time.monotonic()
                if waited > GRACE + BUSY_SHARE * (before - started - waited):
                    raise _Busy
                time.sleep(LOOK_EVERY)
                waited += time.monotonic() - before

        return pause
