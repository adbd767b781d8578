"""The reference wind year: twelve real months, each the most typical of its kind (Ospino-Castro 2024)."""

import calendar
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from wrfwind.site.coverage import month_shares
from wrfwind.site.distribution import fitted, histogram
from wrfwind.site.series import DAY, HOUR, SiteSeries, Unsupported
from wrfwind.wind.air import STANDARD_DENSITY, power_density
from wrfwind.wind.seasons import seasonal_weights
from wrfwind.wind.sectors import frequency_table
from wrfwind.wind.typical_months import PAPER_WEIGHTS, finkelstein_schafer, prediction_errors, weighted_sum
from wrfwind.wind.vectors import components, direction, signed_degrees

NOMINAL_YEAR = 2001  # any year of 365 days would do
_FULL_ENOUGH = 0.9
_LEAST_CANDIDATES = 2
_MONTHS = range(1, 13)


@dataclass(frozen=True)
class ReferenceYear:
    """`hours` is the year, with each hour's `source_year`. `scores` has each candidate (month, year)."""

    hours: pd.DataFrame
    long_term: pd.DataFrame
    scores: pd.DataFrame
    weights: dict[str, float]

    @property
    def chosen(self) -> list[tuple[int, int]]:
        """(month, year), from January to December."""
        return self.scores["weighted"].groupby(level=0).idxmin().tolist()


def reference_year(series: SiteSeries) -> ReferenceYear:
    if series.typical_year:
        raise Unsupported("The record is a typical year already.")
    if series.interval > HOUR:
        raise Unsupported("It needs a value for every hour.")
    hourly, daily = (_averaged(series, step) for step in (HOUR, DAY))
    candidates = _candidates(hourly["speed"])
    if short := [month for month in _MONTHS if len(candidates[month]) < _LEAST_CANDIDATES]:
        raise Unsupported(
            f"Each month needs {_LEAST_CANDIDATES} years that are {_FULL_ENOUGH:.0%} complete, and "
            f"{calendar.month_name[short[0]]} has {len(candidates[short[0]])}. ERA5 at the site has more."
        )
    if (fewest := min(map(len, candidates.values()))) < 8:
        series.note(f"Some months of the reference year are chosen from only {fewest} years. Ten are usual.")
    scores = pd.concat(
        {month: _scores(daily[daily.index.month == month], candidates[month]) for month in _MONTHS}
    )
    weights = _usable_weights(series, scores)
    scores["weighted"] = weighted_sum(scores, weights)
    hours = _joined(hourly, scores["weighted"])
    if borrowed := hours.pop("borrowed").sum():
        series.note(f"{borrowed} missing hours of the reference year come from the next most typical years.")
    if empty := hours["speed"].isna().sum():
        series.note(f"{empty} hours of the reference year are empty: no candidate year has them.")
    return ReferenceYear(hours, hourly.dropna(subset="speed"), scores, weights)


def reference_summary(series: SiteSeries, year: ReferenceYear) -> dict[str, Any]:
    """The choice, and the year beside the long term."""
    sides = {"long_term": year.long_term, "reference": year.hours.dropna(subset="speed")}
    monthly = {side: _monthly_means(hours) for side, hours in sides.items()}
    table = year.scores.unstack(0)
    return {
        "months": [f"{chosen}-{month:02d}" for month, chosen in year.chosen],
        "weights": year.weights,
        "height": series.height,
        "years": table.index.to_numpy(),
        "statistics": {name: table[name].to_numpy() for name in (*year.weights, "weighted")},
        **{side: _described(series, hours, monthly[side]) for side, hours in sides.items()},
        "errors": {
            name: _errors(name, monthly["long_term"][name], monthly["reference"][name])
            for name in monthly["reference"]
        },
    }


def _averaged(series: SiteSeries, step: pd.Timedelta) -> pd.DataFrame:
    names = [name for name in (*PAPER_WEIGHTS, "air_density") if series.has(name)]
    columns = {}
    for name in names:
        if name == "speed":
            columns[name] = series.averaged(series.speed, step)
        elif name == "direction":
            columns[name] = series.averaged_direction(step)
        else:  # often logged more rarely than the wind
            columns[name] = series.data[name].resample(step).mean()
    return pd.DataFrame(columns)


