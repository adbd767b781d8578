"""Turbulence intensity."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from wrfwind.wind.air import Values


def turbulence_intensity(std: Values, mean_speed: Values) -> np.ndarray:
    """I = sigma / mean speed (Gil Ruiz 2021, eq. 1). NaN in a calm."""
    mean_speed = np.asarray(mean_speed, float)
    return np.asarray(std, float) / np.where(mean_speed > 0, mean_speed, np.nan)


def moving_mean_and_std(speeds: Values, window: int = 6) -> tuple[np.ndarray, np.ndarray]:
    """Of each run of `window` steps of an even series; NaN where one is missing.

    The thesis takes six 10-minute means, and divides by n - 1: its largest I, 2.45, is the root of 6.
    """
    speeds = np.asarray(speeds, float)
    if speeds.size < window:
        return np.empty(0), np.empty(0)
    windows = sliding_window_view(speeds, window)
    return windows.mean(axis=1), windows.std(axis=1, ddof=1)
