"""From the pieces of a file's stamps to UTC: the order of its dates, and its time zone."""

import re
from dataclasses import dataclass, replace
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError, available_timezones

import numpy as np
import pandas as pd

from wrfwind.base.errors import InputError
from wrfwind.cases.stations import ReadOptions
from wrfwind.observations.options import settle_with
from wrfwind.observations.tables.columns import ColumnRoles
from wrfwind.observations.tables.legend import legend_in
from wrfwind.observations.tables.preamble import local_zone_in, zone_in, zone_in_words
from wrfwind.observations.tables.stamps import DAY, ORDERS

_FEWEST_DAYS = 10  # that show a record to have no time of day
_ORDER_NAMES = {"dmy": "day/month/year", "mdy": "month/day/year", "ymd": "year/month/day"}
_ORDER_IN_HEADING = {"dmy": r"dd\Wmm\W[ya]", "mdy": r"mm\Wdd\W[ya]", "ymd": r"[ya]\Wmm\Wdd"}


@dataclass(frozen=True)
class Zone:
    hours: float | None  # of local standard time, where the file shows it
    description: str


def _zone(hours: float, source: str) -> Zone:
    return Zone(hours or None, f"{_named(hours)}, {source}")


def stated_zone(hours: float, source: str, label: str, options: ReadOptions, notes: list[str]) -> Zone:
    """The zone that a file states, which no option overrules."""
    if options.utc_offset not in (None, hours):
        notes.append(
            f"{label}: the stamps are in {_named(hours)}, {source}, so --utc-offset only sets "
            "local time. If the clock was wrong, use --shift-hours."
        )
    return _zone(hours, source)


def local_seconds(rows: pd.DataFrame, order: str) -> np.ndarray:
    """Seconds since 1970 on the file's own clock, and NaN for a stamp that cannot be read."""
    return np.round(rows[order].to_numpy(float) * DAY + _time_of_day(rows))


def _time_of_day(rows: pd.DataFrame) -> np.ndarray:
    return rows["seconds"].to_numpy() + (_bare_hours(rows["hour"].to_numpy()) if "hour" in rows else 0)


