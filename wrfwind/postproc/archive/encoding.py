"""A worker's job: one stretch of output times, from any source, made into chunks."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby, product
from pathlib import Path
from typing import Any

import google_crc32c
import numpy as np

from wrfwind.base.errors import InputError
from wrfwind.postproc import clock
from wrfwind.postproc.archive.cuts import Cut, copy_columns, keep_columns
from wrfwind.postproc.archive.grid import ArchivedGrid
from wrfwind.postproc.archive.scenes import ArchiveScene, archive_scenes
from wrfwind.postproc.archive.shards import Chunking, encoded
from wrfwind.postproc.archive.variables import AT_HEIGHTS, QUANTITIES, SURFACE_WIND, WIND
from wrfwind.postproc.columns import SURFACE
from wrfwind.postproc.protocol import HEIGHT_FIELDS, SURFACE_FIELDS, Frame, Scene
from wrfwind.wind import vectors

Chunks = dict[str, list[bytes]]  # of each variable, by level and then by tile
_LAST_DIRECTION = np.float32(359.99)


@dataclass(frozen=True)
class Encoder:
    heights: tuple[float, ...]
    interpolation: str
    names: Sequence[str]  # those that the archive has
    offered: Sequence[str]  # those that the new frames have
    chunking: Chunking
    scenes: Callable[[Sequence[Frame]], Iterator[Scene]]
    cuts: Sequence[Cut]
    folder: Path

    def __call__(self, frames: Sequence[Frame]) -> tuple[Chunks, list[int]]:
        """The chunks, and a checksum for each frame."""
        (rows, columns), chunking, checksums = frames[0].file.shape, self.chunking, []
        held = {name: self._empty(name) for name in self.names}
        for time, scene in enumerate(self._each(frames)):
            for name, values in self._packed(scene):
                held[name][:, time, :rows, :columns] = values.reshape(-1, rows, columns)
            if not isinstance(scene, ArchiveScene):
                keep_columns(self.folder, self.cuts, scene)
            elif scene.grid.path != self.folder:
                copy_columns(self.folder, self.cuts, scene.grid.path, scene.frame.time)
            checksums.append(google_crc32c.value(held["wind_speed"][:, time, :rows, :columns].tobytes()))
        tiles = [
            (slice(None), slice(top, top + chunking.rows), slice(left, left + chunking.columns))
            for top, left in product(*map(range, (0, 0), chunking.padded, chunking[1:3]))
        ]
        chunks = {
            name: [encoded(one[tile]) for one in held.pop(name) for tile in tiles] for name in self.names
        }
        return chunks, checksums

    def _empty(self, name: str) -> np.ndarray:
        levels = len(self.heights) if name in AT_HEIGHTS else 1
        shape = (levels, self.chunking.frames, *self.chunking.padded)
        return np.full(shape, QUANTITIES[name].fill, QUANTITIES[name].dtype)

    def _each(self, frames: Sequence[Frame]) -> Iterator[Scene]:
        for archived, some in groupby(frames, lambda frame: isinstance(frame.file, ArchivedGrid)):
            yield from (archive_scenes if archived else self.scenes)(list(some))

    def _packed(self, scene: Scene) -> Iterator[tuple[str, np.ndarray]]:
        grid = scene.grid if isinstance(scene, ArchiveScene) else None
        if grid and (grid.heights, grid.interpolation) == (self.heights, self.interpolation):
            assert isinstance(scene, ArchiveScene)
            for name in (name for name in self.names if name in grid.names):
                yield name, np.array([scene.stored(name, level) for level in range(grid.levels(name))])
            return
        try:
            for name, values in self._values(scene):
                yield name, QUANTITIES[name].packed(values)
        except OverflowError as error:
            cure = "The run blew up or the file is damaged. Replace the file, or leave it out."
            problem = f"The {error}, which is physically impossible."
            raise InputError(problem, cure, scene.frame.file.path, clock.stamp(scene.frame.time)) from None

    def _values(self, scene: Scene) -> Iterator[tuple[str, Any]]:
        names = set(self.names) & set(self.offered)
        # With 10 m among the heights, all levels from the lowest are read once, and serve the rest too.
        low = [SURFACE] * (SURFACE_WIND[0] in names)
        winds = np.array(scene.winds([*low, *self.heights], self.interpolation)).swapaxes(0, 1)
        direction = vectors.direction(*vectors.earth_relative(winds[1], winds[2], *scene.rotation))
        parts = (winds[0], np.clip(direction, 0, _LAST_DIRECTION), winds[3], winds[4])
        yield from zip(WIND, (part[len(low) :] for part in parts), strict=True)
        yield from zip(SURFACE_WIND * len(low), (part[0] for part in parts), strict=False)
        yield from ((name, scene.at_heights(name, self.heights)) for name in HEIGHT_FIELDS if name in names)
        if "tke_10m" in names:
            yield "tke_10m", scene.at_heights("tke", [SURFACE])
        yield from ((name, scene.field(name)) for name in SURFACE_FIELDS if name in names)
