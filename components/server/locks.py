"""Locks that hold across a machine's workers, and that a killed worker gives back."""

import os
import sys
import threading
import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

if sys.platform != "win32":  # where there is only ever one worker
    import fcntl


class Locks:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._threads: defaultdict[str, threading.Lock] = defaultdict(threading.Lock)

    @contextmanager
    def hold(self, name: str, wait: float = 0) -> Iterator[bool]:
        """Whether the lock was had within `wait` s. If files fail, it holds in this worker only."""
        with ExitStack() as held:
            acquired = self._threads[name].acquire(timeout=wait)
            if acquired:
                held.callback(self._threads[name].release)
                acquired = sys.platform == "win32" or self._lock_file(held, name, wait)
            if not acquired:
                held.close()
            yield acquired

    def _lock_file(self, held: ExitStack, name: str, wait: float) -> bool:
        deadline = time.monotonic() + wait
        try:
            file = os.open(f"{self._folder}/{name}.lock", os.O_CREAT | os.O_RDWR, 0o600)
            held.callback(os.close, file)
            while True:
                try:
                    fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
                    return True
                except BlockingIOError:
                    if time.monotonic() >= deadline:
                        return False
                    time.sleep(0.002)
        except OSError:
            return True
