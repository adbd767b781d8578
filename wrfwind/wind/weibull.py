"""The two-parameter Weibull distribution: shape k, and scale c in m/s.

A fit that the data cannot support gives NaN for both. Missing speeds are ignored.
"""

from collections.abc import Callable
from typing import Any, Literal, NamedTuple

import numpy as np
from scipy.optimize import brentq
from scipy.special import gamma, gammaln

from wrfwind.base.errors import InputError, suggest
from wrfwind.wind.air import STANDARD_DENSITY, Values

_LEAST_K, _MOST_K = 0.05, 500.0


class Weibull(NamedTuple):
    k: Values
    c: Values


NO_FIT = Weibull(np.nan, np.nan)


def pdf(speed: Values, k: Values, c: Values) -> Values:
    """f(v) = (k/c) (v/c)^(k-1) exp(-(v/c)^k), in s/m (Gil Ruiz 2021, eq. 2)."""
    with np.errstate(divide="ignore", over="ignore", invalid="ignore"):
        return np.exp(np.log(k / c) + (k - 1) * np.log(np.maximum(speed, 1e-300) / c) - (speed / c) ** k)


def cdf(speed: Values, k: Values, c: Values) -> Values:
    """F(v) = 1 - exp(-(v/c)^k) (Gil Ruiz 2021, eq. 3)."""
    with np.errstate(over="ignore"):
        return -np.expm1(-((speed / c) ** k))


def moment(k: Values, c: Values, order: float) -> Values:
    """The mean of v^n, c^n Gamma(1 + n/k)."""
    return c**order * gamma(1 + order / k)


def mean(k: Values, c: Values) -> Values:
    """c Gamma(1 + 1/k), in m/s."""
    return moment(k, c, 1)


def variance(k: Values, c: Values) -> Values:
    """c^2 (Gamma(1 + 2/k) - Gamma(1 + 1/k)^2), in m2/s2."""
    return moment(k, c, 2) - mean(k, c) ** 2


def skewness(k: Values, c: Values) -> Values:
    """(mean of v^3 - 3 mean variance - mean^3) / variance^1.5."""
    centre, spread = mean(k, c), variance(k, c)
    return (moment(k, c, 3) - 3 * centre * spread - centre**3) / spread**1.5


def mean_power_density(k: Values, c: Values, density: Values = STANDARD_DENSITY) -> Values:
    """rho c^3 Gamma(1 + 3/k) / 2, in W/m2 (Ospino-Castro et al. 2024)."""
    return 0.5 * density * moment(k, c, 3)


def fit_mle(speeds: Values, weights: Values = None) -> Weibull:
    """Maximum likelihood: k solves sum(v^k ln v) / sum(v^k) - 1/k = mean(ln v), and c^k = mean(v^k).

    Calms of exactly zero have no likelihood and are left out (Gil Ruiz 2021, section 2.3.3).
    """
    speeds, weights = _sample(speeds, weights)
    blowing = speeds > 0
    if blowing.sum() < 2:
        return NO_FIT
    top = speeds.max()  # scaled by it, no power overflows
    logs, weights = np.log(speeds[blowing] / top), weights[blowing] / weights[blowing].sum()
    mean_log = np.sum(weights * logs)

    def slope(k: float) -> float:
        powers = weights * np.exp(k * logs)
        return np.sum(powers * logs) / powers.sum() - 1 / k - mean_log

    k = _shape_where_zero(slope)
    return Weibull(k, float(top * np.sum(weights * np.exp(k * logs)) ** (1 / k))) if k > 0 else NO_FIT


def fit_wasp(speeds: Values, weights: Values = None) -> Weibull:
    """WAsP's fit to a series. Calms count."""
    speeds, weights = _sample(speeds, weights)
    if speeds.size < 2 or speeds.min() == speeds.max():
        return NO_FIT
    centre, cube, weights = *(np.average(speeds**n, weights=weights) for n in (1, 3)), weights / weights.sum()
    return fit_wasp_moments(centre, cube, weights[speeds > centre].sum())


