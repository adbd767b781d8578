"""ERA5 beside the record: how well it does there (Gil Ruiz 2021, Table 2.3)."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from wrfwind.site.climate import roses
from wrfwind.site.distribution import by_interval
from wrfwind.site.hub import Hub, ShearLaw, hub_wind
from wrfwind.site.resource import PERCENTS
from wrfwind.site.series import HOUR, SiteSeries, Unsupported, interpolated
from wrfwind.wind.duration import exceeded
from wrfwind.wind.typical_months import prediction_errors
from wrfwind.wind.vectors import components, direction

_LEAST_PAIRS = 12


@dataclass(frozen=True)
class Reanalysis:
    """ERA5 with its own shear and density, and the record that it is compared with."""

    series: SiteSeries
    profile: ShearLaw
    record: SiteSeries

    def beside(self, hub: Hub) -> "Reanalysis":
        return replace(self, record=hub.series)

    def require_real_dates(self) -> None:
        if self.record.typical_year:
            raise Unsupported("A typical year has no real dates at which to compare it with ERA5.")

    def at(self, height: float) -> Hub:
        return hub_wind(self.series, self.profile, height)

    def smoothed(self, values: np.ndarray) -> pd.Series:
        """Values at ERA5's times, averaged over the record's interval where that is longer."""
        own = pd.Series(values, self.series.data.index)
        if self.record.instants or self.record.interval <= self.series.interval:
            return own
        return own.rolling(self.record.interval, center=True).mean()

    def on_record(self, values: np.ndarray) -> pd.Series:
        """Values at ERA5's times, carried to the record's; NaN where ERA5 has none."""
        times = self.record.data.index
        return pd.Series(interpolated(self.smoothed(values), times, self.series.interval), times)

    def direction_on_record(self, height: float) -> pd.Series:
        levels = {self.series.height: self.series.data, **self.series.levels}
        nearest = levels[min(levels, key=lambda level: abs(np.log(level / height)))].reindex(
            self.series.data.index
        )
        return direction(
            *(self.on_record(part.to_numpy()) for part in components(nearest.speed, nearest.direction))
        )

    def paired(self, columns: dict[str, pd.Series]) -> pd.DataFrame:
        """Hourly means of columns on the record's times, over the times that all of them have."""
        shared = pd.DataFrame(columns).dropna()
        return pd.DataFrame({name: self.record.averaged(shared[name], HOUR) for name in shared}).dropna()


def era5_skill(era5: Reanalysis, hub: Hub) -> dict[str, Any]:
    """Everything here is on the times that both have, with ERA5 at the record's height or at the hub's."""
    era5.require_real_dates()
    record = era5.record
    level = era5.at(record.height)
    speed = era5.on_record(level.speed)
    shared = speed.notna().to_numpy()
    pairs = era5.paired({"record": record.speed, "era5": speed}) if shared.any() else pd.DataFrame()
    if len(pairs) < _LEAST_PAIRS:
        first, last = era5.series.data.index[[0, -1]]
        raise Unsupported(
            f"ERA5 ({first:%Y-%m-%d} to {last:%Y-%m-%d}) shares under {_LEAST_PAIRS} hours with the record."
        )
    means = pairs.mean()
    bias, rmse = means["era5"] - means["record"], prediction_errors(pairs["record"], pairs["era5"])["rmse"]
    per_cent = 100 / means["record"] if means["record"] else np.nan
    wind = pd.DataFrame({"speed": speed, "direction": era5.direction_on_record(record.height)})[shared]
    weights, sectors = record.weights[shared], record.settings.sectors
    both = record.has("direction") and wind["direction"].notna().any()
    return {
        "height": record.height,
        "speed_method": level.speed_method.replace("the record's", "its"),
        "pairs": len(pairs),
        "record_mean": means["record"],
        "era5_mean": means["era5"],
        "bias": bias,
        "bias_percent": bias * per_cent,
        "rmse": rmse,
        "rmse_percent": rmse * per_cent,
        "r": correlation(pairs),
        "weibull": by_interval(record, speed, max(HOUR, record.interval)),
        "duration_wpd": exceeded(era5.on_record(era5.at(hub.height).wpd), PERCENTS, record.weights),
        "roses": {
            "record": roses(record.data[shared], sectors, weights),
            "era5": roses(wind, sectors, weights),
        }
        if both
        else None,
    }


def correlation(pairs: pd.DataFrame) -> float:
    """Pearson's r of the record and ERA5; NaN if either never changes."""
    return float(pairs[["record", "era5"]].corr().iloc[0, 1])
