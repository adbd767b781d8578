"""A case's stations as clean records."""

import warnings
from dataclasses import replace

import numpy as np
import pandas as pd

from wrfwind.base.errors import DataWarning
from wrfwind.cases.model import Case
from wrfwind.cases.stations import Station
from wrfwind.observations.quality.control import Quality, quality_control
from wrfwind.observations.reading import read_station
from wrfwind.observations.record import Record
from wrfwind.observations.reporting import reporting_cautions
from wrfwind.wind.vectors import components, direction, signed_degrees

STANDARD_HEIGHT = 10.0
MODEL_INTERVAL = pd.Timedelta(minutes=10)
_FAR_DEGREES = 0.05


def station_quality(case: Case, station: Station) -> Quality:
    """The station's record after quality control, at the case's place and local time. It warns of nothing."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DataWarning)
        read = read_station(station.files, station.read)
        notes = [*read.notes, *_misplaced(read, station)]
        record = _at_height(read, station, notes)
        placed = replace(
            record, lat=station.lat, lon=station.lon, utc_offset=case.utc_offset, name=station.name
        )
        quality = quality_control(placed)
    if not record.stamp_known:
        notes.append(
            "Its files do not say whether a time stamp marks the start or the end of its interval, so the "
            "middle was assumed. Set stamp under the station's `read`."
        )
    notes = [*station.notes, *notes, *reporting_cautions(quality.record)]
    return replace(quality, notes=notes + quality.notes)


def _misplaced(record: Record, station: Station) -> list[str]:
    if record.lat is None or record.lon is None:
        return []
    east = signed_degrees(record.lon - station.lon) * np.cos(np.radians(station.lat))
    if np.hypot(record.lat - station.lat, east) <= _FAR_DEGREES:
        return []
    return [f"Its files put it at {record.lat:g}, {record.lon:g}, far from its lat and lon in the case."]


def _at_height(record: Record, station: Station, notes: list[str]) -> Record:
    if station.height is None:
        return record if record.height else replace(record, height=STANDARD_HEIGHT)
    if station.height in record.levels:
        return replace(record.at(station.height), levels={})
    if record.height not in (None, station.height):
        notes.append(
            f"Its speeds from {record.height:g} m were taken to be at {station.height:g} m, as the case says."
        )
    return replace(record, height=station.height, levels={})


def no_finer_than_model(record: Record) -> Record:
    """Records that come faster than the model's means are averaged to them, where two thirds are there."""
    if record.interval >= MODEL_INTERVAL:
        return record
    u, v = components(record.data["speed"], record.data["direction"])
    groups = record.data.assign(u=u, v=v).groupby(record.centres.floor(MODEL_INTERVAL))
    means = groups.mean()[groups.size() >= 2 / 3 * (MODEL_INTERVAL // record.interval)]
    data = means.assign(direction=direction(means["u"], means["v"])).drop(columns=["u", "v"])
    return replace(record, data=data, interval=MODEL_INTERVAL, stamp="start")


def daily_coverage(quality: Quality) -> pd.Series:
    """The share of each day that has good values, through the months of the record."""
    record, months = quality.record, quality.coverage_by_month.index
    days = pd.period_range(months[0], pd.Period(months[-1]).end_time, freq="D")
    counts = record.centres.to_period("D").value_counts().reindex(days, fill_value=0)
    return (counts * (record.interval / pd.Timedelta(days=1))).clip(upper=1)
