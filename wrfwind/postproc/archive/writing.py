"""Changing an archive, so that a kill or a full disk at any instant leaves it whole.

Shards are replaced by rename and keep all that counted in them. Only then does the group's zarr.json count
the new output times. One process writes at a time.
"""

import json
import math
import shutil
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from wrfwind.base.exclusion import locked
from wrfwind.postproc.archive import metadata
from wrfwind.postproc.archive.grid import READY, ArchivedGrid, grids_in
from wrfwind.postproc.archive.metadata import FRAMES_IN_LIST, LISTS, NODE, Node, subgroups, write_group
from wrfwind.postproc.archive.planning import Addition, start_of
from wrfwind.postproc.archive.shards import shard_path, write_whole, writing_shard
from wrfwind.postproc.archive.variables import AT_HEIGHTS, QUANTITIES
from wrfwind.postproc.protocol import Frame
from wrfwind.postproc.workers import Block, Workers

_DRAFT = ".draft"
_PATIENCE_SECONDS = 6 * 3600


@contextmanager
def changing(root: Path) -> Iterator[None]:
    """Wait for any other writer, and tidy up after one that was killed."""
    with locked(root / ".lock", _PATIENCE_SECONDS):
        for folder in (root, *subgroups(root)):
            _take_place(folder)
            shutil.rmtree(folder / _DRAFT, ignore_errors=True)
            for path in [*folder.glob(".*.part*"), *folder.glob("*/.*.part*")]:
                path.unlink()
        try:
            yield
        finally:
            if subgroups(root):
                metadata.relist(root)


def folder_for(root: Path, model: str, domain: str, root_is_taken: bool = False) -> Path:
    """The first grid lies at the root, where xarray finds it without being told."""
    grids = grids_in(root)
    if found := [grid.path for grid in grids if (grid.model, grid.domain) == (model, domain)]:
        return found[0]
    is_free = not root_is_taken and root not in [grid.path for grid in grids]
    return root if is_free else root / "-".join(filter(None, (model, domain)))


def add(root: Path, addition: Addition, workers: Workers, advance: Callable[[int], None]) -> None:
    """The caller is `changing` the archive."""
    old, frames = addition.old, addition.frames
    if not (root / NODE).exists():
        metadata.relist(root)
    if not old:
        _append(addition.folder, addition, None, frames, workers, advance)
    elif not frames:
        write_group(old.path, addition.attributes, old.arrays, len(old.times))
    elif frames[0].time > old.times[-1]:
        _append(old.path, addition, old, frames, workers, advance)
    else:  # time must rise along its axis, so the grid is written again beside the old one
        every = {frame.time: frame for frame in (*old.frames(range(len(old.times))), *frames)}
        try:
            _append(old.path / _DRAFT, addition, None, [every[t] for t in sorted(every)], workers, advance)
            (old.path / _DRAFT).rename(old.path / READY)
        finally:
            shutil.rmtree(old.path / _DRAFT, ignore_errors=True)
        _take_place(old.path)


def cut_from(root: Path, time: int) -> None:
    """Forget every output time from this one on."""
    with changing(root):
        for grid in grids_in(root):
            if (count := int(np.searchsorted(grid.times, time))) < len(grid.times):
                write_group(grid.path, grid.attributes, grid.arrays, count)
                shards = [math.ceil(each / grid.chunking.shard_frames) for each in (count, len(grid.times))]
                for name, number in ((name, number) for name in grid.names for number in range(*shards)):
                    shard_path(grid.path, name, number, len(grid.arrays[name]["shape"])).unlink()


def describe(root: Path, provenance: dict[str, Any]) -> None:
    with changing(root):
        for grid in grids_in(root):
            whole = json.dumps(json.loads(grid.attributes["provenance"]) | provenance)
            write_group(grid.path, grid.attributes | {"provenance": whole}, grid.arrays, len(grid.times))


