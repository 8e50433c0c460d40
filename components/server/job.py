"""One job under way: its slot, its limits, and the lines that it sends from its own thread."""

import logging
import os
import queue
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, suppress

from discsyn.kernel.budget import OverBudget, watching

from ..config import Config
from ..tasks import SHORT_COST, to_json
from .locks import Locks

log = logging.getLogger("discsyn")

SHORT_BUDGET = 3 * SHORT_COST  # steps after which a short job must move to the long lane
REPORT_EVERY = 0.2  # s between progress lines; writing one is also how a hang-up is noticed


class Cancelled(Exception):
    pass


class TimedOut(Exception):
    """Not a `DiscsynError`, which work may catch and report as one failed run among many."""


def lower_priority() -> None:
    """Yield to every program on the machine. The server's own jobs use `RightOfWay` instead."""
    if sys.platform == "linux":
        with suppress(OSError):
            os.setpriority(os.PRIO_PROCESS, threading.get_native_id(), 10)


class Job:
    def __init__(self, name: str, config: Config, locks: Locks) -> None:
        self._name, self._config, self._locks = name, config, locks
        self._held, self._slot = ExitStack(), ExitStack()
        self._held.enter_context(self._slot)
        self._is_long, self._steps, self._lane_lock = False, 0, threading.Lock()
        self._started, self._done = time.monotonic(), 0.0
        self._cancelled = threading.Event()
        self._lines: queue.Queue[bytes | None] = queue.Queue(4)  # None ends them

    def admit(self, key: str | None, is_long: bool) -> bool:
        """Take a slot, unless none is free or another job is at work on the same `key`."""
        is_alone = key is None or self._held.enter_context(self._locks.hold(f"job-{key[:3]}"))
        if is_alone and self._take_slot(is_long):
            return True
        self._held.close()
        return False

    def _take_slot(self, is_long: bool) -> bool:
        config, self._is_long = self._config, is_long
        lane, slots = ("long", config.long_jobs) if is_long else ("short", config.short_jobs)
        for slot in range(slots):
            is_free = self._slot.enter_context(self._locks.hold(f"{lane}-{slot}"))
            if is_free:
                return True
        return False

    def check(self, steps: int = 0) -> None:
        """Raise if the job must end. One that has outgrown the short lane moves to the long."""
        if self._cancelled.is_set():
            raise Cancelled
        if time.monotonic() - self._started > self._config.max_seconds:
            raise TimedOut
        with self._lane_lock:
            self._steps += steps
            if self._steps > SHORT_BUDGET and not self._is_long:
                self._slot.close()
                if not self._take_slot(is_long=True):
                    self._is_long = False
                    raise OverBudget

    def progress(self, fraction: float) -> None:
        self._done = fraction
        self.check()

    def send(self, line: bytes) -> None:
        """Waits for a slow reader, but only within the job's limits, since it holds a slot."""
        self.check()
        while not self._offer(line):
            self.check()

    def _offer(self, line: bytes | None) -> bool:
        try:
            self._lines.put(line, timeout=REPORT_EVERY)
        except queue.Full:
            return False
        return True

    def run(self, work: Callable[[], bytes]) -> Iterator[bytes]:
        """Progress, what `work` sends, and the last line that it returns. Closing cancels it."""
        threading.Thread(target=self._work, args=(work,), daemon=True).start()
        ending = "was cancelled"
        try:
            yield from self._relay()
            ending = "ended"
        finally:
            self._cancelled.set()
            if (seconds := time.monotonic() - self._started) > 1:
                log.info("%s %s after %.1f s", self._name, ending, seconds)

    def _work(self, work: Callable[[], bytes]) -> None:
        with self._held, watching(self.check):
            last = work()
        self._send_patiently(last)
        self._send_patiently(None)

    def _send_patiently(self, line: bytes | None) -> None:
        """The slot is free by now, so this may wait for as long as the reader stays."""
        while not self._cancelled.is_set():
            if self._offer(line):
                return

    def _relay(self) -> Iterator[bytes]:
        mid_line = False  # a download's line comes in pieces, and nothing may come between them
        while True:
            try:
                line = self._lines.get(timeout=REPORT_EVERY)
            except queue.Empty:
                if not mid_line:
                    yield to_json({"progress": round(self._done, 3)}) + b"\n"
                continue
            if line is None:
                return
            if mid_line and line.startswith(b'{"error"'):
                line = b"\n" + line
            mid_line = not line.endswith(b"\n")
            yield line
