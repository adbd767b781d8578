"""A site's wind after quality control, which every part of an assessment starts from."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd

from wrfwind.site.coverage import sampling_faults, seasonal_gaps
from wrfwind.site.settings import SiteSettings
from wrfwind.wind.seasons import seasonal_weights
from wrfwind.wind.vectors import components, direction

HOUR, DAY, YEAR = pd.Timedelta(hours=1), pd.Timedelta(days=1), pd.Timedelta(days=365)
_FULL_ENOUGH = 0.75


class Unsupported(Exception):
    """The record cannot support a result. The message says why, and the assessment goes on without it."""


@dataclass
class SiteSeries:
    """`data` and `levels` have the columns of a Record, on the middles of its intervals, with every speed."""

    data: pd.DataFrame
    height: float
    interval: pd.Timedelta
    settings: SiteSettings
    levels: dict[float, pd.DataFrame] = field(default_factory=dict)
    faults: list[str] = field(default_factory=list)  # what no longer record would cure
    failed: dict[float, pd.Index] = field(default_factory=dict)  # when each height was iced or stuck
    long_means: str | None = None  # why the speeds must not be cubed
    typical_year: bool = False
    instants: bool = False
    modelled: bool = False
    elevation: float | None = None
    utc_offset: float = 0.0
    notes: list[str] = field(default_factory=list)

    def note(self, assumption: str) -> None:
        if assumption not in self.notes:
            self.notes.append(assumption)

    @property
    def speed(self) -> pd.Series:
        return self.data["speed"]

    @property
    def length(self) -> pd.Timedelta:
        """How much time the values cover, without the gaps."""
        return len(self.data) * self.interval

    @cached_property
    def months(self) -> np.ndarray:
        return self.data.index.month.to_numpy()

    @cached_property
    def years(self) -> np.ndarray:
        return self.data.index.year.to_numpy()

    @cached_property
    def local_hours(self) -> np.ndarray:
        return (self.data.index + self.utc_offset * HOUR).hour.to_numpy()

    @cached_property
    def shortfalls(self) -> list[str]:
        """Why the record cannot stand for a year."""
        return seasonal_gaps(self.data.index, self.interval) + self.faults

    @property
    def annual(self) -> bool:
        return not self.shortfalls

    @cached_property
    def weights(self) -> np.ndarray:
        """Each time's share of the year or, where the record cannot stand for one, of the record."""
        return seasonal_weights(self.months) if self.annual else np.full(len(self.data), 1 / len(self.data))

    def mean(self, values: np.ndarray | pd.Series) -> float:
        return float(np.average(values, weights=self.weights))

    def has(self, column: str) -> bool:
        return column in self.data and bool(self.data[column].notna().any())

    def require_direction(self) -> None:
        if not self.has("direction"):
            raise Unsupported("The record has no wind direction.")

    def require_short_means(self) -> None:
        if self.long_means:
            raise Unsupported(self.long_means)

    def at_times(self, speed: pd.Series) -> "SiteSeries":
        """This site with other speeds and times. The two share their notes."""
        data = self.data.reindex(speed.index).assign(speed=speed)
        if not self.modelled and not speed.index.equals(self.data.index):
            for table in self.levels.values():
                data = data.fillna(table.filter(["direction", "temperature", "pressure"]))
        faults = [self.long_means] if self.long_means else sampling_faults(speed, self.interval)
        return replace(self, data=data, faults=faults)

    def averaged(self, values: pd.Series, step: pd.Timedelta) -> pd.Series:
        """Means on an even axis of steps, by their starts; NaN where under three quarters are there."""
        step = max(step, self.interval)
        blocks = values.resample(step)
        return blocks.mean().where(blocks.count() >= max(1, int(_FULL_ENOUGH * (step / self.interval) + 0.5)))

    def averaged_direction(self, step: pd.Timedelta) -> pd.Series:
        """The direction of the mean wind vector in each step."""
        u, v = (self.averaged(part, step) for part in components(self.speed, self.data["direction"]))
        return direction(u, v).where((u != 0) | (v != 0))


def interpolated(values: pd.Series, times: pd.Index, longest_gap: pd.Timedelta) -> np.ndarray:
    """`values` at `times`, linear in time; NaN outside them and across a longer gap."""
    values = values.dropna()
    if values.empty:
        return np.full(len(times), np.nan)
    known, wanted = (index.to_numpy("datetime64[ms]").astype(np.int64) for index in (values.index, times))
    before = known[np.maximum(np.searchsorted(known, wanted, "right") - 1, 0)]
    after = known[np.minimum(np.searchsorted(known, wanted, "left"), known.size - 1)]
    between = np.interp(wanted, known, values.to_numpy(float), left=np.nan, right=np.nan)
    return np.where(after - before <= longest_gap.total_seconds() * 1000, between, np.nan)


def duration_name(step: pd.Timedelta) -> str:
    """Such as 10 min, 1 h or 1 d."""
    seconds = step.total_seconds()
    unit, size = next(
        pair for pair in (("d", 86400), ("h", 3600), ("min", 60), ("s", 1)) if seconds >= pair[1]
    )
    return f"{seconds / size:g} {unit}"
