"""Spreading independent pieces of work over threads, or over any executor."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import nullcontext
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
        futures = [pool.submit(work, item) for item in items]
        try:
            answers = []
            for future in futures:
                answers.append(future.result())
                progress(len(answers) / len(futures))
            return answers
        finally:
            for future in futures[len(answers) :]:
                future.cancel()


def portion(progress: Progress, index: int, count: int) -> Progress:
    """The progress of part `index` of `count` equal parts."""
    return lambda fraction: progress((index + fraction) / count)
