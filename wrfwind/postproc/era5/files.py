"""ERA5's single levels as the Climate Data Store gives them: netCDF old or new, or GRIB, zipped or not."""

import shutil
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from wrfwind.base.errors import InputError
from wrfwind.postproc import clock
from wrfwind.postproc.readers import is_netcdf, magic, open_reader
from wrfwind.postproc.readers.plain import LIBRARY, damaged

MAX_UNZIPPED_BYTES = 64 * 2**30
MAX_ZIP_MEMBERS = 1000
_GRIB_PARAMETERS = {165: "u10", 166: "v10", 228246: "u100", 228247: "v100", 167: "t2m", 168: "d2m", 134: "sp"}
_NAMES = {
    **{name: name for name in (*_GRIB_PARAMETERS.values(), "ws100", "wd100")},
    **{"10u": "u10", "10v": "v10", "100u": "u100", "100v": "v100", "2t": "t2m", "2d": "d2m"},
}
Box = tuple[slice, slice]


class Era5Field(NamedTuple):
    """One variable in one file. `read` takes rising positions in `times` and a box of the stored grid."""

    path: Path
    name: str
    times: np.ndarray
    lat: np.ndarray
    lon: np.ndarray
    read: Callable[[np.ndarray, Box], np.ndarray]


def is_era5(path: Path) -> bool:
    """Whether a file is GRIB, a zip, or netCDF on latitude and longitude."""
    if not is_netcdf(path):
        return magic(path) in (b"GRIB", b"PK\x03\x04")
    with open_reader(path) as reader:
        return reader.shape("XLAT") is None and any(reader.shape(name) is not None for name in _NAMES)


@contextmanager
def open_fields(paths: Iterable[Path]) -> Iterator[list[Era5Field]]:
    with ExitStack() as stack:
        fields = []
        for path in paths:
            for member in _unzipped(path, stack) if magic(path) == b"PK\x03\x04" else [path]:
                if is_netcdf(member):
                    fields += _netcdf_fields(member, path)
                elif magic(member) == b"GRIB":
                    fields += _grib_fields(member, path)
                elif member == path:
                    raise InputError(
                        "This is neither netCDF, GRIB nor a zip.", "Download it again.", path, "byte 0"
                    )
        yield fields


def _unzipped(path: Path, stack: ExitStack) -> list[Path]:
    folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="wrfwind-")))
    try:
        with zipfile.ZipFile(path) as archive:
            members = [member for member in archive.infolist() if not member.is_dir()]
            if len(members) > MAX_ZIP_MEMBERS or sum(each.file_size for each in members) > MAX_UNZIPPED_BYTES:
                problem = (
                    f"It is past the limit of {MAX_ZIP_MEMBERS} files or {MAX_UNZIPPED_BYTES >> 30} GiB."
                )
                raise InputError(problem, "Unpack it yourself, and give the files.", path)
            for number, member in enumerate(members):
                with archive.open(member) as packed, (folder / f"{number:04d}").open("wb") as unpacked:
                    shutil.copyfileobj(packed, unpacked)
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError) as error:
        raise _broken(path, error, "its zip data") from None
    return sorted(folder.iterdir())


def _broken(path: Path, why: object, place: str) -> InputError:
    return InputError(damaged(path, str(why).rstrip("."), place).problem, "Download it again.", path, place)


@contextmanager
def _dataset(member: Path, path: Path) -> Iterator[Any]:
    import netCDF4

    try:
        with LIBRARY, netCDF4.Dataset(member) as dataset:
            yield dataset
    except (OSError, RuntimeError) as error:
        raise _broken(path, getattr(error, "strerror", error), "its netCDF data") from None


