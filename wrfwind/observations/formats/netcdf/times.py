"""A netCDF series' times, and the part of its interval that each one marks."""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from wrfwind.base.errors import InputError
from wrfwind.observations.formats.netcdf.variables import NetcdfContents, NetcdfVariable
from wrfwind.observations.record import Stamp, usual_interval
from wrfwind.observations.tables.preamble import stamp_in

_UNITS = re.compile(
    r"(?i)\s*(\w+?)s? +since +(\d{1,4})-(\d\d?)-(\d\d?)(?:[T_ ]+(\d\d?)(?::(\d\d?)(?::(\d\d?(?:\.\d*)?))?)?)?"
    r" *(?:Z|UTC|GMT)? *(?:([-+]?)(\d\d?):?(\d\d)?)?\s*"
)
_SECONDS = {"day": 86400.0, "d": 86400, "hour": 3600, "hr": 3600, "h": 3600, "minute": 60, "min": 60}
_SECONDS |= {"second": 1, "sec": 1, "s": 1, "millisecond": 1e-3, "microsecond": 1e-6, "nanosecond": 1e-9}
_CALENDARS = ("standard", "gregorian", "proleptic_gregorian", "noleap", "365_day")
_EARLIEST, _LATEST = (np.datetime64(year, "s").astype(float) for year in ("1800", "2201"))
_CURE = "Give its times the units `seconds since 1970-01-01`, or another date, in the standard calendar."


class NetcdfTimes(NamedTuple):
    variable: NetcdfVariable
    dim: str | None  # a file of one profile may have none
    seconds: np.ndarray  # since 1970, and NaN where missing


def find_times(contents: NetcdfContents) -> NetcdfTimes:
    def is_time(each: NetcdfVariable) -> bool:
        is_text = each.kind in "SUO" and re.fullmatch(r"(?i)(date_?)?times?|timestamp", each.name)
        is_list = len(each.dims) <= 1 + (each.kind == "S")
        return is_list and bool(is_text or each.kind == "M" or " since " in each.text("units").lower())

    def rank(each: NetcdfVariable) -> tuple[bool, ...]:
        is_named = each.text("standard_name") == "time" or each.name.lower() in (
            "time",
            "times",
            "valid_time",
        )
        return bool(each.dims), is_named, each.name == "valid_time", each.dims == (each.name,)

    variable = max(filter(is_time, contents.variables.values()), key=rank, default=None)
    if variable is None:
        raise InputError("It has no variable of time, so it is no wind series.", _CURE, contents.label)
    seconds = _seconds(variable, variable, contents.label).ravel()
    if not np.isfinite(seconds).any() or ((seconds < _EARLIEST) | (seconds > _LATEST)).any():
        raise InputError(
            "Its times are missing, or not between 1800 and 2200.", _CURE, contents.label, variable.name
        )
    return NetcdfTimes(variable, variable.dims[0] if variable.dims else None, seconds)


def _seconds(variable: NetcdfVariable, time: NetcdfVariable, label: str) -> np.ndarray:
    """The values of `variable`, which is `time` itself or its bounds."""
    if variable.kind in "SUO":
        texts = pd.Index(variable.texts()).str.replace("_", " ")
        return _since_1970(
            pd.to_datetime(texts, errors="coerce", utc=True, format="ISO8601").tz_localize(None).to_numpy()
        )
    if variable.kind == "M":
        return _since_1970(np.ma.getdata(variable.raw()))
    import cftime

    found, calendar = _UNITS.fullmatch(time.text("units")), time.text("calendar").lower() or "standard"
    if not found or found[1].lower() not in _SECONDS or calendar not in _CALENDARS:
        problem = f"Times in {time.text('units')!r}, in the {calendar} calendar, cannot be read."
        raise InputError(problem, _CURE, label, time.name)
    hour, minute, second = (float(part or 0) for part in found.group(5, 6, 7))
    zone = (int(found[9] or 0) * 3600 + int(found[10] or 0) * 60) * (-1 if found[8] == "-" else 1)
    origin = cftime.datetime(int(found[2]), int(found[3]), int(found[4]), calendar=calendar)
    seconds = variable.numbers() * _SECONDS[found[1].lower()] + hour * 3600 + minute * 60 + second - zone
    seconds = np.round(seconds + (origin - cftime.datetime(1970, 1, 1, calendar=calendar)).total_seconds())
    if calendar in ("noleap", "365_day"):
        years, rest = np.divmod(seconds, 365 * 86400)
        whole = np.nan_to_num(years).clip(-500, 500).astype(int).astype("datetime64[Y]")
        is_leap = _since_1970(whole + 1) - _since_1970(whole) > 365 * 86400
        seconds = _since_1970(whole) + rest + 86400 * (is_leap & (rest >= 59 * 86400))
    return seconds


def _since_1970(times: np.ndarray) -> np.ndarray:
    return np.where(np.isnat(times), np.nan, np.round(times.astype("datetime64[ms]").astype(float) / 1000))


def stamp_and_averaging(
    contents: NetcdfContents, times: NetcdfTimes, wind: NetcdfVariable, index: pd.DatetimeIndex
) -> tuple[Stamp | None, pd.Timedelta | None]:
    """From the bounds of time, or else from the wind's `cell_methods` and the file's comments."""
    method = re.search(rf"(?i)\b(?:time|{re.escape(times.variable.name)}): +(\w+)", wind.text("cell_methods"))
    if method and method[1] == "point":
        return "instant", None
    bounds = contents.variables.get(times.variable.text("bounds"))
    if bounds and bounds.shape == (*times.variable.shape, 2):
        start, end = np.sort(_seconds(bounds, times.variable, contents.label).reshape(-1, 2)).T
        if 0 < (length := np.nanmedian(end - start)) < _LATEST:
            place = np.nanmedian((times.seconds - start) / (end - start))
            return "start" if place < 0.25 else "end" if place > 0.75 else "middle", _rounded(length)
    comments = (*contents.attributes.values(), *times.variable.attributes.values(), wind.text("comment"))
    stamp = stamp_in(" ".join(each for each in comments if isinstance(each, str)))
    step = usual_interval(index)
    said = f"{wind.text('cell_methods', 'long_name')} {contents.text('title')}"
    is_long_mean = step >= pd.Timedelta(days=1) and re.search(r"(?i)mean|averag|daily|monthly", said)
    return stamp, _rounded(step.total_seconds()) if is_long_mean else None


def _rounded(seconds: float) -> pd.Timedelta:
    """Any month counts as 30 days."""
    return pd.Timedelta(days=30) if 28 <= seconds / 86400 <= 31 else pd.Timedelta(seconds=round(seconds))