def _candidates(speed: pd.Series) -> dict[int, list[int]]:
    shares = month_shares(speed.dropna().index, HOUR) if speed.count() else pd.Series()
    full = shares.index[shares >= _FULL_ENOUGH]
    return {month: [year for year, other in full if other == month] for month in _MONTHS}


def _scores(days: pd.DataFrame, years: list[int]) -> pd.DataFrame:
    """Each candidate's statistic for each quantity, from the daily means of one calendar month."""
    if "direction" in days:
        # Measured from the prevailing direction, so that north does not split the distribution.
        prevailing = direction(*(part.mean() for part in components(1.0, days["direction"])))
        days = days.assign(direction=signed_degrees(days["direction"] - prevailing))
    scores = pd.DataFrame(np.nan, years, [name for name in PAPER_WEIGHTS if name in days])
    for name in scores:
        known = days[name].dropna()
        for year in years:
            if len(own := known[known.index.year == year]) >= 15:
                scores.loc[year, name] = finkelstein_schafer(own, known)
    return scores


def _usable_weights(series: SiteSeries, scores: pd.DataFrame) -> dict[str, float]:
    wanted = {name: weight for name, weight in series.settings.weights.items() if weight > 0}
    usable = {
        name: weight for name, weight in wanted.items() if name in scores and scores[name].notna().all()
    }
    if not usable:
        raise Unsupported(f"The record lacks every quantity that has a weight: {', '.join(wanted)}.")
    if lacking := [name for name in wanted if name not in usable]:
        series.note(
            f"The reference year is chosen without {' or '.join(lacking)}, which the record lacks in some or "
            "all months. The other weights are scaled up."
        )
    return {name: weight / sum(usable.values()) for name, weight in usable.items()}


def _joined(hourly: pd.DataFrame, weighted: pd.Series) -> pd.DataFrame:
    """The chosen months on one calendar. A missing hour comes from the next most typical year."""
    nominal = pd.date_range(str(NOMINAL_YEAR), str(NOMINAL_YEAR + 1), freq=HOUR, inclusive="left")
    months = []
    for month in _MONTHS:
        times = nominal[nominal.month == month]
        ranked = weighted[month].sort_values(kind="stable").index
        sources = np.full(len(times), ranked[0])
        hours = pd.DataFrame(np.nan, times, hourly.columns)
        for year in ranked:
            other = hourly.reindex(times + (times[0].replace(year=year) - times[0]))
            taken = hours["speed"].isna().to_numpy() & other["speed"].notna().to_numpy()
            hours.loc[taken], sources[taken] = other[taken].to_numpy(), year
            if hours["speed"].notna().all():
                break
        months.append(hours.assign(source_year=sources, borrowed=sources != ranked[0]))
    return pd.concat(months)


def _monthly_means(hours: pd.DataFrame) -> pd.DataFrame:
    months = hours.index.month
    means = hours[[name for name in PAPER_WEIGHTS if name in hours]].groupby(months).mean()
    if "direction" in hours:
        parts = components(hours["speed"], hours["direction"])
        means["direction"] = direction(*(part.groupby(months).mean() for part in parts))
    return means


def _described(series: SiteSeries, hours: pd.DataFrame, monthly: pd.DataFrame) -> dict[str, Any]:
    speed, weights = hours["speed"].to_numpy(float), seasonal_weights(hours.index.month)
    shares = None
    if "direction" in hours:
        shares = frequency_table(speed, hours["direction"], (0, np.inf), series.settings.sectors, weights)[0]
    return {
        "speed_mean": np.average(speed, weights=weights),
        "wpd_standard_air": np.average(power_density(speed, STANDARD_DENSITY), weights=weights),
        "weibull": fitted(speed, series.settings.fit, weights),
        "histogram": histogram(speed, weights),
        "sector_shares": shares,
        "by_month": {name: monthly[name].to_numpy() for name in monthly},
    }


def _errors(name: str, long_term: pd.Series, reference: pd.Series) -> dict[str, float]:
    """Of the twelve monthly means. Directions are measured from the long term's, and have no percentage."""
    if name == "direction":
        return prediction_errors(np.zeros(len(reference)), signed_degrees(reference - long_term).to_numpy())
    return prediction_errors(long_term.to_numpy(), reference.to_numpy())
