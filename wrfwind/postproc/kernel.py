"""The compiled loops. They release the GIL, so dask's threads run them side by side."""

from collections.abc import Callable
from typing import Any

import numba
import numpy as np

from wrfwind.wind import air, vectors

SECTORS = 12
# Each of these lines through the origin is the edge of two opposite sectors.
_EDGES = np.radians((np.arange(SECTORS // 2) - 0.5) * 360 / SECTORS)
_EDGE_SINES, _EDGE_COSINES = np.sin(_EDGES), np.cos(_EDGES)


def compiled(function: Callable[..., Any]) -> Callable[..., Any]:
    """numba caches machine code beside the source, else in the user's cache folder, else not at all."""
    try:
        return numba.njit(function, nogil=True, error_model="numpy", cache=True)
    except RuntimeError:
        return numba.njit(function, nogil=True, error_model="numpy")


_earth_relative = compiled(vectors.earth_relative)
_power_density = compiled(air.power_density)


@compiled
def interpolate(
    z: np.ndarray,
    log_z: np.ndarray,
    u: np.ndarray,
    v: np.ndarray,
    density: np.ndarray,
    height: float,
    in_log: bool,
    out: np.ndarray,
) -> None:
    """From (level, column) arrays, fill out's rows: speed, u, v, density and d speed / d ln z at `height`.

    A column that does not reach the height, from above or below, gets a speed of NaN.
    """
    levels, columns = z.shape
    log_height = np.log(height)
    for i in range(columns):
        low = 0
        for k in range(1, levels - 1):
            if z[k, i] <= height:
                low = k
        high = min(low + 1, levels - 1)
        log_depth = log_z[high, i] - log_z[low, i]
        linear = weight = 0.0
        if high > low:
            linear = (height - z[low, i]) / (z[high, i] - z[low, i])
            weight = (log_height - log_z[low, i]) / log_depth if in_log else linear
        below = np.sqrt(u[low, i] * u[low, i] + v[low, i] * v[low, i])
        above = np.sqrt(u[high, i] * u[high, i] + v[high, i] * v[high, i])
        out[0, i] = below + weight * (above - below) if z[low, i] <= height <= z[high, i] else np.nan
        out[1, i] = u[low, i] + weight * (u[high, i] - u[low, i])
        out[2, i] = v[low, i] + weight * (v[high, i] - v[low, i])
        out[3, i] = density[low, i] + linear * (density[high, i] - density[low, i])
        out[4, i] = (above - below) / log_depth


@compiled
def sector_of(east: float, north: float) -> int:
    """The sector that the wind comes from. Sides of the edges tell it far faster than an arctangent."""
    first = north * _EDGE_SINES[0] - east * _EDGE_COSINES[0] >= 0
    sector = 0 if first else SECTORS // 2
    for edge in range(1, SECTORS // 2):
        sector += (north * _EDGE_SINES[edge] - east * _EDGE_COSINES[edge] >= 0) == first
    return sector


@compiled
def accumulate(
    wind: np.ndarray,
    rotation: np.ndarray,
    hourly: np.ndarray,
    totals: np.ndarray,
    sector_frames: np.ndarray,
    sector_speeds: np.ndarray,
) -> None:
    """Add one frame, as `interpolate` gave it, to the sums that `sums.HOURLY` and `sums.TOTALS` name."""
    for i in range(wind.shape[1]):
        speed, density = np.float64(wind[0, i]), np.float64(wind[3, i])
        east, north = _earth_relative(wind[1, i], wind[2, i], rotation[0, i], rotation[1, i])
        wpd = _power_density(speed, density)
        hourly[0, i] += speed
        hourly[1, i] += speed * speed
        hourly[2, i] += wpd
        totals[0, i] += speed * speed * speed
        totals[1, i] += wpd * wpd
        totals[2, i] += density
        totals[3, i] += east
        totals[4, i] += north
        totals[5, i] += wind[4, i]
        sector = sector_of(east, north)
        sector_frames[sector, i] += 1
        sector_speeds[sector, i] += speed


@compiled
def unshuffle(planes: np.ndarray, first: int, out: np.ndarray, row: int, column: int) -> None:
    """Join HDF5's four byte planes, (4, level, y, x), from level `first` up, into out[:, row:, column:]."""
    width = min(planes.shape[3], out.shape[2] - column)
    for k in range(out.shape[0]):
        for j in range(min(planes.shape[2], out.shape[1] - row)):
            words = out[k, row + j, column : column + width]
            a, b = planes[0, first + k, j], planes[1, first + k, j]
            c, d = planes[2, first + k, j], planes[3, first + k, j]
            for i in range(width):
                words[i] = a[i] | b[i] << 8 | c[i] << 16 | d[i] << 24
