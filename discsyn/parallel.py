"""Spreading independent pieces of work over threads, or over any executor."""

import os
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import nullcontext
from itertools import islice
from typing import TypeVar

from .simulation import Progress

Item = TypeVar("Item")
Answer = TypeVar("Answer")


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def spread(
    work: Callable[[Item], Answer],
    items: Sequence[Item],
    executor: Executor | None,
    progress: Progress,
) -> list[Answer]:
    """`work` on every item, in order. If `progress` raises, the items not yet begun are dropped."""
    with nullcontext(executor) if executor else ThreadPoolExecutor(cores()) as pool:
        # Our own pool is fed as it goes: Python would finish its whole queue before exiting.
        ahead = len(items) if executor else 8 * cores()
        futures: deque[Future[Answer]] = deque()
        waiting, answers = iter(items), []
        try:
            for _ in items:
                futures.extend(pool.submit(work, i) for i in islice(waiting, ahead - len(futures)))
                answers.append(futures.popleft().result())
                progress(len(answers) / len(items))
            return answers
        finally:
            for future in futures:
                future.cancel()


def portion(progress: Progress, index: int, count: int) -> Progress:
    """The progress of part `index` of `count` equal parts."""
    return lambda fraction: progress((index + fraction) / count)
