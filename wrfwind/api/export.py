"""`wrfwind export`."""

import os
from collections.abc import Iterable

import xarray as xr

from wrfwind.api.inputs import files_read
from wrfwind.api.outputs import require_not_foreign_netcdf, require_not_input
from wrfwind.base.arguments import PathLike, as_list, as_path
from wrfwind.base.errors import InputError, warn
from wrfwind.base.files import expand
from wrfwind.postproc.atlas.exports import cell_index, write_export
from wrfwind.postproc.atlas.reshaping import Reshaping


def export_atlas(
    atlas: PathLike | xr.Dataset,
    output: PathLike | None = None,
    *,
    variables: str | Iterable[str] = (),
    heights: float | Iterable[float] = (),
    months: str | Iterable[str] = (),
    by: str | None = None,
    hours: tuple[int, int] | None = None,
    minus: PathLike | xr.Dataset | None = None,
    point: tuple[float, float] | None = None,
) -> xr.Dataset:
    """Cut an atlas, merge its months or hours, or subtract another atlas from it.

    Parameters
    ----------
    atlas : path or xarray.Dataset
        What `make_atlas` wrote or returned, or a result of this function.
    output : path, optional
        A file to write: netCDF (.nc), GeoTIFF (.tif) or, with `point`, CSV (.csv).
    variables : str or list of str
        The maps to keep. By default all, but a GeoTIFF gets only `wpd_mean`.
    heights : float or list of float
        Only these heights, in m.
    months : str or list of str
        Only these months, such as "2014-06".
    by : {"season", "year", "calendar-month", "all"}, optional
        Merge the months into such periods. The dimension `period` then replaces `month`.
    hours : (int, int), optional
        Only the local hours from the first to the last, both included, such as (13, 18).
    minus : path or xarray.Dataset, optional
        An atlas to subtract, on the grid of the first.
    point : (lat, lon), optional
        The place, in degrees, whose cell goes to the CSV file. Without `output`, that cell is returned.

    Returns
    -------
    xarray.Dataset
        The maps that were asked for, in the atlas's units.

    Notes
    -----
    Months are weighted by their numbers of output times, so a merged map equals one pass over them all.

    Examples
    --------
    >>> atlas = wrfwind.make_atlas("demo/case.yaml", heights=100)
    >>> year = wrfwind.export_atlas(atlas, by="all", variables="wpd_mean")
    >>> year["wpd_mean"].dims
    ('period', 'height', 'south_north', 'west_east')
    """
    given = [atlas] if minus is None else [atlas, minus]
    atlases = [expand(each)[0] if isinstance(each, str | os.PathLike) else each for each in given]
    if output := as_path(output or None):
        if (kind := output.suffix.lower()) not in (".nc", ".tif", ".tiff", ".csv"):
            cure = "End its name in .nc, .tif or .csv. `wrfwind series` writes .tab files."
            raise InputError("Its format is unknown.", cure, output)
        if (kind == ".csv") != (point is not None):
            raise InputError(
                "A CSV file holds the values at one point.", "Give --point and -o NAME.csv together."
            )
        require_not_input(output, files_read(atlases))
        require_not_foreign_netcdf(output)
    reshaping = Reshaping(as_list(variables), as_list(heights), as_list(months), by, hours)
    result = reshaping.of(atlases)
    for note in result.attrs["notes"].splitlines():
        warn(note)
    if output:
        write_export(result, as_path(output), reshaping.variables, point)
    return result if output or point is None else result.isel(cell_index(result, *point))
