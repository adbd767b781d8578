"""Extreme winds, from Gumbel's distribution of annual maxima."""

import numpy as np

from wrfwind.wind.air import Values

RETURN_YEARS = 50
_TRIALS = 20_000


def return_level(maxima: Values, years: float = RETURN_YEARS) -> tuple[np.ndarray, np.ndarray]:
    """The value that is exceeded once in so many years, and its standard error, from maxima on (year, ...).

    The fit is by L-moments, which equal probability-weighted moments (Landwehr et al. 1979). The error is
    proportional to the scale, and its factor comes from seeded samples of the same length.
    """
    level, scale = _fit(np.asarray(maxima), years)
    samples = np.random.default_rng(0).gumbel(size=(len(maxima), _TRIALS))
    return level, scale * float(_fit(samples, years)[0].std())


def _fit(maxima: np.ndarray, years: float) -> tuple[np.ndarray, np.ndarray]:
    weights = np.linspace(-1, 1, len(maxima)) / len(maxima)
    scale = np.tensordot(weights, np.sort(maxima, axis=0), 1) / np.log(2)
    location = maxima.mean(axis=0, dtype=float) - np.euler_gamma * scale
    return location - scale * np.log(-np.log(1 - 1 / years)), scale
