"""The wind's statistics, cycles and roses at the record's own height (Gil Ruiz 2021, section 2.3.2)."""

from typing import Any

import numpy as np
import pandas as pd

from wrfwind.site.coverage import COARSEST_INTERVAL, month_shares, thin_months
from wrfwind.site.series import SiteSeries, Unsupported
from wrfwind.wind.profiles import CALM
from wrfwind.wind.seasons import seasonal_weights
from wrfwind.wind.sectors import frequency_table, sector_centres
from wrfwind.wind.vectors import components

ROSE_EDGES = (CALM, 3.0, 6.0, 9.0, 12.0, 15.0, np.inf)
_HOURS, _MONTHS = range(24), range(1, 13)


def spread(values: pd.Series) -> dict[str, Any]:
    """The columns of the thesis's Tables 2.2 and 2.4. The deviation divides by n."""
    values = values.dropna()
    quantiles = dict(
        zip(("min", "p25", "p50", "p75", "max"), values.quantile([0, 0.25, 0.5, 0.75, 1]), strict=True)
    )
    return {"records": len(values), "mean": values.mean(), "std": values.std(ddof=0), **quantiles}


def statistics(series: SiteSeries) -> dict[str, Any]:
    return {
        "height": series.height,
        **spread(series.speed),
        "annual_mean": series.mean(series.speed) if series.annual else None,
        "calm_share": None if series.long_means else (series.speed < CALM).mean(),
        **{
            f"{name}_mean": series.data[name].mean() if series.has(name) else None
            for name in ("temperature", "pressure")
        },
    }


def whole_years(series: SiteSeries) -> dict[int, tuple[np.ndarray, np.ndarray]]:
    """The rows and seasonal weights of each calendar year that covers all of its months."""
    rows = {int(year): series.years == year for year in np.unique(series.years)}
    return {
        year: (chosen, seasonal_weights(series.months[chosen]))
        for year, chosen in rows.items()
        if not thin_months(series.data.index[chosen], series.interval)
    }


def seasonal_cycle(series: SiteSeries) -> dict[str, Any]:
    """Lists run from January to December. A year's mean is there only if it covers all its months."""
    shares, whole = month_shares(series.data.index, series.interval), whole_years(series)
    means = series.speed.groupby([series.years, series.months]).mean()
    speed = series.speed.to_numpy()
    return {
        **_cycle(series.speed, series.months, _MONTHS),
        "by_year": [
            {
                "year": int(year),
                "annual_mean": np.average(speed[whole[year][0]], weights=whole[year][1])
                if year in whole
                else None,
                "mean": means[year].reindex(_MONTHS).to_numpy(),
                "coverage": shares[year].reindex(_MONTHS, fill_value=0.0).to_numpy(),
            }
            for year in shares.index.unique(0)
        ],
    }


def diurnal_cycle(series: SiteSeries) -> dict[str, Any]:
    """Lists run from hour 0 to 23 of local standard time."""
    _require_hours(series)

    def by(name: str, groups: np.ndarray) -> list[dict[str, Any]]:
        return [
            {name: int(key), **_cycle(series.speed[groups == key], series.local_hours[groups == key], _HOURS)}
            for key in np.unique(groups)
        ]

    return {
        "utc_offset": series.utc_offset,
        **_cycle(series.speed, series.local_hours, _HOURS),
        "by_month": by("month", series.months),
        "by_year": [{"year": year["year"], "mean": year["mean"]} for year in by("year", series.years)],
    }


def hodograph(series: SiteSeries) -> dict[str, Any]:
    """The mean eastward and northward wind at each local hour."""
    _require_hours(series)
    series.require_direction()
    degrees = series.data["direction"].mask(series.speed == 0, 0.0)  # a calm has components, if no direction
    wind = pd.DataFrame(dict(zip("uv", components(series.speed, degrees), strict=True)))

    def hourly(rows: Any) -> dict[str, Any]:
        means = wind[rows].groupby(series.local_hours[rows]).mean().reindex(_HOURS)
        return {name: means[name].to_numpy() for name in "uv"}

    by_month = [{"month": int(month), **hourly(series.months == month)} for month in np.unique(series.months)]
    return {**hourly(slice(None)), "by_month": by_month}


def rose(series: SiteSeries) -> dict[str, Any]:
    series.require_direction()
    series.require_short_means()
    return roses(series.data, series.settings.sectors, series.weights)


def roses(wind: pd.DataFrame, sectors: int, weights: np.ndarray) -> dict[str, Any]:
    """Shares of the time on (speed bin, sector), for all times and by month. Calms belong to no sector."""

    def table(rows: Any) -> dict[str, Any]:
        speed, degrees = (wind[name].to_numpy(float)[rows] for name in ("speed", "direction"))
        shares = frequency_table(
            speed, np.where(speed < CALM, 0, degrees), (0, *ROSE_EDGES), sectors, weights[rows]
        )
        return {"calm_share": shares[0].sum(), "shares": shares[1:]}

    months = wind.index.month.to_numpy()
    whole = table(slice(None))
    return {
        "directions": sector_centres(sectors),
        "speeds_from": ROSE_EDGES[:-1],
        "prevailing": sector_centres(sectors)[whole["shares"].sum(axis=0).argmax()]
        if whole["shares"].any()
        else None,
        **whole,
        "by_month": [{"month": int(month), **table(months == month)} for month in np.unique(months)],
    }


def _require_hours(series: SiteSeries) -> None:
    if series.interval > COARSEST_INTERVAL:
        raise Unsupported("The values are more than 6 hours apart.")


def _cycle(speed: pd.Series, groups: np.ndarray, keys: range) -> dict[str, np.ndarray]:
    grouped = speed.groupby(groups)
    columns = {"mean": grouped.mean(), "p25": grouped.quantile(0.25), "p75": grouped.quantile(0.75)}
    return {name: column.reindex(keys).to_numpy(float) for name, column in columns.items()}
