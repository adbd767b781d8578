"""A resource grid as a WAsP .wrg file, or as the netCDF of windkit or PyWake."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from wrfwind.base.errors import InputError, suggest, warn
from wrfwind.base.files import replacing
from wrfwind.base.locks import creating_netcdf
from wrfwind.postproc.atlas.resource_grid import ResourceGrid, resource_grid

_UNITS = {"A": "m s-1", "A_combined": "m s-1", "power_density": "W m-2", "site_elev": "m", "height": "m"}
_UNITS |= {"x": "m", "y": "m", "sector": "degree"}
_KEPT = ("history", "model", "synthetic", "notes", "fingerprint", "long_term_reference", "long_term_period")


def _for_windkit(grid: ResourceGrid) -> xr.Dataset:
    maps, half = grid.maps.rename(x="west_east", y="south_north"), 180 / grid.maps.sizes["sector"]
    for field in maps.data_vars.values():
        field.attrs["grid_mapping"] = "crs"
    edges = {"sector_floor": (maps["sector"] - half) % 360, "sector_ceil": maps["sector"] + half}
    return maps.assign_coords({"crs": ((), np.int8(0), grid.crs.to_cf()), **edges})


def _for_pywake(grid: ResourceGrid) -> xr.Dataset:
    """PyWake cannot interpolate along an axis of one value, so a single height is no axis."""
    names = {"A": "Weibull_A", "k": "Weibull_k", "wdfreq": "Sector_frequency", "site_elev": "Elevation"}
    names = {ours: theirs for ours, theirs in names.items() if ours in grid.maps}
    maps = (
        grid.maps[list(names)].rename(names | {"height": "h", "sector": "wd"}).transpose("x", "y", "h", "wd")
    )
    if maps.sizes["h"] > 1:
        return maps
    warn(f"PyWake will use the wind at {maps['h'].item():g} m for every hub. Export two heights for more.")
    return maps.isel(h=0, drop=True).assign_attrs(height=maps["h"].item())


TOOLS: dict[str, Callable[[ResourceGrid], xr.Dataset]] = {"windkit": _for_windkit, "pywake": _for_pywake}


def is_resource_file(target: Path | None, tool: str | None, epsg: int | None) -> bool:
    """Also refuses options that do not go together."""
    suffix = target.suffix.lower() if target else ""
    if tool is not None and tool.lower() not in TOOLS:
        raise InputError(f"There is no export for {tool}.", suggest(tool, TOOLS))
    if tool and target and suffix != ".nc":
        raise InputError(
            f"--tool {tool} writes netCDF.", "Give -o a name that ends in .nc, or leave out --tool."
        )
    if epsg is not None and not tool and suffix != ".wrg":
        raise InputError("--epsg is for a resource grid.", "Add --tool, or give -o a name that ends in .wrg.")
    return bool(tool) or suffix == ".wrg"


def export_resource(atlas: xr.Dataset, target: Path | None, tool: str | None, epsg: int | None) -> xr.Dataset:
    if not tool and atlas.sizes["height"] > 1:
        heights = ", ".join(f"{height:g}" for height in atlas["height"].values)
        raise InputError("A .wrg file holds one height.", f"Choose one of {heights} with --heights.", target)
    grid = resource_grid(atlas, epsg)
    for name, units in _UNITS.items():
        if name in grid.maps.variables:
            grid.maps[name].attrs["units"] = units
    result = TOOLS[(tool or "windkit").lower()](grid)
    result.attrs = result.attrs | {key: atlas.attrs[key] for key in _KEPT if key in atlas.attrs}
    result.attrs["epsg"] = np.int32(grid.crs.to_epsg() or 0)
    if target and tool:
        with replacing(target) as temporary, creating_netcdf(temporary) as file:
            result.dump_to_store(xr.backends.NetCDF4DataStore(file))
    elif target:
        _write_wrg(grid, target, result.attrs)
    return result


def _write_wrg(grid: ResourceGrid, target: Path, about: Mapping[str, Any]) -> None:
    """Fixed columns, as windkit's reader describes them. A point's name is the only room for a label."""
    maps, label = grid.maps.isel(height=0), "SYNTHETIC" if "synthetic" in about else f"EPSG:{about['epsg']}"
    x, y, height = maps["x"].values, maps["y"].values, float(maps["height"])
    ground = maps["site_elev"].values if "site_elev" in maps else np.zeros((len(y), len(x)))
    whole = np.stack([maps[name].values for name in ("A_combined", "k_combined", "power_density")], axis=-1)
    sectors = np.stack([1000 * maps["wdfreq"].values, 10 * maps["A"].values, 100 * maps["k"].values], axis=-1)
    count = sectors.shape[2]
    line = f"{label[:10]:10}%10.0f%10.0f%8.0f{height:5.{int(height < 1000)}f}%5.2f%6.3f%15.1f{count:3d}"
    line += "%4.0f%4.0f%5.0f" * count + "\r\n"
    with replacing(target) as temporary, temporary.open("w", encoding="ascii", newline="") as file:
        file.write(f"{len(x)} {len(y)} {x[0]:.0f} {y[0]:.0f} {grid.spacing:.0f}\r\n")
        for j, i in np.ndindex(ground.shape):
            file.write(line % (x[i], y[j], ground[j, i], *whole[j, i], *sectors[j, i].flat))
