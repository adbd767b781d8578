"""Spreading blocks of frames over cores."""

import math
import os
import threading
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, Protocol

from wrfwind.base.errors import InputError
from wrfwind.postproc.protocol import Frame

MOST_FRAMES = 96  # in a block: enough to make the cost of merging its sums small
LEAST_CELLS = 250_000  # cells times frames, in a block: less is done sooner than it is handed over
DEFAULT_MOST_WORKERS = 8  # a login node has many cores, and they are shared

Block = Sequence[Frame]


class Workers(Protocol):
    count: int

    def run(
        self, work: Callable[[Block], Any], blocks: Sequence[Block], take: Callable[[Block, Any], None]
    ) -> None:
        """Call `take`, one call at a time, with each block and what `work` made of it."""


class LocalWorkers:
    """dask's threads. Reading, inflating and the kernel all release the GIL, and no sums are copied."""

    def __init__(self, count: int | None = None) -> None:
        if count is not None and not 1 <= count <= 1024:
            raise InputError(f"There cannot be {count} workers.", "Give from 1 to 1024.")
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
        self.count = count or min(cores, DEFAULT_MOST_WORKERS)

    def run(
        self, work: Callable[[Block], Any], blocks: Sequence[Block], take: Callable[[Block, Any], None]
    ) -> None:
        if self.count == 1 or len(blocks) < 2:
            for block in blocks:
                take(block, work(block))
            return
        from dask.threaded import get

        taking, stopped = threading.Lock(), threading.Event()

        def task(block: Block) -> None:
            result = work(block)
            with taking:
                if not stopped.is_set():
                    take(block, result)

        graph = {f"block-{number:09d}": (partial(task, block),) for number, block in enumerate(blocks)}
        try:
            get(graph, list(graph), num_workers=self.count)
        finally:
            with taking:
                stopped.set()


def in_blocks(frames: Sequence[Frame], workers: int) -> list[Block]:
    """Runs of frames of equal length, as many for each worker."""
    if not frames:
        return []
    worth = max(len(frames) * math.prod(frames[0].file.shape) // LEAST_CELLS, 1)
    sharing = min(workers, worth, len(frames))
    most = getattr(frames[0].file, "frames_in_block", MOST_FRAMES)
    count = min(sharing * math.ceil(len(frames) / (sharing * most)), worth, len(frames))
    return [frames[len(frames) * n // count : len(frames) * (n + 1) // count] for n in range(count)]
