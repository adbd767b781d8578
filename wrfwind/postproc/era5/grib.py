"""ERA5's single levels in GRIB."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from wrfwind.base.errors import InputError
from wrfwind.postproc import clock
from wrfwind.postproc.averages import stated_statistic
from wrfwind.postproc.era5.field import (
    ENSEMBLE_STREAMS,
    GRIB_PARAMETERS,
    Box,
    Era5Field,
    broken,
)
from wrfwind.postproc.readers.plain import LIBRARY

_GRIB_NATURE = ("dataType", "stream", "stepType", "number")


def grib_fields(member: Path, path: Path) -> list[Era5Field]:
    import eccodes

    found: dict[tuple[Any, ...], tuple[Any, Any, list[int], list[tuple[int, int]]]] = {}
    with LIBRARY, member.open("rb") as file:
        try:
            while (message := eccodes.codes_grib_new_from_file(file)) is not None:
                try:
                    _index_message(message, found, path)
                finally:
                    eccodes.codes_release(message)
        except eccodes.GribInternalError as error:
            raise broken(path, error, "its last GRIB message") from None
    return [
        Era5Field(
            path,
            name,
            np.array(times),
            lat,
            lon,
            _GribRead(member, places, (len(lat), len(lon))),
            kind,
            number,
            True,
        )
        for (name, _, kind, number), (lat, lon, times, places) in found.items()
    ]


def _index_message(message: Any, found: dict[tuple[Any, ...], Any], path: Path) -> None:
    import eccodes

    def get(key: str) -> Any:
        return eccodes.codes_get(message, key)

    name = GRIB_PARAMETERS.get(get("paramId"))
    if name is None:
        return
    if get("gridType") != "regular_ll" or get("jPointsAreConsecutive"):
        raise InputError(
            f"Its grid is {get('gridType')}.", "Ask for a regular grid, such as 0.25/0.25.", path, name
        )
    keys = {key: get(key) for key in _GRIB_NATURE if eccodes.codes_is_defined(message, key)}
    number = keys.get("number", 0) if keys.get("number") or keys.get("stream") in ENSEMBLE_STREAMS else -1
    key = (name, get("md5GridSection"), stated_statistic(keys, np.empty(0)), number)
    if key not in found:
        lat, lon = (
            eccodes.codes_get_array(message, axis).reshape(get("Nj"), -1)
            for axis in ("latitudes", "longitudes")
        )
        found[key] = (lat[:, 0], lon[0], [], [])
    day, hhmm = str(get("validityDate")), int(get("validityTime"))
    found[key][2].append(clock.parse_stamp(f"{day[:4]}-{day[4:6]}-{day[6:]} {hhmm // 100}:{hhmm % 100}"))
    found[key][3].append((int(get("offset")), int(get("totalLength"))))


@dataclass
class _GribRead:
    member: Path
    places: list[tuple[int, int]]
    shape: tuple[int, int]

    def __call__(self, positions: np.ndarray, box: Box) -> np.ndarray:
        import eccodes

        planes = []
        with LIBRARY, self.member.open("rb") as file:
            for position in positions:
                file.seek(self.places[position][0])
                message = eccodes.codes_new_from_message(file.read(self.places[position][1]))
                eccodes.codes_set(message, "missingValue", 1e30)
                planes.append(eccodes.codes_get_values(message).reshape(self.shape)[box].astype(np.float32))
                eccodes.codes_release(message)
        return np.where(np.array(planes) > 1e29, np.nan, planes)
