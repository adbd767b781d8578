"""A station in a case, and how to read its files."""

from typing import Annotated, Literal

from pydantic import Field

from wrfwind.cases.fields import Latitude, Line, Longitude, Many, Settings, UserPath, UtcOffset


class ReadOptions(Settings):
    """What a station file may not say about itself."""

    speed_unit: str | None = None
    """m/s, km/h, knots or mph, for files that state no unit."""
    utc_offset: UtcOffset | None = None
    """Hours from UTC of the time stamps, for files that state no time zone."""
    time_zone: str | None = None
    """In place of utc_offset, a zone such as America/Chicago, for times that follow summer time."""
    stamp: Literal["start", "middle", "end", "instant"] | None = None
    """The part of its interval that a time stamp marks."""
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    """The order of day, month and year in dates such as 01/02/2014."""
    columns: dict[str, str | int] = {}
    """The name or number of the column that holds time, date, speed, direction and so on."""
    missing: Many[float] = []
    """More numbers that stand for a missing value."""
    station_id: str | None = None
    """The station to take from a file that holds several."""
    sheet: str | None = None
    """The sheet to take from a workbook."""
    shift_hours: float = Field(0, ge=-48, le=48)
    """Added to every time, to correct a clock that was set wrong."""


class Station(Settings):
    name: Line
    """Names it in tables and figures."""
    lat: Latitude
    """Degrees north."""
    lon: Longitude
    """Degrees east."""
    prefix: Annotated[str, Field(pattern=r"^[A-Za-z0-9_-]{1,5}$")] | None = None
    """Names the station's tslist files. By default it is made from the name."""
    height: float | None = Field(None, gt=0, le=1000)
    """The anemometer's height above ground in m. By default the file's own, or else 10.

    Of a mast's heights it picks one. Without it, all are scored.
    """
    elevation: float | None = Field(None, ge=-500, le=9000)
    """The ground's height above sea level in m, to compare with the model's."""
    offshore: bool = False
    """True for a buoy or platform, which belongs in a sea cell."""
    roughness: float | None = Field(None, gt=0, le=2)
    """In m, to carry the model down to an anemometer below 10 m. By default 0.03, or 0.0002 offshore."""
    files: Many[UserPath] = []
    """The station's records. Wildcards work, and several files join."""
    read: ReadOptions = ReadOptions()
    """What the files do not say about themselves."""
    notes: Many[Line] = []
    """Cautions about the station, such as an assumed height. Validation and the report repeat them."""
