"""Dates and times of day as they stand in cells.

A stamp is kept in pieces until the whole file has been seen: its day under each order of day, month and
year, its seconds since midnight, and its own zone. Each distinct date and time is parsed only once.
"""

import contextlib
import datetime as dt
import re
import unicodedata
from math import nan

import numpy as np
import pandas as pd

from wrfwind.cases.dates import parse_month, parse_utc_offset
from wrfwind.observations.tables.cells import each_distinct, number, numbers

ORDERS = ("dmy", "mdy", "ymd")
DAY = 86_400
_EPOCH = dt.date(1970, 1, 1)
_SPREADSHEET_EPOCH = (dt.date(1899, 12, 30) - _EPOCH).days
_NO_DATE = (nan, nan, nan)
_SMALL_WORDS = re.compile(r"de|of|t|st|nd|rd|th|(mon|tue|wed|thu|fri|sat|sun)\w*")
_CLOCK = re.compile(
    r"[t_ ,]*(\d{1,2})(?:[:h]?(\d\d)(?::?(\d\d(?:[.,]\d+)?))?)? ?(?:h|hrs?)? ?(?:([ap])(?:\.? ?m\.?)?)? ?"
    r"([a-z]{0,4} ?(?:[+-]\d\d?(?::?\d\d)?)?)"
)
_ZONES = {"cot": -5, "brt": -3, "est": -5, "edt": -4, "cet": 1, "cest": 2}
_NUMERIC = r" *\d+([.,\s]\d{3})*([.,]\d+)?(e\+?\d+)? *"
_CLOCK_WITHOUT_COLON = re.compile(r"(\d{8}|\d+[-/.]\w+[-/.]\d+)[Tt _]+(\d.*)")


def parse_date(text: str) -> tuple[float, ...]:
    """Days since 1970 under each of ORDERS, and NaN where that order makes no date."""
    text = re.sub(r"^(\d{4})(\d\d)(\d\d)(?!\d)", r"\1-\2-\3", _tidy(text))
    parts = [part for part in re.findall(r"[0-9]+|[^\W\d_]+", text) if not _SMALL_WORDS.fullmatch(part)]
    digits = [part for part in parts if part.isdecimal()]
    if len(parts) != 3 or len(digits) < 2 or max(map(len, digits)) > 4:
        return _NO_DATE
    if len(digits) == 2:
        day, year = reversed(digits) if len(digits[0]) == 4 else digits
        return (_days(year, _month(next(part for part in parts if part not in digits)), day),) * 3
    first, second, third = digits
    if len(first) == 4:
        return (_days(first, second, third),) * 3
    year_first = _days(first, second, third) if len(third) <= 2 else nan
    return _days(third, second, first), _days(third, first, second), year_first


def _tidy(text: str) -> str:
    return (text if text.isascii() else unicodedata.normalize("NFKC", text).replace("−", "-")).strip().lower()


def _month(name: str) -> str:
    try:
        return parse_month(f"{name} 2000")[-2:]
    except ValueError:
        return "0"


def _days(year: str, month: str, day: str) -> float:
    with contextlib.suppress(ValueError):
        if len(year) == 2 or 1800 <= int(year) <= 2200:
            return (dt.date(int(_with_century(int(year))), int(month), int(day)) - _EPOCH).days
    return nan


def _with_century(year: np.ndarray | int) -> np.ndarray:
    return np.where(year < 50, year + 2000, np.where(year < 100, year + 1900, year))


def parse_clock(text: str) -> tuple[float, float]:
    """Seconds since midnight, up to and including 24:00, and the hours from UTC if the text has them."""
    found = _CLOCK.fullmatch(_tidy(text))
    if not found:
        return nan, nan
    hour, minute, second = int(found[1]), int(found[2] or 0), float((found[3] or "0").replace(",", "."))
    if minute > 59 or second > 60 or hour > (12 if found[4] else 24):
        return nan, nan
    if found[4]:
        hour = hour % 12 + (12 if found[4] == "p" else 0)
    with contextlib.suppress(ValueError):
        zone = float(parse_utc_offset(_ZONES.get(found[5], found[5]))) if found[5].strip() else nan
        if not abs(zone) > 14:
            return hour * 3600 + minute * 60 + second, zone
    return nan, nan


def stamp_pieces(cells: dict[str, pd.Series]) -> dict[str, np.ndarray]:
    """The pieces of each row's stamp, from the columns that hold its date, clock, year and so on.

    `hour` is a bare number, which only the whole file shows to be hours, hhmm or a part of the day.
    """
    pieces = _dated(cells["date"]) if "date" in cells else _from_parts(cells)
    if "clock" in cells:
        pieces["seconds"], zone, pieces["hour"] = each_distinct(cells["clock"], _clock_or_hour).T
        pieces["zone"] = np.where(np.isnan(zone), pieces["zone"], zone)
    for part, seconds, most in (("minute_of_day", 60, 1440), ("minute", 60, 60), ("second", 1, 60)):
        if part in cells:
            count = numbers(cells[part])
            pieces["seconds"] = (
                pieces["seconds"] + np.where((count >= 0) & (count <= most), count, nan) * seconds
            )
    return pieces


