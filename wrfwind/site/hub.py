"""The wind at a hub's height."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from wrfwind.base.errors import InputError
from wrfwind.site.density import site_density
from wrfwind.site.series import SiteSeries, Unsupported
from wrfwind.site.shear import shear
from wrfwind.wind.air import power_density
from wrfwind.wind.profiles import (
    OPEN_LAND_EXPONENT,
    OPEN_LAND_ROUGHNESS,
    between_heights,
    log_profile,
    power_law,
)

_USUAL_EXPONENTS = (-0.05, 0.6)
_NEAR = 6  # the ratio of heights within which one anemometer can fill another's gaps
_WIDEST_MODEL_LAYER = 10
_LAWS = {"log": log_profile, "power": power_law}


@dataclass(frozen=True)
class Hub:
    """Speed and density at each time of `series`, and in words how each was found.

    On a mast, those times can differ from the main height's.
    """

    series: SiteSeries
    height: float
    speed: np.ndarray
    density: np.ndarray
    speed_method: str
    density_method: str

    @property
    def wpd(self) -> np.ndarray:
        """Unknown for long means of the speed."""
        return power_density(self.speed, np.nan if self.series.long_means else self.density)


@dataclass(frozen=True)
class ShearLaw:
    """The law that carries speeds to another height, with its roughness length or exponent."""

    law: str
    parameter: float
    origin: str  # given, measured or assumed

    def __str__(self) -> str:
        if self.law == "log":
            return f"log law with the {self.origin} roughness length of {self.parameter:g} m"
        return f"power law with the {self.origin} exponent of {self.parameter:.3g}"


def choose_profile(series: SiteSeries) -> ShearLaw:
    """What the user gave, or else the measured shear, or else open land."""
    settings = series.settings
    if settings.roughness is not None:
        if 2 * settings.roughness > (lowest := min(series.height, *settings.hub_height)):
            problem = f"The log law does not hold at {lowest:g} m if --roughness is {settings.roughness:g}."
            raise InputError(problem, "Give --roughness in metres, such as 0.03 for open land.")
        return ShearLaw("log", settings.roughness, "given")
    if settings.shear is not None:
        return ShearLaw("power", settings.shear, "given")
    try:
        exponent = shear(series)["exponent"]
    except Unsupported:
        return ShearLaw("log", OPEN_LAND_ROUGHNESS, "assumed")
    if _USUAL_EXPONENTS[0] <= exponent <= _USUAL_EXPONENTS[1]:
        return ShearLaw("power", exponent, "measured")
    series.note(
        f"The measured shear exponent, {exponent:.2f}, is implausible and is not used. Check the sensors."
    )
    return ShearLaw("log", OPEN_LAND_ROUGHNESS, "assumed")


def hub_wind(series: SiteSeries, profile: ShearLaw, height: float) -> Hub:
    """At each time: the sensor at that height, or else the two around it, or else the nearest one."""
    speeds = _speeds_near(series, profile, height)
    nearest = min(speeds, key=lambda level: abs(np.log(level / height)))
    speed, ways = _at_height(speeds, profile, height, series.modelled)
    # Ice that stops one anemometer may slow the others, so those times are not filled in from them.
    lost = speeds.index.isin(series.failed.get(nearest, []))
    if lost.any() and (nearest == height or not min(speeds) < height < max(speeds)):
        series.note(
            f"The figures at {height:g} m leave out the {lost.sum():,} records at which the anemometer at "
            f"{nearest:g} m was iced or stuck. Filled in from other heights, the mean speed would be "
            f"{speed.mean():.2f} m/s, not {speed[~lost].mean():.2f}."
        )
        speeds = speeds[~lost]
        speed, ways = _at_height(speeds, profile, height, series.modelled)
    usual, *rare = sorted(ways, key=ways.__getitem__, reverse=True)
    if (
        profile.origin == "assumed"
        and sum(share for way, share in ways.items() if str(profile) in way) > 0.01
    ):
        series.note(
            f"Speeds at heights other than {nearest:g} m come from the {profile} (open land). At sea "
            "or among trees, this is far from true. Give --roughness or --shear."
        )
    method = ", and ".join([usual, *(f"for {ways[way]:.1%} of the time {way}" for way in rare)])
    if nearest != series.height or not speeds.index.equals(series.data.index):
        series = series.at_times(pd.Series(speed, speeds.index))
    density, density_method = site_density(series, height)
    return Hub(series, height, speed, density, method, density_method)


def _speeds_near(series: SiteSeries, profile: ShearLaw, height: float) -> pd.DataFrame:
    """A column for each height, at every time at which an anemometer near this height has a speed."""
    lowest = 2 * profile.parameter if profile.law == "log" else 0
    levels = {level: table["speed"] for level, table in series.levels.items() if level >= lowest}
    levels[series.height] = series.speed
    apart = {level: abs(np.log(level / height)) for level in levels}
    times = series.data.index
    for level in [] if series.modelled else levels:
        if apart[level] <= max(np.log(_NEAR), min(apart.values())):
            times = times.union(levels[level].index)
    return pd.DataFrame({level: levels[level].reindex(times) for level in sorted(levels)})


def _at_height(
    speeds: pd.DataFrame, profile: ShearLaw, height: float, modelled: bool
) -> tuple[np.ndarray, dict[str, float]]:
    """The speeds, and the share of the times at which each way of finding them was used."""
    by_distance = sorted(speeds, key=lambda level: abs(np.log(level / height)))
    pairs = [(low, high) for low in by_distance for high in by_distance if low < height < high]
    if modelled:  # ERA5's 10 m is diagnosed from the surface, and too far below its 100 m to interpolate from
        pairs = [(low, high) for low, high in pairs if high < _WIDEST_MODEL_LAYER * low]
    own = [(height,)] if height in speeds else []
    result, ways = np.full(len(speeds), np.nan), {}
    for levels in (*own, *pairs, *((level,) for level in by_distance)):
        if not (rows := np.flatnonzero(np.isnan(result))).size:
            break
        known = [speeds[level].to_numpy(float)[rows] for level in levels]
        if levels == (height,):
            found, way = known[0], "the record's own"
        elif levels[1:]:
            found = between_heights(known[0], known[-1], levels[0], levels[-1], height)
            way = f"interpolated between {levels[0]:g} and {levels[-1]:g} m"
        else:
            found = _LAWS[profile.law](known[0], levels[0], height, profile.parameter)
            way = f"from {levels[0]:g} m by the {profile}"
        result[rows] = found
        if count := np.count_nonzero(~np.isnan(found)):
            ways[way] = float(count / len(result))
    return result, ways


def profile_table(series: SiteSeries, profile: ShearLaw) -> dict[str, Any]:
    """The mean speed at round heights by both laws. The one that is not in use has open land's value."""
    top = max(150.0, *series.settings.hub_height, series.height)
    heights = sorted({*np.arange(10.0, top + 1, 10), *series.settings.hub_height, series.height})
    parameters = {"log": OPEN_LAND_ROUGHNESS, "power": OPEN_LAND_EXPONENT, profile.law: profile.parameter}
    mean = series.mean(series.speed)
    return {
        "law": profile.law,
        "origin": profile.origin,
        "roughness": parameters["log"],
        "exponent": parameters["power"],
        "heights": heights,
        **{
            law: carry(mean, series.height, np.array(heights), parameters[law])
            for law, carry in _LAWS.items()
        },
    }
