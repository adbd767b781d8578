"""Measures of a model's error. Each takes the model first, and paired arrays without gaps."""

from typing import NamedTuple

import numpy as np
from scipy.stats import wasserstein_distance

_STEADY = 1e-9  # m/s of standard deviation, below which a correlation is only rounding


class Taylor(NamedTuple):
    observed_std: float
    std: float
    crmsd: float
    r: float


def bias(model: np.ndarray, observed: np.ndarray) -> float:
    """The mean of model minus observation."""
    return float(np.mean(model - observed))


def fractional_bias(model: np.ndarray, observed: np.ndarray) -> float:
    """100 sum(P - O) / (0.5 sum(P + O)), in % (Gil Ruiz 2021, eq. 5.1)."""
    total = np.sum(model + observed)
    return float(200 * np.sum(model - observed) / total) if total else np.nan


def rmse(model: np.ndarray, observed: np.ndarray) -> float:
    return float(np.sqrt(np.mean((model - observed) ** 2)))


def mae(model: np.ndarray, observed: np.ndarray) -> float:
    return float(np.mean(np.abs(model - observed)))


def taylor(model: np.ndarray, observed: np.ndarray) -> Taylor:
    """Standard deviations that divide by n, the centred RMS difference, and Pearson's r (Taylor 2001)."""
    observed_std, std = float(np.std(observed)), float(np.std(model))
    r = float(np.corrcoef(model, observed)[0, 1]) if min(observed_std, std) > _STEADY else np.nan
    return Taylor(observed_std, std, float(np.std(model - observed)), r)


def rmse_parts(model: np.ndarray, observed: np.ndarray) -> tuple[float, float, float]:
    """Bias, amplitude and phase, whose squares add up to that of the RMSE.

    Amplitude is the model's standard deviation minus the observed one. Phase is the rest, which comes from
    a correlation below one: sqrt(2 s_model s_observed (1 - r)).
    """
    found = taylor(model, observed)
    amplitude = found.std - found.observed_std
    return bias(model, observed), amplitude, float(np.sqrt(max(found.crmsd**2 - amplitude**2, 0)))


def direction_errors(model: np.ndarray, observed: np.ndarray) -> tuple[float, float]:
    """The circular mean, clockwise, and the mean size of the shortest turn from observed to model."""
    if not len(model):
        return np.nan, np.nan
    turn = np.exp(1j * np.radians(model - observed))
    return float(np.angle(turn.mean(), deg=True)), float(np.abs(np.angle(turn, deg=True)).mean())


def earth_movers_distance(model: np.ndarray, observed: np.ndarray) -> float:
    """The area between the two cumulative distributions, in m/s. Timing plays no part in it."""
    return float(wasserstein_distance(model, observed))


def percent_error(model: float, observed: float) -> float:
    return 100 * (model - observed) / abs(observed) if observed else np.nan
