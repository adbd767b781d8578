"""The wind and the air of one place in a netCDF file or an xarray Dataset, at all its heights."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from wrfwind.base.errors import InputError, suggest
from wrfwind.cases.stations import ReadOptions
from wrfwind.observations.formats.netcdf import position
from wrfwind.observations.formats.netcdf.meanings import marked_bad, stated_height, unit_of, variable_meaning
from wrfwind.observations.formats.netcdf.times import NetcdfTimes, find_times, stamp_and_averaging
from wrfwind.observations.formats.netcdf.variables import (
    NetcdfContents,
    NetcdfVariable,
    file_contents,
    is_netcdf,
)
from wrfwind.observations.options import settle_with
from wrfwind.observations.record import Origin, usual_interval
from wrfwind.observations.tables.clock import Zone, given_zone, stated_zone, utc_index
from wrfwind.observations.tables.evidence import Sensor
from wrfwind.observations.tables.headings import Meaning, named_role
from wrfwind.observations.tables.heights import MOST_HEIGHTS, OF_WIND
from wrfwind.observations.tables.layout import NotWindError
from wrfwind.observations.tables.one_file import FilePart, file_part
from wrfwind.observations.tables.sensors import calibrated
from wrfwind.observations.units import QUANTITIES, Unit
from wrfwind.observations.unpacking import TextFile
from wrfwind.wind.vectors import direction

_MODELS = r"(?i)\bWRF|model|reanalysis|MERRA|NORA3|hindcast|forecast|simulat|wind atlas"
_ROTATED_GRIDS = ("1", "2")  # WRF's MAP_PROJ for Lambert and polar maps


def read_netcdf(file: TextFile, options: ReadOptions, notes: list[str]) -> FilePart | None:
    if not is_netcdf(file.path):
        return None
    with file_contents(file.path, file.label) as contents:
        return read_contents(contents, options, notes)


def read_contents(
    contents: NetcdfContents, options: ReadOptions, notes: list[str], usual: Unit | None = None
) -> FilePart:
    """`usual` is the unit of speeds that state none."""
    label, measures = contents.label, _measures(contents, options)
    times = find_times(contents)
    at, place = position.chosen_place(contents, times.dim, options, notes)
    timed = np.isfinite(times.seconds)
    index, zone = _in_utc(times, timed, label, options, notes)
    sensors, refusals = [], []
    for variable, found in measures:
        if times.dim and times.dim not in variable.dims:
            continue
        try:
            heights, values = _profile(contents, variable, found, times.dim, at, place.elevation, notes)
        except InputError as error:
            refusals.append(error)
            continue
        for height, column in zip(heights, values[timed].T, strict=True):
            if height is None or height >= 0:
                sensors.append(
                    Sensor(replace(found, height=height or None), pd.Series(column, index, copy=False))
                )
    if refusals and not any(sensor.meaning.role in ("speed", "u") for sensor in sensors):
        raise refusals[0]
    sensors = _earth_relative(contents, calibrated(sensors, usual, label, options, notes), at, notes)
    wind = next((variable for variable, found in measures if found.role in ("speed", "u")), measures[0][0])
    stamp, averaging = stamp_and_averaging(contents, times, wind, index)
    origin = _origin(contents, sensors)
    part = file_part(label, "netCDF", len(index), times.variable.name, sensors, zone)
    if origin == "model" and not averaging and usual_interval(index) < pd.Timedelta(days=1):
        stamp = stamp or "instant"
    return replace(part, place=place, stamp=stamp, averaging=averaging, origin=origin)


def _measures(contents: NetcdfContents, options: ReadOptions) -> list[tuple[NetcdfVariable, Meaning]]:
    measures = []
    for key, name in options.columns.items():
        if not (found := named_role(key, str(name))):
            raise InputError(
                f"--column has no key {key} for netCDF.", suggest(key, QUANTITIES), contents.label
            )
        if not (variable := contents.variables.get(str(name))):
            raise NotWindError(
                f"It has no variable {name}.", suggest(str(name), contents.variables), contents.label
            )
        is_overruled = options.speed_unit and QUANTITIES[found.role] == "speed"
        own = variable_meaning(variable) or found
        unit = (
            None if is_overruled else (own.role == found.role and own.unit) or unit_of(variable, found.role)
        )
        measures.append((variable, replace(found, height=found.height or own.height, unit=unit)))
    roles = {found.role for _, found in measures}
    for variable in contents.variables.values():
        is_free = variable.name not in options.columns.values() and variable.dims != (variable.name,)
        if is_free and (found := variable_meaning(variable)) and found.role not in roles:
            measures.append((variable, found))
    if not measures:
        problem = f"No variable of wind was found. Its variables are: {', '.join(contents.variables)[:600]}."
        raise NotWindError(problem, settle_with("columns", "speed=NAME"), contents.label)
    return measures


def _in_utc(
    times: NetcdfTimes, timed: np.ndarray, label: str, options: ReadOptions, notes: list[str]
) -> tuple[pd.DatetimeIndex, Zone]:
    """By CF's rule a time without a zone is UTC. Some files say in words that theirs is not."""
    local, said = times.seconds[timed], times.variable.text("long_name", "time_zone", "timezone")
    if not re.search(r"(?i)\blocal\b|\bLST\b", said):
        return utc_index(local, np.array(0), options), stated_zone(
            0, "from the units of time", label, options, notes
        )
    if not (given := given_zone(local, options)):
        problem = f"Its times are local ({said}), but it does not state their zone."
        raise InputError(problem, settle_with("utc_offset", "HOURS"), label)
    return utc_index(local, given[0], options), given[1]


