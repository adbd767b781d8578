"""Pressure and density above the ground, where only the surface's are known."""

import numpy as np

from wrfwind.wind.air import DRY_AIR_CONSTANT, GRAVITY, WATER_TO_AIR_MASS, Values, air_density, temperature

LAPSE_RATE = 0.0065  # K/m


def mixing_ratio_at_dew_point(dew_point: Values, pressure: Values) -> Values:
    """q = 0.622 e / (p - e), with e = 611.2 exp(17.67 t / (t + 243.5)) Pa at t Celsius (Bolton 1980)."""
    celsius = dew_point - 273.15
    vapour = 611.2 * np.exp(17.67 * celsius / (celsius + 243.5))
    return WATER_TO_AIR_MASS * vapour / (pressure - vapour)


def density_aloft(pressure: Values, kelvin: Values, mixing_ratio: Values, height: float) -> Values:
    """Density at a height in m, from surface pressure and the air at 2 m (Floors and Nielsen 2019).

    Virtual temperature falls by L = 6.5 K/km, so that rho = rho0 (Tv / Tv0)^(g / (R L) - 1).
    """
    near_ground = air_density(pressure, kelvin, mixing_ratio)
    virtual = pressure / (DRY_AIR_CONSTANT * near_ground)
    at_ground, aloft = virtual + LAPSE_RATE * 2, virtual - LAPSE_RATE * (height - 2)
    return near_ground * virtual / aloft * (aloft / at_ground) ** (GRAVITY / (DRY_AIR_CONSTANT * LAPSE_RATE))


def pressure_on_levels(surface_pressure: Values, z: Values, theta: Values, mixing_ratio: Values) -> Values:
    """Pressure on (level, ...) from d(p / 100000)^(2/7) / dz = -g / (cp theta_v), with cp = 7 R / 2."""
    per_theta = air_density(DRY_AIR_CONSTANT, theta, mixing_ratio)  # 1 / theta_v
    in_layer = np.concatenate([per_theta[:1], (per_theta[1:] + per_theta[:-1]) / 2])
    fall = np.cumsum(in_layer * np.diff(z, axis=0, prepend=0), axis=0) * GRAVITY / (3.5 * DRY_AIR_CONSTANT)
    return 100_000.0 * (temperature(1.0, surface_pressure) - fall) ** 3.5
