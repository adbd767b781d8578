"""Runs of consecutive records, which most checks look for."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

HOUR = pd.Timedelta(hours=1)
LEAST_RECORDS = 6


@dataclass(frozen=True)
class RowTimes:
    """The sorted times of a table's rows. A gap of over three intervals, and over an hour, ends a run."""

    times: pd.Index
    interval: pd.Timedelta

    @cached_property
    def gaps(self) -> np.ndarray:
        return np.diff(self.times.to_numpy()) > max(3 * self.interval, HOUR)

    def records_in(self, hours: float, least: int = LEAST_RECORDS) -> int:
        return max(least, int(np.ceil(hours * HOUR / self.interval)))

    def runs(self, chosen: np.ndarray, least: int) -> list[slice]:
        """Each run of at least `least` chosen rows."""
        return self._joined(chosen[1:] & chosen[:-1], least)

    def steady(self, values: np.ndarray, least: int, tolerance: float = 0.0) -> list[slice]:
        """Each run of at least `least` values that step by no more than `tolerance`."""
        return self._joined(np.abs(np.diff(values)) <= tolerance, least)

    def _joined(self, to_next: np.ndarray, least: int) -> list[slice]:
        edges = np.flatnonzero(np.diff(np.r_[False, to_next & ~self.gaps, False])).reshape(-1, 2)
        return [slice(first, last + 1) for first, last in edges[edges[:, 1] - edges[:, 0] + 1 >= least]]

    def where_known(self, values: np.ndarray) -> tuple["RowTimes", np.ndarray]:
        """The timeline of the rows that have a value, and those rows."""
        rows = np.flatnonzero(~np.isnan(values))
        return self if rows.size == values.size else RowTimes(self.times[rows], self.interval), rows


def is_coarse(values: np.ndarray, step: float) -> bool:
    """Whether values come in steps of more than `step`, as whole knots or tens of degrees do."""
    steps = np.diff(np.unique(values[~np.isnan(values)]))
    return bool(steps.size and np.median(steps) > step)


def spikes(values: np.ndarray, line: RowTimes, floor: float, scatters: float = 8) -> np.ndarray:
    """One record far above, or far below, both of its neighbours. A front that stays is not a spike."""
    found, steps = np.zeros(len(values), bool), np.diff(values)
    if len(values) > 2 and np.abs(steps).max() > floor:
        scatter = 1.4826 * np.median(np.abs(steps))
        steps[np.diff(line.times.to_numpy()) > 3 * line.interval] = 0
        jumps = np.abs(steps) > max(floor, scatters * scatter)
        found[1:-1] = jumps[:-1] & jumps[1:] & (steps[:-1] * steps[1:] < 0)
    return found
