"""The state of the air.

These use arithmetic alone, so one definition serves NumPy, xarray and the compiled atlas kernel.
"""

from typing import Any

Values = Any  # a number, or an array of any library

GRAVITY = 9.81  # m/s2, WRF's value
DRY_AIR_CONSTANT = 287.0  # J/(kg K), WRF's value
WATER_TO_AIR_MASS = 0.622
BASE_THETA = 300.0  # K; wrfout's T is the departure from it
STANDARD_DENSITY = 1.225  # kg/m3


def temperature(theta: Values, pressure: Values) -> Values:
    """T = theta (p / 100000)^(2/7), in K, from potential temperature in K and pressure in Pa."""
    return theta * (pressure / 100_000.0) ** (2.0 / 7.0)


def air_density(pressure: Values, kelvin: Values, mixing_ratio: Values = 0.0) -> Values:
    """rho = p / (287 Tv) in kg/m3, with Tv = T (0.622 + q) / (0.622 (1 + q)), p in Pa and q in kg/kg."""
    virtual = kelvin * (WATER_TO_AIR_MASS + mixing_ratio) / (WATER_TO_AIR_MASS * (1.0 + mixing_ratio))
    return pressure / (DRY_AIR_CONSTANT * virtual)


def power_density(speed: Values, density: Values) -> Values:
    """WPD = rho v^3 / 2 in W/m2, at one time. Average this; never give it a mean speed."""
    return 0.5 * density * speed * speed * speed


def standard_atmosphere(elevation: Values) -> tuple[Values, Values]:
    """K and Pa at z metres above sea level (ISO 2533).

    T = 288.15 - 0.0065 z, p = 101325 (T / 288.15)^5.25588.
    """
    kelvin = 288.15 - 0.0065 * elevation
    return kelvin, 101_325.0 * (kelvin / 288.15) ** 5.25588
