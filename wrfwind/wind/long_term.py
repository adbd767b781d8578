"""Measure, correlate, predict: a short record carried to the long term of a reference series."""

from typing import NamedTuple

import numpy as np

from wrfwind.wind.air import Values


class Line(NamedTuple):
    slope: float
    offset: float

    def predict(self, reference: Values) -> np.ndarray:
        """Speed at the site in m/s, never below zero."""
        return np.maximum(self.slope * np.asarray(reference) + self.offset, 0.0)


def variance_ratio(reference: Values, site: Values) -> Line:
    """site = mean_s + (std_s / std_r) (reference - mean_r), from simultaneous speeds.

    Least squares would shrink the variance by r^2, and the energy with it. This line keeps both the mean
    and the variance, and is known as the variance-ratio method. It is the line of DTU's windkit.
    """
    spread = np.std(reference)
    slope = float(np.std(site) / spread) if spread > 0 else 0.0
    return Line(slope, float(np.mean(site) - slope * np.mean(reference)))
