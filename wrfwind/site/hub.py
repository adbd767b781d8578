"""The wind at a hub's height."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from wrfwind.base.errors import InputError
from wrfwind.site.density import site_density
from wrfwind.site.series import SiteSeries, Unsupported
from wrfwind.site.shear import shear
from wrfwind.wind.air import power_density
from wrfwind.wind.profiles import OPEN_LAND_EXPONENT, OPEN_LAND_ROUGHNESS, log_profile, power_law

_USUAL_EXPONENTS = (-0.05, 0.6)
_LAWS = {"log": log_profile, "power": power_law}


@dataclass(frozen=True)
class Hub:
    """Speed and density at each of a series' times, and in words how each was found."""

    height: float
    speed: np.ndarray
    density: np.ndarray
    speed_method: str
    density_method: str

    @property
    def wpd(self) -> np.ndarray:
        return power_density(self.speed, self.density)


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
    """A height that the record has is taken as it is; the profile fills that height's gaps."""
    speed = _LAWS[profile.law](series.speed.to_numpy(float), series.height, height, profile.parameter)
    method = f"from {series.height:g} m by the {profile}"
    if height == series.height:
        method = "the record's own"
    elif height in series.levels:
        own = series.levels[height]["speed"].reindex(series.data.index).to_numpy(float)
        speed, filled = np.where(np.isnan(own), speed, own), np.isnan(own).mean()
        method = "the record's own" + (f", and for {filled:.1%} of the time {method}" if filled else "")
    elif profile.origin == "assumed":
        series.note(
            f"Speeds at heights other than {series.height:g} m come from the {profile} (open land). At sea "
            "or among trees, this is far from true. Give --roughness or --shear."
        )
    density, density_method = site_density(series, height)
    return Hub(height, speed, density, method, density_method)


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