def _profile(
    contents: NetcdfContents,
    variable: NetcdfVariable,
    found: Meaning,
    time_dim: str | None,
    at: dict[str, int],
    ground: float | None,
    notes: list[str],
) -> tuple[list[float | None], np.ndarray]:
    """A variable's heights, and its values by time and height."""
    at, vertical, heights = dict(at), None, None
    for dim, size in zip(variable.dims, variable.shape, strict=True):
        if dim == time_dim or dim in at:
            continue
        if size > MOST_HEIGHTS:
            problem = f"It has {size:,} values along {dim}, over the limit of {MOST_HEIGHTS:,} heights."
            raise InputError(problem, "Save only the heights that you need.", contents.label)
        if (
            vertical is None
            and (along := position.heights_along(contents, dim, variable, at, ground)) is not None
        ):
            vertical, heights = dim, along
        elif size == 1:
            at[dim] = 0
        else:
            raise position.no_axis(variable, dim, contents.label)
    values = variable.numbers(at)
    if (bad := marked_bad(contents, variable, at)) is not None and (bad & np.isfinite(values)).any():
        notes.append(
            f"{contents.label}: values of {variable.name} that its own quality flags call bad were left out."
        )
        values = np.where(bad, np.nan, values)
    if heights is not None:
        is_height_first = next(dim for dim in variable.dims if dim not in at) == vertical
        return heights.tolist(), (values.T if is_height_first else values).reshape(-1, len(heights))
    height = found.height or stated_height(contents, variable, found.role in OF_WIND)
    if not height and (own := position.heights_along(contents, None, variable, at, ground)) is not None:
        height = float(own[0])
    return [height if height and height > 0 else None], values.reshape(-1, 1)


def _earth_relative(
    contents: NetcdfContents, sensors: list[Sensor], at: dict[str, int], notes: list[str]
) -> list[Sensor]:
    """Components along a model's grid give the speed, but the direction only with the grid's angle."""
    is_rotated = contents.text("MAP_PROJ") in _ROTATED_GRIDS
    along_grid = {
        (each.meaning.role, each.meaning.height): each
        for each in sensors
        if each.meaning.role in ("u", "v")
        and (name := contents.variables[each.meaning.heading].text("standard_name")) is not None
        and (name in ("x_wind", "y_wind") or (is_rotated and not name))
    }
    known = {(each.meaning.role, each.meaning.height) for each in sensors}
    sensors = [each for each in sensors if (each.meaning.role, each.meaning.height) not in along_grid]
    sine, cosine = (contents.variables.get(name) for name in ("SINALPHA", "COSALPHA"))
    for (role, height), u in along_grid.items():
        if role != "u" or not (v := along_grid.get(("v", height))):
            continue
        derived = {"speed": np.hypot(u.values, v.values)}
        if sine and cosine:
            sin, cos = (float(np.nanmean(each.numbers(at))) for each in (sine, cosine))
            derived["direction"] = direction(u.values * cos - v.values * sin, v.values * cos + u.values * sin)
        elif ("direction", height) not in known:
            notes.append(
                f"{contents.label}: its wind components follow the model's grid, so they give no direction."
            )
        heading = f"{u.meaning.heading} and {v.meaning.heading}"
        sensors += [
            Sensor(Meaning(what, heading, height), each)
            for what, each in derived.items()
            if (what, height) not in known
        ]
    return sensors


def _origin(contents: NetcdfContents, sensors: list[Sensor]) -> Origin:
    said = contents.text(
        "title", "TITLE", "Title", "source", "description", "datastream", "history", "instrument"
    )
    if re.search(r"(?i)lidar|sodar|profiler|dlprof|rwp", said):
        is_profile = len({sensor.meaning.height for sensor in sensors if sensor.meaning.role in OF_WIND}) > 1
        return "profiler" if is_profile else "station"
    return "model" if re.search(_MODELS, contents.text("title", "TITLE", "Title", "source")) else "station"
