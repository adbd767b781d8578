"""Duration curves: the level that a quantity exceeds for a given share of the time."""

import numpy as np

from wrfwind.wind.air import Values

TABLE_PERCENTS = (95, 90, 50, 10, 5)  # the columns of Gil Ruiz 2021, Table 2.6


def exceeded(values: Values, percents: Values, weights: Values = None) -> np.ndarray:
    """The level exceeded p percent of the time: the quantile 1 - p/100 (Gil Ruiz 2021, section 2.3.4).

    Each value stands at the middle of its share of the time. Missing values are ignored.
    """
    values = np.asarray(values, float)
    known = np.flatnonzero(np.isfinite(values))
    if not known.size:
        return np.full(np.shape(percents), np.nan)
    order = known[np.argsort(values[known])]
    shares = np.ones(order.size) if weights is None else np.asarray(weights, float)[order]
    below = (np.cumsum(shares) - shares / 2) / shares.sum()
    return np.interp(1 - np.asarray(percents) / 100, below, values[order])
