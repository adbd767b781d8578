"""Where and at which hours a case's schemes differ, beside their boundary layers."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
import xarray as xr

from wrfwind.cases.model import Case
from wrfwind.postproc.atlas.combine import merge_months, month_names
from wrfwind.postproc.columns import SURFACE
from wrfwind.postproc.mixing import Mixing, mixing_cycles

LAND, SEA, EVERYWHERE = "land", "sea", "domain"
_NEEDED = ["wind_speed_mean", "frames", "diurnal_wind_speed_mean", "diurnal_frames", "weight"]


@dataclass(frozen=True)
class Contrast:
    """The schemes of one domain, at one height, over the months in which they have the same times."""

    domain: str
    height: float
    speeds: xr.DataArray  # the mean, on (scheme, south_north, west_east)
    areas: dict[str, np.ndarray]  # masks of the cells
    cycles: pd.DataFrame  # by scheme, area and hour: speed, shear and the columns of MIXING
    mixing: Mixing
    days: float

    @property
    def spread(self) -> xr.DataArray:
        """In each cell, the fastest scheme's mean speed minus the slowest's."""
        return self.speeds.max("scheme") - self.speeds.min("scheme")

    def gaps(self, area: str) -> pd.Series:
        """By hour, the same for the area's mean speed."""
        return self.cycles[self.cycles["area"] == area].groupby("hour")["speed"].agg(np.ptp)


def contrast_schemes(
    case: Case, atlases: Mapping[str, xr.Dataset], domain: str, height: float
) -> Contrast | str:
    """From each scheme's atlas of the domain. A sentence says why, if they cannot be compared."""
    first = next(iter(atlases.values()))
    if not all(_same_cells(first, atlas) for atlas in atlases.values()):
        return f"The schemes have different grids on {domain}, so they cannot be compared cell by cell."
    areas = _areas(first)
    mixing = mixing_cycles(case, list(atlases), domain, height, areas)
    if not mixing.months:
        return "The schemes do not yet cover the same times in any month, so their weather would differ too."
    shared = {
        name: atlas.isel(month=np.isin(month_names(atlas), mixing.months)) for name, atlas in atlases.items()
    }
    merged = {
        name: merge_months(
            atlas[[each for each in _NEEDED if each in atlas]].isel(
                height=np.isin(atlas["height"], [SURFACE, height])
            )
        )
        for name, atlas in shared.items()
    }
    winds = pd.concat(
        _wind_cycle(atlas, mask, height).assign(scheme=name, area=area)
        for name, atlas in merged.items()
        for area, mask in areas.items()
    )
    maps = [atlas["wind_speed_mean"].sel(height=height) for atlas in merged.values()]
    speeds = xr.concat(
        maps, pd.Index(merged, name="scheme"), coords="minimal", compat="override", join="override"
    )
    cycles = winds.merge(mixing.cycles, "left", ["scheme", "area", "hour"])
    one = next(iter(shared.values()))
    days = float((one["coverage"] * one["month"].dt.days_in_month).sum())
    return Contrast(domain, height, speeds, areas, cycles, mixing, days)


def _same_cells(one: xr.Dataset, other: xr.Dataset) -> bool:
    places = [[atlas[name].values for name in ("lat", "lon")] for atlas in (one, other)]
    return one["lat"].shape == other["lat"].shape and np.allclose(places[0], places[1], 0, 1e-4)


def _areas(atlas: xr.Dataset) -> dict[str, np.ndarray]:
    if "landmask" not in atlas:
        return {EVERYWHERE: np.ones(atlas["lat"].shape, bool)}
    land = atlas["landmask"].values > 0.5
    return {name: mask for name, mask in ((LAND, land), (SEA, ~land)) if mask.any()}


def _wind_cycle(atlas: xr.Dataset, mask: np.ndarray, height: float) -> pd.DataFrame:
    """The area's mean speed by hour, and the exponent of the power law through it and that at 10 m."""
    means = atlas["diurnal_wind_speed_mean"].values[..., mask].mean(axis=-1, dtype=float)
    table = pd.DataFrame(means, pd.RangeIndex(24, name="hour"), atlas["height"].values)
    has_two = height > SURFACE and SURFACE in table
    shear = np.log(table[height] / table[SURFACE]) / np.log(height / SURFACE) if has_two else np.nan
    return pd.DataFrame({"speed": table[height], "shear": shear}).dropna(subset="speed").reset_index()
