"""Whether WRF finished writing a netCDF file, and cutting one that holds too much."""

import datetime as dt
import errno
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np

from wrfwind.base.errors import InputError, RunError
from wrfwind.base.files import replacing
from wrfwind.base.locks import creating_netcdf, left_open, open_netcdf
from wrfwind.orchestrator.diagnosis.reading import time_in
from wrfwind.postproc.readers import open_reader

_UNREADABLE = (OSError, RuntimeError, LookupError, ValueError, InputError)
_ENOTSUPP = 524  # with which Lustre refuses a lock
_OUT_OF_REACH = (errno.EACCES, errno.EIO, errno.ESTALE, errno.EMFILE, errno.ENOLCK, errno.EAGAIN, _ENOTSUPP)


def opens_whole(path: Path) -> bool:
    """Our reader refuses a classic file that is cut short, where the netCDF library makes up zeros."""
    try:
        with open_reader(path, writer_gone=True):
            return True
    except _UNREADABLE as error:
        _blame_file_system(path, error)
        return False


def _blame_file_system(path: Path, error: BaseException | None) -> None:
    """A file that cannot be reached is not damaged, and judging it so would throw sound output away."""
    while error and not (isinstance(error, OSError) and error.errno in _OUT_OF_REACH):
        error = error.__cause__ or error.__context__
    if error:
        raise RunError(f"{path} cannot be read, though it may be sound: {error}. Check the file system.")


def require_whole(path: Path, program: str) -> None:
    if not opens_whole(path):
        raise RunError(f"{program} reported success, but {path} is missing or incomplete.")


def whole_frames(path: Path, before: dt.datetime = dt.datetime.max) -> list[dt.datetime]:
    """The times before `before` in a file, if the last of them is there in full. Otherwise none."""
    if not opens_whole(path):
        return []
    try:
        with open_netcdf(path) as file:
            file.set_auto_maskandscale(False)
            times = [time for time in _times(file) if time and time < before]
            return times if times and _is_written(file, len(times) - 1) else []
    except _UNREADABLE as error:
        _blame_file_system(path, error)
        return []


def _times(file: netCDF4.Dataset) -> list[dt.datetime | None]:
    return [time_in(row.tobytes().decode("ascii", "replace")) for row in file["Times"][:]]


def _is_written(file: netCDF4.Dataset, frame: int) -> bool:
    """WRF writes a frame field by field, and what it has not reached reads as the fill value."""
    for variable in file.variables.values():
        if variable.dtype == np.float32 and variable.dimensions[:1] == ("Time",) and variable.size:
            corner = variable[(frame, *[-1] * (variable.ndim - 1))]
            if corner == np.float32(netCDF4.default_fillvals["f4"]):
                return False
    return True


def has_frames_from(path: Path, time: dt.datetime) -> bool:
    with open_netcdf(path) as file:
        return any(each is None or each >= time for each in _times(file))


def close_left_open(path: Path) -> None:
    """Without locks, a file that a killed WRF never closed would pass for one that is still being written."""
    if left_open(path) and (frames := whole_frames(path)):
        copy_frames(path, path, len(frames))


def copy_frames(source: Path, target: Path, count: int) -> None:
    """Write the first `count` frames of `source` in the same form."""
    with (
        replacing(target) as temporary,
        open_netcdf(source) as old,
        creating_netcdf(temporary, old.data_model) as new,
    ):
        old.set_auto_maskandscale(False)
        new.setncatts(old.__dict__)
        for name, dimension in old.dimensions.items():
            new.createDimension(name, None if name == "Time" else len(dimension))
        for name, variable in old.variables.items():
            filters: dict[str, Any] = dict(variable.filters() or {})
            chunks = variable.chunking()
            packing = {key: filters[key] for key in ("zlib", "shuffle", "complevel") if key in filters}
            sizes = chunks if isinstance(chunks, list) else None
            new.createVariable(name, variable.dtype, variable.dimensions, chunksizes=sizes, **packing)
            new[name].setncatts(variable.__dict__)
        for name, variable in old.variables.items():
            for index in range(count) if variable.dimensions[:1] == ("Time",) else [...]:
                new[name][index] = variable[index]
