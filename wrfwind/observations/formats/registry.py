"""Every format that wrfwind knows. A new one is a row of FORMATS, and a file if a row cannot say it all."""

from collections.abc import Callable

from wrfwind.cases.stations import ReadOptions
from wrfwind.observations.formats import (
    dwd,
    epw,
    ghcnh,
    isd,
    knmi,
    nasa_power,
    nrg,
    pvgis,
    sam,
    sodars,
    windcube,
)
from wrfwind.observations.formats.netcdf.series import read_netcdf
from wrfwind.observations.tables.dialect import Dialect
from wrfwind.observations.tables.one_file import FilePart, read_table
from wrfwind.observations.tables.preamble import Place
from wrfwind.observations.unpacking import TextFile

# For a file that is not a table of text. It returns None for a file that is not of its format.
FileReader = Callable[[TextFile, ReadOptions, list[str]], FilePart | Place | None]

FORMATS: tuple[Dialect | FileReader, ...] = (
    read_netcdf,
    # Weather services and loggers
    ghcnh.read_ghcnh,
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
        mean_minutes=10,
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
    Dialect("Open-Meteo", banner=r"utc.offset.seconds", stamp="instant", origin="model"),
    Dialect(
        "ERA5",
        ("validtime", "u10|u100|t2m|sp"),
        speed_unit="m/s",
        utc_offset=0,
        stamp="instant",
        origin="model",
    ),
    Dialect(
        "ERA5",
        ("time", "u10|u100", "v10|v100", "latitude"),
        speed_unit="m/s",
        usual_utc_offset=0,
        stamp="instant",
        origin="model",
    ),
    knmi.KNMI,
    Dialect(
        "MeteoSwiss",
        ("referencetimestamp", "fkl010[zhdm]0"),
        columns={
            "fkl010[zhdm]0": "speed (m/s)",
            "dkl010[zhd]0": "direction",
            "tre200[shdm]0": "temperature (C)",
            "presta[shdm]0": "pressure (hPa)",
            "ure200[shdm]0": "humidity (%)",
        },
        utc_offset=0,
        stamp="end",
        date_order="dmy",
    ),
    Dialect(
        "Met Office MIDAS",
        banner="Met Office MIDAS",
        restated={
            r"\nlocation G (\S+) (\S+)": r"Latitude \1\nLongitude \2",
            r"\nheight G (\S+) m": r"Elevation \1",
            r"\nobservation_station G (.*)": r"Station: \1",
        },
        utc_offset=0,
    ),
    Dialect(
        "FLUXNET",
        ("timestamp(start)?", r"ws(f|\d{3})?", r"ustar\d*|swinf|vpdf"),
        columns={
            r"ws(f|\d{3})?": "speed (m/s)",
            r"wd(\d{3})?": "direction",
            r"ta(f|\d{3})?": "temperature (C)",
            r"pa(f|\d{3})?": "pressure (kPa)",
            r"rh(\d{3})?": "humidity (%)",
        },
        stamp="start",
    ),
    # Profilers
    windcube.WINDCUBE,
    Dialect(
        "ZX lidar",
        ("timeanddate", r"horizontalwindspeedmsat[\d.]+m"),
        date_order="dmy",
        origin="profiler",
    ),
    Dialect(
        "Triton sodar",
        (r"qualitystationheight\d+m",),
        columns={
            r"(\d+)mwind(speed|direction)(ms)?": r"\2 \1 m",
            r"qualitystationheight(\d+)m(percent)?": r"availability \1 m (%)",
            "ambienttemp.*": "temperature",
            "barometricpressure.*": "pressure",
        },
        speed_unit="m/s",
        origin="profiler",
    ),
    sodars.read_scintec,
    sodars.read_aq500,
    # Model series and typical years
    pvgis.PVGIS,
    pvgis.read_pvgis_json,
    epw.read_epw,
    sam.read_srw,
    Dialect(
        "WIND Toolkit", banner=r"SiteID\b[\s\S]*Longitude", speed_unit="m/s", stamp="instant", origin="model"
    ),
    Dialect("NSRDB", banner=r"\nSource NSRDB\n", speed_unit="m/s", stamp="instant", origin="model"),
    Dialect(
        "TMY3",
        ("datemmddyyyy", "etrwm2", "wspdms"),
        restated={
            r"\d{6} (.*) (\S+) (\S+) (\S+) (\S+)$": (
                r"Station: \1\nTime zone \2\nLatitude \3\nLongitude \4\nElevation \5"
            )
        },
        stamp="end",
        date_order="mdy",
    ),
    Dialect(
        "NORA3",
        banner=r"#\s*NORA3",
        restated={r"NORA3_wind.*LONGITUDE:([-\d.]+)\W+?LATITUDE:([-\d.]+)": r"Longitude \1\nLatitude \2"},
        speed_unit="m/s",
        utc_offset=0,
        stamp="instant",
        origin="model",
    ),
    Dialect(
        "Vortex",
        ("yyyymmdd", "hhmm", "mms"),
        columns={
            "mms": "speed (m/s)",
            "sdms": "speed std (m/s)",
            "ddeg": "direction",
            "tc": "temperature (C)",
            "prehpa": "pressure (hPa)",
            "rhpercent": "humidity (%)",
        },
        restated={r"ASL-Height.*?=(-?[\d.]+)": r"Elevation \1"},
        stamp="instant",
        origin="model",
    ),
    Dialect(
        "Renewables.ninja",
        banner=r"Renewables\.ninja",
        restated={
            r"\blat\W+?(-?[\d.]+)\W+lon\W+?(-?[\d.]+)": r"Latitude \1\nLongitude \2",
            r"\bheight\W+([\d.]+)": r"Hub height \1",
        },
        speed_unit="m/s",
        origin="model",
    ),
)


def read_file(file: TextFile, options: ReadOptions, notes: list[str]) -> FilePart | Place:
    """What a file adds to a record: measurements, or only facts about the station."""
    dialects = [each for each in FORMATS if isinstance(each, Dialect)]
    found = (read(file, options, notes) for read in FORMATS if not isinstance(read, Dialect))
    return next(filter(None, found), None) or read_table(file, dialects, options, notes)
