"""The shear between a mast's or a model's heights."""

from typing import Any

import numpy as np
import pandas as pd

from wrfwind.site.series import SiteSeries, Unsupported
from wrfwind.wind.profiles import roughness_length, shear_exponent
from wrfwind.wind.sectors import sector_or_none

_LEAST_SPEED = 3.0  # m/s; below it anemometers disagree, and turbines stand still
_LEAST_TIMES = 12
_LEAST_SPAN = 1.2  # top over bottom: nearer heights measure calibration, not shear


def shear(series: SiteSeries) -> dict[str, Any]:
    """From the mean speeds of the times at which every height has at least 3 m/s."""
    speeds = _simultaneous(series)
    rows = series.data.index.get_indexer(speeds.index)
    heights, means = speeds.columns.to_numpy(float), np.average(speeds, axis=0, weights=series.weights[rows])

    def by(groups: np.ndarray, count: int) -> list[float]:
        grouped = speeds.groupby(groups)
        enough = grouped.mean()[grouped.size() >= _LEAST_TIMES]
        return [
            shear_exponent(heights, enough.loc[key]) if key in enough.index else np.nan
            for key in range(count)
        ]

    sectors = sector_or_none(series.data["direction"].to_numpy(float)[rows], series.settings.sectors)
    return {
        "exponent": shear_exponent(heights, means),
        "roughness": roughness_length(heights, means),
        "heights": heights,
        "speed_mean": means,
        "records": len(speeds),
        "by_hour": by(series.local_hours[rows], 24),
        "by_sector": by(sectors, series.settings.sectors),
    }


def _simultaneous(series: SiteSeries) -> pd.DataFrame:
    if not series.levels:
        raise Unsupported("The record has wind at one height only.")
    speeds = pd.DataFrame({height: level["speed"] for height, level in series.levels.items()})
    speeds = speeds.reindex(series.data.index)
    speeds[series.height] = series.speed
    # One dead anemometer must not take the others' times with it.
    blowing = speeds >= _LEAST_SPEED
    working = sorted(speeds.columns[blowing.sum() >= 0.25 * blowing.sum().max()])
    speeds = speeds.loc[blowing[working].all(axis=1), working]
    if working[-1] < _LEAST_SPAN * working[0]:
        raise Unsupported("The highest working anemometer is less than 1.2 times as high as the lowest.")
    if len(speeds) < _LEAST_TIMES:
        raise Unsupported(
            f"Fewer than {_LEAST_TIMES} times have {_LEAST_SPEED:g} m/s or more at every height."
        )
    return speeds
