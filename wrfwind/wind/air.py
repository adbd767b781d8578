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


def air_density(pressure: Values, temperature: Values, mixing_ratio: Values = 0.0) -> Values:
    """The density of dry or moist air.

    Parameters
    ----------
    pressure : number or array
        Air pressure at the place itself, not reduced to sea level, in Pa.
    temperature : number or array
        Air temperature, in K.
    mixing_ratio : number or array, optional
        Mass of water vapour per mass of dry air, in kg/kg, as WRF's QVAPOR. The default is dry air.

    Returns
    -------
    number or array
        Density, in kg/m3.

    Notes
    -----
    The ideal gas law, rho = p / (287 Tv), with the virtual temperature Tv = T (0.622 + q) / (0.622 (1 + q)).
    The gas constant is WRF's, and the virtual temperature is that of wrf-python's `tvirtual`.

    Examples
    --------
    >>> round(wrfwind.wind.air_density(101325, 288.15), 3)
    1.225
    """
    virtual = temperature * (WATER_TO_AIR_MASS + mixing_ratio) / (WATER_TO_AIR_MASS * (1.0 + mixing_ratio))
    return pressure / (DRY_AIR_CONSTANT * virtual)


def power_density(speed: Values, density: Values = STANDARD_DENSITY) -> Values:
    """The wind power density (WPD): the power in the wind that crosses one square metre.

    Parameters
    ----------
    speed : number or array
        Wind speed at each time, in m/s. Do not give a daily or monthly mean: its cube is far too low.
    density : number or array, optional
        Air density, in kg/m3. The default is 1.225, that of the standard atmosphere at sea level.

    Returns
    -------
    number or array
        Power density at each time, in W/m2. Average this to get the mean power density.

    Notes
    -----
    WPD = rho v^3 / 2 (Gil Ruiz 2021, section 2.3.4).

    Examples
    --------
    >>> wrfwind.wind.power_density([5, 10], 1.2)
    array([ 75., 600.])
    """
    return 0.5 * density * speed * speed * speed


def standard_atmosphere(elevation: Values) -> tuple[Values, Values]:
    """K and Pa at z metres above sea level (ISO 2533).

    T = 288.15 - 0.0065 z, p = 101325 (T / 288.15)^5.25588.
    """
    kelvin = 288.15 - 0.0065 * elevation
    return kelvin, 101_325.0 * (kelvin / 288.15) ** 5.25588
