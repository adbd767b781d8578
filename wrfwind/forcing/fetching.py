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
from wrfwind.forcing.needs import parse_years
from wrfwind.forcing.sources.registry import SOURCES, service_of
from wrfwind.forcing.sources.source import Era5Request

MOST_PARALLEL = 20


class Era5Requests(Displayed, list[Era5Request]):
    """A list of requests that prints as a table."""

    def brief(self) -> Brief:
        title = f"{counted(len(self), 'request')} for {describe_bytes(sum(one.bytes for one in self))}."
        sizes: Counter[tuple[str, str]] = Counter()
        for one in self:
            sizes[one.dataset, one.file.name] += one.bytes
        rows = [(*names, describe_bytes(size)) for names, size in sizes.items()]
        return Brief(title, ("data set", "file", "size"), rows)


def fetch_era5(
    case: CaseLike,
    *,
    dry_run: bool = False,
    parallel: int = 4,
    report: Callable[[str], None] | None = None,
    reference: str | int | tuple[int, int] | None = None,
) -> Era5Requests:
    """Download the ERA5 that a case lacks: its forcing, and the hourly winds that validation needs.

    Parameters
    ----------
    case : str, Path or Case
        The case file, or a loaded case.
    dry_run : bool
        Only list the requests. This needs no key and no network.
    parallel : int
        How many requests are under way at once, from 1 to 20. NCAR gets at most 8.
    report : callable, optional
        It is called with a line of text at each step. `print` will do.
    reference : str or two ints, optional
        The first and last year, such as "1995-2024". Fetch the long-term reference instead: the hourly
        wind at 10 and 100 m over the finest domains.

    Returns
    -------
    list of Era5Request
        The requests that were made or, in a dry run, would be made. Each has the `dataset`, the `request`
        as the service takes it, the `file` in the cache, and its size in `bytes`, which a dry run estimates.
        A request to NCAR also has its `url`, and several of them make one file.

    Notes
    -----
    The case's `forcing.source` names the service. NCAR needs no key, and the key of the Climate Data Store
    comes from ~/.cdsapirc. After an interruption, call it again: it goes on where it stopped.

    Examples
    --------
    >>> _ = wrfwind.init_case("small.yaml", preset="guajira-small", source="ncar")
    >>> wrfwind.fetch_era5("small.yaml", dry_run=True)
    38 requests for ... MB.
    data set  file                          size
    d633000   invariant_1979-01-01...       ... MB
    d633000   single-levels_2014-06-15...   ... MB
    ...
    """
    case = load_case(case)
    if not 1 <= parallel <= MOST_PARALLEL:
        raise InputError(f"{parallel} requests cannot run at once.", f"Give --parallel 1 to {MOST_PARALLEL}.")
    report = report or (lambda _: None)
    if reference is not None:
        service = service_of(case)
        needs = [service.reference_need(case, parse_years(reference))]
        if (requests := service.plan(needs)) and not dry_run:
            _require_space(requests)
            requests = service.get(needs, parallel, report)
        return Era5Requests(requests)
    _require_place_and_dates(case)
    wanted = {source: found for source in SOURCES if (found := source.downloads(case, hourly=True))}
    if not dry_run:
        _require_space([request for found in wanted.values() for request in found])
        wanted = {source: source.fetch(case, parallel, report) for source in wanted}
    return Era5Requests(request for found in wanted.values() for request in found)


def _require_place_and_dates(case: Case) -> None:
    if case.forcing.reanalysis and (case.existing_runs or not case.forcing.fetches_era5):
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
