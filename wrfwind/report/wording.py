"""Months, models and hours as people read them."""

import calendar
import datetime as dt
from collections.abc import Sequence

from wrfwind.base.words import counted

ALL_MONTHS = "all"


def month_name(month: str, short: bool = False) -> str:
    """June 2014, for 2014-06. For the chosen days 2014-06-04_to_10, it is 4 to 10 June 2014."""
    if month == ALL_MONTHS:
        return "All months"
    names = calendar.month_abbr if short else calendar.month_name
    days = " to ".join(dict.fromkeys(day.lstrip("0") for day in month[8:].split("_to_")))
    return f"{days} {names[int(month[5:7])]} {month[:4]}".strip()


def span_name(months: Sequence[str]) -> str:
    """A few months by name, and more by their number, first and last."""
    if len(months) <= 2:
        return " and ".join(map(month_name, months))
    return (
        f"{len(months)} months ({month_name(months[0], short=True)} to {month_name(months[-1], short=True)})"
    )


def clock_name(utc_offset: float) -> str:
    """Such as UTC+5:30."""
    hours, minutes = divmod(round(abs(utc_offset) * 60), 60)
    shift = f"{'−' if utc_offset < 0 else '+'}{hours}" + (f":{minutes:02}" if minutes else "")
    return "UTC" + (shift if utc_offset else "")


def step_name(step: dt.timedelta) -> str:
    """Such as 10 minutes, or 1 day."""
    seconds = step.total_seconds()
    units = (("day", 86400), ("hour", 3600), ("minute", 60))
    unit, size = next((pair for pair in units if seconds % pair[1] == 0), ("second", 1))
    return counted(round(seconds / size), unit)
