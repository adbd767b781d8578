"""The user's elevation tiles: SRTM's .hgt, or GeoTIFF in any projection."""

import math
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import rasterio
from numpy.typing import NDArray
from pyproj import Transformer
from rasterio.errors import NotGeoreferencedWarning, RasterioError
from rasterio.io import DatasetReader
from rasterio.transform import xy

from wrfwind.base.errors import InputError
from wrfwind.base.folders import Paths, expand_folders
from wrfwind.cases.grid import ring

_DRIVERS = {".hgt": "SRTMHGT", ".hgt.zip": "SRTMHGT", ".hgt.gz": "SRTMHGT", ".tif": "GTiff", ".tiff": "GTiff"}
_CURES = {
    "SRTMHGT": "An .hgt is named for its corner, like N11W073.hgt, and has 1201 or 3601 points a side.",
    "GTiff": "Download or export it again.",
}
_LAND_M = (-500, 9000)  # the Dead Sea and Everest lie within
_USUAL_VOIDS = (-32768, -32767, -9999)
_METRES_PER_UNIT = {"ft": 0.3048, "foot": 0.3048, "feet": 0.3048, "us survey foot": 1200 / 3937}
_METRES_PER_ARCSECOND = 30.9


@dataclass(frozen=True)
class ElevationFile:
    path: Path
    south: float
    north: float
    west: float
    east: float  # past 180 across the date line
    outline: list[tuple[float, float]]  # longitudes and latitudes
    arcseconds: float  # from south to north
    void: float | None
    scale: float  # metres are scale times the stored value, plus offset
    offset: float


def read_sources(patterns: Paths) -> list[ElevationFile]:
    if not (paths := expand_folders(patterns, _driver, ".hgt or GeoTIFF")):
        raise InputError("No elevation tiles were given.", "Name .hgt or GeoTIFF files, or their folder.")
    return [_source(path) for path in paths]


@contextmanager
def opened(path: Path) -> Iterator[DatasetReader]:
    if not (driver := _driver(path)):
        raise InputError(
            "It is not an elevation tile.", f"Give files that end in {', '.join(_DRIVERS)}.", path
        )
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", NotGeoreferencedWarning)
            unpacking = "/vsigzip/" if path.suffix.lower() == ".gz" else ""  # the driver unzips by itself
            raster = rasterio.open(f"{unpacking}{path.absolute()}", driver=driver)
        with raster:
            yield raster
    except RasterioError:
        raise InputError("It is damaged, or not what its name says.", _CURES[driver], path) from None


def _driver(path: Path) -> str | None:
    return next((driver for end, driver in _DRIVERS.items() if path.name.lower().endswith(end)), None)


def _source(path: Path) -> ElevationFile:
    with opened(path) as raster:
        if raster.count != 1:
            raise InputError(
                f"It has {raster.count} bands, like a picture.", "Give one band of heights.", path
            )
        if (
            not (raster.crs and (raster.crs.is_geographic or raster.crs.is_projected))
            or raster.transform.is_identity
        ):
            raise InputError("It does not say where it lies.", "Export it with its coordinate system.", path)
        per_unit = _METRES_PER_UNIT.get((raster.units[0] or "").lower(), 1.0)
        scale, offset = raster.scales[0] * per_unit, raster.offsets[0] * per_unit
        void = _void_value(raster, path, scale, offset)
        lons, lats = _outline(raster)
        if not (np.isfinite(lons).all() and np.abs(lats).max() < 91 and np.ptp(lons) < 361):
            raise InputError("Its coordinates are not on the earth.", "Check its coordinate system.", path)
        unit = 3600 if raster.crs.is_geographic else raster.crs.linear_units_factor[1] / _METRES_PER_ARCSECOND
        bounds = lats.min(), lats.max(), lons.min(), lons.max()
        outline = list(zip(lons.tolist(), lats.tolist(), strict=True))
        return ElevationFile(path, *bounds, outline, raster.res[1] * unit, void, scale, offset)


def _outline(raster: DatasetReader) -> tuple[NDArray, NDArray]:
    columns, rows = ring(0, raster.width, 0, raster.height)
    x, y = xy(raster.transform, rows, columns, offset="ul")
    lons, lats = Transformer.from_crs(raster.crs.to_wkt(), "EPSG:4326", always_xy=True).transform(x, y)
    return np.unwrap(lons, period=360), np.asarray(lats)


def _void_value(raster: DatasetReader, path: Path, scale: float, offset: float) -> float | None:
    """Reads the whole file, so that a damaged one, or one that holds no heights, fails before any work."""
    void, low, high = raster.nodata, math.inf, -math.inf
    rows = max(1, 2**22 // raster.width)
    for top in range(0, raster.height, rows):
        values = raster.read(1, window=((top, min(top + rows, raster.height)), (0, raster.width)))
        if void is None and (np.isnan(least := values.min()) or least in _USUAL_VOIDS or least < -1e30):
            void = float(least)  # many exports forget to declare it
        heights = values[np.isfinite(values) & (values != void)]
        if heights.size:
            low, high = (
                min(low, float(heights.min()) * scale + offset),
                max(high, float(heights.max()) * scale + offset),
            )
    if low < _LAND_M[0] or high > _LAND_M[1]:
        cure = "Give heights in metres, with the sea's surface at 0, and declare the file's no-data value."
        raise InputError(f"Its values run from {low:g} to {high:g} m, which no land does.", cure, path)
    return void
