"""Wind persistence from the autocorrelation (Fabregas Villegas et al., eqs. 2 to 4)."""

import numpy as np
from scipy import fft

from wrfwind.wind.air import Values

LEAST_PAIRS = 30


def autocorrelation(speeds: Values, most_lag: int) -> np.ndarray:
    """r_k = sum((v_i - mean)(v_i+k - mean)) / sum((v_i - mean)^2), for k from 0 to `most_lag`.

    `speeds` lie on an even time axis, with NaN in the gaps. A lag's sum covers the pairs that exist and
    is scaled up to the n - k of a whole record, so gaps neither shift the lags nor damp the result.
    A lag with fewer than 30 pairs gives NaN.
    """
    speeds = np.asarray(speeds, float)
    known = np.isfinite(speeds)
    lags = np.arange(min(most_lag, speeds.size - 1) + 1)
    if not known.any() or np.ptp(speeds[known]) == 0:
        return np.full(lags.size, np.nan)
    sums = _lagged_sums(np.where(known, speeds - speeds[known].mean(), 0.0))[lags]
    pairs = np.rint(_lagged_sums(known.astype(float))[lags])
    covariance = sums / np.where(pairs >= LEAST_PAIRS, pairs, np.nan) * (speeds.size - lags)
    return covariance / covariance[0]


def first_zero(correlations: np.ndarray) -> float:
    """k0: the lag, interpolated, at which r first falls to zero. NaN if it does not while it is known."""
    stops = np.flatnonzero(~(correlations > 0))
    if not stops.size or stops[0] == 0:
        return np.nan
    before, after = correlations[stops[0] - 1 : stops[0] + 1]
    return float(stops[0] - 1 + before / (before - after))


def first_minimum(correlations: np.ndarray) -> float:
    """km: the lag of the first local minimum of r. NaN if there is none while r is known."""
    steps = np.diff(correlations)
    stops = np.flatnonzero(~(steps < 0))
    return float(stops[0]) if stops.size and stops[0] > 0 and steps[stops[0]] >= 0 else np.nan


def persistence(first_correlation: float, lag: float) -> float:
    """P = r1 (k - 1) / 2, in steps of the series: the triangle under r from lag 1 to k0 or km."""
    return 0.5 * first_correlation * (lag - 1)


def _lagged_sums(values: np.ndarray) -> np.ndarray:
    size = fft.next_fast_len(2 * values.size, real=True)
    return fft.irfft(np.abs(fft.rfft(values, size)) ** 2, size)
