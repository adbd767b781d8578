"""What ungrib does to ECMWF's fields, in rrpr.F of WPS 4.6. The constants are its own, so that both agree."""

import numpy as np

_GRAVITY = 9.81
_FREEZING = 273.15
_MIXED_PHASE_K = 20
_LATENT_HEAT_OVER_GAS_CONSTANT = 2.5e6 / 461.5


def height(geopotential: np.ndarray) -> np.ndarray:
    return geopotential / _GRAVITY


def land_flag(fraction: np.ndarray) -> np.ndarray:
    """METGRID.TBL's masks test for exactly 0 and 1."""
    return (fraction > 0.5).astype(np.float32)


def snow_mass(metres_of_water: np.ndarray) -> np.ndarray:
    return metres_of_water * 1000


def humidity_at_dew_point(temperature: np.ndarray, dew_point: np.ndarray) -> np.ndarray:
    return 100 * np.exp(_LATENT_HEAT_OVER_GAS_CONSTANT * (1 / temperature - 1 / dew_point))


def humidity_over_water(humidity: np.ndarray, temperature: np.ndarray) -> np.ndarray:
    """ERA5's relative humidity is over ice in the cold, and real.exe takes it to be over water."""
    celsius = temperature - _FREEZING
    ice = np.exp(9.550426 - 5723.265 / temperature + 3.53068 * np.log(temperature) - 0.00728332 * temperature)
    water = 611.2 * np.exp(17.67 * celsius / (celsius + 243.5))
    frozen = np.clip(-celsius / _MIXED_PHASE_K, 0, 1)
    return humidity * (1 - frozen + frozen * ice / water)
