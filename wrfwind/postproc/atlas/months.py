"""One month's sums: what is cached is used again, the rest is spread over the workers."""

import hashlib
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from wrfwind.base.errors import InputError
from wrfwind.postproc import kept
from wrfwind.postproc.atlas.layers.layer import HIGHEST, Sums
from wrfwind.postproc.formulas import STALE
from wrfwind.postproc.protocol import Frame, require_unpruned
from wrfwind.postproc.workers import Block, Workers, in_blocks

CHECKPOINT_SECONDS = 5.0


class MonthPart(NamedTuple):
    """The frames of one month from one run, and where their sums are cached."""

    month: str
    frames: list[Frame]
    kept: Path | None
    saves: bool
    formulas: str  # their mark


def merge(into: Sums, other: Sums) -> None:
    """Add `other`, whose arrays `into` may take over."""
    for name, values in other.items():
        if name in into and name.startswith(HIGHEST):
            np.maximum(into[name], values, out=into[name])
        elif name in into:
            into[name] += values
        else:
            into[name] = np.require(values, requirements="W")


def frame_marks(frames: Sequence[Frame]) -> np.ndarray:
    """A number for each frame, which changes if its file does."""
    return np.frombuffer(
        b"".join(hashlib.sha256(frame.mark.encode()).digest()[:8] for frame in frames), "<u8"
    )


def kept_sums(part: MonthPart) -> tuple[Sums, np.ndarray, str]:
    """The cached sums, the marks of their frames, and that of their formulas.

    They are dropped if a frame has changed or no longer counts. They are dropped if the formulas have
    changed too, unless they are all that is left of the frames.
    """
    sums = kept.load_arrays(part.kept) or {}
    done, formulas = sums.pop("frames", None), str(sums.pop("formulas", ""))
    usable = formulas == part.formulas or any(frame.file.pruned for frame in part.frames)
    if done is None or not usable or not np.isin(done, frame_marks(part.frames)).all():
        return {}, frame_marks([]), part.formulas
    return sums, done, formulas


def month_sums(
    part: MonthPart,
    work: Callable[[Block], Sums],
    workers: Workers,
    advance: Callable[[int], None],
    notes: list[str],
) -> Sums:
    frames, path = part.frames, part.kept if part.saves else None
    sums, done, formulas = kept_sums(part)
    if formulas != part.formulas and STALE not in notes:
        notes.append(STALE)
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
            kept.save_arrays(path, sums | {"frames": done, "formulas": formulas})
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
