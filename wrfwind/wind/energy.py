"""Annual energy and capacity factor. Energy is in Wh, and a year has 8760 hours."""

import numpy as np

from wrfwind.wind import weibull
from wrfwind.wind.air import Values
from wrfwind.wind.power_curve import PowerCurve

HOURS_A_YEAR = 8760


def energy_from_series(
    curve: PowerCurve, speeds: Values, density: Values = None, weights: Values = None
) -> float:
    """8760 h times the mean of P(v, rho) over the times (Gil Ruiz 2021, section 2.3.5)."""
    return HOURS_A_YEAR * float(np.average(curve.power(speeds, density), weights=weights))


def energy_from_histogram(
    curve: PowerCurve, edges: Values, shares: Values, density: float | None = None
) -> float:
    """8760 h times the sum of each bin's share of time and the power at its centre (the same section)."""
    edges = np.asarray(edges, float)
    return energy_from_series(curve, (edges[:-1] + edges[1:]) / 2, density, shares)


def energy_from_weibull(curve: PowerCurve, k: float, c: float, density: float | None = None) -> float:
    """8760 h times the integral of P(v) f(v) up to cut-out (Realpe Jimenez et al. 2011, eq. 4)."""
    edges = np.linspace(0.0, curve.cut_out, 5001)
    power = curve.power((edges[:-1] + edges[1:]) / 2, density)
    return HOURS_A_YEAR * float(np.sum(power * np.diff(weibull.cdf(edges, k, c))))


def capacity_factor(annual_energy: Values, rated_power: float) -> Values:
    """CF = E / (8760 h P_rated), with the power in W (Gil Ruiz 2021, eq. 7)."""
    return annual_energy / (HOURS_A_YEAR * rated_power)


def corrected_capacity_factor(ideal: Values, farm_ideal: float, farm_reported: float) -> Values:
    """CF - (CF_ideal - CF_reported) of a working farm, and at least zero (Gil Ruiz 2021, eq. 8)."""
    return np.maximum(ideal - (farm_ideal - farm_reported), 0.0)
