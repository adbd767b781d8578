"""The sample experiment's synthetic weather on any grid and at any hour, as arrays or as ERA5's GRIB.

It gains what the tropics lack and ungrib repairs: snow, a land fraction, and no sea temperature on land.
"""

import datetime as dt
from collections import defaultdict

import eccodes
import numpy as np
from scipy.interpolate import make_interp_spline

from tests.forcing.running import sample_messages
from tests.forcing.synthetic_grib import FIELDS, LAYERS

START = dt.datetime(2014, 6, 15)
_LATS, _LONS = np.linspace(3, 22, 39), np.linspace(-86, -61, 51)
_MISSING = 1e20


class SampleWeather:
    def __init__(self, guajira):
        self._held = defaultdict(list)
        for kind in ("single", "pressure"):
            for handle in sample_messages(guajira / f"inputs/{kind}-levels.grib"):
                code, level = (eccodes.codes_get(handle, key) for key in ("paramId", "level"))
                eccodes.codes_set(handle, "missingValue", _MISSING)
                values = eccodes.codes_get_values(handle).reshape(39, 51)[::-1]
                known = values != _MISSING
                self._held[code, level * (kind == "pressure")].append(
                    np.where(known, values, values[known].mean())
                )

    def __call__(self, code, times, levels, lats, lons):
        """(time, level, lat, lon). `code` is ECMWF's number of the parameter, and the surface is level 0."""
        if code > 228000:
            return 1.2 * self(code - 228246 + 165, times, levels, lats, lons)
        if code in (141, 33):
            land = self(172, times, levels, lats, lons)
            return 0.002 * land if code == 141 else 100 + 200 * land
        values = np.array([self._held[code, level] for level in levels]).swapaxes(0, 1)
        hours = [(time - START) / dt.timedelta(hours=1) for time in times]
        axes = {
            0: (3 * np.arange(len(values)), hours),
            2: (_LATS, lats),
            3: (_LONS, (lons + 180) % 360 - 180),
        }
        for axis, (held, wanted) in axes.items():
            values = make_interp_spline(held, values, 1, axis=axis)(np.clip(wanted, held[0], held[-1]))
        return (
            np.where(self(172, times, levels, lats, lons) > 0.5, np.nan, values)
            if code in (31, 34)
            else values
        )


def era5_grib(weather, kind, times, area):
    """At 0.25 degrees, in 16 bits."""
    lats, lons = (
        np.arange(area.north, area.south - 0.1, -0.25),
        np.arange(area.west, area.east + 0.1, 0.25),
    )
    fields = [*FIELDS[kind], *[(33, 0)] * (kind == "single")]
    values = {field: weather(field[0], times, field[1:], lats, lons) for field in fields}
    for at, time in enumerate(times):
        for code, level in fields:
            keys = {"centre": "ecmf", "paramId": code, "level": level}
            keys |= {"indicatorOfTypeOfLevel": 112, "level": 0} if code in LAYERS else {}
            sample = f"regular_ll_{'sfc' if kind == 'single' else 'pl'}_grib1"
            data = bytearray(encoded(sample, time, lats, lons, values[code, level][at, 0], keys))
            if code in LAYERS:
                data[18:20] = LAYERS[code]
            yield data


def encoded(sample, time, lats, lons, values, keys):
    """One message from one of ecCodes's samples. `lats` descend."""
    handle = eccodes.codes_grib_new_from_samples(sample)
    turn = 360 * (sample.endswith("2") and lons[0] < 0)
    settings = {
        "Ni": len(lons),
        "Nj": len(lats),
        "latitudeOfFirstGridPointInDegrees": float(lats[0]),
        "latitudeOfLastGridPointInDegrees": float(lats[-1]),
        "longitudeOfFirstGridPointInDegrees": float(lons[0] + turn),
        "longitudeOfLastGridPointInDegrees": float(lons[-1] + turn),
        "iDirectionIncrementInDegrees": float(lons[1] - lons[0]),
        "jDirectionIncrementInDegrees": float(lats[0] - lats[1]),
        "dataDate": int(f"{time:%Y%m%d}"),
        "dataTime": 100 * time.hour,
        "bitsPerValue": 16,
        "missingValue": _MISSING,
        "bitmapPresent": int(np.isnan(values).any()),
    }
    packing = (keys := dict(keys)).pop("packingType", None)
    for key, value in (settings | keys).items():
        eccodes.codes_set(handle, key, value)
    eccodes.codes_set_values(handle, np.nan_to_num(values, nan=_MISSING).ravel())
    if packing:
        eccodes.codes_set(handle, "packingType", packing)
    message = eccodes.codes_get_message(handle)
    eccodes.codes_release(handle)
    return message
