"""Sliders go first, and background work pauses while any worker is answering one.

A lower priority would do that too, but it would also yield to every other program on the machine.
"""

import os
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from discsyn.kernel.budget import Watcher

if sys.platform != "win32":  # where there is only ever one worker
    import fcntl

PAUSE_PER_WORK = 9  # so that background work keeps a tenth of its pace under any number of drags
LONGEST_PAUSE, LOOK_EVERY = 0.25, 0.002  # s


class RightOfWay:
    """Requests of a kind share a lock on one file. A killed worker gives its share back."""

    def __init__(self, folder: Path, kind: str = "views") -> None:
        self._path = folder / f"{kind}.lock"
        self._threads: set[int] = set()  # the threads of this worker that hold the lock

    @contextmanager
    def taken(self) -> Iterator[None]:
        """For as long as such a request is being answered. It never waits."""
        with ExitStack() as held:
            self._threads.add(threading.get_ident())
            held.callback(self._threads.discard, threading.get_ident())
            if sys.platform != "win32":
                with suppress(OSError):
                    fcntl.flock(self._open(held), fcntl.LOCK_SH | fcntl.LOCK_NB)
            yield

    def is_taken(self) -> bool:
        if self._threads or sys.platform == "win32":
            return bool(self._threads)
        try:
            with ExitStack() as held:
                fcntl.flock(self._open(held), fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError as error:
            return isinstance(error, BlockingIOError)
        return False

    def _open(self, held: ExitStack) -> int:
        file = os.open(self._path, os.O_CREAT | os.O_RDWR, 0o600)
        held.callback(os.close, file)
        return file

    def giving_way(self) -> Watcher:
        """A watcher of one piece of background work, which pauses each of its threads."""
        thread = threading.local()

        def pause(steps: int) -> None:
            worked = time.thread_time() - getattr(thread, "looked", 0)
            if worked < LOOK_EVERY:
                return
            deadline = time.monotonic() + min(PAUSE_PER_WORK * worked, LONGEST_PAUSE)
            while self.is_taken() and time.monotonic() < deadline:
                time.sleep(LOOK_EVERY)
            thread.looked = time.thread_time()

        return pause
