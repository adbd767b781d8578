"""Sensors from several files, joined into one table for each height."""

from collections import defaultdict

import numpy as np
import pandas as pd

from wrfwind.base.errors import InputError
from wrfwind.observations.record import Anemometer, usual_interval
from wrfwind.observations.tables.booms import boom_of, instrument_of
from wrfwind.observations.tables.evidence import Sensor
from wrfwind.observations.tables.one_file import FilePart
from wrfwind.wind.vectors import direction

Key = tuple[str, float | None]  # a role and a height
_MOST_COMPARED = 20  # earlier files that one file is compared with
_OWN = ("speed_std", "availability")  # never taken from another height
_SAME_SPEED = 0.06  # m/s: two exports of one record may round it differently


def join_levels(parts: list[FilePart], notes: list[str]) -> dict[float | None, pd.DataFrame]:
    """A table for each height that has speeds. Each takes its vane and its air from the nearest height."""
    pieces: dict[Key, list[pd.Series]] = defaultdict(list)
    spans = np.array([_span(part) for part in parts])
    holders: dict[Key, dict[int, pd.Series]] = defaultdict(dict)
    for number, (part, (start, end)) in enumerate(zip(parts, spans, strict=True)):
        overlapping = np.flatnonzero((spans[:number, 0] <= end) & (spans[:number, 1] >= start))[
            :_MOST_COMPARED
        ]
        for key, values in _with_speeds(part).items():
            if key[0] == "speed":
                _check_repeats(values, part.reading.file)
                for earlier in holders[key].keys() & set(overlapping) if overlapping.size else ():
                    _check_one_station(holders[key][earlier], values, part.reading.file)
                holders[key][number] = values
            pieces[key].append(values)
    _place_unknown_heights(pieces, notes)
    series = {key: _joined(each, key[0] == "speed", notes) for key, each in pieces.items()}
    heights = [height for (role, height), values in series.items() if role == "speed" and values.count()]
    return {height: _level(series, height) for height in heights}


def _span(part: FilePart) -> tuple[int, int]:
    indexes = {id(sensor.values.index): sensor.values.index for sensor in part.sensors}.values()
    times = np.concatenate([np.zeros(0, np.int64), *(index.asi8 for index in indexes)])
    return (times.min(), times.max()) if times.size else (1, 0)


def _with_speeds(part: FilePart) -> dict[Key, pd.Series]:
    series = {(sensor.meaning.role, sensor.meaning.height): sensor.values for sensor in part.main}
    for height in [height for role, height in series if role == "u" and ("v", height) in series]:
        u, v = series["u", height], series["v", height]
        series.setdefault(("speed", height), np.hypot(u, v))
        series.setdefault(("direction", height), direction(u, v))
    if any(role == "speed" and height and values.count() for (role, height), values in series.items()):
        series.pop(("speed", None), None)
    return {key: values for key, values in series.items() if key[0] not in ("u", "v")}


def _check_repeats(speed: pd.Series, label: str) -> None:
    if speed.index.is_unique:
        return
    distinct = speed.dropna().rename("speed").reset_index().drop_duplicates()["time"]
    if len(distinct) > 10 and distinct.duplicated().mean() > 0.4:
        raise InputError(
            "Most times come more than once, with different speeds. Either it holds several stations or "
            "heights, or the time of day is in a column that was not found.",
            "Name that column with --column hour=NAME or --column height=NAME, or with --column station=NAME "
            "and --station-id.",
            label,
        )


def _check_one_station(earlier: pd.Series, speed: pd.Series, label: str) -> None:
    if min(len(earlier), len(speed)) <= 10:
        return
    one, other = (each.dropna().groupby(level=0).first() for each in (earlier, speed))
    apart = (one - other).dropna().abs() > _SAME_SPEED
    # Hourly and 10-minute means of one station differ too, and get a note instead.
    if len(apart) > 10 and apart.mean() > 0.5 and usual_interval(one.index) == usual_interval(other.index):
        problem = f"Its speeds differ from an earlier file's at {apart.sum()} of {len(apart)} shared times."
        raise InputError(problem, "Give only the files of one station and one height.", label)


