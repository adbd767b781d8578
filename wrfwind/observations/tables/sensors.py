"""A file's measurements: their units, and which to use where several measure the same thing."""

import re
from collections import defaultdict
from dataclasses import replace

import numpy as np
import pandas as pd

from wrfwind.base.errors import InputError
from wrfwind.base.words import listed
from wrfwind.cases.stations import ReadOptions
from wrfwind.observations.options import settle_with
from wrfwind.observations.tables.booms import instrument_of
from wrfwind.observations.tables.cells import to_si
from wrfwind.observations.tables.evidence import (
    Sensor,
    agreeing,
    believable,
    doubts_between_heights,
    is_direction_code,
    sampled,
)
from wrfwind.observations.tables.headings import Meaning
from wrfwind.observations.units import PACKETS, POSSIBLE, QUANTITIES, UNITS, Unit, squashed, unit_named

_MOST_PACKETS = 9000  # higher counts are codes
# Without a stated unit, the first of these that makes the values possible.
_LIKELY_UNITS = {
    "direction": ("degrees",),
    "temperature": ("°C", "K", "°F"),
    "pressure": ("hPa", "Pa", "kPa", "inHg"),
    "humidity": ("fraction", "%"),
    "availability": ("fraction", "%"),
    "air_density": ("kg/m³",),
}


def given_speed_unit(options: ReadOptions) -> Unit | None:
    if options.speed_unit is None:
        return None
    unit = unit_named(options.speed_unit)
    if unit is None or unit.quantity != "speed":
        names = ", ".join(unit.name for unit in UNITS.values() if unit.quantity == "speed")
        raise InputError(f"{options.speed_unit} is no unit of speed.", f"Choose --speed-unit from {names}.")
    return unit


def calibrated(
    sensors: list[Sensor], usual: Unit | None, label: str, options: ReadOptions, notes: list[str]
) -> list[Sensor]:
    """The sensors to use, in SI units. `usual` is the unit of the speeds that nothing else gives one."""
    given = given_speed_unit(options)
    stated = {sensor.meaning.unit for sensor in sensors if sensor.meaning.role == "speed"}
    if given and (others := stated - {None, given}):
        notes.append(
            f"{label}: the file says that its speeds are in {min(unit.name for unit in others if unit)}, so "
            "--speed-unit was not used. To overrule the file, also name the column with --column speed=NAME."
        )
    unit = given or (stated.pop() if len(stated) == 1 else None) or usual
    counts = [each.values.max() for each in sensors if each.meaning.unit is PACKETS]
    packets = PACKETS._replace(factor=1 / max([1, *(count for count in counts if count < _MOST_PACKETS)]))
    sensors = [
        each._replace(meaning=replace(each.meaning, unit=packets)) if each.meaning.unit is PACKETS else each
        for each in sensors
    ]
    converted = [_in_si(sensor, unit, label, options, notes) for sensor in sensors]
    chosen = _best(believable(converted, label, notes), label, notes)
    notes += doubts_between_heights(chosen, label)
    return chosen


def _in_si(sensor: Sensor, speeds: Unit | None, label: str, options: ReadOptions, notes: list[str]) -> Sensor:
    """Its unit stays None where nothing shows it."""
    found, values = sensor.meaning, sensor.values.to_numpy()
    if found.role not in QUANTITIES:
        return sensor
    unit = found.unit or (speeds if QUANTITIES[found.role] == "speed" else _likely_unit(values, found.role))
    converted = pd.Series(
        to_si(values, found.role, unit or UNITS["m/s"], options.missing), sensor.values.index, copy=False
    )
    result = Sensor(found if found.unit is unit else replace(found, unit=unit), converted)
    if found.role == "temperature" and unit and not found.unit and unit.name != "K" and sampled(values).any():
        notes.append(f"{label}: {found.heading} states no unit, and was taken as {unit.name}.")
    if is_direction_code(result) and not found.by_hand:
        doubt = f"{label}: {found.heading} stays under 37, so it may be a code and not degrees."
        if found.unit is None and converted.max() <= 36:
            notes.append(
                f'{doubt} It was left out. To take it as degrees, give --column "direction={found.heading}".'
            )
            return result._replace(values=converted * np.nan)
        notes.append(doubt)
    return result