def _bare_hours(hour: np.ndarray) -> np.ndarray:
    given = hour[np.isfinite(hour)]
    hour = np.nan_to_num(hour)
    if 4 * (given > 24).sum() > given.size:
        return np.where((hour <= 2400) & (hour % 100 < 60), hour // 100 * 3600 + hour % 100 * 60, np.nan)
    is_part_of_day = (given <= 1).all() and (given % 1).any()
    seconds = np.where(hour <= 24, hour * (DAY if is_part_of_day else 3600), np.nan)
    return np.round(seconds / 60) * 60


def date_order(rows: pd.DataFrame, plan: ColumnRoles, notes: list[str]) -> str:
    """The order that makes the most dates; of several, that in which a record of hours has no jumps."""
    counts = {order: rows[order].count() for order in ORDERS}
    possible = [order for order in ORDERS if counts[order] == max(counts.values())]
    if all(rows[order].equals(rows[possible[0]]) for order in possible):
        return possible[0]
    cure = settle_with("date_order", " or ".join(possible))
    label = plan.table.label
    usual = _usual_order(plan)
    within_days = pd.Series(_time_of_day(rows)).nunique() > 1
    unbroken = [order for order in possible if within_days and _days_follow(rows[order])]
    if len(unbroken) == 1:
        order, reason = unbroken[0], "the only order in which the days follow each other"
    elif usual in possible:
        order, reason = usual, "as is usual in such files"
    else:
        example = plan.table.sample[0][plan.time["date"]]
        problem = f"Dates such as {example} could be {' or '.join(_ORDER_NAMES[each] for each in possible)}."
        raise InputError(problem, cure, label, f"line {rows.index[0]}")
    if not (unbroken and order == usual):
        notes.append(f"{label}: dates were read as {_ORDER_NAMES[order]}, {reason}. {cure}")
    return order


def _days_follow(days: pd.Series) -> bool:
    steps = np.diff(np.unique(days.dropna()))
    return bool(steps.size and np.median(steps) == 1)


def _usual_order(plan: ColumnRoles) -> str | None:
    column = plan.time["date"]
    heading = f"{plan.table.headings[column]} {plan.table.below[column]}".lower()
    example = plan.table.sample[0][column]
    if re.match(r"\d+\.\d+\.", example):
        return "dmy"
    named = (order for order, pattern in _ORDER_IN_HEADING.items() if re.search(pattern, heading))
    # A service's own order says nothing once an American spreadsheet has saved the file.
    return next(named, None if re.search("[AP]M", example) else plan.dialect.date_order)


def to_utc(
    local: np.ndarray, own_zones: np.ndarray, plan: ColumnRoles, options: ReadOptions, notes: list[str]
) -> tuple[pd.DatetimeIndex, Zone]:
    zoned = np.isfinite(own_zones)
    if zoned.all():
        offsets = own_zones
        zone = _zone(float(offsets.min()), "from the stamps")  # summer time is ahead of standard time
    else:
        offsets, zone = _file_offsets(local, plan, options, notes)
        offsets = np.where(zoned, own_zones, offsets)
    return utc_index(local, offsets, options), zone


def utc_index(local: np.ndarray, offsets: np.ndarray, options: ReadOptions) -> pd.DatetimeIndex:
    utc = local + np.round((options.shift_hours - offsets.astype(float)) * 60) * 60
    return pd.DatetimeIndex(
        utc.astype(np.int64).astype("datetime64[s]").astype("datetime64[ns]"), name="time"
    )


def given_zone(local: np.ndarray, options: ReadOptions) -> tuple[np.ndarray, Zone] | None:
    """The stamps' hours from UTC as the user gave them."""
    if options.time_zone:
        return _civil_offsets(local, options.time_zone, "as given")
    hours = options.utc_offset
    return None if hours is None else (np.array(hours), _zone(hours, "as given"))


def _file_offsets(
    local: np.ndarray, plan: ColumnRoles, options: ReadOptions, notes: list[str]
) -> tuple[np.ndarray, Zone]:
    table, dialect, label = plan.table, plan.dialect, plan.table.label
    headings = [zone_in_words(f"{table.headings[c]} {table.below[c]}".strip()) for c in plan.time.values()]
    above = zone_in(table.preamble)
    described = legend_in(table.preamble, table.headings)
    if above is None:
        in_legend = (zone_in_words(described[column]) for column in plan.time.values())
        above = next((hours for hours in in_legend if hours is not None), None)
    stated = {
        "from the heading": max((zone for zone in headings if zone is not None), key=abs, default=None),
        "from the lines above the table": None if isinstance(above, str) else above,
        f"as in every {dialect.name} file": dialect.utc_offset,
    }
    for source, hours in stated.items():
        if hours is not None and abs(hours) <= 14:
            zone = stated_zone(hours, source, label, options, notes)
            return np.array(hours), replace(zone, hours=local_zone_in(table.preamble) or zone.hours)
    if given := given_zone(local, options):
        return given
    if isinstance(above, str) and (names := set(re.findall(r"\w+/[\w/+-]+", above)) & available_timezones()):
        return _civil_offsets(local, min(names), "from the lines above the table")
    if dialect.usual_utc_offset is None and are_whole_days(local):
        return np.array(0), Zone(None, "not needed, as the rows are whole days")
    cure = settle_with("utc_offset", "HOURS")
    if (hours := dialect.usual_utc_offset) is None or above:
        said = f" It only says: {above}." if isinstance(above, str) else ""
        cure += " Use 0 for UTC. For a clock that follows summer time, give --time-zone instead."
        raise InputError(f"The time zone of its stamps is not stated.{said}", cure, label)
    notes.append(f"{label}: the stamps were taken as {_named(hours)}, as is usual for {dialect.name}. {cure}")
    return np.array(hours), _zone(hours, f"as is usual for {dialect.name}")


def are_whole_days(local: np.ndarray) -> bool:
    return len(local) >= _FEWEST_DAYS and not (local % DAY).any() and len(np.unique(local)) > len(local) / 2


def _civil_offsets(local: np.ndarray, name: str, source: str) -> tuple[np.ndarray, Zone]:
    """Offsets on a clock that follows summer time. Of a repeated hour, the first pass is summer time."""
    try:
        zone = ZoneInfo(name)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise InputError(
            f"{name} is not a time zone.", "Give --time-zone a name like America/Chicago."
        ) from None
    naive = pd.DatetimeIndex(local.astype(np.int64).astype("datetime64[s]"))
    first_pass = local > np.maximum.accumulate(np.r_[-np.inf, local[:-1]])
    placed = naive.tz_localize(zone, ambiguous=first_pass, nonexistent="shift_forward").tz_convert(None)
    offsets = ((naive - placed) / pd.Timedelta(hours=1)).to_numpy()
    moment = naive[0].to_pydatetime()
    standard = pd.Timedelta(zone.utcoffset(moment)) - pd.Timedelta(zone.dst(moment))
    return offsets, Zone(standard / pd.Timedelta(hours=1), f"{name}, {source}")


def _named(hours: float) -> str:
    return f"UTC{hours:+g}" if hours else "UTC"
