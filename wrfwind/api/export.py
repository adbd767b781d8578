"""`wrfwind export`."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from wrfwind.api.outputs import require_not_foreign_netcdf, require_not_input
from wrfwind.base.arguments import PathLike
from wrfwind.base.errors import InputError, suggest, warn
from wrfwind.base.exports import write_csv
from wrfwind.base.files import expand, replacing
from wrfwind.cases.dates import parse_month
from wrfwind.postproc.atlas.combine import group_months, hour_window, month_names
from wrfwind.postproc.atlas.differences import difference, unlike_times
from wrfwind.postproc.atlas.exports import point_table, write_geotiff
from wrfwind.postproc.atlas.file import open_atlas
from wrfwind.postproc.atlas.variables import MAP


def export_atlas(
    atlas: PathLike,
    output: PathLike | None = None,
    *,
    variables: Iterable[str] = (),
    heights: Iterable[float] = (),
    months: Iterable[str] = (),
    by: str | None = None,
    hours: tuple[int, int] | None = None,
    minus: PathLike | None = None,
    point: tuple[float, float] | None = None,
) -> xr.Dataset:
    """Cut, merge or subtract atlases, write the result as .nc, .tif or .csv, and return it.

    The arguments are the options of `wrfwind export`.
    """
    paths = [*expand([atlas])[:1], *expand([minus] if minus else [])[:1]]
    kind = Path(output).suffix.lower() if output else ".nc"
    if kind not in (".nc", ".tif", ".tiff", ".csv"):
        cure = "End its name in .nc, .tif or .csv. `wrfwind series` writes .tab files."
        raise InputError("Its format is unknown.", cure, output)
    if (kind == ".csv") != (point is not None):
        raise InputError(
            "A CSV file holds one point, and a point goes to a CSV file.", "Give --point with -o NAME.csv."
        )
    names, heights, months = list(variables), list(heights), list(months)
    opened = [_selected(open_atlas(path), path, heights, months) for path in paths]
    monthly = _in_common_months(opened)
    shaped = [_shaped(each, by, hours) for each in monthly]
    by_hour = any(name.startswith(("diurnal", "sector")) for name in names)
    result = difference(*shaped, by_hour=by_hour) if minus else shaped[0]
    if minus and by:  # merged months no longer show what each covered
        result.attrs["notes"] = "\n".join([*result.attrs["notes"].splitlines(), *unlike_times(*monthly)])
    for note in result.attrs["notes"].splitlines():
        warn(note)
    maps = [str(name) for name, field in result.data_vars.items() if field.dims[-2:] == MAP]
    for name in names:
        if name not in maps:
            raise InputError(f"There is no map {name}.", suggest(name, maps), paths[0])
    result = result.drop_vars([name for name in maps if names and name not in names])
    if output:
        require_not_input(output, paths)
        require_not_foreign_netcdf(output)
        _write(result, output, names, point)
    return result


def _selected(atlas: xr.Dataset, path: Path, heights: list[float], months: list[str]) -> xr.Dataset:
    try:
        wanted: dict[str, list[Any]] = {"height": heights, "month": [parse_month(month) for month in months]}
    except ValueError as error:
        raise InputError(str(error)) from None
    for dimension in filter(wanted.get, wanted):
        held = month_names(atlas) if dimension == "month" else atlas["height"].values.tolist()
        if lacking := [each for each in wanted[dimension] if each not in held]:
            raise InputError(
                f"It has no {dimension} {lacking[0]}.", f"Choose from {', '.join(map(str, held))}.", path
            )
        atlas = atlas.isel({dimension: sorted({held.index(each) for each in wanted[dimension]})})
    return atlas


def _in_common_months(atlases: list[xr.Dataset]) -> list[xr.Dataset]:
    """Months are matched before they are merged, so that a year is not set against one month."""
    common = np.intersect1d(atlases[0]["month"], atlases[-1]["month"])
    if not len(common):
        raise InputError("The two atlases share no month.", "Compare atlases of the same months.")
    return [atlas.sel(month=common) for atlas in atlases]


def _shaped(atlas: xr.Dataset, by: str | None, hours: tuple[int, int] | None) -> xr.Dataset:
    atlas = group_months(atlas, by) if by else atlas
    return hour_window(atlas, *hours) if hours else atlas


def _write(result: xr.Dataset, output: PathLike, names: list[str], point: tuple[float, float] | None) -> None:
    if point:
        write_csv(point_table(result, *point, names), output)
    elif Path(output).suffix.lower() != ".nc":
        write_geotiff(result, names or ["wpd_mean"], output)
    else:
        result = result.copy()
        del result.attrs["wrfwind_atlas_format"]  # it is no longer a whole atlas
        for name, variable in result.variables.items():
            if name in result.coords or name == "month_bounds":
                variable.encoding["_FillValue"] = None
        with replacing(output) as temporary:
            result.to_netcdf(temporary, engine="netcdf4")
