"""Assessing one site."""

from collections.abc import Iterable, Sequence
from functools import partial
from os import PathLike as OsPathLike
from pathlib import Path
from typing import Any

from wrfwind.api.outputs import require_not_input
from wrfwind.base.arguments import PathLike
from wrfwind.base.errors import InputError
from wrfwind.base.exports import plain
from wrfwind.cases.loading import is_case_file, load_case
from wrfwind.cases.model import Case
from wrfwind.observations.options import OptionsLike, checked_options
from wrfwind.observations.reading import Paths, as_paths
from wrfwind.observations.turbines import DEFAULT_TURBINE, load_turbine
from wrfwind.postproc.series.any_record import is_grid
from wrfwind.site import exports
from wrfwind.site.assessment import Summary, assess
from wrfwind.site.settings import checked_settings
from wrfwind.site.sources import SiteRequest, SiteSource, completed, file_source

_MOST_TURBINES = 24


def assess_site(
    files: Paths | Case,
    *,
    lat: float | None = None,
    lon: float | None = None,
    read: OptionsLike = None,
    station: str | None = None,
    model: str | None = None,
    spin_up: float | None = None,
    era5: Paths | None = None,
    name: str | None = None,
    synthetic: str | None = None,
    turbine: PathLike | Iterable[PathLike] | None = None,
    output: PathLike | None = None,
    figures: PathLike | None = None,
    formats: Sequence[str] = ("png", "pdf"),
    tab: PathLike | None = None,
    reference_year: PathLike | None = None,
    reference_case: PathLike | None = None,
    base_case: PathLike | None = None,
    **settings: Any,
) -> Summary:
    """Assess a station's files, an ERA5 point, or a point of WRF output or of a case.

    Returns the document that `wrfwind site --json` prints, and writes the files that are named.
    Each keyword is the flag of that name. `read` has the keys of a station's `read` in a case, and
    `settings` are the other flags: height, elevation, hub_height, roughness, shear, density, fit, sectors,
    weights, farm_ideal, farm_reported, price, tariff, lifetime, interest, inflation, installation,
    maintenance and scrap.
    """
    names = [turbine] if isinstance(turbine, str | OsPathLike) else list(turbine or [DEFAULT_TURBINE])
    if len(names) > _MOST_TURBINES:
        raise InputError(
            f"{len(names)} turbines are more than the limit of {_MOST_TURBINES}.", "Compare fewer."
        )
    if base_case and not reference_case:
        raise InputError("--base-case is for the case that --reference-case writes.", "Give that too.")
    chosen = checked_settings(settings, len(names))
    turbines = [load_turbine(each) for each in names]
    heights = [*chosen.hub_height, *filter(None, [chosen.height])]
    request = SiteRequest(
        checked_options(read), lat, lon, heights, station, model, era5, name, synthetic, spin_up
    )
    outputs = [output, tab, reference_year, reference_case]
    source = _open(files, request, outputs)
    _require_separate(outputs, [*source.files, *names, base_case])
    done = assess(source, chosen, turbines)
    summary = plain(done.summary)
    # Every output may refuse before the first is written. The case goes first, since it checks as it writes.
    writings: list[exports.Writing] = []
    if reference_case:
        writings.append(exports.reference_case_file(done, reference_case, base_case))
    if reference_year:
        writings.append(exports.reference_year_file(done, reference_year))
    if tab:
        writings.append(exports.tab_file(done, tab))
    if output or figures:
        writings += _drawings(summary, output, figures, formats)
    return summary | {"written": [str(write()) for write in writings]}


def _open(files: Paths | Case, request: SiteRequest, outputs: list[PathLike | None]) -> SiteSource:
    """The readers of WRF are imported late: a station's files do not wait for them."""
    paths = [] if isinstance(files, Case) else as_paths(files)
    if isinstance(files, Case) or any(map(is_case_file, paths)):
        from wrfwind.site.case_source import case_source

        if paths[1:]:
            raise InputError("A case stands alone.", "Give the case file, or other files.", paths[0])
        case = load_case(files if isinstance(files, Case) else paths[0])
        for output in filter(None, outputs):
            require_not_input(output, case)
        return case_source(case, request)
    if request.station:
        raise InputError("--station names a station of a case.", "For a file of several, give --station-id.")
    if any(path.is_dir() or is_grid(path) for path in paths):
        from wrfwind.site.wrf_source import are_wrf_output, wrf_source

        if are_wrf_output(paths):
            return completed(wrf_source(paths, request), request)
    return completed(file_source(paths, request), request)


def _drawings(
    summary: Summary, page: PathLike | None, folder: PathLike | None, formats: Sequence[str]
) -> list[exports.Writing]:
    # Imported late: an assessment without drawings does not wait for matplotlib.
    from wrfwind.report.site.figures import write_figures
    from wrfwind.report.site.page import write_site_page
    from wrfwind.report.style import check_formats

    formats = [formats] if isinstance(formats, str) else formats
    check_formats(formats)
    if folder and Path(folder).is_file():
        raise InputError("This is a file.", "Give the name of a folder for the figures.", folder)
    return [
        *([partial(write_site_page, summary, page)] if page else []),
        *([partial(write_figures, summary, folder, formats)] if folder else []),
    ]


def _require_separate(targets: list[PathLike | None], inputs: list[PathLike | None]) -> None:
    taken = {Path(path).resolve() for path in inputs if path}
    for target in (Path(path) for path in targets if path):
        if target.is_dir():
            raise InputError("This is a folder.", "Give the name of a file to write.", target)
        if target.resolve() in taken:
            raise InputError("This file is an input, or another output.", "Write to another name.", target)
        taken.add(target.resolve())
