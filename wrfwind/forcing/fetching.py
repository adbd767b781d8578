"""Fetch the ERA5 that a case lacks."""

import shutil
from collections import Counter
from collections.abc import Callable
from pathlib import Path

from wrfwind.base.display import Brief, Displayed
from wrfwind.base.errors import InputError
from wrfwind.base.words import counted, describe_bytes
from wrfwind.cases.loading import CaseLike, load_case
from wrfwind.cases.matrix import periods, variant_cases
from wrfwind.cases.model import Case
from wrfwind.cases.source import SettingsError
from wrfwind.forcing.area import case_area
from wrfwind.forcing.coverage import date_problems
from wrfwind.forcing.sources.registry import SOURCES
from wrfwind.forcing.sources.source import Era5Request

MOST_PARALLEL = 20


class Era5Requests(Displayed, list[Era5Request]):
    """A list of requests that prints as a table."""

    def brief(self) -> Brief:
        title = f"{counted(len(self), 'request')} for {describe_bytes(sum(one.bytes for one in self))}."
        rows = [(one.dataset, one.file.name, describe_bytes(one.bytes)) for one in self]
        return Brief(title, ("data set", "file", "size"), rows)


def fetch_era5(
    case: CaseLike, *, dry_run: bool = False, parallel: int = 4, report: Callable[[str], None] | None = None
) -> Era5Requests:
    """Download the ERA5 that a case lacks: its forcing, and the hourly winds that validation needs.

    Parameters
    ----------
    case : str, Path or Case
        The case file, or a loaded case.
    dry_run : bool
        Only list the requests. This needs no key and no network.
    parallel : int
        How many requests wait in the service's queue at once, from 1 to 20.
    report : callable, optional
        It is called with a line of text at each step. `print` will do.

    Returns
    -------
    list of Era5Request
        The requests that were made or, in a dry run, would be made. Each has the `dataset`, the `request`
        as the service takes it, the `file` in the cache, and its size in `bytes`, which a dry run estimates.

    Notes
    -----
    The key comes from ~/.cdsapirc. After an interruption, call it again: requests keep their place in the
    service's queue.

    Examples
    --------
    >>> _ = wrfwind.init_case("small.yaml", preset="guajira-small")
    >>> wrfwind.fetch_era5("small.yaml", dry_run=True)
    3 requests for ... MB.
    data set                         file                         size
    reanalysis-era5-single-levels    single-levels_2014-06-...    ... MB
    reanalysis-era5-pressure-levels  pressure-levels_2014-06-...  ... MB
    reanalysis-era5-single-levels    hourly_2014-06-...           ... MB
    """
    case = load_case(case)
    if not 1 <= parallel <= MOST_PARALLEL:
        raise InputError(f"{parallel} requests cannot run at once.", f"Give --parallel 1 to {MOST_PARALLEL}.")
    _require_place_and_dates(case)
    wanted = {source: found for source in SOURCES if (found := source.downloads(case, hourly=True))}
    if not dry_run:
        _require_space([request for found in wanted.values() for request in found])
        wanted = {source: source.fetch(case, parallel, report or (lambda _: None)) for source in wanted}
    return Era5Requests(request for found in wanted.values() for request in found)


def _require_place_and_dates(case: Case) -> None:
    if case.forcing.reanalysis and (case.existing_runs or case.forcing.files):
        return
    if not periods(case):
        raise InputError("The case has no period to fetch.", "Give it months or dates.", case.source.path)
    if not case_area(case):
        raise InputError("The case has no area to fetch.", "Give it domains or stations.", case.source.path)
    for problem in (one for varied in variant_cases(case).values() for one in date_problems(varied)):
        raise SettingsError(case.source, [problem])


def _require_space(requests: list[Era5Request]) -> None:
    sizes: Counter[Path] = Counter()
    for request in requests:
        sizes[next(folder for folder in request.file.parents if folder.exists())] += request.bytes
    for root, size in sizes.items():
        if (free := shutil.disk_usage(root).free) < size:
            problem = f"The download needs about {describe_bytes(size)}, and {describe_bytes(free)} is free."
            raise InputError(problem, "Point forcing.cache or $WRFWIND_CACHE at a larger disk.", root)
