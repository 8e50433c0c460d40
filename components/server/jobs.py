"""Running tasks: once each, a bounded number at a time, and behind the sliders."""

import logging
import os
import queue
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, suppress

import flask

from discsyn import DiscsynError, InputError
from discsyn.kernel.budget import OverBudget, step_limit, watching
from discsyn.runs.simulation import Progress, no_progress

from ..config import Config
from ..tasks import INSTANT_BUDGET, SHORT_COST, STEPS_PER_SECOND, Files, Task, to_json
from .cache import PatchCache, private_folder
from .downloads import download_lines
from .http import FAILED, log_failure
from .locks import Locks

log = logging.getLogger("discsyn")

SHORT_BUDGET = 3 * SHORT_COST  # steps after which a short job must move to the long lane
REPORT_EVERY = 0.2  # s between progress lines; writing one is also how a hang-up is noticed
BUSY = b'{"busy":true}\n'


class Cancelled(Exception):
    pass


class TimedOut(Exception):
    """Not a `DiscsynError`, which work may catch and report as one failed run among many."""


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
        with self._locks.hold(f"instant-{task.key[:2]}", wait=0.5):
            return self._compute(task, no_progress, {})

    def answer_in_budget(self, task: Task) -> bytes | None:
        """None if the estimate was too low: the browser then asks for it as a job."""
        with suppress(OverBudget), step_limit(INSTANT_BUDGET):
            return self.answer(task)
        return None

    def warm(self, task: Task) -> None:
        with self._locks.hold(f"job-{task.key[:3]}") as alone:
            if alone:
                self._compute(task, no_progress, {})

    def stream(self, task: Task, files: Files, in_parts: bool = False) -> Iterator[bytes]:
        """Progress, then a patch or an error. Or just "busy": waiting must hold no thread."""
        self.check_limits(task)
        if _shareable(task) and (cached := self._cache.get(task.key)):
            return iter([_patch_line(cached)])
        return self._run(task, files, in_parts)

    def _run(self, task: Task, files: Files, in_parts: bool) -> Iterator[bytes]:
        held, slot = ExitStack(), ExitStack()
        is_long = max(task.cost, sum(map(len, files.values()))) > SHORT_COST
        alone = not _shareable(task) or held.enter_context(self._locks.hold(f"job-{task.key[:3]}"))
        if not (alone and self._take_slot(held.enter_context(slot), is_long)):
            held.close()
            yield BUSY
            return
        started, done, steps = time.monotonic(), 0.0, 0
        cancelled, lane_lock = threading.Event(), threading.Lock()
        lines: queue.Queue[bytes | None] = queue.Queue(4)

        def check(taken: int = 0) -> None:
            nonlocal steps, is_long
            if cancelled.is_set():
                raise Cancelled
            if time.monotonic() - started > self._config.max_seconds:
                raise TimedOut
            with lane_lock:
                steps += taken
                if steps > SHORT_BUDGET and not is_long:
                    slot.close()
                    if not (is_long := self._take_slot(slot, True)):
                        raise OverBudget

        def progress(fraction: float) -> None:
            nonlocal done
            done = fraction
            check()

        def send(line: bytes | None, patient: bool = False) -> None:
            """Waits for a slow reader, but only within the job's limits while it holds a slot."""
            while not cancelled.is_set():
                if not patient:
                    check()
                with suppress(queue.Full):
                    return lines.put(line, timeout=REPORT_EVERY)
            if not patient:
                raise Cancelled

        def work() -> None:
            lower_priority()
            with held, watching(check):
                last = self._last_line(task, progress, files, send, in_parts)
            send(last, patient=True)
            send(None, patient=True)

        threading.Thread(target=work, daemon=True).start()
        line: bytes | None = b"\n"
        try:
            while True:
                try:
                    before, line = line, lines.get(timeout=REPORT_EVERY)
                except queue.Empty:  # in the middle of a download's line, nothing may come between
                    if line is not None and line.endswith(b"\n"):
                        yield to_json({"progress": round(done, 3)}) + b"\n"
                    continue
                if line is None:
                    break
                broken_off = line.startswith(b'{"error"') and not (before or b"").endswith(b"\n")
                yield b"\n" * broken_off + line
        finally:
            cancelled.set()
            if (seconds := time.monotonic() - started) > 1:
                log.info(
                    "%s %s after %.1f s", task.name, "was cancelled" if line else "ended", seconds
                )

    def _take_slot(self, held: ExitStack, is_long: bool) -> bool:
        config = self._config
        lane, slots = ("long", config.long_jobs) if is_long else ("short", config.short_jobs)
        return any(held.enter_context(self._locks.hold(f"{lane}-{slot}")) for slot in range(slots))

    def _last_line(
        self,
        task: Task,
        progress: Progress,
        files: Files,
        send: Callable[[bytes], None],
        in_parts: bool,
    ) -> bytes:
        try:
            if not task.private:
                return _patch_line(self._compute(task, progress, files))
            patch = task.render(progress, files)
            if isinstance(patch.get("download", {}).get("text", ""), str):
                return _patch_line(to_json(patch))
            for line in download_lines(
                patch["download"]["name"], patch["download"]["text"], in_parts
            ):
                send(line)
            return b""
        except Cancelled:
            return b""
        except OverBudget:
            return BUSY
        except TimedOut:
            words = f"This took longer than the server's limit of {self._config.max_seconds} s."
        except DiscsynError as error:
            words = str(error)
        except Exception as error:
            log_failure(task.name, error)
            words = FAILED
        return to_json({"error": words}) + b"\n"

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
