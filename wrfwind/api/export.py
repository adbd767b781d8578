"""`wrfwind export`."""

from collections.abc import Iterable

import xarray as xr

from wrfwind.api.inputs import one_file
from wrfwind.api.outputs import guard
from wrfwind.base.arguments import PathLike, as_list, as_path
from wrfwind.base.errors import InputError, warn
from wrfwind.base.outputs import Output
from wrfwind.base.products import EXPORT
from wrfwind.postproc.atlas.exports import cell_index, write_export
from wrfwind.postproc.atlas.reshaping import Reshaping
from wrfwind.postproc.atlas.resource_files import export_resource, is_resource_file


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
    tool: str | None = None,
    epsg: int | None = None,
    force: bool = False,
) -> xr.Dataset:
    """Cut an atlas, merge its months or hours, subtract another atlas, or hand it to a wind-farm tool.

    Parameters
    ----------
    atlas : path or xarray.Dataset
        What `make_atlas` wrote or returned, or a result of this function.
    output : path, optional
        A file to write: netCDF (.nc), GeoTIFF (.tif), a WAsP resource grid (.wrg) or, with `point`, CSV.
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
    tool : {"windkit", "pywake"}, optional
        Give Weibull distributions by sector, as that wind-farm tool opens them.
    epsg : int, optional
        The projection of a .wrg file or of `tool`. By default the UTM zone of the atlas's middle.
    force : bool
        Replace a file that wrfwind did not write. An input is never replaced.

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
    atlases, target = [one_file(each) for each in (atlas, minus) if each is not None], as_path(output)
    guard([Output("-o", target, EXPORT)], atlases, force=force)
    if target and (target.suffix.lower() == ".csv") != (point is not None):
        raise InputError(
            "A CSV file holds the values at one point.", "Give --point and -o NAME.csv together."
        )
    is_resource = is_resource_file(target, tool, epsg)
    if is_resource and (as_list(variables) or as_list(months) or by or hours or point or minus is not None):
        problem = "A resource grid holds the wind climate of the whole atlas."
        raise InputError(problem, "Leave out every option but --heights, --tool and --epsg.")
    reshaping = Reshaping(as_list(variables), as_list(heights), as_list(months), by, hours)
    result = reshaping.of(atlases)
    for note in result.attrs["notes"].splitlines():
        warn(note)
    if is_resource:
        return export_resource(result, target, tool, epsg)
    if target:
        write_export(result, target, reshaping.variables, point)
    return result if target or point is None else result.isel(cell_index(result, *point))
