"""An atlas as wind-farm tools want it: Weibull distributions by sector, on a square grid in true metres."""

from dataclasses import dataclass

import numpy as np
import xarray as xr
from pyproj import CRS, Transformer
from pyproj.exceptions import CRSError
from scipy.special import gamma

from wrfwind.base.errors import InputError, warn
from wrfwind.cases.grid import Grid
from wrfwind.postproc.atlas.combine import merge_months, month_names
from wrfwind.postproc.atlas.file import atlas_ground
from wrfwind.wind.weibull import fit_energy_moments

MOST_POINTS = 4_000_000
_WORST_SCALE = 0.02
_SHARPEST = 50.0  # Weibull shape: a sector that a few equal speeds fell into has no finite one
_MONTHLY = (
    "wind_speed_mean",
    "wind_speed_cubed_mean",
    "wpd_mean",
    "sector_frequency",
    "sector_wind_speed_mean",
)


@dataclass(frozen=True, eq=False)
class ResourceGrid:
    """`maps` has A, k and wdfreq by sector, and A_combined, k_combined and power_density of all sectors."""

    maps: xr.Dataset
    crs: CRS
    spacing: float


def resource_grid(atlas: xr.Dataset, epsg: int | None) -> ResourceGrid:
    """Each point takes the cell that it lies in. Directions stay relative to true north."""
    if (grid := atlas_ground(atlas).grid) is None:
        raise InputError("The atlas has no projection to place it by.", "Keep WRF's global attributes.")
    maps = _long_term(atlas) if "sector_weibull_k_long_term" in atlas else _simulated(atlas)
    for name, whole in (("A", "A_combined"), ("k", "k_combined")):
        maps[name] = maps[name].where(maps["wdfreq"] > 0, maps[whole])
    if "terrain" in atlas:
        maps["site_elev"] = atlas["terrain"]
    if not all(np.isfinite(values).all() for values in maps.data_vars.values()):
        raise InputError("Some cells have no wind.", "Choose other --heights, or simulate for longer.")
    crs, spacing = _crs(grid, epsg), float(f"{grid.spacing_m:.2g}")
    x, y, columns, rows = _points(grid, crs, spacing)
    cells = {"west_east": xr.Variable(("y", "x"), columns), "south_north": xr.Variable(("y", "x"), rows)}
    maps = maps.reset_coords(drop=True).drop_vars(list(cells)).isel(cells).assign_coords(x=x, y=y)
    for variable in maps.variables.values():
        variable.attrs, variable.encoding = {}, {}
    return ResourceGrid(maps.transpose("height", "y", "x", "sector").astype(np.float32), crs, spacing)


def _fitted(mean: xr.DataArray, k: xr.DataArray) -> tuple[xr.DataArray, xr.DataArray]:
    k = k.fillna(_SHARPEST).clip(max=_SHARPEST)
    return mean / gamma(1 + 1 / k), k


def _long_term(atlas: xr.Dataset) -> xr.Dataset:
    def of(name: str) -> xr.DataArray:
        return atlas[f"{name}_long_term"].load()

    sectors = _fitted(of("sector_wind_speed"), of("sector_weibull_k"))
    fields = (*sectors, of("sector_frequency"), *_fitted(of("wind_speed"), of("weibull_k")), of("wpd"))
    return _named(fields)


def _simulated(atlas: xr.Dataset) -> xr.Dataset:
    """Its sectors have only mean speeds. They share the one shape that keeps the energy of the whole."""
    if "month" not in atlas.dims or any(name not in atlas for name in _MONTHLY):
        raise InputError("It lacks the sectors of an atlas.", "Start from the atlas that `atlas` made.")
    months = month_names(atlas)
    warn(
        f"This resource grid is of the simulated times only ({months[0]} to {months[-1]}), not of the long "
        "term. To change that, make the atlas with --long-term."
    )
    merged = merge_months(atlas[[*_MONTHLY, "frames", *["weight"] * ("weight" in atlas)]])
    mean, cube, wpd, shares, speeds = (merged[name] for name in _MONTHLY)
    shared = mean.copy(data=fit_energy_moments(1.0, (cube / (shares * speeds**3).sum("sector")).values).k)
    whole = mean.copy(data=fit_energy_moments(mean.values, cube.values).k)
    return _named((*_fitted(speeds, shared.broadcast_like(speeds)), shares, *_fitted(mean, whole), wpd))


def _named(fields: tuple[xr.DataArray, ...]) -> xr.Dataset:
    names = ("A", "k", "wdfreq", "A_combined", "k_combined", "power_density")
    return xr.Dataset(dict(zip(names, fields, strict=True)))


def _crs(grid: Grid, epsg: int | None) -> CRS:
    """By default the UTM zone of the middle. WRF's own projection may stretch distances, and has no code."""
    lat, lon = map(float, grid.position((grid.e_we - 2) / 2, (grid.e_sn - 2) / 2))
    code = (32601 if lat >= 0 else 32701) + int((lon + 180) % 360 // 6) if epsg is None else epsg
    try:
        crs = CRS.from_epsg(code)
    except CRSError:
        raise InputError(f"There is no EPSG code {code}.", "Give --epsg one such as 32632.") from None
    if not crs.is_projected or crs.axis_info[0].unit_name != "metre":
        raise InputError(f"EPSG:{code} is not in metres.", "Give --epsg a projection such as 32632.")
    return crs


def _points(grid: Grid, crs: CRS, spacing: float) -> tuple[np.ndarray, ...]:
    """The x and y of a rectangle that lies wholly in the atlas, and the column and row of each point."""
    lat, lon = grid.lat_lon()
    to_map = Transformer.from_crs("EPSG:4326", crs, always_xy=True)
    x, y = to_map.transform(lon, lat)
    stretch = np.hypot(*np.subtract(to_map.transform(lon, lat - 0.01 * np.sign(lat + 1e-9)), (x, y))) / 1112
    if not np.abs(stretch - 1).max() < _WORST_SCALE:
        problem = f"{crs.name} stretches distances in this atlas by more than {_WORST_SCALE:.0%}."
        raise InputError(problem, "Export an inner domain, or give --epsg a projection that suits the area.")
    xs, ys = (
        spacing * np.arange(np.floor(v.min() / spacing), np.ceil(v.max() / spacing) + 1) for v in (x, y)
    )
    if len(xs) * len(ys) > MOST_POINTS:
        problem = f"The resource grid would have {len(xs) * len(ys):,} points. The limit is {MOST_POINTS:,}."
        raise InputError(problem, "Export a smaller domain.")
    lons, lats = to_map.transform(*np.meshgrid(xs, ys), direction="INVERSE")
    i, j = np.rint(grid.index_of(lats, lons))
    outside = ~((i >= 0) & (i < grid.e_we - 1) & (j >= 0) & (j < grid.e_sn - 1))
    south, north, west, east = 0, len(ys), 0, len(xs)
    while (part := outside[south:north, west:east]).any():
        worst = int(np.argmax([edge.mean() for edge in (part[0], part[-1], part[:, 0], part[:, -1])]))
        south, north, west, east = (
            south + (worst == 0),
            north - (worst == 1),
            west + (worst == 2),
            east - (worst == 3),
        )
    if not part.size:
        raise InputError("The atlas is too small for a resource grid.", "Export one with more cells.")
    box = (slice(south, north), slice(west, east))
    return xs[box[1]], ys[box[0]], i[box].astype(int), j[box].astype(int)
