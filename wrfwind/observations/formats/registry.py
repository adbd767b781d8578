"""Every format that wrfwind knows. A new one is a row of FORMATS, and a file if a row cannot say it all."""

from collections.abc import Callable

from wrfwind.cases.stations import ReadOptions
from wrfwind.observations.formats import dwd, isd, nasa_power, nrg
from wrfwind.observations.tables.dialect import Dialect
from wrfwind.observations.tables.one_file import FilePart, read_table
from wrfwind.observations.tables.preamble import Place
from wrfwind.observations.unpacking import TextFile

# For a file that is not a table of text. It returns None for a file that is not of its format.
FileReader = Callable[[TextFile, ReadOptions, list[str]], FilePart | Place | None]

FORMATS: tuple[Dialect | FileReader, ...] = (
    isd.ISD,
    isd.ISD_LITE,
    dwd.DWD,
    dwd.read_dwd_metadata,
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
    Dialect("Campbell TOA5", banner=r"(?:^|\n)\W*TOA5\b", stamp="end"),
    Dialect("Windographer", banner="Windographer"),
    nrg.NRG,
    nasa_power.NASA_POWER,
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


def read_file(file: TextFile, options: ReadOptions, notes: list[str]) -> FilePart | Place:
    """What a file adds to a record: measurements, or only facts about the station."""
    dialects = [each for each in FORMATS if isinstance(each, Dialect)]
    found = (read(file, options, notes) for read in FORMATS if not isinstance(read, Dialect))
    return next(filter(None, found), None) or read_table(file, dialects, options, notes)