def no_unit(found: Meaning, label: str) -> InputError:
    cure = settle_with("speed_unit", "m/s, km/h, knots or mph")
    return InputError(f"The unit of {found.heading} is not stated.", cure, label)


def _likely_unit(values: np.ndarray, role: str) -> Unit | None:
    low, high = POSSIBLE[role]
    for unit in (UNITS[name] for name in _LIKELY_UNITS[role]):
        converted = to_si(sampled(values), role, unit, [])
        converted = converted[np.isfinite(converted)]
        if role == "direction" or np.sum((converted >= low) & (converted <= high)) > 0.9 * converted.size:
            return unit
    return None


def _best(sensors: list[Sensor], label: str, notes: list[str]) -> list[Sensor]:
    """One sensor for each quantity and height, whatever the order of the columns; and spare anemometers."""
    rivals = defaultdict(list)
    for sensor in sorted(sensors, key=lambda sensor: sensor.meaning.role == "speed_std"):
        rivals[sensor.meaning.role, sensor.meaning.height].append(sensor)
    chosen, spares = [], []
    main: dict[float | None, str] = {}
    for (role, height), group in rivals.items():
        ranked = _ranked(group, main.get(height) if role == "speed_std" else None)
        best, *others = agreeing(ranked, label, notes) if role == "speed" else ranked
        if best.meaning.unit is None and role in ("speed", "u", "v"):
            raise no_unit(best.meaning, label)
        has_values = not np.isnan(best.values.to_numpy()).all()
        if has_values and best.meaning.unit is None and role in QUANTITIES:
            notes.append(f"{label}: {best.meaning.heading} was left out, because its unit is not clear.")
        elif has_values or role == "speed":
            chosen.append(best)
        if role == "speed":
            main[height] = instrument_of(best.meaning)
        if role in ("speed", "speed_std"):  # a vector mean is not another anemometer
            others = [
                each for each in others if _is_vector_mean(each.meaning) == _is_vector_mean(best.meaning)
            ]
            spares += [
                each._replace(spare=True) for each in others if each.meaning.unit and each.values.count()
            ]
    if names := sorted(sensor.meaning.heading for sensor in spares if sensor.meaning.role == "speed"):
        notes.append(
            f"{label}: there are other speeds at the same heights as the main ones: {listed(names, 12)}. "
            "To use only one of them, give --column speed=NAME."
        )
    order = {id(sensor): number for number, sensor in enumerate(sensors)}
    return sorted(chosen, key=lambda sensor: order[id(sensor)]) + spares


def _ranked(group: list[Sensor], instrument: str | None) -> list[Sensor]:
    """The best first. A standard deviation should be that of the main `instrument`."""
    fullest = max(sensor.values.count() for sensor in group) if group[1:] else 0

    def rank(sensor: Sensor) -> tuple[object, ...]:
        is_foreign = instrument is not None and instrument_of(sensor.meaning) != instrument
        return 2 * sensor.values.count() < fullest, is_foreign, *_preference(sensor.meaning)

    return sorted(group, key=rank) if group[1:] else group


def _is_vector_mean(found: Meaning) -> bool:
    return bool(re.search("vec(t|$|mean)", squashed(found.heading)))


def _preference(found: Meaning) -> tuple[object, ...]:
    name = squashed(found.heading)
    is_mean = bool(re.search("avg|mean|average|media|prom", name))
    digits = list(map(int, re.findall(r"\d+", name)))
    is_outdoors = found.role == "temperature" and bool(re.search("air|ext|amb|out|drybulb", name))
    return (
        found.unit is None,
        _is_vector_mean(found),
        not is_outdoors,
        not is_mean,
        digits,
        len(name),
        name,
    )
