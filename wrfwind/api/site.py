"""Assessing one site."""

from collections.abc import Iterable, Mapping
from functools import partial
from typing import Any

from wrfwind.api.outputs import guard
from wrfwind.base.arguments import PathLike, as_list, as_path
from wrfwind.base.exports import plain
from wrfwind.base.outputs import Output
from wrfwind.base.products import LOSS_TABLE
from wrfwind.cases.loading import load_case
from wrfwind.cases.model import Case
from wrfwind.observations.options import OptionsLike, checked_options
from wrfwind.observations.turbines import DEFAULT_TURBINE, TurbineLike, load_turbine
from wrfwind.postproc.series.any_record import RecordSource
from wrfwind.report.site.outputs import drawing_outputs, drawings
from wrfwind.report.site.sections import SiteAssessment
from wrfwind.site import exports
from wrfwind.site.assessment import assess
from wrfwind.site.loss_table import loss_changes, write_loss_table
from wrfwind.site.opening import loaded, open_site
from wrfwind.site.settings import checked_settings
from wrfwind.site.sources import SiteRequest


def assess_site(
    files: "RecordSource | Case",
    *,
    lat: float | None = None,
    lon: float | None = None,
    read: OptionsLike = None,
    station: str | None = None,
    model: str | None = None,
    spin_up: float | None = None,
    era5: "RecordSource | None" = None,
    name: str | None = None,
    synthetic: str | None = None,
    turbine: TurbineLike | Iterable[TurbineLike] | None = None,
    losses: PathLike | Mapping[str, Any] | None = None,
    write_losses: PathLike | None = None,
    output: PathLike | None = None,
    figures: PathLike | None = None,
    formats: str | Iterable[str] = ("png", "pdf"),
    tab: PathLike | None = None,
    reference_year: PathLike | None = None,
    reference_case: PathLike | None = None,
    base_case: PathLike | Case | None = None,
    force: bool = False,
    **settings: Any,
) -> SiteAssessment:
    """Assess the wind at one place, and the energy and cost of turbines there.

    Parameters
    ----------
    files : path, list of paths, DataFrame, Dataset or Case
        A station's files, ERA5, wrfout files or a case. A DataFrame has a DatetimeIndex in UTC, a column
        `speed` in m/s and, if known, `direction` in degrees. The table from `make_series` works too.
    lat, lon : float, optional
        The site's position, in degrees. A grid of ERA5 or WRF needs it.
    read : dict, optional
        How to read a station's files, with the keys of a station's `read` in a case.
    station : str, optional
        The station to assess, of a case or of a table from `make_series`.
    model : str, optional
        The model to assess, such as "QNSE-d02" or "ERA5". With wrfout files, a domain such as "d01".
    spin_up : float, optional
        With wrfout files, the hours to leave out at the start of each simulation.
    era5 : path, list of paths or Dataset, optional
        ERA5 at the site. It is compared with the record, and corrects the record to the long term.
    name : str, optional
        The site's name on the page and in the files that are written.
    synthetic : str, optional
        A sentence that says what in the data is not real. Every output repeats it.
    turbine : str, path, DataFrame or a list of these, optional
        A name or a row from `search_turbines`, a CSV or .wtg file, or a table with columns such as
        "speed (m/s)" and "power (kW)". The default is the Vestas V117-3.45.
    losses : path or dict, optional
        Changes to the losses and uncertainties behind P50, P75 and P90, in percent, such as
        ``{"losses": {"own_wakes": 8}}``.
    write_losses : path, optional
        Write the table of losses and uncertainties as YAML, to edit and give as `losses`.
    output : path, optional
        Write the site page, one HTML file.
    figures : path, optional
        Write every figure into this folder.
    formats : str or list of str, optional
        The figures' formats: "png", "pdf" or "svg".
    tab : path, optional
        Write the wind climate as a WAsP .tab file.
    reference_year : path, optional
        Write the 8760 hours of the reference year as CSV.
    reference_case : path, optional
        Write a case that simulates the months of the reference year.
    base_case : path or Case, optional
        The case from which `reference_case` takes its other settings.
    force : bool, optional
        Replace an existing file that wrfwind did not write. An input is never replaced.
    **settings : float, str or list
        The other flags of `wrfwind site`. In m: `height` (of the anemometer), `elevation`, `hub_height` and
        `roughness`. In kg/m3: `density`. In any one currency: `price` and `tariff`. In years: `lifetime`.
        As fractions: `farm_ideal`, `farm_reported`, `interest`, `inflation`, `installation`, `maintenance`
        and `scrap`. Also `shear`, `fit`, `sectors` and `weights`.

    Returns
    -------
    dict
        The document that `wrfwind site --json` prints. It shows itself as a short table. A result that the
        record cannot support is None, and the key "omitted" gives the reason.

    Notes
    -----
    The methods are those of Gil Ruiz (2021), chapter 2. docs/methods-site.md gives each formula.

    Examples
    --------
    >>> import pandas as pd
    >>> times = pd.date_range("2024-01-01", periods=48, freq="h", tz="UTC")
    >>> frame = pd.DataFrame({"speed": [6.0, 8.0] * 24, "direction": [80.0, 100.0] * 24}, times)
    >>> site = wrfwind.assess_site(frame, height=80, hub_height=80, density=1.2)
    >>> round(site["hub"]["speed_mean"], 1), round(site["hub"]["wpd_mean"], 1)
    (7.0, 218.4)
    """
    names, kinds = as_list(turbine) or [DEFAULT_TURBINE], as_list(formats)
    era5 = era5 if era5 is None or hasattr(era5, "attrs") else as_list(era5)
    chosen, given = checked_settings(settings, len(names)), loaded(files)
    base = load_case(base_case) if base_case and reference_case else base_case
    outputs = drawing_outputs(output, figures, kinds) + exports.data_outputs(
        tab, reference_year, reference_case, base
    )
    outputs.append(Output("--write-losses", write_losses, LOSS_TABLE))
    guard(outputs, given, era5, names, base, losses, force=force)
    changes = loss_changes(losses)
    turbines = [load_turbine(each) for each in names]
    heights = [*chosen.hub_height, *filter(None, [chosen.height])]
    request = SiteRequest(
        checked_options(read), lat, lon, heights, station, model, era5, name, synthetic, spin_up
    )
    done = assess(open_site(given, request), chosen, turbines, changes)
    site = SiteAssessment(plain(done.summary))
    writings = exports.data_files(done, tab, reference_year, reference_case, base)
    writings += [partial(write_loss_table, as_path(write_losses), changes)] if write_losses else []
    site["written"] = [str(write()) for write in writings + drawings(site, output, figures, kinds)]
    return site
