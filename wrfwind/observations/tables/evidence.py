"""Whether a column's values bear out what its name or its metadata say that it is."""

import re
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd

from wrfwind.base.errors import InputError
from wrfwind.observations.options import settle_with
from wrfwind.observations.tables.headings import Meaning
from wrfwind.observations.units import POSSIBLE, words

_FEWEST = 12  # values that can show anything
_FEWEST_PAIRS = 48
_SAMPLE = 5000
_UNRELATED = 0.3  # a correlation that two anemometers at one place never fall below
_STEEPEST_SHEAR = 0.7
_LIKE_RATIO = 1.5  # under the 1.9 between knots and m/s


class Sensor(NamedTuple):
    meaning: Meaning
    values: pd.Series
    spare: bool = False  # another anemometer is the main one at its height


def sampled(values: np.ndarray) -> np.ndarray:
    """Finite values from all over the record, and few enough to test quickly."""
    values = values[:: len(values) // _SAMPLE | 1]
    return values[np.isfinite(values)]


def contradiction(sensor: Sensor) -> str | None:
    """Why values in SI units cannot be what they are said to be, as the rest of a sentence."""
    role, unit = sensor.meaning.role, sensor.meaning.unit
    values = sampled(sensor.values.to_numpy())
    if len(values) < _FEWEST or role not in POSSIBLE or unit is None:
        return None
    low, high = POSSIBLE[role]
    written = (values - unit.offset) / unit.factor
    span = f"({written.min():.4g} to {written.max():.4g} {unit.name})"
    if role in ("temperature", "pressure", "humidity") and not written.any():
        return "is always 0, as when no sensor is connected"
    if role == "speed" and np.mean(values < 0) > 0.1 and len(np.unique(values[values < 0])) > 3:
        return f"is often negative {span}, like a vertical wind or one component"
    if np.mean((values < low) | (values > high)) > (0.9 if role == "speed" and values.min() < 0 else 0.6):
        return f"is mostly outside the possible range {span}"
    if role == "humidity" and np.mean(values <= 0.011) > 0.3:
        return f"is mostly near 0 {span}, like rainfall or a fraction"
    return None


def is_direction_code(sensor: Sensor) -> bool:
    """Tens of degrees, numbered sectors and radians all stay under 37."""
    values = sampled(sensor.values.to_numpy())
    return sensor.meaning.role == "direction" and bool(np.sum(values <= 36) > 200 + 20 * np.sum(values > 36))


def believable(sensors: list[Sensor], label: str, notes: list[str]) -> list[Sensor]:
    """The sensors that their own values do not contradict. What the user named with --column always stays."""
    doubts = {
        n: doubt
        for n, each in enumerate(sensors)
        if not each.meaning.by_hand and (doubt := contradiction(each))
    }
    speeds = [n for n, sensor in enumerate(sensors) if sensor.meaning.role == "speed" and n not in doubts]
    if len(speeds) > 1 and any(still := [_is_constant(sensors[n]) for n in speeds]) and not all(still):
        dead = [n for n, is_still in zip(speeds, still, strict=True) if is_still]
        doubts |= {n: "never changes" for n in dead if not sensors[n].meaning.by_hand}
    kept = [sensor for n, sensor in enumerate(sensors) if n not in doubts]
    has_wind = any(sensor.meaning.role in ("speed", "u") for sensor in kept)
    for number, doubt in doubts.items():
        found = sensors[number].meaning
        if found.role == "speed" and not has_wind:
            problem = f"{found.heading} {doubt}. Either it is not the wind speed, or it has another unit."
            cure = f"{settle_with('columns', 'speed=NAME')} For another unit, also give --speed-unit."
            raise InputError(problem, cure, label)
        notes.append(f"{label}: {found.heading} was not taken as {found.role}, because it {doubt}.")
    return kept


def _is_constant(sensor: Sensor) -> bool:
    values = sampled(sensor.values.to_numpy())
    return len(values) >= _FEWEST_PAIRS and not np.ptp(values)


def _compared(one: Sensor, other: Sensor) -> tuple[float, float]:
    """The correlation and the ratio of the means, or NaN where the shared values are too few to tell."""
    if len(one.values) < _FEWEST_PAIRS or not one.values.index.equals(other.values.index):
        return np.nan, np.nan
    pairs = np.array([each.values.to_numpy()[:: len(each.values) // _SAMPLE | 1] for each in (one, other)])
    pairs = pairs[:, ((pairs >= 0) & (pairs <= POSSIBLE["speed"][1])).all(axis=0)]
    if pairs.shape[1] < _FEWEST_PAIRS or not np.ptp(pairs, axis=1).all():
        return np.nan, np.nan
    return np.corrcoef(pairs)[0, 1], pairs[0].mean() / pairs[1].mean()


def _says_wind(found: Meaning) -> bool:
    return bool(re.search(r"wind|vi?ento|anem|\b(ws|wspd|ff)\b", words(found.heading)))


def agreeing(speeds: list[Sensor], label: str, notes: list[str]) -> list[Sensor]:
    """Of the speeds at one height, those that measure the same wind. Their order stays."""
    if speeds[0].meaning.height or speeds[0].meaning.by_hand:  # on a mast, one that differs is merely broken
        return speeds
    first = max(speeds, key=lambda each: _says_wind(each.meaning))
    kept = []
    for each in speeds:
        names = first.meaning.heading, each.meaning.heading
        if each is first or not _compared(first, each)[0] < _UNRELATED:
            kept.append(each)
        elif _says_wind(each.meaning) == _says_wind(first.meaning):
            problem = f"Both {names[0]} and {names[1]} could be the wind speed, but they are unrelated."
            cure = settle_with("columns", f'"speed={names[0]}" or "speed={names[1]}"')
            raise InputError(problem, cure, label)
        else:
            notes.append(f"{label}: {names[1]} was not taken as speed, because it does not follow the wind.")
    return kept


def doubts_between_heights(sensors: list[Sensor], label: str) -> list[str]:
    """Neighbouring heights must have means that some shear can explain."""
    speeds = [
        each for each in sensors if each.meaning.role == "speed" and each.meaning.height and not each.spare
    ]
    doubts = []
    for lower, upper in pairwise(sorted(speeds, key=lambda each: each.meaning.height or 0)):
        ratio = _compared(upper, lower)[1]
        steepest = ((upper.meaning.height or 1) / (lower.meaning.height or 1)) ** _STEEPEST_SHEAR
        if ratio < 1 / _LIKE_RATIO or ratio > max(steepest * 1.15, _LIKE_RATIO):
            doubts.append(
                f"{label}: the mean of {upper.meaning.heading} is {ratio:.2g} times that of "
                f"{lower.meaning.heading}. Check the unit and the height of both."
            )
    return doubts[:3]
