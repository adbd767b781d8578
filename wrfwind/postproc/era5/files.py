"""ERA5's single levels as the Climate Data Store gives them: netCDF old or new, or GRIB, zipped or not."""

import shutil
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager, nullcontext
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from wrfwind.base.errors import InputError
from wrfwind.postproc import clock
from wrfwind.postproc.protocol import Given
from wrfwind.postproc.readers import is_netcdf, magic, open_reader
from wrfwind.postproc.readers.in_memory import IN_MEMORY
from wrfwind.postproc.readers.locks import open_netcdf
from wrfwind.postproc.readers.plain import LIBRARY, as_xarray, damaged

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


def is_era5(path: Given) -> bool:
    """Whether a file is GRIB, a zip, or netCDF on latitude and longitude."""
    if isinstance(path, Path) and not is_netcdf(path):
        return magic(path) in (b"GRIB", b"PK\x03\x04")
    with open_reader(path) as reader:
        return reader.shape("XLAT") is None and any(reader.shape(name) is not None for name in _NAMES)


@contextmanager
def open_fields(paths: Iterable[Given]) -> Iterator[list[Era5Field]]:
    with ExitStack() as stack:
        fields = []
        for path in paths:
            if not isinstance(path, Path):
                fields += _dataset_fields(lambda held=path: nullcontext(held), IN_MEMORY)
                continue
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
    try:
        with LIBRARY, open_netcdf(member) as file:
            yield as_xarray(file, decode_times=False)
    except (OSError, RuntimeError) as error:
        raise _broken(path, getattr(error, "strerror", error), "its netCDF data") from None


def _netcdf_fields(member: Path, path: Path) -> list[Era5Field]:
    try:
        with open_reader(member):  # notices a truncated classic file, which the library does not
            pass
    except InputError as error:
        raise InputError(error.problem, "Download it again.", path, error.place) from None
    return _dataset_fields(partial(_dataset, member, path), path)


def _dataset_fields(opened: Callable[..., Any], path: Path) -> list[Era5Field]:
    with opened() as dataset:
        if not (names := [name for name in dataset.variables if str(name).lower() in _NAMES]):
            return []
        time = _axis(dataset, path, "valid_time", "time")
        lat, lon = _axis(dataset, path, "latitude", "lat"), _axis(dataset, path, "longitude", "lon")
        if max(time.ndim, lat.ndim, lon.ndim) > 1:
            cure = "Download the hourly reanalysis on a regular grid."
            raise InputError("Its grid or times are not plain lists.", cure, path)
        if (seconds := clock.cf_seconds(time.values, time.attrs.get("units"))) is None:
            cure = "Give them units like 'hours since 1900-01-01'."
            raise InputError("Its times have no known unit.", cure, path, time.name)
        axes = [(axis.dims or [f"one {axis.name}"])[0] for axis in (time, lat, lon)]
        lats, lons = (np.ravel(axis.values).astype(float) for axis in (lat, lon))
    times = seconds.astype(np.int64)
    return [
        Era5Field(path, _NAMES[name.lower()], times, lats, lons, partial(_read, opened, path, name, axes))
        for name in names
    ]


def _axis(dataset: Any, path: Path, *names: str) -> Any:
    for name in names:
        if name in dataset.variables:
            return dataset[name]
    raise InputError(
        f"It has no {' or '.join(names)}.", "Use the file as the Climate Data Store gave it.", path
    )


def _read(opened: Any, path: Path, name: str, axes: list[str], positions: np.ndarray, box: Box) -> np.ndarray:
    wanted = dict(zip(axes, (slice(positions[0], positions[-1] + 1), *box), strict=True))
    with opened() as dataset:
        variable = dataset.variables[name].isel(wanted, missing_dims="ignore")
        others = [dimension for dimension in variable.dims if dimension not in axes]
        for dimension in others:
            if variable.sizes[dimension] > 1 and dimension != "expver":
                problem = f"It has {variable.sizes[dimension]} values along {dimension}."
                raise InputError(problem, "Use the reanalysis product, on single levels.", path, name)
        values = variable.load().set_dims([*others, *axes]).values.astype(np.float32)
    # Along expver, the final data come first and the preliminary fill in the times that they lack.
    merged, *rest = values.reshape(-1, *values.shape[-3:])
    for later in rest:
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
