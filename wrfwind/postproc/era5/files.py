"""ERA5's single levels as the Climate Data Store gives them: netCDF old or new, or GRIB, zipped or not."""

import re
import shutil
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager, nullcontext
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from wrfwind.base.errors import InputError
from wrfwind.base.locks import open_netcdf
from wrfwind.postproc import clock
from wrfwind.postproc.averages import is_stated_instant, stated_statistic
from wrfwind.postproc.era5.field import (
    DOWNLOAD_HOURLY,
    ENSEMBLE_STREAMS,
    GRIB_PARAMETERS,
    Box,
    Era5Field,
    broken,
)
from wrfwind.postproc.era5.grib import grib_fields
from wrfwind.postproc.protocol import Given
from wrfwind.postproc.readers import is_netcdf, magic, open_reader
from wrfwind.postproc.readers.in_memory import IN_MEMORY
from wrfwind.postproc.readers.plain import LIBRARY, as_xarray

MAX_UNZIPPED_BYTES = 64 * 2**30
MAX_ZIP_MEMBERS = 1000
_NAMES = {
    **{name: name for name in (*GRIB_PARAMETERS.values(), "ws100", "wd100")},
    **{"10u": "u10", "10v": "v10", "100u": "u100", "100v": "v100", "2t": "t2m", "2d": "d2m"},
}
_AXES = (("valid_time", "time"), ("latitude", "lat"), ("longitude", "lon"))
_FROM_ECMWF = re.compile(r"ecmf|ecmwf|era-?5|grib_to_netcdf|\d+ metre [UV] wind component", re.IGNORECASE)


def is_era5(path: Given) -> bool:
    """Whether it is GRIB, or netCDF with ERA5's variables on latitude and longitude, zipped or not."""
    if isinstance(path, Path) and not is_netcdf(path):
        return magic(path) == b"GRIB" or (magic(path) == b"PK\x03\x04" and _holds_grids(path))
    with open_reader(path) as reader:
        shapes = {name: shape for name in _NAMES if (shape := reader.shape(name)) is not None}
        if not shapes or reader.shape("XLAT") is not None:
            return False
        labels = [reader.attribute(key, name) for name in shapes for key in ("GRIB_centre", "long_name")]
        labels += [
            reader.attribute(key) for key in ("GRIB_centre", "history", "institution", "source", "title")
        ]
        if _FROM_ECMWF.search(" ".join(map(str, labels))):
            return True
        # Without such a label, speed and direction at one place may as well be a lidar's or a mast's.
        placed = all(any(reader.shape(name) is not None for name in axis) for axis in _AXES)
        by_components = any(name not in ("ws100", "wd100", "sp", "t2m") for name in shapes)
        is_map = max(map(len, shapes.values())) > 2
        return placed and (is_map or (by_components and reader.attribute("featureType") is None))


def _holds_grids(path: Path) -> bool:
    try:
        with zipfile.ZipFile(path) as archive:
            members = archive.infolist()[:MAX_ZIP_MEMBERS]
            return any(archive.open(each).read(3) in (b"GRI", b"CDF", b"\x89HD") for each in members)
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError):
        return True  # most likely a download that broke off, which reading it will say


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
                    fields += grib_fields(member, path)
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
        raise broken(path, error, "its zip data") from None
    return sorted(folder.iterdir())


@contextmanager
def _dataset(member: Path, path: Path) -> Iterator[Any]:
    try:
        with LIBRARY, open_netcdf(member) as file:
            yield as_xarray(file, decode_times=False)
    except (OSError, RuntimeError) as error:
        raise broken(path, getattr(error, "strerror", error), "its netCDF data") from None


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
        time, lat, lon = (_axis(dataset, path, *spellings) for spellings in _AXES)
        if max(time.ndim, lat.ndim, lon.ndim) > 1:
            cure = "Download the hourly reanalysis on a regular grid."
            raise InputError("Its grid or times are not plain lists.", cure, path)
        seconds = clock.cf_seconds(time.values, time.attrs.get("units"))
        if seconds is None or not (np.abs(seconds) < 1e10).all():
            cure = "Give them units like 'hours since 1900-01-01'."
            raise InputError("Its times are missing, or have no known unit.", cure, path, time.name)
        axes = [(axis.dims or [f"one {axis.name}"])[0] for axis in (time, lat, lon)]
        lats, lons = (np.ravel(axis.values).astype(float) for axis in (lat, lon))
        times, fields = seconds.astype(np.int64), []
        shared = {"history": dataset.attrs.get("history"), "bounds_seconds": _bounds_seconds(dataset, time)}
        for name in names:
            metadata = shared | dataset[name].attrs
            read, member = partial(_read, opened, path, name, axes), _member(dataset[name], path)
            nature = (stated_statistic(metadata, times), member, is_stated_instant(metadata))
            fields.append(Era5Field(path, _NAMES[name.lower()], times, lats, lons, read, *nature))
    return fields


def _bounds_seconds(dataset: Any, time: Any) -> float:
    """The longest interval that a time stands for."""
    named = (time.attrs | time.encoding).get("bounds") or time.attrs.get("climatology")
    for name in (named, f"{time.name}_bnds", f"{time.name}_bounds"):
        if name in dataset.variables and dataset[name].shape[-1:] == (2,):
            ends = clock.cf_seconds(dataset[name].values, time.attrs.get("units"))
            return 0.0 if ends is None else float(np.abs(ends[1::2] - ends[::2]).max(initial=0))
    return 0.0


def _member(variable: Any, path: Path) -> int:
    for axis in ("number", "realization", "member"):
        if variable.sizes.get(axis, 1) > 1 and not stated_statistic(variable.attrs, np.empty(0)):
            problem = f"It holds {variable.sizes[axis]} members of an ensemble."
            cure = f"{DOWNLOAD_HOURLY} Or choose one member: ncks -d {axis},0 all.nc one.nc."
            raise InputError(problem, cure, path, str(variable.name))
    number = int(np.ravel(variable.coords.get("number", 0))[0])
    return number if number or variable.attrs.get("GRIB_stream") in ENSEMBLE_STREAMS else -1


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
