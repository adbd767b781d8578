"""Any wind series as a record: station files, ERA5 at a point, or a point of a WRF run."""

import re
import zipfile
from dataclasses import replace
from pathlib import Path

import pandas as pd

from wrfwind.base.errors import InputError
from wrfwind.observations.options import OptionsLike, checked_options
from wrfwind.observations.reading import Paths, as_paths, read_station
from wrfwind.observations.record import Reading, Record, Stamp, usual_interval

_GRID_MARKS = (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF", b"GRIB")
_NAMES = {"wind_speed": "speed", "wind_direction": "direction", "air_density": "air_density"}


def open_record(
    paths: Paths, options: OptionsLike = None, *, lat: float | None = None, lon: float | None = None
) -> Record:
    """Station files, or ERA5 at its only point or at the cell nearest to `lat` and `lon`."""
    files, options = as_paths(paths), checked_options(options)
    grids = [file for file in files if is_grid(file)]
    if not grids:
        record = read_station(files, options)
        return replace(record, lat=record.lat if lat is None else lat, lon=record.lon if lon is None else lon)
    if len(grids) < len(files):
        raise InputError("ERA5 cannot be joined to a station's files.", "Give one or the other.", grids[0])
    return replace(era5_record(files, lat, lon), utc_offset=options.utc_offset)


def era5_record(files: list[Path], lat: float | None, lon: float | None) -> Record:
    from wrfwind.postproc.era5.source import era5_point

    frame = era5_point(files, lat, lon)
    cell = frame.attrs["cell"]
    record = model_record(frame, name="ERA5", lat=cell["lat"], lon=cell["lon"])
    columns = {name: name for name in frame if name.startswith(tuple(_NAMES))}
    return replace(record, readings=[Reading(", ".join(map(str, files)), "ERA5", len(frame), columns, "UTC")])


def model_record(
    frame: pd.DataFrame, *, name: str | None = None, lat: float | None = None, lon: float | None = None
) -> Record:
    """One point's frame of time, wind_speed_<h>m and so on. The highest level becomes the main one."""
    timed = frame.set_index("time").sort_index()
    levels = {}
    for suffix in re.findall(r"wind_speed_([\d.]+m)", " ".join(timed.columns)):
        level = timed.reindex(columns=[f"{model}_{suffix}" for model in _NAMES]).set_axis(
            _NAMES.values(), axis=1
        )
        if level["speed"].notna().any():
            has_density = level["air_density"].notna().any()
            levels[float(suffix[:-1])] = level if has_density else level.drop(columns="air_density")
    if not levels:
        raise InputError(f"{name or 'The series'} has no wind at this point.", "Check the files' variables.")
    stamp: Stamp = "start" if "source" in timed and (timed["source"] == "tslist").all() else "instant"
    height = max(levels)
    return Record(
        levels.pop(height),
        usual_interval(timed.index),
        stamp,
        height=height,
        levels=levels,
        lat=lat,
        lon=lon,
        name=name,
        notes=list(frame.attrs.get("notes", [])),
    )


def is_grid(path: Path) -> bool:
    """By content, as the CDS may send a zip under any name."""
    if path.is_dir():
        return any(is_grid(file) for file in path.iterdir() if file.is_file())
    with path.open("rb") as file:
        mark = file.read(4)
    if mark != b"PK\x03\x04" or not zipfile.is_zipfile(path):
        return mark in _GRID_MARKS
    with zipfile.ZipFile(path) as archive:
        return any(name.endswith((".nc", ".grib")) for name in archive.namelist())
