"""The stability of the air near the ground, in five classes."""

import numpy as np

from wrfwind.wind.air import DRY_AIR_CONSTANT, GRAVITY, Values, air_density

VON_KARMAN = 0.4
HEAT_CAPACITY = 3.5 * DRY_AIR_CONSTANT  # J/(kg K), WRF's value
STABILITY_CLASSES = ("very unstable", "unstable", "neutral", "stable", "very stable")
OBUKHOV_LIMITS = (-200, -500, 500, 200)  # m, between one class and the next
SHEAR_LIMITS = (0.0, 0.1, 0.2, 0.3)  # of the shear exponent, after Wharton and Lundquist (2012)


def inverse_obukhov_length(
    friction_velocity: Values, heat_flux: Values, temperature: Values, pressure: Values
) -> Values:
    """1/L = -k g H / (rho cp T u*^3), in 1/m, from the upward flux of sensible heat H in W/m2."""
    heat = air_density(pressure, temperature) * HEAT_CAPACITY * temperature
    return -VON_KARMAN * GRAVITY * heat_flux / (heat * np.maximum(friction_velocity, 0.01) ** 3)


def potential_warming(low: Values, high: Values, depth: float) -> Values:
    """The rise in potential temperature, in K, between temperatures that lie `depth` metres apart."""
    return high - low + GRAVITY / HEAT_CAPACITY * depth


def class_by_obukhov(inverse_length: Values) -> np.ndarray:
    """The index in STABILITY_CLASSES, or -1 where the value is missing."""
    return _classes(inverse_length, 1 / np.array(OBUKHOV_LIMITS))


def class_by_shear(exponent: Values) -> np.ndarray:
    """The index in STABILITY_CLASSES, or -1 where the value is missing."""
    return _classes(exponent, np.array(SHEAR_LIMITS))


def _classes(values: Values, limits: np.ndarray) -> np.ndarray:
    return np.where(np.isnan(values), -1, np.digitize(values, limits))
