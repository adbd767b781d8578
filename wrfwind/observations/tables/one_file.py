"""One text file as tidy series in SI units and UTC."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import islice

import numpy as np
import pandas as pd

from wrfwind.base.errors import InputError
from wrfwind.cases.stations import ReadOptions
from wrfwind.observations.record import Origin, Reading, Stamp, usual_interval
from wrfwind.observations.tables.body import Body, is_wanted, read_body
from wrfwind.observations.tables.cells import UNREADABLE
from wrfwind.observations.tables.clock import Zone, are_whole_days, date_order, local_seconds, to_utc
from wrfwind.observations.tables.columns import ColumnRoles, plan_file
from wrfwind.observations.tables.dialect import Dialect
from wrfwind.observations.tables.evidence import Sensor
from wrfwind.observations.tables.headings import Meaning, averaging_days
from wrfwind.observations.tables.heights import placed_sensors
from wrfwind.observations.tables.layout import NotWindError
from wrfwind.observations.tables.preamble import Place, place_in, speed_unit_in, stamp_in
from wrfwind.observations.tables.sensors import calibrated, no_unit
from wrfwind.observations.tables.stamps import ORDERS
from wrfwind.observations.tables.typical_year import in_one_year
from wrfwind.observations.units import UNITS, words
from wrfwind.observations.unpacking import TextFile


@dataclass(frozen=True)
class FilePart:
    """What one file adds to a record."""

    reading: Reading
    sensors: list[Sensor]
    utc_offset: float | None
    place: Place = field(default_factory=Place)
    stamp: Stamp | None = None
    averaging: pd.Timedelta | None = None
    typical_year: bool = False
    origin: Origin = "station"

    @property
    def main(self) -> list[Sensor]:
        return [sensor for sensor in self.sensors if not sensor.spare]


def file_part(label: str, dialect: str, rows: int, time: str, sensors: list[Sensor], zone: Zone) -> FilePart:
    columns = {"time": time} | dict(_described(sensor) for sensor in sensors if not sensor.spare)
    return FilePart(Reading(label, dialect, rows, columns, zone.description), sensors, zone.hours)


class OtherStationError(NotWindError):
    """The file has nothing of the station that was asked for."""


def read_table(
    file: TextFile, dialects: Sequence[Dialect], options: ReadOptions, notes: list[str]
) -> FilePart:
    plan = plan_file(file, dialects, options)
    usual_unit = speed_unit_in(plan.table.preamble) or UNITS.get(plan.dialect.speed_unit or "")
    place = place_in(plan.table.preamble)
    if place.station and not is_wanted(place.station, options):
        raise _other_station([place.station], file, options)
    body = read_body(plan, place, options, notes)
    sensors, zone, count, is_typical, is_daily = [], None, 0, False, False
    order: str | None = options.date_order
    for label in sorted(body.blocks, key=lambda label: -sum(map(len, body.blocks[label]))):
        rows = pd.concat(body.blocks.pop(label))
        order = order or date_order(rows, plan, notes)
        if (moved := in_one_year(rows[order].to_numpy())) is not None:
            rows[order], is_typical = moved, True
        rows, local = _timed(
            rows, local_seconds(rows, order), len(body.meanings[label]), bool(options.date_order), plan, notes
        )
        if not len(rows):
            continue
        try:
            times, zone = to_utc(local, rows["zone"].to_numpy(), plan, options, notes)
        except InputError as error:
            speeds = [found for _, found in plan.measures if found.role == "speed"]
            if speeds and not (usual_unit or options.speed_unit or any(found.unit for found in speeds)):
                error = InputError(error.problem, f"{error.cure} {no_unit(speeds[0], '')}", file.label)
            raise error from None
        notes += plan.dialect.cautions(times)
        count += len(rows)
        is_daily = is_daily or are_whole_days(local)
        for position, found in enumerate(body.meanings[label]):
            _report_unreadable(rows[position].to_numpy(), found, body, file.label, notes)
        sensors += placed_sensors(rows, times, body.meanings[label], plan)
    if zone is None:
        raise _nothing_read(body, file, options)
    if is_typical:
        year = times[len(times) // 2].year
        notes.append(
            f"{file.label}: it is a typical year, with months of different years. All were put into {year}."
        )
    sensors = calibrated(sensors, usual_unit, file.label, options, notes)
    time = " + ".join(plan.table.headings[c] or f"column {c + 1}" for c in plan.time.values())
    part = file_part(file.label, plan.dialect.name, count, time, sensors, zone)
    stamp = _stamp(plan)
    if (minutes := plan.dialect.mean_minutes) and usual_interval(times) > pd.Timedelta(minutes=2 * minutes):
        stamp = "instant"
    averaging = _long_averaging(sensors, plan, stamp)
    return replace(
        part,
        place=place,
        stamp="start" if averaging and is_daily else stamp,  # a date names the day or month that follows it
        averaging=averaging,
        typical_year=is_typical,
        origin=plan.dialect.origin,
    )


def _long_averaging(sensors: list[Sensor], plan: ColumnRoles, stamp: Stamp | None) -> pd.Timedelta | None:
    """The length of daily or longer means, where the file says that they are means and its stamps agree."""
    speed = next((sensor for sensor in sensors if sensor.meaning.role in ("speed", "u")), None)
    if speed is None or (step := usual_interval(speed.values.index[:5000])) < pd.Timedelta(days=1):
        return None
    is_said: object = speed.meaning.averaging_days or averaging_days(plan.table.preamble[:5000])
    is_said = is_said or re.search(r"\b(mean|avg|average|medi[ao]|prom\w*)\b", words(speed.meaning.heading))
    if is_said or stamp in ("start", "end") or set(plan.time) == {"year", "month"}:
        return pd.Timedelta(days=30 if 28 <= step.days <= 31 else step.days)
    return None


def _timed(
    rows: pd.DataFrame,
    local: np.ndarray,
    measures: int,
    is_ordered: bool,
    plan: ColumnRoles,
    notes: list[str],
) -> tuple[pd.DataFrame, np.ndarray]:
    """The rows that have a time. A few others are totals or slips; many mean that the dates are misread."""
    timed = np.isfinite(local)
    if timed.all():
        return rows, local
    untimed = rows[~timed]
    lost = untimed.index[np.isfinite(untimed[list(range(measures))]).any(axis=1)]
    if len(lost):
        table = plan.table
        with table.text.open() as stream:
            text = next(islice(stream, lost[0] - 1, None), "").strip()[:60]
        if len(lost) > min(len(rows) / 2, max(10, len(rows) / 20)):
            problem = f"{len(lost):,} rows have no date and time that can be read, such as {text!r}."
            cure = "Write all dates in one way, such as 2014-06-15 06:00."
            if np.isfinite(untimed[list(ORDERS)]).any(axis=None) and is_ordered:
                cure = "They are dates in another order than --date-order says. Correct it, or leave it out."
            raise InputError(problem, cure, table.label, f"line {lost[0]}")
        notes.append(
            f"{table.label}: rows without a readable time were left out: {len(lost)}, "
            f"first {text!r} on line {lost[0]}."
        )
    return rows[timed], local[timed]


def _report_unreadable(values: np.ndarray, found: Meaning, body: Body, label: str, notes: list[str]) -> None:
    if count := int((values == UNREADABLE).sum()):
        notes.append(
            f"{label}: cells of {found.heading} that are not numbers were taken as missing: {count}, "
            f"first {body.unreadable.get(found.heading)}."
        )


def _nothing_read(body: Body, file: TextFile, options: ReadOptions) -> NotWindError:
    if options.station_id is not None and body.stations and not body.meanings:
        return _other_station(list(body.stations), file, options)
    if held := [label for label, meanings in body.meanings.items() if label and not meanings]:
        problem = f"It holds {'; '.join(held[:5])[:400]}, which is not wind speed or direction."
        cure = "Export the station's mean wind. If one of these is it, keep only its rows, and name the "
        cure += "column of values with --column speed=NAME."
        return NotWindError(problem, cure, file.label)
    cure = "Write dates and times like 2014-06-15 06:00."
    return NotWindError("No row has a date and time that can be read.", cure, file.label)


def _other_station(codes: list[str], file: TextFile, options: ReadOptions) -> OtherStationError:
    cure = f"It holds {', '.join(codes[:20])}. Give one of these to --station-id."
    return OtherStationError(f"It has no station {options.station_id}.", cure, file.label)


def _stamp(plan: ColumnRoles) -> Stamp | None:
    heading = plan.table.headings[next(iter(plan.time.values()))].lower()
    named: Stamp | None = "start" if "start" in heading else "end" if "end" in heading else None
    return stamp_in(plan.table.preamble) or plan.dialect.stamp or named


def _described(sensor: Sensor) -> tuple[str, str]:
    found = sensor.meaning
    what = found.role + (f" at {found.height:g} m" if found.height else "")
    return what, found.heading + (f", read as {found.unit.name}" if found.unit else "")
