"""Choosing a reference wind year's months (Ospino-Castro et al. 2024, section 2)."""

from collections.abc import Mapping

import numpy as np

from wrfwind.wind.air import Values

PAPER_WEIGHTS = {"speed": 0.6, "direction": 0.2, "temperature": 0.1, "pressure": 0.1}  # its Table 2


def finkelstein_schafer(candidate: Values, long_term: Values) -> float:
    """FS = mean |F_candidate(x) - F_long(x)| over the candidate's values x (eq. 4). Zero is a perfect match.

    F is the empirical distribution function, taken at the middle of its step, so that a candidate above
    the long term scores the same as its mirror image below.
    """
    candidate, long_term = np.sort(candidate), np.sort(long_term)
    return float(np.mean(np.abs(_distribution(candidate, candidate) - _distribution(long_term, candidate))))


def weighted_sum(statistics: Mapping[str, Values], weights: Mapping[str, float]) -> Values:
    """WS = sum(w FS) / sum(w) over the quantities (eq. 5). The year with the least is the typical one."""
    return sum(weight * np.asarray(statistics[name]) for name, weight in weights.items()) / sum(
        weights.values()
    )


def prediction_errors(long_term: Values, reference: Values) -> dict[str, float]:
    """MAE, RMSE, MPE and MAPE of reference - long term; the last two in percent of it (eqs. 10 to 13)."""
    error = np.asarray(reference, float) - long_term
    percent = 100 * error / np.where(long_term == 0, np.nan, long_term)
    return {
        "mae": float(np.mean(np.abs(error))),
        "rmse": float(np.sqrt(np.mean(error**2))),
        "mpe": float(np.mean(percent)),
        "mape": float(np.mean(np.abs(percent))),
    }


def _distribution(ordered: np.ndarray, at: np.ndarray) -> np.ndarray:
    return (np.searchsorted(ordered, at, "left") + np.searchsorted(ordered, at, "right")) / (2 * ordered.size)
