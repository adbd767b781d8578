"""Direction sectors. The first is centred on north, and they run clockwise."""

import numpy as np

from wrfwind.wind.air import Values


def sector_centres(sectors: int = 12) -> np.ndarray:
    """In degrees."""
    return np.arange(sectors) * 360.0 / sectors


def sector_index(degrees: Values, sectors: int = 12) -> Values:
    """floor(direction / width + 1/2) mod sectors, of finite directions: an edge belongs to the next sector.

    Arithmetic alone, so that it can be compiled.
    """
    return np.int64((degrees * sectors / 360.0 + 0.5) // 1) % sectors


def sector_or_none(degrees: Values, sectors: int = 12) -> np.ndarray:
    """As `sector_index`, and -1 where the direction is missing."""
    return np.where(np.isnan(degrees), -1, sector_index(np.nan_to_num(degrees), sectors))


def frequency_table(
    speeds: Values, degrees: Values, edges: Values, sectors: int = 12, weights: Values = None
) -> np.ndarray:
    """The share of time in each (speed bin, sector), over the times that have a speed and a direction.

    A bin holds edges[i] <= v < edges[i + 1]; the last edge may be infinite.
    """
    speeds, degrees = np.asarray(speeds, float), np.asarray(degrees, float)
    known = np.isfinite(speeds) & np.isfinite(degrees)
    counts = np.histogram2d(
        speeds[known],
        sector_index(degrees[known], sectors),
        bins=(edges, np.arange(sectors + 1)),
        weights=None if weights is None else np.asarray(weights)[known],
    )[0]
    return counts / counts.sum() if counts.any() else counts
