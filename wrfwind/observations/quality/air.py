"""Directions, temperatures and pressures that cannot be true."""

import numpy as np
import pandas as pd

from wrfwind.observations.quality.runs import RowTimes, is_coarse, spikes
from wrfwind.wind.air import standard_atmosphere

_PRESSURE_SHARES = 0.88, 1.08  # of a place's usual pressure: at sea level, 892 to 1094 hPa
_SPIKE = {"temperature": 15.0, "pressure": 1500.0}  # K and Pa
_JUMP = {"temperature": 25.0, "pressure": 2500.0}
_COARSE = {"temperature": 0.4, "pressure": 40.0}
_STUCK_HOURS, _COARSE_STUCK_HOURS = 24, 96
_VANE_HOURS, _COARSE_VANE_HOURS, _FROZEN_VANE_HOURS = 12, 72, 2
_VANE_JITTER, _VANE_PLAY = 0.5, 1.0  # degrees from one record to the next, and over the whole run


def faulty_air(name: str, values: np.ndarray, line: RowTimes, elevation: float | None) -> np.ndarray:
    """Of a temperature or a pressure that is within the range of the whole Earth."""
    values = values.copy()
    known = ~np.isnan(values)
    if name == "pressure" and known.any():
        # Loggers write an elevation of zero when none was entered.
        usual = standard_atmosphere(elevation)[1] if elevation else np.median(values[known])
        values[(values < _PRESSURE_SHARES[0] * usual) | (values > _PRESSURE_SHARES[1] * usual)] = np.nan
    for check in (_stuck, _jumped, lambda name, series, own: spikes(series, own, _SPIKE[name])):
        own, rows = line.where_known(values)
        values[rows[check(name, values[rows], own)]] = np.nan
    return known & np.isnan(values)


def _stuck(name: str, values: np.ndarray, line: RowTimes) -> np.ndarray:
    """A column that is steady nearly always holds typed-in, daily or monthly values, and stays."""
    found = np.zeros(len(values), bool)
    runs = line.steady(values, line.records_in(_STUCK_HOURS))
    if 0 < sum(run.stop - run.start for run in runs) < 0.95 * len(values):
        least = line.records_in(_COARSE_STUCK_HOURS) if is_coarse(values, _COARSE[name]) else 0
        for run in runs:
            found[run] = run.stop - run.start >= least
    return found


def _jumped(name: str, values: np.ndarray, line: RowTimes) -> np.ndarray:
    """The stretches that jump away from the month's usual value, faster than weather can, and stay away."""
    jumps = np.abs(np.diff(values)) > _JUMP[name]
    jumps &= np.diff(line.times.to_numpy()) <= pd.Timedelta(hours=3)
    if not jumps.any():
        return np.zeros(len(values), bool)
    series, stretch = pd.Series(values), np.r_[0, np.cumsum(jumps | line.gaps)]
    away = (series - series.groupby(line.times.month.to_numpy()).transform("median")).abs().to_numpy()
    before = np.flatnonzero(jumps)
    further = np.where(away[before] > away[before + 1], before, before + 1)
    nearer = 2 * before + 1 - further
    levels = series.groupby(stretch).median().to_numpy()
    stays = np.abs(levels[stretch[further]] - values[nearer]) > 0.8 * _JUMP[name]
    return np.isin(stretch, np.setdiff1d(stretch[further[stays]], stretch[nearer]))


def still_vane(direction: np.ndarray, line: RowTimes, cold: np.ndarray) -> np.ndarray:
    """A vane that does not move: for 2 hours in icing weather, else for 12, or 72 if its steps are coarse."""
    found = np.zeros(len(direction), bool)
    if runs := line.steady(direction, line.records_in(_FROZEN_VANE_HOURS), _VANE_JITTER):
        coarse = is_coarse(direction, 5)
        least = line.records_in(_COARSE_VANE_HOURS if coarse else _VANE_HOURS)
        for run in runs:
            if run.stop - run.start >= least or (not coarse and cold[run].mean() > 0.5):
                found[run] = np.ptp(direction[run]) <= _VANE_PLAY
    return found
