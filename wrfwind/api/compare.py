"""Any models against any measurement."""

from typing import Any

from wrfwind.api.outputs import guard
from wrfwind.base.arguments import PathLike
from wrfwind.base.files import write_text
from wrfwind.base.outputs import Output
from wrfwind.base.products import Product, page_opening_with
from wrfwind.observations.options import OptionsLike, checked_options
from wrfwind.postproc.clock import Counted, Time, seconds_of
from wrfwind.validation.comparing import CompareRequest, compare_records
from wrfwind.validation.naming import model_arguments, source_of
from wrfwind.validation.result import Comparison
from wrfwind.validation.scoring import ScoreSettings

COMPARISON_PAGE = Product(
    "a comparison's page", dict.fromkeys((".html", ".htm"), page_opening_with("comparison"))
)


def compare(
    observed: Any,
    models: Any,
    *,
    output: PathLike | None = None,
    options: OptionsLike = None,
    model_options: OptionsLike = None,
    lat: float | None = None,
    lon: float | None = None,
    height: float | None = None,
    since: Time = None,
    until: Time = None,
    spin_up_hours: float = 0,
    start: Time = None,
    skip_damaged: bool = False,
    turbine: PathLike | None = None,
    hub_height: float | None = None,
    confidence: float = 0.95,
    seed: int = 0,
    name: str | None = None,
    synthetic: str | None = None,
    force: bool = False,
) -> Comparison:
    """Score models against a measurement at every height that they share, and rank them. It needs no case.

    Parameters
    ----------
    observed : path, list of paths, DataFrame or Dataset
        The files or the folder of one station, mast, lidar or sodar. A DataFrame needs a UTC DatetimeIndex,
        and columns in m/s such as `speed`, or `wind_speed_80m` and `wind_speed_120m`.
    models : path, DataFrame, Dataset or Case, or a list or dict of them
        Each is wrfout, tslist output, an archive, ERA5, a model's series, or what `make_series` returned. The
        keys of a dict name the models. Otherwise each is named after its file or folder.
    output : path, optional
        An .html file for a page with all the scores and figures.
    options, model_options : dict, optional
        What the files of the measurement, and those of model series, do not say about themselves. The keys
        are those of a station's `read` in a case, such as `utc_offset`.
    lat, lon : float, optional
        The measurement's position in degrees north and east. By default it comes from its files.
    height : float, optional
        In m above ground. It picks one of the measured heights, or states it if the files do not.
    since, until : str or datetime, optional
        The times to score, in UTC. `until` itself is left out.
    spin_up_hours : float
        The hours to leave out after the start of each WRF run.
    start : str or datetime, optional
        When the run began, for tslist output from before WRF 4.2.
    skip_damaged : bool
        Leave out wrfout files that cannot be read, with a warning.
    turbine : str or path, optional
        For the error in energy: a turbine of the library, or a power curve's file. By default the V117/3450.
    hub_height : float, optional
        In m. By default it is the measured height nearest to 100 m.
    confidence : float
        The confidence level of the intervals, from 0.5 to 0.999.
    seed : int
        The seed of the random resampling behind the intervals.
    name : str, optional
        The measurement's name in tables and on the page.
    synthetic : str, optional
        A sentence on what in the data is not real. It labels the result and the page.
    force : bool
        Replace a file that wrfwind did not write. An input is never replaced.

    Returns
    -------
    Comparison
        What `validate` returns, for the whole record at once: `scores` has a row for each height and model.
        `observed` and `sources` say what was read. docs/compare.md describes the tables.

    Notes
    -----
    Each model is averaged over the measurement's own intervals, and all are scored at the same times. Bias is
    model minus observation.

    Examples
    --------
    >>> record, runs = "demo/data/stations/ballenas_synthetic.csv", ["demo/data/ysu", "demo/data/qnse"]
    >>> found = wrfwind.compare(record, runs, lat=11.70, lon=-72.72, height=10, options={"stamp": "start"})
    >>> list(found.ranking["model"])[0]
    'qnse-d02'
    """
    measured, arguments = source_of(observed), model_arguments(models)
    inputs = [measured, turbine, *(each.source for each in arguments)]
    guard([Output("-o", output, COMPARISON_PAGE)], inputs, force=force)
    request = CompareRequest(
        read=checked_options(options),
        model_read=checked_options(model_options),
        lat=lat,
        lon=lon,
        height=height,
        counted=Counted.between(since, until, spin_up_hours),
        start=seconds_of(start),
        skip_damaged=skip_damaged,
        name=name,
        synthetic=synthetic,
    )
    found = compare_records(
        measured, arguments, request, ScoreSettings(confidence, seed, turbine, hub_height)
    )
    if output is not None:
        from wrfwind.report.comparison_page import comparison_page  # scores need not wait for Matplotlib

        write_text(output, comparison_page(found))
    return found