def fit_wasp_moments(mean_speed: float, mean_cube: float, share_above_mean: float) -> Weibull:
    """The Weibull with the observed mean of v^3, and the observed share of time above the observed mean.

    So it keeps the energy. This is WAsP's fit, as DTU's windkit has it.
    """
    if not (mean_speed > 0 and 0 < share_above_mean < 1):
        return NO_FIT

    def log_scale(k: float) -> float:
        return (np.log(mean_cube) - gammaln(1 + 3 / k)) / 3

    k = _shape_where_zero(
        lambda k: k * (np.log(mean_speed) - log_scale(k)) - np.log(-np.log(share_above_mean))
    )
    return Weibull(k, float(np.exp(log_scale(k))))


def fit_energy_moments(mean_speed: Values, mean_cube: Values) -> Weibull:
    """The Weibull with this mean of v and of v^3, for arrays of any shape. It keeps the energy.

    It inverts mean(v^3) / mean(v)^3 = Gamma(1 + 3/k) / Gamma(1 + 1/k)^3 through a fine table, to 1e-6.
    """
    shapes = np.geomspace(_MOST_K, _LEAST_K, 8000)
    table = np.log(gammaln(1 + 3 / shapes) - 3 * gammaln(1 + 1 / shapes))
    with np.errstate(divide="ignore", invalid="ignore"):
        ratio = mean_cube / np.asarray(mean_speed, float) ** 3
        k = np.exp(np.interp(np.log(np.log(ratio)), table, np.log(shapes), left=np.nan, right=np.nan))
        return Weibull(k, mean_speed / gamma(1 + 1 / k))


def _sample(speeds: Values, weights: Values) -> tuple[np.ndarray, np.ndarray]:
    speeds = np.asarray(speeds, float)
    weights = np.ones_like(speeds) if weights is None else np.asarray(weights, float)
    usable = np.isfinite(speeds) & (weights > 0)
    return speeds[usable], weights[usable]


def _shape_where_zero(function: Callable[[float], float]) -> float:
    if function(_LEAST_K) * function(_MOST_K) < 0:
        return float(brentq(function, _LEAST_K, _MOST_K, xtol=1e-10))
    return np.nan


FITS = {"mle": fit_mle, "wasp": fit_wasp}


def fit_weibull(speed: Values, method: Literal["mle", "wasp"] = "mle", dim: str | None = None) -> Weibull:
    """The Weibull distribution that fits a series of wind speeds.

    Parameters
    ----------
    speed : array
        Wind speeds, in m/s. Missing values are ignored.
    method : {"mle", "wasp"}, optional
        "mle" is maximum likelihood, which leaves out speeds of exactly zero. "wasp" is WAsP's fit, which
        keeps the mean of the cubed speed and the share of time above the mean speed.
    dim : str, optional
        The dimension of a DataArray to fit along, such as "time". There is then one fit for each point of
        the other dimensions. By default, all values make one fit.

    Returns
    -------
    k, c : number or DataArray
        The shape, which has no unit, and the scale, in m/s. Both are NaN where no distribution fits.

    Notes
    -----
    The density is f(v) = (k/c) (v/c)^(k-1) exp(-(v/c)^k) (Gil Ruiz 2021, eq. 2). The fits agree with SciPy's
    `weibull_min.fit` and with DTU's windkit.

    Examples
    --------
    >>> import numpy as np
    >>> k, c = wrfwind.wind.fit_weibull(8 * np.random.default_rng(0).weibull(2, 100_000))
    >>> round(k, 1), round(c, 1)
    (2.0, 8.0)
    """
    if method not in FITS:
        raise InputError(f"There is no Weibull fit named {method!r}.", suggest(method, FITS))
    if dim is None:
        return FITS[method](speed)
    from xarray import apply_ufunc

    along: dict[str, Any] = {"input_core_dims": [[dim]], "output_core_dims": [[], []], "keep_attrs": True}
    return Weibull(*apply_ufunc(FITS[method], speed.compute(), vectorize=True, **along))
