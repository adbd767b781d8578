"""What each weather service and logger leaves unsaid in its files."""

import re
from dataclasses import dataclass, field

from wrfwind.observations.record import Stamp
from wrfwind.observations.units import squashed


@dataclass(frozen=True)
class Dialect:
    name: str
    headings: tuple[str, ...] = ()  # each pattern matches one of the file's squashed headings
    banner: str | None = None  # or this matches the text above the table
    columns: dict[str, str] = field(default_factory=dict)  # if given, the only measurements, in plain words
    speed_unit: str | None = None
    utc_offset: float | None = None  # fixed by the format
    usual_utc_offset: float | None = None  # the service's default, which the user may have changed
    usually_solar: bool = False  # its default is the time of the nearest 15° meridian
    stamp: Stamp | None = None
    date_order: str | None = None  # for dates that the file itself cannot settle


ISD = Dialect(
    "NOAA ISD",
    ("date", "wnd"),
    columns={"speed": "speed (0.1 m/s)", "direction": "direction", "temperature": "temperature (0.1 C)"},
    utc_offset=0,
    stamp="instant",
)
ISD_LITE = Dialect(
    "NOAA ISD-Lite",
    ("tenthsofms",),
    columns={"tenthsofms": "speed (0.1 m/s)", "direction": "direction", "tenthsofc": "temperature (0.1 C)"},
    utc_offset=0,
    stamp="instant",
)
DWD = Dialect(
    "DWD",
    ("messdatum",),
    columns={
        "f|ff|ff10|fm": "speed (m/s)",
        "d|dd|dd10": "direction",
        "tttu|tt10|tmk": "temperature (C)",
        "p0|pp10|pm": "pressure (hPa)",
        "rftu|rf10|upm": "humidity (%)",
    },
    utc_offset=0,
    stamp="end",
    date_order="dmy",
)
PLAIN = Dialect("plain table")

DIALECTS = (
    ISD,
    ISD_LITE,
    DWD,
    Dialect(
        "IDEAM",
        ("codigoestacion|etiqueta|nivelaprobacion|fechaobservacion", "valor(observado)?"),
        speed_unit="m/s",
        usual_utc_offset=-5,
        date_order="dmy",
    ),
    Dialect("DIMAR", (r"qfiode\d*|fecha.*ut5",), usual_utc_offset=-5, date_order="dmy"),
    Dialect(
        "NDBC",
        ("yy|yyyy", "dd", "hh|hhmm", "wspd|spd", "gst|gsp|gdr|wvht|wtime"),
        columns={
            "wspd|spd": "speed (m/s)",
            "wdir|wd|dir": "direction",
            "atmp": "temperature (C)",
            "pres|bar|baro": "pressure (hPa)",
        },
        utc_offset=0,
        stamp="end",
    ),
    Dialect(
        "Iowa ASOS",
        ("valid(utc)?", "sknt|sped|drct|tmpf|tmpc"),
        columns={
            "sknt": "speed (knots)",
            "sped": "speed (mph)",
            "drct": "direction",
            "tmpf": "temperature (F)",
            "tmpc": "temperature (C)",
            "relh": "humidity (%)",
        },
        usual_utc_offset=0,
        stamp="instant",
    ),
    Dialect(
        "INMET",
        ("horautc|horamedicao|hrmedicao", r"vento.*|velvento.*|venvel"),
        speed_unit="m/s",
        utc_offset=0,
        stamp="instant",
        date_order="dmy",
    ),
    Dialect("Campbell TOA5", banner=r"(?m)^\W*TOA5\b", stamp="end"),
    Dialect("Windographer", banner="Windographer"),
    Dialect("NRG", (r"ch\d+(anem.*|avg)",), stamp="start"),
    Dialect(
        "NASA POWER",
        ("year", "dy|doy", r"ws\d+m"),
        "NASA/POWER",
        columns={
            **{f"ws{height}m": f"speed {height} m (m/s)" for height in (2, 10, 50)},
            **{f"wd{height}m": f"direction {height} m" for height in (2, 10, 50)},
            **{f"{part}{height}m": f"{part} {height} m (m/s)" for height in (2, 10, 50) for part in "uv"},
            "t2m": "temperature (C)",
            "ps": "pressure",
            "rh2m": "humidity (%)",
        },
        usually_solar=True,
        stamp="start",
    ),
    Dialect("Open-Meteo", banner=r"utc.offset.seconds", stamp="instant"),
    Dialect("ERA5", ("validtime", "u10|u100|t2m|sp"), speed_unit="m/s", utc_offset=0, stamp="instant"),
    Dialect(
        "ERA5",
        ("time", "u10|u100", "v10|v100", "latitude"),
        speed_unit="m/s",
        usual_utc_offset=0,
        stamp="instant",
    ),
)


def recognise(headings: list[str], preamble: str) -> Dialect:
    names = [squashed(heading) for heading in headings]
    for dialect in DIALECTS:
        matched = [any(re.fullmatch(pattern, name) for name in names) for pattern in dialect.headings]
        if (matched and all(matched)) or (
            dialect.banner and re.search(dialect.banner, preamble, re.IGNORECASE)
        ):
            return dialect
    return PLAIN


def in_plain_words(dialect: Dialect, heading: str, preamble: str) -> str:
    """A heading as a plain table would have it, or nothing if the dialect has no use for the column."""
    name = squashed(heading)
    if dialect.columns:
        return next((plain for pattern, plain in dialect.columns.items() if re.fullmatch(pattern, name)), "")
    if channel := re.fullmatch(r"ch(\d+)(avg|sd)", name):
        return _nrg_channel(channel[1], channel[2], preamble)
    return heading


def _nrg_channel(number: str, statistic: str, preamble: str) -> str:
    """Symphonie Data Retriever describes each channel above the table, and only numbers its columns."""
    block = re.search(rf"(?ims)^channel #? ?{number}$(.*?)(?=^channel|\Z)", preamble)
    height = block and re.search(r"(?im)^height ([\d.,]+) ?(ft)?", block[1])
    units = block and re.search(r"(?im)^units (.*)", block[1])
    where = f"{height[1]} {height[2] or 'm'}" if height else ""
    return f"ch {number} analog {where} {statistic} ({units[1]})" if units else ""
