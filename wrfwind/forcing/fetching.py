"""Fetch the ERA5 that a case lacks."""

import shutil
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from wrfwind.base.errors import InputError
from wrfwind.base.words import describe_bytes
from wrfwind.cases.loading import CaseLike, load_case
from wrfwind.cases.matrix import periods, variant_cases
from wrfwind.cases.model import Case
from wrfwind.cases.source import SettingsError
from wrfwind.forcing.area import case_area
from wrfwind.forcing.cache import Cache
from wrfwind.forcing.coverage import date_problems
from wrfwind.forcing.credentials import read_credentials
from wrfwind.forcing.orders import Order
from wrfwind.forcing.store import missing_orders

MOST_PARALLEL = 20


@dataclass(frozen=True)
class Era5Request:
    """One request to the Climate Data Store, and the file that it gives."""

    dataset: str
    request: dict[str, Any]
    file: Path
    bytes: int  # in a dry run, an estimate


def fetch_era5(
    case: CaseLike, *, dry_run: bool = False, parallel: int = 4, report: Callable[[str], None] | None = None
) -> list[Era5Request]:
    """Download a case's forcing, and the hourly ERA5 that validation needs, unless it has them already.

    Returns the requests that were made or, in a dry run, would be. `parallel` is how many wait in the
    service's queue at once, and `report` is given a line of news at each step.
    """
    case = load_case(case)
    if not 1 <= parallel <= MOST_PARALLEL:
        raise InputError(f"{parallel} requests cannot run at once.", f"Choose 1 to {MOST_PARALLEL}.")
    _require_place_and_dates(case)
    orders = missing_orders(case)
    if dry_run or not orders:
        return [
            Era5Request(one.dataset, one.request(), cache.target(one), one.size_bytes)
            for cache, one in orders
        ]
    credentials = read_credentials()
    _require_space(orders)
    # ECMWF's client and ecCodes take a second to load, which a dry run can do without.
    from wrfwind.forcing.cds import DataStore
    from wrfwind.forcing.downloads import Downloads

    report = report or (lambda _: None)
    done = Downloads(orders, DataStore(credentials, report), parallel, report).run()
    files = [(order, cache.target(order)) for cache, order in done]
    return [Era5Request(order.dataset, order.request(), file, file.stat().st_size) for order, file in files]


def _require_place_and_dates(case: Case) -> None:
    if case.forcing.reanalysis and (case.existing_runs or case.forcing.files):
        return
    if not periods(case):
        raise InputError("The case has no period to fetch.", "Give it months or dates.", case.source.path)
    if not case_area(case):
        raise InputError("The case has no area to fetch.", "Give it domains or stations.", case.source.path)
    for varied in variant_cases(case).values():
        times = [time for period in periods(varied) for time in period.forcing_times]
        for problem in date_problems(times, ("dates",) if case.dates else ("months",)):
            raise SettingsError(case.source, [problem])


def _require_space(orders: list[tuple[Cache, Order]]) -> None:
    sizes: Counter[Path] = Counter()
    for cache, order in orders:
        sizes[cache.root] += order.size_bytes
    for root, size in sizes.items():
        root.mkdir(parents=True, exist_ok=True)
        if (free := shutil.disk_usage(root).free) < size:
            problem = (
                f"The download needs about {describe_bytes(size)}, and {describe_bytes(free)} is free here."
            )
            raise InputError(problem, "Point forcing.cache or $WRFWIND_CACHE at a larger disk.", root)
