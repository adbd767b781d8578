"""`wrfwind series`."""

from collections.abc import Iterable

import pandas as pd

from wrfwind.api.inputs import Inputs, case_or_files
from wrfwind.api.outputs import guard
from wrfwind.base.arguments import PathLike, as_path
from wrfwind.base.errors import warn
from wrfwind.base.outputs import Output
from wrfwind.base.products import DURATION_CURVES, SERIES
from wrfwind.cases.model import Case
from wrfwind.forcing.store import reanalysis_files
from wrfwind.postproc.clock import Counted, Time, seconds_of
from wrfwind.postproc.columns import SURFACE, checked_heights, checked_interpolation
from wrfwind.postproc.point_series import SeriesSettings
from wrfwind.postproc.protocol import OutputChoice
from wrfwind.postproc.series.making import asked_series, write_series


def make_series(
    inputs: Inputs,
    output: PathLike | None = None,
    *,
    heights: float | Iterable[float] | None = None,
    interpolation: str | None = None,
    minutes: int = 10,
    start: Time = None,
    points: tuple[float, float] | Iterable[tuple[float, float]] = (),
    model: str | None = None,
    domain: str | None = None,
    station: str | None = None,
    since: Time = None,
    until: Time = None,
    spin_up_hours: float = 0,
    skip_damaged: bool = False,
    duration: PathLike | None = None,
    force: bool = False,
) -> pd.DataFrame:
    """Make time series of wind, density and power density at stations or at any point.

    Parameters
    ----------
    inputs : path, Case, xarray.Dataset, or a list of paths or Datasets
        A case or tslist output or, with `points`, wrfout or ERA5. Paths may be folders or hold wildcards.
    output : path, optional
        A CSV file to write, or a WAsP .tab file if there is one series at one height.
    heights : float or list of float, optional
        Heights above ground in m. By default the case's, or 100. The table always has 10 m too.
    interpolation : {"log", "linear"}, optional
        Between levels, speed is linear in ln z or in z. By default the case's, or "log".
    minutes : int
        The interval of the means of tslist output. 0 gives every time step.
    start : str or datetime, optional
        The simulation's start in UTC, for tslist files from before WRF 4.2, which do not state it.
    points : (lat, lon) or a list of them
        Places in degrees north and east. Each gets the values of the cell that holds it.
    model, domain, station : str, optional
        Only this model of a case (or "ERA5"), this domain, or this station.
    since, until : str or datetime, optional
        The first time that counts, and the first that no longer does, in UTC.
    spin_up_hours : float
        Hours to leave out from the start of each simulation.
    skip_damaged : bool
        Go on without wrfout files that are truncated or still being written, and name them.
    duration : path, optional
        A CSV file to write the duration curves to.
    force : bool
        Replace a file that wrfwind did not write. An input is never replaced.

    Returns
    -------
    pandas.DataFrame
        A row for each time (UTC), model, station and domain. Each height has columns like `wind_speed_100m`
        (m/s), `wind_direction_100m` (degrees), `air_density_100m` (kg/m3) and `wpd_100m` (W/m2).
        Its `attrs` hold the notes, the gaps, and each series' cell.

    Examples
    --------
    >>> series = wrfwind.make_series("demo/case.yaml", heights=80, model="QNSE", station="Ballenas")
    >>> [name for name in series if name.endswith("80m")]
    ['wind_speed_80m', 'wind_direction_80m', 'air_density_80m', 'wpd_80m']
    """
    source, output, duration = case_or_files(inputs), as_path(output), as_path(duration)
    guard(
        [Output("-o", output, SERIES), Output("--duration", duration, DURATION_CURVES)], source, force=force
    )
    defaults = (source if isinstance(source, Case) else Case(format=1)).atlas
    asked = checked_heights(defaults.heights if heights is None else heights)
    method = checked_interpolation(interpolation or defaults.interpolation)
    settings = SeriesSettings(checked_heights([SURFACE, *asked]), method, minutes, seconds_of(start))
    counted = Counted.between(since, until, spin_up_hours)
    choice = OutputChoice(counted, skip_damaged, model, domain, reanalysis=reanalysis_files)
    table = asked_series(source, choice, settings, points, station)
    for note in table.attrs["notes"]:
        warn(note)
    write_series(table, asked, output, duration)
    return table
