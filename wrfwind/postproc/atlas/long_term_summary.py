"""A long-term map in a few numbers, with each kind of uncertainty apart."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import xarray as xr


class LongTermMeans(NamedTuple):
    """Means over the cells. The errors are those of a typical cell, not those of the mean."""

    speed: float
    speed_error: float
    wpd: float
    wpd_error: float
    correlation: float


def long_term_means(layer: xr.Dataset) -> LongTermMeans:
    names = ("wind_speed_long_term", "wind_speed_long_term_error", "wpd_long_term", "wpd_long_term_error")
    return LongTermMeans._make(float(layer[name].mean()) for name in (*names, "correlation_long_term"))


def scheme_spread(layers: Sequence[xr.Dataset], name: str) -> np.ndarray:
    """The standard deviation of a map over two or more models on one grid."""
    return np.std([layer[name].values for layer in layers], axis=0, ddof=1)