def _clock_or_hour(text: str) -> tuple[float, float, float]:
    if re.fullmatch(r"\d+([.,]\d+)?(e-\d+)?", text.strip(), re.IGNORECASE) and not re.match(r" *0\d\d", text):
        return 0.0, nan, number(text)
    return *parse_clock(text), nan


def _dated(column: pd.Series) -> dict[str, np.ndarray]:
    texts = column.fillna("").tolist()
    probe = [text for text in texts[:: len(texts) // 20 + 1] if text]
    if 2 * sum(bool(re.fullmatch(_NUMERIC, text.lower())) for text in probe) > len(probe):
        return _from_numbers(column)
    if probe and re.fullmatch(r"\d{8}:\d{4}", probe[0]):
        texts = [text.replace(":", " ") for text in texts]
    cuts = [cut - 2 if (cut := text.find(":")) > 2 else _cut_without_colon(text) for text in texts]
    dates = pd.Series([text[:cut] for text, cut in zip(texts, cuts, strict=True)], dtype=object)
    clocks = pd.Series([text[cut:] or "0" for text, cut in zip(texts, cuts, strict=True)], dtype=object)
    seconds, zone = each_distinct(clocks, parse_clock).T
    return dict(zip(ORDERS, each_distinct(dates, parse_date).T, strict=True), seconds=seconds, zone=zone)


def _cut_without_colon(text: str) -> int:
    found = _CLOCK_WITHOUT_COLON.match(text)
    return found.start(2) if found else len(text)


def _from_numbers(column: pd.Series) -> dict[str, np.ndarray]:
    """A spreadsheet's serial days, YYYYMMDD with or without hh, mm and ss, or Unix time in s or ms."""
    try:
        values = column.to_numpy(object).astype(float)
    except ValueError:
        values = numbers(column)
    values = np.where(np.isfinite(values), values, nan)
    total, zone = np.full(len(values), nan), np.full(len(values), nan)
    serial = (values > 10_000) & (values < 80_000)
    seconds = (values[serial] + _SPREADSHEET_EPOCH) * DAY
    minutes = np.round(seconds / 60) * 60
    total[serial] = np.where(abs(seconds - minutes) < 4.5, minutes, seconds)  # four decimals are ±4.3 s
    for places in (0, 2, 4, 6):
        compact = (values >= 1900e4 * 10**places) & (values < 2100e4 * 10**places)
        total[compact] = _from_compact(values[compact] * 10 ** (6 - places))
    for per_second in (1, 1000):
        unix = (values > 3e8 * per_second) & (values < 1.9e9 * per_second) & np.isnan(total)
        total[unix], zone[unix] = values[unix] / per_second, 0
    return dict.fromkeys(ORDERS, total // DAY) | {"seconds": total % DAY, "zone": zone}


def _from_compact(stamp: np.ndarray) -> np.ndarray:
    year, month, day, hour, minute, second = stamp // 1e10, *(stamp // 10**n % 100 for n in (8, 6, 4, 2, 0))
    clock = np.where((hour <= 24) & (minute < 60), hour * 3600 + minute * 60 + second, nan)
    return _calendar_days(year, month, day) * DAY + clock


def _from_parts(cells: dict[str, pd.Series]) -> dict[str, np.ndarray]:
    year = numbers(cells["year"])
    year = _with_century(
        np.where((year > 1.8) & (year < 2.2) & (year != 2), np.round(year * 1000), year)
    )  # 2,014
    if "day_of_year" in cells:
        day = numbers(cells["day_of_year"])
        days = _calendar_days(year, np.ones_like(year), np.ones_like(year)) + day - 1
        days[(day < 1) | (day > 366)] = nan
    else:
        month = numbers(cells["month"])
        if np.isinf(month).any():
            month = np.where(
                np.isinf(month), each_distinct(cells["month"], lambda name: int(_month(name))), month
            )
        days = _calendar_days(year, month, numbers(cells["day"]) if "day" in cells else np.ones_like(year))
    return dict.fromkeys(ORDERS, days) | {"seconds": np.zeros_like(days), "zone": np.full_like(days, nan)}


def _calendar_days(year: np.ndarray, month: np.ndarray, day: np.ndarray) -> np.ndarray:
    sound = (year >= 1800) & (year <= 2200) & (month >= 1) & (month <= 12) & (day >= 1)
    sound &= (np.floor(year) == year) & (np.floor(month) == month)
    months = (np.where(sound, year, 1970) - 1970) * 12 + np.where(sound, month, 1) - 1
    first, following = (
        (months.astype(int) + ahead).astype("datetime64[M]").astype("datetime64[D]").astype(int)
        for ahead in (0, 1)
    )
    return np.where(sound & (first + day <= following), first + day - 1, nan)
