"""A pandas DataFrame, read as a station's file would be."""

import pandas as pd

from wrfwind.base.errors import InputError
from wrfwind.cases.stations import ReadOptions
from wrfwind.observations.tables.cells import numbers
from wrfwind.observations.tables.clock import stated_zone
from wrfwind.observations.tables.evidence import Sensor
from wrfwind.observations.tables.headings import meaning, named_role
from wrfwind.observations.tables.one_file import FilePart, file_part
from wrfwind.observations.tables.sensors import calibrated
from wrfwind.observations.units import UNITS

_LABEL = "The DataFrame"


def read_frame(frame: pd.DataFrame, options: ReadOptions, notes: list[str]) -> FilePart:
    """Times without a zone are UTC, and speeds without a unit are m/s."""
    times = pd.Index(frame.get("time", frame.index), name="time")
    if not isinstance(times, pd.DatetimeIndex) or times.hasnans:
        raise InputError("Its rows do not all have a time.", "Give it a DatetimeIndex in UTC.", _LABEL)
    times = pd.to_datetime(times, utc=True).tz_localize(None) + pd.Timedelta(hours=options.shift_hours)
    keys = {str(name): key for key, name in options.columns.items()}
    sensors = [
        Sensor(found, pd.Series(numbers(cells, found.role), times.as_unit("ns")))
        for name, cells in frame.rename(columns=str).items()
        if (found := named_role(keys.get(name, name), name) or meaning(name))
    ]
    zone = stated_zone(0, "as in every DataFrame", _LABEL, options, notes)
    sensors = calibrated(sensors, UNITS["m/s"], _LABEL, options, notes)
    return file_part(_LABEL, "DataFrame", len(frame), "its index", sensors, zone)