def _take_place(folder: Path) -> None:
    """Every step can be done again. Meanwhile the group has no output times, so nobody reads a mixture."""
    if not (ready := folder / READY).is_dir():
        return
    if new := metadata.read_group(ready):
        attributes, arrays = new["attributes"], metadata.arrays_of(new)
        write_group(folder, attributes, arrays, 0)
        for name in (name for name in arrays if (ready / name).is_dir()):
            shutil.rmtree(folder / name, ignore_errors=True)
            (ready / name).rename(folder / name)
        write_group(folder, attributes, arrays, arrays["time"]["shape"][0])
    shutil.rmtree(ready)


def _append(
    folder: Path,
    addition: Addition,
    old: ArchivedGrid | None,
    new: list[Frame],
    workers: Workers,
    advance: Callable[[int], None],
) -> None:
    encoder, count = addition.encoder, len(old.times) if old else 0
    arrays, chunking = old.arrays if old else _begin(folder, addition), encoder.chunking
    first = count - count % chunking.frames  # a chunk that was part full is made again
    frames = (old.frames(range(first, count)) if old else []) + new
    lists = [getattr(old, name, np.empty(0))[:first].tolist() for name in ("times", "starts", "checksums")]
    lists[0] += [frame.time for frame in frames]
    lists[1] += map(start_of, frames)
    wave = chunking.shard_frames * math.ceil(2 * workers.count * chunking.frames / chunking.shard_frames)
    while frames:
        length = wave - first % chunking.shard_frames
        some, frames = frames[:length], frames[length:]
        lists[2] += _write_shards(folder, addition, first, some, workers, advance)
        first += len(some)
        values = {name: np.array(each[:first], "<i8") for name, each in zip(LISTS, lists, strict=True)}
        write_whole(folder, values, dict.fromkeys(LISTS, FRAMES_IN_LIST))
        if (sections := encoder.folder / "sections").is_dir():
            metadata.sync(sections)
        write_group(folder, addition.attributes, arrays, first)


def _begin(folder: Path, addition: Addition) -> dict[str, Node]:
    encoder = addition.encoder
    arrays, fixed = metadata.new_arrays(
        addition.grid.ground, encoder.heights, encoder.names, encoder.chunking
    )
    for name in QUANTITIES:  # of a grid that was cut back to nothing
        shutil.rmtree(folder / name, ignore_errors=True)
    folder.mkdir(exist_ok=True)
    write_group(folder, addition.attributes, arrays, 0)
    write_whole(folder, fixed, {})
    return arrays


def _write_shards(
    folder: Path,
    addition: Addition,
    first: int,
    frames: Sequence[Frame],
    workers: Workers,
    advance: Callable[[int], None],
) -> list[int]:
    """Put `frames` in from the index `first`, and return their checksums."""
    encoder, chunking = addition.encoder, addition.encoder.chunking
    blocks = [frames[start : start + chunking.frames] for start in range(0, len(frames), chunking.frames)]
    places = {
        block[0].time: divmod(first // chunking.frames + number, chunking.shard_frames // chunking.frames)
        for number, block in enumerate(blocks)
    }
    writers: dict[tuple[int, str], Any] = {}
    checksums: dict[int, list[int]] = {}

    def take(block: Block, result: Any) -> None:
        (shard, stretch), (chunks, checksums[block[0].time]) = places[block[0].time], result
        for name, its_chunks in chunks.items():
            writers[shard, name].add(stretch, its_chunks)
        advance(sum(frame.file is not addition.old for frame in block))

    with ExitStack() as stack:
        for shard, kept in dict(reversed(places.values())).items():
            for name in encoder.names:
                levels = len(encoder.heights) if name in AT_HEIGHTS else 1
                path = shard_path(folder, name, shard, 3 + (name in AT_HEIGHTS))
                writing = writing_shard(path, chunking.index_shape(levels), kept)
                writers[shard, name] = stack.enter_context(writing)
        workers.run(encoder, blocks, take)
    return [each for time in sorted(checksums) for each in checksums[time]]