def _netcdf_fields(member: Path, path: Path) -> list[Era5Field]:
    try:
        with open_reader(member):  # notices a truncated classic file, which the library does not
            pass
    except InputError as error:
        raise InputError(error.problem, "Download it again.", path, error.place) from None
    with _dataset(member, path) as dataset:
        names = [name for name in dataset.variables if name.lower() in _NAMES]
        if not names:
            return []
        time = _axis(dataset, path, "valid_time", "time")
        lat, lon = _axis(dataset, path, "latitude", "lat"), _axis(dataset, path, "longitude", "lon")
        axes = [(axis.dimensions or [None])[0] for axis in (time, lat, lon)]
        times = _seconds(time, path)
        lats, lons = (np.atleast_1d(np.asarray(axis[...], float)) for axis in (lat, lon))
        if max(time.ndim, lat.ndim, lon.ndim) > 1:
            raise InputError(
                "Its grid or times are not plain lists.", "Ask for hourly reanalysis on a regular grid.", path
            )
    return [
        Era5Field(path, _NAMES[name.lower()], times, lats, lons, _NetcdfRead(member, path, name, axes))
        for name in names
    ]


def _axis(dataset: Any, path: Path, *names: str) -> Any:
    for name in names:
        if name in dataset.variables:
            return dataset[name]
    raise InputError(
        f"It has no {' or '.join(names)}.", "Use the file as the Climate Data Store gave it.", path
    )


def _seconds(time: Any, path: Path) -> np.ndarray:
    unit, _, since = str(getattr(time, "units", "")).partition(" since ")
    origin = clock.parse_stamp(since)
    if origin is None or unit not in clock.UNIT_SECONDS:
        raise InputError(
            "Its times have no known unit.", "Use units like 'hours since 1900-01-01'.", path, time.name
        )
    return origin + np.rint(np.atleast_1d(np.asarray(time[...], float)) * clock.UNIT_SECONDS[unit]).astype(
        np.int64
    )


@dataclass
class _NetcdfRead:
    member: Path
    path: Path
    name: str
    axes: list[str | None]

    def __call__(self, positions: np.ndarray, box: Box) -> np.ndarray:
        wanted = dict(zip(self.axes, (slice(positions[0], positions[-1] + 1), *box), strict=True))
        with _dataset(self.member, self.path) as dataset:
            variable = dataset[self.name]
            dimensions = list(variable.dimensions)
            for dimension, size in zip(dimensions, variable.shape, strict=True):
                if size > 1 and dimension not in (*self.axes, "expver"):
                    problem = f"It has {size} values along {dimension}."
                    raise InputError(
                        problem, "Use the reanalysis product, on single levels.", self.path, self.name
                    )
            stored = variable[tuple(wanted.get(dimension, slice(None)) for dimension in dimensions) or ...]
        values = np.ma.filled(np.ma.asarray(stored, np.float32), np.nan)
        others = [n for n, dimension in enumerate(dimensions) if dimension not in self.axes]
        values = values.transpose(
            others + [dimensions.index(axis) for axis in self.axes if axis in dimensions]
        )
        sizes = iter(values.shape[len(others) :])
        values = values.reshape(-1, *(next(sizes) if axis in dimensions else 1 for axis in self.axes))
        # Along expver, the final data come first and the preliminary fill in the times that they lack.
        merged = values[0]
        for later in values[1:]:
            merged = np.where(np.isnan(merged), later, merged)
        return merged[positions - positions[0]]


def _grib_fields(member: Path, path: Path) -> list[Era5Field]:
    import eccodes

    found: dict[tuple[str, str], tuple[Any, Any, list[int], list[tuple[int, int]]]] = {}
    with LIBRARY, member.open("rb") as file:
        try:
            while (message := eccodes.codes_grib_new_from_file(file)) is not None:
                try:
                    _index_message(message, found, path)
                finally:
                    eccodes.codes_release(message)
        except eccodes.GribInternalError as error:
            raise _broken(path, error, "its last GRIB message") from None
    return [
        Era5Field(path, name, np.array(times), lat, lon, _GribRead(member, places, (len(lat), len(lon))))
        for (name, _), (lat, lon, times, places) in found.items()
    ]


def _index_message(message: Any, found: dict[tuple[str, str], Any], path: Path) -> None:
    import eccodes

    def get(key: str) -> Any:
        return eccodes.codes_get(message, key)

    name = _GRIB_PARAMETERS.get(get("paramId"))
    if name is None:
        return
    if get("gridType") != "regular_ll" or get("jPointsAreConsecutive"):
        raise InputError(
            f"Its grid is {get('gridType')}.", "Ask for a regular grid, such as 0.25/0.25.", path, name
        )
    key = (name, get("md5GridSection"))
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
