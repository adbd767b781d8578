"""Where a netCDF series is: its one place, or the place that was asked for, and its heights."""

import re
from dataclasses import replace

import numpy as np

from wrfwind.base.errors import InputError
from wrfwind.cases.stations import ReadOptions
from wrfwind.observations.formats.netcdf.variables import NetcdfContents, NetcdfVariable
from wrfwind.observations.options import PlacedOptions, settle_with
from wrfwind.observations.tables.body import is_wanted, several_stations
from wrfwind.observations.tables.cells import split_number
from wrfwind.observations.tables.preamble import Place

_AXES = {
    "lat": r"x?lat(itude)?(_m)?|(station|site)_lat\w*",
    "lon": r"x?lon(g|gitude)?(_m)?|(station|site)_lon\w*",
    "elevation": r"alt(itude)?|elevation|(station|site|surface)_(alt|elev)\w*|hgt",
}
_METRES = {"m": 1, "meter": 1, "metre": 1, "km": 1000, "kilometer": 1000, "ft": 0.3048, "feet": 0.3048}
_HEIGHT_NAMES = r"(?i)(height|alt|z|lev|range|gate|hub|sensor_?height|measurement_?height).*|h"
_MOST_RISE, _MOST_DRIFT = 200, 0.2  # m and degrees
_KM_A_DEGREE = 111.2


def axis(contents: NetcdfContents, fact: str) -> NetcdfVariable | None:
    """The variable of latitude, longitude or elevation."""
    numeric = [each for each in contents.variables.values() if each.kind in "fiu"]
    named = (
        v
        for v in numeric
        for name in (v.text("standard_name"), v.name)
        if re.fullmatch(_AXES[fact], name.lower())
    )
    return next(named, None)


def chosen_place(
    contents: NetcdfContents, time_dim: str | None, options: ReadOptions, notes: list[str]
) -> tuple[dict[str, int], Place]:
    """The index along each dimension of place, and what the file says of that place."""
    at, name = _chosen_station(contents, time_dim, options)
    lat, lon = axis(contents, "lat"), axis(contents, "lon")
    if lat and lon and not at:
        at = _nearest_cell(lat, lon, time_dim, contents.label, options, notes)
    names = (
        "station_name",
        "site_name",
        "location_meaning",
        "location_description",
        "site_code",
        "location_id",
    )
    place = Place(name=name or next(filter(None, map(contents.text, names)), None))
    for fact, most in (("lat", 90), ("lon", 360), ("elevation", 9000)):
        variable = axis(contents, fact)
        if variable and set(variable.dims) <= {*at, time_dim}:
            value = _fixed(variable.numbers(at), fact, variable.name, contents.label, notes)
        else:
            stated = (
                str(text)
                for key, text in contents.attributes.items()
                if re.fullmatch(_AXES[fact], key.lower())
            )
            number, rest = split_number(next(stated, ""))
            value = np.nan if number is None else -abs(number) if re.search(r"[SW]\b", rest) else number
        place = replace(place, **{fact: round(value, 6) if abs(value) <= most else None})  # type: ignore[arg-type]
    return at, place


def _fixed(values: np.ndarray, fact: str, name: str, label: str, notes: list[str]) -> float:
    """The usual value of a coordinate. A buoy drifts a little, a ship sails, and a balloon rises."""
    low, usual, high = np.nanpercentile(values, [5, 50, 95]) if values.size > 1 else [values.item()] * 3
    if fact == "elevation" and name.lower().startswith("alt") and high - low > _MOST_RISE:
        problem = f"Its {name} goes from {low:.0f} to {high:.0f}, so it is a sounding or a flight."
        raise InputError(problem, "Give a series that was measured at fixed heights.", label)
    if fact != "elevation" and high - low > _MOST_DRIFT:
        notes.append(f"{label}: its {name} goes from {low:g} to {high:g}, so its wind is not of one place.")
    return float(usual)


def _chosen_station(
    contents: NetcdfContents, time_dim: str | None, options: ReadOptions
) -> tuple[dict[str, int], str | None]:
    variables = contents.variables.values()
    named = (
        v for v in variables if v.text("cf_role") == "timeseries_id" or v.name in ("station", "station_name")
    )
    if not (variable := next(named, None)) or time_dim in variable.dims:
        return {}, None
    codes = variable.texts()
    if len(codes) == 1:
        return {}, codes[0]
    if any(each.text("sample_dimension", "instance_dimension") for each in variables):
        problem = f"It holds {len(codes)} stations in one ragged array, which cannot be read."
        raise InputError(problem, "Save one station in a file of its own.", contents.label)
    if options.station_id is None and isinstance(options, PlacedOptions) and axis(contents, "lat"):
        return {}, None
    wanted = [number for number, code in enumerate(codes) if is_wanted(code, options)]
    if len(wanted) != 1:
        raise several_stations(codes, contents.label)
    return {variable.dims[0]: wanted[0]}, codes[wanted[0]]


