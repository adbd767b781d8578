"""One model's domain in an archive, as it stood when it was opened."""

import json
from collections.abc import Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from wrfwind.base.errors import InputError
from wrfwind.postproc.archive.metadata import LISTS, UNKNOWN_START, Node, arrays_of, read_group, subgroups
from wrfwind.postproc.archive.shards import Chunking, damaged, open_shard, read_whole, shard_path
from wrfwind.postproc.archive.variables import AT_HEIGHTS, QUANTITIES
from wrfwind.postproc.clock import Counted
from wrfwind.postproc.ground import Ground
from wrfwind.postproc.protocol import Frame
from wrfwind.postproc.wrf.header import same_place

READY = ".ready"  # a grid that was written again in order of time, and has yet to take the old one's place


class ArchivedFrame(Frame):
    @property
    def mark(self) -> str:
        """It stays the same while the archive grows."""
        return f"{self.time} {self.file.checksums[self.index]}"


class ArchivedGrid:
    pruned = False
    frames_in_block = 720  # it reads so fast that merging the sums of shorter blocks would show

    def __init__(self, path: Path, group: Node) -> None:
        self.path, self.attributes, self.arrays = path, group["attributes"], arrays_of(group)
        self.model, self.domain = self.attributes["model"], self.attributes["domain"]
        self.interpolation = self.attributes["interpolation"]
        self.shape = tuple(self.arrays["lat"]["shape"])
        self.names = [name for name in QUANTITIES if name in self.arrays]
        self.times, self.starts, self.checksums = map(self._whole, LISTS)
        self.heights = tuple(self._whole("height").tolist())
        speed = self.arrays["wind_speed"]
        frames, _, rows, columns = speed["codecs"][0]["configuration"]["chunk_shape"]
        shard_frames, _, *padded = speed["chunk_grid"]["configuration"]["chunk_shape"]
        self.chunking = Chunking(
            frames, rows, columns, shard_frames, (padded[0] // rows, padded[1] // columns)
        )

    @classmethod
    def at(cls, path: Path) -> "ArchivedGrid | None":
        """None if no output time counts there."""
        try:
            group = read_group(path)
            arrays = arrays_of(group) if group else {}
            return cls(path, group) if group and arrays and arrays["time"]["shape"][0] else None
        except (LookupError, TypeError, ValueError):
            raise damaged(path, "another program has changed its zarr.json") from None

    @property
    def name(self) -> str:
        return "-".join(filter(None, (self.model, self.domain)))

    @cached_property
    def ground(self) -> Ground:
        maps: dict[str, Any] = {
            name: self._whole(name) for name in ("terrain", "landmask") if name in self.arrays
        }
        wkt = self.arrays["crs"]["attributes"]["crs_wkt"] if "crs" in self.arrays else ""
        return Ground(self._whole("lat"), self._whole("lon"), wkt, self.attributes["grid_spacing"], maps)

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name not in ("ground", "attributes")}

    def require_alike(self, ground: Ground, attributes: Mapping[str, Any], file: Path) -> None:
        """Refuse output of another grid or another experiment."""
        cure, pairs = "Keep them apart, in an archive each.", [(self.ground.lat, ground.lat)]
        pairs += [(self.ground.lon, ground.lon)]
        if self.shape != ground.lat.shape or not all(same_place(*pair) for pair in pairs):
            raise InputError(f"Its grid is not that of {self.name} in the archive {self.path}.", cure, file)
        physics = json.loads(self.attributes["physics"])
        for name, value in json.loads(attributes["physics"]).items():
            if physics.get(name, value) != value:
                problem = f"It has {value}, but the archive {self.path} has {physics[name]}: two experiments."
                raise InputError(problem, cure, file, name)

    def counting(self, counted: Counted) -> np.ndarray:
        """The indices of the output times that count."""
        if counted.spin_up and (self.starts == UNKNOWN_START).any():
            problem = "Its output had no SIMULATION_START_DATE, so its spin-up is unknown."
            raise InputError(problem, "Give --since instead of --spin-up.", self.path)
        return np.flatnonzero(counted.mask(self.times, None) & (self.times >= self.starts + counted.spin_up))

    def frames(self, indices: Sequence[int] | np.ndarray) -> list[Frame]:
        pairs = zip(self.times[indices].tolist(), np.asarray(indices).tolist(), strict=True)
        return [ArchivedFrame(time, self, index) for time, index in pairs]

    def levels(self, name: str) -> int:
        return len(self.heights) if name in AT_HEIGHTS else 1

    def shard(self, name: str, number: int) -> Any:
        path = shard_path(self.path, name, number, len(self.arrays[name]["shape"]))
        return open_shard(path, self.chunking.index_shape(self.levels(name)))

    def read_tiles(self, name: str, level: int, stretch: int, out: np.ndarray | None = None) -> np.ndarray:
        """The chunks of one stretch of time as they are stored, on (tile, time, row, column)."""
        frames, rows, columns, shard_frames, tiles = self.chunking
        if out is None:
            out = np.empty((tiles[0] * tiles[1], frames, rows, columns), QUANTITIES[name].dtype)
        number, time = divmod(stretch, shard_frames // frames)
        with self.shard(name, number) as shard:
            shard.read(shard.index[time, level], out)
        return out

    def read_cells(self, name: str, level: int, cells: Sequence[int], indices: np.ndarray) -> np.ndarray:
        """Values on (time, cell), at rising indices that all lie in one shard."""
        frames, rows, columns, shard_frames, tiles = self.chunking
        row, column = np.divmod(cells, self.shape[1])
        its_tiles = row // rows * tiles[1] + column // columns
        stretches, which = np.unique(indices % shard_frames // frames, return_inverse=True)
        chunks = np.empty((len(stretches), frames, rows, columns), QUANTITIES[name].dtype)
        found = np.empty((len(indices), len(cells)), chunks.dtype)
        with self.shard(name, int(indices[0]) // shard_frames) as shard:
            for tile in np.unique(its_tiles):
                shard.read(shard.index[stretches, level, tile], chunks)
                here = its_tiles == tile
                found[:, here] = chunks[:, :, row[here] % rows, column[here] % columns][
                    which, indices % frames
                ]
        return QUANTITIES[name].unpacked(found)

    def _whole(self, name: str) -> np.ndarray:
        return read_whole(self.path, name, self.arrays[name])


def is_archive(path: Any) -> bool:
    return isinstance(path, Path) and read_group(path) is not None


def grids_in(root: Path) -> list[ArchivedGrid]:
    """The grid at the root first."""
    folders = [root, *subgroups(root)]
    if any((folder / READY).is_dir() for folder in folders):
        problem = "Earlier times are being added to this archive, or that was interrupted."
        raise InputError(problem, "Wait for `wrfwind archive`, or repeat it. Nothing is lost.", root)
    return [grid for folder in folders if (grid := ArchivedGrid.at(folder))]
