"""One map of an atlas, summed up in a few numbers."""

from typing import NamedTuple

import numpy as np
import xarray as xr


class AreaMeans(NamedTuple):
    """Means over the cells, each with the same weight, and the windiest cell's latitude and longitude."""

    speed: float
    density: float
    wpd: float
    land_wpd: float
    sea_wpd: float
    highest_wpd: float
    highest_at: tuple[float, float]


def area_means(layer: xr.Dataset) -> AreaMeans:
    wpd = layer["wpd_mean"].astype(float)
    land = layer.get("landmask", np.nan)
    windiest = layer.isel(wpd.fillna(-1).argmax(...))  # type: ignore[arg-type]
    fields = (
        layer["wind_speed_mean"],
        layer["air_density_mean"],
        wpd,
        wpd.where(land == 1),
        wpd.where(land == 0),
    )
    place = (float(windiest["lat"]), float(windiest["lon"]))
    return AreaMeans._make([*(float(field.mean()) for field in fields), float(wpd.max()), place])
