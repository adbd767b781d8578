"""Vertical cross-sections of wind power density."""

from typing import TYPE_CHECKING

import numpy as np
from pyproj import Geod

from wrfwind.cases.atlas import Section
from wrfwind.cases.projection import EARTH_RADIUS
from wrfwind.postproc.ground import Ground

if TYPE_CHECKING:
    import xarray as xr

SECTION_HEIGHTS = tuple(float(height) for height in range(50, 1001, 50))
_SPHERE = Geod(a=EARTH_RADIUS, b=EARTH_RADIUS)
_SAMPLES = 20_000


def section_cells(section: Section, ground: Ground) -> np.ndarray:
    """The flat indices of the cells along a section, one for each column or row that it crosses."""
    grid = ground.grid
    if grid is None:
        return np.empty(0, int)
    if section.start and section.end:
        ends = (*section.start[::-1], *section.end[::-1])
        lons, lats = np.transpose(_SPHERE.npts(*ends, _SAMPLES, initial_idx=0, terminus_idx=0))
    else:
        lons, lats = np.linspace(*grid.bounds()[2:], _SAMPLES), np.full(_SAMPLES, section.lat)
    place = np.array(grid.index_of(lats, lons))
    nearest = np.rint(place)
    inside = ((nearest >= 0) & (ground.lat.shape[::-1] > nearest.T).T).all(axis=0)
    if not inside.any():
        return np.empty(0, int)
    place, nearest = place[:, inside], nearest[:, inside].astype(int)
    along = int(np.ptp(place, axis=1).argmax())
    stretches = np.split(np.arange(place.shape[1]), np.flatnonzero(np.diff(nearest[along])) + 1)
    off_centre = np.abs(place[along] - nearest[along])
    i, j = nearest[:, [stretch[off_centre[stretch].argmin()] for stretch in stretches]]
    return j * ground.lat.shape[1] + i


def section_places(cells: np.ndarray, ground: Ground) -> dict[str, np.ndarray]:
    """lat, lon, distance from the first cell, and terrain."""
    lat, lon = ground.lat.ravel()[cells].astype(float), ground.lon.ravel()[cells].astype(float)
    distance = _SPHERE.inv(np.full_like(lon, lon[0]), np.full_like(lat, lat[0]), lon, lat)[2]
    terrain = ground.maps["terrain"].ravel()[cells] if "terrain" in ground.maps else np.nan * lat
    return {"lat": lat, "lon": lon, "distance": np.asarray(distance), "terrain": terrain}


def cross_sections(atlas: "xr.Dataset") -> list["xr.Dataset"]:
    """Each section of an atlas as a small dataset: wpd_mean on (month, height, point), and its places."""
    found = []
    for number in range(atlas.sizes.get("section", 0)):
        names = [str(name) for name in atlas.variables if str(name).startswith("section_")]
        cut = atlas[names].isel(section=number).load()
        cut = cut.isel(section_point=np.isfinite(cut["section_lat"].values))
        cut.attrs = atlas.attrs | {"name": str(cut["section_name"].item()), "hour": int(cut["section_hour"])}
        cut = cut.drop_vars(["section_name", "section_hour"]).transpose(..., "section_point")
        short = {name: str(name).removeprefix("section_") for name in (*cut.variables, *cut.dims)}
        found.append(cut.rename({name: new for name, new in short.items() if name != new}))
    return found
