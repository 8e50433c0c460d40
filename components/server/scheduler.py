"""Running tasks: once each, a bounded number at a time, and behind the sliders."""

import logging
from collections.abc import Iterator
from contextlib import suppress

import flask

from discsyn import DiscsynError, InputError
from discsyn.kernel.budget import OverBudget, spend, step_limit, watching
from discsyn.runs.parallel import portion
from discsyn.runs.progress import Progress, no_progress

from ..config import Config
from ..tasks import INSTANT_BUDGET, SHORT_COST, STEPS_PER_SECOND, Files, Patch, Task, to_json
from .cache import PatchCache, private_folder
from .downloads import download_lines
from .frames import Answer, Strip
from .http import FAILED, log_failure
from .job import REPORT_EVERY, SHORT_BUDGET, Cancelled, Job, TimedOut, lower_priority  # noqa: F401 (released here)
from .locks import Locks
from .right_of_way import RightOfWay
from .spare_time import SpareTime

log = logging.getLogger("discsyn")

BUSY = b'{"busy":true}\n'


class Jobs:
    def __init__(self, server: flask.Flask, config: Config) -> None:
        folder = private_folder(config.cache_dir)
        self._config, self._locks = config, Locks(folder)
        self._cache, self.right_of_way = PatchCache(server, config, folder), RightOfWay(folder)
        self._at_work = RightOfWay(folder, "jobs")
        self._spare_time = SpareTime(self._locks, self.right_of_way, self._at_work)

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
        if _shareable(task) and (cached := self._cache.get(task.key)):  # most of a class's requests
            return cached
        with self._locks.hold(f"instant-{task.key[:2]}", wait=0.5):
            return self._compute(task, no_progress, {})

    def answer_in_budget(self, task: Task) -> bytes | None:
        """None if the estimate was too low: the browser then asks for it as a job."""
        with suppress(OverBudget), step_limit(INSTANT_BUDGET):
            return self.answer(task)
        return None

    def frames_now(self, strip: Strip) -> bytes:
        return self._frames(strip, self.answer)

    def frames_ahead(self, strip: Strip) -> bytes | None:
        """None if the strip is not cached, and the server has no time to spare."""

        def answer(task: Task) -> bytes:  # under no lock that a view would wait for
            spend(0)  # a cached run takes no steps, and must give way too
            return self._compute(task, no_progress, {})

        return self._cache.get(strip.key) or self._spare_time.run(self._frames, strip, answer)

    def _frames(self, strip: Strip, answer: Answer) -> bytes:
        if cached := self._cache.get(strip.key):
            return cached
        log.debug("packing %d frames %s", len(strip.values), strip.key)
        lines = strip.gzipped(answer)
        self._cache.set(strip.key, lines)
        return lines

    def warm(self, task: Task) -> None:
        with self._locks.hold(f"job-{task.key[:3]}") as alone:
            if alone:
                with watching(self.right_of_way.giving_way()):
                    self._compute(task, no_progress, {})

    def stream(self, task: Task, files: Files, in_parts: bool = False) -> Iterator[bytes]:
        """Progress, then a patch or an error. Or just "busy": waiting must hold no thread."""
        self.check_limits(task)
        if _shareable(task) and (cached := self._cache.get(task.key)):
            return iter([_patch_line(cached)])
        return self._run(task, files, in_parts)

    def _run(self, task: Task, files: Files, in_parts: bool) -> Iterator[bytes]:
        def behind_sliders() -> bytes:
            with self._at_work.taken(), watching(self.right_of_way.giving_way()):
                return self._last_line(task, job, files, in_parts)

        job = Job(task.name, self._config, self._locks)
        done = sum(part.cost for part in task.parts if self._cache.get(part.key))
        is_long = max(task.cost - done, sum(map(len, files.values()))) > SHORT_COST
        if job.admit(task.key if _shareable(task) else None, is_long):
            yield from job.run(behind_sliders)
        else:
            yield BUSY

    def _last_line(self, task: Task, job: Job, files: Files, in_parts: bool) -> bytes:
        try:
            if not task.private:
                return _patch_line(self._compute(task, job.progress, files))
            patch = self._render(task, job.progress, files)
            download = patch.get("download", {})
            if isinstance(download.get("text", ""), str):
                return _patch_line(to_json(patch))
            for line in download_lines(download["name"], download["text"], in_parts):
                job.send(line)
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
        patch = to_json(self._render(task, progress, files))
        if _shareable(task):
            self._cache.set(task.key, patch)
        return patch

    def _render(self, task: Task, progress: Progress, files: Files) -> Patch:
        parts = {
            part.key: self._compute(part, portion(progress, index, len(task.parts)), {})
            for index, part in enumerate(task.parts)
        }
        return task.render(progress, {**files, **parts})


def _shareable(task: Task) -> bool:
    return not (task.uploads or task.private)


def _patch_line(patch: bytes) -> bytes:
    return b'{"patch":' + patch + b"}\n"
