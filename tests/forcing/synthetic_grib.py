"""Synthetic GRIB, encoded by ecCodes as ERA5 is. ECMWF's names and numbers are listed apart from ours."""

import datetime as dt
import struct
from functools import cache

import eccodes
import numpy as np

PARAM_IDS = {
    "10m_u_component_of_wind": 165,
    "10m_v_component_of_wind": 166,
    "100m_u_component_of_wind": 228246,
    "100m_v_component_of_wind": 228247,
    "2m_temperature": 167,
    "2m_dewpoint_temperature": 168,
    "surface_pressure": 134,
    "mean_sea_level_pressure": 151,
    "land_sea_mask": 172,
    "geopotential": 129,
    "skin_temperature": 235,
    "sea_ice_cover": 31,
    "sea_surface_temperature": 34,
    "snow_depth": 141,
    "snow_density": 33,
    "temperature": 130,
    "u_component_of_wind": 131,
    "v_component_of_wind": 132,
    "relative_humidity": 157,
    **{f"soil_temperature_level_{n}": code for n, code in enumerate((139, 170, 183, 236), 1)},
    **{f"volumetric_soil_water_layer_{n}": 38 + n for n in (1, 2, 3, 4)},
}
LAYERS = dict(
    zip((139, 170, 183, 236, 39, 40, 41, 42), [(0, 7), (7, 28), (28, 100), (100, 255)] * 2, strict=True)
)
SINGLE = (165, 166, 167, 168, 134, 151, 172, 129, 235, 31, 34, 141, *LAYERS)
PRESSURES = (1, 2, 3, 5, 7, 10, 20, 30, 50, 70, 100, 125, 150, 175, 200, 225, 250, 300, 350, 400, 450, 500)
PRESSURES += (550, 600, 650, 700, 750, 775, 800, 825, 850, 875, 900, 925, 950, 975, 1000)
FIELDS = {
    "single": [(code, 0) for code in SINGLE],
    "pressure": [(code, level) for level in PRESSURES for code in (129, 130, 131, 132, 157)],
    "model": [
        (129, 1),
        (152, 1),
        *((code, level) for level in range(1, 138) for code in (130, 131, 132, 133)),
    ],
}
LEAST = {134: 100_000, 165: -8, 166: 0, 228246: -10, 228247: 0, 168: 275}  # the rest start at 280
GUAJIRA = (16, -78, 8, -68)  # north, west, south, east
COEFFICIENTS = (*np.linspace(0, 274, 138), *np.linspace(0, 1, 138))


def hours(start, count, every=3):
    return [dt.datetime.fromisoformat(start) + dt.timedelta(hours=every * step) for step in range(count)]


def grib(kind, times, *, fields=None, without=lambda code, level, time: False, area=GUAJIRA, **keys):
    """The messages of one kind of level. Keywords set ecCodes keys, such as edition or packingType."""
    return b"".join(
        _stamped(_message(kind, code, area, tuple(keys.items())), kind, level, time)
        for time in times
        for code, level in fields or FIELDS[kind]
        if not without(code, level, time)
    )


def write_forcing(folder, times, levels="pressure", **options):
    """All that a case needs at `times`. Returns the two files, for forcing.files."""
    folder.mkdir(parents=True, exist_ok=True)
    paths = [folder / f"synthetic-{kind}-levels.grib" for kind in ("single", levels)]
    for path, kind in zip(paths, ("single", levels), strict=True):
        path.write_bytes(grib(kind, times, **options))
    return paths


def read_keys(path, *keys):
    """What ecCodes says of every message."""
    rows = []
    with path.open("rb") as file:
        while handle := eccodes.codes_grib_new_from_file(file):
            get = {"values": lambda handle, _: eccodes.codes_get_values(handle).tolist()}
            rows.append(tuple(get.get(key, eccodes.codes_get)(handle, key) for key in keys))
            eccodes.codes_release(handle)
    return rows


@cache
def _message(kind, code, area, keys):
    keys = dict(keys)
    edition = keys.pop("edition", 2 if kind == "model" else 1)
    handle = eccodes.codes_grib_new_from_samples(
        f"regular_ll_{'sfc' if kind == 'single' else 'pl'}_grib{edition}"
    )
    north, west, south, east = area
    settings = {
        "centre": "ecmf",
        "Ni": 3,
        "Nj": 3,
        "latitudeOfFirstGridPointInDegrees": north,
        "latitudeOfLastGridPointInDegrees": south,
        "longitudeOfFirstGridPointInDegrees": west % 360 if edition == 2 else west,
        "longitudeOfLastGridPointInDegrees": east % 360 if edition == 2 else east,
        "paramId": code,
        **({"typeOfLevel": "hybrid", "PVPresent": 1} if kind == "model" else {}),
        "bitsPerValue": 16,
    }
    if code in LAYERS:
        settings |= {"indicatorOfTypeOfLevel": 112, "level": 0}
    for key, value in settings.items():
        eccodes.codes_set(handle, key, value)
    if kind == "model":
        eccodes.codes_set_array(handle, "pv", keys.pop("pv", COEFFICIENTS))
    eccodes.codes_set_values(handle, LEAST.get(code, 280) + np.arange(9.0))
    for key, value in keys.items():
        eccodes.codes_set(handle, key, value)
    data = bytearray(eccodes.codes_get_message(handle))
    eccodes.codes_release(handle)
    if code in LAYERS:
        data[18:20] = LAYERS[code]
    return bytes(data)


def _stamped(message, kind, level, time):
    """Setting the time and level by hand is a thousand times quicker. A test reads them back with ecCodes."""
    data = bytearray(message)
    if data[7] == 1:
        century, year = divmod(time.year - 1, 100)
        data[20:25], data[32] = (year + 1, time.month, time.day, time.hour, 0), century + 1
        if kind != "single":
            data[18:20] = level.to_bytes(2)
        return bytes(data)
    struct.pack_into(">H4B", data, 28, time.year, time.month, time.day, time.hour, 0)
    at = 16
    while data[at + 4] != 4:
        at += int.from_bytes(data[at : at + 4])
    struct.pack_into(">BI", data, at + 23, 0, level * (100 if kind == "pressure" else 1))
    return bytes(data)
