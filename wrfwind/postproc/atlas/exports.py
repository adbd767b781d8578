"""An atlas's maps as GeoTIFF, and its values at a point as a table."""

import itertools
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from wrfwind.base.arguments import PathLike
from wrfwind.base.errors import InputError
from wrfwind.base.exports import write_csv
from wrfwind.base.files import replacing
from wrfwind.base.locks import creating_netcdf
from wrfwind.cases.grid import Grid
from wrfwind.postproc.atlas.combine import month_labels
from wrfwind.postproc.atlas.file import atlas_ground
from wrfwind.postproc.atlas.variables import CHOSEN, MAP, is_plain
from wrfwind.postproc.ground import Point, outside

_UNITS = {"height": " m", "hour": " h", "sector": " degrees"}


def _labels(atlas: xr.Dataset, dimension: Any) -> list[Any]:
    if dimension == "month":
        return month_labels(atlas)
    return atlas["period_name" if dimension == "period" else dimension].values.tolist()


def write_geotiff(atlas: xr.Dataset, names: Sequence[str], target: PathLike) -> None:
    """One band for each variable, month and height, named in its description."""
    import rasterio

    grid = atlas_ground(atlas).grid
    if grid is None:
        raise InputError(
            "The atlas has no projection to place it by.", "Keep WRF's global attributes in its files."
        )
    layers = [
        (name, dict(zip(atlas[name].dims[:-2], index, strict=True)))
        for name in names
        for index in itertools.product(*map(range, atlas[name].shape[:-2]))
    ]
    crs, transform, cells = _pixels(grid)
    layout = {"height": cells.shape[0], "width": cells.shape[1], "count": len(layers), "interleave": "band"}
    values = {"dtype": "float32", "nodata": np.nan, "compress": "deflate"}
    with (
        replacing(target) as temporary,
        rasterio.open(temporary, "w", "GTiff", crs=crs, transform=transform, **layout, **values) as image,
    ):
        image.update_tags(
            **{key: atlas.attrs[key] for key in ("model", "synthetic", "notes", CHOSEN) if key in atlas.attrs}
        )
        for band, (name, index) in enumerate(layers, 1):
            image.write(np.append(atlas[name].isel(index).values, np.nan)[cells].astype(np.float32), band)
            labels = [
                (_labels(atlas, dimension)[n], _UNITS.get(str(dimension))) for dimension, n in index.items()
            ]
            words = [f"{label:g}{unit}" if unit else label for label, unit in labels]
            image.set_band_description(band, " ".join([name, *words]))
            image.set_band_unit(band, atlas[name].attrs.get("units", ""))


def _pixels(grid: Grid) -> tuple[str, Any, np.ndarray]:
    """The image's CRS and transform, and the flat index of the cell in each pixel, or -1.

    WRF takes WGS 84 latitudes and longitudes as they are onto its sphere. A CRS without a datum makes GIS
    do the same, where a shift between the sphere and the ellipsoid would move the map by up to 21 km.
    """
    from rasterio.transform import Affine

    rows, columns = grid.e_sn - 1, grid.e_we - 1
    if not grid.crs.is_derived or grid.crs.is_projected:
        transform = Affine(grid.dx, 0, grid.x[0] - grid.dx / 2, 0, -grid.dy, grid.y[-1] + grid.dy / 2)
        crs = grid.crs.to_wkt() if grid.crs.is_projected else "EPSG:4326"
        return crs, transform, np.arange(rows * columns).reshape(rows, columns)[::-1]
    # GeoTIFF has no rotated pole, so such a grid is sampled on plain degrees, at half its spacing.
    (south, north, west, east), step = grid.bounds(), min(grid.dx, grid.dy) / 2
    lon, lat = np.meshgrid(np.arange(west, east, step) + step / 2, np.arange(north, south, -step) - step / 2)
    i, j = np.rint(grid.index_of(lat, lon))
    inside = (i >= 0) & (i < columns) & (j >= 0) & (j < rows)
    cells = np.where(inside, j * columns + i, -1).astype(int)
    return "EPSG:4326", Affine(step, 0, west, 0, -step, north), cells


def cell_index(atlas: xr.Dataset, lat: float, lon: float) -> dict[str, int]:
    ground = atlas_ground(atlas)
    if (cell := ground.cell_at(lat, lon)) is None:
        raise outside(Point("", lat, lon), ground, None)
    return dict(zip(MAP, divmod(cell, ground.lat.shape[1]), strict=True))


def write_export(result: xr.Dataset, target: Path, names: Sequence[str], point: Any) -> None:
    if point is not None:
        write_csv(point_table(result, point[0], point[1], names), target)
    elif target.suffix.lower() != ".nc":
        maps = [str(name) for name in result.data_vars if result[name].dims[-2:] == MAP]
        write_geotiff(result, names or (["wpd_mean"] if "wpd_mean" in maps else maps), target)
    else:
        result = result.copy()
        result.attrs.pop("wrfwind_atlas_format", None)  # it is no longer a whole atlas
        for name, variable in result.variables.items():
            if name in result.coords or name == "month_bounds":
                variable.encoding["_FillValue"] = None
        with replacing(target) as temporary, creating_netcdf(temporary) as file:
            result.load().dump_to_store(xr.backends.NetCDF4DataStore(file))


def point_table(atlas: xr.Dataset, lat: float, lon: float, names: Sequence[str]) -> pd.DataFrame:
    """A point's cell: a row for each month and height, and each hour or sector if `names` have those."""
    plain = [str(name) for name, field in atlas.data_vars.items() if is_plain(field)]
    wanted = list(names) or [name for name in plain if atlas[name].dims[-2:] == MAP]
    counts = [name for name in ("frames", "frames_missing", "coverage", "weight") if name in atlas]
    here = atlas[wanted + counts].isel(cell_index(atlas, lat, lon))
    order = list(
        dict.fromkeys(
            [name for name in ("month", "period", "height", "hour") if name in here.dims] + list(here.dims)
        )
    )
    here = here.assign_coords({name: _labels(atlas, name) for name in order})
    table = here.to_dataframe(order).reset_index()[[*order, "lat", "lon", *wanted, *counts]]
    table.insert(0, "model", atlas.attrs["model"])
    return table.assign(synthetic=atlas.attrs["synthetic"]) if "synthetic" in atlas.attrs else table
