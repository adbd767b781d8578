"""Synthetic elevation tiles, cut from a surface that is known in closed form."""

import numpy as np
import rasterio
from rasterio.transform import Affine
from rasterio.warp import transform as project


def hills(lat, lon):
    """Ridges some 30 km apart. A shift of one 90 m point changes a slope's height by about 9 m."""
    return 1000 + 500 * np.sin(20 * lon * np.pi / 3.15) + 400 * np.cos(17 * lat)


def srtm_points(south, west):
    """Latitudes and longitudes of an .hgt's points, from the north."""
    steps = np.arange(1201) / 1200
    return south + 1 - steps[:, None], west + steps[None, :]


def write_hgt(folder, south, west, heights=None):
    heights = hills(*srtm_points(south, west)) if heights is None else heights
    path = folder / f"{'NS'[south < 0]}{abs(south):02}{'EW'[west < 0]}{abs(west):03}.hgt"
    np.rint(heights).astype(">i2").tofile(path)
    return path


def write_tif(path, values, left, top, step, crs="EPSG:4326", **profile):
    values = values.reshape(-1, *values.shape[-2:])
    count, height, width = values.shape
    place = {"crs": crs, "transform": Affine(step, 0, left, 0, -step, top)}
    with rasterio.open(
        path, "w", "GTiff", width, height, count, dtype=values.dtype, **place, **profile
    ) as file:
        file.write(values)
    return path


def cell_centres(left, top, step, size, crs="EPSG:4326"):
    x, y = np.meshgrid(left + (np.arange(size) + 0.5) * step, top - (np.arange(size) + 0.5) * step)
    lon, lat = (x, y) if crs == "EPSG:4326" else project(crs, "EPSG:4326", x.ravel(), y.ravel())
    return np.reshape(lat, x.shape), np.reshape(lon, x.shape)


def read_tile(folder, name="00001-01200.00001-01200"):
    """Latitude, longitude and height of a tile's points and border, as WPS's user guide defines them."""
    index = dict(line.split(" = ") for line in (folder / "index").read_text().splitlines())
    border, step = int(index["tile_bdr"]), float(index["dx"])
    x, y = (
        np.arange(int(span.split("-")[0]) - border, int(span.split("-")[1]) + border + 1)
        for span in name.split(".")
    )
    heights = np.fromfile(folder / name, ">i2").reshape(len(y), len(x)).astype(float)
    heights[heights == float(index["missing_value"])] = np.nan
    return (
        float(index["known_lat"]) + (y[:, None] - 1) * step,
        float(index["known_lon"]) + (x - 1) * step,
        heights,
    )