def _nearest_cell(
    lat: NetcdfVariable,
    lon: NetcdfVariable,
    time_dim: str | None,
    label: str,
    options: ReadOptions,
    notes: list[str],
) -> dict[str, int]:
    lats, lons = (each.numbers({time_dim or "": 0}) for each in (lat, lon))
    lat_dims, lon_dims = ([dim for dim in each.dims if dim != time_dim] for each in (lat, lon))
    if lats.size == lons.size == 1:
        return dict.fromkeys(lat_dims + lon_dims, 0)
    if lat_dims != lon_dims:
        if lats.size * lons.size > 50_000_000:
            raise MemoryError
        lats, lons = (
            each.reshape(lats.shape + lons.shape) for each in np.meshgrid(lats, lons, indexing="ij")
        )
        lat_dims += lon_dims
    extent = f"latitudes {np.nanmin(lats):g} to {np.nanmax(lats):g}"
    extent += f" and longitudes {np.nanmin(lons):g} to {np.nanmax(lons):g}"
    if not isinstance(options, PlacedOptions):
        raise InputError(
            f"It has {lats.size:,} points, at {extent}.", "Choose one with --lat and --lon.", label
        )

    def km_from(north: float, east: float) -> np.ndarray:
        along = ((lons - east + 180) % 360 - 180) * np.cos(np.radians(north))
        return np.nan_to_num(_KM_A_DEGREE * np.hypot(lats - north, along), nan=np.inf)

    distances = km_from(options.lat, options.lon)
    cell = np.unravel_index(distances.argmin(), distances.shape)
    spacing = np.sort(km_from(lats[cell], lons[cell]), axis=None)[: 2 * len(cell) + 1][-1]
    if not distances[cell] <= spacing:
        problem = f"{options.lat:g}, {options.lon:g} is outside its {extent}."
        raise InputError(problem, "Give --lat and --lon inside these.", label)
    notes.append(
        f"{label}: its point at {lats[cell]:g}, {lons[cell]:g} was taken, {distances[cell]:.1f} km away."
    )
    return {dim: int(number) for dim, number in zip(lat_dims, cell, strict=True)}


def heights_along(
    contents: NetcdfContents, dim: str | None, of: NetcdfVariable, at: dict[str, int], ground: float | None
) -> np.ndarray | None:
    """Metres above ground along a dimension. For None, the one height among a variable's coordinates."""
    for each in contents.variables.values():
        is_own = (
            each.dims[-1:] == (dim,) if dim else not each.dims and each.name in of.text("coordinates").split()
        )
        metres = _METRES.get(
            (each.text("units").lower().split() or ["m" * ("height" in each.name)])[0].rstrip("s")
        )
        is_up = each.text("standard_name") == "height" or each.text("positive") == "up"
        is_depth = each.text("positive") == "down"  # moorings give the air's sensors a negative depth
        is_altitude = each.text("standard_name") == "altitude" or re.search(
            r"(?i)above (mean )?sea|\b(a?msl|asl)\b", each.text("long_name", "units")
        )
        if not (
            is_own
            and metres
            and each.kind in "fiu"
            and (is_up or is_depth or re.fullmatch(_HEIGHT_NAMES, each.name))
        ):
            continue
        if dim is None and (is_altitude or each is axis(contents, "elevation")):
            continue
        heights = np.atleast_2d(each.numbers(at) * (-metres if is_depth else metres))
        if heights.ndim > 2 or np.nanmax(np.nanmax(heights, axis=0) - np.nanmin(heights, axis=0)) > 5:
            problem = f"The heights of {of.name} change with time."
            raise InputError(
                problem, "Interpolate it to fixed heights above ground.", contents.label, each.name
            )
        if is_depth and not (heights > 0).any():
            continue
        return np.round(np.nanmean(heights, axis=0) - ((ground or 0) if is_altitude else 0), 2)
    return None


def no_axis(variable: NetcdfVariable, dim: str, label: str) -> InputError:
    problem = f"{variable.name} varies along {dim}, which is not time, height in metres or place."
    cure = f"Save one {dim} alone, or choose another variable. {settle_with('columns', 'speed=NAME')}"
    return InputError(problem, cure, label)
