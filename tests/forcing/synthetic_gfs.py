"""Synthetic weather, encoded by ecCodes with the GRIB2 codes of NCEP's GFS, and a Vtable for it."""

import datetime as dt

import numpy as np

from tests.forcing.loopback_ncar import waves
from tests.forcing.sample_weather import encoded

LEVELS = (1000, 950, 900, 850, 800, 700, 600, 500, 400, 300, 250, 200, 150, 100, 50, 20)
LATS, LONS = np.arange(16, 7.9, -1.0), np.arange(-78, -67.9, 1.0)
LAYERS = ((0, 10), (10, 40), (40, 100), (100, 200))
# WPS's name, ECMWF's number for the same weather, discipline, category, number, type of level, and level.
UPPER = [
    ("TT", 130, 0, 0, 0),
    ("UU", 131, 0, 2, 2),
    ("VV", 132, 0, 2, 3),
    ("RH", 157, 0, 1, 1),
    ("HGT", 129, 0, 3, 5),
]
SURFACE = [
    ("TT", 167, 0, 0, 0, 103, 2), ("RH", 157, 0, 1, 1, 103, 2), ("UU", 165, 0, 2, 2, 103, 10),
    ("VV", 166, 0, 2, 3, 103, 10), ("PSFC", 134, 0, 3, 0, 1, 0), ("PMSL", 151, 0, 3, 192, 101, 0),
    ("LANDSEA", 172, 2, 0, 0, 1, 0), ("SOILHGT", 129, 0, 3, 5, 1, 0), ("SKINTEMP", 235, 0, 0, 0, 1, 0),
    *((f"ST{a:03}{b:03}", 139, 2, 0, 2, 106, (a, b)) for a, b in LAYERS),
    *((f"SM{a:03}{b:03}", code, 2, 0, 192, 106, (a, b)) for code, (a, b) in enumerate(LAYERS, 39)),
]  # fmt: skip
FIELDS = [*((*field, 100, 100 * level) for level in LEVELS for field in UPPER), *SURFACE]


def vtable(fields=(*((*field, 100, "*") for field in UPPER), *SURFACE)):
    rows = []
    for name, _, *codes, level in fields:
        top, bottom = level if isinstance(level, tuple) else (level, "")
        rows.append(f" | 1 | {top} | {bottom} | {name} | 1 | {name} | {' | '.join(map(str, codes))} |\n")
    return f"A heading\n-----\n{''.join(rows)}-----\n# A remark\n"


def gfs(time, weather=waves, without=lambda name, level: False, lead_hours=0, lats=LATS, lons=LONS, **keys):
    return b"".join(
        message(field, time, weather, lead_hours, lats, lons, **keys)
        for field in FIELDS
        if not without(field[0], field[-1])
    )


def message(field, time, weather=waves, lead_hours=0, lats=LATS, lons=LONS, **keys):
    name, code, discipline, category, number, level_type, level = field
    hpa = level // 100 if level_type == 100 else 1000 * (name == "RH")
    values = weather(code, [time], [hpa], lats, lons)[0, 0] / (9.81 if code == 129 else 1)
    values = np.round(values) if name == "LANDSEA" else values
    top, *bottom = level if isinstance(level, tuple) else [level]
    codes = {"centre": "kwbc", "generatingProcessIdentifier": 96, "discipline": discipline}
    codes |= {"parameterCategory": category, "parameterNumber": number, "forecastTime": lead_hours}
    for which, value in zip(("First", "Second"), (top, *bottom), strict=False):
        codes[f"typeOf{which}FixedSurface"] = level_type
        codes[f"scaleFactorOf{which}FixedSurface"] = 2 * len(bottom)
        codes[f"scaledValueOf{which}FixedSurface"] = value
    start = time - dt.timedelta(hours=lead_hours)
    return encoded("regular_ll_sfc_grib2", start, lats, lons, values, codes | keys)


def paired(one, other):
    """Two fields in one message, as NCEP packs its winds."""
    at = 16
    while other[at + 4] != 4:
        at += int.from_bytes(other[at : at + 4])
    body = one[16:-4] + other[at:]
    return one[:8] + (16 + len(body)).to_bytes(8) + body
