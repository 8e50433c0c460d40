"""Spreading independent pieces of work over threads, or over any executor."""

import os
import threading
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import Executor, Future, ThreadPoolExecutor, wait
from contextlib import nullcontext
from contextvars import copy_context
from itertools import islice
from typing import TypeVar

from ..kernel.budget import watching
from .progress import Progress

Item = TypeVar("Item")
Answer = TypeVar("Answer")

REPORT_EVERY = 0.1  # s between reports of progress while an item is under way


class _Abandoned(Exception):
    """Nobody waits for this item any more."""


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def spread(
    work: Callable[[Item], Answer],
    items: Sequence[Item],
    executor: Executor | None,
    progress: Progress,
) -> list[Answer]:
    """`work` on every item, in order. If `progress` raises, the items not yet begun are dropped,
    and those in threads of this process stop where they are."""
    abandoned = threading.Event()

    def check(steps: int) -> None:
        if abandoned.is_set():
            raise _Abandoned

    with watching(check):
        context = copy_context()

    with nullcontext(executor) if executor else ThreadPoolExecutor(cores()) as pool:

        def submit(item: Item) -> Future[Answer]:
            if isinstance(pool, ThreadPoolExecutor):
                return pool.submit(context.copy().run, work, item)
            return pool.submit(work, item)

        # Our own pool is fed as it goes: Python would finish its whole queue before exiting.
        ahead = len(items) if executor else 8 * cores()
        futures: deque[Future[Answer]] = deque()
        waiting, answers = iter(items), list[Answer]()
        try:
            for _ in items:
                futures.extend(map(submit, islice(waiting, ahead - len(futures))))
                while not (futures[0].done() or wait([futures[0]], REPORT_EVERY).done):
                    progress(len(answers) / len(items))
                answers.append(futures.popleft().result())
                progress(len(answers) / len(items))
            return answers
        finally:
            abandoned.set()
            for future in futures:
                future.cancel()


def portion(progress: Progress, index: int, count: int) -> Progress:
    """The progress of part `index` of `count` equal parts."""
    return lambda fraction: progress((index + fraction) / count)
