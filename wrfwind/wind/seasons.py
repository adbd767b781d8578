"""Weights that give each calendar month its due, however unevenly a record covers them."""

import numpy as np

from wrfwind.wind.air import Values

MONTH_DAYS = np.array([31, 28.25, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])


def seasonal_weights(months: Values) -> np.ndarray:
    """w = the month's days / its number of values, scaled to sum to 1. Months are 1 to 12.

    A mean with these weights is the mean of monthly means.
    """
    index = np.asarray(months) - 1
    weights = MONTH_DAYS[index] / np.bincount(index, minlength=12)[index]
    return weights / weights.sum()
