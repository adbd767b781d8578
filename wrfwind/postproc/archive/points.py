"""Series at any point of an archive. Only the chunks of the tile that holds the point are read."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from wrfwind.postproc.archive.grid import ArchivedGrid
from wrfwind.postproc.archive.scenes import bracket, wind_arrays, wind_between, wind_heights
from wrfwind.postproc.archive.variables import WIND
from wrfwind.postproc.columns import SURFACE, instants
from wrfwind.postproc.workers import LocalWorkers
from wrfwind.wind import vectors

Part = tuple[ArchivedGrid, np.ndarray]  # with the rising indices of its output times that count


def values_at(
    parts: Sequence[Part], wanted: Sequence[tuple[str, float | None]], cells: Sequence[int]
) -> np.ndarray:
    """On (wanted, time, cell). Each is a surface field with None, or a part of the wind with a height."""
    ends = np.cumsum([0, *(len(indices) for _, indices in parts)])
    found = np.empty((len(wanted), ends[-1], len(cells)), np.float32)
    pieces = []
    for (grid, indices), start in zip(parts, ends, strict=False):
        for some in np.split(indices, 1 + np.flatnonzero(np.diff(indices // grid.chunking.shard_frames))):
            pieces.append((grid, some, start))
            start += len(some)

    def read(piece: Any) -> None:
        grid, indices, start = piece
        for row, (name, height) in zip(found, wanted, strict=True):
            names, level = wind_arrays(grid, height) if height else ((), 0)
            its_name = next((each for each in names if each.startswith(name)), name)
            row[start : start + len(indices)] = grid.read_cells(its_name, level, cells, indices)

    LocalWorkers().run(read, pieces, lambda *_: None)  # type: ignore[arg-type]
    return found


def winds_at(
    parts: Sequence[Part], heights: Sequence[float], cells: Sequence[int]
) -> dict[float, np.ndarray]:
    """At each height, the rows of `instants` on (row, time, cell). The grids have the same heights."""
    grid = parts[0][0]
    there = [height for height in heights if height > SURFACE or SURFACE in wind_heights(grid)]
    stored = sorted({z for height in there for z in bracket(grid, height)})
    sloped = {z for height in there if height not in stored for z in bracket(grid, height)} - {SURFACE}
    wanted = [(name, z) for z in stored for name in WIND[: 3 + (z in sloped)]]
    shape = (5, sum(len(indices) for _, indices in parts), len(cells))
    values = dict(zip(wanted, values_at(parts, wanted, cells).reshape(-1, shape[1] * shape[2]), strict=True))
    winds = {}
    for z in stored:
        speed, direction, density, shear = (
            values.get((name, z), values[WIND[0], z] * np.nan) for name in WIND
        )
        winds[z] = np.array([speed, *np.nan_to_num(vectors.components(speed, direction)), density, shear])
    found = dict.fromkeys(heights, np.full(shape, np.nan))
    for height in there:
        wind = wind_between(height, {z: winds[z] for z in bracket(grid, height)})
        found[height] = instants(wind).reshape(shape)
    return found
