"""The sources' heights on the lattice of a data set, a tile at a time."""

import math
from collections import defaultdict

import numpy as np
import rasterio
from numpy.typing import NDArray
from rasterio.features import geometry_mask
from rasterio.transform import Affine
from rasterio.warp import Resampling, reproject

from wrfwind.terrain.dataset import TILE, Lattice
from wrfwind.terrain.sources import ElevationFile, opened
from wrfwind.terrain.voids import Mask
from wrfwind.wind.vectors import signed_degrees

HALO = 200  # points read around a tile, so that a void on a seam is seen whole from both sides
_NUDGE = 1e-4  # of a step: a point on the edge between two files falls in one, whatever the rounding

Tile = tuple[int, int]


def lattice_for(sources: list[ElevationFile], arcseconds: int) -> Lattice:
    """It starts east of the widest stretch of longitude without data, which may be across the date line."""
    wests = sorted({source.west % 360 for source in sources})
    west = max(zip(wests, np.diff(wests, prepend=wests[-1] - 360), strict=True), key=lambda pair: pair[1])[0]
    half = arcseconds / 7200  # an .hgt's outer points lie on whole degrees, and its cells reach beyond
    south = math.floor(min(source.south for source in sources) + half + 1e-6)
    lattice = Lattice(arcseconds, max(south, -90), signed_degrees(math.floor(west + half + 1e-6)))
    last = max(max(tile) for source in sources for tile in _tiles_of(source, lattice, 0))
    return lattice if (last + 1) * TILE <= 99_999 else Lattice(arcseconds, lattice.south, lattice.west, 6)


def sources_by_tile(sources: list[ElevationFile], lattice: Lattice) -> dict[Tile, list[ElevationFile]]:
    """The tiles that have data, each with the sources that its halo touches."""
    wanted = {tile for source in sources for tile in _tiles_of(source, lattice, 0)}
    found = defaultdict(list)
    for source in sources:
        for tile in wanted.intersection(_tiles_of(source, lattice, HALO)):
            found[tile].append(source)
    return dict(sorted(found.items()))


def read_window(
    sources: list[ElevationFile], lattice: Lattice, tile: Tile
) -> tuple[NDArray[np.float32], Mask]:
    """Heights in m from south to north, NaN where none is known, and the points that some file spans.

    Where files overlap, the first with a height gives it.
    """
    size, step = TILE + 2 * HALO, lattice.step
    lats, lons = (start + (np.arange(size) - HALO + _NUDGE) * step for start in lattice.corner(*tile))
    heights, covered = np.full((size, size), np.nan, np.float32), np.zeros((size, size), bool)
    for source in sources:
        own = lons - 360 * round((lons.mean() - (source.west + source.east) / 2) / 360)
        rows = slice(*np.searchsorted(lats, (source.south, source.north)))
        columns = slice(*np.searchsorted(own, (source.west, source.east)))
        part = heights[rows, columns]
        if part.size:
            place = Affine(step, 0, own[columns][0] - step / 2, 0, -step, lats[rows][-1] + step / 2)
            outline = {"type": "Polygon", "coordinates": [source.outline]}
            covered[rows, columns] |= geometry_mask([outline], part.shape, place, invert=True)[::-1]
            np.copyto(part, _warped(source, part.shape, place, lattice), where=np.isnan(part))
    return heights, covered


def _warped(
    source: ElevationFile, shape: tuple[int, ...], place: Affine, lattice: Lattice
) -> NDArray[np.float32]:
    values = np.full(shape, np.nan, np.float32)
    finer = source.arcseconds < lattice.arcseconds / 1.5
    with opened(source.path) as raster:
        reproject(
            rasterio.band(raster, 1),
            values,
            src_nodata=source.void,
            dst_transform=place,
            dst_crs="EPSG:4326",
            dst_nodata=np.nan,
            resampling=Resampling.average if finer else Resampling.bilinear,
            # GDAL guesses the scale from the window's shape, and blurs a narrow one.
            XSCALE=1,
            YSCALE=1,
        )
    return values[::-1] * np.float32(source.scale) + np.float32(source.offset)


def _tiles_of(source: ElevationFile, lattice: Lattice, halo: int) -> list[Tile]:
    west = (source.west - lattice.west + 1) % 360 - 1
    spans = (
        (west, west + source.east - source.west),
        (source.south - lattice.south, source.north - lattice.south),
    )
    # An .hgt repeats its neighbour's first row and column, which make no tile of their own.
    columns, rows = (
        range(
            max(first := math.floor((low / lattice.step + 1 - halo) / TILE), 0),
            max(math.floor((high / lattice.step - 1 + halo) / TILE), first, 0) + 1,
        )
        for low, high in spans
    )
    return [(column, row) for column in columns for row in rows]
