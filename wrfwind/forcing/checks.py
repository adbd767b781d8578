"""Everything about a case's forcing and terrain that can be known before a job is queued."""

import datetime as dt
from collections.abc import Iterator, Sequence

from wrfwind.base.errors import InputError, Key, Problem
from wrfwind.cases.matrix import Run, periods, variant_cases
from wrfwind.cases.model import Case
from wrfwind.forcing.area import case_area
from wrfwind.forcing.cache import Cache
from wrfwind.forcing.coverage import coverage_problems, describe_times
from wrfwind.forcing.extras import extras_problems
from wrfwind.forcing.inventory import Inventory
from wrfwind.forcing.store import forcing_need, given_files, missing_orders, reanalysis_files
from wrfwind.terrain.checks import terrain_problems

_ERA5_BEGINS = dt.datetime(1940, 1, 1)
_ERA5_DELAY = dt.timedelta(days=5)
_MOST_TIMES = 9_999  # the length of ungrib's list of dates


def forcing_problems(case: Case) -> list[Problem]:
    """Forcing that is not fetched yet is one warning. GRIB that the case names must be complete."""
    found = list(_reanalysis_problems(case))
    if case.existing_runs or not case.domains:
        return found
    for name, varied in variant_cases(case).items():
        for problem in _own_problems(varied):
            if not any(problem.message == earlier.message for earlier in found):
                key = ("variants", name, *problem.key) if name else problem.key
                found.append(Problem(problem.severity, key, problem.message, problem.cure))
    try:
        if size := sum(order.size_bytes for _, order in missing_orders(case, hourly=False)):
            message = f"The forcing is not fetched yet: about {describe_bytes(size)} of ERA5."
            cure = "Run wrfwind fetch, or name GRIB that you have in forcing.files."
            found.append(Problem("warning", ("forcing",), message, cure))
    except InputError as error:
        found.append(error.as_problem(("forcing", "cache")))
    return found


def require_forcing(run: Run) -> Inventory:
    """What the run's GRIB holds. Raises InputError unless that is all that the run needs."""
    case, times = run.case, run.period.forcing_times
    d01 = case_area(case)
    if d01 is None:
        raise InputError("The case has no domains.", "Add projection and domains.", case.source.path)
    need = forcing_need(case, run.period, d01)
    if not case.forcing.files and not need.served_by():
        problem = f"The forcing of {run.period.name} is not in {need.cache.root}."
        cure = "Run wrfwind fetch, or name GRIB that you have in forcing.files."
        raise InputError(problem, cure, case.source.path)
    held = Inventory(given_files(case) if case.forcing.files else need.files(), need.cache.root)
    for found in (*coverage_problems(case, held, times, d01), *extras_problems(case, times)):
        if found.severity == "error":
            raise InputError(found.message, found.cure, case.source.path, ".".join(map(str, found.key)))
    return held


def download_bytes(case: Case) -> int:
    """An estimate of what `fetch` has still to download."""
    try:
        return sum(order.size_bytes for _, order in missing_orders(case))
    except InputError:  # a damaged cache, which forcing_problems reports
        return 0


def describe_bytes(size: float) -> str:
    return f"{size / 1e9:,.1f} GB" if size >= 1e9 else f"{size / 1e6:,.1f} MB"


def date_problems(times: Sequence[dt.datetime], key: Key) -> Iterator[Problem]:
    """Times that ERA5 does not have."""
    if odd := [time for time in times if time.minute or time.second]:
        message = f"ERA5 is hourly, and the case needs it at {describe_times(odd)}."
        yield Problem("error", key, message, "Start on a whole hour.")
    latest = dt.datetime.now(dt.UTC).replace(tzinfo=None) - _ERA5_DELAY
    if outside := [time for time in times if not _ERA5_BEGINS <= time <= latest]:
        message = f"ERA5 runs from 1940 to five days ago, and the case needs it at {describe_times(outside)}."
        yield Problem("error", key, message, "Check the dates.")


def _own_problems(case: Case) -> Iterator[Problem]:
    yield from terrain_problems(case)
    each_period = [period.forcing_times for period in periods(case)]
    times = sorted({time for group in each_period for time in group})
    if not times or not (d01 := case_area(case)):
        return
    key = ("dates",) if case.dates else ("months",)
    if (most := max(map(len, each_period))) > _MOST_TIMES:
        message = f"A run has {most:,} forcing times, and ungrib takes at most {_MOST_TIMES:,}."
        yield Problem("error", key, message, "Give months, or shorter dates.")
    yield from extras_problems(case, times)
    if not case.forcing.files:
        yield from date_problems(times, key)
        return
    try:
        yield from coverage_problems(case, Inventory(given_files(case), Cache.of(case).root), times, d01)
    except InputError as error:
        yield error.as_problem(("forcing", "files"))
    except OSError as error:
        message = f"{error.filename} cannot be read: {error.strerror}."
        yield Problem("error", ("forcing", "files"), message, "Check its permissions.")


def _reanalysis_problems(case: Case) -> Iterator[Problem]:
    try:
        if case.forcing.reanalysis:
            reanalysis_files(case)
    except InputError as error:
        yield error.as_problem(("forcing", "reanalysis"))
