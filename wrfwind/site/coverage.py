"""Whether a record can stand for a year."""

import calendar

import numpy as np
import pandas as pd

from wrfwind.observations.record import Record
from wrfwind.wind.profiles import CALM
from wrfwind.wind.seasons import MONTH_DAYS

COARSEST_INTERVAL = pd.Timedelta(hours=6)
_LEAST_SHARE = 0.5


def month_shares(times: pd.DatetimeIndex, interval: pd.Timedelta) -> pd.Series:
    """The share of each (year, month) that has data."""
    slots = (times + _off_the_edge(times, interval)).floor(interval)
    once = times[~slots.duplicated()]
    days = pd.Series(interval / pd.Timedelta(days=1) / once.days_in_month.to_numpy())
    return days.groupby([once.year, once.month]).sum().clip(upper=1.0)


def thin_months(times: pd.DatetimeIndex, interval: pd.Timedelta) -> list[int]:
    """The calendar months that have less than half a month of data, all years together."""
    pooled = month_shares(times, interval).groupby(level=1).sum()
    return [month for month in range(1, len(MONTH_DAYS) + 1) if pooled.get(month, 0.0) < _LEAST_SHARE]


def seasonal_gaps(times: pd.DatetimeIndex, interval: pd.Timedelta) -> list[str]:
    """The months that keep a record from standing for a year, in a sentence if there are any."""
    thin = thin_months(times, interval)
    if len(thin) == len(MONTH_DAYS):
        return ["No calendar month has even half a month of data."]
    if len(thin) > 6:
        return [f"Of the 12 calendar months, {len(thin)} have less than half a month of data."]
    names = ", ".join(calendar.month_name[month] for month in thin)
    return [f"There is less than half a month of data for {names}."] if thin else []


def sampling_faults(speed: pd.Series, interval: pd.Timedelta) -> list[str]:
    """What no longer record, and no long-term correction, would cure.

    It takes the speeds before quality control, which removes the longest calms as a stuck sensor's.
    """
    reasons = []
    if interval > COARSEST_INTERVAL:
        reasons.append("The values are more than 6 hours apart, which is too sparse for a year's energy.")
    elif len(speed) * interval > pd.Timedelta(days=7):
        quarters = np.bincount(speed.index.hour // 6, minlength=4)
        if quarters.min() < _LEAST_SHARE * quarters.max():
            first = 6 * quarters.argmin()
            reasons.append(
                f"The hours from {first} to {first + 6} UTC have less than half the data of others."
            )
    if (calm := (speed < CALM).mean()) > _LEAST_SHARE:
        reasons.append(f"{calm:.0%} of the speeds are calms, and a calm cannot be scaled to hub height.")
    return reasons


def long_means(record: Record) -> str | None:
    """Why the speeds must not be cubed, if they are means over more than 6 hours."""
    period = record.averaging or (pd.Timedelta(0) if record.stamp == "instant" else record.interval)
    if period <= COARSEST_INTERVAL:
        return None
    hours = period / pd.Timedelta(hours=1)
    kind = "monthly" if 28 * 24 <= hours <= 31 * 24 else "daily" if hours == 24 else f"{hours:g}-hour"
    stated = record.averaging or record.stamp_known
    return (
        f"The speeds {'are' if stated else 'seem to be'} {kind} means. These hide the strong winds that "
        "carry the energy, so power computed from them would be far too low. Use hourly or 10-minute values."
    ) + ("" if stated else " If each speed is a single reading, give --stamp instant.")


def _off_the_edge(times: pd.DatetimeIndex, interval: pd.Timedelta) -> pd.Timedelta:
    """The shift that puts the usual time in the middle of its slot, so that drifting stamps keep theirs."""
    return interval / 2 - (times - times.floor(interval)).value_counts().index[0]