def _place_unknown_heights(pieces: dict[Key, list[pd.Series]], notes: list[str]) -> None:
    heights = [height for role, height in pieces if role == "speed" and height]
    if not heights or not any(values.count() for values in pieces.get(("speed", None), [])):
        return
    notes.append(f"Files that state no height were taken to be at {max(heights):g} m, like the others.")
    for role in ("speed", "speed_std", "direction"):
        if (role, None) in pieces:
            pieces[role, max(heights)] += pieces.pop((role, None))


def _joined(pieces: list[pd.Series], is_speed: bool, notes: list[str]) -> pd.Series:
    """Where files overlap, the first to have a value wins. Repeats within one file stay, to be counted."""
    joined = pieces[0]
    if len(pieces) > 1:  # several times quicker than pandas for many small files
        times = pd.DatetimeIndex(np.concatenate([each.index.to_numpy() for each in pieces]), name="time")
        joined = pd.Series(np.concatenate([each.to_numpy() for each in pieces]), times)
    if is_speed and len(pieces) > 1:
        intervals = {
            usual_interval(each.dropna().index) for each in pieces if len(each) > 10 and each.count() > 10
        }
        if len(intervals) > 1:
            minutes = " and ".join(f"{interval.total_seconds() / 60:g}" for interval in sorted(intervals))
            notes.append(f"The files have intervals of {minutes} minutes. Each record gets the same weight.")
    if len(pieces) > 1 and not joined.index.is_unique:
        groups = pd.concat(map(_numbered, pieces)).groupby(level=[0, 1])
        if is_speed and (clashes := int((groups.max() - groups.min() > _SAME_SPEED).sum())):
            notes.append(f"The files give different speeds for {clashes} times. The first file's were kept.")
        joined = groups.first().droplevel(1)
    return joined if joined.index.is_monotonic_increasing else joined.sort_index(kind="stable")


def _numbered(values: pd.Series) -> pd.Series:
    """Indexed by time and by which repeat of that time it is."""
    return values.set_axis(pd.MultiIndex.from_arrays([values.index, values.groupby(level=0).cumcount()]))


def _beside(speed: pd.Series, values: pd.Series) -> np.ndarray:
    """Values for the same rows as a speed's."""
    if not values.index.equals(speed.index):
        values = _numbered(values).reindex(_numbered(speed).index)
    return values.to_numpy()


def anemometers_at(height: float | None, level: pd.DataFrame, parts: list[FilePart]) -> list[Anemometer]:
    """The main one first. Where no file has two at this height, it may change its name from file to file."""
    here = [each for part in parts for each in part.sensors if each.meaning.height == height]
    speeds = [sensor for sensor in here if sensor.meaning.role == "speed"]
    if not any(sensor.spare for sensor in speeds):
        name, boom = (speeds[0].meaning.heading, boom_of(speeds[0].meaning)) if speeds else ("speed", None)
        return [Anemometer(name, level.filter(["speed", "speed_std"]), boom)]
    named: dict[str, list[Sensor]] = defaultdict(list)
    for sensor in speeds:
        named[sensor.meaning.heading].append(sensor)
    deviations: dict[str, list[Sensor]] = defaultdict(list)
    for sensor in here:
        if sensor.meaning.role == "speed_std":
            deviations[instrument_of(sensor.meaning)].append(sensor)
    found = []
    for name, same in named.items():
        own = deviations[instrument_of(same[0].meaning)]
        columns = {
            role: _beside(level["speed"], _joined([sensor.values for sensor in sensors], False, []))
            for role, sensors in (("speed", same), ("speed_std", own))
            if sensors
        }
        found.append(
            Anemometer(name, pd.DataFrame(columns, level.index, copy=False), boom_of(same[0].meaning))
        )
    return found


def _level(series: dict[Key, pd.Series], height: float | None) -> pd.DataFrame:
    speed = series["speed", height]
    columns = {"speed": speed.to_numpy(), "direction": np.full(len(speed), np.nan)}
    for role in (
        "direction",
        "speed_std",
        "temperature",
        "pressure",
        "humidity",
        "air_density",
        "availability",
        "rejected",
    ):
        heights = [each for name, each in series if name == role and (role not in _OWN or each == height)]
        if heights:
            values = series[role, min(heights, key=lambda each: abs((each or 0) - (height or 0)))]
            columns[role] = _beside(speed, values)
    columns["direction"] = np.where(columns["speed"] == 0, np.nan, columns["direction"])  # a calm has none
    return pd.DataFrame(columns, speed.index, copy=False)
