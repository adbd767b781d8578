"""NOAA's Integrated Surface Database: fixed-width records, their CSV form, and ISD-Lite."""

import re

import pandas as pd

from wrfwind.observations.tables.dialect import Dialect

# Positions in the control and mandatory sections, from NOAA's ISD format document.
_FIXED = re.compile(r"\d{4}\w{11}\d{12}.[-+]\d{5}[-+]\d{6}.{5}[-+]\d{4}.{9}\d{3}..\d{4}.{24}")
# In both forms a group is several values and their quality codes, joined by commas.
_PLACE_IN_GROUP = {"direction": 0, "speed": 3, "rejected": 4, "temperature": 0}
_ERRONEOUS = ("3", "7")


def _as_csv(line: str) -> str:
    if not _FIXED.match(line := line.lstrip('"')):
        return "\n"
    position = f"{int(line[28:34]) / 1000},{int(line[34:41]) / 1000},{line[46:51]}"
    wind = ",".join((line[60:63], line[63], line[64], line[65:69], line[69]))
    return f'{line[4:15]},{line[15:27]},{position},"{wind}","{line[87:92]},{line[92]}"\n'


def _part(groups: pd.Series, role: str) -> pd.Series:
    parts = groups.astype("category").map(lambda cell: f"{cell},,,,".split(",")[_PLACE_IN_GROUP[role]])
    return parts.isin(_ERRONEOUS) if role == "rejected" else parts.astype(object)


def _station_code(code: str) -> str:
    """A station keeps its Air Force number when it gains or loses a WBAN number."""
    code = code.zfill(11)
    return code[6:] if code.startswith("999999") else code[:6]


ISD = Dialect(
    "NOAA ISD",
    ("date", "wnd"),
    columns={"wnd": "speed (0.1 m/s); direction", "tmp": "temperature (0.1 C)"},
    utc_offset=0,
    stamp="instant",
    unheaded=(r"\w{11} \d{12} (\S+ ){3}\d{3},.*", "STATION,DATE,LATITUDE,LONGITUDE,ELEVATION,WND,TMP"),
    rewrite=lambda text: "".join(map(_as_csv, text.removesuffix("\n").split("\n"))),
    unpack=_part,
    station_code=_station_code,
)
ISD_LITE = Dialect(
    "NOAA ISD-Lite",
    ("tenthsofms",),
    columns={"tenthsofms": "speed (0.1 m/s)", "direction": "direction", "tenthsofc": "temperature (0.1 C)"},
    utc_offset=0,
    stamp="instant",
    unheaded=(  # twelve whole numbers: the date and the hour, and tenths of hPa in the seventh
        r"(19|20)\d\d( \d\d?){3}( -?\d+){2} -?([89]\d{3}|\d{5})( -?\d+){5}",
        "year,month,day,hour,tenths of C,,,direction,tenths of m/s,,,",
    ),
)
