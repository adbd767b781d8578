"""One month's sums: what is kept is used again, the rest is spread over the workers."""

import hashlib
import time
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np

from wrfwind.base.errors import InputError
from wrfwind.postproc import kept
from wrfwind.postproc.atlas.sums import Sums, merge
from wrfwind.postproc.frames import Frame
from wrfwind.postproc.workers import Block, Workers, in_blocks
from wrfwind.postproc.wrf.batches import require_unpruned

CHECKPOINT_SECONDS = 5.0


def frame_marks(frames: Sequence[Frame]) -> np.ndarray:
    """A number for each frame, which changes if its file does."""
    return np.frombuffer(
        b"".join(hashlib.sha256(frame.mark.encode()).digest()[:8] for frame in frames), "<u8"
    )


def kept_sums(path: Path | None, frames: Sequence[Frame]) -> tuple[Sums, np.ndarray]:
    """The kept sums and the marks of their frames, unless one of those has changed or no longer counts."""
    sums = kept.load_arrays(path) or {}
    done = sums.pop("frames", None)
    if done is None or not np.isin(done, frame_marks(frames)).all():
        return {}, frame_marks([])
    return sums, done


def month_sums(
    frames: Sequence[Frame],
    work: Callable[[Block], Sums],
    path: Path | None,
    workers: Workers,
    advance: Callable[[int], None],
) -> Sums:
    sums, done = kept_sums(path, frames)
    advance(len(done))
    todo = [
        frame for frame, known in zip(frames, np.isin(frame_marks(frames), done), strict=True) if not known
    ]
    require_unpruned(frame.file for frame in todo)
    saved, whole, next_save = len(done), True, time.monotonic() + CHECKPOINT_SECONDS

    def save() -> None:
        nonlocal saved, next_save
        if whole and len(done) > saved:
            began = time.monotonic()
            kept.save_arrays(path, sums | {"frames": done})
            # Saving never takes more than a twentieth of the time, however slow the disk.
            saved, next_save = (
                len(done),
                time.monotonic() + max(CHECKPOINT_SECONDS, 20 * (time.monotonic() - began)),
            )

    def take(block: Block, its_sums: Sums) -> None:
        nonlocal done, whole
        whole = False  # an interrupt in between would leave a block half added
        merge(sums, its_sums)
        done = np.concatenate([done, frame_marks(block)])
        whole = True
        if time.monotonic() > next_save:
            save()
        advance(len(block))

    try:
        workers.run(work, in_blocks(todo, workers.count), take)
    except BaseException as error:
        if not isinstance(error, InputError):
            save()
        raise
    save()
    return sums
