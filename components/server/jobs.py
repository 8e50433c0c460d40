"""Running tasks: once each, a bounded number at a time, and behind the sliders."""

import logging
import os
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, suppress

import flask

from discsyn import DiscsynError, InputError
from discsyn.simulation import Progress, no_progress

from ..config import Config
from ..tasks import SHORT_COST, STEPS_PER_SECOND, Files, Task, to_json
from .cache import PatchCache, private_folder
from .http import FAILED, log_failure
from .locks import Locks

log = logging.getLogger("discsyn")

REPORT_EVERY = 0.2  # s between progress lines; writing one is also how a hang-up is noticed
BUSY = b'{"busy":true}\n'


class Cancelled(Exception):
    pass


class Jobs:
    def __init__(self, server: flask.Flask, config: Config) -> None:
        folder = private_folder(config.cache_dir)
        self._config, self._locks = config, Locks(folder)
        self._cache = PatchCache(server, config, folder)

    def check_limits(self, task: Task) -> None:
        limits, seconds = self._config, task.cost / STEPS_PER_SECOND
        if task.points > limits.max_points:
            raise InputError(f"The limit is {limits.max_points:,} points (got {task.points:,}).")
        if seconds > limits.max_seconds and task.when != "on_request":
            raise InputError(
                f"This would take about {seconds:,.0f} s, and this server allows "
                f"{limits.max_seconds} s. Use fewer points or a shorter protocol."
            )

    def answer(self, task: Task) -> bytes:
        """The patch of an instant task. Identical requests wait for the first."""
        if cached := self._cache.get(task.key):
            return cached
        with self._locks.hold(f"instant-{task.key[:2]}", wait=2):
            return self._compute(task, no_progress, {})

    def warm(self, task: Task) -> None:
        with self._locks.hold(f"job-{task.key[:3]}") as alone:
            if alone:
                self._compute(task, no_progress, {})

    def stream(self, task: Task, files: Files) -> Iterator[bytes]:
        """Progress, then a patch or an error. Or just "busy": waiting must hold no thread."""
        self.check_limits(task)
        if _shareable(task) and (cached := self._cache.get(task.key)):
            return iter([_patch_line(cached)])
        return self._run(task, files)

    def _run(self, task: Task, files: Files) -> Iterator[bytes]:
        held = self._admit(task, files)
        if held is None:
            yield BUSY
            return
        started, done, outcome = time.monotonic(), [0.0], []
        cancelled = threading.Event()

        def progress(fraction: float) -> None:
            done[0] = fraction
            if cancelled.is_set():
                raise Cancelled
            if time.monotonic() - started > self._config.max_seconds:
                raise InputError(
                    f"This took longer than the server's limit of {self._config.max_seconds} s."
                )

        def work() -> None:
            lower_priority()
            with held:
                outcome.append(self._final_line(task, progress, files))

        thread = threading.Thread(target=work, daemon=True)
        thread.start()
        try:
            thread.join(REPORT_EVERY)
            while thread.is_alive():
                yield to_json({"progress": round(done[0], 3)}) + b"\n"
                thread.join(REPORT_EVERY)
            yield outcome[0]
        finally:
            cancelled.set()
            if (seconds := time.monotonic() - started) > 1:
                log.info(
                    "%s %s after %.1f s",
                    task.name,
                    "ended" if outcome else "was cancelled",
                    seconds,
                )

    def _admit(self, task: Task, files: Files) -> ExitStack | None:
        """A free slot in the task's lane, unless the same work is already under way."""
        cost = max(task.cost, sum(map(len, files.values())))
        lane, slots = (
            ("short", self._config.short_jobs)
            if cost <= SHORT_COST
            else ("long", self._config.long_jobs)
        )
        with ExitStack() as held:
            if _shareable(task) and not held.enter_context(self._locks.hold(f"job-{task.key[:3]}")):
                return None
            if any(held.enter_context(self._locks.hold(f"{lane}-{slot}")) for slot in range(slots)):
                return held.pop_all()
        return None

    def _final_line(self, task: Task, progress: Progress, files: Files) -> bytes:
        try:
            return _patch_line(self._compute(task, progress, files))
        except Cancelled:
            return b""
        except DiscsynError as error:
            return to_json({"error": str(error)}) + b"\n"
        except Exception as error:
            log_failure(task.name, error)
            return to_json({"error": FAILED}) + b"\n"

    def _compute(self, task: Task, progress: Progress, files: Files) -> bytes:
        if _shareable(task) and (cached := self._cache.get(task.key)):
            return cached
        log.debug("computing %s %s", task.name, task.key)
        patch = to_json(task.render(progress, files))
        if _shareable(task):
            self._cache.set(task.key, patch)
        return patch


def lower_priority() -> None:
    """Let the sliders go first. On Linux this reaches just this thread and those it starts."""
    if sys.platform == "linux":
        with suppress(OSError):
            os.setpriority(os.PRIO_PROCESS, threading.get_native_id(), 10)


def _shareable(task: Task) -> bool:
    return not (task.uploads or task.private)


def _patch_line(patch: bytes) -> bytes:
    return b'{"patch":' + patch + b"}\n"
