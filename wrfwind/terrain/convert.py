"""Turn elevation tiles into a data set for geogrid."""

import os
import secrets
import shutil
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from wrfwind.base.arguments import PathLike
from wrfwind.base.errors import InputError, warn
from wrfwind.terrain.dataset import (
    BORDER,
    MISSING,
    RECORD,
    Lattice,
    Terrain,
    is_part_of_dataset,
    write_description,
)
from wrfwind.terrain.mosaic import HALO, Tile, lattice_for, read_window, sources_by_tile
from wrfwind.terrain.sources import ElevationFile, read_sources
from wrfwind.terrain.voids import mend

MOST_TILES = 20_000  # 58 GB; all of SRTM at 3 arcseconds has 14,300
COARSEST_ARCSECONDS = 30
_SUSPECT_DEPTH_M = -100


def convert_terrain(
    tiles: PathLike | Iterable[PathLike],
    output: PathLike,
    *,
    arcseconds: int | None = None,
    sea: bool = False,
    progress: Callable[[int, int], None] | None = None,
) -> Terrain:
    """Write the folder `output`, for a case's `terrain` key, from .hgt or GeoTIFF files or their folders.

    The spacing is that of the finest file unless `arcseconds` is given. Small voids are interpolated.
    Large gaps and missing tiles are left to WPS's own heights; with `sea`, those on a shore become 0 m.
    """
    output = Path(output).resolve()
    if arcseconds is not None and not 1 <= arcseconds <= COARSEST_ARCSECONDS:
        raise InputError(
            f"A spacing of {arcseconds} arcseconds is not possible.", f"Choose 1 to {COARSEST_ARCSECONDS}."
        )
    _require_replaceable(output)
    sources = read_sources([tiles] if isinstance(tiles, str | os.PathLike) else tiles)
    finest = min(max(round(min(source.arcseconds for source in sources)), 1), COARSEST_ARCSECONDS)
    lattice = lattice_for(sources, arcseconds or finest)
    plan = sources_by_tile(sources, lattice)
    if len(plan) > MOST_TILES:
        problem = f"It would take {len(plan):,} tiles, past the limit of {MOST_TILES:,}."
        raise InputError(problem, "Give only the region's files, or more arcseconds.", output)
    with _replacing_folder(output) as folder:
        terrain = _write_tiles(folder, lattice, plan, sea, progress)
        write_description(folder, terrain, output.name)
    for note in terrain.notes:
        warn(note)
    return terrain


def _write_tiles(
    folder: Path,
    lattice: Lattice,
    plan: dict[Tile, list[ElevationFile]],
    sea: bool,
    progress: Callable[[int, int], None] | None,
) -> Terrain:
    core, with_border = (np.s_[edge:-edge, edge:-edge] for edge in (HALO, HALO - BORDER))
    counts: Counter[str] = Counter()
    extremes = {}
    for done, (tile, sources) in enumerate(plan.items(), 1):
        heights, covered = read_window(sources, lattice, tile)
        mended = mend(heights, covered, sea)
        rounded, empty = np.rint(mended.heights), np.isnan(mended.heights)
        masks = {"filled": mended.filled, "sea": mended.sea, "empty": empty & covered}
        counts.update({name: int(mask[core].sum()) for name, mask in masks.items()})
        if not empty[core].all():
            extremes[tile] = int(np.nanmin(rounded[core])), int(np.nanmax(rounded[core]))
            np.where(empty, MISSING, rounded)[with_border].astype(">i2").tofile(
                folder / lattice.tile_name(*tile)
            )
        if progress:
            progress(done, len(plan))
    paths = list(dict.fromkeys(source.path for sources in plan.values() for source in sources))
    if not extremes:
        raise InputError(
            "There is no height in it, only voids.", "Check that it is the right file.", paths[0]
        )
    lowest, highest = min(map(min, extremes.values())), max(map(max, extremes.values()))
    return Terrain(
        lattice=lattice,
        tiles=list(extremes),
        lowest=lowest,
        highest=highest,
        voids_filled=counts["filled"],
        set_to_sea=counts["sea"],
        left_empty=counts["empty"],
        sources=sorted(path.name for path in paths),
        notes=list(_notes(counts["empty"], lowest, sea)),
    )


def _notes(left_empty: int, lowest: int, sea: bool) -> Iterator[str]:
    if left_empty:
        hint = "" if sea else " If they are sea, add --sea, or coastal cells will be too high."
        yield f"{left_empty:,} points lie in gaps too large to fill, and get WPS's own heights.{hint}"
    if lowest < _SUSPECT_DEPTH_M:
        yield f"Heights go down to {lowest} m. If that is the sea floor, WRF puts the sea's surface there."


def _require_replaceable(output: Path) -> None:
    if not output.exists():
        return
    names = [path.name for path in output.iterdir()] if output.is_dir() else [""]
    if names and not (RECORD in names and all(map(is_part_of_dataset, names))):
        raise InputError(
            "This exists, and holds more than an earlier conversion.", "Name a new folder.", output
        )


@contextmanager
def _replacing_folder(target: Path) -> Iterator[Path]:
    holder = target.with_name(f".{target.name}.{secrets.token_hex(4)}.part")
    (holder / "new").mkdir(parents=True)
    try:
        yield holder / "new"
        if target.exists():
            target.rename(holder / "old")
        (holder / "new").rename(target)
    finally:
        shutil.rmtree(holder, ignore_errors=True)
