"""A file's measurements: their units, and which to use where several measure the same thing."""

import re
from collections import defaultdict
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from wrfwind.base.errors import InputError
from wrfwind.cases.stations import ReadOptions
from wrfwind.observations.options import settle_with
from wrfwind.observations.tables.cells import to_si
from wrfwind.observations.tables.columns import ColumnRoles
from wrfwind.observations.tables.headings import Meaning
from wrfwind.observations.tables.preamble import speed_unit_in
from wrfwind.observations.units import POSSIBLE, QUANTITIES, UNITS, Unit, squashed, unit_named

# Without a stated unit, the first of these that makes the values possible.
_LIKELY_UNITS = {
    "direction": ("degrees",),
    "temperature": ("°C", "K", "°F"),
    "pressure": ("hPa", "Pa", "kPa", "inHg"),
    "humidity": ("fraction", "%"),
}


@dataclass(frozen=True)
class Sensor:
    meaning: Meaning
    values: pd.Series


def given_speed_unit(options: ReadOptions) -> Unit | None:
    if options.speed_unit is None:
        return None
    unit = unit_named(options.speed_unit)
    if unit is None or unit.quantity != "speed":
        names = ", ".join(unit.name for unit in UNITS.values() if unit.quantity == "speed")
        raise InputError(
            f"{options.speed_unit} is not a unit of speed.", f"Choose --speed-unit from {names}."
        )
    return unit


def calibrated(sensor: Sensor, plan: ColumnRoles, options: ReadOptions, notes: list[str]) -> Sensor:
    """The sensor in SI units. Its unit stays None where nothing shows it."""
    found, values = sensor.meaning, sensor.values.to_numpy()
    if found.role not in QUANTITIES:
        return sensor
    if QUANTITIES[found.role] == "speed":
        unit = _speed_unit(found, plan, options, notes)
    else:
        unit = found.unit or _likely_unit(values, found.role)
        if found.role == "temperature" and unit and not found.unit and unit.name != "K":
            notes.append(f"{plan.table.label}: {found.heading} states no unit, and was taken as {unit.name}.")
    converted = to_si(values, found.role, unit or UNITS["m/s"], options.missing)
    if found.role == "direction" and np.sum(converted <= 36) > 200 + 20 * np.sum(converted > 36):
        notes.append(
            f"{plan.table.label}: {found.heading} stays under 37, so it may be a code and not degrees."
        )
    return Sensor(replace(found, unit=unit), pd.Series(converted, sensor.values.index, copy=False))


def _speed_unit(found: Meaning, plan: ColumnRoles, options: ReadOptions, notes: list[str]) -> Unit | None:
    given = given_speed_unit(options)
    if found.unit and given not in (None, found.unit) and found.role == "speed":
        notes.append(
            f"{plan.table.label}: {found.heading} is in {found.unit.name} by the file's own word, so "
            "--speed-unit was not used. To overrule the file, also name the column with --column speed=NAME."
        )
    siblings = {each.unit for _, each in plan.measures if each.role == "speed"}
    sibling = siblings.pop() if len(siblings) == 1 else None
    usual = UNITS.get(plan.dialect.speed_unit or "")
    return found.unit or given or sibling or speed_unit_in(plan.table.preamble) or usual


def _no_unit(found: Meaning, label: str) -> InputError:
    cure = settle_with("speed_unit", "m/s, km/h, knots or mph")
    return InputError(f"The unit of {found.heading} is not stated.", cure, label)


def with_unit_too(error: InputError, plan: ColumnRoles, options: ReadOptions) -> InputError:
    """If the unit is unknown as well, say so at once."""
    speeds = [found for _, found in plan.measures if found.role == "speed"]
    if not speeds or any(_speed_unit(found, plan, options, []) for found in speeds):
        return error
    also = _no_unit(speeds[0], "")
    return InputError(error.problem, f"{error.cure} {also.problem} {also.cure}", error.file, error.place)


def _likely_unit(values: np.ndarray, role: str) -> Unit | None:
    low, high = POSSIBLE[role]
    for unit in (UNITS[name] for name in _LIKELY_UNITS[role]):
        converted = to_si(values[:: len(values) // 2000 + 1], role, unit, [])
        converted = converted[np.isfinite(converted)]
        if role == "direction" or (
            converted.size and np.mean((converted >= low) & (converted <= high)) > 0.9
        ):
            return unit
    return None


def best_sensors(sensors: list[Sensor], label: str, notes: list[str]) -> list[Sensor]:
    """One sensor for each quantity and height, whatever the order of the columns."""
    rivals = defaultdict(list)
    for sensor in sensors:
        rivals[sensor.meaning.role, sensor.meaning.height].append(sensor)
    chosen, unused = [], []
    for (role, _), group in rivals.items():
        fullest = max(sensor.values.count() for sensor in group)
        best = min(
            group, key=lambda sensor: (2 * sensor.values.count() < fullest, *_preference(sensor.meaning))
        )
        if best.meaning.unit is None and role in ("speed", "u", "v"):
            raise _no_unit(best.meaning, label)
        if fullest and best.meaning.unit is None and role in QUANTITIES:
            notes.append(f"{label}: {best.meaning.heading} was left out, as its unit is not clear.")
        elif fullest or role == "speed":
            chosen.append(best)
        unused += [sensor.meaning.heading for sensor in group if role == "speed" and sensor is not best]
    if unused:
        cure = "Choose one with --column speed=NAME."
        notes.append(
            f"{label}: other speeds at the same heights were not used: {', '.join(sorted(unused))}. {cure}"
        )
    return chosen


def _preference(found: Meaning) -> tuple[object, ...]:
    name = squashed(found.heading)
    is_mean = bool(re.search("avg|mean|average|media|prom", name))
    return (
        found.unit is None,
        "vect" in name,
        not is_mean,
        list(map(int, re.findall(r"\d+", name))),
        len(name),
        name,
    )
