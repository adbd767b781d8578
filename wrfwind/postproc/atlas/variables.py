"""The variables of an atlas: their dimensions, their CF attributes, and how they follow from sums."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from wrfwind.postproc.atlas.sums import Sums
from wrfwind.wind import classes, vectors, weibull

MAP = ("south_north", "west_east")
_FIELD = ("month", "height", *MAP)
_BY_HOUR, _BY_SECTOR, _PLACE = ("hour", *_FIELD), ("sector", *_FIELD), ("section", "section_point")
_MEAN, _STD = "month: mean", "month: standard_deviation"


class Variable(NamedTuple):
    dimensions: tuple[str, ...]
    units: str
    long_name: str
    standard_name: str = ""
    cell_methods: str = ""
    dtype: str = "f4"

    def attributes(self) -> dict[str, Any]:
        return {key: getattr(self, key) for key in self._fields[1:5] if getattr(self, key)}


VARIABLES = {
    "wind_speed_mean": Variable(_FIELD, "m s-1", "mean wind speed", "wind_speed", _MEAN),
    "wind_speed_std": Variable(_FIELD, "m s-1", "standard deviation of wind speed", "wind_speed", _STD),
    "wind_speed_cubed_mean": Variable(_FIELD, "m3 s-3", "mean of the cube of wind speed", "", _MEAN),
    "wpd_mean": Variable(_FIELD, "W m-2", "mean wind power density", "", _MEAN),
    "wpd_std": Variable(_FIELD, "W m-2", "standard deviation of wind power density", "", _STD),
    "air_density_mean": Variable(_FIELD, "kg m-3", "mean air density", "air_density", _MEAN),
    "u_mean": Variable(_FIELD, "m s-1", "mean eastward wind", "eastward_wind", _MEAN),
    "v_mean": Variable(_FIELD, "m s-1", "mean northward wind", "northward_wind", _MEAN),
    "wind_direction_mean": Variable(_FIELD, "degree", "direction of the mean wind", "wind_from_direction"),
    "weibull_k": Variable(_FIELD, "1", "Weibull shape"),
    "weibull_c": Variable(_FIELD, "m s-1", "Weibull scale"),
    "shear_exponent": Variable(_FIELD, "1", "shear exponent of the mean wind speed"),
    "nrel_class": Variable(_FIELD, "", "NREL wind power class, by its limits for 50 m", dtype="i1"),
    "capacity_factor": Variable(_FIELD, "1", "gross capacity factor", "", _MEAN),
    "diurnal_wind_speed_mean": Variable(_BY_HOUR, "m s-1", "mean wind speed by hour"),
    "diurnal_wind_speed_std": Variable(_BY_HOUR, "m s-1", "standard deviation of wind speed by hour"),
    "diurnal_wpd_mean": Variable(_BY_HOUR, "W m-2", "mean wind power density by hour"),
    "diurnal_frames": Variable(("hour", "month"), "1", "frames by hour", dtype="i4"),
    "sector_frequency": Variable(_BY_SECTOR, "1", "share of the time that the wind comes from the sector"),
    "sector_wind_speed_mean": Variable(_BY_SECTOR, "m s-1", "mean wind speed by sector"),
    "frames": Variable(("month",), "1", "frames averaged", dtype="i4"),
    "frames_missing": Variable(("month",), "1", "frames missing in gaps", dtype="i4"),
    "coverage": Variable(("month",), "1", "share of the calendar month that the frames cover"),
    "section_wpd_mean": Variable(
        (*_PLACE, "month", "section_height"), "W m-2", "mean wind power density at the section's hour"
    ),
    "section_frames": Variable(("section", "month"), "1", "frames at the section's hour", dtype="i4"),
    "section_name": Variable(("section",), "", "path of the section", dtype="str"),
    "section_hour": Variable(("section",), "1", "local hour of the section", dtype="i4"),
    "section_lat": Variable(_PLACE, "degree", "latitude along the section"),
    "section_lon": Variable(_PLACE, "degree", "longitude along the section"),
    "section_distance": Variable(_PLACE, "m", "distance from the section's first cell"),
    "section_terrain": Variable(_PLACE, "m", "height of the ground along the section"),
    "section_height": Variable(("section_height",), "m", "height above ground", "height", dtype="f8"),
    "height": Variable(("height",), "m", "height above ground", "height", dtype="f8"),
    "hour": Variable(("hour",), "1", "hour of local standard time", dtype="i4"),
    "sector": Variable(("sector",), "degree", "centre of the direction sector", dtype="f8"),
    "lat": Variable(MAP, "degrees_north", "latitude", "latitude"),
    "lon": Variable(MAP, "degrees_east", "longitude", "longitude"),
    "terrain": Variable(MAP, "m", "height of the ground above sea level", "surface_altitude"),
    "landmask": Variable(MAP, "1", "1 on land, 0 on water", "land_binary_mask"),
}
MORE_ATTRIBUTES: dict[str, dict[str, Any]] = {
    "height": {"positive": "up", "axis": "Z"},
    "section_height": {"positive": "up", "axis": "Z"},
    "nrel_class": {
        "flag_values": np.arange(1, 8, dtype="i1"),
        "flag_meanings": " ".join(classes.CLASS_NAMES),
    },
}


def spread(mean: Any, mean_square: Any) -> Any:
    """The standard deviation, dividing by n."""
    return np.sqrt(np.maximum(mean_square - mean * mean, 0))


def derived(means: Any) -> dict[str, np.ndarray]:
    """The variables that are not means, from those that are."""
    speed, cube, u, v, wpd = (
        np.asarray(means[name])
        for name in ("wind_speed_mean", "wind_speed_cubed_mean", "u_mean", "v_mean", "wpd_mean")
    )
    k, c = weibull.fit_energy_moments(speed, cube)
    return {
        "wind_direction_mean": vectors.direction(u, v),
        "weibull_k": k,
        "weibull_c": c,
        "nrel_class": classes.nrel_class(wpd).astype("i1"),
    }


def month_fields(sums: Sums, by_hour: np.ndarray, levels: Sequence[int]) -> dict[str, np.ndarray]:
    """A month's variables at some of the summed heights, with the map flattened and no month axis."""
    frames = by_hour.sum()
    cube, wpd_square, density, east, north, slope = np.moveaxis(sums["totals"][levels], 1, 0) / frames
    diurnal = np.full((3, 24, *cube.shape), np.nan, np.float32)
    day = np.zeros((3, *cube.shape))
    for hour in np.flatnonzero(by_hour):
        hourly = np.moveaxis(sums[f"hour {hour}"][levels], 1, 0)
        day += hourly
        speed, square, wpd = hourly / by_hour[hour]
        diurnal[0, hour], diurnal[1, hour], diurnal[2, hour] = speed, spread(speed, square), wpd
    speed, square, wpd = day / frames
    in_sector = np.moveaxis(sums["sector frames"][levels], 1, 0)
    with np.errstate(divide="ignore", invalid="ignore"):
        fields = {
            "wind_speed_mean": speed,
            "wind_speed_std": spread(speed, square),
            "wind_speed_cubed_mean": cube,
            "wpd_mean": wpd,
            "wpd_std": spread(wpd, wpd_square),
            "air_density_mean": density,
            "u_mean": east,
            "v_mean": north,
            "shear_exponent": slope / speed,
            "diurnal_wind_speed_mean": diurnal[0],
            "diurnal_wind_speed_std": diurnal[1],
            "diurnal_wpd_mean": diurnal[2],
            "diurnal_frames": by_hour,
            "sector_frequency": in_sector / frames,
            "sector_wind_speed_mean": np.moveaxis(sums["sector speeds"][levels], 1, 0) / in_sector,
            "frames": frames,
        }
    if "capacity" in sums:
        fields["capacity_factor"] = sums["capacity"][levels] / frames
    return fields | derived(fields)


def diagnostic_fields(sums: Sums) -> dict[str, tuple[Variable, np.ndarray]]:
    """Each diagnostic's mean over the frames in which it has a value."""
    found = {}
    for key in sorted(key for key in sums if key.startswith("diagnostic ")):
        name, units, description = key.removeprefix("diagnostic ").split("|", 2)
        if ";" in units:  # cape_2d lists the units and descriptions of all its parts
            units, description = "", f"{name} ({description}; units {units})"
        variable = Variable(("month", *MAP), units.strip(), f"mean of {description or name}", "", _MEAN)
        total, frames = sums[key]
        found[f"wrf_{name}_mean"] = (variable, total / np.where(frames > 0, frames, np.nan))
    return found
