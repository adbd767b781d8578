"""Dates as people type them in a case file. Whatever could mean two things is refused."""

import calendar
import datetime as dt
import re
from typing import Any

_MONTH_NAMES = (
    "january enero janeiro",
    "february febrero fevereiro",
    "march marzo março",
    "april abril",
    "may mayo maio",
    "june junio junho",
    "july julio julho",
    "august agosto",
    "september septiembre setembro",
    "october octubre outubro",
    "november noviembre novembro",
    "december diciembre dezembro",
)
_CLOCK = re.compile(
    r"(?:[T_ ,]+(\d{1,2})[:_](\d\d)(?:[:_](\d\d)(?:\.0+)?)?|[T_](\d\d))"
    r" ?([ap]m)? ?(z|utc|gmt|[+-]\d\d(?::?\d\d)?)?$",
    re.IGNORECASE,
)


def parse_utc_offset(value: Any) -> Any:
    """Hours, from -5, 5.5, -05:00, +0530 or UTC-5."""
    if not isinstance(value, str):
        return value
    text = re.sub(r"^(utc|gmt|z)\s*", "", value.strip().lower()).replace("−", "-") or "0"
    if clock := re.fullmatch(r"([+-]?)(\d{1,2}):?([0-5]\d)", text):
        return (-1 if clock[1] == "-" else 1) * (int(clock[2]) + int(clock[3]) / 60)
    return text


def parse_month(value: Any) -> str:
    """YYYY-MM, from 2014-06, 2014/6, 06/2014, 201406, June 2014 or 2014-06-01."""
    text = str(value).strip()
    numbers, month = _numbers_and_month(re.sub(r"^(\d{4})(\d\d)$", r"\1-\2", text))
    years = [number for number in numbers if len(number) == 4]
    rest = [int(number) for number in numbers if len(number) != 4]
    if month is None and rest and (len(rest) == 1 or numbers[0] in years):
        month = rest.pop(0)
    if len(years) != 1 or month is None or not 1 <= month <= 12 or rest not in ([], [1]):
        raise ValueError(f"{text!r} is not a month. Write it as YYYY-MM, such as 2014-06.")
    _require_year(int(years[0]), text)
    return f"{years[0]}-{month:02d}"


def _require_year(year: int, text: object) -> None:
    """A spin-up before the period, and a day after it, must still be in the calendar."""
    if not dt.MINYEAR < year < dt.MAXYEAR:
        raise ValueError(f"{text!r} is not in the years from 2 to 9998. Check its year.")


def month_bounds(month: str) -> tuple[dt.datetime, dt.datetime]:
    """The first instant of a month, and that of the next."""
    first = dt.datetime.strptime(month, "%Y-%m")
    return first, first + dt.timedelta(days=calendar.monthrange(first.year, first.month)[1])


def parse_moment(value: Any) -> dt.datetime:
    """A time in UTC, without a zone. Text without a zone is UTC already."""
    if isinstance(value, dt.datetime):
        _require_year(value.year, str(value))
        return value.astimezone(dt.UTC).replace(tzinfo=None) if value.tzinfo else value
    text = str(value).strip()
    clock = _CLOCK.search(text)
    day = _parse_day(text[: clock.start()] if clock else text, text)
    if not clock:
        return day
    hour, minute, second = int(clock[1] or clock[4]), int(clock[2] or 0), int(clock[3] or 0)
    if minute > 59 or second > 59 or (hour, minute, second) > ((12, 59, 59) if clock[5] else (24, 0, 0)):
        raise ValueError(f"{text!r} has no such time of day. Write it like 2014-06-15 06:00.")
    if clock[5]:
        hour = hour % 12 + (12 if clock[5].lower() == "pm" else 0)
    offset = float(parse_utc_offset(clock[6] or "0"))
    return day + dt.timedelta(hours=hour - offset, minutes=minute, seconds=second)


def _parse_day(text: str, whole: str) -> dt.datetime:
    numbers, month = _numbers_and_month(re.sub(r"^(\d{4})(\d\d)(\d\d)$", r"\1-\2-\3", text))
    rest = [int(number) for number in numbers if len(number) != 4]
    years = [int(number) for number in numbers if len(number) == 4]
    if len(years) != 1 or len(rest) != (1 if month else 2):
        raise ValueError(f"{whole!r} is not a date. Write it like 2014-06-15 06:00.")
    _require_year(years[0], whole)
    if month is None:
        year_last = len(numbers[0]) != 4
        if year_last and max(rest) <= 12 and rest[0] != rest[1]:
            raise ValueError(f"{whole!r} could have its day or its month first. Write it as YYYY-MM-DD.")
        month = rest.pop(1 if year_last and rest[0] > 12 else 0)
    try:
        return dt.datetime(years[0], month, rest[0])
    except ValueError:
        raise ValueError(f"{whole!r} is not in the calendar. Check its day and month.") from None


def _numbers_and_month(text: str) -> tuple[list[str], int | None]:
    """The groups of digits, and the month if it is named. Any other word gives no numbers at all."""
    words = [word for word in re.findall(r"[^\W\d_]+", text.lower()) if word not in ("de", "of", "th")]
    months = [
        number
        for word in words
        for number, names in enumerate(_MONTH_NAMES, 1)
        if len(word) >= 3 and any(name.startswith(word) for name in names.split())
    ]
    if len(months) != len(words) or len(months) > 1:
        return [], None
    return re.findall(r"[0-9]+", text), months[0] if months else None
